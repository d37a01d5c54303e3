// The shapes of the map: unpack them, draw them, and find those under the pointer.
// They stay in typed arrays, in metres from the centre: a city has too many for an object each.
"use strict";

const STROKES_AT_ONCE = 200; // a canvas is slow on longer paths

async function unpack(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

async function unpackGroups(data) {
  const numbers = new Int32Array(await (await unpack(data.shapes)).arrayBuffer());
  let used = 0;
  const take = (count) => numbers.subarray(used, (used += count));
  return data.groups.map((group) => {
    const [counts, tenths, rows] = [0, 1, 2].map(() => take(group.strokes));
    const steps = take(2 * group.points);
    const starts = new Int32Array(group.strokes + 1);
    for (let i = 0; i < group.strokes; i++) starts[i + 1] = starts[i] + 2 * counts[i];
    for (let i = 1; i < rows.length; i++) rows[i] += rows[i - 1];
    for (let i = 2; i < steps.length; i++) steps[i] += steps[i - 2];
    const xy = new Float64Array(steps).map((centimetres) => centimetres / 100);
    return { ...group, tenths, rows, starts, xy, boxes: boxesOf(starts, xy) };
  });
}

function boxesOf(starts, xy) {
  const boxes = new Float64Array(4 * (starts.length - 1));
  for (let stroke = 0; stroke < starts.length - 1; stroke++) {
    let west = Infinity, south = Infinity, east = -Infinity, north = -Infinity;
    for (let i = starts[stroke]; i < starts[stroke + 1]; i += 2) {
      west = Math.min(west, xy[i]);
      east = Math.max(east, xy[i]);
      south = Math.min(south, xy[i + 1]);
      north = Math.max(north, xy[i + 1]);
    }
    boxes[4 * stroke] = west;
    boxes[4 * stroke + 1] = south;
    boxes[4 * stroke + 2] = east;
    boxes[4 * stroke + 3] = north;
  }
  return boxes;
}

function strokesWithin({ boxes }, west, south, east, north) {
  const found = [];
  for (let i = 0; i < boxes.length; i += 4) {
    if (boxes[i] <= east && boxes[i + 2] >= west && boxes[i + 1] <= north && boxes[i + 3] >= south) {
      found.push(i / 4);
    }
  }
  return found;
}

// `view` has the canvas's west and north edges, its pixels to the metre, and how fine to draw.
function drawGroup(pen, group, strokes, view) {
  const { xy, starts, tenths, form } = group;
  for (let next = 0; next < strokes.length; ) {
    const size = sizeOf(group, strokes[next], view.fineness);
    const last = form === "area" ? strokes.length : Math.min(next + STROKES_AT_ONCE, strokes.length);
    pen.beginPath();
    for (const same = tenths[strokes[next]]; next < last && tenths[strokes[next]] === same; next++) {
      const first = starts[strokes[next]];
      for (let i = first; i < starts[strokes[next] + 1]; i += 2) {
        const x = (xy[i] - view.west) * view.scale, y = (view.north - xy[i + 1]) * view.scale;
        if (form !== "line" && form !== "area") traceMarker(pen, form, x, y, size / 2);
        else if (i === first) pen.moveTo(x, y);
        else pen.lineTo(x, y);
      }
    }
    paint(pen, group, size, view.fineness);
  }
}

function isCrowded(group) {
  return group.layer === "producers" || (group.layer === "customers" && !group.foreground);
}

function sizeOf(group, stroke, fineness) {
  const size = group.tenths[stroke] / 10;
  if (group.form === "line") return size - 0.8 * (1 - fineness);
  return size * (isCrowded(group) ? fineness : Math.max(fineness, 1));
}

function traceMarker(pen, form, x, y, radius) {
  if (form === "square" || radius < 1) {
    pen.rect(x - radius, y - radius, 2 * radius, 2 * radius);
  } else if (form === "triangle") {
    pen.moveTo(x, y - radius);
    pen.lineTo(x + radius, y + radius);
    pen.lineTo(x - radius, y + radius);
    pen.closePath();
  } else {
    pen.moveTo(x + radius, y);
    pen.arc(x, y, radius, 0, 2 * Math.PI);
  }
}

function paint(pen, group, size, fineness) {
  const isLine = group.form === "line", isHollow = group.form === "ring" && size > 3;
  pen.globalAlpha = isCrowded(group) ? Math.min(0.2 + fineness, 1) : 1;
  pen.fillStyle = isHollow ? "#fff" : group.colour;
  pen.strokeStyle = isLine || isHollow ? group.colour : "#fff";
  pen.lineWidth = isLine ? size : 1.2;
  pen.lineCap = pen.lineJoin = "round";
  if (!isLine) pen.fill();
  if (isLine || isHollow || size > 7) pen.stroke();
}

function distanceTo({ xy, starts }, stroke, x, y) {
  let least = Math.hypot(xy[starts[stroke]] - x, xy[starts[stroke] + 1] - y);
  for (let i = starts[stroke]; i + 2 < starts[stroke + 1]; i += 2) {
    const dx = xy[i + 2] - xy[i], dy = xy[i + 3] - xy[i + 1];
    const along = ((x - xy[i]) * dx + (y - xy[i + 1]) * dy) / (dx * dx + dy * dy || 1);
    const share = Math.min(Math.max(along, 0), 1);
    least = Math.min(least, Math.hypot(xy[i] + share * dx - x, xy[i + 1] + share * dy - y));
  }
  return least;
}

// The nearest first. A point is hard to hit among the lines that end at it, so it has a head start.
function featuresNear(groups, x, y, reach) {
  const found = [];
  for (const group of groups.filter((group) => group.shown && group.layer)) {
    for (const stroke of strokesWithin(group, x - reach, y - reach, x + reach, y + reach)) {
      const distance = distanceTo(group, stroke, x, y);
      const rank = distance - (group.form === "line" ? 0 : 0.6 * reach);
      if (distance <= reach) found.push({ group, stroke, rank });
    }
  }
  return found.sort((one, other) => one.rank - other.rank);
}

// Leaflet wants north first.
function pointsOf({ group, stroke }) {
  const points = [];
  for (let i = group.starts[stroke]; i < group.starts[stroke + 1]; i += 2) {
    points.push([group.xy[i + 1], group.xy[i]]);
  }
  return points;
}

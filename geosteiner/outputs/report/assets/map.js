// The live map. Until this has run, and on paper, the page shows a still picture instead.

const TILE = 512; // pixels
const MARGIN = 12; // pixels beyond a tile from which a marker or a thick line reaches into it
const REACH = 8; // pixels from a click to what it selects
const CLOSEST = 12; // pixels to the metre

// A flat map in the result's own metres, scaled so that zoom 0 shows the whole plan.
function makeMap(frame, data) {
  const fit = Math.min(frame.clientWidth / data.width, frame.clientHeight / data.height) || 1;
  const crs = L.extend({}, L.CRS.Simple, { transformation: new L.Transformation(fit, 0, -fit, 0) });
  const maxZoom = Math.max(Math.ceil(Math.log2(CLOSEST / fit)), 1);
  const map = L.map(frame, {
    crs, minZoom: -3, maxZoom, scrollWheelZoom: false, attributionControl: false, fadeAnimation: false,
  }).setView([0, 0], 0);
  L.control.scale({ imperial: false, maxWidth: 160 }).addTo(map);
  // Otherwise the wheel would trap a reader who is only scrolling past.
  map.on("focus", () => map.scrollWheelZoom.enable()).on("blur", () => map.scrollWheelZoom.disable());
  const home = element("a", map.zoomControl.getContainer(), "⌂");
  Object.assign(home, { href: "#map", className: "home", title: "Show the whole plan" });
  L.DomEvent.disableClickPropagation(home).on(home, "click", (event) => {
    event.preventDefault();
    map.setView([0, 0], 0);
  });
  if (data.ground) {
    map.createPane("ground").style.zIndex = 100;
    L.imageOverlay(data.ground.picture, data.ground.corners, { pane: "ground" }).addTo(map);
  }
  return { map, scaleAt: (zoom) => fit * 2 ** zoom };
}

function makeTiles(groups, scaleAt) {
  const dots = groups.filter((group) => ["customers", "producers"].includes(group.layer));
  const crowd = dots.reduce((sum, group) => sum + group.strokes, 1);
  const layered = [...groups].sort((one, other) => one.foreground - other.foreground);
  const tiles = L.gridLayer({ tileSize: TILE, minZoom: -3, maxZoom: 30, updateWhenZooming: false });
  tiles.createTile = ({ x, y, z }) => {
    const canvas = document.createElement("canvas");
    canvas.width = canvas.height = Math.round(TILE * devicePixelRatio);
    const pen = canvas.getContext("2d");
    pen.scale(canvas.width / TILE, canvas.width / TILE);
    const scale = scaleAt(z), side = TILE / scale, margin = MARGIN / scale;
    const fineness = Math.min(Math.max(((800 * 4 ** z) / crowd) ** 0.33, 0.2), z > 0 ? 1.5 : 1);
    const west = x * side, north = -y * side;
    const box = [west - margin, north - side - margin, west + side + margin, north + margin];
    for (const group of (fineness < 0.6 ? layered : groups).filter((group) => group.shown)) {
      drawGroup(pen, group, strokesWithin(group, ...box), { west, north, scale, fineness });
    }
    return canvas;
  };
  return tiles;
}

// For each layer, once it is asked for: the feature that stands for each row.
function rowFinder(groups) {
  const indexes = new Map();
  return (layer, row) => {
    if (!indexes.has(layer)) {
      const index = new Map();
      for (const group of groups.filter((group) => group.layer === layer)) {
        group.rows.forEach((row, stroke) => index.set(row, { group, stroke }));
      }
      indexes.set(layer, index);
    }
    return indexes.get(layer).get(row);
  };
}

// The lines between a feature and the root. A line's id is its row plus one.
function routeOf({ group, stroke }, values, ours, findRow) {
  const column = (layer, name) => values[layer]?.find(([other]) => other === name)?.[1] ?? [];
  const link = ["parent", "line"].find((name) => ours.includes(name));
  const parents = column("network", "parent"), route = [];
  for (let id = column(group.layer, link)[group.rows[stroke]]; id; id = parents[id - 1]) {
    route.push(pointsOf(findRow("network", id - 1)));
  }
  return route;
}

function makeSelector(map, data, findRow) {
  const glow = L.layerGroup().addTo(map);
  const style = { color: "#ffc400", interactive: false };
  let unpacked;
  map.on("popupclose", () => glow.clearLayers());
  return async function select(features, at = 0) {
    const values = await (unpacked ??= unpack(data.values).then((response) => response.json()));
    const feature = features[at], { layer, form } = feature.group, points = pointsOf(feature);
    const box = describe(feature, values[layer], data.ours[layer], data.currency);
    if (features.length > 1) {
      const next = element("button", box, `${at + 1} of ${features.length} here. Next`);
      L.DomEvent.on(next, "click", (event) => {
        L.DomEvent.stop(event);
        select(features, (at + 1) % features.length);
      });
    }
    const spot = form === "line" ? features.clicked ?? points[0] : points[0];
    map.openPopup(box, spot, { minWidth: 230, maxWidth: 340, offset: [0, 0] });
    const route = routeOf(feature, values, data.ours[layer], findRow);
    glow.clearLayers();
    glow.addLayer(L.polyline(route, { ...style, weight: 7, opacity: 0.55 }));
    const shape = form === "line" ? L.polyline(points) : L.circleMarker(points[0], { radius: 9 });
    glow.addLayer(shape.setStyle({ ...style, color: "#ff7a00", weight: form === "line" ? 7 : 3 }));
  };
}

async function start() {
  const data = JSON.parse(document.getElementById("data").textContent);
  const groups = await unpackGroups(data);
  const frame = document.getElementById("map");
  document.body.classList.add("is-live");
  const { map, scaleAt } = makeMap(frame, data);
  const tiles = makeTiles(groups, scaleAt);
  const noteTime = () => frame.setAttribute("data-drawn", performance.now());
  tiles.once("load", () => requestAnimationFrame(() => requestAnimationFrame(noteTime))).addTo(map);
  const findRow = rowFinder(groups), select = makeSelector(map, data, findRow);

  map.on("click", ({ latlng }) => {
    const features = featuresNear(groups, latlng.lng, latlng.lat, REACH / scaleAt(map.getZoom()));
    if (features.length) select(Object.assign(features, { clicked: latlng }));
  });
  for (const box of document.querySelectorAll("#legend input")) {
    box.addEventListener("change", () => {
      groups[box.dataset.group].shown = box.checked;
      tiles.redraw();
    });
  }
  for (const link of document.querySelectorAll("a[data-layer]")) {
    link.addEventListener("click", () => {
      const feature = findRow(link.dataset.layer, Number(link.dataset.row));
      const zoom = Math.max(Math.round(Math.log2(2 / scaleAt(0))), 0);
      map.setView(pointsOf(feature)[0], zoom, { animate: false });
      select([feature]);
    });
  }
}

start();

"""What was repaired in the streets, and what keeps customers from the root."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, ints, where
from geosteiner.inputs.findings import Findings
from geosteiner.inputs.spelling import counted
from geosteiner.routes.linework import (
    SAME_PLACE_M,
    Geometries,
    Linework,
    components,
    least_in_group,
)
from geosteiner.routes.nearest import Nearest, nearest, select
from geosteiner.routes.noding import Contacts, Noded, near_misses
from geosteiner.routes.root import Root
from geosteiner.routes.streets import Reach, StreetRoutes
from geosteiner.routes.ways import LINK, Ways

_NEAR_MISS_M = 5.0  # about half a road's width: a wider gap is more likely meant

Namer = Callable[[int], str]  # from a street's place in its layer to how a message calls it


class _Pieces:
    """The connected pieces of the streets, with the customers that live along each."""

    def __init__(self, routes: StreetRoutes) -> None:
        coverage = routes.coverage
        self.streets = streets = coverage.streets
        self.of_segment = streets.piece[streets.tail]
        self.is_cut_off = ~coverage.reachable
        taps = coverage.nearest_segment != NONE
        tapped = coverage.nearest_segment[taps]
        self.customers_by_segment = np.bincount(tapped, minlength=len(streets))
        self.length = self._total(streets.length)
        self.customers = ints(self._total(self.customers_by_segment))
        self.unserved = ints(
            self._total(np.bincount(tapped, routes.stops.vertex[taps] == NONE, len(streets)))
        )
        self.is_island = self._total(self.is_cut_off) > 0

    def freed_by_joining(self, one: Ints, other: Ints) -> Ints:
        """How many customers a join between two pieces would bring within the root's reach."""
        stranded = self.customers * self.is_island
        return ints(
            (stranded[one] + stranded[other]) * (self.is_island[one] != self.is_island[other])
        )

    def _total(self, amount: ArrayLike) -> Floats:
        return np.bincount(self.of_segment, amount, len(self.streets.points)).astype(float)


def report_streets(
    noded: Noded,
    routes: StreetRoutes,
    reach: Reach,
    findings: Findings,
    *,
    name: Namer,
    customer_rows: Ints,
    join_crossings: bool,
) -> None:
    """Messages name streets and customers by their rows in the user's own files."""
    pieces = _Pieces(routes)
    why = "they are on different levels" if join_crossings else "--crossings is ignore"
    _islands(pieces, name, findings)
    _near_misses(pieces, noded.lines, reach.snap, name, findings)
    _unjoined_crossings(pieces, noded.unjoined_crossings, why, name, findings)
    _customers_out_of_reach(routes, customer_rows, reach.max_drop, findings)
    _long_links(routes.ways, reach.max_drop, findings)
    _repairs(noded.snaps, noded.joined_crossings, name, findings)


def report_root(root: Root, findings: Findings) -> None:
    """Pieces of the existing network that none of the sources reaches."""
    lines = root.existing
    if not len(root.sources):
        return
    unfed = where(np.isinf(root.source_distance[lines.tail]))
    piece = lines.piece[lines.tail[unfed]]
    longest = unfed[least_in_group(piece, -lines.length[unfed])]
    findings.add(
        "existing_unfed",
        "warning",
        "No source reaches this piece of the existing network, so distances on it start at 0. "
        "Join it to the rest, add a --source, or raise --snap or --tie-distance.",
        _middles(lines, longest),
    )


def _islands(pieces: _Pieces, name: Namer, findings: Findings) -> None:
    streets, cut_off = pieces.streets, where(pieces.is_cut_off)
    piece = pieces.of_segment[cut_off]
    longest = cut_off[least_in_group(piece, -streets.length[cut_off])]
    island = pieces.of_segment[longest]
    facts = zip(
        pieces.length[island],
        map(name, streets.feature[longest]),
        pieces.customers[island],
        pieces.unserved[island],
        strict=True,
    )
    messages = [_island_message(*fact) for fact in facts]
    _ranked(findings, "island", messages, _middles(streets, longest), pieces.customers[island])

    near = nearest(streets.only(~pieces.is_cut_off), streets.geometries[cut_off])
    if near.found.all():
        best = least_in_group(piece, near.distance)
        near = select(near, best)
        main_street = map(name, streets.feature[~pieces.is_cut_off][near.segment])
        gaps = zip(
            near.distance, map(name, streets.feature[cut_off[best]]), main_street, strict=True
        )
        messages = [_gap_message(*gap) for gap in gaps]
        _ranked(findings, "island_gap", messages, _halfway(near), pieces.customers[island])


def _island_message(length: float, street: str, customers: int, unserved: int) -> str:
    place = f"{length:,.0f} m of streets around street {street} are cut off from the network."
    if not customers:
        return f"{place} They are nobody's nearest."
    harm = {"cannot be served": unserved, "must take a longer drop": customers - unserved}
    told = [f"{counted(int(count), 'customer')} {what}" for what, count in harm.items() if count]
    return f"{place} So {' and '.join(told)}. See the island_gap nearby."


def _gap_message(gap: float, street: str, main_street: str) -> str:
    if gap <= SAME_PLACE_M:
        return (
            f"Street {street}, on an island, crosses street {main_street} here without joining it. "
            "If they do meet, give them a shared vertex."
        )
    return (
        f"A line of {gap:,.1f} m here, from street {street} to street {main_street}, is the "
        "shortest that would join an island to the network. Add it if it can be dug."
    )


def _near_misses(
    pieces: _Pieces, all_streets: Linework, snap: float, name: Namer, findings: Findings
) -> None:
    streets = pieces.streets
    end, near = near_misses(streets, max(_NEAR_MISS_M, 2 * snap))
    drawn_loose = np.pad(all_streets.degree, (0, len(streets.points)))[end] == 1
    missed = drawn_loose & (near.distance > snap)
    end, near = end[missed], select(near, missed)
    segment_at = np.empty(len(streets.points), np.int32)
    segment_at[streets.tail] = segment_at[streets.head] = np.arange(len(streets))
    segment = segment_at[end]
    messages = [
        f"Street {name(street)} ends {gap:.2f} m short of street {name(other)}. If they meet, "
        f"extend it or use --snap {math.ceil(gap * 10) / 10:g}."
        for street, other, gap in zip(
            streets.feature[segment], streets.feature[near.segment], near.distance, strict=True
        )
    ]
    freed = pieces.freed_by_joining(pieces.of_segment[segment], pieces.of_segment[near.segment])
    stretch = _stretches(streets)
    on_dead_end = ints(np.bincount(stretch, pieces.customers_by_segment))[stretch[segment]]
    spots = shapely.points(near.on_shape)
    _ranked(findings, "near_miss", messages, spots, np.maximum(freed, on_dead_end), freed > 0)


def _stretches(streets: Linework) -> Ints:
    """Number the runs of segments between junctions and ends."""
    corner, segment = np.r_[streets.tail, streets.head], np.tile(np.arange(len(streets)), 2)
    inner, count = streets.degree[corner] == 2, len(streets)
    return components(count + len(streets.points), segment[inner], count + corner[inner])[:count]


def _unjoined_crossings(
    pieces: _Pieces, crossings: Contacts, why: str, name: Namer, findings: Findings
) -> None:
    feature = pieces.streets.feature
    piece_of = np.full(np.r_[feature, crossings.one, crossings.other].max() + 1, NONE, np.int32)
    piece_of[feature] = pieces.of_segment
    one, other = piece_of[crossings.one], piece_of[crossings.other]
    diggable = (one != NONE) & (other != NONE)
    messages = [
        f"Streets {name(street)} and {name(crossed)} cross but are not joined, as {why}. "
        "If they meet, give them a shared vertex."
        for street, crossed in zip(crossings.one[diggable], crossings.other[diggable], strict=True)
    ]
    freed = pieces.freed_by_joining(one[diggable], other[diggable])
    spots = shapely.points(crossings.spot[diggable])
    _ranked(findings, "unjoined_crossing", messages, spots, freed)


def _customers_out_of_reach(
    routes: StreetRoutes, rows: Ints, max_drop: float, findings: Findings
) -> None:
    stops = routes.stops
    far, cut_off = where(stops.reason == "too_far"), where(stops.reason == "island")
    messages = [
        f"The customer in row {row + 1} is {gap:,.0f} m from the nearest street that may be dug. "
        f"Add a street, or use --max-drop {math.ceil(gap)}."
        for row, gap in zip(rows[far], routes.coverage.nearest_distance[far], strict=True)
    ]
    _ranked(findings, "customer_too_far", messages, shapely.points(stops.point[far]), 1)
    messages = [
        f"The customer in row {row + 1} cannot be served: each street within {max_drop:g} m is cut "
        "off or forbidden, or the drop is. Close the nearest island_gap, or raise --max-drop."
        for row in rows[cut_off]
    ]
    _ranked(findings, "customer_cut_off", messages, shapely.points(stops.point[cut_off]), 1)


def _long_links(ways: Ways, max_drop: float, findings: Findings) -> None:
    far = where((ways.kind == LINK) & (ways.length > max_drop))
    messages = [
        f"This part of the root is {gap:,.0f} m from the nearest street, and a straight link would "
        "join them. If that is not meant, check its position, or add the missing street."
        for gap in ways.length[far]
    ]
    findings.add("long_link", "warning", messages, shapely.points(ways.points[ways.tail[far]]))


def _repairs(snaps: Contacts, crossings: Contacts, name: Namer, findings: Findings) -> None:
    messages = [
        f"A loose end of street {name(street)} was joined to street {name(other)}, "
        + (f"{gap:.2f} m away." if gap >= 0.01 else "less than 1 cm away.")
        for street, other, gap in zip(snaps.one, snaps.other, snaps.gap, strict=True)
    ]
    _ranked(findings, "snapped", messages, shapely.points(snaps.spot), 0)
    messages = [
        f"Streets {name(street)} and {name(other)} meet without a shared vertex, and were "
        "joined. If one is a bridge or a tunnel, mark it so."
        for street, other in zip(crossings.one, crossings.other, strict=True)
    ]
    _ranked(findings, "joined_crossing", messages, shapely.points(crossings.spot), 0)


def _ranked(
    findings: Findings,
    code: str,
    messages: list[str],
    spots: Geometries,
    customers: Ints | int,
    matters: Bools | None = None,
) -> None:
    """Warn of those that matter, by default those that affect customers. The rest are notes."""
    texts, affected = np.array(messages, object), np.broadcast_to(customers, len(messages))
    matters = affected > 0 if matters is None else matters
    findings.add(code, "warning", texts[matters], spots[matters], customers=affected[matters])
    findings.add(code, "info", texts[~matters], spots[~matters], customers=affected[~matters])


def _middles(lines: Linework, segment: Ints) -> Geometries:
    spots: Geometries = shapely.points(lines.at(segment, np.full(len(segment), 0.5)))
    return spots


def _halfway(near: Nearest) -> Geometries:
    spots: Geometries = shapely.points((near.on_line + near.on_shape) / 2)
    return spots

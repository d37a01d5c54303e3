"""Routes along streets: from a noded street layer, customers and a root to one graph."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from geosteiner.errors import InputError
from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, ints, mask_of, nones, where
from geosteiner.routes.assembly import assemble
from geosteiner.routes.drops import Choices, Drops, lay_drops, stand_in_points, survey
from geosteiner.routes.folding import Folded, fold
from geosteiner.routes.linework import Geometries, Linework, cut, distance_between
from geosteiner.routes.links import Links, all_links, link_root, link_vertices
from geosteiner.routes.nearest import nearest
from geosteiner.routes.prices import Ground, Prices
from geosteiner.routes.root import Root
from geosteiner.routes.ways import ROOT, Stops, Ways
from geosteiner.steiner.problem import Problem
from geosteiner.steiner.solution import Solution


@dataclass(frozen=True)
class Reach:
    """How far drops, links and snaps may go, in metres."""

    max_drop: float
    snap: float
    tie_distance: float


@dataclass(frozen=True)
class Coverage:
    """Which streets the root reaches, and who lives along the others."""

    streets: Linework  # those that may be dug
    reachable: Bools  # by segment
    nearest_segment: Ints  # by customer: reachable or not; NONE if it would not drop to a street
    nearest_distance: Floats  # by customer


@dataclass(frozen=True)
class StreetRoutes:
    """The `Routes` of a street plan."""

    ways: Ways
    folded: Folded
    stops: Stops
    coverage: Coverage
    terrain: Ground | None
    proves = True

    @property
    def graph(self) -> Problem:
        return self.folded.graph

    @cached_property
    def new_length(self) -> Floats:
        return self.folded.total(np.where(self.ways.kind == ROOT, 0.0, self.ways.length))

    def chosen(self, solution: Solution) -> Ways:
        # The extra entry is what NONE finds.
        built = mask_of(solution.edges, len(self.graph.tail) + 1)
        held = mask_of(solution.vertices, self.graph.vertex_count + 1)
        return self.ways.only(built[self.folded.edge], held[self.stops.vertex])


def street_routes(
    streets: Linework,
    customers: Geometries,
    root: Root | None,
    *,
    level: Ints,
    prices: Prices,
    reach: Reach,
    demand_to_follow: Floats | None = None,
) -> StreetRoutes:
    """Lay links and drops, and fold it all into a graph.

    With no root, any street takes drops; or, given `demand_to_follow`, the piece with most of it.
    """
    diggable = prices.open_streets(streets)
    if not len(diggable):
        raise InputError(
            "no street may be dug: each is forbidden or has no length. "
            "Check --streets, --cost-table and any terrain."
        )
    links = Links(nones(0), np.empty((0, 2)), np.empty(0), np.empty(0))
    if root is not None:
        diggable, links = link_root(diggable, level, root, prices, reach.snap)
        nodes = where((streets.degree != 2) & (diggable.degree[: len(streets.points)] > 0))
        links = all_links(links, link_vertices(diggable, nodes, root, prices, reach.tie_distance))

    choices = survey(diggable, customers, root, reach.max_drop)
    tapping = np.where(choices.takes_street(choices.street.distance), choices.street.segment, NONE)
    if root is None:
        reachable = _most_wanted(diggable, tapping, demand_to_follow)
    else:
        reachable = _linked(diggable, links, choices, root, prices, reach)
    coverage = Coverage(diggable, reachable, tapping, choices.street.distance)

    tapped, drops, drop_of = lay_drops(diggable, reachable, choices, prices)
    if root is not None:
        taps = where(mask_of(_taps(drops), len(tapped.points)))
        links = all_links(links, link_vertices(tapped, taps, root, prices, reach.tie_distance))
    live = np.isin(tapped.piece[tapped.tail], tapped.piece[np.r_[links.vertex, _taps(drops)]])
    ways = assemble(
        tapped.only(live), streets.degree, links, drops, drop_of, prices, rooted=root is not None
    )
    folded = fold(ways)
    vertex = np.r_[folded.vertex, NONE][ways.customer]
    stops = _stops(streets, choices, drops, drop_of, vertex)
    return StreetRoutes(ways, folded, stops, coverage, prices.ground)


def _taps(drops: Drops) -> Ints:
    return ints(drops.tap[drops.tap != NONE])


def _most_wanted(streets: Linework, tapping: Ints, demand: Floats | None) -> Bools:
    piece, taps = streets.piece[streets.tail], tapping != NONE
    if demand is None:
        return np.ones(len(streets), bool)
    if taps.any():
        wanted = np.bincount(piece[tapping[taps]], demand[taps] + 1e-9)  # heads settle a tie
    else:
        wanted = np.bincount(piece, streets.length)
    chosen: Bools = piece == wanted.argmax()
    return chosen


def _linked(
    streets: Linework, links: Links, choices: Choices, root: Root, prices: Prices, reach: Reach
) -> Bools:
    """The segments of each piece that has a link, or would get one at a customer's tap."""
    piece = streets.piece[streets.tail]
    reachable = np.isin(piece, streets.piece[links.vertex])
    near = choices.street
    stranded = choices.takes_street(near.distance) & ~reachable[near.segment]
    if len(root.existing) and stranded.any():
        trial, taps = cut(streets, near.segment[stranded], near.fraction[stranded])
        linked = link_vertices(trial, taps, root, prices, reach.tie_distance).vertex
        reachable |= np.isin(piece, piece[near.segment[stranded][np.isin(taps, linked)]])
    return reachable


def _stops(streets: Linework, choices: Choices, drops: Drops, drop_of: Ints, vertex: Ints) -> Stops:
    served, shapes = drop_of != NONE, choices.shapes
    point, drop_m = np.empty((len(shapes), 2)), np.full(len(shapes), np.nan)
    point[served], point[~served] = drops.end[drop_of[served]], stand_in_points(shapes[~served])
    drop_m[served] = distance_between(drops.start, drops.end)[drop_of[served]]

    reason = np.full(len(shapes), "", object)
    reason[~served] = "island"
    far = where((choices.street.distance > choices.max_drop) & np.isinf(choices.root_gap))
    forbidden_nearby = nearest(streets, shapes[far]).distance <= choices.max_drop
    reason[far[~forbidden_nearby]] = "too_far"
    reason[shapely.is_missing(shapes) | shapely.is_empty(shapes)] = "no_geometry"
    return Stops(ints(vertex), reason, point, drop_m)

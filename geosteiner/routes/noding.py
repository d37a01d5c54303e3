"""Join lines where they cross and where a loose end just misses."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, ints, mask_of, where
from geosteiner.routes.linework import (
    ROUNDING_M,
    SAME_PLACE_M,
    Geometries,
    Linework,
    components,
    cut,
    distance_between,
    group_of,
    least_in_group,
    segments_of,
    weld,
    without_repeats,
)
from geosteiner.routes.nearest import Nearest, all_within, select

_SEGMENTS_AT_ONCE = 100_000
_PARALLEL = 1e-6  # the sine of an angle that is rounding, and no crossing
_SHORT_WALK = 3  # times the gap: lines that share a vertex this near are joined already


class Contacts(NamedTuple):
    """Places where one feature meets, or nearly meets, another."""

    spot: Floats
    one: Ints
    other: Ints
    gap: Floats


class Noded(NamedTuple):
    lines: Linework
    snaps: Contacts
    joined_crossings: Contacts
    unjoined_crossings: Contacts


class Crossings(NamedTuple):
    one: Ints
    one_fraction: Floats
    other: Ints
    other_fraction: Floats


def node(
    geometries: Geometries, *, level: Ints, price: Floats, snap: float, join_crossings: bool
) -> Noded:
    """Make a network of lines. `level` and `price` are by row; 0 is the level of the ground."""
    lines = without_repeats(segments_of(geometries), price)
    found = crossings(lines, lines)
    joins = (level[lines.feature[found.one]] == level[lines.feature[found.other]]) & join_crossings
    joined, unjoined = _contacts(lines, found, joins), _contacts(lines, found, ~joins)
    lines, vertex = cut(
        lines,
        np.r_[found.one[joins], found.other[joins]],
        np.r_[found.one_fraction[joins], found.other_fraction[joins]],
    )
    lines, snaps = _snap(without_repeats(weld(lines, *vertex.reshape(2, -1)), price), snap)
    return Noded(without_repeats(lines, price), snaps, joined, unjoined)


def crossings(lines: Linework, others: Linework) -> Crossings:
    """Where segments cross or touch. Within one linework, a shared vertex does not count."""
    found = []
    for first in range(0, max(len(lines), 1), _SEGMENTS_AT_ONCE):
        one, other = ints(others.index.query(lines.geometries[first : first + _SEGMENTS_AT_ONCE]))
        one += first
        if others is lines:
            ends = [(end[one], end[other]) for end in (lines.tail, lines.head)]
            shared = np.any([mine == theirs for mine, _ in ends for _, theirs in ends], axis=0)
            apart = (one < other) & ~shared
            one, other = one[apart], other[apart]
        found.append(_intersect(lines, one, others, other))
    return Crossings(*map(np.concatenate, zip(*found, strict=True)))


def near_misses(lines: Linework, reach: float) -> tuple[Ints, Nearest]:
    """Each loose end with each other line within `reach`: the end, and the nearest place."""
    ends = where(lines.degree == 1)
    spot, near = all_within(lines, lines.points[ends], max(reach, ROUNDING_M))
    end = ends[spot]
    corner = np.r_[lines.tail[near.segment], lines.head[near.segment]]
    pair = np.tile(np.arange(len(end)), 2)
    close = distance_between(lines.points[corner], near.on_shape[pair]) <= _SHORT_WALK * reach
    meeting = len(end) + group_of(end[pair], corner)
    line = components(3 * len(end), pair[close], meeting[close])[: len(end)]
    is_own = np.isin(line, line[pair[corner == end[pair]]])
    best = least_in_group(line, near.distance)
    best = best[~is_own[best]]
    return end[best], select(near, best)


def _intersect(lines: Linework, one: Ints, others: Linework, other: Ints) -> Crossings:
    along, across = lines.end[one] - lines.start[one], others.end[other] - others.start[other]
    offset = others.start[other] - lines.start[one]
    one_length, other_length = lines.length[one], others.length[other]
    turn = _cross(along, across)
    turn[np.abs(turn) <= _PARALLEL * one_length * other_length] = np.nan
    mine, theirs = _cross(offset, across) / turn, _cross(offset, along) / turn
    meet = (np.abs(mine - 0.5) - 0.5) * one_length <= ROUNDING_M
    meet &= (np.abs(theirs - 0.5) - 0.5) * other_length <= ROUNDING_M
    return Crossings(one[meet], mine[meet].clip(0, 1), other[meet], theirs[meet].clip(0, 1))


def _cross(one: Floats, other: Floats) -> Floats:
    return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]


def _contacts(lines: Linework, found: Crossings, chosen: Bools) -> Contacts:
    one, other = lines.feature[found.one[chosen]], lines.feature[found.other[chosen]]
    spot = lines.at(found.one[chosen], found.one_fraction[chosen])
    # A crossing at a vertex is found once for each segment there.
    _, first = np.unique(group_of(group_of(one, other), group_of(*spot.round(2).T)), True)
    return Contacts(spot[first], one[first], other[first], np.zeros(len(first)))


def _snap(lines: Linework, snap: float) -> tuple[Linework, Contacts]:
    """Extend each loose end to the lines that it misses, so that no street is moved."""
    end, near = near_misses(lines, snap)
    feature_at = np.full(len(lines.points), NONE, np.int32)
    feature_at[lines.tail] = feature_at[lines.head] = lines.feature
    met = lines.feature[near.segment]
    snaps = Contacts(near.on_shape, feature_at[end], met, near.distance)

    is_loose = mask_of(end, len(lines.points))
    lines, target = cut(lines, near.segment, _preferring_nodes(lines, near, snap))
    touches = distance_between(lines.points[end], lines.points[target]) <= 2 * SAME_PLACE_M
    start, stop = _fewest_joins(end[~touches], target[~touches], met[~touches], is_loose)
    return weld(lines.plus(start, stop, feature_at[start]), end[touches], target[touches]), snaps


def _preferring_nodes(lines: Linework, near: Nearest, snap: float) -> Floats:
    """Aim at an end or junction that is about as near, which leaves no sliver beside it."""
    side = near.fraction.round()
    corner = np.where(side == 0, lines.tail[near.segment], lines.head[near.segment])
    gap = distance_between(near.on_shape, lines.points[corner])
    as_good = (lines.degree[corner] != 2) & (gap <= np.minimum(snap, 2 * near.distance))
    return np.where(as_good, side, near.fraction)


def _fewest_joins(end: Ints, target: Ints, met: Ints, is_loose: Bools) -> tuple[Ints, Ints]:
    """Join ends that miss each other in a star, as a ring of joins would make false junctions."""
    mutual = np.isin(target, where(is_loose))
    cluster = components(len(is_loose), end[mutual], target[mutual])
    onward = where(~mutual)
    onward = onward[np.unique(group_of(cluster[end[onward]], met[onward]), True)[1]]
    hub = least_in_group(cluster, ~mask_of(end[onward], len(cluster)))[cluster]
    spokes = where(hub != np.arange(len(hub)))
    return np.r_[spokes, end[onward]], np.r_[hub[spokes], target[onward]]

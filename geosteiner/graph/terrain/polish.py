"""Turn a forest that follows a graph into one that follows the ground."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from geosteiner.graph.arrays import NONE, Bools, Floats, floats, ints
from geosteiner.graph.forest import Forest, contracted, ordered
from geosteiner.graph.terrain.grid import Grid, line_costs
from geosteiner.graph.terrain.rerouting import rerouted
from geosteiner.graph.terrain.sliding import slid

_SWEEPS = 5
_MOST_ROUNDS = 8
_SETTLED = 1e-4
_LONG_CELLS = 6.0


@dataclass(frozen=True)
class Polisher:
    """Lowers the cost of forests. A path that is within the limit stays within it."""

    grid: Grid
    load: Floats  # by stop
    price: Callable[[Floats], Floats]  # of a line, from the load that it carries; never 0
    limit: float
    halt: Bools
    taut: float = 0.0  # 1 to shorten the lines, whatever they cost

    def cost(self, forest: Forest) -> float:
        return float(self.price(forest.carried(self.load)) @ forest_costs(self.grid, forest))

    def polished(self, forest: Forest) -> Forest:
        """Slide, reroute on the full grid, and slide again while that pays."""
        regardless = replace(self, halt=np.zeros(1, np.bool_))  # this much is quick, and vital
        forest = regardless._slid(self._forked(regardless._slid(contracted(forest))))
        if not self.taut:
            forest = contracted(rerouted(self.grid, forest, self.limit, self.halt))
        cost = np.inf
        for _ in range(_MOST_ROUNDS):
            forest = self._slid(self._forked(self._slid(self._halved(forest))))
            before, cost = cost, self.cost(forest)
            if cost >= before * (1 - _SETTLED) or self.halt[0]:
                break
        return forest

    def _slid(self, forest: Forest) -> Forest:
        weight = floats(self.price(forest.carried(self.load)))
        return slid(self.grid, forest, weight, self.limit, self.taut, _SWEEPS, self.halt)

    def _halved(self, forest: Forest) -> Forest:
        """Give each long line a bend to try."""
        line = np.flatnonzero(forest.lengths > _LONG_CELLS)
        start, end = forest.xy[forest.parent[line]], forest.xy[line]
        middle = (start + end) / 2
        halves = line_costs(self.grid, start, middle) + line_costs(self.grid, middle, end)
        line, middle = line[np.isfinite(halves)], middle[np.isfinite(halves)]
        return _inserted(forest, middle, forest.parent[line], line, line)

    def _forked(self, forest: Forest) -> Forest:
        """Where two lines meet at too sharp an angle, give them a branch point to slide away."""
        parent, length = forest.parent, forest.lengths
        carried = forest.carried(self.load)
        heading = (forest.xy - forest.xy[forest.above]) / np.maximum(length, 1e-12)[:, None]
        pull = heading * self.price(carried)[:, None]
        child = np.flatnonzero(parent != NONE)
        child = child[np.lexsort((np.arctan2(*heading[child].T), parent[child]))]
        hub = parent[child]
        is_last = np.r_[hub[1:] != hub[:-1], True][: len(hub)]
        beside = child[np.where(is_last, np.searchsorted(hub, hub), np.arange(len(hub)) + 1)]

        together = np.hypot(*(pull[child] + pull[beside]).T)
        together -= self.price(carried[child] + carried[beside])
        earlier = np.hypot(*(pull[child] - pull[hub]).T)
        earlier -= self.price(np.maximum(carried[hub] - carried[child], 0))
        together[beside == child] = earlier[parent[hub] == NONE] = 0
        gain = np.maximum(together, earlier) * (forest.is_fixed | (forest.children > 2))[hub]
        best = np.lexsort((-gain, hub))[np.unique(hub, return_index=True)[1]]
        best = best[gain[best] > 0]
        # Forks at both ends of one line would contend for it.
        best = best[~np.isin(hub[best], np.r_[child[best], beside[best]])]
        hub, is_below = hub[best], together[best] >= earlier[best]
        above, other = np.where(is_below, hub, parent[hub]), np.where(is_below, beside[best], hub)
        return _inserted(forest, forest.xy[hub], above, child[best], other)


def forest_costs(grid: Grid, forest: Forest) -> Floats:
    """The integral of the multipliers along the line above each vertex."""
    return line_costs(grid, forest.xy[forest.above], forest.xy)


def _inserted(
    forest: Forest, xy: Floats, above: np.ndarray, one: np.ndarray, other: np.ndarray
) -> Forest:
    """The forest with new vertices, each below `above` and the parent of `one` and `other`."""
    parent = ints(np.r_[forest.parent, above])
    parent[one] = parent[other] = len(forest.parent) + np.arange(len(xy))
    head_start = np.r_[forest.head_start, np.zeros(len(xy))]
    return ordered(np.r_[forest.xy, xy], parent, forest.stop, head_start)

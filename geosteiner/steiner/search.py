"""The state of one search: a network that shrinks, the best tree so far, and the bound."""

from __future__ import annotations

import copy
import math

import numpy as np

from geosteiner.control import RunControl
from geosteiner.graph.arrays import Bools
from geosteiner.steiner.network import Network, Subtree
from geosteiner.steiner.reductions.reduction import Reduction

# Rounding is taken to move no sum by more than this share of the objective.
ROUNDING = 1e-9


class Search:
    """`upper` and `lower` are values of the network that the search began with.

    The present network keeps a best tree if that beats `upper`; it need not keep any other.
    """

    def __init__(
        self,
        network: Network,
        control: RunControl,
        *,
        tolerance: float = 0.0,
    ) -> None:
        self.network = network
        self.control = control
        self.rng = np.random.default_rng(control.seed)
        self.upper = math.inf
        self.lower = 0.0
        self.elsewhere = math.inf  # a bound on the trees that other searches cover
        self.held: Bools | None = None  # what has become of the best tree's vertices
        self._tolerance = tolerance
        self._offset = 0.0
        self._slack = 0.0
        self._trail: tuple[Reduction, ...] = ()
        self._best: tuple[tuple[Reduction, ...], Subtree] | None = None
        amounts = np.concatenate([network.cost, network.prize])
        self._whole = bool((amounts == np.floor(amounts)).all())

    @property
    def spare(self) -> float:
        """How far the present network's bound may stay below the best tree's value."""
        if self.upper == math.inf:
            return 0.0
        return max(self._allowance - self._slack, self._noise)

    @property
    def within_gap(self) -> bool:
        """Whether the bound is as near to the best tree as was asked, with all slack counted."""
        return self.upper - self.lower <= self._allowance

    @property
    def closed(self) -> bool:
        """Whether the present network has nothing left that is worth looking for."""
        return self.lower + self._slack >= self.upper - self.spare

    @property
    def over(self) -> bool:
        return self.closed or self.control.stopped

    @property
    def cutoff(self) -> float:
        """The highest value in the present network that would be an improvement."""
        return self.upper - self._offset - self._whole + self._noise

    @property
    def sufficient_bound(self) -> float:
        """A bound on the present network that would close the search."""
        return min(self.upper - self._offset - 0.999 * self.spare, self.cutoff + self._noise)

    @property
    def _allowance(self) -> float:
        return max(self._tolerance, max(self.control.gap, ROUNDING) * self.upper)

    @property
    def _noise(self) -> float:
        return ROUNDING * self.upper / 4 if self.upper < math.inf else 0.0

    def apply(self, reduction: Reduction | None, slack: float = 0.0) -> None:
        """Move on to a smaller network, whose values may be too high by as much as `slack`."""
        if reduction is None:
            return
        self.network.drop_caches()
        self.network = reduction.network
        self._trail += (reduction,)
        self._offset += reduction.offset
        self._slack += slack
        if self.held is not None:
            self.held = reduction.lower(self.held)
        if self._offset == math.inf:
            self.prove(0.0)

    def offer(self, tree: Subtree, stage: str = "searching") -> None:
        """Keep a tree of the present network, if it is the best so far."""
        value = self.network.value(tree) + self._offset
        if value < self.upper:
            self.upper, self._best, self.held = value, (self._trail, tree), tree.held
            self.report(stage)

    def prove(self, bound: float, stage: str = "bounding") -> None:
        """Note that no tree of the present network is below `bound`."""
        bound += self._offset
        if self._whole and bound < math.inf:
            bound = max(bound, math.ceil(bound - ROUNDING / 4 * max(abs(bound), 1)))
        self.lower = max(self.lower, min(bound, self.upper) - self._slack)
        self.report(stage)

    def report(self, stage: str) -> None:
        upper = self.upper if self.upper < math.inf else None
        self.control.report(stage, upper, min(self.lower, self.elsewhere, self.upper))

    def fork(self, network: Network) -> Search:
        """A search of its own on the present graph, with other prizes."""
        branch = copy.copy(self)
        branch.network, branch.held = network, None
        return branch

    def adopt(self, branch: Search) -> None:
        """Take over a fork's tree, if that is better."""
        if branch.upper < self.upper:
            self.upper, self._best = branch.upper, branch._best

    def best_tree(self) -> Subtree:
        """In the network that the search began with."""
        assert self._best is not None
        trail, tree = self._best
        for reduction in reversed(trail):
            tree = reduction.lift(tree)
        return tree

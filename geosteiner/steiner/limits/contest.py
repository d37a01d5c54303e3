"""The best tree and the best bound so far, for one rooted problem."""

import math

import numpy as np

from geosteiner.control import RunControl
from geosteiner.graph.arrays import Floats, Ints
from geosteiner.steiner.limits.chance import new_dice
from geosteiner.steiner.limits.network import arcs_of, held_by, network_of
from geosteiner.steiner.problem import Problem

_ROUNDING = 1e-12
_PROOF_TOLERANCE = 1e-9
_LP_NOISE = 1e-6


def cost_weight(problem: Problem) -> float:
    """What a unit of cost counts in the objective."""
    return 1.0 if problem.objective == "profit" else 0.0


def least_price(problem: Problem) -> float:
    """The price of cost when no budget binds. For revenue it only breaks ties."""
    if problem.objective == "profit" or not (problem.prize.any() and problem.cost.any()):
        return 1.0
    return float(problem.prize[problem.prize > 0].min() / (2 * problem.cost.sum()))


class Contest:
    """Both objectives are minimised here as a loss: the prizes left out, plus cost for profit.

    Args:
        forgone: Prizes that were out of reach, and so are no part of `problem`.
        ceiling: The loss of a tree known elsewhere. Only better ones are of interest.
    """

    def __init__(
        self, problem: Problem, control: RunControl, forgone: float = 0.0, ceiling: float = math.inf
    ) -> None:
        self.problem, self.control = problem, control
        self.network = network_of(problem)
        self.cost_weight, self.least_price = cost_weight(problem), least_price(problem)
        self.dice = new_dice(control.seed)
        self.feed: Ints | None = None
        self.loss = self.cost = math.inf
        self.bound = 0.0
        self.wants_any_tree = False
        self.price = self.least_price  # of cost, at which good trees just spend the budget
        self.step = _grid(np.append(problem.prize, self.cost_weight * problem.cost))
        self._forgone, self._ceiling = forgone, ceiling
        self._excluded = math.inf
        self._prizes = float(problem.prize.sum())

    def offer(self, feed: Ints) -> None:
        """Keep a tree if it is the best so far. It must meet the hop and length limits."""
        network = self.network
        held = held_by(network, feed)
        cost = float(network.cost[arcs_of(feed)].sum())
        if cost > network.budget or not held[network.required].all():
            return
        loss = self.cost_weight * cost + float(network.prize[~held].sum())
        is_tie = loss <= self.loss * (1 + _ROUNDING)
        if loss < self.loss * (1 - _ROUNDING) or (is_tie and cost < self.cost):
            self.feed, self.loss, self.cost = feed, loss, cost

    def prove(self, bound: float) -> None:
        """Note that no tree has a smaller loss, among those that are still searched."""
        bound = min(bound, self._excluded)
        if self.step and math.isfinite(bound):
            bound = self.step * math.ceil(bound / self.step - _LP_NOISE - abs(bound) * 1e-11)
        self.bound = max(self.bound, bound)

    def exclude_above_cutoff(self) -> None:
        """Note that trees whose loss is above the present cutoff are searched no longer."""
        self._excluded = min(self._excluded, self.cutoff)

    @property
    def target(self) -> float:
        """The loss to beat."""
        return min(self.loss, self._ceiling)

    @property
    def cutoff(self) -> float:
        """The highest loss that would be an improvement."""
        return self._below_target(_PROOF_TOLERANCE)

    @property
    def sufficient_bound(self) -> float:
        """The bound at which the search may end."""
        if self.wants_any_tree and self.feed is not None:
            return -math.inf
        return self._below_target(max(0.999 * self.control.gap, _PROOF_TOLERANCE))

    @property
    def is_closed(self) -> bool:
        return self.bound >= self.sufficient_bound

    @property
    def is_over(self) -> bool:
        return self.is_closed or self.control.stopped

    def report(self, stage: str) -> None:
        objective = None if self.feed is None else self._objective(self.loss)
        self.control.report(stage, objective, self._objective(min(self.bound, self.loss)))

    def _below_target(self, gap: float) -> float:
        if math.isinf(self.target):
            return math.inf
        return self.target - max(gap * abs(self._objective(self.target)), 0.999 * self.step)

    def _objective(self, loss: float) -> float:
        return loss + self._forgone if self.cost_weight else self._prizes - loss


def _grid(amounts: Floats) -> float:
    """The greatest whole number that divides all amounts, or 0 if there is none."""
    if (amounts != np.floor(amounts)).any() or amounts.sum() >= 2**52:
        return 0.0
    return float(np.gcd.reduce(amounts.astype(np.int64)))

"""Bounds and trees from the solvers that know no limits.

Hop and length limits are dropped, and the budget becomes a price on cost.
"""

from collections.abc import Iterator
from typing import NamedTuple

from geosteiner.control import RunControl
from geosteiner.steiner.auto import solve_auto
from geosteiner.steiner.heuristic import solve_heuristic
from geosteiner.steiner.limits.contest import cost_weight, least_price
from geosteiner.steiner.problem import LIMIT_TOLERANCE, Problem, variant
from geosteiner.steiner.solution import Solution

_MOST_PRICES = 7
_NEAR_BUDGET = 0.02  # the bound lost by missing the budget is of second order


class Relaxed(NamedTuple):
    price: float
    solution: Solution  # of the problem with priced costs
    cost: float  # unpriced
    bound: float  # on the loss of any tree within the limits
    promise: float  # the bound, if this solution were proved the best at its price


def search_prices(problem: Problem, control: RunControl, price: float) -> Iterator[Relaxed]:
    """Good trees at prices that close in on the one at which a tree just spends the budget."""
    over = under = None
    for attempt in range(_MOST_PRICES):
        if control.stopped:
            return
        found = relax(problem, control.share(), price, exactly=False)
        yield found
        budget = problem.budget
        if not budget or abs(found.cost - budget) <= _NEAR_BUDGET * budget:
            return
        if found.cost < budget and price <= least_price(problem):
            return
        over, under = (found, under) if found.cost > budget else (over, found)
        if over is None or under is None:
            factor = min(max((found.cost / budget) ** (0.25 * 2**attempt), 0.1), 10.0)
            price = max(price * factor, least_price(problem))
        else:
            share = (over.cost - budget) / (over.cost - under.cost)
            price = over.price * (under.price / over.price) ** min(max(share, 0.15), 0.85)


def relax(problem: Problem, control: RunControl, price: float, *, exactly: bool) -> Relaxed:
    unlimited = variant(
        problem,
        cost=price * problem.cost,
        objective="profit",
        budget=None,
        max_hops=None,
        max_length=None,
    )
    solution = (solve_auto if exactly else solve_heuristic)(unlimited, control)
    return Relaxed(
        price=price,
        solution=solution,
        cost=float(problem.cost[solution.edges].sum()),
        bound=(solution.bound or 0.0) * (1 - 1e-12) - refund(problem, price),
        promise=solution.objective - refund(problem, price),
    )


def refund(problem: Problem, price: float) -> float:
    """The most that a price on cost can add to the loss of a tree within the budget."""
    most_cost = float(problem.cost.sum()) if problem.budget is None else problem.budget
    return (price - cost_weight(problem)) * most_cost * (1 + LIMIT_TOLERANCE)

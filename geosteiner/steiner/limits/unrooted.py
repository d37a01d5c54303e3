"""A budget with no root: try roots one after another, the most promising first."""

import math
from collections.abc import Iterator

import numpy as np

from geosteiner.control import RunControl
from geosteiner.graph.arrays import Ints, ints, nones, where
from geosteiner.graph.trees import downstream_total, hang
from geosteiner.steiner.limits.contest import cost_weight, least_price
from geosteiner.steiner.limits.lagrange import Relaxed, relax, search_prices
from geosteiner.steiner.limits.rooted import solve_rooted
from geosteiner.steiner.limits.trim import part_of
from geosteiner.steiner.problem import Problem, variant
from geosteiner.steiner.solution import Solution, priced

_ROOTS_FOR_HEURISTIC = 4


def solve_unrooted(problem: Problem, control: RunControl, *, exactly: bool) -> Solution:
    """Each root is taken out of the graph after its turn, so no tree is searched twice."""
    control.report("solving without the budget")
    price = max(least_price(problem), _typical_yield(problem))
    found = list(search_prices(problem, control.share(0.3), price))
    found.sort(key=lambda relaxed: -relaxed.promise)
    if found and exactly and found[0].promise > 0:
        found.insert(0, relax(problem, control.share(0.25), found[0].price, exactly=True))
    search = _Search(problem, control, max([0.0, *(relaxed.bound for relaxed in found)]))
    roots = list(dict.fromkeys([*map(int, _centres(problem, found)), *_by_prize(problem)]))
    for root in roots[:_ROOTS_FOR_HEURISTIC]:
        search.try_root(root, exactly=False)
    if exactly:
        search.try_all(roots)
    return search.result()


class _Search:
    def __init__(self, problem: Problem, control: RunControl, bound: float) -> None:
        self._problem, self._control, self._bound = problem, control, bound
        self._best = priced(problem, nones(0), lone_vertex=int(problem.prize.argmax()))
        self._is_left = np.ones(problem.vertex_count, np.bool_)

    def try_all(self, roots: list[int]) -> None:
        """Every tree worth having holds one of the roots, so their least bound is a bound."""
        least = math.inf
        for turn, root in enumerate(roots):
            if self._control.stopped or self._is_closed():
                return
            least = min(least, self.try_root(root, exactly=True, share=0.5 + (turn > 0) / 2))
            self._is_left[root] = False
        self._bound = max(self._bound, min(least, self._loss(self._best)))

    def try_root(self, root: int, *, exactly: bool, share: float = 0.3) -> float:
        """Returns a bound on the loss of the trees that hold `root` and none taken out."""
        problem, best = self._problem, self._best
        if self._control.stopped:
            return 0.0
        self._control.report("trying starting points", best.objective, self._reported_bound())
        edges = ints(np.arange(len(problem.tail)))
        part = part_of(variant(problem, root=root), where(self._is_left), edges)
        ceiling = self._loss(best) - part.forgone
        if not cost_weight(problem):  # an equal revenue may be had for less
            ceiling += 1e-7 * best.revenue + (problem.prize == np.floor(problem.prize)).all()
        found = solve_rooted(
            part.problem, self._control.share(share), exactly=exactly, ceiling=ceiling
        )
        tree = priced(problem, part.edges[found.edges], lone_vertex=root)
        if (self._loss(tree), tree.cost) < (self._loss(best), best.cost):
            self._best = tree
        return self._loss(tree) - abs(found.objective - (found.bound or 0.0))

    def result(self) -> Solution:
        best = self._best
        return priced(
            self._problem, best.edges, self._reported_bound(), lone_vertex=best.vertices[0]
        )

    def _is_closed(self) -> bool:
        is_close = self._control.close_enough(self._best.objective, self._reported_bound())
        return is_close and bool(cost_weight(self._problem) or self._control.gap)

    def _reported_bound(self) -> float:
        shortfall = max(self._loss(self._best) - self._bound, 0.0)
        return self._best.objective + (-shortfall if cost_weight(self._problem) else shortfall)

    def _loss(self, tree: Solution) -> float:
        forgone = float(np.delete(self._problem.prize, tree.vertices).sum())
        return forgone + cost_weight(self._problem) * tree.cost


def _typical_yield(problem: Problem) -> float:
    return float(problem.prize.sum() / problem.cost.sum()) if problem.cost.any() else 0.0


def _centres(problem: Problem, found: list[Relaxed]) -> Iterator[np.int32]:
    """In each tree, the vertex none of whose branches holds over half of the prizes."""
    for relaxed in found:
        solution = relaxed.solution
        top = solution.vertices[0]
        tree = hang(problem.vertex_count, problem.tail, problem.head, solution.edges, top)
        below = downstream_total(tree, problem.prize)[tree.order]
        yield tree.order[below >= below[0] / 2][-1]


def _by_prize(problem: Problem) -> list[int]:
    customers: Ints = where(problem.prize > 0)
    order: list[int] = customers[np.argsort(-problem.prize[customers], kind="stable")].tolist()
    return order

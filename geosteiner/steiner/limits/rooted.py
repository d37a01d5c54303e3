"""`auto` and `heuristic` for a problem with a root."""

import math

import numpy as np

from geosteiner.control import RunControl
from geosteiner.errors import NoPlanInTimeError, UnservedError
from geosteiner.graph.arrays import NONE, Ints, mask_of, where
from geosteiner.steiner.limits.anneal import polish
from geosteiner.steiner.limits.construct import Pruner, merged_paths
from geosteiner.steiner.limits.contest import Contest
from geosteiner.steiner.limits.improve import LARGE, Improver
from geosteiner.steiner.limits.network import (
    arcs_of,
    depths,
    feed_of,
    held_by,
    network_of,
    tree_of,
    with_tolerance,
)
from geosteiner.steiner.limits.reach import (
    check_required,
    direct_paths,
    limits_in_words,
    rounded_up,
)
from geosteiner.steiner.limits.trim import trimmed
from geosteiner.steiner.problem import Problem, variant
from geosteiner.steiner.solution import Solution, priced

_ROUNDS_WHEN_LARGE, _ROUNDS_WHEN_QUICK = 11, 4


def solve_rooted(
    problem: Problem, control: RunControl, *, exactly: bool, ceiling: float = math.inf
) -> Solution:
    """The best tree that was found. With a `ceiling` on the loss, the bound is at most that."""
    control.report("finding what is within reach")
    part = trimmed(problem, control.halt)
    contest = Contest(part.problem, control, part.forgone, ceiling - part.forgone)
    improver = Improver(contest)
    improver.start()
    if contest.feed is None and problem.budget is not None:
        is_needed = mask_of(_affordable_tree(problem, control), len(problem.tail))
        polish(contest, feed_of(contest.network, where(is_needed[part.edges])))
    if contest.target > 0 or contest.loss == 0:  # with every prize won, a cheaper tree may exist
        improver.learn_from_unlimited(0.4)
        if not (contest.control.stopped or (contest.is_closed and contest.cost_weight)):
            improver.anneal()
    if exactly or contest.feed is None:
        contest.wants_any_tree = not exactly
        _prove(contest, improver)
    elif contest.problem.vertex_count <= LARGE and math.isinf(ceiling):
        improver.anneal_while_open(_ROUNDS_WHEN_QUICK)
    if contest.feed is None:
        raise _conflict(problem, is_proved=math.isinf(contest.bound))
    contest.report("finishing")
    edges = part.edges[contest.network.edge[arcs_of(contest.feed)]]
    objective = priced(problem, edges).objective
    shortfall = contest.loss - min(contest.bound, contest.target)
    return priced(problem, edges, objective + (-shortfall if contest.cost_weight else shortfall))


def _prove(contest: Contest, improver: Improver) -> None:
    from geosteiner.steiner.limits.ascent import bound_quickly
    from geosteiner.steiner.limits.exact import close_gap, prefer_cheaper

    is_large = contest.problem.vertex_count > LARGE
    if is_large or contest.price == contest.least_price:
        improver.bound_by_unlimited(0.3 if is_large else 0.1)
    if is_large:
        bound_quickly(contest, 0.3)
        improver.anneal_while_open(_ROUNDS_WHEN_LARGE)
    close_gap(contest, improver.anneal)
    if not (contest.wants_any_tree or contest.cost_weight):
        prefer_cheaper(contest)


def _affordable_tree(problem: Problem, control: RunControl) -> Ints:
    """The edges of a tree that holds the required vertices within the budget."""
    control.report("joining the required customers")
    budget = with_tolerance(problem.budget)
    bare = variant(problem, prize=np.zeros(problem.vertex_count), objective="profit", budget=None)
    tree = solve_rooted(bare, control.share(gap=0.0), exactly=False)
    if (tree.bound or 0.0) <= budget < tree.cost:
        tree = solve_rooted(bare, control.share(gap=0.0), exactly=True)
    if tree.cost <= budget:
        return tree.edges
    cure = f"--budget {rounded_up(tree.cost)} would do"
    if (tree.bound or 0.0) > budget or tree.status == "optimal":
        required = [vertex for vertex in where(problem.required).tolist() if vertex != problem.root]
        cause = f"cannot be served within --budget {problem.budget:.12g}. {cure}."
        raise UnservedError(required, cause)
    raise NoPlanInTimeError(
        "the run ended before a plan served all that is required within the budget. "
        f"Raise --time-limit; or {cure}."
    )


def _conflict(problem: Problem, *, is_proved: bool) -> Exception:
    """Each required vertex has a path within both limits, but no one tree was found for all."""
    network = network_of(problem)
    direct = direct_paths(network)
    check_required(problem, direct.cheapest != NONE)  # a hurried run has not looked closely
    feed = merged_paths(direct, network.required)
    longest = depths(tree_of(network, feed), network.length).max()
    cure = f"--max-length {rounded_up(longest)} would do"
    if not is_proved:
        return NoPlanInTimeError(
            f"the run ended before a plan served all that is required within "
            f"{limits_in_words(problem)}. Raise --time-limit; or {cure}."
        )
    missed = network.required & ~held_by(network, Pruner(network, feed).at_price(1.0))
    cause = f"cannot be served along with the other required ones within {limits_in_words(problem)}"
    return UnservedError(where(missed).tolist(), f"{cause}. {cure}.")

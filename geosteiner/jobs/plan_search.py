"""Pose a plan as a graph problem, solve it, and say why each customer was left out."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from geosteiner.control import RunControl
from geosteiner.errors import InfeasibleError, NoPlanInTimeError, UnservedError, listing
from geosteiner.graph.arrays import NONE, Bools, Floats, floats, mask_of, nones, where
from geosteiner.inputs.spelling import quoted
from geosteiner.jobs.plan_options import PlanOptions
from geosteiner.jobs.site import Site
from geosteiner.routes.linework import components
from geosteiner.routes.ways import Routes
from geosteiner.steiner.limits.reach import within_reach
from geosteiner.steiner.problem import Problem, variant
from geosteiner.steiner.solution import Solution, priced
from geosteiner.steiner.solve import solve

_SHARE_WITHOUT_BUDGET = 0.1  # of the time, for the plan that tells over_budget from unprofitable
_SHARE_FOR_EVERYONE = 0.7  # of the time, where it may turn out that not all can be served
_NAME_FIELDS = ("name", "address", "id")
_CURES = {
    "island": "gaps or forbidden ground cut off every way there. geosteiner check shows where",
    "too_far": "no street is within --max-drop. Raise it, or add a street",
    "no_geometry": "there is no usable geometry. Mend it, or clear the --required field",
}


@dataclass(frozen=True)
class Search:
    problem: Problem
    solution: Solution
    reason: NDArray[np.object_]  # by customer: why it would be left out, whether it is or not


def prizes(site: Site, options: PlanOptions) -> Floats:
    """By customer. A budget without prizes buys demand."""
    if site.prize is not None:
        return site.prize
    return site.demand if options.goal == "demand" else np.zeros(len(site.demand))


def search(site: Site, routes: Routes, options: PlanOptions, control: RunControl) -> Search:
    vertex = routes.stops.vertex
    _refuse_unreachable(site, routes)
    problem = _posed(site, routes, options)
    in_reach = np.ones(problem.vertex_count, bool)
    if (problem.max_hops, problem.max_length) != (None, None):
        in_reach = within_reach(problem)
    has_vertex = vertex != NONE
    reason = routes.stops.reason.copy()
    reason[has_vertex] = np.where(in_reach[vertex[has_vertex]], "unprofitable", "beyond_limit")
    if not has_vertex.any():
        nothing = priced(problem, nones(0), 0.0, lone_vertex=problem.root or 0)
        return Search(problem, nothing, reason)

    try:
        if options.goal == "everyone":
            reason[has_vertex] = "beyond_limit"
            customers = _by_vertex(routes, has_vertex) * in_reach
            return Search(*_serve_all(problem, customers, options, control), reason)
        if problem.budget is not None:
            wanted = _wanted_without_budget(problem, control)
            reason[(reason == "unprofitable") & wanted[vertex]] = "over_budget"
        return Search(problem, _solved(problem, options, control), reason)
    except UnservedError as error:
        rows = np.isin(vertex, error.vertices)
        rows = rows & site.required if (rows & site.required).any() else rows
        raise error.named("customer", "customers", _labels(site, rows)) from None


def _posed(site: Site, routes: Routes, options: PlanOptions) -> Problem:
    return variant(
        routes.graph,
        prize=_by_vertex(routes, prizes(site, options)),
        required=_by_vertex(routes, site.required) > 0,
        objective="revenue" if options.goal in ("revenue", "demand") else "profit",
        budget=options.budget,
        max_hops=options.max_hops,
        max_length=options.max_length,
    )


def _by_vertex(routes: Routes, amount: Floats | Bools) -> Floats:
    return floats(np.bincount(routes.stops.vertex + 1, amount, routes.graph.vertex_count + 1)[1:])


def _solved(problem: Problem, options: PlanOptions, control: RunControl) -> Solution:
    return solve(problem, control, options.method, iterations=options.iterations)


def _serve_all(
    problem: Problem, customers: Floats, options: PlanOptions, control: RunControl
) -> tuple[Problem, Solution]:
    """Connect the `customers` at each vertex: all of them, or else as many as possible."""
    everyone = variant(problem, required=problem.required | (customers > 0))
    if problem.max_hops is None or problem.max_length is None:
        return everyone, _solved(everyone, options, control)
    try:
        return everyone, _solved(everyone, options, control.share(_SHARE_FOR_EVERYONE, speaks=True))
    except (InfeasibleError, NoPlanInTimeError):
        pass
    # One customer outweighs any tree. The gap is 0 as a share of such prizes would hide real money.
    most = variant(problem, prize=customers * (problem.cost.sum() + 1))
    solution = _solved(most, options, control.share(gap=0.0))
    forgone = solution.objective - solution.cost
    bound = None if solution.bound is None else max(0.0, solution.bound - forgone)
    return most, replace(solution, revenue=0.0, objective=solution.cost, bound=bound)


def _wanted_without_budget(problem: Problem, control: RunControl) -> Bools:
    """The vertices of a good plan that may cost anything."""
    if problem.objective == "revenue":
        return problem.prize > 0
    try:
        plan = solve(
            variant(problem, budget=None), control.share(_SHARE_WITHOUT_BUDGET), "heuristic"
        )
    except NoPlanInTimeError:
        return problem.prize > 0
    return mask_of(plan.vertices, problem.vertex_count)


def _refuse_unreachable(site: Site, routes: Routes) -> None:
    faults = []
    for reason, cure in _CURES.items():
        rows = site.required & (routes.stops.reason == reason)
        if rows.any():
            noun = "customer" if rows.sum() == 1 else "customers"
            names = listing(_labels(site, rows))
            faults.append(f"required {noun} {names} cannot be served ({reason}): {cure}.")
    if faults:
        raise InfeasibleError("\n".join(faults))
    graph = routes.graph
    if graph.root is None and site.required.sum() > 1:
        piece = components(graph.vertex_count, graph.tail, graph.head)[routes.stops.vertex]
        apart = site.required & (piece != np.bincount(piece[site.required]).argmax())
        if apart.any():
            raise InfeasibleError(
                f"nothing joins these required customers to the other required ones: "
                f"{listing(_labels(site, apart))}. Close the gaps that geosteiner check shows, or "
                "give each part a --source."
            )


def _labels(site: Site, rows: Bools) -> list[str]:
    """Customers as the user knows them: by row, and by name if a field seems to hold one."""
    customers = site.customers
    assert customers is not None
    places = [customers.row_name(row) for row in where(rows)]
    found = (customers.find(field) for field in _NAME_FIELDS)
    column = next((column for column in found if column is not None), None)
    if column is None:
        return places
    names = column[rows].astype("string").fillna("")
    return [
        f"{quoted(name)} ({place})" if name else place
        for name, place in zip(names, places, strict=True)
    ]

"""The summary of a plan, and the findings that explain its outcome."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from geosteiner.graph.arrays import NONE, where
from geosteiner.inputs.findings import Findings
from geosteiner.outputs.plan import LEFT_OUT, Plan
from geosteiner.steiner.solution import Solution


def plan_summary(plan: Plan, solution: Solution, goal: str, *, proved: bool) -> dict[str, Any]:
    """Money is summed from the lines as drawn. If `proved`, the graph's bound holds for them."""
    network, connected = plan.network, plan.connected
    prize = np.zeros(len(connected)) if plan.prize is None else plan.prize
    cost, revenue = float(network.cost.sum()), float(prize[connected].sum())
    maximise = goal in ("revenue", "demand")
    forgone = float(prize[~connected & (plan.stops.vertex != NONE)].sum())
    objective = revenue if maximise else cost + forgone
    bound = solution.bound if proved else None
    if bound is not None:  # another order of summing may have carried it a hair past
        bound = max(bound, objective) if maximise else min(bound, objective)
    proof = replace(solution, objective=objective, bound=bound)
    reached_no_proof = solution.stop_reason == "gap" and not proved
    profit = revenue - cost
    demand_passed = float(plan.demand[plan.prospects.passed].sum())
    demand_connected = float(plan.demand[connected].sum())
    return {
        "status": proof.status,
        "stop_reason": "finished" if reached_no_proof else solution.stop_reason,
        "goal": goal,
        "objective": objective,
        "bound": bound,
        "gap": proof.gap,
        "cost": cost,
        "revenue": revenue,
        "profit": profit,
        "profit_bound": None if bound is None or goal != "profit" else profit + (objective - bound),
        "length_m": float(network.length.sum()),
        "longest_path_m": float(network.served.distance[connected].max(initial=0)),
        "customers_connected": int(connected.sum()),
        "customers_total": len(connected),
        **{f"customers_{reason}": int((plan.reason == reason).sum()) for reason in LEFT_OUT},
        "demand_passed": demand_passed,
        "demand_connected": demand_connected,
        "demand_total": float(plan.demand.sum()),
        "cost_per_passed": cost / demand_passed if demand_passed else None,
        "cost_per_connected": cost / demand_connected if demand_connected else None,
    }


def explain_outcome(plan: Plan, findings: Findings, *, rooted: bool) -> None:
    beyond = where(plan.reason == "beyond_limit")
    if len(beyond):
        nearest = beyond[np.argsort(plan.prospects.break_even[beyond])[0]]
        findings.add(
            "beyond_limit",
            "warning",
            f"Customers that cannot be served within --max-hops and --max-length: {len(beyond):,}. "
            "This is the one nearest to the plan. The customers layer marks them all.",
            shapely.Point(plan.stops.point[nearest]),
            customers=len(beyond),
        )
    if not len(plan.network) and not (rooted and plan.connected.any()):
        _explain_nothing(plan, findings)


def explain_phases(plan: Plan, money: Sequence[float], findings: Findings) -> None:
    assert plan.phase is not None
    idle = np.setdiff1d(np.arange(1, plan.phase.max(initial=0)), plan.phase)
    messages = [
        f"Phase {phase} builds nothing: no part of the plan that costs at most "
        f"{money[phase - 1]:,.0f} was found to pay. Give it more in --phases."
        for phase in idle
    ]
    findings.add("empty_phase", "warning", messages)


def _explain_nothing(plan: Plan, findings: Findings) -> None:
    if plan.connected.any():
        cause = (
            "the best free-standing plan serves one place alone, which needs no line. "
            "Give --source or --existing."
        )
    elif (plan.reason == "over_budget").any():
        cause = "the budget buys no part that pays. Raise --budget."
    elif plan.prize is not None and (plan.reason == "unprofitable").any():
        cause = "no group of customers was found to earn what its lines cost."
    else:
        cause = "no customer can be served."
    message, spot = f"Nothing is built, as {cause}", None
    shortfall = plan.prospects.break_even - (np.nan if plan.prize is None else plan.prize)
    hopeful = where(~np.isnan(shortfall) & (plan.reason != "beyond_limit"))
    if len(hopeful) and plan.prize is not None and not plan.connected.any():
        row = hopeful[shortfall[hopeful].argmin()]
        spot = shapely.Point(plan.stops.point[row])
        message += (
            f" The best single customer is this one: it earns {plan.prize[row]:,.2f} and costs "
            f"{plan.prospects.break_even[row]:,.2f} to connect."
        )
    findings.add("nothing_built", "warning", message, spot)

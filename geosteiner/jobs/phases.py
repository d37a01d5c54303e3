"""Split a plan into phases that nest, the most rewarding first."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from geosteiner.control import RunControl
from geosteiner.graph.arrays import Bools, Floats, Ints, floats, ints, mask_of, where
from geosteiner.graph.trees import downstream_total
from geosteiner.routes.drawing import Network
from geosteiner.steiner.problem import LIMIT_TOLERANCE, Objective, Problem
from geosteiner.steiner.solve import solve


def phase_lines(
    network: Network,
    prize: Floats,
    money: Sequence[float],
    objective: Objective,
    control: RunControl,
) -> Ints:
    """The phase of each line, from 1. What the `money` leaves over gets the number after the last.

    Each phase is the best use of its own money on the lines not yet built: a budget problem on the
    plan's tree, with all that is built shrunk into the root. Money is not carried forward.
    """
    phase = np.full(len(network), len(money) + 1, np.int32)
    prize_at_end = network.at_ends(prize)[1:]
    for number, budget in enumerate(money, start=1):
        left = where(phase > len(money))
        if network.cost[left].sum() <= budget * (1 + LIMIT_TOLERANCE):
            phase[left] = number
            break
        share = control.share(1 / (len(money) - number + 1))
        chosen = _best_part(network, left, prize_at_end, budget, objective, share)
        phase[chosen] = number
    return phase


def _best_part(
    network: Network,
    left: Ints,
    prize_at_end: Floats,
    budget: float,
    objective: Objective,
    control: RunControl,
) -> Bools:
    far_end = ints(np.arange(1, len(left) + 1))
    vertex = np.zeros(len(network) + 1, np.int32)  # by vertex of the network's tree
    vertex[left + 1] = far_end
    problem = Problem(
        len(left) + 1,
        vertex[network.parent[left] + 1],
        far_end,
        network.cost[left],
        prize=np.r_[0.0, prize_at_end[left]],
        root=0,
        objective=objective,
        budget=budget,
    )
    chosen = mask_of(left[solve(problem, control).edges], len(network))
    earned = downstream_total(network.tree, floats(np.r_[0.0, prize_at_end * chosen]))[1:]
    return chosen & (earned > 0)

"""A part that runs out of its share of the time gets the time that the rest has left over."""

import numpy as np
import pytest

from geosteiner.control import RunControl
from geosteiner.steiner import parts
from geosteiner.steiner.problem import Problem
from geosteiner.steiner.solve import solve
from tests.steiner.brute_force import grid_problem


def two_towns(seed):
    """Two grids, with one bridge between them."""
    one, other = grid_problem(30, seed), grid_problem(24, seed + 100)
    shift = one.vertex_count
    return Problem(
        shift + other.vertex_count,
        np.concatenate([one.tail, other.tail + shift, [shift - 1]]),
        np.concatenate([one.head, other.head + shift, [shift]]),
        np.concatenate([one.cost, other.cost, [10]]),
        prize=np.concatenate([one.prize, other.prize]),
        root=0,
    )


@pytest.mark.parametrize("seed", [0, 1])
def test_a_part_with_no_time_is_resumed_and_proved(monkeypatch, seed):
    problem = two_towns(seed)
    best = solve(problem, RunControl())
    monkeypatch.setattr(parts, "_MOST_TIME", 0.0)
    solution = solve(problem, RunControl(time_limit=3600))
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(best.objective, rel=1e-9)

import pytest

from geosteiner.control import RunControl
from geosteiner.errors import UnservedError
from geosteiner.steiner.limits import ascent, exact
from geosteiner.steiner.limits.contest import Contest
from geosteiner.steiner.limits.trim import trimmed
from tests.steiner.limits.every_tree import best_tree, limited_problem

MIXES = [
    ("budget",),
    ("max_hops",),
    ("max_length",),
    ("budget", "max_hops"),
    ("max_hops", "max_length"),
    ("budget", "max_hops", "max_length"),
]


@pytest.mark.parametrize("quick_arcs", [0, 99], ids=["first-order", "simplex"])
@pytest.mark.parametrize("is_layered", [False, True])
@pytest.mark.parametrize("limits", MIXES)
def test_the_models_alone_find_and_prove_the_optimum(monkeypatch, limits, is_layered, quick_arcs):
    """Local search solves graphs this small by itself, and would hide a cut that is false."""
    monkeypatch.setattr(exact, "_layers_pay", lambda *_: is_layered)
    monkeypatch.setattr(ascent, "polish", lambda contest, feed: None)
    monkeypatch.setattr(exact, "_QUICK_ARCS", quick_arcs)
    for seed in range(100, 124):
        problem = limited_problem(seed, limits, ["profit", "revenue"][seed % 2])
        best = best_tree(problem)
        try:
            part = trimmed(problem)
        except UnservedError:
            assert best is None, seed
            continue
        contest = Contest(part.problem, RunControl(), part.forgone)
        exact.close_gap(contest, anneal=lambda: None)
        assert contest.is_closed, seed
        if best is None:
            assert contest.feed is None, seed
        else:
            loss = best[0] if seed % 2 == 0 else problem.prize.sum() - best[0]
            noise = 1e-9 * problem.prize.sum()
            assert contest.loss + part.forgone == pytest.approx(loss, abs=noise), seed

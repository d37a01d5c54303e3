"""Budget, hop and length limits in a plan, and what is said of those left out."""

import pytest

import geosteiner
from geosteiner.errors import InfeasibleError, InputError
from tests.maps import lines, points

ROAD = lines([(-600, 0), (600, 0)])


def plan(**options):
    return geosteiner.plan(**{"streets": ROAD, "source": points((0, 0))} | options)


def reasons(result):
    return result.customers["reason"].fillna("").tolist()


def test_each_limit_gives_its_own_reason():
    homes = points((100, 0), (-200, 0), (50, 200), (550, 0), worth=[400, 400, 20, 900])
    result = plan(customers=homes, prize="worth", budget=250, max_length=500)
    assert reasons(result) == ["", "over_budget", "unprofitable", "beyond_limit"]
    assert result.summary["objective"] == pytest.approx(100 + 400 + 20 + 900)
    assert result.issues.query("code == 'beyond_limit'")["severity"].tolist() == ["warning"]


def test_one_who_would_pay_on_this_plan_is_not_called_unprofitable():
    """With more money the plan goes round by the north, and no longer passes the last home."""
    streets = lines([(0, 0), (500, 0)], [(0, 0), (0, 100), (500, 100), (500, 0)])
    homes = points((500, 0), (250, 100), (250, -60), worth=[2000, 1000, 100])
    job = {"streets": streets, "customers": homes, "prize": "worth"}
    assert reasons(plan(**job)) == ["", "", "unprofitable"]
    assert reasons(plan(**job, budget=510)) == ["", "over_budget", "over_budget"]


def test_a_budget_without_prizes_buys_the_most_demand():
    result = plan(customers=points((100, 0), (-300, 0), kw=[2, 5]), demand="kw", budget=350)
    assert reasons(result) == ["over_budget", ""]
    assert (result.summary["objective"], result.summary["profit_bound"]) == (5, None)


def test_distance_starts_at_zero_on_a_piece_that_no_source_reaches():
    ducts = lines([(0, 0), (200, 0)], [(-500, 0), (-400, 0)])
    result = plan(customers=points((250, 0), (-550, 0)), existing=ducts)
    assert result.customers["distance_m"].tolist() == pytest.approx([250, 50])
    assert "existing_unfed" in result.issues["code"].tolist()


def test_a_length_limit_takes_the_dearer_tie_in_that_is_nearer_the_source():
    """Shrinking the root must keep both edges, not just the cheaper."""
    duct = lines([(0, 0), (0, 300), (400, 300), (400, 0)])
    job = {"customers": points((350, 0)), "existing": duct, "max_drop": 5}
    assert plan(**job).summary["cost"] == pytest.approx(50)
    assert plan(**job, max_length=900).summary["cost"] == pytest.approx(350)


def test_as_many_as_possible_are_served_where_two_limits_conflict():
    """The fork at x = 400 is 4 hops and 400 m away by the main road, or 1 and 700 m by the bypass.

    The far home needs the first and the two up the side road need the second.
    """
    stubs = [[(x, 0), (x, -9)] for x in (100, 200, 300)] + [
        [(400, y), (409, y)] for y in (-30, -60)
    ]
    roads = [(0, 0), (900, 0)], [(0, 0), (0, 150), (400, 150), (400, -100)]
    homes = points((900, 0), (400, -90), (400, -100))
    result = plan(streets=lines(*roads, *stubs), customers=homes, max_hops=5, max_length=1000)
    assert reasons(result) == ["beyond_limit", "", ""]
    assert (result.summary["objective"], result.summary["status"]) == (
        pytest.approx(800),
        "optimal",
    )


@pytest.mark.parametrize(
    ("spot", "limit", "words"),
    [
        ((500, 0), {"max_length": 99}, "--max-length"),
        ((500, 0), {"budget": 9}, "--budget"),
        ((0, 900), {}, "--max-drop"),
    ],
)
def test_a_required_customer_that_cannot_be_served_is_named(spot, limit, words):
    homes = points((5, 0), spot, name=["Shop", "Clinic"], must=[0, 1])
    with pytest.raises(InfeasibleError, match=f"Clinic.*{words}"):
        plan(customers=homes, prize=1, required="must", **limit)


def test_required_customers_on_separate_islands_make_no_free_standing_plan():
    streets = lines([(0, 0), (90, 0)], [(0, 900), (90, 900)])
    homes = points((5, 905), (5, 5), (50, 5), name=["Clinic", "Shop", "School"], must=[1, 1, 1])
    with pytest.raises(InfeasibleError, match=r'ones: "Clinic" \(feature 1\)\. '):
        plan(streets=streets, customers=homes, source=None, prize=1, required="must")


def test_a_hop_limit_needs_streets():
    with pytest.raises(InputError, match="--streets"):
        plan(customers=points((5, 5)), streets=None, max_hops=3)


@pytest.mark.parametrize("limit", ["max_hops", "max_length"])
def test_a_limit_on_paths_needs_a_root(limit):
    with pytest.raises(InputError, match="--source"):
        plan(customers=points((5, 5)), source=None, **{limit: 3})


@pytest.mark.parametrize(
    ("method", "options"), [("nrbi", {"max_hops": 2}), ("tabu", {"budget": 500, "iterations": 50})]
)
def test_published_methods_work_on_streets(method, options):
    result = plan(customers=points((100, 10), (-200, 10)), method=method, **options)
    assert (reasons(result), result.summary["cost"]) == (["", ""], pytest.approx(320))

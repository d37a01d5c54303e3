"""`check` shows where the streets are broken, the worst first."""

import pytest
import shapely

import geosteiner
from tests.maps import ORIGIN, lines, points

STREETS = lines(
    [(0, 0), (900, 0)],
    [(100, 2), (100, 900)],  # stops 2 m short
    [(500, 40), (500, 900)],  # stops 40 m short
    [(800, -900), (800, 900)],  # a bridge
    [(300, -0.2), (300, -90)],  # near enough to snap
    bridge=[None, None, None, "yes", None],
)
HOMES = points(*[(505, 800)] * 3, (105, 800), (105, 700), (805, 800), (200, 5), (3000, 0))


def check(**options):
    job = {"streets": STREETS, "customers": HOMES, "source": points((0, 0))}
    return geosteiner.check(**job | options)


def found(result, code):
    issues = result.issues[result.issues["code"] == code]
    spots = (shapely.get_coordinates(issues.geometry) - ORIGIN).round(3).tolist()
    return list(zip(issues["customers"], spots, strict=True))


def test_islands_are_ranked_each_with_the_gap_that_would_join_it():
    """Other tools say that the streets are disconnected, and not where."""
    result = check()
    assert [customers for customers, _ in found(result, "island")] == [3, 2, 1]
    assert found(result, "island_gap") == [(3, [500, 20]), (2, [100, 1]), (1, [800, 0])]


def test_near_misses_crossings_and_repairs_are_all_on_the_map():
    result = check()
    assert found(result, "near_miss") == [(2, [100, 2])]
    assert found(result, "unjoined_crossing") == [(1, [800, 0])]
    assert found(result, "snapped") == [(0, [300, -0.2])]
    assert found(result, "customer_too_far") == [(1, [3000, 0])]
    assert result.summary["customers_reachable"] == 1


def test_streets_are_named_as_an_attribute_table_shows_them():
    """Counted from 0, a number would send the planner to the wrong street."""
    issues = check(streets=STREETS.assign(Name=["High Street", None, "", None, None])).issues
    (message,) = issues.query("code == 'near_miss'")["message"]
    assert message.startswith("Street 2 ends 2.00 m short of street 1 (High Street).")


def test_the_cure_that_a_near_miss_names_works():
    (message,) = check().issues.query("code == 'near_miss'")["message"]
    snap = float(message.split("--snap ")[1].rstrip("."))
    assert check(snap=snap).summary["customers_reachable"] == 3


def test_a_required_customer_out_of_reach_is_an_error_but_no_failure():
    result = check(customers=HOMES.assign(must=[0] * 7 + [1]), required="must")
    assert result.issues[["code", "severity"]].iloc[0].tolist() == ["required_unserved", "error"]


def test_streets_alone_are_checked_against_their_longest_piece():
    summary = check(customers=None, source=None).summary
    assert (summary["islands"], summary["reachable_length_m"]) == (3, pytest.approx(1800))

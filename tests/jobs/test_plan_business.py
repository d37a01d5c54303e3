"""What a planner hands over: money, materials, the load on the existing network, and phases."""

from pathlib import Path

import pytest

import geosteiner
from tests.maps import lines, points

ROADS = lines([(0, 0), (600, 0)], [(0, 0), (-600, 0)], highway=["primary", "track"])
SAMPLES = Path(__file__).parents[2] / "sample_data"


def plan(**options):
    return geosteiner.plan(**{"streets": ROADS, "source": points((0, 0))} | options)


def test_homes_passed_and_what_the_others_would_take():
    """The second needs only its drop. The third needs 200 m of street too."""
    homes = points((300, 10), (100, 90), (500, 40), flats=[20, 2, 1])
    result = plan(customers=homes, demand="flats", prize_per_demand=30)
    assert result.customers["prize"].tolist() == [600, 60, 30]
    assert result.customers["break_even"].fillna(-1).tolist() == pytest.approx([-1, 90, 240])
    summary = result.summary
    assert (summary["demand_connected"], summary["demand_passed"]) == (20, 22)
    assert (summary["cost_per_connected"], summary["cost_per_passed"]) == pytest.approx(
        (15.5, 310 / 22)
    )


def test_sizes_follow_the_load_and_an_overload_is_flagged(tmp_path):
    (tmp_path / "cables.csv").write_text("size,capacity,cost_per_m\nthin,4,1\nthick,10,3\n")
    homes = points((100, 0), (200, 0), (300, 0), flats=[9, 6, 4])
    result = plan(customers=homes, demand="flats", catalogue=tmp_path / "cables.csv")
    assert result.network["size"].tolist() == ["2 × thick", "thick", "thin"]
    assert (result.summary["cost"], result.summary["catalogue_cost"]) == pytest.approx((300, 1000))
    assert result.issues.query("code == 'over_capacity'")["customers"].tolist() == [3]


def test_materials_keep_lines_that_have_no_street_class():
    materials = plan(customers=points((100, 10), (-250, 20))).materials.fillna({"street_class": ""})
    rows = materials[["kind", "street_class", "length_m"]].round(6).to_numpy().tolist()
    assert rows == [["drop", "", 30], ["street", "primary", 100], ["street", "track", 250]]


def test_the_existing_network_shows_the_load_on_the_way_to_the_source():
    ducts = lines([(0, 0), (400, 0)], [(-500, 0), (-400, 0)], owner=["ours", "leased"])
    homes = points((100, 10), (300, 0), (-550, 0), flats=[1, 4, 2])
    existing = plan(customers=homes, existing=ducts, demand="flats").existing.fillna({"demand": -1})
    rows = existing[["owner", "length_m", "demand"]].round(6).to_numpy().tolist()
    assert sorted(rows) == [
        ["leased", 100, -1],
        ["ours", 100, 0],
        ["ours", 100, 5],
        ["ours", 200, 4],
    ]


def test_phases_take_the_most_profitable_first_and_the_rest_last():
    homes = points((100, 0), (200, 0), (-150, 0), (-500, 0), worth=[150, 900, 300, 400])
    result = plan(customers=homes, prize="worth", phases=[200, 160])
    assert result.customers["phase"].tolist() == [1, 1, 2, 3]
    assert result.phases["cost"].tolist() == pytest.approx([200, 150, 350])


def test_a_phase_that_can_buy_nothing_says_so():
    result = plan(customers=points((300, 0)), phases=[100, 400])
    assert result.network["phase"].tolist() == [2]
    assert "empty_phase" in result.issues["code"].tolist()


def test_the_sample_phases_nest_and_its_materials_add_up():
    result = geosteiner.run(SAMPLES / "kotka_budget.toml", method="heuristic", gap=0.02)
    network = result.network.set_index("id")
    fed = network[network["parent"].notna()]
    assert (network["phase"][fed["parent"]].to_numpy() <= fed["phase"].to_numpy()).all()
    assert network.groupby("phase")["cost"].sum()[[1, 2]].between(80_000, 100_000).all()
    for column in "length_m", "cost", "catalogue_cost":
        assert result.materials[column].sum() == pytest.approx(result.summary[column])
    tie_ins = result.nodes.query("kind == 'tie_in'")
    assert tie_ins["demand"].sum() == result.summary["demand_connected"]

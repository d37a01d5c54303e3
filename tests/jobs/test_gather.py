import math
from pathlib import Path

import geopandas as gpd
import pytest
import shapely

import geosteiner
from tests.maps import frame, points

SINK = points((0, 0))


def test_layers_follow_the_flow():
    """One row for each input row, even for one on the sink, a twin, or one with no place."""
    wells = points((0, 0), (400, 0), (400, 0), None, (900, 0), rate=[5, 1, 4, 8, 4])
    result = geosteiner.gather(producers=wells, sink=SINK, flow="rate", fixed_cost_per_m=10)
    assert result.network["flow"].tolist() == [9, 4]
    assert result.network["cost"].tolist() == pytest.approx([400 * 13, 500 * 12])
    assert result.producers["connected"].tolist() == [True, True, True, False, True]
    assert result.producers["distance_m"].dropna().tolist() == pytest.approx([0, 400, 400, 900])
    assert result.materials["cost"].sum() == pytest.approx(result.summary["cost"])
    assert result.summary["star_cost"] == pytest.approx(400 * 11 + 400 * 12 + 900 * 12)


def test_a_producer_with_no_flow_gets_a_short_line():
    """Its line is free under the formula, so nothing else keeps it from wandering."""
    wells = points((1000, 0), (500, 80), rate=[1, 0])
    result = geosteiner.gather(producers=wells, sink=SINK, flow="rate")
    assert result.summary["length_m"] == pytest.approx(1080, abs=0.5)


def test_everyone_on_the_sink_needs_no_line(tmp_path):
    result = geosteiner.gather(producers=points((0, 0)), sink=SINK, output=tmp_path / "none.gpkg")
    assert result.network.empty
    assert result.summary["cost"] == 0


def test_too_much_flow_takes_parallel_pipes(tmp_path):
    (sizes := tmp_path / "sizes.csv").write_text("size,capacity,cost_per_m\nS,2,5\nL,4,8\n")
    wells = points((100, 0), (300, 0), rate=[8, 1])
    result = geosteiner.gather(producers=wells, sink=SINK, flow="rate", catalogue=sizes)
    assert result.summary["cost"] == pytest.approx(100 * 2 * 8 + 300 * 5)
    assert sorted(result.network["size"]) == ["2 × L", "S"]
    assert result.issues["code"].tolist() == ["over_capacity"]


def test_the_least_limit_that_is_named_can_be_met():
    wells = points((100, 100), (20, 90), name=["far", "near"])
    with pytest.raises(geosteiner.InfeasibleError, match=r'141\.43 m.*"far"'):
        geosteiner.gather(producers=wells, sink=SINK, max_length=120)
    result = geosteiner.gather(producers=wells, sink=SINK, max_length=141.43)
    assert result.summary["cost"] < result.summary["star_cost"]


def test_there_is_one_sink():
    with pytest.raises(geosteiner.InputError, match="2 points"):
        geosteiner.gather(producers=points((5, 5)), sink=points((0, 0), (9, 0)))


def test_multipoints_are_taken():
    wells = frame([shapely.MultiPoint([(30, 40)]), shapely.MultiPoint([(-60, -80), (1, 1)])])
    result = geosteiner.gather(producers=wells, sink=SINK)
    assert result.summary["cost"] == pytest.approx(150)
    assert result.issues["code"].tolist() == ["several_points"]


def test_the_sample_runs_and_keeps_out_of_its_reserve():
    """The quick method is enough to show that the files and the scenario fit together."""
    folder = Path(__file__).parents[2] / "sample_data"
    result = geosteiner.run(folder / "wells.toml", method="penalty")
    reserve = gpd.read_file(folder / "wells.gpkg", layer="reserve").geometry[0]
    assert not result.network.intersects(reserve).any()
    assert math.isclose(result.summary["flow"], result.producers["rate"].sum())

"""A result is written whole or not at all, and no file is harmed by it."""

import contextlib
import datetime
import sqlite3
import subprocess
import sys
import tempfile
from pathlib import Path

import geopandas as gpd
import networkx as nx
import pandas as pd
import pyogrio
import pytest

import geosteiner
from geosteiner import InputError
from geosteiner.outputs.frames import with_attributes
from tests.maps import CRS, lines, points

STORED = Path(__file__).parent / "format_1.gpkg"


def result_of(count, **layers):
    return geosteiner.Result({"nodes": points(*[(0, 0)] * count, id=range(count))} | layers, {})


@pytest.fixture
def earlier(tmp_path):
    (tmp_path / "out").mkdir()
    return result_of(1).to_file(tmp_path / "out/plan.gpkg")


@contextlib.contextmanager
def unharmed(path):
    before = path.read_bytes()
    yield
    assert path.read_bytes() == before


def sql(path, statement):
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement).fetchall()


def test_a_result_reads_back_as_it_was(scenario, tmp_path):
    result = geosteiner.run(scenario)
    again = geosteiner.read_result(result.to_file(tmp_path / "plan.gpkg"))
    assert (again.summary, again.options, again.command) == (result.summary, result.options, "plan")
    assert list(again.layers) == list(result.layers)
    assert again.network["parent"].equals(result.network["parent"])
    assert again.issues.empty
    assert sql(again.path, "PRAGMA user_version") == [(10200,)]


def test_a_stored_result_of_format_1_still_opens():
    """This file is never written again: users hold files like it."""
    result = geosteiner.read_result(STORED)
    assert result.summary["format_version"] == 1
    assert result.network["cost"].sum() == pytest.approx(result.summary["cost"]) == 970
    assert result.customers["connected"].tolist() == [True, True, False]
    assert result.options["prize"] == "worth"
    tree = result.to_networkx()
    assert nx.is_arborescence(tree)
    assert (tree.size("cost"), tree.nodes[-1]["x"]) == (970, 500_000)


def test_a_newer_format_or_another_file_is_refused(earlier, tmp_path):
    sql(earlier, "UPDATE summary SET format_version = 2")
    with pytest.raises(InputError, match="Upgrade"):
        geosteiner.read_result(earlier)
    points((0, 0)).to_file(tmp_path / "other.gpkg")
    with pytest.raises(InputError, match="not a result"):
        geosteiner.read_result(tmp_path / "other.gpkg")


def test_any_column_of_the_user_s_survives(tmp_path):
    """A repeated `fid` has silently cost other tools rows."""
    odd = "x\"; DROP TABLE nodes; --'"
    theirs = pd.DataFrame(
        {
            "FID": [7, 7],
            "Reason": ["a", "b"],
            "reason": ["c", None],
            "geom": [[1], {"a": 2}],
            odd: [1, "=1+1"],
            "day": [datetime.date(2020, 1, 2), None],
            "time": pd.to_datetime(["2020-01-02 03:04+02:00", None]),
            "large": [2**63 + 1, 1],
            "kind": pd.Categorical(["u", "v"]),
            "nothing": [None, None],
        }
    )
    layer = with_attributes({"reason": "ours"}, theirs, points((0, 0), None).geometry.array, CRS)
    path = geosteiner.Result({"customers": layer}, {}).to_file(tmp_path / "it's #1?!.gpkg")
    read = geosteiner.read_result(path).customers
    assert read.iloc[0].drop("nothing").astype(str).to_dict() == {
        "reason": "ours",
        "FID_input": "7",
        "Reason_input": "a",
        "reason_input_2": "c",
        "geom_input": "[1]",
        odd: "1",
        "day": "2020-01-02",
        "time": "2020-01-02 01:04:00+00:00",
        "large": str(2**63 + 1),
        "kind": "u",
        "geometry": "POINT (500000 6000000)",
    }
    assert read["nothing"].isna().tolist() == [True, True]


def test_overwriting_keeps_what_the_user_added_and_drops_what_is_stale(earlier):
    result_of(1, materials=pd.DataFrame({"cost": [1]})).to_file(earlier, overwrite=True)
    lines([(0, 0), (1, 1)], note=["mine"]).to_file(earlier, layer='my "notes"')
    sql(earlier, "CREATE TABLE qgis_projects AS SELECT 'mine' AS name")
    result_of(5).to_file(earlier, overwrite=True)
    names = set(pyogrio.list_layers(earlier)[:, 0]) - {"layer_styles", "qgis_projects"}
    assert names == {"nodes", "summary", 'my "notes"'}
    assert gpd.read_file(earlier, layer='my "notes"')["note"].tolist() == ["mine"]
    assert len(gpd.read_file(earlier, layer="nodes", bbox=(0, 0, 1e7, 1e7))) == 5
    assert sql(earlier, "SELECT name FROM qgis_projects") == [("mine",)]
    assert sql(earlier, "PRAGMA integrity_check") == [("ok",)]


def test_a_user_s_layer_with_a_name_of_ours_is_not_replaced(earlier):
    points((0, 0)).to_file(earlier, layer="Materials")
    with unharmed(earlier), pytest.warns(UserWarning, match="your Materials"):
        kept = result_of(2, materials=pd.DataFrame({"a": [1]})).to_file(earlier, overwrite=True)
    assert kept.name == "plan-2.gpkg"


def test_the_output_is_checked_before_anything_is_read(scenario, earlier, tmp_path):
    (tmp_path / "link.gpkg").symlink_to(scenario.parent / "town.gpkg")
    for output, overwrite, cause in [
        (earlier, False, "--overwrite"),
        (tmp_path / "link.gpkg", True, "never replaced"),
        (tmp_path / "nowhere/plan.gpkg", True, "no folder"),
        (tmp_path / "plan.shp", True, r"\.gpkg"),
    ]:
        with pytest.raises(InputError, match=cause):
            geosteiner.run(scenario, prize="no such field", output=output, overwrite=overwrite)
    with pytest.raises(InputError, match="an input"):
        geosteiner.run(scenario).to_file(tmp_path / "link.gpkg", overwrite=True)


def test_a_file_that_is_open_as_qgis_opens_it(scenario, earlier):
    """Before solving it is refused. After solving, the plan is kept under another name."""
    with contextlib.closing(sqlite3.connect(earlier)) as qgis:
        qgis.execute("PRAGMA journal_mode = WAL")
        qgis.execute("SELECT * FROM nodes").fetchall()
        with pytest.raises(InputError, match="open in another program"):
            geosteiner.run(scenario, output=earlier, overwrite=True)
        with pytest.warns(UserWarning, match="plan-2.gpkg"):
            kept = result_of(3).to_file(earlier, overwrite=True)
    assert [len(geosteiner.read_result(path).nodes) for path in (earlier, kept)] == [1, 3]


def test_a_swap_that_the_system_refuses_keeps_both(earlier, monkeypatch):
    """As Windows refuses it while any program has the file open."""
    replace = Path.replace

    def refusing(draft, target):
        if target == earlier.resolve():
            raise PermissionError(13, "Access is denied")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", refusing)
    with unharmed(earlier), pytest.warns(UserWarning, match="Access is denied"):
        kept = result_of(3).to_file(earlier, overwrite=True)
    assert len(geosteiner.read_result(kept).nodes) == 3


def test_rows_that_go_missing_are_noticed(earlier, monkeypatch):
    write = pyogrio.write_arrow
    monkeypatch.setattr(pyogrio, "write_arrow", lambda rows, *a, **k: write(rows[:2], *a, **k))
    with unharmed(earlier), pytest.raises(InputError, match="only 2 of 3 rows"):
        result_of(3).to_file(earlier, overwrite=True)


def test_a_full_disk_leaves_the_old_file_and_no_litter(earlier, monkeypatch):
    resource = pytest.importorskip("resource")
    monkeypatch.setattr(tempfile, "tempdir", str(earlier.parent))
    large, limits = result_of(20_000), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, limits[1]))
    try:
        with unharmed(earlier), pytest.raises(InputError, match="earlier file is unchanged"):
            large.to_file(earlier, overwrite=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert list(earlier.parent.iterdir()) == [earlier]


def test_a_kill_in_the_middle_of_writing_leaves_the_old_file(earlier):
    script = (
        "import os, sys, pyogrio, geosteiner; result = geosteiner.read_result(sys.argv[1]);"
        "write = pyogrio.write_arrow;"
        "pyogrio.write_arrow = lambda *a, **k: (write(*a, **k), os._exit(9));"
        "result.to_file(sys.argv[1], overwrite=True)"
    )
    with unharmed(earlier):
        assert subprocess.run([sys.executable, "-c", script, earlier]).returncode == 9

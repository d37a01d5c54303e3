"""The styles in a result. That QGIS draws them is tested in qgis_plugin/tests."""

import contextlib
import sqlite3
from xml.etree import ElementTree

import geopandas as gpd
import shapely

from geosteiner.outputs.result import Result


def result_with(kinds, demand):
    lines = [shapely.LineString([(0, row), (9, row)]) for row in range(len(kinds))]
    columns = {"kind": kinds, "demand": demand}
    return Result({"network": gpd.GeoDataFrame(columns, geometry=lines, crs=3067)}, {})


def query(path, sql):
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        return database.execute(sql).fetchall()


def test_the_legend_lists_what_is_there_and_widths_follow_the_largest_load(tmp_path):
    """Kinds that a plan lacks would crowd the legend, and a fixed scale would suit few plans."""
    path = result_with(["street", "drop"], [40.0, 2.0]).to_file(tmp_path / "plan.gpkg")
    ((qml,),) = query(path, "SELECT styleQML FROM layer_styles WHERE useAsDefault")
    style = ElementTree.fromstring(qml)
    assert [each.get("value") for each in style.iter("category")] == ["street", "drop"]
    assert style.find(".//Option[@name='expression']").get("value").endswith("/ 40)")


def test_a_plan_with_no_load_does_not_divide_by_it(tmp_path):
    """QGIS would draw nothing for a null width."""
    path = result_with(["street"], [0.0]).to_file(tmp_path / "plan.gpkg")
    assert "sqrt" not in query(path, "SELECT styleQML FROM layer_styles")[0][0]


def test_overwriting_keeps_the_users_own_style_as_the_default(tmp_path):
    """A style saved in QGIS is work, just as an added layer is."""
    path = result_with(["street"], [1.0]).to_file(tmp_path / "plan.gpkg")
    own = "INSERT INTO layer_styles (f_table_name, styleName, useAsDefault) VALUES"
    query(path, f"{own} ('network', 'mine', 1)")
    result_with(["link"], [1.0]).to_file(path, overwrite=True)
    rows = query(path, "SELECT styleName, useAsDefault FROM layer_styles ORDER BY 1")
    assert rows == [("geosteiner", 0), ("mine", 1)]

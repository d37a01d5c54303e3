"""The engine must get a layer as QGIS shows it, not as it is on disk."""

import pytest
from helpers import Log, rows, run, village
from osgeo import gdal, osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsField,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsRasterLayer,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QVariant

from qgis_plugin.headless import EAST, NORTH, feature, memory


@pytest.fixture
def values(project, tmp_path):
    """The village, with its homes in a file."""
    values = village()
    options, path = QgsVectorFileWriter.SaveVectorOptions(), str(tmp_path / "kodit ä.gpkg")
    QgsVectorFileWriter.writeAsVectorFormatV3(
        values["CUSTOMERS"], path, project.transformContext(), options
    )
    homes = project.addMapLayer(QgsVectorLayer(path, "Hämeen kodit"))
    return values | {"CUSTOMERS": homes, "PRIZE_FIELD": "worth"}


def prizes(values):
    return [prize for (prize,) in rows(run("plan", values)["OUTPUT"], "customers", "prize")]


def test_a_plain_file_is_read_in_place(values):
    """Then the result's stored options can repeat the run after QGIS has closed."""
    log = Log()
    assert run("plan", values, log)["PROFIT"] == pytest.approx(390)
    assert "kodit ä.gpkg" in log.command


def test_a_selection(values):
    """The file holds both homes."""
    values["CUSTOMERS"].selectByExpression("worth < 100")
    selected = QgsProcessingFeatureSourceDefinition(values["CUSTOMERS"].id(), True)
    assert prizes(values | {"CUSTOMERS": selected}) == [50]


def test_a_filter(values):
    """The file holds both homes."""
    values["CUSTOMERS"].setSubsetString("worth > 100")
    assert prizes(values) == [500]


def test_unsaved_edits_with_new_rows_last(values):
    """People try out a change before they save it."""
    homes = values["CUSTOMERS"]
    homes.startEditing()
    homes.changeAttributeValue(2, homes.fields().indexOf("worth"), 60)
    for worth in (70, 80):
        homes.addFeature(feature(homes, [(worth, 10)], None, worth))
    assert prizes(values) == [500, 60, 70, 80]
    homes.rollBack()


def test_a_virtual_field(values):
    """It exists only in the project."""
    values["CUSTOMERS"].addExpressionField("worth * 2", QgsField("twice", QVariant.Double))
    assert prizes(values | {"PRIZE_FIELD": "twice"}) == [1000, 100]


def test_an_assigned_crs(values):
    """With the file's own CRS, the homes would lie a thousand kilometres from the street."""
    for key in ("STREETS", "CUSTOMERS", "SOURCE"):
        values[key].setCrs(QgsCoordinateReferenceSystem("EPSG:25832"))
    results = run("plan", values)
    assert (results["CRS"], results["CUSTOMERS_CONNECTED"]) == ("EPSG:25832", 1)


def test_a_repeated_fid_and_clashing_names_lose_nothing(values):
    """Merged layers have them, and a GeoPackage allows neither."""
    homes = [([(x, 10)], 7, x, "a", "b", "c") for x in (100, 200, 250)]
    fields = "field=fid:integer&field=worth:double&field=geom:string&field=N:string&field=n:string"
    output = run("plan", values | {"CUSTOMERS": memory("Point", "Merged", homes, fields)})["OUTPUT"]
    assert rows(output, "customers", "prize, fid_input") == [(100, 7), (200, 7), (250, 7)]


def test_another_provider(values, project, tmp_path):
    """QGIS reads delimited text itself, with settings that the file does not hold."""
    (path := tmp_path / "homes.txt").write_text(f"a;b;worth\n{EAST + 100};{NORTH + 10};123\n")
    address = f"{path.as_uri()}?delimiter=;&xField=a&yField=b&crs=EPSG:3067"
    homes = project.addMapLayer(QgsVectorLayer(address, "text", "delimitedtext"))
    assert prizes(values | {"CUSTOMERS": homes}) == [123]


def test_a_clicked_source(values):
    """A click arrives in the map's CRS. From the street's far end, the best home costs 210."""
    clicked = {"SOURCE_POINT": f"{EAST + 300},{NORTH} [EPSG:3067]"}
    assert run("plan", values | clicked | {"SOURCE": None})["COST"] == pytest.approx(220, abs=0.01)
    with pytest.raises(QgsProcessingException, match="both as a layer and as a point"):
        run("plan", values | clicked)


def test_a_raster_with_an_assigned_crs(values, project, tmp_path):
    """The file's own CRS would put it nowhere near. Each cell triples the price."""
    raster = gdal.GetDriverByName("GTiff").Create(path := str(tmp_path / "cost.tif"), 50, 20)
    raster.SetGeoTransform((EAST - 100, 10, 0, NORTH + 100, 0, -10))
    raster.SetProjection(osr.GetUserInputAsWKT("EPSG:25832"))
    raster.GetRasterBand(1).Fill(3)
    del raster
    layer = project.addMapLayer(QgsRasterLayer(path, "Ground"))
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:3067"))
    assert run("plan", values | {"COST_RASTER": layer})["COST"] == pytest.approx(330)


def test_choices_lists_and_a_crs_reach_the_engine(values):
    """Each kind of parameter has a spelling of its own."""
    more = {"METHOD": "heuristic", "PHASES": "120,200", "CRS": "EPSG:32635", "MAX_HOPS": 3}
    (stored,) = rows(run("plan", values | more)["OUTPUT"], "summary", "options")[0]
    for text in ('"heuristic"', "[120.0, 200.0]", '"EPSG:32635"', '"max_hops": 3'):
        assert text in stored


def test_an_input_is_never_replaced_even_if_the_engine_sees_only_a_copy(values, tmp_path):
    """The engine's own guard cannot know where a copy came from."""
    values["CUSTOMERS"].setSubsetString("worth > 100")
    with pytest.raises(QgsProcessingException, match="holds the input “Hämeen kodit”"):
        run("plan", values | {"OUTPUT": str(tmp_path / "kodit ä.gpkg"), "OVERWRITE": True})


def test_an_earlier_result_is_replaced_only_on_request_and_once_closed(values, project, tmp_path):
    """Layers that are open would go on showing the old file's rows."""
    values["OUTPUT"] = str(tmp_path / "plan.gpkg")
    results = run("plan", values)
    with pytest.raises(QgsProcessingException, match="“Overwrite an earlier result”"):
        run("plan", values)
    shown = project.addMapLayer(QgsVectorLayer(results["NETWORK_LAYER"], "Last week"))
    with pytest.raises(QgsProcessingException, match="open in this project, as “Last week”"):
        run("plan", values | {"OVERWRITE": True})
    project.removeMapLayer(shown)
    assert run("plan", values | {"OVERWRITE": True, "COST_PER_M": 2})["COST"] == pytest.approx(220)


@pytest.mark.parametrize("in_a_file", [True, False])
def test_errors_name_the_dialogs_parameter_and_the_users_layer(values, in_a_file):
    """A flag, or the name of a copy, would mean nothing to someone at a dialog."""
    if not in_a_file:
        values |= village()
    with pytest.raises(QgsProcessingException) as raised:
        run("plan", values | {"PRIZE_FIELD": "wirth"})
    assert "layer “Hämeen kodit”" in str(raised.value)
    with pytest.raises(QgsProcessingException) as clash:
        run("plan", values | {"PRIZE_PER_DEMAND": 5})
    assert "“Prize” and “Prize per unit of demand”" in str(clash.value)
    for sign in ("--", ".gpkg", "Traceback"):
        assert sign not in str(raised.value) + str(clash.value)

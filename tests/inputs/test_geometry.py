"""Faulty geometries and positions are mended or set aside, always with a finding and a row."""

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely
from pytest import approx  # noqa: PT013

from geosteiner import InputError
from geosteiner.inputs.crs import crs_name
from tests.inputs.reading import HOMES, STREET, read, read_together
from tests.maps import frame


def in_degrees(*shapes):
    return gpd.GeoDataFrame(geometry=list(shapes), crs=4326)


def swap(layer, rows=slice(None)):
    layer = layer.to_crs(4326)
    layer.loc[rows, "geometry"] = layer.geometry[rows].transform(lambda xy: xy[:, ::-1])
    return layer


def test_every_faulty_customer_keeps_its_row():
    wkt = [
        "POINT Z (1 1 9)",
        "POINT EMPTY",
        "POLYGON ((0 0, 9 9, 9 0, 0 9, 0 0))",
        "POLYGON ((5 5, 6 6, 7 7, 5 5))",
        "MULTIPOINT (1 2, 3 4)",
        "GEOMETRYCOLLECTION (LINESTRING (0 0, 1 1), GEOMETRYCOLLECTION (POINT (4 4)))",
        "LINESTRING (0 0, 5 5)",
        "POINT (inf 3)",
        None,
    ]
    given = frame(shapely.from_wkt(wkt))
    before = given.geometry.to_wkb()
    layer, codes = read(given)
    assert shapely.get_dimensions(layer.geometry).tolist() == [0, -1, 2, 0, 0, 0, -1, -1, -1]
    assert not shapely.has_z(layer.geometry).any()
    assert shapely.area(layer.geometry[2]) == approx(40.5)
    assert sorted(codes) == [
        *["invalid_geometry"] * 2,
        "mixed_geometry",
        *["no_geometry"] * 3,
        "wrong_geometry",
    ]
    assert given.geometry.to_wkb().equals(before), "the caller's frame was changed"


def test_repeated_rows_are_reported_and_kept():
    layer, codes = read(HOMES.iloc[[0, 1, 0, 1]].assign(name=["a", "b", "a", "c"]))
    assert (len(layer), codes) == (4, ["repeated_feature"])


@pytest.mark.parametrize("layer", [HOMES[:0], HOMES.set_geometry([None] * 3), STREET])
def test_a_layer_with_nothing_to_use_is_refused(layer):
    with pytest.raises(InputError, match=r"--customers.*points or polygons"):
        read(layer)


@pytest.mark.parametrize("crs", [3857, 4326, 2263, 32631])
def test_a_crs_that_is_not_true_in_metres_is_not_measured_in(crs):
    """Web Mercator's lengths, here 70% too long, have gone into real bills."""
    streets, *_ = read_together(STREET.to_crs(crs), HOMES)
    assert shapely.length(streets.geometry) == approx([1000], rel=0.002)
    with pytest.raises(InputError, match="--crs"):
        read_together(STREET, HOMES, f"EPSG:{crs}")


def test_web_mercator_is_not_trusted_even_on_the_equator():
    street = in_degrees(shapely.LineString([(30, 0), (30, 0.01)])).to_crs(3857)
    streets, *_ = read_together(street, in_degrees(shapely.Point(30, 0)))
    assert crs_name(streets.crs) == "EPSG:32636"


def test_a_true_crs_is_kept():
    assert crs_name(read_together(STREET.to_crs(25833), HOMES)[0].crs) == "EPSG:25833"


@pytest.mark.parametrize(
    "path",
    [
        [(179.99, -16.8), (-179.99, -16.8)],
        [(17.9, 54), (18.1, 54)],
        [(7.9, 5), (16.1, 5)],
        [(0, 89), (90, 89)],
    ],
)
def test_lengths_are_true_across_the_antimeridian_zones_and_the_pole(path):
    line = shapely.LineString(path)
    streets, _, issues = read_together(in_degrees(line), in_degrees(shapely.Point(path[1])))
    true = pyproj.Geod(ellps="WGS84").geometry_length(line)
    assert shapely.length(streets.geometry) == approx([true], rel=0.002)
    assert issues.empty
    assert pyproj.CRS(crs_name(streets.crs)) == streets.crs


@pytest.mark.parametrize("rows", [slice(None), [1]])
def test_swapped_longitude_and_latitude_are_put_right(rows):
    _, homes, issues = read_together(STREET, swap(HOMES, rows))
    assert (shapely.distance(homes.geometry, HOMES.geometry.array) < 0.01).all()
    assert issues["code"].tolist() == ["swapped_axes"]


def test_a_swap_is_not_guessed_when_either_layer_may_be_the_wrong_one():
    with pytest.raises(InputError, match="swapped"):
        read_together(swap(STREET), HOMES.to_crs(4326))


def test_a_latitude_beyond_90_shows_a_swap_by_itself():
    street = in_degrees(shapely.LineString([(35, 139), (35, 139.01)]))
    *_, issues = read_together(street, in_degrees(shapely.Point(139, 35)))
    assert issues["code"].tolist() == ["swapped_axes"]


@pytest.mark.parametrize("crs", [4326, 32633])
def test_a_stray_point_at_zero_is_set_aside(crs):
    homes = HOMES.to_crs(crs)
    homes.loc[1, "geometry"] = shapely.Point(0, 0)
    _, layer, issues = read_together(STREET, homes)
    assert shapely.is_missing(layer.geometry).tolist() == [False, True, False]
    assert issues["code"].tolist() == ["stray_point"]


def test_one_customer_on_another_continent_does_not_spoil_the_crs():
    homes = HOMES.to_crs(4326)
    homes.loc[1, "geometry"] = shapely.Point(-75, 0.5)
    streets, layer, _ = read_together(STREET.to_crs(4326), homes)
    assert crs_name(streets.crs) == "EPSG:32633"
    assert np.isfinite(shapely.get_coordinates(layer.geometry)).all()


def test_layers_far_apart_name_both_crss():
    """The usual cause is the neighbouring UTM zone."""
    with pytest.raises(InputError, match=r"EPSG:32632.*km.*EPSG:32633"):
        read_together(STREET, HOMES.set_crs(32632, allow_override=True))

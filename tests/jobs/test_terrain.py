"""Terrain through `gather` and `plan`. Rasters have 10 m cells, from (0, 0) north and east."""

import math

import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from matplotlib.figure import Figure
from rasterio.transform import Affine

import geosteiner
from geosteiner.routes import terrain_frame
from tests.maps import CRS, ORIGIN, frame, lines, points

START = (25, 25)
TO_LON_LAT = pyproj.Transformer.from_crs(CRS, 4326, always_xy=True)


def north_up(west, north, width, height):
    return Affine(width, 0, west, 0, -height, north)


@pytest.fixture
def raster(tmp_path):
    def write(cells, name="ground.tif", crs=CRS, place=None, nodata=-99):
        rows, columns = cells.shape
        place = place or north_up(ORIGIN[0], ORIGIN[1] + 10 * rows, 10, 10)
        shape = {"height": rows, "width": columns, "count": 1, "dtype": "float64"}
        with rasterio.open(
            tmp_path / name, "w", crs=crs, transform=place, nodata=nodata, **shape
        ) as file:
            file.write(cells, 1)
        return tmp_path / name

    return write


def gather(*spots, **options):
    return geosteiner.gather(producers=points(*spots), sink=points(START), **options)


def plan(*spots, **options):
    return geosteiner.plan(customers=points(*spots), source=points(START), **options)


def in_degrees(step=1e-4):
    """The place of a raster whose top left corner is at about (−100, 700)."""
    return north_up(*TO_LON_LAT.transform(ORIGIN[0] - 100, ORIGIN[1] + 700), step, step)


either = pytest.mark.parametrize("job", [gather, plan])


@either
def test_even_ground_leaves_no_staircase(job, raster):
    result = job((470, 163), cost_raster=raster(np.full((50, 50), 2.0)))
    assert shapely.count_coordinates(result.network.geometry) == 2
    assert result.summary["cost"] == pytest.approx(2 * math.hypot(445, 138))


@either
def test_branch_points_leave_the_grid(job, raster):
    options = {"alpha": 0} if job is gather else {}
    result = job((425, 25), (425, 425), (25, 425), cost_raster=raster(np.ones((50, 50))), **options)
    assert result.summary["cost"] == pytest.approx(400 * (1 + 3**0.5), rel=1e-3)


@either
def test_a_line_obeys_snells_law(job, raster):
    cells = np.ones((50, 50))
    cells[:, 25:] = 2
    y = np.linspace(0, 500, 5000)
    best = (np.hypot(225, y - 25) + 2 * np.hypot(200, 400 - y)).min()
    assert job((450, 400), cost_raster=raster(cells)).summary["cost"] == pytest.approx(best, 1e-3)


@either
def test_a_barrier_keeps_its_true_shape(job):
    """It is far thinner than a cell, a point stands against it, and the way round is long."""
    wall = frame([shapely.box(100, -900, 100.2, 700)])
    result = job((100.2, 25), barriers=wall, cell_size=5)
    assert not result.network.intersects(wall.geometry[0]).any()
    assert result.summary["cost"] == pytest.approx(math.hypot(75, 675) + 675, rel=2e-3)


@pytest.mark.parametrize("cell_size", [None, 7, 40])
def test_a_diagonal_wall_holds_at_any_cell_size(raster, cell_size):
    cells = np.ones((50, 50))
    np.fill_diagonal(cells, -99)
    with pytest.raises(geosteiner.InfeasibleError, match="cuts 1 producer"):
        gather((450, 400), cost_raster=raster(cells), cell_size=cell_size)


def test_a_wall_holds_in_another_crs(raster):
    cells = np.ones((80, 120))
    cells[40] = -99
    path = raster(cells, crs="EPSG:4326", place=in_degrees())
    assert plan((300, 600), (300, 100), cost_raster=path).customers["reason"].isna().tolist() == [
        False,
        True,
    ]


def test_too_many_cells_are_coarsened_aloud_and_the_wall_stays(raster, monkeypatch):
    monkeypatch.setattr(terrain_frame, "MOST_CELLS", 900)
    monkeypatch.setattr(terrain_frame, "_EASY_CELLS", 900)
    cells = np.ones((100, 100))
    cells[15:, 50] = -99
    result = gather((975, 25), (25, 975), cost_raster=raster(cells), alpha=1)
    assert "coarsened" in result.issues["code"].tolist()
    assert result.summary["cost"] == pytest.approx(
        950 + math.hypot(475, 825) + 10 + math.hypot(465, 825), rel=0.01
    )


def test_only_the_window_is_read(raster):
    """A bad cell far away is nobody's concern. One nearby is named, with its place."""
    cells = np.ones((300, 300))
    cells[5, 290] = -3
    assert gather((125, 25), cost_raster=raster(cells)).summary["cost"] == pytest.approx(100)
    cells[296, 7] = -2.5
    with pytest.raises(
        geosteiner.InputError, match=r"ground.tif holds -2.5 at x 500075, y 6000035"
    ):
        gather((125, 25), cost_raster=raster(cells))


def test_a_raster_that_misses_the_data_says_where_both_are(raster):
    path = raster(np.ones((5, 5)), place=north_up(700_000, 5_000_000, 10, 10))
    with pytest.raises(geosteiner.InputError, match=r"ground.tif misses.*700000.*x 500025"):
        gather((125, 25), cost_raster=path)


def test_a_file_that_is_no_raster_is_refused(tmp_path):
    (path := tmp_path / "notes.tif").write_text("not a picture")
    with pytest.raises(geosteiner.InputError, match=r"notes\.tif cannot be read"):
        gather((125, 25), dem=path)


def test_classes_are_never_interpolated(raster, tmp_path):
    """Between the codes 1 and 3 lies 2, which would close the way."""
    cells = np.tile([1.0, 3.0], (50, 25))
    (table := tmp_path / "classes.csv").write_text("value,multiplier\n1,4\n2,forbid\n3,4\n")
    options = {"cost_raster": raster(cells), "raster_classes": table, "cell_size": 13}
    assert gather((425, 25), **options).summary["cost"] == pytest.approx(1600)
    table.write_text("value,multiplier\n1,4\n")
    with pytest.raises(geosteiner.InputError, match=r"classes\.csv.*for: 3"):
        gather((425, 25), **options)


@pytest.mark.parametrize("crs", ["EPSG:4326", CRS])
def test_slope_is_metres_over_metres(raster, crs):
    """A plane that rises 1 in 4, on pixels in degrees or on turned ones, times a cost raster."""
    turned = Affine(14, 5, ORIGIN[0] - 500, 5, -14, ORIGIN[1] + 500)
    place = turned if crs == CRS else in_degrees()
    row, column = np.mgrid[:90, :120]
    own = np.tensordot(np.reshape(place[:6], (2, 3)), [column, row, row * 0 + 1], 1)
    x, y = pyproj.Transformer.from_crs(crs, CRS, always_xy=True).transform(*own)
    dem = raster(0.15 * (x - ORIGIN[0]) + 0.2 * (y - ORIGIN[1]), "dem.tif", crs, place)
    result = gather((325, 425), dem=dem, cost_raster=raster(np.full((50, 50), 3.0)))
    assert result.summary["cost"] == pytest.approx(500 * 1.5 * 3, rel=1e-3)
    with pytest.raises(geosteiner.InfeasibleError, match="the sink"):
        gather((325, 425), dem=dem, max_slope=13)


def test_a_point_on_forbidden_ground_is_named_or_an_island(raster):
    cells = np.ones((50, 50))
    cells[:10, 40:] = -99
    wells = points((300, 300), (450, 450), (500, 0), name=["dry", "wet", "edge"])
    with pytest.raises(geosteiner.InfeasibleError, match=r'1 producer .*"wet"'):
        geosteiner.gather(producers=wells, sink=points(START), cost_raster=raster(cells))
    result = geosteiner.plan(customers=wells, source=points(START), cost_raster=raster(cells))
    assert result.customers["reason"].fillna("").tolist() == ["", "island", ""]
    with pytest.raises(geosteiner.InfeasibleError, match="--source"):
        geosteiner.plan(customers=wells, source=points((450, 450)), cost_raster=raster(cells))


@either
def test_a_limit_trades_cheap_ground_for_a_shorter_way(job, raster):
    cells = np.ones((50, 50))
    cells[25:, 15:35] = 6
    costs = []
    for limit in (None, 600, 450.01):
        summary = job((475, 25), cost_raster=raster(cells), max_length=limit).summary
        assert 450 <= summary["longest_path_m"] <= (limit or math.inf)
        costs.append(summary["cost"])
    assert costs[0] < costs[1] <= costs[2] <= 250 + 6 * 200 + 0.1


def test_the_least_limit_goes_round_barriers():
    lake = frame([shapely.box(125, -75, 225, 125)])
    with pytest.raises(geosteiner.InfeasibleError, match=r"is 38[23]\.\d\d m"):
        gather((325, 25), barriers=lake, max_length=350)


def test_the_search_on_the_ground_beats_draping(raster):
    """The plane's network runs straight through the rock, and both should share the way round."""
    cells = np.ones((60, 60))
    cells[12:, 20:40] = 50
    spots = (550, 30), (550, 130), (500, 400), (100, 400)
    auto, draped = (
        gather(*spots, cost_raster=raster(cells), method=name).summary["cost"]
        for name in ("auto", "penalty")
    )
    assert auto < 0.97 * draped


def test_across_country_takes_prizes_and_a_budget():
    homes = points((325, 25), (25, 425), (-900, 25), worth=[500, 700, 300])
    options = {"customers": homes, "source": points(START), "prize": "worth"}
    free, tight = geosteiner.plan(**options), geosteiner.plan(**options, budget=401)
    assert free.customers["reason"].fillna("").tolist() == ["", "", "unprofitable"]
    assert tight.customers["reason"].fillna("").tolist() == ["over_budget", "", "unprofitable"]
    assert tight.summary["cost"] == pytest.approx(400)
    assert free.summary["bound"] is None
    assert free.network["hops"].isna().all()


def test_across_country_leaves_the_existing_network_where_it_is_nearest():
    existing = lines([START, (1025, 25)])
    result = plan((733, 225), (400, 25), existing=existing, max_length=2000)
    assert result.summary["cost"] == pytest.approx(200)
    assert result.customers["distance_m"].tolist() == pytest.approx([908, 375])


def test_across_country_needs_no_root():
    homes = points((0, 0), (300, 0), (150, 150 * 3**0.5))
    assert geosteiner.plan(customers=homes).summary["cost"] == pytest.approx(300 * 3**0.5, 1e-3)


def test_streets_and_drops_are_repriced_and_nodata_is_plain(raster):
    cells = np.full((50, 50), 3.0)
    cells[:, 10:20] = -99
    result = plan((425, 55), streets=lines([START, (425, 25)]), cost_raster=raster(cells))
    assert result.summary["cost"] == pytest.approx(3 * 300 + 100 + 3 * 30)
    assert "100 m" in result.issues.set_index("code")["message"]["nodata"]


def test_a_street_is_usable_up_to_a_barrier_and_along_it():
    streets = lines([START, (425, 25)], [START, (25, 125), (425, 125), (425, 25)])
    yard = frame([shapely.box(200, 0, 300, 125)])
    result = plan((190, 25), (310, 25), streets=streets, barriers=yard)
    assert result.summary["cost"] == pytest.approx(165 + 600 + 115)


@pytest.mark.parametrize("streets", [None, lines([START, (425, 25)])])
def test_the_map_of_a_plan_shows_its_ground(raster, streets):
    """Without it, nobody can see why a route bends."""
    cells = np.ones((50, 50))
    cells[:, 20:] = 3
    yard = frame([shapely.box(100, 40, 200, 50)])
    result = plan((425, 55), streets=streets, cost_raster=raster(cells), barriers=yard)
    legend = result.plot(Figure().subplots()).get_legend()
    assert {"Barrier", "Price × 3"} <= {text.get_text() for text in legend.get_texts()}

import matplotlib
import numpy as np
import pytest
import shapely
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.text import Text

import geosteiner
from geosteiner.outputs.backdrop import Backdrop, Ground
from geosteiner.outputs.maps.marks import BLUE, CONNECTED
from tests.maps import ORIGIN, frame, lines, points

matplotlib.use("agg")


def village(**options):
    """Two who pay, one who does not, one far from any street, and one with no position."""
    customers = points(
        (300, 20), (600, -20), (1000, 20), (500, 400), None, worth=[900, 900, 5, 9, 9]
    )
    job = {"streets": lines([(0, 0), (1000, 0)]), "source": points((0, 0)), "prize": "worth"}
    return geosteiner.plan(customers=customers, **job | options)


def texts(axes):
    return [text.get_text() for text in axes.figure.findobj(Text)]


def drawn(axes, label):
    return [line for line in axes.lines if line.get_label() == label]


def colour_at(axes, x, y):
    canvas = axes.figure.canvas
    canvas.draw()
    column, height = axes.transData.transform(np.add(ORIGIN, (x, y)))
    return np.asarray(canvas.buffer_rgba())[-1 - int(height), int(column), :3] / 255


@pytest.fixture(autouse=True)
def close_figures():
    yield
    from matplotlib import pyplot

    pyplot.close("all")


def test_the_map_has_the_money_the_reasons_and_the_credit():
    """A picture is passed round alone, so it must explain itself. Two dollars are not TeX."""
    axes = village(currency="$", title="From $5^ to $6", credit="© Somebody").plot()
    axes.figure.canvas.draw()
    expected = {"From $5^ to $6", "$1,160", "$1,800", "$640", "2 of 5", "© Somebody", "Street"}
    expected |= {"Connected (2)", "Does not pay (1)", "Too far from a street (1)", "Source"}
    assert expected <= set(texts(axes))


def test_things_are_drawn_where_they_are():
    """Users draw their own layers on the axes, in the result's CRS."""
    axes = village().plot()
    assert colour_at(axes, 150, 0) == pytest.approx(to_rgb(BLUE), abs=0.02)
    assert colour_at(axes, 300, 20) == pytest.approx(to_rgb(CONNECTED), abs=0.05)
    assert colour_at(axes, 800, 0).min() > 0.7  # a street that is not dug


def test_lines_are_whole_and_wider_where_they_carry_more():
    """Many lines share one artist, and the pen must be lifted between them."""
    result = village()
    axes = result.plot()
    thin, thick = drawn(axes, "Along a street")
    assert thick.get_linewidth() > thin.get_linewidth()
    assert np.nanmin(thick.get_xdata()) == pytest.approx(ORIGIN[0])
    steps = [np.diff(line.get_xydata(), axis=0) for line in [thin, thick, *drawn(axes, "Drop")]]
    assert np.nansum(np.hypot(*np.concatenate(steps).T)) == pytest.approx(640)


def test_the_scale_bar_is_as_long_as_it_says():
    """People measure from it."""
    axes = village().plot()
    axes.figure.canvas.draw()
    (bar,) = (artist for artist in axes.artists if hasattr(artist, "size_bar"))
    pixels_per_metre = axes.bbox.width / np.ptp(axes.get_xlim())
    assert bar.txt_label.get_text() == "200 m"
    assert bar.size_bar.get_window_extent().width == pytest.approx(200 * pixels_per_metre, rel=0.01)


def test_the_scale_bar_keeps_off_the_sink():
    """A sink often lies in a corner of its field."""
    axes = geosteiner.gather(producers=points((900, 600), (1000, 500)), sink=points((0, 0))).plot()
    assert colour_at(axes, 0, 0).max() < 0.3


def test_a_result_from_a_file_is_drawn_on_given_axes(tmp_path):
    """The file has no streets, and no source but for where the lines start."""
    path = village(currency="EUR").to_file(tmp_path / "plan.gpkg")
    axes = Figure().subplots()
    assert geosteiner.read_result(path).plot(axes) is axes
    assert "Profit EUR\N{NO-BREAK SPACE}1,160" in axes.get_title("left")
    assert drawn(axes, "Source")[0].get_xydata() == pytest.approx(np.array([ORIGIN]))


def test_a_budget_without_prizes_shows_no_profit():
    """Its summary's revenue counts customers, and is not money."""
    shown = texts(village(prize=None, budget=700).plot())
    assert "Cost" in shown
    assert not {"Profit", "Revenue"} & set(shown)


def test_a_check_shows_its_findings():
    """It has no plan, so they are all that there is to see."""
    result = geosteiner.check(streets=lines([(0, 0), (100, 0)]), customers=points((50, 900)))
    assert drawn(result.plot(), "Warning")[0].get_ydata() == pytest.approx([ORIGIN[1] + 900])


def test_the_ground_is_the_right_way_up_and_barriers_keep_their_holes():
    """A flipped raster still looks like a landscape."""
    result = village()
    (west, south), ring = ORIGIN, shapely.box(0, 50, 200, 250) - shapely.box(50, 100, 150, 200)
    result._backdrop = Backdrop(
        barriers=frame([ring]).geometry.to_numpy(),
        ground=Ground((west, south - 300, west + 1000, south + 300), np.array([[1.0], [np.inf]])),
    )
    axes = result.plot()
    assert colour_at(axes, 700, 200).min() > 0.95 > 0.9 > colour_at(axes, 700, -200).max()
    assert colour_at(axes, 100, 150).min() > 0.95 > 0.8 > colour_at(axes, 25, 150).min()


def test_the_map_is_written_and_not_overwritten(tmp_path):
    """It is an output like any other, also when nothing is built."""
    path = tmp_path / "plan.png"
    assert village(map=path, prize=0).summary["length_m"] == 0
    assert imread(path).shape[1] > 1500
    with pytest.raises(geosteiner.InputError, match=r"--map.*--overwrite"):
        village(map=path)

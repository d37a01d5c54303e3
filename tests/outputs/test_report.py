"""The report, as a reader meets it in Chromium."""

import datetime
import io
import os
import re
from pathlib import Path

import numpy as np
import pyogrio
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

import geosteiner
from benchmarks.browser import chromium, what_is_missing
from geosteiner.outputs.maps.marks import BLUE, CONNECTED
from tests.maps import lines, points

SAMPLES = Path(__file__).parents[2] / "sample_data"
MARKUP = "</script><script>document.title='x'</script><img src=x>"


@pytest.fixture(scope="module")
def browser():
    if missing := what_is_missing():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(missing)
    with chromium() as started:
        yield started


@pytest.fixture
def visit(browser):
    """Open a report. Whatever the test then does, the page may not complain or ask for a thing."""
    context = browser.new_context(viewport={"width": 1200, "height": 1500}, offline=True)
    faults = []

    def open_report(path):
        page = context.new_page()
        own = (path.as_uri(), "data:")
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("request", lambda asked: asked.url.startswith(own) or faults.append(asked.url))
        page.goto(path.as_uri())
        page.wait_for_selector("#map[data-drawn]")
        return page

    yield open_report
    context.close()
    assert not faults


@pytest.fixture(scope="module")
def kotka(tmp_path_factory):
    path = tmp_path_factory.mktemp("kotka") / "plan.html"
    options = {"method": "heuristic", "gap": 0.2, "time_limit": 3}
    geosteiner.run(
        SAMPLES / "kotka_budget.toml", output=path.with_suffix(".gpkg"), report=path, **options
    )
    return path


def village(folder, attributes=None, **options):
    """The map's middle is at (500, 0), on the street. The last customer does not pay."""
    places = (0, -100), (600, 100), (1000, 0)
    customers = points(*places, worth=[900, 900, 5], **attributes or {})
    job = {"streets": lines([(0, 0), (1000, 0)]), "source": points((0, 0)), "prize": "worth"}
    geosteiner.plan(customers=customers, report=folder / "plan.html", **job | options)
    return folder / "plan.html"


def click(page, x, y):
    """At a place in the village, whose 1000 m and their margins fill the map's width."""
    box = page.locator("#map").bounding_box()
    scale = box["width"] / 1080
    place = {"x": box["width"] / 2 + (x - 500) * scale, "y": box["height"] / 2 - y * scale}
    page.locator("#map").click(position=place)
    return popup(page)


def popup(page):
    page.wait_for_selector(".leaflet-popup")
    return dict(cells(page, ".leaflet-popup"))


def cells(page, within):
    script = "rows => rows.map(row => [...row.children].map(cell => cell.textContent))"
    return page.locator(f"{within} tr").evaluate_all(script)


def number(text):
    return float(re.sub(r"[^-\d.]", "", text.replace("−", "-")))


def total(page, table, heading):
    headings, *_, last = cells(page, f"#{table}-table")
    return number(last[headings.index(heading)])


def pixels_in(page, colour):
    picture = imread(io.BytesIO(page.locator("#map").screenshot()))[..., :3]
    return (np.abs(picture - to_rgb(colour)).max(axis=2) < 0.08).sum()


def test_the_totals_are_those_of_the_geopackage(kotka, visit):
    """The report goes to finance and the file to the builders. They must agree."""
    page = visit(kotka)
    network, customers = (
        pyogrio.read_dataframe(kotka.with_suffix(".gpkg"), layer=name)
        for name in ("network", "customers")
    )
    served, out = customers[customers["connected"]], customers[~customers["connected"]]
    cost, revenue = network["cost"].sum(), served["prize"].sum()
    profit, earned, spent, connected, _ = page.locator("#headline dd").all_inner_texts()
    assert connected == f"{len(served):,} of {len(customers):,}"
    pairs = [
        (number(profit), revenue - cost),
        (number(earned), revenue),
        (number(spent), cost),
        *((total(page, table, "Cost"), cost) for table in ("materials", "bill", "phases")),
        (total(page, "materials", "Length, m"), network.length.sum()),
        (total(page, "sizes", "Catalogue cost"), network["catalogue_cost"].sum()),
        (total(page, "phases", "Homes"), served["homes"].sum()),
        (total(page, "reasons", "Customers"), len(out)),
        (total(page, "reasons", "Worth"), out["prize"].sum()),
    ]
    shown, expected = zip(*pairs, strict=True)
    assert cost > 100_000
    assert shown == pytest.approx(expected, abs=0.51)
    rows = cells(page, "#materials-table")[1:-1]
    assert sum(number(row[-2]) for row in rows) == pytest.approx(cost, abs=len(rows) / 2)


def test_the_map_draws_and_its_switches_work(kotka, visit):
    """An empty canvas raises no error."""
    page = visit(kotka)
    assert pixels_in(page, BLUE) > 200
    assert pixels_in(page, CONNECTED) > 200
    page.get_by_label(re.compile(r"^\s*Connected")).uncheck()
    assert pixels_in(page, CONNECTED) < 20


def test_a_name_in_a_table_leads_to_that_customer(kotka, visit):
    """Shapes are grouped and sorted for drawing, and must keep their rows through that."""
    page = visit(kotka)
    link = page.locator("#nearest-table a").nth(3)
    row = int(number(link.inner_text().rpartition("row")[2])) - 1
    link.click()
    customer = pyogrio.read_dataframe(kotka.with_suffix(".gpkg"), layer="customers").iloc[row]
    values = popup(page)
    assert values["osm_id"] == str(customer["osm_id"])
    assert number(values["Cost to join"]) == pytest.approx(customer["break_even"], abs=0.011)


def test_paper_and_readers_without_scripts_get_a_still_map(kotka, visit, browser):
    """A live map is cut off at the page's edge, and mail programs run no scripts."""
    page = visit(kotka)
    assert not page.locator("#still").is_visible()
    page.emulate_media(media="print")
    assert page.locator("#still").is_visible()
    assert not page.locator("#map").is_visible()
    assert 2 <= len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) <= 4
    plain = browser.new_page(java_script_enabled=False, offline=True)
    plain.goto(kotka.as_uri())
    assert plain.locator("#still").bounding_box()["height"] > 300
    plain.close()


def test_a_click_shows_values_also_after_panning_and_zooming(tmp_path, visit):
    """Drawing and picking each turn pixels into metres, and must do it alike."""
    page = visit(village(tmp_path, currency="£"))
    line = click(page, 400, 0)
    assert (line["Length"], line["Cost"], line["Customers"]) == ("600.0 m", "£600.00", "1")

    page.reload()  # the map has moved to make room for the values
    page.wait_for_selector("#map[data-drawn]")
    box = page.locator("#map").bounding_box()
    x, y, step = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, box["width"] / 10.8
    page.mouse.move(x + step, y - step)
    page.mouse.down()
    page.mouse.move(x, y, steps=3)
    page.wait_for_timeout(200)  # at rest, so that the map does not coast
    page.mouse.move(x, y)
    page.mouse.up()
    page.get_by_title("Zoom in").click()
    page.wait_for_selector(".leaflet-control-scale-line:text-is('100 m')")
    page.wait_for_selector(".leaflet-zoom-anim", state="detached")
    assert click(page, 500, 0)["Path length"] == "700.0 m"


def test_users_text_stays_text(tmp_path, visit):
    """Names come from files that anyone may have edited."""
    attributes = {"name": ["=1+1", "{{ 7 * 7 }}", MARKUP], "<script>": ["<!--", "<b>", "<script>"]}
    streets = lines([(0, 0), (1000, 0)], highway=[MARKUP])
    texts = {"title": f"</title>{MARKUP}", "credit": MARKUP, "currency": "<i>"}
    page = visit(village(tmp_path, attributes, streets=streets, **texts))
    assert click(page, 0, -100)["name"] == "=1+1"
    page.locator("#nearest-table a").click()
    page.wait_for_selector(".leaflet-popup h3:has-text('Does not pay')")
    assert (popup(page)["name"], popup(page)["<script>"]) == (MARKUP, "<script>")
    assert page.title() == page.locator("h1").inner_text() == texts["title"]
    assert MARKUP in page.locator("#materials-table").inner_text()
    assert MARKUP in page.locator("#nearest-table").inner_text()
    assert [page.locator(tag).count() for tag in ("script", "img", "i", "b")] == [3, 1, 0, 0]


def test_attributes_of_any_type_are_shown_as_they_are(tmp_path, visit):
    """JavaScript would round a long id, and a user's "cost" is not our money."""
    attributes = {
        "id": [2**60 + 1, 2, 3],
        "cost": [0.12345, np.inf, np.nan],
        "built": [datetime.date(1999, 12, 31), None, None],
        "photo": [b"\xff\x00", None, None],
        "town": ["Ähtäri 東京", None, ""],
        "listed": [True, None, False],
    }
    values = click(visit(village(tmp_path, attributes, currency="£")), 0, -100)
    shown = [values.get(name) for name in attributes]
    assert shown == [str(2**60 + 1), "0.12345", "1999-12-31", None, "Ähtäri 東京", "yes"]


def test_a_gathering_network_has_its_report(tmp_path, visit):
    """It has no customers, revenue or bound, and must claim none."""
    path = tmp_path / "wells.html"
    wells = points((0, 100), (0, -100), (300, 50), rate=[2, 3, 40])
    result = geosteiner.gather(producers=wells, sink=points((1000, 0)), flow="rate", report=path)
    page = visit(path)
    assert total(page, "materials", "Cost") == pytest.approx(result.network["cost"].sum(), abs=0.51)
    assert pixels_in(page, BLUE) > 500
    assert click(page, 0, -100)["rate"] == "3"
    assert page.locator("#verdict").inner_text().startswith("Not proved best.")
    assert not re.search("profit|revenue|customer", page.locator("main").inner_text(), re.I)


def test_a_plan_that_builds_nothing_says_why(tmp_path, visit):
    """Its layers are empty, and it is still an answer."""
    page = visit(village(tmp_path, prize=1))
    assert page.locator("#opening").inner_text().startswith("Nothing is built, as no group")
    assert click(page, 600, 100)["Cost to join"] == "700.00"

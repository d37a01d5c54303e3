"""What the report claims. No browser is needed for this."""

import pytest

import geosteiner
from geosteiner.outputs.headline import Units
from geosteiner.outputs.report.proof import inputs, verdict
from tests.maps import lines, points

STREETS = lines([(0, 0), (1000, 0)])
CUSTOMERS = points((300, 20), (600, -20), (1000, 20), worth=[900, 900, 5])
JOB = {"streets": STREETS, "customers": CUSTOMERS, "source": points((0, 0))}


@pytest.mark.parametrize(
    ("options", "said", "unsaid"),
    [
        ({"prize": "worth"}, "no plan makes more profit", "Phases"),
        (
            {"prize": "worth", "objective": "revenue"},
            "no plan collects more revenue",
            "more profit",
        ),
        ({"budget": 700, "phases": [400]}, "no plan connects more customers", "Revenue"),
        ({}, "no plan connects these customers for less", "Profit"),
        ({"max_length": 700}, "keeps to paths of at most 700 m", "Profit"),
        ({"prize": "worth", "source": None}, "no plan makes more profit", "Source"),
        ({"source": None, "existing": points((300, 20))}, "room for the new load", "Source"),
        ({"prize": 1, "required": "worth"}, "leaves a loss of 1,057", "leaves a profit"),
        ({"prize": "worth", "streets": None}, "Not proved best", "no plan"),
        ({"customers": points((0, 900), None)}, "Nothing is built", "Materials"),
    ],
)
def test_each_kind_of_plan_claims_only_its_own_proof(tmp_path, options, said, unsaid):
    """The summary's objective and bound mean something else under each goal."""
    geosteiner.plan(**JOB | options, report=tmp_path / "plan.html")
    text = (
        (tmp_path / "plan.html").read_text("utf-8").partition("<main>")[2].partition("</main>")[0]
    )
    assert said in text
    assert unsaid not in "".join(line for line in text.splitlines() if "base64" not in line)


def test_a_gap_that_counts_as_optimal_is_still_shown_in_money():
    """Forgone prizes can dwarf the profit, so a millionth of the objective can be real money."""
    result = geosteiner.plan(**JOB, prize="worth")
    result.summary |= {"objective": 1e9, "bound": 1e9 - 290, "profit_bound": 1450}
    assert result.summary["status"] == "optimal"
    _, heading, text = verdict(result, Units.of(result))
    assert heading == "Proved within 290 of the best"
    assert "above 1,450. This one is within 20% of that." in text


def test_the_report_names_files_but_not_their_folders(tmp_path):
    """It is sent outside. It must also carry the map library's licence."""
    STREETS.to_file(tmp_path / "roads.gpkg")
    geosteiner.plan(**JOB | {"streets": tmp_path / "roads.gpkg"}, report=tmp_path / "plan.html")
    text = (tmp_path / "plan.html").read_text("utf-8")
    assert "roads.gpkg" in text
    assert tmp_path.name not in text
    assert "Vladimir Agafonkin" in text
    assert "Redistribution and use" in text


def test_settings_that_are_money_carry_the_currency():
    money = {"prize": "worth", "budget": 2000, "phases": [400, 500], "currency": "€"}
    rows = dict(inputs(result := geosteiner.plan(**JOB, **money), Units.of(result)).blocks[0].rows)
    shown = [rows[name] for name in ("Budget", "Phases", "Prize", "Cost per m", "Max drop")]
    assert shown == ["€2,000", "€400; €500", "worth", "€1", "250 m"]

"""Scenario files, and repeating a run from its result."""

import geopandas as gpd
import pytest

import geosteiner
from geosteiner import InputError
from geosteiner.jobs.scenario import load_scenario


@pytest.mark.filterwarnings("ignore:.*is not valid UTF-8")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_notepad_saves_it(scenario, encoding):
    clean = load_scenario(scenario).options({})
    text = "# Köln\n" + scenario.read_text().replace("prize", "Prize") + "cost-per-m = 1\n"
    scenario.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert load_scenario(scenario).options({}) == clean


def test_a_guessed_encoding_is_never_silent(scenario, tmp_path):
    (tmp_path / "sizes.csv").write_bytes("size,capacity,cost_per_m\nRör,9,1".encode("cp1252"))
    scenario.write_bytes(f'{scenario.read_text()}title = "Köln"'.encode("cp1252"))
    with pytest.warns(UserWarning, match="town.toml.*read as cp1252"):
        result = geosteiner.run(scenario, catalogue=tmp_path / "sizes.csv")
    assert "sizes.csv" in result.issues.query("code == 'encoding_guessed'")["message"].item()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("budgte = 5", 'town.toml.*"budgte". Did you mean "budget"'),
        ("budget = 1,000", "line 6.*thousands"),
        ("budget = true", "town.toml: --budget"),
        (r'cost_table = "C:\Users\me.csv"', "line 6.*single quotes"),
        ("method = auto", 'line 6.*name = "text"'),
        ("[limits]\nbudget = 5", "no sections"),
        ("PRIZE = 5", "twice"),
    ],
)
def test_a_slip_is_named_with_its_cure(scenario, line, cause):
    scenario.write_text(f"{scenario.read_text()}{line}\n")
    with pytest.raises(InputError, match=cause):
        geosteiner.run(scenario)


def test_the_file_s_paths_start_at_the_file_and_a_flag_s_where_it_is_typed(
    command, scenario, monkeypatch
):
    scenario.write_text(scenario.read_text() + 'output = "plan.gpkg"\n')
    monkeypatch.chdir(scenario.parent.parent)
    words = ["--customers", "site/town.gpkg:homes", "--prize", "5000", "--json"]
    assert command("run", "site/town.toml", *words).summary["customers_connected"] == 3
    assert (scenario.parent / "plan.gpkg").exists()


def test_a_result_repeats_from_anywhere(command, scenario, tmp_path, monkeypatch):
    monkeypatch.chdir(scenario.parent)
    first = geosteiner.run("town.toml", cost_per_m=1.1, phases=[1100], output=tmp_path / "a.gpkg")
    monkeypatch.chdir(tmp_path)
    assert command("run", "a.gpkg", "-o", "b.gpkg").code == 0
    again = geosteiner.read_result("b.gpkg")
    assert again.options == first.options
    assert again.network.geom_equals(first.network).all()
    assert "never replaced" in command("run", "a.gpkg", "-o", "a.gpkg", "--overwrite").stderr


def test_an_input_that_did_not_last_must_be_given_again(scenario, tmp_path):
    homes = gpd.read_file(scenario.parent / "town.gpkg", layer="homes")
    geosteiner.run(scenario, customers=homes, output=tmp_path / "a.gpkg")
    with pytest.raises(InputError, match="Give --customers again"):
        geosteiner.run(tmp_path / "a.gpkg")
    assert geosteiner.run(tmp_path / "a.gpkg", customers=homes).summary["customers_connected"] == 2
    (scenario.parent / "town.gpkg").unlink()
    with pytest.raises(InputError, match=r"gone\. Give --streets again"):
        geosteiner.run(tmp_path / "a.gpkg", customers=homes)


def test_a_frame_with_odd_columns_and_its_own_index_is_planned_and_written(scenario, tmp_path):
    homes = gpd.read_file(scenario.parent / "town.gpkg", layer="homes").iloc[[0, 1, 1]]
    homes = homes.rename_geometry("shape").set_axis(["a", "b", "c"]).rename_axis("uprn")
    homes = homes.assign(blob=b"\xff", tags=[[1], {}, {}], garden=homes.buffer(5), **{"": 1})
    homes[7] = 7
    geosteiner.run(scenario, customers=homes, output=tmp_path / "a.gpkg")
    written = geosteiner.read_result(tmp_path / "a.gpkg").customers
    assert written[["uprn", "blob", "tags", "7"]].iloc[0].tolist() == ["a", b"\xff", "[1]", 7]

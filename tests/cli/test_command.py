"""What the command prints, and how it ends."""

import inspect
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import geosteiner
from geosteiner.cli.main import COMMANDS
from geosteiner.cli.reference import reference
from geosteiner.jobs import self_tests
from geosteiner.jobs.batch.options import BatchOptions
from geosteiner.jobs.options import declared
from geosteiner.jobs.solve_options import SolveOptions
from tests.maps import points


def test_the_summary_is_short_and_starts_with_money(command, scenario, tmp_path):
    lines = command("run", scenario, "-o", tmp_path / "plan.gpkg").stdout.splitlines()
    assert lines[0].split() == ["Profit", "230"]
    assert len(lines) < 15


def test_json_goes_alone_to_stdout_and_progress_to_stderr(command, scenario, tmp_path):
    done = command("run", "--json", "--progress=json", "-o", tmp_path / "plan.gpkg", scenario)
    assert done.summary["cost"] == pytest.approx(970)
    events = [json.loads(line) for line in done.stderr.splitlines()]
    assert {"reading", "solving", "writing"} <= {event.get("stage") for event in events}


@pytest.mark.parametrize(
    ("words", "code", "cause"),
    [
        (["--cost-per-m=-1"], 2, "--cost-per-m"),
        (["--budget=1,000"], 2, "thousands"),
        (["--prize=wirth"], 2, 'Did you mean "worth"'),
        (["--method=heurstic"], 2, 'Did you mean "heuristic"'),
        (["--source", "-200,5"], 2, "longitude first"),
        (["--crs=EPSG:0"], 2, "--crs"),
        (["--encoding=rot13"], 2, "--encoding"),
        (["--budget=5", "--required=worth"], 3, "budget"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(
    command, scenario, tmp_path, words, code, cause
):
    done = command("run", scenario, "-o", tmp_path / "plan.gpkg", *words)
    assert (done.code, done.stdout) == (code, "")
    assert cause in done.stderr
    assert os.listdir(tmp_path) == ["site"]  # noqa: PTH208


def test_a_name_cannot_style_or_drive_the_terminal(command, scenario, tmp_path):
    points((900, 10), worth=["[red]x\x1b[2J"]).to_file(tmp_path / "odd.gpkg")
    done = command("run", scenario, "--customers", tmp_path / "odd.gpkg", "-o", tmp_path / "a.gpkg")
    assert "[red]x\\x1b[2J" in done.stderr


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_help(command, name):
    done = command(name, "--help")
    assert done.code == 0
    assert "--json" in done.stdout


def test_importing_and_help_load_no_heavy_library():
    """They would add a second to every start."""
    script = (
        "import sys; from geosteiner.cli.main import commands, COMMANDS;"
        "[commands.get_command(None, name) for name in COMMANDS];"
        "print(*{'geopandas', 'pandas', 'numba', 'matplotlib', 'rasterio'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == []


def test_the_option_reference_is_current():
    page = Path(__file__).parents[2] / "docs/options.md"
    cure = "run: python -m geosteiner.cli.reference docs/options.md"
    assert page.read_text(encoding="utf-8") == reference(), cure


@pytest.mark.parametrize(("name", "options"), [("solve", SolveOptions), ("batch", BatchOptions)])
def test_the_written_out_signatures_have_every_option(name, options):
    parameters = inspect.signature(getattr(geosteiner, name)).parameters
    for option in declared(options):
        assert option.required or parameters[option.name].default == option.default


def test_every_public_name_exists_and_is_documented():
    for name in set(geosteiner.__all__) - {"__version__"}:
        assert getattr(geosteiner, name).__doc__, name
    assert "cost_per_m" in inspect.signature(geosteiner.plan).parameters
    with pytest.raises(geosteiner.InputError, match='Did you mean "cost_per_m"'):
        geosteiner.plan(cost_per_metre=1)


def test_doctor_reports_a_wrong_answer_and_goes_on(command, monkeypatch):
    def wrong(_):
        self_tests._expect("the cost", 1, 2)

    tests = {"wrong": wrong, "files": self_tests.SELF_TESTS["files and projections"]}
    monkeypatch.setattr(self_tests, "SELF_TESTS", tests)
    done = command("doctor", "--json")
    report = json.loads(done.stdout)
    assert (done.code, report["ok"]) == (1, False)
    assert [check["error"] is None for check in report["checks"]] == [False, True]

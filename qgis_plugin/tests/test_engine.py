"""Finding the engine, keeping it apart from QGIS, and stopping it."""

import signal
import subprocess
import time

import pytest
from helpers import (
    ENGINE,
    Log,
    fake_python,
    processes_naming,
    results_of,
    rows,
    run,
    run_process,
    village,
    wait_until,
)
from qgis.core import QgsProcessingException

from qgis_plugin.headless import hard_town
from qgis_plugin.profile import process_command

NEVER_LONGER = 30  # seconds. The two that Cancel is allowed are timed in benchmarks/qgis.py


class CancelAtFirstGap(Log):
    def setProgressText(self, text):
        super().setProgressText(text)
        if "gap" in text:
            self.cancel()


def pretender(folder, script):
    """An engine of the right version, which then does as `script` says."""
    from geosteiner_qgis.description import version

    answer = f'case "$*" in *--version) echo geosteiner {version()}; exit;; esac'
    return fake_python(folder, f"{answer}\n{script}")


def test_no_engine_says_what_to_press(profile, kotka, tmp_path):
    """This is every new user's first run."""
    done = run_process(profile, "plan", kotka | {"OUTPUT": tmp_path / "plan.gpkg"})
    assert done.returncode
    assert "Set up the engine" in done.stdout + done.stderr
    assert "Traceback" not in done.stdout + done.stderr


@pytest.mark.parametrize(
    ("script", "said"),
    [
        ("echo geosteiner 0.0.1", "is version 0.0.1"),
        ("echo No module named geosteiner >&2; exit 1", "No module named geosteiner"),
        (None, "cannot be started"),
    ],
)
def test_an_unfit_engine_is_refused_with_the_cure(project, monkeypatch, tmp_path, script, said):
    """An update of the plugin or of Python leaves the old environment in place."""
    python = fake_python(tmp_path, script) if script else str(tmp_path / "gone")
    monkeypatch.setenv("GEOSTEINER_PYTHON", python)
    with pytest.raises(QgsProcessingException, match=said) as raised:
        run("plan", village())
    assert "Set up the engine" in str(raised.value)


def test_an_engine_that_dies_shows_its_last_words(project, monkeypatch, tmp_path):
    """A broken library fails only once the job imports it."""
    python = pretender(tmp_path, "echo ImportError: libgeos >&2; exit 1")
    monkeypatch.setenv("GEOSTEINER_PYTHON", python)
    with pytest.raises(QgsProcessingException, match=r"(?s)stopped unexpectedly.*libgeos"):
        run("plan", village())


def test_the_setting_names_the_engine_unless_the_variable_does(project, monkeypatch):
    """The order is part of the interface."""
    from processing.core.ProcessingConfig import ProcessingConfig

    setting = ProcessingConfig.settings["GEOSTEINER_PYTHON"]
    monkeypatch.setattr(setting, "value", "/no/such/python")
    assert run("check", village())["CUSTOMERS_REACHABLE"] == 2
    monkeypatch.delenv("GEOSTEINER_PYTHON")
    with pytest.raises(QgsProcessingException, match="/no/such/python"):
        run("check", village())
    monkeypatch.setattr(setting, "value", ENGINE)
    assert run("check", village())["CUSTOMERS_REACHABLE"] == 2


def test_a_poisoned_environment_does_not_reach_the_engine(project, monkeypatch, tmp_path):
    """OSGeo4W sets these for QGIS's own sake, and Debian does not."""
    values, seen = village(), tmp_path / "seen"
    run("check", values)  # so that QGIS has found its own data before the poison is laid
    python = fake_python(tmp_path, f'env > "{seen}"; exec "{ENGINE}" "$@"')
    monkeypatch.setenv("GEOSTEINER_PYTHON", python)
    for name in (
        *("PYTHONHOME", "PYTHONPATH", "PYTHONEXECUTABLE", "PROJ_LIB", "PROJ_DATA", "GDAL_DATA"),
        *("GDAL_DRIVER_PATH", "LD_LIBRARY_PATH", "VIRTUAL_ENV", "PIP_TARGET", "QT_PLUGIN_PATH"),
    ):
        monkeypatch.setenv(name, "/poison")
    assert run("plan", values)["COST"] == pytest.approx(220)
    assert "/poison" not in seen.read_text()


def test_cancel_keeps_the_best_plan_and_leaves_no_process(compiled, project, tmp_path):
    """A long search is ended by hand more often than by its limit."""
    log, output = CancelAtFirstGap(), tmp_path / "plan.gpkg"
    results = run("plan", hard_town() | {"OUTPUT": str(output)}, log)
    assert (results["STOP_REASON"], results["STATUS"]) == ("cancelled", "feasible")
    assert results["CUSTOMERS_CONNECTED"] == results["CUSTOMERS_TOTAL"]
    assert rows(output, "network")
    assert not processes_naming(output)


def test_cancel_ends_an_engine_that_does_not_listen(project, monkeypatch, tmp_path):
    """Its children go with it, even if they ignore being asked."""
    event = '{"event": "progress", "stage": "compiling", "gap": 1}'
    child = f"sh -c 'sleep 100; true' '{tmp_path}/child'"
    script = f"trap '' TERM; {child} &\necho '{event}' >&2; wait"
    monkeypatch.setenv("GEOSTEINER_PYTHON", pretender(tmp_path, script))
    started = time.monotonic()
    with pytest.raises(QgsProcessingException, match="Cancelled before"):
        run("plan", village(), CancelAtFirstGap())
    assert time.monotonic() - started < NEVER_LONGER
    wait_until(lambda: not processes_naming(tmp_path), NEVER_LONGER)


@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGKILL])
def test_the_engine_does_not_outlive_qgis_process(profile, project, tmp_path, blow):
    """Ctrl-C arrives only as an event, and a crash not at all."""
    import processing

    values = hard_town() | {"OUTPUT": tmp_path / "plan.gpkg"}
    for key in ("STREETS", "CUSTOMERS", "SOURCE"):
        saving = {"INPUT": values[key], "OUTPUT": str(tmp_path / f"{key}.gpkg")}
        values[key] = processing.run("native:savefeatures", saving)["OUTPUT"]
    with subprocess.Popen(
        process_command("geosteiner:plan", values),
        env=profile.environment(GEOSTEINER_PYTHON=ENGINE),
        stdout=subprocess.DEVNULL,
    ) as qgis:
        wait_until(lambda: processes_naming(f"--output={values['OUTPUT']}"))
        qgis.send_signal(blow)
        wait_until(lambda: not processes_naming(tmp_path), NEVER_LONGER)


def test_setup_only_tests_a_python_that_the_user_named(profile):
    """Nothing is ever installed into an environment that is not ours."""
    results = results_of(run_process(profile, "setup", {}, GEOSTEINER_PYTHON=ENGINE))
    assert results["PYTHON"] == ENGINE
    assert not list(profile.folder.glob("geosteiner/env-*"))


def test_a_failed_setup_says_why_and_leaves_nothing(profile, project, monkeypatch, tmp_path):
    """Half an environment must never be taken for an engine."""
    monkeypatch.delenv("GEOSTEINER_PYTHON")
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    with pytest.raises(QgsProcessingException, match=r"(?s)check the connection.*/usr/bin/python3"):
        run("setup", {"BASE_PYTHON": "/usr/bin/python3"})
    assert not list(profile.folder.glob("geosteiner/env-*"))
    assert not list(profile.folder.glob("geosteiner/current*"))

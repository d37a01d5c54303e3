"""The real application under Xvfb: install the zip, choose from the menu, and press Run."""

import json
import subprocess
from pathlib import Path

from helpers import ENGINE, ROOT, ZIP

from qgis_plugin.profile import Profile

HERE = Path(__file__).parent


def watch_a_user(folder, seconds, **variables):
    profile = Profile(folder / "Päivi's QGIS").create(None)
    environment = profile.environment(
        QT_QPA_PLATFORM="xcb",
        PYTHONPATH=f"{HERE}:{ROOT}",
        GEOSTEINER_SEEN=str(folder),
        GEOSTEINER_ZIP=str(ZIP),
        **variables,
    )
    screen = ["xvfb-run", "-a", "-s", "-screen 0 1280x800x24", "timeout", str(seconds)]
    qgis = ["qgis", "--noversioncheck", "--nologo", "--profiles-path", profile.root]
    subprocess.run([*screen, *qgis, "--code", HERE / "window.py"], env=environment, check=True)
    seen = json.loads((folder / "seen.json").read_text())
    assert "error" not in seen, seen["error"]
    return seen


def assert_styled_plan(group):
    layers = group["layers"]
    assert group["name"] == "Plan"
    assert list(layers)[:4] == ["issues", "nodes", "customers", "network"]
    assert {"Along a street", "Drop"} <= set(layers["network"])
    assert "Connected" in layers["customers"]
    assert "network" not in group["loose"]


def test_the_dialog_the_batch_dialog_and_cancel_each_load_a_styled_group(compiled, tmp_path):
    """Only the application has a layer tree, and runs an algorithm on another thread."""
    seen = watch_a_user(tmp_path, 600, GEOSTEINER_PYTHON=ENGINE)
    assert_styled_plan(seen["plan"])
    assert "Does not pay" in seen["plan"]["layers"]["customers"]
    assert "-m geosteiner plan" in seen["log"]
    assert seen["check"]["name"] == "Check"
    assert "Note" in seen["check"]["layers"]["issues"]
    assert {"materials", "phases", "existing"} <= set(seen["phases"]["layers"])
    assert seen["gather"]["layers"]["producers"] == ["Producer"]
    assert seen["batch"] == ["price 2", "price 1"]
    assert_styled_plan(seen["cancelled"])
    assert seen["left"] == [False, False]


def test_a_new_user_gets_from_setup_to_a_plan(tmp_path):
    """This one fetches packages with pip and compiles the solver, which takes minutes."""
    seen = watch_a_user(tmp_path, 1800, PIP_TARGET=str(tmp_path / "astray"))
    assert "The engine is ready" in seen["setup"], seen["setup"]
    assert "/geosteiner/env-" in seen["log"]
    assert_styled_plan(seen["plan"])
    assert not (tmp_path / "astray").exists()

"""Stopping a real process: by Ctrl-C, by the plugin's cancel file, and by its parent's death."""

import json
import os
import signal
import subprocess
import sys

import pytest

from geosteiner.jobs.self_tests import _cube
from geosteiner.outputs.stp import write_stp

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


@pytest.fixture
def solving(tmp_path):
    """Start a search that would take hours, and return once it has a plan."""
    write_stp(_cube(8), tmp_path / "hard.stp")
    words = ["solve", tmp_path / "hard.stp", "--json", "--progress=json", "--time-limit=9999"]
    words.append("--method=branch-and-cut")
    started = []

    def start(**environment):
        process = subprocess.Popen(
            [sys.executable, "-m", "geosteiner", *words],
            env=os.environ | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        started.append(process)
        assert any(json.loads(line).get("objective") for line in process.stderr)
        return process

    yield start
    for process in started:
        process.kill()
        process.communicate()


def assert_kept_its_best(process):
    summary = json.loads(process.communicate(timeout=300)[0])
    assert (process.returncode, summary["stop_reason"]) == (0, "cancelled")
    assert len(summary["nodes"]) > 128


def test_ctrl_c_keeps_the_best_plan(solving):
    process = solving()
    process.send_signal(signal.SIGINT)
    assert_kept_its_best(process)


def test_a_cancel_file_does_the_same_without_signals(solving, tmp_path):
    process = solving(GEOSTEINER_CANCEL_FILE=str(tmp_path / "stop"))
    (tmp_path / "stop").touch()
    assert_kept_its_best(process)


def test_the_engine_ends_with_the_program_that_it_works_for(solving):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as parent:
        process = solving(GEOSTEINER_PARENT_PID=str(parent.pid))
        assert process.poll() is None
        parent.kill()
    assert process.wait(timeout=60) == 129

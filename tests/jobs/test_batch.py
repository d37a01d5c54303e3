"""Many runs at once: on this machine and on a cluster, with failures, and started again."""

import json
import subprocess
import sys
import threading
import time

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import geosteiner
from geosteiner.jobs.batch import job, local_pool
from geosteiner.jobs.batch.task import Task, run_task
from geosteiner.outputs.curve import curve_points
from tests.maps import frame, lines, points

STEADY = ["run", "status", "cost", "profit", "customers_connected", "output"]


@pytest.fixture
def in_process(monkeypatch):
    """Spare a test the start of a worker process. Returns the tasks that were run."""
    tasks = []

    def run(_, task):
        tasks.append(task)
        return run_task(task)

    monkeypatch.setattr(local_pool.LocalPool, "_run", run)
    monkeypatch.setattr(local_pool.LocalPool, "start", lambda *_: None)
    monkeypatch.setattr(job, "cores", lambda: 1)
    return tasks


def test_a_sweep_with_one_failure_on_real_workers(command, scenario, tmp_path):
    words = ["--vary", "cost-per-m=1,0.1,nofield,2", "--workers=2", "--json"]
    summary = command("batch", scenario, "-o", tmp_path / "out", *words).summary
    assert (summary["done"], summary["failed"]) == (3, 1)
    rows = pd.read_csv(tmp_path / "out/results.csv")
    assert rows["status"].tolist() == ["optimal", "optimal", "error", "optimal"]
    assert rows["cost"].dropna().tolist() == pytest.approx([970, 117, 0])
    assert "nofield" in rows["error"][2]
    assert geosteiner.read_result(tmp_path / "out" / rows["output"][1]).options["cost_per_m"] == 0.1
    assert (tmp_path / "out/curve.png").read_bytes().startswith(b"\x89PNG")


def test_started_again_it_does_only_what_is_missing_or_changed(scenario, tmp_path, in_process):
    def runs_done(*prices):
        in_process.clear()
        table = geosteiner.batch(scenario, output=tmp_path / "out", vary={"cost_per_m": prices})
        assert table["cost"].notna().all()
        return [task.options["cost_per_m"] for task in in_process]

    assert runs_done(1, 2) == [1, 2]
    (tmp_path / "out/results.csv").unlink()
    (tmp_path / "out/curve.png").unlink()
    (tmp_path / "out/town_cost_per_m-2.gpkg").unlink()
    assert runs_done(1, 2, 3) == [2, 3]
    points((900, 10), worth=[5000]).to_file(scenario.parent / "town.gpkg", layer="homes")
    assert runs_done(1) == [1]


@pytest.fixture
def villages(scenario):
    """Two villages 5 km apart, with the exchange in the first."""
    path = scenario.parent / "town.gpkg"
    lines([(0, 0), (1000, 0)], [(5000, 0), (6000, 0)]).to_file(path, layer="streets")
    homes = points((5100, 10), (900, 10), (5200, 10), (3000, 900), worth=[2000] * 4)
    homes.to_file(path, layer="homes")
    boxes = [shapely.box(x, -50, x + 1000, 50) for x in (0, 5000, 5000, 9000)]
    return frame(boxes, name=["../x", "=1+1", "=1+1", "Ö"])


def test_areas_are_planned_apart_and_their_names_stay_text(
    scenario, villages, tmp_path, in_process
):
    out = tmp_path / "deep/out"
    with pytest.warns(UserWarning, match="feature 4 lies in no area"):
        table = geosteiner.batch(scenario, output=out, areas=villages)
    assert table["status"].tolist() == ["optimal", "optimal", "empty", "empty"]
    assert table["cost"][:2].tolist() == pytest.approx([910, 120])
    assert table["free_standing"][:2].tolist() == [False, True]
    assert list(out.parent.iterdir()) == [out]
    assert pd.read_csv(out / "results.csv")["area"].tolist() == ["../x", "'=1+1", "'=1+1", "Ö"]
    assert len(gpd.read_parquet(in_process[0].options["streets"])) == 1
    second = geosteiner.read_result(out / table["output"][1])
    assert second.customers["input_row"].tolist() == [0, 2]


def test_workers_that_start_ahead_do_the_runs_and_end_with_the_batch(
    scenario, villages, tmp_path, monkeypatch
):
    started, popen = [], subprocess.Popen

    def note(*words, **settings):
        started.append(popen(*words, **settings))
        return started[-1]

    monkeypatch.setattr(local_pool.subprocess, "Popen", note)
    with pytest.warns(UserWarning, match="no area"):
        table = geosteiner.batch(scenario, output=tmp_path / "out", areas=villages, workers=1)
    assert table["cost"][:2].tolist() == pytest.approx([910, 120])
    assert [worker.poll() is not None for worker in started] == [True]


def test_a_change_in_one_area_runs_only_that_area(scenario, villages, tmp_path, in_process):
    path = scenario.parent / "town.gpkg"
    homes = gpd.read_file(path, layer="homes")[:3]
    for worth in (2000, 3000):
        homes.assign(worth=[2000, worth, 2000]).to_file(path, layer="homes")
        geosteiner.batch(scenario, output=tmp_path / "out", areas=villages)
    assert len(in_process) == 3


def test_files_that_no_batch_wrote_are_left_alone(scenario, tmp_path, in_process):
    with pytest.raises(geosteiner.InputError, match="replace its input"):
        geosteiner.batch(scenario, output=scenario.parent, overwrite=True)
    (tmp_path / "results.csv").write_text("my own")
    with pytest.raises(geosteiner.InputError, match="--overwrite"):
        geosteiner.batch(scenario, output=tmp_path)
    with pytest.raises(geosteiner.InputError, match='Did you mean "budget"'):
        geosteiner.batch(scenario, output=tmp_path / "new", vary="budgte=1,2")
    assert (tmp_path / "results.csv").read_text() == "my own"
    assert not in_process


def test_the_curve_sums_areas_and_skips_values_with_a_failure():
    rows = pd.DataFrame(
        {
            "budget": [20, 20, 10, 10, 30, 30],
            "profit": [5, 6, 1, None, 9, None],
            "status": ["optimal"] * 3 + ["empty", "optimal", "error"],
        }
    )
    assert [*curve_points(rows, "budget", "profit")["profit"].items()] == [(10, 1), (20, 11)]


def until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_local_worker_that_dies_costs_one_run():
    pool = local_pool.LocalPool(1, lambda: None)
    first, second = (pool.submit(Task("plan", {}, "")) for _ in range(2))
    until(lambda: pool._started)
    pool._started[0].kill()
    assert "worker ended" in first.result()["error"]
    assert "is missing" in second.result()["error"]
    pool.close()


@pytest.fixture
def cluster(tmp_path):
    """The address of a real Dask scheduler, and its two workers."""
    pytest.importorskip("distributed")
    started, contact = [], tmp_path / "scheduler.json"

    def start(role, *words):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        words = [sys.executable, "-m", "dask", role, *local, "--scheduler-file", contact, *words]
        started.append(subprocess.Popen(words))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path)
        until(lambda: contact.exists() and contact.read_text().endswith("}"))
        yield json.loads(contact.read_text())["address"], started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_local_rows_though_a_worker_is_killed(
    scenario, tmp_path, cluster, in_process
):
    from distributed import Client

    address, workers = cluster
    with Client(address) as client:
        client.wait_for_workers(2, timeout=300)
    done_at_kill = []

    def kill_midway():
        until(lambda: any((tmp_path / "far").glob("*.gpkg")))
        workers[0].kill()
        done_at_kill.append(len(list((tmp_path / "far").glob("*.gpkg"))))

    vary = {"cost_per_m": [price / 10 for price in range(1, 9)]}
    threading.Thread(target=kill_midway, daemon=True).start()
    far = geosteiner.batch(scenario, output=tmp_path / "far", vary=vary, scheduler=address)
    assert not in_process
    assert done_at_kill[0] < 8
    near = geosteiner.batch(scenario, output=tmp_path / "near", vary=vary)
    assert far[STEADY].equals(near[STEADY])
    assert (far["status"] == "optimal").all()

"""Time whole `plan` commands on real places.

    python -m benchmarks.plans PATH_OF_DATA [--only kotka city-600 ...]

The folder holds kotka.gpkg (streets, buildings) and montevideo.gpkg (streets, addresses).
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_FLOOR = """
import sys, numba, pyogrio
path, output = sys.argv[1:]
streets, homes = (
    pyogrio.read_dataframe(path, layer=layer, use_arrow=True).to_crs(32721)
    for layer in ("streets", "addresses")
)
for name, layer in ("streets", streets), ("addresses", homes):
    pyogrio.write_dataframe(layer, output, layer=name, use_arrow=True)
"""
_HEADER = """\
| Job | Seconds | Solving | All else | Peak MB | Cost | Profit | Gap | Profit gap | Stop |
|---|--:|--:|--:|--:|--:|--:|--:|--:|---|"""
_COMMAND = "from geosteiner.cli.main import main; main()"
_PRICES = ("--cost-per-m=50", "--drop-cost-per-m=15")
_THREE_LIMITS = ("--budget=200000", "--max-hops=8", "--max-length=700", "--time-limit=20")
_KOTKA = {
    "kotka-first": (),
    "kotka": (),
    "kotka-exact": ("--gap=0",),
    "kotka-limits": _THREE_LIMITS,
}
_CITY = {
    "city-600": ("--prize=600",),
    "city-exact": ("--prize=600", "--gap=0"),
    "city-all": (),
    "city-budget": ("--prize=600", "--budget=2e7"),
    "city-reach": ("--prize=600", "--max-length=9000"),
}


@dataclass(frozen=True)
class Measured:
    seconds: float
    cpu_seconds: float
    megabytes: float
    output: str


def measure(*arguments: str, environment: dict[str, str] | None = None) -> Measured:
    """Run Python in a process of its own, for its wall time and its peak resident memory."""
    started = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *arguments],
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | (environment or {}),
    ) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"this run failed: {' '.join(arguments)}")
    unit = 1 if sys.platform == "darwin" else 1024
    seconds, cpu_seconds = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
    return Measured(seconds, cpu_seconds, usage.ru_maxrss * unit / 1e6, output)


def kotka_flags(data: Path, folder: Path) -> tuple[str, ...]:
    path, backbone = data / "kotka.gpkg", folder / "backbone.gpkg"
    # In a child, since Linux passes this process's peak memory on to those that it starts.
    extract = (
        "import sys, pyogrio; pyogrio.write_dataframe(pyogrio.read_dataframe("
        "sys.argv[1], layer='streets', where=\"name = 'Hurukselantie'\"), sys.argv[2])"
    )
    measure("-c", extract, str(path), str(backbone))
    layers = f"--streets={path}:streets", f"--customers={path}:buildings"
    return *layers, f"--existing={backbone}", "--prize=1200", *_PRICES


def city_flags(data: Path) -> tuple[str, ...]:
    path = data / "montevideo.gpkg"
    layers = f"--streets={path}:streets", f"--customers={path}:addresses"
    return *layers, "--source=-56.17,-34.871", *_PRICES


def plan(flags: tuple[str, ...], folder: Path, *, first_run: bool = False) -> Measured:
    output = folder / "plan.gpkg"
    output.unlink(missing_ok=True)
    cache = {"NUMBA_CACHE_DIR": str(folder / "empty-cache")} if first_run else None
    words = "plan", *flags, f"--output={output}", "--json", "--progress=none"
    return measure("-c", _COMMAND, *words, environment=cache)


def row(name: str, run: Measured) -> str:
    summary: dict[str, Any] = json.loads(run.output)
    most = summary["profit_bound"]
    cells = (
        name,
        f"{run.seconds:.1f}",
        f"{summary['solve_seconds']:.2f}",
        f"{run.seconds - summary['solve_seconds']:.1f}",
        f"{run.megabytes:,.0f}",
        f"{summary['cost']:,.0f}",
        f"{summary['profit']:,.0f}" if most else "",
        f"{summary['gap']:.4%}",
        f"{(most - summary['profit']) / most:.3%}" if most else "",
        summary["stop_reason"],
    )
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description="Time whole plan commands.")
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", nargs="+", choices=[*_KOTKA, *_CITY], default=[*_KOTKA, *_CITY])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        kotka, city = kotka_flags(arguments.data, folder), city_flags(arguments.data)
        jobs = {job: kotka + flags for job, flags in _KOTKA.items()}
        jobs |= {job: city + flags for job, flags in _CITY.items()}
        print(_HEADER)
        for job in arguments.only:
            run = plan(jobs[job], folder, first_run=job == "kotka-first")
            if job != "kotka-first" and _compiled_since(time.time() - run.seconds):
                run = plan(jobs[job], folder)
            print(row(job, run), flush=True)
        if set(arguments.only) & set(_CITY):
            source, target = arguments.data / "montevideo.gpkg", folder / "floor.gpkg"
            floor = measure("-c", _FLOOR, str(source), str(target))
            times = f"{floor.seconds:.1f} | | {floor.seconds:.1f}"
            print(f"| city floor | {times} | {floor.megabytes:,.0f} | | | | | |")


def _compiled_since(moment: float) -> bool:
    """Whether a run that was meant to be warm had to compile a kernel."""
    cache = Path(os.environ.get("NUMBA_CACHE_DIR", Path(__file__).parents[1] / "geosteiner"))
    return any(path.stat().st_mtime > moment for path in cache.rglob("*.nbi"))


if __name__ == "__main__":
    main()

"""The jobs on maps. Each is found by its name, and loaded only when it is needed."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from geosteiner.jobs.common_options import MapOptions
    from geosteiner.jobs.monitor import Monitor
    from geosteiner.outputs.result import Result

MAP_JOBS = ("plan", "gather", "check")


def options_of(job: str) -> type[MapOptions]:
    module = importlib.import_module(f"geosteiner.jobs.{job}_options")
    options: type[MapOptions] = getattr(module, f"{job.title()}Options")
    return options


def runner_of(job: str) -> Callable[[Any, Monitor], Result]:
    module = importlib.import_module(f"geosteiner.jobs.{job}")
    runner: Callable[[Any, Monitor], Result] = getattr(module, f"run_{job}")
    return runner

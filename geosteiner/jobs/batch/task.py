"""One run, in the form in which it travels to a worker: JSON values and full paths."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from geosteiner._version import __version__
from geosteiner.control import Progress
from geosteiner.errors import GeosteinerError
from geosteiner.jobs.execute import execute
from geosteiner.jobs.monitor import Monitor
from geosteiner.jobs.registry import options_of, runner_of

Outcome = dict[str, Any]  # a summary, or {"error": message}


@dataclass(frozen=True)
class Task:
    job: str
    options: dict[str, Any]
    fingerprint: str
    version: str = __version__


def warm_up() -> None:
    """Load the libraries, and numba's own machinery, which waits for the first kernel's call."""
    from geosteiner.graph.arrays import ints
    from geosteiner.graph.spanning import spanning_forest

    runner_of("plan")
    spanning_forest(2, ints([0]), ints([1]), ints([0]))


def run_task(task: Task, on_progress: Callable[[Progress], None] | None = None) -> Outcome:
    if task.version != __version__:
        return {"error": f"a worker has geosteiner {__version__}. Install {task.version} on it."}
    try:
        options = options_of(task.job)(**task.options)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # where the result went is in the row
            stamp = {"fingerprint": task.fingerprint}
            result = execute(task.job, options, Monitor(on_progress), stamp=stamp)
    except GeosteinerError as error:
        return {"error": str(error)}
    except MemoryError:
        return {"error": "there is not enough memory. Use smaller areas, or fewer --workers."}
    except Exception as error:  # a fault of ours in one run must not cost the others
        return {"error": f"internal error: {type(error).__name__}: {error}"}
    return result.summary | {"output": str(result.path)}

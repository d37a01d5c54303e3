"""Plan fibre, heat and gathering networks on real maps.

The names in `__all__` are the public interface. Every submodule is private.
"""

import importlib
from typing import TYPE_CHECKING

from geosteiner._version import __version__
from geosteiner.errors import GeosteinerError, InfeasibleError, InputError, NoPlanInTimeError

if TYPE_CHECKING:
    from geosteiner.jobs.api import check, gather, plan
    from geosteiner.jobs.batch.job import batch
    from geosteiner.jobs.scenario import run
    from geosteiner.jobs.solve import solve
    from geosteiner.outputs.graph_result import GraphResult
    from geosteiner.outputs.read_result import read_result
    from geosteiner.outputs.result import Result
    from geosteiner.steiner.problem import Problem

__all__ = [
    "GeosteinerError",
    "GraphResult",
    "InfeasibleError",
    "InputError",
    "NoPlanInTimeError",
    "Problem",
    "Result",
    "__version__",
    "batch",
    "check",
    "gather",
    "plan",
    "read_result",
    "run",
    "solve",
]

# Each name is imported on first use, so that `import geosteiner` takes no time.
_HOMES = {
    "Problem": "steiner.problem",
    "Result": "outputs.result",
    "GraphResult": "outputs.graph_result",
    "read_result": "outputs.read_result",
    "batch": "jobs.batch.job",
    "check": "jobs.api",
    "gather": "jobs.api",
    "plan": "jobs.api",
    "run": "jobs.scenario",
    "solve": "jobs.solve",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'geosteiner' has no attribute {name!r}")
        return getattr(importlib.import_module(f"geosteiner.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return list(__all__)

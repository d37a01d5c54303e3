"""Turn a job's options into a Python function with those keywords, and their documentation."""

from __future__ import annotations

import inspect
import textwrap
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ParamSpec, cast

from geosteiner.jobs.common_options import MapOptions
from geosteiner.jobs.execute import execute
from geosteiner.jobs.monitor import Monitor
from geosteiner.jobs.options import Option, build, declared

if TYPE_CHECKING:
    from geosteiner.outputs.result import Result

Keywords = ParamSpec("Keywords")

_AFTER_ARGUMENTS = """
Returns:
    A `Result`. Nothing is written unless `output` is given.

Raises:
    InputError: A file, a value or a mix of options cannot be used.
    InfeasibleError: What was demanded cannot be met.
    NoPlanInTimeError: Time ran out before any plan met the limits.
"""


def job_function(job: str, options: Callable[Keywords, MapOptions]) -> Callable[Keywords, Result]:
    declaration = cast("type[MapOptions]", options)

    def function(**keywords: Any) -> Result:
        return execute(job, build(declaration, keywords, job), Monitor())

    parameters = inspect.signature(options).parameters
    ordered = [
        parameters[each.name].replace(default=inspect.Parameter.empty)
        if each.required
        else parameters[each.name]
        for each in declared(declaration)
    ]
    arguments = "\n".join(_documented(each) for each in declared(declaration))
    function.__name__ = function.__qualname__ = job
    function.__module__ = "geosteiner"
    function.__doc__ = f"{inspect.getdoc(options)}\n\nArgs:\n{arguments}\n{_AFTER_ARGUMENTS}"
    vars(function)["__signature__"] = inspect.Signature(ordered, return_annotation="Result")
    return cast("Callable[Keywords, Result]", function)


def _documented(option: Option) -> str:
    unit = f" ({option.unit})" if option.unit else ""
    text = f"{option.name}{unit}: {option.explanation}"
    return textwrap.fill(text, 96, initial_indent=" " * 4, subsequent_indent=" " * 8)

"""The ways in which a function is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit, types
from numba.core import event

from geosteiner.control import clock

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    return _cached(function)


def lean_kernel(function: F) -> F:
    """A kernel that neither makes nor returns an array, and so counts no references.

    Counting is atomic and can cost more than the work in a loop that passes arrays around.
    """
    return _cached(function, _nrt=False)


def step(function: F) -> F:
    """Compile a function that only kernels call. It may neither make nor return an array."""
    dispatcher = njit(**_OPTIONS, _nrt=False, no_cpython_wrapper=True)(function)
    template_for = dispatcher.get_call_template
    # Otherwise numba compiles a copy for each width of integer and each literal that is passed.
    dispatcher.get_call_template = lambda args, kws: template_for(tuple(map(_widened, args)), kws)
    return cast(F, dispatcher)


def _widened(kind: Any) -> Any:
    return types.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)


def _cached(function: F, **options: bool) -> F:
    try:
        return cast(F, njit(**_OPTIONS, **options, cache=True)(function))
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return cast(F, njit(**_OPTIONS, **options)(function))


class _StopTheClock(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        clock.pause()

    def on_end(self, _: object) -> None:
        clock.resume()


event.register("numba:compile", _StopTheClock())

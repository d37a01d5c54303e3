"""The one set of dtypes. Any other would make numba compile each kernel a second time."""

from typing import Final

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.int32]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

NONE = -1  # in place of a vertex, an edge or an arc

_LAYOUT: Final = ("C", "W", "E")  # contiguous, writable, and no subclass


def ints(values: ArrayLike) -> Ints:
    """`values` as kernels take them: contiguous and writable, copied only if need be."""
    return np.require(values, np.int32, _LAYOUT)


def floats(values: ArrayLike) -> Floats:
    return np.require(values, np.float64, _LAYOUT)


def bools(values: ArrayLike) -> Bools:
    return np.require(values, np.bool_, _LAYOUT)


def where(mask: Bools) -> Ints:
    """The positions at which `mask` is set."""
    return mask.nonzero()[0].astype(np.int32)


def nones(count: int) -> Ints:
    return np.full(count, NONE, np.int32)


def mask_of(chosen: ArrayLike, count: int) -> Bools:
    """A mask of `count` entries that is set at the `chosen` positions."""
    mask = np.zeros(count, np.bool_)
    mask[np.asarray(chosen, np.intp)] = True
    return mask

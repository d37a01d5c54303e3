"""What a map shows behind a result. It is drawn from the inputs, and is not written to the file."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

Shapes = NDArray[Any]  # of shapely geometries, or None


@dataclass(frozen=True)
class Ground:
    """A grid whose first row is the northernmost."""

    bounds: tuple[float, float, float, float]  # west, south, east, north
    multiplier: NDArray[Any]  # infinite where forbidden
    height: NDArray[Any] | None = None


@dataclass(frozen=True, kw_only=True)
class Backdrop:
    """All in the working CRS."""

    streets: Shapes | None = None
    buildings: Shapes | None = None  # points among them are not drawn
    sources: Shapes | None = None
    barriers: Shapes | None = None
    ground: Ground | None = None

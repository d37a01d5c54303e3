"""What each format's reader hands over."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from geosteiner.inputs.findings import Findings
from geosteiner.inputs.layer import Geometries
from geosteiner.inputs.sources import Shape
from geosteiner.inputs.table import Table


@dataclass(frozen=True)
class Request:
    """What a layer is read for."""

    flag: str
    shapes: tuple[Shape, ...]
    findings: Findings
    encoding: str | None = None

    @property
    def wanted(self) -> str:
        return " or ".join(f"{shape}s" for shape in self.shapes)


@dataclass(frozen=True, eq=False)
class Features:
    """A layer as it was found, faults included."""

    table: Table
    geometry: Geometries
    crs: Any = None  # whatever the file states
    typed: bool = False  # whether a person put the coordinates in their order

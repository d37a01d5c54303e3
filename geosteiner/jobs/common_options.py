"""The options that several jobs share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from geosteiner.inputs.sources import PathSource
from geosteiner.jobs import kinds
from geosteiner.jobs.options import Options, declared, option

if TYPE_CHECKING:
    from geosteiner.inputs.findings import Findings
    from geosteiner.inputs.layer import Layer


@dataclass(frozen=True, kw_only=True)
class MapOptions(Options):
    """For jobs that read layers and write a GeoPackage."""

    output: PathSource | None = option(kinds.OutputFile(".gpkg"), "The GeoPackage to write.")
    overwrite: bool = option(
        kinds.Switch(),
        "Replace an earlier result. Layers that you added to it are kept, and an input is never "
        "replaced.",
        False,
    )
    crs: str | None = option(
        kinds.Crs(),
        "The CRS to work and write in. Default: the main layer's if it is true in ground metres, "
        "or else a local one.",
        advanced=True,
    )
    input_crs: str | None = option(kinds.Crs(), "The CRS of inputs that state none.", advanced=True)
    encoding: str | None = option(
        kinds.Encoding(),
        "The text encoding of tables and shapefiles, where detection gets it wrong.",
        advanced=True,
    )

    def read(self, name: str, findings: Findings) -> Layer | None:
        """The layer that the option `name` gives, in its own CRS."""
        from geosteiner.inputs.layers import read_layer

        source = getattr(self, name)
        if source is None:
            return None
        declaration = next(each for each in declared(type(self)) if each.name == name)
        assert isinstance(declaration.kind, kinds.Layer)
        return read_layer(
            source,
            declaration.flag,
            declaration.kind.shapes,
            findings,
            encoding=self.encoding,
            input_crs=self.input_crs,
        )


@dataclass(frozen=True, kw_only=True)
class SolvingOptions(Options):
    """For jobs that search."""

    method: str = option(
        kinds.Text(),
        "How to solve. auto gives the best result that the time allows; any other name runs one "
        "method alone.",
        "auto",
        advanced=True,
    )
    time_limit: float = option(
        kinds.Number(positive=True),
        "Time for solving. Reading, writing and one-off compilation are not counted.",
        60.0,
        unit="s",
    )
    gap: float = option(
        kinds.Number(most=1),
        "Stop once the plan is proved to be within this share of the best.",
        0.0001,
        advanced=True,
    )
    seed: int = option(
        kinds.Whole(),
        "A run that no time limit cuts short repeats exactly with the same input and seed.",
        0,
        advanced=True,
    )
    threads: int | None = option(
        kinds.Whole(least=1, most=1024),
        "How many threads may solve at once. Default: one for each core, up to 8.",
        advanced=True,
    )


@dataclass(frozen=True, kw_only=True)
class PresentationOptions(Options):
    """For jobs whose result is shown to people."""

    report: PathSource | None = option(
        kinds.OutputFile(".html"),
        "Also write a report: one file that works offline, with the money, a map, the materials "
        "and what was proved. Its map holds every attribute of the customers or producers.",
    )
    map: PathSource | None = option(
        kinds.OutputFile(".png"), "Also draw a map, with a legend and a scale bar."
    )
    title: str | None = option(kinds.Text(), "The title of the map and the report.", advanced=True)
    currency: str | None = option(
        kinds.Text(),
        "The sign or code that the map and the report put before money, such as € or USD.",
        advanced=True,
    )
    credit: str | None = option(
        kinds.Text(),
        "Whose data the map and the report show. It is printed on both.",
        advanced=True,
    )

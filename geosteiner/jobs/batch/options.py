"""The options of `batch`."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geosteiner.errors import InputError
from geosteiner.inputs.sources import LayerSource
from geosteiner.jobs import kinds
from geosteiner.jobs.options import Options, option


@dataclass(frozen=True, kw_only=True)
class BatchOptions(Options):
    """Run each scenario file once for each value that is varied, and for each area.

    The folder gets a GeoPackage for each run, results.csv with a row for each, and for a sweep
    curve.png. A run that fails is a row with its error. Started again, a batch does only what is
    missing or has changed. Any flag of the scenarios' job may be added, and holds for all runs.
    """

    output: Path = option(kinds.OutputFolder(), "The folder to write to.", required=True)
    vary: dict[str, list[Any]] | None = option(
        kinds.Variations(), "An option, and the values that it takes in turn. May be repeated."
    )
    areas: LayerSource | None = option(
        kinds.Layer("polygon"),
        "Polygons that are planned apart, each with the customers or producers in it.",
    )
    area_name: str | None = option(
        kinds.Field(of="areas"), "Names the areas. Default: the field name or id, or else 1, 2, 3."
    )
    margin: float = option(
        kinds.Number(), "How far around its area a run sees streets and the root.", 500.0, unit="m"
    )
    workers: int | None = option(
        kinds.Whole(least=1, most=1024),
        "How many processes run at once on this machine. Default: one for each core, up to 4.",
    )
    scheduler: str | None = option(
        kinds.Text(), "The address of a Dask scheduler, whose workers then do the runs."
    )
    overwrite: bool = option(
        kinds.Switch(), "Also replace files in the folder that no batch wrote.", False
    )

    def check(self) -> None:
        if self.workers is not None and self.scheduler is not None:
            raise InputError("--workers is for this machine, --scheduler for a cluster. Give one.")
        if self.area_name is not None and self.areas is None:
            raise InputError("--area-name names the polygons of --areas. Give that too.")

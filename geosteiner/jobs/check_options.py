"""The options of `check`."""

from __future__ import annotations

from dataclasses import dataclass

from geosteiner.errors import InputError
from geosteiner.inputs.sources import LayerSource
from geosteiner.jobs import kinds
from geosteiner.jobs.options import option
from geosteiner.jobs.site_options import SiteOptions


@dataclass(frozen=True, kw_only=True)
class CheckOptions(SiteOptions):
    """Put the faults in a plan's inputs on the map, ranked by the customers that they affect."""

    customers: LayerSource | None = option(
        kinds.Layer("point", "polygon"),
        "Points or building outlines. Without them, only the streets are checked.",
    )

    def check(self) -> None:
        super().check()
        if self.streets is None and self.customers is None:
            raise InputError("there is nothing to check. Give --streets, --customers or both.")

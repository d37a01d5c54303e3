"""The options of `plan`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from geosteiner.errors import InputError
from geosteiner.inputs.sources import PathSource
from geosteiner.jobs import kinds
from geosteiner.jobs.common_options import PresentationOptions, SolvingOptions
from geosteiner.jobs.options import option
from geosteiner.jobs.site_options import SiteOptions
from geosteiner.steiner.solve import DEFAULT_ITERATIONS, METHODS

Goal = Literal["profit", "revenue", "demand", "everyone"]


@dataclass(frozen=True, kw_only=True)
class PlanOptions(SiteOptions, SolvingOptions, PresentationOptions):
    """Choose which customers to connect and where to dig, and prove how good the plan is."""

    objective: str = option(
        kinds.Choice("profit", "revenue"),
        "revenue collects the most prizes, and among equal plans prefers the cheaper.",
        "profit",
    )
    budget: float | None = option(
        kinds.Number(), "The most that may be spent. Without prizes it buys the most demand."
    )
    max_hops: int | None = option(
        kinds.Whole(most=1_000_000),
        "The most stretches of street, junction to junction, between a tie-in and a customer.",
    )
    max_length: float | None = option(
        kinds.Number(),
        "The longest path from the root to a customer, with the drop, and with the existing "
        "network if there is a source.",
        unit="m",
    )
    catalogue: PathSource | None = option(
        kinds.InputFile("table"),
        "Sizes on sale: size, capacity, cost_per_m. Each line gets the cheapest that carries its "
        "demand. This does not change the plan.",
    )
    phases: tuple[float, ...] | None = option(
        kinds.Numbers(), "What may be spent in each phase of building. What is left comes last."
    )
    export_stp: PathSource | None = option(
        kinds.OutputFile(".stp"), "Also write the graph, for other solvers.", advanced=True
    )
    method: str = option(
        kinds.Choice(*METHODS),
        "auto gives the best result that the time allows. Any other name runs one method alone.",
        "auto",
        advanced=True,
    )
    iterations: int = option(
        kinds.Whole(least=1), "How many steps tabu search takes.", DEFAULT_ITERATIONS, advanced=True
    )

    @property
    def goal(self) -> Goal:
        """What the plan gets most of. "everyone" connects all who can be served, at least cost."""
        if self.has_prizes:
            return "revenue" if self.objective == "revenue" else "profit"
        return "demand" if self.budget is not None or self.objective == "revenue" else "everyone"

    def check(self) -> None:
        super().check()
        if self.max_hops is not None and self.streets is None:
            raise InputError(
                "--max-hops counts stretches of street. Give --streets, or use --max-length."
            )
        if self.existing is None and self.source is None:
            for flag, limit in ("--max-hops", self.max_hops), ("--max-length", self.max_length):
                if limit is not None:
                    raise InputError(f"{flag} counts from a root. Give --source or --existing.")

"""The options of `solve`."""

from __future__ import annotations

from dataclasses import dataclass

from geosteiner.jobs import kinds
from geosteiner.jobs.common_options import SolvingOptions
from geosteiner.jobs.options import option
from geosteiner.steiner.solve import DEFAULT_ITERATIONS, METHODS


@dataclass(frozen=True, kw_only=True)
class SolveOptions(SolvingOptions):
    """Solve the graph in an STP or PACE file, gzipped or not.

    The problem is taken from the file. The options add to it, or replace what it says.
    """

    root: int | None = option(
        kinds.Whole(least=1),
        "A vertex the tree must hold. Default: the file's; with a limit, its first terminal.",
    )
    budget: float | None = option(kinds.Number(), "The most that the tree may cost.")
    max_hops: int | None = option(kinds.Whole(), "The most edges from the root to any vertex.")
    max_length: float | None = option(
        kinds.Number(), "The longest path from the root to any vertex, in the unit of the costs."
    )
    method: str = option(
        kinds.Choice(*METHODS),
        "auto gives the best result that the time allows. Any other runs one method alone.",
        "auto",
        advanced=True,
    )
    gap: float = option(
        kinds.Number(most=1),
        "Stop once the tree is proved to be within this share of the best.",
        0.0,
        advanced=True,
    )
    iterations: int = option(
        kinds.Whole(least=1), "Of the method tabu.", DEFAULT_ITERATIONS, advanced=True
    )

"""What solving a bare graph returns."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True)
class GraphResult:
    """A tree, in the labels of the graph that was given, and what was proved about it.

    Attributes:
        status: "optimal" if no better tree exists, or else "feasible".
        stop_reason: "finished", "gap", "time_limit" or "cancelled".
        objective: The cost plus the prizes left out, or the revenue if that was maximised.
        bound: No tree has a better objective. None if the method proves nothing.
        gap: The difference between the objective and the bound, over the larger.
        edges: Pairs of nodes; for a multigraph, with the key as a third item.
    """

    status: str
    stop_reason: str
    objective: float
    bound: float | None
    gap: float | None
    cost: float
    revenue: float
    seconds: float
    solve_seconds: float
    nodes: list[Any] = field(repr=False)
    edges: list[tuple[Any, ...]] = field(repr=False)
    _tree: Callable[[], nx.Graph] = field(repr=False, compare=False)

    @property
    def summary(self) -> dict[str, Any]:
        """All of the above, as `geosteiner solve --json` prints it."""
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    def to_networkx(self) -> nx.Graph:
        """The tree as a new graph, with the attributes that its nodes and edges had."""
        return self._tree()

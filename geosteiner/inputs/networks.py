"""A problem from a networkx graph, whose nodes may be anything."""

from __future__ import annotations

import math
import numbers
from collections.abc import Hashable, Iterable
from typing import Any

from geosteiner.errors import InputError
from geosteiner.graph.arrays import mask_of
from geosteiner.steiner.problem import Problem


def labelled_edges(graph: Any) -> list[tuple[Any, ...]]:
    """In the order of the problem's edges. Those of a multigraph come with their keys."""
    return list(graph.edges(keys=True) if graph.is_multigraph() else graph.edges)


def from_networkx(
    graph: Any,
    *,
    weight: str,
    prize: str,
    length: str | None,
    required: Iterable[Hashable],
    root: Hashable | None,
) -> Problem:
    """Vertices are numbered in the order of the graph's nodes."""
    if graph.is_directed():
        raise InputError("the graph is directed. Pass graph.to_undirected().")
    number = {node: position for position, node in enumerate(graph)}
    required = list(required)
    for node in (*required, *([] if root is None else [root])):
        if node not in graph:
            raise InputError(f"the graph has no node {node!r}. Check `root` and `required`.")
    prizes = list(graph.nodes(data=prize))
    if number and all(value is None for _, value in prizes) and (prize != "prize" or not required):
        raise InputError(
            f'no node has the attribute "{prize}", so there is nothing to connect. Name the '
            "attribute with `prize`, or list the terminals in `required`."
        )
    return Problem(
        len(number),
        [number[tail] for tail, _ in graph.edges()],
        [number[head] for _, head in graph.edges()],
        _edge_amounts(graph, weight),
        prize=[0 if value is None else _amount(value, prize, node) for node, value in prizes],
        required=mask_of([number[node] for node in required], len(number)),
        root=None if root is None else number[root],
        length=None if length is None else _edge_amounts(graph, length),
    )


def _edge_amounts(graph: Any, attribute: str) -> list[float]:
    edges = list(graph.edges(data=attribute))
    if attribute == "weight" and not any(data for *_, data in graph.edges(data=True)):
        return [1.0] * len(edges)  # as networkx takes a bare graph
    return [_amount(value, attribute, (tail, head)) for tail, head, value in edges]


def _amount(value: object, attribute: str, owner: object) -> float:
    if value is None:
        raise InputError(f'the edge {owner!r} has no "{attribute}". Set it, or name another.')
    if not isinstance(value, numbers.Real) or not 0 <= float(value) < math.inf:
        raise InputError(f'the "{attribute}" of {owner!r} is {value!r}. Use a number of 0 or more.')
    return float(value)

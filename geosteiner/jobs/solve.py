"""Solve a bare graph: a Problem, a networkx graph or an STP file."""

from __future__ import annotations

import functools
import os
import time
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from geosteiner.errors import InputError, UnservedError
from geosteiner.inputs.networks import from_networkx, labelled_edges
from geosteiner.inputs.sources import PathSource
from geosteiner.inputs.stp import read_stp
from geosteiner.jobs import kinds
from geosteiner.jobs.monitor import Monitor
from geosteiner.jobs.solve_options import SolveOptions
from geosteiner.outputs.graph_result import GraphResult
from geosteiner.steiner.problem import Objective, Problem, variant
from geosteiner.steiner.solution import Solution
from geosteiner.steiner.solve import solve as solve_problem

if TYPE_CHECKING:
    import networkx as nx


def solve(
    graph: Problem | nx.Graph | PathSource,
    *,
    root: Hashable | None = None,
    required: Iterable[Hashable] = (),
    weight: str = "weight",
    prize: str = "prize",
    length: str | None = None,
    objective: Objective | None = None,
    budget: float | None = None,
    max_hops: int | None = None,
    max_length: float | None = None,
    method: str = SolveOptions.method,
    time_limit: float = SolveOptions.time_limit,
    gap: float = SolveOptions.gap,
    seed: int = SolveOptions.seed,
    threads: int | None = None,
    iterations: int = SolveOptions.iterations,
) -> GraphResult:
    """Find the best tree in a graph. Keywords add to what `graph` says, or replace it.

    Args:
        graph: A `Problem`, an undirected networkx graph, or the path of an STP or PACE file.
        root: A node that the tree must hold, and from which hops and lengths count.
        required: Other nodes that the tree must hold.
        weight: The attribute that holds the cost of a networkx edge.
        prize: The attribute that holds the prize of a networkx node. A node may lack it.
        length: The attribute that holds the length of a networkx edge. Default: its cost.
        objective: "profit" minimises cost plus prizes left out; "revenue" maximises prizes won.
        budget: The most that the tree may cost.
        max_hops: The most edges from the root to any node of the tree.
        max_length: The longest path from the root to any node of the tree.
        method: "auto" gives the best result that the time allows. Others run one method alone.
        time_limit: Seconds for solving. One-off compilation is not counted.
        gap: Stop once the tree is proved to be within this share of the best.
        seed: A run that no time limit cuts short repeats exactly with the same seed.
        threads: How many threads may solve at once. Default: one for each core, up to 8.
        iterations: Of the method "tabu".

    Raises:
        InputError: The graph or a keyword cannot be used.
        InfeasibleError: No tree holds the required nodes within the limits.
        NoPlanInTimeError: Time ran out before any tree met the limits.
    """
    monitor = Monitor()
    options = SolveOptions(
        budget=budget,
        max_hops=max_hops,
        max_length=max_length,
        method=method,
        time_limit=time_limit,
        gap=gap,
        seed=seed,
        threads=threads,
        iterations=iterations,
    )
    labels: Sequence[Any]
    network = None
    if isinstance(graph, Problem):
        problem, labels = graph, range(graph.vertex_count)
    elif isinstance(graph, (str, os.PathLike)):
        problem, labels = _read(graph, options)
    elif hasattr(graph, "is_multigraph"):
        network, labels = graph, list(graph)
        problem = from_networkx(
            graph, weight=weight, prize=prize, length=length, required=required, root=root
        )
    else:
        raise InputError(
            f"a {type(graph).__name__} cannot be solved. Give a Problem, a graph or a path."
        )
    if network is None:
        problem = _holding(problem, labels, root, required)
    return _solved(_limited(problem, options, objective), labels, options, monitor, network)


def solve_file(path: PathSource, options: SolveOptions, monitor: Monitor) -> GraphResult:
    monitor.stage("reading")
    return _solved(*_read(path, options), options, monitor, None)


def _read(path: PathSource, options: SolveOptions) -> tuple[Problem, range]:
    limits = {name: getattr(options, name) for name in ("budget", "max_hops", "max_length")}
    problem = read_stp(path, root=options.root, **limits)
    return problem, range(1, problem.vertex_count + 1)


def _holding(
    problem: Problem, labels: Sequence[Any], root: Hashable | None, required: Iterable[Hashable]
) -> Problem:
    def vertex(label: Hashable) -> int:
        if label not in labels:
            raise InputError(f"there is no vertex {label!r}. Use {labels[0]} to {labels[-1]}.")
        return labels.index(label)

    held = problem.required.copy()
    held[[vertex(label) for label in required]] = True
    return variant(problem, required=held, root=problem.root if root is None else vertex(root))


def _limited(problem: Problem, options: SolveOptions, objective: Objective | None) -> Problem:
    changes = {name: getattr(options, name) for name in ("budget", "max_hops", "max_length")}
    if objective is not None:
        changes["objective"] = kinds.Choice("profit", "revenue").parse(objective, "objective")
    problem = variant(problem, **{name: new for name, new in changes.items() if new is not None})
    if problem.root is None and (problem.max_hops, problem.max_length) != (None, None):
        raise InputError("a hop or length limit counts from a root. Name one with `root`.")
    return problem


def _solved(
    problem: Problem, labels: Sequence[Any], options: SolveOptions, monitor: Monitor, network: Any
) -> GraphResult:
    try:
        control = monitor.control(options)
        solution = solve_problem(problem, control, options.method, iterations=options.iterations)
    except UnservedError as error:
        named = [repr(labels[vertex]) for vertex in error.vertices]
        raise error.named("terminal", "terminals", named) from None
    nodes = [labels[vertex] for vertex in solution.vertices.tolist()]
    if network is None:
        ends = (end[solution.edges].tolist() for end in (problem.tail, problem.head))
        edges = [(labels[tail], labels[head]) for tail, head in zip(*ends, strict=True)]
        tree = functools.partial(_new_tree, problem, solution, nodes, edges)
    else:
        all_edges = labelled_edges(network)
        edges = [all_edges[edge] for edge in solution.edges]
        tree = _subgraph(network, nodes, edges).copy
    return GraphResult(
        status=solution.status,
        stop_reason=solution.stop_reason,
        objective=solution.objective,
        bound=solution.bound,
        gap=solution.gap,
        cost=solution.cost,
        revenue=solution.revenue,
        seconds=time.perf_counter() - monitor.started,
        solve_seconds=solution.solve_seconds,
        nodes=nodes,
        edges=edges,
        _tree=tree,
    )


def _subgraph(network: Any, nodes: list[Any], edges: list[tuple[Any, ...]]) -> nx.Graph:
    if edges:
        return network.edge_subgraph(edges).copy()
    lone = network.subgraph(nodes).copy()
    lone.clear_edges()  # a loop
    return lone


def _new_tree(
    problem: Problem, solution: Solution, nodes: list[Any], edges: list[tuple[Any, ...]]
) -> nx.Graph:
    import networkx as nx

    prizes, costs = problem.prize[solution.vertices].tolist(), problem.cost[solution.edges].tolist()
    tree = nx.Graph()
    tree.add_nodes_from((node, {"prize": won}) for node, won in zip(nodes, prizes, strict=True))
    tree.add_weighted_edges_from((*edge, cost) for edge, cost in zip(edges, costs, strict=True))
    return tree

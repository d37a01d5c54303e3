"""Repeat the tests that need no bound, for as long as they pay."""

from collections.abc import Callable

from geosteiner.graph.arrays import NONE
from geosteiner.steiner.network import Network
from geosteiner.steiner.reductions.bottleneck_distance import by_near_detours, by_terminal_tree
from geosteiner.steiner.reductions.degree import fold
from geosteiner.steiner.reductions.nearest_vertex import by_nearest_vertex
from geosteiner.steiner.reductions.reduction import Reduction, component_leaders, restrict
from geosteiner.steiner.reductions.short_links import by_short_links
from geosteiner.steiner.search import Search


def shrink(search: Search, *, least_gain: float = 0.03) -> None:
    """Stop once a round of all tests removes less than `least_gain` of the edges."""
    tests: list[Callable[[Network], Reduction | None]] = [by_nearest_vertex]
    if search.network.root != NONE:
        tests += [by_short_links, by_terminal_tree]
    tests.append(lambda network: by_near_detours(network, search.control.halt))
    search.report("reducing")
    tidy(search)
    while search.network.edge_count and not search.over:
        before = search.network.edge_count
        for test in tests:
            reduction = None if search.over else test(search.network)
            if reduction is not None:
                search.apply(reduction)
                _fold(search)
        if search.network.edge_count > (1 - least_gain) * before:
            break


def tidy(search: Search) -> None:
    """Apply the degree tests, and drop what the root cannot reach."""
    _fold(search)
    network = search.network
    if network.root != NONE:
        leader = component_leaders(network.vertex_count, network.tail, network.head)
        reached = leader == leader[network.root]
        if not reached.all():
            search.apply(restrict(network, vertices=reached))


def _fold(search: Search) -> None:
    folding = fold(search.network)
    folded_tree = folding.best_folded()
    if folded_tree is not None:
        search.offer(folded_tree)
    search.apply(folding)

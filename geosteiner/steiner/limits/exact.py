"""Close the gap on a directed model."""

from collections.abc import Callable

from geosteiner.steiner.limits.ascent import narrowed
from geosteiner.steiner.limits.contest import Contest
from geosteiner.steiner.limits.layers import flat_model, layered_model, layered_size
from geosteiner.steiner.limits.reach import direct_paths, nearest, usable_arcs

_MOST_LAYERED_ARCS = 1_000_000


def close_gap(contest: Contest, anneal: Callable[[], None], *, until_feasible: bool) -> None:
    if contest.is_over:
        return
    network = contest.network
    least = nearest(direct_paths(network))
    usable = usable_arcs(network, least)
    is_layered = network.hops.any() and layered_size(network, least, usable) <= _MOST_LAYERED_ARCS
    model = layered_model(network, least, usable) if is_layered else flat_model(network, usable)
    narrowed(contest, model)
    for _ in range(3):
        if not contest.is_over:
            anneal()


def prefer_cheaper(contest: Contest) -> None:
    pass

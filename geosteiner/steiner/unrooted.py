"""A problem with no root, as a short series of problems that have one.

The best tree either holds the most promising vertex, or lies in the rest of the graph. A dual
ascent with no root shows which vertex that is, and soon that the rest has nothing better.
"""

import math
from collections.abc import Callable

import numpy as np

from geosteiner.graph.adjacency import directed
from geosteiner.graph.arrays import Bools, mask_of
from geosteiner.graph.trees import breadth_first
from geosteiner.steiner.exact.dual_ascent import ascend
from geosteiner.steiner.network import Network
from geosteiner.steiner.reductions.reduction import restrict
from geosteiner.steiner.reductions.shrink import shrink
from geosteiner.steiner.search import Search


def search_each_root(
    search: Search, search_rooted: Callable[[Search], object], most_roots: float = math.inf
) -> float:
    """Returns a bound for the whole problem. `search` is left with the best tree."""
    search.offer(search.network.lone(int(search.network.prize.argmax())))
    bounds: list[float] = []
    root = _most_promising(search)
    while root is not None and len(bounds) < most_roots:
        branch = search.fork(search.network.requiring(root))
        # The rest is bounded first, so that there is a bound whenever the time runs out.
        search.apply(restrict(search.network, vertices=~_leading_to(search.network, root)))
        root = _most_promising(search)
        branch.adopt(search)
        branch.elsewhere = min([search.lower, *bounds])
        search_rooted(branch)
        search.adopt(branch)
        bounds.append(branch.lower)
        search.elsewhere = min(bounds)
        if search.over:
            break
        root = _most_promising(search) if root is not None else None
    return min([search.lower, search.upper, *bounds])


def _most_promising(search: Search) -> int | None:
    """Shrink and bound the rest, and name a root in it. None if it holds no better tree."""
    while True:
        shrink(search)
        network = search.network
        if not network.vertex_count:
            search.prove(math.inf)
            return None
        ascent = ascend(network.arcs, search.control)
        least_with = ascent.bound - ascent.enclosure
        search.prove(float(least_with.min()))
        promising = least_with <= search.cutoff
        if search.closed or not promising.any():
            return None
        if promising.mean() > 0.9 or search.control.stopped:
            return int(np.lexsort((-network.prize, least_with))[0])
        search.apply(restrict(network, vertices=promising))


def _leading_to(network: Network, root: int) -> Bools:
    """The vertices from which any tree can grow on to `root` at no loss."""
    arcs = network.arcs
    pays = arcs.cost <= arcs.prize[arcs.head]
    backwards = directed(network.vertex_count, arcs.head[pays], arcs.tail[pays])
    return mask_of(breadth_first(backwards, root).order, network.vertex_count)

"""Contract the cheapest edge out of a required vertex's region, if its link beats all others.

Every tree leaves the region. If the whole path through that edge to the next required vertex
costs no more than any other edge out, it can replace whichever the tree uses (Polzin and Vahdati
Daneshmand). A vertex that pays for its path from a required one is itself required.

Holds with a root, and under no limit.
"""

import numpy as np

from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, mask_of, nones
from geosteiner.graph.compiled import lean_kernel
from geosteiner.steiner.network import Graph, Network
from geosteiner.steiner.reductions.reduction import Reduction, contract
from geosteiner.steiner.regions import link_costs, regions_around


def by_short_links(network: Network) -> Reduction | None:
    regions = regions_around(network, network.required)
    count = network.vertex_count
    cheapest, second = nones(count), np.full(count, np.inf)
    _two_cheapest_exits(network.graph, regions.base, cheapest, second)
    has_exit = cheapest != NONE
    exits = cheapest[has_exit]
    certain = np.unique(exits[link_costs(network, regions)[exits] <= second[has_exit]])
    implied: Bools = regions.need == 0
    implied |= mask_of(np.concatenate([network.tail[certain], network.head[certain]]), count)
    if not len(certain) and np.array_equal(implied, network.required):
        return None
    return contract(network.requiring(implied), certain)


@lean_kernel
def _two_cheapest_exits(graph: Graph, base: Ints, cheapest: Ints, second: Floats) -> None:
    for edge in range(len(graph.cost)):
        ends = base[graph.tail[edge]], base[graph.head[edge]]
        if ends[0] == ends[1]:
            continue
        for region in ends:
            least = np.inf if cheapest[region] == NONE else graph.cost[cheapest[region]]
            second[region] = min(second[region], max(least, graph.cost[edge]))
            if graph.cost[edge] < least:
                cheapest[region] = edge

"""Delete an edge that a path of no greater cost replaces.

Holds with or without a root, and under a budget, but under no hop or length limit.
"""

from dataclasses import replace

import numpy as np

from geosteiner.graph.arrays import Bools
from geosteiner.steiner.network import Network
from geosteiner.steiner.reductions.bottleneck_distance import bypassed_edges
from geosteiner.steiner.reductions.reduction import Reduction, restrict

_EFFORT = 1000


def by_least_cost(network: Network, halt: Bools) -> Reduction | None:
    # With no prizes, a path's dearest stretch is the whole of it.
    needless = bypassed_edges(replace(network, prize=np.zeros_like(network.prize)), halt, _EFFORT)
    needless |= network.tail == network.head
    return restrict(network, edges=~needless) if needless.any() else None

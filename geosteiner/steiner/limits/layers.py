"""Directed graphs in which the best arborescence is, or bounds, the best tree within the limits."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from geosteiner.graph.adjacency import directed
from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, floats, ints, mask_of, nones, where
from geosteiner.graph.paths import shortest_paths
from geosteiner.steiner.exact.arborescence import Arborescence
from geosteiner.steiner.limits.network import Network
from geosteiner.steiner.limits.reach import Nearest


class Model(NamedTuple):
    """Its first nodes are the network's vertices, and only they carry prizes."""

    node_count: int
    tail: Ints
    head: Ints
    origin: Ints  # by arc: the network's arc, or NONE for one from a copy to its vertex


def whole_model(network: Network) -> Model:
    return _model_of(network, network.head != network.root)


def flat_model(network: Network, usable: Bools) -> Model:
    """The network itself. Only cuts hold it to the hop and length limits."""
    return _useful(network, _model_of(network, usable))


def _model_of(network: Network, usable: Bools) -> Model:
    arcs = where(usable)
    return Model(len(network.prize), network.tail[arcs], network.head[arcs], arcs)


def layered_size(network: Network, least: Nearest, usable: Bools) -> int:
    """An upper limit on the arcs of the layered model."""
    return int(_copies(network, least, where(usable)).sum())


def layered_model(network: Network, least: Nearest, usable: Bools) -> Model:
    """A copy of each vertex for each number of hops, so that no path has too many.

    After Gouveia, Simonetti and Uchoa. The root and dead ends, such as houses, need no copies.
    """
    count, arcs = len(network.prize), where(usable)
    copies = _copies(network, least, arcs)
    origin = np.repeat(arcs, copies)
    tail, head = network.tail[origin], network.head[origin]
    rank = np.arange(len(origin)) - np.repeat(np.cumsum(copies) - copies, copies)
    layer = least.hops[tail].astype(np.int64) + rank
    is_single = np.diff(network.start) == 1
    is_single[network.root] = True
    is_onward = ~is_single[tail] | (tail == network.root)
    tails = np.where(is_single[tail], tail, tail + count * (1 + layer))
    heads = np.where(is_single[head], head, head + count * (1 + layer + network.hops[origin]))
    ends = np.concatenate([np.arange(count), tails[is_onward], heads[is_onward]])
    states, node = np.unique(ends, return_inverse=True)
    tails, heads = np.split(node[count:], 2)
    vertex = states % count
    collected = count + where((network.required | (network.prize > 0))[vertex[count:]])
    model = Model(
        len(states),
        ints(np.append(tails, collected)),
        ints(np.append(heads, vertex[collected])),
        ints(np.append(origin[is_onward], nones(len(collected)))),
    )
    return _useful(network, model)


def by_arc(model: Model, amount: Floats) -> Floats:
    """An amount for each of the network's arcs, carried over to the model's."""
    return np.where(model.origin == NONE, 0.0, amount[model.origin])


def projected(network: Network, model: Model, values: Floats) -> Floats:
    """For each of the network's arcs, the sum over its copies."""
    is_copy = model.origin != NONE
    return floats(np.bincount(model.origin[is_copy], values[is_copy], len(network.head)))


class _Priced(Arborescence):
    @cached_property
    def may_be_leaf(self) -> Bools:
        """What is left of a budget may go to a customer who does not pay at its price."""
        return self.prize > 0


def arborescence(network: Network, model: Model, price: float) -> Arborescence:
    """The model with each cost multiplied by `price`."""
    prize = np.zeros(model.node_count)
    prize[: len(network.prize)] = np.where(network.required, np.inf, network.prize)
    prize[network.root] = np.inf
    cost = price * by_arc(model, network.cost)
    return _Priced(model.tail, model.head, cost, prize, network.root, _reverse(network, model))


def _reverse(network: Network, model: Model) -> Ints:
    """For each arc, the copy of its twin that leads straight back, or NONE."""
    arcs = where(model.origin != NONE)
    key = model.origin[arcs] * np.int64(model.node_count) + model.tail[arcs]
    wanted = network.twin[model.origin[arcs]] * np.int64(model.node_count) + model.head[arcs]
    _, found, asking = np.intersect1d(key, wanted, return_indices=True)
    is_back = model.head[arcs[found]] == model.tail[arcs[asking]]
    reverse = nones(len(model.tail))
    reverse[arcs[asking[is_back]]] = arcs[found[is_back]]
    return reverse


def compacted(network: Network, model: Model) -> Model:
    """Without the copies that no arc touches."""
    is_kept = mask_of(np.append(model.tail, model.head), model.node_count)
    is_kept[: len(network.prize)] = True
    number = ints(np.cumsum(is_kept) - 1)
    return Model(int(is_kept.sum()), number[model.tail], number[model.head], model.origin)


def with_arcs(model: Model, kept: Bools) -> Model:
    return Model(model.node_count, model.tail[kept], model.head[kept], model.origin[kept])


def through(model: Model, weight: Floats, root: int, customers: Ints) -> Floats:
    """For each arc, the lightest walk from the root over it to a customer."""
    outward = directed(model.node_count, model.tail, model.head)
    inward = directed(model.node_count, model.head, model.tail)
    before = shortest_paths(outward, weight, ints([root])).distance
    after = shortest_paths(inward, weight, customers).distance
    lightest: Floats = before[model.tail] + weight + after[model.head]
    return lightest


def _copies(network: Network, least: Nearest, arcs: Ints) -> Ints:
    tail = network.tail[arcs]
    spare_hops = network.max_hops - network.hops[arcs] - least.hops[tail]
    return ints(np.where(tail == network.root, 1, 1 + spare_hops))


def _useful(network: Network, model: Model) -> Model:
    """Without the arcs that lead to no customer within the budget and the length limit."""
    customers = where(network.required | (network.prize > 0))
    for amount, limit in (network.cost, network.budget), (network.length, network.max_length):
        lightest = through(model, by_arc(model, amount), network.root, customers)
        model = with_arcs(model, np.isfinite(lightest) & (lightest <= limit))
    return compacted(network, model)

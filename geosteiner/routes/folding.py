"""Fold shape points away, so that the solver sees only places where there is a choice."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, nones, where
from geosteiner.routes.linework import along_a_curve, components
from geosteiner.routes.ways import Ways
from geosteiner.steiner.problem import Problem


class Folded(NamedTuple):
    graph: Problem
    vertex: Ints  # by point; NONE if it was folded away
    edge: Ints  # by piece; NONE if it lies on a ring that leads nowhere

    def total(self, amount: Floats) -> Floats:
        """Sum an amount by piece over each edge."""
        return _total(self.edge, amount, len(self.graph.tail))


def fold(ways: Ways) -> Folded:
    """Make one edge of each chain of pieces. Near vertices get near numbers, for the caches."""
    corner = np.c_[ways.tail, ways.head].ravel()  # the ends of piece p are 2p and 2p + 1
    kept = _is_kept(ways, corner)
    inner = where(~kept[corner])
    inner = inner[np.argsort(corner[inner], kind="stable")]
    chain = components(len(ways.tail), inner[::2] // 2, inner[1::2] // 2)

    vertex = nones(len(kept))
    vertex[where(kept)[along_a_curve(ways.points[kept])]] = np.arange(kept.sum())
    outer = where(kept[corner])
    ends = outer[np.argsort(chain[outer // 2], kind="stable")].reshape(-1, 2)
    ends = ends[corner[ends[:, 0]] != corner[ends[:, 1]]]
    ends = ends[np.argsort(vertex[corner[ends]].min(axis=1), kind="stable")]
    edge_of_chain = nones(len(chain))
    edge_of_chain[chain[ends[:, 0] // 2]] = np.arange(len(ends))
    edge = edge_of_chain[chain]

    graph = Problem(
        max(1, int(kept.sum())),
        vertex[corner[ends[:, 0]]],
        vertex[corner[ends[:, 1]]],
        _total(edge, ways.cost, len(ends)),
        length=_total(edge, ways.length, len(ends)),
        hops=ways.hops.ravel()[ends],
        root=None if ways.root is None else int(vertex[ways.root]),
    )
    return Folded(graph, vertex, edge)


def _is_kept(ways: Ways, corner: Ints) -> Bools:
    degree = np.bincount(corner, minlength=len(ways.points))
    kept: Bools = (degree != 2) & (degree != 0)
    kept[corner[ways.hops.ravel() > 0]] = True
    kept[ways.customer[ways.customer != NONE]] = True
    if ways.root is not None:
        kept[ways.root] = True
    return kept


def _total(edge: Ints, amount: Floats, count: int) -> Floats:
    return np.bincount(edge + 1, amount, count + 1)[1:].astype(float)

"""The cheapest gathering tree that annealing finds among the waypoints."""

import math

import numpy as np

from geosteiner.control import RunControl
from geosteiner.gathering.dice import new_dice
from geosteiner.gathering.problem import SINK, Gathering
from geosteiner.gathering.rehang import LABEL, VERTEX, Country, Scratch, rebuild, shake
from geosteiner.gathering.tariff import prices
from geosteiner.gathering.topology import Nodes, new_journal
from geosteiner.graph.adjacency import undirected
from geosteiner.graph.arrays import NONE, Ints, ints
from geosteiner.graph.forest import Forest, longest_below, ordered
from geosteiner.graph.heap import new_heap
from geosteiner.graph.terrain.waypoints import Waypoints

_MEAN_CUT, _PULL = 8.0, 1.0
_HEATS, _COLD = (0.5, 0.4, 0.2), 0.01
_STARTS_WORK = 3000
_WORK, _WORK_PER_PRODUCER = 3e7, 4e5


class GraphSearch:
    """The problem's points are the first waypoints, and each has a path within the limit."""

    def __init__(self, problem: Gathering, ways: Waypoints, control: RunControl) -> None:
        self.problem, self.ways, self.control = problem, ways, control
        self.random = np.random.default_rng(control.seed)
        links, count = ways.links, len(ways.xy)
        self.stops = np.arange(len(problem.points), dtype=np.int32)
        self.shortest = ways.shortest(links.length)
        self.country = Country(
            undirected(count, links.tail, links.head),
            links.cost,
            links.length,
            ways.shortest(links.cost).distance,
            self.shortest.distance,
            len(problem.points),
            problem.max_length * (1 + 1e-12),
            problem.tariff,
        )
        self.scratch = Scratch(
            np.zeros(count, LABEL),
            new_heap(count),
            stack=np.empty(count, np.int32),
            cut=np.empty(count, np.int32),
            tally=np.zeros(2, np.int64),
            dice=new_dice(self.random),
            halt=control.halt,
        )
        # Under a limit, some moves also pay for the length of their path, at up to this rate.
        typical = np.median(links.cost / np.maximum(links.length, 1e-9))
        self.pull = float(_PULL * typical) if problem.max_length < math.inf else 0.0
        self.journal = new_journal(np.zeros(count, VERTEX))

    def quick(self, order: Ints) -> Forest:
        """The best first tree. `order` lists the points as some good network reaches them."""
        return self._forest(min(self._first_trees(order, 2), key=self._cost))

    def thorough(self, order: Ints) -> Forest:
        """Anneal many first trees briefly and the better ones for longer: trunks seldom move."""
        budget = min(_WORK, _WORK_PER_PRODUCER * (len(self.stops) - 1))
        trees = self._first_trees(order, int(np.clip(_STARTS_WORK // len(self.stops), 2, 16)))
        for hot in _HEATS:
            trees = [self._annealed(tree, budget / len(_HEATS) / len(trees), hot) for tree in trees]
            trees = sorted(trees, key=self._cost)[: max(1, len(trees) // 4)]
        return self._forest(trees[0])

    def _first_trees(self, order: Ints, count: int) -> list[Nodes]:
        """The tree of shortest paths, and others that are built one producer at a time."""
        trees, cost = [self._tree(self.shortest.edge)], self.country.least_cost[self.stops]
        for start in range(count):
            # Whoever comes first lays the trunks, so start with the far ones in varying order.
            far_first = np.argsort(-cost * self.random.uniform(1 - start / count, 1, len(cost)))
            sequence = order if start == 0 else far_first
            for taut in self.pull * np.array([self.random.random() ** 3, 1, 10]):
                tree, loose = self._loose(), ints(sequence[sequence != SINK])
                if rebuild(tree, self.journal, self.country, self.scratch, loose, taut):
                    trees.append(tree)
                    break
        return trees

    def _annealed(self, tree: Nodes, budget: float, hot: float) -> Nodes:
        best, least = tree.copy(), self._cost(tree)
        started, spent = int(self.scratch.tally[1]), 0.0
        while spent < 1 and not self.control.stopped:
            heat = hot * (_COLD / hot) ** spent * least / len(self.stops)
            shake(tree, self.journal, self.country, self.scratch, heat, _MEAN_CUT, self.pull)
            self.scratch.tally[1] += 1000 + len(tree)
            if self.problem.max_length < math.inf:  # its reaches have only grown
                tree = self._tree(ints(tree["edge"]))
            if (cost := self._cost(tree)) < least:
                best, least = tree.copy(), cost
            spent = (self.scratch.tally[1] - started) / budget
        return best

    def _forest(self, tree: Nodes) -> Forest:
        return self.ways.forest(ints(tree["edge"]), self.stops)

    def _cost(self, tree: Nodes) -> float:
        used = tree[tree["edge"] != NONE]
        return float(used["cost"] @ prices(self.problem.tariff, np.maximum(used["flow"], 0)))

    def _loose(self) -> Nodes:
        tree = np.zeros(len(self.ways.xy), VERTEX)
        tree["parent"] = tree["edge"] = NONE
        tree["flow"][self.stops], tree["leaves"][self.stops] = self.problem.flow, 1
        tree["flow"][SINK] = self.problem.flow.sum()
        return tree

    def _tree(self, edge: Ints) -> Nodes:
        """The tree with these edges above its vertices, less the branches that serve nobody."""
        links, every = self.ways.links, np.arange(len(edge))
        parent = ints(np.where(edge == NONE, NONE, links.tail[edge] + links.head[edge] - every))
        numbered = ordered(np.c_[every, every].astype(float), parent, self.stops)
        at = numbered.xy[:, 0].astype(int)
        tree = self._loose()
        tree["parent"][at], tree["edge"][at] = parent[at], edge[at]
        tree["cost"][at[1:]] = links.cost[edge[at[1:]]]
        tree["flow"][at] = numbered.carried(self.problem.flow)
        tree["leaves"][at] = numbered.carried(np.ones(len(self.stops)))
        tree["children"][at] = numbered.children
        tree["reach"][at] = longest_below(numbered.parent, links.length[edge[at]])
        return tree

"""The method `branch-and-cut`: that of Ljubić, Weiskircher, Pferschy, Klau, Mutzel and Fischetti.

It has the paper's model, least-cost test and separation, and no other reduction or bound. The
heuristics serve only to have a tree at hand whenever the time runs out.
"""

import numpy as np

from geosteiner.control import RunControl
from geosteiner.graph.arrays import NONE, Floats, Ints, ints, nones, where
from geosteiner.steiner.exact.arborescence import Arborescence
from geosteiner.steiner.exact.branching import Cutting, branch_and_cut
from geosteiner.steiner.exact.incumbent import SearchIncumbent, tree_along
from geosteiner.steiner.exact.model import flow_balance_rows, two_cycle_rows
from geosteiner.steiner.exact.rows import AT_LEAST, AT_MOST, Rows, starts
from geosteiner.steiner.exact.separation import Separation
from geosteiner.steiner.exact.simplex import SimplexRelaxation
from geosteiner.steiner.heuristics.local_search import improve, primal_dual_tree
from geosteiner.steiner.network import Network
from geosteiner.steiner.problem import Problem
from geosteiner.steiner.reductions.least_cost import by_least_cost
from geosteiner.steiner.search import Search
from geosteiner.steiner.solution import Solution
from geosteiner.steiner.unlimited import begin_search, conclude

_SEPARATION = Separation(violation=1e-4, most_cuts=100, nesting=100, both_sides=True)
_MANY_CUSTOMERS = 0.05  # from this share of the vertices on, all two-cycle rows pay at once
_MOST_ASYMMETRY_ROWS = 2000  # their entries grow with the square


def solve_branch_and_cut(problem: Problem, control: RunControl) -> Solution:
    search = begin_search(problem, control)
    search.apply(by_least_cost(search.network, control.halt))
    network = search.network
    is_rooted = network.root != NONE
    start = network if is_rooted else network.requiring(int(network.prize.argmax()))
    search.offer(improve(start, primal_dual_tree(start), control).subtree)
    if not search.over:
        customers = where(network.prize > 0)
        arcs = network.arcs if is_rooted else _with_artificial_root(network, customers)
        relaxation = SimplexRelaxation(arcs, control)
        relaxation.add(flow_balance_rows(arcs, arcs.prize == 0), lasting=True)
        if not is_rooted:
            relaxation.add(_root_rows(arcs, customers), lasting=True)
        two_cycles = two_cycle_rows(arcs)
        if len(customers) >= _MANY_CUSTOMERS * network.vertex_count:
            relaxation.add(two_cycles)
        incumbent = SearchIncumbent(search) if is_rooted else _Unrooted(search, customers)
        cutting = Cutting(arcs.prize > 0, _SEPARATION, two_cycles)
        branch_and_cut(relaxation, cutting, incumbent, control)
    return conclude(problem, search, search.lower)


def _with_artificial_root(network: Network, customers: Ints) -> Arborescence:
    arcs, root = network.arcs, network.vertex_count
    assert arcs.reverse is not None
    return Arborescence(
        np.concatenate([arcs.tail, np.full(len(customers), root, np.int32)]),
        np.concatenate([arcs.head, customers]),
        np.concatenate([arcs.cost, np.zeros(len(customers))]),
        np.append(arcs.prize, np.inf),
        root,
        np.concatenate([arcs.reverse, nones(len(customers))]),
    )


def _root_rows(arcs: Arborescence, customers: Ints) -> Rows:
    """One arc leaves the root, and it leads to the first customer that is in the tree.

    The paper's asymmetry rows for one customer are summed: either it is left out, or the root's
    arc leads to it or to an earlier one.
    """
    root_arcs = where(arcs.tail == arcs.root)
    asymmetry = [
        np.append(root_arcs[: index + 1], arcs.arc_count + customer)
        for index, customer in enumerate(customers[:_MOST_ASYMMETRY_ROWS])
    ]
    rows = [root_arcs, root_arcs, *asymmetry]
    senses = [AT_MOST] + [AT_LEAST] * (len(rows) - 1)
    return Rows(starts(ints([len(row) for row in rows])), ints(np.concatenate(rows)), ints(senses))


class _Unrooted(SearchIncumbent):
    def __init__(self, search: Search, customers: Ints) -> None:
        super().__init__(search)
        self._customers = customers

    def improve(self, values: Floats) -> None:
        network = self.search.network
        ends = [2 * network.edge_count, -network.vertex_count - 1, -1]
        arcs, root_arcs, left_out, _ = np.split(values, ends)
        rooted = network.requiring(int(self._customers[root_arcs.argmax()]))
        tree = tree_along(rooted, np.concatenate([arcs, left_out]), self.search.control)
        self.search.offer(tree, "branching")

"""Branch-and-cut on the directed cut model, best bound first."""

import heapq
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from geosteiner.control import RunControl
from geosteiner.graph.arrays import Bools, Floats, Ints, nones, where
from geosteiner.steiner.exact.arborescence import Arborescence
from geosteiner.steiner.exact.model import slacks
from geosteiner.steiner.exact.rows import Rows, selected, stacked
from geosteiner.steiner.exact.separation import Separation, Separator
from geosteiner.steiner.exact.simplex import SimplexRelaxation
from geosteiner.steiner.reductions.reduced_costs import too_dear

_WHOLE = 1e-6
_TAILING_ROUNDS = 8
_TAILING_GAIN = 0.01  # of the gap, in those rounds


class Incumbent(Protocol):
    """The caller's best tree, in the values of the arborescence."""

    @property
    def cutoff(self) -> float:
        """The highest value that would be an improvement."""

    @property
    def sufficient_bound(self) -> float:
        """The bound at which the search may end."""

    def improve(self, values: Floats) -> None:
        """Build a tree from the columns' values. If they are a tree, take it or a better one."""

    def prove(self, bound: float) -> None:
        """Hear that no tree within the cutoff is below `bound`."""


@dataclass(frozen=True)
class Cutting:
    """Where the rows come from that a point may break."""

    sinks: Bools
    separation: Separation
    standby: Rows | None = None
    own_rows: Callable[[Floats], Rows] | None = None  # no whole point counts while it gives any


@dataclass(order=True)
class _Node:
    bound: float
    newest_first: int
    closed: Sequence[Ints] = field(compare=False)


def branch_and_cut(
    relaxation: SimplexRelaxation,
    cutting: Cutting,
    incumbent: Incumbent,
    control: RunControl,
    *,
    closed: Bools | None = None,
    most_nodes: float = math.inf,
) -> float:
    """Returns a bound on the trees within the cutoff: infinite if there is none.

    The columns in `closed` are 0 throughout.
    """
    problem, serial = relaxation.problem, itertools.count()
    separator = Separator(problem, cutting.sinks, control)
    nodes = [_Node(-math.inf, 0, () if closed is None else (where(closed),))]
    floor, solved = math.inf, 0
    while nodes and nodes[0].bound < incumbent.sufficient_bound:
        if control.stopped or solved >= most_nodes:
            break
        node = heapq.heappop(nodes)
        solved += 1
        others = min(floor, nodes[0].bound if nodes else math.inf)
        values = _cut_node(relaxation, cutting, incumbent, node, others, separator, control)
        branches = () if values is None else _branches(problem, values)
        for columns in branches:
            heapq.heappush(nodes, _Node(node.bound, -next(serial), (*node.closed, columns)))
        if not branches and node.bound <= incumbent.cutoff:
            floor = min(floor, node.bound)
    bound = min(floor, nodes[0].bound if nodes else math.inf)
    incumbent.prove(bound)
    return bound


def _cut_node(
    relaxation: SimplexRelaxation,
    cutting: Cutting,
    incumbent: Incumbent,
    node: _Node,
    others: float,
    separator: Separator,
    control: RunControl,
) -> Floats | None:
    """Raise the node's bound. Returns the values to branch on, unless that is not needed."""
    problem = relaxation.problem
    open_columns = problem.open_columns()
    open_columns[np.concatenate([nones(0), *node.closed])] = False
    history: list[float] = []
    while True:
        relaxation.open_only(open_columns)
        (bound, reduced), values = relaxation.solve()
        node.bound = max(node.bound, bound)
        incumbent.prove(min(node.bound, others))
        if values is None or node.bound >= incumbent.sufficient_bound:
            return None
        rows = _broken_rows(cutting, separator, values, open_columns)
        history.append(node.bound)
        done = not len(rows.sense) or (
            _tails_off(history, incumbent.cutoff) and bool(_branches(problem, values))
        )
        if done or len(history) % 5 == 0:
            incumbent.improve(values)
            if control.stopped or node.bound >= incumbent.sufficient_bound:
                return None
            dear = too_dear(problem, reduced, incumbent.cutoff - bound)
            node.closed = (*node.closed, where(dear & open_columns))
            open_columns &= ~dear
            done &= not (values[dear] > _WHOLE).any()
        if done:
            return values
        relaxation.age(values)
        relaxation.add(rows)


def _broken_rows(
    cutting: Cutting, separator: Separator, values: Floats, open_columns: Bools
) -> Rows:
    settings = cutting.separation
    blocks = [separator.cuts(values, settings, open_columns)]
    if cutting.standby is not None:
        broken = slacks(cutting.standby, values) < -settings.violation
        blocks.append(selected(cutting.standby, broken))
    if cutting.own_rows is not None:
        blocks.append(cutting.own_rows(values))
    return stacked(*blocks)


def _tails_off(history: list[float], cutoff: float) -> bool:
    if len(history) <= _TAILING_ROUNDS or cutoff == math.inf:
        return False
    return history[-1] - history[-_TAILING_ROUNDS] < _TAILING_GAIN * (cutoff - history[-1])


def _branches(problem: Arborescence, values: Floats) -> tuple[Ints, ...]:
    """The columns to close in each branch: on a vertex if one is undecided, or else on an arc."""
    doubt = np.minimum(values, 1 - values)
    vertex_doubt = doubt[problem.arc_count :]
    if vertex_doubt.max() > _WHOLE:
        weight = vertex_doubt * np.diff(problem.incoming.start) * (vertex_doubt > _WHOLE)
        column = problem.arc_count + int(weight.argmax())
    elif doubt.max() > _WHOLE:
        column = int(doubt.argmax())
    else:
        return ()
    rivals = where(problem.column_vertex == problem.column_vertex[column])
    return rivals[rivals == column], rivals[rivals != column]

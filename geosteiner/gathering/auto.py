"""The best network in the plane that a fixed amount of work finds."""

import math

import numpy as np
from scipy.spatial import KDTree

from geosteiner.control import RunControl
from geosteiner.gathering.anneal import Search, anneal
from geosteiner.gathering.dice import new_dice
from geosteiner.gathering.finish import finished, plane_cost
from geosteiner.gathering.joint import settle
from geosteiner.gathering.moves import QUEUE_SIZE
from geosteiner.gathering.penalty import three_stages
from geosteiner.gathering.problem import Gathering
from geosteiner.gathering.starts import grown, neighbours
from geosteiner.gathering.tariff import prices
from geosteiner.gathering.topology import Nodes, cost_of, new_journal, recompute
from geosteiner.graph.arrays import floats
from geosteiner.graph.forest import Forest

# The published method takes time that grows with the square of the number of producers.
_MOST_FOR_PENALTY = 2000
_HASTES = (0.0, 0.2, 0.5, 0.8)
_EPOCHS = 20
_HOT, _COLD = 0.2, 0.005
_PATIENCE = 6
_ROUGH, _FINE = 1e-4, 1e-7


def solve_auto(problem: Gathering, control: RunControl, effort: float = 1.0) -> Forest:
    """Anneal from the best of several starts, and again for longer while that pays."""
    search = _Annealer(problem, control)
    forests = []
    if len(problem.points) <= _MOST_FOR_PENALTY:
        published = three_stages(problem, control)
        forests.append(finished(problem, published))
        search.offer(published)
    search.run(effort * _work_for(len(problem.points)))
    settle(search.best, problem, np.zeros(1, np.bool_), _FINE)
    forests.insert(0, finished(problem, search.best))
    return min(forests, key=lambda forest: plane_cost(problem, forest))


def _work_for(count: int) -> float:
    """About a second for 100 producers, ten for 600 and thirty for 10,000."""
    return float(min(3e6 + 1500 * count**2, 1.7e7 * count ** (1 / 3)))


class _Annealer:
    def __init__(self, problem: Gathering, control: RunControl) -> None:
        self.problem, self.control = problem, control
        self.random = np.random.default_rng(control.seed)
        points = problem.points
        self.count = len(points)
        spacing = floats(KDTree(points).query(points, min(5, self.count))[0][:, 1:].mean(axis=1))
        self.search = Search(
            neighbours(points),
            np.sqrt(spacing * np.median(spacing)),
            new_dice(self.random),
            np.empty(QUEUE_SIZE, np.int32),
            np.empty(2 * self.count, np.int32),
            np.zeros(2 * self.count),
            problem.max_length,
            control.halt,
        )
        typical_price = prices(problem.tariff, problem.flow[1:].mean(keepdims=True))[0]
        self.stiffness = float(typical_price / np.median(spacing))
        self.work = 0.0
        self.least = math.inf
        self.best = grown(problem, self.search.near, _HASTES[0])
        self.journal = new_journal(self.best)

    def offer(self, nodes: Nodes) -> float:
        """Settle the tree, keep it if it is the best so far, and return its cost."""
        settle(nodes, self.problem, self.control.halt, _ROUGH)
        self.work += len(nodes) * (100 if self.problem.max_length < math.inf else 30) + 3000
        cost = cost_of(nodes)
        if cost < self.least:
            self.least, self.best = cost, nodes.copy()
            self.control.report("annealing", cost)
        return cost

    def run(self, budget: float) -> None:
        starts = [grown(self.problem, self.search.near, haste) for haste in _HASTES]
        for start in starts:
            self._cool(start, sweeps=2, epochs=2, hot=2 * _COLD)
        idle, sweeps = 0, 5
        while idle < _PATIENCE and not self.control.stopped:
            before, started = self.least, self.work
            self._cool(self.best.copy(), sweeps, _EPOCHS, _HOT)
            idle = 0 if self.least < before * (1 - 1e-5) else idle + 1
            per_sweep = (self.work - started) / sweeps
            affordable = int((budget - self.work) / per_sweep)
            if affordable < sweeps:
                return
            wanted = min(4 * sweeps, 2 * self.count)
            sweeps = affordable if affordable < 2 * wanted else wanted

    def _cool(self, nodes: Nodes, sweeps: int, epochs: int, hot: float) -> None:
        limited = self.problem.max_length < math.inf
        for left, heat in reversed(list(enumerate(np.geomspace(_COLD, hot, epochs)))):
            stiffness = self.stiffness * _HOT / heat
            self.work += anneal(
                nodes, self.journal, self.problem.tariff, self.search, sweeps, heat, stiffness
            )
            recompute(nodes, self.problem.tariff)
            if limited or left % 5 == 0 or self.control.stopped:  # a limit needs fresh tensions
                self.offer(nodes)
            if self.control.stopped:
                return

"""The stages that find trees and bounds for a rooted problem without a linear program."""

import math

import numpy as np

from geosteiner.graph.arrays import NONE, Ints, mask_of, where
from geosteiner.steiner.limits.anneal import Run, anneal, polish
from geosteiner.steiner.limits.construct import Pruner, mended, merged_paths, with_direct_paths
from geosteiner.steiner.limits.contest import Contest
from geosteiner.steiner.limits.lagrange import Relaxed, relax, search_prices
from geosteiner.steiner.limits.network import feed_of
from geosteiner.steiner.limits.reach import direct_paths

# Vertices, above which annealing gains more in a minute than a linear program does.
LARGE = 20_000

# The rounds of annealing, over and over. Their lengths are multiples of the first. A large tree
# gains from refining in a thousand places, and a small one from a different choice of districts.
_REFINING = (
    Run(1, heat=0.5, pull=0.3),
    Run(1, heat=0.5, pull=0.1),
    Run(3, heat=0.4, pull=0.03),
    Run(3, heat=0.25, pull=0.0),
    Run(8, heat=0.6, pull=0.02),
    Run(8, heat=0.3, pull=0.0),
)
_EXPLORING = (
    Run(1, heat=0.5, pull=0.3),
    Run(2, heat=0.7, pull=0.1, discount=0.45),
    Run(2, heat=0.35, pull=0.03, discount=0.25),
    Run(2, heat=2.0, pull=0.3, discount=0.6),
    Run(6, heat=0.35, pull=0.0),
)
_MOST_SPURS = 6
_ARCS_PER_VISIT = 16
_VISITS, _FEWEST_SWEEPS, _MOST_SWEEPS_PER_VERTEX = 2_000_000, 160, 50


class Improver:
    def __init__(self, contest: Contest) -> None:
        self._contest = contest
        self._direct = direct_paths(contest.network, contest.control.halt)
        self._relaxed: Relaxed | None = None
        self._rounds = 0
        self._rng = np.random.default_rng(contest.control.seed)

    def start(self) -> None:
        """Offer the tree of direct paths, which serves all that any one hop or length limit can."""
        contest = self._contest
        contest.report("finding a first plan")
        for hops_first in (True, False) if contest.network.length.any() else (True,):
            feed = self._direct_tree(hops_first)
            contest.price = Pruner(contest.network, feed).within_budget(contest.least_price)[1]
            polish(contest, feed)
            if contest.feed is not None:
                break
        if contest.feed is None:
            contest.price = contest.least_price

    def learn_from_unlimited(self, share: float) -> None:
        """Fit good trees of the problem without limits into them."""
        contest = self._contest
        contest.report("solving without the limits")
        for found in search_prices(contest.problem, contest.control.share(share), contest.price):
            if self._relaxed is None or found.promise >= self._relaxed.promise:
                self._relaxed = found
            contest.price = found.price
            self._adopt(found)
            if contest.is_over:
                break
        if self._relaxed is not None:
            contest.price = self._relaxed.price

    def bound_by_unlimited(self, share: float) -> None:
        """Prove the best of those trees, as far as that can narrow the gap."""
        contest, known = self._contest, self._relaxed
        if known is None or contest.is_over or known.promise <= contest.bound:
            return
        contest.report("bounding without the limits")
        shortfall = contest.sufficient_bound - known.promise
        allowed = max(shortfall / 50, -shortfall / 2) if math.isfinite(shortfall) else 0.0
        gap = allowed / known.solution.objective if known.solution.objective else 0.0
        control = contest.control.share(share, gap=gap)
        self._adopt(relax(contest.problem, control, known.price, exactly=True))

    def anneal(self) -> None:
        """One more round of annealing from the best tree."""
        contest = self._contest
        count = contest.problem.vertex_count
        visits = max(count, len(contest.network.head) // _ARCS_PER_VISIT)
        sweeps = max(_FEWEST_SWEEPS, min(_VISITS // visits, _MOST_SWEEPS_PER_VERTEX * count))
        rounds = _REFINING if count > LARGE else _EXPLORING
        run = rounds[self._rounds % len(rounds)]
        feed = contest.feed
        if feed is None:
            feed = Pruner(contest.network, self._direct_tree(True)).at_price(contest.price)
        elif self._rounds and count <= LARGE:
            feed = self._with_spurs(feed)
        self._rounds += 1
        anneal(contest, feed, run._replace(sweeps=run.sweeps * sweeps))

    def anneal_while_open(self, most_rounds: int) -> None:
        for _ in range(most_rounds):
            if not self._contest.is_over:
                self.anneal()

    def _with_spurs(self, feed: Ints) -> Ints:
        """The tree with direct paths to a few customers, whose villages no walk would find."""
        network = self._contest.network
        customers = where(network.required | (network.prize > 0))
        left_out = customers[feed[customers] == NONE]
        pool = left_out if len(left_out) > 1 else np.append(customers, network.root)
        chosen = mask_of(self._rng.choice(pool, self._rng.integers(_MOST_SPURS) + 1), len(feed))
        return Pruner(network, with_direct_paths(feed, self._direct, chosen)).at_price(0.0)

    def _direct_tree(self, hops_first: bool) -> Ints:
        network = self._contest.network
        wanted = network.required | (network.prize > 0)
        return merged_paths(self._direct, wanted, hops_first=hops_first)

    def _adopt(self, found: Relaxed) -> None:
        contest = self._contest
        contest.prove(found.bound)
        feed = feed_of(contest.network, found.solution.edges)
        polish(contest, feed)
        whole = mended(contest.network, feed, self._direct)
        if (whole != feed).any():
            polish(contest, whole)

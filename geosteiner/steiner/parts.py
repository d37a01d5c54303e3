"""Search the parts that split off a network, each by itself and on all threads."""

import copy
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from geosteiner.steiner.reductions.splitting import Split, detach
from geosteiner.steiner.search import Search

_MOST_TIME, _EXTRA_TIME, _TIME_ON_RESUMING = 0.7, 0.2, 0.8  # shares of the time that is left


class Parts:
    """What the parts leave unproved stays in the gap of the search that they are detached from."""

    def __init__(self, search: Search, split: Split, search_part: Callable[[Search], None]) -> None:
        self._whole, self._split, self._search_part = copy.copy(search), split, search_part
        shares = [len(bundle.edges) / search.network.edge_count for bundle in split.bundles]
        self._parts = [
            Search(bundle.network, search.control, tolerance=search.spare / 2 * share)
            for bundle, share in zip(split.bundles, shares, strict=True)
        ]
        self.cut_short = False
        self._detach_from(search, min(_MOST_TIME, _EXTRA_TIME + sum(shares)))

    def resumed(self, search: Search) -> Search:
        """Give the parts more time. Returns the search as it was when they split off, less them."""
        again = copy.copy(self._whole)
        again.adopt(search)
        again.lower = search.lower
        self._detach_from(again, _TIME_ON_RESUMING)
        return again

    def _detach_from(self, search: Search, time_share: float) -> None:
        parts, threads = self._parts, search.control.threads
        control = search.control.share(time_share, gap=0)
        control.threads = max(1, threads // len(parts))
        for part in parts:
            part.control = control
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(self._search_part, parts[::-1]))  # the small ones first
        self.cut_short = control.stopped
        slack = sum(max(part.upper - part.lower, 0) for part in parts)
        search.apply(detach(self._split, [part.best_tree() for part in parts]), slack)

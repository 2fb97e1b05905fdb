"""Starting anew when the last few late orders will not yield.

No move trades one late order for another at a heat that the rest of the schedule bears. A new start mostly does better
than waiting for such a move.
"""

import numpy as np

from shopfront.solvers.shop.decoder.records import Shop
from shopfront.solvers.shop.search.construct.repair import by_due_date
from shopfront.solvers.shop.search.lns.neighbourhood_search import NeighbourhoodSearch
from shopfront.solvers.shop.search.thread import SearchThread

PATIENCE, LEAST_PATIENCE = 8, 5000  # trials without a gain: per operation, and in all
FEW_LATE = 3  # orders


def patience(shop: Shop) -> int:
    """The trials after which a late order is taken not to yield."""
    return max(PATIENCE * len(shop.operations), LEAST_PATIENCE)


class Restarts:
    def __init__(self, thread: SearchThread, search: NeighbourhoodSearch) -> None:
        self._shop, self._search = thread.shop, search
        self._least, self._since = np.inf, 0

    def review(self, lateness: float, trials: int) -> None:
        """After a chunk of `trials`, which has left the search at this `lateness`."""
        shop = self._shop
        self._since = 0 if lateness < self._least else self._since + trials
        self._least = min(self._least, lateness)
        # A schedule that the plant follows is not replaced.
        if self._since < patience(shop) or shop.rules["tracks_change"][0]:
            return
        orders, ends = shop.orders, self._search.timetable.completions
        is_late = (ends > orders["deadline"]) | (orders["has_due"] & (ends > orders["due"]))
        if 0 < is_late.sum() <= FEW_LATE:
            sequence = by_due_date(shop)
            goes_first = (is_late | orders["has_pin"])[shop.operations["order"][sequence]]
            self._search.start_anew(sequence[np.argsort(~goes_first, kind="stable")])
            self._least, self._since = np.inf, 0

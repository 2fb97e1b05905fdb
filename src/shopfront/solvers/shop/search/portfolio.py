"""One thread's search: constructed schedules first, then the specialists, then the general searches."""

from collections.abc import Iterator

import numpy as np

from shopfront.solvers.interfaces.problem import Run
from shopfront.solvers.shop.decoder.chromosome import POWER_CAP
from shopfront.solvers.shop.decoder.decoders import Inserter
from shopfront.solvers.shop.decoder.records import NONE
from shopfront.solvers.shop.decoder.tables import Tables
from shopfront.solvers.shop.search.annealing.front_sweep import anneal_front
from shopfront.solvers.shop.search.construct.insertion import Insertion
from shopfront.solvers.shop.search.construct.repair import HUGE, keeps_turns
from shopfront.solvers.shop.search.construct.rule_tuning import RuleTuning
from shopfront.solvers.shop.search.lns.front_search import find_valid, search_front
from shopfront.solvers.shop.search.lns.neighbourhood_search import NeighbourhoodSearch
from shopfront.solvers.shop.search.rolling.annealer import suits_rolling
from shopfront.solvers.shop.search.rolling.front_sweep import roll_front
from shopfront.solvers.shop.search.specialists.selection import specialists
from shopfront.solvers.shop.search.thread import Budget, SearchThread

CONSTRUCTION = 0.05  # of the budget
MENDING = 0.15  # of the budget, for bringing a repaired schedule back within its deadlines and limits
MOST_CONSTRUCTIONS = 2000
MOST_CHUNKS_BETWEEN_FLUSHES = 100
SMALL = 40  # operations. Such a shop is searched in both ways, and from scratch even when it is replanned
LARGE = 3000  # operations. Beyond, decoding the rest of a chromosome costs too much for one move


class Portfolio:
    """Each search is a generator that yields every few milliseconds."""

    def __init__(self, tables: Tables, run: Run, number: int) -> None:
        self._thread = SearchThread(tables, run, number)
        self._search = _searches(self._thread)
        self._chunks = self._next_flush = 0

    def step(self) -> None:
        next(self._search)
        self._chunks += 1
        if self._chunks >= self._next_flush:
            self.flush()
            between = 1 if self._thread.objectives == 1 else min(1 + self._chunks // 4, MOST_CHUNKS_BETWEEN_FLUSHES)
            self._next_flush = self._chunks + between

    def flush(self) -> None:
        self._thread.flush()


def _searches(thread: SearchThread) -> Iterator[None]:
    shop, run, rules, size = thread.shop, thread.run, thread.rules, len(thread.shop.operations)
    appends, in_turns = bool(rules["appends"]), keeps_turns(shop)
    builds = min(2 * size, MOST_CONSTRUCTIONS)
    for hint in run.hints if in_turns else ():
        thread.consider(thread.tables.completed(hint))
    if appends and in_turns:
        yield from RuleTuning(thread).run(Budget(run, run.spent() + CONSTRUCTION, builds))
        yield from specialists(thread)
        yield from anneal_front(thread)

    inserter = Inserter(thread.tables, thread.stream)
    inserter.settings[POWER_CAP] = thread.highest_cap()
    insertion, search = Insertion(thread, inserter), NeighbourhoodSearch(thread, inserter)
    for hint in () if in_turns else run.hints:
        insertion.repair(hint)
        yield
    # A schedule that the plant follows is improved where that is worth the change, and not replaced.
    is_replan = bool(rules["tracks_change"]) and size > SMALL
    search.calm = float(is_replan and thread.tables.goal.measures.isdisjoint(("start_shift", "machine_changes")))
    if is_replan and insertion.resume():
        yield from find_valid(thread, search, Budget(run, run.spent() + MENDING))
    is_replan &= len(run.archive) > 0
    search.calm *= is_replan
    inserts = is_replan or not appends or _suits_insertion(thread)
    if not is_replan:
        dispatches = appends and not (inserts and rules["has_breaks"] and SMALL < size <= HUGE)
        if inserts and not (dispatches and size > HUGE):
            yield from insertion.run(Budget(run, run.spent() + CONSTRUCTION, builds / 4))
        if dispatches or (appends and not len(thread.known_values())):
            yield from RuleTuning(thread).run(Budget(run, run.spent() + CONSTRUCTION / (1 + inserts), builds))
        yield from specialists(thread)
    if inserts and appends and size > SMALL and not len(thread.known_values()):
        # Each finds valid schedules that the other misses.
        insertion.resume()
        for _ in zip(find_valid(thread, search, Budget(run, np.inf)), anneal_front(thread), strict=False):
            yield
    # For one objective, every other thread does without: on some shops moves on the critical path do better.
    rolls = may_roll(thread) and len(thread.known_values()) > 0 and (thread.objectives > 1 or thread.number % 2 == 0)
    searches = [roll_front(thread)] if rolls else []
    if inserts:
        insertion.resume()
        searches.append(search_front(thread, search))
    if not searches or (inserts and appends and size <= SMALL):
        searches.append(anneal_front(thread))
    for _ in zip(*searches, strict=False):
        yield


def _suits_insertion(thread: SearchThread) -> bool:
    """Appending does best where machines are kept busy. Where breaks, prices or branches leave gaps, insertion does."""
    rules, size = thread.rules, len(thread.shop.operations)
    branches = "branches" in thread.model.features or (thread.shop.orders["last"] == NONE).any()
    return bool(rules["has_breaks"] or rules["tracks_tariff"] or branches or size > LARGE)


def may_roll(thread: SearchThread) -> bool:
    """It does if construction finds a valid schedule."""
    return len(thread.shop.operations) > SMALL and suits_rolling(thread)


def may_anneal(thread: SearchThread) -> bool:
    is_always_valid = "deadlines" not in thread.model.features and not thread.tables.goal.limits
    if may_roll(thread) and is_always_valid and thread.objectives > 1:
        return False
    is_needed = keeps_turns(thread.shop) or len(thread.shop.operations) <= SMALL or not is_always_valid
    return bool(thread.rules["appends"] and (is_needed or not _suits_insertion(thread)))

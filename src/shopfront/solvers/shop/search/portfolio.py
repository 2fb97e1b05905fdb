"""One thread's search: dispatch rules first, then the local search that suits the shop's structure."""

from collections.abc import Iterator

import numpy as np

from shopfront.solvers.run import Run
from shopfront.solvers.shop.search import records as r
from shopfront.solvers.shop.search.annealing import Annealer
from shopfront.solvers.shop.search.campaigns import anneal_front
from shopfront.solvers.shop.search.dispatching import Dispatching
from shopfront.solvers.shop.search.lane import Lane
from shopfront.solvers.shop.search.makespan import flow, memetic
from shopfront.solvers.shop.search.tables import Tables
from shopfront.solvers.shop.search.timing import retime

DISPATCH_SHARE = 0.08  # of the budget


class Portfolio:
    """Each search is a generator that yields every few milliseconds."""

    def __init__(self, tables: Tables, run: Run, number: int) -> None:
        self._lane = Lane(tables, run, number)
        self._search = self._searches()
        self._chunks = self._next_flush = 0

    def step(self) -> None:
        next(self._search)
        self._chunks += 1
        if self._chunks >= self._next_flush:
            self.flush()
            self._next_flush = self._chunks + min(1 + self._chunks // 4, 100)

    def flush(self) -> None:
        self._lane.flush()

    def _searches(self) -> Iterator[None]:
        lane = self._lane
        dispatching = Dispatching(lane)
        for _ in range(min(5 * len(lane.shop.operations), 2000)):
            dispatching.build()
            yield
            if lane.run.spent() > DISPATCH_SHARE:
                break
        if lane.objectives == 1 and lane.shop.criteria[0, r.MAKESPAN]:
            if flow.suits(lane.shop):
                yield from flow.iterated_greedy(lane)
            if memetic.suits(lane.shop):
                yield from memetic.Memetic(lane).run(np.ones(1))
        yield from anneal_front(lane)


def compile_kernels(tables: Tables, run: Run) -> None:
    lane = Lane(tables, run, 0)
    Dispatching(lane).build()
    genes = tables.genes()
    Annealer(lane).chunk(genes, np.ones(lane.objectives), 0.1, 1)
    lane.consider(genes)
    retime(lane.shop, genes, lane.board, lane.board.measures.copy(), lane.latest_end())
    lane.flush()

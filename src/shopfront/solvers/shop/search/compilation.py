"""Compiling the kernels ahead of a solve, by taking one step of each search on a tiny flow shop."""

import numpy as np

from shopfront.solvers.interfaces.problem import Run
from shopfront.solvers.shop.decoder.decoders import Inserter
from shopfront.solvers.shop.decoder.tables import Tables
from shopfront.solvers.shop.decoder.timing import retime
from shopfront.solvers.shop.search.annealing.annealer import Annealer
from shopfront.solvers.shop.search.construct.insertion import Insertion
from shopfront.solvers.shop.search.construct.rule_tuning import RuleTuning
from shopfront.solvers.shop.search.lns.neighbourhood_search import NeighbourhoodSearch
from shopfront.solvers.shop.search.portfolio import may_anneal, may_roll
from shopfront.solvers.shop.search.rolling.annealer import RollingAnnealer
from shopfront.solvers.shop.search.scalariser import new_scalariser, score
from shopfront.solvers.shop.search.specialists.selection import compile_specialists
from shopfront.solvers.shop.search.thread import Budget, SearchThread


def compile_construction(tables: Tables, run: Run) -> None:
    """What every method needs: first schedules, today's way, and tidying."""
    thread, inserter, budget = SearchThread(tables, run, 0), Inserter(tables), Budget(run, 1.0)
    next(Insertion(thread, inserter).run(budget))
    next(RuleTuning(thread).run(budget))
    thread.flush()
    thread.decoder.assignment()
    search = NeighbourhoodSearch(thread, inserter)
    search.start_from(None)
    search.chunk(np.ones(thread.objectives), 0.1, 1)
    retime(thread.shop, tables.chromosome(), thread.timetable, thread.timetable.measures.copy(), thread.latest_end())


def compile_searches(tables: Tables, run: Run, only_for: tuple[Tables, Run] | None) -> None:
    """All of `auto`'s, or only those that it would use on the shop `only_for`."""
    thread, chromosome = SearchThread(tables, run, 0), tables.chromosome()
    real = None if only_for is None else SearchThread(*only_for, 0)
    if real is None or may_anneal(real):
        Annealer(thread).chunk(chromosome, np.ones(thread.objectives), 0.1, 1)
        thread.consider(chromosome)
        score(new_scalariser(thread.shop, np.ones(thread.objectives), 1.0), thread.timetable, 0.0)
    if real is None or may_roll(real):
        rolling = RollingAnnealer(thread)
        rolling.start_from(chromosome)
        rolling.chunk(np.ones(thread.objectives), 0.1, 1)
    compile_specialists(thread, real)

"""The search for a job shop's makespan. A flow shop is first searched as one sequence of its orders."""

from collections.abc import Generator, Iterator

import numpy as np

from shopfront.solvers.shop.decoder import records as r
from shopfront.solvers.shop.features import JOB_SHOP, supports
from shopfront.solvers.shop.search.specialists.cooling import between
from shopfront.solvers.shop.search.specialists.flow_shop.hybrid import anneal_stages
from shopfront.solvers.shop.search.specialists.flow_shop.iterated_greedy import iterated_greedy
from shopfront.solvers.shop.search.specialists.flow_shop.permutation import new_sequencing
from shopfront.solvers.shop.search.specialists.flow_shop.structure import has_pools, is_flow_shop
from shopfront.solvers.shop.search.specialists.job_shop.graph import arrange, chromosome_of, new_graph, open_window
from shopfront.solvers.shop.search.specialists.job_shop.memetic import Member, Memetic, best_member
from shopfront.solvers.shop.search.specialists.job_shop.tabu import new_tabu_state, search
from shopfront.solvers.shop.search.specialists.objective import Objective, has_own_deadlines
from shopfront.solvers.shop.search.thread import Budget, SearchThread

# Work of no length would let a move close a cycle.
JOB_SHOP_SEARCH = supports(JOB_SHOP - {"zero_durations"}, "workers_stay", "setup_needs_order", measures=["makespan"])
AS_SEQUENCE, AS_STAGES = 0.7, 0.92  # of the budget of a flow shop, and of a hybrid one; tabu search has the rest
SEQUENCE_TRIALS = 3000  # per pair of orders, after which a sequence seldom improves
BLIND_TO_DEADLINES = 0.2  # of its budget, where orders have deadlines of their own, which it does not see
CHUNK_WORK = 300_000  # operations timed in a few milliseconds
PATIENCE = 5000  # moves without a gain that end one tabu search
FIRST_SETTINGS = 0.5, 5  # the weight of the workload, and the tenure


PAST_TENURES = 1000  # iterations after which no move is tabu

SLIDING = 2000  # operations, from which a shop is searched window by window
WINDOW = 10, 20  # operations per machine, from the first window to the last
NARROWEST = 400
ABREAST = 1.2  # times the makespan of the best dispatch rule
MOVES_PER_OPERATION = 1.5  # of a window
LEAN = 0.15, 0.85  # a window's edge lies this far from the latest times toward the earliest


def suits(thread: SearchThread, objective: Objective) -> bool:
    return bool(objective.weights[r.MAKESPAN] > 0)


def shorten(thread: SearchThread, objective: Objective, budget: Budget) -> Iterator[None]:
    shop, run = thread.shop, thread.run
    if has_own_deadlines(shop) and objective.is_whole_goal:
        budget = Budget(run, run.spent() + BLIND_TO_DEADLINES * budget.share)
    if is_flow_shop(shop):
        share = AS_STAGES if has_pools(shop) else AS_SEQUENCE
        first = Budget(run, run.spent() + share * budget.share, SEQUENCE_TRIALS * len(shop.orders) ** 2)
        if not has_pools(shop):
            yield from iterated_greedy(new_sequencing(thread, objective), None, first)
        elif not shop.operations["release"].any():
            yield from anneal_stages(thread, first)
    yield from TabuSearch(thread).run(objective, budget)


class TabuSearch:
    def __init__(self, thread: SearchThread) -> None:
        self._thread, self._graph = thread, new_graph(thread.shop)
        self._tabu = new_tabu_state(len(thread.shop.operations), thread.stream)
        self._shortest = r.NEVER

    def run(self, objective: Objective, budget: Budget) -> Iterator[None]:
        first = best_member(self._thread, objective, self._graph)._replace(settings=FIRST_SETTINGS)
        if len(first.times) >= SLIDING:
            return self._slide(self._abreast(first), budget)
        return Memetic(self._thread, self._improve).run(first, budget)

    def _abreast(self, start: Member) -> Member:
        """All orders at one pace, unless that is far longer than `start`.

        Dispatching lets some orders fall far behind. Where each lasts most of the makespan, no window catches them up.
        """
        graph, shop = self._graph, self._thread.shop
        makespan = arrange(graph, np.argsort(start.times, kind="stable"), start.options)
        owners, firsts = shop.operations["order"], shop.orders["operations"]
        durations, releases = graph.options["duration"][start.options], shop.orders["release"][owners]
        before = np.cumsum(durations) - durations
        done = (before - before[firsts][owners] + durations / 2) / np.add.reduceat(durations, firsts)[owners]
        times = releases + done * (makespan - releases)
        is_near = arrange(graph, np.argsort(times, kind="stable"), start.options) <= ABREAST * makespan
        return start._replace(times=times) if is_near else start

    def _slide(self, start: Member, budget: Budget) -> Iterator[None]:
        """Each search keeps to a window of time, so that a move has only that to time."""
        thread, graph, tabu, state = self._thread, self._graph, self._tabu, self._tabu.state
        random, nodes, count, published = thread.random, graph.nodes[:-1], len(start.times), 0.0
        tabu.best_sequence[:], tabu.best_options[:] = np.argsort(start.times, kind="stable"), start.options
        state["workload_weight"], state["tenure"] = start.settings
        while True:
            makespan, progress = arrange(graph, tabu.best_sequence, tabu.best_options), budget.progress()
            if makespan < self._shortest and progress >= published + min(0.05, (1 - published) / 4):
                self._shortest, published = makespan, progress
                thread.consider(chromosome_of(thread, graph, nodes["end"], tabu.best_options))
            if progress >= 1:
                return
            lean = random.uniform(*LEAN)
            tabu.best_sequence[:] = np.argsort(lean * nodes["end"] - (1 - lean) * nodes["tail"], kind="stable")
            arrange(graph, tabu.best_sequence, tabu.best_options)
            width = int(max(between(WINDOW, progress) * len(graph.loads), NARROWEST) * random.lognormal(0, 0.3))
            first = int(random.integers(-width // 2, count))
            state["makespan"] = state["best"] = open_window(graph, max(first, 0), min(first + width, count))
            state["iteration"] += PAST_TENURES
            moves = MOVES_PER_OPERATION * np.ptp(graph.window)
            while moves > 0 and not budget.is_over():
                iterations = int(min(10 * CHUNK_WORK // width + 1, moves + 1, thread.run.evaluations_left()))
                moves = (moves - iterations) * search(graph, tabu, iterations)
                thread.run.count(iterations)
                yield

    def _improve(self, start: Member, budget: Budget) -> Generator[None, None, Member]:
        thread, graph, tabu, state = self._thread, self._graph, self._tabu, self._tabu.state
        tabu.best_sequence[:], tabu.best_options[:] = np.argsort(start.times, kind="stable"), start.options
        state["makespan"] = state["best"] = arrange(graph, tabu.best_sequence, tabu.best_options)
        state["iteration"] += PAST_TENURES
        state["improved_at"] = state["iteration"]
        weight, tenure = np.clip(start.settings * thread.random.lognormal(0, (0.4, 0.3)), (0.1, 2), (2.5, 15))
        state["workload_weight"], state["tenure"] = weight, round(tenure)
        moving = True
        while moving:
            iterations = int(min(CHUNK_WORK // len(graph.ranking) + 1, PATIENCE // 4, thread.run.evaluations_left()))
            moving = search(graph, tabu, iterations)
            thread.run.count(iterations)
            if state["best"][0] < self._shortest:
                self._shortest = int(state["best"][0])
                self._publish()
            yield
            moving &= state["iteration"][0] - state["improved_at"][0] < PATIENCE and not budget.is_over()
        makespan, nodes = arrange(graph, tabu.best_sequence, tabu.best_options), graph.nodes[:-1]
        middles = (nodes["end"] + makespan - nodes["tail"]) / 2  # halfway between the earliest and the latest
        return Member(makespan, tabu.best_options.copy(), middles, (weight, tenure))

    def _publish(self) -> None:
        graph, tabu = self._graph, self._tabu
        current = graph.ranking.astype(np.int64), graph.nodes["option"][:-1].astype(np.int64)
        arrange(graph, tabu.best_sequence, tabu.best_options)
        self._thread.consider(chromosome_of(self._thread, graph, graph.nodes["end"][:-1], tabu.best_options))
        arrange(graph, *current)


def compile_job_shop(tiny: SearchThread, objective: Objective) -> None:
    budget = Budget(tiny.run, 1.0)
    next(iterated_greedy(new_sequencing(tiny, objective), None, budget))
    next(anneal_stages(tiny, budget))
    open_window(new_graph(tiny.shop), 0, 0)
    next(TabuSearch(tiny).run(objective, budget))

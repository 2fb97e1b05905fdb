"""A schedule's rows, matched with the instance and sorted by machine and by worker."""

from collections import defaultdict
from functools import cached_property
from itertools import groupby, pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from shopfront.solvers.shop.evaluate.columns import ABSENT, Ints, picked
from shopfront.solvers.shop.evaluate.facts import Facts, MachineFacts, ResourceFacts, Task, WorkerFacts
from shopfront.solvers.shop.evaluate.matching import LAST_TICK, TICK_TOLERANCE, Matching
from shopfront.solvers.shop.evaluate.queues import H, Queues
from shopfront.solvers.shop.evaluate.work import Work
from shopfront.solvers.shop.schedule import Schedule

__all__ = ["LAST_TICK", "TICK_TOLERANCE", "Held", "Reading", "Work"]


class Held(NamedTuple):
    """Units of a resource, or a place in a buffer, that an operation has for a span of some length."""

    begin: int
    end: int
    units: float
    work: Work


class Reading:
    """The rules that every shop has read the `columns`. A `Work` for each operation is made only if someone asks."""

    def __init__(self, facts: Facts, schedule: Schedule) -> None:
        self._facts, matching = facts, Matching(facts, schedule.operations)
        self.batches = schedule.batches
        self.breaches, self.is_whole, self.skipped = matching.breaches, matching.is_whole, matching.skipped
        self.columns = works = matching.columns
        completions = np.maximum(np.maximum.reduceat(matching.ends, facts.columns.first_of_order), 0)
        self.completions: dict[str, int] = dict(zip(facts.orders, completions.tolist(), strict=True))
        self.has_zero_lengths = bool(np.count_nonzero(works.start == works.end))
        self.machine_queues = Queues.of([way.machine for way in works.ways], works.way, works.start, works.end)
        workers = [way.worker for way in works.ways] if facts.workers else []
        self.worker_queues = Queues.of(workers, works.way, works.setup_start, works.end)
        # What each machine does one after another. A load counts once, by its longest operation.
        self.run_queues = self._load_by_load() if facts.ovens else self.machine_queues
        if facts.orders_with_waits:
            self._follow_waits(facts)

    @cached_property
    def works(self) -> list[Work | None]:
        """By task number."""
        works: list[Work | None] = [None] * len(self._facts.numbered)
        for work in self._listed:
            works[work.task.number] = work
        return works

    @cached_property
    def on_machine(self) -> defaultdict[MachineFacts, list[Work]]:
        return defaultdict(list, self._in_turn(self.machine_queues))

    @cached_property
    def by_worker(self) -> defaultdict[WorkerFacts, list[Work]]:
        return defaultdict(list, self._in_turn(self.worker_queues))

    @cached_property
    def runs(self) -> dict[MachineFacts, list[Work]]:
        return self._in_turn(self.run_queues)

    @cached_property
    def starts(self) -> list[int]:
        """By task number. ABSENT where it does not run."""
        starts = np.full(len(self._facts.numbered), ABSENT)
        starts[self.columns.task] = self.columns.start
        return list(starts.tolist())

    def works_at(self, indices: Ints) -> list[Work]:
        """For a few entries of the `columns`, without making all the `works`."""
        if not len(indices):
            return []
        works, tasks = self.columns, picked(self._facts.numbered, self.columns.task[indices])
        times = (works.setup_start, works.start, works.end, works.ready, works.has_predecessor, works.setup)
        fields = [column[indices].tolist() for column in (*times, works.duration)]
        return list(map(Work, tasks, picked(works.ways, works.way[indices]), picked(works.rows, indices), *fields))

    def loads(self, oven: MachineFacts) -> list[list[Work]]:
        """The operations that start together."""
        return [list(load) for _, load in groupby(self.on_machine.get(oven, ()), attrgetter("start"))]

    def predecessors(self, task: Task) -> list[Work]:
        """Those of its own order that run. A skipped one passes its own on."""
        found, waiting, seen = [], list(task.after), set(task.after)
        while waiting:
            number = waiting.pop()
            if work := self.works[number]:
                found.append(work)
            else:
                passed_on = [other for other in self._facts.numbered[number].after if other not in seen]
                seen.update(passed_on)
                waiting += passed_on
        return found

    def holdings(self) -> dict[ResourceFacts, list[Held]]:
        """Units are held over the whole phase that needs them, pauses included."""
        held: defaultdict[ResourceFacts, list[Held]] = defaultdict(list)
        for work in filter(None, self.works if self._facts.resources else ()):
            for resource, units, during in work.way.needs:
                begin = work.start if during == "processing" else work.setup_start
                end = work.start if during == "setup" else work.end
                if begin < end:
                    held[resource].append(Held(begin, end, units, work))
        return held

    def places(self) -> dict[str, list[Held]]:
        """By buffer: from when a machine turns to another order, until the last successor starts."""
        held: defaultdict[str, list[Held]] = defaultdict(list)
        if not self._facts.buffers:
            return held
        moves_on = self.moves_on()
        for machine, works in self.on_machine.items():
            if machine.given.buffer is None:
                continue
            turns = [list(turn) for _, turn in groupby(works, attrgetter("row.order"))]
            for turn, following in pairwise(turns):
                for work in turn:
                    begin, end = following[0].setup_start, moves_on.get(work.task.number, 0)
                    if begin < end and work.task.takes_place:
                        held[machine.given.buffer].append(Held(begin, end, 1, work))
        return held

    def moves_on(self) -> dict[int, int]:
        """By task number, when its last successor starts. One that has none is left out."""
        starts: dict[int, int] = {}
        for work in filter(None, self.works):
            for before in self.predecessors(work.task) if work.has_predecessor else ():
                starts[before.task.number] = max(starts.get(before.task.number, 0), work.start)
        return starts

    @cached_property
    def _listed(self) -> list[Work]:
        return self.works_at(np.arange(len(self.columns.rows)))

    def _in_turn(self, queues: Queues[H]) -> dict[H, list[Work]]:
        works = picked(self._listed, queues.works)
        return {holder: works[part] for holder, part in queues.parts.items()}

    def _load_by_load(self) -> Queues[MachineFacts]:
        """Also gives each operation of a load the duration of the longest."""
        queues, works = self.machine_queues, self.columns
        starts, durations = works.start[queues.works], works.duration[queues.works]
        opens = np.ones(len(starts), np.bool_)
        for machine, part in queues.parts.items():
            if machine.given.capacity:
                opens[part][1:] = starts[part][1:] != starts[part][:-1]
        load = opens.cumsum() - 1
        longest = np.lexsort((-durations, load))[opens]
        works.duration[queues.works] = durations[longest][load]
        return queues.only(longest)

    def _follow_waits(self, facts: Facts) -> None:
        """It is ready no sooner than its parts are complete, and its least wait is over. Transfer lots give a lead."""
        for order in facts.orders_with_waits:
            for task in order.tasks:
                if work := self.works[task.number]:
                    ends = [before.end + task.waits.least - _lead(before, work) for before in self.predecessors(task)]
                    work.ready = max([task.release, *ends, *[self.completions[name] for name in task.waits.orders]])
        self.columns.ready[:] = [work.ready for work in self._listed]


def _lead(before: Work, work: Work) -> int:
    share, of = before.task.waits.lead
    if not share or before.way.machine.given.capacity or work.way.machine.given.capacity:
        return 0
    return share * min(before.duration, work.duration) // of

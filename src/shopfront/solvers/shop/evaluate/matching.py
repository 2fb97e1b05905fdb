"""Rule 1: each operation that is not skipped runs once, by one of its options."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shopfront.solvers.basics.decimals import shown
from shopfront.solvers.basics.numbering import grouped, numbered
from shopfront.solvers.shop.evaluate.columns import ABSENT, Flags, Ints, array_of, picked, where
from shopfront.solvers.shop.evaluate.facts import Breach, Facts, Task, Way
from shopfront.solvers.shop.evaluate.ways import NoSuchWayError, way_of
from shopfront.solvers.shop.evaluate.work import pausable_setup_start
from shopfront.solvers.shop.schedule import ScheduledOperation

LAST_TICK = 2.0**52
TICK_TOLERANCE = 1e-6


@dataclass(slots=True)
class WorkColumns:
    """The operations that run, as the schedule lists them. `Work` says what the fields mean."""

    rows: list[ScheduledOperation]
    ways: list[Way]  # each is shared by many
    way: Ints  # an index into `ways`
    task: Ints
    setup_start: Ints
    start: Ints
    end: Ints
    ready: Ints
    has_predecessor: Flags
    setup: Ints
    duration: Ints

    def of_way(self, field: str, dtype: type = np.int64) -> NDArray[Any]:
        return array_of(self.ways, field, dtype)[self.way]


class Matching:
    """A schedule's rows, matched with the instance. A task runs by the first of its rows that can be read."""

    def __init__(self, facts: Facts, rows: list[ScheduledOperation]) -> None:
        self.breaches: list[Breach] = []
        self.is_whole = True  # whether there is enough to measure
        self.skipped: dict[int, Task] = {}  # by task number, the task that skips it
        self._unreadable: set[int] = set()
        self._facts = facts
        self.columns = self._read(rows)
        self.ends = self._follow_orders()  # by task number; ABSENT where it does not run

    def _read(self, rows: list[ScheduledOperation]) -> WorkColumns:
        facts = self._facts
        tasks = facts.columns.numbers([row.order for row in rows], [row.operation for row in rows])
        ways, chosen, no_way = _ways(facts, tasks, rows)
        times = _in_ticks(facts, rows)
        setups, starts, ends = times[0], times[1], times[2]
        runs = (setups | starts | ends | chosen) >= 0
        is_repeat = _repeats(tasks, runs)
        runs &= ~is_repeat

        is_notable = np.array([*[bool(way.breaches or way.skips) for way in ways], False])
        for index in where(~runs | is_notable[chosen]):
            row = rows[index]
            if tasks[index] == ABSENT:
                self._refuse("unknown_operation", f"There is no operation '{row.operation}' of order '{row.order}'.")
                continue
            task = facts.numbered[tasks[index]]
            if is_repeat[index]:
                self._refuse("repeated_operation", f"The schedule runs {task.name} more than once.")
            elif index in no_way:
                self._refuse(*no_way[index])
                self._unreadable.add(task.number)
            elif not runs[index]:
                self._refuse_time(task, row.start if starts[index] < 0 else row.setup if setups[index] < 0 else row.end)
            else:
                self._note(task, ways[chosen[index]])
        if self.is_whole:
            return _columns(rows, ways, chosen, tasks, times)
        kept = runs.nonzero()[0]
        return _columns(picked(rows, kept), ways, chosen[kept], tasks[kept], times[:, kept])

    def _note(self, task: Task, way: Way) -> None:
        self.breaches += way.breaches
        for name in way.skips:
            if not (skipped := self._facts.tasks[task.order.id, name]).running:
                self.skipped[skipped.number] = task

    def _refuse(self, code: str, detail: str) -> None:
        self.breaches.append((code, detail))
        self.is_whole = False

    def _refuse_time(self, task: Task, time: float) -> None:
        step, name = float(self._facts.clock.step), f"A time of {task.name} is {shown(time)}"
        if -TICK_TOLERANCE <= time / step < LAST_TICK:
            self._refuse("off_grid", f"{name}, not a multiple of the time step {shown(step)}.")
        else:
            self._refuse("out_of_range", f"{name}, which is {'negative' if time < 0 else 'too large'}.")
        self._unreadable.add(task.number)

    def _follow_orders(self) -> Ints:
        """Rule 2: an operation is ready at the latest of its release and its predecessors' ends."""
        facts, tasks, works = self._facts, self._facts.columns, self.columns
        ends = np.full(len(facts.numbered), ABSENT)
        latest, ends[works.task] = ends.copy(), works.end
        passed_on = ends
        if len(works.task) < len(ends):
            passed = ends.tolist()
            for task in (task for order in facts.orders.values() for task in order.tasks):
                if passed[task.number] != ABSENT:
                    continue
                passed[task.number] = max([passed[before] for before in task.after], default=ABSENT)
                if task.number not in self.skipped and task.number not in self._unreadable:
                    self._refuse("missing_operation", f"The schedule does not run {task.name}.")
            passed_on = np.array(passed)
        np.maximum.at(latest, tasks.arcs_to, passed_on[tasks.arcs_from])
        works.has_predecessor = latest[works.task] != ABSENT
        works.ready = np.maximum(latest, tasks.release)[works.task]
        return ends


def _repeats(tasks: Ints, is_readable: Flags) -> Flags:
    """The rows that come after a readable one of the same task."""
    readable = is_readable.nonzero()[0]
    if len(readable) == len(tasks) == np.count_nonzero(np.bincount(tasks[readable])):
        return np.zeros(len(tasks), np.bool_)
    firsts = np.full(tasks.max() + 2, len(tasks))  # the last stands for ABSENT
    np.minimum.at(firsts, tasks[readable], readable)
    return firsts[tasks] < np.arange(len(tasks))


def _ways(facts: Facts, tasks: Ints, rows: list[ScheduledOperation]) -> tuple[list[Way], Ints, dict[int, Breach]]:
    """The ways that the rows use, which of them each row has, or ABSENT, and by row why there is none."""
    choices, choice = numbered([(row.option, row.machine, row.worker, row.speed) for row in rows])
    options = np.array([option if 0 <= option < 2**62 else ABSENT for option, *_ in choices], np.int64)[choice]
    kinds = facts.columns.kinds(tasks, options)
    samples, groups = grouped(grouped(kinds)[1] * len(choices) + choice)
    keys = list(zip(kinds[samples].tolist(), picked(choices, choice[samples]), strict=True))
    known, no_way = facts.ways_by_kind, {}

    def look_up(index: int) -> Way | None:
        try:
            return None if tasks[index] == ABSENT else way_of(facts, facts.numbered[tasks[index]], rows[index])
        except NoSuchWayError as error:
            no_way[index] = error.args
            return None

    # One row stands for all that are like it, unless there is something to say about each.
    found = list(map(known.get, keys))
    for group in [group for group, way in enumerate(found) if way is None]:
        if (way := look_up(samples.item(group))) and not way.breaches:
            found[group] = known[keys[group]] = way
    ways = [way for way in found if way]
    if len(ways) == len(found):
        return ways, groups, no_way
    is_shared = np.array([way is not None for way in found])
    chosen = np.where(is_shared, is_shared.cumsum() - 1, ABSENT)[groups]
    for index in where(chosen == ABSENT):
        if way := look_up(index):
            chosen[index] = len(ways)
            ways.append(way)
    return ways, chosen, no_way


def _columns(rows: list[ScheduledOperation], ways: list[Way], chosen: Ints, tasks: Ints, times: Ints) -> WorkColumns:
    """When each is ready is still to be worked out."""
    setups, starts, ends = times[0], times[1], times[2]
    begins, durations, later = starts - setups, array_of(ways, "duration")[chosen], np.zeros(len(rows), np.int64)
    if any(way.machine.pausable_setups for way in ways):
        for index in where((setups > 0) & array_of(ways, "machine.pausable_setups", np.bool_)[chosen]):
            begins[index] = pausable_setup_start(ways[chosen[index]], starts.item(index), setups.item(index))
    return WorkColumns(rows, ways, chosen, tasks, begins, starts, ends, later, later > 0, setups, durations)


def _in_ticks(facts: Facts, rows: list[ScheduledOperation]) -> Ints:
    """The setups, the starts and the ends. -1 for a time that is out of range or between two steps."""
    times = np.array([row.setup for row in rows] + [row.start for row in rows] + [row.end for row in rows], np.float64)
    step = float(facts.clock.step)
    ticks = np.minimum(np.maximum(times, -step), 2 * LAST_TICK * step) / step  # so that none overflows
    ticks[~((ticks >= -TICK_TOLERANCE) & (ticks < LAST_TICK))] = -1
    whole = np.rint(ticks)
    found = whole.astype(np.int64)
    for index in where(np.abs(ticks - whole) > TICK_TOLERANCE + 1e-15 * ticks):
        if facts.clock.ticks(times.item(index)) != found.item(index):  # 0.333333 may still be a third
            found[index] = -1
    return found.reshape(3, len(rows))

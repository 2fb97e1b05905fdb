"""Which work of the old schedule stays where it is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from itertools import pairwise

from shopfront.solvers.shop.evaluate.facts import Facts
from shopfront.solvers.shop.evaluate.reading import Reading, Work
from shopfront.solvers.shop.spans import Span, first_after, merged

FOREVER = 2**62


@dataclass
class Past:
    """Sets of task numbers."""

    frozen: set[int] = field(default_factory=set)
    prolonged: set[int] = field(default_factory=set)  # frozen, and pausing while the machine is down
    disturbed: set[int] = field(default_factory=set)  # on a machine while it is down, or behind such work
    undone: set[int] = field(default_factory=set)  # begun according to the old schedule, but to be planned again


def past_of(facts: Facts, reading: Reading, now: int, down: Mapping[str, Sequence[Span]], cancelled: set[str]) -> Past:
    """Work is frozen once its setup has begun, provided that all it waited for went as planned.

    The frozen work is therefore a beginning of the old schedule, which the rest can always follow in its old order.
    """
    past = Past()
    waits_for = {task.number: list(task.after) for task in facts.tasks.values()}
    for works in reading.on_machine.values():
        for first, second in pairwise(works):
            waits_for[second.task.number].append(first.task.number)
    as_planned: set[int] = set()  # frozen with its old end, or skipped behind such work
    for number in TopologicalSorter(waits_for).static_order():
        work, on_course = reading.works[number], as_planned.issuperset(waits_for[number])
        stopped = work is not None and _is_stopped(work, down.get(work.row.machine, ()))
        if stopped or not past.disturbed.isdisjoint(waits_for[number]):
            past.disturbed.add(number)
        if on_course and work is None:
            as_planned.add(number)
        elif on_course and work and _is_committed(facts, work, now, cancelled):
            if not stopped:
                as_planned.add(number)
                past.frozen.add(number)
            elif _can_pause(work, down[work.row.machine], now):
                past.prolonged.add(number)
    _restart_abandoned(past, reading)
    past.frozen |= past.prolonged
    past.undone = {work.task.number for work in reading.works if work and work.setup_start < now} - past.frozen
    return past


def _is_committed(facts: Facts, work: Work, now: int, cancelled: set[str]) -> bool:
    """A setup alone does not commit a cancelled order, nor hold a place in a `fifo` queue that it has yet to join."""
    waits_to_join = facts.instance.rules.sequence == "fifo" and work.ready > now
    return work.start < now or (work.setup_start < now and not (work.row.order in cancelled or waits_to_join))


def _is_stopped(work: Work, down: Sequence[Span]) -> bool:
    if not down:
        return False
    # Work that takes no time may sit on the edge of a break, until that break merges with the stop.
    spans = merged((*down, *work.way.machine.breaks)) if work.setup_start == work.end else down
    return _touches(spans, work.setup_start, max(work.end, work.start + work.task.given.pausable))


def _touches(spans: Sequence[Span], begin: int, end: int) -> bool:
    span = first_after(spans, begin)
    return span is not None and span[0] < end


def _can_pause(work: Work, spans: Sequence[Span], now: int) -> bool:
    started = work.start < now and not _touches(spans, work.setup_start, work.start + 1)
    return work.task.given.pausable and started and spans[-1][1] < FOREVER


def _restart_abandoned(past: Past, reading: Reading) -> None:
    """Work cannot go on after its pause if its worker has since begun something else. It is done again."""
    begun = past.frozen | past.prolonged
    for works in reading.by_worker.values():
        started = [work.task.number for work in works if work.task.number in begun]
        past.prolonged.difference_update(started[:-1])

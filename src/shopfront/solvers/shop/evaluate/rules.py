"""The rules on when operations run and orders leave. Each function yields the ways in which one is broken."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from shopfront.solvers.basics.decimals import shown
from shopfront.solvers.shop.evaluate.columns import ABSENT, Ints, picked
from shopfront.solvers.shop.evaluate.facts import Breach, Facts, MachineFacts
from shopfront.solvers.shop.evaluate.queues import Queues
from shopfront.solvers.shop.evaluate.reading import Reading
from shopfront.solvers.shop.spans import first_after


def skipped_operations_do_not_run(facts: Facts, reading: Reading) -> Iterator[Breach]:
    for number, skipper in reading.skipped.items():
        if reading.starts[number] != ABSENT:
            name = facts.numbered[number].name
            yield "skipped_operation", f"The schedule runs {name}, which operation '{skipper.id}' skips."


def starts_and_lengths(facts: Facts, reading: Reading) -> Iterator[Breach]:
    """Rules 2, 5 and 6: no start before it is ready, and an end when its working time is done."""
    at, now, works = facts.clock.shown, facts.clock.now, reading.columns
    worked, done = _working_times(facts, reading)
    not_ready = (works.setup_start if facts.instance.rules.setup_needs_order else works.start) < works.ready
    before_now, wrong_length, wrong_end = works.setup_start < now, worked != works.duration, done != works.end
    found = (not_ready | before_now | wrong_length | wrong_end).nonzero()[0]
    found = found[works.task[found].argsort()]
    for index, work in zip(found.tolist(), reading.works_at(found), strict=True):
        task = work.task
        if not_ready[index] and work.start < work.ready:
            yield "not_ready", f"At {at(work.start)}, {task.name} starts before it is ready at {at(work.ready)}."
        elif not_ready[index]:
            yield "setup_not_ready", f"The setup of {task.name} begins before it is ready at {at(work.ready)}."
        if work.setup_start < 0:
            yield "setup_before_zero", f"The setup of {task.name} begins before time 0."
        elif before_now[index] and (task.given.pin is None or task.given.pin.start is None):
            yield "before_now", f"At {at(work.setup_start)}, {task.name} begins before `now`, which is {at(now)}."
        if wrong_length[index]:
            has, needs = (shown(facts.clock.units(ticks)) for ticks in (worked.item(index), work.duration))
            yield "wrong_duration", f"The schedule gives {task.name} a working time of {has}, but it takes {needs}."
        elif wrong_end[index]:
            yield "wrong_duration", f"The work of {task.name} is done at {at(done.item(index))}, not at {at(work.end)}."


def _working_times(facts: Facts, reading: Reading) -> tuple[Ints, Ints]:
    """How long each operation is worked on between its start and its end, and until when."""
    works = reading.columns
    worked, done = works.end - works.start, works.end.copy()
    if facts.columns.has_pausable:
        stops = works.of_way("needs", np.bool_) if facts.resources else np.zeros(len(done), np.bool_)
        for queues in (reading.machine_queues, reading.worker_queues):
            if queues.has_breaks():
                stops[queues.in_break(works.start, works.end)] = True
        pausing = (stops & facts.columns.pausable[works.task] & (worked > 0)).nonzero()[0]
        for index, work in zip(pausing.tolist(), reading.works_at(pausing), strict=True):
            pieces = work.pieces()
            worked[index] = sum(end - begin for begin, end in pieces)
            done[index] = pieces[-1][1] if pieces else work.start
    return worked, done


def longest_waits(facts: Facts, reading: Reading) -> Iterator[Breach]:
    at = facts.clock.shown
    for order in facts.orders_with_waits:
        for task in order.tasks:
            if task.waits.most is None or (work := reading.works[task.number]) is None:
                continue
            for before in reading.predecessors(task):
                if work.start > (latest := before.end + task.waits.most):
                    cause = f"its `max_wait` after operation '{before.task.id}' is over at {at(latest)}"
                    yield "waits_too_long", f"At {at(work.start)}, {task.name} starts too late: {cause}."


def running_work_goes_on(facts: Facts, reading: Reading) -> Iterator[Breach]:
    at = facts.clock.shown
    for task in facts.running:
        if task.running and (start := reading.starts[task.number]) not in (ABSENT, task.running.start):
            yield "running", f"As it is running, {task.name} goes on at {at(task.running.start)}, not {at(start)}."


def setups(facts: Facts, reading: Reading) -> Iterator[Breach]:
    """Rule 3: a setup's length follows from the family of the operation before it on the machine."""
    works, queues = reading.columns, reading.run_queues
    tasks, given = works.task[queues.works], works.setup[queues.works].tolist()
    families = facts.columns.family[tasks].tolist()
    own = works.of_way("own_setup", object)[queues.works].tolist()
    before: list[str | None] = []
    needed: list[int] = []
    for machine, part in queues.parts.items():
        before += [machine.given.set_up_for, *families[part][:-1]]
        needed += map(machine.setup, before[part], families[part], own[part])
    if facts.running:
        needed = [0 if task.running else each for task, each in zip(picked(facts.numbered, tasks), needed, strict=True)]
    if needed == given:
        return
    wrong = [turn for turn, length in enumerate(needed) if length != given[turn]]
    for turn, work in zip(wrong, reading.works_at(queues.works[wrong]), strict=True):
        place = "as the first" if before[turn] is None else f"after family '{before[turn]}'"
        yield (
            "wrong_setup",
            f"On {work.way.machine.name}, {place}, {work.task.name} needs a setup of "
            f"{shown(facts.clock.units(needed[turn]))}, not {shown(work.row.setup)}.",
        )


def _held(reading: Reading) -> list[Queues[Any]]:
    return [queues for queues in (reading.run_queues, reading.worker_queues) if queues.holders]


def one_at_a_time(facts: Facts, reading: Reading) -> Iterator[Breach]:
    """Rule 4: machine and worker are held from the setup's start to the end."""
    works, at = reading.columns, facts.clock.shown
    for queues in _held(reading):
        begins, ends = works.setup_start[queues.works], works.end[queues.works]
        for holder, part in queues.parts.items():
            is_machine = isinstance(holder, MachineFacts)
            if part.stop - part.start < 2 or (is_machine and holder.given.unlimited):
                continue
            held_until = np.maximum.accumulate(ends[part])
            clashes = (begins[part][1:] < held_until[:-1]).nonzero()[0]
            if not len(clashes):
                continue
            ending_last = (ends[part] == held_until).nonzero()[0]
            in_the_way = ending_last[ending_last.searchsorted(clashes, "right") - 1]
            pairs = (reading.works_at(queues.works[part][turns]) for turns in (clashes + 1, in_the_way))
            for work, busy in zip(*pairs, strict=True):
                yield (
                    "machine_overlap" if is_machine else "worker_overlap",
                    f"At {at(work.setup_start)}, {work.task.name} needs {holder.name}, "
                    f"but {busy.task.name} holds it until {at(busy.end)}.",
                )


def breaks(facts: Facts, reading: Reading) -> Iterator[Breach]:
    """Rule 5: that span touches no break.

    A pausable operation needs only its start outside them; a pausable setup, nothing.
    """
    works = reading.columns
    for queues in filter(Queues.has_breaks, _held(reading)):
        free_from = np.where(works.of_way("machine.pausable_setups", np.bool_), works.start, works.setup_start)
        free_until = np.where(facts.columns.pausable[works.task], works.start + 1, works.end)
        touching = queues.in_break(free_from, free_until)
        for index, work in zip(touching.tolist(), reading.works_at(touching), strict=True):
            holder = work.way.machine if queues is reading.run_queues else work.way.worker
            assert holder is not None
            begin, end = map(facts.clock.shown, first_after(holder.breaks, free_from.item(index)) or ())
            yield "in_break", f"The break of {holder.name} from {begin} to {end} is touched by {work.task.name}."


def pinned_starts(facts: Facts, reading: Reading) -> Iterator[Breach]:
    for task in facts.pinned:
        start, wanted = reading.starts[task.number], task.given.pin.start if task.given.pin else None
        if task.number in reading.skipped:
            yield "pin", f"The schedule skips {task.name}, which is pinned."
        elif start != ABSENT and wanted is not None and start != (pinned := facts.clock.ticks(wanted)):
            at = facts.clock.shown
            yield "pin", f"The pin of {task.name} says a start at {at(pinned)}, not at {at(start)}."


def deadlines(facts: Facts, reading: Reading) -> Iterator[Breach]:
    """Rule 8: an order is complete when its last operation ends, by its deadline."""
    at, horizon = facts.clock.shown, facts.clock.horizon
    for name, order in facts.orders.items():
        end = reading.completions[name]
        if order.deadline is not None and end > order.deadline:
            yield "deadline", f"Order '{name}' is complete at {at(end)}, after its deadline of {at(order.deadline)}."
        if horizon is not None and end > horizon:
            yield "horizon", f"Order '{name}' is complete at {at(end)}, after the horizon of {at(horizon)}."


def batches(facts: Facts, reading: Reading) -> Iterator[Breach]:
    """Rule 9: each order with a customer leaves in one batch of that customer, when its last order is complete."""
    for batch in reading.batches:
        name = f"The batch of customer '{batch.customer}' at {shown(batch.time)}"
        strangers = [
            order
            for order in batch.orders
            if order not in facts.orders or facts.orders[order].given.customer != batch.customer
        ]
        if strangers or not batch.orders:
            yield (
                "wrong_batch",
                f"{name} holds " + (f"'{strangers[0]}', which is not their order." if strangers else "no order."),
            )
        elif reading.is_whole:
            last = max(reading.completions[order] for order in batch.orders)
            if not math.isclose(
                batch.time, facts.clock.units(last), rel_tol=1e-14, abs_tol=1e-6 * facts.clock.units(1)
            ):
                yield "wrong_batch_time", f"{name} has to leave at {facts.clock.shown(last)}, with its last order."
    if facts.delivery_costs:
        deliveries = Counter(order for batch in reading.batches for order in batch.orders)
        for name, order in facts.orders.items():
            if order.given.customer is not None and deliveries[name] != 1:
                code = "repeated_delivery" if deliveries[name] else "missing_delivery"
                yield code, f"Order '{name}' has to leave in one batch, but is listed {deliveries[name]} times."


ALL = (
    skipped_operations_do_not_run,
    starts_and_lengths,
    longest_waits,
    running_work_goes_on,
    setups,
    one_at_a_time,
    breaks,
    pinned_starts,
    deadlines,
    batches,
)

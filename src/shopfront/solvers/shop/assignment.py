"""Between the solvers' assignments and the users' schedules."""

import math
from collections.abc import Sequence

import numpy as np

from shopfront.solvers.basics.memory import collector_paused
from shopfront.solvers.shop import spans
from shopfront.solvers.shop.model import NONE, Assignment, Mode, ShopModel
from shopfront.solvers.shop.routing import in_order
from shopfront.solvers.shop.runs import Runs
from shopfront.solvers.shop.schedule import Batch, Schedule, ScheduledOperation
from shopfront.solvers.shop.spans import Span


@collector_paused()
def to_schedule(model: ShopModel, assignment: Assignment) -> Schedule:
    """Works out setups, ends and delivery times. Operations are listed by start."""
    runs = Runs(model, assignment)
    completions = np.zeros(len(model.orders), np.int64)
    np.maximum.at(completions, runs.orders, runs.ends)
    return Schedule.model_construct(operations=runs.rows(), batches=_batches(model, assignment, completions.tolist()))


def paused_end(start: int, duration: int, machine_breaks: Sequence[Span], worker_breaks: Sequence[Span]) -> int:
    """When work is done that stops for every break."""
    return spans.paused_end(start, duration, machine_breaks, worker_breaks)


def _batches(model: ShopModel, assignment: Assignment, completions: list[int]) -> list[Batch]:
    together: dict[tuple[int, int], list[int]] = {}
    if model.customers:
        for index, (order, batch) in enumerate(zip(model.orders, assignment.batch.tolist(), strict=True)):
            if order.customer != NONE:
                together.setdefault((order.customer, batch), []).append(index)
    leaving = sorted((max(completions[order] for order in orders), key[0], orders) for key, orders in together.items())
    return [
        Batch(
            customer=model.customers[customer].id,
            orders=[model.orders[order].id for order in orders],
            time=model.clock.units(time),
            time_at=model.clock.stamp(time),
        )
        for time, customer, orders in leaving
    ]


@collector_paused()
def to_assignment(model: ShopModel, schedule: Schedule) -> Assignment:
    """The assignment that a valid schedule stands for.

    Any other schedule gives a hint: an operation that it does not place in one of its modes gets the mode NONE, and an
    order that it does not deliver gets a batch of its own.
    """
    index_of = {(model.orders[each.order].id, each.id): index for index, each in enumerate(model.operations)}
    modes, starts = [NONE] * len(index_of), [0] * len(index_of)
    per_unit = float(1 / model.step)
    runs = []
    for listed, row in enumerate(schedule.operations):
        index = index_of.get((row.order, row.operation))
        if index is None or modes[index] != NONE or not 0 <= row.start * per_unit < 2**53:
            continue
        choices = model.operations[index].modes
        modes[index] = next((number for number, mode in enumerate(choices) if _is_used(model, mode, row)), NONE)
        starts[index] = round(row.start * per_unit)
        if modes[index] != NONE:
            runs.append((starts[index], choices[modes[index]].duration > 0, listed, index))
    for index, operation in enumerate(model.operations):
        if modes[index] == NONE:
            starts[index] = max((starts[other] for other in operation.after), default=0)
            runs.append((starts[index], False, len(schedule.operations), index))
    return Assignment(
        sequence=np.array(_sequence(model, [run[-1] for run in sorted(runs)], modes), np.int32),
        mode=np.array(modes, np.int32),
        start=np.array(starts, np.int64),
        batch=np.array(_batch_numbers(model, schedule), np.int32),
    )


def _is_used(model: ShopModel, mode: Mode, row: ScheduledOperation) -> bool:
    return (
        mode.option == row.option
        and model.machines[mode.machine].id == row.machine
        and (None if mode.worker == NONE else model.workers[mode.worker].id) == row.worker
        and (mode.speed_increase == 0 if row.speed is None else math.isclose(mode.speed or 0, row.speed))
    )


def _sequence(model: ShopModel, by_time: list[int], modes: list[int]) -> list[int]:
    """Time alone does not order operations that take none, or that are skipped."""
    rank = {index: position for position, index in enumerate(by_time)}
    after = [[rank[other] for other in model.operations[index].after] for index in by_time]
    for ranks, index in zip(after, by_time, strict=True):
        if modes[index] != NONE:
            ranks += [
                rank[other] for part in model.operations[index].after_orders for other in model.orders[part].operations
            ]
    earlier = [list(ranks) for ranks in after]
    last_on: dict[int, int] = {}
    for position, index in enumerate(by_time):
        if modes[index] != NONE:
            machine = model.operations[index].modes[modes[index]].machine
            if machine in last_on and not model.machines[machine].unlimited:
                earlier[position].append(last_on[machine])
            last_on[machine] = position
    ordered = in_order(earlier)
    if len(ordered) < len(by_time):  # a hint whose machines contradict `after`
        ordered = in_order(after)
    return [by_time[position] for position in ordered]


def _batch_numbers(model: ShopModel, schedule: Schedule) -> list[int]:
    """A batch's number is the index of its first order."""
    listed = {name: number for number, batch in enumerate(schedule.batches) for name in batch.orders}
    firsts: dict[tuple[int, int | str], int] = {}
    return [
        NONE if order.customer == NONE else firsts.setdefault((order.customer, listed.get(order.id, order.id)), index)
        for index, order in enumerate(model.orders)
    ]

"""Between the solvers' assignments and the users' schedules."""

import math
from collections.abc import Sequence
from itertools import chain, count

import numpy as np

from shopfront.solvers.basics.memory import collector_paused
from shopfront.solvers.basics.numbering import Indices, lengths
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
    operations, columns = model.operation_columns, model.mode_columns
    orders = model.order_columns.array("id", object)[operations.array("order")].tolist()
    index_of = dict(zip(zip(orders, operations["id"], strict=True), count()))
    modes, starts, places = [NONE] * len(index_of), [0] * len(index_of), [len(schedule.operations)] * len(index_of)
    per_unit, choices = float(1 / model.step), operations["modes"]
    for listed, row in enumerate(schedule.operations):
        index = index_of.get((row.order, row.operation))
        if index is None or modes[index] != NONE or not 0 <= row.start * per_unit < 2**53:
            continue
        for number, mode in enumerate(choices[index]):
            if mode.option == row.option and _is_used(model, mode, row):
                modes[index], starts[index], places[index] = number, round(row.start * per_unit), listed
                break
    chosen = np.array(modes, np.int32)
    runs, takes_time = chosen != NONE, np.zeros(len(modes), np.bool_)
    takes_time[runs] = columns.fields.array("duration")[columns.listed[(columns.firsts + chosen)[runs]]] > 0
    for index in np.flatnonzero(~runs).tolist():
        starts[index] = max((starts[other] for other in operations["after"][index]), default=0)
    return Assignment(
        sequence=np.array(_sequence(model, np.lexsort(np.array([places, takes_time, starts])), modes), np.int32),
        mode=chosen,
        start=np.array(starts, np.int64),
        batch=np.array(_batch_numbers(model, schedule), np.int32),
    )


def _is_used(model: ShopModel, mode: Mode, row: ScheduledOperation) -> bool:
    return (
        model.machines[mode.machine].id == row.machine
        and (None if mode.worker == NONE else model.workers[mode.worker].id) == row.worker
        and (mode.speed_increase == 0 if row.speed is None else math.isclose(mode.speed or 0, row.speed))
    )


def _sequence(model: ShopModel, in_time: Indices, modes: list[int]) -> list[int]:
    """Time alone does not order operations that take none, or that are skipped."""
    by_time: list[int] = in_time.tolist()
    positions, arcs = in_time.argsort(), model.operation_columns["after"]
    is_forward = positions[list(chain.from_iterable(arcs))] < np.repeat(positions, lengths(arcs))
    if is_forward.all() and "after_orders" not in model.features:
        return by_time
    rank = positions.tolist()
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

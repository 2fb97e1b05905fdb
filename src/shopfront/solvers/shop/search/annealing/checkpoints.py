"""Evaluating a change without decoding the whole chromosome again.

The timetable is saved every few positions, so a trial starts just before the change. Past the change it adds up what is
lost for certain, and gives up once that outweighs all that might still be gained.
"""

import numpy as np

from shopfront.solvers.kernels.bundle import bundle
from shopfront.solvers.kernels.jit import inline_kernel, inner_kernel
from shopfront.solvers.shop.decoder import records as r
from shopfront.solvers.shop.decoder.append import advance, clear
from shopfront.solvers.shop.decoder.chromosome import BATCH_PRICE, Chromosome
from shopfront.solvers.shop.decoder.records import Array, Shop
from shopfront.solvers.shop.decoder.timetable import RESOURCE_STATE, Timetable
from shopfront.solvers.shop.search.scalariser import Scalariser

ACCEPTED, TRIED = 0, 1
LEAST_STRIDE = 12  # operations between checkpoints; saving one costs about an operation per resource
OPTIMISM = 4  # machines that come free sooner are credited this generously: giving up on a good move costs far more

DELAY_COST = r.record(ints="trial", ticks="shift", floats="rate tardiness_rate lateness")


@bundle
class Checkpoints:
    stride: int
    resources: Array  # [ACCEPTED or TRIED, checkpoint, resource]
    totals: Array  # [ACCEPTED or TRIED, checkpoint, measure]
    rate_after: Array  # per checkpoint: what one tick's delay to all later work adds to the score
    delay_costs: Array  # per order: what its delay adds


def new_checkpoints(shop: Shop) -> Checkpoints:
    stride = max(LEAST_STRIDE, len(shop.resources))
    count = -(-len(shop.operations) // stride) + 1
    return Checkpoints(
        stride,
        np.zeros((2, count, len(shop.resources)), RESOURCE_STATE),
        np.zeros((2, count, r.RUNNING_TOTALS)),
        np.zeros(count),
        np.zeros(len(shop.orders), DELAY_COST),
    )


@inner_kernel
def decode_change(
    shop: Shop,
    chromosome: Chromosome,
    timetable: Timetable,
    marks: Checkpoints,
    weights: Array,
    placed_before: Array,
    first: int,
    last: int,
    bearable: float,
    trial: int,
) -> tuple[int, bool]:
    """Place all from the checkpoint before `first` on. Returns how far it got, and whether that is the end.

    It gives up after `last` once the score looks set to rise by more than `bearable`.
    """
    count, mark = len(chromosome.sequence), first // marks.stride
    if mark == 0:
        clear(shop, timetable, chromosome.settings)
    else:
        timetable.state[0].batch_price = chromosome.settings[BATCH_PRICE]  # a refused trial may have left its own
        for resource in range(len(timetable.resources)):
            timetable.resources[resource] = marks.resources[ACCEPTED, mark, resource]
        for index in range(r.RUNNING_TOTALS):
            timetable.measures[index] = marks.totals[ACCEPTED, mark, index]
    position, of_orders, machines = mark * marks.stride, 0.0, shop.rules[0].machines
    while position < count:
        end, mark = min(position + marks.stride, count), mark + 1
        advance(shop, chromosome, timetable, chromosome.sequence, position, end)
        if bearable < np.inf and end < count:
            for index in range(position, end):
                operation = chromosome.sequence[index]
                shift = timetable.placed[operation].end - placed_before[operation].end
                record = shop.operations[operation]
                if shift > 0 and record.successors < record.successors_end:
                    shift = 0  # the order may well have waited that long anyway
                delay = marks.delay_costs[record.order]
                known = delay.shift if delay.trial == trial else 0
                of_orders += _delay_cost(delay, shift) - _delay_cost(delay, known)
                delay.shift, delay.trial = shift, trial
            if end > last + marks.stride // 2:
                rise, drift = of_orders, 0
                for index in range(r.RUNNING_TOTALS):
                    rise += weights[index] * (timetable.measures[index] - marks.totals[ACCEPTED, mark, index])
                for resource in range(machines):
                    drift += timetable.resources[resource].free - marks.resources[ACCEPTED, mark, resource].free
                if rise + OPTIMISM * marks.rate_after[mark] * min(drift, 0) / machines > bearable:
                    return end, False
        for resource in range(len(timetable.resources)):
            marks.resources[TRIED, mark, resource] = timetable.resources[resource]
        for index in range(r.RUNNING_TOTALS):
            marks.totals[TRIED, mark, index] = timetable.measures[index]
        position = end
    return count, True


@inline_kernel
def _delay_cost(delay: Array, shift: int) -> float:
    return float(delay.rate * shift + delay.tardiness_rate * max(delay.lateness + shift, 0.0))


@inline_kernel
def keep_checkpoints(marks: Checkpoints, first: int) -> None:
    for mark in range(first // marks.stride + 1, len(marks.rate_after)):
        for resource in range(marks.resources.shape[2]):
            marks.resources[ACCEPTED, mark, resource] = marks.resources[TRIED, mark, resource]
        for index in range(r.RUNNING_TOTALS):
            marks.totals[ACCEPTED, mark, index] = marks.totals[TRIED, mark, index]


@inline_kernel
def price_delays(shop: Shop, timetable: Timetable, scalariser: Scalariser, marks: Checkpoints, position: Array) -> None:
    """Note, for a measured timetable, what delays would cost."""
    weights = scalariser.weights
    rate = weights[r.DELIVERY_TIME] + (weights[r.MEAN_FLOW_TIME] + weights[r.MEAN_END]) / len(shop.orders)
    for mark in range(len(marks.rate_after)):
        marks.rate_after[mark] = 0.0
    for index in range(len(shop.orders)):
        order, delay = shop.orders[index], marks.delay_costs[index]
        early = weights[r.EARLINESS] * order.earliness_weight * order.has_due
        delay.rate, delay.lateness = rate - early, timetable.completions[index] - order.due
        delay.tardiness_rate = early + weights[r.TARDINESS] * order.tardiness_weight * order.has_due
        slope = delay.rate + delay.tardiness_rate * (delay.lateness >= 0)
        marks.rate_after[position[order.operations_end - 1] // marks.stride] += max(slope, 0.0)
    marks.rate_after[len(marks.rate_after) - 1] += weights[r.MAKESPAN]
    for mark in range(len(marks.rate_after) - 2, -1, -1):
        marks.rate_after[mark] += marks.rate_after[mark + 1]

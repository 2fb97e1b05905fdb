"""Building a schedule by a dispatch rule. The rule is a handful of numbers, so it can be tuned to the shop."""

import math

import numpy as np

from shopfront.solvers.kernels.bundle import bundle
from shopfront.solvers.kernels.jit import inline_kernel, kernel
from shopfront.solvers.kernels.sampling import RandomStream, uniform
from shopfront.solvers.shop.decoder import records as r
from shopfront.solvers.shop.decoder.append import advance, clear, try_last_gap
from shopfront.solvers.shop.decoder.chromosome import Chromosome
from shopfront.solvers.shop.decoder.decode import mark_skips
from shopfront.solvers.shop.decoder.records import NEVER, NONE, Array, Shop
from shopfront.solvers.shop.decoder.setups import setup_before
from shopfront.solvers.shop.decoder.tariff import next_tariff_change, tariff_over
from shopfront.solvers.shop.decoder.timetable import Timetable

# Each weight is in ticks of starting later.
RULE = r.record(
    ints="window",  # how many orders are open at once
    floats="busy crowding thrift "  # in choosing a mode: its time on the machine, more so while much is left; its cost
    "setup length rank shortest slack lead noise "  # in choosing an operation
    "patience",  # what a saving on the tariff is worth in waiting
)
# `resources` has a bit for each that the operation may use. Its choice holds until one of those gets work.
OPEN = r.record(ints="operation mode", ticks="start resources", floats="priority latest urgency")
ALL_RESOURCES = -1
FORBIDDEN = 1e15
TARIFF_CHANGES_AHEAD = 12


@bundle
class Dispatcher:
    """What a dispatcher works with."""

    rule: Array  # one RULE record
    arrivals: Array  # the orders, in the order in which they are opened
    open: Array
    pins: Array  # the operations with a pinned start, by that start
    reserved: Array  # per resource: its next entry in `pins`
    partners: Array  # per resource, for `workers_stay`
    stream: RandomStream


def new_dispatcher(shop: Shop, stream: RandomStream) -> Dispatcher:
    pinned = np.flatnonzero(shop.operations["pinned_start"] != NONE)
    return Dispatcher(
        np.zeros(1, RULE),
        np.arange(len(shop.orders)),
        np.zeros(len(shop.orders), OPEN),
        pinned[np.argsort(shop.operations["pinned_start"][pinned], kind="stable")],
        np.zeros(len(shop.resources), np.int64),
        np.full(len(shop.resources), NONE, np.int32),
        stream,
    )


@kernel
def dispatch(shop: Shop, chromosome: Chromosome, timetable: Timetable, dispatcher: Dispatcher, weights: Array) -> None:
    """Write a chromosome: give each open order's next operation its best mode, and place the most urgent.

    `weights` are on the measures, in ticks. Orders with a pinned start have to come first in `arrivals`.
    """
    rules, rule, count = shop.rules[0], dispatcher.rule[0], len(chromosome.sequence)
    clear(shop, timetable, chromosome.settings)
    for index in range(count):
        chromosome.choices[index].skipped, chromosome.choices[index].not_before = False, 0
        timetable.placed[index].end = NEVER  # marks it as not yet placed
    for resource in range(len(dispatcher.reserved)):
        dispatcher.reserved[resource] = 0
    opened = waiting = changed = 0
    for position in range(count):
        while opened < len(shop.orders):
            order = shop.orders[dispatcher.arrivals[opened]]
            if waiting >= rule.window and (rules.permutation or not order.has_pin):
                break
            _queue(shop, dispatcher, dispatcher.open[waiting], order.operations)
            dispatcher.open[waiting].priority += rule.rank * opened
            opened, waiting = opened + 1, waiting + 1
        if len(dispatcher.pins):
            _reserve(shop, timetable, dispatcher)

        busy = rule.busy + rule.crowding * (1 - position / count)
        chosen, least = 0, np.inf
        for entry in range(waiting):
            task = dispatcher.open[entry]
            if task.resources & changed or task.resources == 0:
                _weigh(shop, chromosome, timetable, dispatcher, weights, task, busy)
            if task.urgency < least:
                chosen, least = entry, task.urgency

        task = dispatcher.open[chosen]
        chosen_mode, chosen_start = task.mode, task.start
        is_local = chosen_mode != NONE and not (len(dispatcher.pins) or rules.tracks_peak)
        changed = _bits(shop.modes[chosen_mode]) if is_local else ALL_RESOURCES
        index = chromosome.sequence[position] = task.operation
        chromosome.choices[index].mode = chosen_mode
        if chosen_mode != NONE and rules.rewards_waiting:
            chromosome.choices[index].not_before = _worthwhile_wait(
                shop, rule, weights, task, shop.modes[chosen_mode], chosen_start
            )
        mark_skips(shop, chromosome.choices, index)
        advance(shop, chromosome, timetable, chromosome.sequence, position, position + 1)
        if index + 1 < shop.orders[shop.operations[index].order].operations_end:
            task.priority -= _brevity(shop, rule, index)
            kept = task.priority
            _queue(shop, dispatcher, task, index + 1)
            task.priority += kept
        else:
            waiting -= 1
            dispatcher.open[chosen] = dispatcher.open[waiting]


@inline_kernel
def _bits(mode: Array) -> int:
    return int(1 << mode.machine % 63 | (0 if mode.worker == NONE else 1 << mode.worker % 63))


@inline_kernel
def _weigh(
    shop: Shop,
    chromosome: Chromosome,
    timetable: Timetable,
    dispatcher: Dispatcher,
    weights: Array,
    task: Array,
    busy: float,
) -> None:
    """Choose an open operation's mode, and note how urgent it is."""
    rule, operation = dispatcher.rule[0], shop.operations[task.operation]
    mode, start, setup, charge = _best_mode(shop, timetable, dispatcher, weights, task, busy)
    task.mode, task.start = mode, start
    for index in range(operation.modes, operation.modes_end if task.resources == 0 else 0):
        task.resources |= _bits(shop.modes[index])
    if chromosome.choices[task.operation].skipped or mode == NONE:
        task.urgency = -np.inf
    elif operation.pinned_start != NONE:
        task.urgency = start - FORBIDDEN / 2 + charge
    else:
        task.urgency = start - setup + rule.setup * setup + rule.length * shop.modes[mode].duration + charge
        task.urgency += task.priority + rule.slack * max(task.latest - start, 0.0)


@inline_kernel
def _brevity(shop: Shop, rule: Array, index: int) -> float:
    operation = shop.operations[index]
    weight = shop.orders[operation.order].tardiness_weight
    return float(rule.shortest * math.log((operation.work_left + 1) / (weight + 0.01)))


@inline_kernel
def _queue(shop: Shop, dispatcher: Dispatcher, task: Array, index: int) -> None:
    rule, operation = dispatcher.rule[0], shop.operations[index]
    order = shop.orders[operation.order]
    task.operation, task.resources = index, 0
    task.priority = _brevity(shop, rule, index) + rule.noise * (uniform(dispatcher.stream) - 0.5)
    due = order.due if order.has_due else shop.rules[0].last_event
    task.latest = min(due, operation.latest_end) - rule.lead * operation.work_left
    if operation.has_baseline and shop.rules[0].tracks_change:
        task.latest = operation.baseline_start


@inline_kernel
def _reserve(shop: Shop, timetable: Timetable, dispatcher: Dispatcher) -> None:
    """Point each resource at the next pinned operation that cannot do without it."""
    for resource in range(len(dispatcher.reserved)):
        while dispatcher.reserved[resource] < len(dispatcher.pins):
            index = dispatcher.pins[dispatcher.reserved[resource]]
            operation = shop.operations[index]
            if timetable.placed[index].end == NEVER and operation.modes < operation.modes_end:
                one, other = shop.modes[operation.modes], shop.modes[operation.modes_end - 1]
                if one.machines == 1 and one.machine == other.machine == resource:
                    break
                if one.workers == 1 and one.worker == other.worker == resource:
                    break
            dispatcher.reserved[resource] += 1


@inline_kernel
def _in_the_way(shop: Shop, dispatcher: Dispatcher, resource: int, index: int, mode: int, end: int) -> bool:
    if resource == NONE or dispatcher.reserved[resource] == len(dispatcher.pins):
        return False
    pin = dispatcher.pins[dispatcher.reserved[resource]]
    pinned = shop.operations[pin]
    if pin == index or (pinned.order == shop.operations[index].order and pin > index):
        return False
    same_machine = shop.modes[pinned.modes].machine == shop.modes[mode].machine
    setup = setup_before(shop, mode if same_machine else NONE, shop.modes[pinned.modes])
    return bool(end + setup > pinned.pinned_start)


@inline_kernel
def _best_mode(
    shop: Shop, timetable: Timetable, dispatcher: Dispatcher, weights: Array, task: Array, busy: float
) -> tuple[int, int, int, float]:
    """The mode with its start and setup, and a charge that is huge where every mode looks like breaking a rule."""
    rules, resources, operation = shop.rules[0], timetable.resources, shop.operations[task.operation]
    tried, wanted = timetable.placed[len(shop.operations) + 1], max(operation.pinned_start, 0)
    best, best_start, best_setup, best_charge, least = NONE, 0, 0, 0.0, np.inf
    for index in range(operation.modes, operation.modes_end):
        mode, tried.mode = shop.modes[index], index
        try_last_gap(shop, timetable, operation, tried, wanted, rules.plain)
        machine, setup, start, end = tried.machine, tried.setup, tried.start, tried.end
        strangers = rules.workers_stay and mode.worker != NONE and dispatcher.partners[machine] != tried.worker
        charge = FORBIDDEN * (strangers and not operation.running)
        if len(dispatcher.pins):
            for resource in (mode.machine, mode.worker):
                charge += FORBIDDEN * _in_the_way(shop, dispatcher, resource, task.operation, index, end)
            charge += FORBIDDEN * (operation.pinned_start != NONE and start > operation.pinned_start)
        if rules.has_skips:
            for link in range(mode.skips, mode.skips_end):
                skipped = shop.operations[shop.links[link]]
                charge += FORBIDDEN * skipped.pinned
                end -= rules.typical_duration if skipped.modes < skipped.modes_end else 1 << 40
        energy = mode.energy + setup * shop.resources[machine].setup_power
        cost = energy * (weights[r.ENERGY] + weights[r.ENERGY_COST] * rules.mean_price)
        cost += energy * weights[r.CARBON] * rules.mean_carbon + mode.power * weights[r.PEAK_POWER] / len(shop.orders)
        cost += (mode.cost + setup * mode.setup_cost) * weights[r.PRODUCTION_COST] + setup * weights[r.SETUP_TIME]
        cost += mode.duration * weights[r.TOTAL_WORKLOAD] + mode.speed_increase * weights[r.SPEED_INCREASE]
        cost += (resources[machine].load + mode.duration) * weights[r.MAX_WORKLOAD] / len(shop.orders)
        if operation.has_baseline and shop.resources[machine].index != operation.baseline_machine:
            cost += weights[r.MACHINE_CHANGES] + weights[r.START_SHIFT] * rules.typical_duration
        total = charge + end + busy * (setup + mode.duration) + dispatcher.rule[0].thrift * cost
        if total < least:
            best, best_start, best_setup, best_charge, least = index, start, setup, charge, total
    return best, best_start, best_setup, best_charge


@inline_kernel
def _worthwhile_wait(shop: Shop, rule: Array, weights: Array, task: Array, mode: Array, start: int) -> int:
    """Wait for the baseline's start, or for cheaper hours, where the weights make that worth it."""
    rules, operation = shop.rules[0], shop.operations[task.operation]
    if operation.has_baseline and weights[r.START_SHIFT] * rule.patience > 1 / len(shop.orders):
        return int(operation.baseline_start)
    best, least, time = 0, np.inf, start
    for _ in range(TARIFF_CHANGES_AHEAD if rules.tracks_tariff else 0):
        price, carbon = tariff_over(shop, time, time + mode.duration)
        total = rule.patience * mode.power * (weights[r.ENERGY_COST] * price + weights[r.CARBON] * carbon)
        total += 0.2 * (time - start) + max(time - max(task.latest, start), 0.0)
        if total < least and (time == start or time + operation.work_left <= operation.latest_end):
            best, least = time if time > start else 0, total
        time = next_tariff_change(shop.periods, rules.repeat, time)
    return best

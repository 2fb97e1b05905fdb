"""Shadow prices: what it costs the rest of a schedule if a machine falls free, or an operation ends, a tick later.

Each order's cost of delay flows backward along what held it up. Where two things nearly did, they share it, and prices
are a running mean over passes. Exact ones would jump with every move, and hold the past to a future that will change.
"""

import math

from shopfront.solvers.kernels.jit import inline_kernel, inner_kernel
from shopfront.solvers.shop.decoder import records as r
from shopfront.solvers.shop.decoder.append import ready_time
from shopfront.solvers.shop.decoder.records import FAR, NONE, Array, Shop
from shopfront.solvers.shop.search.rolling.state import Chain

SOFTNESS, BATCH_SOFTNESS = 0.1, 0.15  # in typical durations: how near a miss still takes a share
MEMORY = 0.85  # the share of a price that it keeps from the pass before
LEAST_PRICE = 0.05  # of that a quarter of the way in: the end of the sequence must not freeze


@inner_kernel
def set_prices(shop: Shop, chain: Chain) -> None:
    """From the chain's weights and its timetable. The sequence must be in time order."""
    control, typical = chain.control[0], shop.rules[0].typical_duration
    setup_price = _price_modes(shop, chain)
    if shop.rules[0].tracks_batches:
        _price_batches(shop, chain, BATCH_SOFTNESS * typical)
    delay_weight = _price_completions(shop, chain, SOFTNESS * typical)
    # The old prices are in proportion to the old weights. A new chromosome has none.
    kept = MEMORY * delay_weight / control.delay_weight if control.delay_weight else 0.0
    _flow_backward(shop, chain, SOFTNESS * typical, kept, 1 - MEMORY if kept else 1.0)
    control.delay_weight = delay_weight
    control.base_price = setup_price + LEAST_PRICE * chain.checkpoints[len(chain.checkpoints) // 4].price


@inline_kernel
def _price_modes(shop: Shop, chain: Chain) -> float:
    """Returns the mean price of a tick of setup."""
    weights, total = chain.weights, 0.0
    for index in range(len(shop.modes)):
        mode, prices = shop.modes[index], chain.mode_prices[index]
        prices.cost = weights[r.ENERGY] * mode.energy + weights[r.PRODUCTION_COST] * mode.cost
        prices.cost += weights[r.TOTAL_WORKLOAD] * mode.workload + weights[r.SPEED_INCREASE] * mode.speed_increase
        prices.setup = weights[r.SETUP_TIME] + weights[r.PRODUCTION_COST] * mode.setup_cost
        prices.setup += weights[r.ENERGY] * shop.resources[mode.machine].setup_power
        total += prices.setup * shop.resources[mode.machine].has_setups
    return total / len(shop.modes)


@inline_kernel
def _price_batches(shop: Shop, chain: Chain, softness: float) -> None:
    """A batch's last orders keep all its others waiting, and the first ones wait the less the later they end."""
    deliveries, last = chain.timetable.deliveries, len(chain.timetable.deliveries) - 1
    while last >= 0:
        first, leaves, total = deliveries[last].batch_start, deliveries[last].completion, 0.0
        for member in range(first, last + 1):
            total += math.exp((deliveries[member].completion - leaves) / softness)
        for member in range(first, last + 1):
            share = math.exp((deliveries[member].completion - leaves) / softness) / total
            prices = chain.end_prices[shop.orders[deliveries[member].order].last]
            prices.batching = chain.weights[r.DELIVERY_TIME] * (share * (last + 1 - first) - 1)
        last = first - 1


@inline_kernel
def _price_completions(shop: Shop, chain: Chain, softness: float) -> float:
    """Start the flows at the orders' and the machines' ends. Returns what delaying all work by a tick can cost."""
    weights, timetable, width = chain.weights, chain.timetable, len(shop.resources)
    rate = weights[r.DELIVERY_TIME] + (weights[r.MEAN_FLOW_TIME] + weights[r.MEAN_END]) / len(shop.orders)
    total: float = weights[r.MAKESPAN]
    for index in range(len(shop.orders)):
        order = shop.orders[index]
        prices = chain.end_prices[order.last]
        prices.rate, prices.due = rate, order.due if order.has_due else FAR
        prices.tardy = weights[r.TARDINESS] * order.tardiness_weight
        prices.overrun, prices.deadline = weights[r.VIOLATION], order.deadline
        overdue = _logistic((timetable.completions[index] - prices.deadline) / softness)
        late = _logistic((timetable.completions[index] - prices.due) / softness)
        flow = rate + prices.batching + late * prices.tardy
        chain.flows[width + order.last], total = flow + overdue * prices.overrun, total + rate + prices.tardy
    nearly_last, makespan = 0.0, timetable.measures[r.MAKESPAN]
    for resource in range(width):
        chain.flows[resource] = math.exp((timetable.resources[resource].free - makespan) / softness)
        nearly_last += chain.flows[resource]
    for resource in range(width):
        chain.flows[resource] *= weights[r.MAKESPAN] / nearly_last
    return total


@inline_kernel
def _flow_backward(shop: Shop, chain: Chain, softness: float, kept: float, fresh: float) -> None:
    """The members of a pool stand in for each other, so they have one price."""
    sequence, placed, flows, width = chain.chromosome.sequence, chain.timetable.placed, chain.flows, len(shop.resources)
    _note_free_times(shop, chain)
    for position in range(len(sequence) - 1, -1, -1):
        index = sequence[position]
        operation, mode, prices = shop.operations[index], shop.modes[placed[index].mode], chain.end_prices[index]
        if operation.successors < operation.successors_end:
            prices.rate = prices.shadow = kept * prices.shadow + fresh * flows[width + index]
        ready = ready_time(operation, placed[operation.previous].end)
        ready -= 0 if shop.rules[0].setup_needs_order else placed[index].setup
        workers = 0 if mode.worker == NONE else mode.workers
        machine_free, worker_free = chain.free_before[index, 0], chain.free_before[index, 1]
        of_machine, of_worker = _mean(flows, mode.machine, mode.machines), _mean(flows, mode.worker, workers)
        flow = flows[width + index] + of_machine + of_worker
        by_resources = flow * _logistic((max(machine_free, worker_free) - ready) / softness)
        by_worker = by_resources * _logistic((worker_free - machine_free) / softness) if workers else 0.0
        flows[width + operation.previous] = flow - by_resources
        for member in range(mode.machine, mode.machine + mode.machines):
            flows[member] = of_machine + (by_resources - by_worker - of_machine) / mode.machines
        for member in range(mode.worker, mode.worker + workers):
            flows[member] = of_worker + (by_worker - of_worker) / workers
        if position % chain.stride == 0:
            mark, total = position // chain.stride, 0.0
            for resource in range(width):
                chain.resource_prices[mark, resource] *= kept
                chain.resource_prices[mark, resource] += fresh * flows[resource]
                total += flows[resource]
            chain.checkpoints[mark].price = total / width


@inline_kernel
def _note_free_times(shop: Shop, chain: Chain) -> None:
    """When each operation's machine and worker fell free."""
    placed, resources = chain.timetable.placed, chain.timetable.resources
    for resource in range(len(resources)):
        resources[resource].free = 0
    for index in chain.chromosome.sequence:
        machine = resources[placed[index].machine]
        chain.free_before[index, 0], chain.free_before[index, 1], machine.free = machine.free, 0, placed[index].end
        if placed[index].worker != NONE:
            worker = resources[placed[index].worker]
            chain.free_before[index, 1], worker.free = worker.free, placed[index].end


@inline_kernel
def _mean(flows: Array, first: int, count: int) -> float:
    total = 0.0
    for member in range(first, first + count):
        total += flows[member] / count
    return total


@inline_kernel
def _logistic(value: float) -> float:
    return 1 / (1 + math.exp(min(-value, 50.0)))

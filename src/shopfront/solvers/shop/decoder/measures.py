"""The measures that are known only once every operation is placed."""

from shopfront.solvers.kernels.jit import inline_kernel, inner_kernel
from shopfront.solvers.shop.decoder import records as r
from shopfront.solvers.shop.decoder.records import FAR, NONE, Array, Shop
from shopfront.solvers.shop.decoder.timetable import Timetable

LIMIT_TOLERANCE = 1e-9


@inline_kernel
def completion_of(order: Array, placed: Array) -> int:
    if order.last != NONE and placed[order.last].machine != NONE:
        return int(placed[order.last].end)
    completion = 0
    for operation in range(order.operations, order.operations_end):
        completion = max(completion, placed[operation].end)
    return completion


@inline_kernel
def lateness_of(order: Array, completion: int) -> tuple[int, int, float, float]:
    """By how much it misses its deadline, whether it is late, and its weighted tardiness and earliness."""
    lateness = completion - order.due if order.has_due else 0.0
    tardiness, earliness = order.tardiness_weight * max(lateness, 0.0), order.earliness_weight * max(-lateness, 0.0)
    return max(0, min(completion, FAR) - order.deadline), int(lateness > 0), tardiness, earliness


@inner_kernel
def measure(shop: Shop, timetable: Timetable) -> None:
    """Add the orders' measures to the running totals, and fill in the values."""
    measures = timetable.measures
    makespan = late = 0
    ends = releases = overrun = tardiness = earliness = 0.0
    for index in range(len(shop.orders)):
        order = shop.orders[index]
        completion = timetable.completions[index] = completion_of(order, timetable.placed)
        makespan, ends, releases = max(makespan, completion), ends + completion, releases + order.release
        past, is_late, after, before = lateness_of(order, completion)
        overrun, late, tardiness, earliness = overrun + past, late + is_late, tardiness + after, earliness + before
    measures[r.VIOLATION] += overrun
    measures[r.MAKESPAN], measures[r.LATE_ORDERS] = makespan, late
    measures[r.TARDINESS], measures[r.EARLINESS] = tardiness, earliness
    measures[r.MEAN_END], measures[r.MEAN_FLOW_TIME] = ends / len(shop.orders), (ends - releases) / len(shop.orders)
    fill_in_values(shop, timetable)


@inner_kernel
def fill_in_values(shop: Shop, timetable: Timetable) -> None:
    """The measures that are no sum over operations or orders, and then each criterion."""
    rules, measures = shop.rules[0], timetable.measures
    busiest, squares = 0, 0.0
    for machine in range(rules.machines):
        busiest = max(busiest, timetable.resources[machine].load)
        squares += float(timetable.resources[machine].load) ** 2
    measures[r.MAX_WORKLOAD], measures[r.LOAD_SPREAD] = busiest, (squares / rules.machines) ** 0.5

    draw, peak = timetable.profiles[r.DRAW], 0
    for step in range(draw.first, draw.first + draw.count):
        peak = max(peak, -timetable.steps[step].free)
    measures[r.PEAK_POWER] = peak / rules.power_scale

    if rules.tracks_batches:
        price = timetable.state[0].batch_price
        waited, cost = batch(shop.customers, timetable.deliveries, timetable.completions, price)
        for completion in timetable.completions:
            waited += completion
        measures[r.DELIVERY_TIME], measures[r.DELIVERY_COST] = waited, cost

    for criterion in range(len(timetable.values)):
        value = 0.0
        for index in range(r.MEAN_END):
            value += shop.criteria[criterion, index] * measures[index]
        timetable.values[criterion] = value


@inner_kernel
def batch(customers: Array, deliveries: Array, completions: Array, batch_price: float) -> tuple[int, float]:
    """The best batches for every customer. Returns the wait and the cost."""
    waited, cost = 0, 0.0
    for index in range(len(customers)):
        wait, paid = batch_orders(customers[index], deliveries, completions, batch_price)
        waited, cost = waited + wait, cost + paid
    return waited, cost


@inline_kernel
def batch_orders(customer: Array, deliveries: Array, completions: Array, batch_price: float) -> tuple[int, float]:
    """One customer's best batches: a shortest path over its orders by completion."""
    first, end, price = customer.orders, customer.orders_end, customer.delivery_cost * batch_price
    _sort_by_completion(deliveries, completions, first, end)
    for last in range(first, end):
        leaves = deliveries[last].completion
        best, best_start, wait = 1e300, last, 0
        # The best start never moves back as `last` moves on, since the waits satisfy the quadrangle inequality.
        for start in range(last, (deliveries[last - 1].batch_start if last > first else first) - 1, -1):
            wait += leaves - deliveries[start].completion
            total = wait + (deliveries[start - 1].cheapest if start > first else 0.0)
            if total <= best:
                best, best_start = total, start
        deliveries[last].cheapest, deliveries[last].batch_start = best + price, best_start
    waited, cost, last = 0, 0.0, end - 1
    while last >= first:
        start = deliveries[last].batch_start
        for member in range(start, last):
            waited += deliveries[last].completion - deliveries[member].completion
        cost += customer.delivery_cost
        last = start - 1
    return waited, cost


@inline_kernel
def _sort_by_completion(deliveries: Array, completions: Array, first: int, end: int) -> None:
    """An insertion sort, since the order left by the last solution is nearly right."""
    for index in range(first, end):
        order = deliveries[index].order
        hole = index
        while hole > first and deliveries[hole - 1].completion > completions[order]:
            deliveries[hole].order = deliveries[hole - 1].order
            deliveries[hole].completion = deliveries[hole - 1].completion
            hole -= 1
        deliveries[hole].order, deliveries[hole].completion = order, completions[order]


@inline_kernel
def violation(shop: Shop, timetable: Timetable) -> float:
    """0 for a measured timetable that keeps every rule and limit; otherwise larger the further it is from that."""
    rules = shop.rules[0]
    total: float = timetable.measures[r.VIOLATION] / rules.typical_duration
    for limit in range(rules.limits):
        excess = timetable.values[rules.objectives + limit] - shop.limits[limit]
        if excess > LIMIT_TOLERANCE + 1e-13 * abs(shop.limits[limit]):
            total += excess / max(abs(shop.limits[limit]), 1.0)
    return total

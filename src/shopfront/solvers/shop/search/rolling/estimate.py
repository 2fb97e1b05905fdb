"""By how much a change raises the score: exactly up to a horizon, and by shadow prices beyond it."""

import numpy as np

from shopfront.solvers.kernels.jit import inline_kernel, inner_kernel, move_items
from shopfront.solvers.shop.decoder import records as r
from shopfront.solvers.shop.decoder.chromosome import BATCH_PRICE
from shopfront.solvers.shop.decoder.measures import batch_orders
from shopfront.solvers.shop.decoder.records import NEVER, NONE, Array, Shop
from shopfront.solvers.shop.search.rolling.layout import lay_out
from shopfront.solvers.shop.search.rolling.state import ACCEPTED, TRIED, Chain

NO_CHANGE = 1e-7  # of what is bearable


@inner_kernel
def estimate_rise(shop: Shop, chain: Chain, first: int, last: int, bearable: float) -> tuple[float, int]:
    """For a change from position `first` to `last`. Returns the rise, and the position that it has decoded up to.

    Prices are optimistic, so it gives up with an infinite rise as soon as they show more than `bearable`. It does the
    same for a change that changes nothing, which is not worth the checkpoints that it would put out of date.
    """
    count, trial, mark = len(chain.chromosome.sequence), len(chain.checkpoints) - 1, first // chain.stride
    since = reached = mark * chain.stride
    horizon, rise, ahead = min(count, last + 1 + int(chain.control[0].horizon)), 0.0, last - since + 1
    _catch_up(shop, chain, mark)
    _copy_checkpoint(shop, chain, mark, trial)
    while reached < horizon:
        mark = (min(reached + ahead, horizon) - 1) // chain.stride + 1
        lay_out(shop, chain, chain.chromosome, trial, since, reached, min(mark * chain.stride, count))
        _catch_up(shop, chain, mark)
        reached, rise = min(mark * chain.stride, count), _rise_at(shop, chain, mark)
        ahead = reached - last
        if rise > bearable or abs(rise) < NO_CHANGE * abs(bearable):
            return np.inf, reached
    if shop.rules[0].tracks_batches:
        rise += _rise_in_batches(shop, chain, since, reached)
        rise -= chain.checkpoints[trial].batching - chain.checkpoints[mark].batching
    return rise, reached


@inline_kernel
def _catch_up(shop: Shop, chain: Chain, mark: int) -> None:
    """An accepted move leaves the checkpoints after it out of date, until a trial needs them."""
    control = chain.control[0]
    while control.laid_out < mark:
        first = control.laid_out * chain.stride
        control.laid_out += 1
        _copy_checkpoint(shop, chain, control.laid_out - 1, control.laid_out)
        end = min(first + chain.stride, len(chain.accepted.sequence))
        lay_out(shop, chain, chain.accepted, control.laid_out, NEVER, first, end)


@inline_kernel
def _copy_checkpoint(shop: Shop, chain: Chain, source: int, target: int) -> None:
    width, one, other = len(shop.resources), chain.checkpoints[source], chain.checkpoints[target]
    move_items(chain.resources, source * width, target * width, width)
    other.cost, other.batching = one.cost, one.batching


@inline_kernel
def _rise_at(shop: Shop, chain: Chain, mark: int) -> float:
    width, trial = len(shop.resources), len(chain.checkpoints) - 1
    tried, accepted = chain.checkpoints[trial], chain.checkpoints[mark]
    rise: float = tried.cost - accepted.cost + tried.batching - accepted.batching
    if mark < trial - 1:
        for resource in range(width):
            shift = chain.resources[trial * width + resource].free - chain.resources[mark * width + resource].free
            rise += chain.resource_prices[mark, resource] * shift
        return rise
    makespan = before = 0
    for resource in range(width):
        makespan = max(makespan, chain.resources[trial * width + resource].free)
        before = max(before, chain.resources[mark * width + resource].free)
    return float(rise + chain.weights[r.MAKESPAN] * (makespan - before))


@inline_kernel
def _rise_in_batches(shop: Shop, chain: Chain, since: int, reached: int) -> float:
    """Batch anew, in full, each customer of whom an order now ends at another time."""
    rise, trial = 0.0, chain.control[0].trial
    for position in range(since, reached):
        index = chain.chromosome.sequence[position]
        order = shop.orders[shop.operations[index].order]
        moved = index == order.last and chain.ends[TRIED, index] != chain.ends[ACCEPTED, index]
        if moved and order.customer != NONE and chain.seen_in[order.customer] != trial:
            chain.seen_in[order.customer] = trial
            customer = shop.customers[order.customer]
            rise += _cost_of_batches(shop, chain, customer, since, reached)
            rise -= _cost_of_batches(shop, chain, customer, 0, 0)
    return rise


@inner_kernel
def _cost_of_batches(shop: Shop, chain: Chain, customer: Array, since: int, reached: int) -> float:
    """With the trial's ends from position `since` up to `reached`."""
    deliveries, completions = chain.timetable.deliveries, chain.timetable.completions
    for member in range(customer.orders, customer.orders_end):
        last = shop.orders[deliveries[member].order].last
        completions[deliveries[member].order] = chain.ends[int(since <= chain.position[last] < reached), last]
    waited, cost = batch_orders(customer, deliveries, completions, chain.chromosome.settings[BATCH_PRICE])
    return float(chain.weights[r.DELIVERY_TIME] * waited + chain.weights[r.DELIVERY_COST] * cost)

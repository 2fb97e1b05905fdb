"""The appending decoder's times, with nothing kept but the ends and one priced sum. That is three times as fast."""

from shopfront.solvers.kernels.jit import inline_kernel, inner_kernel
from shopfront.solvers.shop.decoder.append import ready_time
from shopfront.solvers.shop.decoder.chromosome import Chromosome
from shopfront.solvers.shop.decoder.placement import times_between_breaks
from shopfront.solvers.shop.decoder.records import FAR, NEVER, NONE, Array, Shop
from shopfront.solvers.shop.decoder.setups import setup_before
from shopfront.solvers.shop.search.rolling.state import Chain


@inner_kernel
def lay_out(shop: Shop, chain: Chain, chromosome: Chromosome, mark: int, since: int, first: int, end: int) -> None:
    """Add a stretch of the sequence to a checkpoint. From position `since` on, ends are those of the trial."""
    chain.control[0].work += end - first
    # With a constant flag, the compiler makes a second loop that is rid of all that plain shops do not need.
    if chain.control[0].plain:
        _lay_out(shop, chain, chromosome, mark, since, first, end, True)
    else:
        _lay_out(shop, chain, chromosome, mark, since, first, end, False)


@inline_kernel
def _lay_out(
    shop: Shop, chain: Chain, chromosome: Chromosome, mark: int, since: int, first: int, end: int, plain: bool
) -> None:
    resources, row, checkpoint = chain.resources, mark * len(shop.resources), chain.checkpoints[mark]
    cost, batching, side = checkpoint.cost, checkpoint.batching, int(since != NEVER)
    needs_order = not plain and shop.rules[0].setup_needs_order
    for position in range(first, end):
        index = chromosome.sequence[position]
        operation, choice = shop.operations[index], chromosome.choices[index].mode
        mode, prices = shop.modes[choice], chain.end_prices[index]
        arrival = chain.ends[int(chain.position[operation.previous] >= since), operation.previous]
        ready = max(arrival, operation.release) if plain else ready_time(operation, arrival)
        machine, own, setup = resources[row + mode.machine], chain.mode_prices[choice].cost, 0
        free = max(machine.free, operation.floor)
        if shop.resources[mode.machine].has_setups:
            setup, machine.last_mode = setup_before(shop, machine.last_mode, mode), choice
            free, own = max(free, ready * needs_order), own + setup * chain.mode_prices[choice].setup
        finish = max(free + setup, ready) + mode.duration
        if not plain:
            finish = _with_worker_and_breaks(shop, resources, row, operation, mode, free, ready, setup)
            own += prices.overrun * max(min(finish, FAR) - prices.deadline, 0.0)
        _occupy(resources, row + mode.machine, mode.machines, ready, finish)
        chain.ends[side, index] = finish
        own += prices.rate * finish - chain.end_prices[operation.previous].shadow * arrival
        cost += own + prices.tardy * max(finish - prices.due, 0.0)
        batching += prices.batching * finish
    checkpoint.cost, checkpoint.batching = cost, batching


@inline_kernel
def _with_worker_and_breaks(
    shop: Shop, resources: Array, row: int, operation: Array, mode: Array, free: int, ready: int, setup: int
) -> int:
    """When the operation ends. Its worker is occupied until then."""
    needed, workers = max(free, ready - setup), row + mode.worker
    if mode.worker != NONE:
        free = max(free, resources[workers].free)
        for member in range(workers + 1, workers + mode.workers):
            free = max(free, resources[member].free) if resources[member].free <= needed else free
    _, finish = times_between_breaks(shop, mode, operation.pausable, free, max(free + setup, ready), setup)
    if mode.worker != NONE:
        _occupy(resources, workers, mode.workers, needed, finish)
    return finish


@inline_kernel
def _occupy(resources: Array, first: int, members: int, time: int, until: int) -> None:
    """Take the member of a sorted pool that fits `time` best, and keep the pool sorted. No address hangs on a time."""
    free = resources[first].free
    for member in range(first, first + members - 1):
        following = resources[member + 1].free
        kept = free if following <= time else following
        resources[member].free, until, free = min(kept, until), max(kept, until), following
    resources[first + members - 1].free = until

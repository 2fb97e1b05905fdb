"""Changes to a chromosome that always leave it valid, and that note which stretch of the sequence they touched."""

from shopfront.solvers.kernels.bundle import bundle
from shopfront.solvers.kernels.jit import inline_kernel, inner_kernel, wide
from shopfront.solvers.kernels.sampling import RandomStream, below
from shopfront.solvers.shop.decoder.calendars import next_break
from shopfront.solvers.shop.decoder.chromosome import Chromosome
from shopfront.solvers.shop.decoder.records import NONE, Array, Shop

ANY = -2


@bundle
class Proposal:
    """A chromosome that is being changed, beside the schedule that it gave before."""

    sequence: Array
    choices: Array
    position: Array  # of each operation in `sequence`
    touched: Array  # the first and the last position of a change
    placed: Array
    crews: Array  # per resource: its partner so far, under `workers_stay`
    stream: RandomStream


@inline_kernel
def touch(touched: Array, position: int) -> None:
    touched[0], touched[1] = min(touched[0], position), max(touched[1], position)


@inline_kernel
def copy_stretch(source: Chromosome, target: Chromosome, position: Array, first: int, last: int) -> None:
    """Keep a change, or undo it."""
    for index in range(first, last + 1):
        operation = target.sequence[index] = source.sequence[index]
        target.choices[operation] = source.choices[operation]
        position[operation] = index
    for setting in range(len(source.settings)):
        target.settings[setting] = source.settings[setting]


@inline_kernel
def relocate(proposal: Proposal, operation: int, target: int) -> None:
    sequence, position = proposal.sequence, proposal.position
    source = position[operation]
    touch(proposal.touched, source)
    touch(proposal.touched, target)
    step = 1 if target > source else -1
    for hole in range(source, target, step):
        sequence[hole] = sequence[hole + step]
        position[sequence[hole]] = hole
    sequence[target], position[operation] = operation, target


@inner_kernel
def move_to(proposal: Proposal, operation: int, target: int, first: int, end: int) -> None:
    """Move an operation, and take along those of its order, `first` to `end`, that it would otherwise overtake."""
    if target < proposal.position[operation]:
        for other in range(first, operation + 1):
            if proposal.position[other] >= target:
                relocate(proposal, other, target)
                target += 1
    else:
        for other in range(end - 1, operation - 1, -1):
            if proposal.position[other] <= target:
                relocate(proposal, other, target)
                target -= 1


@inline_kernel
def move(shop: Shop, proposal: Proposal, operation: int, target: int) -> None:
    order = shop.orders[shop.operations[operation].order]
    move_to(proposal, operation, target, order.operations, order.operations_end)


@inline_kernel
def set_mode(proposal: Proposal, operation: int, mode: int) -> None:
    proposal.choices[operation].mode = mode
    touch(proposal.touched, proposal.position[operation])


@inline_kernel
def set_not_before(proposal: Proposal, operation: int, not_before: int) -> None:
    proposal.choices[operation].not_before = max(not_before, 0)
    touch(proposal.touched, proposal.position[operation])


@inline_kernel
def machine_of(modes: Array, choices: Array, operation: int) -> int:
    """The first resource of the operation's machine pool."""
    choice = choices[operation]
    return NONE if choice.skipped or choice.mode == NONE else int(modes[choice.mode].machine)


@inner_kernel
def mode_on(shop: Shop, proposal: Proposal, operation: int, machine: int, time: int) -> int:
    """One of the operation's modes on a machine, or on ANY; or NONE.

    If possible it keeps the machine's crew, has nobody off shift at `time`, and keeps the speed, in that order.
    """
    found, count, best, present = NONE, 0, 0, proposal.choices[operation].mode
    for index in range(shop.operations[operation].modes, shop.operations[operation].modes_end):
        if machine in (ANY, wide(shop.modes[index].machine)):
            merit = 4 * in_crew(shop, proposal, index) + 2 * on_shift(shop, index, time)
            merit += shop.modes[index].speed_increase == shop.modes[present].speed_increase
            count = 1 if merit > best else count + (merit == best)
            if merit >= best and (count == 1 or below(proposal.stream, count) == 0):
                found, best = index, merit
    return found


@inline_kernel
def in_crew(shop: Shop, proposal: Proposal, mode: int) -> bool:
    if not shop.rules[0].workers_stay or shop.modes[mode].worker == NONE:
        return True
    worker, machine = shop.modes[mode].worker, shop.modes[mode].machine
    return bool(proposal.crews[machine] == worker or proposal.crews[machine] == proposal.crews[worker] == NONE)


@inline_kernel
def on_shift(shop: Shop, mode: int, time: int) -> bool:
    if not shop.rules[0].has_breaks:
        return True
    return bool(shop.breaks[next_break(shop, shop.modes[mode].calendar, max(time, 0))].start > time)


@inline_kernel
def position_at(proposal: Proposal, time: int) -> int:
    """About where in the sequence, which is kept nearly in time order, an operation that starts at `time` belongs."""
    low, high = 0, len(proposal.sequence) - 1
    while low < high:
        middle = (low + high) // 2
        if proposal.placed[proposal.sequence[middle]].start < time:
            low = middle + 1
        else:
            high = middle
    return low

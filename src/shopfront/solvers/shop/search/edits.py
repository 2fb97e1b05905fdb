"""Changes to genes that always leave them valid, and that note which stretch of the sequence they touched."""

from shopfront.solvers.bundle import bundle
from shopfront.solvers.chance import Dice, below
from shopfront.solvers.jit import inline_kernel, kernel
from shopfront.solvers.shop.search.records import NONE, Array, Shop


@bundle
class Draft:
    """Genes that are being changed, beside the schedule that they gave before."""

    sequence: Array
    choices: Array
    position: Array  # of each operation in `sequence`
    touched: Array  # the first and the last position of a change
    placed: Array
    dice: Dice


@inline_kernel
def touch(touched: Array, position: int) -> None:
    touched[0], touched[1] = min(touched[0], position), max(touched[1], position)


@inline_kernel
def relocate(draft: Draft, operation: int, target: int) -> None:
    sequence, position = draft.sequence, draft.position
    source = position[operation]
    touch(draft.touched, source)
    touch(draft.touched, target)
    step = 1 if target > source else -1
    for hole in range(source, target, step):
        sequence[hole] = sequence[hole + step]
        position[sequence[hole]] = hole
    sequence[target], position[operation] = operation, target


@kernel
def move_to(draft: Draft, operation: int, target: int, first: int, end: int) -> None:
    """Move an operation, and take along those of its order, `first` to `end`, that it would otherwise overtake."""
    if target < draft.position[operation]:
        for other in range(first, operation + 1):
            if draft.position[other] >= target:
                relocate(draft, other, target)
                target += 1
    else:
        for other in range(end - 1, operation - 1, -1):
            if draft.position[other] <= target:
                relocate(draft, other, target)
                target -= 1


@inline_kernel
def move(shop: Shop, draft: Draft, operation: int, target: int) -> None:
    order = shop.orders[shop.operations[operation].order]
    move_to(draft, operation, target, order.operations, order.operations_end)


@inline_kernel
def set_mode(draft: Draft, operation: int, mode: int) -> None:
    draft.choices[operation].mode = mode
    touch(draft.touched, draft.position[operation])


@inline_kernel
def set_hold(draft: Draft, operation: int, hold: int) -> None:
    draft.choices[operation].hold = max(hold, 0)
    touch(draft.touched, draft.position[operation])


@inline_kernel
def machine_of(modes: Array, choices: Array, operation: int) -> int:
    """The first slot of the operation's machine pool."""
    choice = choices[operation]
    return NONE if choice.skipped or choice.mode == NONE else int(modes[choice.mode].machine)


@inline_kernel
def mode_on(shop: Shop, dice: Dice, operation: int, machine: int) -> int:
    """One of the operation's modes on a machine, or NONE."""
    found, count = NONE, 0
    for mode in range(shop.operations[operation].modes, shop.operations[operation].modes_end):
        if shop.modes[mode].machine == machine:
            count += 1
            if count == 1 or below(dice, count) == 0:
                found = mode
    return found


@inline_kernel
def position_at(draft: Draft, time: int) -> int:
    """About where in the sequence, which is kept nearly in time order, an operation that starts at `time` belongs."""
    low, high = 0, len(draft.sequence) - 1
    while low < high:
        middle = (low + high) // 2
        if draft.placed[draft.sequence[middle]].start < time:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def sort_by_start(sequence: Array, placed: Array) -> None:
    """A stable insertion sort, which leaves the schedule as it is."""
    for index in range(1, len(sequence)):
        operation, hole = sequence[index], index
        while hole and placed[sequence[hole - 1]].start > placed[operation].start:
            sequence[hole] = sequence[hole - 1]
            hole -= 1
        sequence[hole] = operation

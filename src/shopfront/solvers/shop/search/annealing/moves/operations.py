"""Moves that change where single operations, or blocks of one family, run."""

from shopfront.solvers.kernels.jit import inline_kernel, wide
from shopfront.solvers.kernels.sampling import below, log_uniform, random_sign, uniform
from shopfront.solvers.shop.decoder.records import NONE, Shop
from shopfront.solvers.shop.search.annealing.moves.edits import (
    ANY,
    Proposal,
    in_crew,
    machine_of,
    mode_on,
    move,
    on_shift,
    set_mode,
)

REACH = 4  # how many neighbours on its machine an operation may pass in one move
KEEP_TO_SHIFTS = 0.8  # a mode that is off shift only pays where its next shift suits better, which is seldom
NEAR = 0.9  # of the exchanges; far ones are nearly always refused


@inline_kernel
def _neighbour(
    shop: Shop, proposal: Proposal, position: int, direction: int, count: int, machine: int, worker: int
) -> int:
    """The position of the `count`-th operation in a direction that needs the machine or the worker, or of the last."""
    found = position
    for other in range(position + direction, len(proposal.sequence) if direction > 0 else -1, direction):
        choice = proposal.choices[proposal.sequence[other]]
        if choice.mode != NONE and not choice.skipped:
            mode = shop.modes[choice.mode]
            if mode.machine == machine or (worker != NONE and mode.worker == worker):
                found, count = other, count - 1
                if count == 0:
                    break
    return found


@inline_kernel
def resequence(shop: Shop, proposal: Proposal, operation: int) -> None:
    """Pass one or a few neighbours."""
    mode, position = shop.modes[proposal.choices[operation].mode], proposal.position[operation]
    count = log_uniform(proposal.stream, REACH * mode.machines)
    target = _neighbour(shop, proposal, position, random_sign(proposal.stream), count, mode.machine, mode.worker)
    if target != position:
        move(shop, proposal, operation, target)


@inline_kernel
def change_mode(shop: Shop, proposal: Proposal, operation: int) -> None:
    first, end = shop.operations[operation].modes, shop.operations[operation].modes_end
    if end - first > 1:
        present, time = proposal.choices[operation].mode, proposal.placed[operation].start
        mode = present + random_sign(proposal.stream)  # a machine's speeds are listed in turn
        if not (first <= mode < end and _only_speeds_differ(shop, mode, present) and uniform(proposal.stream) < 0.5):
            mode = first + below(proposal.stream, end - first - 1)
            mode += mode >= present
        if not in_crew(shop, proposal, mode):
            mode = mode_on(shop, proposal, operation, shop.modes[mode].machine, time)
        elif not on_shift(shop, mode, time) and uniform(proposal.stream) < KEEP_TO_SHIFTS:
            mode = mode_on(shop, proposal, operation, ANY, time)
        if mode != present:
            set_mode(proposal, operation, mode)


@inline_kernel
def _only_speeds_differ(shop: Shop, one: int, other: int) -> bool:
    mine, theirs = shop.modes[one], shop.modes[other]
    return bool(mine.machine == theirs.machine and mine.worker == theirs.worker)


@inline_kernel
def join_family(shop: Shop, proposal: Proposal, operation: int) -> None:
    """Run next to a nearby operation of the same family, on its machine."""
    position, direction = proposal.position[operation], random_sign(proposal.stream)
    count, family = log_uniform(proposal.stream, REACH), shop.operations[operation].family
    farthest = min(max(position + direction * 2 * REACH * shop.rules[0].machines, -1), len(proposal.sequence))
    for target in range(position + direction, farthest, direction):
        other = proposal.sequence[target]
        if shop.operations[other].family != family:
            continue
        mode = mode_on(
            shop, proposal, operation, machine_of(shop.modes, proposal.choices, other), proposal.placed[other].start
        )
        count -= mode != NONE
        if count == 0:
            set_mode(proposal, operation, mode)
            move(shop, proposal, operation, target - direction * below(proposal.stream, 2))
            return


@inline_kernel
def join_neighbour(shop: Shop, proposal: Proposal, operation: int) -> None:
    """Move beside the nearest operation of the same family on the same machine, if there is one near."""
    position, machine = proposal.position[operation], machine_of(shop.modes, proposal.choices, operation)
    family, side = shop.operations[operation].family, random_sign(proposal.stream)
    for step in range(2, REACH * shop.rules[0].machines + 2):
        side = -side
        target = position + side * (step // 2)
        if 0 <= target < len(proposal.sequence):
            other = proposal.sequence[target]
            if shop.operations[other].family == family and machine_of(shop.modes, proposal.choices, other) == machine:
                move(shop, proposal, operation, target - side * below(proposal.stream, 2))
                return


@inline_kernel
def exchange(shop: Shop, proposal: Proposal, operation: int, farthest: int) -> None:
    """Take the place of a nearby operation, which takes this one's place, or else any other mode."""
    stream, position = proposal.stream, proposal.position[operation]
    home = shop.modes[proposal.choices[operation].mode].machine
    first, end = shop.operations[operation].modes, shop.operations[operation].modes_end
    wanted = first + below(stream, end - first)
    mode = shop.modes[wanted]
    reach = max(REACH * mode.machines, 0 if uniform(stream) < NEAR else farthest)
    target = _neighbour(shop, proposal, position, random_sign(stream), log_uniform(stream, reach), mode.machine, NONE)
    other = wide(proposal.sequence[target])
    if shop.operations[other].order == shop.operations[operation].order:
        return
    stays = mode.machine == home
    if stays and shop.rules[0].has_breaks:
        for moving, place in ((operation, other), (other, operation)):
            if not on_shift(shop, proposal.choices[moving].mode, proposal.placed[place].start):
                set_mode(proposal, moving, mode_on(shop, proposal, moving, home, proposal.placed[place].start))
    elif not stays:
        if (
            not on_shift(shop, wanted, proposal.placed[other].start)
            or not in_crew(shop, proposal, wanted)
            or mode.speed_increase
        ):
            wanted = mode_on(shop, proposal, operation, mode.machine, proposal.placed[other].start)
        set_mode(proposal, operation, wanted)
        back = mode_on(shop, proposal, other, home, proposal.placed[operation].start)
        if back == NONE:
            change_mode(shop, proposal, other)
            move(shop, proposal, operation, target)
            return
        set_mode(proposal, other, back)
    mine, theirs = proposal.choices[operation], proposal.choices[other]
    mine.not_before, theirs.not_before = theirs.not_before, mine.not_before
    move(shop, proposal, operation, target)
    move(shop, proposal, other, position)


@inline_kernel
def move_block(shop: Shop, proposal: Proposal, operation: int) -> None:
    """Take the run of one family that starts or ends here past the next run on its machine."""
    direction, position = random_sign(proposal.stream), proposal.position[operation]
    machine, family = shop.modes[proposal.choices[operation].mode].machine, shop.operations[operation].family
    front = target = position
    passed = NONE
    while True:
        following = _neighbour(shop, proposal, target, direction, 1, machine, NONE)
        kind = shop.operations[proposal.sequence[following]].family
        if following == target or (passed != NONE and kind != passed):
            break
        target = following
        if passed == NONE and kind == family:
            front = following
        else:
            passed = kind
    if passed == NONE:
        return
    anchor = proposal.sequence[target]
    for source in range(front, position - direction, -direction):
        member = proposal.sequence[source]
        if machine_of(shop.modes, proposal.choices, member) == machine and shop.operations[member].family == family:
            move(shop, proposal, member, proposal.position[anchor])

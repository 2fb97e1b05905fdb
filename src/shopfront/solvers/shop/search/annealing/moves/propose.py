"""Making one move of a given kind, and what has to follow it."""

import math

import numpy as np

from shopfront.solvers.kernels.jit import inline_kernel, inner_kernel
from shopfront.solvers.kernels.sampling import below, random_sign, uniform
from shopfront.solvers.shop.decoder.chromosome import BATCH_PRICE, POWER_CAP, Chromosome
from shopfront.solvers.shop.decoder.decode import keep_crews, settle_skips
from shopfront.solvers.shop.decoder.records import NONE, Shop
from shopfront.solvers.shop.search.annealing.moves.critical import held_up, pass_blocker
from shopfront.solvers.shop.search.annealing.moves.edits import Proposal, touch
from shopfront.solvers.shop.search.annealing.moves.operations import (
    change_mode,
    exchange,
    join_family,
    join_neighbour,
    move_block,
    resequence,
)
from shopfront.solvers.shop.search.annealing.moves.orders import join_batch, reinsert_order, shift_order, swap_orders
from shopfront.solvers.shop.search.annealing.moves.waits import adjust_wait, change_wait
from shopfront.solvers.shop.search.annealing.state import (
    CHANGE_CREW,
    CHANGE_MODE,
    CHANGE_MODE_AND_PLACE,
    CHANGE_SETTING,
    CHANGE_WAIT,
    EXCHANGE,
    JOIN_BATCH,
    JOIN_FAMILY,
    MOVE_BLOCK,
    PASS_BLOCKER,
    REINSERT_ORDER,
    RESEQUENCE,
    SHIFT_ORDER,
    SHIFT_TO_FAMILY,
    SWAP_ORDERS,
    AnnealingState,
)

REACH = 400  # positions that a whole order may move at once
FIRST_OPERATIONS = 0.9  # of the moves in the sequence under `fifo`


@inline_kernel
def propose(shop: Shop, state: AnnealingState, kind: int, makespan: int) -> None:
    rules, chromosome, proposal, count = shop.rules[0], state.chromosome, state.proposal, len(state.position)
    operation = below(state.stream, count)
    if kind == PASS_BLOCKER:
        operation = held_up(shop, proposal, makespan)
    if rules.fifo and kind not in (CHANGE_MODE, CHANGE_WAIT) and uniform(state.stream) < FIRST_OPERATIONS:
        # The sequence hardly matters to an operation that has a predecessor.
        operation = shop.orders[shop.operations[operation].order].operations
    if chromosome.choices[operation].skipped or chromosome.choices[operation].mode == NONE:
        return
    position, order = state.position[operation], shop.operations[operation].order
    if kind == PASS_BLOCKER:
        pass_blocker(shop, proposal, operation)
    elif kind == REINSERT_ORDER:
        reinsert_order(shop, proposal, operation)
    elif kind == CHANGE_WAIT:
        change_wait(shop, proposal, operation, makespan)
    elif kind == CHANGE_SETTING:
        _change_setting(shop, chromosome, state)
    elif kind == CHANGE_CREW:
        _change_crew(shop, chromosome, state, operation)
    else:
        rearrange(shop, proposal, kind, operation, count, min(count, REACH))

    first, last = state.touched[0], state.touched[1]
    if rules.rewards_waiting and kind != CHANGE_WAIT and kind != EXCHANGE and kind != SWAP_ORDERS:
        for index in range(first, last + 1):
            moved = state.accepted.sequence[index]
            if shop.operations[moved].order == order and (moved == operation or abs(state.position[moved] - index) > 2):
                adjust_wait(shop, proposal, index if moved != operation else position, moved)
    if rules.has_skips:
        for index in range(first, last + 1):
            moved = chromosome.sequence[index]
            if chromosome.choices[moved].mode != state.accepted.choices[moved].mode:
                changed = shop.operations[moved].order
                settle_skips(shop, chromosome.choices, changed)
                for member in range(shop.orders[changed].operations, shop.orders[changed].operations_end):
                    touch(state.touched, state.position[member])


@inner_kernel
def rearrange(shop: Shop, proposal: Proposal, kind: int, operation: int, farthest: int, reach: int) -> None:
    """The moves that only change modes and the sequence. An exchange may pass up to `farthest` neighbours."""
    if kind in (CHANGE_MODE, CHANGE_MODE_AND_PLACE):
        change_mode(shop, proposal, operation)
    if kind in (RESEQUENCE, CHANGE_MODE_AND_PLACE):
        resequence(shop, proposal, operation)
    elif kind == EXCHANGE:
        exchange(shop, proposal, operation, farthest)
    elif kind == JOIN_FAMILY:
        join_family(shop, proposal, operation)
    elif kind == MOVE_BLOCK:
        move_block(shop, proposal, operation)
    elif kind in (SHIFT_ORDER, SHIFT_TO_FAMILY):
        shift_order(shop, proposal, operation, reach)
        order = shop.orders[shop.operations[operation].order]
        for step in range(order.operations, order.operations_end if kind == SHIFT_TO_FAMILY else 0):
            join_neighbour(shop, proposal, step)
    elif kind == SWAP_ORDERS:
        swap_orders(shop, proposal, operation, reach)
    elif kind == JOIN_BATCH:
        join_batch(shop, proposal, operation)


@inline_kernel
def _change_setting(shop: Shop, chromosome: Chromosome, state: AnnealingState) -> None:
    rules, stream = shop.rules[0], state.stream
    if rules.free_batch_price and (not rules.tracks_peak or uniform(stream) < 0.5):
        price = chromosome.settings[BATCH_PRICE] * math.exp(random_sign(stream) * 2 * uniform(stream) ** 2)
        chromosome.settings[BATCH_PRICE] = min(max(price, 1e-6), 1e9)
    else:
        most = rules.most_power
        cap = min(chromosome.settings[POWER_CAP], most) + random_sign(stream) * most * uniform(stream) ** 4
        chromosome.settings[POWER_CAP] = max(cap, 0.0) if cap < most else np.inf
    state.touched[0], state.touched[1] = 0, len(chromosome.sequence) - 1


@inline_kernel
def _change_crew(shop: Shop, chromosome: Chromosome, state: AnnealingState, operation: int) -> None:
    """Pair the machine and the worker of any of the operation's modes, and make the other operations follow."""
    first, end = shop.operations[operation].modes, shop.operations[operation].modes_end
    chromosome.choices[operation].mode = first + below(state.stream, end - first)
    partners, mode = state.partners, shop.modes[chromosome.choices[operation].mode]
    for resource in range(len(partners)):
        partners[resource] = NONE
    if mode.worker != NONE:
        partners[mode.machine], partners[mode.worker] = mode.worker, mode.machine
    for other in range(len(chromosome.choices)):
        placed = state.placed[other]
        if placed.worker != NONE and partners[placed.machine] == NONE and partners[placed.worker] == NONE:
            partners[placed.machine], partners[placed.worker] = placed.worker, placed.machine
    keep_crews(shop, chromosome, partners)
    if shop.rules[0].has_skips:
        for order in range(len(shop.orders)):
            settle_skips(shop, chromosome.choices, order)
    state.touched[0], state.touched[1] = 0, len(chromosome.sequence) - 1

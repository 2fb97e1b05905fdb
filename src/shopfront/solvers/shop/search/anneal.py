"""Simulated annealing over genes, toward one aim. It honours every rule, because the decoder does."""

import math

import numpy as np

from shopfront.solvers.bundle import bundle
from shopfront.solvers.chance import Dice, below, either_way, uniform
from shopfront.solvers.jit import inline_kernel, kernel
from shopfront.solvers.shop.search import records as r
from shopfront.solvers.shop.search.aim import Aim, score
from shopfront.solvers.shop.search.decode import decode, keep_crews, settle_skips
from shopfront.solvers.shop.search.edits import Draft, sort_by_start, touch
from shopfront.solvers.shop.search.elite import Elite, offer
from shopfront.solvers.shop.search.measure import measure, violation
from shopfront.solvers.shop.search.moves_in_time import adjust_holds, change_hold, resting_hold
from shopfront.solvers.shop.search.moves_of_operations import (
    change_mode,
    close_ranks,
    exchange,
    join_family,
    move_block,
    resequence,
)
from shopfront.solvers.shop.search.moves_of_orders import join_batch, reinsert_order, shift_order, swap_orders
from shopfront.solvers.shop.search.records import NONE, Array, Board, Genes, Shop
from shopfront.solvers.shop.search.trial import Checkpoints, keep_checkpoints, lay_out, new_checkpoints, weigh_stakes

RESEQUENCE, CHANGE_MODE, CHANGE_MODE_AND_PLACE, EXCHANGE, JOIN_FAMILY, MOVE_BLOCK, SHIFT_ORDER = range(7)
SWAP_ORDERS, JOIN_BATCH, REINSERT_ORDER, CHANGE_HOLD, TURN_KNOB, CHANGE_CREW, SHIFT_TO_FAMILY = range(7, 14)
MOVES = SHIFT_TO_FAMILY + 1

MOVE = r.record(floats="odds work gain")  # `odds` add up to 1 along the array
CLIMATE = r.record(floats="temperature uphill_share score violation", ints="trial mismatches", flags="audits")
ADAPTATION = 0.01  # how fast the temperature follows the wanted share of uphill moves
REACH = 400  # positions that a whole order may move at once


@bundle
class Walk:
    """One thread's working memory."""

    genes: Genes
    draft: Draft  # a view of the genes and of the arrays below
    accepted: Genes
    placed: Array  # the accepted genes' schedule
    position: Array
    touched: Array
    partners: Array
    checkpoints: Checkpoints
    moves: Array
    climate: Array
    dice: Dice
    audit: Board


def new_walk(shop: Shop, dice: Dice) -> Walk:
    count = len(shop.operations)
    genes, placed = r.new_genes(shop), np.zeros(count + 1, r.PLACEMENT)
    position, touched = np.zeros(count, np.int32), np.zeros(2, np.int64)
    return Walk(
        genes,
        Draft(genes.sequence, genes.choices, position, touched, placed, dice),
        r.new_genes(shop),
        placed,
        position,
        touched,
        np.zeros(len(shop.slots), np.int32),
        new_checkpoints(shop),
        np.zeros(MOVES, MOVE),
        np.zeros(1, CLIMATE),
        dice,
        r.new_board(shop),
    )


@kernel
def anneal(shop: Shop, board: Board, walk: Walk, aim: Aim, elite: Elite, trials: int, work: int) -> int:
    """Try moves until `trials` are made or `work` operations placed; returns how many were made.

    The temperature follows the climate's `uphill_share`. The genes end as the last accepted ones, and so do the
    climate's score and violation.
    """
    genes = walk.genes
    rules, climate, count = shop.rules[0], walk.climate[0], len(genes.sequence)
    from_scratch = rules.fifo or rules.tracks_peak
    screens = not from_scratch and aim.weights[r.MAX_WORKLOAD] == 0
    made = until_refresh = makespan = 0
    while made < trials and work > 0:
        refresh = until_refresh == 0
        kind, bearable = 0, np.inf
        walk.touched[0], walk.touched[1] = count, NONE
        if refresh:
            _tidy(shop, genes, board, walk, made > 0)
        else:
            made += 1
            draw = uniform(walk.dice)
            while walk.moves[kind].odds < draw:
                kind += 1
            _propose(shop, genes, walk, walk.draft, kind, makespan)
            bearable = -climate.temperature * math.log(1.0 - uniform(walk.dice))
        first, last = (0, count - 1) if refresh else (walk.touched[0], walk.touched[1])
        walk.moves[kind].work += 20
        work -= 20
        if last == NONE:
            continue

        since = 0 if from_scratch else first - first % walk.checkpoints.stride
        reached, finished, broken, new_score = count, True, 0.0, np.inf
        if rules.fifo:
            broken = decode(shop, genes, board)
        else:
            climate.trial += 1
            limit = bearable if screens and climate.violation == 0 else np.inf
            reached, finished = lay_out(
                shop, genes, board, walk.checkpoints, aim.weights, walk.placed, since, last, limit, climate.trial
            )
            if finished:
                measure(shop, genes, board)
                broken = violation(shop, board)
        spent = reached - since + (len(shop.orders) if finished else 0)
        walk.moves[kind].work += spent
        work -= spent
        if finished:
            new_score = score(aim, board, broken)
            if climate.audits:
                in_full = score(aim, walk.audit, decode(shop, genes, walk.audit))
                climate.mismatches += abs(in_full - new_score) > 1e-9 * (1 + abs(in_full))
            if broken == 0:
                offer(elite, genes, board.values)

        rise = new_score - climate.score
        accept = refresh or rise <= bearable
        if not refresh and rise > 1e-12 * abs(climate.score):
            climate.temperature *= 1 + ADAPTATION * (climate.uphill_share - accept)
        if accept:
            walk.moves[kind].gain += 0.0 if refresh else max(-rise, 0.0)
            climate.score, climate.violation, makespan = new_score, broken, int(board.measures[r.MAKESPAN])
            _copy_genes(genes, walk.accepted, walk.position, first, last)
            _copy_placements(genes.sequence, board.placed, walk.placed, since, count)
            keep_checkpoints(walk.checkpoints, since)
            if refresh:
                weigh_stakes(shop, board, aim, walk.checkpoints, walk.position)
            until_refresh = 30 if refresh else until_refresh - 1
        else:
            _copy_placements(genes.sequence, walk.placed, board.placed, since, reached)
            _copy_genes(walk.accepted, genes, walk.position, first, last)
    return made


@inline_kernel
def _copy_genes(source: Genes, target: Genes, position: Array, first: int, last: int) -> None:
    for index in range(first, last + 1):
        operation = target.sequence[index] = source.sequence[index]
        target.choices[operation] = source.choices[operation]
        position[operation] = index
    for knob in range(len(source.knobs)):
        target.knobs[knob] = source.knobs[knob]


@inline_kernel
def _copy_placements(sequence: Array, source: Array, target: Array, first: int, end: int) -> None:
    for index in range(first, end):
        target[sequence[index]] = source[sequence[index]]


@inline_kernel
def _tidy(shop: Shop, genes: Genes, board: Board, walk: Walk, laid_out: bool) -> None:
    """Put the sequence in time order, so that near in it means near in time, and loosen holds that hold nothing."""
    rules = shop.rules[0]
    if not laid_out:
        decode(shop, genes, board)
    if not rules.permutation:
        sort_by_start(genes.sequence, board.placed)
    if rules.rewards_waiting:
        for index in range(len(genes.choices)):
            choice, placed = genes.choices[index], board.placed[index]
            if placed.machine != NONE and placed.start > choice.hold:
                choice.hold = resting_hold(shop, index, placed.start, shop.modes[choice.mode].duration)


@inline_kernel
def _propose(shop: Shop, genes: Genes, walk: Walk, draft: Draft, kind: int, makespan: int) -> None:
    rules, count = shop.rules[0], len(genes.sequence)
    operation = below(walk.dice, count)
    if genes.choices[operation].skipped or genes.choices[operation].mode == NONE:
        return
    position, order = walk.position[operation], shop.operations[operation].order
    if kind in (CHANGE_MODE, CHANGE_MODE_AND_PLACE, CHANGE_CREW):
        change_mode(shop, draft, operation)
    if kind in (RESEQUENCE, CHANGE_MODE_AND_PLACE):
        resequence(shop, draft, operation)
    elif kind == EXCHANGE:
        exchange(shop, draft, operation)
    elif kind == JOIN_FAMILY:
        join_family(shop, draft, operation)
    elif kind == MOVE_BLOCK:
        move_block(shop, draft, operation)
    elif kind in (SHIFT_ORDER, SHIFT_TO_FAMILY):
        shift_order(shop, draft, operation, min(count, REACH))
        if kind == SHIFT_TO_FAMILY:
            for step in range(shop.orders[order].operations, shop.orders[order].operations_end):
                close_ranks(shop, draft, step)
    elif kind == SWAP_ORDERS:
        swap_orders(shop, draft, operation, min(count, REACH))
    elif kind == JOIN_BATCH:
        join_batch(shop, draft, operation)
    elif kind == REINSERT_ORDER:
        reinsert_order(shop, draft, operation)
    elif kind == CHANGE_HOLD:
        change_hold(shop, draft, operation, makespan)
    elif kind == TURN_KNOB:
        _turn_knob(shop, genes, walk)
    elif kind == CHANGE_CREW:
        _change_crew(shop, genes, walk, operation)

    first, last = walk.touched[0], walk.touched[1]
    if rules.rewards_waiting and kind != CHANGE_HOLD and kind != EXCHANGE and kind != SWAP_ORDERS:
        for index in range(first, last + 1):
            moved = walk.accepted.sequence[index]
            if shop.operations[moved].order == order and (moved == operation or abs(walk.position[moved] - index) > 2):
                adjust_holds(shop, draft, index if moved != operation else position, moved)
    if rules.has_skips:
        for index in range(first, last + 1):
            moved = genes.sequence[index]
            if genes.choices[moved].mode != walk.accepted.choices[moved].mode:
                changed = shop.operations[moved].order
                settle_skips(shop, genes.choices, changed)
                for member in range(shop.orders[changed].operations, shop.orders[changed].operations_end):
                    touch(walk.touched, walk.position[member])


@inline_kernel
def _turn_knob(shop: Shop, genes: Genes, walk: Walk) -> None:
    rules, dice = shop.rules[0], walk.dice
    if rules.free_batch_price and (not rules.tracks_peak or uniform(dice) < 0.5):
        price = genes.knobs[r.BATCH_PRICE] * math.exp(either_way(dice) * 2 * uniform(dice) ** 2)
        genes.knobs[r.BATCH_PRICE] = min(max(price, 1e-6), 1e9)
    else:
        most = rules.most_power
        cap = min(genes.knobs[r.POWER_CAP], most) + either_way(dice) * most * uniform(dice) ** 4
        genes.knobs[r.POWER_CAP] = max(cap, 0.0) if cap < most else np.inf
    walk.touched[0], walk.touched[1] = 0, len(genes.sequence) - 1


@inline_kernel
def _change_crew(shop: Shop, genes: Genes, walk: Walk, operation: int) -> None:
    """Pair the machine and the worker of the operation's new mode for good, and make the other operations follow."""
    partners, mode = walk.partners, shop.modes[genes.choices[operation].mode]
    for slot in range(len(partners)):
        partners[slot] = NONE
    if mode.worker != NONE:
        partners[mode.machine], partners[mode.worker] = mode.worker, mode.machine
    for other in range(len(genes.choices)):
        placed = walk.placed[other]
        if placed.worker != NONE and partners[placed.machine] == NONE and partners[placed.worker] == NONE:
            partners[placed.machine], partners[placed.worker] = placed.worker, placed.machine
    keep_crews(shop, genes, partners)
    if shop.rules[0].has_skips:
        for order in range(len(shop.orders)):
            settle_skips(shop, genes.choices, order)
    walk.touched[0], walk.touched[1] = 0, len(genes.sequence) - 1

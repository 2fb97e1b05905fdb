"""Simulated annealing of a chromosome under one score. It honours every rule, because the decoder does."""

import numpy as np

from shopfront.solvers.kernels.jit import inline_kernel, kernel
from shopfront.solvers.shop.decoder import records as r
from shopfront.solvers.shop.decoder.chromosome import Chromosome
from shopfront.solvers.shop.decoder.decode import decode, sort_by_start
from shopfront.solvers.shop.decoder.measures import measure, violation
from shopfront.solvers.shop.decoder.records import NONE, Array, Shop
from shopfront.solvers.shop.decoder.timetable import Timetable
from shopfront.solvers.shop.search.acceptance import draw_threshold, steer
from shopfront.solvers.shop.search.annealing.checkpoints import decode_change, keep_checkpoints, price_delays
from shopfront.solvers.shop.search.annealing.moves.edits import copy_stretch
from shopfront.solvers.shop.search.annealing.moves.propose import propose
from shopfront.solvers.shop.search.annealing.moves.waits import drop_idle_waits
from shopfront.solvers.shop.search.annealing.state import AnnealingState
from shopfront.solvers.shop.search.local_archive import LocalArchive, offer
from shopfront.solvers.shop.search.move_selection import draw_move
from shopfront.solvers.shop.search.scalariser import Scalariser, score

ADAPTATION = 0.01  # how fast the temperature follows the wanted share of uphill moves
MOVE_WORK = 20  # making a move costs about as much as placing this many operations
MOVES_PER_REFRESH = 30  # accepted ones; by then the sequence has drifted out of time order


@kernel
def anneal(
    shop: Shop,
    timetable: Timetable,
    state: AnnealingState,
    scalariser: Scalariser,
    archive: LocalArchive,
    trials: int,
    work: int,
) -> int:
    """Try moves until `trials` are made or `work` operations placed; returns how many were made.

    The temperature follows the cooling's `uphill_share`. The chromosome ends as the last accepted one, and so do the
    cooling's score and violation.
    """
    chromosome = state.chromosome
    rules, cooling, count = shop.rules[0], state.cooling[0], len(chromosome.sequence)
    from_scratch = rules.fifo or rules.tracks_peak
    screens = not from_scratch and scalariser.weights[r.MAX_WORKLOAD] == 0
    made = until_refresh = makespan = 0
    while made < trials and work > 0:
        refresh = until_refresh == 0
        kind, bearable, spent = 0, np.inf, MOVE_WORK
        state.touched[0], state.touched[1] = count, NONE
        if refresh:
            _refresh(shop, chromosome, timetable, state, made > 0)
        else:
            made += 1
            kind = draw_move(state.moves, state.stream)
            propose(shop, state, kind, makespan)
            bearable = draw_threshold(cooling, state.stream)
        first, last = (0, count - 1) if refresh else (state.touched[0], state.touched[1])
        state.moves[kind].work += spent
        work -= spent
        if last == NONE:
            continue

        since = 0 if from_scratch else first - first % state.checkpoints.stride
        reached, finished, broken, new_score = count, True, 0.0, np.inf
        if rules.fifo:
            broken = decode(shop, chromosome, timetable)
        else:
            cooling.trial += 1
            limit = bearable if screens and cooling.violation == 0 else np.inf
            reached, finished = decode_change(
                shop,
                chromosome,
                timetable,
                state.checkpoints,
                scalariser.weights,
                state.placed,
                since,
                last,
                limit,
                cooling.trial,
            )
            if finished:
                measure(shop, timetable)
                broken = violation(shop, timetable)
        spent = reached - since + (len(shop.orders) if finished else 0)
        state.moves[kind].work += spent
        work -= spent
        if finished:
            new_score = score(scalariser, timetable, broken)
            if cooling.audits:
                in_full = score(scalariser, state.audit, decode(shop, chromosome, state.audit))
                cooling.mismatches += abs(in_full - new_score) > 1e-9 * (1 + abs(in_full))
            if broken == 0:
                offer(archive, chromosome, timetable.values)

        rise = new_score - cooling.score
        accept = refresh or rise <= bearable
        if not refresh:
            steer(cooling, rise, accept, ADAPTATION)
        if accept:
            state.moves[kind].gain += 0.0 if refresh else max(-rise, 0.0)
            cooling.score, cooling.violation, makespan = new_score, broken, int(timetable.measures[r.MAKESPAN])
            copy_stretch(chromosome, state.accepted, state.position, first, last)
            _copy_placements(chromosome.sequence, timetable.placed, state.placed, since, count)
            keep_checkpoints(state.checkpoints, since)
            for resource in range(len(timetable.resources) if rules.workers_stay else 0):
                state.proposal.crews[resource] = timetable.resources[resource].partner
            if refresh:
                price_delays(shop, timetable, scalariser, state.checkpoints, state.position)
            until_refresh = MOVES_PER_REFRESH if refresh else until_refresh - 1
        else:
            _copy_placements(chromosome.sequence, state.placed, timetable.placed, since, reached)
            copy_stretch(state.accepted, chromosome, state.position, first, last)
    return made


@inline_kernel
def _copy_placements(sequence: Array, source: Array, target: Array, first: int, end: int) -> None:
    for index in range(first, end):
        target[sequence[index]] = source[sequence[index]]


@inline_kernel
def _refresh(shop: Shop, chromosome: Chromosome, timetable: Timetable, state: AnnealingState, laid_out: bool) -> None:
    """Put the sequence in time order, so that near in it means near in time, and drop waits that change nothing."""
    rules = shop.rules[0]
    if not laid_out:
        decode(shop, chromosome, timetable)
    if not rules.permutation:
        sort_by_start(chromosome.sequence, timetable.placed)
    if rules.rewards_waiting or rules.fifo:
        drop_idle_waits(shop, chromosome, timetable)

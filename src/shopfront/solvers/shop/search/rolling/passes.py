"""The annealing itself. A pass tries moves from the front of the sequence to its end, and ends in a full decoding."""

import math

import numpy as np

from shopfront.solvers.kernels.jit import inline_kernel, inner_kernel, kernel
from shopfront.solvers.kernels.sampling import below, uniform
from shopfront.solvers.shop.decoder.decode import decode, sort_by_start
from shopfront.solvers.shop.decoder.records import NONE, Array, Shop
from shopfront.solvers.shop.search.annealing.moves.edits import copy_stretch
from shopfront.solvers.shop.search.annealing.moves.propose import rearrange
from shopfront.solvers.shop.search.local_archive import LocalArchive, offer
from shopfront.solvers.shop.search.move_selection import draw_move
from shopfront.solvers.shop.search.rolling.estimate import estimate_rise
from shopfront.solvers.shop.search.rolling.prices import set_prices
from shopfront.solvers.shop.search.rolling.state import ACCEPTED, Chain

MOVE_WORK = 40  # making a move costs about as much as laying out this many operations
REFRESH_WORK = 6  # per operation
REACH, LEAST_REACH = 8, 120  # positions that a whole order may move at once: for each machine, and in all
LEAST_HORIZON = 3.5  # positions for each machine
TOLERANCE = 2  # temperatures by which the estimate of an accepted move may be too low, in the mean
HORIZON_STEP = 0.1  # the logarithm of the most by which a pass changes the horizon


@kernel
def roll(shop: Shop, chain: Chain, weights: Array, archive: LocalArchive, trials: int, work: int) -> int:
    """Try moves until `trials` are made or `work` is done; returns how many were made.

    A pass keeps the weights that it began with. The control's `position` is NONE for a chromosome that is new.
    """
    control, proposal, count, made = chain.control[0], chain.proposal, len(chain.chromosome.sequence), 0
    reach = min(count, max(LEAST_REACH, REACH * shop.rules[0].machines))
    while True:
        if control.position == NONE or control.position == count:
            _refresh(shop, chain, weights, archive)
            work -= REFRESH_WORK * count
        if made >= trials or work <= 0:
            return made
        position = (control.position + below(chain.stream, 2 * chain.stride) - chain.stride) % count
        made, control.trial, control.position = made + 1, control.trial + 1, control.position + 1
        kind = draw_move(chain.moves, chain.stream)
        proposal.touched[0], proposal.touched[1] = count, NONE
        rearrange(shop, proposal, kind, chain.chromosome.sequence[position], 0, reach)
        control.work = MOVE_WORK
        if proposal.touched[1] != NONE:
            _judge(shop, chain, kind, position)
        chain.moves[kind].work += control.work
        work -= control.work


@inline_kernel
def _judge(shop: Shop, chain: Chain, kind: int, position: int) -> None:
    """Keep the proposed move, or undo it."""
    control, first, last = chain.control[0], chain.proposal.touched[0], chain.proposal.touched[1]
    price = chain.checkpoints[position // chain.stride].price + control.base_price
    temperature = control.heat * shop.rules[0].typical_duration * price
    bearable = -temperature * math.log(1.0 - uniform(chain.stream))
    rise, reached = estimate_rise(shop, chain, first, last, bearable)
    if control.audits and reached == len(chain.chromosome.sequence) and rise < np.inf:
        _audit(shop, chain, rise)
    if rise > bearable:
        copy_stretch(chain.accepted, chain.chromosome, chain.position, first, last)
        return
    copy_stretch(chain.chromosome, chain.accepted, chain.position, first, last)
    control.laid_out = first // chain.stride
    control.predicted += rise
    control.noise += temperature
    chain.moves[kind].gain += max(-rise, 0.0)


@inner_kernel
def _refresh(shop: Shop, chain: Chain, weights: Array, archive: LocalArchive) -> None:
    control, chromosome, count = chain.control[0], chain.chromosome, len(chain.chromosome.sequence)
    control.violation = decode(shop, chromosome, chain.timetable)
    if control.violation == 0:
        offer(archive, chromosome, chain.timetable.values)
    if control.position == count and control.noise:
        # What the estimates miss acts like heat. The horizon keeps it in proportion to the heat that is meant.
        missed = (_score(chain) - control.predicted) / (TOLERANCE * control.noise)
        control.horizon *= math.exp(HORIZON_STEP * min(max(missed - 1, -1.0), 1.0))
    control.horizon = min(max(control.horizon, LEAST_HORIZON * shop.rules[0].machines), count)
    sort_by_start(chromosome.sequence, chain.timetable.placed)
    copy_stretch(chromosome, chain.accepted, chain.position, 0, count - 1)
    for index in range(count):
        chain.ends[ACCEPTED, index] = chain.timetable.placed[index].end
    for measure in range(len(weights)):
        chain.weights[measure] = weights[measure]
    set_prices(shop, chain)
    control.position, control.laid_out, control.predicted, control.noise = 0, 0, _score(chain), 0.0


@inline_kernel
def _score(chain: Chain) -> float:
    total = 0.0
    for measure in range(len(chain.weights)):
        total += chain.weights[measure] * chain.timetable.measures[measure]
    return total


@inner_kernel
def _audit(shop: Shop, chain: Chain, rise: float) -> None:
    """An estimate that reaches the end of the sequence is exact."""
    decode(shop, chain.accepted, chain.timetable)
    before = _score(chain)
    decode(shop, chain.chromosome, chain.timetable)
    chain.control[0].mismatches += abs(_score(chain) - before - rise) > 1e-9 * (1 + abs(before))

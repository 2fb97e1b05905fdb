"""Annealing for a hybrid flow shop, whose makespan is decided by how fast it fills and how fast it empties.

A solution is one list of the orders. Its front half runs forward from time 0, and its back half backward from the end.
In each, a stage takes the orders as they come. A change to one half therefore leaves the other as it is.

Most is decided by the first few orders and the last few. So these ends are annealed alone at first, with the other
orders counted only as load, and then grow until they meet.
"""

import math
from collections.abc import Iterator

import numpy as np

from shopfront.solvers.kernels.bundle import bundle
from shopfront.solvers.kernels.jit import inline_kernel, kernel
from shopfront.solvers.kernels.sampling import RandomStream, below, log_uniform, random_sign, uniform
from shopfront.solvers.shop.decoder import records as r
from shopfront.solvers.shop.decoder.records import Array
from shopfront.solvers.shop.search.specialists.cooling import between
from shopfront.solvers.shop.search.specialists.flow_shop.annealing import shift_or_swap
from shopfront.solvers.shop.search.specialists.flow_shop.structure import stage_modes
from shopfront.solvers.shop.search.thread import Budget, SearchThread

ORDER_BITS = 20  # a queue entry is a time with an order in its low bits, so that sorting compares one number
ORDER_MASK = (1 << ORDER_BITS) - 1
FRONT, BACK = 0, 1
CHUNK_WORK = 600_000
END = 5  # orders at each end at first, for each machine of a mean stage
ENDS_SHARE, GROWTH_SHARE = 0.55, 0.15  # of the budget
SWAPS, FAR_MOVES = 0.85, 0.6  # shares of the moves

# From the first trial to the last, in mean durations.
TEMPERATURE = 0.03, 0.0016
SMOOTHING = 0.4, 0.1  # a stage that ends this much sooner than the latest still counts in the score


@bundle
class HybridFlowShop:
    durations: Array  # [stage, order], and last a mean order
    machines: Array  # per stage
    loads: Array  # per stage
    free: Array  # [copy, half, stage, machine]: the time that a half takes on each machine, sorted
    worked: Array  # [copy, half, stage]: how much of that is work
    current: Array  # per half: the copy that belongs to `sequence`; the other is for trials
    times: Array  # the entries that are on the machines of one stage
    queue: Array  # it begins with a place for each machine, into which those that are empty hand their entries
    ends: Array  # [stage, order], in the time of the order's half
    sequence: Array
    best: Array
    best_makespan: Array


def new_hybrid(durations: Array, machines: Array) -> HybridFlowShop:
    (stages, count), most = durations.shape, machines.max()
    slopes = np.linspace(1, -1, stages) @ (durations / machines[:, None])  # Palmer's
    sequence = np.argsort(slopes, kind="stable")
    return HybridFlowShop(
        np.column_stack((durations, durations.sum(axis=1) // count)).copy(),
        machines,
        durations.sum(axis=1),
        np.zeros((2, 2, stages, most), np.int64),
        np.zeros((2, 2, stages), np.int64),
        np.zeros(2, np.int64),
        np.zeros(most, np.int64),
        np.zeros(count + 2 * most, np.int64),
        np.zeros((stages, count + 1), np.int64),
        sequence,
        sequence.copy(),
        np.array([r.NEVER]),
    )


def anneal_stages(thread: SearchThread, budget: Budget) -> Iterator[None]:
    modes = stage_modes(thread.shop)
    durations = thread.shop.modes["duration"][modes].T
    hybrid = new_hybrid(durations, thread.shop.modes["machines"][modes[0]].astype(np.int64))
    half = (len(modes) + 1) // 2
    end = min(round(END * hybrid.machines.mean()), half)
    chromosome, published = thread.tables.chromosome(), r.NEVER
    chromosome.choices["mode"] = modes.ravel()
    while True:
        progress = budget.progress()
        growth = (progress - ENDS_SHARE) / GROWTH_SHARE
        reach = round(between((end, half), min(max(growth, 0), 1)))
        # While the ends grow, their outer parts are left as they are.
        settled = min(end * 4 // 5, reach // 2) if 0 < growth < 4 / 3 and end < half else 0
        trials = int(min(CHUNK_WORK // (2 * reach * len(durations)) + 1, thread.run.evaluations_left()))
        temperature, smoothing = (durations.mean() * between(ends, progress) for ends in (TEMPERATURE, SMOOTHING))
        strictness = max(progress - ENDS_SHARE, 0) if reach == half else 0.0
        _anneal(hybrid, trials, settled, reach, temperature, smoothing, strictness, thread.stream)
        _anneal(hybrid, 0, 0, half, temperature, smoothing, strictness, thread.stream)
        thread.run.count(trials)
        budget.made += trials
        if hybrid.best_makespan[0] < published:
            published = hybrid.best_makespan[0]
            chromosome.sequence[:] = np.argsort(best_starts(hybrid).T.ravel(), kind="stable")
            thread.consider(chromosome)
        yield
        if budget.is_over():
            return


def best_starts(hybrid: HybridFlowShop) -> Array:
    """[stage, order]"""
    for half in (FRONT, BACK):
        _lay_out(hybrid, hybrid.best, half, len(hybrid.best), 0)
    starts, late = hybrid.ends - hybrid.durations, hybrid.best[len(hybrid.best) // 2 :]
    starts[:, late] = hybrid.best_makespan[0] - hybrid.ends[:, late]
    return starts[:, :-1]


@kernel
def _anneal(
    hybrid: HybridFlowShop,
    trials: int,
    settled: int,
    reach: int,
    temperature: float,
    smoothing: float,
    strictness: float,
    stream: RandomStream,
) -> None:
    """Lay out `reach` orders from each end of the list, and move all but the outermost `settled`."""
    sequence, current, count = hybrid.sequence, hybrid.current, len(hybrid.sequence)
    score = np.inf
    for trial in range(trials + 1):
        source, target = _draw_move(count, settled, reach, stream)
        target = source if trial == 0 else target  # the first pass only scores the list as it stands
        in_front, in_back = min(source, target) < min(reach, count // 2), max(source, target) >= count - reach
        changed = (trial == 0 or in_front, trial == 0 or in_back)
        swap = (in_front and in_back) or uniform(stream) < SWAPS
        shift_or_swap(sequence, source, target, swap)
        for half in range(2):
            if changed[half]:
                current[half] ^= 1
                _lay_out(hybrid, sequence, half, reach, current[half])
        makespan, smooth = _join(hybrid, smoothing, strictness)
        if makespan < hybrid.best_makespan[0] and 2 * reach >= count:
            hybrid.best_makespan[0] = makespan
            for index in range(count):
                hybrid.best[index] = sequence[index]
        if smooth <= score - temperature * math.log(1.0 - uniform(stream)):
            score = smooth
        else:
            shift_or_swap(sequence, target, source, swap)
            for half in range(2):
                current[half] ^= changed[half]


@inline_kernel
def _draw_move(count: int, settled: int, reach: int, stream: RandomStream) -> tuple[int, int]:
    """From one of the ends to anywhere. The outermost orders matter most, or while the ends grow, the newest."""
    source = settled + below(stream, reach - settled)
    if uniform(stream) < 0.5:
        step = log_uniform(stream, reach - settled)
        source = reach - step if settled else step - 1
    target = settled + below(stream, count - 2 * settled)
    if uniform(stream) > FAR_MOVES:
        target = min(max(source + random_sign(stream) * log_uniform(stream, reach), settled), count - 1 - settled)
    return (source, target) if uniform(stream) < 0.5 else (count - 1 - source, count - 1 - target)


@inline_kernel
def _join(hybrid: HybridFlowShop, smoothing: float, strictness: float) -> tuple[int, float]:
    """Pair each machine of one half with one of the other, the busiest with the least busy.

    Returns the makespan, and a smooth stand-in for it, since the makespan itself is flat under most moves.
    """
    front, back, makespan, smooth = hybrid.current[FRONT], hybrid.current[BACK], 0, -np.inf
    for stage in range(len(hybrid.machines)):
        machines, longest = hybrid.machines[stage], 0
        total = hybrid.loads[stage] - hybrid.worked[front, FRONT, stage] - hybrid.worked[back, BACK, stage]
        for machine in range(machines):
            length = hybrid.free[front, FRONT, stage, machine] + hybrid.free[back, BACK, stage, machines - 1 - machine]
            longest, total = max(longest, length), total + length
        makespan, blend = max(makespan, longest), strictness * longest + (1 - strictness) * total / machines
        smooth = max(smooth, blend) + smoothing * math.log(1 + math.exp(-abs(smooth - blend) / smoothing))
    return makespan, smooth


@kernel
def _lay_out(hybrid: HybridFlowShop, sequence: Array, half: int, reach: int, copy: int) -> None:
    """At each stage in turn, give each order the machine that is free first. Mean orders follow an end that is cut off.

    The order that leaves that machine is the next to end, so the next stage's queue comes out sorted.
    """
    queue, times, stages, first = hybrid.queue, hybrid.times, len(hybrid.machines), len(hybrid.times)
    count = min(reach, (len(sequence) + half) // 2)
    end = first + count + min(len(times), max(len(sequence) // 2 - reach, 0))
    for index in range(end - first):
        place = index if half == FRONT else len(sequence) - 1 - index
        queue[first + index] = sequence[place] if index < count else len(sequence)
    for step in range(stages):
        stage = step if half == FRONT else stages - 1 - step
        machines, worked = hybrid.machines[stage], 0
        for machine in range(machines):
            times[machine] = 0
        for index in range(first, end):
            order, start = queue[index] & ORDER_MASK, max(queue[index], times[0]) >> ORDER_BITS
            duration = hybrid.durations[stage, order]
            queue[index - machines], hybrid.ends[stage, order] = times[0], start + duration
            entry = later = ((start + duration) << ORDER_BITS) | order
            for machine in range(machines - 1):  # keeps the times sorted
                following = times[machine + 1]
                times[machine], later = min(following, later), max(following, entry)
            times[machines - 1], worked = later, worked + duration
        for machine in range(machines):
            queue[end - machines + machine] = times[machine]
            hybrid.free[copy, half, stage, machine] = times[machine] >> ORDER_BITS
        hybrid.worked[copy, half, stage] = worked

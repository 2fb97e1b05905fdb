"""Annealing for a hybrid flow shop: the genes are only the order in which the bottleneck stage takes the orders.

Later stages take them as they come. Earlier stages are filled backward, from when the bottleneck needs each order.
"""

import math
from collections.abc import Iterator

import numpy as np

from shopfront.solvers.bundle import bundle
from shopfront.solvers.chance import Dice, below, either_way, mostly_small, uniform
from shopfront.solvers.jit import inline_kernel, kernel
from shopfront.solvers.shop.search import records as r
from shopfront.solvers.shop.search.lane import Lane, Stretch
from shopfront.solvers.shop.search.makespan.structure import stage_modes
from shopfront.solvers.shop.search.records import Array

ORDER_BITS = 20  # a queue entry is a time with an order in its low bits, so that sorting compares one number
HOT, COLD = 0.15, 0.015  # of a mean duration
CHUNK_WORK = 300_000


@bundle
class Plant:
    bottleneck: int
    durations: Array  # [stage, order]
    machines: Array  # per stage
    heads: Array  # per order: its work before the bottleneck
    free: Array
    queue: Array
    starts: Array  # [stage, order]
    sequence: Array
    best: Array
    best_makespan: Array


def anneal_stages(lane: Lane, stretch: Stretch) -> Iterator[None]:
    modes = stage_modes(lane.shop)
    durations = np.ascontiguousarray(lane.shop.modes["duration"][modes].T)
    machines = lane.shop.modes["machines"][modes[0]].astype(np.int64)
    before = np.cumsum(durations, axis=0) - durations
    around = [np.sort(work, axis=1) for work in (before, durations.sum(axis=0) - before - durations)]
    bounds = [(durations[s].sum() + sum(w[s, :k].sum() for w in around)) / k for s, k in enumerate(machines)]
    bottleneck = int(np.argmax(bounds))
    sequence = np.argsort(before[bottleneck] - (durations.sum(axis=0) - before[bottleneck] - durations[bottleneck]))
    scratch = np.zeros(machines.max() + 1, np.int64), 0 * sequence, 0 * durations
    shortest = np.array([r.NEVER])
    plant = Plant(bottleneck, durations, machines, before[bottleneck], *scratch, sequence, sequence.copy(), shortest)
    genes, published = lane.tables.genes(), r.NEVER
    genes.choices["mode"] = modes.ravel()
    while True:
        trials = int(min(CHUNK_WORK // durations.size + 1, lane.run.evaluations_left()))
        _anneal(plant, trials, durations.mean() * HOT * (COLD / HOT) ** stretch.progress(), lane.dice)
        lane.run.count(trials)
        stretch.made += trials
        if shortest[0] < published:
            published = shortest[0]
            _lay_out(plant, plant.best)
            genes.sequence[:] = np.argsort(plant.starts.T.ravel(), kind="stable")
            lane.consider(genes)
        yield
        if stretch.is_over():
            return


@kernel
def _anneal(plant: Plant, trials: int, temperature: float, dice: Dice) -> None:
    sequence, count = plant.sequence, len(plant.sequence)
    score = np.inf
    for _ in range(trials):
        # The two ends decide how soon the bottleneck starts and how soon after it all is done, so they get more tries.
        source = below(dice, count) if uniform(dice) < 0.5 else mostly_small(dice, count) - 1
        source = source if uniform(dice) < 0.5 else count - 1 - source
        target = min(max(source + either_way(dice) * mostly_small(dice, count), 0), count - 1)
        target = source if score == np.inf else below(dice, count) if uniform(dice) < 0.3 else target
        swap = uniform(dice) < 0.5
        _move(sequence, source, target, swap)
        makespan, mean_end = _lay_out(plant, sequence)
        if makespan < plant.best_makespan[0]:
            plant.best_makespan[0] = makespan
            for index in range(count):
                plant.best[index] = sequence[index]
        # The makespan is flat under most moves, so the mean machine's end counts beside it.
        if makespan + mean_end <= score - temperature * math.log(1.0 - uniform(dice)):
            score = makespan + mean_end
        else:
            _move(sequence, target, source, swap)


@inline_kernel
def _move(sequence: Array, source: int, target: int, swap: bool) -> None:
    step = target - source if swap and target != source else 1 if target > source else -1
    for index in range(source, target, step):
        sequence[index], sequence[index + step] = sequence[index + step], sequence[index]


@kernel
def _lay_out(plant: Plant, sequence: Array) -> tuple[int, float]:
    """Fill in the starts, which may be negative. Returns the makespan, and the same for the mean machine."""
    queue, count, stages = plant.queue, len(sequence), len(plant.machines)
    for index in range(count):
        queue[index] = (plant.heads[sequence[index]] << ORDER_BITS) | sequence[index]
    makespan, mean = 0, 0.0
    for step in range(stages):
        stage, backward = plant.bottleneck + step, False
        if stage >= stages:
            stage, backward = stages - 1 - step, True
        if backward and stage == plant.bottleneck - 1:
            for index in range(count):
                order = sequence[count - 1 - index]
                queue[index] = (-plant.starts[plant.bottleneck, order] << ORDER_BITS) | order
        _run_stage(plant, stage, backward, step > 0)
        if stage == (0 if backward else stages - 1):
            used = min(plant.machines[stage], count)
            makespan += plant.free[plant.machines[stage] - 1]
            for machine in range(plant.machines[stage] - used, plant.machines[stage]):
                mean += plant.free[machine] / used
    return makespan, mean


@inline_kernel
def _run_stage(plant: Plant, stage: int, backward: bool, first_come: bool) -> None:
    """Give each order in the queue the machine that is free first. Backward, time runs the other way."""
    queue, free, machines = plant.queue, plant.free, plant.machines[stage]
    for index in range(1, len(queue) if first_come else 0):
        entry, hole = queue[index], index
        while hole and queue[hole - 1] > entry:
            queue[hole] = queue[hole - 1]
            hole -= 1
        queue[hole] = entry
    for machine in range(machines):
        free[machine] = -r.NEVER
    free[machines] = r.NEVER
    for index in range(len(queue)):
        order = queue[index] & ((1 << ORDER_BITS) - 1)
        start = max(queue[index] >> ORDER_BITS, free[0])
        end = start + plant.durations[stage, order]
        plant.starts[stage, order] = -end if backward else start
        queue[index] = (end << ORDER_BITS) | order
        for machine in range(machines):  # keeps `free` sorted
            free[machine] = min(free[machine + 1], max(free[machine], end))

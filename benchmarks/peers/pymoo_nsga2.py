"""pymoo's NSGA-II on the chromosome, the operators and the settings of Shopfront's `nsga2`, over a Python decoder."""

import json
import math
import time
from random import Random
from typing import Any, NamedTuple

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling
from pymoo.core.termination import NoTermination
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

from benchmarks.peers.python_decoder import PythonDecoder
from shopfront.solvers.shop.assignment import to_schedule
from shopfront.solvers.shop.compile import compile_shop
from shopfront.solvers.shop.schedule import Schedule
from shopfront.solvers.validation import goal_of, parse_request

POPULATION, CROSSOVER, MUTATION = 150, 0.7, 0.3


class Search(NamedTuple):
    front: list[tuple[tuple[float, ...], Schedule]]
    evaluations: int
    seconds: float  # of processor time in the search alone, without reading the shop or writing schedules


def front(
    request_json: dict[str, Any] | str | bytes,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
) -> list[tuple[tuple[float, ...], Schedule]]:
    """The values and the schedule of each non-dominated solution that it met within the budget."""
    return search(request_json, seconds, evaluations, seed).front


def search(
    request_json: dict[str, Any] | str | bytes,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
) -> Search:
    if seconds is None and evaluations is None:
        raise ValueError("give seconds or evaluations")
    request = parse_request(request_json if isinstance(request_json, dict) else json.loads(request_json))
    goal = goal_of(request)
    decoder = PythonDecoder(compile_shop(request.instance), goal)
    problem, random = _Shop(decoder, len(goal.objectives)), Random(seed)
    algorithm = NSGA2(
        POPULATION, sampling=_Keys(decoder, seed), crossover=_OnePoint(random), mutation=_Moves(decoder, random)
    )
    algorithm.setup(problem, termination=NoTermination(), seed=seed)
    started, worked = time.perf_counter(), time.thread_time()
    while problem.evaluations < (evaluations or math.inf) and time.perf_counter() - started < (seconds or math.inf):
        algorithm.next()
        if algorithm.termination.force_termination:  # It could breed nothing new.
            break
    spent = time.thread_time() - worked
    points = [
        (tuple(values), to_schedule(decoder.model, decoder.assignment(genome)))
        for values, genome in zip(problem.values.tolist(), problem.genomes.tolist(), strict=True)
    ]
    return Search(sorted(points, key=lambda point: point[0]), problem.evaluations, spent)


class _Shop(Problem):
    """Keeps every non-dominated solution, as Shopfront does; pymoo alone would keep only its last population's."""

    def __init__(self, decoder: PythonDecoder, objectives: int) -> None:
        super().__init__(n_var=2 * len(decoder.choices), n_obj=objectives, vtype=int)
        self._decoder, self.evaluations = decoder, 0
        self.values, self.genomes = np.empty((0, objectives)), np.empty((0, self.n_var), int)

    def _evaluate(self, genomes, out, *args, **kwargs):
        out["F"] = np.array([self._decoder.values(genome) for genome in genomes.astype(int).tolist()]).round(9)
        self.evaluations += len(genomes)
        values, rows = np.unique(np.vstack((self.values, out["F"])), axis=0, return_index=True)
        best = NonDominatedSorting().do(values, only_non_dominated_front=True)
        self.values, self.genomes = values[best], np.vstack((self.genomes, genomes.astype(int)))[rows[best]]


class _Keys(Sampling):
    def __init__(self, decoder: PythonDecoder, seed: int) -> None:
        super().__init__()
        self._decoder, self._rng = decoder, np.random.default_rng(seed)
        self._counts = np.array([len(choices) for choices in decoder.choices])
        named = [True, "energy" in decoder.goal.measures, "production_cost" in decoder.goal.measures]
        costs = np.array([(c.duration, c.energy, c.cost) for choices in decoder.choices for c in choices])[:, named]
        self._costs = costs / np.maximum(costs.sum(axis=0), 1e-9)

    def _do(self, problem, count, *args, **kwargs):
        decoder, draw = self._decoder, self._rng.random
        operations = len(decoder.choices)
        keys = draw((count, len(decoder.model.orders)))[:, decoder.order_of]
        keys += draw((count, operations)) * 2 * draw((count, 1)) ** 2
        sequences = [_repaired(decoder, sequence) for sequence in np.argsort(keys, axis=1).tolist()]
        return np.hstack((sequences, [self._leaning_choices() for _ in range(count)]))

    def _leaning_choices(self) -> np.ndarray:
        """For each operation the best of a few random choices, by a random mix of speed and the goal's costs."""
        rng, counts = self._rng, self._counts
        drawn = (rng.random((rng.integers(1, 9), len(counts))) * counts).astype(int)
        costs = self._costs[np.cumsum(counts) - counts + drawn] @ rng.dirichlet([0.5] * self._costs.shape[1])
        return drawn[costs.argmin(axis=0), np.arange(len(counts))]


class _OnePoint(Crossover):
    def __init__(self, random: Random) -> None:
        super().__init__(2, 2, prob=CROSSOVER)
        self._random = random

    def _do(self, problem, parents, *args, **kwargs):
        children, count = parents.copy(), problem.n_var // 2
        for pair in range(parents.shape[1]):
            cut = self._random.randint(1, max(count - 1, 1))
            for child, other in ((children[0, pair], parents[1, pair]), (children[1, pair], parents[0, pair])):
                in_tail = np.ones(count, bool)
                in_tail[child[:cut]] = False
                child[cut:count] = other[:count][in_tail[other[:count]]]
                child[count:][in_tail] = other[count:][in_tail]
        return children


class _Moves(Mutation):
    """Swap, reversal or insertion, of operations or of whole orders; new choices; or both."""

    def __init__(self, decoder: PythonDecoder, random: Random) -> None:
        super().__init__(prob=1.0)  # pymoo would mutate every child and then throw most of that work away.
        self._decoder, self._random = decoder, random
        self._choosable = [index for index, choices in enumerate(decoder.choices) if len(choices) > 1]

    def _do(self, problem, genomes, *args, **kwargs):
        genomes, count, random = genomes.copy(), problem.n_var // 2, self._random
        for genome in genomes:
            if random.random() >= MUTATION:
                continue
            kind = random.randrange(3) if self._choosable else 0
            if kind <= 1:
                move = self._move_orders if random.random() < 0.5 else self._rearranged
                genome[:count] = _repaired(self._decoder, move(genome[:count].tolist()))
            for _ in range(self._mostly_small(max(3, len(self._choosable) // 16)) if kind >= 1 else 0):
                index = random.choice(self._choosable)
                choices = len(self._decoder.choices[index])
                genome[count + index] = (genome[count + index] + random.randrange(1, choices)) % choices
        return genomes

    def _mostly_small(self, most: int) -> int:
        return int((most + 1) ** self._random.random())

    def _rearranged(self, items: list[int]) -> list[int]:
        random, count = self._random, len(items)
        if count < 2:
            return items
        source = random.randrange(count)
        distance = random.randrange(1, count) if random.random() < 0.5 else self._mostly_small(count - 1)
        target = (source + random.choice((-1, 1)) * distance) % count
        kind, (low, high) = random.randrange(3), sorted((source, target))
        if kind == 0:
            items[low], items[high] = items[high], items[low]
        elif kind == 1:
            items[low : high + 1] = items[low : high + 1][::-1]
        else:
            items.insert(target, items.pop(source))
        return items

    def _move_orders(self, sequence: list[int]) -> list[int]:
        orders = [self._decoder.order_of[index] for index in sequence]
        firsts: dict[int, int] = {}
        for position, order in enumerate(orders):
            firsts.setdefault(order, position)
        moved = dict(zip(self._rearranged(list(firsts)), firsts.values(), strict=True))
        keys = [position + moved[order] - firsts[order] for position, order in enumerate(orders)]
        return [sequence[position] for position in sorted(range(len(keys)), key=keys.__getitem__)]


def _repaired(decoder: PythonDecoder, sequence: list[int]) -> list[int]:
    """Each order keeps its positions, and fills them with its operations in turn."""
    remaining = [iter(order.operations) for order in decoder.model.orders]
    return [next(remaining[decoder.order_of[index]]) for index in sequence]

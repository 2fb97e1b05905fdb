"""A small population of tabu-searched schedules. Each new search starts halfway between two of them."""

import os
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from shopfront.solvers.shop.search import records as r
from shopfront.solvers.shop.search.lane import Lane
from shopfront.solvers.shop.search.makespan.graph import arrange, new_graph
from shopfront.solvers.shop.search.makespan.tabu import new_memory, search
from shopfront.solvers.shop.search.records import Array, Genes, Shop


def P(name, default):
    return float(os.environ.get(name, default))


CHUNK_WORK = 300_000


def suits(shop: Shop) -> bool:
    """Whether orders are chains, and nothing but machines and releases holds work up."""
    rules, operations = shop.rules[0], shop.operations
    return not (
        any(rules[rule] for rule in ("fifo", "permutation", "has_skips", "has_breaks"))
        or shop.slots["has_setups"].any()
        or (shop.modes["worker"] != r.NONE).any()
        or (shop.modes["duration"] == 0).any()
        or (shop.orders["deadline"] != r.NEVER).any()
        or (operations["pinned_start"] != r.NONE).any()
        or (operations["modes"] == operations["modes_end"]).any()
        or (operations["also_after"] < operations["also_after_end"]).any()
        or (operations["successors_end"] - operations["successors"] > 1).any()
    )


class Member(NamedTuple):
    makespan: int
    ways: Array
    times: Array  # each operation's middle, halfway between its earliest and its latest


class Memetic:
    def __init__(self, lane: Lane) -> None:
        self._lane = lane
        self._count = len(lane.shop.operations)
        self._graph = new_graph(lane.shop)
        self._memory = new_memory(self._count, lane.dice)
        nodes = self._graph.nodes[:-1]
        owners = np.repeat(np.arange(self._count), nodes["ways_end"] - nodes["ways"])
        self._way_keys = owners * len(lane.shop.slots) + self._graph.ways["machine"]
        self._shortest = r.NEVER

    def run(self, weights: Array) -> Iterator[None]:
        lane, random = self._lane, self._lane.random
        population: list[Member] = []
        best = self._member_of(lane.best_for(weights))
        began = lane.run.spent()
        while len(population) < P("POP", 12) and (len(population) < 2 or lane.run.spent() < began + P("INIT", 0.15)):
            population.append((yield from self._improve(self._shaken(best) if population else best)))
        while True:
            one, other = (population[index] for index in random.choice(len(population), 2, replace=False))
            child = yield from self._improve(self._between(one, other))
            self._admit(population, child)

    def _admit(self, population: list[Member], child: Member) -> None:
        population.append(child)
        distances = np.array([[self._distance(a, b) for b in population] for a in population])
        wanted = P("DIV", 0.5) * max(0.0, 1 - self._lane.run.spent() / 0.9)
        if not hasattr(self, "_d0"):
            self._d0 = distances.mean()
        order = sorted(range(len(population)), key=lambda i: (population[i].makespan, -i))
        crowded = [i for n, i in enumerate(order) if n and distances[i, order[:n]].min() <= wanted * self._d0]
        del population[crowded[-1] if crowded else order[-1]]

    def _distance(self, one: Member, other: Member) -> float:
        return float(np.abs(one.times - other.times).mean() / one.makespan * 3 + (one.ways != other.ways).mean())

    def _between(self, one: Member, other: Member) -> Member:
        random = self._lane.random
        share = random.uniform(0.3, 0.7)
        orders = self._lane.shop.operations["order"]
        if random.random() < P("BYORD", 0.5):
            mine = (random.random(orders[-1] + 1) < share)[orders]
            return Member(0, np.where(mine, one.ways, other.ways), np.where(mine, one.times, other.times))
        ways = np.where(random.random(self._count) < share, one.ways, other.ways)
        return Member(0, ways, share * one.times + (1 - share) * other.times)

    def _shaken(self, member: Member) -> Member:
        orders = self._lane.shop.operations["order"]
        shifts = self._lane.random.normal(0, member.makespan * P("SHAKE", 0.15), orders[-1] + 1)
        return member._replace(times=member.times + shifts[orders])

    def _member_of(self, genes: Genes) -> Member:
        lane = self._lane
        lane.consider(genes)
        placed = lane.board.placed[:-1]
        ways = np.searchsorted(self._way_keys, np.arange(self._count) * len(lane.shop.slots) + placed["machine"])
        return Member(int(placed["end"].max()), ways, (placed["start"] + placed["end"]) / 2)

    def _improve(self, start: Member) -> Generator[None, None, Member]:
        lane, graph, memory, state = self._lane, self._graph, self._memory, self._memory.state
        memory.best_sequence[:], memory.best_ways[:] = np.argsort(start.times, kind="stable"), start.ways
        state["makespan"] = state["best"] = arrange(graph, memory.best_sequence, memory.best_ways)
        state["iteration"] += 1000  # past every bar
        state["improved_at"] = state["iteration"]
        state["tenure"], state["tenure_spread"] = P("TT", 4), P("TS", 8)
        state["workload_weight"], state["balance_weight"] = P("WW", 0.5), P("BW", 0)
        moving, patience = True, P("PAT", 4000)
        while moving and state["iteration"][0] - state["improved_at"][0] < patience:
            iterations = int(min(CHUNK_WORK // self._count + 1, patience // 2, lane.run.evaluations_left()))
            moving = search(graph, memory, iterations)
            lane.run.count(iterations)
            if state["best"][0] < self._shortest:
                self._shortest = int(state["best"][0])
                self._publish()
            yield
        makespan = arrange(graph, memory.best_sequence, memory.best_ways)
        nodes = graph.nodes[:-1]
        return Member(makespan, memory.best_ways.copy(), (nodes["end"] + makespan - nodes["tail"]) / 2)

    def _publish(self) -> None:
        """Offer the best schedule. Its operations go in time order, so that the decoder's pools do at least as well."""
        lane, graph, memory = self._lane, self._graph, self._memory
        current = graph.ranking.astype(np.int64), graph.nodes["way"][:-1].astype(np.int64)
        arrange(graph, memory.best_sequence, memory.best_ways)
        genes = lane.tables.genes()
        genes.sequence[:] = np.argsort((graph.nodes["end"] - graph.nodes["duration"])[:-1], kind="stable")
        genes.choices["mode"] = graph.ways["mode"][memory.best_ways]
        lane.consider(genes)
        arrange(graph, *current)

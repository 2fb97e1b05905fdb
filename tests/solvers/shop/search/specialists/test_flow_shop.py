"""Flow shops as one sequence of the orders."""

import itertools
import random

import numpy as np
import pytest

from shopfront.solvers.shop.search.specialists.cooling import new_cooling
from shopfront.solvers.shop.search.specialists.flow_shop import annealing, hybrid
from shopfront.solvers.shop.search.specialists.flow_shop.iterated_greedy import iterate, new_greedy
from shopfront.solvers.shop.search.specialists.flow_shop.permutation import new_sequencing
from shopfront.solvers.shop.search.specialists.flow_shop.search import search_sequence
from shopfront.solvers.shop.search.thread import Budget
from tests.support.structured_shops import flow_shop, front_of, goal_of_thread


@pytest.mark.parametrize("seed", range(3))
def test_iterated_greedy_finds_the_best_permutation(thread_for, seed):
    document = flow_shop(seed, [1, 1, 1, 1], rules={"sequence": "permutation"})
    durations = [[each["options"][0]["duration"] for each in o["operations"]] for o in document["instance"]["orders"]]

    def makespan(sequence):
        ends = [0] * 5
        for row in sequence:
            for stage, duration in enumerate(row, 1):
                ends[stage] = max(ends[stage], ends[stage - 1]) + duration
        return ends[-1]

    assert front_of(
        thread_for(document, 2000), lambda thread, budget: search_sequence(thread, goal_of_thread(thread), budget)
    ) == [(min(map(makespan, itertools.permutations(durations))),)]


@pytest.mark.parametrize("pools", [[2, 3, 2, 2], [1, 4, 1]])
@pytest.mark.parametrize("orders", [2, 3, 12, 21, 40, 41])
def test_a_hybrid_flow_shop_decodes_no_longer_than_its_stages_predict(thread_for, monkeypatch, pools, orders):
    thread, predicted, build = thread_for(flow_shop(orders, pools, orders=orders), 3000), [], hybrid.HybridFlowShop
    monkeypatch.setattr(hybrid, "CHUNK_WORK", 10_000)
    monkeypatch.setattr(hybrid, "HybridFlowShop", lambda *parts: predicted.append(parts[-1]) or build(*parts))

    list(hybrid.anneal_stages(thread, Budget(thread.run, 1.0)))

    assert 0 < thread.archive.values[0, 0] <= predicted[0][0] < 10_000


RULES = ["plain", "setups", "releases", "blocking", "setups releases blocking", "no_wait", "setups releases no_wait"]


def ruled(rules, objective):
    draw, document = random.Random(rules), flow_shop(1, [1, 1, 1])
    instance, names = document["instance"], [f"o{n}" for n in range(6)]
    if "blocking" in rules:
        instance["buffers"] = [{"id": "none", "places": 0}]
    elif "no_wait" not in rules:
        instance["rules"] = {"sequence": "permutation"}
    for machine in instance["machines"]:
        if "setups" in rules:
            between = {a: {b: draw.randint(3, 6) for b in names if b != a} for a in names[1:]}
            machine["setups"] = {"between": between, "default": 4, "initial": {"o0": 5}}
        if "blocking" in rules:
            machine["buffer"] = "none"
    for each in instance["orders"]:
        each |= {"due": draw.randint(40, 90), "release": draw.randint(0, 35) * ("releases" in rules)}
        for operation in each["operations"][1:] if "no_wait" in rules else ():
            operation["max_wait"] = 0
    return document | {"objectives": [objective]}


MIXED = {"name": "mixed", "sum": {"tardiness": 1, "late_orders": 9, "makespan": 2}}


@pytest.mark.parametrize("objective", ["tardiness", MIXED])
@pytest.mark.parametrize("rules", RULES)
def test_each_move_changes_the_cost_as_the_decoder_finds(thread_for, rules, objective):
    thread = thread_for(ruled(rules, objective))
    sequencing = new_sequencing(thread, goal_of_thread(thread))
    state, cooling = annealing.new_annealing(sequencing.flow, np.arange(6)), new_cooling(1e9)
    costs = [sequencing.cost(state.sequence)]

    for _ in range(100):
        cooling["temperature"] = 40
        costs.append(costs[-1] + annealing.anneal(sequencing.flow, state, cooling, 1, thread.stream))
        assert sequencing.consider(state.sequence) == 0
        assert thread.timetable.values[0] == pytest.approx(costs[-1])
    assert len(set(costs)) > 5


@pytest.mark.parametrize("rules", RULES)
def test_each_insertion_has_the_makespan_that_the_decoder_finds(thread_for, rules):
    thread = thread_for(ruled(rules, "makespan"))
    sequencing = new_sequencing(thread, goal_of_thread(thread))
    greedy, checked = new_greedy(sequencing.flow, None), 0

    for _ in range(100):
        iterate(sequencing.flow, greedy, 1, 5.0, thread.stream)
        if greedy.state["placed"] == 6:
            checked += 1
            assert sequencing.consider(greedy.sequence) == 0
            assert thread.timetable.completions.max() == greedy.state["makespan"]
    assert checked > 20


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
@pytest.mark.parametrize("rules", RULES)
def test_the_search_finds_the_best_sequence(thread_for, rules, objective):
    thread = thread_for(ruled(rules, objective), 200_000 if objective == "tardiness" else 20_000)
    sequencing = new_sequencing(thread, goal_of_thread(thread))

    list(search_sequence(thread, goal_of_thread(thread), Budget(thread.run, 1.0)))

    least = min(sequencing.cost(np.array(each)) for each in itertools.permutations(range(6)))
    assert thread.known_values().min() == pytest.approx(least)

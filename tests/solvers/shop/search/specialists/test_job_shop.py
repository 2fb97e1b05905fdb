"""Tabu search and annealing on the disjunctive graph."""

import random

import numpy as np
import pytest

from shopfront.solvers.shop.search.specialists.cooling import new_cooling
from shopfront.solvers.shop.search.specialists.job_shop import search as job_shop_search
from shopfront.solvers.shop.search.specialists.job_shop.annealing import anneal, anneal_graph, new_annealing
from shopfront.solvers.shop.search.specialists.job_shop.graph import arrange, chromosome_of, new_graph, open_window
from shopfront.solvers.shop.search.specialists.job_shop.tabu import new_tabu_state, search
from shopfront.solvers.shop.search.thread import Budget
from tests.support.shops import order, shop, step
from tests.support.structured_shops import fixed_routes, front_of, goal_of_thread, job_shop, proved_front


@pytest.mark.parametrize("seed", range(5))
def test_each_tabu_move_leaves_the_times_that_a_full_pass_gives(thread_for, seed):
    thread = thread_for(job_shop(seed, orders=8))
    graph, fresh, tabu = new_graph(thread.shop), new_graph(thread.shop), new_tabu_state(32, thread.stream)
    tabu.state["makespan"] = tabu.state["best"] = arrange(graph, np.arange(32), graph.nodes["options"].astype(int))
    tabu.state["tenure"] = 4

    while tabu.state["iteration"][0] < 400 and search(graph, tabu, 1):
        assert tabu.state["makespan"] == arrange(fresh, graph.ranking.astype(int), graph.nodes["option"].astype(int))
        for field in ("end", "tail", "machine_before", "machine_after"):
            assert (graph.nodes[field] == fresh.nodes[field])[:-1].all()
        assert (graph.nodes["rank"][graph.nodes["order_before"][1:-1]] < graph.nodes["rank"][1:-1])[
            graph.nodes["order_before"][1:-1] < 32
        ].all()
    assert tabu.state["iteration"][0] > 20


@pytest.mark.parametrize("seed", range(8))
def test_moves_in_a_window_keep_to_it_and_time_it_as_a_full_pass_does(thread_for, seed):
    thread, first = thread_for(job_shop(seed, orders=12)), 4 * seed
    graph, fresh, tabu = new_graph(thread.shop), new_graph(thread.shop), new_tabu_state(48, thread.stream)
    by_step = np.arange(48).reshape(12, 4).T.ravel()
    arrange(graph, by_step, graph.nodes["options"].astype(int))
    tabu.state["makespan"] = tabu.state["best"] = open_window(graph, first, first + 20)
    tabu.state["tenure"], inside = 4, by_step[first : first + 20]

    while tabu.state["iteration"][0] < 200 and search(graph, tabu, 1):
        arrange(fresh, graph.ranking.astype(int), graph.nodes["option"].astype(int))
        timed = fresh.nodes[inside]
        assert set(graph.ranking[first : first + 20]) == set(inside)
        assert tabu.state["makespan"] == (timed["end"] - timed["duration"] + timed["tail"]).max()
        for field in ("end", "tail", "machine_before", "machine_after"):
            assert (graph.nodes[field][inside] == timed[field]).all()
        assert (np.diff(graph.nodes["rank"][:-1].reshape(12, 4)) > 0).all()
    assert tabu.state["iteration"][0] > 10


@pytest.mark.parametrize("slides", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_tabu_search_finds_the_proved_optimum(thread_for, monkeypatch, seed, slides):
    if slides:
        for name, value in {"SLIDING": 0, "NARROWEST": 15, "WINDOW": (3, 6), "MOVES_PER_OPERATION": 30}.items():
            monkeypatch.setattr(job_shop_search, name, value)
    thread = thread_for(job_shop(seed), 80_000)

    found = front_of(thread, lambda _, budget: job_shop_search.shorten(thread, goal_of_thread(thread), budget))

    assert found == proved_front(job_shop(seed))


def test_orders_that_each_last_the_whole_makespan_start_abreast(thread_for):
    draw, routes = random.Random(0), [[] for _ in range(40)]
    for _ in range(50):  # in each round, every order has a machine to itself
        length = draw.randint(50, 150)
        for route, machine in zip(routes, draw.sample(range(40), 40), strict=True):
            route.append(step(f"m{machine}", length - draw.randint(0, 1)))
    orders = [order(f"o{number}", *route) for number, route in enumerate(routes)]
    thread = thread_for({"instance": shop(*orders, machines=[{"id": f"m{n}"} for n in range(40)])}, 200)
    longest = thread.shop.operations["work_left"].max()

    list(job_shop_search.shorten(thread, goal_of_thread(thread), Budget(thread.run, 1.0)))

    assert thread.known_values()[:, 0].min() < 1.02 * longest


def with_due_dates(seed, objective, orders):
    document, draw = fixed_routes(seed, orders), random.Random(seed)
    for each in document["instance"]["orders"]:
        each |= {"due": draw.randint(10, 35), "tardiness_weight": draw.randint(1, 4)}
    return document | {"objectives": [objective]}


SUMS = ["tardiness", "late_orders", {"name": "mixed", "sum": {"mean_flow_time": 3, "late_orders": 9, "makespan": 2}}]


@pytest.mark.parametrize("objective", SUMS)
def test_each_annealing_move_leaves_the_cost_that_the_decoder_finds(thread_for, objective):
    thread, cooling, costs = thread_for(with_due_dates(0, objective, 7)), new_cooling(1e9), set()
    annealing, options = new_annealing(thread.shop, goal_of_thread(thread)), np.arange(28)
    arrange(annealing.graph, np.arange(28), options)
    offsets = set()

    for _ in range(600):
        cooling["temperature"] = 10
        costs.add(cost := anneal(annealing, cooling, 1, thread.stream))
        assert thread.consider(chromosome_of(thread, annealing.graph, annealing.graph.nodes["end"][:-1], options)) == 0
        offsets.add(round(thread.timetable.values[0] - cost, 6))
    assert len(offsets) == 1  # the flow time counts from the releases
    assert len(costs) > 1


@pytest.mark.parametrize("seed", range(3))
def test_annealing_finds_the_proved_optimum(thread_for, seed):
    document = with_due_dates(seed, "tardiness", 5)
    thread = thread_for(document, 100_000)

    assert front_of(thread, lambda _, budget: anneal_graph(thread, goal_of_thread(thread), budget)) == proved_front(
        document
    )

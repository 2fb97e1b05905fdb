import numpy as np
import pytest

from shopfront import examples
from shopfront.solvers.shop.decoder.decoders import Inserter
from shopfront.solvers.shop.search.lns import front_search
from shopfront.solvers.shop.search.lns.neighbourhood_search import NeighbourhoodSearch
from shopfront.solvers.shop.search.lns.restarts import LEAST_PATIENCE, Restarts
from shopfront.solvers.shop.search.thread import Budget
from tests.support.shops import order, shop, step


def started(thread, sequence):
    search = NeighbourhoodSearch(thread, Inserter(thread.tables, thread.stream))
    search.start_anew(np.array(sequence))
    return search


def follow(thread, search, course, trials):
    for _ in front_search._follow(thread, search, course, Budget(thread.run, 1, trials)):
        yield search.timetable.values[0]


@pytest.mark.parametrize(("objectives", "end"), [(["tardiness"], 2), (["tardiness", "start_shift"], 4)])
def test_a_late_order_that_will_not_yield_goes_first_in_a_new_start_unless_a_plan_is_followed(
    thread_for, objectives, end
):
    followed = {"baseline": {"machine": "m", "start": 0}} if "start_shift" in objectives else {}
    instance = shop(order("a", step("m", 2, **followed), due=2), order("b", step("m", 2), due=3))
    thread = thread_for({"instance": instance, "objectives": objectives})
    search = started(thread, [0, 1])
    restarts, ends = Restarts(thread, search), []

    for trials in (1, LEAST_PATIENCE - 1, 1):
        restarts.review(1, trials)
        ends.append(search.timetable.completions[1])

    assert ends == [4, 4, end]


def test_a_front_of_one_on_time_point_is_left_for_cheaper_ones(thread_for):
    tariff = {"periods": [{"from": 0, "price": 5}, {"from": 5000, "price": 4}]}
    orders = [order(f"o{number}", step("m", 100), due=4500) for number in range(45)]
    instance = shop(*orders, machines=[{"id": "m", "power": 1}], tariff=tariff)
    thread = thread_for({"instance": instance, "objectives": ["tardiness", "energy_cost"]})
    search = started(thread, range(45))
    search.chunk(np.array([1, 0]), 0.1, 0)
    assert thread.known_values().tolist() == [[0, 22_500]]

    list(follow(thread, search, front_search.OUT_AND_BACK, 3000))

    assert thread.known_values()[:, 1].min() < 21_000


def lateness_at_the_end(thread_for, trials):
    thread = thread_for(examples.load("gearbox-works") | {"limits": {}})
    search = started(thread, range(len(thread.shop.operations)))
    thread.run.proofs.raise_bound(0, 0)
    search.chunk(np.ones(2), 0.1, 1)
    list(follow(thread, search, front_search.SECURING, 20_000))
    thread.scale = lambda: np.array([1e-9, 1e-3])  # as beside a far end that is very late
    return np.array(list(follow(thread, search, front_search.AT_THE_END, trials)))


def test_the_search_at_the_on_time_end_keeps_coming_back_to_it(thread_for):
    assert np.mean(lateness_at_the_end(thread_for, 5000) == 0) > 0.3


def test_a_search_that_no_weight_brings_back_takes_up_the_on_time_schedule_again(thread_for, monkeypatch):
    monkeypatch.setattr(front_search, "MOST_HOLD", 1)

    lateness = lateness_at_the_end(thread_for, 2 * LEAST_PATIENCE)

    assert ((lateness[:-1] > 0) & (lateness[1:] == 0)).any()

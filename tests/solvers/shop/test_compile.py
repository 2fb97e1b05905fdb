from fractions import Fraction

import numpy as np

from shopfront.solvers.shop.assignment import to_assignment, to_schedule
from shopfront.solvers.shop.compile import compile_shop
from shopfront.solvers.shop.evaluate import Checker
from shopfront.solvers.shop.model import NONE, Assignment
from shopfront.solvers.shop.schedule import Schedule
from shopfront.solvers.validation import parse_instance
from tests.support.shops import order, row, shop, step


def model_of(*orders, **fields):
    return compile_shop(parse_instance(shop(*orders, **fields)))


def test_lengths_and_releases_round_up_deadlines_down_and_due_dates_stay():
    model = model_of(order("a", step("m", 7), release=1, due=12, deadline=24), time_step=5)
    assert (model.operations[0].modes[0].duration, model.operations[0].release) == (2, 1)
    assert (model.orders[0].due, model.orders[0].deadline) == (Fraction(12, 5), 4)


def test_modes_are_machines_times_workers_times_quiet_speeds():
    speed = {"base": 10, "max": 22, "step": 5, "power_exponent": 2, "noise_base": 80, "noise_max": 104}
    fields = {
        "machines": [{"id": "m", "group": "g", "power": 4, "speed": speed}, {"id": "n", "group": "g"}],
        "workers": [{"id": "v", "group": "crew"}, {"id": "w", "group": "crew"}],
        "rules": {"noise_limit": 96},
    }
    free = model_of(order("a", step("g", 4, worker="crew")), **fields).operations[0].modes
    assert len(free) == 6
    assert {(mode.speed, mode.duration, mode.power) for mode in free} == {(10, 4, 4), (15, 3, 9), (None, 4, 0)}
    pinned = model_of(order("a", step("g", 4, worker="crew", pin={"worker": "w", "speed": 15})), **fields)
    assert [(mode.machine, mode.worker, mode.speed) for mode in pinned.operations[0].modes] == [(0, 1, 15)]


def test_operations_come_after_their_predecessors():
    model = model_of(
        order(
            "a",
            step("m", 1, id="join", after=["left", "right"]),
            step("m", 1, id="left", after=[]),
            step("n", 1, id="right", after=[]),
        )
    )
    assert [(each.id, each.after) for each in model.operations] == [("left", ()), ("right", ()), ("join", (0, 1))]


def test_an_assignment_becomes_a_valid_schedule_and_comes_back():
    instance = parse_instance(
        shop(
            order(
                "a", step("m", 0.3, pausable=True, skips=["2"], label="eco"), step("m", 9), step("n", 0), customer="c"
            ),
            order("b", step("m", 0.1), customer="c"),
            machines=[{"id": "m", "setups": {"default": 0.2}, "breaks": [[0.1, 1]]}, {"id": "n"}],
            customers=[{"id": "c"}],
            start="2027-03-01T06:00",
        )
    )
    model = compile_shop(instance)
    assignment = Assignment(np.arange(4), np.array([0, NONE, 0, 0]), np.array([0, 0, 12, 14]), np.array([5, 5]))
    schedule = to_schedule(model, assignment)
    assert [(each.setup, each.start, each.end) for each in schedule.operations] == [
        (0, 0, 1.2),
        (0, 1.2, 1.2),
        (0.2, 1.4, 1.5),
    ]
    assert (schedule.operations[0].label, schedule.operations[0].end_at) == ("eco", "2027-03-01T07:12:00")
    assert [(batch.orders, batch.time) for batch in schedule.batches] == [(["a", "b"], 1.5)]
    assert Checker(instance).evaluate(schedule).violations == []
    assert to_schedule(model, to_assignment(model, schedule)) == schedule


def test_a_schedule_of_another_instance_is_a_hint():
    model = model_of(order("a", step("m", 1), step("m", 1)), order("b", step("n", 1)))
    rows = [row("a/2", "m", 0, 1), row("a", "m", 1, 2), row("b", "m", 2, 3), row("gone", "m", 3, 4)]
    hint = to_assignment(model, Schedule.model_validate({"operations": rows}))
    assert hint.mode.tolist() == [0, 0, NONE]
    assert [index for index in hint.sequence.tolist() if index != 2] == [0, 1]

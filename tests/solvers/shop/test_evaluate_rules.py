"""Each case has a valid schedule, and one change to it that breaks just one rule."""

import random

import pytest

from tests.support.shops import checked, order, row, shop, step

A, B = order("a", step("m", 2)), order("b", step("m", 1))
ROUTE = order("a", step("m", 2), step("n", 1))
SETUPS = [{"id": "m", "setups": {"initial": 1, "default": 2}}, {"id": "n", "setups": {"initial": 1}}]
PAUSE = [{"id": "m", "breaks": [[2, 4]]}]
SPEEDS = [{"id": "m", "speed": {"base": 10, "max": 20, "step": 5, "noise_base": 80, "noise_max": 100}}]
CREW = [{"id": "v", "group": "crew"}, {"id": "w", "group": "crew"}]
MANNED = [order("a", step("m", 2, worker="crew")), order("b", step("n", 1, worker="crew"))]
FLOW = [order(name, step("m", 1), step("n", 1)) for name in "ab"]
FIRST_STAGE = [row("a", "m", 0, 1), row("b", "m", 1, 2)]
SKIPPING = order("a", step("m", 2, skips=["2"]), step("m", 5), step("n", 1))

CASES = [
    ("missing_operation", shop(A, B), [row("a", "m", 0, 2), row("b", "m", 2, 3)], None),
    ("unknown_option", shop(A), [row("a", "m", 0, 2)], {"option": -1}),
    ("wrong_machine", shop(A), [row("a", "m", 0, 2)], {"machine": "n"}),
    ("wrong_worker", shop(A, workers=CREW), [row("a", "m", 0, 2)], {"worker": "v"}),
    ("wrong_worker", shop(MANNED[0], workers=CREW), [row("a", "m", 0, 2, worker="v")], {"worker": None}),
    ("wrong_worker", shop(MANNED[0], workers=CREW), [row("a", "m", 0, 2, worker="v")], {"worker": "crew"}),
    ("wrong_duration", shop(A), [row("a", "m", 0, 2)], {"end": 3}),
    ("off_grid", shop(A), [row("a", "m", 0, 2)], {"start": 0.5, "end": 2.5}),
    ("out_of_range", shop(A), [row("a", "m", 0, 2)], {"start": -1, "end": 1}),
    ("not_ready", shop(ROUTE), [row("a", "m", 0, 2), row("a/2", "n", 2, 3)], {"start": 1, "end": 2}),
    ("not_ready", shop({**A, "release": 1}), [row("a", "m", 1, 3)], {"start": 0, "end": 2}),
    ("not_ready", shop(SKIPPING), [row("a", "m", 0, 2), row("a/3", "n", 2, 3)], {"start": 1, "end": 2}),
    ("before_now", shop(A, now=1), [row("a", "m", 1, 3)], {"start": 0, "end": 2}),
    ("machine_overlap", shop(A, B), [row("a", "m", 0, 2), row("b", "m", 2, 3)], {"start": 1, "end": 2}),
    (
        "machine_overlap",
        shop(A, order("b", step("m", 0))),
        [row("a", "m", 0, 2), row("b", "m", 0, 0)],
        {"start": 1, "end": 1},
    ),
    (
        "wrong_setup",
        shop(A, B, machines=SETUPS),
        [row("a", "m", 1, 3, setup=1), row("b", "m", 5, 6, setup=2)],
        {"setup": 1},
    ),
    ("setup_before_zero", shop(A, machines=SETUPS), [row("a", "m", 1, 3, setup=1)], {"start": 0, "end": 2}),
    (
        "setup_not_ready",
        shop(ROUTE, machines=SETUPS, rules={"setup_needs_order": True}),
        [row("a", "m", 1, 3, setup=1), row("a/2", "n", 4, 5, setup=1)],
        {"start": 3, "end": 4},
    ),
    (
        "worker_overlap",
        shop(*MANNED, machines=SETUPS, workers=CREW),
        [row("a", "m", 1, 3, setup=1, worker="v"), row("b", "n", 3, 4, setup=1, worker="w")],
        {"worker": "v"},
    ),
    (
        "workers_stay",
        shop(*MANNED, workers=CREW, rules={"workers_stay": True}),
        [row("a", "m", 0, 2, worker="v"), row("b", "n", 2, 3, worker="w")],
        {"worker": "v"},
    ),
    ("in_break", shop(A, machines=PAUSE), [row("a", "m", 0, 2)], {"start": 1, "end": 3}),
    ("in_break", shop(order("a", step("m", 0)), machines=PAUSE), [row("a", "m", 2, 2)], {"start": 3, "end": 3}),
    (
        "in_break",
        shop(order("a", step("m", 2, pausable=True)), machines=PAUSE),
        [row("a", "m", 1, 5)],
        {"start": 2, "end": 6},
    ),
    (
        "wrong_duration",
        shop(order("a", step("m", 2, pausable=True)), machines=PAUSE),
        [row("a", "m", 0, 2)],
        {"end": 4},
    ),
    ("wrong_speed", shop(order("a", step("m", 4)), machines=SPEEDS), [row("a", "m", 0, 3, speed=15)], {"speed": 14}),
    (
        "too_loud",
        shop(A, machines=SPEEDS, rules={"noise_limit": 94}),
        [row("a", "m", 0, 2, speed=15)],
        {"speed": 20, "end": 1},
    ),
    ("deadline", shop({**A, "deadline": 2}), [row("a", "m", 0, 2)], {"start": 1, "end": 3}),
    ("horizon", shop(A, horizon=2), [row("a", "m", 0, 2)], {"start": 1, "end": 3}),
    ("pin", shop(order("a", step("m", 2, pin={"start": 1})), now=5), [row("a", "m", 1, 3)], {"start": 5, "end": 7}),
    (
        "pin",
        shop(order("a", step("m", 2, worker="crew", pin={"worker": "v"})), workers=CREW),
        [row("a", "m", 0, 2, worker="v")],
        {"worker": "w"},
    ),
    (
        "fifo",
        shop(*FLOW, rules={"sequence": "fifo"}),
        [*FIRST_STAGE, row("b/2", "n", 2, 3), row("a/2", "n", 1, 2)],
        {"start": 3, "end": 4},
    ),
    (
        "permutation",
        shop(*FLOW, rules={"sequence": "permutation"}),
        [*FIRST_STAGE, row("b/2", "n", 2, 3), row("a/2", "n", 1, 2)],
        {"start": 3, "end": 4},
    ),
    (
        "permutation",
        shop(order("a", step("m", 1), step("m", 1)), B, rules={"sequence": "permutation"}),
        [row("a", "m", 0, 1), row("a/2", "m", 2, 3), row("b", "m", 3, 4)],
        {"start": 1, "end": 2},
    ),
]


def codes(evaluation):
    return [violation.code for violation in evaluation.violations]


@pytest.mark.parametrize(("code", "instance", "rows", "change"), CASES, ids=[case[0] for case in CASES])
def test_one_change_breaks_one_rule(code, instance, rows, change):
    assert codes(checked(instance, *rows)) == []
    broken = checked(instance, *rows[:-1], *([rows[-1] | change] if change else []))
    assert (broken.valid, codes(broken)) == (False, [code])


@pytest.mark.parametrize(
    ("code", "extra"),
    [
        ("skipped_operation", row("a/2", "m", 2, 7)),
        ("repeated_operation", row("a", "m", 2, 4)),
        ("unknown_operation", row("z", "m", 2, 4)),
    ],
)
def test_a_row_too_many(code, extra):
    assert codes(checked(shop(SKIPPING), row("a", "m", 0, 2), row("a/3", "n", 7, 8), extra)) == [code]


def test_zero_length_operations_run_as_listed():
    machines = [{"id": "m", "setups": {"between": {"b": {"a": 1}}}}]
    instance = shop(order("a", step("m", 0)), order("b", step("m", 0)), machines=machines)
    assert checked(instance, row("a", "m", 1, 1), row("b", "m", 1, 1)).valid
    assert codes(checked(instance, row("b", "m", 1, 1), row("a", "m", 1, 1))) == ["wrong_setup"]
    chain = shop(order("a", step("m", 0), step("m", 0)))
    assert codes(checked(chain, row("a/2", "m", 0, 0), row("a", "m", 0, 0))) == ["listed_order"]


def test_permutation_is_about_pairs_of_orders():
    routes = {"a": "mn", "b": "no", "c": "om"}
    orders = [order(name, step(first, 1), step(second, 1)) for name, (first, second) in routes.items()]
    rows = [row(f"{name}/{k + 1}", route[k], k, k + 1) for name, route in routes.items() for k in (0, 1)]
    assert checked(
        shop(*orders, machines=[{"id": each} for each in "mno"], rules={"sequence": "permutation"}), *rows
    ).valid


@pytest.mark.parametrize(
    ("batches", "expected"),
    [
        ([("ab", 3)], []),
        ([("a", 2), ("b", 3)], []),
        ([("ab", 2)], ["wrong_batch_time"]),
        ([("a", 2)], ["missing_delivery"]),
        ([("ab", 3), ("b", 3)], ["repeated_delivery"]),
        ([("abz", 3)], ["wrong_batch"]),
        ([("ab", 3), ("", 3)], ["wrong_batch"]),
    ],
)
def test_batches(batches, expected):
    instance = shop({**A, "customer": "c"}, {**B, "customer": "c"}, customers=[{"id": "c"}])
    listed = [{"customer": "c", "orders": list(orders), "time": time} for orders, time in batches]
    assert codes(checked(instance, row("a", "m", 0, 2), row("b", "m", 2, 3), batches=listed)) == expected


def test_garbage_gets_a_verdict():
    rng = random.Random(0)
    numbers = [0, 1, 2, 3, 4, -1, 0.5, 1e15, 1e308, -1e308, 5e-324]
    extras = {
        "start": "2027-01-01T00:00Z",
        "tariff": {"periods": [{"from": 0, "price": 2}, {"from": 1, "price": -1}], "repeat": 3},
    }
    for _, instance, rows, _ in CASES * 15:
        machines = [{**machine, "power": 2, "idle_power": 1} for machine in instance["machines"]]
        spoilt = [each | {rng.choice(["start", "end", "setup", "speed"]): rng.choice(numbers)} for each in rows]
        evaluation = checked(instance | extras | {"machines": machines}, *spoilt)
        assert evaluation.valid == (not evaluation.violations)
        assert evaluation.measures or not evaluation.valid

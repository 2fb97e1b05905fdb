"""The reasons that are given for no schedule."""

import pytest

from shopfront.solvers.solve import solve
from tests.support.exact import order, request, step


def reasons(asked):
    result = solve(asked)
    assert result.outcome == "infeasible"
    return [
        (reason.code, reason.order or reason.limit or reason.resource or reason.buffer or reason.machine)
        for reason in result.reasons
    ]


def test_only_the_deadlines_in_conflict_are_named():
    innocent = [order(f"c{number}", step(1, "n"), deadline=30) for number in range(12)]
    orders = [*innocent[:5], order("a", step(4), deadline=5), *innocent[5:], order("b", step(3), deadline=6)]
    assert reasons(request(orders, ["makespan"], limits={"makespan": 99})) == [("deadline", "a"), ("deadline", "b")]


def test_a_pin_and_a_limit_are_named():
    orders = [order("a", step(2, pin={"start": 1})), order("b", step(2)), order("c", step(1, "n", pin={"start": 0}))]
    assert reasons(request(orders, ["makespan"], limits={"makespan": 4})) == [("pin", "a"), ("limit", "makespan")]


def test_pins_in_the_past_are_not_offered():
    begun = [order("done", step(2, pin={"start": 0})), order("begun", step(4, pin={"start": 2}))]
    under_way = order("under way", step(9, "n", running={"machine": "n", "remaining": 2}))
    others = [order("before it", step(2, "n", pin={"start": 0})), under_way]
    ahead = [order("locked", step(2, pin={"start": 7})), order("a", step(2), deadline=9)]
    result = solve(request([*begun, *others, *ahead], ["makespan"], now=3))
    assert [(each.code, each.order, each.earliest) for each in result.reasons] == [
        ("pin", "locked", None),
        ("deadline", "a", 11),
    ]


def test_pins_in_the_past_are_named_where_they_contradict_each_other():
    orders = [order(name, step(2, pin={"start": start})) for name, start in (("a", 0), ("b", 1), ("c", 3))]
    assert reasons(request(orders, ["makespan"], now=5)) == [("pin", "a"), ("pin", "b")]


def test_a_rule_is_named_where_it_is_the_cause():
    orders = [order(machine, {"options": [{"machine": machine, "duration": 1, "worker": "w"}]}) for machine in "mn"]
    rules = {"workers_stay": True, "sequence": "fifo"}
    result = solve(request(orders, ["makespan"], workers=[{"id": "w"}], rules=rules))
    assert [reason.detail for reason in result.reasons] == ["Each worker must stay at one machine."]


@pytest.mark.parametrize("algorithm", ["epsilon", "auto"])
def test_a_conflict_is_found_in_a_shop_too_large_to_model(algorithm):
    machines = [{"id": "m", "setups": {"default": 1}}]
    others = [order(f"o{number}", step(2), deadline=None if number % 40 else 5000) for number in range(400)]
    orders = [*others, order("a", step(4), deadline=5), order("b", step(3), deadline=6)]
    asked = request(orders, ["makespan"], machines).model_copy(update={"algorithm": algorithm})
    assert reasons(asked) == [("deadline", "a"), ("deadline", "b")]


def test_a_limit_under_the_load_is_refuted_at_any_size():
    orders = [order(f"o{number}", step(2)) for number in range(400)]
    machines = [{"id": "m", "setups": {"default": 1}}]
    assert reasons(request(orders, ["setup_time"], machines, {"makespan": 799})) == [("limit", "makespan")]


DIE = [{"resource": "die"}]
KILN = {"id": "m", "power": 1, "idle_power": 9, "switch_off": {"gap": 4, "warm_up": 1, "power": 8}}
CONFLICTS = {
    ("min_wait", "a"): {"orders": [order("a", step(1), step(1, min_wait=5), deadline=6)]},
    ("max_wait", "a"): {"orders": [order("a", step(1, pin={"start": 0}), step(1, release=5, max_wait=2))]},
    ("after_orders", "a"): {"orders": [order("a", step(2), after_orders=["b"], deadline=3), order("b", step(2, "n"))]},
    ("running", "b"): {
        "orders": [order("a", step(2), deadline=3), order("b", step(9, running={"machine": "m", "remaining": 2}))]
    },
    ("resource", "die"): {
        "orders": [order(name, step(2, name, needs=DIE), deadline=3) for name in "mn"],
        "resources": [{"id": "die", "capacity": 1}, {"id": "spare", "capacity": 1}],
    },
    ("capacity", "m"): {
        "orders": [order(name, step(2, size=3), family="steel", deadline=3) for name in "ab"],
        "machines": [{"id": "m", "capacity": 5}],
    },
    ("buffer", "floor"): {
        "orders": [
            order(name, step(1, pin={"start": start}), step(1, "n", release=9)) for start, name in enumerate("ab")
        ],
        "machines": [{"id": "m", "buffer": "floor"}, {"id": "n"}],
        "buffers": [{"id": "floor", "places": 0}],
    },
    ("switch_off", "m"): {
        "orders": [order("a", step(1), deadline=1), order("b", step(1), release=9)],
        "machines": [KILN],
        "limits": {"energy": 9},
    },
}


@pytest.mark.parametrize("rule", CONFLICTS, ids=lambda rule: rule[0])
def test_a_rule_of_a_plant_is_named_where_it_is_a_cause(rule):
    found = reasons(request(objectives=["makespan"], **CONFLICTS[rule]))
    assert [each for each in found if each[0] not in ("deadline", "pin", "limit")] == [rule]


def test_an_order_of_a_product_is_named():
    products = [{"id": "pan", "operations": [step(1), step(1, id="trim", min_wait=5)]}]
    orders = [{"id": "a", "product": "pan"}, {"id": "b", "product": "pan", "deadline": 6}]
    result = solve(request(orders, ["makespan"], products=products))
    named = [(reason.code, reason.order, reason.operation) for reason in result.reasons]
    assert named == [("min_wait", "b", "trim"), ("deadline", "b", None)]


def dates(result):
    return [(reason.order, reason.earliest, reason.earliest_proved) for reason in result.reasons]


def test_each_deadline_is_told_the_date_that_resolves_the_conflict():
    orders = [order("a", step(4), deadline=4), order("b", step(3), deadline=6), order("c", step(2, pin={"start": 6}))]
    result = solve(request(orders, ["makespan"], start="2027-03-01T06:00:00"))
    assert dates(result) == [("a", 12, True), ("b", 11, True)]
    assert result.reasons[1].earliest_at == "2027-03-01T17:00:00"
    assert result.reasons[1].detail.endswith(
        "With all other demands kept, it could be by 11 (2027-03-01T17:00:00). No earlier date can be met."
    )


def test_a_date_says_so_where_another_conflict_remains():
    result = solve(request([order(name, step(4, name), deadline=3) for name in "mn"], ["makespan"]))
    assert dates(result) == [("n", 4, True)]
    assert "With only the other demands listed here kept" in result.reasons[0].detail


def test_a_shop_too_large_to_model_gets_a_date_but_no_proof_of_it():
    orders = [*(order(f"o{number}", step(2)) for number in range(400)), order("a", step(4), deadline=3)]
    result = solve(request(orders, ["makespan"], [{"id": "m", "setups": {"initial": 1, "default": 1}}]))
    assert dates(result) == [("a", 5, False)]
    assert result.reasons[0].detail.endswith("put off, it could be by 5. An earlier date is not ruled out.")


def test_a_limit_outside_the_conflict_does_not_hide_the_other_deadlines():
    orders = [order("a", step(4), deadline=3), order("b", step(2), deadline=3)]
    orders += [order(f"o{number}", step(2)) for number in range(400)]
    machines = [{"id": "m", "setups": {"initial": 1, "default": 1}}]

    assert dates(solve(request(orders, ["makespan"], machines, limits={"makespan": 5000}))) == [("a", 8, False)]

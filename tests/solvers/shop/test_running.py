"""Work that is under way is a fact: it goes on from `now`, and never leaves a shop without a schedule."""

import itertools
import random

import pytest

from shopfront.solvers.shop.compile import compile_shop
from shopfront.solvers.shop.evaluate import Checker
from shopfront.solvers.shop.schedule import Schedule
from shopfront.solvers.validation import parse_instance, parse_request, request_warnings
from tests.support.shops import checked, order, row, shop, step
from tests.support.timings import Timings

BLOCKING = {"machines": [{"id": name, "buffer": "floor"} for name in "mn"], "buffers": [{"id": "floor", "places": 0}]}


def running(machine, remaining, duration=9, **fields):
    fact = {"machine": machine, "remaining": remaining} | fields.pop("fact", {})
    return step(machine, duration, running=fact, **fields)


def compiled(instance):
    return compile_shop(parse_instance(instance))


def starts(instance):
    return [each.pinned_start for each in compiled(instance).operations if each.running]


def codes(instance, *rows):
    return {violation.code for violation in checked(instance, *rows).violations}


def test_it_goes_on_at_the_first_working_tick_with_no_setup_and_waits_for_nothing():
    mill = {"id": "m", "breaks": [[1, 3], [4, 5]], "setups": {"initial": 2, "default": 1}}
    late = order("a", step("n", 9), running("m", 1.5, min_wait=4, noise=200), release=20, after_orders=["b"])
    rules = {"noise_limit": 90}
    instance = shop(late, order("b", step("m", 1)), machines=[mill, {"id": "n"}], now=1.5, time_step=1, rules=rules)
    operation = compiled(instance).operations[1]
    assert (operation.after, operation.after_orders, operation.release, operation.min_lag) == ((), (), 0, 0)
    assert (operation.pinned_start, operation.pausable, [mode.duration for mode in operation.modes]) == (3, True, [2])
    others = row("a", "n", 20, 29), row("b", "m", 9, 10, setup=1)
    assert codes(instance, row("a/2", "m", 3, 6), *others) == set()
    assert codes(instance, row("a/2", "m", 5, 7), *others) == {"running"}


def test_those_on_one_machine_or_with_one_worker_take_turns_after_pinned_work_that_has_begun():
    instance = shop(
        order("a", running("m", 2)),
        order("b", running("m", 1, worker="w")),
        order("c", running("n", 1, worker="w")),
        order("pinned", step("m", 3, pin={"start": 0})),
        workers=[{"id": "w"}],
        now=1,
    )
    assert starts(instance) == [3, 5, 6]
    assert "wait their turn" in request_warnings(parse_request({"instance": instance}))[0]


def test_a_group_gives_each_its_own_worker():
    crew = [{"id": name, "group": "crew"} for name in "vw"]
    first, second = running("m", 2, worker="crew"), running("n", 2, worker="crew", fact={"worker": "v"})
    assert starts(shop(order("a", first), order("b", second), workers=crew)) == [0, 0]


def test_those_in_an_oven_are_one_load_that_takes_nothing_more():
    oven = [{"id": "m", "capacity": 9}]
    instance = shop(
        order("a", running("m", 1), quantity=8),
        order("b", running("m", 3), quantity=8),
        order("c", step("m", 3), family="a"),
        machines=oven,
    )
    load = row("a", "m", 0, 3), row("b", "m", 0, 3)
    assert codes(instance, *load, row("c", "m", 3, 6)) == set()
    assert codes(instance, *load, row("c", "m", 0, 3)) == {"running"}
    model = compiled(instance)
    assert sum(each.size for each in model.operations if each.running) == model.machines[0].capacity


def test_a_resource_has_room_for_them_and_no_more():
    needs = [{"resource": "tool"}]
    orders = [order(name, running("rack", length, needs=needs)) for name, length in (("a", 1), ("b", 2))]
    rack, tool = [{"id": "rack", "unlimited": True}], [{"id": "tool", "capacity": 1}]
    instance = shop(*orders, order("c", step("rack", 1, needs=needs)), machines=rack, resources=tool)
    assert compiled(instance).resources[0].capacity == ((0, 2), (1, 1))
    facts = row("a", "rack", 0, 1), row("b", "rack", 0, 2)
    assert [codes(instance, *facts, row("c", "rack", start, start + 1)) for start in (1, 2)] == [
        {"resource_overload"},
        set(),
    ]


@pytest.mark.parametrize(
    ("next_machine", "kept"), [({}, 0), ({"breaks": [[1, 5]]}, None), ({"setups": {"initial": 3}}, None)]
)
def test_a_greatest_wait_after_it_holds_where_it_can(next_machine, kept):
    machines = [{"id": "m"}, {"id": "n", **next_machine}]
    instance = shop(order("a", running("m", 2), step("n", 1, max_wait=0)), machines=machines)
    assert compiled(instance).operations[1].max_lag == kept
    late = row("a/2", "n", 8, 9, setup=3 * ("setups" in next_machine))
    assert codes(instance, row("a", "m", 0, 2), late) == (set() if kept is None else {"waits_too_long"})
    assert len(request_warnings(parse_request({"instance": instance}))) == (kept is None)


def _quenched(name, family="steel", **fields):
    return order(name, step("n", 1, **fields), step("m", 1, max_wait=0, **fields), family=family)


def _with_changeover(*orders, setup_needs_order=True):
    machines = [{"id": "m", "setups": {"default": 1}}, {"id": "n"}]
    plant = {"workers": [{"id": "w"}], "resources": [{"id": "tool", "capacity": 1}]}
    return shop(*orders, machines=machines, rules={"setup_needs_order": setup_needs_order}, **plant)


def _set_aside(instance):
    model = compiled(instance)
    waits = [each.get("max_wait") for listed in instance["orders"] for each in listed["operations"]]
    pairs = zip(model.operations, waits, strict=True)
    return [model.orders[each.order].id for each, wait in pairs if wait is not None and each.max_lag is None]


BRASS = order("a", running("m", 1), family="brass")


@pytest.mark.parametrize(
    "instance",
    [
        _with_changeover(BRASS, _quenched("b")),
        _with_changeover(BRASS, _quenched("b"), _quenched("c")),
        _with_changeover(BRASS, _quenched("b", worker="w"), setup_needs_order=False),
        _with_changeover(BRASS, _quenched("b", needs=[{"resource": "tool"}]), setup_needs_order=False),
        _with_changeover(order("a", running("n", 1), step("m", 1, max_wait=0)), _quenched("b")),
    ],
    ids=["setup needs order", "two of a family", "one worker", "one tool", "after its successor"],
)
def test_a_later_wait_with_no_room_for_the_setup_from_its_family_is_set_aside(instance):
    assert _set_aside(instance) == ["b"]
    assert _has_schedule(instance)
    assert "`max_wait`" in request_warnings(parse_request({"instance": instance}))[0]


@pytest.mark.parametrize(
    "instance",
    [
        _with_changeover(BRASS, _quenched("b"), setup_needs_order=False),
        _with_changeover(BRASS, _quenched("b", family="brass")),
        _with_changeover(BRASS, _quenched("b"), order("c", step("m", 1), family="steel")),
    ],
    ids=["set up ahead", "the same family", "another order changes over"],
)
def test_a_later_wait_holds_where_there_is_a_way(instance):
    assert _set_aside(instance) == []
    assert _has_schedule(instance)


def test_a_wait_that_never_had_room_for_its_setup_stays_a_demand():
    instance = _with_changeover(BRASS, _quenched("b"))
    instance["machines"][0]["setups"]["initial"] = 1
    assert _set_aside(instance) == []


def test_it_blocks_its_machine_unless_orders_under_way_would_block_each_other():
    line = shop(order("a", running("m", 1), step("n", 1)), order("b", running("n", 3), step("n", 1)), **BLOCKING)
    crossed = shop(order("a", running("m", 1), step("n", 1)), order("b", running("n", 3), step("m", 1)), **BLOCKING)
    assert [sum(each.takes_no_place for each in compiled(one).operations) for one in (line, crossed)] == [0, 1]


def _under_way(rng):
    """Two orders on two machines with every rule that facts could break, and no date to meet."""
    machines = [
        {"id": name, "setups": {"default": rng.choice([0, 0, 1])}, "breaks": [[3, 4]] * (rng.random() < 0.3)}
        | ({"buffer": "floor"} if rng.random() < 0.5 else {})
        for name in "mn"
    ]

    def operation():
        fields = {"max_wait": rng.randint(0, 1)} if rng.random() < 0.5 else {}
        needs = [{"resource": "tool"}] * (rng.random() < 0.3)
        return step(rng.choice("mn"), 1, needs=needs, **fields, **({"worker": "w"} if rng.random() < 0.2 else {}))

    rules = {"sequence": rng.choice(["free", "fifo", "permutation"]), "setup_needs_order": rng.random() < 0.2}
    orders = [order(name, *(operation() for _ in range(size))) for name, size in (("a", 2), ("b", rng.randint(2, 3)))]
    plant = {"workers": [{"id": "w"}], "resources": [{"id": "tool", "capacity": 1}], "buffers": BLOCKING["buffers"]}
    instance = shop(*orders, machines=machines, rules=rules, **plant)
    for each in instance["orders"]:
        each["operations"][0]["running"] = {"machine": rng.choice("mn"), "remaining": rng.randint(0, 2)}
    return instance


def _has_schedule(instance):
    checker = Checker(parse_instance(instance))
    timings = Timings(instance, checker.facts)
    rows = itertools.chain.from_iterable(map(timings.within, (6, 9, 13)))
    return any(checker.evaluate(Schedule(operations=each)).valid for each in rows)


@pytest.mark.parametrize("seed", [*range(40), 188, 220])
def test_facts_never_leave_a_shop_without_a_schedule(seed):
    instance = _under_way(random.Random(seed))
    assert _has_schedule(instance)

from contextlib import nullcontext

import pytest

from shopfront.solvers.basics.faults import InvalidInputError
from shopfront.solvers.validation import SizeLimits, parse_instance, parse_request, request_warnings
from tests.support.shops import faults, order, places, shop, step

A = order("a", step("m", 1))
STEP = "/orders/0/operations/0"
BERLIN = {"start": "2027-03-01T06:00", "time_zone": "Europe/Berlin"}
DAYS = [{"id": "days", "shifts": [{"days": ["mon", "tue"], "from": "06:00", "to": "14:00"}]}]
LOUD = {"base": 1, "max": 2, "step": 1, "noise_base": 100, "noise_max": 110}


def on(duration=1, **fields):
    """A shop whose one machine has these fields."""
    return shop(order("a", step("m", duration)), machines=[{"id": "m", **fields}])


def doing(*operations, **fields):
    return shop(order("a", *operations), **fields)


def tariff(*starts, **fields):
    return shop(A, tariff={"periods": [{"from": start, "price": 1} for start in starts], **fields})


FAULTS = [
    ("unknown_machine", f"{STEP}/options/0/machine", doing(step("x", 1))),
    ("unknown_machine", f"{STEP}/pin/machine", doing(step("m", 1, pin={"machine": "x"}))),
    ("unknown_worker", f"{STEP}/options/0/worker", doing(step("m", 1, worker="w"))),
    ("unknown_customer", "/orders/0/customer", shop({**A, "customer": "c"})),
    ("unknown_calendar", "/machines/0/calendar", on(calendar="c") | BERLIN),
    ("unknown_operation", f"{STEP}/after/0", doing(step("m", 1, after=["x"]))),
    ("unknown_operation", f"{STEP}/options/0/skips/0", doing(step("m", 1, skips=["x"]))),
    ("unknown_time_zone", "/time_zone", shop(A, time_zone="Berlin")),
    ("unknown_value", "/kind", shop(A) | {"kind": "factory"}),
    ("missing_field", "/kind", {"machines": [{"id": "m"}], "orders": [A]}),
    ("repeated_id", "/orders/1/id", shop({**A, "id": 7}, {**A, "id": "7"})),
    ("repeated_id", "/orders/0/operations/1/id", doing(step("m", 1, id="2"), step("m", 1))),
    ("ambiguous_name", "/machines/1/group", shop(A, machines=[{"id": "m"}, {"id": "n", "group": "m"}])),
    ("empty", "/orders/0/operations", doing()),
    ("cycle", f"{STEP}/after", doing(step("m", 1, after=["2"]), step("m", 1))),
    ("cycle", f"{STEP}/after", doing(step("m", 1, after=["1"]))),
    (
        "cycle",
        "/orders/0/operations",
        doing(
            step("m", 1, after=["4"], skips=["2"]),
            step("m", 1, after=[]),
            step("m", 1, skips=["4"]),
            step("m", 1, after=[]),
        ),
    ),
    ("skips_earlier", "/orders/0/operations/1/options/0/skips/0", doing(step("m", 1), step("m", 1, skips=["1"]))),
    ("negative", f"{STEP}/options/0/duration", doing(step("m", -1))),
    ("negative", "/orders/0/due", shop({**A, "due": -1})),
    ("negative", "/machines/0/setups/initial/a~1b", on(setups={"initial": {"a/b": -1}})),
    ("not_finite", f"{STEP}/options/0/duration", doing(step("m", float("inf")))),
    ("wrong_type", f"{STEP}/options/0/duration", doing(step("m", True))),
    ("wrong_type", "/orders/0/due", shop({**A, "due": "12"})),
    ("wrong_type", f"{STEP}/pausable", doing(step("m", 1, pausable="no"))),
    ("wrong_type", "", [A]),
    ("invalid_text", "/orders/0/id", shop({**A, "id": "a\0"})),
    ("invalid_text", "/name", shop(A, name="\ud800")),
    ("invalid_timestamp", "/start", shop(A, start=20270301)),
    ("needs_start", "/orders/0/due", shop({**A, "due": "2027-03-01T12:00"})),
    ("needs_start", "/machines/0/calendar", on(calendar="days") | {"calendars": DAYS}),
    ("needs_time_zone", "/orders/0/due", shop({**A, "due": "2027-03-01T12:00Z"}, start="2027-03-01T06:00")),
    ("ambiguous_timestamp", "/orders/0/due", shop({**A, "due": "2027-10-31T02:30"}, **BERLIN)),
    ("ambiguous_timestamp", "/orders/0/due", shop({**A, "due": "2027-03-28T02:30"}, **BERLIN)),
    ("out_of_order", "/machines/0/breaks/0", on(breaks=[[2, 1]])),
    ("out_of_order", "/machines/0/speed/max", on(speed={"base": 2, "max": 1, "step": 1})),
    ("out_of_order", "/tariff/periods/2/from", tariff(0, 2, 2)),
    ("out_of_order", "/tariff/repeat", tariff(0, 2, repeat=2)),
    ("tariff_start", "/tariff/periods/0/from", tariff(1)),
    ("off_grid", f"{STEP}/pin/start", doing(step("m", 1, pin={"start": 0.5}), time_step=1)),
    ("impossible_pin", f"{STEP}/pin", doing(step("m", 1, pin={"machine": "n"}))),
    ("impossible_pin", STEP, doing(step("m", 1, skips=["2"]), step("m", 1, pin={"start": 1}))),
    ("too_loud", STEP, on(speed=LOUD) | {"rules": {"noise_limit": 94}}),
    ("no_gap", STEP, on(9, calendar="days") | BERLIN | {"calendars": DAYS}),
    ("too_large", "/machines/0/power", on(power=1e300)),
    ("too_large", "/time_step", doing(step("m", 1e9), time_step=0.001)),
    ("too_large", "/machines/0/speed/step", on(speed={"base": 1, "max": 2, "step": 1e-6})),
    ("too_large", "/machines/0/speed", on(speed={"base": 1, "max": 2, "step": 1, "power_exponent": 5000})),
    ("too_large", "/tariff/repeat", tariff(0, repeat=1e-8)),
    ("too_large", "/horizon", on(calendar="days") | BERLIN | {"calendars": DAYS, "horizon": 1e9}),
]


@pytest.mark.parametrize(("code", "pointer", "instance"), FAULTS, ids=[case[0] for case in FAULTS])
def test_a_fault_has_its_place_and_nothing_else_is_blamed(code, pointer, instance):
    found = faults(parse_instance, instance)
    assert places(found) == {(pointer, code)}
    assert found[0].model_dump_json()


def test_a_request_counts_by_its_expansion():
    machines = [{"id": f"m{k}", "group": "g", "speed": {"base": 1, "max": 10, "step": 1}} for k in range(10)]
    workers = [{"id": f"w{k}", "group": "crew"} for k in range(10)]
    instance = doing(step("g", 1, worker="crew"), step("m0", 1), machines=machines, workers=workers)
    parse_instance(instance, SizeLimits(operations=2, options=1110))
    for limits in (SizeLimits(options=1000), SizeLimits(operations=1)):
        assert places(faults(parse_instance, instance, limits)) == {("/orders", "too_large")}


@pytest.mark.parametrize(
    "instance",
    [
        shop({**A, "deadline": 0}),
        doing(step("m", 1, after=["2"]), step("m", 1, after=[], skips=["1"])),
        shop(A, machines=[{"id": "m", "group": "m"}]),
        doing(step("m", 9, pausable=True), machines=[{"id": "m", "calendar": "days"}], calendars=DAYS, **BERLIN),
        on(4, breaks=[[3, 4]]),
    ],
)
def test_unusual_shops_are_accepted_without_a_word(instance):
    assert request_warnings(parse_request({"instance": instance})) == []


@pytest.mark.parametrize(
    ("words", "instance"),
    [
        ("no order has: 'blue' on machine 'm'", on(setups={"between": {"a": {"blue": 1}}})),
        ("speed makes no difference", on(speed={"base": 1, "max": 2, "step": 1})),
        ("rounded up to the time step of 1 for operation '1' of order 'a'", on(0.5) | {"time_step": 1}),
        ("no gap between breaks", on(9, breaks=[[8, 24], [32, 48]])),
        ("misses its deadline", shop(order("a", step("m", 4), deadline=7), machines=[{"id": "m", "breaks": [[3, 4]]}])),
        ("has to be skipped", doing(step("m", 1, skips=["2"]), step("m", 1, noise=141), rules={"noise_limit": 200})),
        ("due before they are released", shop({**A, "release": 2, "due": 1})),
        ("states its noise", shop(A, rules={"noise_limit": 94})),
        ("daylight saving", on(calendar="days") | {"calendars": DAYS, "start": "2027-03-01T06:00+01:00"}),
    ],
)
def test_warnings(words, instance):
    [warning] = request_warnings(parse_request({"instance": instance}))
    assert words in warning


@pytest.mark.parametrize(("breaks", "fits"), [([[0, 5]], True), ([[0, 5], [7, 9]], True), ([[0, 6]], False)])
def test_pausable_work_of_no_length_may_start_at_the_horizon_whatever_breaks_follow(breaks, fits):
    instance = shop(order("a", step("m", 0, pausable=True)), machines=[{"id": "m", "breaks": breaks}], horizon=5)
    with nullcontext() if fits else pytest.raises(InvalidInputError, match="No gap"):
        parse_instance(instance)

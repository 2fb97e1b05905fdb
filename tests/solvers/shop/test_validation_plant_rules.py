import pytest

from shopfront.solvers.shop.measures import units
from shopfront.solvers.shop.validation.places import operations
from shopfront.solvers.validation import SizeLimits, parse_instance, parse_request, request_warnings
from tests.support.shops import faults, order, places, shop, step

A = order("a", step("m", 1))
STEP, OPTION = "/orders/0/operations/0", "/orders/0/operations/0/options/0"
TOOL = [{"id": "tool", "capacity": 2}]
OVEN, RACK = {"id": "m", "capacity": 4}, {"id": "m", "unlimited": True}
SPEED = {"base": 1, "max": 2, "step": 1}
BERLIN = {"start": "2027-03-01T06:00", "time_zone": "Europe/Berlin"}
DAYS = [{"id": "days", "shifts": [{"days": ["mon", "tue"], "from": "06:00", "to": "14:00"}]}]
FLOOR = [{"id": "floor", "places": 0}]


def doing(*operations, quantity=1, **fields):
    return shop(order("a", *operations, quantity=quantity), **fields)


def making(*operations, orders=1, quantity=1, **fields):
    made = [{"id": f"o{number}", "product": "p", "quantity": quantity} for number in range(orders)]
    return shop(*made, products=[{"id": "p", "operations": list(operations)}], **fields)


def on(machine, **fields):
    return shop(A, machines=[machine | fields], buffers=FLOOR)


def needs(units=1, during="all", resource="tool"):
    return [{"resource": resource, "units": units, "during": during}]


FAULTS = [
    ("unknown_product", "/orders/0/product", shop({"id": "a", "product": "p"})),
    ("missing_field", "/orders/0/operations", shop({"id": "a"})),
    ("one_of_two", "/orders/0/product", making(step("m", 1)) | {"orders": [A | {"product": "p"}]}),
    ("missing_field", f"{OPTION}/duration", doing({"options": [{"machine": "m"}]})),
    ("unknown_machine", "/products/0/operations/0/options/0/machine", making(step("x", 1), orders=3)),
    ("cycle", "/products/0/operations/0/after", making(step("m", 1, after=["1"]), orders=3)),
    ("needs_start", "/products/0/operations/0/release", making(step("m", 1, release="2027-03-01"))),
    ("repeated_id", "/resources/1/id", shop(A, resources=TOOL * 2)),
    ("unknown_resource", f"{OPTION}/needs/0/resource", doing(step("m", 1, needs=needs()))),
    ("unknown_buffer", "/machines/0/buffer", on({"id": "m"}, buffer="rack")),
    (
        "unknown_calendar",
        "/resources/0/shifts/0/calendar",
        shop(A, resources=[{"id": "r", "shifts": [{"calendar": "c"}]}], **BERLIN),
    ),
    (
        "needs_start",
        "/resources/0/shifts",
        shop(A, resources=[{"id": "r", "shifts": [{"calendar": "days"}]}], calendars=DAYS),
    ),
    (
        "out_of_order",
        "/resources/0/periods/0",
        shop(A, resources=[{"id": "r", "periods": [{"from": 2, "to": 1, "units": 1}]}]),
    ),
    ("unknown_order", "/orders/0/after_orders/0", shop(A | {"after_orders": ["b"]})),
    ("unknown_order", f"{STEP}/after_orders/0", doing(step("m", 1, after_orders=["b"]))),
    ("cycle", "/orders/0/after_orders", shop(A | {"after_orders": ["a"]})),
    (
        "cycle",
        f"{STEP}/after_orders",
        shop(order("a", step("m", 1, after_orders=["b"])), A | {"id": "b", "after_orders": ["a"]}),
    ),
    ("out_of_order", "/orders/0/operations/1/min_wait", doing(step("m", 1), step("m", 1, min_wait=2, max_wait=1))),
    ("out_of_order", "/machines/0/switch_off/warm_up", on({"id": "m"}, switch_off={"gap": 1, "warm_up": 2})),
    ("over_capacity", f"{OPTION}/needs", doing(step("m", 1, needs=needs(3)), resources=TOOL)),
    ("over_capacity", f"{OPTION}/needs", doing(step("m", 1, needs=needs(1.5) * 2), resources=TOOL)),
    ("over_capacity", f"{OPTION}/needs", doing(step("m", 1, setup=1, needs=needs(3, "setup")), resources=TOOL)),
    ("over_capacity", f"{STEP}/size", doing(step("m", 1, size=5), machines=[OVEN])),
    ("over_capacity", "/orders/0/quantity", making(step("m", 1), quantity=5, machines=[OVEN])),
    (
        "no_gap",
        STEP,
        doing(step("m", 3, needs=needs()), resources=[{"id": "tool", "periods": [{"from": 1, "to": 3, "units": 1}]}]),
    ),
    (
        "no_gap",
        "/products/0/operations/0",
        making(
            step("m", 0, unit_duration=1),
            quantity=9,
            machines=[{"id": "m", "calendar": "days"}],
            calendars=DAYS,
            **BERLIN,
        ),
    ),
    *[
        ("no_meaning", f"/machines/0/{field}", on(RACK, **{field: value}))
        for field, value in {
            "setups": {"default": 1},
            "set_up_for": "a",
            "speed": SPEED,
            "idle_power": 1,
            "capacity": 1,
            "buffer": "floor",
            "switch_off": {"gap": 1},
        }.items()
    ],
    ("no_meaning", f"{OPTION}/setup", doing(step("m", 1, setup=1), machines=[RACK])),
    ("no_meaning", "/machines/0/speed", on(OVEN, speed=SPEED)),
    ("no_meaning", "/machines/0/buffer", on(OVEN, buffer="floor")),
    ("no_meaning", "/machines/0/setups/pausable", on(OVEN, setups={"pausable": True})),
    *[
        (
            "no_meaning",
            f"{OPTION}/{field}",
            doing(step("m", 1, **{field: value}), machines=[OVEN], resources=TOOL, workers=[{"id": "w"}]),
        )
        for field, value in {"worker": "w", "needs": needs(), "power": 0, "setup": 1}.items()
    ],
    (
        "no_meaning",
        f"{STEP}/pausable",
        doing(step("all", 1, pausable=True), machines=[OVEN | {"group": "all"}, {"id": "n", "group": "all"}]),
    ),
    ("no_meaning", f"{OPTION}/duration", doing(step("m", 0), machines=[OVEN])),
    ("no_meaning", "/products/0/operations/0/running", making(step("m", 1, running={"machine": "m", "remaining": 1}))),
    ("unknown_machine", f"{STEP}/running/machine", doing(step("m", 1, running={"machine": "x", "remaining": 1}))),
    (
        "unknown_option",
        f"{STEP}/running/option",
        doing(step("m", 1, running={"machine": "m", "remaining": 1, "option": 1})),
    ),
    (
        "unknown_speed",
        f"{STEP}/running/speed",
        doing(step("m", 1, running={"machine": "m", "remaining": 1, "speed": 3})),
    ),
    ("missing_field", "/tariff/repeat", shop(A, tariff={"periods": [{"from": 0}], "wall_clock": True}, **BERLIN)),
    ("needs_start", "/tariff/wall_clock", shop(A, tariff={"periods": [{"from": 0}], "wall_clock": True, "repeat": 24})),
    ("too_large", "/orders/0/id", shop(A | {"id": "x" * 501}, name="x" * 5000)),
    ("too_large", "/time_step", doing(step("m", 0, unit_duration=1e9), quantity=1e9)),
    ("too_large", "/orders/0/operations/1/max_wait", doing(step("m", 1), step("m", 1, max_wait=1e12), time_step=0.001)),
    ("too_large", "/resources/0", doing(step("m", 1, needs=needs(0.12345678901234567)), resources=TOOL)),
]


@pytest.mark.parametrize(("code", "pointer", "instance"), FAULTS)
def test_a_fault_is_found_once_and_in_its_place(code, pointer, instance):
    assert [(each.pointer, each.code) for each in faults(parse_instance, instance)] == [(pointer, code)]


def test_a_circle_of_orders_is_told_in_their_ids():
    orders = [A | {"id": name, "after_orders": [part]} for name, part in ("ab", "bc", "ca")]
    [found] = faults(parse_instance, shop(*orders))
    assert "'a' after 'b' after 'c' after 'a'" in found.detail


@pytest.mark.parametrize("limits", [SizeLimits(operations=5), SizeLimits(options=7)])
def test_the_size_limits_count_products_once_expanded(limits):
    parse_instance(making(step("m", 1), step("n", 1), orders=2), limits)
    assert places(faults(parse_instance, making(step("m", 1), step("n", 1), orders=3), limits)) == {
        ("/orders", "too_large")
    }


@pytest.mark.parametrize(
    "instance",
    [
        doing(step("m", 1, needs=needs(3, "setup")), resources=TOOL),
        doing(step("m", 0, needs=needs(3)), resources=TOOL),
        making(
            step("m", 1, setup=1, needs=needs(3, "setup")), resources=TOOL, machines=[{"id": "m", "set_up_for": "p"}]
        ),
        doing(
            step("all", 1), quantity=5, machines=[OVEN | {"group": "all"}, {"id": "n", "group": "all", "capacity": 5}]
        ),
        doing(
            step("m", 3, needs=needs(1, "setup")),
            resources=[{"id": "tool", "periods": [{"from": 1, "to": 2, "units": 1}]}],
        ),
        doing(step("m", 1, size=9, running={"machine": "m", "remaining": 1}), machines=[OVEN]),
    ],
)
def test_a_shop_that_has_a_schedule_is_not_refused(instance):
    assert parse_instance(instance).orders


@pytest.mark.parametrize(("duration", "blames_horizon"), [(6, True), (9, False)])
def test_no_gap_says_when_the_horizon_is_the_cause(duration, blames_horizon):
    instance = doing(
        step("m", duration), machines=[{"id": "m", "calendar": "days"}], calendars=DAYS, horizon=5, **BERLIN
    )
    [found] = faults(parse_instance, instance)
    assert (found.code, "`horizon`" in found.detail, "`pausable`" in found.detail) == (
        "no_gap",
        blames_horizon,
        not blames_horizon,
    )


@pytest.mark.parametrize(
    ("instance", "words"),
    [
        (
            doing({"options": [*step("m", 1, needs=needs(3))["options"], *step("n", 1)["options"]]}, resources=TOOL),
            "more units",
        ),
        (shop(order("a", step("m", 1, min_wait=2), after_orders=["b"]), A | {"id": "b"}), "not from `after_orders`"),
        (making(step("m", 0, unit_duration=0.5), quantity=3, time_step=1), "rounded up"),
        (
            making(step("m", 1), machines=[{"id": "m", "set_up_for": "old", "setups": {"between": {"old": {"p": 1}}}}]),
            None,
        ),
    ],
)
def test_warnings(instance, words):
    found = request_warnings(parse_request({"instance": instance}))
    assert [words in warning for warning in found] == [True] * bool(words)


def test_money_is_in_the_currency():
    instance = shop(A, machines=[{"id": "m", "cost_rate": 1}])
    assert [units(parse_instance(instance | more))["production_cost"] for more in ({}, {"currency": "EUR"})] == [
        "",
        "EUR",
    ]


def test_a_place_unpacks_into_the_four_fields_of_the_release():
    products = [{"id": "pan", "operations": [step("m", 1)]}]
    instance = parse_instance(shop(order("a", step("m", 1)), {"id": "b", "product": "pan"}, products=products))
    found = list(operations(instance))
    assert [(index, position, of.id) for index, position, of, _ in found] == [(0, 0, "a"), (1, 0, "b")]
    assert [place.path[:2] for place in found] == [("orders", 0), ("products", 0)]

"""The check works out equal options once. What holds for one operation must not pass for another's."""

import pytest

from tests.support.shops import checked, order, row, shop, step

ROWS = [row("a", "m", 0, 2), row("b", "m", 2, 4), row("c", "m", 4, 6)]


def found(verdict):
    return [(each.code, *(name for name in "abc" if f"order '{name}'" in each.detail)) for each in verdict.violations]


@pytest.mark.parametrize("odd", "abc")
def test_a_pin_holds_for_its_own_operation(odd):
    machines = [{"id": name, "group": "any"} for name in "mn"]
    orders = [order(name, step("any", 2, pin={"machine": "n"} if name == odd else None)) for name in "abc"]

    assert found(checked(shop(*orders, machines=machines), *ROWS)) == [("pin", odd)]


@pytest.mark.parametrize("odd", "abc")
def test_a_product_takes_as_long_as_each_orders_quantity_says(odd):
    product = {"id": "p", "operations": [step("m", 0, unit_duration=1)]}
    orders = [{"id": name, "product": "p", "quantity": 3 if name == odd else 2} for name in "abc"]

    assert found(checked(shop(*orders, products=[product]), *ROWS)) == [("wrong_duration", odd)]


@pytest.mark.parametrize(
    ("code", "change"),
    [("too_loud", {}), ("wrong_machine", {"machine": "n"}), *(("unknown_option", {"option": n}) for n in (1, 10**30))],
)
def test_a_fault_that_rows_share_is_named_for_each(code, change):
    loud = [{"id": "m", "speed": {"base": 1, "max": 2, "step": 1, "noise_base": 80, "noise_max": 120}}, {"id": "n"}]
    instance = shop(*(order(name, step("m", 4)) for name in "abc"), machines=loud, rules={"noise_limit": 94})

    verdict = checked(instance, *(each | {"speed": 2} | change for each in ROWS))

    assert found(verdict) == [(code, name) for name in "abc"]

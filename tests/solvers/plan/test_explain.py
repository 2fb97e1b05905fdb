import pytest

from shopfront.solvers.plan.generator import generate_plan
from tests.support.plans import instance, solved

ON_TIME = {"backorder_limit": 0}


def shortfalls(instance, **fields):
    result = solved(instance, **fields)
    assert result.outcome == "infeasible"
    return [(reason.period or reason.limit, reason.code, reason.shortfall) for reason in result.reasons]


@pytest.mark.parametrize("algorithm", ["auto", "epsilon"])
@pytest.mark.parametrize(
    ("short", "expected"),
    [
        (instance(ON_TIME, machine={"hours": 18}), [("Feb", "machine", 4)]),
        (instance(machine={"hours": 18}), [("Mar", "machine", 6)]),
        (instance(ON_TIME, machine={"hours": 25}, warehouse=2), [("Feb", "machine", 3)]),
        (instance(ON_TIME, workforce={"hours": 5, "max": 3, "overtime_share": 0.2}), [("Feb", "labor", 4)]),
        (instance({"initial_inventory": 25, "space": 2}, warehouse=20), [("Jan", "warehouse", 10)]),
        (
            instance(ON_TIME, machine={"hours": 9}, workforce={"hours": 4, "max": 2}),
            [("Jan", "machine", 1), ("Jan", "labor", 2)],
        ),
        # Without maintenance, Jan makes 20 and Feb 10; with it, Jan makes 12 and Feb 20.
        (
            instance(ON_TIME, machine={"hours": 20}, maintenance={"hours": 8, "failure_loss": 0.5}),
            [("Feb", "machine", 8)],
        ),
    ],
)
def test_the_first_period_and_its_shortfall_are_named(short, expected, algorithm):
    assert shortfalls(short, algorithm=algorithm) == expected


def test_a_shortfall_that_only_whole_units_have_is_found():
    short = instance({"demand": [0, 0, 4], "machine_hours": 2}, machine={"hours": 3})
    assert shortfalls(short) == [("Mar", "machine", 1)]
    assert solved(short | {"whole_units": False}).points


def test_only_the_limits_in_conflict_are_named():
    tight = instance({"regular_cost": 1, "overtime_cost": 1}, machine={"hours": [25, 25, 40]})
    limits = {"cost": 1000, "dissatisfaction": 0, "inventory": 3}
    assert shortfalls(tight, limits=limits) == [
        ("dissatisfaction", "limit", pytest.approx(2 / 30)),
        ("inventory", "limit", 2),
    ]


def test_a_large_plan_is_explained_too():
    large = generate_plan(60, 10).model_dump(mode="json")
    large["machine"]["hours"][6] = 0
    ((period, resource, shortfall),) = shortfalls(large)
    assert (period, resource) == ("7", "machine")
    assert shortfall > 0

"""Annealing with a rolling horizon."""

import random

import numpy as np
import pytest

from shopfront.solvers.front.indicators import hypervolume_ratio
from shopfront.solvers.shop.search.construct.rule_tuning import RuleTuning
from shopfront.solvers.shop.search.rolling.annealer import RollingAnnealer, suits_rolling
from shopfront.solvers.shop.search.rolling.front_sweep import roll_front
from shopfront.solvers.shop.search.rolling.state import ACCEPTED
from shopfront.solvers.shop.search.thread import Budget
from shopfront.solvers.studies.generators import generate
from tests.support.shops import order, shop, step

RULES = ["setups", "needs_order", "pools", "workers", "breaks", "pauses", "lags", "deadlines", "customers", "now"]
MEASURES = ["makespan", "mean_flow_time", "tardiness", "total_workload", "energy", "production_cost"]


@pytest.fixture(autouse=True)
def audit(monkeypatch):
    """Every estimate that reaches the end of the sequence is compared with a full evaluation."""
    monkeypatch.setenv("SHOPFRONT_AUDIT_SEARCH", "1")


def ruled_shop(seed, rules, orders=16):
    draw = random.Random(seed)

    def breaks():
        starts = range(draw.randint(10, 30), 400, 40)
        return {"breaks": [[start, start + 8] for start in starts]} if {"breaks", "pauses"} & rules else {}

    def machines(group):
        alike = {"group": group, "power": draw.randint(1, 9), "cost_rate": draw.randint(1, 9), **breaks()}
        if {"setups", "needs_order"} & rules and not ("pools" in rules and group == "g0"):
            between = {"a": {"b": draw.randint(0, 9)}, "c": {"a": draw.randint(0, 9)}}
            setups = {"initial": 2, "default": 5, "between": between, "pausable": "pauses" in rules}
            alike |= {"setups": setups, "setup_power": 2}
        return [{"id": f"{group}-{number}", **alike} for number in range(3 if "pools" in rules else 1)]

    def operation(position):
        crew = {"worker": draw.choice(["crew", "crew", "master"])} if "workers" in rules else {}
        options = [{"machine": f"g{n}", "duration": draw.randint(0, 12), **crew} for n in draw.sample(range(4), 2)]
        wait = {"min_wait": draw.randint(0, 6)} if "lags" in rules and position else {}
        return {"options": options, "pausable": "pauses" in rules and draw.random() < 0.7, **wait}

    def job(number):
        fields = {"family": draw.choice("abc"), "release": draw.randint(0, 30), "due": draw.randint(30, 120)}
        fields |= {"deadline": draw.randint(120, 400)} if "deadlines" in rules else {}
        fields |= {"customer": draw.choice("xy")} if "customers" in rules and number else {}
        return order(f"o{number}", *map(operation, range(draw.randint(1, 4))), **fields)

    shift = breaks()
    workers = [{"id": f"w{n}", "group": "crew", **shift} for n in range(3)] + [{"id": "master", **breaks()}]
    return shop(
        *map(job, range(orders)),
        machines=[each for group in range(4) for each in machines(f"g{group}")],
        workers=workers if "workers" in rules else [],
        customers=[{"id": name, "delivery_cost": 15} for name in "xy" if "customers" in rules],
        rules={"setup_needs_order": "needs_order" in rules},
        **({"now": 7} if "now" in rules else {}),
    )


def started(thread):
    RuleTuning(thread).build()
    annealer = RollingAnnealer(thread)
    annealer.start_from(thread.best_for(thread.scale()))
    return annealer


def checked_front(thread):
    thread.flush()
    problem, (candidates, values) = thread.run.problem, thread.run.archive.snapshot()
    for candidate in candidates:
        verdict = problem.evaluate(problem.document(candidate.solution))
        assert verdict.violations == []
        assert candidate.values == pytest.approx(problem.goal.values(verdict.measures), abs=1e-7)
    return values


def test_an_estimate_that_reaches_the_end_is_exact_under_all_its_rules(thread_for):
    found = []
    for seed in range(60):
        draw = random.Random(seed)
        rules = set(draw.sample(RULES, seed % 7))
        objectives = draw.sample(MEASURES + ["setup_time"] * ("setups" in rules), 3)
        objectives += ["delivery_time", "delivery_cost"] * ("customers" in rules)
        thread = thread_for({"instance": ruled_shop(seed, rules), "objectives": objectives[-3:]})
        assert suits_rolling(thread)
        annealer = started(thread)
        for heat in (0.5, 0.1, 0.01):
            annealer.chunk(thread.scale(), heat, 500)
        found.append(len(checked_front(thread)))

    assert np.count_nonzero(found) >= 55


def test_the_audit_notices_a_wrong_estimate(thread_for):
    thread = thread_for({"instance": ruled_shop(0, set()), "objectives": ["energy", "makespan"]})
    annealer = started(thread)
    annealer.chunk(thread.scale(), 0.1, 0)
    annealer._chain.mode_prices["cost"] = -np.arange(len(thread.shop.modes))

    with pytest.raises(AssertionError, match="differs from a full evaluation"):
        annealer.chunk(thread.scale(), 0.1, 200)


def test_a_machine_is_priced_by_the_orders_that_wait_for_it(thread_for):
    orders = [order(f"o{n}", step("m", 10)) for n in range(48)] + [order("other", step("n", 10))]
    thread = thread_for({"instance": shop(*orders), "objectives": ["mean_flow_time"]})
    annealer = started(thread)

    annealer.chunk(np.array([49.0]), 0.0, 0)

    chain = annealer._chain
    waiting = [np.count_nonzero(chain.chromosome.sequence[first:] < 48) for first in (16, 32, 48)]
    assert chain.resource_prices[1:4] == pytest.approx(np.column_stack((waiting, [0, 0, 0])), abs=0.01)
    assert chain.ends[ACCEPTED].max() == 480


@pytest.mark.parametrize(
    "change",
    [
        {"objectives": ["earliness"]},
        {"objectives": ["late_orders"]},
        {"limits": {"setup_time": 50}},
        {"rules": {"sequence": "fifo"}},
        {"orders": [order("a", step("g0", 1, id="one"), step("g1", 1, id="two", after=[]), due=5)]},
        {"orders": [order("a", step("g0", 1, baseline={"machine": "g0-0", "start": 4}), due=5)]},
    ],
)
def test_it_stands_aside_for_what_it_cannot_price(thread_for, change):
    instance = ruled_shop(0, {"setups"}) | {key: change[key] for key in change.keys() & {"rules", "orders"}}
    goal = {"objectives": ["tardiness"]} | {key: change[key] for key in change.keys() & {"objectives", "limits"}}

    assert not suits_rolling(thread_for({"instance": instance, **goal}))


@pytest.mark.parametrize(
    "document",
    [
        generate("batch-delivery", orders=40),
        {"instance": ruled_shop(1, {"setups", "workers"}, 60), "objectives": ["tardiness", "energy"]},
        {"instance": ruled_shop(2, {"setups"}, 60), "objectives": ["tardiness", "energy", "setup_time"]},
    ],
)
def test_a_sweep_leaves_a_far_better_front_than_the_one_it_starts_from(thread_for, monkeypatch, document):
    monkeypatch.delenv("SHOPFRONT_AUDIT_SEARCH")
    thread = thread_for(document, 60_000)
    list(RuleTuning(thread).run(Budget(thread.run, 1.0, 20)))
    constructed, search = checked_front(thread), roll_front(thread)

    while not thread.run.stopped():
        next(search)

    swept = checked_front(thread)
    assert len(swept) >= 10
    assert hypervolume_ratio(constructed.tolist(), swept.tolist()) < 0.9

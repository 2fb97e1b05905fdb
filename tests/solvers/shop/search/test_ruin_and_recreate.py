import json
import os
import subprocess
import sys

import pytest

from shopfront import examples
from shopfront.solvers.front.archive import Candidate
from shopfront.solvers.shop.decoder.decoders import Inserter
from shopfront.solvers.shop.schedule import Schedule
from shopfront.solvers.shop.search.construct.repair import by_due_date
from shopfront.solvers.shop.search.lns.neighbourhood_search import NeighbourhoodSearch
from shopfront.solvers.solve import solve
from shopfront.solvers.studies.generators import generate
from shopfront.solvers.validation import parse_request
from tests.support.searches import problem_for
from tests.support.shops import order, row, shop, step


def places(schedule):
    return {f"{each.order}/{each.operation}": (each.machine, each.start) for each in schedule.operations}


def tidied(instance, objective, *rows):
    problem, schedule = problem_for({"instance": instance, "objectives": [objective]}), Schedule(operations=list(rows))
    verdict = problem.evaluate(schedule)
    assert verdict.violations == []
    candidate = problem.tidied(Candidate(problem.goal.values(verdict.measures), problem.solution(schedule)))
    return places(problem.document(candidate.solution))


def started(thread):
    inserter = Inserter(thread.tables, thread.stream)
    inserter.begin()
    inserter.complete(by_due_date(thread.shop))
    search = NeighbourhoodSearch(thread, inserter)
    search.start_from(None)
    return inserter, search


@pytest.mark.parametrize("example", ["gearbox-works", "plant-week"])
def test_every_move_measures_as_a_full_evaluation_does_in_the_example_plants(thread_for, monkeypatch, example):
    monkeypatch.setenv("SHOPFRONT_AUDIT_SEARCH", "1")
    thread = thread_for(examples.load(example) | {"limits": {}})
    inserter, search = started(thread)
    first = inserter.timetable.values[1]

    for _ in range(5):
        search.chunk(thread.scale() * [0.1, 1], 0.05, 100)

    assert thread.known_values()[:, 1].min() < first


def test_the_audit_notices_a_wrong_measure(thread_for, monkeypatch):
    monkeypatch.setenv("SHOPFRONT_AUDIT_SEARCH", "1")
    thread = thread_for(examples.load("plant-week") | {"limits": {}})
    inserter, search = started(thread)
    inserter.timetable.placed["setup"][: len(thread.shop.operations)] += 1

    with pytest.raises(AssertionError, match="differs from a full one"):
        search.chunk(thread.scale(), 0.1, 1)


def test_a_limit_of_no_tardiness_is_met_where_due_date_order_misses_it():
    request = examples.load("plant-week") | {"objectives": ["energy_cost"], "limits": {"tardiness": 0}}
    assert problem_for(request).evaluate(problem_for(request).earliest_due_date_first()).measures["tardiness"] > 0

    result = solve(parse_request(request | {"max_evaluations": 10_000, "time_limit": 600}))

    assert result.points[0].measures["tardiness"] == 0


def test_tidying_removes_a_needless_wait_and_a_needless_setup():
    orders = [order(name, step("m", 2), family=family, due=99) for name, family in zip("abc", "xyx", strict=True)]
    instance = shop(*orders, machines=[{"id": "m", "setups": {"default": 1}}])
    rows = row("a", "m", 20, 22), row("b", "m", 30, 32, setup=1), row("c", "m", 40, 42, setup=1)

    starts = {name: start for name, (_, start) in tidied(instance, "tardiness", *rows).items()}

    assert abs(starts["a/1"] - starts["c/1"]) == 2
    assert max(starts.values()) <= 7


def test_tidying_keeps_a_wait_that_pays():
    tariff = {"periods": [{"from": 0, "price": 5}, {"from": 10, "price": 1}]}
    instance = shop(order("a", step("m", 2)), machines=[{"id": "m", "power": 1}], tariff=tariff)

    assert tidied(instance, "energy_cost", row("a", "m", 30, 32)) == {"a/1": ("m", 10)}


def test_tidying_postpones_work_that_would_lie_about():
    instance = shop(order("a", step("m", 2), step("n", 2, release=50)))

    assert tidied(instance, "makespan", row("a", "m", 0, 2), row("a/2", "n", 50, 52))["a/1"] == ("m", 46)


def test_tidying_goes_back_to_the_baseline_where_that_costs_nothing():
    machines = [{"id": name, "group": "any"} for name in "mn"]
    instance = shop(order("a", step("any", 2, baseline={"machine": "n", "start": 7}), due=20), machines=machines)

    assert tidied(instance, "tardiness", row("a", "m", 0, 2)) == {"a/1": ("n", 7)}


def test_tidying_does_not_depend_on_what_was_tidied_before():
    problem = problem_for(generate("noise", orders=30))
    schedule = problem.earliest_due_date_first()
    candidate = Candidate(problem.goal.values(problem.evaluate(schedule).measures), problem.solution(schedule))

    first, *later = (problem.document(problem.tidied(candidate).solution) for _ in range(6))

    assert first != schedule
    assert later == [first] * 5


def test_a_repair_moves_only_what_has_to_move_and_puts_new_work_into_a_gap():
    orders = order("a", step("m", 2), step("n", 2)), order("b", step("m", 2)), order("new", step("n", 1))
    problem = problem_for({"instance": shop(*orders, machines=[{"id": "m", "breaks": [[0, 3]]}, {"id": "n"}])})
    old = Schedule(operations=[row("a", "m", 0, 2), row("a/2", "n", 2, 4), row("b", "m", 4, 6)])

    assert places(problem.repaired(old)) == {"a/1": ("m", 6), "a/2": ("n", 8), "b/1": ("m", 4), "new/1": ("n", 0)}


def test_a_first_front_comes_before_anything_is_compiled(tmp_path):
    script = """if True:
        import json, os
        from shopfront import examples
        from shopfront.solvers.solve import solve
        from shopfront.solvers.validation import parse_request
        def report(front):
            print(json.dumps([len(front.points), len(front.points[0].schedule.operations)]), flush=True)
            os._exit(0)
        solve(parse_request(examples.load("gearbox-works")), report)
    """
    cold = os.environ | {"SHOPFRONT_CACHE_DIR": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}

    printed = subprocess.run([sys.executable, "-c", script], env=cold, capture_output=True, check=True).stdout

    assert json.loads(printed) == [1, len(problem_for(examples.load("gearbox-works")).model.operations)]
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []

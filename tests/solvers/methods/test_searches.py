"""The named methods from end to end. `solve` raises if a point fails the independent check."""

import json
import subprocess
import sys

import numpy as np
import pytest

from shopfront.solvers.solve import solve
from shopfront.solvers.studies.generators import generate
from shopfront.solvers.validation import parse_request
from tests.support.published import case, rows, solved, true_front

SEARCHES = ["nsga2", "spea2", "nrga", "motlbo", "annealing"]


@pytest.mark.parametrize("algorithm", ["nsga2", "spea2"])
def test_the_genetic_algorithms_find_the_spring_plants_whole_front(algorithm):
    result = solved(case("spring-plant-5"), algorithm, max_evaluations=200_000)
    assert rows(result) == true_front("spring-plant-5")
    assert (result.outcome, result.statistics.evaluations) == ("partial", 200_000)


@pytest.mark.parametrize(("algorithm", "name"), [("motlbo", "batch-delivery-4"), ("nrga", "noise")])
def test_the_key_methods_come_within_five_percent_of_both_extremes(algorithm, name):
    found = rows(solved(case(name), algorithm, max_evaluations=200_000))
    assert (np.min(found, axis=0) <= 1.05 * np.min(true_front(name), axis=0)).all()


def test_annealing_finds_the_three_extremes():
    found = rows(solved(case("two-stages"), "annealing", max_evaluations=200_000))
    assert np.min(found, axis=0).tolist() == np.min(true_front("two-stages"), axis=0).tolist()


@pytest.mark.parametrize("algorithm", SEARCHES)
@pytest.mark.parametrize("name", ["just-in-time", "wait-for-cheap-power", "peak-power", "all-pinned"])
def test_every_search_waits_where_that_pays_and_keeps_pins(algorithm, name):
    assert rows(solved(case(name), algorithm, max_evaluations=5000)) == true_front(name)


def test_a_seed_gives_the_same_schedules_in_another_process():
    shop = generate("noise", orders=6) | {"max_evaluations": 1500, "seed": 7, "time_limit": 300}
    requests = [shop | {"algorithm": algorithm} for algorithm in SEARCHES]
    here = [solve(parse_request(request)).model_dump_json(include={"points"}) for request in requests]
    script = """if True:
        import json, sys
        from shopfront.solvers.solve import solve
        from shopfront.solvers.validation import parse_request
        for request in json.load(sys.stdin):
            print(solve(parse_request(request)).model_dump_json(include={"points"}))"""
    there = subprocess.check_output([sys.executable, "-c", script], input=json.dumps(requests), text=True)
    assert there.splitlines() == here
    assert solved(shop, "nsga2", seed=8).model_dump_json(include={"points"}) != here[0]


@pytest.mark.parametrize("algorithm", SEARCHES)
@pytest.mark.parametrize("budget", [1, 2, 151, 777])
def test_the_budget_of_evaluations_is_met_exactly(algorithm, budget):
    result = solved(case("batch-delivery-4"), algorithm, max_evaluations=budget)
    assert result.statistics.evaluations == budget
    assert result.points


@pytest.mark.parametrize(("algorithm", "most"), [("nsga2", 44), ("spea2", 44), ("nrga", 44), ("motlbo", 77)])
def test_a_generation_count_ends_the_run(algorithm, most):
    result = solved(case("batch-delivery-4"), algorithm, parameters={"population": 11, "generations": 3})
    assert 11 < result.statistics.evaluations <= most


def test_a_population_that_never_changes_still_ends():
    result = solved(case("noise"), "nsga2", parameters={"crossover": 0, "mutation": 0}, max_evaluations=1000)
    assert result.statistics.evaluations == 1000


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_a_search_streams_its_front_and_keeps_it_when_cancelled(algorithm):
    streamed = []
    request = parse_request(generate("batch-delivery") | {"algorithm": algorithm, "time_limit": 3600})
    result = solve(request, streamed.append, lambda: bool(streamed))
    assert streamed[0].points
    assert result.points


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_a_tight_limit_is_kept(algorithm):
    result = solved(case("batch-delivery-4"), algorithm, limits={"energy": 1800}, max_evaluations=5000)
    assert 0 < max(point.values["energy"] for point in result.points) <= 1800


@pytest.mark.parametrize("algorithm", [*SEARCHES, "spt_fam"])
def test_finding_nothing_is_not_a_proof(algorithm):
    result = solved(case("impossible-deadline"), algorithm, max_evaluations=300)
    assert (result.outcome, result.points) == ("unknown", [])
    assert algorithm != "spt_fam" or "breaks a deadline" in result.warnings[0]


@pytest.mark.parametrize("algorithm", ["nsga2", "spea2"])
def test_the_genetic_algorithms_solve_plans_too(algorithm):
    assert len(solved(case("plan-maintenance"), algorithm, max_evaluations=2000).points) > 1

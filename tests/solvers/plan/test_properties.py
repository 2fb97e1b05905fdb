"""The MIP, the relaxation and the repair, held against the independent check and against brute force.

`PLAN_PROPERTY_SEEDS` sets how many random plans each test draws.
"""

import os

import numpy as np
import pytest

from shopfront.solvers.plan.problem import PlanProblem
from shopfront.solvers.solve import solve
from shopfront.solvers.validation import goal_of, parse_request
from tests.support.tiny_plans import brute_front, brute_measures, tiny_request

SEEDS = range(int(os.environ.get("PLAN_PROPERTY_SEEDS", "25")))


def values_of(result):
    return np.array(sorted(tuple(round(v, 9) for v in point.values.values()) for point in result.points))


@pytest.mark.parametrize("seed", SEEDS)
def test_whole_plans_have_the_front_of_brute_force(seed):
    data = tiny_request(seed)
    expected = brute_front(data)
    for algorithm in ("epsilon", "auto"):
        result = solve(parse_request({**data, "algorithm": algorithm}))
        assert result.outcome == ("complete" if expected else "infeasible")
        np.testing.assert_allclose(values_of(result), expected, atol=1e-8)
        if not expected:
            assert_explained(data["instance"], result.reasons)


def assert_explained(instance, reasons):
    assert reasons
    if brute_measures(instance):
        assert {reason.code for reason in reasons} == {"limit"}
        return
    first = next(count for count in range(1, instance["periods"] + 1) if not brute_measures(instance, count))
    assert {reason.period for reason in reasons} == {str(first)}
    assert all(reason.shortfall > 0 for reason in reasons)


@pytest.mark.parametrize("seed", SEEDS)
def test_fractions_do_at_least_as_well_as_whole_units(seed):
    data = tiny_request(seed)
    expected = brute_front(data)
    data["instance"]["whole_units"] = False
    result = solve(parse_request({**data, "algorithm": "epsilon", "max_evaluations": 12}))
    if expected:
        assert (values_of(result).min(axis=0) <= np.min(expected, axis=0) + 1e-8).all()
    assert result.outcome != "unknown"
    assert not any("bug" in warning for warning in result.warnings)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_relaxation_and_the_mip_agree_on_fractional_plans(seed):
    data = {**tiny_request(seed, whole=False), "max_evaluations": 40}
    data["objectives"] = data["objectives"][:1]
    exact, swept = (solve(parse_request({**data, "algorithm": name})) for name in ("epsilon", "auto"))
    assert exact.outcome in ("complete", "infeasible")
    np.testing.assert_allclose(values_of(swept), values_of(exact), rtol=2e-4, atol=1e-8)


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_repair_agrees_with_the_check(seed, whole):
    request = parse_request(tiny_request(seed, whole))
    problem, rng = PlanProblem(request.instance, goal_of(request)), np.random.default_rng(seed)
    encoding = problem.encoding()
    genomes = encoding.random(rng, 8)
    genomes[4:, :-3] = rng.integers(2, size=genomes[4:, :-3].shape)
    for _ in range(3):
        values, violations = encoding.evaluate(genomes)
        for genome, value, violation in zip(genomes, values, violations, strict=True):
            evaluation = problem.evaluate(problem.document(encoding.solution(genome)))
            limits = problem.goal.limits
            keeps_limits = all(each.criterion.value(evaluation.measures) <= each.at_most + 1e-9 for each in limits)
            assert (violation == 0) == (evaluation.valid and keeps_limits), evaluation.violations
            np.testing.assert_allclose(value, problem.goal.values(evaluation.measures), atol=1e-9)
        encoding.cross(rng, genomes, 0.9)
        encoding.mutate(rng, genomes, 1)


@pytest.mark.parametrize("seed", SEEDS)
def test_nsga2_finds_a_plan_where_there_is_one_and_never_beats_brute_force(seed):
    data = {**tiny_request(seed), "limits": {}}
    expected = np.array(brute_front(data))
    result = solve(parse_request({**data, "algorithm": "nsga2", "max_evaluations": 1500}))
    assert bool(result.points) == bool(len(expected))
    for point in values_of(result):
        assert (expected <= point + 1e-8).all(axis=1).any()

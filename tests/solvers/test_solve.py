"""What `solve` promises, whatever the method."""

import dataclasses

import numpy as np
import pytest

from shopfront.solvers import solve as solving
from shopfront.solvers.front.archive import Archive, Candidate
from shopfront.solvers.front.spread import spread_order
from shopfront.solvers.interfaces.problem import Run
from shopfront.solvers.shop.problem import ShopProblem
from shopfront.solvers.solve import solve
from shopfront.solvers.solving import publish
from shopfront.solvers.solving.publish import Publisher, SolverError
from shopfront.solvers.validation import goal_of, parse_request
from tests.support.requests import QUICK_FRONT, quick_request, slow_request


def values_of(result):
    return [tuple(point.values.values()) for point in result.points]


def run_with(points, document):
    request = parse_request(document)
    run = Run(request, ShopProblem(request.instance, goal_of(request)), 1)
    run.archive.extend(Candidate(tuple(each.values.values()), run.problem.solution(each.schedule)) for each in points)
    return run


@pytest.fixture(scope="module")
def quick_points():
    return solve(parse_request(quick_request(time_limit=300))).points


def test_a_proved_front_is_complete_with_exact_bounds():
    result = solve(parse_request(quick_request(time_limit=300)))

    assert (result.outcome, values_of(result)) == ("complete", QUICK_FRONT)
    assert result.bounds == {"makespan": 2, "energy": 6}
    assert all(point.proved for point in result.points)


def test_a_thinned_front_keeps_its_extremes_and_is_not_called_complete():
    result = solve(parse_request(quick_request(time_limit=300, max_points=2)))

    assert (result.outcome, values_of(result)) == ("partial", [QUICK_FRONT[0], QUICK_FRONT[-1]])
    assert "max_points" in result.warnings[0]


def test_the_same_seed_and_evaluations_give_the_same_front():
    def front(seed):
        return values_of(solve(parse_request(slow_request(300, max_evaluations=30_000, seed=seed, threads=2))))

    assert front(1) == front(1) != front(2)


def test_stopping_keeps_all_that_was_reported():
    reports = []

    result = solve(parse_request(slow_request(300, max_points=500)), reports.append, lambda: len(reports) >= 2)

    assert result.outcome == "partial"
    for reported in values_of(reports[-1]):
        assert (np.array(values_of(result)) <= reported).all(axis=1).any()


def test_a_solve_goes_on_from_a_stored_front(quick_points):
    stored = [point.schedule for point in quick_points]

    result = solve(parse_request(quick_request(max_evaluations=1)), start_from=stored)

    assert values_of(result) == QUICK_FRONT


def test_a_start_that_breaks_a_limit_is_left_out(quick_points):
    request = parse_request(quick_request(max_evaluations=500, limits={"makespan": 3}))

    assert values_of(solve(request, start_from=[point.schedule for point in quick_points])) == QUICK_FRONT[:2]


def test_a_point_with_wrong_values_raises(quick_points):
    run = run_with([], quick_request())
    run.archive.add(Candidate((1, 10), run.problem.solution(quick_points[0].schedule)))

    with pytest.raises(SolverError, match="measures"):
        Publisher(run).result(1, final=True)


def test_a_point_that_breaks_a_rule_raises(quick_points):
    run = run_with([], quick_request())
    solution = run.problem.solution(quick_points[0].schedule)
    run.archive.add(Candidate((1, 10), dataclasses.replace(solution, start=0 * solution.start)))

    with pytest.raises(SolverError, match="broke the rules"):
        Publisher(run).result(1, final=True)


def test_a_false_bound_raises(quick_points):
    run = run_with(quick_points, quick_request())
    run.proofs.raise_bound(0, 3)

    with pytest.raises(SolverError, match="bound"):
        Publisher(run).result(1, final=True)


def test_with_no_time_to_check_the_extremes_are_shown_and_nothing_is_called_complete(quick_points):
    run = run_with(quick_points, quick_request())
    run.proofs.complete = True

    result = Publisher(run).result(0, final=True)

    assert (result.outcome, values_of(result)) == ("partial", [QUICK_FRONT[0], QUICK_FRONT[-1]])
    assert "no time" in result.warnings[0]


@pytest.mark.parametrize(("complete", "shown"), [(False, 1), (True, 2)])
def test_slow_checks_pass_the_limit_only_for_a_first_point_or_a_proof(quick_points, monkeypatch, complete, shown):
    run = run_with(quick_points, quick_request())
    run.proofs.complete = complete
    monkeypatch.setattr(Publisher, "seconds_per_point", lambda _: 10**6)

    assert len(Publisher(run).result(0, final=True).points) == shown


def test_no_point_and_no_proof_is_unknown():
    assert Publisher(run_with([], quick_request())).result(1, final=True).outcome == "unknown"


def test_the_archive_treats_rounding_noise_as_equal():
    archive = Archive(2)

    kept = [archive.add(Candidate(values, None)) for values in [(0.1 + 0.2, 5), (0.3, 5), (0.3, 4), (1, 1), (1, 2)]]

    assert kept == [True, False, True, True, False]
    assert archive.snapshot()[1].tolist() == [[0.3, 4], [1, 1]]


def test_a_sample_of_a_front_is_even():
    shares = np.linspace(0, 1, 101)

    assert sorted(spread_order(np.column_stack((shares, 1 - shares)), 5)) == [0, 25, 50, 75, 100]


@pytest.mark.parametrize("is_slow", [False, True])
def test_bounds_and_todays_way_give_way_to_the_front_where_time_is_short(monkeypatch, is_slow):
    monkeypatch.setattr(publish, "SLOW_CHECK_SECONDS", 0 if is_slow else 1e9)
    monkeypatch.setattr(publish, "FEW_CHECKS", 1e12)

    result = solve(parse_request(slow_request(300, max_evaluations=200)))

    assert result.points
    assert (bool(result.bounds), result.today is not None) == (not is_slow, not is_slow)
    assert sum("no time to work out" in each for each in result.warnings) == 2 * is_slow


def test_a_point_that_is_checked_ahead_is_not_checked_again(quick_points, monkeypatch):
    run, checked = run_with(quick_points, quick_request()), []
    publisher, evaluate = Publisher(run), run.problem.evaluate
    monkeypatch.setattr(publisher, "can_spare", lambda _: False)
    monkeypatch.setattr(run.problem, "evaluate", lambda schedule: checked.append(schedule) or evaluate(schedule))

    for _ in range(len(QUICK_FRONT) + 1):
        publisher.check_ahead(10)

    assert len(checked) == len(QUICK_FRONT)
    assert values_of(publisher.result(0, final=True)) == QUICK_FRONT
    assert len(checked) == len(QUICK_FRONT)


def test_checking_beside_the_search_gives_the_same_front(monkeypatch):
    request = parse_request(slow_request(300, max_evaluations=30_000, max_points=500))
    usual = values_of(solve(request))
    monkeypatch.setattr(solving, "FEW_POINTS", 10**12)

    assert values_of(solve(request)) == usual

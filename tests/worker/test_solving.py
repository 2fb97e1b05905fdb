import threading

import pytest

from shopfront.solvers.solve import solve
from shopfront.solvers.validation import parse_request
from shopfront.store.documents import FORMAT, FrontPacker, NewJob, Work
from shopfront.worker.protocol import Solve
from shopfront.worker.solving import RESUMED, run, time_left
from tests.support.requests import QUICK_FRONT, quick_request, values_of


@pytest.fixture(scope="module")
def whole():
    return solve(parse_request(quick_request()), threads=1)


def dispatch_rule(start_from=(), stored=()):
    """By itself this algorithm finds one point, so any others were given to it."""
    new = NewJob.of(parse_request(quick_request(algorithm="spt_fam")), start_from=start_from)
    task = Solve("run", "job", Work(FORMAT, new.request, new.start_from, list(stored)), 1, 7 * bool(stored), 1000)
    return run(task, threading.Event(), lambda reply: None).front.summary


def test_a_second_attempt_goes_on_from_the_stored_front(whole):
    assert len(dispatch_rule().points) == 1
    result = dispatch_rule(stored=FrontPacker().pack(whole).solutions.values())
    assert values_of(result.model_dump()) == QUICK_FRONT
    assert RESUMED in result.warnings
    assert result.statistics.seconds >= 7 and result.statistics.evaluations >= 1000


def test_a_replan_starts_from_its_schedules(whole):
    result = dispatch_rule(start_from=[point.schedule for point in whole.points])
    assert values_of(result.model_dump()) == QUICK_FRONT
    assert RESUMED not in result.warnings


@pytest.mark.parametrize(("limit", "used", "left"), [(30, 10, 20), (30, 29, 3), (10, 50, 2), (1, 0.9, 1)])
def test_attempts_share_the_time_limit(limit, used, left):
    assert time_left(limit, used) == left

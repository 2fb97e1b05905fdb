"""The one way into the solvers, for the service and the command line alike."""

import importlib
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

from shopfront.solvers.basics.columns import columns_remembered
from shopfront.solvers.basics.cores import usable_cores
from shopfront.solvers.basics.memory import collector_paused
from shopfront.solvers.documents.request import Request
from shopfront.solvers.documents.result import Result
from shopfront.solvers.interfaces.kinds import kind_of
from shopfront.solvers.interfaces.problem import Run
from shopfront.solvers.solving.publish import Publisher
from shopfront.solvers.solving.warm_up import prepare
from shopfront.solvers.validation import goal_of, request_warnings

__all__ = ["prepare", "solve"]

POLL_SECONDS = 0.02
OVERTIME_SECONDS = 0.4  # of the one second that a solve may take past its limit, what goes to checking the front
PRESSED_OVERTIME_SECONDS = 0.75  # the same, where each check adds one of only a few points
MOST_CHECKING_SHARE = 0.08  # of the time limit
OUTLINE_POINTS, MOST_OUTLINE_SHARE = 30, 0.2  # a larger share, while it buys no more than the front's outline
FEW_POINTS, MOST_PRESSED_SHARE = 16, 0.6  # where that share buys fewer, checking goes on beside the search
PROGRESS_SHARE = 0.04  # of one thread
BOUNDS_SHARE = 0.25  # of the time that building the model took: about what lower bounds take


def solve(
    request: Request,
    on_progress: Callable[[Result], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    start_from: Iterable[Any] = (),
    threads: int | None = None,
) -> Result:
    """Solve a request that `parse_request` has passed.

    `on_progress` gets checked fronts as they improve. `start_from` holds schedules or plans to begin with; those that
    do not fit the request are only hints. `threads` is the share of the cores to use unless the request says.
    """
    prepare(request, on_progress)
    started = time.monotonic()
    with collector_paused(), columns_remembered():
        problem = kind_of(request.instance).problem(request.instance, goal_of(request))
        run = Run(request, problem, min(request.threads or threads or usable_cores(), usable_cores()), started)
        run.warnings += request_warnings(request)
    publisher = Publisher(run)
    wants_bounds = publisher.can_spare(BOUNDS_SHARE * (time.monotonic() - started))
    if not wants_bounds:  # checking then takes all the time that is left, so it gets a thread of its own
        run.threads = max(1, run.threads - 1)
    for document in start_from:
        publisher.adopt(document)
    with ThreadPoolExecutor(1, "method") as pool:
        method = pool.submit(_work, run, wants_bounds)
        try:
            cancelled = _watch(run, method, publisher, on_progress, should_stop)
        finally:
            run.stop()
    method.result()
    seconds_left = started + request.time_limit - time.monotonic()
    if cancelled:
        return publisher.result(OVERTIME_SECONDS, True)
    if _is_pressed(request.time_limit, publisher.seconds_per_point()):
        return publisher.result(PRESSED_OVERTIME_SECONDS + seconds_left, True)
    return publisher.result(OVERTIME_SECONDS + max(seconds_left, -OVERTIME_SECONDS / 2), True)


def _work(run: Run, wants_bounds: bool) -> None:
    problem = run.problem
    bounds = problem.lower_bounds() if wants_bounds else {}
    if not wants_bounds:
        run.warnings.append("There was no time to work out lower bounds. A longer `time_limit` gives them.")
    for index, objective in enumerate(problem.goal.objectives):
        if bounds.keys() >= objective.terms.keys():
            run.proofs.raise_bound(index, objective.value(bounds))
    importlib.import_module(f"shopfront.solvers.methods.{run.request.algorithm}").run(run)


def _watch(
    run: Run,
    method: Future[None],
    publisher: Publisher,
    on_progress: Callable[[Result], None] | None,
    should_stop: Callable[[], bool] | None,
) -> bool:
    """Report progress until the method ends. Returns whether it was told to stop."""
    limit = run.request.time_limit
    reported_version, reported_at, next_report = 0, run.started, run.started
    while not wait([method], POLL_SECONDS).done:
        if should_stop and should_stop():
            return True
        now = time.monotonic()
        # The first front is checked even with nobody listening, to learn how long checking takes.
        wanted = on_progress or not reported_version
        if wanted and run.archive.version != reported_version and now >= next_report and not run.stopped():
            reported_version = run.archive.version
            result = publisher.result(min(PROGRESS_SHARE * (now - reported_at), OVERTIME_SECONDS), final=False)
            if on_progress:
                on_progress(result)
            reported_at, next_report = now, time.monotonic() + min(max(0.25, (now - run.started) / 5), 2)
        elif _is_pressed(limit, publisher.seconds_per_point()) and not run.stopped():
            publisher.check_ahead(FEW_POINTS)
        run.deadline = run.started + limit - _checking_seconds(run, publisher)
    return False


def _is_pressed(limit: float, per_point: float) -> bool:
    """Whether checking, not the search, decides how good the front is."""
    return FEW_POINTS * per_point - OVERTIME_SECONDS > MOST_OUTLINE_SHARE * limit


def _checking_seconds(run: Run, publisher: Publisher) -> float:
    """What to keep back from the search. The fewer points it buys, the more each is worth."""
    limit, per_point = run.request.time_limit, publisher.seconds_per_point()
    if _is_pressed(limit, per_point):
        behind = publisher.seconds_behind(FEW_POINTS) + 2 * per_point  # the search may add two more as it stops
        return max(0.0, min(behind - OVERTIME_SECONDS, MOST_PRESSED_SHARE * limit))
    for_extremes = len(run.problem.goal.objectives) * per_point
    for_outline = min(OUTLINE_POINTS * per_point - OVERTIME_SECONDS, MOST_OUTLINE_SHARE * limit)
    most = max(for_extremes, for_outline, MOST_CHECKING_SHARE * limit)
    return max(0.0, min(1.2 * publisher.seconds_needed() - OVERTIME_SECONDS, most))

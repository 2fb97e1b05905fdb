"""Solving and checking in this process, with no server."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, overload

from shopfront.app.checking import Check, check_of
from shopfront.app.formats import Imported, ReadOptions, read_json
from shopfront.app.formats.schedules.solutions import with_solution
from shopfront.library.display import FilePath
from shopfront.library.inputs import Source, plain, read, reading_of, tell
from shopfront.library.progress import INTERRUPTED, Bar, interruption
from shopfront.library.results import Point, Result, When
from shopfront.solvers.basics.faults import InvalidInputError, fault
from shopfront.solvers.documents import result as documents
from shopfront.solvers.documents.request import Algorithm, EvaluationRequest, NamedSum, Request
from shopfront.solvers.interfaces.kinds import kind_of
from shopfront.solvers.plan.document import Plan
from shopfront.solvers.shop import replan as replanning
from shopfront.solvers.shop.schedule import Schedule
from shopfront.solvers.validation import evaluate_document, parse_document

Solution = Point | Schedule | Plan | Mapping[str, Any] | FilePath


def solve(
    source: Source,
    /,
    *,
    objectives: Sequence[str | NamedSum | Mapping[str, Any]] | None = None,
    limits: Mapping[str, float] | None = None,
    algorithm: Algorithm | None = None,
    time_limit: float | None = None,
    seed: int | None = None,
    start_from: Iterable[Solution] = (),
    progress: bool | None = None,
    on_front: Callable[[Result], object] | None = None,
    **settings: Any,
) -> Result:
    """Find the Pareto front of a shop or a plan. Ctrl-C stops early and keeps the front.

    `settings` are as for `read`. `start_from` holds solutions to begin with. `progress` forces the bar on or off; by
    default it shows in a terminal or a notebook. `on_front` is called with each better front.
    """
    named = {"objectives": objectives, "limits": limits, "algorithm": algorithm, "time_limit": time_limit, "seed": seed}
    request = read(source, **named, **settings)
    starts = [_start(request, each, reading_of(settings)) for each in start_from]
    return _solve(request, starts, [], progress, on_front)


def replan(point: Point | Result, /, *, now: When, progress: bool | None = None, **changes: Any) -> Result:
    """A new front from the point that the plant has been following, or from a result's recommended one.

    It keeps what has started by `now`. `changes` are the fields of the API's replan, such as `machines_down`.
    """
    return (point.recommended if isinstance(point, Result) else point).replan(now=now, progress=progress, **changes)


@overload
def check(source: Source, /, **settings: Any) -> Check: ...
@overload
def check(source: Source, solution: Solution, /, **settings: Any) -> documents.Evaluation: ...
def check(source: Source, solution: Solution | None = None, /, **settings: Any) -> Check | documents.Evaluation:
    """Check a schedule or a plan against every rule, and measure it. One that breaks rules is an answer, not an error.

    With no solution: the request's size, measures and warnings.
    """
    request = read(source, **settings)
    if solution is None:
        return check_of(request)
    return with_its_instance(request, solution, reading_of(settings)).parse(evaluate_document)


def load_result(source: Source, path: FilePath, /, **settings: Any) -> Result:
    """A result that `Result.save` or `shopfront solve` wrote as JSON, with the source that it was solved from."""
    request = read(source, **settings)
    document = read_json(Path(path).read_bytes()).parse(lambda data: parse_document(documents.Result, data))
    kind = kind_of(request.instance)
    for index, point in enumerate(document.points):
        solution = getattr(point, kind.document_field)
        if solution is None or not kind.evaluate(request.instance, solution).valid:
            detail = f"Point {point.id} has no {kind.document_field} that is valid for this instance."
            raise InvalidInputError([fault(("points", index), "other_instance", detail)])
    return Result(request, document, _Here())


def with_its_instance(request: Request, solution: Solution, reading: ReadOptions | None = None) -> Imported:
    """The body of an evaluation, not yet validated."""
    return _with_solution(request, plain(request.instance), solution, reading or ReadOptions())


def _start(request: Request, solution: Solution, reading: ReadOptions) -> Schedule | Plan | None:
    """A front has many points, so the instance, which is valid already, is not copied for each."""
    instance = plain(request.instance) if isinstance(solution, str | PathLike) else request.instance
    body = _with_solution(request, instance, solution, reading)
    given = body.parse(lambda data: parse_document(EvaluationRequest, data))
    return given.schedule or given.plan


def _with_solution(request: Request, instance: object, solution: Solution, reading: ReadOptions) -> Imported:
    body, field = Imported({"instance": instance}), kind_of(request.instance).document_field
    if isinstance(solution, str | PathLike):
        path = Path(solution)
        body = with_solution(body, path.name, path.read_bytes(), None, reading)
        tell(body.notes)
    else:
        given = plain(solution.document if isinstance(solution, Point) else solution)
        body.document[field] = given.get(field) or given if isinstance(given, dict) else given
    return body


class _Here:
    def solution(self, point: documents.Point) -> documents.Point:
        return point

    def replan(self, point: Point, body: dict[str, Any], progress: bool | None) -> Result:
        request, starts, warnings = replanning.replan(
            point.result.request, point.schedule, replanning.parse_replan(body)
        )
        return _solve(request, starts, warnings, progress)


def _solve(
    request: Request,
    start_from: Iterable[Any],
    warnings: Sequence[str],
    progress: bool | None,
    on_front: Callable[[Result], object] | None = None,
) -> Result:
    from shopfront.solvers import solve as solver  # Only here: Numba and OR-Tools take a second to import.

    if request.callback_url:
        warnings = [*warnings, "Only the service calls a callback_url."]
    bar, points = Bar(progress), 0

    def on_progress(front: documents.Result) -> None:
        nonlocal points
        points = len(front.points)
        if on_front and points:
            on_front(Result(request, front, _Here()))

    if bar.shown:
        from shopfront.app.cli.progress import prepare_with_notice

        prepare_with_notice(request, on_front=on_progress)
    solver.prepare(request, on_progress if on_front else None)
    started = time.monotonic()

    def should_stop() -> bool:
        bar.update((time.monotonic() - started) / request.time_limit, points)
        return interrupted.is_set()

    with bar, interruption() as interrupted:
        document = solver.solve(request, on_progress if bar.shown or on_front else None, should_stop, start_from)
    document.warnings = [*warnings, *document.warnings, *[INTERRUPTED] * interrupted.is_set()]
    return Result(request, document, _Here())

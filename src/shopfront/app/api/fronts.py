"""A job's front, its points and their Gantt charts, and choosing among them."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Literal

from anyio import to_thread
from fastapi import Query, Request, Response

from shopfront.app.api import openapi, rendering, replies, samples
from shopfront.app.api.access import Credentials, Owner, keyed_router, visible_job
from shopfront.app.api.bodies import JsonBody
from shopfront.app.api.parameters import Format, JobId, PointNumber
from shopfront.app.api.problems import ProblemError, invalid, problems
from shopfront.app.api.service import Service, Shared
from shopfront.app.formats.exports import MEDIA_TYPES
from shopfront.solvers.documents.result import Point, Result
from shopfront.solvers.front.choice import Choice, ChoiceRequest
from shopfront.solvers.plan.timeline import Timeline
from shopfront.solvers.shop.gantt import Gantt
from shopfront.store import fronts, jobs, records
from shopfront.store.errors import NotFoundError

router = keyed_router("Results")

FILES = tuple(MEDIA_TYPES.values())
_INSTANT = "a time in the instance's unit, or an ISO timestamp."


@router.get("/v1/jobs/{id}/front", response_model=Result, responses=openapi.front_replies("The result.", FILES))
async def get_front(
    request: Request,
    service: Shared,
    owner: Owner,
    sent: Credentials,
    job_id: JobId,
    format: Annotated[Format, Query(description="JSON, a table of the points, or a chart of them.")] = "json",
    include: Annotated[Literal["solutions"] | None, Query(description="Adds each point's schedule or plan.")] = None,
) -> Response:
    """The result. While the job runs it is the best so far; before the first point its outcome is `unknown`."""
    if include and format != "json":
        detail = "Solutions come only with JSON. For a file, ask for one point."
        raise invalid("", "invalid_parameter", detail, "query parameter include")
    job = await visible_job(service, sent, job_id)
    if same := replies.unchanged(request, _tag(job, "front", format, include)):
        return same
    front = await to_thread.run_sync(partial(fronts.get_front, with_solutions=bool(include)), service.db, owner, job_id)
    tag = _tag(front.job, "front", format, include)
    if include and front.solutions:
        packed = await service.offload(rendering.front_with_solutions, front)
        return _of(front.job, replies.tagged_gzip(request, packed, tag))
    asked = None if front.summary else await to_thread.run_sync(jobs.get_request, service.db, owner, job_id)
    content = await service.offload(rendering.front_as, format, front, asked)
    return _of(front.job, _reply(content, tag, format, f"{job.id}-front"))


@router.get("/v1/jobs/{id}/points/{n}", response_model=Point, responses=openapi.front_replies("The point.", FILES))
async def get_point(
    request: Request,
    service: Shared,
    owner: Owner,
    job_id: JobId,
    number: PointNumber,
    format: Annotated[Format, Query(description="JSON, dispatch lists, or the Gantt chart.")] = "json",
) -> Response:
    """One point with its `schedule` or `plan`."""
    return await point_view(request, service, owner, job_id, number, "point", format, rendering.point_as)


@router.get(
    "/v1/jobs/{id}/points/{n}/gantt",
    response_model=Gantt | Timeline,
    responses=openapi.front_replies("The chart.", (MEDIA_TYPES["svg"],)),
)
async def get_gantt(
    request: Request,
    service: Shared,
    owner: Owner,
    job_id: JobId,
    number: PointNumber,
    format: Annotated[Literal["json", "svg"], Query(description="The chart's data, or a picture.")] = "json",
    since: Annotated[str | None, Query(alias="from", description=f"Where a shop's chart begins: {_INSTANT}")] = None,
    until: Annotated[str | None, Query(alias="to", description=f"Where it ends: {_INSTANT}")] = None,
) -> Response:
    """A shop's rows of bars with its power and price curves, or a plan's timeline."""
    render = partial(rendering.gantt_as, since=since, until=until)
    return await point_view(request, service, owner, job_id, number, "gantt", format, render, (since, until))


@router.post(
    "/v1/jobs/{id}/choice",
    response_model=Choice,
    responses={200: openapi.reply("The choice.", "Front-Version"), **problems(404, 409, 413, 415)},
    openapi_extra=openapi.json_body("ChoiceRequest", ChoiceRequest, samples.CHOICES),
)
async def choose_point(service: Shared, owner: Owner, job_id: JobId, body: JsonBody) -> Response:
    """Rank the points, and say what the first gains and gives up against each extreme. Nothing is stored."""
    front = await service.read(fronts.get_front, owner, job_id)
    if not front.job.points:
        raise ProblemError(409, "no_points", _no_points(front.job))
    return _of(front.job, replies.json(await service.offload(rendering.choice, front, body, service.settings)))


async def point_view(
    request: Request,
    service: Service,
    owner: str,
    job_id: str,
    number: int,
    view: str,
    format: Format,
    render: Callable[[Format, fronts.StoredPoint, bytes], bytes],
    asked_for: tuple[object, ...] = (),
    slow: bool = False,
) -> Response:
    """What `render` makes of a point and its job's request, unless the caller already has that."""
    job = await service.look_up(jobs.get_job, owner, job_id)
    if not job.points:
        raise NotFoundError(_no_points(job))
    if 1 <= number <= job.points and (same := replies.unchanged(request, _tag(job, view, format, number, *asked_for))):
        return same
    point = await to_thread.run_sync(fronts.get_point, service.db, owner, job_id, number)
    asked = await to_thread.run_sync(jobs.get_request, service.db, owner, job_id)
    content = await (service.offload.slow if slow else service.offload)(render, format, point, asked)
    tag = _tag(point.job, view, format, number, *asked_for)
    return _of(point.job, _reply(content, tag, format, f"{job.id}-{view}-{number}"))


def _no_points(job: records.Job) -> str:
    return f"The job has no point. Its status is {job.status}, and its outcome {job.outcome or 'unknown'}."


def _tag(job: records.Job, *view: object) -> str:
    return replies.etag(job.id, job.front_version, *view)


def _of(job: records.Job, response: Response) -> Response:
    """Points are renumbered while a job runs, so a reply says which front it is of."""
    response.headers["Front-Version"] = str(job.front_version)
    return response


def _reply(content: bytes, tag: str, format: Format, stem: str) -> Response:
    if format == "json":
        return replies.tagged(content, tag)
    return replies.tagged(content, tag, MEDIA_TYPES[format], f"{stem}.{format}")

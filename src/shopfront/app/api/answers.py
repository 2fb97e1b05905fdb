"""A planner's questions about a point. Nothing is stored."""

from functools import partial
from typing import Annotated

from fastapi import Query, Request, Response

from shopfront.app.api import openapi
from shopfront.app.api.access import Owner, keyed_router
from shopfront.app.api.fronts import point_view
from shopfront.app.api.parameters import Format, JobId, PointNumber
from shopfront.app.api.problems import invalid
from shopfront.app.api.service import Shared
from shopfront.solvers.basics.faults import InvalidInputError
from shopfront.solvers.documents import request as requests
from shopfront.solvers.documents.result import Result
from shopfront.solvers.shop import answers
from shopfront.solvers.shop.answers import Gain, Lateness, Load, LoadBy
from shopfront.solvers.shop.instance import ShopInstance
from shopfront.solvers.shop.schedule import Schedule
from shopfront.store import fronts
from shopfront.store.documents import unpack

router = keyed_router("Answers")


@router.get(
    "/v1/jobs/{id}/points/{n}/lateness", response_model=Lateness, responses=openapi.front_replies("Why it is late.")
)
async def get_lateness(
    request: Request,
    service: Shared,
    owner: Owner,
    job_id: JobId,
    number: PointNumber,
    order: Annotated[str | None, Query(description="One order, late or not. By default all late ones.")] = None,
) -> Response:
    """Why orders are late: where their time goes, and whether they could be on time in an empty plant."""
    view = "lateness" if order is None else f"lateness of {order!a}"
    return await point_view(request, service, owner, job_id, number, view, "json", partial(_lateness, order))


@router.get("/v1/jobs/{id}/points/{n}/load", response_model=Load, responses=openapi.front_replies("The load."))
async def get_load(
    request: Request,
    service: Shared,
    owner: Owner,
    job_id: JobId,
    number: PointNumber,
    by: Annotated[LoadBy, Query(description="The periods.")] = "day",
) -> Response:
    """Where the bottleneck is: load against capacity by machine, group, worker and resource."""
    return await point_view(request, service, owner, job_id, number, f"load-{by}", "json", partial(_load, by))


@router.get("/v1/jobs/{id}/points/{n}/gain", response_model=Gain, responses=openapi.front_replies("The gain."))
async def get_gain(request: Request, service: Shared, owner: Owner, job_id: JobId, number: PointNumber) -> Response:
    """What the point gains over today's way."""
    return await point_view(request, service, owner, job_id, number, "gain", "json", _gain, slow=True)


def _shop(stored: fronts.StoredPoint, asked: bytes) -> tuple[ShopInstance, Schedule]:
    instance, schedule = requests.Request.model_validate_json(asked).instance, stored.point.schedule
    if instance.kind != "shop" or schedule is None:
        raise invalid("", "wrong_kind", "This is asked of a shop's schedule. A plan has its timeline.")
    return instance, schedule


def _lateness(order: str | None, format: Format, stored: fronts.StoredPoint, asked: bytes) -> bytes:
    try:
        return answers.lateness(*_shop(stored, asked), order).model_dump_json().encode()
    except InvalidInputError as error:
        place = {"unknown_order": "query parameter order"}
        raise InvalidInputError(
            each.model_copy(update={"place": place.get(each.code)}) for each in error.faults
        ) from None


def _load(by: LoadBy, format: Format, stored: fronts.StoredPoint, asked: bytes) -> bytes:
    return answers.load(*_shop(stored, asked), by).model_dump_json().encode()


def _gain(format: Format, stored: fronts.StoredPoint, asked: bytes) -> bytes:
    result = Result.model_validate(unpack(stored.summary, stored.format))
    if result.today is None:
        result = answers.with_todays_way(result, requests.Request.model_validate_json(asked))
    return answers.gain(result, result.points[stored.number - 1]).model_dump_json().encode()

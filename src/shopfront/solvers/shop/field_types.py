"""The types of a shop's fields that take more than one form."""

import re
from contextlib import suppress
from datetime import date, datetime
from typing import Annotated

from pydantic import BeforeValidator, Discriminator, Field, Tag, WithJsonSchema
from pydantic_core import PydanticCustomError

from shopfront.solvers.schema import Amount, Id

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_YEARS = range(1900, 3000)
# JSON Schema's `date-time` demands seconds and an offset, which a plant's wall clock does not have.
_TIMESTAMP_FORMS = [
    {"type": "string", "format": "date-time"},
    {"type": "string", "pattern": f"^{_ISO_DATE.pattern}", "examples": ["2027-03-01T06:00"]},
]


def _timestamp(value: object) -> datetime:
    """Pydantic alone would read a number, even one in quotes, as seconds since 1970."""
    if isinstance(value, str) and _ISO_DATE.match(value):
        with suppress(ValueError):
            value = datetime.fromisoformat(value.upper())
    if not isinstance(value, datetime) or value.year not in _YEARS:
        raise PydanticCustomError(
            "invalid_timestamp", "Input should be an ISO timestamp of the years 1900 to 2999, such as 2027-03-01T06:00"
        )
    return value


def _day(value: object) -> date:
    if isinstance(value, str) and _ISO_DATE.fullmatch(value):
        with suppress(ValueError):
            value = date.fromisoformat(value)
    if not isinstance(value, date):
        raise PydanticCustomError("invalid_date", "Input should be an ISO date such as 2027-12-25")
    return value


def _form_of_instant(value: object) -> str:
    if isinstance(value, str):
        return "<number>" if value.lstrip("-").replace(".", "", 1).isdecimal() else "<timestamp>"
    return "<timestamp>" if isinstance(value, datetime) else "<number>"


Timestamp = Annotated[datetime, BeforeValidator(_timestamp), WithJsonSchema({"anyOf": _TIMESTAMP_FORMS})]
Day = Annotated[date, BeforeValidator(_day)]
TimeOfDay = Annotated[str, Field(pattern=r"^(([01]?[0-9]|2[0-3]):[0-5][0-9]|24:00)$")]

Instant = Annotated[
    Annotated[Amount, Tag("<number>")] | Annotated[Timestamp, Tag("<timestamp>")], Discriminator(_form_of_instant)
]
"""A time in the instance's unit, or a timestamp when the instance has a `start`."""

InitialSetup = Annotated[
    Annotated[Amount, Tag("<number>")] | Annotated[dict[Id, Amount], Tag("<families>")],
    Discriminator(lambda value: "<families>" if isinstance(value, dict) else "<number>"),
]

"""Laying a price file's times on a shop's clock, across changes of daylight saving."""

import re
from bisect import bisect_right
from collections import Counter
from contextlib import suppress
from datetime import UTC, datetime, timedelta, tzinfo
from itertools import pairwise
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import TypeAdapter, ValidationError

from shopfront.app.formats.imported import refusal
from shopfront.app.formats.options import ReadOptions
from shopfront.app.formats.prices.series import Price, PriceFile
from shopfront.app.formats.sheets.numbers import UNIT_SECONDS, tidy

_HOUR = timedelta(hours=1)
_SUNDAY = 6
_CHANGE_MONTHS = (3, 4, 9, 10, 11)
_TIMESTAMP = TypeAdapter(datetime)


def attach_prices(shop: dict[str, Any], file: PriceFile, options: ReadOptions, notes: list[str]) -> None:
    """Make the file the tariff of a shop that is still JSON. Without a `start`, its first price is at time 0."""
    prices = file.read(options, notes)
    if prices[0].at.replace(tzinfo=None) > prices[-1].at.replace(tzinfo=None):
        prices.reverse()
    start = _start(shop)
    shop_zone = _zone(shop.get("time_zone"))
    zone = _zone(options.price_time_zone) or _stated_zone(file)
    is_absolute = zone is not None or prices[0].at.tzinfo is not None
    if start and not is_absolute:
        notes.append("The price file names no time zone, so its times are taken as the shop's own clock.")
    if start and is_absolute and not (start.tzinfo or shop_zone):
        detail = "The prices' times have a time zone, and the shop's start has none."
        raise refusal("ambiguous_time_zone", detail, file.grid.label or None, "time_zone")
    zone = zone or shop_zone
    instants = _in_zone(prices, zone or UTC) if zone or is_absolute else _by_wall_clock(prices, notes)
    end = instants[-1] + _check_steps(file, prices, instants)
    if start is None:
        origin = instants[0]
        notes.append(f"The shop has no start, so time 0 is the first price's time, {prices[0].at}.")
    elif zone or is_absolute:
        origin = (start if start.tzinfo else start.replace(tzinfo=shop_zone)).astimezone(UTC)
    else:
        wall = start.replace(tzinfo=None)
        index = max(next((index for index, price in enumerate(prices) if price.at > wall), len(prices)) - 1, 0)
        origin = instants[index] + (wall - prices[index].at)
    if not instants[0] <= origin < end:
        detail = f"The prices are for {prices[0].at} to {prices[-1].at}, and the shop starts at {start}."
        raise refusal("prices_out_of_range", detail, file.grid.label or None)
    unit = timedelta(seconds=UNIT_SECONDS.get(str(shop.get("time_unit")), 3600))
    first = bisect_right(instants, origin) - 1
    if shop.get("tariff"):
        notes.append("The price file replaces the shop's own tariff, with any carbon figures in it.")
    notes.append(f"The prices cover {(end - origin) / _HOUR:g} hours from time 0. After that, the last one runs on.")
    shop["tariff"] = {
        "periods": [
            {"from": tidy(max((instant - origin) / unit, 0)), "price": price.per_kwh}
            for instant, price in zip(instants[first:], prices[first:], strict=True)
        ]
    }


def _start(shop: dict[str, Any]) -> datetime | None:
    if shop.get("start") is None:
        return None
    with suppress(ValidationError):
        if 1900 < (start := _TIMESTAMP.validate_python(shop["start"])).year < 2200:
            return start
    raise refusal("invalid_start", f"The shop's start, '{shop['start']}', is not a timestamp of our times.")


def _zone(name: object) -> tzinfo | None:
    try:
        return None if name is None else ZoneInfo(str(name))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise refusal("unknown_time_zone", f"There is no time zone '{name}'. Write it as in Europe/Berlin.") from None


def _stated_zone(file: PriceFile) -> tzinfo | None:
    header = file.headers[file.date_column].upper().replace("_", " ")
    for pattern, name in (
        (r"\b(CES?T|MES?Z)\b", "Europe/Berlin"),
        (r"\bEES?T\b", "Europe/Helsinki"),
        (r"\b(WES?T|BST)\b", "Europe/Lisbon"),
        (r"(UTC|GMT)\b(?! ?[-+])", "UTC"),
    ):
        if re.search(pattern, header):
            return ZoneInfo(name)
    return None


def _in_zone(prices: list[Price], zone: tzinfo) -> list[datetime]:
    instants: list[datetime] = []
    for price in prices:
        local = price.at if price.at.tzinfo else price.at.replace(tzinfo=zone)
        if instants and local.astimezone(UTC) <= instants[-1]:
            local = local.replace(fold=1)  # The second time that the clock shows this, in autumn.
        instants.append(local.astimezone(UTC))
    return instants


def _by_wall_clock(prices: list[Price], notes: list[str]) -> list[datetime]:
    """With no zone to go by, an hour that is repeated or skipped early on a Sunday is a change of the clocks."""
    walls = [price.at.replace(tzinfo=UTC) for price in prices]
    step = _usual_step(walls)
    instants, shift = walls[:1], timedelta()
    for before, after in pairwise(walls):
        jump = after - before - step
        if (
            abs(jump) == _HOUR >= step
            and after.weekday() == _SUNDAY
            and after.hour <= 4
            and after.month in _CHANGE_MONTHS
        ):
            shift -= jump
            notes.append(
                f"The clocks change on {after.date()}, and each price keeps its true length. "
                "For the shop's timestamps to follow, set the option time_zone."
            )
        instants.append(after + shift)
    return instants


def _usual_step(instants: list[datetime]) -> timedelta:
    steps = Counter(after - before for before, after in pairwise(instants))
    return steps.most_common(1)[0][0] if steps else _HOUR


def _check_steps(file: PriceFile, prices: list[Price], instants: list[datetime]) -> timedelta:
    """Refuses repeats and holes. Returns how long the last price holds."""
    steps = [after - before for before, after in pairwise(instants)] or [_HOUR]
    is_series = _usual_step(instants) <= _HOUR
    for index, (step, before, price) in enumerate(zip(steps, prices, prices[1:], strict=False)):
        place = file.place(price.row, file.date_column)
        if step <= timedelta():
            raise refusal("invalid_prices", f"{price.at} does not come after {before.at}, in row {before.row}.", place)
        neighbours = steps[max(index - 1, 0) : index] + steps[index + 1 : index + 2]
        if is_series and neighbours and step > max(neighbours):
            raise refusal("invalid_prices", f"Prices are missing between {before.at} and {price.at}.", place)
    return steps[-1]

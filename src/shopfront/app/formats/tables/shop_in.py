"""A shop from its tables."""

from contextlib import suppress
from datetime import datetime, time

from shopfront.app.formats.sheets.numbers import UNIT_SECONDS, clock_seconds, time_unit_of, unit_terms
from shopfront.app.formats.sheets.words import fold, key, shown
from shopfront.app.formats.tables import shop_layout as layouts
from shopfront.app.formats.tables.builder import Builder, Object
from shopfront.app.formats.tables.layout import Layout
from shopfront.app.formats.tables.orders_in import read_orders
from shopfront.app.formats.tables.table import Row


def read_shop(builder: Builder) -> Object:
    shop: Object = {"kind": "shop"}
    _read_settings(builder, shop)
    orders = read_orders(builder)
    options = [option for order in orders for operation in order["operations"] for option in operation["options"]]
    machines = _resources(builder, layouts.MACHINES, options)
    workers = _resources(builder, layouts.WORKERS, options)
    customers = _resources(builder, layouts.CUSTOMERS, orders)
    _read_setups(builder, machines)
    _read_breaks(builder, {"machine": machines, "worker": workers})
    if periods := [builder.new(row, layouts.TARIFF.columns) for row in builder.rows(layouts.TARIFF)]:
        shop.setdefault("tariff", {})["periods"] = periods
    optional = {"calendars": _calendars(builder), "workers": workers, "customers": customers}
    shop |= {name: items for name, items in optional.items() if items} | {"machines": machines, "orders": orders}
    _settle_start(builder, shop)
    return shop


def _read_settings(builder: Builder, shop: Object) -> None:
    """The unit and the start come first, since other cells are read in their light."""
    rows = builder.rows(layouts.SHOP_SETTINGS)
    first = [layouts.SHOP_SETTINGS[name] for name in ("time_unit", "start")]
    for row in rows:
        builder.fill(shop, row, first)
    shop |= builder.options.model_dump(mode="json", include={"time_unit", "start"}, exclude_none=True)
    if unit := shop.get("time_unit") or _implied_unit(builder):
        shop["time_unit"] = time_unit_of(unit) or unit
        builder.cells.time_unit = shop["time_unit"] if shop["time_unit"] in UNIT_SECONDS else "hour"
    with suppress(KeyError, ValueError):
        builder.cells.start = datetime.fromisoformat(shop["start"])
    for row in rows:
        builder.fill(shop, row, [column for column in layouts.SHOP_SETTINGS.columns if column not in first])


def _implied_unit(builder: Builder) -> str | None:
    rows = builder.rows(layouts.OPERATIONS)
    if rows and (unit := time_unit_of(rows[0].table.units["duration"])):
        return unit
    times = [cell for table in builder.tables for _, _, cell in table.cells("length", "instant")]
    durations = [row["duration"] for row in rows]
    if not all(clock_seconds(cell) is not None or unit_terms(cell) for cell in durations if cell is not None):
        builder.note("No time unit is given, so times are in hours. If they are not, set the option time_unit.")
        return None
    if any(shown(cell).replace(".", "").replace(",", "").isdigit() for cell in times):
        builder.note("Times without a unit are taken as hours. If they are not, set the option time_unit.")
        return None
    seconds = [clock_seconds(cell) or 0 for cell in durations]
    units = {unit for cell in durations for _, unit in unit_terms(cell)}
    if "second" in units or any(length % 60 for length in seconds):
        return "second"
    return "minute" if "minute" in units or any(length % 180 for length in seconds) else None  # 20 min is 0.333... h


def _resources(builder: Builder, layout: Layout, users: list[Object]) -> list[Object]:
    """The rows of a table; without that table, the ids that are used."""
    if rows := builder.rows(layout):
        return [builder.new(row, layout.columns) for row in rows]
    name = layout.columns[0].name
    ids = list(dict.fromkeys(user[name] for user in users if name in user))
    if ids:
        listed = ", ".join(ids[:20]) + (f" and {len(ids) - 20} more" if len(ids) > 20 else "")
        builder.note(f"There is no table {layout.title}, so they are those that are named: {listed}.")
    first_alike: dict[str, str] = {}
    for id in ids:
        if (other := first_alike.setdefault(key(id) or id, id)) != id:
            builder.note(f"'{other}' and '{id}' look alike, and are taken as two {name}s.")
    return [{"id": id} for id in ids]


def _members(builder: Builder, row: Row, name: str, resources: list[Object]) -> list[Object]:
    """The resource that a cell names, or those of the group that it names."""
    wanted = builder.value(row, name)
    if wanted is None:
        return []
    found = [r for r in resources if r.get("id") == wanted] or [r for r in resources if r.get("group") == wanted]
    if not found:
        builder.unknown(row, name, wanted, [resource.get("id", "") for resource in resources], f"the {name}s")
    return found


def _read_setups(builder: Builder, machines: list[Object]) -> None:
    for row in builder.rows(layouts.SETUPS):
        before, after = builder.value(row, "from"), builder.value(row, "to")
        path = ("setups", "initial") if before is None else ("setups", "between", before)
        if after is None and fold(shown(row["time"])) == "none":
            length = None  # A table of setups that is there, and empty.
        elif after is None:
            builder.fault(row.place("to"), "missing_value", "The family to change to is missing.")
            continue
        elif (length := builder.value(row, "time")) is None:
            continue
        for machine in _members(builder, row, "machine", machines):
            builder.put(
                machine, path if after is None else (*path, after), {} if after is None else length, row, "time"
            )


def _read_breaks(builder: Builder, resources: dict[str, list[Object]]) -> None:
    for row in builder.rows(layouts.BREAKS):
        if row["machine"] is None and row["worker"] is None:
            builder.fault(row.place(), "missing_value", "The break names neither a machine nor a worker.")
        span = [builder.value(row, "from"), builder.value(row, "to")]
        for field, name in ((None, ""), (0, "from"), (1, "to")):
            builder.mark(span, field, row, name)
        for name, candidates in resources.items():
            for resource in _members(builder, row, name, candidates):
                resource.setdefault("breaks", []).append(span)


def _calendars(builder: Builder) -> list[Object]:
    calendars: dict[str, Object] = {}
    _, *shift_columns, zone_column = layouts.SHIFTS.columns
    for row in builder.rows(layouts.SHIFTS):
        if (name := builder.value(row, "calendar")) is not None:
            calendar = calendars.setdefault(name, builder.new(row))
            builder.put(calendar, ["id"], name, row, "calendar")
            builder.fill(calendar, row, [zone_column])
            calendar.setdefault("shifts", []).append(builder.new(row, shift_columns))
    for row in builder.rows(layouts.HOLIDAYS):
        name, day = builder.value(row, "calendar"), builder.value(row, "date")
        if name not in calendars and (name is not None or not calendars):
            builder.unknown(row, "calendar", name or "", calendars, "the table Shifts")
        for calendar in calendars.values():
            if name in (None, calendar["id"]):
                holidays = calendar.setdefault("holidays", [])
                builder.mark(holidays, len(holidays), row, "date")
                holidays.append(day)
    return list(calendars.values())


def _settle_start(builder: Builder, shop: Object) -> None:
    timestamps = builder.cells.timestamps
    due = [at for _, column, at in timestamps if column.name in ("due", "deadline")]
    if due and all(at.time() == time() for at in due):
        builder.note("Due dates and deadlines have no time of day, so each means 00:00 at the beginning of its day.")
    if "start" in shop or not timestamps:
        return
    releases = [at for _, column, at in timestamps if column.name == "release"]
    earliest = min(releases, key=lambda at: at.replace(tzinfo=None), default=datetime.min)
    shop["start"] = earliest.isoformat()
    if releases and all(isinstance(order.get("release"), str) for order in shop["orders"]):
        builder.note(
            f"No start is given, so time 0 is the earliest release, {earliest}. To change it, set the option start."
        )
    else:
        row, column, _ = timestamps[0]
        shop["start"] = min(at.replace(tzinfo=None) for _, _, at in timestamps).isoformat()
        detail = "This is a date, and nothing says when the schedule begins, such as 2026-03-02T06:00."
        builder.cells.notation.ask("start", detail, row.place(column.name))

"""The tables of a request, written so that reading them gives an equal one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from typing import Any

from shopfront.app.formats.prices.stamps import numeric_date
from shopfront.app.formats.sheets.dates import from_serial
from shopfront.app.formats.sheets.grid import Cell, Sheet
from shopfront.app.formats.sheets.numbers import tidy
from shopfront.app.formats.sheets.short_dates import short_dates
from shopfront.app.formats.sheets.words import fold, write_list, write_text
from shopfront.app.formats.tables import plan_layout, shop_layout
from shopfront.app.formats.tables.builder import Object
from shopfront.app.formats.tables.layout import LIMITS, OBJECTIVES, SETTINGS, Column, Layout
from shopfront.app.formats.tables.needs import write_needs
from shopfront.app.formats.tables.steps import step_numbers
from shopfront.solvers.documents.request import Request

Records = dict[Layout, list[Object]]
"""For each table its rows, as values by column name."""

# What to write for an object that is there and has only defaults, so that it is still there afterwards.
_PRESENT: dict[str, Object] = {
    "setups": {"default": 0},
    "workforce": {"initial": 0},
    "machine": {"overtime_share": 0},
    "maintenance": {"failure_loss": 0},
}


class _Verbatim(str):
    """Text that is written as it is."""


def request_sheets(request: Request, every_column: bool = False, for_csv: bool = False) -> list[Sheet]:
    """The instance, objectives and limits. Tables and columns that would be empty are left out unless asked for."""
    instance = request.instance.model_dump(exclude_defaults=True)
    is_plan = instance["kind"] == "plan"
    records = _plan_records(instance) if is_plan else _shop_records(instance)
    layout = plan_layout.PLAN_SETTINGS if is_plan else shop_layout.SHOP_SETTINGS
    settings = _values({**instance, "time_unit": getattr(request.instance, "time_unit", None)}, layout.columns)
    records = {**records, OBJECTIVES: list(_objective_rows(request))}
    records[LIMITS] = [{"measure": name, "at_most": limit} for name, limit in request.limits.items()]
    alike = _alike_names(records)
    rows: list[list[Cell]] = [
        [column.name, _cell(column, settings.get(column.name), set())]
        for column in layout.columns
        if every_column or column.name in settings
    ]
    rows += [[name, value] for name, value in _reading_settings(instance, {**records, layout: [settings]}, for_csv)]
    sheets = [Sheet(SETTINGS.title, [column.name for column in SETTINGS.columns], rows)]
    for table, items in records.items():
        used = {name for item in items for name, value in item.items() if value is not None}
        spared = "duration" if "unit_duration" in used else ""
        columns = [c for c in own_columns(table) if every_column or c.name in used or (c.required and c.name != spared)]
        if items or every_column:
            cells = [[_cell(column, item.get(column.name), alike) for column in columns] for item in items]
            sheets.append(Sheet(table.title, [column.name for column in columns], cells))
    return sheets


def own_columns(layout: Layout) -> list[Column]:
    """A table's columns, without those that only a flat sheet needs."""
    borrowed = shop_layout.ORDER_COLUMNS if layout is shop_layout.OPERATIONS else ()
    return [column for column in layout.columns if column.is_written and column not in borrowed]


def _get(source: Any, path: Sequence[str]) -> Any:
    for field in path:
        source = source.get(field) if isinstance(source, dict) else None
        if source == {} and field != path[-1]:
            source = _PRESENT.get(field)
    return source


def _values(source: Object, columns: Iterable[Column]) -> Object:
    """The fields that fit in one cell. Lists of numbers and tables of setups have tables of their own."""
    values = {column: _get(source, column.path) for column in columns if column.is_written}
    return {
        column.name: value
        for column, value in values.items()
        if value is not None and (column.kind in ("names", "days", "needs") or not isinstance(value, list | dict))
    }


def _shop_records(shop: Object) -> Records:
    def table(layout: Layout, items: Iterable[Object]) -> list[Object]:
        return [_values(item, layout.columns) for item in items]

    machines, workers, calendars = shop["machines"], shop.get("workers", []), shop.get("calendars", [])
    return {
        shop_layout.ORDERS: table(shop_layout.ORDERS, shop["orders"]),
        shop_layout.OPERATIONS: list(_operation_rows(shop["orders"], "order")),
        shop_layout.ROUTINGS: list(_operation_rows(shop.get("products", []), "product")),
        shop_layout.MACHINES: table(shop_layout.MACHINES, machines),
        shop_layout.SETUPS: list(_setup_rows(machines)),
        shop_layout.WORKERS: table(shop_layout.WORKERS, workers),
        shop_layout.CUSTOMERS: table(shop_layout.CUSTOMERS, shop.get("customers", [])),
        shop_layout.BREAKS: [
            {name: resource["id"], "from": begin, "to": end}
            for name, resources in (("machine", machines), ("worker", workers))
            for resource in resources
            for begin, end in resource.get("breaks", [])
        ],
        shop_layout.SHIFTS: [
            {"calendar": calendar["id"], "time_zone": calendar.get("time_zone"), **shift}
            for calendar in calendars
            for shift in calendar["shifts"]
        ],
        shop_layout.HOLIDAYS: [{"calendar": c["id"], "date": day} for c in calendars for day in c.get("holidays", [])],
        shop_layout.TARIFF: shop.get("tariff", {}).get("periods", []),
        shop_layout.RESOURCES: table(shop_layout.RESOURCES, shop.get("resources", [])),
        shop_layout.RESOURCE_UNITS: [
            {"resource": resource["id"], "units": 1, **part}
            for resource in shop.get("resources", [])
            for part in (*resource.get("shifts", []), *resource.get("periods", []))
        ],
        shop_layout.BUFFERS: table(shop_layout.BUFFERS, shop.get("buffers", [])),
    }


def _operation_rows(owners: list[Object], column: str) -> Iterator[Object]:
    """Those of orders, or of products."""
    for owner in owners:
        for position, operation in enumerate(owner.get("operations", ()), 1):
            ids = {column: owner["id"], "operation": operation.get("id", _Verbatim(f"#{position}"))}
            if column == "product":
                ids["family"] = owner.get("family")
            shared = _values(operation, shop_layout.OPERATION_COLUMNS)
            for option in operation["options"]:
                yield ids | shared | _values(option, shop_layout.OPTION_COLUMNS)


def _setup_rows(machines: list[Object]) -> Iterator[Object]:
    for machine in machines:
        setups = machine.get("setups", {})
        first = {None: setups["initial"]} if isinstance(setups.get("initial"), dict) else {}
        for before, times in (first | setups.get("between", {})).items():
            for after, length in (times or {None: _Verbatim("none")}).items():
                yield {"machine": machine["id"], "from": before, "to": after, "time": length}


def _plan_records(plan: Object) -> Records:
    named = isinstance(plan["periods"], list)
    labels = plan["periods"] if named else [str(number + 1) for number in range(plan["periods"])]

    def by_period(source: Object, columns: Iterable[Column], always: bool = False) -> list[Object]:
        lists = {c.name: values for c in columns if isinstance(values := _get(source, c.path), list)}
        rows = [{"period": label} | {name: lists[name][at] for name in lists} for at, label in enumerate(labels)]
        return rows if lists or always else []

    return {
        plan_layout.PERIODS: by_period(plan, plan_layout.PLANT_BY_PERIOD, always=named),
        plan_layout.PRODUCTS: [_values(product, plan_layout.PRODUCTS.columns) for product in plan["products"]],
        plan_layout.DEMAND: [
            {"product": product["id"], **row}
            for product in plan["products"]
            for row in by_period(product, plan_layout.PRODUCT_BY_PERIOD)
        ],
    }


def _objective_rows(request: Request) -> Iterator[Object]:
    for objective in request.objectives or ():
        if isinstance(objective, str):
            yield {"objective": objective}
        else:
            yield from ({"objective": objective.name, "measure": m, "weight": w} for m, w in objective.sum.items())


def _of_kind(records: Records, *kinds: str) -> Iterator[tuple[Column, Any]]:
    for layout, items in records.items():
        for column in (column for column in layout.columns if column.kind in kinds and column.is_written):
            yield from ((column, item[column.name]) for item in items if item.get(column.name) is not None)


def _alike_names(records: Records) -> set[tuple[str, str]]:
    """The ids that a reader would take for another unless they stood in quotes."""
    spellings = defaultdict(set)
    for column, value in _of_kind(records, "name", "names"):
        for name in value if isinstance(value, list) else [value]:
            spellings[column.of, fold(name)].add(name)
    for _, needs in _of_kind(records, "needs"):
        for need in needs:
            spellings["resource", fold(need["resource"])].add(need["resource"])
    return {(of, name) for (of, _), names in spellings.items() if len(names) > 1 for name in names}


def _reading_settings(instance: Object, records: Records, for_csv: bool) -> Iterator[tuple[str, str]]:
    """The answers to what a reader of these tables would otherwise have to ask."""
    if for_csv:
        yield "decimal", "point"
    instants = defaultdict(list)
    for column, value in _of_kind(records, "instant"):
        instants[column].append(value)
    if any(map(_look_like_dates, instants.values())):
        yield "serial_dates", "no"
    routes = [owner.get("operations", ()) for owner in (*instance.get("orders", ()), *instance.get("products", ()))]
    if any(step_numbers([step.get("id") for step in route]) for route in routes):
        yield "operation_order", "rows"


def _look_like_dates(column: list[Cell]) -> bool:
    numbers = (value for value in column if isinstance(value, int | float))
    return any(from_serial(value) or numeric_date(value) for value in numbers) or bool(short_dates(column))


def _cell(column: Column, value: Any, alike: set[tuple[str, str]]) -> Cell:
    if value is None or isinstance(value, bool | _Verbatim):
        return value
    if column.kind == "needs":
        return write_needs(value, exact=any(("resource", need["resource"]) in alike for need in value))
    if isinstance(value, list):
        return write_list(value, exact=any((column.of, name) in alike for name in value))
    if isinstance(value, str):
        return write_text(value, exact=(column.of, value) in alike or value == column.name)
    if isinstance(value, date):
        plain = not isinstance(value, datetime) or not (value.tzinfo or value.microsecond)
        return value if plain and value.year > 1910 else value.isoformat()
    return tidy(value)

"""A plan from its tables."""

from collections.abc import Sequence

from shopfront.app.formats.sheets.words import is_total
from shopfront.app.formats.tables.builder import Builder, Object
from shopfront.app.formats.tables.layout import Column
from shopfront.app.formats.tables.plan_layout import (
    DEMAND,
    PERIODS,
    PLAN_SETTINGS,
    PLANT_BY_PERIOD,
    PRODUCT_BY_PERIOD,
    PRODUCTS,
)
from shopfront.app.formats.tables.table import Row, Table
from shopfront.solvers.plan.validation import MOST_PERIODS


def unpivot_demand(table: Table) -> list[Table]:
    """A table of demand with a column per period, as one table with the usual columns for each period."""
    tables = []
    for index in sorted(table.unknown):
        label = table.header.cells[index]
        if not is_total(label):
            width = len(table.header.cells)
            positions = {"product": table.positions["product"], "demand": index, "period": width}
            part = Table(DEMAND, table.grid, table.header_at, positions)
            part.rows = [Row(part, row.number, [*(row.cells + [None] * width)[:width], label]) for row in table.rows]
            tables.append(part)
    return tables


def read_plan(builder: Builder) -> Object:
    plan: Object = {"kind": "plan"}
    for row in builder.rows(PLAN_SETTINGS):
        builder.fill(plan, row, PLAN_SETTINGS.columns)
    labels = _labels(builder, plan)
    _fill_by_period(builder, plan, builder.rows(PERIODS), PLANT_BY_PERIOD, labels)
    products = [builder.new(row, PRODUCTS.columns) for row in builder.rows(PRODUCTS)]
    listed = bool(products)
    by_id = {product["id"]: product for product in products if "id" in product}
    rows_of: dict[str, list[Row]] = {}
    for row in builder.rows(DEMAND):
        if (name := builder.value(row, "product")) is not None:
            rows_of.setdefault(name, []).append(row)
    for name, rows in rows_of.items():
        if name not in by_id and listed:
            builder.unknown(rows[0], "product", name, by_id, "the table Products")
            continue
        if name not in by_id:
            by_id[name] = builder.new(rows[0])
            by_id[name]["id"] = name
            products.append(by_id[name])
        _fill_by_period(builder, by_id[name], rows, PRODUCT_BY_PERIOD, labels)
    plan["products"] = products
    return plan


def _labels(builder: Builder, plan: Object) -> list[str]:
    if "periods" in plan:
        count = plan["periods"]
        return [str(number + 1) for number in range(min(count, MOST_PERIODS))] if isinstance(count, int) else []
    rows = [row for row in builder.rows(PERIODS) or builder.rows(DEMAND) if row["period"] is not None]
    labels = plan["periods"] = list(dict.fromkeys(builder.value(row, "period") for row in rows))
    if not builder.rows(PERIODS):
        if all(label.isdecimal() and len(label) < 10 for label in labels):
            labels.sort(key=int)
        builder.note(f"There is no table Periods, so they are, in this order: {', '.join(labels[:24])}.")
    return labels


def _fill_by_period(
    builder: Builder, target: Object, rows: list[Row], columns: Sequence[Column], labels: list[str]
) -> None:
    by_label: dict[str, Row] = {}
    known = set(labels)
    for row in rows:
        if row["period"] is None:
            builder.fault(row.place("period"), "missing_value", "The period is missing.")
        elif (label := builder.value(row, "period")) not in known:
            builder.unknown(row, "period", label, labels, "the plan's periods")
        elif by_label.setdefault(label, row) is not row:
            builder.fault(row.place(), "repeated_row", f"Period '{label}' is also in {by_label[label].place()}.")
    for column in columns:
        filled = {label: row for label, row in by_label.items() if row[column.name] is not None}
        if not filled:
            continue
        values: list[object] = []
        first = next(iter(filled.values()))
        for index, label in enumerate(labels):
            values.append(builder.value(filled[label], column) if label in filled else 0)
            builder.mark(values, index, by_label.get(label, first), column.name)
        if gap := next((label for label in labels if label not in filled), None):
            detail = f"There is no {column.name} for period '{gap}'. Give one for every period, 0 if need be."
            builder.fault(by_label.get(gap, first).place(column.name), "missing_value", detail)
        builder.put(target, column.path, values, first, column.name)

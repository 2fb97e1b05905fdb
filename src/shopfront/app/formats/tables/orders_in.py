"""Orders from the tables Orders and Operations, or from the one flat sheet."""

from shopfront.app.formats.sheets.words import Exact
from shopfront.app.formats.tables.builder import Builder, Object
from shopfront.app.formats.tables.shop_layout import (
    OPERATION_COLUMNS,
    OPERATIONS,
    OPTION_COLUMNS,
    ORDER_COLUMNS,
    ORDERS,
)
from shopfront.app.formats.tables.table import Row

StepKey = tuple[str, bool] | int


def read_orders(builder: Builder) -> list[Object]:
    orders = [builder.new(row, ORDERS.columns) for row in builder.rows(ORDERS)]
    for order in orders:
        order["operations"] = []
    listed = bool(orders)
    by_id = {order["id"]: order for order in reversed(orders) if "id" in order}
    for name, steps in _group_rows(builder).items():
        first_row = next(iter(steps.values()))[0]
        if name not in by_id:
            if listed:
                builder.unknown(first_row, "order", name, by_id, "the table Orders")
                continue
            by_id[name] = builder.new(first_row)
            builder.put(by_id[name], ["id"], name, first_row, "order")
            orders.append(by_id[name])
        order = by_id[name]
        for row in (row for rows in steps.values() for row in rows):
            builder.fill(order, row, ORDER_COLUMNS)
        operations = [_operation(builder, step, rows) for step, rows in steps.items()]
        order["operations"] = _in_sequence(builder, operations, first_row, name)
        _drop_position_ids(order["operations"])
    return orders


def _group_rows(builder: Builder) -> dict[str, dict[StepKey, list[Row]]]:
    """The rows of each operation of each order. An operation without an id has its row's index for a key."""
    orders: dict[str, dict[StepKey, list[Row]]] = {}
    order = step = above = None
    for index, row in enumerate(builder.rows(OPERATIONS)):
        continues = row["order"] is None and order is not None and above is row.table and row["machine"] is not None
        if continues:  # As under a merged cell.
            builder.note("Rows with an empty order cell continue the order above; with no operation, its operation.")
        else:
            order, step, above = builder.value(row, "order"), None, row.table
        step = builder.value(row, "operation") or step
        if order is not None:
            quoted_position = isinstance(step, Exact) and step.startswith("#")  # Not the same as a bare #2.
            key = index if step is None else (step, quoted_position)
            orders.setdefault(order, {}).setdefault(key, []).append(row)
    for name, steps in orders.items():
        unnamed = [rows[0] for step, rows in steps.items() if isinstance(step, int)]
        if unnamed and len(unnamed) < len(steps):
            detail = f"The operation is missing, and other rows of order '{name}' have one."
            builder.fault(unnamed[0].place("operation"), "missing_value", detail)
        elif len(unnamed) > 1:
            builder.note(
                "Operations have no ids, so each row of an order is one operation, and they run in that order."
            )
    return orders


def _operation(builder: Builder, step: StepKey, rows: list[Row]) -> Object:
    operation = builder.new(rows[0])
    builder.put(operation, ["id"], None if isinstance(step, int) else step[0], rows[0], "operation")
    for row in rows:
        builder.fill(operation, row, OPERATION_COLUMNS)
    operation["options"] = [builder.new(row, OPTION_COLUMNS) for row in rows]
    return operation


def step_numbers(ids: list[str | None]) -> list[int] | None:
    """The numbers of an order's operations, where they all have one and are not in its order."""
    digits = [(id or f"#{position}").removeprefix("#") for position, id in enumerate(ids, 1)]
    numbers = [int(text) for text in digits if text.isdecimal() and len(text) < 10]
    return numbers if len(numbers) == len(ids) and numbers != sorted(numbers) else None


def _in_sequence(builder: Builder, operations: list[Object], row: Row, order: str) -> list[Object]:
    """A sheet that was sorted by machine no longer has the operations in their order."""
    numbers = step_numbers([operation.get("id") for operation in operations])
    if numbers is None or builder.options.operation_order == "rows":
        return operations
    if builder.options.operation_order is None:
        listed = ", ".join(map(str, numbers[:10]))
        detail = f"The operations of order '{order}' stand as {listed}: they may run in that order, or by number."
        builder.cells.notation.ask("operation_order", detail, row.place("operation"), ("rows", "numbers"))
    return [operations[index] for index in sorted(range(len(numbers)), key=numbers.__getitem__)]


def _drop_position_ids(operations: list[Object]) -> None:
    """`#2` in second place is how a table writes an operation that has no id."""
    referred = {name for operation in operations for name in operation.get("after", ())}
    referred |= {name for step in operations for option in step["options"] for name in option.get("skips", ())}
    loose = {name for name in referred if not isinstance(name, Exact)}
    for position, operation in enumerate(operations, 1):
        name = operation.get("id")
        if name == f"#{position}" and name not in loose and not isinstance(name, Exact):
            del operation["id"]

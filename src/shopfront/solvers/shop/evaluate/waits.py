"""What an operation waits for, besides its release and its predecessors' ends."""

from fractions import Fraction
from typing import NamedTuple

from shopfront.solvers.basics.columns import fields_getter
from shopfront.solvers.basics.decimals import exact
from shopfront.solvers.shop.clock import Clock
from shopfront.solvers.shop.instance import Operation, Order


class Waits(NamedTuple):
    least: int = 0  # ticks from each predecessor's end
    most: int | None = None
    orders: tuple[str, ...] = ()  # that have to be complete
    lead: tuple[int, int] = (0, 1)  # the fraction of a processing time by which a successor may start early


NO_WAITS = Waits()

_OF_WAITS = fields_getter("min_wait", "max_wait", "transfer_lot", "after_orders")


def may_wait(operation: Operation) -> bool:
    """For anything of its own. Its order's `after_orders` come on top."""
    least, most, lot, parts = _OF_WAITS(operation)
    return bool(least or most is not None or lot or parts)


def waits_of(order: Order, operation: Operation, clock: Clock) -> Waits:
    if not (may_wait(operation) or order.after_orders):
        return NO_WAITS
    least, most, lot = operation.min_wait, operation.max_wait, operation.transfer_lot
    lead = 1 - Fraction(exact(lot), exact(order.quantity)) if lot and lot < order.quantity else 0
    if operation.running:
        return Waits(lead=lead.as_integer_ratio())
    orders = (*order.after_orders, *operation.after_orders)
    return Waits(clock.up(least), None if most is None else clock.down(most), orders, lead.as_integer_ratio())

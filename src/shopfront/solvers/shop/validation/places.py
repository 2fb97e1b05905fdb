"""Walks over an instance that give each part with its path and its name."""

from collections.abc import Container, Iterator
from datetime import datetime
from typing import NamedTuple

from shopfront.solvers.basics.faults import Path
from shopfront.solvers.shop.derived.products import expanded_orders
from shopfront.solvers.shop.field_types import Time
from shopfront.solvers.shop.instance import Operation, Order, Resource, ShopInstance
from shopfront.solvers.shop.times.given_times import located_times

NO_ORDER = -1


class Routing(NamedTuple):
    """A list of operations: an order's own, a product's, or a product's as one of its orders has it."""

    order_index: int  # or NO_ORDER
    order: Order  # expanded. A product alone stands here as an order with its id
    product_index: int | None = None

    @property
    def path(self) -> Path:
        owner = ("orders", self.order_index) if self.product_index is None else ("products", self.product_index)
        return (*owner, "operations")

    @property
    def name(self) -> str:
        return f"{'product' if self.order_index == NO_ORDER else 'order'} '{self.order.id}'"

    def places(self) -> Iterator["Place"]:
        for position, operation in enumerate(self.order.operations):
            if self.product_index is None:
                yield Place(self.order_index, position, self.order, operation)
            else:
                yield _PlaceInProduct(self.order_index, position, self.order, operation).of(self)


class Place(NamedTuple):
    order_index: int
    position: int
    order: Order
    operation: Operation

    @property
    def routing(self) -> Routing:
        return Routing(self.order_index, self.order)

    @property
    def path(self) -> Path:
        return (*self.routing.path, self.position)

    @property
    def id(self) -> str:
        return self.operation.id or str(self.position + 1)

    @property
    def name(self) -> str:
        return f"operation '{self.id}' of {self.routing.name}"


class _PlaceInProduct(Place):
    """It keeps its routing beside the four fields, which programs unpack."""

    _routing: Routing

    def of(self, routing: Routing) -> Place:
        self._routing = routing
        return self

    @property
    def routing(self) -> Routing:
        return self._routing


def routings(instance: ShopInstance) -> Iterator[Routing]:
    """That of each order."""
    products: dict[str | None, int] = {product.id: index for index, product in enumerate(instance.products)}
    for index, (given, order) in enumerate(zip(instance.orders, expanded_orders(instance), strict=True)):
        yield Routing(index, order, products.get(given.product))


def written_routings(instance: ShopInstance) -> Iterator[Routing]:
    """Each product's once, and those that orders have of their own."""
    for index in range(len(instance.products)):
        yield _of_product(instance, index)
    for index, order in enumerate(instance.orders):
        if order.operations:
            yield Routing(index, order)


def _of_product(instance: ShopInstance, index: int) -> Routing:
    product = instance.products[index]
    return Routing(NO_ORDER, Order.model_construct(id=product.id, operations=product.operations), index)


def operations(instance: ShopInstance) -> Iterator[Place]:
    """Every operation of every order."""
    for routing in routings(instance):
        yield from routing.places()


def written_operations(instance: ShopInstance) -> Iterator[Place]:
    for routing in written_routings(instance):
        yield from routing.places()


def resources(instance: ShopInstance) -> Iterator[tuple[Path, str, Resource]]:
    for index, machine in enumerate(instance.machines):
        yield ("machines", index), f"machine '{machine.id}'", machine
    for index, worker in enumerate(instance.workers):
        yield ("workers", index), f"worker '{worker.id}'", worker


def instants(instance: ShopInstance) -> Iterator[tuple[Path, str, float | datetime]]:
    """Every instant that is given and is not 0, with what it is."""
    for path, kind, time in located_times(instance):
        if kind is not Time.LENGTH:
            yield path, _time_name(instance, path), time


def times_among(instance: ShopInstance, wanted: Container[object]) -> Iterator[tuple[Path, str, float | datetime]]:
    """Where these instants or lengths stand, with what each is."""
    for path, _, time in located_times(instance) if wanted else ():
        if time in wanted:
            yield path, _time_name(instance, path), time


def _time_name(instance: ShopInstance, path: Path) -> str:
    if len(path) < 3:
        return f"`{path[-1]}`"
    things, index, *rest = path
    if things == "tariff":
        return f"`from` of tariff period {int(rest[0]) + 1}"
    part = getattr(instance, str(things))[index]
    owner = f"{str(things).removesuffix('s')} '{part.id}'"
    if rest[0] == "operations":
        owner = f"operation '{part.operations[rest[1]].id or int(rest[1]) + 1}' of {owner}"
        rest = rest[4:] if rest[2] == "options" else rest[2:]
    if rest[0] in ("breaks", "periods"):
        return f"A {str(rest[0]).removesuffix('s')} of {owner}"
    return f"The {rest[0]} of {owner}" if rest[0] in ("pin", "baseline") else f"`{rest[0]}` of {owner}"

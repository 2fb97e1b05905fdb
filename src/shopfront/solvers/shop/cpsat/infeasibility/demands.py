"""What a request demands, and the same shop with some of those demands lifted."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from shopfront.solvers.basics.decimals import shown
from shopfront.solvers.documents.goal import Goal, Limit
from shopfront.solvers.documents.result import Reason
from shopfront.solvers.shop import instance as given
from shopfront.solvers.shop.clock import Clock
from shopfront.solvers.shop.compile import compile_shop
from shopfront.solvers.shop.cpsat.facts import sees_idling
from shopfront.solvers.shop.derived.products import expanded_orders
from shopfront.solvers.shop.model import NONE, Machine, Operation, ShopModel, SwitchOff
from shopfront.solvers.shop.routing import operation_ids

RULES = {
    "setup_needs_order": "A setup cannot begin before its operation is ready.",
    "sequence": "Machines must take their operations in `{}` sequence.",
    "workers_stay": "Each worker must stay at one machine.",
    "noise_limit": "Operations must keep to the noise limit of {:g} dBA.",
}
IN_THE_INSTANCE = frozenset({*RULES, "now", "horizon", "pin"})  # these shape the model, so lifting them compiles anew

Key = tuple[str | int, ...]  # what kind of demand, then whose


class Demand(NamedTuple):
    key: Key
    reason: Reason


class Demands:
    """Work that is pinned to a start before `now` has happened. Unless `doubts_the_past`, it is never lifted."""

    def __init__(
        self, instance: given.ShopInstance, model: ShopModel, goal: Goal, doubts_the_past: bool = False
    ) -> None:
        # The default time step follows from the times given, so it has to be fixed before any is taken away.
        fixed = {"time_step": instance.time_step or float(model.step), "orders": expanded_orders(instance)}
        self._instance, self._model, self._goal = instance.model_copy(update=fixed), model, goal
        # Those that are hardest to change come first, so that they are the first to be left out.
        found = [*self._of_the_plant(), *self._of_routes(), *self._of_the_planner()]
        past = self._of_the_past()
        self.past = [each for each in found if each.key in past]
        self.all = [each for each in found if doubts_the_past or each.key not in past]
        self._compiled = (frozenset(each.key for each in self.all if each.key[0] in IN_THE_INSTANCE), model)

    def only(self, demands: list[Demand]) -> tuple[ShopModel, tuple[Limit, ...]]:
        """The shop and the limits, with all other demands lifted."""
        kept = {demand.key for demand in demands}
        lifted = {demand.key for demand in self.all} - kept
        if (shaping := frozenset(key for key in kept if key[0] in IN_THE_INSTANCE)) != self._compiled[0]:
            self._compiled = (shaping, compile_shop(_instance_without(self._instance, lifted)))
        limits = tuple(limit for number, limit in enumerate(self._goal.limits) if ("limit", number) in kept)
        return _model_without(self._compiled[1], lifted), limits

    def _of_the_past(self) -> set[Key]:
        """With `now`, since running work would collide with that past if `now` were lifted."""
        model = self._model
        pins: set[Key] = {
            ("pin", each.order, each.id)
            for each in model.operations
            if each.pinned_start is not None and each.pinned_start < model.now
        }
        return pins | {("now",)} if pins else pins

    def _of_the_plant(self) -> Iterator[Demand]:
        instance, model = self._instance, self._model
        for name, detail in RULES.items():
            if (value := getattr(instance.rules, name)) != getattr(given.Rules(), name):
                yield Demand((name,), Reason(code="rule", detail=detail.format(value)))
        for number, resource in enumerate(model.resources):
            most = shown(max(units for _, units in resource.capacity) * resource.unit)
            detail = f"Work that needs resource '{resource.id}' must keep to its hours and its units, at most {most}."
            yield Demand(("resource", number), Reason(code="resource", detail=detail, resource=resource.id))
        for number, buffer in enumerate(model.buffers):
            detail = (
                f"Orders that wait in buffer '{buffer.id}' must fit into its places, of which it has {buffer.places}."
            )
            yield Demand(("buffer", number), Reason(code="buffer", detail=detail, buffer=buffer.id))
        for number, machine in enumerate(instance.machines):
            if machine.capacity:
                detail = f"Each load of oven '{machine.id}' must fit its `capacity` of {shown(machine.capacity)}."
                yield Demand(("capacity", number), Reason(code="capacity", detail=detail, machine=machine.id))
            if machine.switch_off and sees_idling(model, Goal((), self._goal.limits).measures):
                detail = f"Machine '{machine.id}' must idle through short gaps, and warm up after a `switch_off`."
                yield Demand(("switch_off", number), Reason(code="switch_off", detail=detail, machine=machine.id))

    def _of_routes(self) -> Iterator[Demand]:
        model = self._model
        for operation in model.operations:
            details = {}
            if operation.running and not model.machines[operation.modes[0].machine].capacity:  # a load is not its own
                mode = operation.modes[0]
                left, machine = shown(mode.duration * model.step), model.machines[mode.machine].id
                details["running"] = f"is running on machine '{machine}', with {left} of work left"
            if operation.after and operation.min_lag:
                least = shown(operation.min_lag * model.step)
                details["min_wait"] = f"must wait for its `min_wait` of {least} after each operation before it"
            if operation.after and operation.max_lag is not None:
                most = shown(operation.max_lag * model.step)
                details["max_wait"] = f"must start within its `max_wait` of {most} after each operation before it"
            if operation.after_orders:
                parts = ", ".join(f"'{model.orders[part].id}'" for part in operation.after_orders)
                details["after_orders"] = f"must wait until its `after_orders` are complete: {parts}"
            for code, detail in details.items():
                yield _of_operation(code, operation.order, model.orders[operation.order].id, operation.id, detail)

    def _of_the_planner(self) -> Iterator[Demand]:
        instance, clock = self._instance, self._model.clock
        if instance.now is not None:
            yield Demand(("now",), Reason(code="now", detail=f"No new work may begin before {clock.shown(clock.now)}."))
        if instance.horizon is not None:
            at = clock.shown(clock.ticks(instance.horizon))
            yield Demand(("horizon",), Reason(code="horizon", detail=f"All work must end by {at}."))
        for number, order in enumerate(instance.orders):
            for name, operation in zip(operation_ids(order), order.operations, strict=True):
                if operation.pin:
                    yield _of_operation("pin", number, order.id, name, f"is pinned{_pinned_to(operation.pin, clock)}")
        for number, order in enumerate(instance.orders):
            if order.deadline is not None:
                detail = f"Order '{order.id}' must be complete by {clock.shown(clock.ticks(order.deadline))}."
                yield Demand(("deadline", number), Reason(code="deadline", detail=detail, order=order.id))
        for number, limit in enumerate(self._goal.limits):
            name = limit.criterion.name
            detail = f"`{name}` must be at most {shown(limit.at_most)}."
            yield Demand(("limit", number), Reason(code="limit", detail=detail, limit=name))


def _of_operation(code: str, number: int, order: str, operation: str, predicate: str) -> Demand:
    detail = f"Operation '{operation}' of order '{order}' {predicate}."
    return Demand((code, number, operation), Reason(code=code, detail=detail, order=order, operation=operation))


def _pinned_to(pin: given.Pin, clock: Clock) -> str:
    parts = [f"{name} '{value}'" for name, value in (("machine", pin.machine), ("worker", pin.worker)) if value]
    parts += [
        f"{name} {value:g}" for name, value in (("option", pin.option), ("speed", pin.speed)) if value is not None
    ]
    if pin.start is not None:
        parts.append(f"a start at {clock.shown(clock.ticks(pin.start))}")
    return " to " + " and ".join(parts) if parts else ""


def _instance_without(instance: given.ShopInstance, lifted: set[Key]) -> given.ShopInstance:
    def order(number: int, listed: given.Order) -> given.Order:
        operations = [
            operation.model_copy(update={"pin": None}) if ("pin", number, name) in lifted else operation
            for name, operation in zip(operation_ids(listed), listed.operations, strict=True)
        ]
        return listed.model_copy(update={"operations": operations})

    rules = {name: getattr(given.Rules(), name) for name in RULES if (name,) in lifted}
    changes: dict[str, Any] = {name: None for name in ("now", "horizon") if (name,) in lifted}
    changes["orders"] = [order(number, listed) for number, listed in enumerate(instance.orders)]
    return instance.model_copy(update={**changes, "rules": instance.rules.model_copy(update=rules)})


def _model_without(model: ShopModel, lifted: set[Key]) -> ShopModel:
    room = sum(operation.size for operation in model.operations)
    free = {number for number in range(len(model.resources)) if ("resource", number) in lifted}

    def machine(number: int, each: Machine) -> Machine:
        return each._replace(
            buffer=NONE if ("buffer", each.buffer) in lifted else each.buffer,
            capacity=max(room, each.capacity) if ("capacity", number) in lifted else each.capacity,
            switch_off=SwitchOff(0, 0, 0) if ("switch_off", number) in lifted else each.switch_off,
        )

    def operation(each: Operation) -> Operation:
        modes, whose = each.modes, (each.order, each.id)
        if free:
            modes = tuple(
                mode._replace(needs=tuple(need for need in mode.needs if need.resource not in free))
                if mode.needs
                else mode
                for mode in modes
            )
        if ("running", *whose) in lifted:
            modes = (modes[0]._replace(duration=0),)
        return each._replace(
            modes=modes,
            min_lag=0 if ("min_wait", *whose) in lifted else each.min_lag,
            max_lag=None if ("max_wait", *whose) in lifted else each.max_lag,
            after_orders=() if ("after_orders", *whose) in lifted else each.after_orders,
        )

    return replace(
        model,
        machines=tuple(machine(number, each) for number, each in enumerate(model.machines)),
        operations=tuple(map(operation, model.operations)),
        orders=tuple(
            order._replace(deadline=None) if ("deadline", number) in lifted else order
            for number, order in enumerate(model.orders)
        ),
    )

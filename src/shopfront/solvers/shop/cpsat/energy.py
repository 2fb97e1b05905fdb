"""Idle time, and energy at a flat or a changing price."""

from functools import partial
from typing import NamedTuple

from ortools.sat.python.cp_model import IntVar, LinearExpr

from shopfront.solvers.decimals import Exact
from shopfront.solvers.shop.cpsat.curves import ONE, Curve, piecewise, tariff_curve, total_at
from shopfront.solvers.shop.cpsat.sums import Sum, meant
from shopfront.solvers.shop.cpsat.variables import Task, Variables
from shopfront.solvers.shop.model import Mode
from shopfront.solvers.shop.spans import Span


class Uptime(NamedTuple):
    """When a machine is switched on and off. Both are 0 for one that is not used."""

    on: IntVar
    off: IntVar


class Energy:
    def __init__(self, shop: Variables) -> None:
        self._shop = shop
        self._uptimes: dict[int, Uptime] = {}
        self._idle: dict[int, IntVar] = {}

    def uptime(self, machine: int) -> Uptime:
        if machine not in self._uptimes:
            shop, tasks = self._shop, self._shop.on_machine[machine]
            off = shop.latest([self._either(task.on[machine], task.end, 0) for task in tasks])
            on = shop.cp.new_constant(0)
            if shop.model.rules.idle_from == "first_use":
                on = shop.instant()
                heads = [self._either(task.on[machine], task.head, shop.horizon) for task in tasks]
                shop.cp.add_min_equality(on, [off, *heads])
            self._uptimes[machine] = Uptime(on, off)
        return self._uptimes[machine]

    def idle_ticks(self, machine: int) -> IntVar:
        if machine not in self._idle:
            shop, tasks = self._shop, self._shop.on_machine[machine]
            idle = self._idle[machine] = shop.instant()
            up = self._while_on(machine, ONE)
            terms = [shop.cp.get_int_var_from_proto_index(index) for index in up.terms]
            busy = sum(task.work(machine) + task.setups.get(machine, 0) for task in tasks)
            shop.cp.add(idle + busy == LinearExpr.weighted_sum(terms, [int(each) for each in up.terms.values()]))
        return self._idle[machine]

    def priced(self, measure: str) -> Sum:
        """`energy`, `energy_cost` or `carbon`."""
        shop = self._shop
        curve = tariff_curve(shop.model.tariff, measure, shop.horizon)
        if len(curve.rates) == 1:
            return Sum().include(self._flat(), curve.rates[0] * shop.model.hours_per_tick)
        return Sum().include(self._changing(curve), shop.model.hours_per_tick)

    def _flat(self) -> Sum:
        shop, total = self._shop, Sum()
        for task in shop.tasks:
            for mode, chosen in task.options():
                total.add(chosen, meant(mode.power) * mode.duration)
            for machine, setup in task.setups.items():
                total.add(setup, meant(shop.model.machines[machine].setup_power))
        for machine in shop.on_machine:
            if power := shop.model.machines[machine].idle_power:
                total.add(self.idle_ticks(machine), meant(power))
        return total

    def _changing(self, curve: Curve) -> Sum:
        """Idle power for as long as a machine is on, and the difference to that while it works."""
        shop, total = self._shop, Sum()
        for number, tasks in shop.on_machine.items():
            machine = shop.model.machines[number]
            if machine.idle_power:
                total.include(self._while_on(number, curve), meant(machine.idle_power))
            if shop.longest_setups[number] and (extra := meant(machine.setup_power) - meant(machine.idle_power)):
                for task in tasks:
                    total.include(self._between(curve, task.head, task.start, task.on[number]), extra)
        for task in shop.tasks:
            for (extra, breaks, duration), chosen in shop.grouped(task, partial(self._draw, task)).items():
                if extra and breaks:
                    working = curve.outside(breaks, shop.horizon)
                    total.include(self._between(working, task.start, task.end, chosen), extra)
                elif extra and duration:
                    bends = [*curve.bends, *(bend - duration for bend in curve.bends)]
                    total.include(piecewise(shop, task.start, partial(_over, curve, duration), bends, chosen), extra)
        return total

    def _draw(self, task: Task, mode: Mode) -> tuple[Exact, tuple[Span, ...], int]:
        breaks = self._shop.pauses(task, mode)
        extra = meant(mode.power) - meant(self._shop.model.machines[mode.machine].idle_power)
        return extra, breaks, 0 if breaks else mode.duration

    def _while_on(self, machine: int, curve: Curve) -> Sum:
        shop = self._shop
        return self._between(
            curve.outside(shop.model.machines[machine].breaks, shop.horizon), *self.uptime(machine), shop.true
        )

    def _between(self, curve: Curve, begin: IntVar, end: IntVar, when: IntVar) -> Sum:
        return total_at(self._shop, curve, end, when).include(total_at(self._shop, curve, begin, when), -1)

    def _either(self, when: IntVar, instant: IntVar, otherwise: int) -> IntVar:
        shop = self._shop
        if when is shop.true:
            return instant
        either = shop.instant()
        shop.cp.add(either == instant).only_enforce_if(when)
        shop.cp.add(either == otherwise).only_enforce_if(~when)
        return either


def _over(curve: Curve, duration: int, start: int) -> Exact:
    return curve.total(start + duration) - curve.total(start)

"""Spells an operation's options out as modes: one per machine, worker and speed."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from shopfront.solvers.basics.decimals import exact
from shopfront.solvers.shop import instance as given
from shopfront.solvers.shop.clock import Clock
from shopfront.solvers.shop.derived.capacities import capacity_of, resource_units
from shopfront.solvers.shop.instance import Option, Pin, ShopInstance, Speed
from shopfront.solvers.shop.model import NONE, Mode, Need
from shopfront.solvers.shop.routing import members

LOUDEST = 140
NOISE_TOLERANCE = 1e-9


class Level(NamedTuple):
    """One speed of a machine."""

    speed: float | None
    increase: float
    time_factor: Fraction
    power_factor: float
    noise: float | None


FIXED = (Level(None, 0.0, Fraction(1), 1.0, None),)


def level_count(speed: Speed | None) -> int:
    return 1 if speed is None else max(0, (exact(speed.max) - exact(speed.base)) // exact(speed.step)) + 1


def levels(speed: Speed | None) -> tuple[Level, ...]:
    if speed is None:
        return FIXED
    base, span = exact(speed.base), exact(speed.max) - exact(speed.base)
    found = []
    for k in range(level_count(speed)):
        increase = k * exact(speed.step)
        noise = speed.noise_base
        if noise is not None and speed.noise_max is not None and span:
            noise += (speed.noise_max - noise) * float(increase / span)
        ratio = Fraction(base + increase) / base
        found.append(
            Level(float(base + increase), float(increase), 1 / ratio, float(ratio) ** speed.power_exponent, noise)
        )
    return tuple(found)


class Modes:
    """Equal options share their modes, so a large shop of few products stays small."""

    def __init__(self, instance: ShopInstance, clock: Clock) -> None:
        self._instance = instance
        self._clock = clock
        self.machines = members(instance.machines)
        self.workers = members(instance.workers)
        self.levels = [levels(machine.speed) for machine in instance.machines]
        self.resource_units = resource_units(instance)
        self._resources = {resource.id: number for number, resource in enumerate(instance.resources)}
        self.with_own_setups: set[int] = set()  # the machines on which a mode met so far has a setup of its own
        self._known: dict[tuple[object, ...], tuple[Mode, ...]] = {}

    def of_option(
        self, index: int, option: Option, skips: tuple[int, ...] = (), quantity: float = 1
    ) -> tuple[Mode, ...]:
        """Those that are quiet enough, and need no more than there ever is."""
        key: tuple[object, ...] = (
            index,
            option.machine,
            option.worker,
            option.duration,
            option.power,
            option.noise,
            skips,
        )
        if option.unit_duration or option.needs or option.setup is not None:
            needs = [(need.resource, need.units, need.during) for need in option.needs]
            key += (option.unit_duration, option.unit_duration and quantity, option.setup, *needs)
        modes = self._known.get(key)
        if modes is None:
            spelled_out = self._spell_out(index, option, skips, quantity)
            modes = self._known[key] = tuple(
                [mode for mode in spelled_out if not (mode.needs and self.unmet_need(mode))]
            )
        return modes

    def one_by_one(self, options: Sequence[Option], quantity: float = 1) -> Iterator[Mode]:
        """For a search that stops at the first mode that will do. None is kept, and `skips` is left empty."""
        for index, option in enumerate(options):
            yield from self._spell_out(index, option, (), quantity)

    def as_it_runs(self, index: int, option: Option, machine: int, speed: float | None) -> Mode:
        """For running work, which may be too loud or on any machine. It has no worker and no duration yet."""
        level = min(self.levels[machine], key=lambda each: abs((each.speed or 0) - (speed or 0)))
        given_machine = self._instance.machines[machine]
        power = given_machine.power if option.power is None or given_machine.capacity else option.power
        return Mode(index, machine, NONE, 0, power * level.power_factor, level.speed, level.increase, ())

    def agrees(self, mode: Mode, pin: Pin) -> bool:
        return (
            pin.option in (None, mode.option)
            and (pin.machine is None or mode.machine in self.machines[pin.machine])
            and (pin.worker is None or mode.worker in self.workers[pin.worker])
            and (pin.speed is None or (mode.speed is not None and math.isclose(pin.speed, mode.speed)))
        )

    @cached_property
    def peaks(self) -> list[int]:
        """The most that each resource ever has, in the unit of its needs."""
        return [
            max(units for _, units in capacity_of(each, self._clock)) // self.resource_units[each.id]
            for each in self._instance.resources
        ]

    def unmet_need(self, mode: Mode) -> Need | None:
        """One that its processing has, above all that the resource ever has."""
        needs = mode.needs if mode.duration else ()
        return next((need for need in needs if need.in_processing and need.units > self.peaks[need.resource]), None)

    def needs(self, needs: Sequence[given.Need]) -> tuple[Need, ...]:
        """Needs of one resource add up, phase by phase."""
        in_setup: Counter[str] = Counter()
        in_processing: Counter[str] = Counter()
        for need in needs:
            units = exact(need.units) // self.resource_units[need.resource]
            in_setup[need.resource] += units * (need.during != "processing")
            in_processing[need.resource] += units * (need.during != "setup")
        found = []
        for name, units in in_setup.items():
            number = self._resources[name]
            if units == in_processing[name]:
                found.append(Need(number, units, True, True))
            else:
                found += [Need(number, units, True, False), Need(number, in_processing[name], False, True)]
        return tuple(need for need in found if need.units)

    def _spell_out(self, index: int, option: Option, skips: tuple[int, ...], quantity: float) -> Iterator[Mode]:
        workers = [NONE] if option.worker is None else self.workers[option.worker]
        ticks, per = self._clock.duration(option, quantity).as_integer_ratio()
        needs = self.needs(option.needs) if option.needs else ()
        setup = None if option.setup is None else self._clock.up(option.setup)
        limit = self._instance.rules.noise_limit
        for machine in self.machines[option.machine]:
            power = self._instance.machines[machine].power if option.power is None else option.power
            if setup:
                self.with_own_setups.add(machine)
            own_setup = setup if setup or self._instance.machines[machine].setups else None
            for speed, increase, factor, power_factor, noise in self.levels[machine]:
                duration = -(-ticks * factor.numerator // (per * factor.denominator))
                noise = noise if option.noise is None else option.noise
                if limit is None or noise is None or noise <= self._noise_allowed(limit, duration) + NOISE_TOLERANCE:
                    drawn = power * power_factor
                    for worker in workers:
                        yield Mode(index, machine, worker, duration, drawn, speed, increase, skips, needs, own_setup)

    def _noise_allowed(self, limit: float, duration: int) -> float:
        hours = duration * float(self._clock.hours_per_tick)
        return min(LOUDEST, limit - 10 * math.log10(hours)) if hours else LOUDEST

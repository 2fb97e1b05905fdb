"""The model's machines, resources, buffers and tariff."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache

from shopfront.solvers.basics.columns import column
from shopfront.solvers.shop import instance as given
from shopfront.solvers.shop.clock import Clock
from shopfront.solvers.shop.derived.capacities import Holding, capacity_of, closed, raised
from shopfront.solvers.shop.derived.ovens import Ovens
from shopfront.solvers.shop.model import NONE, Buffer, Machine, SetupTimes, SharedResource, SwitchOff, Tariff
from shopfront.solvers.shop.times.tariffs import periods_of


def machines(
    instance: given.ShopInstance, clock: Clock, families: dict[str, int], with_own_setups: set[int], ovens: Ovens
) -> tuple[Machine, ...]:
    """`families` holds those of the orders. One that a machine is only set up for is added."""
    for number, machine in enumerate(instance.machines):
        if machine.set_up_for is not None and (machine.setups or number in with_own_setups):
            families.setdefault(machine.set_up_for, len(families))
    buffer_numbers = {buffer.id: number for number, buffer in enumerate(instance.buffers)}

    def compiled(number: int, machine: given.Machine) -> Machine:
        setups, off = setup_times(machine, clock, families, number in with_own_setups), machine.switch_off
        return Machine(
            id=machine.id,
            setup_power=machine.setup_power,
            idle_power=machine.idle_power,
            cost_rate=machine.cost_rate,
            setup_cost_rate=machine.cost_rate if machine.setup_cost_rate is None else machine.setup_cost_rate,
            setups=setups,
            breaks=clock.breaks(machine),
            set_up_for=families[machine.set_up_for] if setups and machine.set_up_for else NONE,
            pausable_setups=bool(setups and machine.setups and machine.setups.pausable),
            unlimited=machine.unlimited,
            capacity=ovens.capacities.get(number, 0),
            buffer=NONE if machine.buffer is None else buffer_numbers[machine.buffer],
            switch_off=SwitchOff(clock.up(off.gap), clock.up(off.warm_up), off.power) if off else None,
        )

    return tuple(compiled(number, machine) for number, machine in enumerate(instance.machines))


def longest_setup(machine: given.Machine) -> float:
    """In the instance's unit. An option's own may be longer."""
    setups = [machine.setups] if machine.setups else []
    return float(
        max((length for field in ("initial", "between", "default") for length in column(setups, field)), default=0)
    )


def setup_times(machine: given.Machine, clock: Clock, families: dict[str, int], has_own: bool) -> SetupTimes | None:
    setups, up = machine.setups or given.Setups(), clock.up
    by_family, for_all = (setups.initial, 0) if isinstance(setups.initial, dict) else ({}, up(setups.initial))
    initial = {families[name]: up(length) for name, length in by_family.items() if name in families}
    between = {
        _pair(families[source], families[target]): up(length)
        for source, row in setups.between.items()
        if source in families
        for target, length in row.items()
        if target in families
    }
    if not (has_own or for_all or setups.default or any(initial.values()) or any(between.values())):
        return None
    return SetupTimes(initial, for_all, between, up(setups.default))


@lru_cache(maxsize=10_000)
def _pair(source: int, target: int) -> tuple[int, int]:
    """Machines share their keys, so that looking up a setup fetches less from memory."""
    return source, target


def resources(
    instance: given.ShopInstance, clock: Clock, units: Mapping[str, Fraction], held: Mapping[str, Sequence[Holding]]
) -> tuple[SharedResource, ...]:
    """Each with room for what running work holds."""

    def compiled(resource: given.SharedResource) -> SharedResource:
        levels, unit = raised(capacity_of(resource, clock), held.get(resource.id, ())), units[resource.id]
        whole = {level: level // unit for level in {level for _, level in levels}}
        capacity = tuple((tick, whole[level]) for tick, level in levels)
        return SharedResource(
            resource.id, unit, resource.cost_rate * float(unit), capacity, closed(levels, clock.horizon)
        )

    return tuple(map(compiled, instance.resources))


def buffers(instance: given.ShopInstance) -> tuple[Buffer, ...]:
    return tuple(Buffer(buffer.id, buffer.places) for buffer in instance.buffers)


def tariff(given_tariff: given.Tariff, clock: Clock) -> Tariff:
    periods, repeat = periods_of(given_tariff, clock)
    return Tariff(
        starts=tuple(periods),
        prices=tuple(period.price or 0.0 for period in periods.values()),
        carbon=tuple(period.carbon or 0.0 for period in periods.values()),
        repeat=repeat,
    )

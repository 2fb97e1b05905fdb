"""The rules on how an operation is done: its option, machine, worker, speed and noise."""

import math
from collections.abc import Iterator
from fractions import Fraction

from shopfront.solvers.basics.decimals import Exact, exact, shown
from shopfront.solvers.shop.derived.running import UnderWay
from shopfront.solvers.shop.evaluate.facts import Breach, Facts, MachineFacts, NeedFacts, Task, Way
from shopfront.solvers.shop.instance import Machine, Need, Option, Resource
from shopfront.solvers.shop.model import NONE
from shopfront.solvers.shop.schedule import ScheduledOperation

LOUDEST = 140


class NoSuchWayError(Exception):
    """A row that the instance gives no duration for. Its arguments are a code and a detail."""


def way_of(facts: Facts, task: Task, row: ScheduledOperation) -> Way:
    options = task.given.options
    if not 0 <= row.option < len(options):
        raise NoSuchWayError("unknown_option", f"The options of {task.name} are numbered 0 to {len(options) - 1}.")
    if task.running:
        return _as_it_runs(facts, task, task.running, row)
    option = options[row.option]
    if task.given.pin or option.skips or option.needs:
        return _way(facts, task, option, row)
    # Equal options of different operations share their ways.
    lot = task.order.quantity if option.unit_duration else None
    of_option = (option.machine, option.worker, option.duration, option.unit_duration, lot, option.setup, option.power)
    key = (of_option, option.noise, row.machine, row.worker, row.speed)
    way = facts.ways.get(key) or _way(facts, task, option, row)
    if not way.breaches:
        facts.ways[key] = way
    return way


def _way(facts: Facts, task: Task, option: Option, row: ScheduledOperation) -> Way:
    machine = facts.machines.get(row.machine)
    worker = None if row.worker is None else facts.workers.get(row.worker)
    if machine is None or not _answers_to(machine.given, option.machine):
        detail = f"Option {row.option} of {task.name} runs on '{option.machine}', not on '{row.machine}'."
        raise NoSuchWayError("wrong_machine", detail)
    if row.worker != option.worker if worker is None else not _answers_to(worker.given, option.worker):
        raise _wrong_worker(task, option, row)
    if worker is None and row.worker is not None:  # a group's name, where one of its members is due
        raise _wrong_worker(task, option, row)

    increase = _speed_increase(task, machine.given, row.speed)
    duration = facts.clock.duration(option, task.order.quantity)
    if increase:
        duration /= _speed_ratio(machine, increase)
    power, needs = _power(machine, option, increase), _needs(facts, option.needs)
    setup = None if option.setup is None else facts.clock.up(option.setup)
    way = Way(machine, worker, math.ceil(duration), power, float(increase), option.skips, (), needs, setup)
    if task.given.pin or facts.instance.rules.noise_limit is not None:
        way.breaches = (*_check_noise(facts, task, option, way), *_check_pin(task, row, way))
    return way


def _as_it_runs(facts: Facts, task: Task, work: UnderWay, row: ScheduledOperation) -> Way:
    """Running work goes on as it is, whatever its options, its pin and the noise limit say."""
    machine, option = facts.machines[facts.instance.machines[work.machine].id], task.given.options[work.option]
    worker = None if work.worker == NONE else facts.workers[facts.instance.workers[work.worker].id]
    increase = _speed_increase(task, machine.given, work.speed)
    is_same = (row.option, row.machine, row.worker) == (work.option, machine.given.id, worker and worker.given.id)
    if not is_same or _speed_increase(task, machine.given, row.speed) != increase:
        how = (f" with {worker.name}" if worker else "") + (f" at speed {shown(work.speed)}" if work.speed else "")
        raise NoSuchWayError("running", f"By option {work.option}, {task.name} is running on {machine.name}{how}.")
    skips = [name for name in option.skips if not facts.tasks[row.order, name].given.pin]
    power, needs = _power(machine, option, increase), _needs(facts, work.needs)
    return Way(machine, worker, work.duration, power, float(increase), skips, (), needs)


def _speed_ratio(machine: MachineFacts, increase: Exact) -> Fraction:
    assert machine.given.speed is not None
    return 1 + Fraction(increase) / exact(machine.given.speed.base)


def _power(machine: MachineFacts, option: Option, increase: Exact) -> float:
    power = machine.given.power if option.power is None or machine.given.capacity else option.power
    if increase and (speed := machine.given.speed):
        power *= float(_speed_ratio(machine, increase)) ** speed.power_exponent
    return power


def _needs(facts: Facts, needs: list[Need]) -> tuple[NeedFacts, ...]:
    return tuple([NeedFacts(facts.resources[need.resource], need.units, need.during) for need in needs])


def _answers_to(resource: Resource, name: str | None) -> bool:
    return name is not None and name in (resource.id, resource.group)


def _wrong_worker(task: Task, option: Option, row: ScheduledOperation) -> NoSuchWayError:
    needed, given = ("no worker" if name is None else f"'{name}'" for name in (option.worker, row.worker))
    return NoSuchWayError("wrong_worker", f"Option {row.option} of {task.name} needs {needed}, but has {given}.")


def _speed_increase(task: Task, machine: Machine, chosen: float | None) -> Exact:
    """Rule 6: a speed is `base + k * step`, at most `max`. A row without one runs at `base`."""
    if chosen is None:
        return 0
    if (speed := machine.speed) and speed.base / 2 <= chosen <= speed.max * 2:
        increase = round((chosen - speed.base) / speed.step) * exact(speed.step)
        if 0 <= increase <= exact(speed.max) - exact(speed.base) and math.isclose(speed.base + increase, chosen):
            return increase
    raise NoSuchWayError("wrong_speed", f"Machine '{machine.id}' has no speed {shown(chosen)} for {task.name}.")


def _check_noise(facts: Facts, task: Task, option: Option, way: Way) -> Iterator[Breach]:
    """Rule 7: T hours at L dBA need L <= noise_limit - 10 log10 T, and L <= 140."""
    limit, noise, speed = facts.instance.rules.noise_limit, option.noise, way.machine.given.speed
    if noise is None and speed and speed.noise_base is not None:
        noise = speed.noise_base
        if way.speed_increase and speed.noise_max is not None:
            noise += (speed.noise_max - speed.noise_base) * way.speed_increase / (speed.max - speed.base)
    if limit is None or noise is None:
        return
    hours = way.duration * facts.clock.hours_per_tick
    allowed = min(LOUDEST, limit - 10 * math.log10(hours)) if hours else LOUDEST
    if noise > allowed + 1e-9:
        yield "too_loud", f"At {noise:.2f} dBA, {task.name} is over the {allowed:.2f} dBA allowed for its length."


def _check_pin(task: Task, row: ScheduledOperation, way: Way) -> Iterator[Breach]:
    pin, speed = task.given.pin, way.machine.given.speed
    if pin is None:
        return
    if pin.machine is not None and not _answers_to(way.machine.given, pin.machine):
        yield "pin", f"The pin of {task.name} says machine '{pin.machine}', not '{row.machine}'."
    if pin.worker is not None and not (way.worker and _answers_to(way.worker.given, pin.worker)):
        yield "pin", f"The pin of {task.name} says worker '{pin.worker}'."
    if pin.option not in (None, row.option):
        yield "pin", f"The pin of {task.name} says option {pin.option}, not {row.option}."
    if pin.speed is not None and not (speed and math.isclose(pin.speed, speed.base + way.speed_increase)):
        yield "pin", f"The pin of {task.name} says speed {shown(pin.speed)}."

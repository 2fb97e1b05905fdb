"""The rules on what operations share: ovens, resources and buffers."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from shopfront.solvers.basics.decimals import exact, shown
from shopfront.solvers.basics.numbering import grouped
from shopfront.solvers.shop.evaluate.columns import where
from shopfront.solvers.shop.evaluate.facts import Breach, Facts
from shopfront.solvers.shop.evaluate.reading import Held, Reading
from shopfront.solvers.shop.spans import first_after

UNITS_TOLERANCE = 1e-11  # relative; for the error of adding floats
NAMED_AT_MOST = 5


def loads(facts: Facts, reading: Reading) -> Iterator[Breach]:
    """A load is of one family, fits its oven, and has one setup. One that is under way takes nothing more."""
    for machine in facts.ovens:
        for load in reading.loads(machine):
            first, waiting = load[0], [work for work in load if not work.task.running]
            name = f"The load on {machine.name} at {facts.clock.shown(first.start)}"
            if len(waiting) < len(load):
                if waiting:
                    yield "running", f"{name} is under way, so {waiting[0].task.name} cannot join it."
                continue
            if other := next((work for work in load if work.task.family != first.task.family), None):
                yield "mixed_load", f"{name} mixes the families '{first.task.family}' and '{other.task.family}'."
            if other := next((work for work in load if work.setup != first.setup), None):
                yield "wrong_setup", f"{name} has one setup, but {first.task.name} and {other.task.name} differ in it."
            size = sum([exact(work.task.given.size or work.task.order.quantity) for work in load])
            if size > (capacity := exact(machine.given.capacity or 0)):
                yield "load_too_large", f"{name} has a size of {shown(size)}, and there is room for {shown(capacity)}."


def closed_resources(facts: Facts, reading: Reading) -> Iterator[Breach]:
    """Where a resource has no units, that is a break for each phase that needs it."""
    for work in filter(None, reading.works if facts.resources else ()):
        for need in work.way.needs:
            phases = []
            if need.during != "processing" and work.setup and not work.way.machine.pausable_setups:
                phases.append((work.setup_start, work.start))
            if need.during != "setup":
                phases.append((work.start, work.start + 1 if work.task.pausable else work.end))
            for begin, end in phases:
                span = first_after(need.resource.breaks, begin)
                if span and span[0] < end:
                    at = facts.clock.shown(max(begin, span[0]))
                    yield (
                        "resource_closed",
                        f"At {at}, {work.task.name} needs {need.resource.name}, which has no units.",
                    )
                    break


def capacities(facts: Facts, reading: Reading) -> Iterator[Breach]:
    """While a resource is open, no more units are held than it has."""
    for resource, held in reading.holdings().items():
        changes, levels = resource.allowed
        instants, totals = _totals(held, changes)
        has = levels[np.searchsorted(changes, instants, side="right") - 1]
        is_over = (has > 0) & (totals > has + UNITS_TOLERANCE * totals.max())
        for index in _first_of_each_run(is_over):
            instant = int(instants[index])
            yield (
                "resource_overload",
                f"At {facts.clock.shown(instant)}, {shown(round(totals[index], 9))} units of {resource.name} are "
                f"held, and it has {shown(has[index])}: by {_holders(held, instant)}.",
            )


def buffers(facts: Facts, reading: Reading) -> Iterator[Breach]:
    """No more places are taken at an instant than there are."""
    for name, held in reading.places().items():
        instants, totals = _totals(held, np.zeros(1, np.int64))
        for index in _first_of_each_run(totals > facts.buffers[name]):
            instant = int(instants[index])
            yield (
                "buffer_full",
                f"At {facts.clock.shown(instant)}, buffer '{name}' has {facts.buffers[name]} places, too few for "
                f"{_holders(held, instant)}.",
            )


def _totals(held: list[Held], also_at: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """Each instant at which something changes, and the units that are held from then on."""
    begins, ends, units, _ = zip(*held, strict=True)
    instants = np.concatenate([begins, ends, also_at])
    different, slots = grouped(instants - instants.min())
    changes = np.concatenate([units, np.negative(units), np.zeros(len(also_at))])
    return instants[different], np.bincount(slots, changes, len(different)).cumsum(dtype=np.float64)


def _first_of_each_run(is_over: NDArray[np.bool_]) -> list[int]:
    """Naming the holders takes a pass over all of them, so only the first few overloads are reported."""
    over = where(is_over)
    return list(islice((index for index in over if not index or not is_over[index - 1]), 4 * NAMED_AT_MOST))


def _holders(held: list[Held], instant: int) -> str:
    names = list(islice((each.work.task.name for each in held if each.begin <= instant < each.end), NAMED_AT_MOST + 1))
    return ", ".join(names[:NAMED_AT_MOST]) + " and others" * (len(names) > NAMED_AT_MOST)


ALL = (loads, closed_resources, capacities, buffers)

"""Workers, pools of machines, shared resources and buffers as capacities over time, and the modes' needs on them."""

from typing import NamedTuple

import numpy as np

from shopfront.solvers.basics.numbering import first_of_each, numbered
from shopfront.solvers.shop.decoder import records as r
from shopfront.solvers.shop.decoder.records import FAR, NONE, WHOLE, Array
from shopfront.solvers.shop.decoder.tables.lookups import Calendars
from shopfront.solvers.shop.decoder.tables.modes import ModeTable
from shopfront.solvers.shop.model import Need, SharedResource, ShopModel

FIRST_UNARY = r.ABOVE_IDLE + 1
CLOSED = 1 << 61  # a capacity: work that pauses holds its units through a break, however many that makes
END = (4 * FAR, 1 << 62, NONE)  # the step that closes a profile


class NeedTables(NamedTuple):
    needs: Array
    profiles: Array
    steps: Array


def first_buffer(model: ShopModel) -> int:
    return FIRST_UNARY + len(model.machines) + len(model.workers) + len(model.resources)


def need_tables(model: ShopModel, table: ModeTable, resources: Array, calendars: Calendars) -> NeedTables:
    """Also writes the modes' needs, calendars and costs. The profiles of power are left to be given room."""
    modes, first_shared = table.modes, FIRST_UNARY + len(resources)
    shared_calendars = [calendars.of(resource.breaks) for resource in model.resources]
    lists, list_of = numbered(model.mode_columns.fields["needs"])
    needed = list_of[table.originals]
    firsts, kind = first_of_each(needed, modes["machine"].astype(np.int64), modes["worker"].astype(np.int64))
    kinds = zip(
        modes["machine"][firsts].tolist(), modes["worker"][firsts].tolist(), needed[firsts].tolist(), strict=True
    )
    sizes = np.ones(len(resources), np.int64)
    sizes[modes["machine"]] = modes["machines"]
    sizes[modes["worker"][modes["worker"] != NONE]] = modes["workers"][modes["worker"] != NONE]

    needs: list[tuple[int, int, bool, bool, bool]] = []
    rows, rates, users = [], [], np.zeros(first_buffer(model) + len(model.buffers), np.int64)
    for (machine, worker, number), count in zip(kinds, np.bincount(kind).tolist(), strict=True):
        shared: tuple[Need, ...] = lists[number]
        first, unary = len(needs), [machine] * bool(sizes[machine] > 1) + [worker] * (worker != NONE)
        needs += [(WHOLE, FIRST_UNARY + each, True, True, True) for each in unary]
        needs += [(min(each.units, CLOSED), first_shared + each.resource, *each[2:], False) for each in shared]
        np.add.at(users, [need[1] for need in needs[first:]], count)
        own = resources["calendar"][[machine, *unary]].tolist()
        phases = [[each for each in shared if each.in_processing], [each for each in shared if each.in_setup]]
        unions = [calendars.union(own + [shared_calendars[each.resource] for each in phase]) for phase in phases]
        rows.append((first, len(needs), *unions))
        rates.append([sum(each.units * model.resources[each.resource].cost_rate for each in phase) for phase in phases])
    modes["needs"], modes["needs_end"], modes["calendar"], modes["setup_calendar"] = np.reshape(rows, (-1, 4))[kind].T
    processing_rate, setup_rate = np.reshape(rates, (-1, 2))[kind].T
    modes["cost"] += processing_rate * modes["duration"]
    modes["setup_cost"] += setup_rate

    capacities = [[(0, 0)]] * FIRST_UNARY + [[(0, size * WHOLE)] for size in sizes.tolist()]
    capacities += [*map(_capacity, model.resources), *([(0, min(each.places, CLOSED))] for each in model.buffers)]
    users[first_buffer(model) :] = len(model.operations)
    profiles = np.zeros(len(capacities), r.PROFILE)
    lengths = np.array([len(each) + 1 for each in capacities])
    profiles["steps_end"] = np.cumsum(lengths)
    profiles["steps"] = profiles["steps_end"] - lengths
    profiles["room"] = lengths + 2 * np.minimum(users, 2 * len(model.operations)) + 4
    steps = [step for each in capacities for step in (*((2 * time, units, NONE) for time, units in each), END)]
    return NeedTables(np.array(needs, r.NEED), profiles, np.array(steps, r.STEP))


def _capacity(resource: SharedResource) -> list[tuple[int, int]]:
    """A resource that closes for good keeps its 0, so that nothing is placed past its last break."""
    *closing, last = [(time, min(units, CLOSED // 2)) for time, units in resource.capacity if time < FAR]
    return [*((time, units or CLOSED) for time, units in closing), last]

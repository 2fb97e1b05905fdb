"""The kernels' table of modes: one for all those of the model that differ only in the member of a pool."""

from typing import NamedTuple

import numpy as np

from shopfront.solvers.basics.numbering import first_of_each, lengths
from shopfront.solvers.shop.decoder.records import MODE, NONE, Array
from shopfront.solvers.shop.decoder.tables.lookups import SetupTable
from shopfront.solvers.shop.decoder.tables.pools import Pooling
from shopfront.solvers.shop.model import ShopModel


class ModeTable(NamedTuple):
    modes: Array
    firsts: Array  # per operation, and one more: its first mode
    links: Array  # the start of `Shop.links`: each mode's members, as indices into the model's, then its skips
    pooled: Array  # for every mode of the model, in order: the one that stands for it
    originals: Array  # for each mode: one that it stands for, among the model's distinct modes


def mode_table(model: ShopModel, machines: Pooling, workers: Pooling, setups: SetupTable) -> ModeTable:
    columns, given = model.mode_columns, model.mode_columns.fields
    owner = np.repeat(np.arange(len(columns.counts)), columns.counts)
    machine, worker = given.array("machine"), given.array("worker")
    distinct = _distinct_modes(model, machines, workers)

    keys = np.array([distinct["speed_increase"], distinct["worker"], distinct["machine"], given.array("option")])
    ranked, rank = np.lexsort(keys), np.empty(len(distinct), np.int64)
    rank[ranked] = np.cumsum(np.diff(keys[:, ranked], prepend=np.nan).any(axis=0)) - 1
    _, chosen, pooled = np.unique(owner * len(rank) + rank[columns.listed], return_index=True, return_inverse=True)
    originals = columns.listed[chosen]

    modes = np.take(distinct.view(np.dtype((np.void, MODE.itemsize))), originals).view(MODE)  # whole records at once
    modes["family"] = model.operation_columns.array("family")[owner[chosen]]
    _write_setups(model, setups, modes, originals, owner[chosen])

    sizes = (distinct["machines"] * distinct["workers"])[originals]
    modes["members"] = first_member = np.cumsum(sizes) - sizes
    member = (np.array(machines.resource)[machine] - distinct["machine"]) * distinct["workers"]
    member += np.array([*workers.resource, NONE])[worker] - distinct["worker"]
    members = np.zeros(sizes.sum(), np.int64)
    members[first_member[pooled] + member[columns.listed]] = np.arange(len(owner)) - columns.firsts[owner]
    skip_counts = lengths(given["skips"])[originals]
    modes["skips_end"] = skips_end = len(members) + np.cumsum(skip_counts)
    modes["skips"] = skips_end - skip_counts
    skips = [skipped for each in originals[skip_counts > 0].tolist() for skipped in given["skips"][each]]
    links = np.concatenate([members, np.array(skips, np.int64)])
    firsts = np.searchsorted(owner[chosen], np.arange(len(columns.counts) + 1))
    return ModeTable(modes, firsts, links, pooled.astype(np.int32), originals)


def _distinct_modes(model: ShopModel, machines: Pooling, workers: Pooling) -> Array:
    """With the fields that do not depend on the operation."""
    given = model.mode_columns.fields
    on, by = given.array("machine"), given.array("worker")
    modes = np.zeros(len(on), MODE)
    modes["machine"], modes["machines"] = np.array(machines.first)[on], np.array(machines.size)[on]
    # An entry at the end of each list of workers answers for the index NONE.
    modes["worker"], modes["workers"] = np.array([*workers.first, NONE])[by], np.array([*workers.size, 1])[by]
    for name in ("duration", "power", "speed_increase"):
        modes[name] = given[name]
    modes["energy"] = modes["power"] * modes["duration"]
    wage = np.array([*(each.cost_rate for each in model.workers), 0])[by]
    modes["cost"] = (np.array([each.cost_rate for each in model.machines])[on] + wage) * modes["duration"]
    modes["setup_cost"] = np.array([each.setup_cost_rate for each in model.machines])[on] + wage
    modes["workload"] = modes["duration"] * ~np.array([each.unlimited for each in model.machines])[on]
    return modes


def _write_setups(model: ShopModel, setups: SetupTable, modes: Array, originals: Array, owners: Array) -> None:
    def entry(original: int, family: int) -> tuple[int, int, int, int]:
        mode = model.mode_columns.distinct[original]
        machine, own = model.machines[mode.machine], mode.own_setup
        first = machine.setups.length(machine.set_up_for, family, own) if machine.setups else 0
        change = (machine.setups.default if machine.setups else 0) if own is None else own
        return *setups.row_and_column(mode.machine, family), first, change

    given, families = model.mode_columns.fields, model.operation_columns.array("family")[owners]
    _, kinds = first_of_each(given.array("machine"), given.filled("own_setup", NONE))
    firsts, rows = first_of_each(kinds[originals], families)
    entries = np.array(list(map(entry, originals[firsts].tolist(), families[firsts].tolist())), np.int64)
    entries = entries.reshape(-1, 4)[rows]
    entries[model.operation_columns.array("running", np.bool_)[owners], 1:] = 0
    modes["setup_row"], modes["setup_column"], modes["initial_setup"], modes["change_setup"] = entries.T

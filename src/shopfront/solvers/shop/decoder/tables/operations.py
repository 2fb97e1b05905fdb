"""The tables of operations and orders: their arcs, their groups, and how much time each has."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import chain, compress

import numpy as np

from shopfront.solvers.basics.numbering import lengths
from shopfront.solvers.shop.decoder import records as r
from shopfront.solvers.shop.decoder.records import FAR, NEVER, NONE, Array
from shopfront.solvers.shop.decoder.tables.modes import ModeTable
from shopfront.solvers.shop.model import ShopModel
from shopfront.solvers.shop.routing import in_order

COARSE_OVERLAP = 1 << 15  # the denominator where the true one could overflow. Rounding an overlap down is always safe


class OperationTables:
    """`deadlines` are per order. Nothing is held back past `longest_wait`."""

    def __init__(self, model: ShopModel, table: ModeTable, deadlines: list[int], longest_wait: int) -> None:
        self._model, self._given = model, model.operation_columns
        self._links = [table.links]
        self.operations = np.zeros(len(model.operations), r.OPERATION)
        self.couplings = np.zeros(len(model.operations), r.COUPLING)
        self.orders = np.zeros(len(model.orders), r.ORDER)
        self._copy(table)
        skippable = np.zeros(len(model.operations), np.bool_)
        skippable[[each for skips in model.mode_columns.fields["skips"] for each in skips]] = True
        self._write_arcs(skippable)
        self._write_orders(deadlines)
        self._write_groups(table, skippable)
        self._write_overlaps(int(table.modes["duration"].max(initial=0)))
        self._write_latest_times(table, skippable, longest_wait)
        self.links = np.concatenate(self._links)

    def _link(self, table: Array, name: str, counts: Array, links: Array) -> None:
        table[f"{name}_end"] = ends = sum(map(len, self._links)) + np.cumsum(counts)
        table[name] = ends - counts
        self._links.append(links)

    def _copy(self, table: ModeTable) -> None:
        given, operations, couplings = self._given, self.operations, self.couplings
        for name in ("order", "family", "release", "min_lag"):
            operations[name] = given.array(name)
        for name in ("pausable", "pinned", "running"):
            operations[name] = given.array(name, np.bool_)
        for name in ("pinned_start", "baseline_machine"):
            operations[name] = given.filled(name, NONE)
        operations["modes"], operations["modes_end"] = table.firsts[:-1], table.firsts[1:]
        operations["floor"] = np.where(operations["pinned_start"] == NONE, self._model.now, 0)
        operations["has_baseline"] = ~np.isnan(given.filled("baseline_start", np.nan, np.float64))
        operations["baseline_start"] = given.filled("baseline_start", 0, np.float64)
        couplings["size"], couplings["takes_no_place"] = given.array("size"), given.array("takes_no_place", np.bool_)
        couplings["max_lag"] = given.filled("max_lag", NEVER)

    def _write_arcs(self, skippable: Array) -> None:
        after, parts, count = self._given["after"], self._given["after_orders"], len(self.operations)
        awaited = list(parts)
        self._dependants: list[list[int]] = [[] for _ in self._model.orders]
        for index in compress(range(count), parts):
            for before in after[index]:
                if not skippable[before]:  # it starts after that one has, which awaits them already
                    awaited[index] = [each for each in awaited[index] if each not in parts[before]]
            for order in awaited[index]:
                self._dependants[order].append(index)
        counts, sources = _flat(after)
        by_source = np.argsort(sources, kind="stable")
        self._arcs = sources[by_source], np.repeat(np.arange(count), counts)[by_source]
        self.operations["previous"] = np.append(sources, count)[np.where(counts, np.cumsum(counts) - counts, -1)]
        self._link(self.operations, "predecessors", counts, sources)
        self._link(self.operations, "successors", np.bincount(sources, minlength=count), self._arcs[1])
        self._link(self.couplings, "awaited", *_flat(awaited))
        self._link(self.orders, "dependants", *_flat(self._dependants))

    def _write_orders(self, deadlines: list[int]) -> None:
        orders, operations, given = self.orders, self.operations, self._model.order_columns
        for name in ("customer", "release", "tardiness_weight", "earliness_weight"):
            orders[name] = given[name]
        orders["operations"] = [each.start for each in given["operations"]]
        orders["operations_end"] = [each.stop for each in given["operations"]]
        orders["deadline"], orders["due"] = deadlines, given.filled("due", 0, np.float64)
        orders["has_due"] = [due is not None for due in given["due"]]
        orders["has_pin"] = np.logical_or.reduceat(operations["pinned_start"] != NONE, orders["operations"])
        ends = np.bincount(operations["order"], operations["successors"] == operations["successors_end"])
        orders["last"] = np.where(ends == 1, orders["operations_end"] - 1, NONE)

    def _write_groups(self, table: ModeTable, skippable: Array) -> None:
        """A group is a range of an order's operations. A greatest lag or a buffer ties the two ends of its arc."""
        model, orders, count = self._model, self.orders, len(self.operations)
        ties = np.zeros(count + 1, np.int64)  # summed up: how many ties reach from before an operation to it or beyond
        whole = np.logical_or.reduceat(skippable, orders["operations"]) | (model.rules.sequence != "free")
        np.add.at(ties, orders["operations"][whole] + 1, 1)
        np.add.at(ties, orders["operations_end"][whole], -1)
        if {"max_lag", "buffer"} & model.features:
            blocks = [
                any(model.machines[mode.machine].buffer != NONE for mode in each.modes) for each in model.operations
            ]
            for index, operation in enumerate(model.operations):
                for before in operation.after:
                    if blocks[before] or operation.max_lag is not None:
                        ties[before + 1] += 1
                        ties[index + 1] -= 1
        firsts = np.flatnonzero(np.cumsum(ties) == 0)
        group = np.searchsorted(firsts, np.arange(count), side="right") - 1
        self.couplings["group"], self.couplings["group_end"] = firsts[group], firsts[group + 1]

    def _write_overlaps(self, longest: int) -> None:
        self.couplings["overlap_of"] = 1
        for index, overlap in enumerate(self._given["overlap"] if "overlap" in self._model.features else ()):
            if max(overlap.numerator * longest, overlap.denominator) >= NEVER:
                overlap = Fraction(math.floor(overlap * COARSE_OVERLAP), COARSE_OVERLAP)
            self.couplings["overlap"][index], self.couplings["overlap_of"][index] = overlap.as_integer_ratio()

    def _write_latest_times(self, table: ModeTable, skippable: Array, longest_wait: int) -> None:
        """Backward through the arcs, with each operation at its shortest and overlapping all that it may."""
        model, operations, couplings = self._model, self.operations, self.couplings
        shortest = np.zeros(len(operations), np.int64)
        has_modes = operations["modes"] < operations["modes_end"]
        shortest[has_modes] = np.minimum.reduceat(table.modes["duration"], operations["modes"][has_modes])
        so_far = np.cumsum(shortest)
        operations["work_left"] = so_far[self.orders["operations_end"] - 1][operations["order"]] - so_far + shortest

        orders, owners = self.orders, self._given.array("order")
        latest = np.minimum(orders["deadline"], longest_wait)[owners].tolist()
        due = np.where(orders["has_due"], orders["due"], FAR)[owners].tolist()
        tail, weight = [0] * len(latest), orders["tardiness_weight"][owners].tolist()
        durations, (sources, targets) = shortest * ~skippable, self._arcs
        kept = 1 - couplings["overlap"] / couplings["overlap_of"]
        waits = (operations["min_lag"] * ~skippable)[targets].tolist()
        works = (durations[targets] * kept[sources]).astype(np.int64).tolist()
        arcs = list(zip(targets.tolist(), waits, works, strict=True))
        edges = np.searchsorted(sources, np.arange(len(operations) + 1)).tolist()
        length, pins = durations.tolist(), self._given["pinned_start"]
        for number in self._last_orders_first():
            dependants = [(each, 0, length[each]) for each in self._dependants[number] if not skippable[each]]
            for index in reversed(model.orders[number].operations):
                for after, wait, work in arcs[edges[index] : edges[index + 1]] + dependants:
                    end = (latest[after] if pins[after] is None else pins[after] + length[after]) - work - wait
                    if end < latest[index]:
                        latest[index] = end
                    if due[after] - tail[after] - work - wait < due[index] - tail[index]:
                        due[index], tail[index], weight[index] = due[after], tail[after] + work + wait, weight[after]
        operations["latest_end"], couplings["due"], couplings["tail"], couplings["weight"] = latest, due, tail, weight

    def _last_orders_first(self) -> Iterable[int]:
        owners = self._given["order"]
        return in_order([[owners[each] for each in dependants] for dependants in self._dependants])


def _flat(lists: Sequence[Sequence[int]]) -> tuple[Array, Array]:
    """Their lengths, and their items end to end."""
    return lengths(lists), np.fromiter(chain.from_iterable(lists), np.int64)

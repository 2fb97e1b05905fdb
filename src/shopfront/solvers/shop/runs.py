"""What follows from an assignment for each operation that runs, and its row in a schedule."""

from itertools import pairwise, repeat
from typing import Any

import numpy as np

from shopfront.solvers.basics.numbering import Indices, grouped
from shopfront.solvers.shop.model import NONE, Assignment, Machine, Mode, ShopModel
from shopfront.solvers.shop.schedule import ScheduledOperation
from shopfront.solvers.shop.spans import Span, paused_end


class Runs:
    """Each array has an entry for each operation that runs, by start. Times are in ticks."""

    def __init__(self, model: ShopModel, assignment: Assignment) -> None:
        self._model, columns = model, model.mode_columns
        by_start = assignment.sequence[np.argsort(assignment.start[assignment.sequence], kind="stable")]
        self._operations = operations = by_start[assignment.mode[by_start] != NONE]
        self._modes = columns.listed[columns.firsts[operations] + assignment.mode[operations]]
        self.orders, self.starts = self._of_operation("order"), assignment.start[operations]
        self.setups, self._durations = np.zeros(len(operations), np.int64), self._of_mode("duration")

        machines = self._of_mode("machine")
        by_machine = np.argsort(machines * len(machines) + np.arange(len(machines)))  # a stable sort is slower
        edges = np.searchsorted(machines[by_machine], np.arange(len(model.machines) + 1)).tolist()
        for machine, (first, end) in zip(model.machines, pairwise(edges), strict=True):
            if first < end:
                self._set_up(machine, by_machine[first:end])
                self._load(machine, by_machine[first:end])
        self.ends = self.starts + self._durations
        if "pauses" in model.features:
            self._pause(np.flatnonzero(self._of_operation("pausable", np.bool_)))

    def rows(self) -> list[ScheduledOperation]:
        model, clock = self._model, self._model.clock
        # Each instant is converted once, and its rows share the result.
        ticks = np.concatenate([self.setups, self.starts, self.ends])
        different, slots = grouped(ticks - ticks.min(initial=0))
        instants, slots = ticks[different].tolist(), slots.reshape(3, -1)
        multiplier, divisor = model.step.as_integer_ratio()
        times = _picked([instant * multiplier / divisor for instant in instants], slots)
        stamps = _picked(list(map(clock.stamp, instants)), slots[1:]) if clock.origin else [[None] * slots.shape[1]] * 2
        options, labels = self._of_mode("option").tolist(), self._of_operation("labels", object).tolist()
        columns = (
            model.order_columns.array("id", object)[self.orders].tolist(),
            self._of_operation("id", object).tolist(),
            options,
            _picked([machine.id for machine in model.machines], self._of_mode("machine")),
            _picked([*(worker.id for worker in model.workers), None], self._of_mode("worker")),
            self._of_mode("speed", object).tolist(),
            list(map(tuple.__getitem__, labels, options)),
            *times,
            *stamps,
        )
        # Calling the class by keywords takes four times as long.
        rows = list(map(object.__new__, repeat(ScheduledOperation, len(options))))
        for row, cells in zip(rows, zip(*columns, strict=True), strict=True):
            (
                row.order,
                row.operation,
                row.option,
                row.machine,
                row.worker,
                row.speed,
                row.label,
                row.setup,
                row.start,
                row.end,
                row.start_at,
                row.end_at,
            ) = cells
        return rows

    def _of_operation(self, field: str, dtype: type = np.int64, runs: Indices | slice = slice(None)) -> Any:
        return self._model.operation_columns.array(field, dtype)[self._operations[runs]]

    def _of_mode(self, field: str, dtype: type = np.int64, runs: Indices | slice = slice(None)) -> Any:
        return self._model.mode_columns.fields.array(field, dtype)[self._modes[runs]]

    def _set_up(self, machine: Machine, runs: Indices) -> None:
        if machine.setups:
            families = self._of_operation("family", np.int64, runs).tolist()
            own = self._of_mode("own_setup", object, runs).tolist()
            self.setups[runs] = list(map(machine.setups.length, [machine.set_up_for, *families], families, own))
            self.setups[runs[self._of_operation("running", np.bool_, runs)]] = 0

    def _load(self, machine: Machine, runs: Indices) -> None:
        """What starts together in an oven has the setup of the first, and the duration of the longest."""
        if machine.capacity:
            _, firsts, loads = np.unique(self.starts[runs], return_index=True, return_inverse=True)
            self.setups[runs] = self.setups[runs[firsts]][loads]
            self._durations[runs] = np.maximum.reduceat(self._durations[runs], firsts)[loads]

    def _pause(self, runs: Indices) -> None:
        model, modes = self._model, self._modes[runs].tolist()
        breaks = {mode: _breaks(model, model.mode_columns.distinct[mode]) for mode in set(modes)}
        spans = zip(self.starts[runs].tolist(), self._durations[runs].tolist(), modes, strict=True)
        self.ends[runs] = [paused_end(start, duration, *breaks[mode]) for start, duration, mode in spans]


def _breaks(model: ShopModel, mode: Mode) -> list[tuple[Span, ...]]:
    """Of all that its processing needs."""
    workers = [] if mode.worker == NONE else [model.workers[mode.worker].breaks]
    closed = [model.resources[need.resource].breaks for need in mode.needs if need.in_processing]
    return [model.machines[mode.machine].breaks, *workers, *closed]


def _picked(values: list[Any], indices: Indices) -> Any:
    return np.array(values, object)[indices].tolist()

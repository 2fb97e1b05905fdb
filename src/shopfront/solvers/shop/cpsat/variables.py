"""The variables that all rules share: when each operation runs, and in which mode."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr, LinearExprT

from shopfront.solvers.shop.bounds import chains
from shopfront.solvers.shop.cpsat.choices import Choices
from shopfront.solvers.shop.cpsat.horizon import longest_setup, shared_breaks
from shopfront.solvers.shop.model import NONE, Mode, Operation, ShopModel
from shopfront.solvers.shop.spans import Span

Key = TypeVar("Key", bound=Hashable)


class StoppedError(Exception):
    """The run ended while the model was being built."""


@dataclass(eq=False)
class Task:
    """An operation's variables. One that is skipped starts and ends when its last predecessor does."""

    index: int
    operation: Operation
    runs: IntVar
    modes: dict[int, IntVar]  # by the mode's number
    head: IntVar  # when its setup starts
    start: IntVar
    end: IntVar
    on: dict[int, IntVar] = field(default_factory=dict)  # by machine
    by: dict[int, IntVar] = field(default_factory=dict)  # by worker
    setups: dict[int, IntVar] = field(default_factory=dict)  # by machine; 0 where it runs elsewhere
    rank: IntVar | None = None  # orders the operations that may take no time

    def options(self) -> list[tuple[Mode, IntVar]]:
        return [(self.operation.modes[number], chosen) for number, chosen in self.modes.items()]

    def work(self, machine: int | None = None) -> LinearExpr:
        """Its working time, in all or on one machine."""
        options = [(mode, chosen) for mode, chosen in self.options() if machine in (None, mode.machine)]
        return LinearExpr.weighted_sum([chosen for _, chosen in options], [mode.duration for mode, _ in options])


class Variables:
    def __init__(self, model: ShopModel, choices: Choices, horizon: int, stopped: Callable[[], bool]) -> None:
        self.model = model
        self.choices = choices
        self.horizon = horizon
        self.chains = chains(model)
        self.cp = CpModel()
        self.true = self.cp.new_constant(1)
        self.longest_setups = [longest_setup(machine) for machine in model.machines]
        self._stopped = stopped
        self._unions: dict[tuple[int, ...], IntVar] = {}
        self._breaks: dict[tuple[int, int], tuple[Span, ...]] = {}
        self.tasks = [self._task(index, operation) for index, operation in enumerate(model.operations)]
        self.on_machine: defaultdict[int, list[Task]] = defaultdict(list)
        for task in self.tasks:
            for machine in task.on:
                self.on_machine[machine].append(task)

    def keep_going(self) -> None:
        if self._stopped():
            raise StoppedError

    def instant(self, earliest: int = 0) -> IntVar:
        return self.cp.new_int_var(min(earliest, self.horizon), self.horizon, "")

    def latest(self, instants: Sequence[LinearExprT]) -> IntVar:
        if len(instants) == 1 and isinstance(instants[0], IntVar):
            return instants[0]
        latest = self.instant()
        self.cp.add_max_equality(latest, instants)
        return latest

    def any_of(self, literals: Sequence[IntVar]) -> IntVar:
        if len(literals) == 1:
            return literals[0]
        union = self.cp.new_bool_var("")
        self.cp.add_max_equality(union, [0, *literals])
        return union

    def grouped(self, task: Task, key: Callable[[Mode], Key]) -> dict[Key, IntVar]:
        """For each key, whether the task runs in a mode that has it."""
        groups: defaultdict[Key, list[IntVar]] = defaultdict(list)
        for mode, chosen in task.options():
            groups[key(mode)].append(chosen)
        return {name: task.runs if len(groups) == 1 else self._one_of(members) for name, members in groups.items()}

    def pauses(self, task: Task, mode: Mode) -> tuple[Span, ...]:
        """The breaks that the task stops for in this mode."""
        if not task.operation.pausable:
            return ()
        key = (mode.machine, mode.worker)
        if key not in self._breaks:
            self._breaks[key] = tuple(span for span in shared_breaks(self.model, *key) if span[0] <= self.horizon)
        return self._breaks[key]

    def _one_of(self, literals: list[IntVar]) -> IntVar:
        key = tuple(literal.index for literal in literals)
        if len(literals) > 1 and key not in self._unions:
            self._unions[key] = self.cp.new_bool_var("")
            self.cp.add_exactly_one([*literals, ~self._unions[key]])
        return self._unions.get(key, literals[0])

    def _task(self, index: int, operation: Operation) -> Task:
        self.keep_going()
        cp, certain, kept = self.cp, self.chains.certain[index], self.choices.kept[index]
        runs = self.true if certain else cp.new_bool_var("")
        modes = {number: runs if len(kept) == 1 else cp.new_bool_var("") for number in kept}
        if len(kept) != 1:
            cp.add_exactly_one([*modes.values(), ~runs])
        earliest = self.chains.heads[index] * certain
        start = self.instant(earliest)
        task = Task(index, operation, runs, modes, start, start, self.instant(earliest + self.chains.shortest[index]))
        task.on = self.grouped(task, lambda mode: mode.machine)
        task.by = self.grouped(task, lambda mode: mode.worker)
        task.by.pop(NONE, None)
        for machine in task.on:
            if self.longest_setups[machine]:
                task.setups[machine] = cp.new_int_var(0, self.longest_setups[machine], "")
        if task.setups:
            task.head = self.instant()
            cp.add(task.head + sum(task.setups.values()) == start)
        return task

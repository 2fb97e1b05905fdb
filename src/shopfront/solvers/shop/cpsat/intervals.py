"""The general model: an interval for each operation, under every rule."""

from collections.abc import Callable, Sequence

import numpy as np

from shopfront.solvers.shop.cpsat.batches import Batches
from shopfront.solvers.shop.cpsat.choices import Choices
from shopfront.solvers.shop.cpsat.measures import Measures
from shopfront.solvers.shop.cpsat.pauses import add_ends
from shopfront.solvers.shop.cpsat.resources import add_resources
from shopfront.solvers.shop.cpsat.routing import add_routing
from shopfront.solvers.shop.cpsat.sequence import add_ranks, add_sequence_rule
from shopfront.solvers.shop.cpsat.setups import add_setups
from shopfront.solvers.shop.cpsat.sums import Sum
from shopfront.solvers.shop.cpsat.variables import Task, Variables
from shopfront.solvers.shop.model import NONE, Assignment, ShopModel


class IntervalModel:
    def __init__(
        self, model: ShopModel, measures: frozenset[str], choices: Choices, horizon: int, stopped: Callable[[], bool]
    ) -> None:
        self._shop = shop = Variables(model, choices, horizon, stopped)
        self.cp = shop.cp
        self.parameters: dict[str, object] = {}
        completions = add_routing(shop)
        add_ends(shop)
        add_resources(shop)
        add_ranks(shop)
        self._arcs = add_setups(shop)
        add_sequence_rule(shop)
        self._batches = Batches(shop, completions, measures)
        builder = Measures(shop, completions, self._batches)
        self.measures: dict[str, Sum] = {name: getattr(builder, name)() for name in sorted(measures)}
        self.is_exact = builder.is_exact

    def read(self, values: Sequence[int]) -> Assignment:
        def place(task: Task) -> tuple[int, int, int]:
            return values[task.start.index], values[task.end.index], 0 if task.rank is None else values[task.rank.index]

        tasks = self._shop.tasks
        starts = [values[task.start.index] for task in tasks]
        modes = [next((number for number, used in task.modes.items() if values[used.index]), NONE) for task in tasks]
        return Assignment(
            sequence=np.array([task.index for task in sorted(tasks, key=place)], np.int32),
            mode=np.array(self._shop.choices.spread(modes, starts), np.int32),
            start=np.array(starts, np.int64),
            batch=np.array(self._batches.read(values), np.int32),
        )

    def decisions(self, assignment: Assignment) -> dict[int, int]:
        shop, starts, modes = self._shop, assignment.start.tolist(), assignment.mode.tolist()
        customers = [order.customer for order in shop.model.orders]
        values = self._batches.decisions(list(zip(customers, assignment.batch.tolist(), strict=True)))
        values |= {arc.index: 0 for arc in self._arcs.values()}
        last: dict[int, int] = {}
        for index in sorted(assignment.sequence.tolist(), key=starts.__getitem__):
            task, number = shop.tasks[index], shop.choices.stand_in(index, modes[index])
            values |= {chosen.index: int(kept == number) for kept, chosen in task.modes.items()}
            if number != NONE:
                values[task.start.index] = starts[index]
                machine = task.operation.modes[number].machine
                if (arc := self._arcs.get((machine, last.get(machine, NONE), index))) is not None:
                    values[arc.index] = 1
                last[machine] = index
        return values

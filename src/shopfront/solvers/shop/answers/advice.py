"""What a shop's result says beside its points: the least late one, the steps from there, and today's way."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

from shopfront.solvers.documents.result import Point, Result, Today
from shopfront.solvers.shop.answers.steps import staircase, steps
from shopfront.solvers.shop.answers.today import Scheduling, todays_way
from shopfront.solvers.shop.evaluate.facts import Facts
from shopfront.solvers.shop.schedule import Schedule


class Adviser:
    """For the successive results of one solve. `given` holds the schedules that it starts from."""

    def __init__(self, problem: Scheduling, facts: Facts, given: Sequence[Schedule]) -> None:
        self._problem, self._facts, self._given = problem, facts, given
        self._has_had_time, units = False, facts.clock.units
        self._due = {name: units(order.due) for name, order in facts.orders.items() if order.due is not None}
        # Holding on to each schedule keeps its `id` from being reused.
        self._late: dict[int, tuple[Schedule | None, dict[str, float]]] = {}

    def __call__(self, result: Result, has_time: bool) -> Result:
        """Today's way takes as long as checking a point, so it waits until the solve `has_time`."""
        if not result.points:
            return result
        self._has_had_time |= has_time
        if self._has_had_time:
            result.today = self.today
        else:
            result.warnings.append("There was no time to work out today's way. A longer `time_limit` gives it.")
        if self._due:
            stairs = staircase(result)
            result.least_late, result.steps = stairs[0].id, steps(result, stairs, self._late_orders)
            self._late = {key: self._late[key] for point in stairs if (key := id(point.schedule)) in self._late}
        return result

    @cached_property
    def today(self) -> Today | None:
        return todays_way(self._problem, self._facts, self._given)

    def _late_orders(self, point: Point) -> dict[str, float]:
        if id(point.schedule) not in self._late:
            assert point.schedule is not None
            latest = dict(self._due)
            for row in point.schedule.operations:
                if row.end > latest.get(row.order, math.inf):
                    latest[row.order] = row.end
            ends = zip(self._due.items(), latest.values(), strict=True)
            late = {order: end - due for (order, due), end in ends if end > due}
            self._late[id(point.schedule)] = point.schedule, late
        return self._late[id(point.schedule)][1]

"""Good plans fast: the linear relaxation, a short search over maintenance and people, and rounding.

Quantities are large beside one unit, so rounding them costs next to nothing. Maintenance, and people in a small crew,
are not, so those are branched on.
"""

import math
import time
from collections.abc import Callable

import numpy as np

from shopfront.solvers.front.archive import Candidate
from shopfront.solvers.plan.mip.engine import Question, Solved
from shopfront.solvers.plan.mip.formulation import Formulation
from shopfront.solvers.plan.mip.rounding import WHOLE_WITHIN, rounded
from shopfront.solvers.plan.tables import Floats

EFFORT = 30

_GAP = 1e-4  # a branch that cannot gain this share is not searched
_TIE_WEIGHT = 1e-4  # of an objective that has no weight, per usual unit of each
_MOST_ROUNDINGS = 12
_MOST_SINGLE_DIVES = 8  # with more fractional periods than this, several are fixed at once


class Relaxation:
    def __init__(self, formulation: Formulation, stopped: Callable[[], bool]) -> None:
        self.solves = 0
        self._formulation = formulation
        self._engine = formulation.relaxed_engine(stopped)
        self._stopped = stopped
        self._usual_units = np.array([np.median(row[row > 0]) if row.any() else 1 for row in formulation.objectives])

    def bound(self, weights: Floats, row_high: Floats, until: float) -> float | None:
        """A proved lower bound on the weighted sum: infinite if there is no plan, None if nothing is proved."""
        if not self._formulation.proves_in_floats:
            return None
        question, unit = self._formulation.question(weights, row_high)
        solved = self._solve(question, until)
        if solved.status == "infeasible":
            return math.inf
        return None if solved.bound is None else max(0.0, (solved.bound * (1 - 1e-7) - 1e-6) * unit)

    def search(self, weights: Floats, aim: Floats, row_high: Floats, effort: int, until: float) -> Candidate | None:
        """A plan with a small weighted sum, in about `effort` linear solves.

        It keeps `row_high`, and passes the row bounds in `aim` by no more than rounding does.
        """
        weights = np.where(weights > 0, weights, _TIE_WEIGHT * (weights * self._usual_units).max() / self._usual_units)
        root, unit = self._formulation.question(weights, aim)
        waiting: list[tuple[float, Question]] = [(-math.inf, root)]
        best, best_sum = None, math.inf
        first = self.solves
        while waiting and self.solves - first < (effort if best else 4 * effort) and not self._stopped():
            parent_bound, node = waiting.pop()
            if parent_bound >= best_sum * (1 - _GAP):
                continue
            x = self._solve(node, until).x
            if x is None or (bound := float(node.objective @ x)) >= best_sum * (1 - _GAP):
                continue
            children = self._branch_on_maintenance(node, x)
            if not children:
                found = self._round(node, x, row_high, until)
                if found and (found_sum := float(weights @ found.values) / unit) < best_sum:
                    best, best_sum = found, found_sum
                children = self._branch_on_people(node, x)
            waiting += [(bound, child) for child in children]
        return best

    def _solve(self, question: Question, until: float) -> Solved:
        self.solves += 1
        return self._engine.solve(question, until - time.monotonic())

    def _branch_on_maintenance(self, node: Question, x: Floats) -> list[Question]:
        """The child to search first comes last."""
        columns = self._formulation.program.maintenance
        columns = columns[_distance_from_whole(x[columns]) > WHOLE_WITHIN]
        if not len(columns):
            return []
        columns = columns[np.argsort(_distance_from_whole(x[columns]))]
        children = _split(node, x, columns[-1])
        if len(columns) > _MOST_SINGLE_DIVES:
            clearest = columns[: len(columns) // 2]
            low, high = node.low.copy(), node.high.copy()
            low[clearest] = high[clearest] = np.round(x[clearest])
            children.append(node._replace(low=low, high=high))
        return children

    def _branch_on_people(self, node: Question, x: Floats) -> list[Question]:
        program = self._formulation.program
        distance = _distance_from_whole(x[program.people])
        if not program.tables.whole or distance.max() <= WHOLE_WITHIN:
            return []
        return _split(node, x, program.people[distance.argmax()])

    def _round(self, node: Question, x: Floats | None, row_high: Floats, until: float) -> Candidate | None:
        """Where rounding overloads a resource or passes a limit, solve again with a margin there."""
        formulation, margins = self._formulation, np.zeros(len(node.row_high))
        maintenance, low, high = formulation.program.maintenance, node.low.copy(), node.high.copy()
        for attempt in range(_MOST_ROUNDINGS):
            if x is None:
                break
            decisions = rounded(formulation.program, x)
            excess = formulation.excess(decisions, row_high)
            if not excess.any():
                return formulation.candidate(decisions)
            low[maintenance] = high[maintenance] = decisions.maintenance
            slack = np.where(excess > 0, node.row_high - margins - formulation.matrix @ x, 0)
            margins += np.maximum(slack, 0) + excess * 1.5**attempt
            x = self._solve(Question(node.objective, low, high, formulation.tightened(node.row_high, margins)), until).x
        return None


def _distance_from_whole(values: Floats) -> Floats:
    return np.abs(values - np.round(values))


def _split(node: Question, x: Floats, column: int) -> list[Question]:
    low, high = node.low.copy(), node.high.copy()
    low[column], high[column] = math.ceil(x[column]), math.floor(x[column])
    children = [node._replace(low=low), node._replace(high=high)]
    return children if x[column] % 1 < 0.5 else children[::-1]

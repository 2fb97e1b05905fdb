"""A plan's exact model: SCIP at a gap of zero, with every answer rounded and checked."""

import time
from collections.abc import Sequence

import numpy as np

from shopfront.solvers.exact import ExactAnswer
from shopfront.solvers.front.archive import Candidate
from shopfront.solvers.plan.instance import PlanInstance
from shopfront.solvers.plan.mip.engine import FEASIBILITY, Question
from shopfront.solvers.plan.mip.explain import explain
from shopfront.solvers.plan.mip.formulation import Formulation
from shopfront.solvers.plan.mip.rounding import rounded
from shopfront.solvers.plan.tables import Floats
from shopfront.solvers.result import Reason
from shopfront.solvers.run import Run

_MOST_RETRIES = 3


class PlanModel:
    exhaustive = True

    def __init__(self, instance: PlanInstance, formulation: Formulation, run: Run) -> None:
        self.steps: Sequence[float] = formulation.steps[: len(formulation.objectives)].tolist()
        self._instance = instance
        self._formulation = formulation
        self._run = run
        self._engine = formulation.engine(run.stopped)

    def minimise(
        self,
        weights: Sequence[float],
        at_most: Sequence[float],
        seconds: float,
        threads: int,
        hint: Candidate | None = None,
    ) -> ExactAnswer:
        """SCIP works on one thread."""
        formulation, until = self._formulation, time.monotonic() + min(seconds, self._run.seconds_left())
        question, unit = formulation.question(weights, formulation.row_high(at_most))
        if hint and formulation.excess(hint.solution, question.row_high).any():
            hint = None
        start = formulation.program.point(hint.solution) if hint else None
        solved = self._engine.solve(question, until - time.monotonic(), start)
        if solved.x is None:
            return ExactAnswer("feasible", [hint]) if hint else ExactAnswer(solved.status)

        found = [each for each in (self._settle(question, solved.x, until), hint) if each]
        bound = None if solved.bound is None else solved.bound * unit
        if not found:
            return ExactAnswer("unknown", bound=bound)
        best = min(found, key=lambda candidate: float(np.dot(weights, candidate.values)))
        value = float(np.dot(weights, best.values))
        slack = FEASIBILITY * max(value, unit)
        if bound is None or bound > value + 1000 * slack:  # a bound that a valid plan beats proves nothing
            return ExactAnswer("feasible", [best])
        if solved.status == "optimal" and value <= bound + slack:
            return ExactAnswer("optimal", [best], value)
        return ExactAnswer("feasible", [best], min(bound - slack, value))

    def explain(self, seconds: float) -> list[Reason]:
        return explain(self._instance, self._formulation, seconds, self._run.stopped)

    def _settle(self, question: Question, x: Floats | None, until: float) -> Candidate | None:
        """Where the solver leaned on its tolerance, ask again with a margin on the rows concerned."""
        formulation, margins = self._formulation, np.zeros(len(question.row_high))
        for retry in range(_MOST_RETRIES + 1):
            if x is None:
                break
            decisions = rounded(formulation.program, x)
            excess = formulation.excess(decisions, question.row_high)
            if not excess.any():
                return formulation.candidate(decisions)
            if retry < _MOST_RETRIES:
                size = abs(formulation.matrix) @ np.abs(x)
                margins = 2 * margins + np.where(excess > 0, excess + 2 * FEASIBILITY * np.maximum(size, 1), 0)
                stricter = question._replace(row_high=formulation.tightened(question.row_high, margins))
                x = self._engine.solve(stricter, until - time.monotonic()).x
        return None

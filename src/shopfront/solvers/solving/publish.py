"""From the archive to a result. Every point passes the independent check, and carries that check's numbers."""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple
from weakref import WeakSet

import numpy as np

from shopfront.solvers.basics.decimals import tidy
from shopfront.solvers.basics.faults import InvalidInputError
from shopfront.solvers.basics.memory import collector_paused
from shopfront.solvers.documents.goal import Limit
from shopfront.solvers.documents.result import Outcome, Point, Result, Statistics
from shopfront.solvers.front.archive import Archive, Candidate, tolerance
from shopfront.solvers.front.choice import ChoiceRequest, choose, knee
from shopfront.solvers.front.spread import spread_order
from shopfront.solvers.interfaces.problem import Run

TIDIED = ("auto", "epsilon", "weighted_sum")
GRACE_SECONDS = 0.8  # past the time limit
SLOW_CHECK_SECONDS, FEW_CHECKS = 0.3, 16  # longer work gives way to the front, unless it fits so often in the time left
COMPARING_SHARE = 0.1  # of a point's check: what comparing it with its neighbours takes afterwards
AGREEMENT = 1e-6  # how far a solver's own value may lie from the check's, relative to its size


class SolverError(RuntimeError):
    """A solver's point failed the independent check. This is a bug in Shopfront, never in the request."""


class _Checked(NamedTuple):
    values: tuple[float, ...]
    measures: dict[str, float]
    document: Any


class Publisher:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._published: dict[Candidate, _Checked] = {}
        self._seen: WeakSet[Candidate] = WeakSet()  # checked, though perhaps beaten since by a tidied neighbour
        self._checks = 0
        self._checking_seconds = 0.0
        self._adopted: list[Any] = []
        adviser = getattr(run.problem, "adviser", None)
        self._advise: Callable[[Result, bool], Result] = adviser(self._adopted) if adviser else lambda each, _: each

    def adopt(self, document: Any) -> None:
        """Put a schedule or plan from elsewhere on the front, if it keeps the request's rules and limits.

        One that does not is still a hint of where to look.
        """
        problem = self._run.problem
        self._adopted.append(document)
        evaluation = problem.evaluate(document)
        if evaluation.valid and all(_keeps(limit, evaluation.measures) for limit in problem.goal.limits):
            values = tuple(map(_tidy, problem.goal.values(evaluation.measures)))
            candidate = Candidate(values, problem.solution(document))
            if self._run.archive.add(candidate):
                self._published[candidate] = _Checked(values, evaluation.measures, document)
        else:
            self._run.hints.append(problem.solution(document))

    def seconds_needed(self) -> float:
        """About how long it would take to check a whole new front."""
        return min(len(self._run.archive), self._run.request.max_points) * self.seconds_per_point()

    def seconds_behind(self, points: int) -> float:
        """About how long it would take to show so many points of the front as it stands."""
        wanted = self._wanted()[1][:points]
        unchecked = sum(map(self._is_new, wanted))
        return (unchecked + COMPARING_SHARE * len(wanted)) * self.seconds_per_point()

    def seconds_per_point(self) -> float:
        return self._checking_seconds / max(self._checks, 1)

    def can_spare(self, seconds: float) -> bool:
        """The front comes first. Whether there is also time for such work as lower bounds, or today's way."""
        left = self._run.started + self._run.request.time_limit - time.monotonic()
        return seconds < max(SLOW_CHECK_SECONDS, left / FEW_CHECKS)

    @collector_paused()
    def check_ahead(self, points: int) -> None:
        """Check the point that a result of so many lacks most."""
        if candidate := next(filter(self._is_new, self._wanted()[1][:points]), None):
            self._published = self._front_of(self._published | {candidate: self._check(candidate)})

    @collector_paused()
    def result(self, seconds: float, final: bool) -> Result:
        """The front as it stands. Where `seconds` is too short to check it all, an even sample of it."""
        run = self._run
        complete = final and run.proofs.complete
        candidates, wanted = self._wanted()
        checked = self._check_in_time(wanted, time.monotonic() + seconds, final)
        out_of_time = len(checked) < len(wanted)
        # A thinner sample must not lose what an earlier one showed.
        self._published = self._front_of(checked | self._published if out_of_time else checked)
        front = sorted(self._published.values(), key=lambda point: point.values)

        warnings = list(dict.fromkeys(run.warnings))
        if final and len(front) < len(candidates) and (out_of_time or (complete and len(wanted) < len(candidates))):
            cause = "there was no time to check more" if out_of_time else "`max_points` allows no more"
            found = "The proved front has" if complete else "The search found"
            warnings.append(f"{found} {len(candidates)} points. {len(front)} are shown, since {cause}.")
        outcome: Outcome
        if front:
            outcome = "complete" if complete and len(checked) == len(candidates) else "partial"
        else:
            outcome = "infeasible" if complete else "unknown"
        names = [objective.name for objective in run.problem.goal.objectives]
        bounds = self._bounds(front, complete)
        result = Result(
            outcome=outcome,
            objectives=names,
            units=self._units(),
            bounds={name: bound for name, bound in zip(names, bounds, strict=True) if math.isfinite(bound)},
            gaps=_gaps(names, front, bounds) if outcome == "partial" else {},
            points=[
                Point(
                    id=number,
                    values=dict(zip(names, point.values, strict=True)),
                    measures=point.measures,
                    proved=complete or self._is_proved(point.values, bounds),
                    **{run.problem.document_field: point.document},
                )
                for number, point in enumerate(front, 1)
            ],
            recommended=knee(np.array([point.values for point in front])) + 1 if front else None,
            reasons=run.proofs.reasons if outcome == "infeasible" else [],
            statistics=Statistics(seconds=round(time.monotonic() - run.started, 3), evaluations=run.evaluations),
            warnings=warnings,
        )
        if front and run.request.choice:
            _recommend(result, run.request.choice)
        return self._advise(result, self.can_spare(self.seconds_per_point()))

    def _wanted(self) -> tuple[list[Candidate], list[Candidate]]:
        """All of the archive, and those to show, in an order of which every start is well spread."""
        candidates, values = self._run.archive.snapshot()
        rows = spread_order(values, self._run.request.max_points) if candidates else []
        return candidates, [candidates[row] for row in rows]

    def _is_new(self, candidate: Candidate) -> bool:
        return candidate not in self._seen and candidate not in self._published

    def _check_in_time(self, wanted: Sequence[Candidate], until: float, final: bool) -> dict[Candidate, _Checked]:
        """The extremes come first, and may take longer than `until`. A proved front's bounds rest on them."""
        run, extremes = self._run, len(self._run.problem.goal.objectives)
        grace = max(until, run.started + run.request.time_limit + GRACE_SECONDS, time.monotonic() + GRACE_SECONDS / 4)
        grace = math.inf if run.proofs.complete else grace
        checked: dict[Candidate, _Checked] = {}
        shown = len(self._published)
        for candidate in wanted:
            needed = (1 + COMPARING_SHARE * shown * final) * self.seconds_per_point()
            fits = time.monotonic() + needed < (grace if len(checked) < extremes else until)
            if candidate in self._published:
                checked[candidate] = self._published[candidate]
            elif fits or not (checked or self._published):
                checked[candidate], shown = self._check(candidate), shown + 1
        return checked

    def _check(self, candidate: Candidate) -> _Checked:
        began, problem = time.thread_time(), self._run.problem
        self._seen.add(candidate)
        # A named method's schedules are shown as it made them.
        if self._run.request.algorithm in TIDIED and hasattr(problem, "tidied"):
            candidate = problem.tidied(candidate)
        document = problem.document(candidate.solution)
        evaluation = problem.evaluate(document)
        if not evaluation.valid:
            raise SolverError("A solver broke the rules: " + "; ".join(v.detail for v in evaluation.violations[:5]))
        values = tuple(map(_tidy, problem.goal.values(evaluation.measures)))
        if not np.allclose(values, candidate.values, rtol=AGREEMENT, atol=AGREEMENT):
            raise SolverError(f"A solver reported {candidate.values} for a point that measures {values}.")
        for limit in problem.goal.limits:
            if not _keeps(limit, evaluation.measures):
                raise SolverError(f"A solver went past the limit on {limit.criterion.name}.")
        self._checks += 1
        self._checking_seconds += time.thread_time() - began
        return _Checked(values, evaluation.measures, document)

    def _front_of(self, checked: dict[Candidate, _Checked]) -> dict[Candidate, _Checked]:
        """Those that are still non-dominated by the check's own numbers."""
        archive = Archive(len(self._run.problem.goal.objectives))
        archive.extend(Candidate(point.values, candidate) for candidate, point in checked.items())
        kept, values = archive.snapshot()
        rows = spread_order(values, self._run.request.max_points) if kept else []
        return {kept[row].solution: checked[kept[row].solution] for row in rows}

    def _bounds(self, front: Sequence[_Checked], complete: bool) -> list[float]:
        bounds = [_tidy(bound) for bound in self._run.proofs.bounds]
        if not front:
            return [math.inf] * len(bounds) if complete else bounds
        for objective, best in enumerate(np.min([point.values for point in front], axis=0).tolist()):
            if bounds[objective] > best + AGREEMENT * max(1.0, abs(best)):
                raise SolverError(f"A solver proved a bound of {bounds[objective]}, but a point measures {best}.")
            extremes_kept = len(front) >= min(len(bounds), len(self._run.archive))
            bounds[objective] = best if complete and extremes_kept else min(bounds[objective], best)
        return bounds

    def _is_proved(self, values: Sequence[float], bounds: Sequence[float]) -> bool:
        point = np.array(values)
        proved = np.array([*self._run.proofs.efficient, bounds])
        return bool((np.abs(proved - point) <= tolerance(point)).all(axis=1).any())

    def _units(self) -> dict[str, str]:
        units = dict(self._run.problem.units())
        for objective in self._run.problem.goal.objectives:
            shared = {units[measure] for measure in objective.terms}
            units.setdefault(objective.name, shared.pop() if len(shared) == 1 else "")
        return units


def _recommend(result: Result, choice: ChoiceRequest) -> None:
    try:
        result.recommended = choose(result, choice).point
    except InvalidInputError as error:  # The request has been validated, so no point is within the choice's limits.
        result.recommended = choose(result, choice.model_copy(update={"limits": {}})).point
        result.warnings.append(f"The recommended point is chosen without the choice's limits. {error.faults[0].detail}")


def _gaps(names: Sequence[str], front: Sequence[_Checked], bounds: Sequence[float]) -> dict[str, float]:
    ends = np.min([point.values for point in front], axis=0)
    gaps = np.where(ends - bounds > tolerance(ends), ends - bounds, 0.0).tolist()
    return {name: tidy(gap, abs(end)) for name, gap, end in zip(names, gaps, ends, strict=True) if math.isfinite(gap)}


def _tidy(value: float) -> float:
    """Without the noise that adding floats leaves in the last digits."""
    return float(f"{value:.15g}")


def _keeps(limit: Limit, measures: dict[str, float]) -> bool:
    return bool(limit.criterion.value(measures) <= limit.at_most + 2 * tolerance(np.array(limit.at_most)))

"""The state of one solve, shared by its threads."""

import math
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from shopfront.solvers.front.archive import Archive
from shopfront.solvers.problem import Problem
from shopfront.solvers.request import Request
from shopfront.solvers.result import Reason


@dataclass
class Proofs:
    """What is proved. Only a proof may write here, never a time-out."""

    bounds: list[float]  # per objective; -inf where nothing is known
    efficient: list[tuple[float, ...]] = field(default_factory=list)  # values that nothing dominates
    complete: bool = False  # the archive holds the whole front; if it is empty, there is no solution
    reasons: list[Reason] = field(default_factory=list)

    def raise_bound(self, objective: int, bound: float) -> None:
        self.bounds[objective] = max(self.bounds[objective], bound)


class Run:
    """A method works until `stopped()`, and leaves what it finds in `archive` and `proofs`."""

    def __init__(self, request: Request, problem: Problem, threads: int, started: float | None = None) -> None:
        self.request = request
        self.problem = problem
        self.threads = threads
        self.started = time.monotonic() if started is None else started
        self.deadline = self.started + request.time_limit  # moves forward to leave time for checking the front
        self.archive = Archive(len(problem.goal.objectives))
        self.proofs = Proofs([-math.inf] * len(problem.goal.objectives))
        self.hints: list[Any] = []  # solutions that were given to start from, but are not valid as they stand
        self.warnings: list[str] = []
        self.evaluations = 0
        self._stop = threading.Event()
        self._lock = threading.Lock()

    def stop(self) -> None:
        self._stop.set()

    def stopped(self) -> bool:
        """Cheap enough to ask every millisecond."""
        return self._stop.is_set() or self.proofs.complete or self.seconds_left() <= 0 or self.evaluations_left() <= 0

    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def evaluations_left(self) -> float:
        limit = self.request.max_evaluations
        return math.inf if limit is None else limit - self.evaluations

    def count(self, evaluations: int) -> None:
        with self._lock:
            self.evaluations += evaluations

    def spent(self) -> float:
        """The share of the budget that is used: of the evaluations where they are limited, so that runs repeat."""
        if self.request.max_evaluations is not None:
            return min(1.0, self.evaluations / self.request.max_evaluations)
        return min(1.0, (time.monotonic() - self.started) / max(self.deadline - self.started, 1e-9))

    def prove_efficient(self, values: Sequence[float]) -> None:
        self.proofs.efficient.append(tuple(values))

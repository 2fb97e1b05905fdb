"""The non-dominated solutions found so far, shared by all threads."""

import threading
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Solvers add up the same floats in different orders, so values this close count as equal.
RELATIVE_TOLERANCE = 1e-11
ABSOLUTE_TOLERANCE = 1e-9


def tolerance(values: NDArray[np.float64]) -> NDArray[np.float64]:
    return ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * np.abs(values)


@dataclass(frozen=True, eq=False)
class Candidate:
    """A solution that keeps every rule and limit, with its objective values."""

    values: tuple[float, ...]
    solution: Any


class Archive:
    def __init__(self, objectives: int) -> None:
        self._lock = threading.Lock()
        self._candidates: list[Candidate] = []
        self._values: NDArray[np.float64] = np.empty((0, objectives))
        self.version = 0  # grows whenever the front changes
        self._kept_from: Counter[int] = Counter()

    def __len__(self) -> int:
        return len(self._candidates)

    def covers(self, values: Sequence[float]) -> bool:
        """Whether a member is at least as good as these values in every objective."""
        point = np.asarray(values, dtype=np.float64)
        return bool((self._values <= point + tolerance(point)).all(axis=1).any())

    def add(self, candidate: Candidate) -> bool:
        """Keep the candidate, and drop what it dominates, unless a member is at least as good."""
        point = np.asarray(candidate.values, dtype=np.float64)
        with self._lock:
            if self.covers(candidate.values):
                return False
            kept = (self._values < point - tolerance(point)).any(axis=1)
            self._candidates = [*(self._candidates[index] for index in np.flatnonzero(kept).tolist()), candidate]
            self._values = np.vstack((self._values[kept], point))
            self.version += 1
            self._kept_from[threading.get_ident()] += 1
            return True

    def kept_from_this_thread(self) -> int:
        return self._kept_from[threading.get_ident()]

    def welcomes(self, values: NDArray[np.float64], room: int) -> NDArray[np.bool_]:
        """Which rows are worth adding: those not covered, or, past `room` members, only those that replace one."""
        members = self._values
        covered = np.ones((len(values), len(members)), np.bool_)
        replaces = covered.copy()
        for column, theirs in zip(values.T, members.T, strict=True):
            covered &= theirs <= (column + tolerance(column))[:, None]
            replaces &= theirs >= column[:, None]
        extreme = (values < members.min(axis=0, initial=np.inf)).any(axis=1)
        return np.asarray(~covered.any(axis=1) & (replaces.any(axis=1) | extreme | (len(members) < room)))

    def extend(self, candidates: Iterable[Candidate]) -> int:
        """Add each, and say how many were kept."""
        return sum(self.add(candidate) for candidate in candidates)

    def snapshot(self) -> tuple[list[Candidate], NDArray[np.float64]]:
        """The members and their values, row for row. Later changes touch neither."""
        with self._lock:
            return self._candidates, self._values

"""Where in objective space an unknown efficient point could still be.

A *box* is all values strictly below a corner. What no known point covers is a union of boxes, whose corners are the
local upper bounds of Klamroth, Lacour and Vanderpooten. The front is complete once each of them is proved empty.
"""

import numpy as np
from numpy.typing import NDArray

from shopfront.solvers.front.archive import tolerance

Vector = NDArray[np.float64]
Matrix = NDArray[np.float64]


def noise(values: Vector) -> Vector:
    """How far equal values may lie apart. Defined for infinite ones too."""
    return tolerance(np.where(np.isfinite(values), values, 0.0))


class Region:
    def __init__(self, steps: Vector) -> None:
        self.steps = steps
        self.corners: Matrix = np.full((1, len(steps)), np.inf)  # of the boxes that are still open
        self.empty: Matrix = np.empty((0, len(steps)))  # corners of boxes that hold no solution

    def add_point(self, point: Vector) -> bool:
        """Cut out what the point covers. Says whether it lay in an open box."""
        holds = (point + noise(point) < self.corners).all(axis=1)
        if not holds.any():
            return False
        split, kept = self.corners[holds], self.corners[~holds]
        parts = [kept]
        for objective, value in enumerate(point):
            children = split.copy()
            children[:, objective] = value
            children = np.unique(children, axis=0)
            level = kept[np.abs(kept[:, objective] - value) <= noise(point)[objective]]
            others = np.vstack((children, level))
            others[:, objective] = value
            inside_another = (children[:, None] <= others).all(axis=2).sum(axis=1) > 1
            parts.append(children[~inside_another & ~self.proved_empty(children)])
        self.corners = np.vstack(parts)
        return True

    def add_empty(self, corner: Vector) -> bool:
        """Record that nothing lies strictly below the corner. Says whether that is news."""
        if (corner <= self.empty).all(axis=1).any():
            return False
        self.empty = np.vstack((self.empty[~(self.empty <= corner).all(axis=1)], corner))
        self.corners = self.corners[~(self._lowered(self.corners) <= corner).all(axis=1)]
        return True

    def proved_empty(self, corners: Matrix) -> NDArray[np.bool_]:
        return np.asarray(np.any((self._lowered(corners)[:, None] <= self.empty).all(axis=2), axis=1))

    def proved_efficient(self, point: Vector) -> bool:
        """Whether nothing is better in one objective and as good in the others."""
        corners = np.tile(point + np.maximum(self.steps, 4 * noise(point)), (len(point), 1))
        np.fill_diagonal(corners, point)
        return bool(self.proved_empty(corners).all())

    def contradicts(self, point: Vector) -> bool:
        """Whether a solution lies well inside a box that was proved empty."""
        margin = np.where(self.steps > 0, self.steps / 2, 1e-5 * (1 + np.abs(point))) + noise(point)
        return bool((point + margin < self.empty).all(axis=1).any())

    def floors(self, corners: Matrix) -> Matrix:
        """Per box and objective, a proved lower bound on the solutions in it."""
        reaches = self._lowered(corners)[:, None] <= self.empty
        in_all_others = reaches.sum(axis=2, keepdims=True) - reaches == len(self.steps) - 1
        return np.asarray(np.where(in_all_others, self.empty, -np.inf).max(axis=1, initial=-np.inf))

    def _lowered(self, corners: Matrix) -> Matrix:
        """Corners of the same boxes, as low as they go: no value lies between a known one and a step below it."""
        blur = noise(corners)
        return np.asarray(corners - np.maximum(self.steps - np.maximum(1e-3 * self.steps, 2 * blur), blur))

"""Choosing an even sample of a front."""

import numpy as np
from numpy.typing import NDArray


def normalised(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each objective scaled to span 0 to 1."""
    span = np.ptp(values, axis=0)
    return np.asarray((values - values.min(axis=0)) / np.where(span > 0, span, 1))


def spread_order(values: NDArray[np.float64], count: int) -> list[int]:
    """Up to `count` rows, so that every start of the list is well spread: the extremes, then always the farthest."""
    points = normalised(values)
    extremes = [int(np.lexsort((points.sum(axis=1), column))[0]) for column in points.T]
    chosen: list[int] = []
    distance = np.full(len(points), np.inf)
    while len(chosen) < min(count, len(points)):
        row = next((row for row in extremes if distance[row] >= 0), None)
        chosen.append(int(distance.argmax()) if row is None else row)
        distance = np.minimum(distance, np.abs(points - points[chosen[-1]]).sum(axis=1))
        distance[chosen[-1]] = -1
    return chosen

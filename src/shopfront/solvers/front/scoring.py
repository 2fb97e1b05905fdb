"""Rules that score a table of alternatives (rows) on several criteria (columns). A higher score is better.

Every criterion is a cost, unless `benefit` marks it. Weights are scaled to add up to 1, and default to equal.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

_TIE_DIGITS = 12


def saw(table: ArrayLike, weights: ArrayLike | None = None, benefit: Sequence[bool] | None = None) -> Floats:
    """Simple additive weighting: the weighted sum of best value / this value.

    That ratio has no meaning for a cost that reaches 0 or a criterion that goes below 0. Such a column counts
    linearly instead, from 1 at its best to 0 at its worst.
    """
    values = _table(table)
    merits = np.empty_like(values)
    for index, (column, is_benefit) in enumerate(zip(values.T, _benefits(values, benefit), strict=True)):
        if is_benefit and column.min() >= 0 and column.max() > 0:
            merits[:, index] = column / column.max()
        elif not is_benefit and column.min() > 0:
            merits[:, index] = column.min() / column
        else:
            merits[:, index] = 1 - scaled(-column if is_benefit else column)
    return merits @ shares(weights, values.shape[1])


def topsis(table: ArrayLike, weights: ArrayLike | None = None, benefit: Sequence[bool] | None = None) -> Floats:
    """Distance to the worst / (distance to the best + distance to the worst); 1 where best and worst coincide."""
    values = _table(table)
    costs = np.where(_benefits(values, benefit), -values, values)
    weighted = _divide(costs, np.hypot.reduce(np.abs(costs), axis=0), 0) * shares(weights, values.shape[1])
    to_best = np.linalg.norm(weighted - weighted.min(axis=0), axis=1)
    to_worst = np.linalg.norm(weighted - weighted.max(axis=0), axis=1)
    return _divide(to_worst, to_best + to_worst, 1)


def entropy_weights(table: ArrayLike) -> Floats:
    """Weights in proportion to 1 - the normalised Shannon entropy of each column's shares.

    A column with negative values is first moved up to start at 0. Where no column varies, the weights are equal.
    """
    values = _table(table)
    values = values - np.minimum(values.min(axis=0), 0)
    varies = np.ptp(values, axis=0) > 0
    if not varies.any():
        return shares(None, values.shape[1])
    parts = _divide(values, values.sum(axis=0), 0)
    entropy = -(parts * np.log(np.where(parts > 0, parts, 1))).sum(axis=0) / np.log(len(values))
    information = np.where(varies, np.maximum(1 - entropy, 0), 0)
    return shares(information if information.any() else varies, values.shape[1])


def compromise(table: ArrayLike, weights: ArrayLike | None = None) -> Floats:
    """1 - the weighted Chebyshev distance to the ideal point, with each cost scaled from 0 to 1."""
    values = _table(table)
    parts = shares(weights, values.shape[1])
    distances: Floats = (scaled(values) * parts / parts.max()).max(axis=1)
    return 1 - distances


def bulge(table: ArrayLike, weights: ArrayLike | None = None) -> Floats:
    """1 - the weighted mean of the scaled costs: highest where a front bulges furthest toward the ideal point.

    A straight or hollow front has no such place, and gets the scores of `compromise`.
    """
    values = _table(table)
    costs = scaled(values)
    scores = 1 - costs @ shares(weights, values.shape[1])
    at_extreme = (costs[:, costs.any(axis=0)] == 0).any(axis=1)
    if at_extreme.any() and scores.max() <= scores[at_extreme].max() + 10.0**-_TIE_DIGITS:
        return compromise(values, weights)
    return scores


def ranked(scores: Floats, costs: ArrayLike) -> list[int]:
    """Row indices, best score first. Ties go to the least sum of scaled costs, then to the earlier row."""
    sums = scaled(_table(costs)).sum(axis=1)
    return [int(row) for row in np.lexsort((sums.round(_TIE_DIGITS), -scores.round(_TIE_DIGITS)))]


def scaled(values: Floats) -> Floats:
    """Each column from 0 at its least to 1 at its greatest; 0 where it does not vary."""
    return _divide(values - values.min(axis=0), np.ptp(values, axis=0), 0)


def shares(weights: ArrayLike | None, count: int) -> Floats:
    """The weights, scaled to add up to 1."""
    parts = np.ones(count) if weights is None else np.asarray(weights, dtype=np.float64)
    if parts.shape != (count,) or (parts < 0).any() or not parts.any():
        raise ValueError(f"{count} weights are needed, none negative and not all 0")
    parts = parts / parts.max()  # The sum of huge weights would overflow.
    return np.asarray(parts / parts.sum(), dtype=np.float64)


def _table(table: ArrayLike) -> Floats:
    values = np.asarray(table, dtype=np.float64)
    if values.ndim != 2 or not values.size:
        raise ValueError("a table needs at least one row and one column")
    return values


def _benefits(values: Floats, benefit: Sequence[bool] | None) -> NDArray[np.bool_]:
    return np.zeros(values.shape[1], dtype=np.bool_) if benefit is None else np.asarray(benefit, dtype=np.bool_)


def _divide(above: Floats, below: Floats, otherwise: float) -> Floats:
    quotient = np.full(above.shape, otherwise, dtype=np.float64)
    np.divide(above, below, out=quotient, where=below != 0)
    return quotient

"""Wilcoxon's signed-rank test."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class SignedRanks(NamedTuple):
    first_higher: float
    second_higher: float
    p_value: float


def signed_ranks(first: Sequence[float], second: Sequence[float]) -> SignedRanks:
    """The rank sums and the two-sided p-value of paired samples. Equal pairs are dropped; if all are, p is 1."""
    from scipy import stats  # slow to import, and the API only validates studies

    differences = np.subtract(first, second).round(9)  # Rounding noise must not count as a difference or split a tie.
    differences = differences[differences != 0]
    if not len(differences):
        return SignedRanks(0.0, 0.0, 1.0)
    ranks = stats.rankdata(np.abs(differences))
    p_value = float(stats.wilcoxon(differences).pvalue) if len(differences) > 1 else 1.0
    return SignedRanks(float(ranks[differences > 0].sum()), float(ranks[differences < 0].sum()), p_value)

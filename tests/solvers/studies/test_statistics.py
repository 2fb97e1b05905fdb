import math
from collections import Counter
from itertools import combinations

import pytest
from pytest import approx

from shopfront.solvers.studies.statistics import signed_ranks
from shopfront.solvers.studies.taguchi import orthogonal_array, signal_to_noise


def test_wilcoxon_gives_the_noise_studys_rank_sums():
    ranks = signed_ranks([519.78, 1257.11, 2146.97, 6170.39, 8104.67], [566.19, 1217.99, 2117.42, 6195.7, 8397.81])
    assert ranks == approx((5, 10, 20 / 32))


def test_equal_pairs_show_no_difference():
    assert signed_ranks([0.3, 1], [0.1 + 0.2, 1]) == (0, 0, 1)


@pytest.mark.parametrize(
    ("levels", "rows"),
    [([3], 3), ([2] * 3, 4), ([2] * 7, 8), ([3] * 4, 9), ([4] * 5, 16), ([5] * 6, 25), ([3] * 5, 27), ([2, 3, 3], 9)],
)
def test_an_array_is_the_smallest_of_its_series_and_its_columns_are_independent(levels, rows):
    array = orthogonal_array(levels)
    columns = list(zip(*array, strict=True))
    assert len(set(array)) == len(array) == rows
    assert [set(column) for column in columns] == [set(range(count)) for count in levels]
    for one, other in combinations(columns, 2):
        pairs = Counter(zip(one, other, strict=True))
        assert all(pairs[a, b] * rows == one.count(a) * other.count(b) for a in one for b in other)


def test_signal_to_noise_ratios():
    assert signal_to_noise([1, 7], higher_is_better=False) == approx(-10 * math.log10(25))
    assert signal_to_noise([1, 0.5], higher_is_better=True) == approx(-10 * math.log10(2.5))
    assert (signal_to_noise([0], True), signal_to_noise([0], False)) == approx((-120, 120))

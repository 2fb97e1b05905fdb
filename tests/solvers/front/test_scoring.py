import numpy as np
import pytest
from pytest import approx

from shopfront.solvers.front.choice import knee
from shopfront.solvers.front.scoring import bulge, compromise, entropy_weights, ranked, saw, topsis


def test_saw_gives_the_two_stage_studys_scores():
    table = [[82, 246.5, 444], [244, 187.95, 427], [157, 201.35, 327], [117, 175.35, 342]]
    assert saw(table) == approx([0.8159, 0.6783, 0.7977, 0.8857], abs=1e-4)


def test_entropy_and_topsis_give_the_noise_studys_weights_and_scores():
    table = [[6138.64, 5.84, 9.2], [4084.63, 4.06, 7.6]]
    weights = entropy_weights(table)
    assert weights == approx([0.4943, 0.3953, 0.1105], abs=1e-4)
    assert topsis(table, weights, [False, False, True]) == approx([0.0803, 0.9197], abs=1e-4)


def test_saw_divides_a_benefit_by_its_best():
    assert saw([[2, 1], [4, 4]], [3, 1], [False, True]) == approx([0.75 + 0.25 / 4, 0.75 / 2 + 0.25])


@pytest.mark.parametrize("column", [[0, 5, 10], [-10, -5, 0], [-5, 0, 5]])
def test_saw_counts_a_column_that_reaches_zero_linearly(column):
    assert saw(np.transpose([column])) == approx([1, 0.5, 0])


@pytest.mark.parametrize("rule", [saw, topsis, bulge, compromise])
@pytest.mark.parametrize("table", [[[3, 4]], [[0, 0]], [[0, 0], [0, 0]], [[-2, 7], [-2, 7]]])
def test_alternatives_that_do_not_differ_all_score_one(rule, table):
    assert entropy_weights(table) == approx([0.5, 0.5])
    assert rule(table) == approx([1] * len(table))


@pytest.mark.parametrize("rule", [saw, topsis, bulge, compromise])
def test_a_dominated_row_never_comes_first_whatever_the_signs_and_weights(rule):
    rng = np.random.default_rng(0)
    for _ in range(200):
        table = rng.integers(-3, 4, (rng.integers(2, 6), 3)).astype(float)
        weights = entropy_weights(table) if rng.random() < 0.5 else rng.permutation([0, rng.integers(2), 1e308])
        scores = rule(table, weights)
        assert ((scores >= -1e-12) & (scores <= 1 + 1e-12)).all()
        first = table[ranked(scores, table)[0]]
        assert not ((table <= first).all(axis=1) & (table < first).any(axis=1)).any()


def test_a_column_that_does_not_vary_gets_no_entropy_weight():
    assert entropy_weights([[5, -1], [5, 3]]) == approx([0, 1])


@pytest.mark.parametrize(
    ("front", "row"),
    [
        ([[0, 1000], [1, 200], [5, 150], [10, 0]], 1),
        ([[0, 8], [5, 7], [10, 6]], 1),
        ([[0, 10], [2, 9.5], [6, 6], [10, 0]], 2),
        ([[0, 1], [1, 0]], 0),
        ([[4]], 0),
    ],
    ids=["bulging", "straight", "hollow", "two points", "one point"],
)
def test_the_knee(front, row):
    assert knee(front) == row


def test_compromise_weights_reach_every_point_of_a_hollow_front():
    front = [[100, 10], [101, 9], [102, 6], [103, 0]]
    assert {int(compromise(front, [w, 1 - w]).argmax()) for w in np.linspace(0, 1, 21)} == {0, 1, 2, 3}

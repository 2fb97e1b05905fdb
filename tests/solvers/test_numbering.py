import numpy as np
import pytest

from shopfront.solvers.basics.numbering import alike, first_of_each, grouped
from shopfront.solvers.shop.instance import Option


@pytest.mark.parametrize("size", [0, 1, 500])
@pytest.mark.parametrize("stride", [1, 10**12])
def test_keys_are_grouped_whether_they_lie_close_together_or_not(size, stride):
    keys = np.random.default_rng(0).integers(0, 90, size) * stride

    samples, groups = grouped(keys)

    different, expected = np.unique(keys, return_inverse=True)
    assert (keys[samples].tolist(), groups.tolist()) == (different.tolist(), expected.tolist())


def test_rows_are_numbered_as_they_come():
    firsts, numbers = first_of_each(np.array([7, -1, 7, 7, -1]), np.array([2**60, 0, 0, 2**60, 0]))

    assert (firsts.tolist(), numbers.tolist()) == ([0, 1, 2], [0, 1, 2, 0, 1])


def test_options_are_alike_only_if_every_field_is():
    changes = [{"machine": "n"}, {"duration": 2}, {"worker": "w"}, {"power": 0}, {"noise": 0}, {"skips": ["2"]}]
    changes += [{"label": "x"}, {"unit_duration": 0}, {"setup": 0}]
    changes += [{"needs": [{"resource": "crew", "units": units}]} for units in (1, 2)]
    options = [Option(**{"machine": "m", "duration": 1} | change) for change in [{}, *changes] * 2]

    assert {field for change in changes for field in change} == set(Option.model_fields)
    assert alike(Option, options)[1].tolist() == [*range(len(changes) + 1)] * 2

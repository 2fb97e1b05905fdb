import pytest

from shopfront.solvers.shop.search.construct import rule_tuning
from shopfront.solvers.shop.search.construct.rule_tuning import RuleTuning
from shopfront.solvers.shop.search.construct.thrift import THRIFTS, thrifty_weights
from shopfront.solvers.shop.search.thread import Budget
from tests.support.requests import slow_request
from tests.support.searches import new_thread


def test_a_shop_with_no_time_for_tuning_gets_a_front_from_the_fastest_modes_to_the_cheapest(monkeypatch):
    monkeypatch.setattr(rule_tuning, "FEW_BUILDS", 0)
    thread = new_thread(slow_request(300))
    budget = Budget(thread.run, 1.0, trials=1)
    budget.made = 1

    builds = len(list(RuleTuning(thread).run(budget)))

    energies, least = thread.known_values()[:, 1], thread.run.problem.lower_bounds()["energy"]
    assert builds == len(THRIFTS)
    assert len(energies) >= 6
    assert energies.min() < 1.01 * least < 1.2 * least < energies.max()


@pytest.mark.parametrize("objectives", [["energy"], ["makespan", "mean_flow_time"], ["energy", "total_workload"]])
def test_nothing_is_swept_unless_delay_stands_against_modes(objectives):
    assert not list(thrifty_weights(new_thread(slow_request(300, objectives=objectives)), 1.0))

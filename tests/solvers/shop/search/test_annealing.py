import json

import numpy as np
import pytest

from shopfront.solvers.shop.search import records as r
from shopfront.solvers.shop.search.annealing import Annealer
from shopfront.solvers.shop.search.dispatching import Dispatching
from shopfront.solvers.shop.search.elite import new_elite, offer
from shopfront.solvers.shop.search.timing import retime
from shopfront.solvers.studies.generators import generate
from tests.support.requests import slow_request
from tests.support.shops import order, shop, step
from tests.support.tiny_shops import tiny_request


@pytest.fixture(autouse=True)
def audit(monkeypatch):
    """Every move's incremental score is compared with a full evaluation, and a difference raises."""
    monkeypatch.setenv("SHOPFRONT_AUDIT_SEARCH", "1")


def anneal_and_check(lane, trials):
    """Returns how many points the check has confirmed."""
    Dispatching(lane).build()
    annealer, weights = Annealer(lane), lane.scale()
    genes = lane.best_for(weights)
    for uphill_share in (0.3, 0.1, 0.01):
        annealer.chunk(genes, weights, uphill_share, trials)
    lane.flush()
    problem = lane.run.problem
    for candidate in lane.run.archive.snapshot()[0]:
        verdict = problem.evaluate(problem.document(candidate.solution))
        assert verdict.violations == []
        assert candidate.values == pytest.approx(problem.goal.values(verdict.measures), abs=1e-7)
    return len(lane.run.archive)


@pytest.mark.parametrize("operations", [5, 14, 30])
def test_every_move_scores_as_a_full_evaluation_does_under_all_rules(lane_for, operations):
    found = [anneal_and_check(lane_for(tiny_request(seed, operations)), 600) for seed in range(40)]

    assert np.count_nonzero(found) >= 5


@pytest.mark.parametrize("study", ["batch-delivery", "noise", "two-stages", "spring-plant"])
def test_every_move_scores_as_a_full_evaluation_does_in_the_studies_shops(lane_for, study):
    assert anneal_and_check(lane_for(generate(study, orders=20)), 2000)


def test_every_move_scores_as_a_full_evaluation_does_in_the_example_plant(lane_for, request):
    plant = json.loads((request.config.rootpath / "examples/plant-week.json").read_text())

    assert anneal_and_check(lane_for(plant | {"limits": {}}), 2000)


def test_the_audit_notices_a_wrong_score(lane_for):
    lane = lane_for(slow_request(1))
    annealer = Annealer(lane)
    annealer._walk.audit.placed["end"][-1] = 1000  # its orders now arrive late

    with pytest.raises(AssertionError, match="differs from a full one"):
        annealer.chunk(lane.tables.genes(), lane.scale(), 0.1, 10)


def test_the_timing_pass_moves_a_whole_order_into_cheap_hours(lane_for):
    tariff = {"periods": [{"from": 0, "price": 5}, {"from": 10, "price": 1}, {"from": 15, "price": 5}]}
    machines = [{"id": "m", "power": 1}, {"id": "n", "power": 1}]
    instance = shop(order("a", step("m", 2), step("n", 3)), machines=machines, tariff=tariff)
    lane = lane_for({"instance": instance, "objectives": ["energy_cost"]})
    genes = lane.tables.genes()
    lane.consider(genes)

    retime(lane.shop, genes, lane.board, lane.shop.criteria[0], 30)

    assert lane.tables.assignment(genes, lane.board).start.tolist() == [10, 12]
    assert lane.board.measures[r.ENERGY_COST] == 5


def test_a_full_elite_keeps_its_extremes_and_stays_spread(lane_for):
    lane = lane_for(slow_request(1))
    elite, genes = new_elite(lane.shop), lane.tables.genes()
    shares = lane.random.random(5000)

    for share in shares:
        offer(elite, genes, np.array([share, 1 - share]))

    kept = np.sort(elite.values[: elite.count[0], 0])
    assert (kept[0], kept[-1]) == (shares.min(), shares.max())
    assert np.diff(kept).max() < 4 / len(kept)

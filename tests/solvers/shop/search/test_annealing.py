import json

import numpy as np
import pytest

from shopfront.solvers.shop.search import annealing
from shopfront.solvers.shop.search import records as r
from shopfront.solvers.shop.search.annealing import Annealer
from shopfront.solvers.shop.search.dispatching import Dispatching
from shopfront.solvers.shop.search.elite import new_elite, offer
from shopfront.solvers.shop.search.refit import refit
from shopfront.solvers.shop.search.timing import retime
from shopfront.solvers.shop.search.walk import new_walk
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
    documents = [tiny_request(seed, operations) for seed in range(40)]
    for document in documents[::2]:  # larger shops can seldom keep all their demands
        document.pop("limits", None)
        document["instance"].pop("horizon", None)
        for each in document["instance"]["orders"]:
            each.pop("deadline", None)
            for operation in each["operations"]:
                operation.pop("pin", None)

    found = [anneal_and_check(lane_for(document), 600) for document in documents]

    assert np.count_nonzero(found) >= 15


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


def test_a_refit_finds_the_one_cheap_opening_and_disturbs_nothing(lane_for):
    tariff = {"periods": [{"from": 0, "price": 5}, {"from": 20, "price": 1}, {"from": 30, "price": 5}]}
    machines = [{"id": "m", "power": 1, "setups": {"default": 1}}]
    orders = [order("a", step("m", 2)), order("b", step("m", 3), release=20), order("c", step("m", 3), release=27)]
    lane = lane_for({"instance": shop(*orders, machines=machines, tariff=tariff), "objectives": ["energy_cost"]})
    walk = new_walk(lane.shop, lane.dice)
    lane.consider(walk.genes)
    walk.placed[:], walk.position[:] = lane.board.placed, range(3)
    walk.dice[:] = 1  # with this seed, no opening is overlooked

    refit(lane.shop, walk.draft, walk.refit, lane.shop.criteria[0], 0, 1)

    assert lane.tables.assignment(walk.genes, lane.board).start.tolist() == [24, 20, 27]


def test_under_fifo_a_walk_gives_up_waits_that_gain_nothing(lane_for):
    lane = lane_for(generate("spring-plant", orders=12))
    genes, annealer = lane.tables.genes(), Annealer(lane)
    lane.consider(genes)
    prompt = lane.board.measures[r.MAKESPAN]
    genes.choices["hold"] = lane.board.placed["start"][:-1] + 2000

    for _ in range(30):
        annealer.chunk(genes, lane.scale(), 0.02, 3000)

    assert lane.consider(genes) == 0
    assert lane.board.measures[r.MAKESPAN] < 2 * prompt


def test_a_walk_that_stays_on_a_broken_rule_goes_back(lane_for, monkeypatch):
    lane = lane_for({"instance": shop(order("a", step("m", 2), deadline=2), order("b", step("m", 2)))})
    genes, annealer, violations = lane.tables.genes(), Annealer(lane), []

    def stray(shop, board, walk, *_):
        walk.genes.sequence[:], walk.climate["violation"] = [1, 0], 1
        return 1

    monkeypatch.setattr(annealing, "anneal", stray)
    for _ in range(annealing.PATIENCE + 1):
        annealer.chunk(genes, np.ones(lane.objectives), 0.1, 1)
        violations.append(lane.consider(genes) > 0)

    assert violations == [True] * annealing.PATIENCE + [False]


def test_a_full_elite_keeps_its_extremes_and_stays_spread(lane_for):
    lane = lane_for(slow_request(1))
    elite, genes = new_elite(lane.shop), lane.tables.genes()
    shares = lane.random.random(5000)

    for share in shares:
        offer(elite, genes, np.array([share, 1 - share]))

    kept = np.sort(elite.values[: elite.count[0], 0])
    assert (kept[0], kept[-1]) == (shares.min(), shares.max())
    assert np.diff(kept).max() < 4 / len(kept)

import json

import numpy as np
import pytest

from shopfront.solvers.shop.decoder import records as r
from shopfront.solvers.shop.decoder.timing import retime
from shopfront.solvers.shop.search.annealing import annealer as annealer_module
from shopfront.solvers.shop.search.annealing.annealer import Annealer
from shopfront.solvers.shop.search.construct.rule_tuning import RuleTuning
from shopfront.solvers.shop.search.local_archive import new_local_archive, offer
from shopfront.solvers.studies.generators import generate
from tests.support.requests import slow_request
from tests.support.searches import assignment_of, without_demands
from tests.support.shops import order, shop, step
from tests.support.tiny_shops import tiny_request


@pytest.fixture(autouse=True)
def audit(monkeypatch):
    """Every move's incremental score is compared with a full evaluation, and a difference raises."""
    monkeypatch.setenv("SHOPFRONT_AUDIT_SEARCH", "1")


def anneal_and_check(thread, trials):
    """Returns how many points the check has confirmed."""
    RuleTuning(thread).build()
    annealer, weights = Annealer(thread), thread.scale()
    chromosome = thread.best_for(weights)
    for uphill_share in (0.3, 0.1, 0.01):
        annealer.chunk(chromosome, weights, uphill_share, trials)
    thread.flush()
    problem = thread.run.problem
    for candidate in thread.run.archive.snapshot()[0]:
        verdict = problem.evaluate(problem.document(candidate.solution))
        assert verdict.violations == []
        assert candidate.values == pytest.approx(problem.goal.values(verdict.measures), abs=1e-7)
    return len(thread.run.archive)


@pytest.mark.parametrize("operations", [5, 14, 30])
def test_every_move_scores_as_a_full_evaluation_does_under_all_rules(thread_for, operations):
    documents = [tiny_request(seed, operations) for seed in range(40)]
    documents[::2] = map(without_demands, documents[::2])

    found = [anneal_and_check(thread_for(document), 600) for document in documents]

    assert np.count_nonzero(found) >= 15


@pytest.mark.parametrize("study", ["batch-delivery", "noise", "two-stages", "spring-plant"])
def test_every_move_scores_as_a_full_evaluation_does_in_the_studies_shops(thread_for, study):
    assert anneal_and_check(thread_for(generate(study, orders=20)), 2000)


def test_every_move_scores_as_a_full_evaluation_does_where_objectives_disagree_on_batches(thread_for):
    request = generate("batch-delivery", orders=40) | {"objectives": ["delivery_time", "delivery_cost"]}

    assert anneal_and_check(thread_for(request), 5000)


def test_every_move_scores_as_a_full_evaluation_does_in_the_example_plant(thread_for, request):
    plant = json.loads((request.config.rootpath / "examples/plant-week.json").read_text())

    assert anneal_and_check(thread_for(plant | {"limits": {}}), 2000)


def test_the_audit_notices_a_wrong_score(thread_for):
    thread = thread_for(slow_request(1))
    annealer = Annealer(thread)
    annealer._state.audit.placed["end"][-3] = 1000  # its orders now arrive late

    with pytest.raises(AssertionError, match="differs from a full one"):
        annealer.chunk(thread.tables.chromosome(), thread.scale(), 0.1, 10)


def test_the_timing_pass_moves_a_whole_order_into_cheap_hours(thread_for):
    tariff = {"periods": [{"from": 0, "price": 5}, {"from": 10, "price": 1}, {"from": 15, "price": 5}]}
    machines = [{"id": "m", "power": 1}, {"id": "n", "power": 1}]
    instance = shop(order("a", step("m", 2), step("n", 3)), machines=machines, tariff=tariff)
    thread = thread_for({"instance": instance, "objectives": ["energy_cost"]})
    chromosome = thread.tables.chromosome()
    thread.consider(chromosome)

    retime(thread.shop, chromosome, thread.timetable, thread.shop.criteria[0], 30)

    assert assignment_of(thread, chromosome).start.tolist() == [10, 12]
    assert thread.timetable.measures[r.ENERGY_COST] == 5


def test_under_fifo_a_chain_gives_up_waits_that_gain_nothing(thread_for):
    thread = thread_for(generate("spring-plant", orders=12))
    chromosome, annealer = thread.tables.chromosome(), Annealer(thread)
    thread.consider(chromosome)
    prompt = thread.timetable.measures[r.MAKESPAN]
    chromosome.choices["not_before"] = thread.timetable.placed["start"][:-3] + 2000

    for _ in range(30):
        annealer.chunk(chromosome, thread.scale(), 0.02, 3000)

    assert thread.consider(chromosome) == 0
    assert thread.timetable.measures[r.MAKESPAN] < 2 * prompt


def test_a_chain_that_stays_on_a_broken_rule_goes_back(thread_for, monkeypatch):
    thread = thread_for({"instance": shop(order("a", step("m", 2), deadline=2), order("b", step("m", 2)))})
    chromosome, annealer, violations = thread.tables.chromosome(), Annealer(thread), []

    def stray(shop, timetable, state, *_):
        state.chromosome.sequence[:], state.cooling["violation"] = [1, 0], 1
        return 1

    monkeypatch.setattr(annealer_module, "anneal", stray)
    for _ in range(annealer_module.PATIENCE + 1):
        annealer.chunk(chromosome, np.ones(thread.objectives), 0.1, 1)
        violations.append(thread.consider(chromosome) > 0)

    assert violations == [True] * annealer_module.PATIENCE + [False]


def test_a_full_local_archive_keeps_its_extremes_and_stays_spread(thread_for):
    thread = thread_for(slow_request(1))
    archive, chromosome = new_local_archive(thread.shop), thread.tables.chromosome()
    shares = thread.random.random(5000)

    for share in shares:
        offer(archive, chromosome, np.array([share, 1 - share]))

    kept = np.sort(archive.values[: archive.count[0], 0])
    assert (kept[0], kept[-1]) == (shares.min(), shares.max())
    assert np.diff(kept).max() < 4 / len(kept)

import itertools

import numpy as np
import pytest

from shopfront.solvers.plan.generator import generate_plan
from shopfront.solvers.plan.genome.matrix import CREW, genes_of, width_of
from shopfront.solvers.plan.problem import PlanProblem
from shopfront.solvers.plan.tables import REGULAR
from shopfront.solvers.validation import goal_of, parse_request
from tests.support.plans import instance


def problem_of(instance):
    request = parse_request({"instance": instance})
    return PlanProblem(request.instance, goal_of(request))


@pytest.fixture
def problem():
    return problem_of(generate_plan(3, 6).model_dump(mode="json"))


def test_crossover_swaps_whole_columns(problem):
    genomes = np.repeat([[0.0], [1.0]] * 10, width_of(problem.tables), axis=1)
    problem.encoding().cross(np.random.default_rng(0), genomes, 1)
    made, maintenance, _ = genes_of(problem.tables, genomes)
    assert (made == maintenance[:, None, None, :]).all()
    assert (genomes[0::2] + genomes[1::2] == 1).all()
    assert 0.3 < maintenance[0::2].mean() < 0.7


def test_mutation_moves_a_share_of_one_quantity_within_its_product(problem):
    genomes = np.full((50, width_of(problem.tables)), 1000.0)
    made, maintenance, _ = genes_of(problem.tables, genomes)
    maintenance[:] = [1, 1, 0, 1, 0, 0]
    problem.encoding().mutate(np.random.default_rng(0), genomes, 1)
    assert (made.sum(axis=(1, 3)) == 18_000).all()
    assert ((made != 1000).sum(axis=(1, 2, 3)) == 2).all()
    assert (made.min(axis=(1, 2, 3)) >= 550).all() and (made.min(axis=(1, 2, 3)) <= 800).all()
    assert len(np.unique(maintenance, axis=0)) > 2


def test_the_repair_leaves_a_valid_genome_alone(problem):
    encoding = problem.encoding()
    genomes = encoding.random(np.random.default_rng(0), 20)
    genomes = genomes[encoding.evaluate(genomes)[1] == 0]
    genes_of(problem.tables, genomes).policy[:] = (1, np.inf, 0)
    before = genomes.copy()
    encoding.evaluate(genomes)
    assert len(genomes) and (genomes == before).all()


@pytest.mark.parametrize("seed", range(10))
def test_the_workforce_is_the_cheapest_that_covers_the_matrix(seed):
    need, wage, hire, fire = np.random.default_rng(seed).integers(5, size=(4, 4))
    workforce = {"initial": 2, "hours": 1, "max": [4, 5, 4, 5], "wage": wage.tolist()}
    workforce |= {"hire_cost": (3 * hire).tolist(), "fire_cost": (3 * fire).tolist()}
    problem = problem_of(instance({"demand": need.tolist()}, periods=4, workforce=workforce))
    genomes = np.zeros((1, width_of(problem.tables)))
    made, _, policy = genes_of(problem.tables, genomes)
    made[0, REGULAR], policy[0, CREW] = need, np.inf

    def cost(people):
        change = np.diff(people, prepend=2)
        return wage @ people + 3 * np.maximum(hire * change, -fire * change).sum()

    crews = itertools.product(*(range(least, most + 1) for least, most in zip(need, workforce["max"], strict=True)))
    assert problem.encoding().evaluate(genomes)[0][0, 0] == min(map(cost, crews))

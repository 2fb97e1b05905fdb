import random

import pytest

from shopfront.solvers.solve import solve
from shopfront.solvers.validation import parse_request
from tests.support.shops import order, shop


def shop_with_long_breakdowns(seed, orders=30):
    draw = random.Random(seed)
    machines = [
        {"id": f"m{number}", "power": draw.randint(2, 9), "setups": {"initial": 3, "default": draw.randint(8, 25)}}
        for number in range(6)
    ]
    for machine in draw.sample(machines, 2):
        begin = draw.randint(20, 200)
        machine["breaks"] = [[begin, begin + draw.choice([300, 3000, 20_000])]]

    def operation():
        chosen = draw.sample(machines, draw.randint(1, 3))
        return {"options": [{"machine": each["id"], "duration": draw.randint(3, 25)} for each in chosen]}

    def job(number):
        fields = {"family": draw.choice("abcde"), "due": draw.randint(100, 15 * orders)}
        return order(f"o{number}", operation(), operation(), operation(), **fields)

    return shop(*map(job, range(orders)), machines=machines)


@pytest.mark.parametrize("seed", [5, 9])
def test_deadlines_that_a_plain_method_meets_are_met_beside_long_breakdowns(seed):
    instance = shop_with_long_breakdowns(seed)
    request = {"instance": instance, "objectives": ["tardiness", "energy"], "time_limit": 600}
    plain = solve(parse_request(request | {"algorithm": "nsga2", "max_evaluations": 3000})).points[0].schedule
    for each in instance["orders"]:
        each["deadline"] = int(1.3 * max(row.end for row in plain.operations if row.order == each["id"]))

    assert solve(parse_request(request | {"max_evaluations": 40_000})).points

"""The small cases with known answers, solved by a named method."""

import json
from pathlib import Path

from shopfront.solvers.solve import solve
from shopfront.solvers.validation import parse_request

CASES = Path(__file__).parents[1] / "cases"


def case(name):
    return json.loads((CASES / f"{name}.json").read_text())


def true_front(name):
    return case("expected")[name]["front"]


def solved(request, algorithm, **fields):
    return solve(parse_request(request | {"algorithm": algorithm, "time_limit": 300, "threads": 1} | fields))


def rows(result):
    return [[round(value, 6) for value in point.values.values()] for point in result.points]

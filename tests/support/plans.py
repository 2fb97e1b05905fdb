"""Plans small enough to work by hand."""

import json
from pathlib import Path

from shopfront.solvers.solve import solve
from shopfront.solvers.validation import parse_request

CASES = Path(__file__).parents[1] / "cases"


def case(name):
    return json.loads((CASES / f"{name}.json").read_text())


def instance(product=None, **fields):
    """Three months of one product, which takes an hour of each kind."""
    bolt = {"id": "bolt", "demand": [10, 30, 20], "labor_hours": 1, "machine_hours": 1} | (product or {})
    return {"kind": "plan", "periods": ["Jan", "Feb", "Mar"], "products": [bolt], **fields}


def solved(instance, **fields):
    return solve(parse_request({"instance": instance, "threads": 1, "time_limit": 120, **fields}))

import json
import re
from pathlib import Path

from tests.support.plans import solved

MANUAL = Path(__file__).parents[3] / "docs" / "planning.md"


def test_the_manuals_example_gives_what_the_manual_shows():
    request, shown, _ = map(json.loads, re.findall(r"```json\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL))
    result = solved(**request)
    plan = result.points[0].plan.model_dump(exclude_none=True)
    assert (result.outcome, [point.values["cost"] for point in result.points]) == ("complete", [564, 567, 570])
    assert plan["periods"][1:2] == shown["periods"]
    assert {kind: cost for kind, cost in plan["costs"].items() if cost} == shown["costs"]

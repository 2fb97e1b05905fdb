import copy
import json
from pathlib import Path

from shopfront import examples
from tests.app.api.helpers import EVALUATION, SHOP, faults, problem

PLAN = json.loads((Path(__file__).parents[2] / "cases" / "plan-garden-tools.json").read_bytes())


def test_a_check_says_what_could_be_solved_and_stores_nothing(api):
    check = api.post("/v1/checks", json=SHOP).json()
    assert (check["kind"], check["objectives"], check["size"]["operations"]) == ("shop", ["tardiness", "energy"], 4)
    units = {measure["name"]: measure["unit"] for measure in check["measures"]}
    assert units["energy"] == "kWh" and "energy_cost" not in units
    assert api.post("/v1/checks", json=PLAN).json()["size"]["periods"] == 6
    assert api.get("/v1/jobs").json()["items"] == []


def test_a_schedule_that_breaks_a_rule_is_an_answer_and_a_missing_one_a_fault(api):
    body = copy.deepcopy(EVALUATION)
    assert api.post("/v1/evaluations", json=body).json()["measures"]["makespan"] == 145
    body["schedule"]["operations"][3].update(start=100, end=140)
    verdict = api.post("/v1/evaluations", json=body).json()
    assert not verdict["valid"] and "furnace" in verdict["violations"][0]["detail"]
    assert faults(api.post("/v1/evaluations", json={"instance": body["instance"]})) == {"/schedule": "missing_field"}


def test_every_example_is_listed_and_accepted_as_it_comes(api):
    listed = api.get("/v1/examples").json()["items"]
    assert [example["name"] for example in listed] == list(examples.names())
    for example in listed:
        job = api.post("/v1/jobs", content=api.get(example["links"]["self"]).content).json()
        assert (job["name"], job["kind"]) == (example["title"], example["kind"])
    assert "quick-start" in problem(api.get("/v1/examples/nothing"), 404)["detail"]

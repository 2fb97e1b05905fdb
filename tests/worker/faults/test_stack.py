"""The API, Redis, a Celery worker and PostgreSQL, over HTTP, while nothing fails."""

import json
from pathlib import Path

from shopfront.solvers.validation import evaluate_document
from tests.support.processes import FINAL
from tests.support.requests import QUICK_FRONT, quick_request, slow_request, values_of
from tests.support.waiting import wait_until

CASES = Path(__file__).parents[2] / "cases"


def test_a_shop_goes_from_post_to_gantt(stack):
    request = quick_request()
    job = stack.api.wait(stack.api.submit(request))
    assert (job["status"], job["outcome"]) == ("succeeded", "complete")
    assert values_of(stack.api.front(job["id"])) == QUICK_FRONT
    point = stack.api.get(f"/v1/jobs/{job['id']}/points/2")
    evaluation = evaluate_document({"instance": request["instance"], "schedule": point["schedule"]})
    assert evaluation.valid and evaluation.measures == point["measures"]
    assert stack.api.get(f"/v1/jobs/{job['id']}/points/2/gantt")["rows"]
    assert stack.workers[0].logged("job started", job_id=job["id"])


def test_cancel_keeps_the_front_and_frees_the_worker(stack):
    api = stack.api
    job_id = api.wait_for_front(api.submit(slow_request(3600)))["id"]
    assert api.client.post(f"/v1/jobs/{job_id}/cancel").json()["status"] == "cancelled"
    kept = api.front(job_id)
    assert api.wait(api.submit(quick_request()))["status"] == "succeeded"
    assert kept["points"] and api.front(job_id) == kept


def test_a_study_fans_out_and_ends_in_one_report(stack):
    request = json.loads((CASES / "batch-delivery-1.json").read_text()) | {"time_limit": 5}
    sweep = {"kind": "sweep", "request": request, "field": "/instance/customers/*/delivery_cost", "scale": [0, 100]}
    reply = stack.api.client.post("/v1/studies", json=sweep)
    assert reply.status_code == 202, reply.text
    path = reply.headers["location"]
    wait_until(lambda: stack.api.get(path)["status"] in FINAL, "the study", timeout=300)
    free, dear = stack.api.get(f"{path}/report")["steps"]
    assert free["chosen"]["batches"] > dear["chosen"]["batches"]
    assert stack.api.job(dear["job"])["study_id"] == reply.json()["id"]

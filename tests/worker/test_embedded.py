"""`shopfront serve` with nothing configured, over HTTP."""

import json
from pathlib import Path

import pytest

from shopfront.worker.solving import RESUMED
from tests.support.processes import is_gone
from tests.support.requests import QUICK_FRONT, quick_request, slow_request, values_of
from tests.support.waiting import wait_until

CASES = Path(__file__).parents[1] / "cases"


def test_a_shop_goes_from_post_to_gantt(server):
    job = server.wait(server.submit(quick_request()))
    assert (job["status"], job["outcome"], job["attempts"]) == ("succeeded", "complete", 1)
    assert values_of(server.front(job["id"])) == QUICK_FRONT
    schedule = server.get(f"/v1/jobs/{job['id']}/points/1")["schedule"]
    assert [operation["machine"] for operation in schedule["operations"]] == ["fast", "fast"]
    assert server.get(f"/v1/jobs/{job['id']}/points/1/gantt")["rows"]
    assert wait_until(lambda: server.logged("job succeeded", job_id=job["id"]), "the log line")


def test_a_plan_is_stored_like_a_shop(server):
    job = server.wait(server.submit(json.loads((CASES / "plan-garden-tools.json").read_text())))
    point = server.get(f"/v1/jobs/{job['id']}/points/1")
    assert point["values"]["cost"] == pytest.approx(422_275)
    assert point["plan"]["periods"][0]["products"]


def test_an_infeasible_job_succeeds_with_its_reasons(server):
    job = server.wait(server.submit(json.loads((CASES / "impossible-deadline.json").read_text())))
    assert (job["status"], job["outcome"]) == ("succeeded", "infeasible")
    assert {reason["order"] for reason in server.front(job["id"])["reasons"]} == {"a", "b"}


@pytest.mark.parametrize(("method", "path"), [("POST", "/cancel"), ("DELETE", "")])
def test_stopping_a_job_frees_the_slot(server, method, path):
    job_id = server.wait_for_front(server.submit(slow_request(3600)))["id"]
    server.client.request(method, f"/v1/jobs/{job_id}{path}").raise_for_status()
    assert server.wait(server.submit(quick_request()))["status"] == "succeeded"


def test_a_job_survives_kill_9_and_sigterm_of_the_server(start_server):
    first = start_server(lease_seconds=2)
    job_id = first.wait_for_front(first.submit(slow_request(3600)))["id"]
    family = first.family()
    first.process.kill()
    wait_until(lambda: all(map(is_gone, family)), "the solver to die with the server")

    second = start_server()
    wait_until(lambda: RESUMED in second.front(job_id)["warnings"], "a front of the second attempt")
    family = second.family()
    assert second.terminate() == 0
    assert second.logged("job handed back", job_id=job_id)
    wait_until(lambda: all(map(is_gone, family)), "every process to end")

    third = start_server()
    assert third.wait_for_front(job_id)["attempts"] == 2


def test_retention_deletes_ended_jobs(start_server):
    server = start_server(retention_days=1e-9, sweep_seconds=0.05)
    job_id = server.submit(slow_request(3600))
    server.client.post(f"/v1/jobs/{job_id}/cancel").raise_for_status()
    assert wait_until(lambda: server.client.get(f"/v1/jobs/{job_id}").status_code == 404, "the job to go")

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from shopfront.store import leases
from shopfront.store.records import Failure
from tests.app.api.helpers import SHOP, faults, problem, result, shop


def listed(api, **filters):
    return [job["links"]["self"] for job in api.get("/v1/jobs", params=filters).json()["items"]]


def test_a_job_is_polled_from_queued_to_succeeded(api):
    accepted = api.post("/v1/jobs", json=shop(name="Monday"))
    job, path = accepted.json(), accepted.headers["Location"]
    assert (accepted.status_code, path) == (202, f"/v1/jobs/{job['id']}")
    assert (job["status"], job["name"], job["progress"], job["outcome"]) == ("queued", "Monday", 0, None)
    assert api.get(path).json() == job

    lease = api.claim()
    api.publish(lease, result((0, 0)))
    running = api.get(path)
    assert running.headers["Retry-After"] == "1"
    assert [running.json()[field] for field in ("status", "progress", "point_count")] == ["running", 0.1, 1]

    api.finish(lease, result())
    ended = api.get(path)
    assert "Retry-After" not in ended.headers
    assert [ended.json()[field] for field in ("status", "progress", "outcome")] == ["succeeded", 1, "partial"]
    assert ended.json()["created_at"] and ended.json()["started_at"] and ended.json()["finished_at"]


def test_a_failed_job_says_why(api):
    path = api.submit()
    leases.finish_job(api.db, api.claim(), 1, None, Failure("out_of_memory", "It passed 4096 MiB."))
    job = api.get(path).json()
    assert (job["status"], job["error_code"], job["error"]) == ("failed", "out_of_memory", "It passed 4096 MiB.")


def test_warnings_come_with_the_202(api):
    request = shop()
    request["instance"]["machines"][0]["setups"] = {"initial": {"wire-9mm": 5}}
    assert "wire-9mm" in api.post("/v1/jobs", json=request).json()["warnings"][0]


def test_the_request_comes_back_and_can_be_posted_again(api):
    path = api.submit()
    back = api.get(f"{path}/request")
    assert back.json() == SHOP
    assert api.get(f"{path}/request", headers={"If-None-Match": back.headers["ETag"]}).status_code == 304
    api.submit(back.json())


def test_pages_go_newest_first_and_ignore_later_arrivals(api):
    paths = [api.submit() for _ in range(5)]
    first = api.get("/v1/jobs", params={"limit": 3}).json()
    api.submit()
    second = api.get("/v1/jobs", params={"limit": 3, "cursor": first["next_cursor"]}).json()
    assert [job["links"]["self"] for job in first["items"] + second["items"]] == paths[::-1]
    assert second["next_cursor"] is None


def test_the_list_is_filtered_by_status(api):
    solved, queued = api.solved(), api.submit()
    assert (listed(api, status="succeeded"), listed(api, status="queued")) == ([solved], [queued])


def test_a_bad_parameter_is_named(api):
    for name, value in (("status", "done"), ("limit", "0"), ("limit", "9" * 5000), ("cursor", "\0")):
        (fault,) = problem(api.get("/v1/jobs", params={name: value}), 422)["errors"]
        assert fault["place"] == f"query parameter {name}"


def test_cancelling_keeps_the_front_and_can_be_repeated(api):
    path = api.submit()
    api.publish(api.claim(), result())
    cancelled = api.post(f"{path}/cancel").json()
    assert cancelled["status"] == "cancelled"
    assert api.post(f"{path}/cancel").json() == cancelled
    assert len(api.get(f"{path}/front").json()["points"]) == 3


def test_cancelling_leaves_an_ended_job_alone(api):
    assert api.post(f"{api.solved()}/cancel").json()["status"] == "succeeded"


def test_a_deleted_job_is_gone(api):
    path = api.solved()
    assert api.delete(path).status_code == 204
    for response in (api.get(path), api.get(f"{path}/front"), api.delete(path), api.get("/v1/jobs/%00")):
        problem(response, 404, "not_found")


def test_concurrent_retries_make_one_job(api):
    def retry(indent):
        return api.post("/v1/jobs", content=json.dumps(SHOP, indent=indent), headers={"Idempotency-Key": "monday"})

    with ThreadPoolExecutor(8) as threads:
        replies = list(threads.map(retry, range(8)))
    assert [reply.status_code for reply in replies] == [202] * 8
    assert sum("Idempotent-Replayed" in reply.headers for reply in replies) == 7
    assert listed(api) == list({reply.headers["Location"] for reply in replies})


def test_an_idempotency_key_with_another_request_is_refused(api):
    headers = {"Idempotency-Key": "monday"}
    api.submit(headers=headers)
    assert faults(api.post("/v1/jobs", json=shop(seed=1), headers=headers)) == {"": "key_reused"}


@pytest.mark.parametrize("url", ["http://other.invalid/hook", "ftp://erp.invalid/", "http://erp.invalid@other.invalid"])
def test_a_callback_needs_a_host_that_the_operator_allows(start_api, url):
    api = start_api(webhook_hosts="erp.invalid", webhook_secret="whsec_" + "a" * 32)
    assert faults(api.post("/v1/jobs", json=shop(callback_url=url))) == {"/callback_url": "callback_refused"}
    api.submit(shop(callback_url="https://erp.invalid/hook"))


def test_by_default_no_callback_is_allowed(api):
    assert "/callback_url" in faults(api.post("/v1/jobs", json=shop(callback_url=f"{api.base_url}/hook")))

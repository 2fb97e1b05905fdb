import gzip
import json
import socket

import pytest

from tests.app.api.helpers import EVALUATION, SHOP, SWEEP, faults, problem, shop

TEXT = json.dumps(SHOP)


def json_routes(api):
    job = api.solved()
    return ["/v1/jobs", "/v1/checks", "/v1/evaluations", "/v1/studies", f"{job}/choice", f"{job}/replan"]


def test_every_fault_is_listed_with_its_place(api):
    request = shop(time_limit=10**9, callback_url="https://erp.invalid/")
    request["instance"]["orders"][0]["operations"][0]["options"][0]["machine"] = "lathe"
    request["instance"]["orders"][1]["id"] = "SO-1"
    errors = problem(api.post("/v1/jobs", content=json.dumps(request, indent=1)), 422)["errors"]
    by_pointer = {fault["pointer"]: fault for fault in errors}
    machine = "/instance/orders/0/operations/0/options/0/machine"
    assert by_pointer.keys() == {machine, "/instance/orders/1/id", "/time_limit", "/callback_url"}
    assert "lathe" in by_pointer[machine]["detail"]
    assert all(fault["place"].startswith("line ") for fault in errors)
    assert api.get("/v1/jobs").json()["items"] == []


def test_broken_json_is_a_422_on_every_route(api):
    broken = {
        b"": "invalid_json",
        b'{"point": ': "invalid_json",
        b"[" * 50_000 + b"]" * 50_000: "too_deep",
        b'{"point": NaN}': "not_finite",
        b'{"point": 1e999}': "not_finite",
        b'{"point": ' + b"9" * 5000 + b"}": "not_finite",
        b'{"point": 1, "point": 2}': "duplicate_key",
        b'{"point": "\\ud800"}': "invalid_text",
        b'{"point": "\xff\x81"}': "unknown_encoding",
    }
    for route in json_routes(api):
        for body, code in broken.items():
            assert code in [fault["code"] for fault in problem(api.post(route, content=body), 422)["errors"]], route
        for body in (b"null", b"[]", b'"text"', b"7"):
            assert faults(api.post(route, content=body)), route


def test_huge_integers_are_refused_where_they_stand(api):
    for field in ("time_limit", "seed"):
        assert f"/{field}" in faults(api.post("/v1/jobs", json=shop(**{field: 10**30})))
    request = shop()
    request["instance"]["machines"][0]["power"] = 10**30
    assert "/instance/machines/0/power" in faults(api.post("/v1/jobs", json=request))
    problem(api.get(f"{api.solved()}/points/{10**30}"), 404)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_json_is_read_as_windows_saves_it(api, encoding):
    body = json.dumps(shop(name="فنر"), ensure_ascii=False).encode(encoding)
    assert api.post("/v1/jobs", content=body).json()["name"] == "فنر"


def test_the_content_type_is_not_needed(api):
    for headers in ({}, {"Content-Type": "application/x-www-form-urlencoded"}, {"Content-Type": "text/plain"}):
        assert api.post("/v1/jobs", content=TEXT, headers=headers).status_code == 202


def test_a_form_or_a_compressed_body_is_told_what_to_do(api):
    assert "/v1/imports" in problem(api.post("/v1/jobs", files={"file": TEXT.encode()}), 415)["detail"]
    problem(api.post("/v1/jobs", content=gzip.compress(TEXT.encode()), headers={"Content-Encoding": "gzip"}), 415)


def test_unknown_routes_and_methods_are_problem_documents(api):
    problem(api.get("/v2/jobs"), 404)
    for path, allowed in (("/v1/jobs", "GET, POST"), ("/v1/jobs/x", "GET, DELETE")):
        response = api.put(path)
        problem(response, 405)
        assert response.headers["Allow"] == allowed


def test_a_long_body_is_refused_declared_or_chunked(start_api):
    api = start_api(max_body_bytes=len(TEXT))
    for route in [*json_routes(api), "/v1/imports"]:
        problem(api.post(route, content=TEXT + " "), 413, "body_too_large")
        problem(api.post(route, content=iter([TEXT.encode(), b" "])), 413, "body_too_large")
    assert api.post("/v1/jobs", content=iter([TEXT.encode()])).status_code == 202


def test_a_declared_length_is_refused_before_the_body_is_sent(api):
    with socket.create_connection((api.base_url.host, api.base_url.port), timeout=30) as connection:
        connection.sendall(b"POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9999999999\r\n\r\n")
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


@pytest.mark.parametrize(
    "limit", [{"max_operations": 3}, {"max_options": 5}, {"max_horizon": 50}, {"max_magnitude": 99}]
)
def test_size_limits_hold_wherever_an_instance_comes_in(start_api, limit):
    api = start_api(**limit)
    for route, body in (("jobs", SHOP), ("checks", SHOP), ("evaluations", EVALUATION), ("studies", SWEEP)):
        assert "too_large" in faults(api.post(f"/v1/{route}", json=body)).values(), route


def test_a_small_request_counts_by_its_expansion(api):
    request = shop()
    request["instance"]["machines"][0]["speed"] = {"base": 1, "max": 10**6, "step": 0.001}
    assert "too_large" in faults(api.post("/v1/jobs", json=request)).values()


def test_nesting_and_time_limits_are_configurable(start_api):
    api = start_api(max_json_depth=4)
    for route in ("jobs", "checks", "studies", "evaluations", "imports", "exports"):
        assert faults(api.post(f"/v1/{route}", json=SHOP)) == {"": "too_deep"}
    api = start_api(max_time_limit=9)
    assert faults(api.post("/v1/jobs", json=SHOP)) == {"/time_limit": "too_large"}
    assert "too_large" in faults(api.post("/v1/studies", json=SWEEP)).values()
    without = {field: value for field, value in SHOP.items() if field != "time_limit"}
    assert api.post("/v1/jobs", json=without).json()["time_limit"] == 9


def test_a_full_queue_refuses_before_parsing_but_answers_retries(start_api):
    api = start_api(max_queued_jobs=1)
    mine, theirs = api.key("mine"), api.key("theirs")
    retry = mine | {"Idempotency-Key": "monday"}
    path = api.submit(headers=retry)
    for route in ("/v1/jobs", "/v1/studies"):
        refused = api.post(route, content="not even JSON", headers=mine)
        problem(refused, 429, "queue_full")
        assert int(refused.headers["Retry-After"]) > 0
    assert api.submit(headers=retry) == path
    api.submit(headers=theirs)
    api.post(f"{path}/cancel", headers=mine)
    api.submit(headers=mine)

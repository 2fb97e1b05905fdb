import json

from shopfront.store import keys
from tests.app.api.helpers import problem, result


def events(response):
    fields = {}
    for line in response.iter_lines():
        if line:
            name, _, value = line.partition(": ")
            fields[name] = value
        elif "event" in fields:
            yield fields["event"], json.loads(fields["data"])
            fields = {}


def test_the_stream_follows_a_job_to_its_end(api):
    path = api.submit()
    with api.stream("GET", f"{path}/events") as response:
        assert response.headers["content-type"].startswith("text/event-stream")
        stream = events(response)
        assert next(stream) == ("status", api.get(path).json())
        lease = api.claim()
        assert next(stream)[1]["status"] == "running"
        api.publish(lease, result((0, 0)))
        assert next(stream) == ("front", api.get(f"{path}/front").json())
        assert next(stream)[1]["point_count"] == 1
        api.finish(lease, result())
        assert list(stream) == [("front", api.get(f"{path}/front").json()), ("status", api.get(path).json())]


def test_a_front_that_the_client_has_is_not_sent_again(api):
    path = api.solved()
    first = api.get(f"{path}/events")
    assert [name for name, _ in events(first)] == ["front", "status"]
    assert "\nid: 1\n" in first.text
    assert [name for name, _ in events(api.get(f"{path}/events", headers={"Last-Event-ID": "1"}))] == ["status"]


def test_the_stream_ends_when_its_job_is_deleted(api):
    path = api.submit()
    with api.stream("GET", f"{path}/events") as response:
        stream = events(response)
        next(stream)
        api.delete(path)
        assert list(stream) == []
    problem(api.get(f"{path}/events"), 404)


def test_a_revoked_key_hears_no_more(api):
    erp = api.key("erp")
    path = api.submit(headers=erp)
    with api.stream("GET", f"{path}/events", headers=erp) as response:
        stream = events(response)
        next(stream)
        keys.revoke_key(api.db, "erp")
        api.finish(api.claim(), result())
        assert list(stream) == []

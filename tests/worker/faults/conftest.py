from contextlib import closing

import pytest

from tests.support.conformance import check_reply
from tests.support.stack import Stack
from tests.support.waiting import wait_until


@pytest.fixture(scope="package")
def shared_stack(postgresql, tmp_path_factory):
    settings = {"slots": 1, "threads": 1, "lease_seconds": 3, "sweep_seconds": 0.2}
    with closing(Stack(postgresql, tmp_path_factory.mktemp("stack"), [check_reply], **settings)) as shared:
        yield shared


@pytest.fixture
def stack(shared_stack):
    """A working stack with one worker and no live job. Whatever the test does, no job may end twice."""
    shared_stack.repair()
    yield shared_stack
    for command in (shared_stack.api, *shared_stack.workers):
        print(command.output()[-4000:])
    shared_stack.repair()
    api = shared_stack.api
    wait_until(lambda: api.client.get("/readyz").is_success, "the database")
    for job in api.get("/v1/jobs")["items"]:
        api.client.post(f"/v1/jobs/{job['id']}/cancel").raise_for_status()
    assert set(shared_stack.endings().values()) <= {1}

"""The API on a real socket, with no worker: jobs stay queued until a test moves them on through the store."""

import socket
import threading
from contextlib import ExitStack, closing
from itertools import count

import httpx
import pytest
import uvicorn

from shopfront.app.api import create_app
from shopfront.settings import Settings
from shopfront.store.schema import migrate
from tests.app.api.helpers import Api
from tests.support.conformance import check_reply


class Switch:
    """One server and event loop for all tests, so that they share the processes that take heavy work."""

    app = None
    url = None

    async def __call__(self, scope, receive, send):
        await self.app(scope, receive, send)


@pytest.fixture(scope="session")
def switch():
    switch = Switch()
    config = uvicorn.Config(switch, lifespan="off", log_config=None, proxy_headers=False, timeout_graceful_shutdown=1)
    server = uvicorn.Server(config)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        switch.url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        yield switch
        server.should_exit = True
        thread.join()


@pytest.fixture
def start_api(switch, tmp_path):
    """Serves a new app with these settings and an empty database, in place of the last one."""
    numbers = count()

    def start(migrated=True, **settings):
        switch.app = app = create_app(Settings(data_dir=tmp_path / str(next(numbers)), **settings))
        db = stack.enter_context(closing(app.state.service.db))
        if migrated:
            migrate(db)
        client = stack.enter_context(httpx.Client(base_url=switch.url, timeout=60, verify=False, trust_env=False))
        client.event_hooks["response"].append(check_reply)
        return Api(app, db, client)

    with ExitStack() as stack:
        yield start


@pytest.fixture
def api(start_api):
    return start_api()

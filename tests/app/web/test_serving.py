import re
from importlib.resources import files
from pathlib import Path

import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient

from shopfront.app.web import add_page

STATIC = Path(str(files("shopfront.app.web") / "static"))


@pytest.fixture
def client():
    app = FastAPI()
    add_page(app)
    return TestClient(app)


@pytest.mark.parametrize("path", ["/", "/static/index.html", "/static/icon.svg", "/static/js/main.js"])
def test_every_file_forbids_other_hosts_inline_code_and_framing(client, path):
    reply = client.get(path)
    policy = dict(part.split(" ", 1) for part in reply.headers["content-security-policy"].split("; "))
    assert reply.status_code == 200
    assert policy["default-src"] == policy["frame-ancestors"] == "'none'"
    assert set(policy.values()) == {"'none'", "'self'", "'script'"}


def test_modules_are_served_as_scripts_and_checked_again_after_an_upgrade(client):
    reply = client.get("/static/js/main.js")
    assert reply.headers["content-type"].startswith("text/javascript")
    assert reply.headers["cache-control"] == "no-cache"
    assert client.get("/static/js/main.js", headers={"If-None-Match": reply.headers["etag"]}).status_code == 304


def test_every_module_is_reached_from_the_page():
    reached, waiting = set(), [STATIC / "js/main.js"]
    while waiting:
        module = waiting.pop().resolve()
        if module not in reached:
            reached.add(module)
            imports = re.findall(r'^import .* from "(.+)";$', module.read_text("utf-8"), re.MULTILINE)
            waiting += [module.parent / name for name in imports]
    assert reached == {module.resolve() for module in STATIC.rglob("*.js")}

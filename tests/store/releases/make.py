"""Saves a small database of this release, and what its API said of it: `python -m tests.store.releases.make`.

Run it once for each release, and never change the files afterwards. The key in them opens nothing but that database.
"""

import json
import sqlite3
import tempfile
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

from tests.support.processes import FINAL, Server
from tests.support.requests import quick_request, slow_request
from tests.support.waiting import wait_until

HERE = Path(__file__).parent
PLAN = json.loads((HERE.parents[1] / "cases/plan-garden-tools.json").read_text())


def fill(server):
    """Submits one of everything, and returns the paths whose replies must stay readable."""
    shop = server.submit(quick_request(name="shop"), headers={"Idempotency-Key": "first"})
    plan = server.submit(PLAN)
    sweep = {"kind": "sweep", "request": quick_request(), "field": "/instance/machines/*/power", "scale": [1, 2]}
    study = server.client.post("/v1/studies", json=sweep).raise_for_status().headers["location"]
    wait_until(lambda: server.get(study)["status"] in FINAL, "the study", timeout=600)
    paths = [study, f"{study}/report"]
    for job_id in (shop, plan):
        paths += [f"/v1/jobs/{job_id}{part}" for part in ("", "/request", "/front?include=solutions")]
    return shop, paths


def main():
    name = version("shopfront")
    with tempfile.TemporaryDirectory() as scratch:
        server = Server(Path(scratch) / "log", {"data_dir": scratch, "slots": 1})
        try:
            headers = server.create_key("fixture")
            server.client.headers.update(headers)
            shop, paths = fill(server)
            replies = {path: server.get(path) for path in paths}
            running = server.wait_for_front(server.submit(slow_request(5, max_points=2)))["id"]
            replan = server.client.post(f"/v1/jobs/{shop}/replan", json={"point": 2, "now": 0.5}).raise_for_status()
        finally:
            server.kill()
        (HERE / f"{name}.sqlite").unlink(missing_ok=True)
        with closing(sqlite3.connect(Path(scratch) / "shopfront.db")) as source:
            source.execute("PRAGMA page_size = 512")
            source.execute("VACUUM INTO ?", [str(HERE / f"{name}.sqlite")])
    said = {"headers": headers, "unfinished": [running, replan.json()["id"]], "replies": replies}
    (HERE / f"{name}.json").write_text(json.dumps(said, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()

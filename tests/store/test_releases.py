"""Every release's database must still open: its key works, its results read the same, and its jobs can run."""

import json
import shutil
import threading
from contextlib import closing
from pathlib import Path

import pytest
from alembic import command
from alembic.config import Config
from fastapi.testclient import TestClient
from sqlalchemy import MetaData, insert, select, update

from shopfront.app.api import create_app
from shopfront.settings import Settings
from shopfront.store import leases, tables
from shopfront.store.database import Database
from shopfront.store.schema import migrate
from shopfront.worker.protocol import Solve
from shopfront.worker.solving import run

RELEASES = Path(__file__).parent / "releases"


def copy_to_postgresql(source, target):
    """The same rows, in the tables that the same release would have made there."""
    with source.read() as old, target.write() as new:
        config = Config(attributes={"connection": new})
        config.set_main_option("script_location", "shopfront:migrations")
        command.upgrade(config, old.exec_driver_sql("SELECT version_num FROM alembic_version").scalar_one())
        found = MetaData()
        found.reflect(new)
        for table in found.sorted_tables:
            if table.name != "alembic_version" and (rows := old.execute(select(table)).mappings().all()):
                new.execute(insert(table), rows)


def holds(new, old):
    """A later release may add fields, and may change none."""
    if isinstance(old, dict):
        return all(name in new and holds(new[name], value) for name, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize("release", sorted(file.stem for file in RELEASES.glob("*.sqlite")))
def test_a_release_s_database_opens(release, settings, tmp_path):
    said = json.loads((RELEASES / f"{release}.json").read_text())
    shutil.copy(RELEASES / f"{release}.sqlite", tmp_path / "shopfront.db")
    with closing(Database(Settings(data_dir=tmp_path))) as saved, closing(Database(settings)) as db:
        if not db.is_sqlite:
            copy_to_postgresql(saved, db)
        migrate(db)
        with TestClient(create_app(settings), base_url="http://localhost", headers=said["headers"]) as client:
            for path, reply in said["replies"].items():
                assert holds(client.get(path).raise_for_status().json(), reply), path
            listed = [job for job in client.get("/v1/jobs").json()["items"] if job["point_count"]]
            assert len(listed) == 5
            for job in listed:
                point = client.get(f"/v1/jobs/{job['id']}/points/{job['figures']['point']}").json()
                assert holds(job["figures"]["values"], point["values"])
                if point.get("schedule"):
                    gain = client.get(f"/v1/jobs/{job['id']}/points/1/gain")
                    assert gain.status_code == 200, gain.text

        with db.write() as connection:
            connection.execute(update(tables.jobs).values(lease_until=0))
        leases.expire_leases(db, max_attempts=2)
        for job_id in said["unfinished"]:
            lease = leases.claim_job(db, 60)
            assert lease.job.id == job_id
            stop = threading.Event()
            task = Solve(lease.token, job_id, leases.load_work(db, lease), 1, lease.job.seconds, 0)
            finished = run(task, stop, lambda reply, stop=stop: hasattr(reply, "front") and stop.set())
            assert finished.front.summary.points

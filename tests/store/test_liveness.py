import math
from contextlib import closing

import psycopg
import pytest

from shopfront.settings import Settings
from shopfront.store import liveness
from shopfront.store.database import Database


@pytest.fixture
def url(postgresql):
    return postgresql.new_database()


@pytest.fixture
def db(url):
    """Not migrated, so its pool holds the test's one connection and no other."""
    with closing(Database(Settings(database_url=url))) as database:
        yield database


@pytest.fixture(autouse=True)
def _trust_for_ever(monkeypatch):
    """So that no test depends on how fast it runs."""
    monkeypatch.setattr(liveness, "_TRUSTED_SECONDS", math.inf)


def backend_of(db):
    with db.read() as connection:
        return connection.exec_driver_sql("SELECT pg_backend_pid()").scalar_one()


def ask_server(url, statement, backend):
    with psycopg.connect(url, autocommit=True) as connection:
        return connection.execute(statement, [backend]).fetchone()[0]


def test_a_connection_that_the_server_has_just_ended_is_replaced(db, url):
    backend = backend_of(db)
    assert ask_server(url, "SELECT pg_terminate_backend(%s, 60000)", backend)
    assert backend_of(db) != backend


def test_the_first_read_after_a_crash_and_restart_works(db, postgresql):
    backend = backend_of(db)
    postgresql.stop()
    postgresql.start()
    assert backend_of(db) != backend


@pytest.mark.parametrize(("trusted_seconds", "last_query"), [(math.inf, "SELECT pg_backend_pid()"), (0, "SELECT 1")])
def test_only_a_connection_that_has_lain_idle_is_pinged(db, url, monkeypatch, trusted_seconds, last_query):
    backend = backend_of(db)
    monkeypatch.setattr(liveness, "_TRUSTED_SECONDS", trusted_seconds)
    with db.read():
        assert ask_server(url, "SELECT query FROM pg_stat_activity WHERE pid = %s", backend) == last_query

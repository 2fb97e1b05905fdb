"""Connections and transactions, alike on PostgreSQL and SQLite."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from sqlalchemy import Connection, Double, Engine, create_engine, event, exc, make_url
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement

from shopfront.settings import Settings
from shopfront.store.errors import DatabaseUnavailableError

_POOL = {"pool_size": 20, "max_overflow": 0, "pool_timeout": 5}  # overflow would reconnect at every burst
_POSTGRESQL_TIMEOUTS = {"connect_timeout": "2", "tcp_user_timeout": "10000", "keepalives_idle": "10"}


class _Now(FunctionElement[float]):
    type = Double()
    inherit_cache = True


@compiles(_Now)
def _compile_now(element: _Now, compiler: SQLCompiler, **options: Any) -> str:
    if compiler.dialect.name == "sqlite":
        return "((julianday('now') - 2440587.5) * 86400.0)"
    return "CAST(EXTRACT(EPOCH FROM statement_timestamp()) AS DOUBLE PRECISION)"


NOW = _Now()
"""Seconds since 1970 on the database's clock, so that workers' clocks need not agree."""


class Database:
    """A pool of connections that threads may share. Nothing connects until it is used."""

    def __init__(self, settings: Settings) -> None:
        self.is_sqlite = not (settings.database_url or "").startswith("postgresql")
        self.engine = _sqlite_engine(settings) if self.is_sqlite else _postgresql_engine(settings)
        # SQLite's own wait for its one writer is a sleep that grows; a lock hands over at once.
        self._writer: AbstractContextManager[object] = threading.Lock() if self.is_sqlite else nullcontext()

    @property
    def location(self) -> str:
        """For people to read: it holds no password."""
        url = self.engine.url
        return str(url.database) if self.is_sqlite else str(url.set(drivername="postgresql", query={}))

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """For single statements: no transaction, so no further round trips."""
        with _translating_outages(), self.engine.connect() as connection:
            yield connection

    @contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """For several reads that must see one moment."""
        with self._transaction("BEGIN" if self.is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ") as connection:
            yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """A transaction that commits unless its block raises."""
        with self._writer, self._transaction("BEGIN IMMEDIATE" if self.is_sqlite else "BEGIN") as connection:
            yield connection

    def ping(self) -> None:
        with self.read() as connection:
            connection.exec_driver_sql("SELECT 1")

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Connection]:
        # The drivers are in autocommit mode. Leaving `read` rolls back whatever was not committed.
        with self.read() as connection:
            connection.exec_driver_sql(begin)
            yield connection
            connection.commit()


@contextmanager
def _translating_outages() -> Iterator[None]:
    try:
        yield
    except exc.TimeoutError as error:
        raise DatabaseUnavailableError("every connection to the database is in use") from error
    except exc.DBAPIError as error:
        damaged_file = type(error.orig) is sqlite3.DatabaseError
        if error.connection_invalidated or damaged_file or isinstance(error, exc.OperationalError | exc.InterfaceError):
            raise DatabaseUnavailableError(str(error.orig).partition("\n")[0]) from error
        raise


def _sqlite_engine(settings: Settings) -> Engine:
    url = make_url(settings.database_url or "sqlite://")
    if settings.database_url is None:
        settings.data_dir.expanduser().mkdir(parents=True, exist_ok=True, mode=0o700)
        url = url.set(database=str(settings.data_dir.expanduser() / "shopfront.db"))
    engine = create_engine(url, isolation_level="AUTOCOMMIT", connect_args={"timeout": 10}, **_POOL)
    _on_connect(engine, "PRAGMA journal_mode = WAL", "PRAGMA synchronous = FULL", "PRAGMA foreign_keys = ON")
    return engine


def _postgresql_engine(settings: Settings) -> Engine:
    from shopfront.store.liveness import replace_dead_connections  # Only here: psycopg is slow to import.

    url = make_url(settings.database_url or "")
    url = url.set(query={**_POSTGRESQL_TIMEOUTS, **url.query})
    engine = create_engine(url, isolation_level="AUTOCOMMIT", **_POOL)
    replace_dead_connections(engine)
    # A worker that freezes inside a transaction must not hold its job's row for longer than its lease.
    idle = round(max(settings.lease_seconds, 5) * 1000)
    _on_connect(engine, f"SET idle_in_transaction_session_timeout = {idle}", "SET lock_timeout = 10000")
    return engine


def _on_connect(engine: Engine, *statements: str) -> None:
    @event.listens_for(engine, "connect")
    def configure(connection: Any, record: object) -> None:
        for statement in statements:
            connection.execute(statement)

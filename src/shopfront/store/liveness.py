"""Finds a dead PostgreSQL connection as it leaves the pool, without a round trip for one that was just used."""

import select
import time
from typing import Any

import psycopg
from sqlalchemy import Engine, event, exc
from sqlalchemy.pool import ConnectionPoolEntry

_TRUSTED_SECONDS = 1


def replace_dead_connections(engine: Engine) -> None:
    """Like `pool_pre_ping`, which would double the round trips of a poll."""

    @event.listens_for(engine, "checkin")
    def note_use(connection: object, entry: ConnectionPoolEntry) -> None:
        entry.info["used_at"] = time.monotonic()

    @event.listens_for(engine, "checkout")
    def ping_if_in_doubt(connection: psycopg.Connection[Any], entry: ConnectionPoolEntry, proxy: object) -> None:
        used_at = entry.info.get("used_at")
        try:
            if used_at is not None and (time.monotonic() - used_at > _TRUSTED_SECONDS or _has_news(connection)):
                connection.execute("SELECT 1")
        except psycopg.Error as error:
            raise exc.InvalidatePoolError from error


def _has_news(connection: psycopg.Connection[Any]) -> bool:
    """A server that ends an idle connection says so, or closes its socket."""
    if not hasattr(select, "poll"):
        return True
    socket = select.poll()
    socket.register(connection.fileno(), select.POLLIN)
    return bool(socket.poll(0))

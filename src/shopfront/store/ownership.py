"""What jobs and studies share: finding an owner's rows, paging through them, and admitting new ones."""

import hashlib
import re
from collections.abc import Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, RowMapping, Select, Table, false, func, select
from sqlalchemy.dialects import postgresql, sqlite

from shopfront.store.errors import IdempotencyConflictError, InvalidCursorError, NotFoundError, QueueFullError
from shopfront.store.tables import jobs, owners

_ID = re.compile(r"[0-9a-f-]{36}")
_CURSOR = re.compile(r"[0-9a-f]{1,15}")


def is_id(text: str) -> bool:
    """Text that cannot be an id must never reach the database, which refuses some characters."""
    return _ID.fullmatch(text) is not None


def has_id(column: ColumnElement[Any], wanted: str) -> ColumnElement[bool]:
    return column == wanted if is_id(wanted) else false()


def owned(table: Table, owner: str, wanted: str) -> ColumnElement[bool]:
    return has_id(table.c.id, wanted) & (table.c.owner == owner)


def one(
    connection: Connection, query: Select[*tuple[Any, ...]], what: str, values: dict[str, str] | None = None
) -> RowMapping:
    row = connection.execute(query, values).mappings().first()
    if row is None:
        raise NotFoundError(f"There is no such {what}.")
    return row


def newest_first(
    connection: Connection, table: Table, query: Select[*tuple[Any, ...]], cursor: str | None, limit: int
) -> tuple[Sequence[RowMapping], str | None]:
    """One page and the cursor of the next. The cursor is a place in an index, so late pages cost no more."""
    if cursor is not None:
        if not _CURSOR.fullmatch(cursor):
            raise InvalidCursorError("The cursor is not one from an earlier page.")
        query = query.where(table.c.seq < int(cursor, 16))
    rows = connection.execute(query.order_by(table.c.seq.desc()).limit(limit + 1)).mappings().all()
    return rows[:limit], f"{rows[limit - 1]['seq']:x}" if len(rows) > limit else None


def lock_owner(connection: Connection, owner: str) -> None:
    """Make the owner's submissions wait for each other until the transaction ends."""
    dialect = sqlite if connection.dialect.name == "sqlite" else postgresql
    insert = dialect.insert(owners).values(id=owner, served_at=0)
    connection.execute(insert.on_conflict_do_update(index_elements=["id"], set_={"served_at": owners.c.served_at}))


def key_digest(idempotency_key: str | None) -> str | None:
    if idempotency_key is None:
        return None
    return hashlib.sha256(idempotency_key.encode(errors="surrogatepass")).hexdigest()


def replayed_id(connection: Connection, table: Table, owner: str, digest: str | None, fingerprint: str) -> str | None:
    """The id of what was first submitted with this idempotency key."""
    if digest is None:
        return None
    query = select(table.c.id, table.c.fingerprint).where(table.c.owner == owner, table.c.idempotency_key == digest)
    first = connection.execute(query).first()
    if first is None:
        return None
    if first.fingerprint != fingerprint:
        raise IdempotencyConflictError("This Idempotency-Key was first used with a different request.")
    return str(first.id)


def require_room(connection: Connection, owner: str, wanted: int, max_queued: int) -> None:
    query = select(func.count()).where(jobs.c.owner == owner, jobs.c.status == "queued")
    queued = connection.execute(query).scalar_one()
    if queued + wanted > max_queued:
        raise QueueFullError(f"{queued} jobs are waiting, and {wanted} more would pass the limit of {max_queued}.")

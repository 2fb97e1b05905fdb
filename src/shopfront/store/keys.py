"""API keys. A key is 256 random bits, so a plain hash is enough to keep it from a reader of the database."""

import hashlib
import secrets
from collections.abc import Collection
from typing import Any

from sqlalchemy import bindparam, exc, func, insert, select, update

from shopfront.store.database import NOW, Database
from shopfront.store.errors import KeyNameError, NotFoundError
from shopfront.store.records import Key, new_id, record_of
from shopfront.store.tables import api_keys

# Built once, since most requests run one of them.
_OWNERS = select(api_keys.c.digest, api_keys.c.id).where(
    api_keys.c.digest.in_(bindparam("digests")), api_keys.c.revoked_at.is_(None)
)
_ANY_KEY = select(api_keys.c.id).limit(1)


def create_key(db: Database, name: str) -> str:
    """The new key itself, which cannot be read again."""
    if not (name.strip() and name.isprintable() and len(name) <= 100):
        raise KeyNameError("A key's name is 1 to 100 printable characters.")
    secret = _new_secret()
    new_key = insert(api_keys).values(id=new_id(), name=name, digest=digest_of(secret), created_at=NOW)
    try:
        with db.write() as connection:
            connection.execute(new_key)
    except exc.IntegrityError:
        raise KeyNameError(f"There is already a key named {name!r}. Rotate it, or choose another name.") from None
    return secret


def rotate_key(db: Database, name: str) -> str:
    """A new secret for the key, revoked or not. It sees the same jobs, and the old secret stops working."""
    secret = _new_secret()
    _change(db, name, digest=digest_of(secret), revoked_at=None)
    return secret


def revoke_key(db: Database, name: str) -> None:
    _change(db, name, revoked_at=func.coalesce(api_keys.c.revoked_at, NOW))


def list_keys(db: Database) -> list[Key]:
    with db.read() as connection:
        rows = connection.execute(select(api_keys).order_by(api_keys.c.created_at)).mappings()
        return [record_of(Key, row) for row in rows]


def owner_of_key(db: Database, secret: str) -> str | None:
    """None for a key that is unknown or revoked."""
    return owners_of_keys(db, [secret]).get(secret)


def owners_of_keys(db: Database, sent: Collection[str]) -> dict[str, str]:
    """The owner of each of these keys that works."""
    by_digest = {digest_of(secret): secret for secret in sent}
    with db.read() as connection:
        rows = connection.execute(_OWNERS, {"digests": list(by_digest)}).all()
    return {by_digest[digest]: owner for digest, owner in rows}


def keys_exist(db: Database) -> bool:
    """Revoked keys count: revoking the last one must not open the service. So once true, this stays true."""
    with db.read() as connection:
        return connection.scalar(_ANY_KEY) is not None


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="surrogatepass")).hexdigest()


def _change(db: Database, name: str, **values: Any) -> None:
    with db.write() as connection:
        change = update(api_keys).where(api_keys.c.name == name).values(**values)
        if not name.isprintable() or connection.execute(change).rowcount == 0:
            raise NotFoundError(f"There is no key named {name!r}.")


def _new_secret() -> str:
    return "sf_" + secrets.token_urlsafe(32)

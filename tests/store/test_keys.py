import pytest
from sqlalchemy import select

from shopfront.store import keys, tables
from shopfront.store.errors import KeyNameError


def test_a_key_is_stored_only_as_a_hash(db):
    secret = keys.create_key(db, "erp")
    assert keys.owner_of_key(db, secret) == keys.list_keys(db)[0].id
    with db.read() as connection:
        stored = connection.execute(select(tables.api_keys)).one()
    assert secret[3:] not in str(stored)
    assert keys.owner_of_key(db, stored.digest) is None


def test_revoking_the_last_key_does_not_open_the_service(db):
    assert not keys.keys_exist(db)
    secret = keys.create_key(db, "erp")
    keys.revoke_key(db, "erp")
    assert keys.owner_of_key(db, secret) is None
    assert keys.keys_exist(db)


def test_a_rotated_key_has_the_same_owner(db):
    old = keys.create_key(db, "erp")
    owner = keys.owner_of_key(db, old)
    new = keys.rotate_key(db, "erp")
    assert (keys.owner_of_key(db, old), keys.owner_of_key(db, new)) == (None, owner)


def test_names_are_unique_and_printable(db):
    keys.create_key(db, "erp")
    for name in ("erp", " ", "a\x1b[2J", "x" * 101):
        with pytest.raises(KeyNameError):
            keys.create_key(db, name)

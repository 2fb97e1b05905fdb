from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from shopfront.store import schema, tables
from shopfront.store.database import Database
from shopfront.store.errors import SchemaError


def test_the_migrations_make_the_declared_tables(db):
    with db.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []


def test_two_may_migrate_at_once(settings):
    both = [Database(settings), Database(settings)]
    with pytest.raises(SchemaError, match="shopfront migrate"):
        schema.check_schema(both[0])
    with ThreadPoolExecutor(2) as pool:
        assert len(set(pool.map(schema.migrate, both))) == 1
    for each in both:
        schema.check_schema(each)
        each.close()


def test_a_later_release_s_database_is_refused(db):
    with db.write() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    for use in (schema.migrate, schema.check_schema):
        with pytest.raises(SchemaError, match="later release"):
            use(db)

"""`shopfront keys`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from shopfront.app.cli.service import load_settings, open_database
from shopfront.app.cli.terminal import bad_input, note
from shopfront.store.errors import KeyNameError, NotFoundError

if TYPE_CHECKING:
    from shopfront.store.database import Database

keys = typer.Typer(name="keys", help="Manage API keys.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(help="The key's name, such as the system that uses it.")]


@contextmanager
def _database() -> Iterator["Database"]:
    with open_database(load_settings()) as db:
        try:
            yield db
        except (KeyNameError, NotFoundError) as error:
            raise bad_input("NAME", str(error)) from None


@keys.command()
def create(name: Name) -> None:
    """Print a new key. From the first key on, every request needs one."""
    from shopfront.store.keys import create_key

    with _database() as db:
        print(create_key(db, name))
    note("Keep this key: it cannot be shown again. Send it as `Authorization: Bearer KEY`.")


@keys.command("list")
def list_() -> None:
    """Print each key's name, when it was made, and whether it works."""
    from shopfront.store.keys import list_keys

    with _database() as db:
        found = list_keys(db)
    for key in found:
        state = f"revoked {key.revoked_at:%Y-%m-%d %H:%M} UTC" if key.revoked_at else "active"
        print(f"{key.name}\tcreated {key.created_at:%Y-%m-%d %H:%M} UTC\t{state}")
    if not found:
        note("There is no key. Make one with `shopfront keys create NAME`.")


@keys.command()
def revoke(name: Name) -> None:
    """Stop a key from working. Its jobs are kept."""
    from shopfront.store.keys import revoke_key

    with _database() as db:
        revoke_key(db, name)
    note(f"The key {name!r} is revoked.")


@keys.command()
def rotate(name: Name) -> None:
    """Print a replacement for a key. It sees the same jobs, and the old one stops working."""
    from shopfront.store.keys import rotate_key

    with _database() as db:
        print(rotate_key(db, name))

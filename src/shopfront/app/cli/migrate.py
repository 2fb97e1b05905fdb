"""`shopfront migrate`."""

from shopfront.app.cli.service import load_settings, open_database
from shopfront.app.cli.terminal import note


def migrate() -> None:
    """Bring the database up to date."""
    with open_database(load_settings(), migrating=True) as db:
        note(f"The database {db.location} is up to date.")

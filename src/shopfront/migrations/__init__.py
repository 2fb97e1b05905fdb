"""Alembic migrations. `shopfront migrate` applies them."""

"""Pure computation: no HTTP, database or queue."""

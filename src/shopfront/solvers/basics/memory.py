"""Keeps the cycle collector out of code that builds many objects and no cycles."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

MANY_OBJECTS = 50_000


@contextmanager
def collector_paused() -> Iterator[None]:
    """Also a decorator. On a large shop, the collector's repeated passes take longer than the work itself."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            if gc.get_count()[0] > MANY_OBJECTS and not gc.get_freeze_count():
                # This moves them to the oldest generation without the pass over them that each step there would take.
                gc.freeze()
                gc.unfreeze()
            gc.enable()

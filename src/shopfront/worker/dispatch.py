"""How the API gets its jobs run."""

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Protocol

from shopfront.settings import Settings
from shopfront.store.database import Database
from shopfront.worker.chores import Sweeper, repeat
from shopfront.worker.embedded import EmbeddedWorker


class Dispatcher(Protocol):
    def notify(self, job_id: str) -> None:
        """Wake a worker. It never blocks or fails: a stored job runs even if this call is lost."""

    def healthy(self) -> bool:
        """Whether jobs can start now. It may take a second or two. Jobs are accepted either way."""


@contextmanager
def dispatcher(settings: Settings) -> Iterator[Dispatcher]:
    """The built-in worker, or with a broker, the way to Celery's. Leaving hands running jobs back."""
    with closing(Database(settings)) as db:
        if settings.embedded:
            with closing(EmbeddedWorker(db, settings)) as worker:
                yield worker
            return

        from shopfront.worker.broker import Announcer

        # With every worker dead, somebody must still say that their jobs are no longer running.
        stop = threading.Event()
        repeat(Sweeper(db, settings), settings.sweep_seconds, stop)
        try:
            yield Announcer(settings)
        finally:
            stop.set()

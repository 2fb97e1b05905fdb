"""The worker inside `shopfront serve`: threads that claim rows, with no queue in between."""

import threading

from shopfront.settings import Settings
from shopfront.store.database import Database
from shopfront.worker.chores import start_chores
from shopfront.worker.slot import Slot

_SHUTDOWN_SECONDS = 10


class EmbeddedWorker:
    def __init__(self, db: Database, settings: Settings) -> None:
        self._db = db
        self._settings = settings
        self._stop = threading.Event()
        self._bells = [threading.Event() for _ in range(settings.slots)]
        self._slots = [threading.Thread(target=self._work, args=(bell,), daemon=True) for bell in self._bells]
        for thread in self._slots:
            thread.start()
        self._chores = start_chores(db, settings, self._stop)

    def notify(self, job_id: str) -> None:
        self._ring()

    def healthy(self) -> bool:
        return all(thread.is_alive() for thread in (*self._slots, *self._chores))

    def close(self) -> None:
        """Hand running jobs back."""
        self._stop.set()
        self._ring()
        for thread in self._slots:
            thread.join(_SHUTDOWN_SECONDS)

    def _ring(self) -> None:
        for bell in self._bells:
            bell.set()

    def _work(self, bell: threading.Event) -> None:
        slot = Slot(self._db, self._settings, self._stop.is_set)
        while not self._stop.is_set():
            slot.drain()
            bell.wait(self._settings.sweep_seconds)
            bell.clear()
        slot.close()

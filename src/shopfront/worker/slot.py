"""Runs one job at a time. A Celery child has one slot, and the embedded worker has a thread for each."""

import logging
from collections.abc import Callable

from shopfront.settings import Settings
from shopfront.store import leases
from shopfront.store.database import Database
from shopfront.store.errors import DatabaseUnavailableError
from shopfront.worker.attempt import Attempt
from shopfront.worker.logs import about_job
from shopfront.worker.process import SolverProcess
from shopfront.worker.studies import report_finished_studies

log = logging.getLogger(__name__)

_WARM_SOLVER_MB = 512  # more than a solver holds with everything loaded


class Slot:
    """Use it from the thread that made it."""

    def __init__(self, db: Database, settings: Settings, stopping: Callable[[], bool]) -> None:
        self.busy = False
        self._db = db
        self._settings = settings
        self._stopping = stopping
        self._solver = SolverProcess(settings)

    def drain(self) -> None:
        """Work until nothing waits. What goes wrong is logged; the job's lease then runs out and it is tried again."""
        self.busy = True
        try:
            while not self._stopping() and self._work_once():
                pass
        except DatabaseUnavailableError as error:
            log.debug("database unavailable", extra={"cause": str(error)})  # the sweeper says so, once
        except Exception:
            log.exception("the worker failed")
            self._solver.kill()
        finally:
            self.busy = False

    def close(self) -> None:
        self._solver.kill()

    def _work_once(self) -> bool:
        report_finished_studies(self._db)
        lease = leases.claim_job(self._db, self._settings.lease_seconds)
        if lease is None:
            return False
        self._refresh_solver()
        with about_job(lease.job.id):
            Attempt(self._db, self._settings, lease, self._solver, self._stopping).run()
        if not self._stopping():
            self._refresh_solver()
        return True

    def _refresh_solver(self) -> None:
        """Memory that one job leaves behind must not count against the next."""
        bloated = self._solver.memory_mb() > max(self._settings.memory_limit_mb / 4, _WARM_SOLVER_MB)
        if bloated or not self._solver.alive():
            self._solver.kill()
            self._solver = SolverProcess(self._settings)

"""Watches over one attempt at one job: keeps its lease, stores its fronts, and records how it ends."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from shopfront.settings import Settings
from shopfront.store import leases
from shopfront.store.database import Database
from shopfront.store.documents import PackedFront
from shopfront.store.errors import DatabaseUnavailableError, LeaseLostError
from shopfront.store.records import Failure
from shopfront.worker.process import Died, SolverProcess
from shopfront.worker.protocol import Finished, Solve, Started, Stop

log = logging.getLogger(__name__)

Answer = TypeVar("Answer")

# All in seconds.
_TICK = 0.1
_CONTACT = 0.25  # between looks at the job's row, which is how a cancel is noticed
_HEARTBEAT = 1.0
_CANCEL_GRACE = 1.2  # for the solver to stop by itself, which keeps it warm
_SHUTDOWN_GRACE = 3.0
_LONGEST_PREPARATION = 1800
_LONGEST_OVERRUN = 120


class Attempt:
    def __init__(
        self, db: Database, settings: Settings, lease: leases.Lease, solver: SolverProcess, stopping: Callable[[], bool]
    ) -> None:
        self._db = db
        self._settings = settings
        self._lease = lease
        self._solver = solver
        self._stopping = stopping
        self._claimed = self._renewed = time.monotonic()
        self._next_contact = 0.0
        self._started: float | None = None
        self._ended: float | None = None
        self._unsaved: PackedFront | None = None

    def run(self) -> None:
        job = self._lease.job
        log.info("job started", extra={"attempt": job.attempts, "solver_pid": self._solver.pid})
        try:
            work = self._insist(lambda: leases.load_work(self._db, self._lease))
            threads = self._settings.threads_per_job
            self._solver.send(Solve(self._lease.token, job.id, work, threads, job.seconds, job.evaluations))
            ending = self._watch()
            self._ended = time.monotonic()
            self._insist(lambda: self._record(ending))
        except LeaseLostError:
            self._stop_solver(_CANCEL_GRACE)
            log.info("job dropped: it was cancelled, deleted or given to another worker")

    def _watch(self) -> Finished | Failure | None:
        """The solver's last word, or the cause of its crash, or none if the worker is shutting down."""
        while not self._stopping():
            ending = self._listen(_TICK)
            if isinstance(ending, Finished):
                return ending
            if isinstance(ending, Died):
                time.sleep(_TICK)  # a service manager may be signalling all of our processes, this one first
                return None if self._stopping() else Failure("solver_crashed", f"The solver process {ending.how}.")
            if excess := self._excess():
                self._solver.kill()
                return excess
            with suppress(DatabaseUnavailableError):  # go on solving, and store the front when it is back
                self._keep_in_touch()
        finished = self._stop_solver(_SHUTDOWN_GRACE)
        return None if finished is None or finished.stopped else finished

    def _listen(self, timeout: float) -> Finished | Died | None:
        """Take in every reply that has come, waiting for the first."""
        while (reply := self._solver.receive(timeout)) is not None:
            timeout = 0
            if isinstance(reply, Died):
                return reply
            if reply.run != self._lease.token:
                continue
            if isinstance(reply, Started):
                self._started = time.monotonic()
                continue
            self._unsaved = reply.front or self._unsaved
            if isinstance(reply, Finished):
                return reply
        return None

    def _excess(self) -> Failure | None:
        limit = self._settings.memory_limit_mb
        if self._solver.memory_mb() > limit:
            return Failure("out_of_memory", f"The solver passed the memory limit of {limit} MiB.")
        if self._started is None:
            deadline = self._claimed + _LONGEST_PREPARATION
        else:
            deadline = self._started + self._lease.job.time_limit + _LONGEST_OVERRUN
        if time.monotonic() > deadline:
            return Failure("solver_hung", "The solver did not return, long after its time limit.")
        return None

    def _keep_in_touch(self) -> None:
        now = time.monotonic()
        if now < self._next_contact:
            return
        self._next_contact = now + _CONTACT
        if self._unsaved is None and now - self._renewed < min(_HEARTBEAT, self._lease.seconds / 5):
            leases.check_lease(self._db, self._lease)
            return
        leases.renew_lease(self._db, self._lease, self._seconds(), self._unsaved)
        self._unsaved, self._renewed = None, now

    def _seconds(self) -> float:
        solving = 0 if self._started is None else (self._ended or time.monotonic()) - self._started
        return self._lease.job.seconds + solving

    def _stop_solver(self, grace: float) -> Finished | None:
        """A solver that has not started is left alone: it is compiling, which the next job needs too."""
        if self._ended is not None:
            return None
        self._solver.send(Stop(self._lease.token))
        deadline = time.monotonic() + grace
        ending = self._listen(0)
        while ending is None and self._started is not None and time.monotonic() < deadline:
            ending = self._listen(_TICK)
        if ending is None and self._started is not None:
            self._solver.kill()
        return ending if isinstance(ending, Finished) else None

    def _record(self, ending: Finished | Failure | None) -> None:
        state = (self._db, self._lease, self._seconds(), self._unsaved)
        if ending is None:
            leases.hand_back(*state)
            log.info("job handed back")
        elif isinstance(ending, Failure):
            again = leases.report_crash(*state, ending, self._settings.max_attempts)
            log.warning("job queued again" if again else "job failed", extra={"cause": ending.detail})
        elif ending.error is not None:
            leases.finish_job(*state, ending.error)
            log.warning("job failed", extra={"cause": ending.error.detail})
        else:
            leases.finish_job(*state)
            log.info("job succeeded", extra={"seconds": round(self._seconds(), 3)})

    def _insist(self, step: Callable[[], Answer]) -> Answer:
        """Wait out the database's outage, unless the worker is shutting down. Then the lease runs out instead."""
        while True:
            try:
                return step()
            except DatabaseUnavailableError:
                if self._stopping():
                    raise
                time.sleep(_CONTACT)

"""A worker's handle on its solver process."""

import os
import queue
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import IO, cast

import psutil

from shopfront.settings import MIB, Settings
from shopfront.worker.protocol import Reply, Sender, Solve, Started, Stop, read_messages


@dataclass(frozen=True)
class Died:
    how: str


class SolverProcess:
    """Starts at once, and warms up until it is given a job. The thread that starts it must outlive it."""

    def __init__(self, settings: Settings) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "shopfront.worker.solver"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_environment(settings),
            process_group=0,  # Ctrl-C is for the worker, which hands the job back in good order
        )
        assert self._process.stdin is not None
        self.pid = self._process.pid
        self._sender = Sender(self._process.stdin)
        self._replies: queue.SimpleQueue[Reply | Died] = queue.SimpleQueue()
        threading.Thread(target=self._read, args=(self._process.stdout,), name="replies", daemon=True).start()

    def send(self, message: Solve | Stop) -> None:
        self._sender.send(message)

    def receive(self, timeout: float) -> Reply | Died | None:
        """The next reply, whose front has all its solutions, or none if there is none in time."""
        try:
            return self._replies.get(timeout=timeout)
        except queue.Empty:
            return None

    def alive(self) -> bool:
        return self._process.poll() is None

    def memory_mb(self) -> float:
        with suppress(psutil.Error):
            return float(psutil.Process(self.pid).memory_info().rss / MIB)
        return 0

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self._sender.close()

    def _read(self, pipe: IO[bytes]) -> None:
        known: dict[str, bytes] = {}
        with pipe:
            for message in read_messages(pipe):
                reply = cast(Reply, message)
                if not isinstance(reply, Started) and reply.front is not None:
                    offered = known | reply.front.solutions
                    known = {digest: offered[digest] for digest in reply.front.digests}
                    reply = replace(reply, front=replace(reply.front, solutions=known))
                self._replies.put(reply)
        self._replies.put(Died(_describe_exit(self._process.wait())))


def _environment(settings: Settings) -> dict[str, str]:
    """Ours, without the service's secrets. A job's threads are the solver's own, not those of NumPy's library."""
    kept = {name: value for name, value in os.environ.items() if not name.upper().startswith("SHOPFRONT_")}
    logging = {"SHOPFRONT_LOG_LEVEL": settings.log_level, "SHOPFRONT_LOG_FORMAT": settings.log_format}
    solvers = {name: os.environ[name] for name in ("SHOPFRONT_CACHE_DIR",) if name in os.environ}
    return {"OPENBLAS_NUM_THREADS": "1"} | kept | logging | solvers


def _describe_exit(code: int) -> str:
    if code >= 0:
        return f"exited with code {code}"
    with suppress(ValueError):
        return f"was ended by {signal.Signals(-code).name}"
    return f"was ended by signal {-code}"

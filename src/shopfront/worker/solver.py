"""The solver process. It stays warm between jobs, never touches the database, and dies with its worker."""

import ctypes
import logging
import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, get_args

from shopfront.settings import Settings
from shopfront.solvers.faults import InvalidInputError
from shopfront.solvers.request import Algorithm, Request
from shopfront.solvers.validation import parse_request
from shopfront.store.records import Failure
from shopfront.worker.logs import about_job, configure_logging
from shopfront.worker.protocol import Finished, Reply, Solve, Stop, read_messages

log = logging.getLogger("shopfront.worker.solver")

_PR_SET_PDEATHSIG = 1
_NICENESS = 5  # polls and heartbeats come first
_IDLE_BEFORE_WARMING = 5
_TINY_SHOP = {
    "kind": "shop",
    "machines": [{"id": "m"}],
    "orders": [{"id": "a", "due": 1, "operations": [{"options": [{"machine": "m", "duration": 1}]}]}],
}

Inbox = queue.SimpleQueue[tuple[Solve, threading.Event]]


def main() -> None:
    _tie_to_parent()
    if sys.platform != "win32":
        os.nice(_NICENESS)
    replies = _take_standard_output()
    configure_logging(Settings())
    inbox: Inbox = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(inbox,), name="listener", daemon=True).start()

    def send(reply: Reply) -> None:
        try:
            pickle.dump(reply, replies)
            replies.flush()
        except OSError:
            os._exit(0)

    from shopfront.worker.solving import run  # heavy, so only once the listener can end the process

    warming = _warm_up()
    patience: float | None = 0
    while True:
        try:
            task, stop = inbox.get(timeout=patience)
        except queue.Empty:
            patience = next(warming, None)
            continue
        with about_job(task.job_id):
            try:
                send(run(task, stop, send))
            except Exception as error:
                log.exception("the solver raised an error")
                send(Finished(task.run, None, error=_failure(error)))
        patience = None if patience is None else _IDLE_BEFORE_WARMING


def _warm_up() -> Iterator[float]:
    """Compile in steps, the usual path first, so that a job never waits behind all of it. Yields the pause to take."""
    _prepare(parse_request({"instance": _TINY_SHOP}))
    log.info("solver ready")
    yield _IDLE_BEFORE_WARMING
    for algorithm in get_args(Algorithm):
        with suppress(InvalidInputError):
            _prepare(parse_request({"instance": _TINY_SHOP, "algorithm": algorithm}))
        yield 0
    _prepare(None)
    log.info("every solver is compiled")


def _prepare(request: Request | None) -> None:
    from shopfront.solvers.solve import prepare

    try:
        prepare(request)
    except Exception:
        log.exception("warming up failed")  # a job that needs this part will fail with the same cause


def _failure(error: Exception) -> Failure:
    if isinstance(error, InvalidInputError):
        return Failure("invalid_request", str(error))
    if isinstance(error, MemoryError):
        return Failure("out_of_memory", "The solver ran out of memory.")
    return Failure("solver_error", f"The solver failed with {type(error).__name__}: {str(error)[:500]}")


def _listen(inbox: Inbox) -> None:
    current, stop = "", threading.Event()
    for message in read_messages(sys.stdin.buffer):
        if isinstance(message, Solve):
            current, stop = message.run, threading.Event()
            inbox.put((message, stop))
        elif isinstance(message, Stop) and message.run == current:
            stop.set()
    os._exit(0)  # the worker is gone


def _tie_to_parent() -> None:
    """The listener needs the interpreter's lock to notice a dead worker. On Linux the kernel does not."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("800")  # when memory runs out, end this and not the API


def _take_standard_output() -> IO[bytes]:
    """Keep the pipe for replies, and send whatever a native library prints to standard error."""
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    return replies


if __name__ == "__main__":
    main()

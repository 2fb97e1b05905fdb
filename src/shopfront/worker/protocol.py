"""What a worker and its solver process say to each other: pickles over the process's standard input and output."""

import pickle
import queue
import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import IO

from shopfront.store.documents import PackedFront, Work
from shopfront.store.records import Failure


@dataclass(frozen=True)
class Solve:
    """To the solver. Its replies carry the same `run`, so that those of an abandoned run can be told apart."""

    run: str
    job_id: str
    work: Work
    threads: int
    seconds_used: float  # by earlier attempts
    evaluations_used: int


@dataclass(frozen=True)
class Stop:
    run: str


@dataclass(frozen=True)
class Started:
    """Everything is compiled, and the time limit runs from now."""

    run: str


@dataclass(frozen=True)
class Improved:
    run: str
    front: PackedFront  # lacks the solutions that the run's previous front had


@dataclass(frozen=True)
class Finished:
    run: str
    front: PackedFront | None
    stopped: bool = False  # by a `Stop`, before its work was done
    error: Failure | None = None


Reply = Started | Improved | Finished


def read_messages(pipe: IO[bytes]) -> Iterator[object]:
    """Until the other end closes or dies."""
    with suppress(EOFError, pickle.UnpicklingError, OSError):
        while True:
            yield pickle.load(pipe)


class Sender:
    """Writes on a thread of its own, so that a frozen reader blocks nobody."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._waiting: queue.SimpleQueue[object] = queue.SimpleQueue()
        threading.Thread(target=self._write, args=(pipe,), name="sender", daemon=True).start()

    def send(self, message: object) -> None:
        self._waiting.put(message)

    def close(self) -> None:
        self._waiting.put(None)

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while (message := self._waiting.get()) is not None:
                pickle.dump(message, pipe)
                pipe.flush()

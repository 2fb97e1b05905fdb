"""Look-ups that share a query, so that a poll costs less the more of them there are."""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Hashable, Mapping
from itertools import islice
from typing import Generic, TypeVar

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")

_MOST_KEYS = 500


class Batched(Generic[Key, Value]):
    """Runs one query at a time, for all the keys that were asked for during the last one.

    Nothing is cached: an answer comes from a query that began after its question. A query that fails, fails for all
    who are waiting, so that they do not sit through one time-out after another.
    """

    def __init__(self, query: Callable[[Collection[Key]], Awaitable[Mapping[Key, Value]]]) -> None:
        self._query = query
        self._waiting: dict[asyncio.Future[Value | None], Key] = {}
        self._answering: asyncio.Task[None] | None = None

    async def get(self, key: Key) -> Value | None:
        answer: asyncio.Future[Value | None] = asyncio.Future()
        self._waiting[answer] = key
        if self._answering is None or self._answering.done():
            # A task of its own, since a caller who hangs up must not take the others' query along.
            self._answering = asyncio.create_task(self._answer_all())
        try:
            return await answer
        finally:
            self._waiting.pop(answer, None)

    async def _answer_all(self) -> None:
        while batch := dict(islice(self._waiting.items(), _MOST_KEYS)):
            try:
                found = await self._query(set(batch.values()))
            except Exception as error:  # noqa: BLE001  (Each caller raises it.)
                for answer in self._take(list(self._waiting)):
                    answer.set_exception(error)
            else:
                for answer in self._take(batch):
                    answer.set_result(found.get(batch[answer]))

    def _take(self, answers: Collection[asyncio.Future[Value | None]]) -> list[asyncio.Future[Value | None]]:
        """Those of them that are still wanted."""
        for answer in answers:
            self._waiting.pop(answer, None)
        return [answer for answer in answers if not answer.done()]

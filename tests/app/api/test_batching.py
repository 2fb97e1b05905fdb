import asyncio

import pytest

from shopfront.app.api.batching import Batched


class Table:
    """A query reads its rows as it begins, and returns when the test lets it."""

    def __init__(self, **rows):
        self.rows = rows
        self.asked = []
        self.running = asyncio.Queue()
        self.batched = Batched(self.query)

    async def query(self, keys):
        self.asked.append(keys)
        found, end = dict(self.rows), asyncio.Future()
        self.running.put_nowait(end)
        await end
        return found

    def ask(self, *keys):
        return asyncio.gather(*map(self.batched.get, keys), return_exceptions=True)

    async def finish_query(self):
        (await self.running.get()).set_result(None)


def run(scenario):
    asyncio.run(asyncio.wait_for(scenario(), 30))


def test_those_who_ask_during_a_query_share_the_next_and_get_no_stale_answer():
    async def scenario():
        table = Table(a=1, b=2)
        early = table.ask("a")
        first = await table.running.get()
        table.rows["a"] = 10
        late = table.ask("a", "b", "a", "missing")
        first.set_result(None)
        await table.finish_query()
        assert (await early, await late) == ([1], [10, 2, 10, None])
        assert table.asked == [{"a"}, {"a", "b", "missing"}]

    run(scenario)


def test_a_failure_reaches_all_who_wait_and_none_who_come_later():
    async def scenario():
        table, error = Table(a=1), TimeoutError()
        early = table.ask("a")
        first = await table.running.get()
        waiting = table.ask("b")
        first.set_exception(error)
        assert await early == await waiting == [error]
        later = table.ask("a")
        await table.finish_query()
        assert await later == [1]
        assert table.asked == [{"a"}, {"a"}]

    run(scenario)


def test_a_caller_who_hangs_up_harms_no_other():
    async def scenario():
        table = Table(a=1)
        leaving, staying = asyncio.create_task(table.batched.get("a")), table.ask("a")
        first = await table.running.get()
        leaving.cancel()
        first.set_result(None)
        assert await staying == [1]
        with pytest.raises(asyncio.CancelledError):
            await leaving

    run(scenario)


def test_a_crowd_is_split_into_queries_that_a_database_takes():
    async def scenario():
        table = Table(**{str(number): number for number in range(1200)})
        crowd = table.ask(*table.rows)
        for _ in range(3):
            await table.finish_query()
        assert await crowd == list(range(1200))
        assert [len(keys) for keys in table.asked] == [500, 500, 200]

    run(scenario)

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from sqlalchemy import func, select, update

from shopfront.store import fronts, jobs, leases, tables
from shopfront.store.documents import FORMAT
from shopfront.store.errors import (
    IdempotencyConflictError,
    InvalidCursorError,
    NewerFormatError,
    NotFoundError,
    QueueFullError,
)
from tests.support.requests import quick_request
from tests.support.stored import front_with, new_job, result_with, submit


def count(db, table):
    with db.read() as connection:
        return connection.scalar(select(func.count()).select_from(table))


def test_a_request_comes_back_as_it_was_sent(db):
    name = "شیفت '; DROP TABLE jobs"
    job = submit(db, name=name)
    assert json.loads(jobs.get_request(db, "erp", job.id)) == quick_request(name=name)
    assert (job.status, job.name, job.progress) == ("queued", name, 0)


@pytest.mark.parametrize("action", [jobs.get_job, jobs.get_request, jobs.cancel_job, jobs.delete_job, fronts.get_front])
def test_another_owner_finds_nothing(db, action):
    job = submit(db)
    for owner, job_id in (("other", job.id), ("erp", "no\x00such")):
        with pytest.raises(NotFoundError):
            action(db, owner, job_id)
    assert jobs.get_job(db, "erp", job.id) == job
    assert jobs.list_jobs(db, "other").items == []


def test_concurrent_retries_make_one_job(db):
    def retry(_):
        return jobs.submit_job(db, "erp", new_job(), max_queued=1, idempotency_key="k")

    with ThreadPoolExecutor(8) as pool:
        replies = list(pool.map(retry, range(16)))
    assert len({job.id for job, _ in replies}) == 1
    assert sum(is_new for _, is_new in replies) == 1


def test_an_idempotency_key_belongs_to_one_owner_and_one_request(db):
    first, _ = jobs.submit_job(db, "erp", new_job(), max_queued=9, idempotency_key="k")
    other, is_new = jobs.submit_job(db, "other", new_job(), max_queued=9, idempotency_key="k")
    assert is_new and other.id != first.id
    with pytest.raises(IdempotencyConflictError):
        jobs.submit_job(db, "erp", new_job(seed=1), max_queued=9, idempotency_key="k")


def test_the_queue_cap_holds_under_concurrency_and_per_owner(db):
    def attempt(number):
        with suppress(QueueFullError):
            return jobs.submit_job(db, "erp", new_job(), max_queued=5, idempotency_key=str(number))[0] and str(number)

    with ThreadPoolExecutor(8) as pool:
        accepted = list(filter(None, pool.map(attempt, range(24))))
    assert len(accepted) == 5
    with pytest.raises(QueueFullError):
        jobs.require_room(db, "erp", 5, "unknown")
    jobs.require_room(db, "erp", 5, accepted[0])
    jobs.require_room(db, "other", 5)


def test_pages_neither_skip_nor_repeat_when_jobs_arrive(db):
    made = [submit(db).id for _ in range(5)]
    jobs.cancel_job(db, "erp", made[1])
    first = jobs.list_jobs(db, "erp", limit=3)
    submit(db)
    second = jobs.list_jobs(db, "erp", limit=3, cursor=first.next_cursor)
    assert [job.id for job in first.items + second.items] == made[::-1]
    assert second.next_cursor is None
    assert [job.id for job in jobs.list_jobs(db, "erp", status="cancelled").items] == [made[1]]
    with pytest.raises(InvalidCursorError):
        jobs.list_jobs(db, "erp", cursor="f" * 16)


def test_a_better_front_replaces_the_stored_one(db):
    job = submit(db)
    assert fronts.get_front(db, "erp", job.id).result is None
    lease = leases.claim_job(db, 60)
    leases.renew_lease(db, lease, 1, front_with(5, 7, 9))
    leases.renew_lease(db, lease, 2, front_with(4, 7))

    whole = fronts.get_front(db, "erp", job.id, with_solutions=True)
    assert whole.result == result_with(4, 7)
    assert (whole.job.points, whole.job.front_version, count(db, tables.solutions)) == (2, 2, 2)
    assert [point.schedule for point in fronts.get_front(db, "erp", job.id).result.points] == [None, None]
    assert fronts.get_point(db, "erp", job.id, 2).point == result_with(4, 7).points[1]
    for number in (0, 3):
        with pytest.raises(NotFoundError):
            fronts.get_point(db, "erp", job.id, number)


def test_a_reader_never_sees_half_of_a_new_front(db):
    job = submit(db)
    lease = leases.claim_job(db, 60)
    leases.renew_lease(db, lease, 0, front_with(1))
    with ThreadPoolExecutor(1) as pool:
        writing = pool.submit(lambda: [leases.renew_lease(db, lease, 0, front_with(end)) for end in range(2, 30)])
        while not writing.done():
            point = fronts.get_point(db, "erp", job.id, 1).point
            assert point.schedule.operations[0].end == point.values["makespan"]
    writing.result()


def test_deleting_a_job_leaves_nothing(db):
    job = submit(db, callback_url="http://localhost/hook")
    leases.finish_job(db, leases.claim_job(db, 60), 1, front_with(3))
    parts = (tables.jobs, tables.requests, tables.fronts, tables.solutions, tables.deliveries)
    assert [count(db, table) for table in parts] == [1] * 5
    jobs.delete_job(db, "erp", job.id)
    assert [count(db, table) for table in parts] == [0] * 5


def test_a_later_format_is_neither_run_nor_misread(db):
    job = submit(db)
    with db.write() as connection:
        connection.execute(update(tables.jobs).values(format=FORMAT + 1))
    assert leases.claim_job(db, 60) is None
    with pytest.raises(NewerFormatError):
        jobs.get_request(db, "erp", job.id)


def test_a_transaction_that_raises_changes_nothing(db):
    job = submit(db)
    with pytest.raises(ArithmeticError), db.write() as connection:
        connection.execute(update(tables.jobs).values(status="failed"))
        raise ArithmeticError
    submit(db)
    assert jobs.get_job(db, "erp", job.id).status == "queued"

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from shopfront.store import fronts, jobs, leases
from shopfront.store.errors import LeaseLostError
from shopfront.store.records import Failure
from tests.support.stored import front_with, result_with, submit

EXPIRED = -1
CRASH = Failure("solver_crashed", "It crashed.")


def assert_fenced_off(db, lease):
    for write in (leases.renew_lease, leases.finish_job, leases.hand_back):
        with pytest.raises(LeaseLostError):
            write(db, lease, 1, front_with(99))
    with pytest.raises(LeaseLostError):
        leases.report_crash(db, lease, 1, front_with(99), CRASH, 1)
    with pytest.raises(LeaseLostError):
        leases.check_lease(db, lease)


def test_each_job_is_claimed_once(db):
    made = [submit(db, owner).id for owner in "abc" * 6]

    def claim_all(_):
        return [lease.job.id for lease in iter(lambda: leases.claim_job(db, 60), None)]

    with ThreadPoolExecutor(6) as pool:
        claimed = [job_id for batch in pool.map(claim_all, range(6)) for job_id in batch]
    assert sorted(claimed) == sorted(made)


def test_keys_take_turns(db):
    made = [submit(db, owner) for owner in ["busy"] * 4 + ["small"] * 2]
    served = []
    while lease := leases.claim_job(db, 60):
        served.append(lease.job)
        leases.finish_job(db, lease, 1, None)
        time.sleep(0.002)  # SQLite's clock counts milliseconds
    assert [job.owner for job in served[:4]] in (["busy", "small"] * 2, ["small", "busy"] * 2)
    assert [job.id for job in served if job.owner == "busy"] == [job.id for job in made[:4]]


def test_the_key_with_fewer_running_jobs_goes_first(db):
    for _ in range(3):
        submit(db, "busy")
    leases.claim_job(db, 60)
    submit(db, "small")
    leases.finish_job(db, leases.claim_job(db, 60), 1, None)
    submit(db, "small")
    assert leases.claim_job(db, 60).job.owner == "small"


def test_a_stale_worker_cannot_write(db):
    job = submit(db)
    stale = leases.claim_job(db, EXPIRED)
    leases.renew_lease(db, stale, 2, front_with(7))
    assert leases.expire_leases(db, 3) == {job.id: True}
    assert_fenced_off(db, stale)

    fresh = leases.claim_job(db, 60)
    assert (fresh.job.attempts, fresh.job.seconds) == (2, 2)
    assert leases.load_work(db, fresh).stored_solutions == list(front_with(7).solutions.values())
    assert leases.expire_leases(db, 3) == {}
    assert_fenced_off(db, stale)

    leases.finish_job(db, fresh, 3, front_with(5))
    assert_fenced_off(db, fresh)
    assert fronts.get_front(db, "erp", job.id, with_solutions=True).result == result_with(5)


def test_a_job_fails_at_its_last_attempt_and_keeps_its_front(db):
    job = submit(db)
    assert leases.report_crash(db, leases.claim_job(db, 60), 1, front_with(7), CRASH, 2)
    leases.claim_job(db, EXPIRED)
    assert leases.expire_leases(db, 2) == {job.id: False}
    failed = jobs.get_job(db, "erp", job.id)
    assert (failed.status, failed.error.code, failed.points) == ("failed", "worker_lost", 1)
    assert leases.claim_job(db, 60) is None


def test_handing_back_is_no_attempt(db):
    submit(db)
    leases.hand_back(db, leases.claim_job(db, 60), 1, None)
    assert leases.claim_job(db, 60).job.attempts == 1


def test_cancel_is_immediate_and_final(db):
    job = submit(db)
    lease = leases.claim_job(db, 60)
    leases.renew_lease(db, lease, 15, front_with(7))
    cancelled = jobs.cancel_job(db, "erp", job.id)
    assert (cancelled.status, cancelled.points, cancelled.progress) == ("cancelled", 1, 0.5)
    assert cancelled.version > lease.job.version
    assert_fenced_off(db, lease)
    assert jobs.cancel_job(db, "erp", job.id) == cancelled

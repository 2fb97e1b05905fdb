import json

import pytest

from shopfront.store import jobs, leases, studies, upkeep
from shopfront.store.documents import NewStudy
from shopfront.store.errors import NotFoundError, QueueFullError
from tests.support.stored import front_with, new_job, submit


def submit_study(db, size=3, max_queued=9, **options):
    new = NewStudy.of({"kind": "sweep"}, [new_job(seed=seed) for seed in range(size)], kind="sweep", name="s")
    return studies.submit_study(db, "erp", new, max_queued=max_queued, **options)[0]


def test_results_follow_the_order_of_the_jobs_and_one_report_stands(db):
    study = submit_study(db)
    assert study.status == "queued"
    first, second, third = (leases.claim_job(db, 60) for _ in range(3))
    leases.finish_job(db, third, 1, front_with(3))
    jobs.delete_job(db, "erp", first.job.id)
    assert studies.studies_to_report(db) == []
    assert studies.get_study(db, "erp", study.id).jobs_ended == 2
    jobs.cancel_job(db, "erp", second.job.id)
    assert studies.studies_to_report(db) == [study.id]

    found = studies.study_results(db, study.id)
    assert found.job_ids == [None, second.job.id, third.job.id]
    assert [result and result.points[0].values for result in found.results] == [None, None, {"makespan": 3}]
    assert studies.finish_study(db, study.id, {"by": "first"})
    assert not studies.finish_study(db, study.id, {"by": "second"})
    assert json.loads(studies.get_report(db, "erp", study.id)) == {"by": "first"}


def test_a_study_is_stored_whole_or_not_at_all(db):
    with pytest.raises(QueueFullError):
        submit_study(db, max_queued=2)
    assert jobs.list_jobs(db, "erp").items == studies.list_studies(db, "erp").items == []
    assert submit_study(db, idempotency_key="k") == submit_study(db, idempotency_key="k")
    assert len(jobs.list_jobs(db, "erp").items) == 3


def test_a_single_job_does_not_wait_for_a_study(db):
    submit_study(db)
    single = submit(db)
    assert leases.claim_job(db, 60).job.id == single.id


def test_cancel_and_delete_reach_the_jobs_and_only_for_the_owner(db):
    study = submit_study(db)
    for action in (studies.get_study, studies.get_report, studies.cancel_study, studies.delete_study):
        with pytest.raises(NotFoundError):
            action(db, "other", study.id)
    leases.finish_job(db, leases.claim_job(db, 60), 1, front_with(3))
    cancelled = studies.cancel_study(db, "erp", study.id)
    assert cancelled.status == "cancelled"
    assert (cancelled.jobs_by_status["succeeded"], cancelled.jobs_by_status["cancelled"]) == (1, 2)
    studies.delete_study(db, "erp", study.id)
    assert jobs.list_jobs(db, "erp").items == []


def test_retention_spares_what_is_live_recent_or_still_needed(db):
    old, unsent = submit(db), submit(db, callback_url="http://localhost/hook")
    live, study = submit(db), submit_study(db, 2)
    in_study = jobs.list_jobs(db, "erp", study_id=study.id).items[0]
    for job in (old, unsent, in_study):
        jobs.cancel_job(db, "erp", job.id)
    assert upkeep.purge(db, 3600) == 0
    assert upkeep.purge(db, -1) == 1
    counts = upkeep.count_all(db)
    assert (counts.jobs["queued"], counts.jobs["cancelled"], counts.webhooks_pending) == (2, 2, 1)

    studies.cancel_study(db, "erp", study.id)
    assert upkeep.purge(db, -1) == 1
    assert [job.id for job in jobs.list_jobs(db, "erp").items] == [live.id, unsent.id]

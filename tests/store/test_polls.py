from shopfront.store import keys
from shopfront.store.polls import Poll, answer_polls
from shopfront.store.records import LOCAL_OWNER
from tests.support.stored import submit


def keyed_job(db, name):
    secret = keys.create_key(db, name)
    return submit(db, keys.owner_of_key(db, secret)), secret


def test_a_job_answers_to_its_own_key_alone(db):
    (mine, my_key), (theirs, their_key) = keyed_job(db, "mine"), keyed_job(db, "theirs")
    ids = (mine.id, theirs.id, "0" * 36, "no\x00such")
    secrets = (my_key, their_key, keys.digest_of(my_key), mine.owner, "", "\udcff", None)
    answers = answer_polls(db, [Poll(job_id, secret) for job_id in ids for secret in secrets])
    assert answers == {Poll(mine.id, my_key): mine, Poll(theirs.id, their_key): theirs}


def test_a_revoked_key_sees_nothing_and_its_replacement_sees_its_jobs(db):
    job, old = keyed_job(db, "erp")
    keys.revoke_key(db, "erp")
    assert answer_polls(db, [Poll(job.id, old), Poll(job.id, None)]) == {}
    new = keys.rotate_key(db, "erp")
    assert answer_polls(db, [Poll(job.id, old), Poll(job.id, new)]) == {Poll(job.id, new): job}


def test_a_local_job_is_open_until_the_first_key(db):
    job = submit(db, LOCAL_OWNER)
    polls = [Poll(job.id, None), Poll(job.id, "sf_unused")]
    assert answer_polls(db, polls) == dict.fromkeys(polls, job)
    polls.append(Poll(job.id, keys.create_key(db, "erp")))
    assert answer_polls(db, polls) == {}
    keys.revoke_key(db, "erp")
    assert answer_polls(db, polls) == {}


def test_polls_for_no_possible_id_find_nothing(db):
    submit(db, LOCAL_OWNER)
    assert answer_polls(db, [Poll("x", None)]) == {}

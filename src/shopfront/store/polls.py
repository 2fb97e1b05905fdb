"""Jobs as their callers' API keys show them: many status polls, with their key checks, in one query."""

from collections.abc import Collection
from typing import NamedTuple

from sqlalchemy import bindparam, exists, select

from shopfront.store import keys, ownership
from shopfront.store.database import Database
from shopfront.store.records import LOCAL_OWNER, Job, record_of
from shopfront.store.tables import api_keys, jobs

_OWNERS_KEY = (api_keys.c.id == jobs.c.owner) & api_keys.c.revoked_at.is_(None)
_OPEN_TO_ALL = (jobs.c.owner == LOCAL_OWNER) & ~exists(select(api_keys.alias().c.id))
_JOBS = (
    select(jobs, api_keys.c.digest, _OPEN_TO_ALL.label("open_to_all"))
    .outerjoin(api_keys, _OWNERS_KEY)
    .where(jobs.c.id.in_(bindparam("ids")))
)


class Poll(NamedTuple):
    job_id: str
    secret: str | None


def answer_polls(db: Database, polls: Collection[Poll]) -> dict[Poll, Job]:
    """Only for those who may see their job: with its owner's key, or while the service has no key."""
    ids = list({poll.job_id for poll in polls if ownership.is_id(poll.job_id)})
    with db.read() as connection:
        rows = {row["id"]: row for row in connection.execute(_JOBS, {"ids": ids}).mappings().all()}
    return {
        poll: record_of(Job, row)
        for poll in polls
        if (row := rows.get(poll.job_id))
        and (row["open_to_all"] or (poll.secret is not None and row["digest"] == keys.digest_of(poll.secret)))
    }

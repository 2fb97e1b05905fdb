"""The outbox of webhooks. `jobs.end_jobs` fills it."""

from dataclasses import dataclass

from sqlalchemy import delete, select, update

from shopfront.store.database import NOW, Database
from shopfront.store.records import Job, record_of
from shopfront.store.tables import deliveries, jobs


@dataclass(frozen=True)
class Delivery:
    job: Job
    attempt: int


def claim_delivery(db: Database, hold_seconds: float) -> Delivery | None:
    """Take a webhook that is due. If its sender dies, it is due again after `hold_seconds`."""
    due = select(deliveries).where(deliveries.c.due_at <= NOW).order_by(deliveries.c.due_at).limit(1)
    with db.read() as connection:
        if connection.execute(due).first() is None:
            return None
    with db.write() as connection:
        row = connection.execute(due.with_for_update(skip_locked=True)).first()
        if row is None:
            return None
        taken = update(deliveries).values(attempts=row.attempts + 1, due_at=NOW + hold_seconds)
        connection.execute(taken.where(deliveries.c.job_id == row.job_id))
        job = connection.execute(select(jobs).where(jobs.c.id == row.job_id)).mappings().one()
    return Delivery(record_of(Job, job), row.attempts + 1)


def mark_delivered(db: Database, delivery: Delivery) -> None:
    with db.write() as connection:
        connection.execute(delete(deliveries).where(deliveries.c.job_id == delivery.job.id))


def mark_undelivered(db: Database, delivery: Delivery, retry_in: float | None) -> None:
    """Try again in so many seconds, or with none, give up."""
    change = update(deliveries).values(due_at=None if retry_in is None else NOW + retry_in)
    with db.write() as connection:
        connection.execute(change.where(deliveries.c.job_id == delivery.job.id))

"""The first tables."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    _create_access()
    _create_studies()
    _create_jobs()
    _create_job_parts()


def _required(name: str, kind: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False)


def _submission(table: str) -> list[sa.schema.SchemaItem]:
    return [
        sa.Column("seq", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
        _required("id", sa.Text),
        _required("owner", sa.Text),
        _required("status", sa.Text),
        sa.Column("name", sa.Text),
        _required("kind", sa.Text),
        _required("format", sa.Integer),
        sa.Column("idempotency_key", sa.Text),
        _required("fingerprint", sa.Text),
        sa.Column("error", sa.Text),
        _required("created_at", sa.Double),
        sa.Column("finished_at", sa.Double),
        sa.UniqueConstraint("id", name=f"{table}_id_key"),
        sa.Index(f"{table}_by_owner", "owner", "seq"),
        sa.Index(f"{table}_by_status", "status", "finished_at"),
        sa.Index(f"{table}_by_idempotency_key", "owner", "idempotency_key", unique=True),
    ]


def _create_access() -> None:
    op.create_table(
        "api_keys",
        sa.Column("id", sa.Text, primary_key=True),
        _required("name", sa.Text),
        _required("digest", sa.Text),
        _required("created_at", sa.Double),
        sa.Column("revoked_at", sa.Double),
        sa.UniqueConstraint("name", name="api_keys_name_key"),
        sa.UniqueConstraint("digest", name="api_keys_digest_key"),
    )
    op.create_table("owners", sa.Column("id", sa.Text, primary_key=True), _required("served_at", sa.Double))


def _create_studies() -> None:
    op.create_table(
        "studies",
        *_submission("studies"),
        _required("job_count", sa.Integer),
        _required("definition", sa.LargeBinary),
        sa.Column("report", sa.LargeBinary),
    )


def _create_jobs() -> None:
    op.create_table(
        "jobs",
        *_submission("jobs"),
        _required("algorithm", sa.Text),
        _required("time_limit", sa.Double),
        sa.Column("max_evaluations", sa.Text),
        sa.Column("callback_url", sa.Text),
        _required("warnings", sa.Text),
        sa.Column("parent_id", sa.Text),
        sa.Column("parent_point", sa.Integer),
        sa.Column("study_id", sa.Text, sa.ForeignKey("studies.id", ondelete="CASCADE")),
        sa.Column("study_index", sa.Integer),
        sa.Column("started_at", sa.Double),
        _required("attempts", sa.Integer),
        sa.Column("lease_token", sa.Text),
        sa.Column("lease_until", sa.Double),
        _required("version", sa.Integer),
        _required("front_version", sa.Integer),
        sa.Column("outcome", sa.Text),
        _required("points", sa.Integer),
        _required("seconds", sa.Double),
        _required("evaluations", sa.BigInteger),
        sa.Index("jobs_by_owner_and_status", "owner", "status", "seq"),
        sa.Index("jobs_by_study", "study_id", "status"),
    )


def _create_job_parts() -> None:
    parts: dict[str, list[sa.schema.SchemaItem]] = {
        "requests": [_required("request", sa.LargeBinary), _required("start_from", sa.LargeBinary)],
        "fronts": [
            _required("format", sa.Integer),
            _required("summary", sa.LargeBinary),
            _required("digests", sa.Text),
        ],
        "solutions": [sa.Column("digest", sa.Text, primary_key=True), _required("solution", sa.LargeBinary)],
        "deliveries": [
            _required("attempts", sa.Integer),
            sa.Column("due_at", sa.Double),
            sa.Index("deliveries_by_due_at", "due_at"),
        ],
    }
    for table, columns in parts.items():
        job_id = sa.Column("job_id", sa.Text, sa.ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
        op.create_table(table, job_id, *columns)

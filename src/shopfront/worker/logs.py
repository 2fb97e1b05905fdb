"""Log lines as JSON or text. Whatever is logged while a job is being worked on carries the job's id."""

import json
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from shopfront.settings import Settings

_job_id: ContextVar[str | None] = ContextVar("job_id", default=None)
_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message", "data"}
# httpx would log whole webhook URLs, which may hold tokens.
_CHATTY = ("alembic", "celery", "httpcore", "httpx", "kombu", "numba", "uvicorn.error")


@contextmanager
def about_job(job_id: str) -> Iterator[None]:
    previous = _job_id.set(job_id)
    try:
        yield
    finally:
        _job_id.reset(previous)


def configure_logging(settings: Settings) -> None:
    """Send all logging to standard error. A call's `extra` becomes fields of its line."""
    as_text = settings.log_format == "text" or (settings.log_format == "auto" and sys.stderr.isatty())
    handler = logging.StreamHandler()
    handler.setFormatter(_Text() if as_text else _Json())
    logging.basicConfig(level=settings.log_level.upper(), handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in _CHATTY:
        logging.getLogger(name).setLevel(max(logging.WARNING, logging.root.level))


def _fields(record: logging.LogRecord) -> dict[str, Any]:
    context = {"job_id": job_id} if (job_id := _job_id.get()) else {}
    return context | {name: value for name, value in vars(record).items() if name not in _STANDARD}


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "message": record.getMessage(),
            **_fields(record),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


class _Text(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        fields = "".join(f" {name}={value!r}" for name, value in _fields(record).items())
        return f"{self.formatTime(record, '%H:%M:%S')} {record.levelname:<7} {record.message}{fields}"

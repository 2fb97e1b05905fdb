"""Celery on Redis. A message only wakes a worker; the database says what there is to do.

So a message may be lost, repeated or late without harm, and is acknowledged as soon as it is taken.
"""

import logging
import math
import queue
import threading
from contextlib import suppress

import redis
from celery import Celery
from kombu.exceptions import KombuError

from shopfront.settings import Settings

log = logging.getLogger(__name__)

TASK = "shopfront.run"
_BACKLOG = 1000
_PUBLISH_TIMEOUT = 1
_BROKER_ERRORS = (KombuError, redis.RedisError, OSError)


def celery_app(settings: Settings, socket_timeout: float) -> Celery:
    app = Celery("shopfront", set_as_current=False)
    app.conf.update(
        # Unlike `broker_url`, these two do not give way to another application's CELERY_BROKER_URL.
        broker_read_url=settings.broker_url,
        broker_write_url=settings.broker_url,
        broker_transport_options={
            "global_keyprefix": f"{settings.queue}:",
            "socket_timeout": socket_timeout,
            "socket_connect_timeout": socket_timeout,
            "socket_keepalive": True,
            "visibility_timeout": math.ceil(settings.lease_seconds),
        },
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,
        task_default_queue="jobs",
        task_ignore_result=True,
        task_publish_retry=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_disable_prefetch=True,
        worker_enable_remote_control=False,
        worker_proc_alive_timeout=60,
        worker_redirect_stdouts=False,
    )
    return app


class Announcer:
    """Publishes from a thread of its own, so that a frozen Redis holds up nobody."""

    def __init__(self, settings: Settings) -> None:
        self._app = celery_app(settings, _PUBLISH_TIMEOUT)
        self._app.conf.broker_transport_options["max_retries"] = 0
        self._waiting: queue.Queue[str] = queue.Queue(_BACKLOG)
        self._failing = False
        threading.Thread(target=self._publish_all, name="announcer", daemon=True).start()

    def notify(self, job_id: str) -> None:
        # What is dropped here is announced by the next worker that falls idle.
        with suppress(queue.Full):
            self._waiting.put_nowait(job_id)

    def healthy(self) -> bool:
        try:
            with self._app.connection_for_write() as connection:
                return bool(connection.default_channel.client.ping())
        except _BROKER_ERRORS:
            return False

    def publish(self, job_id: str) -> None:
        try:
            self._app.send_task(TASK, args=[job_id])
        except _BROKER_ERRORS as error:
            if not self._failing:
                log.warning("Redis unavailable; jobs will wait", extra={"job_id": job_id, "cause": str(error)})
            self._failing = True
        else:
            self._failing = False

    def _publish_all(self) -> None:
        while True:
            self.publish(self._waiting.get())

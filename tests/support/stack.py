"""The real stack: the API, Celery workers, and a PostgreSQL and a Redis of its own."""

import itertools
import signal

import psycopg

from tests.support.processes import Command, Server
from tests.support.servers import Redis

# The database itself notes every write that leaves a job in a final state, so no killed process can hide one.
_AUDIT = """
CREATE TABLE endings (job_id text);
CREATE FUNCTION note_ending() RETURNS trigger LANGUAGE plpgsql
    AS 'BEGIN INSERT INTO endings VALUES (NEW.id); RETURN NEW; END';
CREATE TRIGGER note_ending AFTER UPDATE ON jobs FOR EACH ROW
    WHEN (NEW.status IN ('succeeded', 'failed', 'cancelled')) EXECUTE FUNCTION note_ending();
"""


class Stack:
    def __init__(self, postgresql, folder, reply_checks=(), **settings):
        self.postgresql = postgresql
        self.redis = Redis()
        self.settings = {"database_url": postgresql.new_database(), "broker_url": self.redis.url, **settings}
        self.api = None
        self.workers = []
        self._reply_checks = reply_checks
        self._logs = (folder / f"{number}.log" for number in itertools.count(1))
        migration = Command(["migrate"], next(self._logs), self.settings)
        assert migration.process.wait() == 0, migration.output()
        with psycopg.connect(self.settings["database_url"]) as connection:
            connection.execute(_AUDIT)

    def start_api(self):
        self.api = Server(next(self._logs), self.settings, reply_checks=self._reply_checks)
        return self.api

    def start_worker(self):
        self.workers.append(Command(["worker"], next(self._logs), self.settings))
        return self.workers[-1]

    def living_workers(self):
        return [worker for worker in self.workers if worker.process.poll() is None]

    def endings(self):
        """By job id, how often it was written in a final state. Anything but 1 is a fault."""
        with psycopg.connect(self.settings["database_url"]) as connection:
            return dict(connection.execute("SELECT job_id, count(*) FROM endings GROUP BY job_id").fetchall())

    def repair(self):
        """Back to working servers, the API and one worker."""
        self.postgresql.start()
        self.redis.start()
        self.redis.process.send_signal(signal.SIGCONT)
        for extra in self.living_workers()[1:]:
            extra.kill()
        self.workers = self.living_workers() or [self.start_worker()]
        self.workers[0].signal_all(signal.SIGCONT)
        if self.api is None or self.api.process.poll() is not None:
            self.start_api()

    def close(self):
        for command in filter(None, (self.api, *self.workers)):
            command.kill()
        self.redis.close()

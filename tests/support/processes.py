"""`shopfront` commands as real processes."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import suppress

import httpx
import psutil

from tests.support.waiting import PATIENCE, wait_until

FINAL = ("succeeded", "failed", "cancelled")


def environment(settings):
    """Ours, with these settings in place of any that the developer has set."""
    kept = {name: value for name, value in os.environ.items() if not re.match("SHOPFRONT_(?!CACHE_DIR)", name)}
    kept.pop("PYTHONDONTWRITEBYTECODE", None)  # tests start many processes, and each would compile every import
    return kept | {f"SHOPFRONT_{name.upper()}": str(value) for name, value in settings.items()}


def run_command(*arguments, **settings):
    command = [sys.executable, "-m", "shopfront", *arguments]
    return subprocess.run(command, env=environment(settings), capture_output=True, text=True, timeout=PATIENCE)


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def signal_each(processes, number):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(number)


class Command:
    """A command that keeps running, with its output in a file."""

    def __init__(self, arguments, log, settings, extra_environment=None):
        self.settings = settings
        self._log = log
        with log.open("wb") as output:
            self.process = psutil.Popen(
                [sys.executable, "-m", "shopfront", *arguments],
                env=environment(settings) | (extra_environment or {}),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )

    def output(self):
        return self._log.read_text(errors="replace")

    def logged(self, message, **fields):
        """The JSON log lines that start with this message and have these fields."""
        lines = (json.loads(line) for line in self.output().splitlines() if line[:1] == "{" and line[-1:] == "}")
        return [line for line in lines if line["message"].startswith(message) and fields.items() <= line.items()]

    def wait_for_output(self, pattern, timeout=PATIENCE):
        def found():
            ended = self.process.poll() is not None
            match = re.search(pattern, self.output())
            assert match or not ended, f"the command ended:\n{self.output()}"
            return match

        return wait_until(found, f"{pattern!r} in {self._log}", timeout)

    def family(self):
        """The process and all below it."""
        with suppress(psutil.NoSuchProcess):
            return [self.process, *self.process.children(recursive=True)]
        return []

    def solvers(self):
        found = []
        for process in self.family():
            with suppress(psutil.Error):
                if "shopfront.worker.solver" in process.cmdline():
                    found.append(process)
        return found

    def signal_all(self, number):
        signal_each(self.family(), number)

    def terminate(self):
        """SIGTERM, as an operator would. Returns the exit code."""
        self.process.terminate()
        return self.process.wait(PATIENCE)

    def kill(self):
        self.signal_all(signal.SIGKILL)
        self.process.wait(PATIENCE)


class Server(Command):
    """`shopfront serve` on a free port of loopback, once it answers."""

    def __init__(self, log, settings, extra_environment=None, reply_checks=()):
        super().__init__(["serve", "--port", "0"], log, settings, extra_environment)
        self.client = httpx.Client(timeout=PATIENCE, trust_env=False, event_hooks={"response": list(reply_checks)})
        try:
            self.url = self.client.base_url = self.wait_for_output(r"Shopfront is at (http://\S+)/ ")[1]
            self.client.get("/healthz").raise_for_status()
        except BaseException:
            self.kill()
            raise

    def submit(self, request, **options):
        """The new job's id."""
        reply = self.client.post("/v1/jobs", json=request, **options)
        assert reply.status_code == 202, reply.text
        return reply.json()["id"]

    def get(self, path):
        reply = self.client.get(path)
        assert reply.status_code == 200, reply.text
        return reply.json()

    def job(self, job_id):
        return self.get(f"/v1/jobs/{job_id}")

    def front(self, job_id):
        return self.get(f"/v1/jobs/{job_id}/front")

    def wait(self, job_id, until=lambda job: job["status"] in FINAL, timeout=4 * PATIENCE):
        """The job, once it has ended or meets `until`. The time allows for compiling on a cold cache."""

        def reached():
            job = self.job(job_id)
            assert until(job) or job["status"] not in FINAL, f"the job ended too soon: {job}"
            return until(job) and job

        return wait_until(reached, f"job {job_id}", timeout)

    def wait_for_front(self, job_id):
        return self.wait(job_id, lambda job: job["status"] == "running" and job["point_count"] > 0)

    def create_key(self, name):
        """Headers that carry a new key. From now on this server asks for one."""
        made = run_command("keys", "create", name, **self.settings)
        assert made.returncode == 0, made.stderr
        return {"Authorization": f"Bearer {made.stdout.strip()}"}

    def kill(self):
        super().kill()
        self.client.close()

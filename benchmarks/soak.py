"""Runs many jobs on two workers while killing workers and restarting Redis at random: `python -m benchmarks.soak`.

It starts its own PostgreSQL and Redis, and exits with 1 if a job is lost, a job finishes twice or a solver is left.
"""

import argparse
import random
import signal
import sys
import tempfile
import time
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path

import psutil

from tests.support.processes import is_gone
from tests.support.requests import QUICK_FRONT, quick_request, slow_request, values_of
from tests.support.servers import INSTALL_ADVICE, PostgreSQL, servers_installed
from tests.support.stack import Stack

# Faults come so thick here that they may hit one healthy job several times.
SETTINGS = {"slots": 1, "threads": 1, "lease_seconds": 3, "sweep_seconds": 0.5, "max_attempts": 10}
FAULTS = ("kill -9 a worker", "restart Redis", "kill -9 a pool child", "kill -9 a solver", "SIGTERM a worker")
BACKLOG = 20  # jobs keep arriving throughout, so that some arrive while Redis is down
STALL_SECONDS = 120


class Chaos:
    """Each kind of fault in turn, shuffled. They are paced by ended jobs, so a slow machine still gets through."""

    def __init__(self, stack, draw, mean_gap):
        self.counts = Counter()
        self.solvers = set()
        self._stack = stack
        self._draw = draw
        self._mean_gap = mean_gap
        self._coming = []
        self._due = self._gap()
        self._redis_back_at = 0

    def step(self, ended):
        if time.monotonic() > self._redis_back_at:
            self._stack.redis.start()
        if ended < self._due:
            return
        self._coming = self._coming or self._draw.sample(FAULTS, len(FAULTS))
        with suppress(psutil.NoSuchProcess):
            if self._strike(self._coming[-1]):
                self.counts[self._coming.pop()] += 1
                self._due = ended + self._gap()

    def _gap(self):
        return self._draw.uniform(0.3, 1.7) * self._mean_gap

    def _strike(self, fault):
        if fault == "restart Redis":
            self._stack.redis.stop()
            self._redis_back_at = time.monotonic() + self._draw.uniform(0, 2)
            return True
        worker = self._draw.choice(self._stack.living_workers())
        solvers = worker.solvers()
        if not solvers:
            return False
        self.solvers.update(solvers)
        if fault == "kill -9 a solver":
            solvers[0].kill()
        elif fault == "kill -9 a pool child":
            solvers[0].parent().kill()
        else:
            worker.process.send_signal(signal.SIGKILL if fault == "kill -9 a worker" else signal.SIGTERM)
            worker.process.wait(60)
            self._stack.start_worker()
        return True


def run_jobs(stack, chaos, count):
    """The ids of all that were accepted, once they have ended or nothing has ended for a long time."""
    accepted, ended, last_progress = [], 0, time.monotonic()
    while ended < count and time.monotonic() - last_progress < STALL_SECONDS:
        while len(accepted) < min(count, ended + BACKLOG):
            slow = len(accepted) % 4 == 0
            accepted.append(stack.api.submit(slow_request(0.6, name="slow") if slow else quick_request()))
        chaos.step(ended)
        time.sleep(0.2)
        if (now_ended := len(stack.endings())) > ended:
            ended, last_progress = now_ended, time.monotonic()
    return accepted


def has_its_front(api, job):
    if job["status"] != "succeeded":
        return False
    front = api.front(job["id"])
    return bool(front["points"]) if job["name"] == "slow" else values_of(front) == QUICK_FRONT


def soak(stack, options):
    stack.start_api()
    for worker in [stack.start_worker(), stack.start_worker()]:
        worker.wait_for_output("solver ready", timeout=600)
    chaos = Chaos(stack, random.Random(options.seed), options.every)
    began = time.monotonic()
    accepted = run_jobs(stack, chaos, options.jobs)
    seconds = time.monotonic() - began
    jobs = [stack.api.job(job_id) for job_id in accepted]
    in_use = {solver for worker in stack.living_workers() for solver in worker.solvers()}
    faults = {
        "lost": sum(not has_its_front(stack.api, job) for job in jobs),
        "finished twice": sum(count > 1 for count in stack.endings().values()),
        "solver processes left behind": sum(not is_gone(solver) for solver in chaos.solvers - in_use),
    }
    rows = {
        "jobs accepted": len(accepted),
        **{fault: chaos.counts[fault] for fault in FAULTS},
        "jobs taken up again": sum(job["attempts"] > 1 for job in jobs),
        **faults,
        "seconds": round(seconds),
    }
    print("| Soak | Count |\n|---|---|")
    for name, value in rows.items():
        print(f"| {name} | {value} |")
    return int(any(faults.values()))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=500)
    parser.add_argument("--every", type=float, default=20, help="mean number of jobs between faults")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--logs", type=Path, help="a folder in which to keep the processes' logs")
    options = parser.parse_args()
    if not servers_installed():
        return f"The soak {INSTALL_ADVICE}"
    with tempfile.TemporaryDirectory() as scratch, closing(PostgreSQL()) as postgresql:
        folder = options.logs or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        with closing(Stack(postgresql, folder, **SETTINGS)) as stack:
            return soak(stack, options)


if __name__ == "__main__":
    sys.exit(main())

"""Status polls under load, and the time from POST to `succeeded`: `python -m benchmarks.polling`.

It starts a service of its own. Polls are sent at a fixed rate whether or not earlier ones were answered, and each is
timed from when it was due, so a stall counts against every poll that it delays.
"""

import argparse
import asyncio
import gc
import json
import os
import random
import socket
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import Any

import httpx
import psutil
import psycopg
import redis
from sqlalchemy import make_url, true

from shopfront.app.api.samples import SHOP
from shopfront.settings import Settings
from shopfront.solvers.validation import parse_request
from shopfront.store import jobs, keys, schema
from shopfront.store.database import Database
from shopfront.store.documents import NewJob

CONNECTIONS = 64


def large_request(operations: int, time_limit: float) -> bytes:
    """Orders of five operations, each with three of 100 machines to choose from, and with setups."""
    draw = random.Random(0)
    machines = [{"id": f"m{i}", "power": draw.randint(5, 40), "setups": {"default": 5}} for i in range(100)]

    def operation(stage: int) -> dict[str, Any]:
        fit = draw.sample(machines[stage * 20 : stage * 20 + 20], 3)
        return {"options": [{"machine": machine["id"], "duration": draw.randint(10, 60)} for machine in fit]}

    orders = [
        {"id": f"o{i}", "family": f"f{i % 20}", "operations": [operation(stage) for stage in range(5)]}
        for i in range(operations // 5)
    ]
    instance = {"kind": "shop", "time_unit": "minute", "machines": machines, "orders": orders}
    return json.dumps({"instance": instance, "objectives": ["makespan", "energy"], "time_limit": time_limit}).encode()


@contextmanager
def scratch_stack(postgresql: str, broker: str) -> Iterator[dict[str, str]]:
    name = f"shopfront_polling_{uuid.uuid4().hex[:8]}"
    with psycopg.connect(postgresql, autocommit=True) as server, redis.Redis.from_url(broker) as queue:
        server.execute(f"CREATE DATABASE {name}")
        try:
            url = make_url(postgresql).set(database=name).render_as_string(hide_password=False)
            yield {"database_url": url, "broker_url": broker, "queue": name}
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")
            for key in queue.scan_iter(f"*{name}*"):
                queue.delete(key)


def fill(settings: Settings, count: int) -> tuple[str, list[str]]:
    """A key, and the ids of that many ended jobs of its own."""
    new = NewJob.of(parse_request(SHOP))
    with closing(Database(settings)) as db:
        schema.migrate(db)
        key = keys.create_key(db, "benchmark")
        owner = keys.list_keys(db)[0].id
        with db.write() as connection:
            ids = jobs.insert_jobs(connection, owner, [new] * count)
            jobs.end_jobs(connection, true(), "cancelled")
    return key, ids


@contextmanager
def command(settings: dict[str, str], *arguments: str) -> Iterator[None]:
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("SHOPFRONT_")}
    environment = inherited | {f"SHOPFRONT_{name.upper()}": value for name, value in settings.items()}
    with subprocess.Popen([sys.executable, "-m", "shopfront", *arguments], env=environment, stdout=sys.stderr) as child:
        try:
            yield
        finally:
            child.terminate()


def wait_for(client: httpx.Client, path: str, ready: Callable[[Any], bool], pause: float = 0.2) -> None:
    deadline = time.monotonic() + 300
    while time.monotonic() < deadline:
        with suppress(httpx.ConnectError):
            if ready(client.get(path).raise_for_status().json()):
                return
        time.sleep(pause)
    raise TimeoutError(path)


def submit(client: httpx.Client, request: bytes) -> str:
    return client.post("/v1/jobs", content=request).raise_for_status().headers["Location"]


def solve(client: httpx.Client, request: bytes) -> str:
    path = submit(client, request)
    wait_for(client, path, lambda job: job["status"] == "succeeded", pause=0.02)
    return path


def timed(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def stolen_seconds() -> float:
    """The time, on each core, that a virtual machine's host has given to others. It delays polls as a stall would."""
    return float(getattr(psutil.cpu_times(), "steal", 0)) / (os.cpu_count() or 1)


async def poll(port: int, key: str, ids: list[str], rate: int, seconds: float) -> tuple[list[float], float]:
    """Each poll's latency, and the rate reached. Plain sockets, since a full client costs more than the service."""
    count, began, latencies = round(rate * seconds), time.perf_counter() + 0.2, []

    async def connection(first: int) -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        for due in (began + number / rate for number in range(first, count, CONNECTIONS)):
            await asyncio.sleep(due - time.perf_counter())
            headers = f"Host: localhost\r\nAuthorization: Bearer {key}\r\n"
            writer.write(f"GET /v1/jobs/{random.choice(ids)} HTTP/1.1\r\n{headers}\r\n".encode())
            head = (await reader.readuntil(b"\r\n\r\n")).lower()
            if not head.startswith(b"http/1.1 200"):
                raise RuntimeError(head)
            await reader.readexactly(int(head.partition(b"content-length:")[2].split()[0]))
            latencies.append(time.perf_counter() - due)
        writer.close()

    await asyncio.gather(*map(connection, range(CONNECTIONS)))
    return latencies, count / (time.perf_counter() - began)


def measure(client: httpx.Client, key: str, ids: list[str], options: argparse.Namespace) -> Iterator[str]:
    def row(title: str, meanwhile: Callable[[], object] | None = None) -> str:
        stop, stolen = threading.Event(), stolen_seconds()

        def repeat() -> list[float]:
            durations = []
            while meanwhile and not stop.is_set():
                durations.append(timed(meanwhile))
            return durations

        with ThreadPoolExecutor() as threads:
            repeated = threads.submit(repeat)
            try:
                latencies, rate = asyncio.run(poll(options.port, key, ids, options.rate, options.seconds))
                stolen = stolen_seconds() - stolen
            finally:
                stop.set()
        cuts = statistics.quantiles(latencies, n=100)
        shown = " | ".join(f"{1000 * value:.1f}" for value in (cuts[49], cuts[94], cuts[98], max(latencies)))
        each = f"{statistics.median(repeated.result()):.2f} s" if meanwhile else ""
        return f"| {title} | {rate:.0f} | {shown} | {stolen / options.seconds:.0%} | {each} |"

    small, large = json.dumps(SHOP).encode(), large_request(options.operations, 3600)
    solve(client, small)
    turns = [timed(lambda: solve(client, small)) for _ in range(9)]
    yield "| Meanwhile | Polls a second | p50, ms | p95, ms | p99, ms | Longest, ms | CPU stolen | Each takes |"
    yield "|---|--:|--:|--:|--:|--:|--:|--:|"
    yield row("nothing")
    running = submit(client, large)
    wait_for(client, running, lambda job: job["point_count"] > 0)
    size = f"{options.operations:,} operations"
    yield row(f"a job of {size} solves on every core")
    yield row(f"that, and submissions of {size}", lambda: client.delete(submit(client, large)).raise_for_status())
    yield row(
        "that job, and exports of a point to xlsx",
        lambda: client.get(f"{running}/points/1?format=xlsx").raise_for_status(),
    )
    if client.get(running).json()["status"] != "running":
        raise RuntimeError("The large job ended before the polls did.")
    median = statistics.median(turns)
    yield f"\nA small job, from POST to `succeeded`: median {median:.2f} s, longest {max(turns):.2f} s."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=100_000, help="rows in the table")
    parser.add_argument("--rate", type=int, default=300, help="polls a second")
    parser.add_argument("--seconds", type=float, default=15, help="length of each row's run")
    parser.add_argument("--operations", type=int, default=10_000, help="size of the large request")
    parser.add_argument("--postgresql", metavar="URL", help="a server to make a scratch database on; else SQLite")
    parser.add_argument("--redis", metavar="URL", help="the broker, with --postgresql")
    options = parser.parse_args()
    if bool(options.postgresql) != bool(options.redis):
        parser.error("--postgresql and --redis go together")
    with socket.create_server(("127.0.0.1", 0)) as free:
        options.port = free.getsockname()[1]
    with ExitStack() as stack:
        settings = {
            "data_dir": stack.enter_context(tempfile.TemporaryDirectory()),
            "log_level": "warning",
            "slots": "1",
        }
        if options.postgresql:
            settings |= stack.enter_context(scratch_stack(options.postgresql, options.redis))
        key, ids = fill(Settings.model_validate({"database_url": None, "broker_url": None} | settings), options.jobs)
        stack.enter_context(command(settings, "serve", "--port", str(options.port)))
        if options.postgresql:
            stack.enter_context(command(settings, "worker"))
        url, headers = f"http://127.0.0.1:{options.port}", {"Authorization": f"Bearer {key}"}
        client = stack.enter_context(httpx.Client(base_url=url, headers=headers, timeout=120, trust_env=False))
        wait_for(client, "/readyz", bool)
        print(f"{'PostgreSQL and Celery' if options.postgresql else 'SQLite'}, {options.jobs:,} jobs, with a key.\n")
        gc.freeze()  # the load must not pause for its own garbage
        for line in measure(client, key, ids, options):
            print(line, flush=True)


if __name__ == "__main__":
    main()

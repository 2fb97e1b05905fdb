"""What an ERP does: submit a request, poll the job, choose a point and fetch its Gantt chart.

    python examples/erp_client.py REQUEST.json [URL]

The API key, if the service has keys, is read from SHOPFRONT_KEY.
"""

import os
import sys
import time
import uuid
from pathlib import Path
from typing import Any

import httpx


def call(client: httpx.Client, method: str, path: str, **options: Any) -> httpx.Response:
    """One request, tried again while the service is unreachable or asks to wait."""
    for _ in range(30):
        try:
            response = client.request(method, path, **options)
        except httpx.TransportError as error:
            print(f"No answer from {client.base_url}: {error}", file=sys.stderr)
            time.sleep(2)
            continue
        if response.is_success:
            return response
        if response.status_code not in (429, 503):
            problem = response.json()
            faults = [f"{fault['pointer']}: {fault['detail']}" for fault in problem.get("errors", [])]
            sys.exit("\n".join(faults) or problem["detail"])
        time.sleep(int(response.headers["Retry-After"]))
    sys.exit("The service stayed unavailable.")


def schedule(client: httpx.Client, request: bytes) -> None:
    # With this header a retry gets the first job, and never makes a second one.
    headers = {"Idempotency-Key": str(uuid.uuid4()), "Content-Type": "application/json"}
    response = call(client, "POST", "/v1/jobs", content=request, headers=headers)
    path = response.headers["Location"]
    while (job := response.json())["status"] in ("queued", "running"):
        time.sleep(int(response.headers["Retry-After"]))
        response = call(client, "GET", path)
    if job["status"] != "succeeded":
        sys.exit(f"Job {job['id']} {job['status']}. {job['error'] or ''}")

    front = call(client, "GET", f"{path}/front").json()
    print(f"Job {job['id']}: {front['outcome']}, {len(front['points'])} points")
    if not front["points"]:
        sys.exit("\n".join(reason["detail"] for reason in front["reasons"]) or "No schedule was found in time.")

    first, *others = front["objectives"]
    weights = {first: 2} | dict.fromkeys(others, 1)
    choice = call(client, "POST", f"{path}/choice", json={"method": "topsis", "weights": weights}).json()
    print(f"Point {choice['point']}: {choice['values']}")

    gantt = call(client, "GET", f"{path}/points/{choice['point']}/gantt").json()
    for row in gantt["rows"]:
        for bar in row["bars"]:
            if bar["kind"] == "processing":
                print(f"{row['id']}\t{bar['start']:g}\t{bar['end']:g}\t{bar['order']}\t{bar['operation']}")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    url = sys.argv[2] if len(sys.argv) == 3 else "http://127.0.0.1:8000"
    key = os.environ.get("SHOPFRONT_KEY")
    with httpx.Client(base_url=url, headers={"Authorization": f"Bearer {key}"} if key else {}, timeout=60) as client:
        schedule(client, Path(sys.argv[1]).read_bytes())

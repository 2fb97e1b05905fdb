"""Replies and their headers: statuses to poll, results with an ETag, files to download."""

import gzip
import hashlib
import io
from importlib.metadata import version

from fastapi import Request, Response
from fastapi.responses import StreamingResponse

from shopfront.app.api.resources import Job, StudyStatus
from shopfront.store.records import LIVE

JSON = "application/json"
RELEASE = version("shopfront")


def json(content: bytes) -> Response:
    return Response(content, media_type=JSON)


def etag(*parts: object) -> str:
    """A tag for whatever these parts determine. It is weak because gzip may change the bytes."""
    return f'W/"{hashlib.sha256(repr((RELEASE, parts)).encode()).hexdigest()[:32]}"'


def unchanged(request: Request, tag: str) -> Response | None:
    """The 304 for a client that already has this version."""
    known = {entry.strip().removeprefix("W/") for entry in request.headers.get("if-none-match", "").split(",")}
    return Response(status_code=304, headers=_caching(tag)) if known & {tag.removeprefix("W/"), "*"} else None


def tagged(content: bytes | str, tag: str, media_type: str = JSON, filename: str | None = None) -> Response:
    """A reply with its ETag. `filename` must hold no user's text."""
    headers = _caching(tag) | {"X-Content-Type-Options": "nosniff"}
    if filename:
        shown = media_type.startswith("image/")
        headers["Content-Disposition"] = f'{"inline" if shown else "attachment"}; filename="{filename}"'
        headers["Content-Security-Policy"] = "default-src 'none'; style-src 'unsafe-inline'"
    return Response(content, headers=headers, media_type=media_type)


def tagged_gzip(request: Request, packed: bytes, tag: str) -> Response:
    """JSON that may be too large to hold unpacked."""
    headers = _caching(tag) | {"Vary": "Accept-Encoding"}
    if "gzip" in request.headers.get("accept-encoding", ""):
        return Response(packed, headers=headers | {"Content-Encoding": "gzip"}, media_type=JSON)
    unpacked = gzip.GzipFile(fileobj=io.BytesIO(packed))
    return StreamingResponse(iter(lambda: unpacked.read(2**20), b""), headers=headers, media_type=JSON)


def polled(resource: Job | StudyStatus) -> Response:
    """A status, with when to ask again while it lives."""
    headers = {"Cache-Control": "no-store"} | ({"Retry-After": "1"} if resource.status in LIVE else {})
    return Response(resource.model_dump_json(), headers=headers, media_type=JSON)


def accepted(resource: Job | StudyStatus, is_new: bool) -> Response:
    response = polled(resource)
    response.status_code = 202
    response.headers["Location"] = resource.links.self
    if not is_new:
        response.headers["Idempotent-Replayed"] = "true"
    return response


def _caching(tag: str) -> dict[str, str]:
    return {"ETag": tag, "Cache-Control": "private, no-cache"}

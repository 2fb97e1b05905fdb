"""Replies that are large enough to be worth an ETag, and files to download."""

import hashlib
from importlib.metadata import version

from fastapi import Request, Response

JSON = "application/json"
RELEASE = version("shopfront")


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


def _caching(tag: str) -> dict[str, str]:
    return {"ETag": tag, "Cache-Control": "private, no-cache"}

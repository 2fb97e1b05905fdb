"""Request bodies: their size limit, and their bytes for a route to hand to another process."""

from typing import Annotated

from fastapi import Depends, Request
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from shopfront.app.api.problems import ProblemError


class BodyLimit:
    """Refuses a body by its declared length before reading any of it, and a chunked one as soon as it is too long."""

    def __init__(self, app: ASGIApp, max_bytes: int) -> None:
        self.app = app
        self.max_bytes = max_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        received = 0

        async def receive_within_limit() -> Message:
            nonlocal received
            if not received:
                self._check_headers(Headers(scope=scope))
            message = await receive()
            received += len(message.get("body", b""))
            self._check_length(received)
            return message

        await self.app(scope, receive_within_limit if scope.get("method") == "POST" else receive, send)

    def _check_headers(self, headers: Headers) -> None:
        if headers.get("content-encoding", "identity").lower() != "identity":
            raise ProblemError(415, "compressed_body", "Send the body without a Content-Encoding.")
        self._check_length(int(headers.get("content-length", 0)))

    def _check_length(self, length: int) -> None:
        if length > self.max_bytes:
            detail = f"The body is over the limit of {self.max_bytes:,} bytes (SHOPFRONT_MAX_BODY_BYTES)."
            raise ProblemError(413, "body_too_large", detail)


async def _json_body(request: Request) -> bytes:
    # Any other content type is read as JSON, so that `curl -d @file` works. Another site's form gains nothing by
    # that: it cannot send a key, and while there is no key its Origin is refused.
    if request.headers.get("content-type", "").lower().startswith("multipart/"):
        detail = "Send the JSON itself as the body, as with `curl -d @file`. Files go to /v1/imports."
        raise ProblemError(415, "form_body", detail)
    return await request.body()


JsonBody = Annotated[bytes, Depends(_json_body)]
"""The body, not yet decoded. Describe it in OpenAPI with `openapi.json_body`."""

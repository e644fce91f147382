"""Keeps other web sites out, and bounds what a request may send."""

import re
from collections.abc import Mapping

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MAX_BODY_BYTES = 16 * 2**20

# A site can point its own name at 127.0.0.1 and so pass for the same origin. It cannot forge the Host.
_LOCAL_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:[0-9]{1,5})?", re.IGNORECASE)
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; object-src 'none'"
    ),
    "Cache-Control": "no-store",  # names stay out of the browser's disk cache
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """ASGI middleware. `limits` gives the paths that take more than MAX_BODY_BYTES."""

    def __init__(self, app: ASGIApp, limits: Mapping[str, int]) -> None:
        self._app = app
        self._limits = limits

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        limit = self._limits.get(scope["path"], MAX_BODY_BYTES)
        if refusal := _refusal(scope["method"], Headers(scope=scope), limit):
            response = JSONResponse({"detail": refusal.detail}, refusal.status_code)
            await response(scope, receive, send_with_headers)
        else:
            await self._app(scope, _counting(receive, limit), send_with_headers)


def too_large(limit: int) -> str:
    return f"That is too large: the limit is {limit / 2**20:g} MB."


def _refusal(method: str, headers: Headers, limit: int) -> HTTPException | None:
    host = headers.get("host", "")
    if not _LOCAL_HOST.fullmatch(host):
        return HTTPException(403, "This server answers only to localhost and 127.0.0.1.")
    if method not in ("GET", "HEAD") and (
        headers.get("origin", f"http://{host}") != f"http://{host}"
        or headers.get("sec-fetch-site", "none") not in ("same-origin", "none")
    ):
        return HTTPException(403, "This server takes requests only from its own page.")
    length = headers.get("content-length", "")
    return HTTPException(413, too_large(limit)) if length.isdecimal() and int(length) > limit else None


def _counting(receive: Receive, limit: int) -> Receive:
    """For a body that does not declare its length."""
    received = 0

    async def receive_within_limit() -> Message:
        nonlocal received
        message = await receive()
        received += len(message.get("body", b""))
        if received > limit:
            raise HTTPException(413, too_large(limit))
        return message

    return receive_within_limit

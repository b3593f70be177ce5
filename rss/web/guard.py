"""What every request and socket must pass before the page's framework sees it.

Whoever can use the page can write to the graph. So a request must name this host, come from no
other site, and hold the token. The token is the first part of each path. It is not a cookie,
because a browser would send a cookie to every other port of this host too.
"""

import secrets
from dataclasses import dataclass
from http import HTTPStatus
from typing import NamedTuple

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.types import Message as AsgiEvent

from rss.messages import page as messages

UPLOAD_BYTES = 200 * 2**20

_HTTP_PORT = 80  # a browser leaves this one out of the Host header
# Scripts may be inline and use eval, because Vue compiles templates in the browser, and NiceGUI
# starts it from an inline script.
_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data:; connect-src 'self' ws://{host}; "
    "object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_SAFETY_HEADERS = {
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


class _RequestRefusal(NamedTuple):
    """Why a request is turned away, and the status that it gets."""

    reason: str
    status: HTTPStatus


@dataclass(frozen=True)
class RequestGuard:
    """An ASGI application that passes on to `app` only the requests that it accepts.

    Attributes:
        app: The page's own application.
        port: The port that the server listens on.
        token: The secret that each path must start with.
    """

    app: ASGIApp
    port: int
    token: str

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Refuse a request or a socket, or pass it on."""
        if scope["type"] == "lifespan":  # the server's own start and end, and no request
            await self.app(scope, receive, send)
            return
        headers = Headers(scope=scope)
        refusal = self._refusal(scope["path"], headers)
        if refusal is None:
            await self.app(self._inner_scope(scope), receive, _adding_policy(send, headers["host"]))
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            closing = _SAFETY_HEADERS | {"Connection": "close"}
            response = PlainTextResponse(refusal.reason, refusal.status.value, closing)
            await response(scope, receive, send)

    def _refusal(self, path: str, headers: Headers) -> _RequestRefusal | None:
        """Return the first reason to refuse a request, or None if there is none."""
        port = "" if self.port == _HTTP_PORT else f":{self.port}"
        # Whole lists are compared, so that a header that is sent twice is refused.
        if headers.getlist("host") not in ([f"127.0.0.1{port}"], [f"localhost{port}"]):
            return _RequestRefusal(messages.request_names_other_host(), HTTPStatus.FORBIDDEN)
        if headers.getlist("origin") not in ([], [f"http://{headers['host']}"]):
            return _RequestRefusal(messages.request_comes_from_other_site(), HTTPStatus.FORBIDDEN)
        if not self._starts_with_token(path):
            return _RequestRefusal(messages.request_lacks_token(), HTTPStatus.FORBIDDEN)
        # The server reads no more than the stated length, so that is all there is to check.
        if "transfer-encoding" in headers:
            return _RequestRefusal(messages.upload_lacks_length(), HTTPStatus.LENGTH_REQUIRED)
        if int(headers.get("content-length", 0)) > UPLOAD_BYTES:
            too_large = messages.upload_is_too_large(UPLOAD_BYTES)
            return _RequestRefusal(too_large, HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
        return None

    def _starts_with_token(self, path: str) -> bool:
        """Tell whether a path's first part is the token, in a time that gives away none of it."""
        first_part, _, _ = path.removeprefix("/").partition("/")
        return secrets.compare_digest(first_part.encode(errors="replace"), self.token.encode())

    def _inner_scope(self, scope: Scope) -> Scope:
        """Describe a request to the page, whose own paths all lie below the token."""
        inner = dict(scope)
        inner["root_path"] = f"/{self.token}"
        # No proxy stands in front, so nothing may claim to be one.
        inner["headers"] = [
            (name, value)
            for name, value in scope["headers"]
            if not name.startswith(b"x-forwarded-")
        ]
        return inner


def _adding_policy(send: Send, host: str) -> Send:
    """Wrap `send`, so that each response tells the browser to use and to serve no other site."""

    async def send_with_policy(event: AsgiEvent) -> None:
        """Add the headers to the start of a response, and send it on."""
        if event["type"] == "http.response.start":
            headers = MutableHeaders(scope=event)
            headers.update(_SAFETY_HEADERS)
            headers["Content-Security-Policy"] = _POLICY.format(host=host)
        await send(event)

    return send_with_policy

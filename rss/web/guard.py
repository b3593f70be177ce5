"""What every request and socket must pass before the page's framework sees it.

The token is the first part of each path. A cookie would be sent to every other port of this host.
"""

import secrets
from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

UPLOAD_BYTES = 200 * 2**20
TOO_LARGE = f"The page takes up to {UPLOAD_BYTES // 2**20} MB at a time. 'rss load' takes more."
# Vue compiles templates in the browser, and NiceGUI starts it from an inline script.
_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data:; connect-src 'self' ws://{host}; "
    "object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


@dataclass(frozen=True)
class Guard:
    app: ASGIApp
    port: int
    token: str

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)
        headers = Headers(scope=scope)
        if refusal := self._refusal(scope["path"], headers):
            if scope["type"] == "websocket":
                return await send({"type": "websocket.close"})
            response = PlainTextResponse(*refusal, _HEADERS | {"Connection": "close"})
            return await response(scope, receive, send)

        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                policy = {"Content-Security-Policy": _POLICY.format(host=headers["host"])}
                MutableHeaders(scope=message).update(_HEADERS | policy)
            await send(message)

        # No proxy stands in front, so nothing may claim to be one.
        direct = [pair for pair in scope["headers"] if not pair[0].startswith(b"x-forwarded-")]
        inner = {**scope, "root_path": f"/{self.token}", "headers": direct}
        return await self.app(inner, receive, send_with_policy)

    def _refusal(self, path: str, headers: Headers) -> tuple[str, int] | None:
        port = "" if self.port == 80 else f":{self.port}"
        if headers.getlist("host") not in ([f"127.0.0.1{port}"], [f"localhost{port}"]):
            return "This page answers only at 127.0.0.1 and localhost.", 403
        if headers.getlist("origin") not in ([], [f"http://{headers['host']}"]):
            return "This page answers no other site.", 403
        given = path.removeprefix("/").partition("/")[0]
        if not secrets.compare_digest(given.encode(errors="replace"), self.token.encode()):
            return "Open the whole link that 'rss ui' printed. Each start makes a new one.", 403
        # The server reads no more than the stated length, so that is all there is to check.
        if "transfer-encoding" in headers:
            return "An upload must state its length.", 411
        if int(headers.get("content-length", 0)) > UPLOAD_BYTES:
            return TOO_LARGE, 413
        return None

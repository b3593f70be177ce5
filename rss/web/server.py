"""`rss.ui`: listen on loopback, and serve the page until Ctrl-C or SIGTERM.

The web libraries take long to import. They are imported once the arguments have passed their
checks and the port is ours.
"""

from __future__ import annotations

import errno
import os
import secrets
import signal
import socket
import threading
import webbrowser
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import compress
from typing import TYPE_CHECKING

from rss.arguments import checked_whole
from rss.errors import RssError, UsageError
from rss.graph.graph import Graph, connect
from rss.messages import page as messages
from rss.model.network import SupplyNetwork

if TYPE_CHECKING:
    import uvicorn
    from starlette.types import ASGIApp

# NiceGUI keeps its pages in globals, so a process can serve only one at a time.
_SERVING = threading.Lock()
_HOST = "127.0.0.1"
_HIGHEST_PORT = 65_535
_TOKEN_BYTES = 24
_SECONDS_TO_CLOSE = 2


def ui(
    source: Graph | SupplyNetwork | None = None,
    *,
    port: int = 0,
    open_browser: bool = True,
    disrupted: Iterable[str] | None = None,
    name: str | None = None,
    ready: Callable[[str], object] = print,
) -> None:
    """Serve a page for what-ifs and plans on this computer, until Ctrl-C or SIGTERM.

    Whoever has the link can use the page. It changes the graph only on Save and on Load.

    Args:
        source: A graph, by default that of `rss.connect()`. With a network instead, the page
            needs no database and saves nothing.
        port: On 127.0.0.1. With 0, any free one.
        open_browser: Whether to open the link.
        disrupted: Ids or names. Each tab starts with the what-if that just these have stopped.
        name: For the title, if `source` is a network.
        ready: Called with the link once the page is served.
    """
    if not isinstance(source, Graph | SupplyNetwork | None):
        raise UsageError(messages.ui_takes_no_such_source(type(source).__name__))
    with ExitStack() as cleanup:
        if not _SERVING.acquire(blocking=False):
            raise UsageError(messages.page_is_served_already())
        cleanup.callback(_SERVING.release)
        listener = cleanup.enter_context(_listen(port))
        if source is None:
            source = cleanup.enter_context(connect())
        stopped = None if disrupted is None else _supplier_ids(source, disrupted)

        from rss.web.guard import RequestGuard
        from rss.web.jobs import finish_writes
        from rss.web.page import application

        cleanup.callback(finish_writes)  # this runs before the graph is closed
        port = listener.getsockname()[1]
        token = secrets.token_hex(_TOKEN_BYTES)
        guarded = RequestGuard(application(source, name or "input", stopped), port, token)
        link = f"http://{_HOST}:{port}/{token}/"
        _serve(_quiet_server(guarded), listener, partial(_announce, link, ready, open_browser))


def _listen(port: int) -> socket.socket:
    """Open a port on loopback, or any free one for port 0."""
    number = checked_whole("port", port)
    if number > _HIGHEST_PORT:
        raise UsageError(messages.page_port_is_too_high(_HIGHEST_PORT, port))
    try:
        return socket.create_server((_HOST, number))
    except OSError as error:
        is_in_use = error.errno == errno.EADDRINUSE
        reason = os.strerror(error.errno or 0)
        raise RssError(messages.page_port_is_unusable(port, is_in_use, reason)) from None


def _supplier_ids(source: Graph | SupplyNetwork, names: Iterable[str]) -> frozenset[str]:
    """Return the ids of the suppliers that have these ids or names."""
    network = source.pull() if isinstance(source, Graph) else source
    return frozenset(compress(network.suppliers, network.flags_for(names)))


def _quiet_server(app: ASGIApp) -> uvicorn.Server:
    """Make a server that logs no request, since each holds the token, and trusts no proxy."""
    import uvicorn

    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=_SECONDS_TO_CLOSE,
    )
    return uvicorn.Server(config)


def _announce(link: str, ready: Callable[[str], object], open_browser: bool) -> None:
    """Hand the link to the caller, and to the browser if that is wanted."""
    ready(link)
    if open_browser:
        # This has a thread of its own, because a text browser would not return.
        threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()


def _serve(server: uvicorn.Server, listener: socket.socket, announce: Callable[[], None]) -> None:
    """Run the server until Ctrl-C or SIGTERM, and call `announce` once it answers.

    The server has a thread of its own, since a notebook's thread has an event loop already.
    """
    ended = threading.Event()

    def run() -> None:
        """Serve, and say when that has ended, for whatever reason."""
        try:
            server.run([listener])
        finally:
            ended.set()

    with _sigterm_as_ctrl_c():
        threading.Thread(target=run, daemon=True).start()
        try:
            with suppress(KeyboardInterrupt):
                _watch(server, ended, announce)
        finally:
            server.should_exit = True
            ended.wait()


def _watch(server: uvicorn.Server, ended: threading.Event, announce: Callable[[], None]) -> None:
    """Announce the server once it has started. Then wait, and raise RssError should it end."""
    while not (server.started or ended.is_set()):
        ended.wait(0.02)
    if server.started:
        announce()
    while not ended.is_set():
        ended.wait(0.5)  # on Windows, Ctrl-C does not end a wait that has no time limit
    raise RssError(messages.page_server_stopped())


@contextmanager
def _sigterm_as_ctrl_c() -> Iterator[None]:
    """Let SIGTERM raise KeyboardInterrupt within the block. Only the main thread can ask that."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    earlier_handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, earlier_handler)

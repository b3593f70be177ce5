"""`rss.ui`: listen on loopback, and serve until Ctrl-C or SIGTERM."""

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
from typing import TYPE_CHECKING

import rss
from rss.arguments import argument, checked_whole
from rss.errors import RssError, UsageError

if TYPE_CHECKING:
    import uvicorn

_SERVING = threading.Lock()  # NiceGUI keeps its pages in globals
_SECONDS_TO_CLOSE = 2


def ui(
    source: rss.Graph | rss.SupplyNetwork | None = None,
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
    if not isinstance(source, rss.Graph | rss.SupplyNetwork | None):
        raise UsageError(f"ui takes a Graph or a SupplyNetwork, not a {type(source).__name__}.")
    with ExitStack() as stack:
        if not _SERVING.acquire(blocking=False):
            raise UsageError("This process serves a page already. Stop that one first.")
        stack.callback(_SERVING.release)
        listener = stack.enter_context(_listening(port))
        source = stack.enter_context(rss.connect()) if source is None else source
        stopped = None
        if disrupted is not None:
            network = source.pull() if isinstance(source, rss.Graph) else source
            flags = zip(network.suppliers, network.flags_for(disrupted), strict=True)
            stopped = frozenset(key for key, flag in flags if flag)

        import uvicorn

        from rss.web.guard import Guard
        from rss.web.jobs import finish_writes
        from rss.web.page import application

        port, token = listener.getsockname()[1], secrets.token_hex(24)
        config = uvicorn.Config(
            Guard(application(source, name or "input", stopped), port, token),
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=_SECONDS_TO_CLOSE,
        )

        def announce() -> None:
            ready(url := f"http://127.0.0.1:{port}/{token}/")
            if open_browser:  # a text browser would not return
                threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()

        stack.callback(finish_writes)  # before the graph is closed
        _serve(uvicorn.Server(config), listener, announce)


@contextmanager
def _listening(port: int) -> Iterator[socket.socket]:
    if checked_whole("port", port) > 65_535:
        raise UsageError(f"{argument('port')} must be at most 65535, not {port}.")
    try:
        listener = socket.create_server(("127.0.0.1", int(port)))
    except OSError as error:
        why = "is in use" if error.errno == errno.EADDRINUSE else "cannot be used"
        raise RssError(
            f"Port {port} {why} ({os.strerror(error.errno or 0)}). "
            f"Give another with {argument('port')}, or leave that out to get a free one."
        ) from None
    with listener:
        yield listener


def _serve(server: uvicorn.Server, listener: socket.socket, announce: Callable[[], None]) -> None:
    """The server has a thread of its own, since a notebook's thread has an event loop already."""
    ended = threading.Event()

    def run() -> None:
        try:
            server.run([listener])
        finally:
            ended.set()

    with ExitStack() as stack, suppress(KeyboardInterrupt):
        if threading.current_thread() is threading.main_thread():
            earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
            stack.callback(signal.signal, signal.SIGTERM, earlier)
        threading.Thread(target=run, daemon=True).start()
        stack.callback(ended.wait)
        stack.callback(setattr, server, "should_exit", True)
        while not (server.started or ended.wait(0.02)):
            pass
        if server.started:
            announce()
        while not ended.wait(0.5):  # on Windows, Ctrl-C does not end a wait
            pass
        raise RssError("The page's server stopped by itself. Start it again.")

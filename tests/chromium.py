"""A page in a real Chromium that can reach only local files and the loopback interface."""

import shutil
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest

_PROGRAMS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_QUIET = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-default-apps",
    "--disable-domain-reliability",
    "--disable-sync",
    "--no-first-run",
    "--no-pings",
    "--no-proxy-server",
    # Also stops what routing does not see, such as web sockets and prefetched names.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1, EXCLUDE ::1",
)


def _only_local(route):
    address = urlsplit(route.request.url)
    if address.scheme == "file" or address.hostname in _LOOPBACK:
        route.continue_()
    else:
        route.abort()


def watch(context):
    """A list that gets each request beyond loopback and each error, of every page in `context`."""
    faults = []

    def check(connection):
        address = urlsplit(connection.url)
        if address.scheme not in ("blob", "data") and address.hostname not in _LOOPBACK:
            faults.append(f"request to {connection.url}")

    def note_error(line):
        if line.type == "error":
            faults.append(line.text)

    context.on("request", check)
    context.on("console", note_error)
    context.on("weberror", lambda error: faults.append(str(error.error)))
    for page in context.pages:
        page.on("websocket", check)
    context.on("page", lambda page: page.on("websocket", check))
    return faults


@contextmanager
def open_page():
    program = next(filter(None, map(shutil.which, _PROGRAMS)), None)
    if program is None:
        pytest.skip("needs Chromium or Chrome on the PATH")
    playwright = pytest.importorskip("playwright.sync_api")
    with (
        playwright.sync_playwright() as driver,
        driver.chromium.launch(executable_path=program, args=_QUIET) as browser,
    ):
        context = browser.new_context(
            viewport={"width": 1280, "height": 900}, service_workers="block"
        )
        context.route("**/*", _only_local)
        yield context.new_page()


@pytest.fixture
def page():
    """A Playwright page. Each test gets its own, as Playwright holds the thread's event loop."""
    with open_page() as opened:
        yield opened


@pytest.fixture(scope="module")
def shared_context():
    """One Chromium for a module that runs no event loop of its own."""
    with open_page() as opened:
        yield opened.context


@pytest.fixture
def tab(shared_context):
    with shared_context.new_page() as opened:
        yield opened

"""One `rss ui` and one Chromium for a module. An outside request or an error fails a test."""

import signal

import pytest

import rss
from tests.chromium import open_page, watch
from tests.web.serving import Tab, serving


@pytest.fixture(scope="module")
def process(_shared_server, tmp_path_factory):
    home = tmp_path_factory.mktemp("page")
    with serving(home=home, credentials=_shared_server.credentials) as started:
        yield started
        started.send_signal(signal.SIGINT)
        assert started.communicate(timeout=30) == ("", "")
        assert started.returncode == 0
        assert list(home.iterdir()) == []


@pytest.fixture(scope="module")
def context():
    with open_page() as page:
        yield page.context, watch(page.context)


@pytest.fixture
def new_tab(server, process, context):
    context, faults = context
    pages, received = [], []

    def open_tab(width=1280, url=None):
        pages.append(page := context.new_page())
        page.set_viewport_size({"width": width, "height": 900})
        page.on(
            "websocket", lambda socket: socket.on("framereceived", lambda f: received.append(f))
        )
        return Tab(page, url or process.url)

    faults.clear()
    yield open_tab
    for page in pages:
        received.append(page.content())
        print(page.locator("body").inner_text())  # pytest shows it after a failure
        page.close()
    assert faults == []
    assert len(received) > len(pages)
    assert server.credentials.password not in str(received)


@pytest.fixture
def load(graph, tmp_path):
    def load_text(text, **options):
        (tmp_path / "supply.csv").write_text(text, "utf-8")
        graph.load(rss.read(tmp_path / "supply.csv", **options))

    return load_text

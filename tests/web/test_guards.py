"""The page's guards, by plain HTTP against a page of our own."""

import http.client
import re
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing
from types import SimpleNamespace
from urllib.parse import urlsplit

import psutil
import pytest

import rss
from rss.loading import Load, OpenGraph
from rss.progress import silent
from rss.web.guard import UPLOAD_BYTES
from tests.web.serving import serving, uploaded

SUPPLY = "manufacturer,product,supplier\nBikes,chain,Acme\n"
SOCKET = "_nicegui_ws/socket.io/?EIO=4&transport="
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


@pytest.fixture(scope="module")
def process(tmp_path_factory):
    home = tmp_path_factory.mktemp("page")
    (home / "supply.csv").write_text(SUPPLY)
    with serving("--input", "supply.csv", home=home) as started:
        yield started
        started.terminate()
        output, errors = started.communicate(timeout=30)
        # On a slow machine, the command reports its progress in reading the file.
        assert (output, re.sub(r"(?m)^(Reading|Checking) .*\n", "", errors)) == ("", "")
        assert started.returncode == 0


def ask(url, path="", headers=None, method="GET", prefix=None):
    address = urlsplit(url)
    with closing(http.client.HTTPConnection(address.netloc, timeout=30)) as connection:
        connection.request(method, (prefix or address.path) + path, headers=headers or {})
        response = connection.getresponse()
        response.text = "" if response.status == 101 else response.read().decode()
        return response


def test_it_listens_on_loopback_only(process):
    sockets = psutil.Process(process.pid).net_connections()
    listening = [tuple(each.laddr) for each in sockets if each.status == psutil.CONN_LISTEN]
    assert listening == [("127.0.0.1", urlsplit(process.url).port)]


def test_every_request_and_socket_needs_the_token_the_host_and_the_origin(process):
    address, page = urlsplit(process.url), ask(process.url)
    script = re.search(r'src="/\w+/(_nicegui/[^"]+)"', page.text)[1]
    upload = re.search(r'"/(_nicegui/client/[^"]+)"', page.text)[1]
    paths = ("", "page.css", "favicon.ico", script, SOCKET + "polling")
    requests = [*((path, {}, "GET", 200) for path in paths), (upload, {}, "POST", 200)]
    token = address.path.strip("/")
    strangers = (
        {"Host": f"other.example:{address.port}"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    )
    for path, headers, method, status in (*requests, (SOCKET + "websocket", UPGRADE, "GET", 101)):
        own = headers | {"Origin": f"http://{address.netloc}"}
        assert ask(process.url, path, own, method).status == status, path
        for prefix in ("/", f"/{token[:-1]}/", f"/{token}0/", "/%C3%A9/", f"/x/{token}/"):
            refused = ask(process.url, path, headers, method, prefix)
            assert (refused.status, token in refused.text) == (403, False), (prefix, path)
        for stranger in strangers:
            assert ask(process.url, path, headers | stranger, method).status == 403, stranger
    assert page.getheader("Set-Cookie") is None
    assert ask(process.url, headers={"Host": f"localhost:{address.port}"}).status == 200


def test_the_policy_allows_no_other_host(process):
    page = ask(process.url, headers={"X-Forwarded-Prefix": "/elsewhere"})
    rules = dict(r.split(" ", 1) for r in page.getheader("Content-Security-Policy").split("; "))
    hosts = {word for rule in rules.values() for word in rule.split() if word[0] != "'"}
    assert hosts == {"data:", f"ws://{urlsplit(process.url).netloc}"}
    assert (rules["default-src"], rules["frame-ancestors"]) == ("'self'", "'none'")
    assert page.getheader("Referrer-Policy") == "same-origin"
    assert "elsewhere" not in page.text


def test_a_large_upload_is_refused_before_any_of_it_is_sent(process):
    upload = re.search(r'"/(_nicegui/client/[^"]+)"', ask(process.url).text)[1]
    large = ask(process.url, upload, {"Content-Length": str(UPLOAD_BYTES + 1)}, "POST")
    assert (large.status, "200 MB" in large.text) == (413, True)
    assert ask(process.url, upload, {"Transfer-Encoding": "chunked"}, "POST").status == 411


def test_the_name_of_an_upload_is_no_path(tmp_path):
    other = tmp_path / "other.csv"
    other.write_text(private := SUPPLY.replace("Acme", "Private"))
    for name in (str(other), f"../../{other}", f"sqlite:///{other}", "..", ""):
        reading = uploaded(name, SUPPLY.encode()).read(Load(None), {}, silent)
        assert reading.network.suppliers == ("Acme",)
    assert (list(tmp_path.iterdir()), other.read_text()) == ([other], private)


def test_the_name_of_an_upload_is_not_looked_up_in_the_working_folder(tmp_path, monkeypatch):
    # Were this file looked at, the remembered code page would be dropped as outdated.
    monkeypatch.chdir(tmp_path)
    supply = SUPPLY.replace("Acme", "Ωμέγα")
    (tmp_path / "supply.csv").write_text(supply + SUPPLY, "utf-8")
    (earlier := tmp_path / "earlier.csv").write_text(supply, "iso8859_7")
    known = {"recipes": [rss.read(earlier, encoding="iso8859_7").recipe]}
    load = Load(OpenGraph(SimpleNamespace(remembered=lambda: known)))
    reading = uploaded("supply.csv", earlier.read_bytes()).read(load, {}, silent)
    assert reading.network.suppliers == ("Ωμέγα",)
    assert reading.recipe["options"]["encoding"] == "iso8859_7"


def test_no_remembered_query_runs_on_an_upload(tmp_path):
    with closing(sqlite3.connect(path := tmp_path / "erp.db")) as database:
        database.executescript(
            "CREATE TABLE t AS SELECT 'Bikes' manufacturer, 'chain' product, 'Acme' supplier"
        )
    query = "SELECT manufacturer, product, 'Queried' AS supplier FROM t"
    known = {"recipes": [rss.read(path, query=query).recipe]}
    assert rss.read(path, **known).network.suppliers == ("Queried",)
    load = Load(OpenGraph(SimpleNamespace(remembered=lambda: known)))
    reading = uploaded("erp.db", path.read_bytes()).read(load, {}, silent)
    assert reading.network.suppliers == ("Acme",)


def test_a_port_in_use_is_a_clear_error(run, tmp_path):
    (tmp_path / "supply.csv").write_text(SUPPLY)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = run(
            "ui", "--input", tmp_path / "supply.csv", "--port", port, "--no-open", status=1
        )
    assert f"Port {port} is in use" in result.output
    assert "--port" in result.output


@pytest.mark.slow
def test_python_serves_again_after_ctrl_c_with_a_new_token(tmp_path):
    program = """if True:
        import asyncio, rss, urllib.request
        def ready(url):
            opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            print(url.split("/")[3], opener.open(url).status)
            raise KeyboardInterrupt
        async def cell():  # as in a notebook
            rss.ui(rss.generate(0.02), open_browser=False, ready=ready)
        asyncio.run(cell())
        asyncio.run(cell())
    """
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, cwd=tmp_path, timeout=120
    )
    first, status, second, again = done.stdout.split()
    assert (status, again, done.stderr) == ("200", "200", "")
    assert first != second

"""The direct download, against a Maven repository served on loopback."""

import hashlib
import os
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from rss.errors import DatabaseError
from rss.graph.local import jars

CONTENT = {
    "/org/example/core/1.0/core-1.0.jar": b"core" * 9000,
    "/org/example/native/2.0/native-2.0-linux.jar": b"native" * 9000,
}
SUMS = [hashlib.sha256(content).hexdigest() for content in CONTENT.values()]
JARS = [
    jars.Jar(SUMS[0], "org.example", "core", "1.0"),
    jars.Jar(SUMS[1], "org.example", "native", "2.0", "linux"),
]


class Repository(BaseHTTPRequestHandler):
    def do_GET(self):
        if self.path not in CONTENT:
            self.send_error(404)
            return
        self.server.served.append(self.path)
        content = CONTENT[self.path]
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(self.server.spoil(content) if "native" in self.path else content)

    def log_message(self, *args):
        pass


@pytest.fixture
def repository(monkeypatch, tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), Repository) as server:
        server.served, server.spoil = [], bytes
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        monkeypatch.setenv("RSS_MAVEN_REPOSITORY", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("RSS_CACHE", str(tmp_path))
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        yield server
        server.shutdown()


def test_two_at_once_download_each_jar_once(repository):
    shares = []
    with ThreadPoolExecutor() as pool:
        runs = [pool.submit(jars.ensure, JARS, lambda _, done: shares.append(done)) for _ in "ab"]
    (folder,) = {run.result() for run in runs}
    assert [path.read_bytes() for path in sorted(folder.iterdir())] == list(CONTENT.values())
    assert sorted(repository.served) == list(CONTENT)
    assert 1.0 in shares


@pytest.mark.parametrize(
    ("spoil", "message"), [(lambda c: c[:999], "Cannot download"), (bytes.upper, "wrong checksum")]
)
def test_a_spoilt_download_is_dropped_and_the_next_try_resumes(
    repository, tmp_path, spoil, message
):
    repository.spoil = spoil
    with pytest.raises(DatabaseError, match=message):
        jars.ensure(JARS)
    assert [path.name for path in tmp_path.rglob("*.jar")] == ["core-1.0.jar"]
    repository.spoil, repository.served = bytes, []
    assert len(list(jars.ensure(JARS).iterdir())) == 2
    assert repository.served == list(CONTENT)[1:]


def test_a_tls_failure_names_the_setting_for_a_proxys_certificate(repository, monkeypatch):
    plain = os.environ["RSS_MAVEN_REPOSITORY"]
    monkeypatch.setenv("RSS_MAVEN_REPOSITORY", plain.replace("http:", "https:"))
    with pytest.raises(DatabaseError, match="REQUESTS_CA_BUNDLE"):
        jars.ensure(JARS)


def test_a_damaged_cache_and_a_killed_download_are_mended(repository, tmp_path):
    jar = jars.ensure(JARS) / "core-1.0.jar"
    jar.write_bytes(b"half")
    left_over = tmp_path / "downloading/jgo/org/example/core/1.0/core-1.0.jar"
    left_over.parent.mkdir(parents=True)
    left_over.write_bytes(b"half")
    jars.ensure(JARS)
    assert JARS[0].is_at(jar)


def test_no_network_is_one_line_without_the_mirrors_password(run, monkeypatch, tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        mirror = f"http://me:hunter2@127.0.0.1:{closed.getsockname()[1]}"
        monkeypatch.setenv("RSS_MAVEN_REPOSITORY", mirror)
        monkeypatch.setenv("RSS_CACHE", str(tmp_path))
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        error = run("db", "start", status=1).stderr
    assert "Check the network" in error.splitlines()[-1]
    assert "hunter2" not in error

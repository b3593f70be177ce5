"""The direct download, against a Maven repository served on loopback."""

import hashlib
import os
import shutil
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from rss.errors import DatabaseError, message_of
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
        if self.server.is_mute:
            self.rfile.read()  # until the client hangs up
            return
        if status := next(self.server.statuses, None):
            self.send_error(status)
            return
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
        server.statuses, server.is_mute = iter(()), False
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
    left_over = tmp_path / "downloading/core-1.0.jar"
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


@pytest.mark.parametrize(("status", "advice"), [(401, "wants a login"), (404, "lacks the file")])
def test_a_mirrors_refusal_is_not_blamed_on_the_network(repository, status, advice):
    repository.statuses = iter([status] * 2)
    with pytest.raises(DatabaseError, match=advice):
        jars.ensure(JARS)


def test_a_busy_mirror_is_asked_again(repository):
    repository.statuses = iter([429])
    assert len(list(jars.ensure(JARS).iterdir())) == 2


def test_a_slow_mirror_is_called_slow(repository, monkeypatch):
    repository.is_mute = True
    monkeypatch.setattr(jars, "_ANSWER_SECONDS", 0.1)
    with pytest.raises(DatabaseError) as refusal:
        jars.ensure(JARS)
    assert message_of(refusal.value).code == "jar_comes_too_slowly"


@pytest.mark.parametrize("spell", [str, lambda folder: folder.as_uri()])
def test_a_folder_serves_as_a_repository(monkeypatch, tmp_path, spell):
    folder = tmp_path / "our mirror"
    monkeypatch.setenv("RSS_MAVEN_REPOSITORY", spell(folder))
    monkeypatch.setenv("RSS_CACHE", str(tmp_path / "cache"))
    with pytest.raises(DatabaseError, match="names no folder that holds org/example"):
        jars.ensure(JARS)
    for path, content in CONTENT.items():
        (folder / path[1:]).parent.mkdir(parents=True)
        (folder / path[1:]).write_bytes(content)
    assert len(list(jars.ensure(JARS).iterdir())) == 2


def test_a_copied_cache_needs_no_repository(repository, monkeypatch, tmp_path_factory):
    offline = tmp_path_factory.mktemp("offline")
    folder = jars.ensure(JARS)
    shutil.copytree(folder, offline / folder.name)
    monkeypatch.setenv("RSS_CACHE", str(offline))
    repository.served = []
    assert jars.ensure(JARS).parent == offline
    assert not repository.served

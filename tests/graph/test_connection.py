import socket

import pytest

from rss.graph.credentials import Credentials, find_credentials
from tests.networks import small


def one_line(result):
    (line,) = result.stderr.splitlines()
    assert result.stdout == ""
    return line


def test_a_wrong_password_is_named_but_not_shown(server, run, monkeypatch):
    monkeypatch.setenv("NEO4J_PASSWORD", "not-the-secret")
    line = one_line(run("status", status=1))
    assert "refused the password" in line
    assert "not-the-secret" not in line


def test_an_unreachable_server(run):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for scheme in ("bolt", "neo4j"):
            uri = f"{scheme}://127.0.0.1:{closed.getsockname()[1]}"
            assert f"Cannot reach Neo4j at {uri}" in one_line(run("status", "--uri", uri, status=1))


def test_a_server_that_never_answers(run, monkeypatch):
    monkeypatch.setattr("rss.graph.connection._CONNECT_SECONDS", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as mute:
        uri = f"bolt://127.0.0.1:{mute.getsockname()[1]}"
        assert "Cannot reach" in one_line(run("status", "--uri", uri, status=1))


def test_an_unknown_database(server, run):
    assert "no database 'sales'" in one_line(run("status", "--database", "sales", status=1))


@pytest.mark.parametrize(
    "uri", ["bolt://me:hunter2@127.0.0.1", "hunter2", "bolt://127.0.0.1:hunter2"]
)
def test_a_malformed_address_is_never_echoed(run, uri):
    assert "hunter2" not in one_line(run("status", "--uri", uri, status=2))


def test_routing_addresses_and_credentials_files(server, graph, run_json, tmp_path, monkeypatch):
    graph.load(small())
    monkeypatch.setenv("NEO4J_PASSWORD", "the file wins")
    uri = server.credentials.uri.replace("bolt:", "neo4j:")
    file = tmp_path / "aura.txt"
    file.write_text(f"# Wait 60 s\nNEO4J_URI={uri}\nNEO4J_PASSWORD={server.credentials.password}\n")
    assert run_json("optimize", "-k", 1, "--method", "greedy", "--env-file", file)["id"] == "1"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_credentials_files_as_windows_saves_them(tmp_path, encoding):
    lines = ["NEO4J_URI=neo4j+s://db.example", "NEO4J_USERNAME=ab12", "NEO4J_PASSWORD=p${x}=#1"]
    (tmp_path / "env").write_bytes("\r\n".join(lines).encode(encoding))
    found = find_credentials(env_file=tmp_path / "env", database="ab12")
    assert found == Credentials("neo4j+s://db.example", "ab12", "p${x}=#1", "ab12")
    assert "p${x}" not in repr(found)


def test_a_password_without_an_address_does_not_pick_the_local_server(run, monkeypatch):
    monkeypatch.setenv("NEO4J_PASSWORD", "x")
    assert "no address" in one_line(run("status", status=2))


def test_a_newer_format_is_left_alone(server, graph, run):
    graph.load(small())
    server("MATCH (n:RssNetwork) SET n.format_version = 3")
    before = server.everything()
    for command in (["status"], ["disrupt", "s1"], ["networks", "delete", "default"]):
        assert "Upgrade rss" in one_line(run(*command, status=1))
    assert "default" in run("networks").stdout
    assert server.everything() == before

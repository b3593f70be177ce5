"""A job was cut short and cannot be run again. Every way out that is offered works."""

import re
import shlex

import pytest

import rss
from rss.graph.store.job import NetworkJob
from tests.graph.test_backup import whole
from tests.networks import SMALL_ROWS, contents, small, write_table

NAME = "plant a"
MORE_ROWS = [("m4", "p1", "m1"), ("m1", "p1", "s7")]


class CutError(Exception):
    pass


@pytest.fixture
def graph(server):
    with rss.connect(network=NAME) as opened:
        yield opened


@pytest.fixture(params=["load", "restore", "delete"])
def ways(request, server, graph, run, tmp_path, monkeypatch):
    """The commands that the refusal offers, by their first words."""
    graph.load(small())
    graph.backup(tmp_path / "backup")
    job, last = {
        "load": (lambda: graph.load(rss.SupplyNetwork.from_rows(MORE_ROWS)), "create_edges"),
        "restore": (lambda: graph.load_backup(tmp_path / "backup", replace=True), "finish"),
        "delete": (graph.delete, "remove_nodes"),
    }[request.param]
    write = NetworkJob.write

    def cut(self, message="", query="finish", *others, **named):
        if query == "finish" or query.endswith(last):
            raise CutError
        write(self, message, query, *others, **named)

    with monkeypatch.context() as patch:
        patch.setattr(NetworkJob, "write", cut)
        patch.setattr(NetworkJob, "finish", lambda self, *_: cut(self))
        with pytest.raises(CutError):
            job()
    offered = re.findall(r"\(rss (.*?)\)", run("status", status=1).stderr)
    commands = [shlex.split(command) for command in offered]
    return {words[words[0] == "networks"]: words for words in commands}


def with_file(words, file):
    return [file if word == "FILE" else word for word in words]


def stored_rows(server):
    query = "MATCH (s)-[:SUPPLIES]->(p)-[:REQUIRED_BY]->(m) RETURN m.id, p.name, s.id"
    return sorted(server(query))


def test_export_what_is_there_and_then_accept_it(server, graph, ways, run, run_json, tmp_path):
    table, backup, rows = tmp_path / "part.csv", tmp_path / "part.rss", stored_rows(server)
    run("export", "-o", table, status=1)
    run("export", "--all", "-o", backup, status=1)
    assert "INCOMPLETE" in run(*with_file(ways["export"], table)).stderr
    assert contents(rss.read(table).network)["edges"] == rows
    assert run_json(*with_file(ways["export"], backup), "--all")["incomplete"]

    assert "may lack" in run(*ways["accept"]).stderr
    assert contents(graph.pull())["edges"] == rows
    assert graph.log()[-1]["summary"].startswith("Accepted")
    assert len(server("MATCH ()-[r:SELLS_AS]->() RETURN r")) == (MORE_ROWS[0] in rows)
    assert not graph.accept()
    assert not run_json(*with_file(ways["export"], table))["incomplete"]

    run("load", backup, "--network", "copy")
    error = run("status", "--network", "copy", status=1).stderr
    run(*shlex.split(error.partition("run: rss ")[2]))
    assert run_json("status", "--network", "copy")["supply_edges"] == len(rows)


def test_replace_it_from_another_file(server, graph, ways, run, tmp_path):
    rows = [*SMALL_ROWS, ("m5", "p1", "s1")]
    command = with_file(ways["load"], write_table(tmp_path / "other.csv", rows))
    run(*command, "--dry-run")
    run(*command, "--force")
    assert contents(graph.pull())["edges"] == stored_rows(server) == rows


def test_replace_it_from_a_backup(server, ways, run, tmp_path):
    run("load", tmp_path / "backup", "--network", "control")
    run(*with_file(ways["load"], tmp_path / "backup"))
    assert whole(server, NAME) == whole(server, "control")


def test_delete_it(server, ways, run):
    run(*ways["delete"])
    assert server.everything() == ([], [])


def test_a_delete_with_no_terminal_says_what_it_removes(server, graph, run):
    graph.load(small())
    graph.optimize(1, method="greedy")
    result = run("networks", "delete", NAME)
    for said in (result.stderr, result.stdout):
        assert "3 manufacturers, 7 products, 6 suppliers, 8 supply edges, 1 plan" in said

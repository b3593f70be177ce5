"""Cut connections, killed commands and two commands at once."""

import itertools
import select
import shlex
import socket
import socketserver
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from urllib.parse import urlsplit

import pytest

import rss
from rss.model.network import SupplyNetwork
from tests.graph.test_backup import whole
from tests.networks import SMALL_ROWS, contents, small, write_table

# Bolt's messages, and the entry of BEGIN that makes a transaction read-only.
BEGIN, COMMIT, READ_MODE = b"\xb1\x11", b"\x00\x02\xb0\x12\x00\x00", b"\x84mode\x81r"
GREEDY = {"method": "greedy"}
OTHER_ROWS = [*SMALL_ROWS[1:-1], ("m1", "p2", "s7"), ("m4", "p1", "s1"), ("m4", "p2", "m1")]


class Wire(socketserver.ThreadingTCPServer):
    """Passes Bolt on to the test server, and breaks at a chosen commit.

    A cut anywhere else in a transaction is the same to the server as a cut just before its commit.
    """

    def __init__(self, upstream):
        super().__init__(("127.0.0.1", 0), Relay)
        self.upstream = (urlsplit(upstream).hostname, urlsplit(upstream).port)
        self.uri = f"bolt://127.0.0.1:{self.server_address[1]}"


class Relay(socketserver.BaseRequestHandler):
    def handle(self):
        wire, client, only_reads = self.server, self.request, False
        with socket.create_connection(wire.upstream) as server, suppress(OSError):
            for end in (client, server):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while not (wire.broke and wire.stays_broken):
                source = select.select([client, server], [], [])[0][0]
                if not (data := source.recv(1 << 16)):
                    return
                if source is client and data[2:4] == BEGIN:
                    only_reads = READ_MODE in data
                if source is client and data.endswith(COMMIT) and next(wire.commits) == wire.cut_at:
                    if wire.commit_arrives:
                        server.sendall(data)
                        server.recv(1 << 16)
                    wire.broke, wire.cut_a_read = True, only_reads
                    return
                (server if source is client else client).sendall(data)


@pytest.fixture
def every_cut(server, monkeypatch):
    """Runs an action once for each place at which the line can break; yields whether it raised."""
    monkeypatch.setattr("rss.graph.connection._RETRY_DELAYS", (0.001,))

    def run_with_cuts(prepare, action, *, stays_broken=True):
        for cut_at, commit_arrives in ((n, a) for n in range(99) for a in (False, True)):
            if commit_arrives and wire.cut_a_read:
                continue  # neither side can tell whether the commit of a read arrived
            prepare()
            wire.commits, wire.broke = itertools.count(), False
            wire.cut_at, wire.commit_arrives, wire.stays_broken = (
                cut_at,
                commit_arrives,
                stays_broken,
            )
            failed = False
            try:
                with rss.connect(wire.uri) as graph:
                    action(graph)
            except rss.RssError:
                failed = True
            if not wire.broke:
                assert not failed
                assert cut_at > 1
                return
            yield failed

    with Wire(server.credentials.uri) as wire:
        threading.Thread(target=wire.serve_forever, args=(0.01,)).start()
        yield run_with_cuts
        wire.shutdown()


def edges(graph):
    return contents(graph.pull())["edges"]


@pytest.mark.parametrize("replace", [False, True])
def test_a_cut_load_is_refused_until_the_same_load_finishes_it(server, graph, every_cut, replace):
    def prepare():
        server("MATCH (n) DETACH DELETE n")
        graph.load(small())
        graph.optimize(2, **GREEDY)

    def load(opened):
        opened.load(SupplyNetwork.from_rows(OTHER_ROWS), replace=replace, command="again")

    final = sorted({*OTHER_ROWS} if replace else {*OTHER_ROWS, *SMALL_ROWS})
    refusals = 0
    for _ in every_cut(prepare, load):
        try:
            assert edges(graph) in (SMALL_ROWS, final)
        except rss.RssError as error:
            refusals += str(error).endswith("To finish it, run: again")
        stored = server("MATCH (s)-[:SUPPLIES]->(p)-[:REQUIRED_BY]->(m) RETURN m.id, p.name, s.id")
        assert set(stored) >= set(SMALL_ROWS) or (replace and set(stored) >= set(OTHER_ROWS))
        load(graph)
        assert edges(graph) == final
        assert server.value("MATCH (:RecoveryPlan)-[r:RECOVERS]->() RETURN count(r)") == 2
        assert server("MATCH (m)-[:SELLS_AS]->() RETURN m.id") == [("m1",)]
        assert server.value("MATCH (s:Supplier {id: 's1'}) RETURN s.disrupted")
    assert refusals > 4


def test_a_cut_among_overlapping_batches_writes_nothing_twice(
    server, graph, every_cut, monkeypatch
):
    monkeypatch.setattr("rss.graph.store.job._FIRST_BATCH_SIZE", 12)
    graph.load(small())
    for _ in every_cut(lambda: server("MATCH (n) DETACH DELETE n"), lambda g: g.load(small())):
        graph.load(small())
        stored = server("MATCH (s)-[:SUPPLIES]->(p)-[:REQUIRED_BY]->(m) RETURN m.id, p.name, s.id")
        assert sorted(stored) == SMALL_ROWS


def test_a_cut_restore_is_refused_until_it_is_run_again(server, graph, every_cut, tmp_path):
    graph.load(SupplyNetwork.from_rows(SMALL_ROWS[:2]))
    graph.backup(file := tmp_path / "backup")
    before, refusals = whole(server), 0

    def restore(opened):
        opened.load_backup(file, replace=True, command="again")

    for _ in every_cut(lambda: None, restore):
        if graph.networks()[0]["unfinished"]:
            refusals += 1
            with pytest.raises(rss.RssError, match=r"run: again$"):
                graph.status()
            graph.load_backup(file)
        assert whole(server) == before
    assert refusals > 4


def test_a_load_that_another_has_taken_over_writes_no_more(server, graph):
    def take_over(message, done):
        if message.startswith("Writing products"):
            server("MATCH (n:RssNetwork) SET n.job = 'another'")

    with pytest.raises(rss.RssError, match="took over"):
        graph.load(small(), progress=take_over)
    assert server.value("MATCH (p:Product) RETURN count(p)") == 0


def test_a_cut_disruption_is_whole_or_absent(server, graph, every_cut):
    graph.load(small())
    seen = set()
    for _ in every_cut(
        lambda: graph.disrupt(["s1", "s2"], clear=True),
        lambda opened: opened.disrupt(["s3", "s4"], clear=True),
    ):
        seen.add(tuple(server("MATCH (s:Supplier) WHERE s.disrupted RETURN s.id ORDER BY s.id")))
    assert seen == {(("s1",), ("s2",)), (("s3",), ("s4",))}


@pytest.mark.parametrize("stays_broken", [True, False])
def test_a_cut_write_back_stores_the_plan_whole_or_not_and_never_twice(
    server, graph, every_cut, stays_broken
):
    def prepare():
        server("MATCH (plan:RecoveryPlan) DETACH DELETE plan")
        graph.optimize(1, **GREEDY)

    def optimize(opened):
        opened.optimize(2, **GREEDY)

    graph.load(small())
    counts = set()
    for failed in every_cut(prepare, optimize, stays_broken=stays_broken):
        plans = server(
            """MATCH (plan:RecoveryPlan)
            RETURN plan.current, COUNT { (plan)-[:RECOVERS]->() } ORDER BY plan.id"""
        )
        assert plans in ([(True, 1)], [(False, 1), (True, 2)])
        assert server.value("MATCH (s:RecoverySupplier) RETURN count(s)") == plans[-1][1]
        assert failed == stays_broken
        counts.add(len(plans))
    assert counts == ({1, 2} if stays_broken else {2})


KILLED_MIDWAY = """
import os, signal, rss.graph.sync.changes
from rss.cli import main
writer = rss.graph.sync.changes.DifferenceWriter
writer._create_products = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
main()
"""


def test_a_killed_load_names_the_command_that_finishes_it(server, graph, run, tmp_path):
    write_table(tmp_path / "my table.csv", SMALL_ROWS)
    command = [sys.executable, "-c", KILLED_MIDWAY, "load", "--replace", "my table.csv"]
    assert subprocess.run(command, cwd=tmp_path).returncode == -9
    for refused in (["optimize", "-k", 1], ["disrupt", "s1"], ["status"]):
        error = run(*refused, status=1).stderr
        assert "incomplete" in error
    other = write_table(tmp_path / "other.csv", OTHER_ROWS)
    assert "incomplete" in run("load", other, status=1).stderr
    run(*shlex.split(error.partition("run: rss ")[2]))
    assert edges(graph) == SMALL_ROWS


def at_once(*actions):
    barrier = threading.Barrier(len(actions))

    def act(action):
        with rss.connect() as graph:
            barrier.wait()
            return action(graph)

    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(act, actions))


@pytest.mark.parametrize("replace", [False, True])
def test_two_first_loads_at_once_take_turns(server, graph, drop_constraints, replace):
    drop_constraints()
    how = {"replace": replace, "force": replace}
    networks = [rss.generate(0.1, seed=seed) for seed in (1, 2)]
    at_once(*(lambda g, network=network: g.load(network, **how) for network in networks))
    first, second = (contents(network)["edges"] for network in networks)
    assert edges(graph) in ([first, second] if replace else [sorted({*first, *second})])
    assert server.value("MATCH (:Supplier)-[r:SUPPLIES]->() RETURN count(r)") == len(edges(graph))


def test_optimisations_at_once_leave_one_current_plan(server, graph):
    graph.load(small())
    plans = at_once(*(lambda g, k=k: g.optimize(k, **GREEDY) for k in (1, 2, 1, 2)))
    assert sorted(plan.id for plan in plans) == ["1", "2", "3", "4"]
    (current,) = (plan for plan in graph.plans() if plan.current)
    marked = server("MATCH (s:RecoverySupplier) RETURN s.id ORDER BY s.recovery_rank")
    assert marked == [(pick.id,) for pick in current.suppliers]

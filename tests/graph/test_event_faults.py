"""Commands on a mapped graph that are killed at each write, and two events from two processes."""

import itertools
import json
import re
import subprocess
import sys
from contextlib import suppress

import pytest

import rss
from tests.graph.own_graphs import CONTRACTS, company_data
from tests.graph.relay import relay

COUNTS = """
RETURN COUNT { (:Disruption) }, COUNT { (d:Disruption) WHERE d.closed IS NOT NULL },
       COLLECT { MATCH ()-[r:STOPS]->(v) RETURN [v.vendorId, r.recovery_days] ORDER BY v.vendorId },
       COLLECT { MATCH (d:Disruption) RETURN d.entries },
       COLLECT { MATCH (p:RecoveryPlan) RETURN [p.current, COUNT { (p)-->() }] ORDER BY p.id },
       COUNT { (:RssEvent) }, COUNT { (:RssPlanBasis) }, COUNT { (:RecoverySupplier) }"""
SCHEDULE = {"horizon": 60, "teams": 1, "help_days": 2, "method": "greedy"}
WRITES = re.compile(rb"\b(CREATE|MERGE|SET|REMOVE|DELETE)\b")
COMMIT = b"\x00\x02\xb0\x12\x00\x00"


class Killer:
    """For a relay: ends the line at one write or its commit, as the death of a process does."""

    def __init__(self, writes_before, kill=lambda: None):
        self.writes_left = writes_before
        self.kill = kill
        self.has_written = False

    @property
    def has_struck(self):
        return self.writes_left < 0

    def __call__(self, request):
        if WRITES.search(request) or (self.has_written and request.endswith(COMMIT)):
            self.has_written = not request.endswith(COMMIT)
            self.writes_left -= 1
        if self.has_struck:
            self.kill()
            raise ConnectionResetError


def load_survey(graph, folder):
    (folder / "survey.csv").write_text("supplier,disrupted,recovery_days\nV1,no,\nV2,yes,9\n")
    graph.load(rss.read(folder / "survey.csv"))


def load_backup(graph, folder):
    graph.load_backup(folder / "before.rss", replace=True)


COMMANDS = {
    "open": ("flood", lambda graph, _: graph.disrupt(["V2"], recovery_days=3)),
    "restore": ("quake", lambda graph, _: graph.restore(["V1"])),
    "survey": ("quake", load_survey),
    "optimize": ("quake", lambda graph, _: graph.optimize(**SCHEDULE)),
    "optimize the flags": (None, lambda graph, _: graph.optimize(1, method="greedy")),
    "close": (None, lambda graph, _: graph.close_event("quake")),
    "load a backup": (None, load_backup),
}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_that_is_killed_at_any_write_changes_nothing(server, tmp_path, monkeypatch, name):
    monkeypatch.setattr("rss.graph.connection._RETRY_DELAYS", ())
    event, command = COMMANDS[name]
    mapping = CONTRACTS.create(server, tmp_path)
    server("MATCH (v:Vendor {vendorId: 'V3'}) SET v.disrupted = true")
    with rss.connect(mapping=mapping, event="quake") as graph:
        graph.disrupt(CONTRACTS.down)
        graph.optimize(**SCHEDULE)
    with rss.connect(mapping=mapping) as graph:
        graph.backup(tmp_path / "before.rss")
    company = company_data(server)
    before = server(COUNTS)

    for writes_before in itertools.count():
        killer = Killer(writes_before)
        with (
            relay(server.credentials.uri, killer) as address,
            suppress(rss.RssError),
            rss.connect(f"bolt://{address}", mapping=mapping, event=event) as graph,
        ):
            command(graph, tmp_path)
        assert company_data(server) == company
        if not killer.has_struck:
            break
        assert server(COUNTS) == before
    assert writes_before >= 3
    assert server(COUNTS) != before


def start(*words):
    command = [sys.executable, "-m", "rss", *map(str, words), "--json"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)


@pytest.mark.slow
def test_a_killed_process_leaves_no_lock_behind(server, run, tmp_path):
    flags = ("--mapping", CONTRACTS.create(server, tmp_path), "--event", "quake")
    run("disrupt", "V1", *flags)
    before = server.everything()
    with relay(server.credentials.uri, Killer(2, lambda: process.kill())) as address:
        process = start("disrupt", "V3", *flags, "--uri", f"bolt://{address}")
        assert process.communicate(timeout=120)[0] == b""
    assert server.everything() == before
    run("disrupt", "V3", *flags)


WORK = """
import json, sys
import rss
mapping, event, supplier = sys.argv[1:]
with rss.connect(mapping=mapping, event=event) as graph:
    print("ready", flush=True)
    input()
    for days in (11, 12, 13):
        graph.disrupt([supplier], recovery_days=days)
        graph.optimize(1, horizon=60, help_days=1, method="greedy")
    print(json.dumps([plan.before.lost_value for plan in graph.plans()]))
"""


@pytest.mark.slow
def test_two_events_at_once_from_two_processes(server, tmp_path):
    mapping = CONTRACTS.create(server, tmp_path)
    company = company_data(server)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    processes = [
        subprocess.Popen([sys.executable, "-c", WORK, mapping, event, supplier], **pipes)
        for event, supplier in (("quake", "V1"), ("flood", "V3"))
    ]
    assert [process.stdout.readline() for process in processes] == ["ready\n"] * 2
    for process in processes:
        print(file=process.stdin, flush=True)
    quake, flood = (json.loads(process.communicate(timeout=180)[0]) for process in processes)
    # Without V1, the north has 0.4 of its chips and 6 days of stock, and the south 10 days.
    north = [0.6 * days - 6 for days in (11, 12, 13)]
    assert quake == pytest.approx([5000 * n + 2000 * (i + 1) for i, n in enumerate(north)])
    assert flood == [5000 * (days - 3) + 2000 * (days - 4) for days in (11, 12, 13)]
    current = "MATCH (p:RecoveryPlan {current: true})-[:RECOVERS]->(v) RETURN p.event, v.vendorId"
    assert sorted(server(current)) == [("flood", "V3"), ("quake", "V1")]
    assert server.value("MATCH (p:RecoveryPlan) RETURN count(DISTINCT p.id)") == 6
    assert company_data(server) == company

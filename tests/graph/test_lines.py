"""What happens between rss and a company's server: elections, load balancers and restores.

Each is simulated by a relay on loopback, in front of the tests' real server.
"""

import re
import threading
import time
from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import pytest

import rss
from rss.errors import message_of
from rss.graph import connection
from tests.graph.relay import FAILURE, ROUTE, forbidding, framed, packed, relay, routing
from tests.networks import contents, small

BEGIN, GOODBYE = b"\xb1\x11", b"\xb0\x02"


def failure(code):
    facts = {"neo4j_code": code, "message": "Refused.", "gql_status": "50N42", "description": "no"}
    return framed(FAILURE + packed(facts))


@pytest.fixture
def clock(monkeypatch):
    """The connection's time, which passes only while it waits."""
    clock = SimpleNamespace(now=0.0)

    def sleep(seconds):
        clock.now += seconds

    monkeypatch.setattr(
        connection, "time", SimpleNamespace(sleep=sleep, monotonic=lambda: clock.now)
    )
    return clock


@pytest.mark.parametrize(("election_seconds", "survives"), [(28, True), (600, False)])
def test_a_load_waits_for_an_election(server, clock, election_seconds, survives):
    table, leader_is_back_at = {}, []

    def answer(request):
        if b"unfinished" in request:  # the load marks the network as incomplete
            leader_is_back_at.append(election_seconds)
        has_no_leader = leader_is_back_at and clock.now < leader_is_back_at[0]
        if has_no_leader and request[2:4] == BEGIN:
            return failure("Neo.ClientError.Cluster.NotALeader")
        return routing(table)(request)

    with relay(server.credentials.uri, answer) as address:
        table.update({role: [f"neo4j://{address}"] for role in ("ROUTE", "READ", "WRITE")})
        with rss.connect(f"neo4j://{address}") as graph:
            if survives:
                graph.load(small())
                assert clock.now >= election_seconds
                assert contents(graph.pull()) == contents(small())
            else:
                with pytest.raises(rss.RssError):
                    graph.load(small())


def test_a_named_database_needs_no_home_database(server, graph):
    graph.load(small())
    table = {role: [server.credentials.uri] for role in ("ROUTE", "READ", "WRITE")}

    def answer(request):
        if request[2:4] == ROUTE and b"\x82db\x85neo4j" not in request:
            return failure("Neo.ClientError.Database.DatabaseNotFound")
        return routing(table)(request)

    with relay(server.credentials.uri, answer) as address:
        with pytest.raises(rss.RssError) as refusal:
            rss.connect(f"neo4j://{address}")
        assert message_of(refusal.value).code == "neo4j_home_database_missing"
        with rss.connect(f"neo4j://{address}", database="neo4j") as named:
            assert contents(named.pull()) == contents(small())
        with pytest.raises(rss.RssError, match="no database 'sales'"):
            rss.connect(server.credentials.uri.replace("bolt:", "neo4j:"), database="sales")


def test_a_line_that_a_load_balancer_may_have_dropped_is_not_used(server, graph, monkeypatch):
    graph.load(small())
    monkeypatch.setattr(connection, "_LINE_SECONDS", 0.2)
    lines, dropped, unanswered = set(), set(), []

    def answer(request):
        line = threading.current_thread()  # the relay has one for each line
        lines.add(line)
        if line in dropped and request[2:4] != GOODBYE:
            unanswered.append(request)
            raise OSError  # a load balancer would keep silent, and the test would hang

    with relay(server.credentials.uri, answer) as address, rss.connect(f"bolt://{address}") as far:
        far.pull()
        time.sleep(0.3)
        dropped.update(lines)
        assert contents(far.pull()) == contents(small())
    assert not unanswered


def test_the_line_that_holds_a_lock_is_never_left_idle(server, monkeypatch):
    monkeypatch.setattr(connection, "_LINE_SECONDS", 0.05)
    was_used = threading.Event()

    def answer(request):
        if b"RETURN 1" in request:
            was_used.set()

    with relay(server.credentials.uri, answer) as address:
        line = connection.Connection(replace(server.credentials, uri=f"bolt://{address}"))
        with closing(line), line.holding("CREATE (:Held)"):
            assert was_used.wait(60)
    assert server.everything() == ([], [])


@pytest.mark.parametrize(("sign", "waits"), [("lost line", 0), ("long pause", 0), ("none", 1)])
def test_data_that_was_put_back_is_read_as_it_is(server, graph, clock, sign, waits):
    graph.load(small())
    state = SimpleNamespace(is_put_back=False, lines=set(), cut=set(), waits=0)

    def answer(request):
        line = threading.current_thread()
        state.lines.add(line)
        if line in state.cut:
            raise OSError
        if state.is_put_back and request[2:4] == BEGIN:
            if re.search(b"bookmarks[\x91-\x9f]", request):  # a list that is not empty
                state.waits += 1
                return failure("Neo.TransientError.Transaction.BookmarkTimeout")
            state.is_put_back = False  # later bookmarks are the server's own again
        return None

    with (
        relay(server.credentials.uri, answer) as address,
        rss.connect(f"bolt://{address}") as open_,
    ):
        open_.disrupt(["s3"])
        state.is_put_back = True
        if sign == "lost line":
            state.cut.update(state.lines)
        if sign == "long pause":
            clock.now += 10
        assert "s3" in open_.pull().suppliers
    assert state.waits == waits


def test_a_role_that_cannot_list_indexes_is_told_the_privilege(server):
    refuse = forbidding("SHOW INDEXES", "Show indexes on database 'neo4j' is not allowed.")
    with (
        relay(server.credentials.uri, refuse) as address,
        rss.connect(f"bolt://{address}") as graph,
        pytest.raises(rss.RssError, match="privilege SHOW INDEX"),
    ):
        graph.load(small())
    assert server.everything() == ([], [])

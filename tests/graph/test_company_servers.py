"""Clusters, shared memory, private certificates, expired passwords and narrow roles."""

import shutil
import ssl
import subprocess
import threading
from contextlib import contextmanager
from dataclasses import replace

import pytest

import rss
from rss.errors import message_of
from tests.graph.relay import forbidding, relay, routing
from tests.graph.test_backup import whole
from tests.networks import SMALL_ROWS, contents, small, write_table
from tests.server import Cypher, configure, kill

POOL = "dbms.memory.transaction.total.max"
OLD_ROWS = [*SMALL_ROWS[:-1], ("m3", "p2", "old")]


@pytest.fixture(scope="module")
def _second_server(_shared_server, tmp_path_factory):
    """With the first one's password, and a small memory pool."""
    local = configure(tmp_path_factory.mktemp("second"), f"{POOL}=16m")
    try:
        first, password = Cypher(local.start()), _shared_server.credentials.password
        with first.driver:
            change = "ALTER CURRENT USER SET PASSWORD FROM $old TO $new"
            first(change, old=first.credentials.password, new=password)
        cypher = Cypher(replace(first.credentials, password=password))
        with cypher.driver:
            yield cypher
    finally:
        kill(local)


@pytest.fixture
def second(_second_server, server):
    with _second_server.driver.session() as session:
        session.run("MATCH (n) CALL (n) { DETACH DELETE n } IN TRANSACTIONS OF 200 ROWS").consume()
    return _second_server


@pytest.fixture
def cluster(server, second, monkeypatch):
    """The routing table: `server` leads, and `second` follows but never catches up."""
    with rss.connect(second.credentials.uri) as graph:
        graph.load(rss.SupplyNetwork.from_rows(OLD_ROWS).with_disruption(["old"]))
    table = {"WRITE": [server.credentials.uri], "READ": [second.credentials.uri]}
    with relay(server.credentials.uri, routing(table)) as address:
        table["ROUTE"] = [f"neo4j://{address}"]
        monkeypatch.setenv("NEO4J_URI", f"neo4j://{address}")
        yield table


def test_no_command_builds_on_a_stale_follower(server, cluster, run, run_json, tmp_path):
    def suppliers(where="true"):
        return {s for (s,) in server(f"MATCH (s:Supplier) WHERE {where} RETURN s.id")}

    run("load", write_table(tmp_path / "new.csv", SMALL_ROWS))
    run("load", write_table(tmp_path / "old.csv", OLD_ROWS), "--replace")
    assert suppliers() == {row[2] for row in OLD_ROWS}
    run("load", tmp_path / "new.csv", "--replace")
    assert suppliers() == {row[2] for row in SMALL_ROWS}

    costs = write_table(tmp_path / "costs.csv", [("s6", 3)], ("supplier", "recovery_cost"))
    assert run_json("load", costs)["changes"]["updated"] == 1
    run("disrupt", "s6", "s3")
    run("merge", "s6", "s5")
    run("optimize", "-k", 1, "--method", "greedy")
    assert suppliers("s.recovery_selected") == {"s3"}
    run("optimize", "-k", 2, "--method", "greedy", "--keep")
    assert suppliers("s.recovery_selected") == {"s3", "s6"}
    assert run_json("status")["disrupted"] == 2
    run("networks", "delete", "default")
    assert server.everything() == ([], [])


def test_with_no_leader_followers_are_read_but_nothing_is_built_on_that(server, cluster):
    with rss.connect(server.credentials.uri) as graph:
        graph.load(small())
    leader, before = cluster.pop("WRITE"), server.everything()
    with rss.connect() as graph:
        assert "old" in graph.pull().suppliers
        cluster["WRITE"] = leader
        with pytest.raises(rss.RssError, match="no leader"):
            graph.disrupt(["s3"])
        assert server.everything() == before
        assert graph.disrupt(["s3"])["disrupted"] == 4


def test_a_backup_comes_back_on_another_server(server, second, graph, tmp_path):
    graph.load(small())
    graph.optimize(2, method="greedy")
    graph.backup(tmp_path / "small.rss")
    with rss.connect(second.credentials.uri) as other:
        other.load_backup(tmp_path / "small.rss")
        assert other.plans() == graph.plans()
    assert whole(second) == whole(server)


def test_a_mapping_cannot_write_on_the_leader(server, cluster, run, tmp_path):
    server("CREATE (:Firm {id: 'a'})")
    query = (
        "MATCH (f:Firm) SET f.x = 1 RETURN 'm' AS manufacturer, 'p' AS product, f.id AS supplier"
    )
    (tmp_path / "m.toml").write_text(f'cypher = "{query}"\n[supplier]\nlabel="Firm"\nkey="id"')
    assert "must only read" in run("status", "--mapping", tmp_path / "m.toml", status=1).stderr
    assert server.value("MATCH (f:Firm) RETURN f.x") is None


@contextmanager
def filled_pool(cypher):
    """Open transactions take all of it. Yields what ends them."""
    sessions = []

    def release():
        while sessions:
            sessions.pop().close()

    try:
        with pytest.raises(Exception, match=POOL):
            for _ in range(50):
                sessions.append(cypher.driver.session())
                sessions[-1].begin_transaction().run("CREATE (:Ballast)").consume()
        yield release
    finally:
        release()


def test_a_full_memory_pool_is_waited_for_and_then_named(second, monkeypatch):
    with rss.connect(second.credentials.uri) as graph:
        graph.load(small())
        with filled_pool(second) as release:
            monkeypatch.setattr("rss.graph.connection._MEMORY_DELAYS", (0.01,))
            with pytest.raises(rss.RssError) as refusal:
                graph.disrupt(["s3"])
            said = message_of(refusal.value)
            assert (said.code, said.facts["setting"]) == ("neo4j_memory_pool_full", POOL)
            monkeypatch.setattr("rss.graph.connection._MEMORY_DELAYS", (0.1,) * 200)
            (timer := threading.Timer(0.3, release)).start()
            assert graph.disrupt(["s3"])["newly_disrupted"] == 1
            timer.join()


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_an_unknown_certificate_gets_advice_that_works(server, run, tmp_path, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    make = "openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=test"
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([*make.split(), *names], check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    with relay(server.credentials.uri, tls=tls) as address:
        for scheme in ("bolt+s", "neo4j+s"):
            error = run("networks", "--uri", f"{scheme}://{address}", status=1).stderr
            assert "SSL_CERT_FILE" in error
            assert "ssc" not in error
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        assert "no network" in run("networks", "--uri", f"bolt+s://{address}").stdout


def test_an_expired_password(second, run, monkeypatch):
    second("CREATE USER newcomer SET PASSWORD 'first-login' CHANGE REQUIRED")
    monkeypatch.setenv("NEO4J_PASSWORD", "first-login")
    for uri in (second.credentials.uri, second.credentials.uri.replace("bolt:", "neo4j:")):
        error = run("status", "--uri", uri, "--user", "newcomer", status=1).stderr
        assert "wants a new password for user 'newcomer'" in error


def test_a_role_without_schema_rights_is_given_the_statements_to_ask_for(server, drop_constraints):
    drop_constraints()
    said = "Schema operation 'create_constraint' on database 'neo4j' is not allowed for user 'a'."
    with (
        relay(server.credentials.uri, forbidding("CREATE CONSTRAINT", said)) as address,
        rss.connect(f"bolt://{address}") as graph,
    ):
        with pytest.raises(rss.RssError, match="create constraints") as refusal:
            graph.load(small())
        assert "read-only" not in str(refusal.value)
        for statement in str(refusal.value).partition("once: ")[2].split(";")[:-1]:
            server(statement)
        graph.load(small())
        assert graph.optimize(1, method="greedy").id == "1"


def test_a_race_for_the_constraints_is_tried_again(server, drop_constraints):
    drop_constraints()
    code = "Neo.ClientError.Schema.EquivalentSchemaRuleAlreadyExists"
    refuse = forbidding("CREATE CONSTRAINT", "An equivalent constraint already exists.", code)
    refusals = []

    def refuse_once(request):
        if refusals or not refuse(request):
            return None
        refusals.append(request)
        return refuse(request)

    with (
        relay(server.credentials.uri, refuse_once) as address,
        rss.connect(f"bolt://{address}") as graph,
    ):
        assert graph.load(small())["changes"]["added"]
    assert len(refusals) == 1


def test_a_role_that_cannot_create_labels_is_told_which_one_can(server, graph):
    graph.load(small())
    said = "Creating new node label on database 'neo4j' is not allowed for user 'a'."
    with (
        relay(server.credentials.uri, forbidding("CREATE (plan:", said)) as address,
        rss.connect(f"bolt://{address}") as editor,
        pytest.raises(rss.RssError, match=r"a new node label.*publisher"),
    ):
        editor.optimize(1, method="greedy")


# Last, since the small pool makes it slow to empty the server for a further test.
def test_a_load_that_is_too_large_for_the_pool_goes_in_smaller_batches(second):
    network, steps = rss.generate(0.7), []
    with rss.connect(second.credentials.uri) as graph:
        graph.load(network, progress=lambda *step: steps.append(step))
        assert len(steps) > len(set(steps)), "no batch was too large, so this shows nothing"
        assert contents(graph.pull()) == contents(network)

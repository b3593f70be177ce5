"""Backups, checked by comparing whole graphs as the server describes them."""

import gzip
import hashlib
import json
import threading
from pathlib import Path

import pytest

import rss
from tests.graph.relay import forbidding, relay
from tests.networks import SMALL_ROWS, small, write_table

HERE, EXAMPLES = Path(__file__).parent, Path(__file__).parents[2] / "examples"
GREEDY = ("--method", "greedy")
USERS_OWN = r"""
MATCH (s:Supplier {id: 's1'})-[edge:SUPPLIES]->(p), (other:Supplier {id: 's2'})
SET s:`Odd ``) DETACH DELETE (n // \u005Cu0060`, s.`a``b: 1}` = 'line\n"é😀', p:Critical,
  edge.since = date('0987-06-05'), s.whole = 1, s.real = 1.0, s.text = '1', s.no = false,
  s.large = -9223372036854775808, s.tiny = 5e-324, s.nan = 0.0 / 0.0, s.ends = [1.0 / 0.0, -0.0],
  s.none = [], s.texts = ['a', ''], s.bytes = $bytes, s.days = [date('2026-01-31')],
  s.zoned = datetime('2026-10-25T02:30:00.123456789+01:00[Europe/Berlin]'),
  s.summer = datetime('2026-10-25T02:30+02:00[Europe/Berlin]'),
  s.offset = datetime('1969-12-31T23:59:59.000000001-03:30'), s.utc = datetime('2026-01-01T00:00Z'),
  s.local = localdatetime('2026-01-01T12:00:00.5'),
  s.opens = time('08:00:00.000000007+05:45'), s.closes = localtime('17:30'),
  s.lead = duration({months: 14, days: -3, seconds: -5, nanoseconds: 7}),
  s.site = point({latitude: 35.5, longitude: 139.25, height: 3}), s.shelf = [point({x: 1, y: 2})]
CREATE (s)-[:`OWNS ``]->()` {share: 0.5}]->(other), (s)-[:LOOP]->(s),
  (s)-[:SUPPLIES {contract: 2}]->(p)"""


def whole(server, name=None):
    """Every node and relationship, with each value's type; or one network's, without its name."""

    def described(x):
        return f"[k IN keys({x}) | [k, valueType({x}[k]), toStringOrNull({x}[k]), {x}[k]]]"

    def plain(values, labels=()):
        skipped = {"revision", "skipped_revisions"} if "RssNetwork" in labels else set()
        kept = (v for v in values if v[0] not in skipped and (v[0], v[3]) != ("network", name))
        return repr((sorted(labels), sorted(kept, key=lambda value: value[0])))

    found = server(
        "MATCH (n) WHERE NOT n:RssCensus AND ($name IS NULL OR n.network = $name) "
        f"RETURN elementId(n), labels(n), {described('n')}",
        name=name,
    )
    nodes = {key: plain(values, labels) for key, labels, values in found}
    edges = server(
        f"MATCH (a)-[r]->(b) RETURN elementId(a), type(r), {described('r')}, elementId(b)"
    )
    return sorted(nodes.values()), sorted(
        (nodes[a], kind, plain(values), nodes.get(b, ""))
        for a, kind, values, b in edges
        if a in nodes
    )


def wipe(server):
    server("MATCH (n) DETACH DELETE n")


@pytest.fixture
def file(tmp_path):
    return tmp_path / "network.rss"


def test_a_lived_in_network_comes_back_whole_under_another_name(server, run, run_json, file):
    tables = [EXAMPLES / f"{name}.csv" for name in ("supply", "stock", "survey")]
    own = write_table(file.with_name("own.csv"), [("X", "y", "Corvid Drones")], ("A", "B", "C"))
    run("load", *tables)
    run("load", own, "--manufacturer", "A", "--product", "B", "--supplier", "C")
    run("disrupt", "--where", "country=JP")
    run("optimize", "-k", 2, *GREEDY)
    run("merge", "Yamabiko Wire", "Minato Cells")
    run("optimize", "-k", 1, "--cascade", *GREEDY)
    run("optimize", "--horizon", 60, "--teams", 2, *GREEDY)
    run("alternatives", "--all", "--store")
    for kind in ("SELLS_AS", "COULD_SUPPLY", "MERGED_INTO", "RECOVERS"):
        assert server.value(f"RETURN EXISTS {{ ()-[:{kind}]->() }}")
    before = server.everything()
    assert run_json("export", "--all", "-o", file)["plans"] == 3
    assert server.everything() == before
    assert "Restored it as network 'b'" in run("load", file, "--network", "b").stdout
    assert whole(server, "b") == whole(server, "default")
    assert [plan["stale"] for plan in run_json("plans", "--network", "b")["plans"]] == [1, 0, 0]

    def seen(name, *command):
        result = run_json(*command, "--network", name)
        return {
            key: value for key, value in result.items() if key not in ("network", "browser_link")
        }

    for command in (
        ["plans"],
        ["plans", 1, "--explain"],
        ["log"],
        ["status", "--horizon", 60],
        ["load", own],
        ["load", *tables],
        ["merge", "Yamabiko Wire", "--undo"],
        ["status", "--cascade"],
    ):
        assert seen("b", *command) == seen("default", *command)
    assert run_json("log", "--network", "b")["events"][-1]["kind"] == "unmerge"


@pytest.mark.parametrize("name", ["network.rss", "network.jsonl"])
def test_users_labels_relationships_and_every_type_of_value(server, graph, tmp_path, name):
    graph.load(small())
    server(USERS_OWN, bytes=b"\0\xff")
    before = whole(server)
    assert graph.backup(tmp_path / name)["warnings"] == []
    wipe(server)
    graph.load_backup(tmp_path / name)
    assert whole(server) == before


def test_a_value_that_cannot_be_kept_stops_the_backup_and_spares_the_last(server, graph, file):
    graph.load(small())
    graph.backup(file)
    last = file.read_bytes()
    server("MATCH (p:Product {id: 'm1 | p1'}) SET p.until = date('+10000-01-01')")
    with pytest.raises(rss.RssError, match="years 1 to 9999"):
        graph.backup(file)
    assert file.read_bytes() == last


def test_format_1_and_the_first_format_of_backups(server, run, run_json, file):
    server((HERE / "format_1.cypher").read_text())
    before = whole(server)
    run("export", "--all", "-o", file)
    for backup in (file, HERE / "backup_1.jsonl"):  # never edit it: every release must load it
        wipe(server)
        run("load", backup)
        assert whole(server) == before
    assert [plan["stale"] for plan in run_json("plans")["plans"]] == [True, False, False]


def test_an_existing_network_is_replaced_only_when_asked(server, graph, run, run_json, file):
    graph.load(small())
    audit = "MATCH (s:Supplier {id: 's1'}) CREATE (s)-[:AUDITED_BY]->(:Auditor)-[:KNOWS]->(s)"
    server(audit)
    saved = whole(server)
    assert "leaves out 2 relationships" in run("export", "--all", "-o", file).stderr
    graph.optimize(1, method="greedy")
    graph.merge("s2", ["s1"])
    graph.load(rss.SupplyNetwork.from_rows([("m9", "p", "s9")]))
    before = server.everything()
    assert "--replace" in run("load", file, status=1).stderr
    assert "already" in run_json("load", file, "--dry-run")["refusal"]
    assert "in place of" in run("load", file, "--dry-run", "--replace").stdout
    assert run_json("load", file, "--dry-run", "--network", "new")["refusal"] is None
    assert server.everything() == before
    run("load", file, "--replace")
    assert whole(server) == saved


def test_a_graph_made_in_cypher_stays_the_users_and_a_copy_of_it_is_ours(server, graph, run, file):
    server(
        """UNWIND ['a', 'b'] AS key CREATE (:Supplier {name: 's' + key, disrupted: key = 'a'})
        -[:SUPPLIES]->(:Product {id: 'tyre'})-[:REQUIRED_BY]->(:Manufacturer {id: key})"""
    )
    graph.optimize(1, method="greedy")
    before = whole(server)
    graph.backup(file)
    assert "leaves alone" in run("load", file, "--replace", status=1).stderr
    for how in ([], ["--replace"]):
        run("load", file, "--network", "copy", *how)
    with rss.connect(network="copy") as copy:
        assert (copy.status(), copy.plans()) == (graph.status(), graph.plans())
        assert copy.delete()
    assert whole(server) == before
    wipe(server)
    run("load", file)
    assert whole(server) == before


def resealed(lines):
    body = b"".join(lines[:-1])
    end = {"block": "end", "sha256": hashlib.sha256(body).hexdigest()}
    return body + json.dumps(end).encode() + b"\n"


def test_a_copy_is_deleted_whole_with_the_nodes_that_a_user_had_added(server, graph, file):
    graph.load(small())
    server("MATCH (p:Product {id: 'm2 | p3'}) CREATE (:Supplier {name: 'new'})-[:SUPPLIES]->(p)")
    graph.backup(file)
    before = whole(server)
    (copy := graph.switch("copy")).load_backup(file)
    copy.delete()
    assert whole(server) == before


def test_part_numbers_that_repeat_in_a_users_graph_come_back(server, graph, file, drop_constraints):
    drop_constraints()
    server(
        "UNWIND ['a', 'b'] AS id CREATE (:Supplier {id: 's' + id, network: 'x', disrupted: true})"
        "-[:SUPPLIES]->(:Product {id: 'p1', network: 'x'})"
        "-[:REQUIRED_BY]->(:Manufacturer {id: id, network: 'x'})"
    )
    graph.backup(file)
    before = graph.status().to_dict()
    wipe(server)
    graph.load_backup(file)
    assert graph.status().to_dict() == before


def test_twins_that_a_constraint_would_refuse_spare_the_network_to_be_replaced(server, graph, file):
    graph.load(small())
    server("CREATE (:Supplier {id: 's3'})")
    graph.backup(file)
    (live := graph.switch("live")).load(small())
    before = server.everything()
    with pytest.raises(rss.RssError, match="two Supplier nodes with the id 's3'"):
        live.load_backup(file, replace=True)
    assert server.everything() == before


def test_a_bad_backup_is_refused_before_anything_is_written(server, graph, run, file):
    graph.load(small())
    before, good = server.everything(), (HERE / "backup_1.jsonl").read_bytes()
    lines, packed = good.splitlines(keepends=True), gzip.compress(good)

    def edited(old, new):
        assert old in good
        return resealed(good.replace(old, new, 1).splitlines(keepends=True))

    def with_block(**block):
        return resealed([*lines[:-1], json.dumps(block).encode() + b"\n", lines[-1]])

    for content, cause in (
        (good[:20], "line 1"),
        (good[:-1], "cut off"),
        (b"".join(lines[:-1]), "cut off"),
        (packed[:-4], "cut off"),
        (packed[: len(packed) // 2], "cut off"),
        (packed[:900] + bytes([packed[900] ^ 1]) + packed[901:], "damaged"),
        (good.replace(b"Gummi", b"Gummy"), "checksum"),
        (good + good, "follows its end"),
        (edited(b'"rss_backup":1', b'"rss_backup":2'), "Upgrade rss"),
        (edited(b'"format_version":1', b'"format_version":3'), "Upgrade rss"),
        (edited(b'"JP"', b'{"date":"soon"}'), "'country' cannot be stored"),
        (edited(b'"JP"', b'[1,"a"]'), "'country' cannot be stored"),
        (edited(b'["FormerSupplier"]', b'["Customer"]'), "no part of a network"),
        (with_block(block="edges", type="X", rows=[[0, 99, {}]]), "leads to no node"),
        (with_block(block="edges", type="", rows=[]), f"line {len(lines)}"),
    ):
        file.write_bytes(content)
        assert cause in run("load", file, "--replace", "--network", "default", status=1).stderr
    assert server.everything() == before


def test_a_backup_is_checked_without_a_database_and_is_no_table(run, tmp_path):
    backup = HERE / "backup_1.jsonl"
    assert "4 suppliers, 5 supply edges, 3 plans" in run("load", backup, "--dry-run").stdout
    assert "rss load FILE" in run("status", "--input", backup, status=1).stderr
    with pytest.raises(rss.RssError, match=r"Graph\.load_backup"):
        rss.read(backup)
    assert "flags" in run("load", backup, "--supplier", "x", status=2).stderr
    assert "no table" in run("export", "--all", "-o", tmp_path / "supply.csv", status=2).stderr
    assert not rss.LocalServer().log.exists()


def test_a_mapped_graph_is_left_to_neo4js_tools(server, run, file):
    server("CREATE (:Firm {id: 'a'})")
    query = "MATCH (f:Firm) RETURN 'm' AS manufacturer, 'p' AS product, f.id AS supplier"
    mapping = file.with_name("m.toml")
    mapping.write_text(f'cypher = "{query}"\n[supplier]\nlabel="Firm"\nkey="id"')
    refusal = run("export", "--all", "-o", file, "--mapping", mapping, status=2)
    assert "neo4j-admin" in refusal.stderr
    assert not file.exists()


@pytest.mark.parametrize("may_lock", [True, False])
def test_a_write_during_a_backup_is_in_it_wholly_or_not(server, graph, file, may_lock):
    graph.load(small())
    before = whole(server)
    writer = threading.Thread(target=graph.merge, args=("s1", ["s3"]))

    def write_meanwhile(message, done):
        if message.startswith("Writing") and not writer.ident:
            writer.start()
            writer.join(0.5 if may_lock else None)

    refusing = forbidding("no such words" if may_lock else "MERGE", "Create node is not allowed.")
    with relay(server.credentials.uri, refusing) as at, rss.connect(f"bolt://{at}") as reader:
        reader.backup(file, progress=write_meanwhile)
    writer.join()
    after = whole(server)
    graph.load_backup(file, replace=True)
    assert before != after
    assert whole(server) == (before if may_lock else after)


def test_many_blocks_and_split_lines(server, graph, file, monkeypatch):
    monkeypatch.setattr("rss.backup_file._USUAL_LINE", 150)
    monkeypatch.setattr("rss.graph.store.job._FIRST_BATCH_SIZE", 3)
    graph.load(rss.SupplyNetwork.from_rows(SMALL_ROWS))
    before = whole(server)
    graph.backup(file)
    assert len(gzip.decompress(file.read_bytes()).splitlines()) > 12
    graph.load_backup(file, replace=True)
    assert whole(server) == before

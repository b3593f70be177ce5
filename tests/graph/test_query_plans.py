"""Every query that rss sends, profiled: no scan of all nodes, and no deprecation notice."""

from importlib.resources import files
from urllib.parse import parse_qs, urlsplit

import pytest

import rss
from rss.graph import queries
from rss.graph.store.members import MEMBERS
from rss.graph.store.network_store import NetworkStore
from rss.model.network import SupplyNetwork
from rss.model.reading import Reading
from tests.graph.bikes import TABLES, reader
from tests.graph.own_graphs import BILL, NORTHWIND
from tests.networks import SMALL_ROWS, small

# Not sent through NetworkStore.stream; the test gives these their parameters.
SENT_DIRECTLY = ("networks", "mapped_networks", "lock_job", "plan_subgraph", "browser_address")
BY_TYPES = (
    NORTHWIND.mapping.partition("[tables]")[0]
    + """[relationships]
supplies = "SUPPLIES"
required_by = ["<ORDERS", "<PURCHASED"]
"""
)
NOT_PROFILABLE = ("internal/create_constraint",)


def operators(plan):
    yield plan["operatorType"]
    for child in plan.get("children", ()):
        yield from operators(child)


def use_a_mapped_graph(server, folder, monkeypatch, seen):
    """Draft a mapping, and take an event through it. Some of those queries know no store."""
    filled = queries.filled

    def recording(name, fragments):
        seen.setdefault(name, (filled(name, fragments), {"most": 5}))
        return filled(name, fragments)

    monkeypatch.setattr("rss.graph.guessing.inventory.filled", recording)
    monkeypatch.setattr("rss.graph.queries.filled", recording)
    server(BILL.cypher)
    server("CREATE (:Thing:Part {no: 'nut'})")
    mapping = folder / "drafted.toml"
    with rss.connect() as graph:
        mapping.write_text(graph.guess_mapping().text, "utf-8")
    with rss.connect(mapping=mapping, event="quake") as graph:
        graph.disrupt(["F1", "F2"])
        graph.restore(["F1"])
        (cypher,) = parse_qs(urlsplit(graph.browser_link("orphans")).query)["arg"]
        seen["internal/draw_needs"] = cypher, {}
    with rss.connect(mapping=mapping) as graph:
        graph.disrupt(["F1"], recovery_days=3)
        graph.plans()
        graph.close_event("quake")
        graph.backup(folder / "events.rss")
        graph.networks()
    with_a_table = f'{BY_TYPES}[tables]\nt = "RETURN 4 AS supplier, 9 AS recovery_days"'
    monkeypatch.setattr("rss.graph.mapping.filled", recording)
    mapping = NORTHWIND.create(server, folder)
    for text in (BY_TYPES, with_a_table):
        mapping.write_text(text, "utf-8")
        with rss.connect(mapping=mapping) as graph:
            graph.pull()


@pytest.fixture
def sent(server, always_in_part, monkeypatch, tmp_path):
    """Query name -> (text, parameters), from a run through everything that rss can do."""
    seen = {
        f"internal/{name}": (queries.source(f"internal/{name}"), {"network": "default", "id": "1"})
        for name in SENT_DIRECTLY
    }
    asked = {"network": "other", "manufacturer": None, "part": None, "supplier": None}
    for name in queries.catalogue():
        seen[name] = queries.source(name), asked | {"theta": 0.5, "horizon": 9}
    original = NetworkStore.stream

    def recording(store, tx, query, slots=None, **parameters):
        text = queries.filled(query, {**store.layout.fragments, **(slots or {})})
        seen[query] = (text, parameters | {"network": store.name, "event": store.event})
        return original(store, tx, query, slots, **parameters)

    monkeypatch.setattr(NetworkStore, "stream", recording)
    with rss.connect() as graph:
        graph.load(small())
        graph.optimize(2)
        graph.load(SupplyNetwork.from_rows([*SMALL_ROWS[1:-1], ("m1", "p1", "m2")]), replace=True)
        graph.load(small().replace(recovery_cost=[2] * 6))
        graph.load(Reading(small(), attributes_only=True))
        graph.load(small().replace(capacity_share=[0.5] * 8))
        server("MATCH (s:Supplier {id: 's1'}) SET s.help_days = 2")
        assert graph.has_times
        graph.disrupt(["s3"], clear=True, recovery_days=5)
        graph.load(small().replace(attributes={"latitude": [1] * 6, "longitude": [2] * 6}))
        graph.suppliers(near=(1, 2), km=5)
        graph.merge("s1", ["s2"])
        graph.merge("s1", undo=True)
        graph.disrupt(["s4"], on="yesterday")
        graph.restore(["s4"])
        graph.disrupt(["s4"])
        graph.load(small().replace(stock_days=[2] * 7))
        graph.status(horizon=9, since="yesterday")
        graph.load(small().replace(capacity_share=[0.5] * 8))
        graph.status(horizon=9)
        graph.log()
        graph.plans()
        server("CREATE (:Supplier {name: 'in no index'})")
        graph.status()
        server("MATCH (s:Supplier {name: 'in no index'}) DELETE s")
        slots = {"pattern": "(n:Supplier)", "holders": "n"}
        graph._connection.read(lambda tx: graph._store.run(tx, "internal/property_keys", slots))
        graph.store_leads(rss.alternatives(graph.pull(), all=True))
        graph.query("exposure", manufacturer="m1")
        graph.query("why")
        graph.backup(tmp_path / "backup")
        server("MATCH (s:Supplier {id: 's1'}) CREATE (s)-[:AUDITED_BY]->(:Auditor)")
        graph.load_backup(tmp_path / "backup", replace=True)
        graph._connection.write(lambda tx: graph._store.run(tx, "internal/disown_nodes", MEMBERS))
        graph.delete()
    with rss.connect(network="bikes") as graph:
        read = reader(tmp_path)
        graph.load(read(*TABLES))
        graph.status(horizon=9)
        graph.query("metrics")
        graph.suppliers()
        graph.merge("Selle", ["Sakura"])
        graph.merge("Selle", undo=True)
        own_stock = "manufacturer,product,on_hand\nWheel,Grease,1"
        graph.load(read(stock=own_stock))
        graph.load(read("vendors", bom="parent,component\nBike,Saddle"), replace=True, force=True)
        graph.delete()
    use_a_mapped_graph(server, tmp_path, monkeypatch, seen)
    server("DROP CONSTRAINT rss_rsslock")  # last, since every query must then be planned anew
    with rss.connect(network="new") as graph:
        graph.load(small())
        graph.delete()
    monkeypatch.setattr(NetworkStore, "stream", original)
    with rss.connect(network="other") as graph:  # this gives the planner statistics
        graph.load(rss.generate(0.1))
        graph.disrupt(targeted=300)
        graph.optimize(2, method="greedy")
    return seen


def test_no_query_scans_all_nodes_or_is_deprecated(server, sent):
    internal = [
        f.name.removesuffix(".cypher") for f in (files("rss.cypher") / "internal").iterdir()
    ]
    assert set(sent) == {*queries.catalogue(), *(f"internal/{name}" for name in internal)}
    server("CALL db.prepareForReplanning()")
    for name, (text, parameters) in sent.items():
        with server.driver.session(notifications_min_severity="INFORMATION") as session:
            tx = session.begin_transaction()
            prefix = "EXPLAIN" if name in NOT_PROFILABLE else "PROFILE"
            summary = tx.run(f"{prefix} {text}", parameters).consume()
            tx.rollback()
        scans = [
            o
            for o in operators(summary.profile or summary.plan)
            if o.startswith(("AllNodes", "DirectedAll", "UndirectedAll"))
        ]
        notices = [s for s in summary.gql_status_objects if s.raw_classification == "DEPRECATION"]
        assert (name, scans, notices) == (name, [], [])

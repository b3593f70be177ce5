"""Stored leads are there to be seen, and change nothing else."""

import pytest

import rss
from rss.errors import DatabaseError, UsageError
from tests.networks import SMALL_ROWS, contents, small, write_table

STORED = """MATCH (s)-[r:COULD_SUPPLY {suggested_by: 'rss'}]->(p)
            RETURN r.manufacturer, p.name, r.rank, s.name, r.reason"""
PLAIN = """CREATE (m:Manufacturer {name: 'm'})<-[:REQUIRED_BY]-(p:Product {name: 'chip'}),
  (p)<-[:SUPPLIES]-(gone:Supplier {name: 'gone', disrupted: true}),
  (:Manufacturer {name: 'n'})<-[:REQUIRED_BY]-(:Product {name: 'chip'})
    <-[:SUPPLIES]-(:Supplier {name: 'other'}),
  (gone)-[:COULD_SUPPLY {note: 'mine'}]->(p)"""


def test_leads_are_stored_as_given_and_are_no_supply(graph, server, run_json):
    graph.load(small())
    for options in ({}, {"cascade": True}, {"horizon": 9}):
        graph.optimize(1, **options)
    before = contents(graph.pull()), graph.status().to_dict(), graph.networks()
    run_json("alternatives", "--all", "--store")
    found = run_json("alternatives", "--store", "--top", 2)
    given = [
        (entry["manufacturer"], entry["product"], rank, lead["id"], lead["reason"])
        for entry in found["products"]
        for rank, lead in enumerate(entry["candidates"], 1)
    ]
    assert sorted(server(STORED)) == given
    assert found["stored"] == len(given) == len(graph.query("leads")) > 3
    assert (contents(graph.pull()), graph.status().to_dict(), graph.networks()) == before
    assert [plan.stale for plan in graph.plans()] == [False] * 3
    graph.load(small())
    assert sorted(server(STORED)) == given

    graph.disrupt(["s3"])
    assert len(graph.query("leads")) == sum(row[3] != "s3" for row in given) < len(given)
    graph.disrupt(clear=True)
    assert run_json("alternatives", "--store")["stored"] == len(server(STORED)) == 0


def test_leads_keep_no_node_alive(graph, server):
    graph.load(small([]))
    graph.store_leads(rss.alternatives(graph.pull(), all=True))
    assert {"s5", "s6"} <= {row[3] for row in server(STORED)}
    graph.load(rss.SupplyNetwork.from_rows(SMALL_ROWS[:-2]), replace=True, force=True)
    assert server("MATCH (n:FormerSupplier|FormerProduct|FormerManufacturer) RETURN n") == []
    assert server(STORED)
    graph.delete()
    assert server("MATCH (n) WHERE NOT n:RssLock RETURN n") == []


def test_on_a_graph_of_ones_own_only_our_leads_go(graph, server):
    server(PLAIN)
    assert graph.store_leads(rss.alternatives(graph.pull())) == 1
    assert server(STORED) == [("m", "chip", 1, "other", "sells this part to n")]
    assert graph.query("leads")[0]["suggestion"] == "other -> chip"
    with pytest.raises(DatabaseError, match="nothing was stored"):
        graph.store_leads(rss.alternatives(small()))
    with pytest.raises(UsageError, match="takes the result"):
        graph.store_leads([])
    assert len(server(STORED)) == 1
    graph.delete()
    assert server("MATCH ()-[r:COULD_SUPPLY]->() RETURN r.note") == [("mine",)]


def test_explain_and_the_report_show_leads_for_what_stays_orphaned(graph, run, run_json, tmp_path):
    graph.load(small())
    assert "leads" not in run_json("optimize", "-k", 1)
    (left,) = run_json("optimize", "-k", 1, "--explain")["leads"]
    assert (left["manufacturer"], left["product"]) == ("m3", "p2")
    assert {lead["id"] for lead in left["candidates"][:2]} == {"s2", "s3"}  # s2 is helped
    table = write_table(tmp_path / "supply.csv", SMALL_ROWS)
    (tmp_path / "down.txt").write_text("s1\ns2\ns6\n")
    from_file = ("--input", table, "--disrupted", tmp_path / "down.txt")
    for limit in (("-k", 1), ("-k", 1, "--horizon", 9)):
        assert "sells this part to m2" in run("optimize", *limit, "--explain", *from_file).stdout
        run("report", *limit, "-o", tmp_path / "page.html")
        assert "sells this part to m2" in (tmp_path / "page.html").read_text()
    assert "sells this part to m2" in run("plans", "latest", "--explain").stdout
    assert run_json("alternatives", *from_file)["products"] == run_json("alternatives")["products"]
    assert "--store" in run("alternatives", "--store", *from_file, status=2).stderr

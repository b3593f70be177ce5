import pytest

import rss
from rss.model.network import SupplyNetwork
from tests.networks import SMALL_ROWS, contents, random_network, small, write_table

EDGES = """MATCH (s:Supplier)-[:SUPPLIES]->(p:Product)-[:REQUIRED_BY]->(m:Manufacturer)
RETURN m.id, p.name, s.id ORDER BY m.id, p.name, s.id"""


def test_the_graph_is_the_contracts(graph, server):
    result = graph.load(small())
    assert server(EDGES) == SMALL_ROWS
    assert result["stored"] == small().counts()
    assert server("MATCH (s:Supplier {id: 's1'}) RETURN properties(s)") == [
        ({"network": "default", "id": "s1", "name": "s1", "disrupted": True, "recovery_cost": 1},)
    ]
    assert server.value("MATCH (s:DisruptedSupplier) RETURN count(s)") == 3
    assert server.value("MATCH (n:RssNetwork) RETURN n.format_version") == 1


def test_loading_twice_changes_nothing(graph, server):
    graph.load(small())
    before = server.everything()
    for replace in (False, True):
        assert set(graph.load(small(), replace=replace)["changes"].values()) == {0}
        assert server.everything() == before


@pytest.mark.parametrize("seed", range(6))
def test_a_load_adds_and_a_replace_also_removes(graph, server, seed):
    first, second = (random_network(seed + n, weighted=False, tiers=True) for n in (0, 100))
    graph.load(first)
    graph.optimize(3)
    result = graph.load(second)
    both = set(contents(first)["edges"]) | set(contents(second)["edges"])
    assert set(server(EDGES)) == both
    assert result["stored"] == graph.pull().counts()
    for network in (second, first):
        graph.load(network, replace=True, force=True)
        pulled = contents(graph.pull())
        assert all(pulled[key] == contents(network)[key] for key in ("edges", "products"))
        assert graph.pull().counts() == network.counts()
        linked = set(network.suppliers) & set(network.manufacturers)
        assert set(server("MATCH (m)-[:SELLS_AS]->(s) RETURN m.id, s.id")) == {
            (n, n) for n in linked
        }


def test_flags_plans_and_own_properties_survive_a_replace(graph, server):
    graph.load(small())
    plan = graph.optimize(2)
    server("MATCH (s:Supplier {id: 's1'}) SET s.phone = '123', s.recovery_cost = 7")
    server("MATCH (p:Product {id: 'm3 | p2'}) CREATE (:Drawing)-[:OF]->(p)")
    graph.load(SupplyNetwork.from_rows(SMALL_ROWS[:-2]), replace=True, force=True)

    assert server("MATCH (s:Supplier {id: 's1'}) RETURN s.phone, s.recovery_cost, s.disrupted") == [
        ("123", 7, True)
    ]
    assert graph.pull().suppliers == ("s1", "s2", "s3", "s4")
    assert graph.plan().suppliers == plan.suppliers
    assert graph.plan().stale
    assert server("MATCH ()-[:RECOVERS]->(s:FormerSupplier) RETURN s.id") == [("s6",)]
    assert server.value("MATCH (:Drawing)-[r:OF]->() RETURN count(r)") == 1

    graph.load(SupplyNetwork.from_rows(SMALL_ROWS))
    assert server(EDGES) == SMALL_ROWS
    assert server("MATCH (:Drawing)-[:OF]->(p:Product) RETURN p.id") == [("m3 | p2",)]
    assert server("MATCH ()-[:RECOVERS]->(s:Supplier {id: 's6'}) RETURN s.disrupted") == [(True,)]


def test_a_reload_updates_stated_values_and_keeps_the_stored_spelling(server, run_json, tmp_path):
    header = (
        "manufacturer",
        "product",
        "supplier",
        "recovery_cost",
        "disrupted",
        "supplier_country",
    )
    rows = [("Plant", "Bolt", "Acme Ltd", 5, "yes", "JP"), ("Plant", "Nut", "Zed", 3, "yes", "DE")]
    run_json("load", write_table(tmp_path / "a.csv", rows, header))
    rows = [("PLANT", "bolt", "ACME  ltd", 9, "no", "CN"), ("PLANT", "nut", "zed", "", "yes", "")]
    assert run_json("load", write_table(tmp_path / "b.csv", rows, header))["changes"]["added"] == 0
    found = server("MATCH (s:Supplier) RETURN s.id, s.recovery_cost, s.country ORDER BY s.id")
    assert found == [("Acme Ltd", 9, "CN"), ("Zed", 3, "DE")]
    assert server("MATCH (s:DisruptedSupplier) RETURN s.id, s.disrupted") == [("Zed", True)]


def test_a_second_table_adds_attributes_by_name(graph, server, run, run_json, tmp_path):
    graph.load(small())
    rows = [("S1", "JP", 4), ("s2", "DE", 2), ("nobody", "FR", 1)]
    table = write_table(tmp_path / "t.csv", rows, ("supplier", "supplier_country", "recovery_cost"))
    assert "nobody" in " ".join(run_json("load", table)["warnings"])
    found = server(
        "MATCH (s:Supplier) WHERE s.country > '' RETURN s.id, s.country, s.recovery_cost"
    )
    assert sorted(found) == [("s1", "JP", 4), ("s2", "DE", 2)]
    run("load", table, "--replace", status=2)
    assert server(EDGES) == SMALL_ROWS


def test_empty_input_never_replaces(graph, server, run, tmp_path):
    graph.load(small())
    before = server.everything()
    run("load", write_table(tmp_path / "empty.csv", []), "--replace", status=1)
    with pytest.raises(rss.RssError, match="no supply rows"):
        graph.load(SupplyNetwork.from_rows([]), replace=True)
    assert server.everything() == before


def test_long_and_look_alike_product_ids_stay_apart(graph):
    long = "😀" * 999
    rows = [("a | b", "c", "s"), ("a", "b | c", "s"), (long, long + "x", long), (long, long, "s")]
    network = SupplyNetwork.from_rows(rows)
    graph.load(network)
    assert contents(graph.pull()) == contents(network)
    assert graph.load(network)["changes"]["added"] == 0


def test_networks_are_kept_apart_chosen_and_deleted(server, run, run_json, tmp_path):
    table = write_table(tmp_path / "t.csv", SMALL_ROWS)
    assert "rss load" in run("status", status=1).stderr
    run("load", table, "--network", "east")
    run("disrupt", "s2")
    assert run_json("status")["network"] == "east"
    run("load", table, "--network", "west")
    assert "'east', 'west'" in run("status", status=1).stderr
    assert "did you mean 'west'" in run("status", "--network", "wesd", status=1).stderr
    assert run_json("status", "--network", "west")["disrupted"] == 0
    run("optimize", "-k", 1, "--network", "east")
    listed = run_json("networks")["networks"]
    assert [(n["name"], n["disrupted"], n["plans"]) for n in listed] == [
        ("east", 1, 1),
        ("west", 0, 0),
    ]
    run("networks", "delete", "east")
    assert server("MATCH (n) RETURN DISTINCT n.network") == [("west",)]
    run("load", table)
    assert run_json("status")["network"] == "default"


@pytest.mark.parametrize(
    "edit",
    [
        "MATCH (m:Manufacturer {id: 'm2'}) DETACH DELETE m",
        "MATCH (:Product {id: 'm1 | p2'})-[r:REQUIRED_BY]->() DELETE r",
        "MATCH (p {id: 'm1 | p2'}), (m {id: 'm3'}) CREATE (p)-[:REQUIRED_BY]->(m)",
        """MATCH (p:Product {id: 'm3 | p2'})-[r:REQUIRED_BY]->(), (m:Manufacturer {id: 'm1'})
        DELETE r CREATE (p)-[:REQUIRED_BY]->(m)""",
        "MATCH (m:Manufacturer {id: 'm1'}) SET m.id = 'renamed'",
        "MATCH (s:Supplier {id: 's2'}) DETACH DELETE s",
    ],
)
def test_a_reload_mends_a_graph_that_was_edited_in_cypher(graph, server, edit):
    graph.load(small())
    server(edit)
    graph.load(small())
    assert set(server(EDGES)) >= set(SMALL_ROWS)
    graph.load(small(), replace=True, force=True)
    assert server(EDGES) == SMALL_ROWS
    assert contents(graph.pull()) == contents(small())


def test_a_network_from_python_writes_whole_columns(graph):
    graph.load(small().replace(recovery_cost=[5] * 6))
    changed = small(["s3"]).replace(recovery_cost=[1, 2, 1, 1, 1, 1])
    graph.load(changed)
    assert contents(graph.pull()) == contents(changed)


def test_an_old_disruption_does_not_come_back(graph, server):
    without_s6 = SupplyNetwork.from_rows(SMALL_ROWS[:-1])
    for forget in (lambda: graph.disrupt(clear=True), graph.delete):
        graph.load(small(["s6"]))
        server("MATCH (s:Supplier {id: 's6'}) CREATE (:Contract)-[:WITH]->(s)")
        graph.load(without_s6, replace=True)
        forget()
        graph.load(small(()))
        assert graph.status().disrupted == 0
    assert server.value("MATCH (:Contract)-[r:WITH]->() RETURN count(r)") == 2


def test_tier_links_follow_names_and_leave_a_users_own(graph, server, run, tmp_path):
    links = "MATCH (m)-[:SELLS_AS]->(s) RETURN m.id, s.id ORDER BY m.id"
    graph.load(SupplyNetwork.from_rows(SMALL_ROWS))
    server("MATCH (m {id: 'm1'}), (s {id: 's1'}) CREATE (m)-[:SELLS_AS]->(s)")
    for name, expected in (("M2", [("m1", "s1"), ("m2", "s5")]), ("Other", [("m1", "s1")])):
        run("load", write_table(tmp_path / "t.csv", [("s5", name)], ("supplier", "supplier_name")))
        assert server(links) == expected

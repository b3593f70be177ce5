"""A graph made in plain Cypher needs no load, and stays its owner's."""

import pytest

import rss
from rss.model.reading import Reading
from tests.networks import small

PLAIN = """
CREATE (car:Manufacturer {name: 'Car'}), (van:Manufacturer {id: 7, weight: 3}),
       (idle:Manufacturer {name: 'Idle'}),
       (tyre:Product {name: 'tyre'})-[:REQUIRED_BY]->(car), (tyre)-[:REQUIRED_BY]->(van),
       (seat:Product {name: 'seat'})-[:REQUIRED_BY]->(car), (seat)-[:REQUIRED_BY]->(car),
       (seat2:Product {name: 'seat'})-[:REQUIRED_BY]->(van), (:Product {name: 'unwanted'}),
       (a:Supplier {id: 1, name: 'Rubber Co', disrupted: true, since: date('2020-01-02')}),
       (b:Supplier {name: 'Seats Inc', disrupted: 'true'}), (c:Supplier {name: 'Calm'}),
       (a)-[:SUPPLIES]->(tyre), (a)-[:SUPPLIES]->(tyre), (b)-[:SUPPLIES]->(seat),
       (c)-[:SUPPLIES]->(seat2), (:Contract {no: 1})-[:WITH]->(a)
"""


def test_status_and_optimize_with_no_load(server, run, run_json):
    server(PLAIN)
    status = run_json("status")
    keys = (
        "network",
        "manufacturers",
        "products",
        "suppliers",
        "supply_edges",
        "orphaned_products",
    )
    assert [status[key] for key in keys] == ["default", 3, 4, 3, 4, 3]
    assert (status["availability"], status["filling"]) == pytest.approx((1 / 4, 1 / 5))
    assert [(d["id"], d["degree"]) for d in status["recovery_degrees"]] == [
        ("1", 2),
        ("Seats Inc", 1),
    ]
    in_arrays = run_json("status", "--cascade")
    assert all(in_arrays[key] == status[key] for key in (*keys, "recovery_degrees", "unfilled"))

    assert run_json("optimize", "-k", 1)["after"]["objective"] == pytest.approx((3 / 4 + 4 / 5) / 2)
    assert server("MATCH (s:RecoverySupplier) RETURN s.id, s.recovery_rank") == [(1, 1)]
    assert run_json("restore", "rubber co")["restored"] == 1
    assert run_json("disrupt", "--where", "since=2020-01-02")["newly_disrupted"] == 1


def test_deleting_it_removes_only_what_rss_wrote(server, run):
    server(PLAIN)
    before = server.everything()
    run("status")
    run("optimize", "-k", 2, "--dry-run")
    assert server.everything() == before
    run("optimize", "-k", 2)
    assert "nodes stay" in run("networks", "delete", "default").stdout
    assert server.everything() == before


def test_a_load_leaves_other_peoples_nodes_alone(server, graph):
    server(PLAIN)
    nodes, edges = server.everything()
    with pytest.raises(rss.RssError, match="not made by"):
        graph.load(Reading(rss.SupplyNetwork.from_rows([("m", "p", "Calm")]), attributes_only=True))
    assert "no load made" in graph.load(small(), replace=True)["warnings"][0]
    graph.load(rss.SupplyNetwork.from_rows([("m", "p", "s")]), replace=True, force=True)
    with pytest.raises(rss.RssError, match=r"'Calm'.*another name with network"):
        graph.load(rss.SupplyNetwork.from_rows([("m", "p", "calm")]))
    graph.delete()
    assert server.everything() == (nodes, edges)


def test_a_named_network_made_by_hand_is_not_loaded_over(server):
    server("CREATE (:Manufacturer {network: 'mine', id: 'm'})")
    with rss.connect(network="mine") as graph, pytest.raises(rss.RssError, match="not made by"):
        graph.load(small(), replace=True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("MATCH (s {name: 'Calm'}) SET s.disrupted = 'maybe'", "flag of supplier 'Calm'"),
        ("MATCH (s {id: 1}) SET s.recovery_cost = -1", "cost of supplier '1'"),
        ("MATCH (p {name: 'seat'}) SET p.weight = '2 kg'", "weight of product 'seat'"),
        ("MATCH (m {name: 'Car'}) SET m.weight = 0.0 / 0", "weight of manufacturer 'Car'"),
        ("CREATE (:Supplier {name: 'Seats Inc', disrupted: true})", "2 supplier nodes"),
        ("MATCH (s {name: 'Seats Inc'}) REMOVE s.name", "has no id"),
        ("MATCH (m {name: 'Car'}) REMOVE m.name", "has no id or name"),
        ("MATCH (s {name: 'Calm'}) SET s.network = 'other'", "not in network 'default'"),
        ("MATCH (s {id: 1}) SET s.network = 'other'", "not in network 'default'"),
    ],
)
def test_values_that_would_be_misread_are_refused(server, run, change, message):
    server(PLAIN)
    server(change)
    assert message in run("status", status=1).stderr
    assert message in run("optimize", "-k", 1, status=1).stderr

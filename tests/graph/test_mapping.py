"""A Northwind-shaped graph, used in place."""

import py2neo
import pytest

import rss
from tests.networks import small

NORTHWIND = """
UNWIND [[1, 'Exotic', 'UK', ['Chai', 'Chang']],
        [2, 'Tokyo', 'JP', ['Ikura']], [3, 'Mayumi', 'JP', ['Tofu']]] AS row
CREATE (s:Supplier {supplierID: row[0], companyName: row[1], country: row[2]})
FOREACH (name IN row[3] | CREATE (s)-[:SUPPLIES]->(:Product {productID: name}))
WITH count(*) AS done
UNWIND [['A', ['Chai', 'Ikura']], ['A', ['Ikura']],
        ['B', ['Ikura', 'Tofu']], ['C', ['Chang']]] AS row
MERGE (c:Customer {customerID: row[0]})
CREATE (c)-[:PURCHASED]->(o:Order)
WITH o, row MATCH (p:Product) WHERE p.productID IN row[1]
CREATE (o)-[:ORDERS]->(p)
"""
SUPPLIER = """
[supplier]
label = "Supplier"
key = "supplierID"
name = "companyName"
disrupted = "stopped"
"""
BY_LABELS = f"""{SUPPLIER}
[product]
label = "Product"
key = "productID"
[manufacturer]
label = "Customer"
key = "customerID"
[relationships]
supplies = "SUPPLIES"
required_by = ["<ORDERS", "<PURCHASED"]
"""
BY_CYPHER = f'''cypher = """
MATCH (c:Customer)-[:PURCHASED]->()-[:ORDERS]->(p:Product)
OPTIONAL MATCH (s:Supplier)-[:SUPPLIES]->(p)
RETURN c.customerID AS manufacturer, p.productID AS product, s.supplierID AS supplier
"""{SUPPLIER}'''


@pytest.fixture
def mapped(tmp_path):
    def write(text):
        (tmp_path / "northwind.toml").write_text(text, "utf-8")
        return "--mapping", tmp_path / "northwind.toml"

    return write


@pytest.mark.parametrize("text", [BY_LABELS, BY_CYPHER])
def test_the_whole_job_in_place(server, graph, run, run_json, mapped, text):
    server(NORTHWIND)
    graph.load(small())
    mapping = mapped(text)
    assert run_json("disrupt", "--where", "country=jp", *mapping)["disrupted"] == 2
    status = run_json("status", *mapping)
    keys = ("manufacturers", "products", "suppliers", "supply_edges", "orphaned_products")
    assert [status[key] for key in keys] == [3, 5, 3, 5, 3]
    plan = run_json("optimize", "-k", 1, *mapping)
    assert plan["after"]["objective"] == pytest.approx((4 / 5 + 2 / 3) / 2)
    graph.optimize(1)  # the loaded network's plan leaves the mapped one's marks alone
    found = server(
        """MATCH (:RecoveryPlan {network: 'northwind'})-[:RECOVERS]->(s:RecoverySupplier)
        RETURN s.companyName, s.recovery_rank, s.stopped"""
    )
    assert found == [("Tokyo", 1, True)]
    assert not run_json("plans", "latest", *mapping)["stale"]
    assert run_json("status")["suppliers"] == 6

    server("MATCH (s:Supplier {supplierID: 2}) SET s.Latitude = 35.7, s.Longitude = 139.7")
    near = "--near", "35.6,139.6", "--km", 50, *mapping
    found = run_json("suppliers", *near)
    assert [(s["name"], s["products"]) for s in found["suppliers"]] == [("Tokyo", 2)]
    restored = run_json("restore", *near)
    assert (restored["unplaced"], restored["after"]["orphaned_products"]) == (2, 1)


TIMES = """MATCH (c:Customer), (p:Product), (s:Supplier) SET c.daily = 10, p.cover = 2, s.repair = 1
WITH count(*) AS done
MATCH (s:Supplier {supplierID: 1}), (p:Product {productID: 'Ikura'})
CREATE (s)-[:SIGNED]->(:Contract {can: 0.5})-[:COVERS]->(p)
WITH count(*) AS done
MATCH (s:Supplier)-[:SUPPLIES]->(p) CREATE (s)-[:SIGNED]->(:Contract)-[:COVERS]->(p)"""
TIMED_BY_LABELS = (
    BY_LABELS.replace('"productID"', '"productID"\nstock_days = "cover"')
    .replace('"customerID"', '"customerID"\nvalue_per_day = "daily"')
    .replace('"SUPPLIES"', '["SIGNED", "COVERS"]\ncapacity_share = "can"')
)
TIMED_BY_CYPHER = BY_CYPHER.replace("-[:SUPPLIES]->", "-[:SIGNED]->(k)-[:COVERS]->").replace(
    "AS supplier",
    "AS supplier, k.can AS capacity_share, p.cover AS stock_days, c.daily AS value_per_day",
)


@pytest.mark.parametrize("text", [TIMED_BY_LABELS, TIMED_BY_CYPHER])
def test_times_and_shares_in_place(server, run, mapped, text):
    server(NORTHWIND)
    server(TIMES)
    times = '"stopped"\nrecovery_days = "ttr"\nhelp_days = "repair"'
    mapping = mapped(text.replace('"stopped"', times))
    run("disrupt", "Tokyo", "--recovery-days", "2 weeks", *mapping)
    assert server("MATCH (s:Supplier) WHERE s.ttr > 0 RETURN s.supplierID, s.ttr") == [(2, 14)]
    with rss.connect(mapping=mapping[1]) as graph:
        assert graph.pull().attributes.keys() == {"supplierID", "companyName", "country"}
        # Half of the Ikura is lacking for 14 days, and the stock covers two.
        losses = [(s.id, s.stops_on, s.lost_value) for s in graph.status(horizon=30).outlook]
        assert losses == [("A", 4, 50), ("B", 4, 50)]
        server("MATCH (p:Product {productID: 'Tofu'}) SET p.cover = 'plenty'")
        assert graph.status().disrupted == 1
        with pytest.raises(rss.RssError, match=r"(cover|stock_days) of product 'Tofu' of 'B'"):
            graph.status(horizon=30)


def test_awkward_labels_and_keys_stay_text(server, run_json, mapped):
    server(
        """CREATE (:`a``) DETACH DELETE s //` {`k$ {0}`: 's', disrupted: true})-[:`R <<x>>`]->
        (:Part {no: 1})-[:FOR]->(:Plant {no: 2})"""
    )
    mapping = mapped(
        """supplier = {label = "a`) DETACH DELETE s //", key = "k$ {0}"}
        product = {label = "Part", key = "no"}
        manufacturer = {label = "Plant", key = "no"}
        relationships = {supplies = "R <<x>>", required_by = "FOR"}"""
    )
    assert [pick["id"] for pick in run_json("optimize", "-k", 1, *mapping)["suppliers"]] == ["s"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BY_LABELS.replace('key = "productID"', 'kee = "x"'), "line 10: unknown key 'kee'"),
        (
            BY_LABELS.replace('"SUPPLIES"', "3"),
            "line 15: relationships.supplies must be a relationship type",
        ),
        (BY_LABELS.replace("<ORDERS", "ORDERS"), "finds no product"),
        (BY_LABELS.replace('"SUPPLIES"', '"<SUPPLIES"'), "finds no supply relationship"),
        (BY_LABELS.replace('"Supplier"', '"Vendor"'), "finds no supplier"),
        (BY_LABELS.replace('"companyName"', '"companyname"'), "did you mean 'companyName'"),
        (BY_LABELS.replace('"stopped"', '"Country"'), "property 'Country'"),
        (BY_LABELS.replace('disrupted = "stopped"', 'help_days = "contry"'), "mean 'country'"),
        (BY_LABELS + 'capacity_share = "part"', "No supply relationship has the property"),
        (BY_LABELS.replace('"SUPPLIES"', '["<"]'), "supplies must be"),
        (BY_LABELS.replace('"productID"', '" "'), "line 10: product.key must be a text"),
        (BY_LABELS.partition("[relationships]")[0], "[relationships] is missing"),
        (BY_CYPHER + '[relationships]\nsupplies = "S"', "[relationships] is not used"),
        ("[supplier\n", "line 1"),
        ("", "supplier is missing"),
        (BY_CYPHER.replace("AS product", "AS part"), "no column 'product'"),
        (BY_CYPHER.replace("c.customerID AS", "c AS"), "not the node"),
        (BY_CYPHER.replace("RETURN", "SET c.changed = true RETURN"), "must only read"),
    ],
)
def test_a_wrong_mapping_is_explained(server, run, mapped, text, message):
    server(NORTHWIND)
    before = server.everything()
    assert message in run("optimize", "-k", 1, *mapped(text), status=1).stderr
    assert server.everything() == before


def test_py2neo_graph_in_and_subgraph_out(server, monkeypatch):
    monkeypatch.delenv("NEO4J_URI")
    credentials = server.credentials
    notebook = py2neo.Graph(credentials.uri, auth=(credentials.user, credentials.password))
    with rss.connect(notebook) as graph:
        graph.load(small())
        subgraph = graph.subgraph(graph.optimize(1))
    notebook.service.connector.close()
    assert isinstance(subgraph, py2neo.Subgraph)
    assert {
        (r.start_node["name"], type(r).__name__, r.end_node["name"]) for r in subgraph.relationships
    } == {
        ("Plan 1", "RECOVERS", "s2"),
        ("s2", "SUPPLIES", "p1"),
        ("s2", "SUPPLIES", "p2"),
        ("p1", "REQUIRED_BY", "m1"),
        ("p2", "REQUIRED_BY", "m1"),
    }


def test_a_load_cannot_take_the_name_of_a_mapped_graph(server, run, mapped):
    server(NORTHWIND)
    run("optimize", "-k", 1, *mapped(BY_LABELS))
    with rss.connect(network="northwind") as graph, pytest.raises(rss.RssError, match="share"):
        graph.load(small())

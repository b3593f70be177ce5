"""`rss mapping` drafts files that give the right network, on graphs of many shapes."""

import json
import tomllib

import pytest

import rss

# Each graph, with its supply edges as (manufacturer, product, supplier).
CART = {
    ("wheel", "spoke", "F1"),
    ("wheel", "tyre", "F2"),
    ("cart", "wheel", "wheel"),
}
GRAPHS = {
    "a bill with unusual words, and a source that is not approved": (
        """CREATE (a:Firm {code: 'F1', title: 'Ash', ttr: 30}),
        (b:Firm {code: 'F2', title: 'Birch'}),
        (a)-[:SITS_IN]->(:Town {city: 'Seattle', country: 'US'}),
        (spoke:Thing {no: 'spoke', cover: 5}), (tyre:Thing {no: 'tyre', cover: 5}),
        (wheel:Thing {no: 'wheel'}), (cart:Thing {no: 'cart', daily: 1000}),
        (a)-[:SELLS {approved: true}]->(spoke), (b)-[:SELLS]->(tyre),
        (b)-[:SELLS {approved: false}]->(spoke), (spoke)-[:SUBSTITUTES]->(tyre),
        (spoke)-[:GOES_INTO]->(wheel), (tyre)-[:GOES_INTO]->(wheel),
        (wheel)-[:GOES_INTO]->(cart)""",
        CART,
    ),
    "a bill that points down, with a label for each level beside a shared one": (
        """CREATE (a:Vendor {vendorId: 'F1'}), (b:Vendor {vendorId: 'F2'}),
        (spoke:Item:Part {sku: 'spoke'}), (tyre:Item:Part {sku: 'tyre'}),
        (wheel:Item:Assembly {sku: 'wheel'}), (cart:Item:Product {sku: 'cart'}),
        (spoke)-[:SUPPLIED_BY]->(a), (tyre)-[:SUPPLIED_BY]->(b),
        (wheel)-[:X]->(spoke), (wheel)-[:X]->(tyre), (cart)-[:X]->(wheel)""",
        CART,
    ),
    "a bill with a label and a key for each level": (
        """CREATE (a:Supplier {id: 'F1'}), (b:Supplier {id: 'F2'}),
        (spoke:RawMaterial {materialId: 'spoke'}), (tyre:RawMaterial {materialId: 'tyre'}),
        (wheel:Component {componentId: 'wheel'}), (cart:Product {productId: 'cart'}),
        (a)-[:SUPPLIES]->(spoke), (b)-[:SUPPLIES]->(tyre),
        (wheel)-[:MADE_OF]->(spoke), (wheel)-[:MADE_OF]->(tyre), (cart)-[:CONTAINS]->(wheel)""",
        CART,
    ),
    "a bill whose lines are nodes": (
        """CREATE (a:Supplier {id: 'F1'}), (b:Supplier {id: 'F2'}), (spoke:Part {id: 'spoke'}),
        (tyre:Part {id: 'tyre'}), (wheel:Part {id: 'wheel'}), (cart:Part {id: 'cart'}),
        (a)-[:SUPPLIES]->(spoke), (b)-[:SUPPLIES]->(tyre),
        (wheel)-[:HAS_LINE]->(:BomLine {qty: 30})-[:CONSUMES]->(spoke),
        (wheel)-[:HAS_LINE]->(:BomLine {qty: 1})-[:CONSUMES]->(tyre),
        (cart)-[:HAS_LINE]->(:BomLine {qty: 4})-[:CONSUMES]->(wheel)""",
        CART,
    ),
    "sites and contracts, of which one has expired": (
        """CREATE (jp:Country {name: 'Japan'}), (nut:Part {partNo: 'nut'}),
        (pin:Part {partNo: 'pin'}),
        (:Supplier {duns: 1, name: 'Ash'})-[:OPERATES]->(a:Site {id: 'a'})-[:IN]->(jp),
        (:Supplier {duns: 2, name: 'Birch'})-[:OPERATES]->(b:Site {id: 'b'}),
        (a)-[:HOLDS]->(:Contract {status: 'Active'})-[:COVERS]->(nut),
        (b)-[:HOLDS]->(:Contract {status: 'Expired'})-[:COVERS]->(nut),
        (b)-[:HOLDS]->(:Contract)-[:COVERS]->(pin),
        (p:Plant {code: 'P1'})-[:NEEDS {stockDays: 4}]->(nut), (p)-[:NEEDS]->(pin),
        (p)-[:IN]->(jp)""",
        {("P1", "nut", "1"), ("P1", "pin", "2")},
    ),
    "a blocked supplier, and a contract that has ended": (
        """CREATE (nut:Part {id: 'nut'}), (:Plant {id: 'P1'})-[:NEEDS]->(nut),
        (:Supplier {id: 'A', status: 'Active'})-[:SUPPLIES {validTo: date('2999-01-01')}]->(nut),
        (:Supplier {id: 'B', status: 'Active'})-[:SUPPLIES {validTo: date('2001-01-01')}]->(nut),
        (:Supplier {id: 'C', status: 'Blocked'})-[:SUPPLIES]->(nut)""",
        {("P1", "nut", "A")},
    ),
    "purchase orders": (
        """CREATE (:Supplier {id: 'A'})<-[:PLACED_WITH]-(o:PurchaseOrder {id: 1}),
        (o)-[:CONTAINS]->(:Part {id: 'nut'}), (o)-[:DELIVERED_TO]->(:Plant {id: 'P1'})""",
        {("P1", "nut", "A")},
    ),
    "labels that each count from 1": (
        """CREATE (:Supplier {id: 'F1'})-[:SUPPLIES]->(:Part {id: 1, name: 'nut'})
        -[:USED_IN]->(:Product {id: 1, name: 'cart'})""",
        {("cart", "nut", "F1")},
    ),
    "Northwind": (
        """CREATE (c:Category {categoryID: 1}), (a:Customer {customerID: 'A', companyName: 'Alf'}),
        (:Supplier {supplierID: 1, companyName: 'Tokyo'})-[:SUPPLIES]->
        (p:Product {productID: 7, productName: 'Ikura', supplierID: 1, unitPrice: 31}),
        (p)-[:PART_OF]->(c),
        (a)-[:PURCHASED]->(o:Order {orderID: 1})-[:ORDERS {quantity: 3}]->(p),
        (a)-[:PURCHASED]->(:Order {orderID: 2})-[:ORDERS {quantity: 5}]->(p),
        (:Employee {employeeID: 1})-[:SOLD]->(o)""",
        {("A", "7", "1")},
    ),
    "firms alone": (
        """CREATE (a:Company {name: 'Mill'}), (b:Company {name: 'Wheels'}),
        (c:Company {name: 'Carts'}),
        (a)-[:SUPPLIES {product: 'steel'}]->(b), (b)-[:SUPPLIES {product: 'wheel'}]->(c)""",
        {("Wheels", "steel", "Mill"), ("Carts", "wheel", "Wheels")},
    ),
    "no buyer, and names that need quoting": (
        r"""CREATE (:`Our "Vendor` {`vendor no`: 'F1'})-[:`SELLS '''\n"`]->
        (:`A``b Part` {id: 'nut'})""",
        {("Our company", "nut", "F1")},
    ),
}


@pytest.fixture
def drafted(server, run, tmp_path):
    def draft(cypher):
        server(cypher)
        before = server.everything()
        result = json.loads(run("mapping", "-o", tmp_path / "own.toml", "--json").stdout)
        assert server.everything() == before
        with rss.connect(mapping=result["file"]) as graph:
            return graph.pull(), result

    return draft


def edges(network):
    suppliers, products = network.supplies.nonzero()
    return {
        (network.manufacturers[network.required_by[p]], network.products[p], network.suppliers[s])
        for s, p in zip(suppliers, products, strict=True)
    }


@pytest.mark.parametrize("shape", GRAPHS)
def test_the_draft_gives_the_network(drafted, shape):
    cypher, expected = GRAPHS[shape]
    network, result = drafted(cypher)
    assert edges(network) == expected
    assert result["counts"] == network.counts()
    lines = result["text"].split("\n")
    assert 1 <= len(result["guesses"]) <= 9
    for guess in result["guesses"]:
        assert lines[guess["line"] - 1] == f"# guess: {guess['guess']}"


def test_times_and_places_are_found_and_other_numbers_are_named(drafted):
    network, result = drafted(next(iter(GRAPHS.values()))[0])
    assert network.recovery_days[network.suppliers.index("F1")] == 30
    assert sorted(network.stock_days) == [0, 5, 5]
    near = rss.suppliers(network, near="47.6,-122.3", km=60)
    assert [supplier.name for supplier in near.suppliers] == ["Ash"]
    assert "Thing.daily" in result["guesses"][-1]["guess"]


def test_durations_and_numbers_as_text_are_read(drafted):
    network, _ = drafted(
        """CREATE (:Supplier {id: 'A', recoveryTime: duration('P3W')})-[:SUPPLIES]->
        (:Part {id: 'nut', stockDays: '4'})<-[:NEEDS]-(:Plant {id: 'P1'})"""
    )
    assert (network.recovery_days[0], network.stock_days[0]) == (21, 4)


BILL_IN_UNITS = """
CREATE (:Supplier {id: 'F1', recoveryDays: 30, disrupted: true})-[:SUPPLIES]->
        (spoke:Part {id: 'spoke'}),
       (spoke)-[:USED_IN {qty: 4}]->(cart:Part {id: 'cart', margin: 10})
"""


@pytest.mark.parametrize(
    "stock_and_sales",
    [
        "SET spoke.onHand = 80, cart.weeklyDemand = 14",
        """CREATE (spoke)-[:STORED_AT {quantity: 50}]->(:Warehouse {id: 1}),
        (spoke)-[:STORED_AT {quantity: 30}]->(:Warehouse {id: 2}),
        (:SalesOrder {dueDate: date('2027-03-01')})-[:FOR {qty: 5}]->(cart),
        (:SalesOrder {dueDate: date('2027-03-02'), status: 'Cancelled'})-[:FOR {qty: 9}]->(cart),
        (:SalesOrder {dueDate: date('2027-03-04')})-[:FOR {qty: 3}]->(cart)""",
    ],
)
def test_stock_and_sales_are_found(drafted, stock_and_sales):
    network, _ = drafted(BILL_IN_UNITS + stock_and_sales)
    # 2 carts a day take 8 spokes, so 80 last 10 of the 30 days.
    assert rss.status(network, horizon=60).lost_value == pytest.approx(20 * 2 * 10)


def test_a_supplier_with_two_sites_gets_neither_place(drafted):
    network, result = drafted(
        """CREATE (a:Supplier {id: 'A'})-[:SUPPLIES]->(p:Part {id: 'nut'}),
        (b:Supplier {id: 'B'})-[:SUPPLIES]->(p), (a)-[:HAS]->(:Site {country: 'JP'}),
        (a)-[:HAS]->(:Site {country: 'DE'}), (b)-[:HAS]->(:Site {country: 'FR'})"""
    )
    assert network.attributes["country"] == (None, "FR")
    assert "more than one :Site" in result["text"]


def test_what_rss_has_stored_is_no_part_of_the_draft(server, graph, run, tmp_path):
    graph.load(rss.generate(0.1))
    graph.optimize(1)
    assert "need no mapping" in run("mapping", status=1).stderr
    server(GRAPHS["Northwind"][0])
    first = run("mapping").stdout
    assert tomllib.loads(first)["supplier"]["key"] == "supplierID"
    (tmp_path / "own.toml").write_text(first, "utf-8")
    for event in [(), ("--event", "flood")]:
        run("disrupt", "Tokyo", "--mapping", tmp_path / "own.toml", *event)
        run("optimize", "-k", 1, "--mapping", tmp_path / "own.toml", *event)
    assert run("mapping").stdout == first


def test_a_file_is_kept_and_a_draft_that_does_not_work_says_so(server, run, tmp_path):
    server("UNWIND [1, 1] AS id CREATE (:Supplier {id: id})-[:SUPPLIES]->(:Part {id: 'nut'})")
    file = tmp_path / "own.toml"
    file.write_text("mine", "utf-8")
    assert "--force" in run("mapping", "-o", file, status=2).stderr
    assert file.read_text("utf-8") == "mine"
    assert "does not work yet" in run("mapping", "-o", file, "--force").stderr
    assert "[supplier]" in file.read_text("utf-8")


@pytest.mark.parametrize(
    ("cypher", "code"),
    [
        ("CREATE (:Movie {title: 'Up'})", "graph_shows_no_suppliers"),
        ("CREATE (:Supplier {id: 1})-[:IN]->(:Country {id: 1})", "graph_shows_no_supply"),
        ("CREATE (:Supplier {size: 1.5})-[:SUPPLIES]->(:Part {id: 1})", "label_has_no_key"),
    ],
)
def test_a_graph_that_shows_no_supply_chain_is_refused(server, run, cypher, code):
    server(cypher)
    assert json.loads(run("mapping", "--json", status=1).stdout)["error"]["code"] == code

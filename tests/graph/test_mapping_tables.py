"""A mapping's own queries: what they may return, and what is said when they are wrong."""

import json
from pathlib import Path

import pytest

import rss
from rss.graph.pull import table_rows
from tests.graph.own_graphs import BILL, company_data

TOY = Path(__file__).with_name("toy")
TOY_FLAGS = ("--mapping", TOY / "toy.toml")
HEAD = BILL.mapping.partition("places =")[0]  # all up to the bill and the vendors
FIRMS = "MATCH (f:Firm) RETURN f.code AS supplier"
THINGS = "MATCH (p:Thing) RETURN p.no AS part"


@pytest.fixture
def toy(server):
    server((TOY / "toy.cypher").read_text("utf-8"))


def test_a_bill_by_labels_loses_nothing_until_somebody_stops(toy, run, run_json):
    question = ("status", "--cascade", "--horizon", 60, *TOY_FLAGS)
    assert run_json(*question)["lost_value"] == 0
    run("disrupt", "--near", "47.6,-122.3", "--km", 60, *TOY_FLAGS)
    # F1 is out for 30 days, and the spokes last for 5.
    assert run_json(*question)["lost_value"] == 25 * 1000
    assert "--event" in run("disrupt", "wheel", *TOY_FLAGS, status=1).stderr


def test_an_event_can_stop_an_own_assembly(toy, run, run_json):
    flags = (*TOY_FLAGS, "--event", "fire")
    run("disrupt", "wheel", "--recovery-days", 4, *flags)
    plan = run_json("optimize", "--horizon", 60, "--teams", 1, "--help-days", 1, *flags)
    assert (plan["before"]["lost_value"], plan["after"]["lost_value"]) == (4000, 1000)
    run("restore", "wheel", *flags)
    assert run_json("status", *flags)["disrupted"] == 0


@pytest.mark.parametrize(
    ("query", "code", "named"),
    [
        ("MATCH (f:Firm) SET f.x = 1 RETURN f.code AS supplier", "query_tries_to_write", "line 17"),
        ("CALL db.createLabel('X') RETURN 'F1' AS supplier", "query_tries_to_write", "line 17"),
        ("MATCH (f:Firm RETURN f", "query_fails", "line 17"),
        (f"{THINGS}, p.stock AS on_hnad", "table_cannot_be_read", "'on_hand'"),
        (f"{THINGS}, p.stock AS on_hand, 1 AS colour", "table_cannot_be_read", "'colour'"),
        (f"{FIRMS}, f.ttr AS recovry_days", "table_cannot_be_read", "'recovery_days'"),
        ("RETURN 'F9' AS supplier, 3 AS help_days", "table_cannot_be_read", "no :Firm node"),
        ("RETURN 'spokes' AS part, 3 AS on_hand", "table_cannot_be_read", "'spoke'"),
        (f"{FIRMS}, -f.ttr AS recovery_cost", "table_cannot_be_read", "row 1"),
        (f"{FIRMS}, f AS country", "query_cell_is_no_value", "is a node"),
        (f"{FIRMS}, point({{x: 1, y: 2}}) AS place", "place_is_not_on_the_earth", "row 1"),
    ],
)
def test_a_wrong_query_is_named_and_changes_nothing(server, run, tmp_path, query, code, named):
    mapping = BILL.create(server, tmp_path)
    mapping.write_text(f'{HEAD}extra = "{query}"\n', "utf-8")
    before = server.everything()
    result = run("optimize", "-k", 1, "--mapping", mapping, "--json", status=1)
    error = json.loads(result.stdout)["error"]
    assert (error["code"], error["retry"]) == (code, False)
    assert "carts.toml" in error["message"]
    assert "table extra" in error["message"]
    assert named in error["message"]
    assert server.everything() == before


def test_a_misspelt_property_is_a_warning(server, run_json, tmp_path):
    mapping = BILL.create(server, tmp_path)
    mapping.write_text(BILL.mapping.replace("r.qty", "r.quty"), "utf-8")
    warnings = run_json("status", "--mapping", mapping)["warnings"]
    assert any("'quantity' is null in every row" in warning for warning in warnings)


def test_all_queries_see_one_state_of_the_graph(server, tmp_path, monkeypatch):
    """A job renames a part after the bill has been fetched, and before the vendors are."""
    mapping = BILL.create(server, tmp_path)
    fetch_table = table_rows._fetch_table
    renames = ["tire"]

    def fetch_during_the_job(store, query):
        if query.name == "vendors" and renames:
            server("MATCH (p:Thing {stock: 300}) SET p.no = $no", no=renames.pop())
        return fetch_table(store, query)

    monkeypatch.setattr(table_rows, "_fetch_table", fetch_during_the_job)
    monkeypatch.setattr(table_rows, "_PAUSES", (0, 0, 0))
    with rss.connect(mapping=mapping) as graph:
        assert "tire" in graph.pull().products
        assert graph.status().orphaned_products == 0
        renames += [f"tyre {number}" for number in range(50)]
        with pytest.raises(rss.RssError) as raised:
            graph.status()
    assert raised.value.args[0].code == "network_keeps_changing"


SEVERAL_LABELS = """
CREATE (:Vendor {vendorId: 'V1', name: 'Alder'})-[:SUPPLIES]->(bolt:Part {partNo: 'P1', title: 'Bolt'}),
       (bolt)-[:USED_IN {quantity: 4}]->(frame:Assembly {assemblyId: 'A1', partNo: 'other'}),
       (frame)-[:USED_IN {quantity: 1}]->(:Product {sku: 'B1', name: 'Bike', value_per_day: 100})
"""  # noqa: E501


def test_items_may_have_several_labels_each_with_its_own_key(server, run, run_json, tmp_path):
    server(SEVERAL_LABELS)
    before = company_data(server)
    mapping = tmp_path / "bikes.toml"
    run("mapping", "-o", mapping)
    flags = ("--mapping", mapping, "--event", "quake")
    run("disrupt", "Alder", "--recovery-days", 9, *flags)
    plan = run_json("optimize", "--horizon", 30, "--cascade", "-k", 1, "--help-days", 2, *flags)
    assert (plan["before"]["lost_value"], plan["after"]["lost_value"]) == (900, 200)
    assert "warnings" not in plan
    (row,) = run_json("query", "depends", *flags)["rows"]
    assert (row["finished_good"], row["depends_on"]) == ("Bike", ["Alder"])
    assert company_data(server) == before

    server("CREATE (:Part {partNo: 'B1'})")
    assert "several nodes have the key 'B1'" in run("status", *flags, status=1).stderr

    mapping.write_text('[supplier]\nlabel = ["A", "B"]\nkey = ["a"]\n[tables]\nt = "RETURN 1"')
    assert "line 3" in run("status", "--mapping", mapping, status=1).stderr


def test_a_stop_that_a_table_gives_can_be_restored(server, run_json, tmp_path):
    server("CREATE (:Firm {code: 'F1', state: 'down'})-[:SELLS]->(:Thing {no: 'nut'})")
    mapping = tmp_path / "own.toml"
    mapping.write_text(
        '[supplier]\nlabel = "Firm"\nkey = "code"\n[tables]\nsupply = """\n'
        "MATCH (f:Firm)-->(p:Thing) RETURN 'us' AS manufacturer, p.no AS product,\n"
        'f.code AS supplier, f.state = \'down\' AS disrupted"""'
    )
    assert run_json("restore", "F1", "--mapping", mapping)["restored"] == 1
    assert run_json("status", "--mapping", mapping)["disrupted"] == 0

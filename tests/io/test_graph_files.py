"""Graphs that were saved as files give the network that the plain tables give."""

import json
import random
from pathlib import Path

import networkx as nx
import pytest

from rss import read
from rss.io import limits
from rss.io.exporting import supply_table
from tests.io.helpers import assert_said, by_supplier, edges, refusal
from tests.io.saved_graphs import WRITERS, admin_files, apoc_bulk, apoc_csv, apoc_graphml

EXAMPLES = Path(__file__).parents[2] / "examples"
NODES = {
    "S1": ("Supplier", {"name": "Kettle, Inc.", "country": "GB", "disrupted": True, "ttr": 9}),
    "S2": ("Supplier", {"name": "Löwen Seals", "country": "DE", "disrupted": False}),
    "P1": ("Part", {"name": "Gear", "stock_days": 4}),
    "P2": ("Part", {"name": "Seal"}),
    "W1": ("Plant", {"name": "Ashgrove", "value_per_day": 700}),
    "W2": ("Plant", {"name": "Birchfield"}),
}
SUPPLIES = [
    ("S1", "SUPPLIES", "P1", {"capacity_share": 0.5}),
    ("S2", "SUPPLIES", "P1", {}),
    ("S2", "SUPPLIES", "P2", {}),
]
LINKS = [*SUPPLIES, ("P1", "USED_AT", "W1", {}), ("P2", "USED_AT", "W2", {})]
EDGES = {("W1", "Gear", "S1"), ("W1", "Gear", "S2"), ("W2", "Seal", "S2")}


def retyped(links, old, new, turn=False):
    changed = []
    for start, kind, end, own in links:
        if kind != old:
            changed.append((start, kind, end, own))
        else:
            changed.append((end, new, start, own) if turn else (start, new, end, own))
    return changed


def relabelled(nodes, **labels):
    return {key: (labels.get(label, label), own) for key, (label, own) in nodes.items()}


@pytest.mark.parametrize("write", WRITERS)
def test_each_form_gives_the_names_and_the_values(tmp_path, write):
    reading = read(*write(tmp_path, NODES, LINKS))
    network = reading.network
    assert (edges(reading), reading.warnings) == (EDGES, ())
    assert network.supplier_names == ("Kettle, Inc.", "Löwen Seals")
    assert network.manufacturer_names == ("Ashgrove", "Birchfield")
    assert by_supplier(reading, "country") == {"S1": "GB", "S2": "DE"}
    assert by_supplier(reading, "disrupted") == {"S1": True, "S2": False}
    assert network.recovery_days[0] == 9
    assert network.stock_days.tolist() == [4, 0]
    assert network.value_per_day.tolist() == [700, 0]
    assert sorted(network.capacity_share) == [0.5, 1, 1]
    assert not {"id", "code", "note", "label", "kind", "category"} & network.attributes.keys()


SUPPLY_TYPES = [
    ("SUPPLIES", False),
    ("SOURCED_FROM", True),
    ("HAS_SUPPLIER", True),
    ("MAKES", False),
]
NEED_TYPES = [("USED_AT", False), ("REQUIRES", True), ("NEEDED_BY", False), ("BUYS", True)]
BILL_TYPES = [("PART_OF", False), ("CONTAINS", True), ("USED_IN", False), ("HAS_COMPONENT", True)]


@pytest.mark.parametrize("seed", range(27))
def test_a_seeded_company_comes_back_as_its_plain_tables_do(tmp_path, file, seed):
    rng = random.Random(seed)
    parts = rng.sample(["Gear", "Seal", "Lens", "Axle", "Rotor", "Valve"], 5)
    bought, assemblies = (parts[:3], parts[3:]) if seed % 2 else (parts, [])
    vendors = ["Kettle", "Lowen", "Marrow", "Norrin"]
    sold = {(vendor, part) for part in bought for vendor in rng.sample(vendors, rng.randint(1, 2))}
    bill = {(part, rng.choice(assemblies)) for part in bought if assemblies}
    tops = {parent for _, parent in bill} or bought
    needs = {(part, rng.choice(["Ashgrove", "Birchfield"])) for part in sorted(tops)}
    labels = [rng.choice(own) for own in (["Vendor", "Company"], ["Item", "RawMaterial"])]
    nodes = {vendor: (labels[0], {"name": vendor}) for vendor, _ in sorted(sold)}
    nodes |= {part: (labels[1], {"name": part}) for part in parts}
    nodes |= {plant: ("Factory", {"name": plant}) for _, plant in sorted(needs)}
    links = []
    for pairs, types in ((sold, SUPPLY_TYPES), (needs, NEED_TYPES), (bill, BILL_TYPES)):
        links += retyped([(a, "", b, {}) for a, b in sorted(pairs)], "", *rng.choice(types))

    tables = [
        file("parent,part\n" + "".join(f"{b},{a}\n" for a, b in bill | needs), "plain/bom.csv"),
        file("vendor,part\n" + "".join(f"{a},{b}\n" for a, b in sold), "plain/vendors.csv"),
    ]
    expected = edges(read(*tables))
    (folder := tmp_path / "graph").mkdir()
    assert edges(read(*WRITERS[seed % len(WRITERS)](folder, nodes, links))) == expected
    edge_list = "".join(f"{start},{end},{kind}\n" for start, kind, end, _ in links)
    assert edges(read(file("source,target,type\n" + edge_list))) == expected


def test_a_bill_with_quantities_stock_and_sales(tmp_path):
    nodes = {
        "S1": ("Supplier", {"name": "Kettle"}),
        "P1": ("Part", {"name": "Gear", "on_hand": 60}),
        "P2": ("Product", {"name": "Bike", "demand_per_day": 5, "unit_value": 80}),
        "W1": ("Plant", {"name": "Ashgrove"}),
    }
    links = [("S1", "SUPPLIES", "P1", {"quantity": 900}), ("P2", "HAS_PART", "P1", {"quantity": 2})]
    reading = read(*admin_files(tmp_path, nodes, [*links, ("W1", "PRODUCES", "P2", {})]))
    items = reading.network.items
    assert edges(reading) == {("Bike", "Gear", "S1")}
    assert reading.network.quantity.tolist() == [2]
    assert items.given["on_hand"][items.ids.index("Gear")] == 60
    assert items.given["unit_value"][items.ids.index("Bike")] == 80
    assert_said(reading, "graph_parts_not_used", labels={"Plant": 1}, types={"PRODUCES": 1})


FIRMS = "id:ID,name,:LABEL\nA,Ash,Company\nB,Birch,Company\nC,Cedar,Company\n"


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (":TYPE\nA,B,SUPPLIES\nC,B,BUYS_FROM", {("B", "A", "A"), ("C", "B", "B")}),
        (":TYPE,part\nA,C,SELLS_TO,Gear\nC,B,CUSTOMER_OF,Gear", {("C", "Gear", s) for s in "AB"}),
        (
            ":TYPE,products:string[]\nA,C,SUPPLIER_OF,Gear;Pin\nB,C,SUPPLIES,Pin",
            {("C", "Gear", "A"), ("C", "Pin", "A"), ("C", "Pin", "B")},
        ),
    ],
)
def test_firms_that_sell_to_firms(file, rows, expected):
    reading = read(file(FIRMS, "n.csv"), file(f":START_ID,:END_ID,{rows}\n", "r.csv"))
    assert (edges(reading), reading.warnings) == (expected, ())


def test_what_is_not_supply_is_named_and_places_become_attributes(tmp_path):
    nodes = NODES | {"C": ("Category", {"name": "Metal"}), "T": ("City", {"name": "Leeds"})}
    others = [("P1", "PART_OF", "C"), ("S1", "OWNS", "S2"), ("S1", "COULD_SUPPLY", "P2")]
    others += [("S1", "SHIPS_TO", "W1"), ("S1", "LOCATED_IN", "T"), ("P1", "REPLACES", "P2")]
    reading = read(*apoc_csv(tmp_path, nodes, LINKS + [(*link, {}) for link in others]))
    assert edges(reading) == EDGES
    assert by_supplier(reading, "city")["S1"] == "Leeds"
    types = dict.fromkeys(["PART_OF", "OWNS", "COULD_SUPPLY", "SHIPS_TO", "REPLACES"], 1)
    assert_said(reading, "graph_parts_not_used", labels={"Category": 1}, types=types)


def test_unknown_words_give_a_doubt_or_a_refusal_that_options_settle(tmp_path):
    nodes = relabelled(NODES, Supplier="Hof", Part="Zutat", Plant="Küche")
    reading = read(*apoc_csv(tmp_path, nodes, LINKS))
    assert edges(reading) == EDGES
    assert_said(reading, "labels_are_not_known", labels=["Hof", "Zutat", "Küche"])

    links = retyped(retyped(LINKS, "SUPPLIES", "BRINGT"), "USED_AT", "KOCHT", turn=True)
    paths = apoc_csv(tmp_path, nodes, links)
    assert_said(refusal(*paths), "saved_graph_shows_no_supply", naming="--supplier")
    labels = {"supplier": "Hof", "product": "zutat", "manufacturer": "Küche"}
    assert edges(read(*paths, **labels)) == EDGES
    assert_said(read(*paths, **labels), "type_does_not_say", link_type="BRINGT")

    paths = apoc_csv(tmp_path, nodes, [*links, ("S1", "MAG", "P2", {})])
    assert_said(refusal(*paths, **labels), "several_types_may_be_supply", types=["BRINGT", "MAG"])
    assert edges(read(*paths, **labels, drop={"type": "MAG"})) == EDGES


def test_options_choose_the_properties_that_name_the_nodes(tmp_path):
    paths = admin_files(tmp_path, NODES, SUPPLIES[2:] + LINKS[-1:])
    reading = read(*paths, product="code", supplier="name", manufacturer="name")
    assert edges(reading) == {("Birchfield", "P2", "Löwen Seals")}
    assert_said(reading, "nodes_are_in_no_supply", nodes=["Gear", "Ashgrove", "Kettle, Inc."])


def test_equal_names_and_equal_ids_do_not_merge_nodes(file):
    paths = [
        file(":ID(Supplier),name\n1,Kettle\n2,Kettle\n", "a.csv"),
        file("no:ID(Part),name\n1,Bolt\n2,Bolt\n", "b.csv"),
        file("no:ID(Plant),name\n1,Ashgrove\n", "c.csv"),
        file(":START_ID(Supplier),:END_ID(Part)\n1,1\n2,2\n", "supplies.csv"),
        file(":START_ID(Plant),:END_ID(Part)\n1,1\n1,2\n", "needs.csv"),
    ]
    assert edges(read(*paths)) == {("1", f"Bolt ({n})", f"Kettle ({n})") for n in (1, 2)}


def test_an_edge_list_with_the_kinds_of_its_ends(file):
    text = "from,from_type,to,to_type,from_country\n1,supplier,1,part,JP\n1,part,7,plant,\n"
    reading = read(file(text))
    assert edges(reading) == {("7", "1", "1")}
    assert by_supplier(reading, "country") == {"1": "JP"}


def test_bare_edges_give_a_doubt_unless_their_columns_are_named(file):
    path = file("Source,Target\nAsh,Birch\nCedar,Birch\n")
    assert edges(read(path)) == {("Birch", "Ash", "Ash"), ("Birch", "Cedar", "Cedar")}
    assert_said(read(path), "relationship_was_read_as", giver="Ash", taker="Birch")
    turned = read(path, supplier="Target", manufacturer="Source")
    assert edges(turned) == {("Ash", "Birch", "Birch"), ("Cedar", "Birch", "Birch")}
    assert turned.warnings == ()


def test_a_side_table_beside_a_graph_and_a_graph_beside_a_supply_table(tmp_path, file):
    apoc_graphml(tmp_path, NODES, LINKS)
    file("Vendor,help_days\nS2,3\n", "survey.csv")
    assert read(tmp_path).network.help_days[1] == 3
    file("Plant,Part,Vendor\nA,Pin,S2\n", "supply.csv")
    file("source,target\nPin,Stift\n", "words.csv")
    reading = read(tmp_path)
    assert edges(reading) == {("A", "Pin", "S2")}
    assert_said(reading, "graph_beside_tables_left_out")


@pytest.mark.parametrize("mark", ["_", ""])
def test_an_export_that_went_through_other_tools(file, mark):
    header = "_Id,_Labels,name,supplierCountry,_Start,_End,_Type\n".replace("_", mark)
    rows = "0,:Supplier,Ash,JP,,,\n1,:Plant,Birch,,,,\n,,,,0.0,1.0,supplies\n"
    reading = read(file(f"Our graph\n{header}{rows}".replace(",", ";")))
    assert edges(reading) == {("Birch", "Ash", "Ash")}
    assert by_supplier(reading, "country") == {"Ash": "JP"}


def test_a_supply_that_names_its_plant_and_a_need_with_no_supply(tmp_path):
    links = [("S1", "SUPPLIES", "P1", {"plant": "Ashgrove"})]
    links += [("P1", "USED_AT", plant, {}) for plant in ("W1", "W2")]
    reading = read(*admin_files(tmp_path, NODES, links))
    assert edges(reading) == {("W1", "Gear", "S1"), ("W2", "Gear", None)}
    with_bill = read(*admin_files(tmp_path, NODES, [*links, ("P1", "PART_OF", "P2", {})]))
    assert_said(with_bill, "supply_counts_for_all_plants", count=1)


def test_a_bad_value_is_reported_at_its_own_line(tmp_path):
    nodes = NODES | {"S2": ("Supplier", {"name": "Lowen", "recovery_cost": "lots"})}
    assert "Supplier.csv, line 3" in refusal(*admin_files(tmp_path, nodes, LINKS))


@pytest.mark.parametrize(
    ("texts", "code"),
    [
        ([FIRMS], "graph_has_no_relationships"),
        ([FIRMS, ":START_ID,:END_ID\nA,X\n"], "relationship_to_unknown_node"),
        ([FIRMS, ":START_ID,:END_ID\nA,\n"], "relationship_lacks_an_end"),
        ([FIRMS, ":START_ID,:END_ID\nA,B,C\n"], "row_has_extra_cells"),
        ([FIRMS + "A,Alder,Company\n", ":START_ID,:END_ID\nA,B\n"], "node_id_is_repeated"),
        ([":ID(Firm)\nA\nB\n", ":START_ID,:END_ID\nA,B\n"], "relationship_lacks_id_space"),
        (["source,target\nA,Gear\nGear,B\n"], "middle_layer_is_unclear"),
        (["Source,Target,Type\nA,B,Undirected\n"], "edge_has_no_direction"),
        (["source,target,type\nA,B,SUPPLIES\nA,C,USED_AT\n"], "node_is_firm_and_part"),
        (["source,target,type\nA,B,OWNS\n"], "saved_graph_shows_no_supply"),
        (["source,target,type\nA,B,BOM\n"], "bill_has_no_direction"),
        (["<graphml><graph><node id='a'></graph></graphml>"], "graphml_damaged"),
        (["<graphml><graph><hyperedge/></graph></graphml>"], "graphml_has_hyperedges"),
        (["<!DOCTYPE g [<!ENTITY a 'b'>]><graphml>&a;</graphml>"], "graphml_declares_entities"),
    ],
)
def test_what_cannot_be_told_is_refused(file, texts, code):
    assert refusal(*(file(text, f"{n}.csv") for n, text in enumerate(texts))).code == code


def test_a_graphml_file_has_a_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "DOCUMENT_BYTES", 100)
    assert refusal(*apoc_graphml(tmp_path, NODES, LINKS)).code == "input_over_limit"


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_graphml_with_kinds_and_no_types_is_read_as_the_graph_itself(tmp_path, kind):
    graph = kind([("Kettle", "Gear"), ("Lowen", "Gear"), ("Gear", "Ashgrove")])
    kinds = {"Kettle": "supplier", "Lowen": "supplier", "Gear": "part", "Ashgrove": "plant"}
    nx.set_node_attributes(graph, kinds, "type")
    nx.write_graphml(graph, tmp_path / "g.graphml")
    reading = read(tmp_path / "g.graphml")
    assert (edges(reading), reading.warnings) == (edges(read(graph)), ())


def test_defaults_points_and_numbers_of_graphml(file):
    text = """<graphml><key id="d0" for="node" attr.name="type"><default>Supplier</default></key>
        <key id="d1" for="node" attr.name="recovery_cost" attr.type="double"/><graph>
        <node id="Ash"><data key="d1">1.234</data><data key="at">{latitude:53.8, longitude:-1.5}
        </data></node><node id="Birch"><data key="d0">Plant</data></node>
        <edge source="Birch" target="Ash"/></graph></graphml>"""
    reading = read(file(text, "g.graphml"))
    assert edges(reading) == {("Birch", "Ash", "Ash")}
    assert by_supplier(reading, "recovery_cost") == {"Ash": 1.234}
    assert float(by_supplier(reading, "longitude")["Ash"]) == -1.5


def stored_graph(server):
    """Everything in Neo4j, with each value as the text that APOC writes."""

    def texts(properties):
        return {
            name: json.dumps(value) if isinstance(value, bool | list) else str(value)
            for name, value in properties.items()
        }

    nodes = server("MATCH (n) RETURN elementId(n) AS key, labels(n) AS l, properties(n) AS p")
    links = server(
        "MATCH (a)-[r]->(b) RETURN elementId(a) AS a, type(r) AS t, elementId(b) AS b,"
        " properties(r) AS p"
    )
    return (
        {key: (":".join(labels), texts(own)) for key, labels, own in nodes},
        [(start, link_type, end, texts(own)) for start, link_type, end, own in links],
    )


def whole_table(network):
    # A survey's column is both a value and an attribute, and the graph has one property for both.
    table = supply_table(network).drop("supplier_help_days", strict=False)
    return sorted(str(sorted(row.items())) for row in table.to_dicts())


def test_our_own_graph_comes_back(tmp_path, run, server):
    loads = {
        "plants": ["supply", "stock", "sites", "survey"],
        "bikes": ["bom", "vendors", "inventory", "sales", "transit", "shipments"],
    }
    for name, tables in loads.items():
        run("load", *(str(EXAMPLES / f"{table}.csv") for table in tables), "--network", name)
        run("disrupt", "Minato Cells", "--network", name)
        run("optimize", "-k", "1", "--network", name)
        run("export", "-o", str(tmp_path / f"{name}.csv"), "--network", name)
    for write in (apoc_csv, apoc_bulk, apoc_graphml):
        (folder := tmp_path / write.__name__).mkdir()
        paths = write(folder, *stored_graph(server))
        assert_said(refusal(*paths), "choose_a_saved_network", networks=["bikes", "plants"])
        for name in loads:
            reading = read(*paths, keep={"network": name})
            expected = read(tmp_path / f"{name}.csv").network
            assert whole_table(reading.network) == whole_table(expected)
            assert_said(reading, "graph_parts_not_used", labels={"RecoveryPlan": 1})

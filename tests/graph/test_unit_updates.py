"""New stock, sales and shipments for a network that is loaded already."""

import pytest

import rss
from rss.errors import message_of
from tests.graph.bikes import NO_CHANGES, TABLES, facts, given, of_items, reader, warned

LUBEX = "part,vendor\nGrease,Lubex"  # a bill is read only together with a vendor list
PLANTS = """manufacturer,product,supplier,use_per_day
    Brno,0042,Sakura,10
    Cork,0042,Sakura,5"""


@pytest.fixture
def read(tmp_path):
    return reader(tmp_path)


def refusal_of(graph, server, reading):
    before = server.everything()
    with pytest.raises(rss.RssError) as refused:
        graph.load(reading)
    assert server.everything() == before
    return message_of(refused.value)


def test_tables_one_by_one_give_what_they_give_together(graph, server, read):
    graph.load(read("bom", "vendors"))
    for name in ("shipments", "sales", "stock"):
        before = server.everything()
        rehearsed = graph.load(read(name), dry_run=True)
        assert server.everything() == before
        assert graph.load(read(name)).items() <= rehearsed.items()
        assert graph.load(read(name))["changes"] == NO_CHANGES
    assert facts(graph.pull()) == facts(read(*TABLES).network)
    assert graph.load(read(*TABLES), replace=True)["changes"] == NO_CHANGES


def test_unknown_and_unlisted_items_are_named(graph, server, read):
    graph.load(read(*TABLES))
    result = graph.load(read(sales="part,demand_per_day\nBIKE,12\nTandem,1"))
    assert result["changes"] == {"added": 0, "updated": 1, "removed": 0}
    assert warned(result)["update_names_unknown_items"]["items"] == ["Tandem"]
    assert warned(result)["items_are_unlisted"]["items"] == ["Racer"]
    values = of_items(graph.pull())
    assert (values["demand_per_day", "Bike"], values["demand_per_day", "Racer"]) == (12, 5)
    for text, code in (
        ("part,on_hand\nTandem,1", "update_matches_no_item"),
        ("part,vendor,in_transit\nBearing,Selle,1", "update_matches_no_shipment"),
    ):
        assert refusal_of(graph, server, read(table=text)).code == code


def test_the_first_sales_warn_of_a_bill_with_no_quantities(graph, read):
    lines = [",".join(line.split(",")[:2]) for line in TABLES["bom"].splitlines()]
    graph.load(read("vendors", bom="\n".join(lines)))
    assert "stored_bill_has_no_quantities" in warned(graph.load(read("stock", "sales")))
    assert not warned(graph.load(read("sales")))
    graph.load(read("bom", "vendors"))
    assert facts(graph.pull()) == facts(read("bom", "vendors", "stock", "sales").network)


def test_a_table_of_shipments_replaces_the_stored_ones(graph, read):
    graph.load(read(*TABLES))
    table = """part,vendor,plant,in_transit,arrives_on
        Bearing,Sakura,Dock 4,120,2027-03-03
        Saddle,,Bike,30,
        Saddle,Nobody,,1,"""
    result = graph.load(read(shipments=table))
    assert result["changes"] == {"added": 1, "updated": 0, "removed": 1}
    assert warned(result)["stored_shipments_are_replaced"] == {"before": 2, "after": 2}
    assert warned(result)["update_names_unknown_shipments"]["count"] == 1
    together = read("bom", "vendors", "stock", "sales", shipments=table)
    assert facts(graph.pull()) == facts(together.network)
    graph.load(read(shipments="part,vendor,in_transit,arrives_on"))
    assert graph.pull().shipments == ()


def test_a_fresh_count_takes_the_place_of_the_older_one(graph, read):
    def load(rows, header="part,plant,on_hand"):
        result = graph.load(read(stock=f"{header}\n{rows}"))
        network = graph.pull()
        own = {whose[0]: n for (name, whose), n in given(network).items() if name == "on_hand"}
        return of_items(network).get(("on_hand", "0042")), own, set(warned(result))

    graph.load(read(supply=PLANTS))
    dropped, unlisted = {"older_count_is_dropped"}, {"items_are_unlisted"}
    assert load("42,Depot A,30\n42,Depot B,5") == (35, {}, set())
    assert load("0042,Depot A,20") == (20, {}, set())
    assert load("42,brno,7\n0042,Cork,3") == (None, {"Brno": 7, "Cork": 3}, dropped)
    assert load("0042,Brno,8") == (None, {"Brno": 8, "Cork": 3}, unlisted)
    assert load("0042,50", "part,on_hand") == (50, {}, dropped)
    assert load("0042,Brno,9\n0042,Depot A,4") == (4, {"Brno": 9}, set())
    assert load("0042,6", "part,on_hand") == (6, {"Brno": 9}, unlisted)


def test_a_count_says_so_if_older_days_of_stock_win(graph, read):
    graph.load(read(supply=PLANTS, days="part,stock_days\n0042,3"))
    result = graph.load(read(stock="part,on_hand\n0042,50"))
    assert warned(result)["stored_days_win_over_a_count"]["items"] == ["0042"]


def test_numbers_are_converted_into_the_stored_unit_or_doubted(graph, read):
    graph.load(read(*TABLES))
    result = graph.load(
        read(
            stock="part,on_hand,unit\nGrease,4000,g\nBearing,3,box",
            sales="part,demand_per_day,unit_value,unit\nGrease,500,0.02,g",
            shipments="part,in_transit,unit\nGrease,2000,g",
        )
    )
    assert warned(result)["stored_unit_does_not_convert"]["clashes"] == [("Bearing", "box", "pcs")]
    graph.load(read(bom="parent,component,quantity,unit\nWheel,Grease,80,g", vendors=LUBEX))
    network = graph.pull()
    grease = {name: value for (name, item), value in of_items(network).items() if item == "Grease"}
    assert grease == {"on_hand": 4, "demand_per_day": 0.5, "unit_value": 20, "unit": "kg"}
    assert [shipment.in_transit for shipment in network.shipments] == [2]
    assert given(network)["quantity", ("Wheel", "Grease")] == pytest.approx(0.08)

    in_grams = read(*TABLES, bom=TABLES["bom"].replace("0.05,kg", "50,g"))
    graph.load(in_grams, replace=True)
    assert facts(graph.pull()) == facts(in_grams.network)


def test_two_currencies_are_never_mixed(graph, server, read):
    graph.load(read(*TABLES))
    graph.optimize(horizon=30)
    for text in ("part,unit_value (USD)\nBike,100", "manufacturer,value_per_day (USD)\nWheel,9"):
        refusal = refusal_of(graph, server, read(money=text))
        assert (refusal.code, refusal.facts["stored"]) == ("load_would_mix_currencies", "EUR")
    graph.load(read(sales=TABLES["sales"].replace("EUR", "USD")))
    assert graph.status(horizon=30).currency == "USD"
    assert graph.plan().changes[0].code == "currency_changed_since"


def test_a_load_that_would_close_a_circle_changes_nothing(graph, server, read):
    closing = read(bom="parent,component,quantity\nWheel,Bike,1\nBike,Grease,1", vendors=LUBEX)
    graph.load(read("bom", "vendors"))
    graph.load(rss.SupplyNetwork.from_rows([("Bearing", "Wheel", "Wheel")]))
    graph.load(rss.SupplyNetwork.from_rows([("Wheel", "Bearing", "Bearing")]))
    assert refusal_of(graph, server, read("sales")).code == "load_would_close_a_circle"
    graph.load(read(*TABLES), replace=True, force=True)
    assert refusal_of(graph, server, closing).code == "load_would_close_a_circle"


def test_replacing_removes_what_the_tables_lack(graph, server, read):
    graph.load(read(*TABLES))
    server("MATCH (i:Item {id: 'Racer'}) CREATE (:Drawing)-[:SHOWS]->(i)")
    smaller = read(
        bom="parent,component,quantity,unit\nBike,Wheel,2,pcs\nWheel,Grease,0.05,kg",
        vendors="part,vendor,lead_days\nGrease,Lubex,2",
        stock="part,on_hand\nGrease,10",
        sales="part,demand_per_day,unit_value (EUR),family\nBike,10,100,City",
    )
    rehearsed = graph.load(smaller, replace=True, force=True, dry_run=True)
    preview = rehearsed["preview"]
    assert {item["id"] for item in preview["removed"]["items"]} == {"Bearing", "Saddle", "Racer"}
    changed = {item["id"]: item["values"] for item in preview["changed"]["items"]}
    assert changed == {"Grease": {"on_hand": 10}, "Wheel": {"on_hand": None}}
    assert len(preview["removed"]["shipments"]) == 2
    assert graph.load(smaller, replace=True, force=True)["changes"] == rehearsed["changes"]
    assert facts(graph.pull()) == facts(smaller.network)
    items = server("MATCH (i:Item) RETURN i.id ORDER BY i.id")
    assert items == [("Bike",), ("Grease",), ("Racer",), ("Wheel",)]
    assert not server("MATCH (p:FormerProduct) RETURN p")
    assert graph.load(smaller, replace=True)["changes"] == NO_CHANGES

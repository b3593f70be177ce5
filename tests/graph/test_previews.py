"""A load's preview is the difference between a pull before the real load and one after it."""

import random
from collections import Counter
from datetime import date

import pytest

import rss
from rss.loading import Load, LoadInput, OpenGraph
from rss.model.columns import COLUMNS
from rss.views.load_dialog import load_summary
from tests.graph.bikes import given, of_items, reader

VENDORS = [f"Vendor {letter}" for letter in "ABCDEFGH"]
PLANTS = ["Brno", "Cork", "Delft"]
PARTS = ["Gear", "Seal", "Lens", "Motor"]
STATUSES = ["down", "operating", "operating", "suspected (30%)", "running at 50%"]
KINDS = {
    "supplier": "suppliers",
    "manufacturer": "manufacturers",
    "product": "products",
    "supply edge": "supply_edges",
}


def table(rng, keys, rows, **columns):
    """A table with some of the columns. Each has a few cells to choose from, and gaps."""
    chosen = rng.sample(sorted(columns), rng.randint(1, len(columns)))
    lines = [",".join([*keys, *chosen])]
    for row in rows:
        lines.append(",".join([*row, *(str(rng.choice([*columns[c], ""])) for c in chosen)]))
    return "\n".join(lines)


def some(rng, things):
    return rng.sample(things, rng.randint(len(things) // 2, len(things)))


def survey(rng):
    rows = [(vendor, rng.choice(STATUSES)) for vendor in some(rng, VENDORS)]
    times = [5, "2 weeks", "2-4 weeks", "2027-04-01", "11-20 March 2027"]
    return table(rng, ["supplier", "status"], rows, recovery_days=times, help_days=[1, 2])


def suppliers(rng):
    rows = [(vendor,) for vendor in some(rng, VENDORS)]
    columns = {"country": ["JP", "DE"], "recovery_cost": [2, 3], "disrupted": ["yes", "no"]}
    return table(rng, ["supplier"], rows, **columns)


def supply(rng):
    vendors = some(rng, VENDORS)
    needs = some(rng, [(plant, part) for plant in PLANTS for part in PARTS])
    rows = [(*need, vendor) for need in needs for vendor in rng.sample(vendors, 2)]
    keys = ["manufacturer", "product", "supplier"]
    return table(rng, keys, rows, capacity_share=[0.5, 0.8], lead_days=[3, 9])


def stock(rng):
    if rng.random() < 0.5:
        rows = [(part,) for part in some(rng, PARTS)]
        return table(rng, ["product"], rows, on_hand=[10, 20], use_per_day=[1, 2])
    rows = some(rng, [(plant, part) for plant in PLANTS for part in PARTS])
    columns = {"on_hand": [10, 20], "use_per_day": [1, 2], "stock_days": [7, 30]}
    return table(rng, ["manufacturer", "product"], rows, **columns)


def plants(rng):
    return table(rng, ["manufacturer"], [(plant,) for plant in PLANTS], value_per_day=[100, 200])


def values_of(network):
    """(kind, whose, column) -> value, for all that a pull shows."""
    values = {}
    for (column, whose), value in given(network).items():
        is_date = COLUMNS[column].kind == "date"
        shown = str(date.fromordinal(int(value))) if is_date else value
        values[KINDS[COLUMNS[column].of], whose, column] = shown
    for column, cells in network.attributes.items():
        for key, cell in zip(network.suppliers, cells, strict=True):
            values["suppliers", key, column] = cell
    values |= {("items", item, column): v for (column, item), v in of_items(network).items()}
    return {key: value for key, value in values.items() if key[2] != "disrupted"}


def things_of(network):
    needs = list(zip(network.required_by, network.products, strict=True))
    needs = [(network.manufacturers[owner], part) for owner, part in needs]
    edges = zip(*network.supplies.tocoo().coords, strict=True)
    return {
        *(("suppliers", key) for key in network.suppliers),
        *(("manufacturers", key) for key in network.manufacturers),
        *(("products", need) for need in needs),
        *(("supply_edges", (network.suppliers[s], needs[p])) for s, p in edges),
    }


def whose(entry):
    if "id" in entry:
        return entry["id"]
    need = entry["manufacturer"], entry["product"]
    return (entry["supplier"], need) if "supplier" in entry else need


def stops_in(pulls):
    return {
        (event, key)
        for event, network in pulls.items()
        for key, is_down in zip(network.suppliers, network.disrupted, strict=True)
        if is_down
    }


def check(graphs, event, reading, **options):
    """Preview a load, do it, and compare. Return what kinds of change there were."""
    before = {name: graph.pull() for name, graph in graphs.items()}
    rehearsed = graphs[event].load(reading, dry_run=True, **options)
    done = graphs[event].load(reading, **options)
    after = {name: graph.pull() for name, graph in graphs.items()}
    seen = Counter()

    assert done["stops"] == rehearsed["stops"]
    was, now = stops_in(before), stops_in(after)
    for change, expected in (("ended", was - now), ("begun", now - was)):
        listed = done["stops"][change]
        assert Counter((stop["event"], stop["id"]) for stop in listed) == Counter(expected)
        seen.update((change, stop["event"], stop["cause"]) for stop in listed)

    preview = rehearsed["preview"]
    was, now = things_of(before[event]), things_of(after[event])
    for change, expected in (("removed", was - now), ("added", now - was)):
        assert expected == {(k, whose(e)) for k in KINDS.values() for e in preview[change][k]}

    old, new = values_of(before[event]), values_of(after[event])
    expected = {
        key: (old.get(key), new.get(key))
        for key in old.keys() | new.keys()
        if old.get(key) != new.get(key) and key[:2] not in now - was
    }
    listed = {}
    for change, kinds in preview.items():
        for kind, entries in kinds.items():
            for entry in entries:
                for column, value in entry.get("old", {}).items():
                    if column != "disrupted":
                        then = entry.get("values", {}).get(column)
                        listed[kind, whose(entry), column] = value, then
                        seen[change, kind] += 1
    assert listed == expected

    was, now = Counter(before[event].shipments), Counter(after[event].shipments)
    for change, expected in (("removed", was - now), ("added", now - was)):
        listed = preview[change].get("shipments", [])
        assert Counter((e["product"], e["values"]["in_transit"]) for e in listed) == Counter(
            (each.part, each.in_transit) for each in expected.elements()
        )
    return seen


def test_seeded_loads_do_just_what_their_previews_say(graph, server, tmp_path):
    read = reader(tmp_path)
    seen = Counter()
    for seed in range(3):
        rng = random.Random(seed)
        server("MATCH (n) DETACH DELETE n")
        graph.load(read(supply=supply(rng)))
        with rss.connect(event="flood") as flood:
            flood.disrupt(graph.pull().suppliers[:2])
            graphs = {None: graph, "flood": flood}
            for _ in range(30):
                make = rng.choice([supply, supply, survey, survey, suppliers, stock, plants])
                texts = {make.__name__: make(rng)}
                options = {}
                event = "flood" if make is survey and rng.random() < 0.5 else None
                if make is supply:
                    extra = rng.choice([supply, suppliers, stock])
                    texts.setdefault(extra.__name__, extra(rng))
                    options = {"replace": True, "force": True} if rng.random() < 0.6 else {}
                seen += check(graphs, event, read(**texts), **options)
    for event in (None, "flood"):
        assert seen["ended", event, "status"] and seen["ended", event, "removed"]
        assert seen["begun", event, "status"] and seen["begun", event, "added"]
    assert all(seen["changed", kind] for kind in (*KINDS.values(), "items"))
    assert seen["removed", "suppliers"] and seen["removed", "supply_edges"]


def test_item_tables_do_just_what_their_previews_say(graph, tmp_path):
    read = reader(tmp_path)
    graph.load(read("bom", "vendors"))
    smaller = "parent,component,quantity\nBike,Bearing,4\nBike,Saddle,1\nBike,Grease,1"
    steps = [
        (read("stock", "sales", "shipments"), {}),
        (read(sales="part,demand_per_day,family\nBike,12,Town"), {}),
        (read(stock="part,on_hand,unit\nGrease,5000,g"), {}),
        (read(shipments="part,vendor,in_transit\nSaddle,Selle,7"), {}),
        (
            read("vendors", bom=smaller, stock="part,on_hand\nSaddle,9"),
            {"replace": True, "force": True},
        ),
    ]
    for reading, options in steps:
        check({None: graph}, None, reading, **options)


def test_a_flag_in_supply_rows_ends_a_chance_with_its_stop(graph, tmp_path):
    read = reader(tmp_path)
    graph.load(read(supply="manufacturer,product,supplier\nBrno,Gear,Acme"))
    graph.disrupt(["Acme"], chance=0.3)
    newer = read(supply="manufacturer,product,supplier,disrupted\nBrno,Gear,Acme,no")
    check({None: graph}, None, newer, replace=True)
    assert not graph.pull().is_given("chance").any()


@pytest.fixture
def answers(graph, tmp_path):
    """A survey that ends 60 stops and changes one time."""
    names = [f"Firm {number:02}" for number in range(61)]
    graph.load(rss.SupplyNetwork.from_rows([("Brno", name, name) for name in names]))
    graph.disrupt(names, recovery_days=30)
    rows = [f"{name},operating," for name in names[1:]]
    path = tmp_path / "answers.csv"
    path.write_text("\n".join(["supplier,status,recovery_days", "Firm 00,down,12", *rows]))
    return path


def test_the_terminal_names_the_ended_stops_first_and_the_json_has_all(answers, run, run_json):
    text = run("load", answers, "--dry-run").stdout
    assert text.index("Firm 50") < text.index("10 more (--json)") < text.index("12 (was 30)")
    rehearsed = run_json("load", answers, "--dry-run")
    assert len(rehearsed["stops"]["ended"]) == 60
    assert len(rehearsed["preview"]["changed"]["suppliers"]) == 61
    assert "Firm 01" in run("load", answers).stdout
    assert run_json("load", answers)["stops"] == {"ended": [], "begun": []}


def test_the_page_names_each_ended_stop_and_each_value(answers, graph):
    load = Load(OpenGraph(graph))
    blocks = load_summary(load.preview(load.read(LoadInput([answers]))))
    lines = [getattr(block, "text", "") for block in blocks]
    assert "Firm 60" in lines
    assert any("12 (was 30)" in line for line in lines)


def test_a_dry_run_says_that_a_side_table_would_be_refused(answers, run_json):
    answers.write_text("supplier,recovery_days\nNobody,3")
    assert "Nobody" in run_json("load", answers, "--dry-run")["refusal"]


def test_a_side_table_finds_numbers_with_other_leading_zeros(graph, tmp_path):
    read = reader(tmp_path)
    graph.load(read(supply="manufacturer,product,supplier\n1000,5101,730415\n1000,5101,007"))
    check({None: graph}, None, read(table="supplier,recovery_days\n0000730415,9\n7,3"))
    stock = "manufacturer,product,stock_days\n1000,000000000000005101,40"
    check({None: graph}, None, read(table=stock))
    assert given(graph.pull()).items() >= {
        (("recovery_days", "730415"), 9),
        (("recovery_days", "007"), 3),
        (("stock_days", ("1000", "5101")), 40),
    }

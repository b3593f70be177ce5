import base64
from pathlib import Path

import pytest

import rss
from tests.graph.bikes import NO_CHANGES, TODAY, reader

ROWS = [
    ("Car", "seat", "Seats"),
    ("Car", "tyre | wide", "Rubber"),
    ("Car", "tyre | wide", "Gummi"),
    ("Seats", "foam", "Foam"),
    ("Bus", "tyre", "Rubber"),
]


@pytest.fixture
def graph(server):
    with rss.connect(network="kept") as opened:
        yield opened


def test_format_1_opens_whole(server, graph, run):
    server(Path(__file__).with_name("format_1.cypher").read_text())
    network = graph.pull()
    assert network.attributes == {"country": ("JP", "DE", "JP", "DE")}
    assert network.recovery_cost.tolist() == [2.5, 1, 1, 1]
    assert graph.status().objective == pytest.approx(0.55)
    assert graph.status(cascade=True).objective == pytest.approx(0.125)
    plans = [
        ([s.id for s in p.suppliers], p.after.objective, p.current, p.stale) for p in graph.plans()
    ]
    assert plans == [
        (["Foam", "Old"], 0.8, False, True),
        (["Rubber"], 0.35, False, False),
        (["Foam"], 0.775, True, False),
    ]
    assert "Foam" in run("plans", 3, "--explain").stdout

    unchanged = graph.load(rss.SupplyNetwork.from_rows(ROWS), replace=True)
    assert unchanged["changes"] == {"added": 0, "updated": 0, "removed": 0}
    assert graph.optimize(2).id == "4"
    graph.load(rss.SupplyNetwork.from_rows([("Bus", "horn", "Old")]))
    assert server.value("MATCH ({id: '1'})-[r:RECOVERS]->(:Supplier) RETURN count(r)") == 2


def test_format_2_opens_whole(server, graph, tmp_path):
    fixture = Path(__file__).with_name("format_2.cypher")
    packed = map(base64.b64decode, fixture.with_suffix(".base64").read_text().split())
    server(fixture.read_text(), packed=list(packed))
    # The bearings are out for 20 + 6 days, less 6 + 2 of stock and 5 of lots. A day is 2,500 EUR.
    status = graph.status(horizon=60, today=TODAY)
    assert (status.lost_value, status.currency) == (13 * 2500, "EUR")
    older, plain, current = graph.plans()
    assert [plan.stale for plan in (older, plain, current)] == [True, False, False]
    assert rss.status(graph.pull(older), horizon=60).lost_value == 14 * 2500
    assert graph.query("where_used", part="Saddle")[0]["own_on_hand"] == 150
    assert graph.load(reader(tmp_path)("sales"))["changes"] == NO_CHANGES

    graph.merge("Sakura", undo=True)
    shipped = [(each.supplier, each.in_transit) for each in graph.pull().shipments]
    assert shipped == [("Sakura", 120), ("Sakura", 120), ("Sakura Ltd", 60)]


@pytest.fixture
def namesakes(server):
    server(Path(__file__).with_name("format_1_namesakes.cypher").read_text())
    with rss.connect(network="old") as opened:
        yield opened


def test_attributes_under_the_time_columns_names_stay_attributes(namesakes, server, run, tmp_path):
    attributes = {
        "help_days": ("5", "soon", "7"),
        "stock_days": ("2", "lots", None),
        "supplier_recovery_days": ("12", "3 weeks", None),
    }
    assert namesakes.pull().attributes == attributes
    assert [plan.stale for plan in namesakes.plans()] == [False, False]
    assert namesakes.disrupt(where={"help_days": "soon"})["disrupted"] == 2
    run("export", "-o", tmp_path / "old.csv")
    assert rss.read(tmp_path / "old.csv").network.attributes["help_days"] == ("5", "soon", "7")
    for ask in (
        lambda: namesakes.status(horizon=30),
        lambda: namesakes.optimize(horizon=30, teams=1, help_days=3),
        lambda: namesakes.query("outlook", horizon=30),
        lambda: rss.solve(namesakes.pull(), horizon=30),
    ):
        with pytest.raises(rss.RssError, match="help_days of supplier 'Seats' is not"):
            ask()
    namesakes.disrupt(["Seats"], help_days=9)
    schedule = namesakes.optimize(horizon=30, teams=1)
    assert [(v.id, v.finish) for v in schedule.suppliers] == [("Rubber", 5), ("Seats", 14)]
    assert [plan.stale for plan in namesakes.plans()] == [False] * 3


def test_an_old_column_is_given_unless_it_holds_only_defaults(namesakes):
    assert namesakes.pull().given.keys() == {"disrupted", "recovery_cost"}
    later = rss.SupplyNetwork.from_rows([("Van", "seat", "Vinyl")]).replace(product_weight=[2])
    namesakes.load(later)
    network = namesakes.pull()
    assert network.is_given("recovery_cost").tolist() == [True, True, True, False]
    assert network.is_given("product_weight").tolist() == [False] * 4 + [True]

from pathlib import Path

import pytest

import rss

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

"""Every result in a notebook: its repr, its HTML and its frame."""

import re
from html.parser import HTMLParser

import numpy as np
import polars as pl
import pytest

import rss
from rss.errors import UsageError
from tests.networks import contents, small, timed_network

MARKUP = '<img src=x onerror="alert(1)">&amp;\x1b[2J\u202e'
TIMED = {"horizon": 30}
CALLS = {
    "network": lambda n: n,
    "reading": rss.Reading.of,
    "status": rss.status,
    "plan": lambda n: rss.solve(n, 40, method="greedy"),
    "reasons": lambda n: rss.explain(n, rss.solve(n, 40, method="greedy")),
    "curve": lambda n: rss.curve(n, 2, target=1),
    "alternatives": lambda n: rss.alternatives(n, backtest=True),
    "harden": lambda n: rss.harden(n, 30, by="land", scenarios=3, method="greedy", **TIMED),
    "critical": rss.critical,
    "groups": lambda n: rss.critical(n, by="land"),
    "stress": lambda n: rss.stress(n, random=1, scenarios=3, k=1, method="greedy"),
    "timed status": lambda n: rss.status(n, **TIMED),
    "schedule": lambda n: rss.solve(n, **TIMED, teams=9, method="greedy"),
    "schedule reasons": lambda n: rss.explain(n, rss.solve(n, **TIMED, method="greedy")),
    "timed curve": lambda n: rss.curve(n, 2, **TIMED, max_teams=1),
    "timed critical": lambda n: rss.critical(n, **TIMED),
    "timed stress": lambda n: rss.stress(n, **TIMED, scenarios=3, k=1, method="greedy"),
}


def sole_sourced(manufacturers, name):
    """Each manufacturer has two sole suppliers, and one in four of those is disrupted."""
    rows = [
        (name(f"m{m}"), name(f"p{p}"), name(f"s{m}.{p}"))
        for m in range(manufacturers)
        for p in range(2)
    ]
    turn = np.arange(2 * manufacturers)
    return rss.SupplyNetwork.from_rows(rows).replace(
        disrupted=turn % 4 == 0,
        help_days=turn % 3 + 1,
        value_per_day=np.arange(manufacturers) * 1e9 + 1,
        attributes={"land": [name(str(n % 40)) for n in turn]},
    )


@pytest.fixture(scope="module")
def awkward():
    return sole_sourced(120, lambda text: f"{MARKUP}{text}{'界' * 700}{MARKUP}")


@pytest.fixture(scope="module")
def quiet():
    """Nothing is disrupted, nothing is single-sourced, and there is no money."""
    network = rss.SupplyNetwork.from_rows([("m", "p", s) for s in "abc"])
    return network.replace(help_days=[1, 1, 1], attributes={"land": list("xyz")})


class Tags(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.seen, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.seen.add(tag)

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("name", CALLS)
def test_a_result_fits_a_screen_stays_text_and_keeps_its_types(name, awkward, quiet):
    full, empty = CALLS[name](awkward), CALLS[name](quiet)
    for result in (full, empty):
        text, html = repr(result), result._repr_html_()
        assert 40 < len(text) < 2_000
        assert len(html) < 41_000
        assert Tags(html).seen <= {"div", "b", "table", "thead", "tbody", "tr", "th", "td"}
        assert not re.search(r"[\x1b\u202e]|--[a-z]|'rss |\b(nan|inf|None)\b", text + html)
    if name not in ("network", "reading"):
        assert full.to_frame().schema == empty.to_frame().schema
        assert any(dtype.is_numeric() for dtype in full.to_frame().dtypes)
        assert pl.Null not in empty.to_frame().dtypes


def test_a_frame_is_whole_where_the_repr_is_cut(awkward):
    result = rss.critical(awkward)
    rows = result.to_dict()["suppliers"]
    for row in rows:
        del row["chain"], row["own"]  # a frame has `own` only where there are units
    assert result.to_frame().to_dicts() == rows
    assert len(rows) == 180
    shown = sum(line.count("0.00") for line in repr(result).splitlines())
    assert f"... and {180 - shown} more" in repr(result)
    assert "<img src=x" in Tags(result._repr_html_()).text
    assert result.to_frame("single_sourced").shape == (180, 3)
    with pytest.raises(UsageError, match="name one of suppliers, single_sourced, groups"):
        result.to_frame("objective")


def test_frames_hold_the_figures_of_the_result():
    assert rss.status(small()).to_frame().rows() == [
        ("s2", "s2", 2),
        ("s1", "s1", 1),
        ("s6", "s6", 1),
    ]
    network = timed_network(3)
    plan = rss.solve(network, horizon=30, teams=1)
    saved = plan.before.lost_value - plan.after.lost_value
    assert saved > 0
    assert plan.to_frame()["saved_value"].sum() == pytest.approx(saved)
    outlook = rss.status(network, horizon=30).to_frame()
    assert outlook["lost_value"].sum() == pytest.approx(plan.before.lost_value)
    assert rss.explain(network, plan).to_frame("timeline")["day"].to_list() == list(range(31))


@pytest.mark.parametrize("seed", range(4))
def test_the_frame_of_a_network_reads_back_equal(seed):
    network = timed_network(seed, tiers=True)
    again = rss.read(network.to_frame()).network
    assert contents(again) == contents(network)
    np.testing.assert_equal(dict(again.given), dict(network.given))


def test_what_a_graph_returns_is_still_dicts_and_lists(graph):
    assert graph.networks() == []
    no_networks = graph.networks().to_frame()
    loaded = graph.load(small([]))
    no_plans = graph.plans().to_frame()
    marked = graph.disrupt(["s1", "s2"])
    graph.optimize(1)
    counts = {"newly_disrupted": 2, "restored": 0, "disrupted": 2, "suppliers": 6}
    assert {key: marked[key] for key in counts} == counts
    assert marked.to_frame().rows() == [("s2", "s2", True), ("s1", "s1", True)]
    assert marked.to_frame().to_dicts() == marked["changed"]
    assert loaded.to_frame()["stored_suppliers"].item() == 6
    assert graph.networks().to_frame().schema == no_networks.schema
    assert graph.plans().to_frame().schema == no_plans.schema
    assert graph.plans().to_frame().select("id", "k", "picks").rows() == [("1", 1, 1)]
    rows = graph.query("recovery_degrees")
    assert rows.to_frame().to_dicts() == rows == [dict(row) for row in rows]
    for result in (loaded, marked, rows, graph.networks(), graph.plans()):
        assert isinstance(result, dict | list)
        assert "<table>" in result._repr_html_()

"""The analysis queries against the arrays and against plain sets."""

from collections import Counter
from dataclasses import astuple
from urllib.parse import parse_qs, urlsplit

import pytest

import rss
from rss import status
from rss.graph import queries
from rss.model.objective import Objective
from tests import naive
from tests.networks import contents, random_network, small, timed_network


@pytest.mark.parametrize("seed", range(20))
def test_cypher_arrays_and_sets_agree(graph, seed):
    network = random_network(seed, tiers=seed % 2, weighted=seed % 3)
    graph.load(network)
    assert contents(graph.pull()) == contents(network)

    in_cypher, in_arrays = graph.status(theta=0.3).to_dict(), status(network, theta=0.3).to_dict()
    figures = [in_cypher.pop(key) for key in ("availability", "filling", "objective")]
    assert figures == pytest.approx(naive.figures(network, theta=0.3))
    assert figures == pytest.approx(
        astuple(Objective(0.3).score(network, Objective().damage(network)))
    )
    assert in_cypher.items() <= in_arrays.items()

    _, orphaned, unfilled = naive.state(network, naive.disrupted(network))
    needs = {(network.manufacturers[network.required_by[p]], network.products[p]) for p in orphaned}
    rows = graph.query("orphaned_products")
    assert [(row["manufacturer"], row["product"]) for row in rows] == sorted(needs)
    assert {row["id"] for row in in_cypher["unfilled"]} == unfilled
    degrees = Counter(s for m, p, s in contents(network)["edges"] if (m, p) in needs)
    assert {row["id"]: row["degree"] for row in in_cypher["recovery_degrees"]} == degrees


@pytest.mark.parametrize("seed", range(12))
def test_the_chain_query_finds_the_chains_of_status(graph, seed):
    graph.load(random_network(seed, suppliers=4, manufacturers=6, tiers=True))
    chains = graph.status(cascade=True).chains
    depths = {link["id"]: link["depth"] for link in chains if link["cause"]}
    paths = [row["chain"].split(" <- ") for row in graph.query("chain")]
    assert {path[0]: len(path) / 3 for path in paths} == depths


@pytest.mark.parametrize("seed", range(16))
def test_the_outlook_query_equals_the_arrays(graph, server, seed):
    network = timed_network(seed, manufacturers=12, money=seed % 4 > 0)
    if seed % 5 == 0:  # many ties
        network = network.replace(stock_days=None, capacity_share=None)
    graph.load(network)
    for horizon in (3.5, 20, 60):
        stops = [stop.to_dict() for stop in rss.status(network, horizon=horizon).outlook]
        assert [stop.to_dict() for stop in graph.status(horizon=horizon).outlook] == stops
        keys = ["id", "name", "stops_on", "lost_days", "lost_value", "product"]
        rows = graph.query("outlook", horizon=horizon)
        assert rows == [pytest.approx({key: stop[key] for key in keys}) for stop in stops]
    assert rows
    (cypher,) = parse_qs(urlsplit(graph.browser_link("outlook", horizon=60)).query)["arg"]
    assert server(cypher) == [tuple(row.values()) for row in rows]


def test_printed_queries_run_unchanged_with_parameters(graph, server, run):
    graph.load(small())
    text = run("query", "metrics", "--print").stdout
    assert server(text, network="default", theta=0.5) == [pytest.approx((4 / 7, 1 / 3, 19 / 42))]


def test_query_command_lists_runs_and_refuses(graph, run, run_json):
    graph.load(small())
    graph.optimize(1)
    graph.store_leads(rss.alternatives(small()))
    names = [entry["name"] for entry in run_json("query")["queries"]]
    assert {"orphaned_products", "plan", "exposure", "history", "single_sources"} <= set(names)
    for name in names:
        about = {"exposure": ("--manufacturer", "M1"), "outlook": ("--horizon", 9)}.get(name, ())
        assert run_json("query", name, *about)["rows"]
        assert "no rows" not in run("query", name, *about).stdout
    assert "s2 -> p2 -> m1" in run("query", "plan").stdout
    assert len(run_json("query", "single-sources")["rows"]) == 6
    assert "'metrics'" in run("query", "metric", status=2).stderr
    assert "--manufacturer" in run("query", "exposure", status=2).stderr


AWKWARD = "a'b\"c`d $network {x} \\u0027 \\ &#; <<label>> [red]\n中😀"


def test_any_text_stays_text_in_literals_and_identifiers(server):
    for text in (AWKWARD, "\\", "\\u0060", "`", "\\\\u005C`", "//", "x\\"):
        assert server.value(f"RETURN {queries._literal(text)}") == text
        assert server.value(f"RETURN keys({{{queries.identifier(text)}: 1}})") == [text]


def test_links_work_for_any_network_name(server):
    with rss.connect(network=AWKWARD) as graph:
        graph.load(small())
        graph.optimize(1)
        link = graph.browser_link("plan")
    (cypher,) = parse_qs(urlsplit(link).query)["arg"]
    assert not set("&#") & set(cypher)
    assert server.credentials.password not in link
    assert [row[2]["id"] for row in server(cypher)] == ["s2"]

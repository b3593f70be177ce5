"""The analysis queries against the arrays and against plain sets."""

from collections import Counter
from dataclasses import astuple
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from scipy.sparse import block_diag

import rss
from rss import status
from rss.graph import queries
from rss.graph.sync.properties import given_values
from rss.model.columns import COLUMNS
from rss.model.evaluation import evaluate
from rss.model.network import assemble
from rss.model.objective import Objective
from tests import naive
from tests.networks import contents, random_network, small, timed_network


def side_by_side(networks):
    """One network of many, since a load costs far more than a query."""

    def joined(key, prefixed=True):
        return [
            f"{n}{name}" if prefixed else name
            for n, network in enumerate(networks)
            for name in getattr(network, key)
        ]

    edges = block_diag([network.supplies for network in networks], "csr").tocoo()
    starts = np.cumsum([0, *(len(network.manufacturers) for network in networks)])
    return assemble(
        suppliers=joined("suppliers"),
        manufacturers=joined("manufacturers"),
        products=joined("products", prefixed=False),
        required_by=np.concatenate([n.required_by + starts[i] for i, n in enumerate(networks)]),
        edge_supplier=edges.row,
        edge_product=edges.col,
        **{
            name: np.concatenate([given_values(network, column) for network in networks])
            for name, column in COLUMNS.items()
        },
    )


@pytest.mark.parametrize("tiers", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
def test_cypher_arrays_and_sets_agree(graph, tiers, weighted):
    seeds = [seed for seed in range(20) if (seed % 2, seed % 3 > 0) == (tiers, weighted)]
    network = side_by_side([random_network(s, tiers=tiers, weighted=weighted) for s in seeds])
    graph.load(network)
    assert contents(graph.pull()) == contents(network)

    live, in_arrays = graph.status(theta=0.3).to_dict(), status(network, theta=0.3).to_dict()
    (metrics,) = graph.query("metrics", theta=0.3)
    figures = list(metrics.values())
    assert figures == pytest.approx(naive.figures(network, theta=0.3))
    assert figures == pytest.approx(astuple(evaluate(network, Objective(0.3)).metrics)[:3])
    for key in (*metrics, "with_cascade", "total_product_weight"):
        assert live.pop(key) == pytest.approx(in_arrays[key])
    assert live.items() <= in_arrays.items()
    assert graph.query("counts")[0].items() <= in_arrays.items()

    _, orphaned, unfilled = naive.state(network, naive.disrupted(network))
    needs = {(network.manufacturers[network.required_by[p]], network.products[p]) for p in orphaned}
    rows = graph.query("orphaned_products")
    assert [(row["manufacturer"], row["product"]) for row in rows] == sorted(needs)
    assert graph.query("unfilled_manufacturers") == live["unfilled"]
    assert {row["id"] for row in live["unfilled"]} == unfilled
    degrees = Counter(s for m, p, s in contents(network)["edges"] if (m, p) in needs)
    assert graph.query("recovery_degrees") == live["recovery_degrees"]
    assert {row["id"]: row["degree"] for row in live["recovery_degrees"]} == degrees


def drawn_chains(server, manufacturer=None):
    rows = server(queries.source("chain"), network="default", manufacturer=manufacturer)
    return [[node["name"] for node in path.nodes] for (path,) in rows]


@pytest.mark.parametrize("first", range(0, 12, 4))
def test_the_chain_query_finds_the_chains_of_status(graph, server, first):
    shape = {"suppliers": 4, "manufacturers": 6, "tiers": True}
    graph.load(side_by_side([random_network(first + n, **shape) for n in range(4)]))
    chains = graph.status(cascade=True).chains
    depths = [(link["id"], link["depth"]) for link in chains if link["cause"]]
    for paths in (
        [row["chain"].split(" <- ") for row in graph.query("chain")],
        drawn_chains(server),
    ):
        assert [(path[0], len(path) / 3) for path in paths] == depths


def test_a_chain_has_any_length(graph, server):
    rows = [(f"f{n}", "part", f"f{n + 1}") for n in range(120)]
    graph.load(rss.SupplyNetwork.from_rows(rows).with_disruption(["f120"]))
    names = [name for row in rows for name in row]
    for firm, chain in ((None, names), ("f100", names[300:])):
        assert graph.query("chain", manufacturer=firm) == [{"chain": " <- ".join(chain)}]
        assert drawn_chains(server, firm) == [chain]


@pytest.mark.parametrize("money", [False, True])
@pytest.mark.parametrize("ties", [False, True])
def test_the_outlook_query_equals_the_arrays(graph, server, money, ties):
    seeds = [seed for seed in range(16) if (seed % 4 > 0, seed % 5 == 0) == (money, ties)]
    network = side_by_side([timed_network(s, manufacturers=12, money=money) for s in seeds])
    if ties:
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
    for name in set(names) - {"where_used", "shipments"}:  # those two need items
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

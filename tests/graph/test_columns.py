"""Every declared column through loads, side tables and pulls."""

import numpy as np
import pytest

import rss
from rss.model.columns import COLUMNS
from rss.model.network import assemble
from rss.model.reading import EVERY_MANUFACTURER, Reading
from tests.networks import SMALL_ROWS, small, timed_network

NAN = np.nan


def given(network):
    """(column, whose) -> value, for the values that were given."""
    owners = (network.manufacturers[m] for m in network.required_by)
    needs, edges = list(zip(owners, network.products, strict=True)), network.supplies.tocoo()
    names = {
        "supplier": network.suppliers,
        "manufacturer": network.manufacturers,
        "product": needs,
        "supply edge": [
            (network.suppliers[s], needs[p]) for s, p in zip(*edges.coords, strict=True)
        ],
    }
    return {
        (name, whose): value
        for name, values in network.given.items()
        for whose, value in zip(names[COLUMNS[name].of], values.tolist(), strict=True)
        if not np.isnan(value)
    }


def with_gaps(seed):
    """Each column has defaults that are stated, other values, and few or many gaps."""
    network, rng = timed_network(seed), np.random.default_rng(seed)
    columns = {}
    for name, values in network.given.items():
        if COLUMNS[name].strict:
            values = np.where(rng.random(len(values)) < 0.4, COLUMNS[name].default, values)
        columns[name] = np.where(rng.random(len(values)) < rng.random(), NAN, values)
    return network.replace(given=columns)


@pytest.mark.parametrize("seed", range(8))
def test_given_values_and_gaps_survive_loads_and_pulls(graph, server, seed):
    first, second = with_gaps(seed), with_gaps(seed + 100)
    graph.load(Reading(first))
    assert given(graph.pull()) == given(first)
    assert graph.pull().attributes == {}
    before = server.everything()
    assert set(graph.load(Reading(first))["changes"].values()) == {0}
    assert server.everything() == before
    graph.load(Reading(second))
    assert given(graph.pull()) == given(first) | given(second)
    assert not server(
        """MATCH (n:Supplier|Product|Manufacturer)
        WHERE coalesce(n.weight, n.recovery_cost) IS NULL OR n:Supplier AND n.disrupted IS NULL
        RETURN n"""
    )


def test_a_value_set_in_cypher_counts_as_given(graph, server):
    graph.load(small())
    server("MATCH (s:Supplier {id: 's2'}) SET s.recovery_cost = 7")
    server("MATCH (:Supplier {id: 's6'})-[r:SUPPLIES]->() SET r.capacity_share = 0.5")
    assert {key: v for key, v in given(graph.pull()).items() if key[0] != "disrupted"} == {
        ("recovery_cost", "s2"): 7,
        ("capacity_share", ("s6", ("m3", "p2"))): 0.5,
    }


def side_table(suppliers=(), manufacturers=(), products=(), edges=(), **columns):
    network = assemble(
        suppliers=suppliers,
        manufacturers=manufacturers,
        products=[part for _, part in products],
        required_by=[manufacturers.index(owner) for owner, _ in products],
        edge_supplier=[s for s, _ in edges],
        edge_product=[p for _, p in edges],
        **columns,
    )
    return Reading(network, attributes_only=True)


def test_a_side_table_updates_given_values_and_creates_nothing(graph, server):
    named = small().replace(manufacturer_names=["Ann Arbor", "Brno", "Cork"])
    graph.load(named.replace(stock_days=[9] * 7))
    before = given(graph.pull())
    table = side_table(
        suppliers=["S1", "nobody", "s5"],
        recovery_days=[30, 1, NAN],
        manufacturers=["ann arbor", "m2", "Nowhere", EVERY_MANUFACTURER],
        value_per_day=[500, NAN, 1, NAN],
        products=[("ann arbor", "P1"), ("m2", "p1"), ("m2", "p9"), ("", "p1"), ("", "p8")],
        stock_days=[3, NAN, 1, 5, 1],
        edges=[(0, 0), (0, 1), (0, 3), (2, 3)],
        capacity_share=[0.25, 0.5, 0.9, 0.75],
    )
    untouched = server.everything()
    rehearsed = graph.load(table, dry_run=True)
    assert server.everything() == untouched
    result = graph.load(table)
    assert result == {key: rehearsed[key] for key in result}
    assert given(graph.pull()) == before | {
        ("recovery_days", "s1"): 30,
        ("value_per_day", "m1"): 500,
        ("stock_days", ("m1", "p1")): 3,
        ("stock_days", ("m2", "p1")): 5,
        ("stock_days", ("m3", "p1")): 5,
        ("capacity_share", ("s1", ("m1", "p1"))): 0.25,
        ("capacity_share", ("s5", ("m3", "p1"))): 0.75,
    }
    assert result["changes"] == {"added": 0, "updated": 7, "removed": 0}
    assert graph.pull().counts() == named.counts()
    for unknown in ("'nobody'", "'Nowhere'", "'p9' of 'm2'", "'p8'", "'S1' to 'p1' of 'm2'"):
        assert unknown in " ".join(result["warnings"])
    with pytest.raises(rss.RssError, match="None of the table's products"):
        graph.load(side_table(manufacturers=["m1"], products=[("m1", "p7")], stock_days=[1]))


def test_disrupt_sets_the_two_times(graph, server, run, run_json):
    graph.load(rss.SupplyNetwork.from_rows(SMALL_ROWS))
    assert run_json("disrupt", "s1", "s2", "--recovery-days", "3 weeks")["timed"] == 2
    assert "Set the days of 1 supplier" in run("disrupt", "s2", "--help-days", 2.5).stdout
    times = "MATCH (s:DisruptedSupplier) RETURN s.id, s.recovery_days, s.help_days ORDER BY s.id"
    assert server(times) == [("s1", 21, None), ("s2", 21, 2.5)]
    assert graph.pull().attributes == {}
    assert graph.disrupt(where={"help_days": 2.5}, clear=True)["disrupted"] == 1
    before = server.everything()
    assert "--help-days: 'soon'" in run("disrupt", "s3", "--help-days", "soon", status=2).stderr
    for wrong in ({"names": ["s3"], "recovery_days": -1}, {"clear": True, "recovery_days": 1}):
        with pytest.raises(rss.RssError, match=r"^recovery_days"):
            graph.disrupt(**wrong)
    assert server.everything() == before

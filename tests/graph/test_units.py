"""A network with units gives the same answers from Neo4j as from memory."""

from collections import Counter

import pytest

import rss
from tests.companies import TODAY, company
from tests.graph.test_columns import given

NO_CHANGES = {"added": 0, "updated": 0, "removed": 0}


def facts(network):
    """All values of a network by name, so that no order counts."""
    items = network.items
    of_items = {
        (name, item): value
        for name, values in {**items.given, "unit": items.units, **items.attributes}.items()
        for item, value in zip(items.ids, values, strict=True)
        if value is not None and value == value
    }
    return given(network), of_items, Counter(network.shipments), dict(network.currencies)


@pytest.mark.parametrize("seed", range(4))
def test_a_company_comes_back_whole_and_a_reload_writes_nothing(graph, server, seed):
    network = company(seed).network()
    graph.load(rss.Reading(network))
    assert facts(graph.pull()) == facts(network)
    before = server.everything()
    for replace in (False, True):
        assert graph.load(rss.Reading(network), replace=replace)["changes"] == NO_CHANGES
    assert server.everything() == before
    for question in ({}, {"horizon": 40}):
        assert graph.status(**question, today=TODAY) == rss.status(network, **question)

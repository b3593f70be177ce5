"""A list of suppliers shows the attribute that they were selected by."""

import pytest

import rss
from rss.views.blocks import ViewOptions
from rss.views.suppliers import suppliers_view
from rss.views.tables import TypedTable

ATTRIBUTES = dict.fromkeys(("a", "b", "c", "d", "zone"), ("x",))


@pytest.mark.parametrize(
    ("selectors", "shown"),
    [
        ({"where": {"zone": "x"}}, ["zone", "a", "b", "c"]),
        ({"where": "zone=x", "unplaced": True}, ["zone", "a", "b", "c"]),
        ({"pattern": "with zone 1"}, ["a", "b", "c", "d"]),
    ],
)
def test_only_an_attribute_of_a_condition_comes_first(selectors, shown):
    network = rss.SupplyNetwork.from_rows([("Car", "seat", "Shop with zone 1")])
    found = rss.suppliers(network.replace(attributes=ATTRIBUTES), **selectors)
    blocks = suppliers_view(found, ViewOptions())
    (table,) = [block for block in blocks if isinstance(block, TypedTable)]
    assert [heading.text for heading in table.headings if heading.text in ATTRIBUTES] == shown

"""Shorthand for the loading tests."""

import pytest

from rss import RssError, read
from rss.errors import message_of

TABLE = [
    ["manufacturer", "product", "supplier"],
    ["Plant A", "007", "Acme, Inc."],
    ["Plant A", "1001", "Müller AG"],
    ["Plant B", "1001", "Acme, Inc."],
]
EDGES = {tuple(row) for row in TABLE[1:]}
CSV = (
    "manufacturer,product,supplier\n"
    'Plant A,007,"Acme, Inc."\n'
    "Plant A,1001,Müller AG\n"
    'Plant B,1001,"Acme, Inc."\n'
)


def edges(reading):
    """(manufacturer, product, supplier) for each edge; the supplier is None for an unmet need."""
    network = getattr(reading, "network", reading)
    dense = network.supplies.toarray()
    return {
        (network.manufacturers[network.required_by[p]], part, supplier)
        for p, part in enumerate(network.products)
        for supplier in [s for s, has in zip(network.suppliers, dense[:, p], strict=True) if has]
        or [None]
    }


def by_supplier(reading, name):
    network = reading.network
    values = network.attributes[name] if name in network.attributes else getattr(network, name)
    return dict(zip(network.suppliers, values, strict=True))


def warned(reading, *parts):
    """Whether one warning holds all the parts."""
    return any(all(part in warning for part in parts) for warning in reading.warnings)


def facts_of(reading, code):
    """The facts of the one warning with this code. For a doubt, those of what was seen."""
    (seen,) = (doubt.seen for doubt in reading.doubts if doubt.seen.code == code)
    return seen.facts


def refusal(*sources, **options):
    """The one line with which the sources are refused. It has a `code` and `facts`."""
    with pytest.raises(RssError) as caught:
        read(*sources, **options)
    assert "\n" not in str(caught.value)
    return message_of(caught.value)


def snapshot(network):
    """Everything in a network, in a form that == compares."""
    fields = "disrupted recovery_cost product_weight manufacturer_weight required_by"
    return {
        "names": (network.suppliers, network.manufacturers, network.products),
        "shown": (network.supplier_names, network.manufacturer_names),
        "edges": edges(network),
        "attributes": dict(network.attributes),
        "exact_names": network.exact_names,
    } | {name: getattr(network, name).tolist() for name in fields.split()}

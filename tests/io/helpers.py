"""Shorthand for the loading tests."""

import re

import pytest

from rss import RssError, read
from rss.errors import message_of
from rss.messages.findings import AllLines, AllNames, AllRows
from rss.messages.message import Message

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


def assert_said(subject, code, /, naming="", **facts):
    """Check that a refusal, or one of a reading's warnings, has a code and some facts.

    Both may be those of an inner message, such as a doubt's `seen`. Paths count without their
    folders. `naming` is an option, which the words must name as the reader would write it.
    """
    messages = [subject] if isinstance(subject, str) else subject.warnings
    with_code = [one for one in messages if code in {part.code for part in _parts(one)}]
    found = [_plain_facts(one) for one in with_code if naming in one]
    assert facts in [{name: own.get(name) for name in facts} for own in found], (found, messages)


def _parts(message):
    """A message, and then all the messages within it."""
    if isinstance(message, Message):
        yield message
        for fact in message.facts.values():
            yield from _parts(fact)


def _plain_facts(message):
    """The facts of a message and its parts. Of two with one name, the first counts."""
    facts = {}
    for part in _parts(message):
        for name, fact in part.facts.items():
            facts.setdefault(name, _plain(fact))
    return facts


def _plain(fact):
    if isinstance(fact, AllNames):
        return _plain(fact.groups or fact.names)
    if isinstance(fact, AllLines):
        return list(fact.lines)
    if isinstance(fact, AllRows):
        return fact.count
    if isinstance(fact, list | tuple):
        return [_plain(item) for item in fact]
    return re.sub(r"(?<!\S)/\S*/", "", fact) if isinstance(fact, str) else fact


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

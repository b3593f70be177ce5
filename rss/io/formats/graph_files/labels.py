"""What a node's labels say that it is, and where labels stand if no column is headed so."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Literal

from rss.io.cells.text import text_of
from rss.io.detect import graph_words
from rss.io.detect.graph_words import has_word, last_word, listed
from rss.io.detect.headers import header_key, words
from rss.io.formats.graph_files.saved_graph import SavedNode
from rss.io.formats.graphs import KIND_ATTRIBUTES
from rss.io.formats.grid import Cell

# A "firm" may buy or sell. An "other" node is known to be no firm, part or place.
NodeRole = Literal["supplier", "manufacturer", "firm", "product", "place", "other"]
FIRM_ROLES = ("supplier", "manufacturer", "firm")
# The words of a label or a type that stands for what is not so, or no longer.
UNREAL = listed(
    "could potential possible former formerly previously past not candidate proposed merged"
)

_OTHERS = graph_words.BILL_LINES | listed(
    """category family class tag order contract shipment invoice person employee user contact event
    risk disruption incident certificate certification document industry sector plan warehouse"""
)
_TIER = re.compile(r"tier ?\d*")
_LABEL_BREAK = re.compile("[:;|]")
_ALWAYS_LABELS = ("labels", "labelv")
_KIND_KEYS = (
    *_ALWAYS_LABELS,
    *map(header_key, KIND_ATTRIBUTES),
    "typ",
    "category",
    "class",
    "group",
)
_SURE_KIND_KEYS = ("kind", "type", "nodetype")  # even with words that are not known
_NOT_IN_A_NAME = listed(
    "node nodes vertex vertices edge edges link links rel rels relationship relationships"
    " header headers data export graph list id csv"
)


@lru_cache(maxsize=4096)
def role_of_labels(labels: tuple[str, ...]) -> NodeRole | None:
    """Return what a node with these labels is, or None if they do not say."""
    if any(has_word(label, UNREAL) for label in labels):
        return "other"
    roles = set(map(_role_of_label, labels))
    if {"supplier", "manufacturer"} <= roles:
        return "firm"
    in_order: tuple[NodeRole, ...] = (
        "supplier",
        "manufacturer",
        "product",
        "firm",
        "place",
        "other",
    )
    return next((role for role in in_order if role in roles), None)


def _role_of_label(label: str) -> NodeRole | None:
    """Return what one label says, also in the plural."""
    word = last_word(label)
    if word.endswith("ies"):
        word = word.removesuffix("ies") + "y"
    forms = {word, word.removesuffix("s")}
    if graph_words.names_a_supplier(word) or _TIER.fullmatch(" ".join(words(label))):
        return "supplier"
    if any(map(graph_words.names_an_item, forms)):
        return "product"
    if any(map(graph_words.names_a_buyer, forms)) or forms & graph_words.SITES:
        return "manufacturer"
    if forms & graph_words.FIRMS:
        return "firm"
    if forms & graph_words.PLACES:
        return "place"
    return "other" if forms & _OTHERS else None


def labels_in(cell: Cell) -> tuple[str, ...]:
    """Return the labels in a cell such as ":Company:Supplier" or "Company;Supplier"."""
    labels = (label.strip(" []'\"") for label in _LABEL_BREAK.split(text_of(cell)))
    return tuple(label for label in labels if label)


def telling_words(file_name: str) -> list[str]:
    """Return the words of a file's name that may be a label or a type."""
    return [word for word in words(file_name) if word not in _NOT_IN_A_NAME and not word.isdigit()]


def complete_labels(nodes: Sequence[SavedNode], names: Iterable[str]) -> None:
    """Give labels to those of a table's nodes that lack a telling one.

    A property such as `type` comes first. After it come `names`, such as that of the table's file.
    """
    vague = [node for node in nodes if not node.labels or role_of_labels(node.labels) == "firm"]
    kind = _kind_property(vague)
    if kind:
        for node in vague:
            node.labels += labels_in(node.properties.pop(kind, None))
    guesses = (" ".join(telling_words(name)) for name in names)
    label = next((guess for guess in guesses if role_of_labels((guess,))), None)
    for node in nodes:
        if label and not node.labels:
            node.labels = (label,)


def _kind_property(nodes: Sequence[SavedNode]) -> str | None:
    """Return the property that says what each node is, if one does."""
    present = {name for node in nodes for name in node.properties}
    by_key = {header_key(name): name for name in sorted(present)}
    for key in (key for key in _KIND_KEYS if key in by_key):
        values = [labels_in(node.properties.get(by_key[key])) for node in nodes]
        known = [labels for labels in values if role_of_labels(labels)]
        # In Gephi a "Label" is the name to show, which may well be "North Plant".
        are_kinds = len(set(known)) < len(known) or not any(" " in labels[0] for labels in known)
        if key in _ALWAYS_LABELS or (len(known) * 2 > len(nodes) and are_kinds):
            return by_key[key]
    if any(node.labels for node in nodes):
        return None
    return next((by_key[key] for key in _SURE_KIND_KEYS if key in by_key), None)

"""What a graph holds: its labels and relationship types, each with a sample of its properties.

The nodes that rss has made are left out, and so are the labels that it sets on others.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from rss.graph.connection import Transaction
from rss.graph.queries import filled, identifier
from rss.graph.store.network_store import Row
from rss.graph.store.schema import Properties, StoredValue

_SAMPLE = 2_000  # nodes of each label, and relationships of each type
_SET_BY_RSS = (
    *("RecoverySupplier", "DisruptedSupplier", "OrphanedProduct"),
    *("FormerSupplier", "FormerProduct", "FormerManufacturer", "MergedSupplier"),
)

# The values that each property has in a sample. A node that lacks the property adds none.
PropertyValues = Mapping[str, list[StoredValue]]


@dataclass(frozen=True, eq=False)
class NodeKind:
    """The nodes with one label."""

    label: str
    sampled: int
    properties: PropertyValues


@dataclass(frozen=True, eq=False)
class LinkKind:
    """The relationships of one type from one label to another."""

    start: NodeKind
    type: str
    end: NodeKind
    properties: PropertyValues


@dataclass(frozen=True)
class GraphInventory:
    """The kinds of node and of relationship in a graph, sorted by name."""

    nodes: list[NodeKind]
    links: list[LinkKind]


def run_query(tx: Transaction, query: str, **slots: str) -> list[Row]:
    """Run a query that needs no network. It gets the size of a sample as $most."""
    return list(tx.run(filled(f"internal/{query}", slots), most=_SAMPLE))


def take_inventory(tx: Transaction) -> GraphInventory:
    """Sample every label and every relationship type."""
    (names,) = run_query(tx, "labels_and_types")
    nodes = {}
    for label in sorted(set(names["labels"]).difference(_SET_BY_RSS)):
        (row,) = run_query(tx, "sample_nodes", label=identifier(label))
        if row["sample"]:
            nodes[label] = NodeKind(label, len(row["sample"]), _by_property(row["sample"]))

    links = []
    for link_type in sorted(names["types"]):
        for start, end in run_query(tx, "joined_labels", type=identifier(link_type)):
            if start in nodes and end in nodes:
                links.append(_sample_links(tx, nodes[start], link_type, nodes[end]))
    return GraphInventory(list(nodes.values()), links)


def _sample_links(tx: Transaction, start: NodeKind, link_type: str, end: NodeKind) -> LinkKind:
    """Sample the relationships of one type between two labels."""
    labels = {"start": identifier(start.label), "end": identifier(end.label)}
    (row,) = run_query(tx, "sample_links", type=identifier(link_type), **labels)
    return LinkKind(start, link_type, end, _by_property(row["sample"]))


def _by_property(sample: Iterable[Properties]) -> PropertyValues:
    """Gather the values of each property, with the properties in alphabetical order."""
    values = defaultdict(list)
    for properties in sample:
        for name, value in properties.items():
            values[name].append(value)
    return dict(sorted(values.items()))

"""How a graph spells the supply model.

The queries in cypher/internal have <<slots>> where they would name a label, a relationship type or
a key. A `Layout` holds the fragments of Cypher that fill them, so the standard graph and a mapped
one share their queries. In every fragment, `s` is the supplier, `p` the product and `m` the
manufacturer.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rss.io.options import ReadOptions
from rss.model.columns import COLUMNS, DATE_COLUMNS, UNCERTAIN_COLUMNS

# The columns that `rss disrupt` writes on a supplier's node.
SET_BY_DISRUPT = ("disrupted", "recovery_days", "help_days", *DATE_COLUMNS, *UNCERTAIN_COLUMNS)


def _standard_properties() -> dict[str, str]:
    """Map each column's name to the property that holds it in the standard graph."""
    return {name: column.graph_property for name, column in COLUMNS.items()}


class NodeLabel(NamedTuple):
    """A label, and the properties that hold the key and the name of its nodes."""

    label: str
    key: str
    name: str


def _standard_node_kinds() -> dict[str, list[NodeLabel]]:
    """Return the three kinds of node of the standard graph."""
    roles = ("supplier", "product", "manufacturer")
    return {role: [NodeLabel(role.capitalize(), key="id", name="name")] for role in roles}


@dataclass(eq=False)
class OwnQuery:
    """A query of a mapping file, with what running it has shown about its text.

    Attributes:
        name: The name of its table.
        cypher: Its text.
        label: How a message names its rows, such as "toy.toml, table bill".
        place: How a message names its text, such as "toy.toml, line 12, table bill".
        is_generated: rss wrote it, from the file's [relationships].
        headers: The names of its columns, once Neo4j has confirmed that it only reads.
        can_be_wrapped: False once it has failed in a subquery, but not by itself.
    """

    name: str
    cypher: str
    label: str
    place: str
    is_generated: bool = False
    headers: list[str] | None = None
    can_be_wrapped: bool = True


@dataclass(frozen=True)
class Layout:
    """The labels, relationship types and properties of one kind of graph.

    Attributes:
        fragments: The Cypher for each slot. A `..._scope` says which nodes are in the network.
        properties: The property that holds each column, by the column's name.
        supply_path: The variables in the fragment `supplies`. A supply edge's value is that of
            the first one that has it.
        mapped_as: The network's name, if a mapping file describes the graph.
        needs_query: The mapping file's `cypher`, unless that is one of `tables`.
        named_properties: (section, key, property) for each optional property that the mapping
            file names.
        file: The mapping file, as messages name it.
        node_kinds: The labels of the "supplier", "product" and "manufacturer" nodes. A mapping
            file with its own queries need name only the first kind.
        is_bill: The mapping's products and manufacturers are the same nodes, which are items.
        tables: The queries whose rows are read as files would be. If there are any, the whole
            network comes from them.
        read_options: How to read those rows.
    """

    fragments: Mapping[str, str]
    properties: Mapping[str, str] = field(default_factory=_standard_properties)
    supply_path: tuple[str, ...] = ("r0",)
    mapped_as: str | None = None
    needs_query: OwnQuery | None = None
    named_properties: tuple[tuple[str, str, str], ...] = ()
    file: str = ""
    node_kinds: Mapping[str, Sequence[NodeLabel]] = field(default_factory=_standard_node_kinds)
    is_bill: bool = False
    tables: tuple[OwnQuery, ...] = ()
    read_options: ReadOptions | None = None

    @property
    def labels(self) -> dict[str, str]:
        """How messages name each of `node_kinds`, such as "Firm" or "Part|Assembly"."""
        kinds = self.node_kinds.items()
        return {role: "|".join(each.label for each in labels) for role, labels in kinds}

    @property
    def all_labels(self) -> list[NodeLabel]:
        """The labels of all `node_kinds`."""
        return [label for labels in self.node_kinds.values() for label in labels]


def among(nodes: Sequence[str] | None) -> dict[str, str]:
    """Return the slot that narrows a query's suppliers to the element ids in $nodes.

    If `nodes` is None, the slot is empty, and the query looks at all suppliers.
    """
    if nodes is None:
        return {"among": ""}
    seek = "UNWIND $nodes AS node MATCH (s) WHERE elementId(s) = node RETURN DISTINCT s"
    return {"among": f"UNWIND COLLECT {{ {seek} }} AS s\n"}


def _in_network(node: str) -> str:
    """Write the test that a node is in the network. One with no `network` is in `default`."""
    return f"coalesce({node}.network, 'default') = $network"


def _id(node: str) -> str:
    """Write a node's id as text. Its name stands in if it has none."""
    return f"toStringOrNull(coalesce({node}.id, {node}.name))"


def _name(node: str) -> str:
    """Write a node's name as text. Its id stands in if it has none."""
    return f"coalesce(toStringOrNull({node}.name), toStringOrNull({node}.id))"


# The graph as docs/graph.md describes it, whoever made it.
STANDARD = Layout(
    {
        **among(None),
        "supplier_label": "Supplier",
        "supplier_scope": f"{_in_network('s')} AND {_id('s')} IS NOT NULL",
        "supplier_id": _id("s"),
        "supplier_name": _name("s"),
        "disrupted": "s.disrupted",
        "product_label": "Product",
        "product_scope": "true",
        "product_name": _name("p"),
        "manufacturer_label": "Manufacturer",
        "manufacturer_scope": _in_network("m"),
        "manufacturer_id": _id("m"),
        "manufacturer_name": _name("m"),
        "supplies": "-[r0:SUPPLIES]->",
        "required_by": "-[:REQUIRED_BY]->",
    }
)

# Only the nodes that a load may change. Products are known by their id here, not by their name.
LOADED = Layout(
    {
        **STANDARD.fragments,
        "supplier_scope": "s.network = $network AND s.id IS NOT NULL",
        "manufacturer_scope": "m.network = $network AND m.id IS NOT NULL",
        # Written so that no index serves it: a seek for each manufacturer would be quadratic.
        "product_scope": "coalesce(p.network, '') = $network AND toStringOrNull(p.id) IS NOT NULL",
        "product_name": "toStringOrNull(p.id)",
    }
)

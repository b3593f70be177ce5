"""How a graph spells the supply model: the fragments that fill the slots of cypher/internal."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from rss.model.columns import COLUMNS


def _own_properties() -> dict[str, str]:
    return {name: column.graph_property for name, column in COLUMNS.items()}


@dataclass(frozen=True)
class Layout:
    """In the fragments, `s`, `p` and `m` are the supplier, the product and the manufacturer."""

    fragments: Mapping[str, str]
    properties: Mapping[str, str] = field(default_factory=_own_properties)  # by column
    # The variables of the path `supplies`. An edge's value is that of the first one that has it.
    supply_path: tuple[str, ...] = ("r0",)
    mapped_as: str | None = None  # the network name that a mapping file gives
    needs_query: str | None = None  # a mapping file's own Cypher
    # (section, key, property) for each optional property that a mapping file names.
    named_properties: tuple[tuple[str, str, str], ...] = ()


def among(nodes: Sequence[str] | None) -> dict[str, str]:
    """The slot that narrows a query's suppliers to the element ids in $nodes, unless it is None."""
    seek = "UNWIND $nodes AS node MATCH (s) WHERE elementId(s) = node RETURN DISTINCT s"
    return {"among": "" if nodes is None else f"UNWIND COLLECT {{ {seek} }} AS s\n"}


def _in_network(node: str) -> str:
    return f"coalesce({node}.network, 'default') = $network"


def _id(node: str) -> str:
    return f"toStringOrNull(coalesce({node}.id, {node}.name))"


def _name(node: str) -> str:
    return f"coalesce(toStringOrNull({node}.name), toStringOrNull({node}.id))"


# The graph of the public contract, whoever made it.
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

# Only what a load may change, with products known by id instead of name.
LOADED = Layout(
    dict(STANDARD.fragments)
    | {
        "supplier_scope": "s.network = $network AND s.id IS NOT NULL",
        "manufacturer_scope": "m.network = $network AND m.id IS NOT NULL",
        # Written so that no index serves it: a seek for each manufacturer would be quadratic.
        "product_scope": "coalesce(p.network, '') = $network AND toStringOrNull(p.id) IS NOT NULL",
        "product_name": "toStringOrNull(p.id)",
    }
)

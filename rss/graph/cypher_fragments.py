"""How a graph spells the supply model: the fragments that fill the slots of cypher/internal."""

from collections.abc import Mapping
from dataclasses import dataclass

# Supplier properties that are part of the model or of a plan, and so are not attributes.
RESERVED = (
    "network",
    "id",
    "name",
    "disrupted",
    "recovery_cost",
    "recovery_selected",
    "recovery_rank",
    "recovery_gain",
)


@dataclass(frozen=True)
class Layout:
    """In the fragments, `s`, `p` and `m` are the supplier, the product and the manufacturer."""

    fragments: Mapping[str, str]
    mapped_as: str | None = None  # the network name that a mapping file gives
    needs_query: str | None = None  # a mapping file's own Cypher
    reserved: tuple[str, ...] = RESERVED
    # (section, key, property) for each optional property that a mapping file names.
    named_properties: tuple[tuple[str, str, str], ...] = ()


def _in_network(node: str) -> str:
    return f"coalesce({node}.network, 'default') = $network"


def _id(node: str) -> str:
    return f"toStringOrNull(coalesce({node}.id, {node}.name))"


def _name(node: str) -> str:
    return f"coalesce(toStringOrNull({node}.name), toStringOrNull({node}.id))"


# The graph of the public contract, whoever made it.
STANDARD = Layout(
    {
        "supplier_label": "Supplier",
        "supplier_scope": f"{_in_network('s')} AND {_id('s')} IS NOT NULL",
        "supplier_id": _id("s"),
        "supplier_name": _name("s"),
        "disrupted": "s.disrupted",
        "recovery_cost": "s.recovery_cost",
        "product_label": "Product",
        "product_scope": "true",
        "product_name": _name("p"),
        "product_weight": "p.weight",
        "manufacturer_label": "Manufacturer",
        "manufacturer_scope": _in_network("m"),
        "manufacturer_id": _id("m"),
        "manufacturer_name": _name("m"),
        "manufacturer_weight": "m.weight",
        "supplies": "-[:SUPPLIES]->",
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

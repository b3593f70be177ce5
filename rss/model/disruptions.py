"""Ways to choose which suppliers fail. Each returns one flag per supplier."""

from typing import Any

import numpy as np

from rss.errors import InputError, UsageError
from rss.model.columns import COLUMNS, Column, columns_of
from rss.model.names import fold
from rss.model.network import Flags, Indices, SupplyNetwork


def at_random(network: SupplyNetwork, count: int, rng: np.random.Generator) -> Flags:
    """`count` of the operating suppliers, each as likely as any other."""
    return _first(network, rng.permutation(len(network.suppliers)), count)


def targeted(network: SupplyNetwork, count: int, rng: np.random.Generator) -> Flags:
    """The `count` operating suppliers with the most supply edges; ties are drawn."""
    shuffled = rng.permutation(len(network.suppliers))
    degree = np.diff(network.supplies.indptr)
    return _first(network, shuffled[np.argsort(-degree[shuffled], kind="stable")], count)


def _first(network: SupplyNetwork, order: Indices, count: int) -> Flags:
    operating = order[~network.disrupted[order]]
    if not 0 <= count <= len(operating):
        raise UsageError(
            f"Cannot disrupt {count:,} suppliers: give a number from 0 to {len(operating):,}, "
            "which is how many operate."
        )
    flags = np.zeros(len(network.suppliers), bool)
    flags[operating[:count]] = True
    return flags


def disrupted_positions(network: SupplyNetwork) -> dict[str, int]:
    return {network.suppliers[s]: s for s in network.disrupted.nonzero()[0].tolist()}


def attribute_names(network: SupplyNetwork) -> list[str]:
    columns = (column.name for column in columns_of("supplier") if _has(network, column))
    return list(dict.fromkeys(["id", "name", *columns, *network.attributes]))


def attribute(network: SupplyNetwork, name: str) -> tuple[Any, ...]:
    """Each supplier's value of an attribute, None where it has none."""
    known = attribute_names(network)
    held = {"id": network.suppliers, "name": network.supplier_names, **network.attributes}
    # A column such as recovery_tier is stored with the prefix, since rss has properties named so.
    spellings = (fold(name), f"supplier_{fold(name)}")
    for candidate in (name, *(key for text in spellings for key in known if fold(key) == text)):
        if candidate in known:
            return tuple(
                held[candidate] if candidate in held else _column(network, COLUMNS[candidate])
            )
    raise InputError(
        f"No supplier has the attribute {name!r}; they have {', '.join(sorted(known))}. "
        f"A column named 'supplier_{name}' in the table would load it."
    )


def _has(network: SupplyNetwork, column: Column) -> bool:
    return column.strict or column.name in network.given


def _column(network: SupplyNetwork, column: Column) -> list[Any]:
    known = column.strict | network.is_given(column.name)
    return np.where(known, getattr(network, column.name).astype(object), np.array(None)).tolist()

"""Ways to choose which suppliers fail. Each returns one flag per supplier."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rss.arguments import argument
from rss.errors import InputError, UsageError
from rss.model.columns import Column, columns_of
from rss.model.names import did_you_mean, fold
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


def attribute(network: SupplyNetwork, name: str) -> tuple[Any, ...]:
    """Each supplier's value of an attribute, None where it has none."""
    known: dict[str, Sequence[Any]] = {
        "id": network.suppliers,
        "name": network.supplier_names,
        **{c.name: _column(network, c) for c in columns_of("supplier") if _has(network, c)},
        **network.attributes,
    }
    for candidate in (name, *(key for key in known if fold(key) == fold(name))):
        if candidate in known:
            return tuple(known[candidate])
    raise InputError(
        f"No supplier has the attribute {name!r}; they have {', '.join(sorted(known))}. "
        f"A column named 'supplier_{name}' in the table would load it."
    )


def _has(network: SupplyNetwork, column: Column) -> bool:
    return column.in_format_1 or column.name in network.given


def _column(network: SupplyNetwork, column: Column) -> list[Any]:
    known = column.in_format_1 | network.is_given(column.name)
    return np.where(known, getattr(network, column.name).astype(object), np.array(None)).tolist()


def matching_all(network: SupplyNetwork, conditions: Mapping[str, Any]) -> Flags:
    """The suppliers that meet every condition. A list of values means any of them."""
    flags = np.ones(len(network.suppliers), bool)
    for name, wanted in conditions.items():
        values = wanted if isinstance(wanted, list | tuple | set) else [wanted]
        flags &= np.any([_matching(network, name, value) for value in values], axis=0)
    if not flags.any():
        raise InputError(
            f"No supplier meets all the {argument('where')} conditions at once. Drop one of them."
        )
    return flags


def _matching(network: SupplyNetwork, name: str, value: Any) -> Flags:
    values = attribute(network, name)
    wanted = fold(str(value))
    flags = np.array([wanted in _spellings(have) for have in values], bool)
    if not flags.any():
        hint = did_you_mean(str(value), {str(have) for have in values if have is not None})
        raise InputError(f"No supplier has {name} = {str(value)!r}{hint}. Check the spelling.")
    return flags


def _spellings(value: Any) -> set[str]:
    if value is None:
        return set()
    if isinstance(value, float) and value.is_integer():
        return {str(value), str(int(value))}
    return {fold(str(value))}

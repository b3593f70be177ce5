"""The other names of merged suppliers.

After `rss merge Acme "Acme Ltd"`, the name "Acme Ltd" is an alias of Acme. Later inputs may still
use it, so a load applies the aliases before it compares.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rss.graph.connection import Transaction
from rss.graph.merged_values import NameValues, deciding_name, overruled_values
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import MergeProperties, NetworkRecord
from rss.messages import graph_changes as messages
from rss.model.columns import COLUMNS
from rss.model.names import spelling_key
from rss.model.network import Indices, Numbers, SupplyNetwork, assemble


class MergedSupplier(NamedTuple):
    """A supplier that was merged into the one with the id `into`."""

    id: str
    name: str
    into: str
    merge: MergeProperties
    into_name: str
    into_is_in_network: bool  # it is neither set aside nor merged itself


def merged_suppliers(store: NetworkStore, tx: Transaction) -> list[MergedSupplier]:
    """Read a network's merged suppliers, in the order in which they were merged."""
    return [MergedSupplier._make(row) for row in store.run(tx, "internal/merged_suppliers")]


def read_aliases(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, *, with_names: bool = True
) -> dict[str, str]:
    """Map each merged supplier's id, and if wanted its name, to the id that stands for it."""
    if "has_merges" not in record:
        return {}
    merged = merged_suppliers(store, tx)
    merged_into = {supplier.id: supplier.into for supplier in merged}

    def kept_at_last(key: str) -> str:
        """Follow a chain of merges to its end, but never go round a circle for ever."""
        for _ in merged_into:
            if key not in merged_into:
                break
            key = merged_into[key]
        return key

    by_id = {key: kept_at_last(key) for key in merged_into}
    if not with_names:
        return by_id
    by_name = {supplier.name: by_id[supplier.id] for supplier in merged}
    return by_name | by_id


class _SupplierGroups(NamedTuple):
    """An input's suppliers, grouped into the firms that they are after the merges."""

    ids: list[str]
    names: list[str]
    members: list[list[int]]  # each firm's positions in the input, with its kept name's first


def with_aliases(
    network: SupplyNetwork, aliases: Mapping[str, str]
) -> tuple[SupplyNetwork, list[str]]:
    """Return an input in which each alias is replaced by the supplier that it stands for.

    The values of a firm's names are joined as in a merge. The second result holds a warning for
    each name whose values are dropped.
    """
    groups = _group_by_firm(network, aliases)
    if groups is None:
        return network, []
    firm_of = np.empty(len(network.suppliers), np.int64)
    group_sizes = [len(members) for members in groups.members]
    firm_of[np.concatenate(groups.members)] = np.repeat(range(len(groups.ids)), group_sizes)
    edges = network.supplies.tocoo()
    columns = dict(network.given)
    of_suppliers = {name: own for name, own in columns.items() if COLUMNS[name].of == "supplier"}
    sources, warnings = _deciding_members(network, of_suppliers, groups)
    columns |= {name: values[sources[name]] for name, values in of_suppliers.items()}
    attributes = {
        name: [values[member] for member in sources[name]]
        for name, values in network.attributes.items()
    }
    if "capacity_share" in columns:
        edge_keys = firm_of[edges.row] * len(network.products) + edges.col
        columns["capacity_share"] = _with_blanks_as_one(columns["capacity_share"], edge_keys)
    joined = assemble(
        suppliers=groups.ids,
        supplier_names=groups.names,
        attributes=attributes,
        manufacturers=network.manufacturers,
        manufacturer_names=network.manufacturer_names,
        products=network.products,
        required_by=network.required_by,
        edge_supplier=firm_of[edges.row],
        edge_product=edges.col,
        exact_names=network.exact_names,
        omitted_weight=0.0,
        unusable=network.unusable,
        aliases=None,
        **columns,
    )
    # A shipment may keep the alias: a load finds its supplier under any of the names.
    joined = joined.replace(
        items=network.items,
        shipments=network.shipments,
        currencies=network.currencies,
        history=network.history,
        today=network.today,
    )
    return joined, warnings


def _group_by_firm(network: SupplyNetwork, aliases: Mapping[str, str]) -> _SupplierGroups | None:
    """Group an input's suppliers by firm, or return None if it uses no alias."""
    if not aliases:
        return None
    key = spelling_key(network.exact_names)
    kept_id = {key(old): new for old, new in aliases.items()}
    groups = _SupplierGroups([], [], [])
    renamed = {}
    for position, supplier in enumerate(network.suppliers):
        if key(supplier) in kept_id:
            renamed[position] = kept_id[key(supplier)]
        else:
            groups.ids.append(supplier)
            groups.names.append(network.supplier_names[position])
            groups.members.append([position])
    if not renamed:
        return None
    firm_at = {key(supplier): firm for firm, supplier in enumerate(groups.ids)}
    for position, supplier in renamed.items():
        if key(supplier) not in firm_at:
            firm_at[key(supplier)] = len(groups.ids)
            groups.ids.append(supplier)
            groups.names.append(supplier)  # a name that equals the id leaves the stored one alone
            groups.members.append([])
        groups.members[firm_at[key(supplier)]].append(position)
    return groups


def _deciding_members(
    network: SupplyNetwork, columns: Mapping[str, Numbers], groups: _SupplierGroups
) -> tuple[dict[str, list[int]], list[str]]:
    """Return for each column and attribute the input's supplier that gives each firm its value.

    The second result warns of the values that are dropped.
    """
    ids = network.suppliers
    first_members = [members[0] for members in groups.members]
    sources = {key: first_members.copy() for key in (*columns, *network.attributes)}
    overruled = defaultdict(list)  # by the id of the name that counts, and that of the other
    for firm, members in enumerate(groups.members):
        if len(members) == 1:
            continue
        names = _values_of_members(network, columns, members)
        for key, source in sources.items():
            deciding = deciding_name(key, names)
            source[firm] = members[deciding]
            for position, values in overruled_values(key, names, deciding).items():
                overruled[ids[members[deciding]], ids[members[position]]].append(values)
    warnings: list[str] = [
        messages.merged_names_differ(counting, other, values)
        for (counting, other), values in overruled.items()
    ]
    return sources, warnings


def _values_of_members(
    network: SupplyNetwork, columns: Mapping[str, Numbers], members: list[int]
) -> list[NameValues]:
    """Return what an input gives under each name of one firm.

    An input may hold a column as an attribute too. If any name has a number, the numbers count.
    """
    cells: dict[str, list[object]] = {
        key: [values[member] for member in members] for key, values in network.attributes.items()
    }
    for key, values in columns.items():
        numbers = values[members]
        if not np.isnan(numbers).all():
            cells[key] = [None if math.isnan(number) else number for number in numbers.tolist()]
    return [
        {key: own[position] for key, own in cells.items() if own[position] is not None}
        for position in range(len(members))
    ]


def _with_blanks_as_one(shares: Numbers, edge_keys: Indices) -> Numbers:
    """Put 1 for each blank share whose edge, under another name of the firm, has a share.

    Edges with the same key become one, which keeps the greatest share. A blank would lose there.
    """
    is_blank = np.isnan(shares)
    has_rival = np.isin(edge_keys, edge_keys[~is_blank])
    return np.where(is_blank & has_rival, COLUMNS["capacity_share"].default, shares)

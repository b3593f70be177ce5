"""The other names of merged suppliers.

After `rss merge Acme "Acme Ltd"`, the name "Acme Ltd" is an alias of Acme. Later inputs may still
use it, so a load applies the aliases before it compares.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from rss.graph.connection import Transaction
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import MergeProperties, NetworkRecord
from rss.model.columns import COLUMNS, Column
from rss.model.names import spelling_key
from rss.model.network import Indices, Numbers, SupplyNetwork, assemble

Value = TypeVar("Value")


class MergedSupplier(NamedTuple):
    """A supplier that was merged into the one with the id `into`."""

    id: str
    name: str
    into: str
    merge: MergeProperties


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


def with_aliases(network: SupplyNetwork, aliases: Mapping[str, str]) -> SupplyNetwork:
    """Return an input in which each alias is replaced by the supplier that it stands for.

    As in a merge, the kept name's own values win, and a firm is disrupted if any of its names is.
    """
    groups = _group_by_firm(network, aliases)
    if groups is None:
        return network
    firm_of = np.empty(len(network.suppliers), np.int64)
    group_sizes = [len(members) for members in groups.members]
    firm_of[np.concatenate(groups.members)] = np.repeat(range(len(groups.ids)), group_sizes)
    columns = dict(network.given)
    for name, values in network.given.items():
        if COLUMNS[name].of == "supplier":
            columns[name] = _joined_column(COLUMNS[name], values, groups, firm_of)
    edges = network.supplies.tocoo()
    joined = assemble(
        suppliers=groups.ids,
        supplier_names=groups.names,
        attributes={
            name: _first_values(values, groups) for name, values in network.attributes.items()
        },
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
    return joined.replace(
        items=network.items,
        shipments=network.shipments,
        currencies=network.currencies,
        history=network.history,
        today=network.today,
    )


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


def _joined_column(
    column: Column, values: Numbers, groups: _SupplierGroups, firm_of: Indices
) -> Numbers:
    """Return one value for each firm: for a flag the greatest, and else the first that is given."""
    if column.kind == "flag":
        flags = np.full(len(groups.ids), np.nan)
        np.fmax.at(flags, firm_of, values)
        return flags
    given = np.where(np.isnan(values), np.array(None), values).tolist()
    return np.array(_first_values(given, groups), np.float64)


def _first_values(values: Sequence[Value | None], groups: _SupplierGroups) -> list[Value | None]:
    """Return for each firm the value of its first member that has one."""
    firsts = []
    for members in groups.members:
        given = (values[member] for member in members if values[member] is not None)
        firsts.append(next(given, None))
    return firsts

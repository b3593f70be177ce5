"""The other names of merged suppliers, and an input as it reads once they are applied."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rss.graph.connection import Transaction
from rss.graph.store.network_store import NetworkStore, Record
from rss.model.columns import COLUMNS
from rss.model.names import fold
from rss.model.network import SupplyNetwork, assemble


def read_aliases(
    store: NetworkStore, tx: Transaction, record: Record, *, with_names: bool = True
) -> dict[str, str]:
    """A merged supplier's id, and its name, -> the id of the one that stands for it now."""
    if "has_merges" not in record:
        return {}
    rows = store.run(tx, "internal/merged_suppliers")
    into = {row["id"]: row["into"] for row in rows}

    def end(key: str) -> str:
        for _ in into:
            key = into.get(key, key)
            if key not in into:
                break
        return key

    names = {row["name"]: end(row["id"]) for row in rows if with_names}
    return names | {key: end(key) for key in into}


def with_aliases(network: SupplyNetwork, aliases: Mapping[str, str]) -> SupplyNetwork:
    """As in a merge, the kept name's own values win, and a firm is stopped under any name."""
    if not aliases:
        return network
    key = str if network.exact_names else fold
    kept = {key(old): new for old, new in aliases.items()}
    others = {s: kept[key(name)] for s, name in enumerate(network.suppliers) if key(name) in kept}
    if not others:
        return network
    members = [[s] for s in range(len(network.suppliers)) if s not in others]
    ids = [network.suppliers[s] for (s,) in members]
    names = [network.supplier_names[s] for (s,) in members]
    place = {key(name): n for n, name in enumerate(ids)}
    for s, name in others.items():
        if place.setdefault(key(name), len(ids)) == len(ids):
            ids.append(name)
            names.append(name)  # a name that equals the id leaves the stored one alone
            members.append([])
        members[place[key(name)]].append(s)
    new = np.empty(len(network.suppliers), np.int64)
    new[np.concatenate(members)] = np.repeat(range(len(ids)), list(map(len, members)))

    def first(values: Sequence[Any]) -> list[Any]:
        return [next((values[s] for s in own if values[s] is not None), None) for own in members]

    columns: dict[str, Any] = dict(network.given)
    for name, values in network.given.items():
        if COLUMNS[name].of == "supplier" and COLUMNS[name].kind == "flag":
            columns[name] = np.full(len(ids), np.nan)
            np.fmax.at(columns[name], new, values)
        elif COLUMNS[name].of == "supplier":
            columns[name] = first(np.where(np.isnan(values), np.array(None), values).tolist())
    edges = network.supplies.tocoo()
    return assemble(
        suppliers=ids,
        supplier_names=names,
        attributes={name: first(values) for name, values in network.attributes.items()},
        manufacturers=network.manufacturers,
        manufacturer_names=network.manufacturer_names,
        products=network.products,
        required_by=network.required_by,
        edge_supplier=new[edges.row],
        edge_product=edges.col,
        exact_names=network.exact_names,
        unusable=network.unusable,
        **columns,
    )

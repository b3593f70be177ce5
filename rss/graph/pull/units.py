"""What units mean for a stored network, found out without a pull of its products."""

from itertools import chain

import numpy as np

from rss.graph.connection import Transaction
from rss.graph.pull.network import pull_network
from rss.graph.pull.values import stores_units
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord
from rss.model.bill import own_assemblies
from rss.model.network import Flags, SupplyNetwork, assemble


def has_units(store: NetworkStore, tx: Transaction, record: NetworkRecord) -> bool:
    """Tell whether a network has a demand or a use. Of a mapping's tables only a pull can tell."""
    if store.layout.tables:
        return pull_network(store, tx, record).has_units
    return stores_units(store, tx, record)


def pull_own_assemblies(store: NetworkStore, tx: Transaction, suppliers: SupplyNetwork) -> Flags:
    """Flag the own assemblies in a network of suppliers alone, which a standard graph gave.

    Only a supplier that is a manufacturer too can be one. So this asks just for the names of what
    those supply, and applies the model's rule to a small network of them.
    """
    firms = store.one_row(tx, "internal/manufacturer_names")["firms"]
    with_firms = assemble(
        suppliers=suppliers.suppliers,
        supplier_names=suppliers.supplier_names,
        manufacturers=[firm_id for firm_id, _ in firms],
        manufacturer_names=[name for _, name in firms],
        products=[],
        required_by=[],
        edge_supplier=[],
        edge_product=[],
        exact_names=suppliers.exact_names,
    )
    linked = np.flatnonzero(with_firms.same_firm >= 0).tolist()
    if not linked:
        return np.zeros(len(suppliers.suppliers), bool)

    ids = [suppliers.suppliers[supplier] for supplier in linked]
    row = store.one_row(tx, "internal/parts_supplied", suppliers=dict.fromkeys(ids, True))
    parts_of = dict(row["suppliers"])
    supplied = [parts_of.get(supplier, []) for supplier in ids]
    parts = list(chain.from_iterable(supplied))
    small = assemble(
        suppliers=suppliers.suppliers,
        supplier_names=suppliers.supplier_names,
        manufacturers=with_firms.manufacturers,
        manufacturer_names=with_firms.manufacturer_names,
        products=parts,
        required_by=[0] * len(parts),  # the rule does not ask who needs a part
        edge_supplier=np.repeat(linked, [len(own) for own in supplied]),
        edge_product=np.arange(len(parts)),
        exact_names=suppliers.exact_names,
    )
    return own_assemblies(small)


def pull_outside_suppliers(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, suppliers: SupplyNetwork
) -> Flags:
    """Return `outside_suppliers` for a network of suppliers alone, which a standard graph gave."""
    if has_units(store, tx, record):
        return ~pull_own_assemblies(store, tx, suppliers)
    return np.ones(len(suppliers.suppliers), bool)

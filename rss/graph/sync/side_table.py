"""Add a table of supplier attributes to a stored network, in one transaction."""

from dataclasses import replace as changed
from typing import Any

import numpy as np

from rss.errors import InputError, UsageError
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import LOADED
from rss.graph.store.network_store import NetworkStore, Record
from rss.graph.sync.difference import compare_suppliers, match
from rss.graph.sync.links import SELLS_AS, link_changes
from rss.graph.sync.pull import pull_suppliers
from rss.model.reading import Reading
from rss.wording import counted

_NAMES_SHOWN = 5


def load_attributes(store: NetworkStore, reading: Reading, replace: bool) -> dict[str, Any]:
    if replace:
        raise UsageError(
            "The input describes suppliers but has no supply rows, so --replace would remove the "
            "whole network. Load it without --replace."
        )
    store = changed(store, layout=LOADED)
    names, exact = reading.network.suppliers, reading.network.exact_names

    def update(tx: Transaction, record: Record) -> dict[str, Any]:
        if "loaded_by" not in record:
            raise InputError(
                f"Network {store.name!r} was not made by 'rss load', which therefore leaves its "
                "suppliers alone. Set their properties in Cypher."
            )
        stored = pull_suppliers(store, tx, with_attributes=True)
        by_id, by_name = (match(names, k, exact) for k in (stored.suppliers, stored.supplier_names))
        suppliers = compare_suppliers(reading, stored, np.where(by_id >= 0, by_id, by_name))
        unknown = ", ".join(repr(names[s]) for s in suppliers.new[:_NAMES_SHOWN])
        if len(suppliers.new) == len(names):
            raise InputError(
                f"None of the table's suppliers ({unknown}) is in network {store.name!r}. "
                "Check --supplier and --network."
            )
        store.run(tx, "internal/update_nodes", {"label": "Supplier"}, rows=suppliers.updates)
        if any("disrupted" in change for _, change in suppliers.updates):
            store.label_disrupted(tx)
        if any("name" in change for _, change in suppliers.updates):
            for query, rows in link_changes(store, tx, record["exact_names"]).items():
                store.run(tx, query, SELLS_AS, rows=rows)
        counts = store.run(tx, "counts")[0]
        skipped = f"Left out {counted(len(suppliers.new), 'supplier')} that the network lacks"
        return {
            "network": store.name,
            "changes": {"added": 0, "updated": len(suppliers.updates), "removed": 0},
            "stored": {key: counts[key] for key in stored.counts()},
            "warnings": [f"{skipped}, such as {unknown}."] if unknown else [],
        }

    return store.write(update)

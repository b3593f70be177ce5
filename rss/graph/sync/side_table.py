"""Update a stored network from side tables alone, in one transaction. Nothing is created."""

from dataclasses import replace
from typing import Any

import numpy as np

from rss.arguments import argument, either
from rss.errors import InputError
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import LOADED
from rss.graph.history.log import log_load
from rss.graph.history.recipes import with_recipe
from rss.graph.pull.network import pull_network, pull_suppliers
from rss.graph.store.network_store import NetworkStore, Record
from rss.graph.sync.aliases import read_aliases, with_aliases
from rss.graph.sync.difference import (
    Difference,
    Matched,
    compare,
    count_changed,
    edge_ends,
    find_updates,
    inverse,
    match_edges,
    part_names,
    update_rows,
)
from rss.graph.sync.links import SELLS_AS, link_changes
from rss.graph.sync.properties import column_notes
from rss.model.columns import Entity
from rss.model.names import fold
from rss.model.network import Indices
from rss.model.reading import EVERY_MANUFACTURER, Reading
from rss.wording import counted

_NAMES_SHOWN = 5


def load_side_table(
    store: NetworkStore, reading: Reading, dry_run: bool, forget: bool
) -> dict[str, Any]:
    store = replace(store, layout=LOADED)

    def update(tx: Transaction, record: Record) -> dict[str, Any]:
        if "loaded_by" not in record:
            raise InputError(
                f"Network {store.name!r} was not made by {either('rss load', 'Graph.load')!r}, "
                "which therefore leaves its nodes alone. Set their properties in Cypher."
            )
        # `column_notes` must once see every column of a network that has no markers yet.
        whole = reading.network.manufacturers or "usually_given" not in record
        stored = (pull_network if whole else pull_suppliers)(
            store, tx, record, with_attributes=True
        )
        # A merged supplier's name may be that of another, which is still there.
        present = (
            set(map(fold, (*stored.suppliers, *stored.supplier_names))) if stored.aliases else ()
        )
        aliases = {old: new for old, new in stored.aliases.items() if fold(old) not in present}
        by_id = read_aliases(store, tx, record, with_names=False)
        network = with_aliases(reading.network, aliases | by_id)
        notes = column_notes(record, network, stored)
        difference = _with_unowned_parts(compare(network, stored, notes, by_name=True), notes)
        warnings = _unknown(store.name, difference)
        changes = {"added": 0, "updated": count_changed(difference), "removed": 0}
        if not dry_run:
            _write(store, tx, record, difference)
            notes |= with_recipe(record, reading.recipe, forget)
            store.run(tx, "internal/update_record", changes=notes)
            if changes["updated"]:
                log_load(store, tx, record | notes, changes, reading)
        counts = store.run(tx, "counts")[0]
        return {
            "network": store.name,
            "changes": changes,
            "stored": {key: counts[key] for key in stored.counts()},
            "warnings": warnings,
        }

    return store.read(update) if dry_run else store.write(update)


def _write(store: NetworkStore, tx: Transaction, record: Record, difference: Difference) -> None:
    for query, slots, rows in update_rows(difference):
        if rows:
            store.run(tx, query, slots, rows=rows)
    firms = (difference.suppliers, difference.manufacturers)
    keys = {key for nodes in firms for change in nodes.updates.changed.values() for key in change}
    if "disrupted" in keys:
        store.label_disrupted(tx)
    if "name" in keys:
        for query, links in link_changes(store, tx, record["exact_names"]).items():
            store.run(tx, query, SELLS_AS, rows=links)


def _with_unowned_parts(difference: Difference, notes: Record) -> Difference:
    """Let a part that is listed without a manufacturer stand for each product of its name."""
    network, stored = difference.network, difference.stored
    if EVERY_MANUFACTURER not in network.manufacturers:
        return difference
    key = str if network.exact_names else fold
    unowned = np.flatnonzero(network.required_by == network.manufacturers.index(EVERY_MANUFACTURER))
    position = {key(network.products[p]): p for p in unowned.tolist()}
    general = np.array([position.get(key(part), -1) for part in part_names(stored)], np.int64)
    suppliers = inverse(difference.suppliers.stored_at, len(stored.suppliers))

    def widened(entity: Entity, own: Matched, fallback: Indices) -> Matched:
        sources = [inverse(own.stored_at, len(fallback)), fallback]
        at = np.maximum(own.stored_at, inverse(fallback, len(own.stored_at)))
        return Matched(at, find_updates(network, stored, entity, sources, notes), own.gone)

    general_edges = match_edges(stored, network, suppliers, general)
    return replace(
        difference,
        products=widened("product", difference.products, general),
        edges=widened("supply edge", difference.edges, general_edges),
    )


def _unknown(name: str, difference: Difference) -> list[str]:
    """A warning for each kind of thing that the network lacks; an error if it lacks them all."""
    network = difference.network
    owners = [network.manufacturers[m] for m in network.required_by.tolist()]
    products = [
        f"{part!r} of {owner!r}" if owner else repr(part)
        for part, owner in zip(network.products, owners, strict=True)
    ]
    edges = edge_ends(network, difference.edges.new, network.suppliers, products)
    # A manufacturer that is named only as the owner of products is reported through them.
    firms = set(network.manufacturers) - set(owners)
    lacking = {
        "supplier": [repr(network.suppliers[s]) for s in difference.suppliers.new],
        "manufacturer": [
            repr(network.manufacturers[m])
            for m in difference.manufacturers.new
            if network.manufacturers[m] in firms
        ],
        "product": [products[p] for p in difference.products.new],
        "supply edge": [f"{supplier!r} to {product}" for supplier, product in edges],
    }
    shown = {kind: ", ".join(names[:_NAMES_SHOWN]) for kind, names in lacking.items() if names}
    named = len(network.suppliers) + len(firms) + len(products) + network.supplies.nnz
    if shown and sum(map(len, lacking.values())) == named:
        kind = next(iter(shown))
        raise InputError(
            f"None of the table's {kind}s ({shown[kind]}) is in network {name!r}. "
            f"Check {argument(kind)} and {argument('network')}."
        )
    return [
        f"Left out {counted(len(lacking[kind]), kind)} that the network lacks, such as {names}."
        for kind, names in shown.items()
    ]

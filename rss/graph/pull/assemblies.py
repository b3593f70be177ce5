"""Read a mapping by labels as a bill, where its products and manufacturers are the same nodes.

As in a bill from files, an assembly that goes into another item is supplied by the company's own
line for it, and an item that needs nothing is no manufacturer.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, cast

from rss.graph.connection import Transaction
from rss.graph.pull.own_query import NeedsRow, supplier_of
from rss.graph.store.network_store import NetworkStore
from rss.io.node_keys import own_supplier_id
from rss.model.names import link_firms


class PulledBill(NamedTuple):
    """The needs of a bill, with its own assemblies among their sources.

    Attributes:
        rows: One for each manufacturer.
        parts: The name of the product that each own assembly supplies, by its id as a supplier.
        links: The id of the manufacturer that a supplier is, by the supplier's id.
    """

    rows: list[NeedsRow]
    parts: dict[str, str]
    links: dict[str, str]


def has_assemblies(store: NetworkStore, tx: Transaction) -> bool:
    """Tell whether a mapping by labels finds a node that is both a product and a manufacturer."""
    layout = store.layout
    if not store.is_mapped or layout.tables or layout.needs_query:
        return False
    return layout.is_bill or store.one_row(tx, "internal/has_assemblies")["found"]


def assembly_ids_cypher(store: NetworkStore) -> str:
    """Write the Cypher for the id that each of `products` has as a manufacturer, or null."""
    fragment = store.layout.fragments
    is_manufacturer = f"m:{fragment['manufacturer_label']} AND {fragment['manufacturer_scope']}"
    return f"[m IN products | CASE WHEN {is_manufacturer} THEN {fragment['manufacturer_id']} END]"


def as_bill(
    store: NetworkStore, tx: Transaction, pulled: Iterable[NeedsRow], suppliers: Mapping[str, str]
) -> PulledBill:
    """Add the own assemblies to some needs.

    Args:
        store: The network.
        tx: The transaction to read in.
        pulled: The last of each row's `product_values` holds what `assembly_ids_cypher` gives.
        suppliers: The name of each supplier node, by its key.
    """
    rows = list(pulled)
    needed = {item for row in rows for item in _assembly_ids(row)}
    has_one_label = store.layout.labels["product"] == store.layout.labels["manufacturer"]
    rows = [row for row in rows if row.products or not (has_one_label or row.id in needed)]
    assemblies = {row.id for row in rows if row.products}
    links = _links_of_nodes(store, tx, rows, suppliers)
    parts = {}
    for row in rows:
        items = _assembly_ids(row)
        row.product_values.pop()
        for item, name, sources in zip(items, row.products, row.sources, strict=True):
            # The graph may have a supplier node that stands for the own line.
            if item not in assemblies or any(links.get(supplier_of(s)) == item for s in sources):
                continue
            own_line = own_supplier_id(str(item), suppliers.keys())
            sources.append(own_line)
            parts[own_line] = str(name)
            links[own_line] = str(item)
    return PulledBill(rows, parts, links)


def _assembly_ids(row: NeedsRow) -> list[str | None]:
    """Return the id that each of a row's products has as a manufacturer, or None."""
    return cast(list[str | None], row.product_values[-1])


def _links_of_nodes(
    store: NetworkStore, tx: Transaction, rows: list[NeedsRow], suppliers: Mapping[str, str]
) -> dict[str, str]:
    """Link each supplier node to the manufacturer that is the same node, or has the same name.

    A number is no name: firms and items often have a series of numbers each.
    """
    manufacturers = [(str(row.id), row.name) for row in rows]
    positions = link_firms(suppliers.items(), manufacturers, exact=False)
    links = {}
    for (supplier, name), position in zip(suppliers.items(), positions, strict=True):
        if position >= 0 and not name.isdecimal() and not manufacturers[position][1].isdecimal():
            links[supplier] = manufacturers[position][0]
    ids = {key for key, _ in manufacturers}
    same_nodes = store.one_row(tx, "internal/manufacturer_keys")["suppliers"]
    return links | {supplier: key for supplier, key in same_nodes if key in ids}

"""Join each manufacturer to the supplier that is the same firm, so that Browser shows the chain.

rss itself finds the tiers by name, and draws these SELLS_AS relationships for users' queries.
"""

from rss.graph.aliases import merged_suppliers
from rss.graph.connection import Transaction
from rss.graph.pull.merged_links import link_merged_firms
from rss.graph.pull.network import pull_suppliers
from rss.graph.store.network_store import NetworkStore

# The slots of the queries for a link. The property tells ours from those that a user has drawn.
SELLS_AS = {"start": "Manufacturer", "type": "SELLS_AS {by_name: true}", "end": "Supplier"}


def link_changes(
    store: NetworkStore, tx: Transaction, exact_names: bool
) -> dict[str, list[tuple[str, str]]]:
    """Return the (manufacturer, supplier) rows that bring the links up to date, by their query."""
    network = pull_suppliers(store, tx, {}, with_attributes=False)
    firms = sorted(store.run(tx, "internal/manufacturers"), key=lambda firm: firm["id"])
    suppliers = list(zip(network.suppliers, network.supplier_names, strict=True))
    manufacturers = [(firm["id"], firm["name"]) for firm in firms]
    merged = merged_suppliers(store, tx)
    same_firm = link_merged_firms(suppliers, manufacturers, merged, exact_names)
    wanted = set()
    for supplier, index in zip(network.suppliers, same_firm, strict=True):
        if index >= 0:
            wanted.add((firms[index]["id"], supplier))
    present = {(firm["id"], supplier) for firm in firms for supplier in firm["sells_as"]}
    return {
        "internal/create_edges": sorted(wanted - present),
        "internal/delete_edges": sorted(present - wanted),
    }


def renew_links(store: NetworkStore, tx: Transaction, exact_names: bool) -> None:
    """Bring the links up to date within one transaction."""
    for query, rows in link_changes(store, tx, exact_names).items():
        store.run(tx, query, SELLS_AS, rows=rows)

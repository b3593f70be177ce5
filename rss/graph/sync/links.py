"""Join each manufacturer to the supplier that is the same firm, so that Browser shows the chain."""

from rss.graph.connection import Transaction
from rss.graph.pull.network import pull_suppliers
from rss.graph.store.network_store import NetworkStore
from rss.model.names import link_firms

# The property tells our links from those that a user has drawn.
SELLS_AS = {"start": "Manufacturer", "type": "SELLS_AS {by_name: true}", "end": "Supplier"}


def link_changes(
    store: NetworkStore, tx: Transaction, exact: bool
) -> dict[str, list[tuple[str, str]]]:
    """The rows for each query that brings the links in line with the names."""
    network = pull_suppliers(store, tx, {}, with_attributes=False)
    firms = sorted(store.run(tx, "internal/manufacturers"), key=lambda firm: firm["id"])
    suppliers = zip(network.suppliers, network.supplier_names, strict=True)
    same = link_firms(suppliers, [(firm["id"], firm["name"]) for firm in firms], exact)
    wanted = {(firms[m]["id"], s) for s, m in zip(network.suppliers, same, strict=True) if m >= 0}
    have = {(firm["id"], s) for firm in firms for s in firm["sells_as"]}
    return {
        "internal/create_edges": sorted(wanted - have),
        "internal/delete_edges": sorted(have - wanted),
    }

"""Store leads as COULD_SUPPLY relationships, which nothing in rss reads as supply."""

from collections import defaultdict
from typing import TYPE_CHECKING

from rss.arguments import argument
from rss.errors import DatabaseError, UsageError
from rss.graph.connection import Transaction
from rss.graph.store.network_store import NetworkStore, Record

if TYPE_CHECKING:
    from rss.analysis.sourcing.leads import Alternatives

_MOST_LEADS = 100_000  # what one transaction holds on a small server


def store_leads(store: NetworkStore, found: "Alternatives") -> int:
    """In one transaction, in place of the earlier ones. Returns their number."""
    if not hasattr(found, "without_candidate"):
        raise UsageError("Graph.store_leads takes the result of rss.alternatives(...).")
    if store.layout.mapped_as:
        raise UsageError(
            "Leads are not stored in a mapped graph, whose own queries could take them for supply."
        )
    count = sum(len(entry.candidates) for entry in found.products)
    if count > _MOST_LEADS:
        raise UsageError(
            f"{count:,} leads are too many to store; the most is {_MOST_LEADS:,}. Lower "
            f"{argument('top')}, or leave out {argument('all', True)}."
        )

    def write(tx: Transaction, record: Record) -> int:
        firms = list({entry.manufacturer for entry in found.products if entry.candidates})
        wanted = {lead.id: True for entry in found.products for lead in entry.candidates}
        (nodes,) = store.run(tx, "internal/lead_ends", manufacturers=firms, suppliers=wanted)
        suppliers, products = dict(nodes["suppliers"]), defaultdict(list)
        for firm, name, node in nodes["products"]:
            products[firm, name or "(unnamed)"].append(node)
        rows = {}
        for entry in found.products:
            for rank, lead in enumerate(entry.candidates, 1):
                if lead.id not in suppliers or (entry.manufacturer, entry.product) not in products:
                    raise DatabaseError(
                        f"Network {store.name!r} has no supplier {lead.id!r}, or no product "
                        f"{entry.product!r} of {entry.manufacturer!r}, so nothing was stored. "
                        "Find the leads again, on this network as it is now."
                    )
                facts = {"score": lead.score, "reason": lead.reason, "shares": lead.shares}
                facts |= {"rank": rank, "manufacturer": entry.manufacturer}
                for product in products[entry.manufacturer, entry.product]:
                    rows[suppliers[lead.id], product, entry.manufacturer] = facts
        store.run(tx, "internal/delete_leads")
        store.run(
            tx, "internal/create_leads", rows=[[*ends[:2], own] for ends, own in rows.items()]
        )
        return len(rows)

    return store.write(write, repeatable=True)

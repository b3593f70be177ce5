"""Store leads as COULD_SUPPLY relationships, which nothing in rss reads as supply."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, NamedTuple

from rss.errors import DatabaseError, UsageError
from rss.graph.connection import Transaction
from rss.graph.pull.network import UNNAMED
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord, Properties
from rss.messages import graph_changes as messages

if TYPE_CHECKING:
    from rss.analysis.sourcing.leads import Alternatives

_MOST_LEADS = 100_000  # what one transaction holds on a small server


class _LeadRow(NamedTuple):
    """A row of create_leads.cypher: the element ids of a lead's two ends, and its properties."""

    supplier: str
    product: str
    properties: Properties


def store_leads(store: NetworkStore, found: Alternatives) -> int:
    """Write leads in one transaction, in place of the earlier ones, and return their number."""
    # Imported here because the ranking is heavy, and most commands store no leads.
    from rss.analysis.sourcing.leads import Alternatives

    if not isinstance(found, Alternatives):
        raise UsageError(messages.store_leads_needs_alternatives())
    if store.is_mapped:
        raise UsageError(messages.mapped_graph_takes_no_leads())
    count = sum(len(entry.candidates) for entry in found.products)
    if count > _MOST_LEADS:
        raise UsageError(messages.too_many_leads_to_store(count, _MOST_LEADS))

    def write(tx: Transaction, record: NetworkRecord) -> int:
        """Replace the leads."""
        rows = _lead_rows(store, tx, found)
        store.run(tx, "internal/delete_leads")
        # The driver takes no named tuples.
        store.run(tx, "internal/create_leads", rows=[tuple(row) for row in rows])
        return len(rows)

    return store.write(write, repeatable=True)


def _lead_rows(store: NetworkStore, tx: Transaction, found: Alternatives) -> list[_LeadRow]:
    """Find the nodes that each lead joins, and refuse leads whose nodes are gone."""
    manufacturers = list({entry.manufacturer for entry in found.products if entry.candidates})
    wanted = {lead.id: True for entry in found.products for lead in entry.candidates}
    ends = store.one_row(tx, "internal/lead_ends", manufacturers=manufacturers, suppliers=wanted)
    supplier_node = dict(ends["suppliers"])
    # In a user's own graph, several products of one manufacturer may have the same name.
    product_nodes = defaultdict(list)
    for manufacturer, name, node in ends["products"]:
        product_nodes[manufacturer, name or UNNAMED].append(node)

    rows = {}
    for entry in found.products:
        products = product_nodes[entry.manufacturer, entry.product]
        for rank, lead in enumerate(entry.candidates, start=1):
            if lead.id not in supplier_node or not products:
                raise DatabaseError(
                    messages.lead_is_outdated(
                        store.name, lead.id, entry.product, entry.manufacturer
                    )
                )
            properties = {
                "score": lead.score,
                "reason": str(lead.reason),
                "shares": lead.shares,
                "rank": rank,
                "manufacturer": entry.manufacturer,
            }
            for product in products:
                row = _LeadRow(supplier_node[lead.id], product, properties)
                rows[lead.id, product, entry.manufacturer] = row
    return list(rows.values())

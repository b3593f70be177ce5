"""Pull the part of a standard graph that an answer needs, also with days, units or named events.

A supplier is *steady* if it has not stopped, has never stopped, and cannot be stopped by a cascade.
A product whose steady sources meet all of its need never runs short, whatever its stock is. So an
answer needs only the other products, with all their sources.

Units need more, since all users of a part share its stock. Every product is then read, but those
that never run short come without their sources. On most networks, those are most of the graph.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rss.graph.connection import Transaction
from rss.graph.events.entries import after_merges
from rss.graph.events.nodes import asked_events
from rss.graph.pull.affected_part import affected_nodes, as_part, counts_under_events
from rss.graph.pull.counts import NetworkCounts, count_network, database_sizes, supplier_nodes
from rss.graph.pull.network import PartNodes, pull_nodes
from rss.graph.pull.values import (
    ABSENT,
    PulledValues,
    ValueKey,
    property_names,
    property_of,
    stores_units,
)
from rss.graph.queries import identifier
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import EARLIER_STOPS, NetworkRecord
from rss.model.bill import index_of
from rss.model.columns import COLUMNS, DATE_COLUMNS, STATUS_COLUMNS
from rss.model.network import STAND_IN, NetworkPart, SupplyNetwork, sold_by
from rss.model.transit import SHARE_TOLERANCE

# With times or units, the whole network is read unless the database has so many supply edges.
_LEAST_EDGES = 50_000
_LEAST_EDGES_PER_PRODUCT = 3  # This counts only with units.


@dataclass(frozen=True)
class PartReader:
    """Finds and pulls the part of a counted network.

    Attributes:
        store: The network.
        tx: The transaction to read in.
        record: The network's record.
        counts: Its counts, as `counts_under_events` gives them.
    """

    store: NetworkStore
    tx: Transaction
    record: NetworkRecord
    counts: NetworkCounts

    def pull(
        self, *, cascade: bool, with_times: bool, beside: Sequence[str] = ()
    ) -> NetworkPart | None:
        """Return the part, or None if only the whole network will do.

        Args:
            cascade: Whether the answer follows the tiers. With units it always does.
            with_times: Whether it has a horizon.
            beside: The element ids of further suppliers that it names.
        """
        has_units = stores_units(self.store, self.tx, self.record)
        may_stop = list(self.counts.linked) if cascade or has_units else []
        if with_times:
            may_stop += self._suppliers_with_a_history()
        nodes = affected_nodes(self.store, self.tx, self.counts, may_stop)
        unsteady = nodes.suppliers

        whole_given = {}
        if with_times:
            short_of_shares, shares_given = self._scan_shares(unsteady)
            sources = self._sources_of(short_of_shares)
            nodes = PartNodes([*unsteady, *sources], [*nodes.products, *short_of_shares])
            whole_given["stock_days"] = self.counts.with_stock_days
            whole_given["capacity_share"] = shares_given
        if has_units or (with_times and self._has_items_or_stock()):
            nodes = self._with_all_products(nodes, unsteady if with_times else None)

        if with_times:  # they tell the finished goods from the others
            beside = [*beside, *self.counts.linked]
        nodes = nodes._replace(suppliers=[*nodes.suppliers, *beside])
        all_columns = with_times or has_units
        network = pull_nodes(self.store, self.tx, self.record, nodes, all_columns=all_columns)
        if with_times and _sells_what_the_stand_in_supplies(network):
            return None
        return as_part(network, self.counts, whole_given)

    def _suppliers_with_a_history(self) -> list[str]:
        """Return those that have a date of a stop or a status, whether they are down or not."""
        store = self.store
        if store.events:
            keys: set[str] = set()
            for event in asked_events(store, self.tx, self.record):
                keys.update(after_merges(event.entries, event.aliases).keys() - event.stops.keys())
            return supplier_nodes(store, self.tx, keys)
        columns = [COLUMNS[name] for name in (*DATE_COLUMNS, *STATUS_COLUMNS)]
        names = {EARLIER_STOPS, *(property_of(store, self.record, each) for each in columns)}
        in_use = [name for name in property_names(store, self.tx) if name in names]
        if not in_use:
            return []
        slots = {"properties": ", ".join(f"s.{identifier(name)}" for name in sorted(in_use))}
        return store.one_row(self.tx, "internal/suppliers_with_values", slots)["suppliers"]

    def _scan_shares(self, unsteady: list[str]) -> tuple[list[str], int]:
        """Return the products whose steady sources' shares fall short, and count all shares."""
        values = PulledValues(self.store, self.tx, self.record, all_columns=True)
        share = values.expressions("supply edge").get(ValueKey("capacity_share"))
        if share is None:
            return [], 0
        row = self.store.one_row(
            self.tx,
            "internal/scan_shares",
            {"share": share},
            suppliers=dict.fromkeys(unsteady, True),
            absent=ABSENT,
            whole=1 - SHARE_TOLERANCE / 2,  # a sum in another order must not lose a product
        )
        return row["products"], row["given"]

    def _sources_of(self, products: list[str]) -> list[str]:
        """Return all suppliers of some products."""
        if not products:
            return []
        query = "internal/sources_of_products"
        return self.store.one_row(self.tx, query, products=products)["suppliers"]

    def _has_items_or_stock(self) -> bool:
        """Tell whether items, shipments or stock in units are stored, on which there are notes."""
        has_stock = property_of(self.store, self.record, COLUMNS["on_hand"]) is not None
        return has_stock or "has_items" in self.record

    def _with_all_products(self, nodes: PartNodes, unsteady: list[str] | None) -> PartNodes:
        """Add the other products, and keep all edges of the suppliers that need theirs.

        An own assembly is known by all that it supplies, and a shipment is shared by all products
        of its part that its sender supplies. `unsteady` is None if shipments do not count.
        """
        store = self.store
        with_all_edges = list(self.counts.linked)
        if unsteady is not None and "has_items" in self.record:
            with_all_edges += store.one_row(self.tx, "internal/shipment_senders")["suppliers"]
        if unsteady is not None and "has_shipment_lists" in self.record:
            with_all_edges += unsteady  # they may have sent what has arrived since
        row = store.one_row(self.tx, "internal/products_of_suppliers", suppliers=with_all_edges)
        return PartNodes([*nodes.suppliers, *with_all_edges], nodes.products, row["products"])


def part_reader(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, counts: NetworkCounts | None = None
) -> PartReader:
    """Return a reader for the store's event. The network is counted, unless `counts` are given."""
    counts = counts or count_network(store, tx, record)
    return PartReader(store, tx, record, counts_under_events(store, tx, record, counts))


def part_is_cheaper(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, *, with_times: bool
) -> bool:
    """Tell whether a part can be had, and saves more than it takes to find it.

    With units it leaves out only supply edges, and a bill has hardly more of those than lines.
    """
    if store.is_mapped:
        return False
    has_units = stores_units(store, tx, record)
    if not (with_times or has_units):
        return True
    sizes = database_sizes(store, tx)
    if has_units and sizes.supply_edges < _LEAST_EDGES_PER_PRODUCT * sizes.products:
        return False
    return sizes.supply_edges >= _LEAST_EDGES


def _sells_what_the_stand_in_supplies(network: SupplyNetwork) -> bool:
    """Tell whether such a part is sold as a spare. Its customers need its true sources."""
    sold = np.flatnonzero(network.items.values("demand_per_day") > 0).tolist()
    if not sold or STAND_IN not in network.suppliers:
        return False
    index = index_of(network)
    sold_items = [index.find(network.items.ids[row]) for row in sold]
    products = sold_by(network, network.suppliers.index(STAND_IN))
    return bool(np.isin(index.of_product[products], sold_items).any())

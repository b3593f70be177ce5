"""The rows of the ready queries whose Cypher holds a rule that is not the whole truth with units.

Those queries judge each product by its own suppliers, and `outlook` knows only days of stock. On a
network with units, or for `outlook` with goods under way, their Cypher refuses to run. `rss query`
then works the same rows out from the pulled network.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from rss.analysis.status import status_of
from rss.graph.connection import Transaction
from rss.graph.pull.items import read_shipments
from rss.graph.pull.units import has_units
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord
from rss.model.network import SupplyNetwork
from rss.model.objective import Objective
from rss.model.result import JsonObject, Rows

_COLUMNS = {
    "metrics": ("availability", "filling", "objective"),
    "orphaned_products": ("manufacturer", "product", "disrupted_suppliers"),
    "outlook": ("id", "name", "stops_on", "lost_days", "lost_value", "product"),
    "recovery_degrees": ("id", "name", "degree"),
    "unfilled_manufacturers": ("id", "name", "orphaned"),
}


def is_beyond_cypher(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, name: str
) -> bool:
    """Tell whether a ready query's Cypher refuses this network. Each file has the same test."""
    if name not in _COLUMNS:
        return False
    may_have_units = "use_per_day_property" in record or has_units(store, tx, record)
    if name != "outlook":
        return may_have_units and _has_links(store, tx)
    if may_have_units or "lead_days_property" in record:
        return True
    return "has_items" in record and bool(read_shipments(store, tx))


def _has_links(store: NetworkStore, tx: Transaction) -> bool:
    """Tell whether some manufacturer sells as a supplier."""
    return store.one_row(tx, "internal/has_tiers")["found"]


def computed_rows(name: str, network: SupplyNetwork, objective: Objective) -> Rows:
    """Return a ready query's rows as `rss status` has them."""
    objective = objective.for_network(network)
    columns: tuple[str, ...] = _COLUMNS[name]
    found: Sequence[Mapping[str, object]]
    if name == "orphaned_products":
        found = _orphaned_products(network, objective)
    elif name == "outlook":
        found = [stop.to_dict() for stop in status_of(network, objective).outlook]
        if network.has_units:
            columns += ("lost_units", "customers_short_on")
    else:
        status = status_of(network, objective)
        tables: dict[str, Sequence[Mapping[str, object]]] = {
            "metrics": [{column: getattr(status, column) for column in _COLUMNS["metrics"]}],
            "recovery_degrees": status.recovery_degrees,
            "unfilled_manufacturers": status.unfilled,
        }
        found = tables[name]
    rows = Rows({column: row.get(column) for column in columns} for row in found)
    rows.columns = columns
    return rows


def _orphaned_products(network: SupplyNetwork, objective: Objective) -> list[JsonObject]:
    """List the products that no supplier operates for, by their manufacturer's name."""
    disrupted_sources = network.sources @ network.disrupted.astype(np.int32)
    rows: list[JsonObject] = [
        {
            "manufacturer": network.manufacturer_names[network.required_by[product]],
            "product": network.products[product],
            "disrupted_suppliers": int(disrupted_sources[product]),
        }
        for product in np.flatnonzero(objective.damage(network).orphaned).tolist()
    ]
    return sorted(rows, key=lambda row: (row["manufacturer"], row["product"]))

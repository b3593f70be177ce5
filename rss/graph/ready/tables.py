"""The ready tables, worked out from the pulled network where their Cypher would be wrong.

That Cypher names the standard labels and reads the flags, so it fits no mapped graph and no named
event. Some of it also judges each product by its own suppliers, and `outlook` knows only days of
stock. On a network with units, or for `outlook` with goods under way, it refuses to run.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from rss.analysis.status import StatusDetails, status_of
from rss.graph.connection import Transaction
from rss.graph.pull.counts import counts_of
from rss.graph.pull.items import read_shipments
from rss.graph.pull.network import pull_suppliers
from rss.graph.pull.times import may_be_uncertain, may_have_dates
from rss.graph.pull.units import has_units
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord
from rss.model.network import SupplyNetwork, has_calendar, sources_of, supplier_positions
from rss.model.objective import Objective
from rss.model.partial import has_partial_stops
from rss.model.result import DATE_SUFFIX, JsonObject, Rows
from rss.places.placing import place

# Their Cypher judges each product by its own suppliers.
WITHOUT_TIERS = (
    "metrics",
    "orphaned_products",
    "outlook",
    "recovery_degrees",
    "unfilled_manufacturers",
)


class TableQuestion(NamedTuple):
    """What a table is asked about."""

    network: SupplyNetwork
    objective: Objective
    part: str | None  # the id of the only item that is wanted


class _ComputedTable(NamedTuple):
    """The columns of a query, and the function that gives rows with at least these."""

    columns: tuple[str, ...]
    rows: Callable[[TableQuestion], Iterable[Mapping[str, object]]]


def is_beyond_cypher(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, name: str
) -> bool:
    """Tell whether a ready query's Cypher refuses this network. Each file has the same test."""
    if name not in WITHOUT_TIERS:
        return False
    may_have_units = "use_per_day_property" in record or has_units(store, tx, record)
    if name != "outlook":
        return may_have_units and _has_links(store, tx)
    if may_have_units or "lead_days_property" in record or may_have_dates(store, tx, record):
        return True
    if may_be_uncertain(store, tx, record, ["output_share"]) and _has_partial_stops(
        store, tx, record
    ):
        return True
    return "has_items" in record and bool(read_shipments(store, tx))


def _has_partial_stops(store: NetworkStore, tx: Transaction, record: NetworkRecord) -> bool:
    """Tell whether a supplier of the store's event keeps up some of its output."""
    return has_partial_stops(pull_suppliers(store, tx, record, with_attributes=True))


def _has_links(store: NetworkStore, tx: Transaction) -> bool:
    """Tell whether some manufacturer sells as a supplier."""
    return store.one_row(tx, "internal/has_tiers")["found"]


def computed_rows(name: str, question: TableQuestion) -> Rows:
    """Return a ready query's rows as `rss status` has them."""
    table = TABLES[name]
    columns = table.columns
    if name == "outlook" and question.network.has_units:
        columns += ("lost_units", "customers_short_on")
    if name == "outlook" and (question.objective.wants_dates or has_calendar(question.network)):
        columns += tuple(day + DATE_SUFFIX for day in columns if day.endswith("_on"))
    question = question._replace(objective=question.objective.for_network(question.network))
    rows = Rows({column: row.get(column) for column in columns} for row in table.rows(question))
    rows.columns = columns
    return rows


def _status(question: TableQuestion) -> JsonObject:
    """Return the keys of `rss status --json`."""
    return status_of(question.network, question.objective, StatusDetails(has_calls=False)).to_dict()


def _orphaned_products(question: TableQuestion) -> list[JsonObject]:
    """List the products that no supplier operates for, by their manufacturer's name."""
    network = question.network
    disrupted_sources = network.sources @ network.disrupted.astype(np.int32)
    rows: list[JsonObject] = [
        {
            "manufacturer": network.manufacturer_names[network.required_by[product]],
            "product": network.products[product],
            "disrupted_suppliers": int(disrupted_sources[product]),
        }
        for product in np.flatnonzero(question.objective.damage(network).orphaned).tolist()
    ]
    return sorted(rows, key=lambda row: (row["manufacturer"], row["product"]))


def _places(question: TableQuestion) -> list[JsonObject]:
    """List each supplier's place, the disrupted first."""
    network = question.network
    places = place(network.attributes, len(network.suppliers))
    rows: list[JsonObject] = [
        {
            "id": key,
            "name": network.supplier_names[supplier],
            "disrupted": network.disrupted.item(supplier),
            "latitude": _known(places.latitude.item(supplier)),
            "longitude": _known(places.longitude.item(supplier)),
        }
        for supplier, key in enumerate(network.suppliers)
    ]
    return sorted(rows, key=lambda row: (not row["disrupted"], row["id"]))


def _shipments(question: TableQuestion) -> list[JsonObject]:
    """List what is on its way, by the day of arrival."""
    network = question.network
    unit_of = dict(zip(network.items.ids, network.items.units, strict=True))
    position = supplier_positions(network)
    rows: list[JsonObject] = [
        {
            "arrives_on": shipment.arrives_on and shipment.arrives_on.isoformat(),
            "part": shipment.part,
            "in_transit": shipment.in_transit,
            "unit": unit_of.get(shipment.part),
            "supplier": network.supplier_names[position[shipment.supplier]],
            "disrupted": network.disrupted.item(position[shipment.supplier]),
            "plant": shipment.plant,
        }
        for shipment in network.shipments
        if question.part in (None, shipment.part)
    ]
    rows.sort(key=lambda row: (row["part"], row["supplier"], row["in_transit"]))
    return sorted(rows, key=lambda row: row["arrives_on"] or "")


def _where_used(question: TableQuestion) -> list[JsonObject]:
    """List the lines of the bill, each with its quantity, its stock and its suppliers."""
    network = question.network
    items = network.items
    unit_of = dict(zip(items.ids, items.units, strict=True))
    stock_of = dict(zip(items.ids, items.values("on_hand").tolist(), strict=True))

    def value(column: str, product: int) -> float | None:
        """Return what was given for a line, or None."""
        return _known(network.given[column].item(product)) if column in network.given else None

    rows: list[JsonObject] = [
        {
            "part": part,
            "used_in": network.manufacturer_names[network.required_by[product]],
            "quantity": value("quantity", product),
            "unit": unit_of.get(part),
            "shared_on_hand": _known(stock_of.get(part, math.nan)),
            "own_on_hand": value("on_hand", product),
            "own_use_per_day": value("use_per_day", product),
            "suppliers": sorted(network.supplier_names[at] for at in sources_of(network, product)),
        }
        for product, part in enumerate(network.products)
        if question.part in (None, part)
    ]
    return sorted(rows, key=lambda row: (row["part"], row["used_in"]))


def _known(number: float) -> float | None:
    """Return a number, or None for NaN."""
    return None if math.isnan(number) else number


TABLES = {
    "counts": _ComputedTable(
        ("manufacturers", "products", "suppliers", "supply_edges", "disrupted", "linked_suppliers"),
        lambda question: [counts_of(question.network)],
    ),
    "metrics": _ComputedTable(
        ("availability", "filling", "objective"), lambda question: [_status(question)]
    ),
    "orphaned_products": _ComputedTable(
        ("manufacturer", "product", "disrupted_suppliers"), _orphaned_products
    ),
    "outlook": _ComputedTable(
        ("id", "name", "stops_on", "lost_days", "lost_value", "product"),
        lambda question: _status(question)["outlook"],
    ),
    "places": _ComputedTable(("id", "name", "disrupted", "latitude", "longitude"), _places),
    "recovery_degrees": _ComputedTable(
        ("id", "name", "degree"), lambda question: _status(question)["recovery_degrees"]
    ),
    "shipments": _ComputedTable(
        ("arrives_on", "part", "in_transit", "unit", "supplier", "disrupted", "plant"), _shipments
    ),
    "unfilled_manufacturers": _ComputedTable(
        ("id", "name", "orphaned"), lambda question: _status(question)["unfilled"]
    ),
    "where_used": _ComputedTable(
        (
            *("part", "used_in", "quantity", "unit"),
            *("shared_on_hand", "own_on_hand", "own_use_per_day", "suppliers"),
        ),
        _where_used,
    ),
}

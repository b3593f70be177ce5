"""Tell whether a stored network has times, as a pull would, or may have dates."""

import math
from collections.abc import Sequence

from rss.graph.connection import Transaction
from rss.graph.events.nodes import asked_events
from rss.graph.pull.network import pull_network
from rss.graph.pull.query_rows import returned_columns
from rss.graph.pull.units import has_units
from rss.graph.pull.values import ABSENT, PulledValues, ValueKey, property_names
from rss.graph.queries import identifier
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import EARLIER_STOPS, NetworkRecord
from rss.model.columns import COLUMNS, DATE_COLUMNS, UNCERTAIN_COLUMNS, Entity
from rss.model.network import has_calendar


def has_times(store: NetworkStore, tx: Transaction, record: NetworkRecord) -> bool:
    """Tell whether any days or money per day are given.

    This stops at the first value, and reads no node for a property that the database never had.
    """
    if store.layout.tables:
        return pull_network(store, tx, record).has_times
    if has_units(store, tx, record):
        return True
    # A mapping may give its products and manufacturers by a query of its own.
    own_query = store.layout.needs_query
    entities: list[Entity] = ["manufacturer", "product", "supplier", "supply edge"]
    if own_query:
        returned = returned_columns(store, own_query)
        if any(column.is_time and name in returned for name, column in COLUMNS.items()):
            return pull_network(store, tx, record, with_attributes=False).has_times
        entities = ["supplier"]  # only their values come from nodes
    values = PulledValues(store, tx, record, all_columns=True)
    for entity in entities:
        expressions = values.expressions(entity)
        for column in values.columns(entity):
            value = expressions.get(ValueKey(column.name))
            if (
                column.is_time
                and column.kind != "date"
                and value
                and _has_values(store, tx, entity, value)
            ):
                return True
    return False


def may_have_dates(store: NetworkStore, tx: Transaction, record: NetworkRecord) -> bool:
    """Tell without a pull whether the store's event may have a calendar."""
    if store.events:
        entries = [
            entry for event in asked_events(store, tx, record) for entry in event.entries.values()
        ]
        return any(entry.earlier or entry.values.keys() & DATE_COLUMNS for entry in entries)
    if store.layout.tables:
        return has_calendar(pull_network(store, tx, record))
    names = {EARLIER_STOPS, *(store.layout.properties[column] for column in DATE_COLUMNS)}
    in_use = sorted(names.intersection(property_names(store, tx)))
    if not in_use:
        return False
    properties = ", ".join(f"s.{identifier(name)}" for name in in_use)
    return store.one_row(tx, "internal/has_dates", {"properties": properties})["found"]


def may_be_uncertain(
    store: NetworkStore,
    tx: Transaction,
    record: NetworkRecord,
    columns: Sequence[str] = UNCERTAIN_COLUMNS,
) -> bool:
    """Tell without a pull whether a supplier may have a value in one of some columns."""
    events = asked_events(store, tx, record) if store.events else []
    if any(entry.values.keys() & columns for event in events for entry in event.entries.values()):
        return True
    names = {store.layout.properties[column] for column in columns}
    return not names.isdisjoint(property_names(store, tx))


def _has_values(store: NetworkStore, tx: Transaction, entity: Entity, value: str) -> bool:
    """Tell whether a pull would find any value in a column, whose Cypher is `value`."""
    row = store.one_row(
        tx,
        "internal/has_values",
        {"nodes": _nodes_of(store, entity), "value": value},
        absent=ABSENT,
        infinity=math.inf,
        # One unusable value makes a suppliers' column a mere attribute.
        all_or_none=entity == "supplier",
    )
    return row["found"]


def _nodes_of(store: NetworkStore, entity: Entity) -> str:
    """Write the pattern and the WHERE that match the network's nodes of one kind, or its edges."""
    fragment = store.layout.fragments
    if entity == "supplier":
        return f"(s:{fragment['supplier_label']}) WHERE {fragment['supplier_scope']}"
    manufacturer = f"(m:{fragment['manufacturer_label']}) WHERE {fragment['manufacturer_scope']}"
    if entity == "manufacturer":
        return manufacturer
    product = f"(p:{fragment['product_label']}){fragment['required_by']}"
    if entity == "supply edge":
        product = f"(:{fragment['supplier_label']}){fragment['supplies']}{product}"
    return f"{product}{manufacturer} AND {fragment['product_scope']}"

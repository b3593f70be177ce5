"""How a load stores the values of columns as properties. `pull/values.py` reads them back.

An optional column's property is absent where no value was given. A column of format 1 holds its
default there, because users' Cypher reads it. So a stored `recovery_cost` of 1 may or may not be
the user's own value. The record's `usually_given` settles that once for the whole network, and
only a node that differs from it has a marker, such as `rss_given_recovery_cost`.

A column of format 2 gets its property when a load first writes it. That has the column's name,
unless a user has put something else under that name.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from rss.graph.connection import Transaction
from rss.graph.dates import as_stored
from rss.graph.pull.values import property_names
from rss.graph.store.network_store import FORMAT_VERSION, NetworkStore
from rss.graph.store.schema import (
    FORMAT_2_COLUMNS,
    NetworkRecord,
    StoredValue,
    given_marker,
    is_always_stored,
    property_entry,
    stored_property,
)
from rss.messages import stored_items as messages
from rss.model.columns import COLUMNS, DATE_COLUMNS, UNCERTAIN_COLUMNS, Column, Entity, columns_of
from rss.model.network import Flags, Numbers, SupplyNetwork

# For each property, one value for each node or edge. None is not stored.
PropertyLists = dict[str, list[StoredValue]]


def column_entries(
    record: NetworkRecord, network: SupplyNetwork, stored: SupplyNetwork
) -> NetworkRecord:
    """Return the record's entries about columns, once `network` is loaded onto `stored`."""
    written = network.given.keys() - network.attributes.keys() - set(FORMAT_2_COLUMNS)
    entries = with_written_columns(record, written)
    # An older rss would count the days from now, and take each stop for a whole and certain one.
    if network.given.keys() & {*DATE_COLUMNS, *UNCERTAIN_COLUMNS}:
        entries["format_version"] = FORMAT_VERSION
    entries["usually_given"] = _usually_given(record, network, stored)
    for name in FORMAT_2_COLUMNS:
        key = stored_property(record, COLUMNS[name])
        if key is not None:
            entries |= property_entry(COLUMNS[name], key)
    return entries


def choose_properties(
    store: NetworkStore, tx: Transaction, entries: NetworkRecord, columns: Iterable[str]
) -> tuple[NetworkRecord, list[str]]:
    """Give each of these columns a property, if it has none. Return the entries, and warnings."""
    entries = entries.copy()
    warnings: list[str] = []
    for column in map(COLUMNS.__getitem__, columns):
        if stored_property(entries, column) is not None:
            continue
        key = column.graph_property
        if _is_taken(store, tx, column):
            key = f"rss_{key}"
            warnings.append(messages.column_gets_another_property(column.name, key))
        entries |= property_entry(column, key)
        # A quantity alone changes no answer, so an older rss may still open that network.
        if column.name != "quantity":
            entries["format_version"] = FORMAT_VERSION
    return entries, warnings


def _is_taken(store: NetworkStore, tx: Transaction, column: Column) -> bool:
    """Tell whether a product or a supply edge has a property of a column's name."""
    if column.graph_property not in property_names(store, tx):
        return False
    holder = "p" if column.of == "product" else "r0"
    value = f"{holder}.{column.graph_property}"
    return store.one_row(tx, "internal/has_property", {"value": value})["found"]


def _usually_given(
    record: NetworkRecord, network: SupplyNetwork, stored: SupplyNetwork
) -> list[str]:
    """Return the columns whose stored default counts as given. The first load decides that."""
    if "usually_given" in record:
        return record["usually_given"]
    if stored.suppliers or stored.manufacturers:  # stored without markers: keep how it reads
        return [name for name in stored.given if is_always_stored(name)]
    mostly_given = [name for name in network.given if network.is_given(name).mean() >= 0.5]
    return [name for name in mostly_given if is_always_stored(name)]


def with_written_columns(record: NetworkRecord, written: Iterable[str]) -> NetworkRecord:
    """Return the record's entry that lists the optional columns which rss has written.

    Under those names the graph holds rss's own values, and not a user's attribute.
    """
    optional = {name for name in written if not is_always_stored(name)}
    return {"later_columns": sorted(optional.union(record.get("later_columns", ())))}


def as_properties(column: Column, values: Numbers, entries: NetworkRecord) -> PropertyLists:
    """Return what to store for a column's values, in which NaN stands for not given.

    The record's `entries` say whether a stored default counts as given without a marker.
    """
    is_given = ~np.isnan(values)
    if column.kind == "date":
        days = _only_where(is_given, values)
        return {column.graph_property: [as_stored(column.name, day) for day in days]}
    always_stored = is_always_stored(column.name)
    filled = np.where(is_given, values, column.default if always_stored else 0)
    cells = filled.astype(bool) if column.kind == "flag" else filled
    if not always_stored:
        return {str(stored_property(entries, column)): _only_where(is_given, cells)}
    is_usually_given = column.name in entries["usually_given"]
    needs_marker = (filled == column.default) & (is_given != is_usually_given)
    return {
        column.graph_property: cells.tolist(),
        given_marker(column): _only_where(needs_marker, is_given),
    }


def _only_where(flags: Flags, values: NDArray[np.generic]) -> list[StoredValue]:
    """Return the values as a list, with None wherever the flag is not set."""
    return np.where(flags, values.astype(object), np.array(None)).tolist()


def new_properties(network: SupplyNetwork, entity: Entity, entries: NetworkRecord) -> PropertyLists:
    """Return the properties with which an input's nodes or edges are created.

    A property that would be None everywhere is left out.
    """
    properties: PropertyLists = {}
    for column in columns_of(entity):
        if is_always_stored(column.name) or column.name in network.given:
            properties |= as_properties(column, given_values(network, column), entries)
    return {key: cells for key, cells in properties.items() if cells.count(None) < len(cells)}


def given_values(network: SupplyNetwork, column: Column) -> Numbers:
    """Return a column's values, with NaN where none was given."""
    if column.name in network.given:
        return network.given[column.name]
    return np.full(len(network.is_given(column.name)), np.nan)

"""How the values of COLUMNS are kept as properties, and read back.

A later column is absent where no value was given. A column of format 1 holds its default there,
because users' Cypher reads it. Whether such a default was given is said once for the network, in
the record's `usually_given`; only a node that differs from that has a marker, `rss_given_...`.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from rss.errors import DatabaseError
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import LOADED
from rss.graph.queries import identifier
from rss.graph.store.network_store import NetworkStore, Record
from rss.model.columns import COLUMNS, Column, Entity, columns_of
from rss.model.network import Numbers, SupplyNetwork

ABSENT = -9e99  # in a pulled list, where null stands for a value that is no number


def marker(column: Column) -> str:
    return f"rss_given_{column.graph_property}"


def column_notes(record: Record, network: SupplyNetwork, stored: SupplyNetwork) -> Record:
    """The record's entries on columns, once `network` is loaded onto `stored`."""
    if "usually_given" in record:
        usual = record["usually_given"]
    elif stored.suppliers or stored.manufacturers:  # stored without markers: keep how it reads
        usual = [name for name in stored.given if COLUMNS[name].in_format_1]
    else:
        mostly = (name for name in network.given if network.is_given(name).mean() >= 0.5)
        usual = [name for name in mostly if COLUMNS[name].in_format_1]
    return {"usually_given": usual} | later_columns(
        record, network.given.keys() - network.attributes.keys()
    )


def later_columns(record: Record, written: Iterable[str]) -> Record:
    """Under these columns' names the graph holds rss's own values, not a user's attribute."""
    later = {name for name in written if not COLUMNS[name].in_format_1}
    return {"later_columns": sorted(later.union(record.get("later_columns", ())))}


def has_later_columns(store: NetworkStore, tx: Transaction, record: Record) -> bool:
    """Cheap, so it misses what was set in Cypher on anything but a supplier."""
    later = {name for name, column in COLUMNS.items() if not column.in_format_1}
    if record.get("later_columns") or any(k in later for _, k, _ in store.layout.named_properties):
        return True
    expressions = PulledValues(store, tx, record, later=True).expressions("supplier")
    values = ", ".join(value for (name, _), value in expressions.items() if name in later)
    query = "internal/has_supplier_values"
    return bool(values) and store.run(tx, query, {"values": values}, absent=ABSENT)[0]["found"]


def as_properties(column: Column, values: Numbers, record: Record) -> dict[str, list[Any]]:
    """Property -> what to store for each value. NaN is not given, and None is not stored."""
    given, nothing = ~np.isnan(values), np.array(None)
    filled = np.where(given, values, column.default if column.in_format_1 else 0)
    plain = (filled.astype(bool) if column.kind == "flag" else filled).astype(object)
    if not column.in_format_1:
        return {column.graph_property: np.where(given, plain, nothing).tolist()}
    unusual = (filled == column.default) & (given != (column.name in record["usually_given"]))
    markers = np.where(unusual, given.astype(object), nothing)
    return {column.graph_property: plain.tolist(), marker(column): markers.tolist()}


def new_properties(network: SupplyNetwork, entity: Entity, record: Record) -> dict[str, list[Any]]:
    """The properties that hold any value when the network's nodes or edges are created."""
    properties: dict[str, list[Any]] = {}
    for column in columns_of(entity):
        if column.in_format_1 or column.name in network.given:
            properties |= as_properties(column, given_values(network, column), record)
    return {key: v for key, v in properties.items() if v.count(None) < len(v)}


def given_values(network: SupplyNetwork, column: Column) -> Numbers:
    if column.name in network.given:
        return network.given[column.name]
    return np.full(len(network.is_given(column.name)), np.nan)


class PulledValues:
    """The columns of one pull: what to ask Cypher for, the lists that come, and their numbers."""

    def __init__(self, store: NetworkStore, tx: Transaction, record: Record, later: bool) -> None:
        self._store, self._record = store, record
        self._wanted = [column for column in COLUMNS.values() if later or column.in_format_1]
        # A property that the database has never seen costs nothing to pull.
        self._in_use = set(store.run(tx, "internal/property_names")[0]["names"])
        self.lists: dict[tuple[str, bool], list[Any]] = defaultdict(list)  # (column, is a marker)
        self.unusable: dict[str, str] = {}  # later column -> the error, should it be needed

    def columns(self, entity: Entity) -> list[Column]:
        return [column for column in self._wanted if column.of == entity]

    def expressions(self, entity: Entity) -> dict[tuple[str, bool], str]:
        """Cypher for one entity's values, each under its key in `lists`."""
        layout, found = self._store.layout, {}
        holders = layout.supply_path if entity == "supply edge" else (entity[0],)
        for column in self.columns(entity):
            if (name := layout.properties.get(column.name, "")) not in self._in_use:
                continue
            value = ", ".join(f"{holder}.{identifier(name)}" for holder in holders)
            found[column.name, False] = (
                f"CASE WHEN coalesce({value}) IS NULL THEN $absent "
                f"ELSE toInteger(toBooleanOrNull(coalesce({value}))) END"
                if column.kind == "flag"
                else f"toFloatOrNull(coalesce({value}, $absent))"
            )
            if marker(column) in self._in_use and "usually_given" in self._record:
                found[column.name, True] = f"toBooleanOrNull({holders[0]}.{marker(column)})"
        return found

    def add(self, keys: Iterable[tuple[str, bool]], lists: Iterable[Sequence[Any]]) -> None:
        for key, values in zip(keys, lists, strict=True):
            self.lists[key] += values

    def numbers(self, entity: Entity, name_of: Callable[[int], str]) -> dict[str, Numbers]:
        """Column -> values, with NaN where none was given. `name_of` words a position."""
        pulled = (column for column in self.columns(entity) if (column.name, False) in self.lists)
        return {column.name: self._numbers(column, name_of) for column in pulled}

    def _numbers(self, column: Column, name_of: Callable[[int], str]) -> Numbers:
        values = np.array(self.lists[column.name, False], np.float64)
        valid = np.isfinite(values) & (values >= 0) & (values <= column.most)
        wrong = ~valid & (values != ABSENT)
        values[~valid] = np.nan
        if self._store.layout is LOADED:  # a reload may be the way to mend it
            if column.kind == "amount":  # so that even the default counts as a change
                values[wrong] = np.finfo(np.float64).max
        elif wrong.any():
            self._refuse(column, f"{column.of} {name_of(int(wrong.argmax()))}", int(wrong.sum()))
            if column.of == "supplier":  # it is an attribute, and only that
                values[:] = np.nan
        if column.in_format_1 and "loaded_by" in self._record:
            values[(values == column.default) & ~self._defaults_given(column, values)] = np.nan
        return values

    def _defaults_given(self, column: Column, values: Numbers) -> Any:
        if "usually_given" not in self._record:  # stored without markers
            return (values[~np.isnan(values)] != column.default).any()
        usual = column.name in self._record["usually_given"]
        markers = np.array(self.lists.get((column.name, True), np.nan), np.float64)
        return np.where(np.isnan(markers), usual, markers == 1)

    def _refuse(self, column: Column, whose: str, count: int) -> None:
        title = column.graph_property + " flag" * (column.kind == "flag")
        others = f" (nor are {count - 1:,} more)" * (count > 1)
        twice = column.of != "supplier" and self._store.layout.needs_query
        message = (
            f"The {title} of {whose} is not {column.allowed}{others}"
            f"{', or the cypher of the mapping gives two' if twice else ''}. "
            "Correct or remove it in Neo4j."
        )
        if column.in_format_1:
            raise DatabaseError(message)
        self.unusable[column.name] = message

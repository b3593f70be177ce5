"""The columns of a pull: the Cypher that asks for their values, and the numbers that these become.

`sync/properties.py` describes how the values are stored.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from rss.errors import DatabaseError
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import LOADED
from rss.graph.dates import day_number_of
from rss.graph.pull.query_rows import returned_columns
from rss.graph.queries import identifier
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import (
    NetworkRecord,
    StoredValue,
    given_marker,
    is_always_stored,
    is_loaded,
    stored_property,
)
from rss.messages import stored_networks as messages
from rss.messages.calendar import date_property_is_no_date
from rss.model.columns import COLUMNS, EVENT_COLUMNS, Column, Entity
from rss.model.dates import days_typed
from rss.model.network import Flags, Numbers
from rss.model.today import day_or_today

# One pulled value. None stands for a value that is no number, and ABSENT for no value at all.
PulledValue = float | None
ABSENT = -9e99
_OF_THE_FLAGS = ("disrupted", *EVENT_COLUMNS)  # the columns of the unnamed event
# The variable that stands for each kind of node in the queries.
_VARIABLES = {"supplier": "s", "product": "p", "manufacturer": "m"}
_TIMESTAMPS = range(10**12, 10**13)  # as Cypher's timestamp() gives them, in milliseconds


class ValueKey(NamedTuple):
    """Names one pulled list: a column's values, or the markers that say which were given."""

    column: str
    is_marker: bool = False


def property_names(store: NetworkStore, tx: Transaction) -> list[str]:
    """Return every property name that the database has ever held. This reads no node."""
    return store.one_row(tx, "internal/property_names")["names"]


def property_of(store: NetworkStore, record: NetworkRecord, column: Column) -> str | None:
    """Return the property from which a column is read, or None if this network has none."""
    if store.is_mapped:
        return store.layout.properties.get(column.name)
    return stored_property(record, column)


def stores_units(store: NetworkStore, tx: Transaction, record: NetworkRecord) -> bool:
    """Tell whether a demand or a use is stored. This asks Neo4j only if one can be.

    A value that cannot be used counts too, so that the pull which follows meets it.
    """
    if store.layout.needs_query:
        return "use_per_day" in returned_columns(store, store.layout.needs_query)
    use = property_of(store, record, COLUMNS["use_per_day"])
    if use is None and "has_items" not in record:
        return False
    has_use = "false" if use is None else f"p.{identifier(use)} IS NOT NULL"
    row = store.one_row(tx, "internal/has_units", {"has_use": has_use}, of_plants=use is not None)
    return row["found"]


class PulledValues:
    """Collects the columns' values during one pull.

    Attributes:
        lists: The values that have come so far, in the order of their nodes or edges.
        unusable: For each column that holds an unreadable value but is not strict, the error to
            raise if the column is needed.
    """

    def __init__(
        self, store: NetworkStore, tx: Transaction, record: NetworkRecord, *, all_columns: bool
    ) -> None:
        """Prepare to pull all columns, or else only the strict ones, which every answer needs."""
        self._store = store
        self._record = record
        self._wanted = [column for column in COLUMNS.values() if all_columns or column.strict]
        if store.events:  # these do not count then, so an unreadable one is no error
            self._wanted = [each for each in self._wanted if each.name not in _OF_THE_FLAGS]
        # A property that the database has never seen need not be asked for.
        self._in_use = set(property_names(store, tx))
        self.lists: dict[ValueKey, list[PulledValue]] = defaultdict(list)
        self.unusable: dict[str, str] = {}

    def has_seen(self, name: str) -> bool:
        """Tell whether the database has ever held a property of this name."""
        return name in self._in_use

    def columns(self, entity: Entity) -> list[Column]:
        """Return the columns of one entity that this pull wants."""
        return [column for column in self._wanted if column.of == entity]

    def expressions(self, entity: Entity) -> dict[ValueKey, str]:
        """Return the Cypher for each value of one entity, by the key of its list."""
        layout = self._store.layout
        holders = layout.supply_path if entity == "supply edge" else (_VARIABLES[entity],)
        expressions = {}
        for column in self.columns(entity):
            name = property_of(self._store, self._record, column)
            if name is None or name not in self._in_use:
                continue
            candidates = ", ".join(f"{holder}.{identifier(name)}" for holder in holders)
            expressions[ValueKey(column.name)] = _as_number(column, candidates)
            marker = given_marker(column)
            if marker in self._in_use and "usually_given" in self._record:
                marker_key = ValueKey(column.name, is_marker=True)
                expressions[marker_key] = f"toBooleanOrNull({holders[0]}.{marker})"
        return expressions

    def add(self, keys: Iterable[ValueKey], lists: Iterable[Sequence[PulledValue]]) -> None:
        """Append each list of values to the list of its key."""
        for key, values in zip(keys, lists, strict=True):
            self.lists[key] += values

    def numbers(
        self, entity: Entity, describe: Callable[[int], Sequence[str]]
    ) -> dict[str, Numbers]:
        """Return one entity's pulled columns by name, with NaN where no value was given.

        Args:
            entity: Whose columns to return.
            describe: Gives the names by which an error points to the node or edge at a position.
        """
        return {
            column.name: self._column_numbers(column, describe)
            for column in self.columns(entity)
            if ValueKey(column.name) in self.lists
        }

    def _column_numbers(self, column: Column, describe: Callable[[int], Sequence[str]]) -> Numbers:
        """Check one column's values, and put NaN where none was given or none can be used."""
        pulled = self.lists[ValueKey(column.name)]
        if column.kind == "date":
            pulled = self._day_numbers(column, pulled, describe)
        values = np.array(pulled, np.float64)
        is_valid = np.isfinite(values) & (values >= 0) & (values <= column.most)
        is_wrong = ~is_valid & (values != ABSENT)
        values[~is_valid] = np.nan
        if self._store.layout is LOADED:
            # A load must not refuse it, since a reload may be the way to mend it. The largest
            # number differs from any input, so that even the default counts as a change.
            if column.kind == "amount":
                values[is_wrong] = np.finfo(np.float64).max
        elif is_wrong.any():
            self._refuse(column, describe(int(is_wrong.argmax())), int(is_wrong.sum()))
            if column.of == "supplier":  # the property is then an attribute, and only that
                values[:] = np.nan
        if is_always_stored(column.name) and is_loaded(self._record):
            is_filled_in = (values == column.default) & ~self._default_is_given(column, values)
            values[is_filled_in] = np.nan
        return values

    def _day_numbers(
        self, column: Column, cells: Sequence[StoredValue], describe: Callable[[int], Sequence[str]]
    ) -> list[PulledValue]:
        """Read a property of dates.

        It may hold something else, such as an attribute that an earlier release stored. So only
        Neo4j's own dates count, unless a mapping names the property.
        """
        is_named = any(key == column.name for _, key, _ in self._store.layout.named_properties)
        today = day_or_today(self._store.today)
        numbers: list[PulledValue] = []
        misfits: list[str] = []
        for position, cell in enumerate(cells):
            number = day_number_of(cell)
            typed = days_typed(cell, today) if isinstance(cell, str) else []
            if number is not None or cell in (ABSENT, ""):
                numbers.append(number or ABSENT)
            elif is_named:
                numbers.append(typed[0].toordinal() if len(typed) == 1 else None)
            else:
                numbers.append(ABSENT)
                is_timestamp = isinstance(cell, int) and cell in _TIMESTAMPS
                misfits += describe(position) if typed or is_timestamp else []
        if misfits and self._store.layout is not LOADED:
            name = self._store.layout.properties[column.name]
            self._store.warn(date_property_is_no_date(name, misfits))
        return numbers

    def _default_is_given(self, column: Column, values: Numbers) -> Flags:
        """Flag where a stored default would be the user's own value, not one that a load put in."""
        if "usually_given" not in self._record:
            # The network was stored without markers. Any other value shows that it has the column.
            has_other_values = (values[~np.isnan(values)] != column.default).any()
            return np.full(len(values), has_other_values)
        is_usually_given = column.name in self._record["usually_given"]
        marker_key = ValueKey(column.name, is_marker=True)
        markers = np.array(self.lists.get(marker_key, np.nan), np.float64)
        return np.where(np.isnan(markers), is_usually_given, markers == 1)

    def _refuse(self, column: Column, names: Sequence[str], count: int) -> None:
        """Raise the error for unreadable values if the column is strict, or else keep it."""
        name = property_of(self._store, self._record, column) or column.graph_property
        error = messages.stored_value_is_unusable(
            title=f"{name} flag" if column.kind == "flag" else name,
            entity=column.of,
            names=names,
            allowed=column.allowed,
            count=count,
            may_be_twice=column.of != "supplier" and bool(self._store.layout.needs_query),
        )
        if self._store.is_mapped and column.kind == "days":
            error = messages.mapped_time_is_unusable(error)
        if column.strict:
            raise DatabaseError(error)
        self.unusable[column.name] = error


def _as_number(column: Column, candidates: str) -> str:
    """Write the Cypher for a `PulledValue`, from a list of properties of which the first counts."""
    if column.kind == "date":  # as it is stored
        return f"coalesce({candidates}, $absent)"
    if column.kind == "flag":
        return (
            f"CASE WHEN coalesce({candidates}) IS NULL THEN $absent "
            f"ELSE toInteger(toBooleanOrNull(coalesce({candidates}))) END"
        )
    return f"toFloatOrNull(coalesce({candidates}, $absent))"

"""The rows in which a network's needs are pulled, and how a mapping's own Cypher gives them.

Such a query returns one row for each supply edge. This module groups those rows by manufacturer,
as cypher/internal/pull_needs.cypher does for any other graph.
"""

from collections.abc import Iterable
from typing import NamedTuple

from rss.errors import DatabaseError
from rss.graph.connection import Transaction
from rss.graph.pull.values import ABSENT, PulledValue, PulledValues, ValueKey
from rss.graph.store.network_store import Row
from rss.graph.store.schema import StoredValue
from rss.messages import stored_networks as messages
from rss.messages.mappings import mapping_tries_to_write
from rss.model.columns import Entity

_REQUIRED_COLUMNS = ("manufacturer", "product", "supplier")
# These count only beside a use. Without one, a query may return an order's `quantity` or the like.
_NEED_A_USE = ("quantity", "on_hand")
# A supply edge: its supplier's id or, if it has values, a list of that id and the values.
PulledEdge = StoredValue


class NeedsRow(NamedTuple):
    """One manufacturer with its products and their supply edges."""

    id: str | None
    name: str
    values: list[PulledValue]  # one for each of the manufacturers' keys
    products: list[str | None]  # their names
    product_values: list[list[PulledValue]]  # for each of the products' keys, one per product
    sources: list[list[PulledEdge]]  # for each product


class PulledNeeds(NamedTuple):
    """The rows of a pull, and what the values in them stand for."""

    rows: Iterable[NeedsRow]
    manufacturer_keys: list[ValueKey]
    product_keys: list[ValueKey]
    edge_keys: list[ValueKey]


def returned_columns(tx: Transaction, query: str) -> list[str]:
    """Return the names of a query's columns without running it, and refuse one that writes."""
    result = tx.run(f"EXPLAIN {query}")
    columns = list(result.keys())
    # The transaction itself may be one that can write: on a cluster's leader, every one is.
    if result.consume().query_type != "r":
        raise DatabaseError(mapping_tries_to_write())
    return columns


def needs_from_own_query(tx: Transaction, query: str, values: PulledValues) -> PulledNeeds:
    """Run a mapping's Cypher, and group its rows. It may give any column that `values` wants."""
    returned = returned_columns(tx, query)
    for column in _REQUIRED_COLUMNS:
        if column not in returned:
            raise DatabaseError(messages.mapping_query_lacks_a_column(column))
    if "use_per_day" not in returned:
        returned = [column for column in returned if column not in _NEED_A_USE]

    def keys_of(entity: Entity) -> list[ValueKey]:
        """Return the keys of the entity's columns that the query returns."""
        names = [column.name for column in values.columns(entity)]
        return [ValueKey(name) for name in names if name in returned]

    grouping = _Grouping(keys_of("manufacturer"), keys_of("product"), keys_of("supply edge"))
    for row in tx.run(query):
        grouping.add(row)
    return grouping.needs()


class _Grouping:
    """Gathers the rows of a mapping's query by manufacturer and product."""

    def __init__(
        self,
        manufacturer_keys: list[ValueKey],
        product_keys: list[ValueKey],
        edge_keys: list[ValueKey],
    ) -> None:
        """Start with no rows. The keys name the query's further columns."""
        self._manufacturer_keys = manufacturer_keys
        self._product_keys = product_keys
        self._edge_keys = edge_keys
        self._sources: dict[str, dict[str, list[PulledEdge]]] = {}  # by manufacturer and product
        # By column, manufacturer and product. The product is None for a manufacturer's own value.
        self._values: dict[tuple[ValueKey, str, str | None], PulledValue] = {}

    def add(self, row: Row) -> None:
        """Take one row. It counts only if it names a manufacturer and a product."""
        manufacturer = _text(row, "manufacturer")
        product = _text(row, "product")
        supplier = _text(row, "supplier")
        if manufacturer is None or product is None:
            return
        edges = self._sources.setdefault(manufacturer, {}).setdefault(product, [])
        if supplier is not None:
            edge_values = [_number(row[key.column]) for key in self._edge_keys]
            edges.append([supplier, *edge_values] if edge_values else supplier)
        for key in self._manufacturer_keys:
            self._note((key, manufacturer, None), _number(row[key.column]))
        for key in self._product_keys:
            self._note((key, manufacturer, product), _number(row[key.column]))

    def _note(self, whose: tuple[ValueKey, str, str | None], number: PulledValue) -> None:
        """Keep a value. Two different values for one thing are as unusable as a text."""
        if number != ABSENT and self._values.setdefault(whose, number) != number:
            self._values[whose] = None

    def needs(self) -> PulledNeeds:
        """Return all that was added, with one row for each manufacturer."""
        rows = [self._row(manufacturer) for manufacturer in self._sources]
        return PulledNeeds(rows, self._manufacturer_keys, self._product_keys, self._edge_keys)

    def _row(self, manufacturer: str) -> NeedsRow:
        """Return one manufacturer's row. Its id is its name too."""

        def value(key: ValueKey, product: str | None) -> PulledValue:
            """Return the value of one of its products, or with None its own."""
            return self._values.get((key, manufacturer, product), ABSENT)

        sources = self._sources[manufacturer]
        return NeedsRow(
            id=manufacturer,
            name=manufacturer,
            values=[value(key, None) for key in self._manufacturer_keys],
            products=list(sources),
            product_values=[
                [value(key, product) for product in sources] for key in self._product_keys
            ],
            sources=list(sources.values()),
        )


def _text(row: Row, column: str) -> str | None:
    """Return a row's manufacturer, product or supplier as text, or None if it is null."""
    value = row[column]
    if value is None:
        return None
    if not isinstance(value, str | int | float):
        raise DatabaseError(messages.mapping_query_returns_no_key(column))
    return str(value)


def _number(value: object) -> PulledValue:
    """Return a cell as a float: ABSENT if it is null, and None if it is no number."""
    if value is None:
        return ABSENT
    return float(value) if isinstance(value, int | float) else None

"""The rows in which a network's needs are pulled, and how a mapping's own Cypher gives them.

Such a query returns one row for each supply edge. This module groups those rows by manufacturer,
as cypher/internal/pull_needs.cypher does for any other graph.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from neo4j.spatial import WGS84Point

from rss.errors import DatabaseError
from rss.graph.cypher_fragments import OwnQuery
from rss.graph.pull.query_rows import (
    PLACE,
    PLAIN_TYPES,
    Columns,
    as_attributes,
    coordinates_of,
    fetch_columns,
    returned_columns,
)
from rss.graph.pull.values import ABSENT, PulledValue, PulledValues, ValueKey
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import StoredValue
from rss.io.options import ATTRIBUTE, attribute_name
from rss.messages import mappings as mapping_messages
from rss.messages import stored_networks as messages
from rss.model.columns import COLUMNS, Entity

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
    attributes: Mapping[str, Mapping[str, StoredValue]] = {}  # by name, and then by supplier


def supplier_of(edge: PulledEdge) -> str:
    """Return the id of an edge's supplier."""
    return edge[0] if isinstance(edge, list) else edge


def gives_attributes(store: NetworkStore) -> bool:
    """Tell whether a mapping's `cypher` may return an attribute or the place of a supplier."""
    query = store.layout.needs_query
    headers = returned_columns(store, query) if query else []
    return any(header == PLACE or header.startswith(ATTRIBUTE) for header in headers)


def needs_from_own_query(store: NetworkStore, query: OwnQuery, values: PulledValues) -> PulledNeeds:
    """Run a mapping's Cypher, and group its rows. It may give any column that `values` wants."""
    returned = returned_columns(store, query)
    for column in _REQUIRED_COLUMNS:
        if column not in returned:
            raise DatabaseError(messages.mapping_query_lacks_a_column(query.place, column))
    usable = [name for name in returned if name in COLUMNS and COLUMNS[name].of != "supplier"]
    if "use_per_day" not in returned:
        usable = [column for column in usable if column not in _NEED_A_USE]

    def keys_of(entity: Entity) -> list[ValueKey]:
        """Return the keys of the entity's columns that the query returns."""
        names = [column.name for column in values.columns(entity)]
        return [ValueKey(name) for name in names if name in usable]

    columns = fetch_columns(store, query)
    for column in _REQUIRED_COLUMNS:
        columns[column] = _as_texts(query, column, columns[column])
    grouping = _Grouping(keys_of("manufacturer"), keys_of("product"), keys_of("supply edge"))
    grouping.add(columns)
    attributes = _attribute_columns(columns)
    unread = [name for name in returned if name not in (*_REQUIRED_COLUMNS, *usable, *attributes)]
    if unread:
        store.warn(mapping_messages.cypher_columns_are_not_read(query.label, unread))
    if not store.layout.labels.keys() >= {"product", "manufacturer"}:
        assemblies = grouping.likely_assemblies()
        if assemblies:
            store.warn(mapping_messages.cypher_may_be_a_bill(query.label, assemblies))
    return grouping.needs()._replace(attributes=_attributes(store, query, columns, attributes))


def _attribute_columns(columns: Columns) -> list[str]:
    """Return the headers that surely describe the supplier. A bare "country" may be the buyer's."""
    headers = [name for name in columns if name.startswith(ATTRIBUTE) and name != ATTRIBUTE]
    if any(isinstance(cell, WGS84Point) for cell in columns.get(PLACE, ())):
        headers.append(PLACE)
    return headers


def _attributes(
    store: NetworkStore, query: OwnQuery, columns: Columns, headers: list[str]
) -> dict[str, dict[str, StoredValue]]:
    """Return the suppliers' values of the attributes that some columns give."""
    cells_by_name: Columns = {}
    for header in headers:
        if header == PLACE:
            cells_by_name |= coordinates_of(columns[PLACE])
        else:
            cells_by_name[attribute_name(header)] = as_attributes(columns[header])
    attributes = {}
    for name, cells in cells_by_name.items():
        pairs = {pair for pair in zip(columns["supplier"], cells, strict=True) if None not in pair}
        counts = Counter(supplier for supplier, _ in pairs)
        attributes[name] = {supplier: cell for supplier, cell in pairs if counts[supplier] == 1}
        in_doubt = sorted(supplier for supplier, count in counts.items() if count > 1)
        if in_doubt:
            store.warn(mapping_messages.cypher_gives_two_attributes(query.label, name, in_doubt))
    return attributes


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

    def add(self, columns: Columns) -> None:
        """Take the rows. One counts only if it names a manufacturer and a product."""
        names = zip(*(columns[column] for column in _REQUIRED_COLUMNS), strict=True)
        for row, (manufacturer, product, supplier) in enumerate(names):
            if manufacturer is None or product is None:
                continue
            edges = self._sources.setdefault(manufacturer, {}).setdefault(product, [])
            if supplier is not None:
                edge_values = [_number(columns[key.column][row]) for key in self._edge_keys]
                edges.append([supplier, *edge_values] if edge_values else supplier)
            for key in self._manufacturer_keys:
                self._note((key, manufacturer, None), _number(columns[key.column][row]))
            for key in self._product_keys:
                self._note((key, manufacturer, product), _number(columns[key.column][row]))

    def likely_assemblies(self) -> list[str]:
        """Return the products that nobody supplies, and that are manufacturers too."""
        found: set[str] = set()
        for sources in self._sources.values():
            found.update(part for part in sources.keys() & self._sources if not sources[part])
        return sorted(found)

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


def _as_texts(query: OwnQuery, column: str, cells: list[StoredValue]) -> list[str | None]:
    """Return the manufacturers, the products or the suppliers as texts, with None for a null."""
    if not PLAIN_TYPES.issuperset(map(type, cells)):
        raise DatabaseError(messages.mapping_query_returns_no_key(query.place, column))
    return [None if cell is None else str(cell) for cell in cells]


def _number(value: object) -> PulledValue:
    """Return a cell as a float: ABSENT if it is null, and None if it is no number."""
    if value is None:
        return ABSENT
    return float(value) if isinstance(value, int | float) else None

"""Build a `SupplyNetwork` from what Neo4j holds.

The driver is slow for each record but fast for each item of a list. So the queries return a few
records of long lists: one for every 2,000 suppliers, and one for each manufacturer.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np
from neo4j.spatial import WGS84Point

from rss.errors import DatabaseError
from rss.graph.aliases import read_aliases
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import LOADED, among
from rss.graph.dates import day_number_of, spans_of
from rss.graph.events.applying import with_events
from rss.graph.history.counts import with_counts
from rss.graph.pull.assemblies import PulledBill, as_bill, assembly_ids_cypher, has_assemblies
from rss.graph.pull.firm_links import named_for_links
from rss.graph.pull.items import with_items
from rss.graph.pull.merged_links import merges_of, with_merged_links
from rss.graph.pull.own_query import (
    NeedsRow,
    PulledEdge,
    PulledNeeds,
    gives_attributes,
    needs_from_own_query,
    supplier_of,
)
from rss.graph.pull.query_rows import PLACE, as_attributes, coordinates_of
from rss.graph.pull.values import ABSENT, PulledValue, PulledValues, ValueKey, stores_units
from rss.graph.store.network_store import NetworkStore, Row, Slots
from rss.graph.store.schema import (
    EARLIER_STOPS,
    PLACE_PROPERTIES,
    NetworkRecord,
    StoredValue,
    given_marker,
    is_always_stored,
    is_loaded,
    own_supplier_properties,
    stored_currencies,
)
from rss.messages import stored_networks as messages
from rss.messages.mappings import supplier_has_several_points
from rss.model.columns import COLUMNS, DATE_COLUMNS, UNCERTAIN_COLUMNS, columns_of
from rss.model.history import History, Span
from rss.model.network import STAND_IN, Numbers, SupplyNetwork, assemble, has_calendar

UNNAMED = "(unnamed)"  # the name of a product that has neither a name nor an id


class PartNodes(NamedTuple):
    """The element ids of what a `NetworkPart` is to hold.

    Attributes:
        suppliers: They must include every source of `products`.
        products: Those that may run short.
        touched: If this is None, the other products are left out. Otherwise they are all pulled,
            with the stand-in as their source. Those in this list keep their edges from `suppliers`.
    """

    suppliers: list[str]
    products: list[str]
    touched: list[str] | None = None


def pull_network(
    store: NetworkStore,
    tx: Transaction,
    record: NetworkRecord,
    *,
    with_attributes: bool = True,
    all_columns: bool = True,
) -> SupplyNetwork:
    """Pull the whole network.

    Args:
        store: The network.
        tx: The transaction to read in.
        record: The network's record.
        with_attributes: Whether to pull the suppliers' attributes, such as `country`.
        all_columns: Whether to pull the times, items and shipments too, beside the columns that
            every answer needs. With units, every answer needs them. A mapping's tables always
            give all that they have.
    """
    if store.layout.tables:
        from rss.graph.pull.tables import pull_tables  # brings in Polars

        return pull_tables(store, tx, partial(_pull_supplier_nodes, store, tx, record, True))
    all_columns = all_columns or stores_units(store, tx, record)
    pull = _Pull(store, tx, record, all_columns=all_columns)
    pull.read_suppliers(with_attributes=with_attributes)
    pull.read_needs()
    network = pull.network()
    if store.is_mapped and not network.products:
        raise DatabaseError(messages.mapping_finds_nothing("product"))
    if store.is_mapped and not network.supplies.nnz:
        raise DatabaseError(messages.mapping_finds_nothing("supply edge"))
    return _completed(network, store, tx, record, all_columns, may_get_dates=with_attributes)


def _completed(
    network: SupplyNetwork,
    store: NetworkStore,
    tx: Transaction,
    record: NetworkRecord,
    all_columns: bool,
    *,
    may_get_dates: bool,
) -> SupplyNetwork:
    """Add the events and, with `all_columns`, the items, the shipments and the counts of stock.

    The counts are needed only with dates. Whoever takes the attributes `may_get_dates` later, from
    a what-if. The network must have every supplier that the events stop.
    """
    reads_history = all_columns and store.layout is not LOADED  # a load reads its own
    if reads_history and "has_items" in record:
        network = with_items(network, store, tx)
    network = with_events(network, store, tx, record, all_columns=all_columns, is_whole=True)
    if reads_history and (may_get_dates or has_calendar(network)):
        network = with_counts(network, store, tx, record)
    return network


def pull_suppliers(
    store: NetworkStore,
    tx: Transaction,
    record: NetworkRecord,
    *,
    with_attributes: bool,
    nodes: list[str] | None = None,
) -> SupplyNetwork:
    """Pull a network of suppliers alone: all of them, or those whose element ids are in `nodes`.

    Their times come only together with their attributes. Where a mapping's queries give attributes
    or its bill gives own assemblies, those come with the whole network.
    """
    has_tables = bool(store.layout.tables)
    if with_attributes and (has_tables or gives_attributes(store) or has_assemblies(store, tx)):
        return pull_network(store, tx, record)
    return _pull_supplier_nodes(store, tx, record, with_attributes, nodes)


def _pull_supplier_nodes(
    store: NetworkStore,
    tx: Transaction,
    record: NetworkRecord,
    with_attributes: bool,
    nodes: list[str] | None = None,
) -> SupplyNetwork:
    """Pull a network of nothing but supplier nodes, with what their own properties say."""
    pull = _Pull(store, tx, record, all_columns=with_attributes)
    pull.read_suppliers(with_attributes=with_attributes, nodes=nodes)
    network = pull.network()
    return with_events(network, store, tx, record, all_columns=with_attributes, is_whole=False)


def pull_nodes(
    store: NetworkStore,
    tx: Transaction,
    record: NetworkRecord,
    nodes: PartNodes,
    *,
    all_columns: bool = False,
) -> SupplyNetwork:
    """Pull some suppliers and products of a standard graph, and all manufacturers.

    Attributes are left out, and so are the times unless `all_columns` asks for them.
    """
    pull = _Pull(store, tx, record, all_columns=all_columns)
    pull.read_suppliers(with_attributes=False, nodes=nodes.suppliers)
    pull.read_needs(nodes)
    return _completed(pull.network(), store, tx, record, all_columns, may_get_dates=False)


class _Pull:
    """Gathers the lists of one pull: first the suppliers, then the needs that point to them."""

    def __init__(
        self, store: NetworkStore, tx: Transaction, record: NetworkRecord, *, all_columns: bool
    ) -> None:
        """Start with empty lists."""
        self._store = store
        self._tx = tx
        self._record = record
        self._values = PulledValues(store, tx, record, all_columns=all_columns)
        self._supplier_nodes: list[str] | None = None  # None if all are read
        self._supplier_ids: list[str] = []
        self._supplier_names: list[str] = []
        self._supplier_position: dict[str, int] = {}
        self._attributes: dict[str, list[StoredValue]] = {}
        self._manufacturer_ids: list[str] = []
        self._manufacturer_names: list[str] = []
        self._products: list[str] = []
        self._owners: list[int] = []  # each product's manufacturer
        self._source_counts: list[int] = []  # each product's number of supply edges
        self._sources: list[int] = []  # each edge's supplier, product by product
        self._edges_with_values: dict[int, PulledEdge] = {}  # by position in `_sources`
        self._with_attributes = False
        self._all_columns = all_columns
        self._bill: PulledBill | None = None

    def read_suppliers(self, *, with_attributes: bool, nodes: list[str] | None = None) -> None:
        """Read all suppliers, or those with these element ids."""
        self._with_attributes = with_attributes
        self._supplier_nodes = nodes
        expressions = self._values.expressions("supplier")
        lists = ", ".join(f"[s IN part | {value}]" for value in expressions.values())
        rows = self._store.run(
            self._tx,
            "internal/pull_suppliers",
            {"values": lists, **among(nodes)},
            reserved=self._reserved_properties(),
            nodes=nodes,
            with_attributes=with_attributes,
            absent=ABSENT,
        )
        attribute_names = sorted({key for row in rows for key in row["keys"]})
        for row in rows:
            self._supplier_ids += row["ids"]
            self._supplier_names += row["names"]
            self._values.add(expressions, row["values"])
            self._add_attributes(attribute_names, row)
        if self._store.is_mapped:
            self._add_coordinates()
        self._drop_dates_from_attributes()
        self._attributes = {name: as_attributes(own) for name, own in self._attributes.items()}
        if self._store.is_mapped and not self._supplier_ids:
            raise DatabaseError(messages.mapping_finds_nothing("supplier"))
        _check_distinct(self._supplier_ids)

    def _reserved_properties(self) -> list[str]:
        """Return the properties of a supplier that are never attributes."""
        reserved = [*own_supplier_properties(self._record), *PLACE_PROPERTIES, EARLIER_STOPS]
        reserved += [COLUMNS[name].graph_property for name in UNCERTAIN_COLUMNS]
        for column in columns_of("supplier"):
            if is_always_stored(column.name):
                stored_as = self._store.layout.properties[column.name]
                reserved += {column.name, stored_as, given_marker(column)}
        return reserved

    def _add_attributes(self, names: list[str], row: Row) -> None:
        """Append one record's attributes."""
        columns = dict(zip(row["keys"], row["attributes"], strict=True))
        for name in names:
            cells = columns.get(name) or [None] * len(row["ids"])
            self._attributes.setdefault(name, []).extend(cells)

    def _drop_dates_from_attributes(self) -> None:
        """Take out the properties of the event's dates, unless they hold something else too."""
        for column in DATE_COLUMNS:
            name = self._store.layout.properties[column]
            if all(cell is None or day_number_of(cell) for cell in self._attributes.get(name, ())):
                self._attributes.pop(name, None)

    def _earlier_stops(self) -> dict[str, tuple[Span, ...]]:
        """Read the unnamed event's earlier stops, if it counts and the times are wanted."""
        if self._store.events or not (self._all_columns and self._values.has_seen(EARLIER_STOPS)):
            return {}
        nodes = self._supplier_nodes
        rows = self._store.run(self._tx, "internal/earlier_stops", among(nodes), nodes=nodes)
        return {row["id"]: spans_of(row["dates"]) for row in rows}

    def _add_coordinates(self) -> None:
        """Give a latitude and a longitude to the suppliers whose nodes have a point instead."""
        attributes = self._attributes
        points = [name for name, cells in attributes.items() if WGS84Point in set(map(type, cells))]
        if PLACE in points:
            points = [PLACE]
        if len(points) > 1:
            self._store.warn(supplier_has_several_points(self._store.layout.file, points))
        elif points:
            for name, values in coordinates_of(attributes[points[0]]).items():
                self._fill_gaps(name, values)

    def _fill_gaps(self, attribute: str, values: list[StoredValue]) -> None:
        """Give an attribute's values to the suppliers whose nodes have none."""
        pairs = zip(self._attributes.get(attribute, values), values, strict=True)
        self._attributes[attribute] = [value if own is None else own for own, value in pairs]

    def read_needs(self, part: PartNodes | None = None) -> None:
        """Read every manufacturer, with all its products or with those of a part."""
        if part and part.touched is not None:
            self._add_suppliers_without_nodes([STAND_IN])
        own_query = self._store.layout.needs_query
        if own_query:
            needs = needs_from_own_query(self._store, own_query, self._values)
            for name, values in needs.attributes.items() if self._with_attributes else ():
                self._fill_gaps(name, [values.get(key) for key in self._supplier_ids])
        elif has_assemblies(self._store, self._tx):
            needs = self._needs_of_a_bill()
        else:
            needs = self._query_needs(part)
        self._supplier_position = {key: index for index, key in enumerate(self._supplier_ids)}
        # Each row's ids become positions while the server works on the next row.
        for row in needs.rows:
            self._add_manufacturer(row)
            self._values.add(needs.manufacturer_keys, [[value] for value in row.values])
            self._values.add(needs.product_keys, row.product_values)
            self._add_edges(row)
        self._add_edge_values(needs.edge_keys)

    def _needs_of_a_bill(self) -> PulledNeeds:
        """Return the needs with the own assemblies among their sources, and add those suppliers."""
        needs = self._query_needs(None, assembly_ids_cypher(self._store))
        suppliers = dict(zip(self._supplier_ids, self._supplier_names, strict=True))
        self._bill = as_bill(self._store, self._tx, needs.rows, suppliers)
        self._add_suppliers_without_nodes(list(self._bill.parts))
        return needs._replace(rows=self._bill.rows)

    def _add_suppliers_without_nodes(self, ids: list[str]) -> None:
        """Append suppliers that have no values. No need may have been read yet."""
        self._supplier_ids += ids
        self._supplier_names += ids
        for key in self._values.expressions("supplier"):
            self._values.lists[key].extend([ABSENT] * len(ids))
        for cells in self._attributes.values():
            cells.extend([None] * len(ids))

    def _query_needs(self, part: PartNodes | None, *further_lists: str) -> PulledNeeds:
        """Start the query for the needs of a graph that is described by labels and types.

        `further_lists` is the Cypher for lists to put after each row's `product_values`.
        """
        store = self._store
        of_manufacturer = self._values.expressions("manufacturer")
        of_product = self._values.expressions("product")
        of_edge = self._values.expressions("supply edge")
        product_lists = [f"[p IN products | {value}]" for value in of_product.values()]
        slots = {
            "manufacturer_values": ", ".join(of_manufacturer.values()),
            "product_values": ", ".join([*product_lists, *further_lists]),
            "source": _edge_cypher(store.layout.fragments["supplier_id"], list(of_edge.values())),
        }
        typed_rows = map(NeedsRow._make, self._needs_rows(part, slots))
        return PulledNeeds(typed_rows, list(of_manufacturer), list(of_product), list(of_edge))

    def _needs_rows(self, part: PartNodes | None, slots: Slots) -> Iterable[Sequence[StoredValue]]:
        """Send the query that suits the whole network or the part, and return its rows."""
        stream = partial(self._store.stream, self._tx, slots=slots, absent=ABSENT)
        if part is None:
            return stream("internal/pull_needs")
        # The queries get maps, in which a look-up is fast.
        products = dict.fromkeys(part.products, True)
        if part.touched is None:
            batches = stream("internal/pull_some_needs", products=products)
            return chain.from_iterable(batch["rows"] for batch in batches)
        return stream(
            "internal/pull_needs_with_stand_in",
            products=products,
            touched=dict.fromkeys(part.touched, True),
            suppliers=dict.fromkeys(part.suppliers, True),
            stand_in=STAND_IN,
        )

    def _add_manufacturer(self, row: NeedsRow) -> None:
        """Append a manufacturer and its products."""
        if row.id is None:
            raise DatabaseError(messages.manufacturer_node_has_no_id(self._store.name))
        owner = len(self._manufacturer_ids)
        self._manufacturer_ids.append(row.id)
        self._manufacturer_names.append(row.name)
        self._products += [product or UNNAMED for product in row.products]
        self._owners += [owner] * len(row.products)

    def _add_edges(self, row: NeedsRow) -> None:
        """Append the supply edges of one manufacturer's products."""
        position = self._supplier_position
        sources = row.sources
        try:
            # The usual case, which must be fast: each edge is the id of a known supplier.
            suppliers = list(map(position.__getitem__, chain.from_iterable(sources)))
        except (KeyError, TypeError):  # an unknown supplier, or an edge that is a list
            sources = self._sources_in_network(row)
            edges = list(chain.from_iterable(sources))
            suppliers = [position[supplier_of(edge)] for edge in edges]
            for index, edge in enumerate(edges, start=len(self._sources)):
                if isinstance(edge, list):
                    self._edges_with_values[index] = edge
        self._source_counts += map(len, sources)
        self._sources += suppliers

    def _sources_in_network(self, row: NeedsRow) -> list[list[PulledEdge]]:
        """Return a row's supply edges, and deal with those from suppliers outside the network.

        A load leaves such suppliers alone, so it drops their edges. Any other command would
        misjudge their products, so it refuses.
        """
        store = self._store
        known = self._supplier_position
        if store.layout is LOADED:
            return [[edge for edge in own if supplier_of(edge) in known] for own in row.sources]
        for product, edges in zip(row.products, row.sources, strict=True):
            for supplier in map(supplier_of, edges):
                if supplier is None:
                    raise DatabaseError(messages.supplier_node_has_no_id(product))
                if supplier not in known:
                    raise DatabaseError(
                        messages.supplier_is_outside_the_network(
                            supplier, product, store.name, store.is_mapped
                        )
                    )
        return row.sources

    def _add_edge_values(self, keys: list[ValueKey]) -> None:
        """Make a full list of each edge column, if any edge has values."""
        if not self._edges_with_values:
            return
        for item, key in enumerate(keys, start=1):
            values: list[PulledValue] = [ABSENT] * len(self._sources)
            for index, edge in self._edges_with_values.items():
                values[index] = edge[item]
            self._values.lists[key] = values

    def network(self) -> SupplyNetwork:
        """Check the values that were read, and return the network."""
        source_counts = np.array(self._source_counts, np.int64)
        edge_product = np.repeat(np.arange(len(source_counts)), source_counts)

        def names_of_product(product: int) -> list[str]:
            """Return the names of a product and of its manufacturer."""
            return [self._products[product], self._manufacturer_names[self._owners[product]]]

        def names_of_edge(edge: int) -> list[str]:
            """Return the id of an edge's supplier, and the names of its product."""
            return [self._supplier_ids[self._sources[edge]], *names_of_product(edge_product[edge])]

        numbers = self._values.numbers
        columns: dict[str, Numbers] = numbers("product", names_of_product)
        columns |= numbers("supplier", lambda index: [self._supplier_ids[index]])
        columns |= numbers("manufacturer", lambda index: [self._manufacturer_names[index]])
        columns |= numbers("supply edge", names_of_edge)
        network = assemble(
            suppliers=self._supplier_ids,
            supplier_names=self._supplier_names,
            attributes=self._true_attributes(),
            manufacturers=self._manufacturer_ids,
            manufacturer_names=self._manufacturer_names,
            products=self._products,
            required_by=np.array(self._owners, np.int64),
            edge_supplier=self._sources,
            edge_product=edge_product,
            exact_names=self._record.get("exact_names", False),
            omitted_weight=0.0,
            unusable=self._values.unusable,
            aliases=read_aliases(self._store, self._tx, self._record),
            **columns,
        )
        if self._bill:
            network = network.replace(exact_names=True)
            labels = self._store.layout.labels
            network = named_for_links(network, self._bill.links, self._bill.parts, labels)
        if self._manufacturer_ids and self._store.layout is not LOADED:  # a load compares names
            network = with_merged_links(network, merges_of(self._store, self._tx, self._record))
        history = History(self._earlier_stops(), is_live=not is_loaded(self._record))
        return network.replace(currencies=stored_currencies(self._record), history=history)

    def _true_attributes(self) -> dict[str, list[StoredValue]]:
        """Return the attributes, without those that are known to be just a column.

        A property such as `help_days` may be the user's own attribute too. It is only the column
        if rss wrote it or the mapping names it, and it holds nothing but usable numbers.
        """
        layout = self._store.layout
        if layout is LOADED:  # a load compares every property with its input
            return self._attributes
        mapped = [key for _, key, _ in layout.named_properties]
        known = {*self._record.get("later_columns", ()), *mapped} - self._values.unusable.keys()
        attributes = dict(self._attributes)
        for column in columns_of("supplier"):
            name = layout.properties[column.name]
            has_text = str in set(map(type, attributes.get(name, ())))
            if column.name in known and not has_text:
                attributes.pop(name, None)
        return attributes


def _edge_cypher(supplier_id: str, values: list[str]) -> str:
    """Write the Cypher for a `PulledEdge`, from that for its supplier's id and for its values."""
    if not values:
        return supplier_id
    has_none = " AND ".join(f"{value} = $absent" for value in values)
    return f"CASE WHEN {has_none} THEN {supplier_id} ELSE [{supplier_id}, {', '.join(values)}] END"


def _check_distinct(supplier_ids: list[str]) -> None:
    """Check that each supplier has an id of its own. A key that is a list comes as None."""
    distinct: set[str | None] = set(supplier_ids)
    if None in distinct:
        raise DatabaseError(messages.supplier_key_is_a_list())
    if len(distinct) < len(supplier_ids):
        shared_id, count = Counter(supplier_ids).most_common(1)[0]
        raise DatabaseError(messages.supplier_nodes_share_an_id(shared_id, count))

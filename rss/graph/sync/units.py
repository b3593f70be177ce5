"""Compare all that an input says in units with what is stored: items, shipments and quantities.

`joined.py` gives the network after the load, `unit_values.py` and `placing.py` lay both sides out
by it, and `unit_rules.py` says what becomes of them. This module runs those steps, checks the
outcome, and turns it into the writes of `item_changes.py`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from rss.errors import InputError, message_of
from rss.graph.connection import Transaction
from rss.graph.pull.items import StoredShipment, read_items, read_shipments
from rss.graph.pull.network import pull_network
from rss.graph.store.network_store import FORMAT_VERSION, NetworkStore
from rss.graph.store.schema import NetworkRecord, Properties, stored_property
from rss.graph.sync.calendar import date_the_changes
from rss.graph.sync.difference import Difference, UpdateQuery, compare, inverse
from rss.graph.sync.item_changes import (
    ItemChanges,
    ItemLinks,
    ItemNode,
    changed_values,
    differing,
    links_beyond,
    read_links,
    shipment_changes,
    wanted_links,
)
from rss.graph.sync.joined import JoinedNetwork, LoadKind, join
from rss.graph.sync.placing import InputPlacer, NameMatches
from rss.graph.sync.properties import choose_properties, column_entries
from rss.graph.sync.uncertainty import drop_outdated_answers
from rss.graph.sync.unit_rules import UnitRules
from rss.graph.sync.unit_values import (
    PRODUCT_COLUMNS,
    ItemList,
    ItemValues,
    laid_out,
)
from rss.messages import stored_items as messages
from rss.model.columns import COLUMNS
from rss.model.items import Items
from rss.model.network import SupplyNetwork
from rss.model.reading import Reading
from rss.model.usage import usage_of

_SHIPMENTS_NAMED = 5


@dataclass(frozen=True)
class UnitChanges:
    """What a load does about units. By default that is nothing.

    Attributes:
        difference: The load's difference, now with the products' own values in units.
        entries: The record's entries about columns and items, as they will be.
        items: What changes in the items and the shipments.
        cleared: (id, properties) of the products that lose a value.
        matches: What became of the input's names.
        older_unit_values: The items whose stored `unit_value` stays, though the input has none.
        warnings: What the user should know.
    """

    difference: Difference
    entries: NetworkRecord
    items: ItemChanges = field(default_factory=ItemChanges)
    cleared: list[tuple[str, dict[str, None]]] = field(default_factory=list)
    matches: NameMatches = field(default_factory=NameMatches)
    older_unit_values: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def first_queries(self, network_name: str) -> Iterator[UpdateQuery]:
        """Yield the queries that come before those of the difference.

        An older count goes before the fresh one is written. If the load is cut short in between,
        the next one cannot take the two for different stock.
        """
        yield UpdateQuery("internal/update_nodes", {"label": "Product"}, self.cleared)
        yield from self.items.node_queries(network_name)


def concerns_units(reading: Reading, record: NetworkRecord) -> bool:
    """Tell whether a load may change an item, a shipment or a product's value in units."""
    network = reading.network
    has_own_values = any(name in network.given for name in PRODUCT_COLUMNS)
    if network.items or network.shipments or reading.lists_shipments or has_own_values:
        return True
    has_stored_values = "has_items" in record or any(
        stored_property(record, COLUMNS[name]) for name in PRODUCT_COLUMNS
    )
    is_about_suppliers = reading.attributes_only and not network.manufacturers
    return has_stored_values and not is_about_suppliers


def compare_with_units(
    store: NetworkStore,
    tx: Transaction,
    record: NetworkRecord,
    reading: Reading,
    stored: SupplyNetwork,
    kind: LoadKind,
) -> UnitChanges:
    """Find all that differs between an input and the stored network.

    Args:
        store: The network.
        tx: The transaction to read in.
        record: The network's record.
        reading: The input, in which no supplier has an alias.
        stored: The network, pulled with the LOADED layout. If the load `concerns_units`, it needs
            all columns.
        kind: What the load may do.

    Raises:
        InputError: The bill would contain itself.
    """
    own_values = [name for name in PRODUCT_COLUMNS if name in reading.network.given]
    network = reading.network
    if own_values:  # those follow rules of their own
        network = network.replace(**dict.fromkeys(own_values))
    entries = column_entries(record, network, stored)
    entries, warnings = choose_properties(store, tx, entries, network.given)
    difference = compare(network, stored, entries, by_name=kind is LoadKind.SIDE_TABLE)
    date_the_changes(difference)
    drop_outdated_answers(difference)
    if not concerns_units(reading, record):
        return UnitChanges(difference, entries, warnings=warnings)
    changes = _UnitComparison(store, tx, record, difference, kind).changes(reading, entries)
    return replace(changes, warnings=warnings + changes.warnings)


def missing_links(store: NetworkStore, tx: Transaction, record: NetworkRecord) -> ItemChanges:
    """Return the writes that give each part its node and its links, and change no value."""
    stored = pull_network(store, tx, record, with_attributes=False)
    difference = compare(SupplyNetwork.from_rows([]), stored, record)
    return _UnitComparison(store, tx, record, difference, LoadKind.SIDE_TABLE).links_only()


class _UnitComparison:
    """Compares one input's numbers in units with the stored ones, inside a transaction."""

    def __init__(
        self,
        store: NetworkStore,
        tx: Transaction,
        record: NetworkRecord,
        difference: Difference,
        kind: LoadKind,
    ) -> None:
        """Read the stored items and shipments.

        Args:
            store: The network.
            tx: The transaction to read in.
            record: The network's record.
            difference: That of the input without its products' values in units.
            kind: What the load may do.
        """
        self._store = store
        self._tx = tx
        self._difference = difference
        self._kind = kind
        self._has_items = "has_items" in record
        self._joined: JoinedNetwork = join(difference, kind)
        self._table = Items()
        self._shipments: list[StoredShipment] = []
        if self._has_items:
            self._table = read_items(store, tx).items
            self._shipments = read_shipments(store, tx)
        self._items = ItemList(self._joined.network, self._table.ids)
        self._stored_items = np.array(list(map(self._items.find, self._table.ids)), np.int64)

    def links_only(self) -> ItemChanges:
        """Work out what is written if no value changes."""
        stored = self._stored_values()
        return self._item_changes(stored, replace(stored, shipments=None), stored)

    def changes(self, reading: Reading, entries: NetworkRecord) -> UnitChanges:
        """Work out what a load writes. `entries` are the record's about the other columns."""
        network = reading.network
        lists_shipments = reading.lists_shipments or bool(network.shipments)
        is_side_table = self._kind is LoadKind.SIDE_TABLE
        placer = InputPlacer(self._joined, self._items, is_side_table=is_side_table)
        given = placer.values(network, lists_shipments)
        stored = self._stored_values()
        rules = UnitRules(self._joined, self._items, self._kind)
        wanted = rules.outcome(stored, given, placer.matches)
        self._check_for_circles(wanted)

        columns = [name for name, of in wanted.of_products.items() if not np.isnan(of).all()]
        entries, warnings = choose_properties(self._store, self._tx, entries, columns)
        items = self._item_changes(stored, given, wanted)
        if self._has_items or items.new:
            entries |= {"has_items": True, "format_version": FORMAT_VERSION}

        warnings += _unknown_names(placer.matches) + rules.warnings + self._days_that_win(given)
        if lists_shipments and items.gone_shipments:
            counts = len(self._shipments), len(wanted.shipments or ())
            warnings.append(messages.stored_shipments_are_replaced(*counts))
        stays = (wanted.of_items["unit_value"] > 0) & np.isnan(given.of_items["unit_value"])
        gone = {node.id for node in items.gone}
        older = [self._items.ids[item] for item in np.flatnonzero(stays).tolist()]
        return UnitChanges(
            difference=self._with_own_values(wanted),
            entries=entries,
            items=items,
            cleared=self._update_products(stored, wanted, entries),
            matches=placer.matches,
            older_unit_values=[item for item in older if item not in gone],
            warnings=warnings,
        )

    def _stored_values(self) -> ItemValues:
        """Lay the stored values out. All of the input's items must be in the list by now."""
        values = laid_out(
            self._table,
            self._stored_items,
            len(self._items.ids),
            self._difference.stored,
            self._joined.products.stored_at,
        )
        usable = [each.shipment for each in self._shipments if each.shipment is not None]
        return replace(values, shipments=usable)

    def _check_for_circles(self, wanted: ItemValues) -> None:
        """Refuse values with which the use of some item could not be worked out."""
        # The items are found by name, so a plant that is called like a part is left out.
        found = np.unique([self._items.find(name) for name in self._items.ids]).astype(np.int64)
        items = Items(
            ids=tuple(self._items.ids[item] for item in found.tolist()),
            given={name: values[found] for name, values in wanted.of_items.items()},
        )
        network = self._joined.network.replace(items=items, given=wanted.of_products)
        if network.has_units:
            try:
                usage_of(network)
            except InputError as error:
                refusal = messages.load_would_close_a_circle(self._store.name, message_of(error))
                raise InputError(refusal) from None

    def _item_changes(
        self, stored: ItemValues, given: ItemValues, wanted: ItemValues
    ) -> ItemChanges:
        """Work out which nodes, links and shipments to write."""
        changed = changed_values(stored, wanted)
        if not (self._has_items or changed or wanted.shipments):
            return ItemChanges()
        items = self._items
        had_node = set(self._stored_items.tolist())
        shipped = {items.find(each.part) for each in wanted.shipments or ()}
        gone = self._gone_items(had_node - shipped, given)
        has_node = {*range(items.index.parts), *had_node, *changed, *shipped} - gone

        new_shipments, gone_shipments = shipment_changes(
            self._shipments, wanted.shipments or (), keeps_unusable=given.shipments is None
        )
        links = wanted_links(self._joined, items, has_node)
        present = read_links(self._store, self._tx) if self._has_items else ItemLinks(set(), set())
        # A node that a user's relationship keeps in the graph must hold no value any more.
        nothing = _no_values(stored)
        emptied = changed_values(stored, nothing) if gone else {}
        old = changed_values(nothing, stored) if gone or changed else {}
        return ItemChanges(
            new=[self._node(item, changed, old) for item in sorted(has_node - had_node)],
            changed=[
                self._node(item, changed, old) for item in sorted(had_node - gone & changed.keys())
            ],
            gone=[self._node(item, emptied, old) for item in sorted(gone)],
            new_shipments=new_shipments,
            gone_shipments=gone_shipments,
            new_links=links_beyond(links, present),
            gone_links=links_beyond(present, links),
        )

    def _gone_items(self, candidates: set[int], given: ItemValues) -> set[int]:
        """Return those of some items that a replacing load removes, since nothing names them."""
        if self._kind is not LoadKind.REPLACING:
            return set()
        in_network = len(self._items.index.ids)
        outside = {item for item in candidates if item >= in_network}
        return outside - changed_values(_no_values(given), given).keys() if outside else outside

    def _node(self, item: int, new: dict[int, Properties], old: dict[int, Properties]) -> ItemNode:
        """Describe an item's node, given the values to write and the stored ones, by item.

        An item that is made has the name of its maker.
        """
        name = item_id = self._items.ids[item]
        index = self._items.index
        if index.parts <= item < len(index.ids):
            name = self._joined.network.manufacturer_names[index.maker[item]]
        values = new.get(item, {})
        return ItemNode(item_id, name, values, {key: old.get(item, {}).get(key) for key in values})

    def _days_that_win(self, given: ItemValues) -> list[str]:
        """Warn of fresh counts that change nothing, because older days of stock win over them."""
        stored = self._difference.stored
        table = self._difference.network
        products = self._joined.products
        item = self._items.index.of_product
        is_counted = ~np.isnan(given.of_items["on_hand"])
        is_counted[item[~np.isnan(given.of_products["on_hand"])]] = True
        if not is_counted.any() or "stock_days" in table.given or given.gives("stock_days"):
            return []
        has_days = np.zeros(len(is_counted), bool)
        has_days[item[np.append(stored.is_given("stock_days"), False)[products.stored_at]]] = True
        has_days[self._stored_items[~np.isnan(self._table.values("stock_days"))]] = True
        names = [self._items.ids[each] for each in np.flatnonzero(is_counted & has_days).tolist()]
        return [messages.stored_days_win_over_a_count(sorted(names))] if names else []

    def _with_own_values(self, wanted: ItemValues) -> Difference:
        """Return the difference with the values in units that its new products are created with."""
        network = self._difference.network
        joined_at = inverse(self._joined.products.input_at, len(network.products))
        columns = {
            name: np.append(values, np.nan)[joined_at]
            for name, values in wanted.of_products.items()
        }
        return replace(
            self._difference, network=network.replace(given={**network.given, **columns})
        )

    def _update_products(
        self, stored: ItemValues, wanted: ItemValues, entries: NetworkRecord
    ) -> list[tuple[str, dict[str, None]]]:
        """Enter the stored products' new values in the difference. Return the removed ones."""
        updates = self._difference.products.updates
        stored_at = self._joined.products.stored_at.tolist()
        cleared = []
        for name, values in wanted.of_products.items():
            key = str(stored_property(entries, COLUMNS[name]))
            for product, number in differing(stored.of_products[name], values):
                if stored_at[product] < 0:
                    continue
                updates.changed[stored_at[product]][name] = number
                if number is None:
                    cleared.append((self._joined.product_ids[product], {key: None}))
                else:
                    updates.properties[stored_at[product]][key] = number
        return cleared


def _no_values(like: ItemValues) -> ItemValues:
    """Return values of the same shape, none of which is given."""
    unset = [None] * len(like.units)
    return replace(
        like,
        of_items={name: np.full(len(unset), np.nan) for name in like.of_items},
        units=unset,
        attributes=dict.fromkeys(like.attributes, unset),
    )


def _unknown_names(matches: NameMatches) -> list[str]:
    """Return a warning for the items, and one for the shipments, that were left out."""
    warnings: list[str] = []
    if matches.unknown_items:
        warnings.append(messages.update_names_unknown_items(matches.unknown_items))
    if matches.unknown_shipments:
        examples = list(dict.fromkeys(matches.unknown_shipments))[:_SHIPMENTS_NAMED]
        count = len(matches.unknown_shipments)
        warnings.append(messages.update_names_unknown_shipments(count, examples))
    return warnings

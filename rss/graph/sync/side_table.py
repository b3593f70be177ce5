"""Update a stored network from side tables alone, in one transaction.

No firm, product or supply edge is created.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from rss.errors import InputError
from rss.graph.aliases import read_aliases, with_aliases
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import LOADED
from rss.graph.history.counts import keep_records
from rss.graph.pull.network import pull_network, pull_suppliers
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord, is_loaded
from rss.graph.sync.calendar import new_records, undated_records
from rss.graph.sync.currencies import settle_currencies
from rss.graph.sync.difference import (
    Difference,
    Matched,
    edge_ends,
    find_updates,
    inverse,
    match_edges,
    part_names,
    update_queries,
)
from rss.graph.sync.joined import LoadKind
from rss.graph.sync.links import renew_links
from rss.graph.sync.load import LoadCounts, LoadKeys, LoadOrder, log_load
from rss.graph.sync.placing import NameMatches
from rss.graph.sync.preview import preview
from rss.graph.sync.remembered import recipes_after_load
from rss.graph.sync.stops import changed_stops
from rss.graph.sync.units import UnitChanges, compare_with_units, concerns_units
from rss.messages import graph_loads as messages
from rss.messages import stored_items as item_messages
from rss.model.columns import Entity
from rss.model.names import fold, spelling_key, unpadded
from rss.model.network import Indices, SupplyNetwork
from rss.model.reading import EVERY_MANUFACTURER, Reading

_NAMES_SHOWN = 5


def load_side_table(store: NetworkStore, order: LoadOrder, dry_run: bool) -> LoadKeys:
    """Write the values that side tables give, and warn of the names that the network lacks."""
    store = replace(store, layout=LOADED)
    reading = order.reading

    def update(tx: Transaction, record: NetworkRecord) -> LoadKeys:
        """Compare and, unless it is a dry run, write."""
        if not is_loaded(record):
            raise InputError(messages.side_table_needs_a_loaded_network(store.name))
        stored = _pull_for(reading, store, tx, record)
        aliases = _usable_aliases(store, tx, record, stored)
        table, merge_warnings = with_aliases(_with_stored_zeros(reading.network, stored), aliases)
        renamed = replace(reading, network=table)
        found = compare_with_units(store, tx, record, renamed, stored, order.kind)
        entries = found.entries
        found = replace(found, difference=_with_unowned_parts(found.difference, entries))
        warnings = _check_names(store.name, found.difference, found.matches) + found.warnings
        currencies = settle_currencies(store.name, record, found, order.kind)
        warnings += currencies.warnings + merge_warnings
        changes = _count(found)
        if not dry_run:
            keep_records(store, tx, undated_records(store, tx, record, reading))
            _write(store, tx, record, found)
            keep_records(store, tx, new_records(store, tx, record | entries, reading, stored))
            recipes = recipes_after_load(record, reading.recipe, order.forget)
            store.update_record(tx, {**entries, **currencies.entries, "recipes": recipes})
            if any(changes.values()):
                log_load(store, tx, record | entries, reading, changes)
        result = _result(store, tx, found, warnings)
        if dry_run:
            result["preview"] = preview(found.difference, order.kind)
            found.items.add_to(result["preview"], order.kind)
            result["refusal"] = None
        return result

    if dry_run:
        return store.read(update)
    if concerns_units(reading, {}) and is_loaded(store.connection.read(store.record)):
        store.ensure_constraints("RssItem")  # Neo4j changes no schema beside data
    return store.write(update)


def _result(
    store: NetworkStore, tx: Transaction, found: UnitChanges, warnings: list[str]
) -> LoadKeys:
    """Describe the load of a side table."""
    counts = store.one_row(tx, "counts")
    return LoadKeys(
        network=store.name,
        changes=_count(found),
        stored={kind: counts[kind] for kind in found.difference.stored.counts()},
        warnings=warnings,
        stops=changed_stops(found.difference, LoadKind.SIDE_TABLE),
    )


def _count(found: UnitChanges) -> LoadCounts:
    """Count what changes. An item that gets its first node was a part of the network before."""
    items = found.items
    return LoadCounts(
        added=len(items.new_shipments),
        updated=found.difference.changed_count + len(items.new_with_values) + len(items.changed),
        removed=len(items.gone_shipments),
    )


def _pull_for(
    reading: Reading, store: NetworkStore, tx: Transaction, record: NetworkRecord
) -> SupplyNetwork:
    """Pull the stored network, or just its suppliers if the table is only about them."""
    # `column_entries` must once see every column of a network that has no markers yet.
    is_about_more = reading.network.manufacturers or concerns_units(reading, record)
    if is_about_more or "usually_given" not in record:
        return pull_network(store, tx, record, with_attributes=True)
    return pull_suppliers(store, tx, record, with_attributes=True)


def _with_stored_zeros(table: SupplyNetwork, stored: SupplyNetwork) -> SupplyNetwork:
    """Give a table's numbers the leading zeros that they have in the network, or take them away."""
    if table.exact_names:
        return table
    suppliers = _as_stored(table.suppliers, [*stored.suppliers, *stored.aliases])
    manufacturers = _as_stored(table.manufacturers, stored.manufacturers)
    products = _as_stored(table.products, part_names(stored))
    if not (suppliers or manufacturers or products):
        return table

    def respelt(names: Sequence[str], spellings: dict[str, str]) -> tuple[str, ...]:
        """Put the stored spelling in the place of each number that has one."""
        return tuple(spellings.get(name, name) for name in names)

    return table.replace(
        suppliers=respelt(table.suppliers, suppliers),
        supplier_names=respelt(table.supplier_names, suppliers),
        manufacturers=respelt(table.manufacturers, manufacturers),
        manufacturer_names=respelt(table.manufacturer_names, manufacturers),
        products=respelt(table.products, products),
    )


def _as_stored(given: Sequence[str], stored: Sequence[str]) -> dict[str, str]:
    """Map each unknown number to the stored one that differs only in its leading zeros.

    A number is left alone if either side has it in two spellings.
    """

    def by_number(names: Sequence[str]) -> dict[str, str]:
        """Map each number that has only one spelling, without its zeros, to that spelling."""
        numbers = {name: unpadded(name) for name in names if name.isdecimal()}
        counts = Counter(numbers.values())
        return {number: name for name, number in numbers.items() if counts[number] == 1}

    ours, theirs = by_number(stored), by_number(given)
    return {theirs[key]: ours[key] for key in ours.keys() & theirs if theirs[key] != ours[key]}


def _usable_aliases(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, stored: SupplyNetwork
) -> dict[str, str]:
    """Return the ids of merged suppliers, and those of their names that no other supplier has."""
    if not stored.aliases:
        return {}
    in_use = {fold(name) for name in (*stored.suppliers, *stored.supplier_names)}
    unmistakable = {old: new for old, new in stored.aliases.items() if fold(old) not in in_use}
    return unmistakable | read_aliases(store, tx, record, with_names=False)


def _write(store: NetworkStore, tx: Transaction, record: NetworkRecord, found: UnitChanges) -> None:
    """Write the new values, and then the labels and the links that follow from them."""
    difference = found.difference
    first = found.first_queries(store.name)
    for update in chain(first, update_queries(difference), found.items.edge_queries()):
        if update.rows:
            store.run(tx, update.query, update.slots, rows=update.rows)
    changed_keys: set[str] = set()
    for firms in (difference.suppliers, difference.manufacturers):
        for values in firms.updates.changed.values():
            changed_keys.update(values)
    if "disrupted" in changed_keys:
        store.label_disrupted(tx)
    if "name" in changed_keys:
        renew_links(store, tx, record["exact_names"])


def _with_unowned_parts(difference: Difference, entries: NetworkRecord) -> Difference:
    """Let a part that is listed without a manufacturer stand for each product of its name.

    A value that the table gives under a product's own manufacturer still wins.
    """
    table = difference.network
    stored = difference.stored
    if EVERY_MANUFACTURER not in table.manufacturers:
        return difference

    def widened(entity: Entity, own: Matched, fallback: Indices) -> Matched:
        """Match again. `fallback` gives each stored one its unowned row in the table, or -1."""
        matches = [inverse(own.stored_at, len(fallback)), fallback]
        stored_at = np.maximum(own.stored_at, inverse(fallback, len(own.stored_at)))
        return Matched(stored_at, find_updates(table, stored, entity, matches, entries), own.gone)

    key = spelling_key(table.exact_names)
    is_unowned = table.required_by == table.manufacturers.index(EVERY_MANUFACTURER)
    unowned = {key(table.products[index]): index for index in np.flatnonzero(is_unowned).tolist()}
    product_rows = np.array([unowned.get(key(part), -1) for part in part_names(stored)], np.int64)
    supplier_rows = inverse(difference.suppliers.stored_at, len(stored.suppliers))
    edge_rows = match_edges(stored, table, supplier_rows, product_rows)
    return replace(
        difference,
        products=widened("product", difference.products, product_rows),
        edges=widened("supply edge", difference.edges, edge_rows),
    )


def _check_names(name: str, difference: Difference, items: NameMatches) -> list[str]:
    """Return a warning for each kind of thing that the network lacks. Refuse if it lacks all."""
    table = difference.network
    owners = [table.manufacturers[owner] for owner in table.required_by.tolist()]
    products = list(zip(table.products, owners, strict=True))
    # A manufacturer that is named only as the owner of products is reported through them.
    manufacturers = set(table.manufacturers) - set(owners)
    new_manufacturers = [table.manufacturers[index] for index in difference.manufacturers.new]
    new_products = sorted(set(difference.products.new.tolist()) - items.pooled_products)
    new_edges = edge_ends(table, difference.edges.new, table.suppliers, products)
    unknown: dict[Entity, list[tuple[str, ...]]] = {
        "supplier": [(table.suppliers[index],) for index in difference.suppliers.new],
        "manufacturer": [(key,) for key in new_manufacturers if key in manufacturers],
        "product": [products[index] for index in new_products],
        "supply edge": [(supplier, *product) for supplier, product in new_edges],
    }
    unknown = {entity: names for entity, names in unknown.items() if names}
    named_count = len(table.suppliers) + len(manufacturers) + len(products) + table.supplies.nnz
    if sum(map(len, unknown.values())) == named_count and not items.known_count:
        _refuse_unknown(name, unknown, items)
    return [
        messages.side_table_names_unknown_things(entity, len(names), names[:_NAMES_SHOWN])
        for entity, names in unknown.items()
    ]


def _refuse_unknown(
    name: str, unknown: dict[Entity, list[tuple[str, ...]]], items: NameMatches
) -> None:
    """Refuse tables in which the network knows nothing, unless they name nothing at all."""
    for entity, names in unknown.items():
        raise InputError(messages.side_table_matches_nothing(name, entity, names[:_NAMES_SHOWN]))
    if items.unknown_items:
        raise InputError(item_messages.update_matches_no_item(name, items.unknown_items))
    if items.unknown_shipments:
        examples = list(dict.fromkeys(items.unknown_shipments))[:_NAMES_SHOWN]
        raise InputError(item_messages.update_matches_no_shipment(name, examples))

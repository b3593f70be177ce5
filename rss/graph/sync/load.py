"""Write a network to Neo4j: compare, add and update, and remove only when all that is done.

A load is a `NetworkJob`. If it is cut short, the same load finishes it, by writing what still
differs.
"""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import NotRequired, TypedDict

from rss.errors import DatabaseError, InputError
from rss.graph.aliases import merged_suppliers, read_aliases, with_aliases
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import LOADED
from rss.graph.damage import label_and_measure
from rss.graph.events.nodes import readable_open_events
from rss.graph.history.counts import keep_records
from rss.graph.history.log import first_names, write_log_entry
from rss.graph.pull.merged_links import lost_link_warnings
from rss.graph.pull.network import pull_network
from rss.graph.pull.snapshot import digest
from rss.graph.pull.times import may_be_uncertain, may_have_dates
from rss.graph.store.job import NetworkJob, exclusively, former_label
from rss.graph.store.members import FROM_BACKUP, OWN_KEYS, erase
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord, RecordChanges, is_always_stored, is_loaded
from rss.graph.sync.calendar import has_stock, new_records, undated_records
from rss.graph.sync.changes import DifferenceWriter, FormerNode
from rss.graph.sync.currencies import CurrencyChanges, settle_currencies
from rss.graph.sync.difference import Difference, UpdateQuery
from rss.graph.sync.joined import LoadKind
from rss.graph.sync.links import SELLS_AS, link_changes
from rss.graph.sync.preview import LoadPreview, preview
from rss.graph.sync.remembered import recipes_after_load
from rss.graph.sync.review import (
    Takeover,
    find_takeovers,
    newly_left_out,
    replace_refusal,
    takeover_warnings,
)
from rss.graph.sync.stops import LoadStops, StopsElsewhere, changed_stops
from rss.graph.sync.units import UnitChanges, compare_with_units, concerns_units, missing_links
from rss.messages import graph_loads as messages
from rss.messages.stored_networks import network_is_incomplete
from rss.model.columns import COLUMNS
from rss.model.names import fold
from rss.model.network import SupplyNetwork
from rss.model.reading import Reading
from rss.model.result import JsonObject
from rss.progress import Progress


@dataclass(frozen=True)
class LoadOrder:
    """What to load, and how. `Graph.load` explains the fields."""

    reading: Reading
    replace: bool = False
    force: bool = False
    forget: bool = False
    command: str | None = None

    @property
    def kind(self) -> LoadKind:
        """What this load may do to the nodes and supply edges."""
        if self.reading.attributes_only:
            return LoadKind.SIDE_TABLE
        return LoadKind.REPLACING if self.replace else LoadKind.ADDING


class LoadCounts(TypedDict):
    """How many nodes, supply edges and shipments a load has added, updated and removed."""

    added: int
    updated: int
    removed: int


class LoadKeys(TypedDict):
    """The keys of what `Graph.load` returns."""

    network: str
    changes: LoadCounts
    stored: dict[str, int]  # the network's counts after the load
    warnings: list[str]
    stops: LoadStops
    takeovers: NotRequired[list[JsonObject]]  # not of a side table
    preview: NotRequired[LoadPreview]  # these two only of a dry run
    refusal: NotRequired[str | None]


@dataclass(frozen=True)
class _Comparison:
    """What a load finds before it writes.

    Attributes:
        network: The input, with each merged supplier under the id of the one that was kept.
        changes: How it differs from the stored network.
        currencies: Those that the network will have.
        has_nodes: Whether the network has any loaded nodes.
        former: The nodes that are out of the network, and would come back if the input named them.
        unloaded_count: How many nodes are in the network that no load made.
        stops: Those that the load ends and begins.
        takeovers: The stopped suppliers that seem to be renamed.
        merge_warnings: What is lost because several of the input's names are one supplier.
    """

    network: SupplyNetwork
    changes: UnitChanges
    currencies: CurrencyChanges
    has_nodes: bool
    former: list[FormerNode]
    unloaded_count: int
    stops: LoadStops
    takeovers: list[Takeover]
    merge_warnings: list[str]

    @property
    def difference(self) -> Difference:
        """How the input's firms, products and supply edges differ from the stored ones."""
        return self.changes.difference

    @property
    def is_first_load(self) -> bool:
        """Whether the network holds nothing at all, so that it will be just the input."""
        return not (self.has_nodes or self.former or self.unloaded_count)


def load(store: NetworkStore, order: LoadOrder, progress: Progress) -> LoadKeys:
    """Load an input that has supply rows, and say what has changed."""
    store = dataclasses.replace(store, layout=LOADED)
    _check_has_supply_rows(order.reading)
    with exclusively(store, progress) as record:
        _check_may_start(store.name, record, order)
        command = order.command or "the same Graph.load call"
        if _is_half_restored(record):
            record = _start_afresh(store, record, command, progress)
        progress("Comparing with the stored network", None)
        comparison = store.connection.read(lambda tx: _compare(store, tx, record, order))
        refusal = _refusal(store.name, record, order, comparison)
        if refusal:
            hints = takeover_warnings(comparison.difference, comparison.takeovers)
            raise InputError(messages.refusal_with_warnings(refusal, hints) if hints else refusal)
        return _write(store, record, order, comparison, command, progress)


def rehearse(store: NetworkStore, order: LoadOrder) -> LoadKeys:
    """Say what `load` would do. This takes no lock and writes nothing."""
    store = dataclasses.replace(store, layout=LOADED, takes_unfinished=order.replace)
    _check_has_supply_rows(order.reading)

    def read(tx: Transaction, record: NetworkRecord) -> LoadKeys:
        """Compare, and describe the difference."""
        comparison = _compare(store, tx, record, order, with_all_values=order.replace)
        result = _result(store.name, comparison, comparison.difference, order.replace)
        result["preview"] = preview(comparison.difference, order.kind)
        comparison.changes.items.add_to(result["preview"], order.kind)
        result["refusal"] = _refusal(store.name, record, order, comparison)
        return result

    return store.read(read)


def accept(store: NetworkStore, progress: Progress) -> bool:
    """End a job that was cut short, with what it had done. Return False if there was none."""
    job_store = store if store.is_mapped else dataclasses.replace(store, layout=LOADED)
    with exclusively(job_store, progress) as record:
        if "unfinished" not in record:
            return False
        mark = {key: record.get(key) for key in ("unfinished", "unfinished_input")}
        job = NetworkJob(job_store, mark, progress)
        exact_names = record.get("exact_names", False)
        if not store.is_mapped:
            _link_tiers(job, exact_names)
        if "has_items" in record:
            _link_items(job, record)

        def log(tx: Transaction) -> None:
            """Label the damage, and enter it in the log."""
            store.label_disrupted(tx)
            state = label_and_measure(store, tx, record)
            summary = "Accepted as it is, after a load or delete that was cut short"
            write_log_entry(store, tx, "load", summary, state)

        job.finish({"exact_names": exact_names}, log)
    return True


def log_load(
    store: NetworkStore,
    tx: Transaction,
    record: NetworkRecord,
    reading: Reading,
    changes: LoadCounts,
    whole: SupplyNetwork | None = None,
) -> None:
    """Label the damage after a load, and enter the load in the log.

    `whole` is the network after the load, if that is known without a look at the graph.
    """
    state = label_and_measure(store, tx, record, whole)
    sources = [PurePath(table["source"]).name for table in reading.details.get("tables", ())]
    done = ", ".join(f"{count:,} {verb}" for verb, count in changes.items() if count)
    summary = f"Loaded {first_names(sources) or 'a network'}: {done or 'finished'}"
    command = None if reading.attributes_only else record.get("loaded_by")
    write_log_entry(store, tx, "load", summary, state, command=command)


def _check_has_supply_rows(reading: Reading) -> None:
    """Refuse an empty input, which with `replace` would remove everything."""
    if not reading.network.products:
        raise InputError(messages.input_has_no_supply_rows())


def _check_may_start(name: str, record: NetworkRecord, order: LoadOrder) -> None:
    """Refuse to load onto an incomplete network, unless this load finishes or replaces it."""
    if "unfinished" not in record or order.replace or order.command == record["unfinished"]:
        return
    if _input_hash(order) != record.get("unfinished_input"):
        raise DatabaseError(network_is_incomplete(name, record["unfinished"]))


def _input_hash(order: LoadOrder) -> str:
    """Return the text by which a load that was cut short knows its input again.

    It covers only the columns of format 1, so that a load which an older rss began can be finished.
    """
    network = order.reading.network
    first = {name: values for name, values in network.given.items() if is_always_stored(name)}
    if len(first) < len(network.given) or network.items or network.shipments:
        network = network.replace(given=first, items=None, shipments=(), history=None)
    return f"{digest(network)} replacing" if order.replace else digest(network)


def _is_half_restored(record: NetworkRecord) -> bool:
    """Tell whether the job that was cut short was the restore of a backup."""
    return record.get("unfinished_input", "").startswith(FROM_BACKUP)


def _start_afresh(
    store: NetworkStore, record: NetworkRecord, command: str, progress: Progress
) -> NetworkRecord:
    """Erase a half-restored backup, and return the record that is left.

    Part of a backup is nothing to build on, since its plans and merges may lack relationships.
    """
    job = NetworkJob(store, {"unfinished": command}, progress)
    erase(job)
    removed = dict.fromkeys(record.keys() - OWN_KEYS - {"format_version"})
    job.finish({**removed, "unfinished": command, "loaded_by": command})
    return store.connection.read(store.record)


def _compare(
    store: NetworkStore,
    tx: Transaction,
    record: NetworkRecord,
    order: LoadOrder,
    *,
    with_all_values: bool = False,
) -> _Comparison:
    """Compare an input with what is stored, and refuse to load over somebody else's nodes.

    `with_all_values` also pulls those that the input cannot change, for a list of what is removed.
    """
    network = order.reading.network
    inventory = store.one_row(tx, "internal/inventory")
    has_nodes = inventory["has_nodes"]
    if has_nodes and not is_loaded(record):
        raise DatabaseError(messages.network_was_not_loaded(store.name))
    _check_names_no_unloaded_node(store.name, inventory["foreign"], network)
    aliases = read_aliases(store, tx, record, with_names=False)
    network, merge_warnings = with_aliases(network, aliases)
    reading = dataclasses.replace(order.reading, network=network)
    if not has_nodes:
        stored = SupplyNetwork.from_rows([])
    elif with_all_values:
        stored = pull_network(store, tx, record)
    else:
        stored = _pull_for(reading, store, tx, record)
    changes = compare_with_units(store, tx, record, reading, stored, order.kind)
    if aliases:
        buyers = [network] if order.replace else [stored, network]
        merge_warnings += lost_link_warnings(merged_suppliers(store, tx), buyers)
    former = [FormerNode._make(node) for node in inventory["former"]]
    were_stopped = set(inventory["former_stopped"])
    elsewhere = StopsElsewhere(
        former={
            key: key in were_stopped for label, key in former if label == former_label("Supplier")
        },
        events={event.name: event.stops for event in readable_open_events(store, tx, record)},
    )
    return _Comparison(
        network=network,
        changes=changes,
        currencies=settle_currencies(store.name, record, changes, order.kind),
        has_nodes=has_nodes,
        former=former,
        unloaded_count=len(inventory["foreign"]),
        stops=changed_stops(changes.difference, order.kind, elsewhere),
        takeovers=find_takeovers(store.name, changes.difference),
        merge_warnings=merge_warnings,
    )


def _check_names_no_unloaded_node(
    name: str, unloaded: list[tuple[str, str]], network: SupplyNetwork
) -> None:
    """Refuse an input that names a node which no load made. `unloaded` holds (label, id)."""
    if not unloaded:
        return
    named = {("Supplier", fold(key)) for key in network.suppliers}
    named |= {("Manufacturer", fold(key)) for key in network.manufacturers}
    for label, key in unloaded:
        if (label, fold(key)) in named:
            raise DatabaseError(messages.node_was_not_loaded(name, label, key))


def _pull_for(
    reading: Reading, store: NetworkStore, tx: Transaction, record: NetworkRecord
) -> SupplyNetwork:
    """Pull the stored network, with attributes and times only if the input has any to compare."""
    network = reading.network
    has_times = not all(COLUMNS[name].strict for name in network.given)
    # A new flag dates a stop or a restart, and ends a chance or a share.
    flag_changes_more = "disrupted" in network.given and (
        may_have_dates(store, tx, record) or may_be_uncertain(store, tx, record)
    )
    needs_all_columns = has_times or flag_changes_more or concerns_units(reading, record)
    return pull_network(
        store, tx, record, with_attributes=bool(network.attributes), all_columns=needs_all_columns
    )


def _refusal(
    name: str, record: NetworkRecord, order: LoadOrder, comparison: _Comparison
) -> str | None:
    """Say why a replacing load needs `force`, or return None if it may go ahead."""
    if not order.replace or order.force or _is_half_restored(record):
        return None
    # This same load was allowed before it was cut short. After a delete, which stores no input
    # hash, the user has given up the old network already.
    if "unfinished" in record and record.get("unfinished_input") in (None, _input_hash(order)):
        return None
    left_out = newly_left_out(order.reading.left_out, record.get("never_read", ()))
    return replace_refusal(name, comparison.difference, left_out)


def _write(
    store: NetworkStore,
    record: NetworkRecord,
    order: LoadOrder,
    comparison: _Comparison,
    command: str,
    progress: Progress,
) -> LoadKeys:
    """Write the difference as a job. If nothing differs, not even the record is touched."""
    network = order.reading.network
    entries = comparison.changes.entries.copy()
    entries["loaded_by"] = command
    entries["exact_names"] = network.exact_names
    new_record = record | entries
    mark = {**entries, "unfinished": command, "unfinished_input": _input_hash(order)}
    job = NetworkJob(store, mark, progress)

    if comparison.has_nodes:
        _keep_undated_stock(job, record, order.reading)
    changes = _revive(job, order, comparison, new_record)
    difference = changes.difference
    if changes.items.new:
        store.ensure_constraints("RssItem")
    writer = DifferenceWriter(job, difference, changes.entries)
    _write_all(job, "Writing items", changes.first_queries(store.name))
    writer.add_and_update()
    _write_all(job, "Linking items and shipments", changes.items.edge_queries())
    if order.replace:
        writer.remove()

    result = _result(store.name, comparison, difference, order.replace)
    settings = _settings_after(record, order, comparison)
    was_unfinished = "unfinished" in record
    counted = store.connection.read(
        lambda tx: new_records(store, tx, new_record, order.reading, difference.stored)
    )
    if not (job.has_written or was_unfinished or counted or _differs(record, settings)):
        return result

    def log(tx: Transaction) -> None:
        """Keep the counts, and enter the load in the log if it has changed the network."""
        keep_records(store, tx, counted)
        if any(result["changes"].values()) or was_unfinished:
            whole = network if comparison.is_first_load else None
            log_load(store, tx, new_record, order.reading, result["changes"], whole)

    if comparison.has_nodes or comparison.former or network.has_tiers:
        _link_tiers(job, network.exact_names)
    _label_disrupted(job, int(network.disrupted.sum() + difference.stored.disrupted.sum()))
    job.finish({**entries, **settings}, log)
    return result


def _keep_undated_stock(job: NetworkJob, record: NetworkRecord, reading: Reading) -> None:
    """Keep the stock that an earlier release stored, before this load overwrites it."""
    if "has_counts" not in record and has_stock(reading.network):
        store = job.store
        records = store.connection.read(lambda tx: undated_records(store, tx, record, reading))
        if records:
            job.transact(lambda tx: keep_records(store, tx, records))


def _write_all(job: NetworkJob, message: str, queries: Iterable[UpdateQuery]) -> None:
    """Run some queries, one after another and each in batches."""
    for update in queries:
        job.write(message, update.query, update.slots, update.rows)


def _revive(
    job: NetworkJob, order: LoadOrder, comparison: _Comparison, record: NetworkRecord
) -> UnitChanges:
    """Bring back the former nodes that the input names, and return the changes that remain."""
    difference = comparison.difference
    # A product that a user has moved to another manufacturer is a former one too, in effect.
    stored_ids = difference.stored.products
    moved = [FormerNode("FormerProduct", stored_ids[index]) for index in difference.products.gone]
    former = comparison.former + moved
    if former:
        DifferenceWriter(job, difference, comparison.changes.entries).revive(former)
    if not job.has_written:
        return comparison.changes
    reading = dataclasses.replace(order.reading, network=comparison.network)

    def compare_again(tx: Transaction) -> UnitChanges:
        """Pull the network as it is now, and compare the input with that."""
        stored = _pull_for(reading, job.store, tx, record)
        return compare_with_units(job.store, tx, record, reading, stored, order.kind)

    return job.store.connection.read(compare_again)


def _settings_after(
    record: NetworkRecord, order: LoadOrder, comparison: _Comparison
) -> RecordChanges:
    """Return the record's entries that say how the sources were read, and in which currencies."""
    reading = order.reading
    # A part of the source that every load has left out cannot have given anything that is stored.
    # So leaving it out again is no reason to refuse a replacing load.
    never_read = set(reading.left_out)
    if comparison.has_nodes and not order.replace:
        never_read -= set(newly_left_out(reading.left_out, record.get("never_read", ())))
    return {
        "exact_names": reading.network.exact_names,
        "never_read": sorted(map(str, never_read)) or None,
        "recipes": recipes_after_load(record, reading.recipe, order.forget),
        **comparison.currencies.entries,
    }


def _differs(record: Mapping[str, object], changes: RecordChanges) -> bool:
    """Tell whether setting these entries would change the record."""
    return any(record.get(key) != value for key, value in changes.items())


def _link_tiers(job: NetworkJob, exact_names: bool) -> None:
    """Bring the SELLS_AS relationships up to date, in batches."""
    links = job.store.connection.read(lambda tx: link_changes(job.store, tx, exact_names))
    for query, rows in links.items():
        job.write("Linking tiers", query, SELLS_AS, rows)


def _link_items(job: NetworkJob, record: NetworkRecord) -> None:
    """Give every part its node and its links."""
    items = job.store.connection.read(lambda tx: missing_links(job.store, tx, record))
    _write_all(job, "Linking items", [*items.node_queries(job.store.name), *items.edge_queries()])


def _label_disrupted(job: NetworkJob, at_most: int) -> None:
    """Make :DisruptedSupplier follow the flags, in batches. `at_most` labels can be wrong."""
    job.write(
        "Labelling disrupted suppliers",
        "internal/label_disrupted",
        {},
        range(at_most),
        parameters=lambda batch: {"labelled": True, "limit": len(batch)},
    )


def _result(name: str, comparison: _Comparison, written: Difference, replace: bool) -> LoadKeys:
    """Describe a load. `written` is the difference that was left once former nodes were back."""
    first = comparison.difference
    stored_counts = written.stored.counts()
    grown = {kind: stored_counts[kind] + len(each.new) for kind, each in written.by_kind.items()}
    final = written.network.counts() if replace else grown
    items = comparison.changes.items
    warnings = takeover_warnings(first, comparison.takeovers)
    warnings += comparison.changes.warnings + comparison.currencies.warnings
    warnings += comparison.merge_warnings
    if comparison.unloaded_count:
        warnings.append(messages.network_holds_unloaded_nodes(name, comparison.unloaded_count))
    added = sum(grown.values()) - sum(first.stored.counts().values())
    removed = sum(grown.values()) - sum(final.values())
    return LoadKeys(
        network=name,
        changes=LoadCounts(
            added=added + len(items.new_with_values) + len(items.new_shipments),
            updated=first.changed_count + len(items.changed),
            removed=removed + len(items.gone_with_values) + len(items.gone_shipments),
        ),
        stored=final,
        warnings=warnings,
        stops=comparison.stops,
        takeovers=[takeover.to_dict() for takeover in comparison.takeovers],
    )

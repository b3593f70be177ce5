"""List the networks in a database, and delete what rss stored for one."""

from collections.abc import Mapping
from functools import partial
from typing import TypedDict

from rss.graph.connection import Connection, Transaction
from rss.graph.pull.counts import counts_of
from rss.graph.store.job import NetworkJob, exclusively, former_label
from rss.graph.store.members import MODEL_LABELS, erase
from rss.graph.store.network_store import (
    NetworkStore,
    mapped_network_names,
    network_names,
    networks_command,
)
from rss.graph.store.schema import NetworkRecord, is_loaded
from rss.model.network import SupplyNetwork
from rss.progress import Progress


class NetworkEntry(TypedDict):
    """One row of `Graph.networks`. The last five entries come from the network's record.

    Only its mapping can count a mapped network. Without that, the six counts are None.
    """

    name: str
    manufacturers: int | None
    products: int | None
    suppliers: int | None
    supply_edges: int | None
    disrupted: int | None
    linked_suppliers: int | None
    plans: int
    events: int  # the named ones, open or closed
    format_version: int | None
    loaded_by: str | None
    made_by_rss: bool
    unfinished: str | None
    mapped: bool


def describe_networks(
    connection: Connection, mapped: Mapping[str, SupplyNetwork]
) -> list[NetworkEntry]:
    """Return the counts and the state of every network in a database.

    `mapped` holds the mapped networks that were pulled, by name. They are listed even if rss has
    stored nothing for them yet.
    """
    standard = set(network_names(connection))
    all_mapped = {*mapped_network_names(connection), *mapped}

    def describe(name: str, tx: Transaction) -> NetworkEntry:
        """Count one network in the way that suits it, and describe it."""
        store = NetworkStore(connection, name)
        counts: Mapping[str, int] = {}
        if name in mapped:
            counts = counts_of(mapped[name])
        elif name not in all_mapped:
            counts = store.one_row(tx, "counts")
        return _describe(store, tx, counts, is_mapped=name in all_mapped)

    return [connection.read(partial(describe, name)) for name in sorted(standard | all_mapped)]


def _describe(
    store: NetworkStore, tx: Transaction, counts: Mapping[str, int], is_mapped: bool
) -> NetworkEntry:
    """Describe one network, even in a newer format, since it must not hide the others."""
    record = store.unchecked_record(tx)
    return NetworkEntry(
        name=store.name,
        manufacturers=counts.get("manufacturers"),
        products=counts.get("products"),
        suppliers=counts.get("suppliers"),
        supply_edges=counts.get("supply_edges"),
        disrupted=counts.get("disrupted"),
        linked_suppliers=counts.get("linked_suppliers"),
        plans=store.one_row(tx, "internal/count_plans")["plans"],
        events=len(store.event_states(tx)) if "has_events" in record else 0,
        format_version=record.get("format_version"),
        loaded_by=record.get("loaded_by"),
        made_by_rss=_is_made_by_rss(record),
        unfinished=record.get("unfinished"),
        mapped=is_mapped,
    )


def _is_made_by_rss(record: NetworkRecord) -> bool:
    """Tell whether rss created the network's nodes, by a load or as a copy from a backup."""
    return is_loaded(record) or "is_copy" in record


def delete_network(store: NetworkStore, progress: Progress, command: str | None) -> bool:
    """Remove a network's plans, leads, marks and log, and its nodes if rss made them.

    Returns whether the nodes went too. `command` is what finishes this, should it be cut short.
    """
    with exclusively(store, progress) as record:
        command = command or networks_command("delete", store.name)
        job = NetworkJob(store, {"unfinished": command, "unfinished_input": None}, progress)
        if not _is_made_by_rss(record):
            # One transaction, so that a user's own graph is never left incomplete.
            job.transact(partial(_leave_as_found, store, record))
            return False
        job.transact(partial(_delete_plans_and_history, store, record))
        if "is_copy" in record:  # its nodes may have no id to be found by
            erase(job)
        for label in MODEL_LABELS:
            message = f"Deleting {label.removeprefix('Rss').lower()}s"
            _delete_nodes(job, message, former_label(label))
            _delete_nodes(job, message, label)
        job.transact(partial(_delete_record, store))
    return True


def _leave_as_found(store: NetworkStore, record: NetworkRecord, tx: Transaction) -> None:
    """Take all that rss has added out of a user's own graph. The flags stay."""
    _delete_plans_and_history(store, record, tx)
    store.label_disrupted(tx, labelled=False)
    _delete_record(store, tx)


def _delete_plans_and_history(store: NetworkStore, record: NetworkRecord, tx: Transaction) -> None:
    """Delete the plans with their marks, the log, the merges and the leads."""
    store.run(tx, "internal/clear_marks", has_schedules="has_schedules" in record)
    store.run(tx, "internal/delete_plans")
    store.run(tx, "internal/delete_history")
    store.run(tx, "internal/forget_merges")
    store.run(tx, "internal/delete_leads")


def _delete_nodes(job: NetworkJob, message: str, label: str) -> None:
    """Delete the network's nodes of one label, but for those that a user's edge points to."""
    store = job.store
    row = store.connection.read(lambda tx: store.one_row(tx, "internal/node_ids", {"label": label}))
    job.remove_nodes(message, label, row["ids"])


def _delete_record(store: NetworkStore, tx: Transaction) -> None:
    """Delete the record, and take the network's name off the nodes that outlive it."""
    store.run(tx, "internal/release_former")
    store.run(tx, "internal/delete_record")

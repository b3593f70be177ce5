"""List the networks in a database, and delete what rss stored for one."""

from functools import partial
from typing import TypedDict

from rss.graph.connection import Connection, Transaction
from rss.graph.store.job import NetworkJob, exclusively, former_label
from rss.graph.store.members import MODEL_LABELS, erase
from rss.graph.store.network_store import NetworkStore, network_names, networks_command
from rss.graph.store.schema import NetworkRecord, is_loaded
from rss.progress import Progress


class NetworkEntry(TypedDict):
    """One row of `Graph.networks`. The last four entries come from the network's record."""

    name: str
    manufacturers: int
    products: int
    suppliers: int
    supply_edges: int
    disrupted: int
    linked_suppliers: int
    plans: int
    format_version: int | None
    loaded_by: str | None
    made_by_rss: bool
    unfinished: str | None


def describe_networks(connection: Connection) -> list[NetworkEntry]:
    """Return the counts and the state of every network in a database."""
    stores = [NetworkStore(connection, name) for name in network_names(connection)]
    return [connection.read(partial(_describe, store)) for store in stores]


def _describe(store: NetworkStore, tx: Transaction) -> NetworkEntry:
    """Describe one network, even in a newer format, since it must not hide the others."""
    record = store.unchecked_record(tx)
    counts = store.one_row(tx, "counts")
    return NetworkEntry(
        name=store.name,
        manufacturers=counts["manufacturers"],
        products=counts["products"],
        suppliers=counts["suppliers"],
        supply_edges=counts["supply_edges"],
        disrupted=counts["disrupted"],
        linked_suppliers=counts["linked_suppliers"],
        plans=len(store.run(tx, "internal/plans", token=None)),
        format_version=record.get("format_version"),
        loaded_by=record.get("loaded_by"),
        made_by_rss=_is_made_by_rss(record),
        unfinished=record.get("unfinished"),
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

"""List the networks in a database, and delete what rss stored for one."""

from functools import partial
from typing import Any

from rss.graph.connection import Connection, Transaction
from rss.graph.store.job import Job, exclusively
from rss.graph.store.members import erase
from rss.graph.store.network_store import NetworkStore, Record, network_names, networks_command
from rss.progress import Progress


def describe_networks(connection: Connection) -> list[dict[str, Any]]:
    def describe(store: NetworkStore, tx: Transaction) -> dict[str, Any]:
        # Unchecked: one newer network must not hide the rest.
        rows = store.run(tx, "internal/record")
        record = rows[0]["record"] if rows else {}
        return {
            "name": store.name,
            **store.run(tx, "counts")[0],
            "plans": len(store.run(tx, "internal/plans", token=None)),
            "format_version": record.get("format_version"),
            "loaded_by": record.get("loaded_by"),
            "made_by_rss": _is_made_by_rss(record),
            "unfinished": record.get("unfinished"),
        }

    stores = (NetworkStore(connection, name) for name in network_names(connection))
    return [connection.read(partial(describe, store)) for store in stores]


def _is_made_by_rss(record: Record) -> bool:
    return "loaded_by" in record or "is_copy" in record


def delete_network(store: NetworkStore, progress: Progress, command: str | None) -> bool:
    """Remove the plans, leads and marks. Returns whether the nodes went too, as loaded ones do."""
    with exclusively(store, progress) as record:
        loaded = _is_made_by_rss(record)
        command = command or networks_command("delete", store.name)
        job = Job(store, {"unfinished": command, "unfinished_input": None}, progress)

        def forget_plans(tx: Transaction) -> None:
            store.run(tx, "internal/clear_marks", has_schedules="has_schedules" in record)
            store.run(tx, "internal/delete_plans")
            store.run(tx, "internal/delete_history")
            store.run(tx, "internal/forget_merges")
            store.run(tx, "internal/delete_leads")

        def end(tx: Transaction) -> None:
            store.run(tx, "internal/release_former")
            store.run(tx, "internal/delete_record")

        def leave_as_found(tx: Transaction) -> None:
            forget_plans(tx)
            store.label_disrupted(tx, labelled=False)
            end(tx)

        if not loaded:  # one transaction, so a user's own graph is never left incomplete
            job.transact(leave_as_found)
            return False
        job.transact(forget_plans)
        if "is_copy" in record:
            erase(job)
        for kind in ("Product", "Supplier", "Manufacturer"):
            for label in (f"Former{kind}", kind):
                read = partial(store.run, query="internal/node_ids", slots={"label": label})
                ids = store.connection.read(read)[0]["ids"]
                job.remove_nodes(f"Deleting {kind.lower()}s", label, ids)
        job.transact(end)
    return True

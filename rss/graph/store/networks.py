"""List the networks in a database, and delete what rss stored for one."""

import shlex
from functools import partial
from typing import Any

from rss.arguments import either
from rss.graph.connection import Connection, Transaction
from rss.graph.store.job import Job, exclusively
from rss.graph.store.network_store import NetworkStore, network_names
from rss.progress import Progress


def describe_networks(connection: Connection) -> list[dict[str, Any]]:
    def describe(store: NetworkStore, tx: Transaction) -> dict[str, Any]:
        rows = store.run(
            tx, "internal/record"
        )  # unchecked: one newer network must not hide the rest
        record = rows[0]["record"] if rows else {}
        return {
            "name": store.name,
            **store.run(tx, "counts")[0],
            "plans": len(store.run(tx, "internal/plans", token=None)),
            "format_version": record.get("format_version"),
            "loaded_by": record.get("loaded_by"),
            "unfinished": record.get("unfinished"),
        }

    stores = (NetworkStore(connection, name) for name in network_names(connection))
    return [connection.read(partial(describe, store)) for store in stores]


def delete_network(store: NetworkStore, progress: Progress, command: str | None) -> bool:
    """Remove the plans, leads and marks. Returns whether the nodes went too, as loaded ones do."""
    with exclusively(store, progress) as record:
        loaded = "loaded_by" in record
        by_name = shlex.join(["rss", "networks", "delete", store.name])
        command = command or either(by_name, f"rss.connect(network={store.name!r}).delete()")
        job = Job(store, {"unfinished": command, "unfinished_input": None}, progress)

        def forget_plans(tx: Transaction) -> None:
            store.run(tx, "internal/clear_marks", has_schedules="has_schedules" in record)
            store.run(tx, "internal/delete_plans")
            store.run(tx, "internal/delete_history")
            store.run(tx, "internal/forget_merges")
            store.run(tx, "internal/delete_leads")
            if not loaded:
                store.label_disrupted(tx, labelled=False)

        job.transact(forget_plans)
        for kind in ("Product", "Supplier", "Manufacturer") if loaded else ():
            for label in (f"Former{kind}", kind):
                read = partial(store.run, query="internal/node_ids", slots={"label": label})
                ids = store.connection.read(read)[0]["ids"]
                job.remove_nodes(f"Deleting {kind.lower()}s", label, ids)
        for query in ("internal/release_former", "internal/delete_record"):
            job.transact(partial(store.run, query=query))
    return loaded

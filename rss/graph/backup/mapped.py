"""Back up what rss keeps beside a mapped graph, and bring it back: events, plans and the log.

The company's own nodes are no part of such a backup, and so no relationship is. An event knows its
suppliers by key, and links to them again. A plan keeps its figures, but not its links.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from rss.backup_file import NodeBlock, Properties
from rss.graph.backup.values import to_json
from rss.graph.connection import Transaction
from rss.graph.events.nodes import relink_events
from rss.graph.queries import identifier
from rss.graph.store.members import OWN_KEYS
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord

OWN_KINDS = ("RecoveryPlan", "RssDisruption", "RssEvent", "RssPlanBasis", "RssHistory")


def own_blocks(store: NetworkStore, tx: Transaction) -> Iterator[NodeBlock]:
    """Yield rss's own nodes of a network, grouped by their labels."""
    by_labels = defaultdict(list)
    for labels, properties in store.stream(tx, "internal/own_nodes"):
        by_labels[tuple(sorted(labels))].append(to_json(properties))
    for labels, rows in by_labels.items():
        yield NodeBlock(list(labels), rows)


def replace_own_nodes(
    store: NetworkStore,
    tx: Transaction,
    record: NetworkRecord,
    saved_record: Properties,
    blocks: Iterable[NodeBlock],
) -> None:
    """Put a backup's nodes in place of those that rss has stored for a mapped network."""
    store.run(tx, "internal/clear_marks", has_schedules="has_schedules" in record)
    store.run(tx, "internal/delete_plans")
    store.run(tx, "internal/delete_history")
    for block in blocks:
        rows = [(0, properties | {"network": store.name}) for properties in block.rows]
        slots = {"labels": ":".join(map(identifier, block.labels))}
        store.run(tx, "internal/restore_nodes", slots, rows=rows)

    changes: Properties = dict.fromkeys(record) | saved_record  # None removes an entry
    changes = {key: value for key, value in changes.items() if key not in OWN_KEYS}
    # The log is ordered by revision, so later entries need a higher one than any in the backup.
    saved_revision = saved_record.get("revision")
    if isinstance(saved_revision, int):
        changes["revision"] = max(saved_revision, record["revision"])
    store.run(tx, "internal/update_record", changes=changes)
    relink_events(store, tx, store.record(tx))

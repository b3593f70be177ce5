"""Write a network from Neo4j to a backup.

The nodes and relationships stream through in blocks. Memory holds one block at a time, and the
element id of each node, by which the relationships find the numbers of their ends in the file.
"""

import os
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from itertools import chain
from pathlib import Path
from typing import TypedDict

import numpy as np

from rss import backup_file
from rss.backup_file import BackupCounter, BackupHeader, BackupSummary, Block, EdgeBlock, NodeBlock
from rss.errors import UsageError
from rss.files import replacing
from rss.graph import queries
from rss.graph.backup.mapped import own_blocks
from rss.graph.backup.values import to_json
from rss.graph.connection import Transaction
from rss.graph.driver_errors import ReadOnlyError
from rss.graph.store.members import MEMBERS
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord
from rss.messages import backups as messages
from rss.progress import Progress

_NOT_IN_BACKUP = -1  # in place of a node's number


class _WrittenFile(TypedDict):
    """The base of `SavedBackup` that puts `file` before the keys of the summary."""

    file: str


class SavedBackup(_WrittenFile, BackupSummary):
    """What `Graph.backup` returns: the file, what it holds, and what it had to leave out."""

    warnings: list[str]


def save_backup(
    store: NetworkStore, path: str | os.PathLike[str], incomplete: bool, progress: Progress
) -> SavedBackup:
    """Write a backup of a network, and return what it holds.

    Args:
        store: The network. Of a mapped one, rss backs up only named events and what goes
            with them.
        path: The file. An earlier one stays as it is unless the new one is written whole.
        incomplete: Whether to write what is there after a load that was cut short.
        progress: Told what is happening.
    """
    if store.is_mapped and "has_events" not in store.connection.read(store.record):
        raise UsageError(messages.backup_of_mapped_graph())
    backup_file.checked_name(path)
    store = replace(store, takes_unfinished=incomplete)

    def write_draft(tx: Transaction, record: NetworkRecord) -> SavedBackup:
        """Write the whole file. This is called again if the network changes meanwhile."""
        now = datetime.now(UTC).replace(microsecond=0)
        header = BackupHeader(backup_file.FORMAT, store.name, now, to_json(dict(record)))
        source = _BlockSource(store, tx)
        backup_file.write(draft, header, source.blocks(progress))
        summary = source.counter.summary(header)
        return {"file": os.fspath(path), **summary, "warnings": source.warnings()}

    with replacing(Path(path).expanduser()) as draft:
        progress(f"Locking network {store.name}, after any load of it", None)
        with _keeping_writers_out(store):
            return store.read(write_draft)


@contextmanager
def _keeping_writers_out(store: NetworkStore) -> Iterator[None]:
    """Make loads and other writes of the network wait until the block ends.

    A user who may only read cannot lock. For them, `NetworkStore.read` starts again after a write.
    """
    job_lock = store.connection.holding(queries.source("internal/lock_job"), network=store.name)
    with ExitStack() as locks:
        with suppress(ReadOnlyError):
            locks.enter_context(job_lock)
            locks.enter_context(store.keeping_writers_out())
        yield


class _BlockSource:
    """Reads a network's nodes and relationships once, as the blocks of a backup.

    Attributes:
        counter: The counts of the blocks that have been read.
    """

    def __init__(self, store: NetworkStore, tx: Transaction) -> None:
        """Prepare to read a network in this transaction."""
        self.counter = BackupCounter()
        self._store = store
        self._tx = tx
        # One array for each block of nodes. As bytes, an id takes a quarter of a text's memory.
        self._element_ids = [np.array([], "S")]
        # How many relationships start and end at the network's nodes, wherever their other end is.
        self._outgoing = 0
        self._incoming = 0

    def blocks(self, progress: Progress) -> Iterator[Block]:
        """Yield the blocks of nodes, and then those of relationships."""
        blocks: Iterator[Block] = chain(self._node_blocks(), self._edge_blocks())
        if self._store.is_mapped:
            blocks = own_blocks(self._store, self._tx)
        for block in blocks:
            self.counter.add(block)
            # The share done is unknown until the nodes have told how many relationships follow.
            done = self._incoming / max(self._outgoing, self._incoming, 1)
            progress("Writing the backup", done or None)
            yield block

    def warnings(self) -> list[str]:
        """Return a warning if some relationships lead out of the network, and so were left out."""
        if self._store.is_mapped:
            return [messages.backup_leaves_out_the_mapped_graph()]
        # A relationship inside the network was counted at both of its ends.
        left_out = self._outgoing + self._incoming - 2 * self.counter.edges
        if left_out > 0:
            return [messages.backup_leaves_out_relationships(left_out)]
        return []

    def _node_blocks(self) -> Iterator[NodeBlock]:
        """Yield the nodes, grouped by their labels, and note their element ids in that order."""
        for nodes, outgoing in self._store.stream(self._tx, "internal/backup_nodes", MEMBERS):
            self._outgoing += outgoing
            by_labels = defaultdict(list)
            for element_id, labels, properties in nodes:
                by_labels[tuple(labels)].append((element_id, properties))
            for labels, group in by_labels.items():
                element_ids = [element_id for element_id, _ in group]
                self._element_ids.append(np.array(element_ids, "S"))
                yield NodeBlock(sorted(labels), [to_json(properties) for _, properties in group])

    def _edge_blocks(self) -> Iterator[EdgeBlock]:
        """Yield the relationships between the nodes that were read, grouped by their type."""
        if not self.counter.nodes:
            return
        numbers = _NodeNumbers(np.concatenate(self._element_ids))
        self._element_ids.clear()
        for row in self._store.stream(self._tx, "internal/backup_edges", MEMBERS):
            self._incoming += len(row["types"])
            starts = numbers.of(row["starts"])
            ends = numbers.of(row["ends"])
            edges = zip(row["types"], starts, ends, row["values"], strict=True)
            by_type = defaultdict(list)
            for edge_type, start, end, properties in edges:
                if start != _NOT_IN_BACKUP and end != _NOT_IN_BACKUP:
                    encoded = to_json(properties) if properties else properties
                    by_type[edge_type].append((start, end, encoded))
            for edge_type, rows in by_type.items():
                yield EdgeBlock(edge_type, rows)


class _NodeNumbers:
    """Finds a node's number in the file by its element id, with far less memory than a dict."""

    def __init__(self, element_ids: np.ndarray) -> None:
        """Take the element ids of all nodes, as bytes, in the order of the file."""
        self._element_ids = element_ids
        self._sorted_order = np.argsort(element_ids)

    def of(self, element_ids: list[str]) -> list[int]:
        """Return the number of each node, or _NOT_IN_BACKUP."""
        known = self._element_ids
        wanted = np.array(element_ids, "S")
        # With equal widths, NumPy need not copy `known`.
        positions = np.searchsorted(known, wanted.astype(known.dtype), sorter=self._sorted_order)
        nearest = self._sorted_order[np.minimum(positions, len(known) - 1)]
        return np.where(known[nearest] == wanted, nearest, _NOT_IN_BACKUP).tolist()

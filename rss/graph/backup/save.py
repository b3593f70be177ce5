"""Write a backup. Memory holds one block at a time, and the element id of each node."""

import os
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from rss import backup_file
from rss.arguments import either
from rss.backup_file import Contents, Edges, Header, Nodes
from rss.errors import UsageError
from rss.files import replacing
from rss.graph import queries
from rss.graph.backup.values import to_json
from rss.graph.connection import Transaction
from rss.graph.driver_errors import ReadOnlyError
from rss.graph.store.members import MEMBERS
from rss.graph.store.network_store import FORMAT_VERSION, NetworkStore, Record
from rss.progress import Progress
from rss.wording import counted


def save_backup(
    store: NetworkStore, path: str | os.PathLike[str], incomplete: bool, progress: Progress
) -> dict[str, Any]:
    if store.layout.mapped_as:
        tables = either("'rss export -o FILE' and --plan", "rss.export")
        raise UsageError(
            "A mapped graph is your own, and rss knows only part of it. Back it up with Neo4j's "
            "tools (neo4j-admin database dump, or a snapshot on Aura), which keep the plans too. "
            f"{tables} can write its network and a plan as tables."
        )
    backup_file.checked_name(path)
    store = replace(store, takes_unfinished=incomplete)

    def write(tx: Transaction, record: Record) -> dict[str, Any]:
        now = datetime.now(UTC).replace(microsecond=0)
        dump = _Dump(store, tx, Header(backup_file.FORMAT, store.name, now, to_json(record)))
        backup_file.write(draft, dump.header, dump.blocks(progress))
        return dump.contents.to_dict() | {"warnings": dump.warnings()}

    with replacing(Path(path).expanduser()) as draft, ExitStack() as locks:
        progress(f"Locking network {store.name}, after any load of it", None)
        # Other writers wait. For a user who cannot lock, `read` starts again if one wrote.
        with suppress(ReadOnlyError):
            for lock in ("internal/lock_job", "internal/lock_record"):
                given = {"network": store.name, "format_version": FORMAT_VERSION, "mapped": None}
                locks.enter_context(store.connection.holding(queries.source(lock), **given))
        return {"file": os.fspath(path)} | store.read(write)


class _Dump:
    def __init__(self, store: NetworkStore, tx: Transaction, header: Header) -> None:
        self._store, self._tx, self.header = store, tx, header
        self.contents = Contents(header)
        self._element_ids = [np.array([], "S")]  # in the order of the file
        self._outgoing = self._incoming = 0  # relationships of all the nodes

    def blocks(self, progress: Progress) -> Iterator[Nodes | Edges]:
        for blocks in (self._nodes, self._edges):
            for block in blocks():
                self.contents.add(block)
                done = self._incoming / max(self._outgoing, self._incoming, 1)
                progress("Writing the backup", done or None)
                yield block

    def _nodes(self) -> Iterator[Nodes]:
        for nodes, outgoing in self._store.stream(self._tx, "internal/backup_nodes", MEMBERS):
            self._outgoing += outgoing
            by_labels = defaultdict(list)
            for node in nodes:
                by_labels[tuple(node[1])].append(node)
            for labels, alike in by_labels.items():
                self._element_ids.append(np.array([node[0] for node in alike], "S"))
                yield Nodes(sorted(labels), [to_json(node[2]) for node in alike])

    def _edges(self) -> Iterator[Edges]:
        known = np.concatenate(self._element_ids)
        self._element_ids.clear()
        order = np.argsort(known)

        def numbers(element_ids: list[str]) -> list[int]:
            """-1 for a node that is not in the backup."""
            wanted = np.array(element_ids, "S")
            # With equal widths, numpy need not copy `known`.
            at = np.searchsorted(known, wanted.astype(known.dtype), sorter=order)
            found = order[np.minimum(at, len(order) - 1)]
            return np.where(known[found] == wanted, found, -1).tolist()

        rows = self._store.stream(self._tx, "internal/backup_edges", MEMBERS) if len(known) else ()
        for types, starts, ends, values in rows:
            self._incoming += len(types)
            by_type = defaultdict(list)
            for kind, a, b, own in zip(types, numbers(starts), numbers(ends), values, strict=True):
                if a >= 0 and b >= 0:
                    by_type[kind].append((a, b, own and to_json(own)))
            yield from (Edges(kind, alike) for kind, alike in by_type.items())

    def warnings(self) -> list[str]:
        if (outside := self._outgoing + self._incoming - 2 * self.contents.counts["edges"]) <= 0:
            return []
        return [
            f"The backup leaves out {counted(outside, 'relationship')} with nodes that are no part "
            "of the network, and those nodes. Neo4j's own tools back up a whole database."
        ]

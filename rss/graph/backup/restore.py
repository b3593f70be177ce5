"""Bring a backup back. The file is read twice: to check all of it, and then to write it."""

import os
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from rss import backup_file
from rss.arguments import argument, either
from rss.backup_file import Contents, Edges, Nodes, Properties, Reader
from rss.errors import DatabaseError, InputError
from rss.graph.backup.values import from_json
from rss.graph.connection import Connection, Transaction
from rss.graph.queries import identifier
from rss.graph.store.job import Job, exclusively
from rss.graph.store.members import (
    FROM_BACKUP,
    KINDS,
    MEMBERS,
    OWN_KEYS,
    OWNER,
    erase,
    part_of_network,
)
from rss.graph.store.network_store import FORMAT_VERSION, NetworkStore, Record, networks_command
from rss.progress import Progress, silent


def restore_backup(
    connection: Connection,
    name: str | None,
    path: str | os.PathLike[str],
    *,
    replace: bool,
    dry_run: bool,
    command: str | None,
    progress: Progress,
) -> dict[str, Any]:
    with backup_file.opened(path) as reader:
        progress("Checking the backup", None)
        store = NetworkStore(connection, reader.header.network if name is None else name)
        saved, contents = _checked(reader, store.name)
        task = FROM_BACKUP + reader.sha256
        result = {"network": store.name, "backup": contents.to_dict(), "dry_run": dry_run}

        def survey(tx: Transaction) -> dict[str, Any]:
            record, found = store.record(tx), store.run(tx, "internal/count_members", MEMBERS)[0]
            exists = found["nodes"] > 0 or "unfinished" in record
            is_asked = replace or record.get("unfinished_input") == task
            refusal = _refusal(store.name, record, found, is_asked) if exists else None
            return result | {"replaces": exists, "refusal": refusal}

        if dry_run:
            return connection.read(survey)
        with exclusively(store, progress) as record:
            if (result := connection.read(survey))["refusal"]:
                raise InputError(result["refusal"])
            command = command or "the same Graph.load_backup call"
            mark = {"unfinished": command, "unfinished_input": task, "loaded_by": command}
            entries = dict.fromkeys(record) | saved | mark | {"is_copy": True}
            job = Job(store, {k: v for k, v in entries.items() if k not in OWN_KEYS}, silent)
            if result["replaces"]:
                progress("Removing the stored network", None)
            job.transact(partial(_begin, store, saved.get("revision")))
            erase(job)
            _Copy(job, reader, saved).write(contents.counts, progress)
    return result


def _begin(store: NetworkStore, revision: object, tx: Transaction) -> None:
    """Events, merges and plans' networks are ordered by revision, so that must not fall."""
    store.run(tx, "internal/delete_history")
    record = store.record(tx)
    if isinstance(revision, int) and revision > record["revision"]:
        skipped = record.get("skipped_revisions", 0) + revision - record["revision"]
        raised = {"revision": revision, "skipped_revisions": skipped}
        store.run(tx, "internal/update_record", changes=raised)


def _checked(reader: Reader, name: str) -> tuple[Record, Contents]:
    contents, is_renamed = Contents(reader.header), name != reader.header.network
    ids: dict[str, set[Any]] = {"Supplier": set(), "Manufacturer": set()}
    for block in _decoded(reader):
        contents.add(block)
        if isinstance(block, Edges):
            continue
        for label, own in product(ids.keys() & block.labels, block.rows):
            if (is_renamed or "network" in own) and _repeats(own, ids[label]):
                raise InputError(
                    f"{reader.label} holds two {label} nodes with the id {own['id']!r}, which "
                    f"network {name!r} cannot, so nothing was changed. Give each an id of its "
                    "own, and take another backup."
                )
    try:
        saved = from_json(reader.header.record)
    except ValueError as error:
        reader.line = 1
        raise reader.damaged(str(error)) from None
    if (version := saved.get("format_version", FORMAT_VERSION)) not in range(FORMAT_VERSION + 1):
        raise InputError(
            f"{reader.label} holds a network in format version {version}, which is newer than "
            f"this rss knows ({FORMAT_VERSION}). Upgrade rss; nothing was changed."
        )
    return saved, contents


def _repeats(own: Properties, seen: set[Any]) -> bool:
    """Whether the constraint on (network, id) would refuse this node. Adds its id to `seen`."""
    if not isinstance(key := own.get("id"), str | int | float):
        return False
    is_known = key in seen
    seen.add(key)
    return is_known


def _decoded(reader: Reader) -> Iterator[Nodes | Edges]:
    for block in reader.blocks():
        try:
            if isinstance(block, Edges):
                block.rows = [(a, b, own and from_json(own)) for a, b, own in block.rows]
            elif set(block.labels).isdisjoint(KINDS):
                raise ValueError("these nodes are no part of a network")
            else:
                block.rows = list(map(from_json, block.rows))
        except ValueError as error:
            raise reader.damaged(str(error)) from None
        yield block


def _refusal(name: str, record: Record, found: Any, is_asked: bool) -> str | None:
    other = f"another name with {argument('network')}"
    if found["unowned"] or (found["parts"] and not record.keys() & {"loaded_by", "is_copy"}):
        return (
            f"Network {name!r} holds nodes that {either('rss load', 'Graph.load')!r} did not make, "
            f"and that it therefore leaves alone. Give {other}."
        )
    if is_asked:
        return None
    return (
        f"There is a network {name!r} already. Give {other}; or {argument('replace', True)}, which "
        "removes that network with its plans, merges and log."
    )


class _Copy:
    """Writes the blocks. A node is found again by the element id that it got."""

    def __init__(self, job: Job, reader: Reader, saved: Record) -> None:
        self._job, self._store, self._reader, self._saved = job, job.store, reader, saved
        self._is_renamed = job.store.name != reader.header.network
        self._element_ids = [np.array([], "S")]
        self._has_unnamed = False
        self._has_users_nodes = False  # which a delete that goes by id would miss
        self._product_ids: set[Any] = set()
        rows = job.store.connection.read(partial(job.store.run, query="internal/former_nodes"))
        self._held = {(label, key): node for label, key, node in rows}  # by users' relationships

    def write(self, counts: dict[str, int], progress: Progress) -> None:
        done = 0
        for block in _decoded(self._reader):
            progress("Restoring the backup", done / max(counts["nodes"] + counts["edges"], 1))
            if isinstance(block, Nodes):
                self._nodes(block)
            else:
                self._edges(block)
            done += len(block.rows)
        self._finish()

    def _nodes(self, block: Nodes) -> None:
        found = [""] * len(block.rows)

        def note(rows: Sequence[Any], result: list[Any]) -> None:
            for place, node in result[0]["nodes"]:
                found[place] = node

        former = f"Former{part_of_network(block.labels)}"
        new, back = [], []
        for place, own in enumerate(block.rows):
            row = [place, self._named(own, block.labels)]
            if self._held and (node := self._held.pop((former, str(own.get("id"))), None)):
                back.append([*row, node])
            else:
                new.append(row)
        slots = {"labels": ":".join(map(identifier, block.labels))}
        for query, rows in (("internal/restore_nodes", new), ("internal/reuse_nodes", back)):
            self._job.write("", query, slots, rows, sizes=np.full(len(rows), 3), then=note)
        self._element_ids.append(np.array(found, "S"))

    def _named(self, own: Properties, labels: list[str]) -> Properties:
        """A node that had no `network` gets one only if it could not be found without."""
        own.pop(OWNER, None)
        is_keyed = isinstance(own.get("id"), str) or not part_of_network(labels)
        self._has_users_nodes |= not (is_keyed and "network" in own)
        # In a user's graph, part numbers may repeat. A product is found by its manufacturer.
        may_repeat = "Product" in labels and "network" in own and "loaded_by" not in self._saved
        if may_repeat and _repeats(own, self._product_ids):
            del own["network"]
        if "network" in own or (self._is_renamed and "Product" not in labels):
            return own | {"network": self._store.name}
        self._has_unnamed = True
        return own | {OWNER: self._store.name}

    def _edges(self, block: Edges) -> None:
        def check(rows: Sequence[Any], result: list[Any]) -> None:
            if result[0]["created"] != len(rows):
                raise DatabaseError(
                    f"Nodes of network {name!r} were deleted while it was restored. Run this again."
                )

        if len(self._element_ids) > 1:
            self._element_ids = [np.concatenate(self._element_ids)]
        old, name = self._reader.header.network, self._store.name
        ends = self._element_ids[0][[end for a, b, _ in block.rows for end in (a, b)]]
        rows = [
            (a, b, own | {"network": name} if own.get("network") == old else own)
            for (a, b), (_, _, own) in zip(
                ends.astype(str).reshape(-1, 2).tolist(), block.rows, strict=True
            )
        ]
        slots = MEMBERS | {"type": identifier(block.type)}
        self._job.write("", "internal/restore_edges", slots, rows, then=check)

    def _finish(self) -> None:
        store, saved = self._store, self._saved
        changes = {key: value for key, value in saved.items() if key not in OWN_KEYS}
        # Under its own name a user's graph stays the user's. Under another, it is rss's to delete.
        if self._is_renamed and (self._has_users_nodes or "loaded_by" not in saved):
            changes["is_copy"] = True
        if "unfinished" in saved:
            changes["unfinished"] = networks_command("accept", store.name)

        def last(tx: Transaction) -> None:
            if self._has_unnamed and "is_copy" not in changes:
                store.run(tx, "internal/disown_nodes", MEMBERS)

        self._job.finish(changes, last)

"""Bring a network back from a backup.

The file is read twice. The first pass checks all of it, so that a bad file changes nothing. The
second pass writes it, as a job: if that is cut short, the network is marked as incomplete, and the
same restore may be run again.
"""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypedDict

import msgspec

from rss import backup_file
from rss.backup_file import BackupCounter, BackupReader, BackupSummary, Block, EdgeBlock, NodeBlock
from rss.errors import InputError, UsageError
from rss.graph.backup.mapped import OWN_KINDS, replace_own_nodes
from rss.graph.backup.values import UnstorableValueError, from_json
from rss.graph.backup.writer import BlockWriter, SeenIds
from rss.graph.connection import Connection, Transaction
from rss.graph.store.job import NetworkJob, exclusively
from rss.graph.store.members import FROM_BACKUP, KINDS, MEMBERS, OWN_KEYS, erase
from rss.graph.store.network_store import (
    FIRST_FORMAT,
    FORMAT_VERSION,
    NetworkStore,
    networks_command,
)
from rss.graph.store.schema import NetworkRecord
from rss.messages import backups as messages
from rss.progress import Progress, silent


class RestoredBackup(TypedDict):
    """What `Graph.load_backup` returns.

    Attributes:
        network: The name under which the backup is restored.
        backup: What the file holds.
        dry_run: Whether nothing was written.
        replaces: Whether a network of that name was there before.
        refusal: In a dry run, the error that a real one would raise, if any.
    """

    network: str
    backup: BackupSummary
    dry_run: bool
    replaces: bool
    refusal: str | None


@dataclass(frozen=True)
class _CheckedBackup:
    """A backup that has been read to its end and found sound.

    Attributes:
        reader: The open file.
        record: The entries that the network's RssNetwork node had when it was saved.
        summary: What the file holds.
    """

    reader: BackupReader
    record: backup_file.Properties
    summary: BackupSummary

    @property
    def job_input(self) -> str:
        """What the record says while this file is restored, so that a second try knows its own."""
        return FROM_BACKUP + self.reader.sha256

    @property
    def format_version(self) -> int:
        """The stored format of the network that it holds."""
        version = self.record.get("format_version")
        return version if isinstance(version, int) else FIRST_FORMAT


def restore_backup(
    connection: Connection,
    name: str | None,
    path: str | os.PathLike[str],
    *,
    replace: bool,
    dry_run: bool,
    command: str | None,
    progress: Progress,
) -> RestoredBackup:
    """Check a backup, and create the network that it holds.

    Args:
        connection: The database.
        name: The name to give the network, or None for the one in the file.
        path: The file.
        replace: Whether a network of that name may be removed first.
        dry_run: Write nothing, and return a refusal instead of raising it.
        command: What users are told to run if the restore is cut short.
        progress: Told what is happening.
    """
    with backup_file.opened(path) as reader:
        progress("Checking the backup", None)
        store = NetworkStore(connection, reader.header.network if name is None else name)
        backup = _check_backup(reader, store.name)
        if "mapped" in backup.record:
            raise UsageError(messages.backup_needs_its_mapping(reader.path))

        def preview(tx: Transaction) -> RestoredBackup:
            """Look at what the database holds under the name."""
            return _preview(store, tx, backup, replace, dry_run)

        if dry_run:
            return connection.read(preview)
        with exclusively(store, progress) as old_record:
            result = connection.read(preview)
            if result["refusal"]:
                raise InputError(result["refusal"])
            if "has_items" in backup.record:
                store.ensure_constraints("RssItem")
            job = NetworkJob(store, _job_mark(old_record, backup, command), silent)
            if result["replaces"]:
                progress("Removing the stored network", None)
            job.transact(lambda tx: _start_history_anew(store, tx, backup))
            erase(job)
            _write_backup(job, backup, progress)
    return result


def restore_mapped(
    store: NetworkStore, path: str | os.PathLike[str], *, replace: bool, dry_run: bool
) -> RestoredBackup:
    """Bring back a mapped graph's events, plans and log in one transaction."""
    with backup_file.opened(path) as reader:
        backup = _check_backup(reader, store.name)
        if "mapped" not in backup.record:
            raise UsageError(messages.backup_takes_no_mapping(reader.path))
        blocks = []
        for block in _decoded_blocks(reader):
            if not isinstance(block, NodeBlock) or set(block.labels).isdisjoint(OWN_KINDS):
                raise reader.damaged(messages.backup_nodes_of_no_network())
            blocks.append(block)

    def restore(tx: Transaction, record: NetworkRecord) -> RestoredBackup:
        """Look at what is stored and, unless it is a dry run, replace it."""
        exists = bool(store.run(tx, "internal/own_nodes"))
        refusal = None
        if exists and not replace:
            refusal = messages.backup_would_replace_network(store.name)
        if refusal and not dry_run:
            raise InputError(refusal)
        if not dry_run:
            replace_own_nodes(store, tx, record, backup.record, blocks)
        return RestoredBackup(
            network=store.name,
            backup=backup.summary,
            dry_run=dry_run,
            replaces=exists,
            refusal=refusal,
        )

    return store.read(restore) if dry_run else store.write(restore)


def _check_backup(reader: BackupReader, name: str) -> _CheckedBackup:
    """Read the whole file, and raise InputError unless it can be stored as the network `name`."""
    counter = BackupCounter()
    seen_ids = {label: SeenIds() for label in ("Supplier", "Manufacturer", "RssItem")}
    for block in _decoded_blocks(reader):
        counter.add(block)
        if isinstance(block, NodeBlock):
            _check_ids_differ(reader, name, block, seen_ids)

    try:
        record = from_json(reader.header.record)
    except UnstorableValueError as error:
        raise reader.damaged(messages.backup_property_not_storable(error.key), line=1) from None
    version = record.get("format_version", FORMAT_VERSION)
    if version not in range(FORMAT_VERSION + 1):
        problem = messages.backup_network_format_too_new(reader.path, version, FORMAT_VERSION)
        raise InputError(problem)
    try:
        msgspec.convert(record, NetworkRecord)  # every later command relies on these types
    except msgspec.ValidationError as error:
        raise reader.damaged(str(error), line=1) from None
    return _CheckedBackup(reader, record, counter.summary(reader.header))


def _check_ids_differ(
    reader: BackupReader, name: str, block: NodeBlock, seen_ids: dict[str, SeenIds]
) -> None:
    """Refuse two suppliers, manufacturers or items that would get the same `network` and `id`.

    The database's constraint would refuse them too, but only after the old network was erased.
    """
    is_renamed = name != reader.header.network
    for label, seen in seen_ids.items():
        if label not in block.labels:
            continue
        for properties in block.rows:
            gets_network = is_renamed or "network" in properties
            if gets_network and seen.repeats(properties):
                problem = messages.backup_repeats_an_id(reader.path, label, properties["id"], name)
                raise InputError(problem)


def _decoded_blocks(reader: BackupReader) -> Iterator[Block]:
    """Yield the file's blocks with their values as the driver takes them."""
    for block in reader.blocks():
        if isinstance(block, NodeBlock) and set(block.labels).isdisjoint(KINDS):
            raise reader.damaged(messages.backup_nodes_of_no_network())
        try:
            decoded = _decoded(block)
        except UnstorableValueError as error:
            raise reader.damaged(messages.backup_property_not_storable(error.key)) from None
        yield decoded


def _decoded(block: Block) -> Block:
    """Return a block with `from_json` applied to all its properties."""
    if isinstance(block, NodeBlock):
        return NodeBlock(block.labels, [from_json(properties) for properties in block.rows])
    rows = [
        (start, end, from_json(properties) if properties else properties)
        for start, end, properties in block.rows
    ]
    return EdgeBlock(block.type, rows)


def _preview(
    store: NetworkStore, tx: Transaction, backup: _CheckedBackup, replace: bool, dry_run: bool
) -> RestoredBackup:
    """Work out whether the restore would replace a network, and whether it may."""
    record = store.record(tx)
    counts = store.run(tx, "internal/count_members", MEMBERS)[0]
    exists = counts["nodes"] > 0 or "unfinished" in record
    is_made_by_rss = "loaded_by" in record or "is_copy" in record
    has_users_nodes = counts["unowned"] > 0 or (counts["parts"] > 0 and not is_made_by_rss)
    is_second_try = record.get("unfinished_input") == backup.job_input

    refusal = None
    if has_users_nodes:
        refusal = messages.backup_would_replace_users_nodes(store.name)
    elif exists and not (replace or is_second_try):
        refusal = messages.backup_would_replace_network(store.name)
    return RestoredBackup(
        network=store.name,
        backup=backup.summary,
        dry_run=dry_run,
        replaces=exists,
        refusal=refusal,
    )


def _job_mark(
    old_record: NetworkRecord, backup: _CheckedBackup, command: str | None
) -> backup_file.Properties:
    """Return the changes to the record with which the restore begins.

    They swap the old network's entries for the backup's. They also say that the network is
    incomplete and made by rss, so that it can be deleted or replaced if the restore is cut short.
    """
    command = command or "the same Graph.load_backup call"
    changes: backup_file.Properties = dict.fromkeys(old_record)  # None removes an entry
    changes.update(backup.record)
    changes["unfinished"] = command
    changes["unfinished_input"] = backup.job_input
    changes["loaded_by"] = command
    changes["is_copy"] = True
    # Until the job ends, the graph may hold nodes of both the old network and the backup.
    old_version = old_record.get("format_version", FIRST_FORMAT)
    changes["format_version"] = max(old_version, backup.format_version)
    return _without_own_keys(changes)


def _without_own_keys(entries: backup_file.Properties) -> backup_file.Properties:
    """Leave out the entries of a record that belong to the database and not to the network."""
    return {key: value for key, value in entries.items() if key not in OWN_KEYS}


def _start_history_anew(store: NetworkStore, tx: Transaction, backup: _CheckedBackup) -> None:
    """Delete the old network's history, and raise the revision to at least that of the backup.

    Log entries, merges and plans' networks are ordered by revision. Those that come after the
    restore must therefore get a higher one than any in the backup.
    """
    store.run(tx, "internal/delete_history")
    record = store.record(tx)
    saved_revision = backup.record.get("revision")
    if isinstance(saved_revision, int) and saved_revision > record["revision"]:
        skipped = record.get("skipped_revisions", 0) + saved_revision - record["revision"]
        changes = {"revision": saved_revision, "skipped_revisions": skipped}
        store.run(tx, "internal/update_record", changes=changes)


def _write_backup(job: NetworkJob, backup: _CheckedBackup, progress: Progress) -> None:
    """Read the file again, create all that it holds, and end the job."""
    was_loaded = "loaded_by" in backup.record
    writer = BlockWriter(job, backup.reader.header.network, was_loaded)
    total_rows = max(backup.summary["nodes"] + backup.summary["edges"], 1)
    rows_done = 0
    for block in _decoded_blocks(backup.reader):
        progress("Restoring the backup", rows_done / total_rows)
        writer.write(block)
        rows_done += len(block.rows)

    store = job.store
    final_record = _without_own_keys(backup.record)
    final_record["format_version"] = backup.format_version
    # Under its own name a user's graph stays the user's. Under another, it is rss's to delete.
    if writer.is_renamed and (writer.has_users_nodes or not was_loaded):
        final_record["is_copy"] = True
    if "unfinished" in backup.record:  # the job that was cut short cannot be finished here
        final_record["unfinished"] = networks_command("accept", store.name)

    def hand_back_users_nodes(tx: Transaction) -> None:
        """Take rss's mark of ownership off the nodes, unless the network stays a copy."""
        if writer.has_marked_owner and "is_copy" not in final_record:
            store.run(tx, "internal/disown_nodes", MEMBERS)

    job.finish(final_record, hand_back_users_nodes)

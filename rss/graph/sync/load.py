"""Write a network to Neo4j: add and update first, and remove only when all that is done."""

from collections.abc import Sequence
from dataclasses import dataclass
from dataclasses import replace as changed
from typing import Any

from rss.arguments import argument, either
from rss.errors import DatabaseError, InputError
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import LOADED, STANDARD
from rss.graph.history.log import log_load, measure, state_of, write_event
from rss.graph.history.recipes import with_recipe
from rss.graph.pull.network import pull_network
from rss.graph.store.job import Job, exclusively
from rss.graph.store.members import FROM_BACKUP, OWN_KEYS, erase
from rss.graph.store.network_store import NetworkStore, Record, unfinished_error
from rss.graph.sync import changes
from rss.graph.sync.aliases import read_aliases, with_aliases
from rss.graph.sync.difference import Difference, compare, count_changed
from rss.graph.sync.links import SELLS_AS, link_changes
from rss.graph.sync.properties import column_notes
from rss.graph.sync.renames import Takeover, takeover_warnings, takeovers
from rss.graph.sync.review import preview, refusal
from rss.graph.sync.snapshot import digest
from rss.model.columns import COLUMNS
from rss.model.names import fold
from rss.model.network import SupplyNetwork
from rss.model.reading import Reading
from rss.progress import Progress
from rss.wording import counted

_MARK = ("unfinished", "unfinished_input")


@dataclass(frozen=True)
class _Survey:
    """What a load finds before it writes."""

    difference: Difference
    notes: Record  # the record's entries on columns, as they will be
    has_nodes: bool
    former: list[Any]  # (label, id) of the nodes that were set aside
    warnings: list[str]
    takeovers: list[Takeover]
    is_alone: bool  # the network holds nothing else, so it will be just what is loaded


def load(
    store: NetworkStore,
    reading: Reading,
    *,
    replace: bool,
    force: bool,
    forget: bool,
    command: str | None,
    progress: Progress,
) -> dict[str, Any]:
    """`command` is what finishes this load, should it be cut short."""
    store, network = changed(store, layout=LOADED), _with_supply_rows(reading)
    with exclusively(store, progress) as record:
        task = _task(network, replace)
        resumes = task == record.get("unfinished_input") or command == record.get("unfinished")
        if "unfinished" in record and not (resumes or replace):
            raise unfinished_error(store.name, record)
        command = command or "the same Graph.load call"
        if _is_half_restored(record):
            record = _start_afresh(store, record, command, progress)
        progress("Comparing with the stored network", None)
        survey = store.connection.read(lambda tx: _survey(store, tx, record, network))
        if replace and not force and (reason := _refusal(store, record, reading, survey)):
            raise InputError(" ".join([reason, *survey.warnings[: len(survey.takeovers)]]))
        kept = survey.notes | {"loaded_by": command, "exact_names": network.exact_names}
        job = Job(store, kept | {"unfinished": command, "unfinished_input": task}, progress)
        difference = _revive(job, survey, record | kept)
        changes.add_and_update(job, difference, survey.notes)
        if replace:
            changes.remove(job, difference)
        # Nothing that is stored came from these parts of the source.
        unread = set(reading.left_out)
        if survey.has_nodes and not replace:
            unread &= set(record.get("never_read", ()))
        settings = {"exact_names": network.exact_names, "never_read": sorted(unread) or None}
        settings |= with_recipe(record, reading.recipe, forget)
        is_new = any(record.get(key) != value for key, value in settings.items())
        summary = _summary(store.name, survey, difference, replace)
        is_event = any(summary["changes"].values()) or "unfinished" in record

        def log(tx: Transaction) -> None:
            if is_event:
                known = state_of(network) if survey.is_alone else None
                log_load(store, tx, record | kept | settings, summary["changes"], reading, known)

        if job.has_written or "unfinished" in record or is_new:
            if survey.has_nodes or survey.former or network.has_tiers:
                _link_tiers(job, network.exact_names)
            _label_disrupted(job, int(network.disrupted.sum() + difference.stored.disrupted.sum()))
            job.finish(kept | settings, log)
    return summary


def accept(store: NetworkStore, progress: Progress) -> bool:
    """End a job that was cut short, with what it had done. False if there was none."""
    store = changed(store, layout=store.layout if store.layout.mapped_as else LOADED)
    with exclusively(store, progress) as record:
        if "unfinished" not in record:
            return False
        job = Job(store, {key: record.get(key) for key in _MARK}, progress)
        if store.layout is LOADED:
            _link_tiers(job, record.get("exact_names", False))

        def log(tx: Transaction) -> None:
            seen = changed(store, layout=STANDARD) if store.layout is LOADED else store
            seen.label_disrupted(tx)
            summary = "Accepted as it is, after a load or delete that was cut short"
            write_event(store, tx, "load", summary, measure(seen, tx, record))

        job.finish({"exact_names": record.get("exact_names", False)}, log)
    return True


def _is_half_restored(record: Record) -> bool:
    return str(record.get("unfinished_input")).startswith(FROM_BACKUP)


def _start_afresh(store: NetworkStore, record: Record, command: str, progress: Progress) -> Record:
    """Part of a backup is nothing to build on: its plans and merges may lack relationships."""
    erase(job := Job(store, {"unfinished": command}, progress))
    gone = dict.fromkeys(record.keys() - OWN_KEYS)
    job.finish(gone | {"unfinished": command, "loaded_by": command}, lambda tx: None)
    return store.connection.read(store.record)


def rehearse(store: NetworkStore, reading: Reading, replace: bool, force: bool) -> dict[str, Any]:
    """What `load` would do. This takes no lock and writes nothing."""
    store, network = changed(store, layout=LOADED), _with_supply_rows(reading)

    def look(tx: Transaction, record: Record) -> dict[str, Any]:
        survey = _survey(store, tx, record, network)
        reason = _refusal(store, record, reading, survey) if replace and not force else None
        summary = _summary(store.name, survey, survey.difference, replace)
        return summary | {"preview": preview(survey.difference, replace), "refusal": reason}

    return changed(store, takes_unfinished=replace).read(look)


def _with_supply_rows(reading: Reading) -> SupplyNetwork:
    if not reading.network.products:
        raise InputError("The input has no supply rows, so nothing was loaded or removed.")
    return reading.network


def _task(network: SupplyNetwork, replace: bool) -> str:
    """Later columns are left out, so that a load which an older rss began can be finished."""
    first = {name: v for name, v in network.given.items() if COLUMNS[name].in_format_1}
    plain = network if len(first) == len(network.given) else network.replace(given=first)
    return digest(plain) + " replacing" * replace


def _survey(
    store: NetworkStore, tx: Transaction, record: Record, network: SupplyNetwork
) -> _Survey:
    inventory = store.run(tx, "internal/inventory")[0]
    warnings = _check_ownership(store.name, record, inventory, network)
    has_nodes, former = inventory["has_nodes"], inventory["former"]
    is_alone = not (has_nodes or former or inventory["foreign"])
    network = with_aliases(network, read_aliases(store, tx, record, with_names=False))
    stored = _pull(store, tx, record, network) if has_nodes else SupplyNetwork.from_rows([])
    notes = column_notes(record, network, stored)
    difference = compare(network, stored, notes)
    found = takeovers(store.name, difference)
    warnings = takeover_warnings(difference, found) + warnings
    return _Survey(difference, notes, has_nodes, former, warnings, found, is_alone)


def _pull(
    store: NetworkStore, tx: Transaction, record: Record, network: SupplyNetwork
) -> SupplyNetwork:
    """With no more than there is to compare."""
    later = any(not COLUMNS[name].in_format_1 for name in network.given)
    described = bool(network.attributes)
    return pull_network(store, tx, record, with_attributes=described, with_later_columns=later)


def _refusal(store: NetworkStore, record: Record, reading: Reading, survey: _Survey) -> str | None:
    # What was cut short had been allowed: this same load, or a delete, which has no input.
    if "unfinished" in record and record.get("unfinished_input") in (
        None,
        _task(reading.network, replace=True),
    ):
        return None
    if _is_half_restored(record):
        return None
    left_out = [part for part in reading.left_out if part not in record.get("never_read", ())]
    return refusal(store.name, survey.difference, left_out)


def _revive(job: Job, survey: _Survey, record: Record) -> Difference:
    """The difference that remains once the former nodes that the input names are back."""
    difference, store = survey.difference, job.store
    # A product that a user moved to another manufacturer is set aside too, in effect.
    moved = [("FormerProduct", difference.stored.products[p]) for p in difference.products.gone]
    if former := survey.former + moved:
        changes.revive(job, former, difference, survey.notes)
    if not job.has_written:
        return difference
    stored = store.connection.read(lambda tx: _pull(store, tx, record, difference.network))
    return compare(difference.network, stored, survey.notes)


def _check_ownership(
    name: str, record: Record, inventory: Any, network: SupplyNetwork
) -> list[str]:
    """Refuse to load over nodes that someone else made; warn of those that will sit beside ours."""
    loader, other = repr(either("rss load", "Graph.load")), argument("network")
    if inventory["has_nodes"] and "loaded_by" not in record:
        raise DatabaseError(
            f"Network {name!r} was not made by {loader}, which therefore leaves it alone. "
            f"Give another name with {other}."
        )
    if not inventory["foreign"]:
        return []
    given = {("Supplier", fold(s)) for s in network.suppliers}
    given |= {("Manufacturer", fold(m)) for m in network.manufacturers}
    for label, key in inventory["foreign"]:
        if (label, fold(key)) in given:
            raise DatabaseError(
                f"{label} {key!r} is in network {name!r} already, but {loader} did not make it "
                f"and will not change it. Give another name with {other}."
            )
    return [
        f"Network {name!r} also holds {counted(len(inventory['foreign']), 'node')} that no load "
        f"made. To keep your input apart, load it with another {other}."
    ]


def _link_tiers(job: Job, exact: bool) -> None:
    links = job.store.connection.read(lambda tx: link_changes(job.store, tx, exact))
    for query, rows in links.items():
        job.write("Linking tiers", query, SELLS_AS, rows)


def _label_disrupted(job: Job, at_most: int) -> None:
    def batch(rows: Sequence[int]) -> dict[str, Any]:
        return {"labelled": True, "limit": len(rows)}

    query = "internal/label_disrupted"
    job.write("Labelling disrupted suppliers", query, {}, range(at_most), parameters=batch)


def _summary(name: str, survey: _Survey, written: Difference, replace: bool) -> dict[str, Any]:
    groups = (written.manufacturers, written.products, written.suppliers, written.edges)
    counts = zip(written.stored.counts().items(), groups, strict=True)
    grown = {key: count + len(group.new) for (key, count), group in counts}
    now = written.network.counts() if replace else grown
    totals = {
        "added": sum(grown.values()) - sum(survey.difference.stored.counts().values()),
        "updated": count_changed(survey.difference),
        "removed": sum(grown.values()) - sum(now.values()),
    }
    noticed = {"warnings": survey.warnings, "takeovers": [t.to_dict() for t in survey.takeovers]}
    return {"network": name, "changes": totals, "stored": now} | noticed

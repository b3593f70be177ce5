"""The log: each change with its time and the damage after it.

An entry is an `RssEvent` node, written in the transaction that completes its change. A plan has no
such node, since its own node has the time and the figures. Each event has its own log. An entry of
a named one has its name as `event`. The network's loads and merges show in every event's log.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Literal, TypedDict

from rss.graph.connection import Transaction
from rss.graph.history.plan_nodes import PlanProperties, read_plan_nodes
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord, Properties
from rss.messages.events import events_have_their_own_logs
from rss.model.result import Log
from rss.wording import counted

EntryKind = Literal["load", "disrupt", "restore", "merge", "unmerge", "plan", "open", "close"]
_OF_THE_NETWORK = ("load", "merge", "unmerge")
# What a named event's log shows of such an entry. Its figures are those of the flags.
_WITHOUT_FIGURES = ("time", "kind", "summary", "suppliers", "command")
_MOST_SUPPLIERS = 50  # ids in one entry
_NAMES_IN_A_SUMMARY = 3


class LogEntry(TypedDict):
    """One row of `Graph.log`. The figures are None if a stored value kept them from being known."""

    time: str  # ISO 8601
    kind: EntryKind
    summary: str
    disrupted: int | None
    orphaned_products: int | None
    unfilled_manufacturers: int | None
    availability: float | None
    filling: float | None
    objective: float | None
    lost_value: float | None  # of a schedule
    suppliers: list[str] | None  # the ids of the first that it concerns
    plan: str | None  # a plan's id
    command: str | None  # of a load
    lost_units: float | None  # of a schedule
    currency: str | None  # of its lost_value


def write_log_entry(
    store: NetworkStore,
    tx: Transaction,
    kind: EntryKind,
    summary: str,
    state: Mapping[str, object] | None,
    *,
    suppliers: Sequence[str] = (),
    command: str | None = None,
) -> None:
    """Add an entry to the log of the store's event.

    Args:
        store: The network.
        tx: The transaction that completes the change.
        kind: What kind of change it is.
        summary: What happened, in one line.
        state: The figures after the change, as far as they are known.
        suppliers: The ids of the suppliers that it concerns.
        command: The command that made it.
    """
    properties = {
        **(state or {}),
        "kind": kind,
        # A file's name may hold bytes that are no text, which Neo4j would refuse.
        "summary": summary.encode(errors="backslashreplace").decode(),
        "suppliers": suppliers[:_MOST_SUPPLIERS],
        "command": command,
    }
    store.run(tx, "internal/create_event", properties=properties)


def first_names(names: Sequence[str]) -> str:
    """List the first few names for a summary, as in "a; b; c; ..."."""
    listed = "; ".join(names[:_NAMES_IN_A_SUMMARY])
    if len(names) > _NAMES_IN_A_SUMMARY:
        return f"{listed}; ..."
    return listed


def read_log(store: NetworkStore) -> Log:
    """Return the changes and the plans of the store's event, oldest first."""

    def read(tx: Transaction, record: NetworkRecord) -> list[tuple[datetime, LogEntry]]:
        """Read every entry, with its exact time."""
        if "has_events" in record and not store.events:
            store.warn(events_have_their_own_logs(list(store.event_states(tx))))
        plans = [_plan_entry(node) for node in read_plan_nodes(store, tx)]
        changes = [_change_entry(entry) for entry in _own_entries(store, tx)]
        return changes + plans

    timed_entries = sorted(store.read(read), key=lambda timed: timed[0])
    log = Log(dict(entry) for _, entry in timed_entries)
    log.columns = tuple(LogEntry.__annotations__)
    return log


def _own_entries(store: NetworkStore, tx: Transaction) -> Iterator[Properties]:
    """Yield the properties of the `RssEvent` nodes that the store's log shows."""
    for (entry,) in store.run(tx, "internal/events"):
        event = entry.get("event")
        if event == store.event or event in store.events:
            yield entry
        elif event is None and entry["kind"] in _OF_THE_NETWORK:
            yield {key: entry.get(key) for key in _WITHOUT_FIGURES}


def _change_entry(event: Properties) -> tuple[datetime, LogEntry]:
    """Return the time and the row of an `RssEvent` node."""
    time = event["time"].to_native()
    return time, LogEntry(
        time=time.isoformat(timespec="seconds"),
        kind=event["kind"],
        summary=event["summary"],
        disrupted=event.get("disrupted"),
        orphaned_products=event.get("orphaned_products"),
        unfilled_manufacturers=event.get("unfilled_manufacturers"),
        availability=event.get("availability"),
        filling=event.get("filling"),
        objective=event.get("objective"),
        lost_value=None,
        suppliers=event.get("suppliers"),
        plan=None,
        command=event.get("command"),
        lost_units=None,
        currency=None,
    )


def _plan_entry(plan: PlanProperties) -> tuple[datetime, LogEntry]:
    """Return the time and the row of a plan. Its figures are those once it is carried out."""
    summary = f"Plan {plan['id']}: help {counted(len(plan['suppliers']), 'supplier')}"
    if "horizon" in plan:
        summary += f" within {plan['horizon']:g} days"
    if plan.get("cascade"):
        summary += ", with the cascade"
    time = plan["created"].to_native()
    return time, LogEntry(
        time=time.isoformat(timespec="seconds"),
        kind="plan",
        summary=summary,
        disrupted=plan.get("disrupted_after"),
        orphaned_products=plan.get("orphaned_products_after"),
        unfilled_manufacturers=plan.get("unfilled_manufacturers_after"),
        availability=plan.get("availability_after"),
        filling=plan.get("filling_after"),
        objective=plan.get("objective_after"),
        lost_value=plan.get("lost_value_after"),
        suppliers=plan["suppliers"][:_MOST_SUPPLIERS],
        plan=plan["id"],
        command=None,
        lost_units=plan.get("lost_units_after"),
        currency=plan.get("currency"),
    )

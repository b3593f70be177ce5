"""The log: each change with its time and the damage after it, written with the change itself.

A plan has no entry of its own, since its node has the time and the figures.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from rss.errors import DatabaseError
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import STANDARD
from rss.graph.event.census import Census, keep_census, take_census
from rss.graph.pull.affected_part import pull_reach
from rss.graph.store.network_store import NetworkStore, Record
from rss.model.network import SupplyNetwork
from rss.model.objective import Objective
from rss.model.reading import Reading
from rss.model.result import Log
from rss.wording import counted

_COUNTS = ("disrupted", "orphaned_products", "unfilled_manufacturers")
_SHARES = ("availability", "filling", "objective")
_KEYS = (
    "time",
    "kind",
    "summary",
    *_COUNTS,
    *_SHARES,
    "lost_value",
    "suppliers",
    "plan",
    "command",
)
_NAMED = 3  # sources in a summary
_MOST_SUPPLIERS = 50  # ids in one entry


def damage_of(network: SupplyNetwork, objective: Objective | None = None) -> dict[str, float]:
    objective = objective or Objective()
    damage = objective.damage(network)
    return {
        "orphaned_products": int(damage.orphaned.sum()),
        "unfilled_manufacturers": int(damage.unfilled.sum()),
        **objective.score(network, damage).to_dict(),
    }


def state_of(network: SupplyNetwork) -> dict[str, float]:
    return {"disrupted": int(network.disrupted.sum()), **damage_of(network)}


def measure(store: NetworkStore, tx: Transaction, record: Record) -> dict[str, float]:
    """The state as the transaction sees it; nothing where a stored value is unusable."""
    try:
        return state_of(pull_reach(store, tx, record, take_census(store, tx, record), False))
    except DatabaseError:
        return {}


def write_event(
    store: NetworkStore,
    tx: Transaction,
    kind: str,
    summary: str,
    state: Mapping[str, Any],
    suppliers: Sequence[str] = (),
    census: Census | None = None,
) -> None:
    """The last step of a change. Without the `census` after it, the network is counted anew."""
    summary = summary.encode(errors="backslashreplace").decode()
    facts = {"kind": kind, "summary": summary, "suppliers": suppliers[:_MOST_SUPPLIERS]}
    store.run(tx, "internal/create_event", properties={**state, **facts})
    if not store.layout.mapped_as:
        keep_census(store, tx, census)


def log_load(
    store: NetworkStore,
    tx: Transaction,
    record: Record,
    changes: Mapping[str, int],
    reading: Reading,
    state: Mapping[str, float] | None = None,
) -> None:
    sources = [PurePath(table["source"]).name for table in reading.details.get("tables", ())]
    what = "; ".join(sources[:_NAMED]) + "; ..." * (len(sources) > _NAMED) or "a network"
    done = ", ".join(f"{n:,} {verb}" for verb, n in changes.items() if n)
    state = state or measure(replace(store, layout=STANDARD), tx, record)
    command = None if reading.attributes_only else record.get("loaded_by")
    summary = f"Loaded {what}: {done or 'finished'}"
    write_event(store, tx, "load", summary, {**state, "command": command})


def read_log(store: NetworkStore) -> Log:
    def read(tx: Transaction, record: Record) -> list[dict[str, Any]]:
        plans = store.run(tx, "internal/plans", token=None)
        events = [row["event"] for row in store.run(tx, "internal/events")]
        return events + [_plan_event(row["plan"]) for row in plans]

    events = [event | {"time": event["time"].to_native()} for event in store.read(read)]
    log = Log(
        {key: event.get(key) for key in _KEYS}
        | {"time": event["time"].isoformat(timespec="seconds")}
        for event in sorted(events, key=lambda event: event["time"])
    )
    log.columns = _KEYS
    return log


def _plan_event(plan: dict[str, Any]) -> dict[str, Any]:
    how = f" within {plan['horizon']:g} days" if "horizon" in plan else ""
    how += ", with the cascade" * bool(plan.get("cascade"))
    return {key: plan.get(f"{key}_after") for key in (*_COUNTS, *_SHARES, "lost_value")} | {
        "time": plan["created"],
        "kind": "plan",
        "summary": f"Plan {plan['id']}: help {counted(len(plan['suppliers']), 'supplier')}{how}",
        "suppliers": plan["suppliers"][:_MOST_SUPPLIERS],
        "plan": plan["id"],
    }

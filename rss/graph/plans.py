"""Store a plan in one transaction, and read stored plans back."""

import json
import uuid
from contextlib import suppress
from dataclasses import fields
from typing import Any

from rss.arguments import either
from rss.errors import DatabaseError, UsageError
from rss.graph.connection import Transaction
from rss.graph.store.network_store import NetworkStore, Record
from rss.graph.sync.snapshot import extent_of, take_snapshot
from rss.model.missing import Missing
from rss.model.plan import Metrics, Pick, Plan, Schedule, TimedMetrics, Visit

# The fields of a plan that are not stored as one property of their own name.
_SPECIAL = ("suppliers", "before", "after", "missing", "id", "created", "current", "stale")
# A field of the picks -> its list on the plan's node, so that a plan outlives a deleted supplier.
_PICK_LISTS = {"id": "suppliers", "name": "supplier_names", "gain": "gains", "cost": "costs"}
_MARKS = ("rank", "gain", "team", "start", "finish")
_LARGEST_INTEGER = 2**63 - 1


def store_plan(store: NetworkStore, plan: Plan, fingerprint: str) -> Plan:
    properties = _properties(plan)
    if any(isinstance(value, int) and value > _LARGEST_INTEGER for value in properties.values()):
        raise UsageError(
            "Neo4j cannot store a K, seed or number of teams of 2^63 or more. Give a smaller one."
        )
    token = uuid.uuid4().hex  # lets a retry see that a commit in doubt went through

    def write(tx: Transaction, record: Record) -> dict[str, Any]:
        if stored := store.run(tx, "internal/plans", token=token):
            return stored[0]["plan"]
        if take_snapshot(store, tx, record, extent_of(fingerprint)).fingerprint != fingerprint:
            raise DatabaseError(
                f"Network {store.name!r} or its disruption changed during the search, so the plan "
                f"is stale and was not stored. {either('Run the command', 'Optimize')} again."
            )
        store.run(tx, "internal/clear_marks", has_schedules="has_schedules" in record)
        if isinstance(plan, Schedule):  # until now, the names of its marks were free for users
            store.run(tx, "internal/update_record", changes={"has_schedules": True})
        if "loaded_by" in record:  # flags set in Cypher; on others' nodes we mark only the picks
            store.label_disrupted(tx)
        stamped = properties | {"token": token, "fingerprint": fingerprint}
        node = store.run(tx, "internal/create_plan", properties=stamped)[0]["plan"]
        picks = {pick.id: _marks(pick) for pick in plan.suppliers}
        marked = store.run(tx, "internal/mark_picks", id=node["id"], picks=picks)[0]["marked"]
        if marked != len(picks):
            raise DatabaseError(
                "A supplier of the plan shares its id with another node, so the plan was not "
                "stored. Merge the two, or give each an id of its own."
            )
        return node

    return _plan(store.write(write, repeatable=True), stale=False)


def _marks(pick: Pick) -> dict[str, Any]:
    edge = {name: getattr(pick, name) for name in _MARKS if hasattr(pick, name)}
    return {"edge": edge, "marks": {f"recovery_{name}": value for name, value in edge.items()}}


def read_plans(store: NetworkStore) -> list[Plan]:
    """Oldest first."""

    def read(tx: Transaction, record: Record) -> list[Plan]:
        nodes = [row["plan"] for row in store.run(tx, "internal/plans", token=None)]
        now = set()
        for extent in {extent_of(node["fingerprint"]) for node in nodes}:
            with suppress(DatabaseError):  # a graph that cannot be searched now has changed
                now.add(take_snapshot(store, tx, record, extent).fingerprint)
        return [_plan(node, stale=node["fingerprint"] not in now) for node in nodes]

    return store.read(read)


def find_plan(stored: list[Plan], plan_id: str | int | None) -> Plan:
    """The plan with this id, or the latest."""
    if not stored:
        maker = either("'rss optimize -k 5'", "Graph.optimize(k=5)")
        raise DatabaseError(f"This network has no stored plan. {maker} makes one.")
    if plan_id is None or plan_id == "latest":
        return stored[-1]
    for entry in stored:
        if entry.id == str(plan_id):
            return entry
    lister = either("'rss plans'", "Graph.plans()")
    raise DatabaseError(f"There is no plan {plan_id!r}. {lister} lists them.")


def _pick_lists(kind: type[Pick]) -> dict[str, str]:
    names = (field.name for field in fields(kind) if field.name != "rank")
    return {name: _PICK_LISTS.get(name, f"pick_{name}") for name in names}


def _properties(plan: Plan) -> dict[str, Any]:
    properties = {f.name: getattr(plan, f.name) for f in fields(plan) if f.name not in _SPECIAL}
    for moment, metrics in (("before", plan.before), ("after", plan.after)):
        properties |= {f"{name}_{moment}": value for name, value in vars(metrics).items()}
    for name, key in _pick_lists(Visit if isinstance(plan, Schedule) else Pick).items():
        values = [getattr(pick, name) for pick in plan.suppliers]
        properties[key] = None if None in values else values  # with no money, none saves any
    if isinstance(plan, Schedule):
        properties["missing"] = [json.dumps(entry.to_dict()) for entry in plan.missing]
    return properties


def _plan(node: dict[str, Any], *, stale: bool) -> Plan:
    timed = "horizon" in node
    kind, pick, figures = (Schedule, Visit, TimedMetrics) if timed else (Plan, Pick, Metrics)
    values = {f.name: node.get(f.name) for f in fields(kind) if f.name not in _SPECIAL}
    parts: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in values.items()}
    for moment in ("before", "after"):
        stored: dict[str, Any] = {f.name: node.get(f"{f.name}_{moment}") for f in fields(figures)}
        parts[moment] = figures(**stored)
    unset = [None] * len(node["suppliers"])
    lists = {name: node.get(key, unset) for name, key in _pick_lists(pick).items()}
    parts["suppliers"] = tuple(
        pick(rank=rank, **dict(zip(lists, row, strict=True)))
        for rank, row in enumerate(zip(*lists.values(), strict=True), start=1)
    )
    if timed:
        parts["missing"] = tuple(Missing(**json.loads(entry)) for entry in node["missing"])
    created = node["created"].to_native().isoformat(timespec="seconds")
    return kind(**parts, id=node["id"], created=created, current=node["current"], stale=stale)

"""Store a plan in one transaction, and read stored plans back."""

import uuid
from contextlib import suppress
from dataclasses import asdict, fields
from typing import Any

from rss.errors import DatabaseError, UsageError
from rss.graph.connection import Transaction
from rss.graph.store.network_store import NetworkStore, Record
from rss.graph.sync.snapshot import is_whole, take_snapshot
from rss.model.plan import Metrics, Pick, Plan

_SCALARS = (
    "upper_bound",
    "optimal",
    "method",
    "seed",
    "stop_reason",
    "solve_seconds",
    "k",
    "budget",
    "theta",
    "time_limit",
    "cascade",
)
_LISTS = ("include", "exclude", "notes")
_LARGEST_INTEGER = 2**63 - 1


def store_plan(store: NetworkStore, plan: Plan, fingerprint: str) -> Plan:
    if max(plan.seed, plan.k or 0) > _LARGEST_INTEGER:
        raise UsageError("Neo4j cannot store a K or seed of 2^63 or more. Give a smaller one.")
    token = uuid.uuid4().hex  # lets a retry see that a commit in doubt went through

    def write(tx: Transaction, record: Record) -> dict[str, Any]:
        if stored := store.run(tx, "internal/plans", token=token):
            return stored[0]["plan"]
        if take_snapshot(store, tx, record, whole=is_whole(fingerprint)).fingerprint != fingerprint:
            raise _changed_error(store)
        store.run(tx, "internal/clear_marks")
        if "loaded_by" in record:  # flags set in Cypher; on others' nodes we mark only the picks
            store.label_disrupted(tx)
        properties = _properties(plan) | {"token": token, "fingerprint": fingerprint}
        node = store.run(tx, "internal/create_plan", properties=properties)[0]["plan"]
        picks = {pick.id: {"rank": pick.rank, "gain": pick.gain} for pick in plan.suppliers}
        marked = store.run(tx, "internal/mark_picks", id=node["id"], picks=picks)[0]["marked"]
        if marked != len(picks):
            raise DatabaseError(
                "A supplier of the plan shares its id with another node, so the plan was not "
                "stored. Merge the two, or give each an id of its own."
            )
        return node

    return _plan(store.write(write, repeatable=True), stale=False)


def _changed_error(store: NetworkStore) -> DatabaseError:
    return DatabaseError(
        f"Network {store.name!r} or its disruption changed during the search, so the plan is stale "
        "and was not stored. Run the command again."
    )


def read_plans(store: NetworkStore) -> list[Plan]:
    """Oldest first."""

    def read(tx: Transaction, record: Record) -> list[Plan]:
        nodes = [row["plan"] for row in store.run(tx, "internal/plans", token=None)]
        kinds = {is_whole(node["fingerprint"]) for node in nodes}
        now = set()
        for whole in kinds:
            with suppress(DatabaseError):  # a graph that cannot be searched now has changed
                now.add(take_snapshot(store, tx, record, whole=whole).fingerprint)
        return [_plan(node, stale=node["fingerprint"] not in now) for node in nodes]

    return store.read(read)


def find_plan(stored: list[Plan], plan_id: str | int | None) -> Plan:
    """The plan with this id, or the latest."""
    if not stored:
        raise DatabaseError("This network has no stored plan. 'rss optimize -k 5' makes one.")
    if plan_id is None or plan_id == "latest":
        return stored[-1]
    for entry in stored:
        if entry.id == str(plan_id):
            return entry
    raise DatabaseError(f"There is no plan {plan_id!r}. 'rss plans' lists them.")


def _properties(plan: Plan) -> dict[str, Any]:
    """The picks are kept on the node too, so a plan stays whole when a supplier is deleted."""
    properties = {name: getattr(plan, name) for name in (*_SCALARS, *_LISTS)}
    for moment, metrics in (("before", plan.before), ("after", plan.after)):
        properties |= {f"{name}_{moment}": value for name, value in asdict(metrics).items()}
    return properties | {
        "suppliers": [pick.id for pick in plan.suppliers],
        "supplier_names": [pick.name for pick in plan.suppliers],
        "gains": [pick.gain for pick in plan.suppliers],
        "costs": [pick.cost for pick in plan.suppliers],
    }


def _plan(node: dict[str, Any], *, stale: bool) -> Plan:
    def metrics(moment: str) -> Metrics:
        return Metrics(*(node[f"{field.name}_{moment}"] for field in fields(Metrics)))

    columns = (node[name] for name in ("suppliers", "supplier_names", "gains", "costs"))
    picks = tuple(
        Pick(supplier, name, rank, gain, cost)
        for rank, (supplier, name, gain, cost) in enumerate(zip(*columns, strict=True), start=1)
    )
    values: dict[str, Any] = {name: node.get(name) for name in _SCALARS}
    values |= {name: tuple(node[name]) for name in _LISTS}
    values |= {"id": node["id"], "current": node["current"], "stale": stale}
    values["created"] = node["created"].to_native().isoformat(timespec="seconds")
    return Plan(picks, metrics("before"), metrics("after"), **values)

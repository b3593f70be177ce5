"""Store a plan in one transaction, and read stored plans back."""

import json
import uuid
from collections.abc import Sequence
from dataclasses import fields, replace
from functools import cache
from typing import Any

from rss.arguments import either
from rss.errors import DatabaseError, UsageError
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import among
from rss.graph.event.census import keep_census, take_census
from rss.graph.history.basis import read_basis, store_basis
from rss.graph.history.since import changes_since
from rss.graph.pull.affected_part import nodes_meant
from rss.graph.pull.network import pull_suppliers
from rss.graph.store.network_store import NetworkStore, Record
from rss.graph.sync.snapshot import Snapshot, extent_of, take_snapshot
from rss.model.disruptions import disrupted_positions
from rss.model.missing import Missing
from rss.model.network import SupplyNetwork
from rss.model.objective import Objective
from rss.model.plan import Metrics, Pick, Plan, Schedule, TimedMetrics, Visit

# The fields of a plan that are not stored as one property of their own name.
_SPECIAL = (
    "suppliers",
    "before",
    "after",
    "missing",
    "id",
    "created",
    "current",
    "stale",
    "changes",
)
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
        snapshot = take_snapshot(store, tx, record, extent_of(fingerprint))
        if snapshot.fingerprint != fingerprint:
            raise DatabaseError(
                f"Network {store.name!r} or its disruption changed during the search, so the plan "
                f"is stale and was not stored. {either('Run the command', 'Optimize')} again."
            )
        census = None if store.layout.mapped_as else take_census(store, tx, record)
        store.run(tx, "internal/clear_marks", has_schedules="has_schedules" in record)
        if isinstance(plan, Schedule):  # until now, the names of its marks were free for users
            store.run(tx, "internal/update_record", changes={"has_schedules": True})
        store_basis(store, tx, record, snapshot)
        stamped = properties | {"token": token, "fingerprint": fingerprint}
        stamped |= _left_after(plan, snapshot.network)
        node = store.run(tx, "internal/create_plan", properties=stamped)[0]["plan"]
        picks = {pick.id: _marks(pick) for pick in plan.suppliers}
        is_loaded = "loaded_by" in record  # then a constraint keeps the ids apart
        nodes = census.down if census and is_loaded else None
        query = "internal/mark_picks"
        ((marked,),) = store.run(tx, query, among(nodes), id=node["id"], picks=picks, nodes=nodes)
        if marked != len(picks):
            raise DatabaseError(
                "A supplier of the plan shares its id with another node, so the plan was not "
                "stored. Merge the two, or give each an id of its own."
            )
        if census:  # the labels follow flags set in Cypher; on others' nodes we mark only the picks
            keep_census(store, tx, census, labels=is_loaded)
        return node

    return _plan(store.write(write, repeatable=True))


def _marks(pick: Pick) -> dict[str, Any]:
    edge = {name: getattr(pick, name) for name in _MARKS if getattr(pick, name) is not None}
    return {"edge": edge, "marks": {f"recovery_{name}": value for name, value in edge.items()}}


def _left_after(plan: Plan, network: SupplyNetwork) -> dict[str, float]:
    """For the log: the counts once every pick operates again."""
    down = network.disrupted & ~network.flags_for(pick.id for pick in plan.suppliers)
    damage = Objective.of_plan(plan).damage(network, down)
    return {
        "disrupted_after": int(down.sum()),
        "orphaned_products_after": int(damage.orphaned.sum()),
        "unfilled_manufacturers_after": int(damage.unfilled.sum()),
    }


def read_plans(store: NetworkStore, ids: Sequence[str | int | None] = ()) -> list[Plan]:
    """The plans with these ids; or all, oldest first, where only the latest says what changed."""

    def read(tx: Transaction, record: Record) -> list[Plan]:
        @cache
        def snapshot(extent: str) -> Snapshot | DatabaseError:
            try:
                return take_snapshot(store, tx, record, extent)
            except DatabaseError as error:  # a graph that cannot be searched now has changed
                return error

        def judged(plan: Plan) -> Plan:
            fingerprint = nodes[plan.id]["fingerprint"]
            now = snapshot(extent_of(fingerprint))
            if isinstance(now, DatabaseError):
                return replace(plan, stale=True, changes=(str(now),))
            if now.fingerprint == fingerprint:
                return plan
            if not ids and plan is not stored[-1]:
                return replace(plan, stale=True, changes=None)
            then = read_basis(store, tx, fingerprint)
            try:
                suppliers = _suppliers_concerned(store, tx, record, plan, then)
            except DatabaseError as error:
                return replace(plan, stale=True, changes=(str(error),))
            return replace(plan, stale=True, changes=changes_since(plan, then, now, suppliers))

        nodes = {node["id"]: node for (node,) in store.run(tx, "internal/plans", token=None)}
        stored = list(map(_plan, nodes.values()))
        return list(map(judged, [find_plan(stored, plan_id) for plan_id in ids] or stored))

    return store.read(read)


def _suppliers_concerned(
    store: NetworkStore, tx: Transaction, record: Record, plan: Plan, then: SupplyNetwork | None
) -> SupplyNetwork:
    """At least those that are disrupted now, and what has become of those that were."""
    nodes = None
    if not store.layout.mapped_as:
        were = list(disrupted_positions(then)) if then else [pick.id for pick in plan.suppliers]
        nodes = [*take_census(store, tx, record).down, *nodes_meant(store, tx, record, were)]
    return pull_suppliers(store, tx, record, with_attributes=False, nodes=nodes)


def current_plan(store: NetworkStore) -> Plan:
    """Without a look at whether it is stale."""
    rows = store.read(lambda tx, _: store.run(tx, "internal/plans", token=None))
    return find_plan([_plan(node) for (node,) in rows[-1:]], None)


def past_network(store: NetworkStore, plan: Plan) -> SupplyNetwork:
    def read(tx: Transaction, record: Record) -> SupplyNetwork | None:
        nodes = {node["id"]: node for (node,) in store.run(tx, "internal/plans", token=None)}
        return read_basis(store, tx, nodes.get(plan.id, {}).get("fingerprint", ""))

    if (network := store.read(read)) is None:
        raise DatabaseError(
            f"Plan {plan.id} is stale, and the network that it was made for is not kept, so its "
            f"reasons cannot be given. {either('rss optimize', 'Graph.optimize')!r} makes a "
            "new plan."
        )
    return network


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
    if kind is Pick:
        return _PICK_LISTS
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


def _plan(node: dict[str, Any]) -> Plan:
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
    return kind(**parts, id=node["id"], created=created, current=node["current"])

"""Store a plan in one transaction, and read stored plans back.

A plan is stored only if the network still has the fingerprint that the search saw. A stored plan
is stale once the network has another.
"""

import getpass
import uuid
from collections.abc import Sequence
from dataclasses import replace

from rss.errors import DatabaseError, UsageError, message_of
from rss.graph.answers.links import store_links
from rss.graph.answers.plan_answers import PlanAnswers
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import among
from rss.graph.damage import count_and_label, label_damage
from rss.graph.dates import with_stored_dates
from rss.graph.events.nodes import relink_events
from rss.graph.history.past_networks import read_past_network, store_past_network
from rss.graph.history.plan_nodes import PlanProperties, plan_of, properties_of, read_plan_nodes
from rss.graph.history.since import changes_since, currency_changes
from rss.graph.pull.counts import NetworkCounts, supplier_nodes
from rss.graph.pull.network import pull_suppliers
from rss.graph.pull.snapshot import Extent, Snapshot, retake_snapshot, take_snapshot
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord, Properties, is_loaded
from rss.messages import events as event_messages
from rss.messages import stored_answers as answer_messages
from rss.messages import stored_plans as messages
from rss.model.event import disrupted_positions
from rss.model.network import SupplyNetwork
from rss.model.objective import Objective
from rss.model.plan import Pick, Plan

PlanId = str | int | None  # a plan's number; None and "latest" stand for the latest plan
_LARGEST_INTEGER = 2**63 - 1


def store_plan(
    store: NetworkStore, answers: PlanAnswers, searched: Snapshot, *, is_locked: bool = False
) -> Plan:
    """Store a plan with its answers as the current one, and return it with its id.

    Raises DatabaseError if the network is no longer as it was `searched`. That is not checked
    if it `is_locked` ever since that snapshot.
    """
    plan = answers.outcome.plan
    properties = properties_of(plan)
    if any(isinstance(value, int) and value > _LARGEST_INTEGER for value in properties.values()):
        raise UsageError(messages.plan_has_too_large_a_number())
    properties["token"] = uuid.uuid4().hex
    properties["event"] = store.event
    properties["database_user"] = store.connection.credentials.user
    properties["made_by"] = _login_name() or store.connection.credentials.user
    properties["fingerprint"] = searched.fingerprint
    properties["leaves_out_tiers"] = searched.has_tiers and not plan.cascade
    properties.update(_counts_after(plan, searched.network))

    def write(tx: Transaction, record: NetworkRecord) -> PlanProperties:
        """Check the network, store the plan, and move the marks to its picks."""
        # If the connection broke during an earlier try's commit, that may have gone through.
        already_stored = read_plan_nodes(store, tx, properties["token"])
        if already_stored:
            return already_stored[0]
        now = searched if is_locked else retake_snapshot(store, tx, record, searched)
        if now.fingerprint != searched.fingerprint:
            raise DatabaseError(messages.network_changed_during_the_search(store.name))
        # A supplier holds the marks of one plan only, so they belong to the unnamed event.
        sets_marks = not store.events
        if sets_marks:
            store.run(tx, "internal/clear_marks", has_schedules="has_schedules" in record)
        if sets_marks and plan.horizon is not None:
            store.update_record(tx, {"has_schedules": True})
        store_past_network(store, tx, record, now)
        node = store.one_row(tx, "internal/create_plan", properties=properties)["plan"]
        # On a user's own nodes, rss marks nothing but the picks.
        down = None
        if is_loaded(record) and sets_marks:
            down = _relabel(store, tx, record, now)
        elif is_loaded(record) and now.counts:
            down = now.counts.down
        relink_events(store, tx, record)
        linked_picks = _mark_picks(store, tx, answers, node["id"], down)
        store_links(store, tx, answers, node["id"], linked_picks)
        return node

    return plan_of(store.write(write, repeatable=True))


def _login_name() -> str | None:
    """Return the name of whoever runs this process. In a container there may be none."""
    try:
        return getpass.getuser()
    except (ImportError, KeyError, OSError):  # which of them depends on the version of Python
        return None


def _counts_after(plan: Plan, network: SupplyNetwork) -> PlanProperties:
    """Count, for the log, what is still hit once every pick operates again."""
    helped = network.flags_for(pick.id for pick in plan.suppliers)
    down = network.disrupted & ~helped
    damage = Objective.of_plan(plan).damage(network, down)
    return PlanProperties(
        disrupted_after=int(down.sum()),
        orphaned_products_after=int(damage.orphaned.sum()),
        unfilled_manufacturers_after=int(damage.unfilled.sum()),
    )


def _relabel(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, now: Snapshot
) -> list[str] | None:
    """Let Browser's labels follow flags that were set in Cypher.

    Returns the element ids of the disrupted suppliers, or None if the network cannot be counted.
    """
    counts = now.counts
    if counts and not now.network.has_units:  # with units, the cascade makes further orphans
        label_damage(store, tx, counts.down, counts.orphans)
    else:
        counts = count_and_label(store, tx, record, now.network)
    return counts.down if counts else None


def _mark_picks(
    store: NetworkStore, tx: Transaction, answers: PlanAnswers, plan_id: str, down: list[str] | None
) -> int:
    """Join the plan's node to its picks, and count them. For the unnamed event, mark them too.

    They are looked for among the element ids in `down`. With None they are looked for among all
    suppliers, which shows an id that two nodes share, as they may where no load made them.
    """
    plan = answers.outcome.plan
    picks = {}
    for pick, reasons in zip(plan.suppliers, answers.picks, strict=True):
        place = _place_in_plan(pick, is_visit=plan.horizon is not None)
        edge = with_stored_dates(place) | reasons
        picks[pick.id] = {"edge": edge, "marks": {f"recovery_{name}": edge[name] for name in place}}
    row = store.one_row(tx, "internal/mark_picks", among(down), id=plan_id, picks=picks, nodes=down)
    marked = set(row["marked"])
    if len(marked) < len(row["marked"]):
        raise DatabaseError(messages.pick_shares_its_id())
    if len(marked) < len(picks):  # a mapping's table may name a supplier that has no node
        store.warn(answer_messages.answers_have_no_nodes("supplier", sorted(picks.keys() - marked)))
    return len(marked)


def _place_in_plan(pick: Pick, is_visit: bool) -> Properties:
    """Return the properties that a pick's RECOVERS relationship and its marks have in common."""
    properties: Properties = {"rank": pick.rank, "gain": pick.gain}
    if is_visit:
        properties.update(team=pick.team, start=pick.start, finish=pick.finish)
    return properties


def read_plans(store: NetworkStore, ids: Sequence[PlanId] = ()) -> list[Plan]:
    """Return the plans with these ids, each marked if it is stale, with what has changed.

    With no ids, return all, oldest first. Only the latest then says what has changed.
    """

    def read(tx: Transaction, record: NetworkRecord) -> list[Plan]:
        """Read the plans, and compare each with the network as it is."""
        nodes = read_plan_nodes(store, tx)
        numbers = {str(plan_id) for plan_id in ids if plan_id not in (None, "latest")}
        if not nodes or numbers.difference(node["id"] for node in nodes):
            _warn_of_other_events(store, tx, record)
        check = _StalenessCheck(store, tx, record)
        if ids:
            wanted = [_find_node(nodes, plan_id) for plan_id in ids]
            return [check.judge(node, with_changes=True) for node in wanted]
        return [check.judge(node, with_changes=node is nodes[-1]) for node in nodes]

    return store.read(read)


def _warn_of_other_events(store: NetworkStore, tx: Transaction, record: NetworkRecord) -> None:
    """Name the other events that have plans, for whoever looks for a plan in the wrong one."""
    if "has_events" not in record:
        return
    others = set(store.one_row(tx, "internal/events_with_plans")["events"]) - {store.event}
    if others:
        store.warn(event_messages.other_events_have_plans(sorted(others)))


class _StalenessCheck:
    """Compares stored plans with the network as it is, and takes each snapshot only once."""

    def __init__(self, store: NetworkStore, tx: Transaction, record: NetworkRecord) -> None:
        """Start with nothing read."""
        self._store = store
        self._tx = tx
        self._record = record
        self._counts: NetworkCounts | None = None
        self._snapshots: dict[Extent, Snapshot] = {}
        self._errors: dict[Extent, DatabaseError] = {}

    def judge(self, node: PlanProperties, *, with_changes: bool) -> Plan:
        """Return a node's plan, marked as stale if the network has another fingerprint."""
        plan = plan_of(node)
        fingerprint = node["fingerprint"]
        try:
            now = self._snapshot(Extent.of_fingerprint(fingerprint))
            if now.fingerprint == fingerprint and not currency_changes(plan, now.network):
                return plan
            if not with_changes:
                return replace(plan, stale=True, changes=None)
            then = read_past_network(self._store, self._tx, fingerprint)
            suppliers = self._suppliers_concerned(plan, then, now)
        except DatabaseError as error:  # a graph that cannot be searched any more has changed
            return replace(plan, stale=True, changes=(message_of(error),))
        return replace(plan, stale=True, changes=changes_since(plan, then, now.network, suppliers))

    def _snapshot(self, extent: Extent) -> Snapshot:
        """Return today's snapshot of one extent, or raise the error that taking it raised."""
        if extent in self._errors:
            raise self._errors[extent]
        if extent not in self._snapshots:
            try:
                snapshot = take_snapshot(self._store, self._tx, self._record, extent, self._counts)
            except DatabaseError as error:
                self._errors[extent] = error
                raise
            self._snapshots[extent] = snapshot
            self._counts = snapshot.counts or self._counts
        return self._snapshots[extent]

    def _suppliers_concerned(
        self, plan: Plan, then: SupplyNetwork | None, now: Snapshot
    ) -> SupplyNetwork:
        """Return at least the suppliers that are down today, and those that were down then."""
        if now.counts is None:  # the whole network was pulled
            return now.network
        if then is None:
            were_down = [pick.id for pick in plan.suppliers]
        else:
            were_down = list(disrupted_positions(then))
        aliases = now.network.aliases
        ids = {*were_down, *(aliases[key] for key in were_down if key in aliases)}
        nodes = [*now.counts.down, *supplier_nodes(self._store, self._tx, ids)]
        return pull_suppliers(
            self._store, self._tx, self._record, with_attributes=False, nodes=nodes
        )


def is_stale(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, node: PlanProperties
) -> bool:
    """Tell whether the network or the event has changed since a plan was stored."""
    return _StalenessCheck(store, tx, record).judge(node, with_changes=False).stale


def current_plan(store: NetworkStore) -> Plan:
    """Return the latest plan, without a look at whether it is stale."""
    nodes = store.read(lambda tx, record: read_plan_nodes(store, tx))
    return plan_of(_find_node(nodes, None))


def past_network(store: NetworkStore, plan: Plan) -> SupplyNetwork:
    """Return the network that a stored plan was made for, or raise if that is not kept."""

    def read(tx: Transaction, record: NetworkRecord) -> SupplyNetwork | None:
        """Find the plan's fingerprint, and the network that is kept under it."""
        for node in read_plan_nodes(store, tx):
            if node["id"] == plan.id:
                return read_past_network(store, tx, node["fingerprint"])
        return None

    network = store.read(read)
    if network is None:
        raise DatabaseError(messages.stale_plan_has_no_reasons(plan.id))
    return network


def _find_node(nodes: list[PlanProperties], plan_id: PlanId) -> PlanProperties:
    """Return the node of the plan with this id, or raise DatabaseError."""
    if not nodes:
        raise DatabaseError(messages.network_has_no_plan())
    if plan_id is None or plan_id == "latest":
        return nodes[-1]
    for node in nodes:
        if node["id"] == str(plan_id):
            return node
    raise DatabaseError(messages.plan_is_unknown(plan_id))

"""A plan as the properties of its `RecoveryPlan` node, and back.

Users read these properties in Cypher, and every later release must read them too. A new field of
`Plan` is stored only once it is entered in `PlanProperties`, `properties_of` and `plan_of`.
"""

import json
from collections.abc import Sequence
from dataclasses import astuple
from datetime import date
from typing import TypedDict, TypeVar

from neo4j.time import DateTime

from rss.graph.connection import Transaction
from rss.graph.history.stored_notes import code_and_facts, read_notes
from rss.graph.store.network_store import NetworkStore
from rss.model.dated_answer import with_dates_of
from rss.model.plan import (
    LossRange,
    Metrics,
    Missing,
    Overdue,
    Pick,
    Plan,
    Schedule,
    TimedMetrics,
    Visit,
)

Value = TypeVar("Value")


class PlanProperties(TypedDict, total=False):
    """The properties of a plan's node. Most have the name of the field of `Plan` that they hold.

    A value of None is not stored, and an older plan lacks some of them.
    """

    # Set when the plan is stored.
    id: str
    created: DateTime
    current: bool
    event: str | None  # absent for the unnamed event
    made_by: str | None  # the login on the machine that stored it
    database_user: str | None  # and the login to Neo4j
    token: str  # random; it tells which write stored the plan
    fingerprint: str  # of the network that it was made for
    disrupted_after: int  # these three are for the log
    orphaned_products_after: int
    unfilled_manufacturers_after: int

    # About its answers. A plan of an earlier release has none of these.
    leaves_out_tiers: bool  # the network has tiers, and the plan no cascade
    link_count: int  # its RECOVERS, FORECASTS and SHORT_OF, when it was stored
    unlinked_forecasts: int  # how many more FORECASTS it should have had
    unlinked_shortages: int  # and how many more SHORT_OF
    # By these four, a query that runs on any graph knows the network's nodes.
    supplier_labels: list[str]
    supplier_keys: list[str]
    node_labels: list[str]
    node_keys: list[str]  # the properties that hold their keys and names

    # The question.
    k: int | None
    budget: float | None
    theta: float
    cascade: bool
    method: str
    seed: int
    time_limit: float | None
    include: Sequence[str]
    exclude: Sequence[str]
    exclude_names: Sequence[str] | None
    kept: Sequence[str] | None

    # The picks in rank order, so that a plan outlives a deleted supplier.
    suppliers: list[str]
    supplier_names: list[str]
    gains: list[float]
    costs: list[float]

    # The result.
    availability_before: float
    filling_before: float
    objective_before: float
    availability_after: float
    filling_after: float
    objective_after: float
    total_product_weight: float | None
    total_manufacturer_weight: float | None
    upper_bound: float | None
    optimal: bool
    stop_reason: str
    solve_seconds: float
    notes: list[str]
    note_facts: list[str]  # for each note, its code and facts as JSON
    unforced_objective: float | None
    unforced_optimal: bool | None
    unforced_picks: Sequence[str] | None
    cost_currency: str | None
    today: date | None  # day 0, where the network has dates

    # Only a schedule has these.
    until: date | None  # the horizon's date, if its days have dates
    lost_so_far: float | None
    lost_units_so_far: float | None
    overdue: list[str] | None  # each `Overdue` as JSON
    pick_worked_days: list[float] | None
    horizon: float | None
    teams: int | None
    help_days: float | None
    pick_team: list[int] | None
    pick_start: list[float] | None
    pick_finish: list[float] | None
    pick_saved_days: list[float] | None
    pick_saved_value: list[float] | None
    lost_days_before: float | None
    lost_value_before: float | None
    lost_days_after: float | None
    lost_value_after: float | None
    least_lost_value: float | None
    unforced_lost_days: float | None
    unforced_lost_value: float | None
    currency: str | None
    pick_saved_units: list[float] | None
    lost_units_before: float | None
    lost_units_after: float | None
    least_lost_units: float | None
    unforced_lost_units: float | None
    missing: list[str]  # each `Missing` as JSON
    range_before: list[float] | None  # best, p10, p50, mean, p90, worst
    range_after: list[float] | None
    spread: float | None
    net_value: float | None  # these three only if it has the least sum of loss and cost
    most_net_value: float | None
    unforced_net_value: float | None


def read_plan_nodes(
    store: NetworkStore, tx: Transaction, token: str | None = None
) -> list[PlanProperties]:
    """Read the plans of the store's event, oldest first; or just the one with this token."""
    return [row["plan"] for row in store.run(tx, "internal/plans", token=token)]


def properties_of(plan: Plan) -> PlanProperties:
    """Return the properties that hold a plan's question, picks and result."""
    properties = PlanProperties(
        k=plan.k,
        budget=plan.budget,
        theta=plan.theta,
        cascade=plan.cascade,
        method=plan.method,
        seed=plan.seed,
        time_limit=plan.time_limit,
        include=plan.include,
        exclude=plan.exclude,
        exclude_names=plan.exclude_names,
        kept=plan.kept,
        suppliers=[pick.id for pick in plan.suppliers],
        supplier_names=[pick.name for pick in plan.suppliers],
        gains=[pick.gain for pick in plan.suppliers],
        costs=[pick.cost for pick in plan.suppliers],
        availability_before=plan.before.availability,
        filling_before=plan.before.filling,
        objective_before=plan.before.objective,
        availability_after=plan.after.availability,
        filling_after=plan.after.filling,
        objective_after=plan.after.objective,
        total_product_weight=plan.total_product_weight,
        total_manufacturer_weight=plan.total_manufacturer_weight,
        upper_bound=plan.upper_bound,
        optimal=plan.optimal,
        stop_reason=plan.stop_reason,
        solve_seconds=plan.solve_seconds,
        notes=[str(note) for note in plan.notes],
        note_facts=[code_and_facts(note) for note in plan.notes],
        unforced_objective=plan.unforced_objective,
        unforced_optimal=plan.unforced_optimal,
        unforced_picks=plan.unforced_picks,
        cost_currency=plan.cost_currency,
        today=date.fromisoformat(plan.today) if plan.today else None,
    )
    if plan.horizon is not None:
        properties.update(_schedule_properties(plan))
    return properties


def _schedule_properties(plan: Plan) -> PlanProperties:
    """Return the further properties of a plan with a horizon."""
    worked = [pick.worked_days or 0.0 for pick in plan.suppliers]
    overdue = [json.dumps(entry.to_dict()) for entry in plan.overdue or ()]
    return PlanProperties(
        until=date.fromisoformat(plan.until) if plan.until else None,
        lost_so_far=plan.lost_so_far,
        lost_units_so_far=plan.lost_units_so_far,
        overdue=None if plan.overdue is None else overdue,
        pick_worked_days=worked if any(worked) else None,
        horizon=plan.horizon,
        teams=plan.teams,
        help_days=plan.help_days,
        pick_team=_storable([pick.team for pick in plan.suppliers]),
        pick_start=[float(pick.start or 0) for pick in plan.suppliers],
        pick_finish=[float(pick.finish or 0) for pick in plan.suppliers],
        pick_saved_days=_storable([pick.saved_days for pick in plan.suppliers]),
        pick_saved_value=_storable([pick.saved_value for pick in plan.suppliers]),
        lost_days_before=plan.before.lost_days,
        lost_value_before=plan.before.lost_value,
        lost_days_after=plan.after.lost_days,
        lost_value_after=plan.after.lost_value,
        least_lost_value=plan.least_lost_value,
        unforced_lost_days=plan.unforced_lost_days,
        unforced_lost_value=plan.unforced_lost_value,
        currency=plan.currency,
        pick_saved_units=_storable([pick.saved_units for pick in plan.suppliers]),
        lost_units_before=plan.before.lost_units,
        lost_units_after=plan.after.lost_units,
        least_lost_units=plan.least_lost_units,
        unforced_lost_units=plan.unforced_lost_units,
        missing=[json.dumps(entry.to_dict()) for entry in plan.missing],
        range_before=list(astuple(plan.before.range)) if plan.before.range else None,
        range_after=list(astuple(plan.after.range)) if plan.after.range else None,
        spread=plan.spread,
        net_value=plan.net_value,
        most_net_value=plan.most_net_value,
        unforced_net_value=plan.unforced_net_value,
    )


def _storable(values: list[Value | None]) -> list[Value] | None:
    """Return a list, or None if it has a gap, which Neo4j cannot store.

    That happens where no money or no units count, so that no pick saves any.
    """
    present = [value for value in values if value is not None]
    return present if len(present) == len(values) else None


def plan_of(node: PlanProperties) -> Plan:
    """Return the plan that a node holds. Whether it is stale is not looked at here."""
    is_schedule = "horizon" in node
    plan_class = Schedule if is_schedule else Plan
    metrics_class = TimedMetrics if is_schedule else Metrics
    include = tuple(node.get("include", ()))
    exclude = tuple(node.get("exclude", ()))
    has_conditions = bool(include or exclude)
    overdue = node.get("overdue")
    plan = plan_class(
        id=node["id"],
        created=node["created"].to_native().isoformat(timespec="seconds"),
        current=node["current"],
        event=node.get("event"),
        made_by=node.get("made_by"),
        k=node.get("k"),
        budget=node.get("budget"),
        theta=node["theta"],
        cascade=node.get("cascade", False),
        method=node["method"],
        seed=node["seed"],
        time_limit=node.get("time_limit"),
        include=include,
        exclude=exclude,
        exclude_names=_tuple_or_none(node.get("exclude_names")),
        kept=_tuple_or_none(node.get("kept")),
        suppliers=_picks_of(node, Visit if is_schedule else Pick),
        before=metrics_class(
            node["availability_before"],
            node["filling_before"],
            node["objective_before"],
            node.get("lost_days_before"),
            node.get("lost_value_before"),
            node.get("lost_units_before"),
            _range_of(node.get("range_before")),
        ),
        after=metrics_class(
            node["availability_after"],
            node["filling_after"],
            node["objective_after"],
            node.get("lost_days_after"),
            node.get("lost_value_after"),
            node.get("lost_units_after"),
            _range_of(node.get("range_after")),
        ),
        total_product_weight=node.get("total_product_weight"),
        total_manufacturer_weight=node.get("total_manufacturer_weight"),
        upper_bound=node.get("upper_bound"),
        optimal=node["optimal"],
        stop_reason=node["stop_reason"],
        solve_seconds=node["solve_seconds"],
        notes=read_notes(node.get("notes", ()), node.get("note_facts", ()), has_conditions),
        unforced_objective=node.get("unforced_objective"),
        unforced_optimal=node.get("unforced_optimal"),
        unforced_picks=_tuple_or_none(node.get("unforced_picks")),
        horizon=node.get("horizon"),
        teams=node.get("teams"),
        help_days=node.get("help_days"),
        least_lost_value=node.get("least_lost_value"),
        unforced_lost_days=node.get("unforced_lost_days"),
        unforced_lost_value=node.get("unforced_lost_value"),
        missing=tuple(Missing(**json.loads(entry)) for entry in node.get("missing", ())),
        least_lost_units=node.get("least_lost_units"),
        unforced_lost_units=node.get("unforced_lost_units"),
        spread=node.get("spread"),
        most_net_value=node.get("most_net_value"),
        unforced_net_value=node.get("unforced_net_value"),
        currency=node.get("currency"),
        cost_currency=node.get("cost_currency"),
        today=str(node["today"]) if "today" in node else None,
        until=str(node["until"]) if "until" in node else None,
        lost_so_far=node.get("lost_so_far"),
        lost_units_so_far=node.get("lost_units_so_far"),
        overdue=None if overdue is None else tuple(Overdue(**json.loads(each)) for each in overdue),
    )
    return with_dates_of(plan, plan)


def _picks_of(node: PlanProperties, pick_class: type[Pick]) -> tuple[Pick, ...]:
    """Return the picks that a node holds as lists."""
    return tuple(
        pick_class(
            id=supplier,
            name=node["supplier_names"][index],
            rank=index + 1,
            gain=node["gains"][index],
            cost=node["costs"][index],
            team=_item(node.get("pick_team"), index),
            start=_item(node.get("pick_start"), index),
            finish=_item(node.get("pick_finish"), index),
            saved_days=_item(node.get("pick_saved_days"), index),
            saved_value=_item(node.get("pick_saved_value"), index),
            saved_units=_item(node.get("pick_saved_units"), index),
            worked_days=_item(node.get("pick_worked_days"), index) or None,
        )
        for index, supplier in enumerate(node["suppliers"])
    )


def _range_of(figures: list[float] | None) -> LossRange | None:
    """Return the range that a list holds, or None if none is stored."""
    return None if figures is None else LossRange(*figures)


def _item(values: list[Value] | None, index: int) -> Value | None:
    """Return one item of a list, or None if the list is not stored."""
    return None if values is None else values[index]


def _tuple_or_none(values: Sequence[str] | None) -> tuple[str, ...] | None:
    """Return a stored list as a tuple, or None if it is not stored."""
    return None if values is None else tuple(values)

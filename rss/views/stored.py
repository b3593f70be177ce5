"""What a database holds: its networks, the rows of a query, and the stored plans.

Two plans are compared by `comparison` in the terminal. The page of `rss ui` takes the same facts
from `plan_facts`, and puts the analyst's figures among them into small print.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from rss.messages import views as messages
from rss.views import conditions, weights
from rss.views.blocks import GAP, Caution, JsonRecord, Text, View, ViewOptions, cautions, texts
from rss.views.phrases import cost, help_limit, local_time
from rss.views.tables import (
    COUNT,
    NAME,
    NUMBER,
    OBJECTIVE,
    RANK,
    SHARE,
    SHORT_DAYS,
    TEXT,
    TIME,
    AnyColumn,
    TableColumn,
    TypedTable,
    column_of_any,
    if_known,
    mixed_money_column,
    units_column,
)
from rss.wording import days, labelled

if TYPE_CHECKING:
    from rss.graph.guessing.file import GuessedMapping
    from rss.model.plan import Metrics, Pick, Plan

NETWORK_COUNTS = ("manufacturers", "products", "suppliers", "supply_edges", "disrupted", "plans")
_ITEMS_SHOWN = 3  # of a list in a query's row


def networks_view(networks: Sequence[JsonRecord], options: ViewOptions) -> View:
    """List the networks of a database, and warn of those whose load did not finish."""
    if not networks:
        how = options.audience.choose(
            terminal="'rss load FILE', or try 'rss demo'", python="Graph.load()"
        )
        yield Text(f"There is no network yet. Load one with {how}.")
        return
    names = [network["name"] for network in networks]
    columns: list[AnyColumn] = [TableColumn("Network", NAME, names)]
    for key in NETWORK_COUNTS:
        header = key.replace("_", " ").capitalize()
        columns.append(TableColumn(header, COUNT, [network[key] for network in networks]))
    yield TypedTable(columns, names)
    uncounted = [network["name"] for network in networks if network["suppliers"] is None]
    if uncounted:
        option = options.audience.option("mapping")
        yield Text(f"Mapped, and counted only with its {option}: {', '.join(uncounted)}")
    for network in networks:
        command = network["unfinished"]
        if command:
            yield Caution(messages.listed_network_is_incomplete(network["name"], command))


def guesses_view(mapping: GuessedMapping, options: ViewOptions) -> View:
    """List the guesses in a drafted mapping file, each with its line."""
    if not mapping.guesses:
        yield Text("All its names are the usual ones, so nothing in it is marked as a guess.")
        return
    yield TypedTable(
        [
            TableColumn("Line", COUNT, [guess["line"] for guess in mapping.guesses]),
            TableColumn("Guess to check", TEXT, [guess["guess"] for guess in mapping.guesses]),
        ]
    )


def changes_view(changes: JsonRecord, options: ViewOptions) -> View:
    """List the keys and values of a change to the graph that has no view of its own."""
    keys = [key for key in changes if key != "warnings"]
    values = [changes[key] for key in keys]
    yield TypedTable([TableColumn("Key", NAME, keys), column_of_any("Value", values, _lone_value)])
    yield from cautions(changes.get("warnings", ()))


def queries_view(queries: Sequence[JsonRecord]) -> View:
    """List the ready queries, each with what it gives."""
    names = [query["name"] for query in queries]
    descriptions = [query["description"] for query in queries]
    yield TypedTable(
        [TableColumn("Query", NAME, names), TableColumn("What it gives", TEXT, descriptions)], names
    )


def rows_view(rows: Sequence[JsonRecord], options: ViewOptions) -> View:
    """Show the rows of a query, with those of its columns that hold anything."""
    if not rows:
        yield Text("The query returned no rows.")
        return
    columns = []
    for key in rows[0]:
        values = [row[key] for row in rows]
        if all(value is None for value in values):
            continue
        write = partial(_any_value, decimals=_decimals_for(values))
        columns.append(column_of_any(key, values, write))
    yield TypedTable(columns)


def _decimals_for(values: Sequence[object]) -> int:
    """Return the decimals for a column: none for whole numbers, and most for shares."""
    floats = [value for value in values if isinstance(value, float)]
    if all(value.is_integer() for value in floats):
        return 0
    return 2 if any(abs(value) > 1 for value in floats) else 6


def _lone_value(value: object) -> str:
    """Write a value that need not line up with others."""
    return _any_value(value, _decimals_for([value]))


def _any_value(value: object, decimals: int) -> str:
    """Write whatever a query may return on one line. Of a long list, give the first items."""
    if isinstance(value, float):
        return f"{value:,.{decimals}f}"
    if isinstance(value, dict):
        return ", ".join(f"{key} {_lone_value(item)}" for key, item in value.items())
    if isinstance(value, list):
        items = [str(item) for item in value[:_ITEMS_SHOWN]]
        if len(value) > _ITEMS_SHOWN:
            items.append(f"+{len(value) - _ITEMS_SHOWN} more")
        return "; ".join(items)
    return "" if value is None else str(value)


def plans_view(plans: Sequence[Plan], options: ViewOptions) -> View:
    """List the stored plans, and say what has changed since the last one."""
    if not plans:
        subject = f"Network {options.name}" if options.name else "The network"
        how = options.audience.choose(terminal="'rss optimize -k 5'", python="Graph.optimize(k=5)")
        yield Text(f"{subject} has no stored plan. {how} makes one.")
        return
    yield _plans_table(plans)
    if any(conditions.has_conditions(plan) for plan in plans):
        yield Text("They cost: what a plan loses against the best one found with no conditions.")
    yield from unlike_note(plans)
    if any(plan.stale for plan in plans):
        yield Text("stale: the network or its disruption has changed since the plan was made.")
    latest = plans[-1]
    if latest.changes:
        yield Text(f"Since plan {latest.id}:")
        yield from texts(latest.changes, indent=1)


def _plans_table(plans: Sequence[Plan]) -> TypedTable:
    """Give one row to each stored plan."""
    ids = [str(plan.id) for plan in plans]
    outcomes = [plan.after for plan in plans]
    columns = [
        TableColumn("Plan", NUMBER, ids),
        *_made_and_limit(plans),
        TableColumn("Method", TEXT, [plan.method for plan in plans]),
        TableColumn("Picks", COUNT, [len(plan.suppliers) for plan in plans]),
        *if_known(TableColumn("Horizon", SHORT_DAYS, [plan.horizon for plan in plans])),
        *_money_lost("Money lost", plans, outcomes),
        *units_column("Units lost", [outcome.lost_units for outcome in outcomes]),
        *_days_lost("Days lost", outcomes),
        TableColumn("Objective", OBJECTIVE, [plan.after.objective for plan in plans]),
    ]
    if any(conditions.has_conditions(plan) for plan in plans):
        columns.append(TableColumn("Conditions", TEXT, [conditions.in_short(p) for p in plans]))
        columns.append(TableColumn("They cost", TEXT, [conditions.price(plan) for plan in plans]))
    columns.append(TableColumn("", TEXT, [_standing(plan) for plan in plans]))
    return TypedTable(columns, ids)


def _money_lost(header: str, plans: Sequence[Plan], outcomes: Sequence[Metrics]) -> list[AnyColumn]:
    """Give the money of each plan's outcome, in the currency that the plan was made in."""
    values = [outcome.lost_value for outcome in outcomes]
    return mixed_money_column(header, values, [plan.currency for plan in plans])


def _days_lost(header: str, outcomes: Sequence[Metrics]) -> list[AnyColumn]:
    """Give the days of standstill of the outcomes that count no units."""
    lost_days = [each.lost_days if each.lost_units is None else None for each in outcomes]
    return if_known(TableColumn(header, SHORT_DAYS, lost_days))


def _made_and_limit(plans: Sequence[Plan]) -> list[AnyColumn]:
    """Give when each plan was made, and how much help it had."""
    limits = [help_limit(plan.k, plan.budget, plan.teams, plan.cost_currency) for plan in plans]
    return [
        TableColumn("Made", TIME, [plan.created for plan in plans]),
        TableColumn("Limit", TEXT, limits),
    ]


def _standing(plan: Plan) -> str:
    """Write whether a plan is the current one, and whether it is stale."""
    words = []
    if plan.current:
        words.append("current")
    if plan.stale:
        words.append("stale")
    return ", ".join(words)


def made(plan: Plan) -> str:
    """Write when a stored plan was made, in the reader's time zone."""
    return local_time(plan.created or "")


def staleness(*plans: Plan) -> Iterator[Caution]:
    """Warn of each plan that is stale, and say what has changed since."""
    for plan in plans:
        if plan.stale:
            yield Caution(messages.shown_plan_is_stale(plan.id, plan.changes or ()))


def are_unlike(plans: Sequence[Plan]) -> bool:
    """Tell whether plans answer different questions, so that their outcomes cannot be compared.

    The same objective with no help stands for the same damage. Limits and conditions may differ,
    because comparing those is the point.
    """
    questions = {
        (plan.theta, plan.cascade, plan.horizon, round(plan.before.objective, 9)) for plan in plans
    }
    return len(questions) > 1


def unlike_note(plans: Sequence[Plan]) -> Iterator[Text]:
    """Say so if the plans' objectives cannot be compared."""
    if are_unlike(plans):
        yield Text(
            "These plans differ in the damage, theta, cascade or horizon, so a higher objective "
            "does not mean a better plan."
        )


class PlanFacts(NamedTuple):
    """The facts by which two plans are compared, in groups, so that each reader can choose.

    Each fact is a column with one value for each plan. The groups are in the terminal's order.
    """

    titles: list[AnyColumn]
    made_and_limit: list[AnyColumn]
    method_and_theta: list[AnyColumn]
    cost_and_conditions: list[AnyColumn]
    horizon: list[AnyColumn]
    losses: list[AnyColumn]
    objectives: list[AnyColumn]
    shares: list[AnyColumn]  # the availability and the filling


def plan_facts(plans: Sequence[Plan], before: str = "before", after: str = "after") -> PlanFacts:
    """Gather the facts of plans. `before` and `after` are the words for the two sides of a loss."""
    methods = [f"{plan.method}, cascade" if plan.cascade else plan.method for plan in plans]
    held_to = [
        conditions.in_short(plan) if conditions.has_conditions(plan) else None for plan in plans
    ]
    unaided = [plan.before for plan in plans]
    aided = [plan.after for plan in plans]
    losses = [
        *_money_lost(f"Money lost {before}", plans, unaided),
        *_money_lost(f"Money lost {after}", plans, aided),
        *units_column(f"Units lost {before}", [each.lost_units for each in unaided]),
        *units_column(f"Units lost {after}", [each.lost_units for each in aided]),
        *_days_lost(f"Days lost {before}", unaided),
        *_days_lost(f"Days lost {after}", aided),
    ]
    return PlanFacts(
        titles=[TableColumn("", TEXT, [_title(plan) for plan in plans])],
        made_and_limit=_made_and_limit(plans),
        method_and_theta=[
            TableColumn("Method", TEXT, methods),
            TableColumn("Theta", NUMBER, [plan.theta for plan in plans]),
        ],
        cost_and_conditions=[
            TableColumn("Cost", NUMBER, [cost(plan.cost, plan.cost_currency) for plan in plans]),
            *if_known(TableColumn("Conditions", TEXT, held_to)),
        ],
        horizon=if_known(TableColumn("Horizon", SHORT_DAYS, [plan.horizon for plan in plans])),
        losses=losses,
        objectives=[
            TableColumn("Objective before", OBJECTIVE, [each.objective for each in unaided]),
            TableColumn("Objective after", OBJECTIVE, [each.objective for each in aided]),
        ],
        shares=[
            TableColumn("Availability after", SHARE, [each.availability for each in aided]),
            TableColumn("Filling after", SHARE, [each.filling for each in aided]),
        ],
    )


def comparison(first: Plan, second: Plan) -> View:
    """Show two stored plans side by side: their facts, their conditions and their picks."""
    plans = (first, second)
    all_facts = [column for group in plan_facts(plans) for column in group]
    yield TypedTable(all_facts, sideways=True)
    yield from unlike_note(plans)
    yield from conditions_and_weights(plans)
    yield GAP
    yield ranks_table(plans)


def conditions_and_weights(plans: Sequence[Plan]) -> Iterator[Text]:
    """Write a paragraph for each plan that has conditions or weights."""
    for plan in plans:
        sentences = conditions.sentences(plan, "objective")
        sentences += [block.text for block in weights.of_plan(plan)]
        if sentences:
            yield Text(f"{_title(plan)}: {' '.join(sentences)}")


def ranks_table(plans: Sequence[Plan]) -> TypedTable:
    """List each supplier that any of the plans helps, with its place in each of them."""
    names = {pick.id: pick.name for plan in plans for pick in plan.suppliers}
    labels = [labelled(supplier_id, name) for supplier_id, name in names.items()]
    columns: list[AnyColumn] = [TableColumn("Rank of supplier", NAME, labels)]
    for plan in plans:
        own_picks = {pick.id: pick for pick in plan.suppliers}
        picks = [own_picks.get(supplier_id) for supplier_id in names]
        if plan.horizon is None:
            ranks = [pick.rank if pick else None for pick in picks]
            columns.append(TableColumn(_title(plan), RANK, ranks))
        else:
            visits = [_rank_and_days(pick) if pick else None for pick in picks]
            columns.append(TableColumn(_title(plan), TEXT, visits))
    return TypedTable(columns, list(names))


def _title(plan: Plan) -> str:
    """Name a stored plan by its id."""
    return f"Plan {plan.id}"


def _rank_and_days(visit: Pick) -> str:
    """Write a visit's place in a schedule, as in "2 (team 1, day 4 to 10)"."""
    start = 0.0 if visit.start is None else visit.start
    period = f"day {days(start)} to {days(visit.finish or 0)}"
    return f"{visit.rank} (team {visit.team}, {period})"


def differences(first: Plan, second: Plan) -> dict[str, object]:
    """Return the keys that a comparison of two plans adds to the JSON.

    They are the ids of the suppliers that both plans help and that only one does, each in its
    plan's order, and how much higher the second plan's objective is.
    """
    first_ids = [pick.id for pick in first.suppliers]
    second_ids = [pick.id for pick in second.suppliers]
    in_both = set(first_ids) & set(second_ids)
    return {
        "in_both": [supplier for supplier in first_ids if supplier in in_both],
        "only_in_first": [supplier for supplier in first_ids if supplier not in in_both],
        "only_in_second": [supplier for supplier in second_ids if supplier not in in_both],
        "objective_change": second.after.objective - first.after.objective,
    }

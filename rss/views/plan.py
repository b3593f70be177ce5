"""A plan on one screen: whom to help, what that brings, and how good it is proven to be.

A plan without a horizon is told in shares of products and manufacturers. A plan over a horizon is
told in money where the data has any, and in units, or in days if nothing is sold.

The first kind looks like this:

    Help 2 suppliers, in this order (K = 2)

    Rank  Supplier     Gain
       1  s2        +0.3095
       2  s6        +0.2381

            Availability  Filling  Objective
    Before         57.1%    33.3%   0.452381
    After         100.0%   100.0%   1.000000

    Proven optimal (evns, seed 0, 0.05 s).

And the second like this:

    Help 2 suppliers with 2 teams to save 28,600 of the 109,050 at risk within 30 days

                   Money lost  Days lost
    With no help      109,050       60.8
    With the plan      80,450       53.5
    Saved              28,600        7.2

    Rank  Supplier  Team  Start  Finish  Money saved  Days saved
       1  s6           1      0     5.0       24,956         5.6
       2  s3           2      0     4.8        3,644         1.7
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from rss.model.today import current_day
from rss.views import conditions, picks, weights
from rss.views.blocks import GAP, Text, View, ViewOptions, about_event, texts
from rss.views.calendar import situation
from rss.views.phrases import cost, help_limit, loss_in
from rss.views.reasons import in_detail, left_broken, still_broken
from rss.views.sourcing import leads_after_plan
from rss.views.stops import (
    CUSTOMERS_SHORT,
    LINE_STOPS,
    day_zero,
    first_short_day,
    first_stop_day,
    small_print,
    still_stopping,
    stops_table,
)
from rss.views.tables import (
    COUNT,
    EXACT_SHARE,
    MONEY,
    OBJECTIVE,
    SHORT_DAYS,
    TEXT,
    UNITS,
    AnyColumn,
    ColumnType,
    TableColumn,
    TypedTable,
    with_currency,
)
from rss.views.uncertainty import net_sentences, range_sentences
from rss.wording import counted, days, duration, money, quantity, units

if TYPE_CHECKING:
    from rss.analysis.reasons.results import Reasons
    from rss.analysis.sourcing.leads import Alternatives
    from rss.model.plan import Plan

_STOPS_SHOWN = 5


class LossFigure(NamedTuple):
    """One figure of a schedule, such as the money lost, with no help and with the plan."""

    title: str
    kind: ColumnType[float]
    before: float | None
    after: float | None
    can_be_saved: bool = True  # the difference of the two means something


def view(plan: Plan, options: ViewOptions) -> View:
    """Show a plan, with its reasons and leads if the options hold them."""
    yield from about_event(plan.event)
    yield from texts(situation(plan))
    yield Text(headline(plan), strong=True)
    yield from _picks_and_outcome(plan, options)
    yield GAP
    yield from texts(conditions.sentences(plan, "objective"))
    search = f"{plan.method}, seed {plan.seed}, {plan.solve_seconds:.2f} s"
    yield Text(f"{conditions.proof_with_bound(plan)} ({search}).")
    if plan.horizon is None:
        yield from texts(conditions.notes(plan))
        yield from _what_stays_orphaned(plan, options)
    else:
        yield from texts(conditions.reach_of_the_proof(plan) + conditions.limits(plan))
        yield from _who_still_stops(plan, options)
        yield from small_print(plan.missing, day_zero(plan.today) + conditions.notes(plan))


def headline(plan: Plan) -> str:
    """Say in one line what the plan does."""
    if plan.horizon is not None:
        return _headline_over_horizon(plan, plan.horizon)
    limit = help_limit(plan.k, plan.budget, plan.teams, plan.cost_currency)
    if not plan.suppliers:
        return f"No supplier to help ({limit})"
    if plan.budget is not None:
        limit += f", cost {cost(plan.cost, plan.cost_currency)}"
    order = ", in this order" if len(plan.suppliers) > 1 else ""
    return f"Help {counted(len(plan.suppliers), 'supplier')}{order} ({limit})"


def is_quick_plan(plan: Plan) -> bool:
    """Tell whether a plan is only the greedy one, which a full search may better."""
    return plan.method == "greedy" and not plan.optimal


def plan_subject(plan: Plan, name: str | None) -> str:
    """Say what a file is about, as in "Network north · event flood · as of 2027-03-01 · plan 3"."""
    made_on = plan.today or (plan.created or "")[:10] or current_day().isoformat()
    parts = [f"Network {name}"] if name else []
    if plan.event:
        parts.append(f"event {plan.event}")
    parts.append(f"as of {made_on}")
    parts.append(f"stored plan {plan.id}" if plan.id else "not stored")
    if is_quick_plan(plan):
        parts.append("a quick first plan, which a full search may better")
    line = " · ".join(parts)
    return line[0].upper() + line[1:]


def _headline_over_horizon(plan: Plan, horizon: float) -> str:
    """Say how much of what is at risk a schedule saves."""
    within = f"within {duration(horizon)}"
    if not plan.suppliers:
        return _headline_with_no_help(plan, within)
    if not (plan.before.lost_days or plan.before.lost_units):  # only forced picks are left
        helped = counted(len(plan.suppliers), "supplier")
        return f"Help {helped}, though nothing is lost {within} without that"
    saved, at_risk = _saved_and_at_risk(plan)
    teams_used = len({visit.team for visit in plan.suppliers})
    how = f"with {counted(teams_used, 'team')}" if plan.teams else "at once"
    helped = counted(len(plan.suppliers), "supplier")
    return f"Help {helped} {how} to save {saved} of the {at_risk} at risk {within}"


def _headline_with_no_help(plan: Plan, within: str) -> str:
    """Say what a schedule that helps nobody loses, or why it loses nothing."""
    before = plan.before
    if before.lost_units == 0 and not before.lost_value:
        reason = ", because finished stock lasts" if before.lost_days else ""
        return f"No sale is lost {within}{reason}"
    if not before.lost_days and not before.lost_units:
        return f"No manufacturer stops {within}"
    lost = loss_in(before, plan.currency)
    return f"This plan helps no supplier, and leaves a loss of {lost} {within}"


def _saved_and_at_risk(plan: Plan) -> tuple[str, str]:
    """Write what a schedule saves and what is at risk: in money, else in units, else in days."""
    before, after = plan.before, plan.after
    if before.lost_value:
        saved = money(before.lost_value - (after.lost_value or 0), plan.currency)
        at_risk = money(before.lost_value, plan.currency)
    elif before.lost_units:
        saved = quantity(before.lost_units - (after.lost_units or 0))
        at_risk = units(before.lost_units)
    else:
        days_at_risk = before.lost_days or 0
        saved = days(days_at_risk - (after.lost_days or 0))
        at_risk = f"{duration(days_at_risk)} of standstill"
    # Where sales count, a line may stand still and lose nothing.
    is_loss_left = (after.lost_units or after.lost_value) if before.lost_units else after.lost_days
    return (saved if is_loss_left else "all"), at_risk


def _picks_and_outcome(plan: Plan, options: ViewOptions) -> View:
    """Show the picks, and the figures before and after. A schedule leads with the figures."""
    table = picks.for_terminal(plan, options.reasons, options.line, options.in_full)
    if plan.horizon is None:
        if plan.suppliers:
            yield GAP
            yield table
        yield GAP
        yield _shares_table(plan)
        yield from weights.of_plan(plan)
    else:
        yield GAP
        yield _losses_table(plan, options.reasons)
        yield from texts(net_sentences(plan) + range_sentences(plan))
        if plan.suppliers:
            yield GAP
            yield table
            yield from texts(picks.how_to_read_visits(plan, options.reasons, table))


def _shares_table(plan: Plan) -> TypedTable:
    """Compare availability, filling and the objective before and after the help."""
    before, after = plan.before, plan.after
    return TypedTable(
        [
            TableColumn("", TEXT, ["Before", "After"]),
            TableColumn("Availability", EXACT_SHARE, [before.availability, after.availability]),
            TableColumn("Filling", EXACT_SHARE, [before.filling, after.filling]),
            TableColumn("Objective", OBJECTIVE, [before.objective, after.objective]),
        ]
    )


def loss_figures(plan: Plan, reasons: Reasons | None) -> list[LossFigure]:
    """Return what a schedule is judged by. The reasons add who stops, and when the first does."""
    before, after = plan.before, plan.after
    figures = []
    if before.lost_value is not None:
        title = with_currency("Money lost", plan.currency)
        figures.append(LossFigure(title, MONEY, before.lost_value, after.lost_value))
    if before.lost_units is not None:
        figures.append(LossFigure("Units lost", UNITS, before.lost_units, after.lost_units))
        return figures + (_first_days(reasons) if reasons else [])

    figures.append(LossFigure("Days lost", SHORT_DAYS, before.lost_days, after.lost_days))
    if reasons:
        unaided, aided = reasons.outlook_before, reasons.outlook
        figures.append(LossFigure("Manufacturers stopped", COUNT, len(unaided), len(aided)))
        first_days = first_stop_day(unaided), first_stop_day(aided)
        figures.append(LossFigure("First stop on day", SHORT_DAYS, *first_days, can_be_saved=False))
    return figures


def _first_days(reasons: Reasons) -> list[LossFigure]:
    """Give the day on which the first line stops, and the day on which customers first go short."""
    unaided, aided = reasons.outlook_before, reasons.outlook
    stop_days = first_stop_day(unaided), first_stop_day(aided)
    short_days = first_short_day(unaided), first_short_day(aided)
    return [
        LossFigure(LINE_STOPS, SHORT_DAYS, *stop_days, can_be_saved=False),
        LossFigure(CUSTOMERS_SHORT, SHORT_DAYS, *short_days, can_be_saved=False),
    ]


def _losses_table(plan: Plan, reasons: Reasons | None) -> TypedTable:
    """Compare the losses with no help and with a schedule, and give what it saves."""
    columns: list[AnyColumn] = [TableColumn("", TEXT, ["With no help", "With the plan", "Saved"])]
    for figure in loss_figures(plan, reasons):
        values = [figure.before, figure.after]
        if figure.can_be_saved:
            values.append((figure.before or 0) - (figure.after or 0))
        columns.append(TableColumn(figure.title, figure.kind, values))
    return TypedTable(columns)


def _what_stays_orphaned(plan: Plan, options: ViewOptions) -> View:
    """Close a plan without a horizon: with all its reasons, or else with one sentence."""
    reasons = options.reasons
    if reasons is None:
        return
    if options.in_full:
        yield from in_detail(plan, reasons)
        yield from left_broken(plan, reasons)
        yield from leads_after_plan(options.leads)
        yield GAP
    elif reasons.suppliers or reasons.still_orphaned:
        hint = options.audience.choose(terminal=" --explain gives the reasons.", python="")
        yield Text(still_broken(reasons) + hint)


def _who_still_stops(plan: Plan, options: ViewOptions) -> View:
    """Close a schedule: with each visit's reasons if all are asked for, and with who stops."""
    reasons = options.reasons
    if reasons and options.in_full:
        yield from in_detail(plan, reasons)
    if reasons and reasons.outlook:
        top = None if options.in_full else _STOPS_SHOWN
        yield GAP
        yield Text(still_stopping(reasons.outlook), strong=True)
        yield stops_table(reasons.outlook, top, plan.currency, picks.FLAGS_FOR_ALL)
    yield from leads_after_plan(options.leads)


def with_reasons(
    plan: Plan, reasons: Reasons | None, leads: Alternatives | None = None
) -> dict[str, Any]:
    """Return a plan's JSON with the keys of its reasons added, to the plan and to each pick.

    This is what `--explain --json` prints, and what `export` writes to a .json file.

    Args:
        plan: Any plan.
        reasons: What `rss.explain` gave for it. Without them, the JSON is the plan's alone.
        leads: What `rss.alternatives` gave for it. Their products go under the key "leads".
    """
    result = plan.to_dict()
    if reasons is None:
        return result
    explained = reasons.to_dict()
    for pick, reason in zip(result["suppliers"], explained.pop("suppliers"), strict=True):
        pick.update(reason)
    result.update(explained)
    if leads:
        result["leads"] = leads.to_dict()["products"]
    return result

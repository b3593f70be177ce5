"""What each further supplier, team or step of budget wins back.

The curve is a table with one row for each limit. Its last column draws how far the objective has
risen, and "<" marks the row after which returns diminish:

    K  Availability  Filling  Objective
    0         57.1%    33.3%   0.452381
    1         85.7%    66.7%   0.761905  ########### <
    2        100.0%   100.0%   1.000000  ####################

Over a horizon, the columns give the money and the units or days that are lost and saved instead.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from rss.views import weights
from rss.views.blocks import GAP, Text, View, ViewOptions
from rss.views.phrases import cost
from rss.views.reasons import chains
from rss.views.stops import small_print
from rss.views.tables import (
    COUNT,
    DAYS,
    OBJECTIVE,
    SHARE,
    TEXT,
    AnyColumn,
    TableColumn,
    TypedTable,
    cost_column,
    money_column,
    units_column,
)
from rss.wording import counted, duration

if TYPE_CHECKING:
    from rss.analysis.recovery_curve import Curve, Point

_LONGEST_BAR = 20  # characters


class _LimitWords(NamedTuple):
    """The header for a kind of limit, and the noun for one step of it."""

    header: str
    step: str


_LIMIT_WORDS = {
    "teams": _LimitWords("Teams", "team"),
    "k": _LimitWords("K", "supplier"),
    "budget": _LimitWords("Budget", "step of budget"),
}


def view(curve: Curve, options: ViewOptions) -> View:
    """Show one row for each limit, and say where more help stops paying."""
    if curve.horizon is None:
        yield Text(f"Recovery curve of {options.subject}", strong=True)
        yield GAP
        yield TypedTable([*_share_columns(curve), _bars(curve)])
        yield from weights.of_network(options.network)
        yield GAP
    else:
        step = _LIMIT_WORDS[_growing_limit(curve)].step
        within = f"within {duration(curve.horizon)}"
        yield Text(f"What each further {step} saves in {options.subject} {within}", strong=True)
        yield GAP
        yield TypedTable([*_loss_columns(curve), _bars(curve)])
        yield GAP
        yield Text("Each row shows what that step saves on top of the row above it.")

    yield Text(_shape(curve))
    if curve.target is not None:
        yield Text(_about_target(curve, curve.target, options))
    yield from chains(curve.chains, "Knock-on chains before any help")
    if curve.horizon is not None:
        yield from small_print(curve.missing, curve.notes)


def _growing_limit(curve: Curve) -> str:
    """Return what grows along the curve: "k", "budget" or "teams"."""
    if curve.horizon is not None and curve.over:
        return curve.over
    return "k" if curve.points[0].budget is None else "budget"


def _share_columns(curve: Curve) -> list[AnyColumn]:
    """Give each point's limit, and the shares that it reaches."""
    points = curve.points
    columns: list[AnyColumn] = []
    if _growing_limit(curve) == "budget":
        budgets = [point.limit for point in points]
        columns.append(cost_column("Budget", budgets, curve.cost_currency))
        columns.append(TableColumn("Helped", COUNT, [point.k for point in points]))
    else:
        columns.append(TableColumn("K", COUNT, [point.k for point in points]))
    columns.append(TableColumn("Availability", SHARE, [point.availability for point in points]))
    columns.append(TableColumn("Filling", SHARE, [point.filling for point in points]))
    columns.append(TableColumn("Objective", OBJECTIVE, [point.objective for point in points]))
    if curve.cascade:
        unfilled = [point.unfilled_manufacturers for point in points]
        knock_on = [point.knock_on_manufacturers for point in points]
        columns.append(TableColumn("Unfilled", COUNT, unfilled))
        columns.append(TableColumn("Knock-on", COUNT, knock_on))
    return columns


def _loss_columns(curve: Curve) -> list[AnyColumn]:
    """Give each point's limit, what is lost with it, and what it saves against the point before."""
    points = curve.points
    limit = _growing_limit(curve)
    limit_currency = curve.cost_currency if limit == "budget" else None
    in_units = [
        *units_column("Units lost", [point.lost_units for point in points]),
        *units_column("Units saved", [point.saved_units for point in points]),
    ]
    in_days = [
        TableColumn("Days lost", DAYS, [point.lost_days for point in points]),
        TableColumn("Days saved", DAYS, [point.saved_days for point in points]),
    ]
    columns = [
        cost_column(_LIMIT_WORDS[limit].header, [point.limit for point in points], limit_currency),
        TableColumn("Helped", COUNT, [len(point.suppliers) for point in points]),
        *money_column("Money lost", [point.lost_value for point in points], curve.currency),
        *money_column("Money saved", [point.saved_value for point in points], curve.currency),
        *(in_units or in_days),
    ]
    if curve.target is not None:
        columns.append(TableColumn("Objective", OBJECTIVE, [point.objective for point in points]))
    return columns


def _bars(curve: Curve) -> AnyColumn:
    """Draw the rise so far at each point as a bar, with "<" where returns begin to diminish."""
    start = curve.points[0].objective
    whole_rise = (curve.points[-1].objective - start) or 1
    bars = []
    for point in curve.points:
        bar = "#" * round(_LONGEST_BAR * (point.objective - start) / whole_rise)
        if point is curve.diminishing_returns:
            bar += " <"
        bars.append(bar)
    return TableColumn("", TEXT, bars)


def _shape(curve: Curve) -> str:
    """Say where returns diminish, or why they do not."""
    first, last = curve.points[0], curve.points[-1]
    knee = curve.diminishing_returns
    if knee:
        share = (knee.objective - first.objective) / (last.objective - first.objective)
        so_much = _help_at(curve, knee)
        return f"Returns diminish after {so_much}, which brings {share:.0%} of the rise shown."
    if first.objective >= curve.ceiling:
        return "No further help can raise the objective."
    if last.objective <= first.objective:
        return "No plan in this range raises the objective."
    return "Returns hardly diminish in this range."


def _about_target(curve: Curve, target: float, options: ViewOptions) -> str:
    """Say how much help reaches the target, or why none does."""
    point = curve.target_point
    if point:
        least = _help_at(curve, point)
        return f"Least help found for the target {target:g}: {least}, {point.objective:.6f}."
    if curve.ceiling < target - 1e-9:
        return (
            f"No plan can reach the target {target:g}: all possible help gives {curve.ceiling:.6f}."
        )
    option = options.audience.option(f"max_{_growing_limit(curve)}")
    return f"The target {target:g} is not reached in this range. Raise {option}."


def _help_at(curve: Curve, point: Point) -> str:
    """Write the help at a point, as in "2 teams", "K = 5" or "a cost of 40 (3 suppliers)"."""
    limit = _growing_limit(curve)
    if limit == "teams":
        return counted(int(point.limit), "team")
    if limit == "k":
        return f"K = {point.k:,}"
    return f"a cost of {cost(point.cost, curve.cost_currency)} ({counted(point.k, 'supplier')})"

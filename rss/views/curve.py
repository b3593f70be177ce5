"""What each further supplier, or step of budget, wins back."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rss.arguments import argument
from rss.views import shares
from rss.views.blocks import GAP, Options, Table, Text, View
from rss.views.phrases import percent
from rss.views.reasons import chains
from rss.wording import amount, counted

if TYPE_CHECKING:
    from rss.analysis.recovery_curve import Curve, Point

_BAR = 20


def view(result: Curve, options: Options) -> View:
    yield Text(f"Recovery curve of {options.subject}", strong=True)
    yield from (GAP, _points(result), *shares.of_network(options.network), GAP)
    yield from conclusions(result, "k" if result.points[0].budget is None else "budget")


def conclusions(result: Curve, over: str) -> View:
    """`over` is what grows along the curve: "k", "budget" or "teams"."""
    yield Text(_shape(result, over))
    if result.target is not None:
        yield Text(_about_target(result, result.target, over))
    yield from chains(result.chains, "Knock-on chains before any help")


def bars(result: Curve) -> list[str]:
    """The rise so far at each point, with a mark where returns diminish."""
    points = result.points
    start, rise = points[0].objective, points[-1].objective - points[0].objective
    return [
        "#" * round(_BAR * (point.objective - start) / (rise or 1))
        + " <" * (point is result.diminishing_returns)
        for point in points
    ]


def _points(result: Curve) -> Table:
    points = result.points
    columns = {
        "K": [f"{point.k:,}" for point in points],
        "Availability": [percent(point.availability) for point in points],
        "Filling": [percent(point.filling) for point in points],
        "Objective": [f"{point.objective:.6f}" for point in points],
    }
    if points[0].budget is not None:
        budgets = [amount(point.limit) for point in points]
        columns = {"Budget": budgets, "Helped": columns.pop("K")} | columns
    if result.cascade:
        columns["Unfilled"] = [f"{point.unfilled_manufacturers:,}" for point in points]
        columns["Knock-on"] = [f"{point.knock_on_manufacturers:,}" for point in points]
    return Table.of(columns | {"": bars(result)})


def _help(point: Point, over: str) -> str:
    if over == "teams":
        return counted(int(point.limit), "team")
    if over == "k":
        return f"K = {point.k:,}"
    return f"a cost of {amount(point.cost)} ({counted(point.k, 'supplier')})"


def _shape(result: Curve, over: str) -> str:
    first, last, knee = result.points[0], result.points[-1], result.diminishing_returns
    if knee:
        share = (knee.objective - first.objective) / (last.objective - first.objective)
        help_ = _help(knee, over)
        return f"Returns diminish after {help_}, which brings {share:.0%} of the rise shown."
    if first.objective >= result.ceiling:
        return "No further help can raise the objective."
    if last.objective <= first.objective:
        return "No plan in this range raises the objective."
    return "Returns hardly diminish in this range."


def _about_target(result: Curve, goal: float, over: str) -> str:
    if point := result.target_point:
        least = _help(point, over)
        return f"Least help found for the target {goal:g}: {least}, {point.objective:.6f}."
    if result.ceiling < goal - 1e-9:
        return (
            f"No plan can reach the target {goal:g}: all possible help gives {result.ceiling:.6f}."
        )
    limit = argument(f"max_{over}")
    return f"The target {goal:g} is not reached in this range. Raise {limit}."

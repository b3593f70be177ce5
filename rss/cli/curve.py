"""rss curve."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from rss.cli.options import cascade_option, json_option, seed_option, theta_option
from rss.cli.output import print_json, print_table, say, watch
from rss.cli.reasons import show_chains
from rss.cli.target import Target, mention_cascade, network_options
from rss.wording import amount, counted

if TYPE_CHECKING:
    from rss.analysis.recovery_curve import Curve, Point

_BAR = 20


@click.command()
@click.option("--max-k", type=click.IntRange(min=0), metavar="K", help="Each K up to this (20).")
@click.option(
    "--max-budget",
    "--budget",
    type=click.FloatRange(min=0),
    metavar="B",
    help="Budgets up to this, instead of K.",
)
@click.option(
    "--steps", type=int, metavar="N", help="This many even steps. Default: each K; 20 budgets."
)
@click.option(
    "--target", "goal", type=float, metavar="H", help="Find the least help for this objective."
)
@theta_option
@seed_option
@click.option("--include", multiple=True, metavar="NAME", help="In every plan. Repeatable.")
@click.option("--exclude", multiple=True, metavar="NAME", help="In no plan. Repeatable.")
@cascade_option
@json_option
@network_options
def curve(goal: float | None, as_json: bool, target: Target, **options: Any) -> None:
    """Show how much each further supplier, or step of budget, wins back.

    \b
    Example:
      rss curve --max-k 30 --target 0.9
      rss curve --max-budget 500000 --steps 10
    """
    from rss import analysis

    with watch() as progress:
        name, network = target.named_network(progress)
        result = analysis.curve(network, **options, target=goal, progress=progress)
    mention_cascade(network.has_tiers, result.cascade)
    if as_json:
        print_json({"network": name} | result.to_dict())
        return
    say(f"Recovery curve of network {name}", bold=True)
    say()
    _show_points(result)
    say()
    say(_shape(result))
    if result.target is not None:
        say(_about_target(result, result.target))
    show_chains(result.chains, "Knock-on chains before any help")


def _show_points(result: Curve) -> None:
    points = result.points
    start, rise = points[0].objective, points[-1].objective - points[0].objective
    columns = {
        "K": [f"{point.k:,}" for point in points],
        "Availability": [f"{point.availability:.1%}" for point in points],
        "Filling": [f"{point.filling:.1%}" for point in points],
        "Objective": [f"{point.objective:.6f}" for point in points],
    }
    if points[0].budget is not None:
        budgets = [amount(point.limit) for point in points]
        columns = {"Budget": budgets, "Helped": columns.pop("K")} | columns
    if result.cascade:
        columns["Unfilled"] = [f"{point.unfilled_manufacturers:,}" for point in points]
        columns["Knock-on"] = [f"{point.knock_on_manufacturers:,}" for point in points]
    columns[""] = [
        "#" * round(_BAR * (point.objective - start) / (rise or 1))
        + " <" * (point is result.diminishing_returns)
        for point in points
    ]
    print_table(list(columns), zip(*columns.values(), strict=True))


def _help(point: Point) -> str:
    if point.budget is None:
        return f"K = {point.k:,}"
    return f"a cost of {amount(point.cost)} ({counted(point.k, 'supplier')})"


def _shape(result: Curve) -> str:
    first, last, knee = result.points[0], result.points[-1], result.diminishing_returns
    if knee:
        share = (knee.objective - first.objective) / (last.objective - first.objective)
        return f"Returns diminish after {_help(knee)}, which brings {share:.0%} of the rise shown."
    if first.objective >= result.ceiling:
        return "No further help can raise the objective."
    if last.objective <= first.objective:
        return "No plan in this range raises the objective."
    return "Returns hardly diminish in this range."


def _about_target(result: Curve, goal: float) -> str:
    if point := result.target_point:
        return f"Least help found for the target {goal:g}: {_help(point)}, {point.objective:.6f}."
    if result.ceiling < goal - 1e-9:
        return (
            f"No plan can reach the target {goal:g}: all possible help gives {result.ceiling:.6f}."
        )
    flag = "--max-k" if result.points[0].budget is None else "--max-budget"
    return f"The target {goal:g} is not reached in this range. Raise {flag}."

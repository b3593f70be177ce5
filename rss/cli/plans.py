"""rss plans."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from rss.analysis.phrases import limit
from rss.cli.options import json_option
from rss.cli.output import print_json, print_table, say, warn, watch
from rss.cli.plan_view import mention_staleness, show_plan
from rss.cli.reasons import with_reasons
from rss.cli.target import Database, database_options
from rss.errors import UsageError
from rss.wording import amount, labelled

if TYPE_CHECKING:
    from rss.model.plan import Plan


@click.command()
@click.argument("ids", nargs=-1, metavar="[ID [ID]]")
@click.option("--explain", is_flag=True, help="Give the reasons for the plan shown.")
@database_options
@json_option
def plans(ids: tuple[str, ...], explain: bool, database: Database, as_json: bool) -> None:
    """List the stored plans, show one, or compare two.

    An ID is a plan's number, or "latest".

    \b
    Example:
      rss plans
      rss plans latest --explain
      rss plans 1 2
    """
    from rss.analysis import explain as reasons_for
    from rss.graph.plans import find_plan

    if len(ids) > 2 or (explain and len(ids) == 2):
        raise UsageError("Give one ID to show or explain a plan, or two to compare them.")
    with watch() as progress, database.open(progress) as graph:
        stored = graph.plans()
        chosen = [find_plan(stored, plan_id) for plan_id in ids or ["latest"] * explain]
        reasons = reasons_for(graph.pull(), chosen[0]) if explain and not chosen[0].stale else None
    for plan in chosen:
        mention_staleness(plan)
    if explain and reasons is None:
        warn("So its reasons cannot be given. 'rss optimize --explain' makes a new plan.")
    result: dict[str, Any] = {"network": graph.name}
    if len(chosen) == 1:
        result |= with_reasons(chosen[0], reasons)
    else:
        result["plans"] = [plan.to_dict() for plan in chosen or stored]
        result |= _differences(*chosen) if chosen else {}
    if as_json:
        print_json(result)
    elif len(chosen) == 1:
        say(f"Plan {chosen[0].id} of network {graph.name}, made {_time(chosen[0])}")
        show_plan(chosen[0], reasons, in_full=explain)
    elif chosen:
        _show_comparison(*chosen)
    else:
        _show_list(graph.name, stored)


def _differences(first: Plan, second: Plan) -> dict[str, Any]:
    one, two = ([pick.id for pick in plan.suppliers] for plan in (first, second))
    shared = set(one) & set(two)
    return {
        "in_both": [supplier for supplier in one if supplier in shared],
        "only_in_first": [supplier for supplier in one if supplier not in shared],
        "only_in_second": [supplier for supplier in two if supplier not in shared],
        "objective_change": second.after.objective - first.after.objective,
    }


def _time(plan: Plan) -> str:
    from datetime import datetime

    return datetime.fromisoformat(plan.created or "").astimezone().strftime("%Y-%m-%d %H:%M")


def _show_list(network: str, stored: list[Plan]) -> None:
    if not stored:
        say(f"Network {network} has no stored plan. 'rss optimize -k 5' makes one.")
        return
    print_table(
        ("Plan", "Made", "Limit", "Method", "Picks", "Objective", ""),
        [
            (
                *(plan.id, _time(plan), limit(plan), plan.method, len(plan.suppliers)),
                f"{plan.after.objective:.6f}",
                ", ".join(word for word in ("current", "stale") if getattr(plan, word)),
            )
            for plan in stored
        ],
    )
    if any(plan.stale for plan in stored):
        say("stale: the network or its disruption has changed since the plan was made.")


def _show_comparison(first: Plan, second: Plan) -> None:
    def facts(plan: Plan) -> dict[str, object]:
        return {
            "Made": _time(plan),
            "Limit": limit(plan),
            "Method": plan.method + (", cascade" if plan.cascade else ""),
            "Theta": plan.theta,
            "Cost": amount(plan.cost),
            "Objective before": f"{plan.before.objective:.6f}",
            "Objective after": f"{plan.after.objective:.6f}",
            "Availability after": f"{plan.after.availability:.1%}",
            "Filling after": f"{plan.after.filling:.1%}",
        }

    titles = (f"Plan {first.id}", f"Plan {second.id}")
    print_table(("", *titles), [(k, v, facts(second)[k]) for k, v in facts(first).items()])
    ranks = [{pick.id: pick.rank for pick in plan.suppliers} for plan in (first, second)]
    names = {pick.id: pick.name for pick in (*first.suppliers, *second.suppliers)}
    say()
    print_table(
        ("Rank of supplier", *titles),
        [(labelled(s, name), *(each.get(s, "-") for each in ranks)) for s, name in names.items()],
    )

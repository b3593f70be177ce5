"""rss optimize."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from rss.cli.options import json_option, search_options
from rss.cli.output import print_json, say, watch
from rss.cli.plan_view import show_plan
from rss.cli.reasons import with_reasons
from rss.cli.target import Target, mention_cascade, network_options
from rss.errors import RssError, UsageError

if TYPE_CHECKING:
    from rss.model.plan import Plan


@click.command()
@search_options
@click.option("--explain", is_flag=True, help="Give the reasons, and what stays broken.")
@click.option("--dry-run", is_flag=True, help="Write nothing to the graph.")
@json_option
@network_options
def optimize(explain: bool, dry_run: bool, as_json: bool, target: Target, **search: Any) -> None:
    """Choose the suppliers to help, and store the plan in the graph.

    \b
    Example:
      rss optimize -k 5
      rss optimize --budget 250000 --exclude "Acme Ltd" --explain
    """
    if sum(search[name] is not None for name in ("k", "ratio", "budget")) != 1:
        raise UsageError("Say how much help there is with one of -k, --ratio and --budget.")
    from rss.analysis import explain as reasons_for

    link = None
    with watch() as progress:
        if target.is_live:
            with target.database.open(progress) as graph:
                plan = graph.optimize(dry_run=dry_run, progress=progress, **search)
                name, reasons, has_tiers = graph.name, graph.explain(plan), graph.has_tiers
                link = plan.id and graph.browser_link()
        else:
            from rss.solver import solve

            name, network = target.named_network(progress)
            plan, has_tiers = solve(network, **search, progress=progress), network.has_tiers
            reasons = reasons_for(network, plan)
    mention_cascade(has_tiers, plan.cascade)
    if as_json:
        print_json({"network": name} | with_reasons(plan, reasons) | {"browser_link": link})
    else:
        show_plan(plan, reasons, in_full=explain)
        show_storage(name, plan, link)
    if plan.stop_reason == "interrupted":
        raise RssError("Interrupted: that is the best plan so far, and nothing was written.")


def show_storage(name: str, plan: Plan, link: str | None) -> None:
    if link:
        say(f"Stored as plan {plan.id} of network {name}. See it in Neo4j Browser:")
        say(link)
    else:
        say("Nothing was written to a graph.")

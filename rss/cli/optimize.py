"""rss optimize."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click

import rss
from rss.cli.options import LIMITS, json_option, search_options
from rss.cli.output import follow_up, present, print_json, say, watch
from rss.cli.target import Target, has_times, mention_cascade, mention_horizon, network_options
from rss.errors import RssError, UsageError
from rss.progress import Progress
from rss.views.plan import with_reasons
from rss.views.sourcing import LEADS_AFTER_PLAN


class _Optimize(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """With COL=VALUE, --keep is the reading flag of --input."""
        pairs = zip(args, [*args[1:], "-"], strict=False)
        spelt = ["--keep-picks" if a == "--keep" and b[:1] == "-" else a for a, b in pairs]
        return super().parse_args(ctx, spelt)


@click.command(cls=_Optimize)
@search_options
@click.option(
    "--keep-picks",
    "keep",
    is_flag=True,
    help="Or just --keep: plan around the current plan's picks that are still down.",
)
@click.option("--explain", is_flag=True, help="Give the reasons, what stays broken, and leads.")
@click.option("--dry-run", is_flag=True, help="Write nothing to the graph.")
@json_option
@network_options
def optimize(
    keep: bool, explain: bool, dry_run: bool, as_json: bool, target: Target, **search: Any
) -> None:
    """Choose the suppliers to help, and store the plan in the graph.

    With --horizon, the plan saves the most money or days, and says which team goes where when.

    \b
    Example:
      rss optimize -k 5
      rss optimize --budget 250000 --exclude "Acme Ltd" --explain
      rss optimize --horizon 60 --teams 3
      rss optimize --keep
    """
    limits = sum(search[name] is not None for name in ("k", "ratio", "budget"))
    unsaid = all(search[name] is None for name in (*LIMITS, "teams", "help_days"))
    if keep and target.inputs:
        raise UsageError("A file has no current plan to keep. Load it, or use --include.")
    if limits > 1 or (unsaid and not keep):
        raise UsageError("Say how much help there is with one of -k, --ratio and --budget.")
    link, hints = None, search["horizon"] is None and not as_json
    with watch() as progress:
        if target.is_live:
            with target.database.open(progress) as graph:
                plan = graph.optimize(dry_run=dry_run, keep=keep, progress=progress, **search)
                name, reasons, has_tiers = graph.name, graph.explain(plan), graph.has_tiers
                link = plan.id and graph.browser_link()
                timed = hints and graph.has_times
                leads = leads_after(plan, graph.pull, progress) if explain else None
        else:
            name, network = target.named_network(progress)
            if keep:
                with target.database.open(progress) as graph:
                    search["keep"] = graph.plan()
            plan = rss.solve(network, **search, progress=progress)
            reasons, has_tiers = rss.explain(network, plan), network.has_tiers
            timed = has_times(network)
            leads = leads_after(plan, lambda: network, progress) if explain else None
    mention_cascade(has_tiers, plan.cascade)
    present_plan(plan, reasons, as_json, name, link, in_full=explain, leads=leads)
    if hints and timed and not isinstance(plan, rss.Schedule):
        mention_horizon()
    if plan.stop_reason == "interrupted":
        raise RssError("Interrupted: that is the best plan so far, and nothing was written.")


def leads_after(
    plan: rss.Plan, whole: Callable[[], rss.SupplyNetwork], progress: Progress
) -> rss.Alternatives | None:
    """For --explain alone, since the leads need the whole network and a search does not."""
    if plan.stop_reason == "interrupted":
        return None
    return rss.alternatives(whole(), plan=plan, top=LEADS_AFTER_PLAN, progress=progress)


def present_plan(
    plan: rss.Plan,
    reasons: Any,
    as_json: bool,
    name: str,
    link: str | None,
    in_full: bool = False,
    leads: rss.Alternatives | None = None,
) -> None:
    """A new plan, and where it is stored."""
    if as_json:
        print_json({"network": name} | with_reasons(plan, reasons, leads) | {"browser_link": link})
        return
    present(plan, as_json, name, reasons=reasons, in_full=in_full, leads=leads)
    if link:
        say(f"Stored as plan {plan.id} of network {name}. To see it: {follow_up('browser', name)}")
    else:
        say("Nothing was written to a graph.")

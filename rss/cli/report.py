"""rss report."""

from typing import Any

import click
from click.core import ParameterSource

import rss
from rss.cli.options import LIMITS, json_option, search_options
from rss.cli.output import print_json, say, show, watch
from rss.cli.target import Target, mention_cascade, network_options
from rss.errors import RssError, UsageError
from rss.files import checked_page
from rss.views.stored import staleness

_FLAGS = "-k, --ratio or --budget"


@click.command()
@click.option("-o", "--output", required=True, metavar="FILE.html", help="The page to write.")
@click.option("--plan", "plan_id", metavar="ID", help="This stored plan. Default: the latest.")
@search_options
@json_option
@network_options
def report(output: str, plan_id: str | None, as_json: bool, target: Target, **search: Any) -> None:
    """Write a plan and its reasons as one HTML page that works offline.

    With -k, --ratio, --budget or --horizon it makes a plan and stores nothing; without, it reports
    a stored plan.

    \b
    Example:
      rss report -o plan.html
      rss report --input supply.csv --disrupted stopped.txt -k 5 -o plan.html
      rss report --horizon 60 --teams 3 -o schedule.html
    """
    solves = any(search[name] is not None for name in LIMITS)
    if solves and plan_id is not None:
        maker = _FLAGS if search["horizon"] is None else "--horizon"
        raise UsageError(f"--plan reports a stored plan, and {maker} makes one. Give only one.")
    if not solves:
        _check_stored(target, search)
    path = checked_page(output)
    with watch() as progress:
        if solves:
            name, network = target.named_network(progress)
            plan = rss.solve(network, **search, progress=progress)
            if plan.stop_reason == "interrupted":
                raise RssError("Interrupted: no report was written.")
        else:
            with target.database.open(progress) as graph:
                progress("Reading the network", None)
                name, plan = graph.name, graph.plan(plan_id)
                show(staleness(plan))
                network = graph.pull(plan)
            if search["cascade"] and not plan.cascade:
                raise UsageError(
                    f"Plan {plan.id} was made without --cascade. Add {_FLAGS} to make one with it."
                )
        what_if = " (what-if)" if target.disrupted and not target.inputs else ""
        rss.write_report(network, plan, path, name=name + what_if, progress=progress)
    mention_cascade(network.has_tiers, plan.cascade)
    if as_json:
        print_json({"network": name, "output": str(path)} | plan.to_dict())
    else:
        source = f"stored plan {plan.id}" if plan.id else "a new plan, which is not stored,"
        say(f"Wrote the report on {source} to {path}")


def _check_stored(target: Target, search: dict[str, Any]) -> None:
    needs = _FLAGS if search["teams"] is None and search["help_days"] is None else "--horizon"
    if not target.is_live:
        raise UsageError(f"A file or a what-if has no stored plan. Give {needs} to make one.")
    source = click.get_current_context().get_parameter_source
    for name in search:
        if name != "cascade" and source(name) is not ParameterSource.DEFAULT:
            flag = "--" + name.replace("_", "-")
            raise UsageError(f"{flag} cannot change a stored plan. Drop it, or add {needs}.")

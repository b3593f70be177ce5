"""rss plans."""

from __future__ import annotations

import click

import rss
from rss.cli.optimize import leads_after
from rss.cli.options import json_option
from rss.cli.output import present, print_json, say, show, warn, watch
from rss.cli.target import Database, database_options
from rss.errors import RssError, UsageError
from rss.views.blocks import ViewOptions
from rss.views.plan import with_reasons
from rss.views.stored import comparison, differences, made, plans_view, staleness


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
    if len(ids) > 2 or (explain and len(ids) == 2):
        raise UsageError("Give one ID to show or explain a plan, or two to compare them.")
    ids = ids or ("latest",) * explain
    with watch() as progress, database.open(progress) as graph:
        name, found = graph.name, graph.plans(ids)
        show(staleness(*found) if ids else ())
        network = network_of(graph, found[0]) if explain else None
        reasons = network and rss.explain(network, found[0])
        leads = leads_after(found[0], lambda: network, progress) if network else None
    if reasons and found[0].stale:
        warn("The reasons are those of the time when it was made.")
    if as_json and len(ids) == 1:
        print_json({"network": name} | with_reasons(found[0], reasons, leads))
    elif as_json:
        listed = {"network": name, "plans": [plan.to_dict() for plan in found]}
        print_json(listed | (differences(*found) if ids else {}))
    elif len(ids) == 1:
        say(f"Plan {found[0].id} of network {name}, made {made(found[0])}")
        present(found[0], as_json, name, reasons=reasons, in_full=explain, leads=leads)
    else:
        show(comparison(*found) if ids else plans_view(found, ViewOptions(name)))


def network_of(graph: rss.Graph, plan: rss.Plan) -> rss.SupplyNetwork | None:
    """None, with a warning, for a stale plan whose network is not kept."""
    try:
        return graph.pull(plan)
    except RssError as error:
        if not plan.stale:
            raise
        warn(str(error))
        return None

"""rss demo."""

from dataclasses import replace

import click

import rss
from rss.cli.optimize import present_plan
from rss.cli.options import json_option
from rss.cli.output import say, show, watch
from rss.cli.target import Database, command_line, database_options
from rss.errors import UsageError
from rss.views.blocks import GAP
from rss.views.status import summary

# The paper's hard case: its 3,000 largest suppliers fail, and 0.3% of them can be helped.
_DISRUPTED = 3_000
_HELPED = 9


@click.command()
@database_options
@json_option
def demo(database: Database, as_json: bool) -> None:
    """Load a synthetic network as "demo", disrupt it and plan its recovery.

    \b
    Example:
      rss demo
    """
    name = database.network_name or "demo"
    with watch() as progress, replace(database, network_name=name).open(progress) as graph:
        for entry in graph.networks():
            if entry["name"] == name and not (entry["loaded_by"] or "").startswith("rss demo"):
                raise UsageError(
                    f"Network {name!r} holds other data, which the demo would replace. "
                    "Give the demo another name with --network."
                )
        command = command_line()
        graph.load(rss.generate(), replace=True, force=True, progress=progress, command=command)
        graph.disrupt(targeted=_DISRUPTED, clear=True)
        damage = graph.status()
        plan = graph.optimize(_HELPED, progress=progress)
        reasons = graph.explain(plan)
        link = plan.id and graph.browser_link()
    if not as_json:
        show([*summary(damage, name), GAP])
    present_plan(plan, reasons, as_json, name, link)
    if not as_json:
        say("Log in with your Neo4j password; 'rss db env' shows that of the local server.")

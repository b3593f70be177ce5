"""rss demo."""

from dataclasses import replace

import click

from rss.cli.optimize import show_storage
from rss.cli.options import json_option
from rss.cli.output import print_json, say, watch
from rss.cli.plan_view import show_plan
from rss.cli.reasons import with_reasons
from rss.cli.status import show_damage
from rss.cli.target import Database, command_line, database_options
from rss.errors import UsageError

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
    from rss.analysis import explain
    from rss.model.synthetic import generate

    name = database.network_name or "demo"
    with watch() as progress, replace(database, network_name=name).open(progress) as graph:
        for entry in graph.networks():
            if entry["name"] == name and not (entry["loaded_by"] or "").startswith("rss demo"):
                raise UsageError(
                    f"Network {name!r} holds other data, which the demo would replace. "
                    "Give the demo another name with --network."
                )
        graph.load(generate(), replace=True, progress=progress, command=command_line())
        graph.disrupt(targeted=_DISRUPTED, clear=True)
        damage = graph.status()
        plan = graph.optimize(_HELPED, progress=progress)
        reasons = explain(graph.pull(), plan)
        link = plan.id and graph.browser_link()
    if as_json:
        print_json({"network": name} | with_reasons(plan, reasons) | {"browser_link": link})
        return
    show_damage(name, damage)
    say()
    show_plan(plan, reasons)
    show_storage(name, plan, link)
    say("Log in with your Neo4j password; 'rss db env' shows that of the local server.")

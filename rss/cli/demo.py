"""rss demo."""

from dataclasses import replace

import click

import rss
from rss.cli.optimize import present_plan
from rss.cli.options import json_option
from rss.cli.output import follow_up, say, show, watch
from rss.cli.target import Database, command_line, database_options
from rss.errors import UsageError
from rss.views.demo import story

_TOWN, _EPICENTRE, _KM = "Kumamoto, Japan", (32.8, 130.8), 70
_HELPED, _TEAMS, _HORIZON = 9, 3, 60


@click.command()
@database_options
@json_option
def demo(database: Database, as_json: bool) -> None:
    """Load a synthetic network as "demo", strike it with an earthquake and plan its recovery.

    An earlier demo is replaced, with its plans.

    \b
    Example:
      rss demo
    """
    name, command = database.network_name or "demo", command_line()
    with watch() as report, replace(database, network_name=name).open(report) as graph:

        def progress(message: str, done: float | None) -> None:
            report(message, None)  # no step is long enough for a share to help

        for entry in (entry for entry in graph.networks() if entry["name"] == name):
            if database.mapping or not (entry["loaded_by"] or "").startswith("rss demo"):
                raise UsageError(
                    f"Network {name!r} holds other data, which the demo would replace. "
                    "Give the demo another name with --network."
                )
            graph.delete(progress=progress, command=command)
        graph.load(rss.demo_network(), progress=progress, command=command)
        graph.disrupt(near=_EPICENTRE, km=_KM)
        plan = graph.optimize(_HELPED, horizon=_HORIZON, teams=_TEAMS, progress=progress)
        if plan.stop_reason == "interrupted":
            raise KeyboardInterrupt
        assert isinstance(plan, rss.Schedule)
        network, link = graph.pull(), graph.browser_link()
    reasons = rss.explain(network, plan)
    if as_json:
        present_plan(plan, reasons, as_json, name, link)
        return
    show(story(_TOWN, _KM, network, plan, reasons))
    say()
    say(f"Open the page, with the map:  {follow_up('ui', name)}")
    say(f"Open it in Neo4j Browser:     {follow_up('browser', name)}")

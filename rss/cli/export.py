"""`rss export`: write the stored network, or a plan, to a file."""

from typing import Any

import click

import rss
from rss.cli.options import json_option
from rss.cli.output import print_json, say, show, watch
from rss.cli.plans import network_of
from rss.cli.target import Database, database_options
from rss.files import checked_format
from rss.views.stored import staleness
from rss.wording import counted


@click.command()
@click.option(
    "-o",
    "--output",
    required=True,
    metavar="FILE",
    help="Ends in .csv, .tsv, .xlsx, .json, .jsonl or .parquet.",
)
@click.option(
    "--plan",
    "plan_id",
    is_flag=False,
    flag_value="latest",
    metavar="[ID]",
    help="Write a plan instead of the network: the latest, or the one with this id.",
)
@database_options
@json_option
def export(output: str, plan_id: str | None, database: Database, as_json: bool) -> None:
    """Write the network or a plan to a file.

    An exported network loads back equal, with its disruption, costs, weights and attributes. A
    plan says what each pick restores; with a horizon and as .xlsx, it is a workbook with charts.

    \b
    Example:
      rss export -o network.csv
      rss export -o plan.xlsx --plan
    """
    checked_format(output)  # before the database is started
    with watch() as progress, database.open(progress) as graph:
        result: dict[str, Any] = {"file": output, "network": graph.name}
        if plan_id is None:
            progress("Reading the network", None)
            network = graph.pull()
            progress(f"Writing {output}", None)
            rss.export(network, output)
            result |= network.counts()
            what = f"the network {graph.name!r} ({counted(result['supply_edges'], 'supply edge')})"
        else:
            plan = graph.plan(plan_id)
            show(staleness(plan))
            rss.export(plan, output, network=network_of(graph, plan))
            result |= {"plan": plan.id, "suppliers": len(plan.suppliers)}
            what = f"the plan {plan.id} ({counted(len(plan.suppliers), 'supplier')})"
    if as_json:
        print_json(result)
    else:
        say(f"Wrote {what} to {output}.")

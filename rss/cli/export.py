"""`rss export`: write the stored network, or a plan, to a file."""

from typing import Any

import click

import rss
from rss.backup_file import checked_name
from rss.cli.options import json_option
from rss.cli.output import print_json, say, show, warn, watch
from rss.cli.plans import network_of
from rss.cli.target import Database, database_options
from rss.errors import UsageError
from rss.files import checked_format
from rss.views.loading import holdings
from rss.views.stored import staleness
from rss.wording import counted


@click.command()
@click.option(
    "-o",
    "--output",
    required=True,
    metavar="FILE",
    help="Ends in .csv, .tsv, .xlsx, .json, .jsonl or .parquet. With --all, such as .rss.",
)
@click.option(
    "--plan",
    "plan_id",
    is_flag=False,
    flag_value="latest",
    metavar="[ID]",
    help="Write a plan instead of the network: the latest, or the one with this id.",
)
@click.option(
    "--all",
    "everything",
    is_flag=True,
    help="Write a backup, with the plans, merges and log. rss load brings it back.",
)
@click.option(
    "--incomplete", is_flag=True, help="Write what is there, even after a load that was cut short."
)
@database_options
@json_option
def export(
    output: str,
    plan_id: str | None,
    everything: bool,
    incomplete: bool,
    database: Database,
    as_json: bool,
) -> None:
    """Write the network, a plan or a backup to a file.

    An exported network loads back equal, with its disruption, costs, weights and attributes. A
    plan says what each pick restores; with a horizon and as .xlsx, it is a workbook with charts.

    \b
    Example:
      rss export -o network.csv
      rss export -o plan.xlsx --plan
      rss export --all -o network.rss
    """
    if plan_id is not None and (everything or incomplete):
        flag = "--all" if everything else "--incomplete"
        raise UsageError(f"--plan writes one plan, and {flag} the network. Give one of them.")
    (checked_name if everything else checked_format)(output)  # before the database is started
    with watch() as progress, database.open(progress) as graph:
        result: dict[str, Any] = {"file": output, "network": graph.name}
        if everything:
            result |= graph.backup(output, incomplete=incomplete, progress=progress)
            what = f"a backup of the network {graph.name!r} ({holdings(result)})"
        elif plan_id is None:
            progress("Reading the network", None)
            result["incomplete"] = incomplete and any(
                entry["unfinished"] for entry in graph.networks() if entry["name"] == graph.name
            )
            network = graph.pull(incomplete=result["incomplete"])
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
    for warning in result.get("warnings", ()):
        warn(warning)
    if result.get("incomplete"):
        what = what.replace("the network", "the incomplete network", 1)
        warn(
            f"{output} is INCOMPLETE: it holds what was there when a load or delete was cut short."
        )
    if as_json:
        print_json(result)
    else:
        say(f"Wrote {what} to {output}.")

"""rss status."""

from typing import Any

import click

import rss
from rss.cli.options import cascade_option, horizon_option, json_option, theta_option, top_option
from rss.cli.output import present, print_json, watch
from rss.cli.target import Target, has_times, mention_cascade, mention_horizon, network_options


@click.command()
@horizon_option
@theta_option
@cascade_option
@top_option
@json_option
@network_options
def status(top: int | None, as_json: bool, target: Target, **options: Any) -> None:
    """Show the damage: orphaned products, unfilled manufacturers, recovery degrees.

    With --horizon: when each manufacturer stops, for lack of what, and what that costs.

    \b
    Example:
      rss status
      rss status --horizon 60
      rss status --input supply.csv --disrupted stopped.txt
    """
    hints = options["horizon"] is None and not as_json
    with watch() as progress:
        if target.is_live:
            with target.database.open(progress) as graph:
                name, result = graph.name, graph.status(**options)
                timed = hints and graph.has_times
        else:
            name, network = target.named_network(progress)
            result, timed = rss.status(network, **options), has_times(network)
    mention_cascade(result.linked_suppliers > 0, result.cascade)
    if as_json:
        print_json({"network": name, "theta": options["theta"]} | result.to_dict())
    else:
        present(result, as_json, name, top=top)
    if hints and timed:
        mention_horizon()

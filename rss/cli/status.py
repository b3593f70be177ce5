"""rss status."""

from __future__ import annotations

from typing import Any

import click

import rss
from rss.cli.options import cascade_option, horizon_option, json_option, theta_option, top_option
from rss.cli.output import present, print_json, watch
from rss.cli.target import Target, has_times, mention_cascade, mention_horizon, network_options
from rss.errors import InputError, RssError
from rss.progress import Progress


@click.command()
@click.option(
    "--for",
    "manufacturer",
    metavar="NAME",
    help="What this manufacturer lacks, and from whom. --manufacturer NAME does the same, unless "
    "NAME is a column of the --input.",
)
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
      rss status --manufacturer "Corvid Drones"
      rss status --input supply.csv --disrupted stopped.txt
    """
    hints = options["horizon"] is None and not as_json
    with watch() as progress:
        if target.is_live:
            with target.database.open(progress) as graph:
                name, result = graph.name, graph.status(**options)
                timed = hints and graph.has_times
        else:
            name, network = _read(target, options, progress)
            result, timed = rss.status(network, **options), has_times(network)
    mention_cascade(result.linked_suppliers > 0, result.cascade)
    if as_json:
        print_json({"network": name, "theta": options["theta"]} | result.to_dict())
    else:
        present(result, as_json, name, top=top)
    if hints and timed:
        mention_horizon()


def _read(
    target: Target, options: dict[str, Any], progress: Progress
) -> tuple[str, rss.SupplyNetwork]:
    """With --input, --manufacturer names a column, or else becomes the manufacturer to show."""
    try:
        return target.named_network(progress)
    except InputError as error:
        if (
            options["manufacturer"] is not None
            or len(target.read_options.get("manufacturer", ())) != 1
        ):
            raise
        (options["manufacturer"],) = target.read_options.pop("manufacturer")
        try:
            name, network = target.named_network(progress)
            rss.status(network, manufacturer=options["manufacturer"])
        except RssError:
            raise error from None
        return name, network

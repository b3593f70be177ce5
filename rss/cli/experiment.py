"""`rss experiment`."""

from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

import rss
from rss.cli.options import json_option, seed_option
from rss.cli.output import print_json, show, watch
from rss.cli.parallel_options import parallel_options
from rss.cli.target import Target, network_options
from rss.errors import RssError, UsageError
from rss.views.display import view_of


@click.command()
@click.argument("name", type=click.Choice(["network", "tuning", "compare", "ablation", "all"]))
@click.option(
    "-o",
    "--output",
    "folder",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder for tables, figures and settings.",
)
@click.option(
    "--repeats", type=click.IntRange(min=1), default=10, show_default=True, help="Runs per case."
)
@click.option(
    "--time-limit",
    type=click.FloatRange(min=0, min_open=True),
    metavar="SECONDS",
    help="Time per search. Default: 0.5 in compare, 2 in ablation.",
)
@click.option(
    "--paper-limits",
    is_flag=True,
    help="The paper's times per search: 600 s in compare, 60 s in ablation.",
)
@click.option(
    "--no-time-limit", is_flag=True, help="Stop on counted work, so that results repeat exactly."
)
@click.option(
    "--scale", default=1.0, show_default=True, metavar="X", help="Size of the generated network."
)
@seed_option
@parallel_options
@network_options
@json_option
def experiment(
    name: str,
    folder: Path,
    target: Target,
    scale: float,
    as_json: bool,
    **settings: Any,
) -> None:
    """Repeat the paper's experiments.

    They run on a generated network, with no database, unless --input, --network or a connection
    flag names your own. After an interruption, the same command resumes.

    \b
      network   Table 1, Figure 8: size and degree distributions
      tuning    Figure 9: the number of candidates
      compare   Tables 2 and 3, Figures 10 and 11: every method
      ablation  Table 4, Figure 12: the two neighborhoods

    \b
    Example:
      rss experiment all -o results
      rss experiment compare -o quick --repeats 2 --time-limit 0.1 --input supply.csv
    """
    if target.disrupted is not None:
        raise UsageError("The experiments draw their own disruptions. Leave out --disrupted.")
    scale_source = click.get_current_context().get_parameter_source("scale")
    if target.given and scale_source is not ParameterSource.DEFAULT:
        raise UsageError("--scale sizes the generated network. Leave it out to use your own.")
    with watch() as progress:
        if target.given:
            network_name, network = target.named_network(progress)
            settings |= {"network": network, "source": f"the network {network_name!r}"}
        else:
            settings["scale"] = scale
        try:
            result = rss.experiment(name, folder, progress=progress, **settings)
        except KeyboardInterrupt:
            raise RssError("Interrupted. Run the same command again to resume.") from None
    if as_json:
        print_json(result.to_dict())
    else:
        show(view_of(result))

"""The command that repeats the paper's experiments, on a generated network or on the user's own."""

from pathlib import Path
from typing import Unpack

import click
from click.core import ParameterSource

import rss
from rss.cli.options import (
    POSITIVE_COUNT,
    SECONDS,
    ParallelOptions,
    json_option,
    parallel_options,
    seed_option,
)
from rss.cli.output import print_json, show_result, watch
from rss.cli.target import Target, target_options
from rss.errors import RssError, UsageError
from rss.messages import commands as messages
from rss.views.blocks import ViewOptions


class _ExperimentOptions(ParallelOptions):
    """The arguments of `rss.experiment` that hold for any network."""

    repeats: int
    time_limit: float | None
    paper_limits: bool
    no_time_limit: bool
    seed: int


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
    "--repeats", type=POSITIVE_COUNT, default=10, show_default=True, help="Runs per case."
)
@click.option(
    "--time-limit",
    type=SECONDS,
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
@target_options
@json_option
def experiment(
    name: str,
    folder: Path,
    scale: float,
    target: Target,
    as_json: bool,
    **options: Unpack[_ExperimentOptions],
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
        raise UsageError(messages.experiments_take_no_what_if())
    scale_source = click.get_current_context().get_parameter_source("scale")
    if target.is_given and scale_source is not ParameterSource.DEFAULT:
        raise UsageError(messages.scale_flag_needs_generated_network())

    with watch() as progress:
        try:
            if target.is_given:
                network_name, network = target.named_network(progress)
                source = f"the network {network_name!r}"
                result = rss.experiment(
                    name, folder, network, source=source, progress=progress, **options
                )
            else:
                result = rss.experiment(name, folder, scale=scale, progress=progress, **options)
        except KeyboardInterrupt:
            raise RssError(messages.experiment_command_was_interrupted()) from None
    if as_json:
        print_json(result.to_dict())
    else:
        show_result(result, ViewOptions())

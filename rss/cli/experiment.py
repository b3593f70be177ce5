"""`rss experiment`."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from rss.cli.options import json_option, seed_option
from rss.cli.output import print_json, print_table, say, watch
from rss.cli.parallel_options import parallel_options
from rss.cli.target import Target, network_options
from rss.errors import RssError, UsageError
from rss.experiments import DEFAULT_LIMITS, NAMES, PAPER_LIMITS, run_experiments
from rss.wording import counted

if TYPE_CHECKING:
    from rss.experiments.study import Study


@click.command()
@click.argument("name", type=click.Choice([*NAMES, "all"]))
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
    help="Time per search. Default: {:g} in compare, {:g} in ablation.".format(*DEFAULT_LIMITS),
)
@click.option(
    "--paper-limits",
    is_flag=True,
    help="The paper's times per search: {:g} s in compare, {:g} s in ablation.".format(
        *PAPER_LIMITS
    ),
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
    time_limit: float | None,
    paper_limits: bool,
    no_time_limit: bool,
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
    from rss.experiments.study import Settings, Study
    from rss.model.synthetic import generate

    limits = _limits(time_limit, paper_limits, no_time_limit)
    if target.disrupted is not None:
        raise UsageError("The experiments draw their own disruptions. Leave out --disrupted.")
    scale_source = click.get_current_context().get_parameter_source("scale")
    if target.given and scale_source is not ParameterSource.DEFAULT:
        raise UsageError("--scale sizes the generated network. Leave it out to use your own.")
    with watch() as progress:
        if target.given:
            network_name, network = target.named_network(progress)
            source = f"the network {network_name!r}"
        else:
            network = generate(scale, seed=settings["seed"])
            source = f"a synthetic network (scale {scale:g}, seed {settings['seed']})"
        study = Study(network, Settings(source, *limits, **settings), folder, progress)
        try:
            run_experiments(NAMES if name == "all" else [name], study)
        except KeyboardInterrupt:
            raise RssError("Interrupted. Run the same command again to resume.") from None
    if as_json:
        tables = {key: table.to_dicts() for key, table in study.tables.items()}
        written = {"folder": folder, "files": study.files, "reused_runs": study.reused}
        print_json(written | {"settings": study.describe(), "tables": tables})
    else:
        _print(study, folder)


def _limits(
    time_limit: float | None, paper_limits: bool, no_time_limit: bool
) -> tuple[float | None, float | None]:
    if (time_limit is not None) + paper_limits + no_time_limit > 1:
        raise UsageError("Give only one of --time-limit, --paper-limits and --no-time-limit.")
    if time_limit is not None and not math.isfinite(time_limit):
        raise UsageError(f"--time-limit must be a number of seconds, not {time_limit}.")
    if time_limit or no_time_limit:
        return time_limit, time_limit
    return PAPER_LIMITS if paper_limits else DEFAULT_LIMITS


def _print(study: Study, folder: Path) -> None:
    from rss.experiments.study import JOURNAL

    for title, table in study.shown.items():
        say(title, bold=True)
        print_table(table.columns, ([_cell(value) for value in row] for row in table.rows()))
        say()
    say(f"Wrote {counted(len(study.files), 'file')} to {folder}, for {study.settings.source}.")
    if study.reused:
        say(f"Reused {counted(study.reused, 'run')}; delete {folder / JOURNAL} to measure afresh.")


def _cell(value: object) -> object:
    return f"{value:#.4g}" if isinstance(value, float) else value

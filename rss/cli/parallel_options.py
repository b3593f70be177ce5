"""Options that reach a command as the `jobs` and `scheduler` of `rss.parallel.run_tasks`."""

import click

from rss.cli.options import stack

parallel_options = stack(
    click.option(
        "--jobs",
        type=click.IntRange(min=1),
        metavar="N",
        help="Worker processes. Default: one per core.",
    ),
    click.option(
        "--scheduler", metavar="ADDRESS", help="Run on this Dask cluster (needs the dask extra)."
    ),
)

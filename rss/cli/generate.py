"""`rss generate`."""

from pathlib import Path

import click

import rss
from rss.cli.options import json_option, seed_option
from rss.cli.output import print_json, say
from rss.views.loading import sizes


@click.command()
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="The supply table to write; its ending chooses the format.",
)
@click.option(
    "--scale",
    default=1.0,
    show_default=True,
    metavar="X",
    help="Size, as a multiple of the paper's.",
)
@click.option(
    "--tiers",
    default=2,
    show_default=True,
    metavar="N",
    help="Above 2, manufacturers also supply each other, for --cascade.",
)
@click.option("--times", is_flag=True, help="Add invented stock, values and times, for --horizon.")
@seed_option
@json_option
def generate(output: Path, scale: float, tiers: int, times: bool, seed: int, as_json: bool) -> None:
    """Write a synthetic supply network.

    At scale 1 it has the paper's 47 manufacturers, 1,269 products, 5,579 suppliers and 27,436
    supply edges. Each supplier has a made-up country.

    \b
    Example:
      rss generate -o supply.csv
      rss generate -o deep.csv --scale 10 --tiers 4 --seed 7
      rss generate -o timed.csv --times
    """
    network = rss.generate(scale, seed=seed, tiers=tiers, times=times)
    rss.export(network, output)
    counts = network.counts()
    if as_json:
        asked = {"scale": scale, "tiers": tiers, "times": times, "seed": seed}
        print_json({"file": output} | asked | counts)
    else:
        say(f"Wrote a synthetic network to {output}: {sizes(counts)}.")

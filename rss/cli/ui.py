"""rss ui."""

import json
from contextlib import ExitStack
from dataclasses import replace

import click

import rss
from rss.cli.options import json_option
from rss.cli.output import say, warn, watch
from rss.cli.target import Target, network_options


@click.command()
@click.option(
    "--port", type=click.IntRange(0, 65_535), default=0, metavar="P", help="Default: a free one."
)
@click.option("--no-open", is_flag=True, help="Only print the link.")
@json_option
@network_options
def ui(port: int, no_open: bool, as_json: bool, target: Target) -> None:
    """Open a page with a map, what-ifs and plans. Ctrl-C ends it.

    It is served to this computer alone, and needs no internet. The graph changes only when you
    save or load. With --input, it needs no database and saves nothing.

    \b
    Example:
      rss ui
      rss ui --input supply.csv --disrupted stopped.txt
    """

    def ready(url: str) -> None:
        say(json.dumps({"url": url}) if as_json else f"The page is at {url}")
        if not as_json:
            say("Anyone on this computer who has that link can use it. Ctrl-C ends it.")

    with ExitStack() as stack:
        source: rss.Graph | rss.SupplyNetwork
        name = names = None
        if target.disrupted is not None:
            encoding = target.read_options.get("encoding")
            names = rss.read_names(target.disrupted, encoding, warn=warn, only=target.only)
        with watch() as progress:
            if target.inputs:
                name, source = replace(target, disrupted=None).named_network(progress)
            else:
                source = stack.enter_context(target.database.open(progress))
        rss.ui(source, port=port, open_browser=not no_open, disrupted=names, name=name, ready=ready)

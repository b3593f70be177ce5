"""rss suppliers, and the selectors that it shares with rss disrupt and rss restore."""

from dataclasses import replace
from typing import Any

import click

import rss
from rss.cli.options import json_option, stack
from rss.cli.output import present, warn, watch
from rss.cli.review_names import review_names
from rss.cli.target import Target, network_options

# These reach a command as the keyword arguments of `rss.suppliers` that have the same names.
selector_options = stack(
    click.option(
        "--where",
        multiple=True,
        metavar="KEY=VALUE",
        help="With this attribute; also != < <= > >=. Repeat KEY= for 'or'; all else is 'and'.",
    ),
    click.option("--near", metavar="PLACE", help="'LAT,LON' or 'TOWN, COUNTRY'. Needs --km."),
    click.option("--km", type=float, metavar="R", help="How far from --near."),
    click.option("--area", metavar="FILE", help="GeoJSON polygons, or a ShakeMap's grid.xml."),
    click.option(
        "--intensity", type=float, metavar="MMI", help="The least that counts in a ShakeMap."
    ),
)


@click.command()
@click.argument("pattern", required=False)
@selector_options
@click.option(
    "--unplaced", is_flag=True, help="List instead those whose place, or country, is not known."
)
@click.option("--match", metavar="LIST", help="Find the suppliers that loosely spelt names mean.")
@click.option("--parents", is_flag=True, help="Suggest parents for suppliers with similar names.")
@click.option("-o", "--output", metavar="FILE", help="Write either as a table to review.")
@click.option("--top", type=click.IntRange(min=1), metavar="N", help="Rows (25; in JSON, all).")
@json_option
@network_options
def suppliers(top: int | None, as_json: bool, target: Target, **selectors: Any) -> None:
    """List suppliers, or find them by name, attribute and place.

    PATTERN is a part of an id or name; with * or ?, the whole of it.

    \b
    Example:
      rss suppliers motor --where country=Japan
      rss suppliers --near "Kumamoto, Japan" --km 80
      rss suppliers --area grid.xml --intensity 7
      rss suppliers --match names.txt -o review.xlsx
      rss suppliers --parents -o parents.csv
    """
    by_name = {key: selectors.pop(key) for key in ("match", "parents", "output")}
    if any(value not in (None, False) for value in by_name.values()):
        review_names(target, selectors, top, as_json, **by_name)
        return
    with watch() as progress:
        if target.is_live:
            with target.database.open(progress) as graph:
                name, result = graph.name, graph.suppliers(**selectors)
        else:
            name, network = target.named_network(progress)
            result = rss.suppliers(network, **selectors)
    if as_json:
        result = replace(result, suppliers=result.suppliers[:top])
        for warning in result.warnings:
            warn(warning)
    present(result, as_json, name, top=top)

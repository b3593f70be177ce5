"""rss query."""

from pathlib import Path
from typing import Any

import click

import rss
from rss.cli.browser import open_browser
from rss.cli.options import horizon_option, json_option, theta_option
from rss.cli.output import print_json, say, show, watch
from rss.cli.target import Database, database_options
from rss.errors import UsageError
from rss.files import checked_format, write_text
from rss.views.blocks import ViewOptions
from rss.views.stored import queries_view, rows_view
from rss.wording import counted


@click.command()
@click.argument("name", required=False)
@click.option("--print", "print_text", is_flag=True, help="Print the Cypher instead of running it.")
@click.option("--open", "open_link", is_flag=True, help="The same as 'rss browser NAME'.")
@click.option("-o", "--output", metavar="FILE", help="Write the rows: .csv, .xlsx, .json, ...")
@click.option("--manufacturer", metavar="NAME", help="For the queries exposure and chain.")
@horizon_option
@theta_option
@click.option("--style", metavar="FILE", help="Write the Browser style here, such as rss.grass.")
@database_options
@json_option
def query(
    name: str | None,
    print_text: bool,
    open_link: bool,
    output: str | None,
    style: str | None,
    database: Database,
    as_json: bool,
    **parameters: Any,
) -> None:
    """List, print, run or open the ready Cypher queries.

    \b
    Example:
      rss query
      rss query orphaned_products -o orphans.xlsx
    """
    if (name is None and (print_text or open_link)) or (print_text and open_link):
        raise UsageError("Give a query's name and one of --print and --open.")
    if output is not None and (name is None or print_text or open_link):
        raise UsageError("-o writes the rows of a query. Give its name, and no --print or --open.")
    if style and name:
        raise UsageError("--style takes no query name. Run 'rss query --style rss.grass' alone.")
    if style:
        write_text(style, rss.browser_style())
        if as_json:
            print_json({"style": str(Path(style))})
        else:
            say(f"Wrote {Path(style)}. Drop the file onto Neo4j Browser to apply it.")
        return
    found = rss.ready_queries(name)
    if name is None and as_json:
        print_json({"queries": [{key: q[key] for key in ("name", "description")} for q in found]})
    elif name is None:
        show(queries_view(found))
    elif print_text and as_json:
        print_json({key: found[0][key] for key in ("name", "cypher", "parameters")})
    elif print_text:
        click.echo(found[0]["cypher"], nl=False)
    elif output is not None:
        _write(found[0]["name"], database, parameters, as_json, output)
    else:
        (open_browser if open_link else _run)(found[0]["name"], database, parameters, as_json)


def _run(name: str, database: Database, parameters: dict[str, Any], as_json: bool) -> None:
    with watch() as progress, database.open(progress) as graph:
        progress("Running the query", None)
        rows = graph.query(name, **parameters)
    if as_json:
        print_json({"network": graph.name, "name": name, "rows": rows})
    else:
        show(rows_view(rows, ViewOptions()))


def _write(
    name: str, database: Database, parameters: dict[str, Any], as_json: bool, output: str
) -> None:
    checked_format(output)  # before the database is started
    with watch() as progress, database.open(progress) as graph:
        progress("Running the query", None)
        rows = graph.query(name, **parameters)
    rss.export(rows, output)
    if as_json:
        print_json({"network": graph.name, "name": name, "file": output, "rows": rows})
    else:
        say(f"Wrote {counted(len(rows), 'row')} to {output}.")

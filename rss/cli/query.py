"""rss query."""

from pathlib import Path
from typing import Any

import click

from rss.cli.options import json_option, theta_option
from rss.cli.output import print_json, print_table, say, watch
from rss.cli.target import Database, database_options
from rss.errors import UsageError

_ITEMS_SHOWN = 3


@click.command()
@click.argument("name", required=False)
@click.option("--print", "print_text", is_flag=True, help="Print the Cypher instead of running it.")
@click.option("--open", "open_link", is_flag=True, help="Open the query in Neo4j Browser.")
@click.option("--manufacturer", metavar="NAME", help="For the queries exposure and chain.")
@theta_option
@click.option("--style", metavar="FILE", help="Write the Browser style here, such as rss.grass.")
@database_options
@json_option
def query(
    name: str | None,
    print_text: bool,
    open_link: bool,
    style: str | None,
    database: Database,
    as_json: bool,
    **parameters: Any,
) -> None:
    """List, print, run or open the ready Cypher queries.

    \b
    Example:
      rss query
      rss query orphaned_products
      rss query plan --open
    """
    from rss.graph import queries

    if (name is None and (print_text or open_link)) or (print_text and open_link):
        raise UsageError("Give a query's name and one of --print and --open.")
    if style and name:
        raise UsageError("--style takes no query name. Run 'rss query --style rss.grass' alone.")
    if style:
        _write_style(Path(style), as_json)
    elif name is None:
        _show_catalogue({q["name"]: q["description"] for q in queries.ready_queries()}, as_json)
    elif print_text:
        _show_text(queries.find(name), as_json)
    elif open_link:
        _open(queries.find(name), database, parameters, as_json)
    else:
        _run(queries.find(name), database, parameters, as_json)


def _write_style(path: Path, as_json: bool) -> None:
    from importlib.resources import files

    path.write_bytes(files("rss.cypher").joinpath("style.grass").read_bytes())
    if as_json:
        print_json({"style": str(path)})
    else:
        say(f"Wrote {path}. Drop the file onto Neo4j Browser to apply it.")


def _show_catalogue(catalogue: dict[str, str], as_json: bool) -> None:
    if as_json:
        print_json({"queries": [{"name": n, "description": d} for n, d in catalogue.items()]})
    else:
        print_table(("Query", "What it gives"), catalogue.items())


def _show_text(name: str, as_json: bool) -> None:
    from rss.graph import queries

    if as_json:
        parameters = sorted(queries.parameters_of(name))
        print_json({"name": name, "cypher": queries.source(name), "parameters": parameters})
    else:
        click.echo(queries.source(name), nl=False)


def _open(name: str, database: Database, parameters: dict[str, Any], as_json: bool) -> None:
    import webbrowser

    with watch() as progress, database.open(progress) as graph:
        link = graph.browser_link(name, **parameters)
    if as_json:  # a script wants the link, not a window
        print_json({"network": graph.name, "name": name, "browser_link": link})
    else:
        say(link)
        webbrowser.open(link)


def _run(name: str, database: Database, parameters: dict[str, Any], as_json: bool) -> None:
    with watch() as progress, database.open(progress) as graph:
        rows = graph.query(name, **parameters)
    if as_json:
        print_json({"network": graph.name, "name": name, "rows": rows})
    elif rows:
        print_table(list(rows[0]), [[_cell(value) for value in row.values()] for row in rows])
    else:
        say("The query returned no rows.")


def _cell(value: Any) -> object:
    if isinstance(value, float):
        return f"{value:.6f}"
    if isinstance(value, dict):
        return ", ".join(f"{key} {_cell(item)}" for key, item in value.items())
    if isinstance(value, list):
        more = [f"+{len(value) - _ITEMS_SHOWN} more"] if len(value) > _ITEMS_SHOWN else []
        return "; ".join([*map(str, value[:_ITEMS_SHOWN]), *more])
    return value

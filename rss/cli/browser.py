"""rss browser."""

from typing import Any

import click

import rss
from rss.cli.options import horizon_option, json_option, theta_option
from rss.cli.output import print_json, say, watch
from rss.cli.target import Database, database_options


@click.command()
@click.argument("name", metavar="[QUERY]", required=False)
@click.option("--manufacturer", metavar="NAME", help="For the queries exposure and chain.")
@horizon_option
@theta_option
@database_options
@json_option
def browser(name: str | None, database: Database, as_json: bool, **parameters: Any) -> None:
    """Open the plan in Neo4j Browser.

    With no plan yet, it opens the damage. QUERY is any other that 'rss query' lists.

    \b
    Example:
      rss browser
      rss browser exposure --manufacturer "Corvid Drones"
    """
    open_browser(name and rss.ready_queries(name)[0]["name"], database, parameters, as_json)


def open_browser(
    name: str | None, database: Database, parameters: dict[str, Any], as_json: bool
) -> None:
    import webbrowser

    with watch() as progress, database.open(progress) as graph:
        name = name or ("plan" if database.mapping or graph.query("plan") else "orphans")
        link = graph.browser_link(name, **parameters)
    if as_json:  # a script wants the link, not a window
        print_json({"network": graph.name, "name": name, "browser_link": link})
        return
    if webbrowser.open(link):
        say(f"Opened Neo4j Browser. Press its run button to see the query {name!r}.")
    else:
        say("No web browser could be started here. Open this link in one:")
        say(link)
    local = rss.LocalServer().status()["browser"]
    if local and link.startswith(local):
        say("It asks for the password once: 'rss db env' prints it.")
    else:
        say("For colours, run 'rss query --style rss.grass' and drop that file onto the page once.")

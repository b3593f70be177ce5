"""The commands for trying rss out: `demo`, `ui` and `generate`."""

from __future__ import annotations

import json
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import click

import rss
from rss.cli.options import json_option, seed_option
from rss.cli.output import print_json, say, show, warn, watch
from rss.cli.target import Database, Target, database_options, running_command, target_options
from rss.errors import UsageError
from rss.messages import commands as messages
from rss.model.demo_company import COMPANY, DemoTable, company_tables, half_answered_survey
from rss.model.today import current_day
from rss.progress import Progress
from rss.views.demo import PlayedDemo, story
from rss.views.loading import sizes
from rss.views.plan import with_reasons

# The demo's earthquake may have stopped every supplier within so many kilometres of its epicentre.
_TOWN = "Kumamoto, Japan"
_EPICENTRE = (32.8, 130.8)  # latitude, longitude
_RADIUS_KM = 70
_FIRST_GUESS = "2 to 8 weeks"
_DAYS_AGO = 3  # so today is its fourth day
_CURRENCY = "EUR"
# The help that the demo plans with.
_TEAMS = 2
_HORIZON_DAYS = 60


@click.command()
@database_options
@json_option
def demo(database: Database, as_json: bool) -> None:
    """Load an invented company as "demo", and play the first days after an earthquake.

    Today is the fourth day. An earlier demo is replaced, with its plans.

    \b
    Example:
      rss demo
    """
    database.refuse_events("The demo")
    name = database.network_name or "demo"
    demo_database = replace(database, network_name=name)
    with watch() as progress, demo_database.open(progress) as graph:
        _load_demo(graph, demo_database, progress)
        played = _play_demo(graph, progress)
        link = graph.browser_link()
    if as_json:
        plan = with_reasons(played.plan, rss.explain(played.network, played.plan))
        days = {"first_day": played.first_day.to_dict(), "fourth_day": played.fourth_day.to_dict()}
        print_json({"network": name} | plan | days | {"browser_link": link})
        return
    show(story(COMPANY, _TOWN, _RADIUS_KM, _FIRST_GUESS, played))
    say()
    say(f"Open the page, with the map:  {database.follow_up('ui', name)}")
    say(f"Open it in Neo4j Browser:     {database.follow_up('browser', name)}")


def _load_demo(graph: rss.Graph, database: Database, progress: Progress) -> None:
    """Load the demo's company on the day of the earthquake, in place of an earlier demo."""
    command = running_command()
    for stored in graph.networks():
        if stored["name"] != database.network_name:
            continue
        loaded_by = stored["loaded_by"] or ""
        if database.mapping or not loaded_by.startswith("rss demo"):
            raise UsageError(messages.demo_would_replace_other_data(stored["name"]))
        graph.delete(progress=progress, command=command)

    reading = _read_tables(company_tables(), current_day() - timedelta(_DAYS_AGO))
    graph.load(reading, progress=progress, command=command)


def _play_demo(graph: rss.Graph, progress: Progress) -> PlayedDemo:
    """Mark the suspects on the first day. Take their survey back today, and store a schedule."""
    today = current_day()
    struck_on = today - timedelta(_DAYS_AGO)
    until = today + timedelta(_HORIZON_DAYS)
    suspects = graph.disrupt(
        near=_EPICENTRE,
        km=_RADIUS_KM,
        suspect=True,
        recovery_days=_FIRST_GUESS,
        on=struck_on,
        today=struck_on,
    )
    first_day = graph.status(until=until, today=struck_on)

    survey = half_answered_survey(sorted(supplier["id"] for supplier in suspects["changed"]))
    graph.load(_read_tables([survey], today))
    fourth_day = graph.status(until=until)
    plan = graph.optimize(until=until, teams=_TEAMS, progress=progress)
    if plan.stop_reason == "interrupted":
        raise KeyboardInterrupt
    network = graph.pull()
    outside = sum(not supplier.own for supplier in rss.suppliers(network).suppliers)
    return PlayedDemo(outside, first_day, fourth_day, network, plan)


def _read_tables(tables: list[DemoTable], day: date) -> rss.Reading:
    """Read some of the demo's tables on a day, as a user's would be read."""
    import polars as pl  # `rss ui` does without it

    return rss.read(*map(pl.DataFrame, tables), currency=_CURRENCY, today=day)


@click.command()
@click.option(
    "--port", type=click.IntRange(0, 65_535), default=0, metavar="P", help="Default: a free one."
)
@click.option("--no-open", is_flag=True, help="Only print the link.")
@json_option
@target_options
def ui(port: int, no_open: bool, as_json: bool, target: Target) -> None:
    """Open a page with a map, what-ifs and plans. Ctrl-C ends it.

    It is served to this computer alone, and needs no internet. The graph changes only when you
    save or load. With --input, it needs no database and saves nothing.

    \b
    Example:
      rss ui
      rss ui --input supply.csv --disrupted stopped.txt
    """
    # The page applies the what-if itself, so that the user can take it back.
    what_if = None if target.disrupted is None else target.read_survey(target.disrupted)
    ready = _print_link_as_json if as_json else _print_link

    def serve(source: rss.Graph | rss.SupplyNetwork, name: str | None) -> None:
        """Serve the page until Ctrl-C."""
        rss.ui(
            source, port=port, open_browser=not no_open, disrupted=what_if, name=name, ready=ready
        )

    if target.inputs:
        with watch() as progress:
            name, network = target.read_inputs(progress)
        if what_if:
            with_values = network.with_disruption(what_if, warn=warn)
            network = with_values.replace(disrupted=network.disrupted)
        serve(network, name)
        return
    if what_if and what_if.values:
        columns = sorted({column for values in what_if.values.values() for column in values})
        warn(messages.page_takes_no_survey_values(columns))
    with watch() as progress:
        graph = target.database.open(progress)
    with graph:
        if what_if:  # the page has no place for a list's doubts
            graph.pull().with_disruption(what_if.names, warn=warn)
        serve(graph, name=None)


def _print_link(url: str) -> None:
    """Say where the page is served, and who can use it."""
    say(f"The page is at {url}")
    say("Anyone on this computer who has that link can use it. Ctrl-C ends it.")


def _print_link_as_json(url: str) -> None:
    """Print the link as JSON on one line, so that a script can read it while the page runs."""
    say(json.dumps({"url": url}))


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
        asked = {"file": output, "scale": scale, "tiers": tiers, "times": times, "seed": seed}
        print_json(asked | counts)
    else:
        say(f"Wrote a synthetic network to {output}: {sizes(counts)}.")

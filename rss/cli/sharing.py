"""The commands that take answers out of rss: `report`, `export`, `browser` and `query`.

Each checks the name of its output file first, so that a bad one is refused before a server starts
or a search runs.
"""

from __future__ import annotations

import shlex
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, TypedDict, Unpack

import click
from click.core import ParameterSource

import rss
from rss.cli.options import (
    QuestionOptions,
    asks_for_a_plan,
    bundled,
    cascade_option,
    horizon_option,
    json_option,
    question_options,
    speaks_of_days,
    stack,
    theta_option,
)
from rss.cli.output import mention_cascade, mention_horizon, print_json, say, show, warn, watch
from rss.cli.target import Database, Target, database_options, network_of_plan, target_options
from rss.errors import RssError, UsageError
from rss.files import checked_format, checked_page, checked_workbook, write_text
from rss.messages import commands as messages
from rss.model.result import JsonObject
from rss.progress import Progress
from rss.views.blocks import ViewOptions
from rss.views.loading import holdings
from rss.views.stored import queries_view, rows_view, staleness
from rss.wording import counted


class _ReportSubject(NamedTuple):
    """The plan that a report is about, and the network that it was made for."""

    network_name: str
    network: rss.SupplyNetwork
    plan: rss.Plan


@click.command()
@click.option("-o", "--output", required=True, metavar="FILE.html", help="The page to write.")
@click.option("--plan", "plan_id", metavar="ID", help="This stored plan. Default: the latest.")
@question_options
@json_option
@target_options
def report(
    output: str,
    plan_id: str | None,
    as_json: bool,
    target: Target,
    **question: Unpack[QuestionOptions],
) -> None:
    """Write a plan and its reasons as one HTML page that works offline.

    With -k, --ratio, --budget or --horizon it makes a plan and stores nothing; without, it reports
    a stored plan.

    \b
    Example:
      rss report -o plan.html
      rss report --input supply.csv --disrupted stopped.txt -k 5 -o plan.html
      rss report --horizon 60 --teams 3 -o schedule.html
    """
    makes_a_plan = asks_for_a_plan(question)
    if not makes_a_plan:
        _check_flags_for_stored_plan(target, question)
    elif plan_id is not None:
        has_horizon = question["horizon"] is not None
        raise UsageError(messages.report_got_stored_and_new_plan(has_horizon))
    path = checked_page(output)

    with watch() as progress:
        if makes_a_plan:
            name, network, plan = _new_plan(target, question, progress)
        else:
            name, network, plan = _stored_plan(target.database, plan_id, progress)
            if question["cascade"] and not plan.cascade:
                raise UsageError(messages.reported_plan_has_no_cascade(plan.id))
        is_what_if_on_graph = target.disrupted and not target.inputs
        title = f"{name} (what-if)" if is_what_if_on_graph else name
        rss.write_report(network, plan, path, name=title, progress=progress)

    mention_cascade(network.has_tiers, plan.cascade)
    mention_horizon(network.has_units, plan.horizon)
    if as_json:
        print_json({"network": name, "output": str(path)} | plan.to_dict())
    elif plan.id:
        say(f"Wrote the report on stored plan {plan.id} to {path}")
    else:
        say(f"Wrote the report on a new plan, which is not stored, to {path}")


def _check_flags_for_stored_plan(target: Target, question: QuestionOptions) -> None:
    """Refuse the flags that only make sense for a new plan, since none is asked for."""
    needs_horizon = speaks_of_days(question)
    if not target.is_live:
        raise UsageError(messages.what_if_has_no_stored_plan(needs_horizon))
    context = click.get_current_context()
    for option in question:
        is_given = context.get_parameter_source(option) is not ParameterSource.DEFAULT
        if is_given and option != "cascade":  # that one may just repeat what the plan has
            raise UsageError(messages.flag_cannot_change_stored_plan(option, needs_horizon))


def _new_plan(target: Target, question: QuestionOptions, progress: Progress) -> _ReportSubject:
    """Make a plan for a report, and store nothing."""
    name, network = target.named_network(progress)
    plan = rss.solve(network, progress=progress, **question)
    if plan.stop_reason == "interrupted":
        raise RssError(messages.report_command_was_interrupted())
    return _ReportSubject(name, network, plan)


def _stored_plan(database: Database, plan_id: str | None, progress: Progress) -> _ReportSubject:
    """Fetch a stored plan for a report, by default the latest, and warn if it is stale."""
    with database.open(progress) as graph:
        progress("Reading the network", None)
        name = graph.name
        plan = graph.plan(plan_id)
        show(staleness(plan))
        return _ReportSubject(name, graph.pull(plan), plan)


class _Exported(NamedTuple):
    """What `rss export` wrote."""

    facts: JsonObject  # the keys of --json, after the file and the network
    in_words: str  # such as "the plan 3 (5 suppliers)"
    is_incomplete: bool = False


@dataclass(frozen=True)
class _ExportFlags:
    """The flags that say what `rss export` writes in place of the whole network."""

    plan_id: str | None
    everything: bool
    survey: bool
    incomplete: bool

    def check(self, output: str, horizon: float | None) -> None:
        """Check that they go together, and that the file's name suits them."""
        from rss.backup_file import checked_name  # it loads msgspec

        other_flag = "--all" if self.everything else "--incomplete" if self.incomplete else None
        if self.plan_id is not None and other_flag:
            raise UsageError(messages.export_got_plan_and_network(other_flag))
        if self.survey and (other_flag or self.plan_id is not None):
            raise UsageError(messages.survey_takes_no_flag(other_flag or "--plan"))
        if horizon is not None and not self.survey:
            raise UsageError(messages.horizon_is_for_a_survey())
        if self.everything:
            checked_name(output)
        elif self.survey:
            checked_workbook(output)
        else:
            checked_format(output)


@click.command()
@click.option(
    "-o",
    "--output",
    required=True,
    metavar="FILE",
    help="Ends in .csv, .tsv, .xlsx, .json, .jsonl or .parquet. With --all, such as .rss.",
)
@bundled(
    "flags",
    _ExportFlags,
    click.option(
        "--plan",
        "plan_id",
        is_flag=False,
        flag_value="latest",
        metavar="[ID]",
        help="Write a plan instead of the network: the latest, or the one with this id.",
    ),
    click.option(
        "--all",
        "everything",
        is_flag=True,
        help="Write a backup, with the plans, merges and log. rss load brings it back.",
    ),
    click.option(
        "--survey", is_flag=True, help="Write a workbook of the suppliers to ask, to load again."
    ),
    click.option(
        "--incomplete",
        is_flag=True,
        help="Write what is there, even after a load that was cut short.",
    ),
)
@horizon_option
@database_options
@json_option
def export(
    output: str, flags: _ExportFlags, horizon: float | None, database: Database, as_json: bool
) -> None:
    """Write the network, a plan, a survey or a backup to a file.

    An exported network loads back equal, with its disruption, costs, weights and attributes. A
    plan says what each pick restores; with a horizon and as .xlsx, it is a workbook with charts.

    \b
    Example:
      rss export -o network.csv
      rss export -o plan.xlsx --plan
      rss export --survey -o survey.xlsx
      rss export --all -o network.rss
    """
    flags.check(output, horizon)
    with watch() as progress, database.open(progress) as graph:
        name = graph.name
        if flags.everything:
            exported = _export_backup(graph, output, flags.incomplete, progress)
        elif flags.survey:
            exported = _export_survey(graph, output, horizon, progress)
        elif flags.plan_id is None:
            exported = _export_network(graph, output, flags.incomplete, progress)
        else:
            exported = _export_plan(graph, output, flags.plan_id)

    if exported.is_incomplete:
        warn(messages.exported_file_is_incomplete(output))
    if as_json:
        print_json({"file": output, "network": name} | exported.facts)
    else:
        say(f"Wrote {exported.in_words} to {output}.")


def _export_backup(
    graph: rss.Graph, output: str, may_be_incomplete: bool, progress: Progress
) -> _Exported:
    """Write the network with its plans, merges and log."""
    backup = graph.backup(output, incomplete=may_be_incomplete, progress=progress)
    warn(*backup["warnings"])
    network = _the_network(graph.name, backup["incomplete"])
    return _Exported(backup, f"a backup of {network} ({holdings(backup)})", backup["incomplete"])


def _export_network(
    graph: rss.Graph, output: str, may_be_incomplete: bool, progress: Progress
) -> _Exported:
    """Write the network as tables."""
    progress("Reading the network", None)
    is_incomplete = may_be_incomplete and _was_cut_short(graph)
    network = graph.pull(incomplete=is_incomplete)
    progress(f"Writing {output}", None)
    rss.export(network, output)
    counts = network.counts()
    size = counted(counts["supply_edges"], "supply edge")
    in_words = f"{_the_network(graph.name, is_incomplete)} ({size})"
    return _Exported({"incomplete": is_incomplete, **counts}, in_words, is_incomplete)


def _export_survey(
    graph: rss.Graph, output: str, horizon: float | None, progress: Progress
) -> _Exported:
    """Write the suppliers to ask."""
    progress("Ranking the suppliers to ask", None)
    count = rss.write_survey(graph.pull(), output, horizon=horizon)
    return _Exported({"suppliers": count}, f"a survey of {counted(count, 'supplier')}")


def _export_plan(graph: rss.Graph, output: str, plan_id: str) -> _Exported:
    """Write a stored plan, with what each pick restores if its network is still to be had."""
    plan = graph.plan(plan_id)
    show(staleness(plan))
    rss.export(
        replace(plan, event=graph.event),
        output,
        network=network_of_plan(graph, plan),
        name=graph.name,
    )
    picks = len(plan.suppliers)
    in_words = f"the plan {plan.id} ({counted(picks, 'supplier')})"
    return _Exported({"plan": plan.id, "suppliers": picks}, in_words)


def _was_cut_short(graph: rss.Graph) -> bool:
    """Tell whether the last load or delete of this network did not finish."""
    return any(entry["unfinished"] for entry in graph.networks() if entry["name"] == graph.name)


def _the_network(name: str, is_incomplete: bool) -> str:
    """Name an exported network in a sentence."""
    return f"the incomplete network {name!r}" if is_incomplete else f"the network {name!r}"


class _QueryParameters(TypedDict):
    """The arguments of `Graph.query` and `Graph.browser_link`, beside the query's name."""

    manufacturer: str | None
    part: str | None
    supplier: str | None
    horizon: float | None
    theta: float


_parameter_options = stack(
    click.option("--manufacturer", metavar="NAME", help="For the queries exposure and chain."),
    click.option("--part", metavar="NAME", help="For the query where_used."),
    click.option("--supplier", metavar="NAME", help="For the queries why, shortages and depends."),
    horizon_option,
    theta_option,
)


@click.command()
@click.argument("name", metavar="[QUERY]", required=False)
@_parameter_options
@database_options
@json_option
def browser(
    name: str | None, database: Database, as_json: bool, **parameters: Unpack[_QueryParameters]
) -> None:
    """Open the plan in Neo4j Browser.

    With no plan yet, it opens the damage. QUERY is any other that 'rss query' lists.

    \b
    Example:
      rss browser
      rss browser why --supplier "Acme Ltd"
      rss browser stops
      rss browser depends
      rss browser exposure --manufacturer "Corvid Drones"
    """
    if name:
        name = _ready_query(name)["name"]
    _open_in_browser(name, parameters, database, as_json)


def _ready_query(name: str) -> JsonObject:
    """Look up a ready query. An unknown name is refused here, before a server starts."""
    return rss.ready_queries(name)[0]


def _open_in_browser(
    name: str | None, parameters: _QueryParameters, database: Database, as_json: bool
) -> None:
    """Open a ready query in Neo4j Browser, or with no name the plan or the damage."""
    import webbrowser  # it loads subprocess and more, which no other command needs

    with watch() as progress, database.open(progress) as graph:
        name = name or _default_query(graph)
        link = graph.browser_link(name, **parameters)
    if as_json:  # a script wants the link, not a window
        print_json(
            {"network": graph.name, "name": name, "browser_link": link, "warnings": graph.warnings}
        )
        return

    if webbrowser.open(link):
        say(f"Opened Neo4j Browser. Press its run button to see the query {name!r}.")
    else:
        say("No web browser could be started here. Open this link in one:")
        say(link)
    local_browser = rss.LocalServer().status()["browser"]
    is_local = local_browser is not None and link.startswith(local_browser)
    if is_local:
        say("It asks for the password once: 'rss db env' prints it.")
    if database.mapping:
        command = shlex.join(
            ["rss", "query", "--style", "rss.grass", "--mapping", database.mapping]
        )
        say(f"For colours and names, drop the file from this command onto the page: {command}")
    elif not is_local:
        say("For colours, run 'rss query --style rss.grass' and drop that file onto the page once.")


def _default_query(graph: rss.Graph) -> str:
    """Name the query that `rss browser` opens by default: the plan if there is one."""
    # This query is cut to what Browser can draw. `Graph.plans` would cost more, because it reads
    # the damage to tell which plans are stale.
    return "plan" if graph.query("plan") else "orphans"


@dataclass(frozen=True)
class _QueryFlags:
    """The flags that say what `rss query` does with a query, in place of showing its rows."""

    print_text: bool
    open_link: bool
    output: str | None
    cascade: bool

    def check(self, name: str | None) -> None:
        """Check that at most one of them is given, and with the name of a query."""
        prints_or_opens = self.print_text or self.open_link
        if (prints_or_opens and name is None) or (self.print_text and self.open_link):
            raise UsageError(messages.query_command_needs_name_and_one_action())
        if self.output is not None and (name is None or prints_or_opens):
            raise UsageError(messages.query_output_needs_rows())
        if self.cascade and (name is None or prints_or_opens):
            raise UsageError(messages.cascade_needs_rows())


@click.command()
@click.argument("name", required=False)
@bundled(
    "flags",
    _QueryFlags,
    click.option(
        "--print", "print_text", is_flag=True, help="Print the Cypher instead of running it."
    ),
    click.option("--open", "open_link", is_flag=True, help="The same as 'rss browser NAME'."),
    click.option("-o", "--output", metavar="FILE", help="Write the rows: .csv, .xlsx, .json, ..."),
    cascade_option,
)
@_parameter_options
@click.option("--style", metavar="FILE", help="Write the Browser style here, such as rss.grass.")
@database_options
@json_option
def query(
    name: str | None,
    flags: _QueryFlags,
    style: str | None,
    database: Database,
    as_json: bool,
    **parameters: Unpack[_QueryParameters],
) -> None:
    """List, print, run or open the ready Cypher queries.

    \b
    Example:
      rss query
      rss query why
      rss query orphaned_products -o orphans.xlsx
    """
    flags.check(name)
    if style and name:
        raise UsageError(messages.query_style_takes_no_name())
    if style:
        _write_style(style, database.mapping, as_json)
        return
    if name is None:
        _list_queries(as_json)
        return
    ready = _ready_query(name)
    if flags.print_text and database.events:
        raise UsageError(messages.printed_query_takes_no_event())
    if flags.print_text:
        _print_cypher(ready, as_json)
    elif flags.open_link:
        _open_in_browser(ready["name"], parameters, database, as_json)
    else:
        _run_query(ready["name"], parameters, flags, database, as_json)


def _write_style(file: str, mapping: str | None, as_json: bool) -> None:
    """Write the style sheet that gives Neo4j Browser the colours of rss."""
    write_text(file, rss.browser_style(mapping))
    if as_json:
        print_json({"style": str(Path(file))})
    else:
        say(f"Wrote {Path(file)}. Drop the file onto Neo4j Browser to apply it.")


def _list_queries(as_json: bool) -> None:
    """Print the name and the description of each ready query."""
    queries = rss.ready_queries()
    if as_json:
        listed = [{"name": each["name"], "description": each["description"]} for each in queries]
        print_json({"queries": listed})
    else:
        show(queries_view(queries))


def _print_cypher(ready: JsonObject, as_json: bool) -> None:
    """Print the text of a ready query, and in JSON also its parameters."""
    if as_json:
        print_json({key: ready[key] for key in ("name", "cypher", "parameters")})
    else:
        click.echo(ready["cypher"], nl=False)


def _run_query(
    name: str, parameters: _QueryParameters, flags: _QueryFlags, database: Database, as_json: bool
) -> None:
    """Run a ready query, and print its rows or write them to a file."""
    output = flags.output
    if output is not None:
        checked_format(output)
    with watch() as progress, database.open(progress) as graph:
        progress("Running the query", None)
        rows = graph.query(name, cascade=flags.cascade, **parameters)

    result: JsonObject = {"network": graph.name, "name": name}
    if output is not None:
        rss.export(rows, output)
        result["file"] = output
    result["rows"] = rows
    if graph.warnings:
        result["warnings"] = graph.warnings
    if as_json:
        print_json(result)
    elif output is None:
        show(rows_view(rows, ViewOptions()))
    else:
        say(f"Wrote {counted(len(rows), 'row')} to {output}.")

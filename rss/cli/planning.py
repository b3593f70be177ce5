"""The commands that show the damage and plan the help.

`status` shows the damage, `optimize` makes a plan, and `plans` shows the stored ones. `curve` says
how much help is worth giving, and `alternatives` who else could supply what is missing.

On the stored network, `status` and `optimize` ask the graph, which reads only the part that the
answer needs. A file or a what-if takes the whole network, and the function of the same name.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypedDict, Unpack

import click

import rss
from rss.cli.options import (
    COUNT,
    POSITIVE_COUNT,
    ObjectiveOptions,
    QuestionOptions,
    TeamOptions,
    asks_for_a_plan,
    bundled,
    cascade_option,
    count_caps,
    horizon_option,
    json_option,
    question_options,
    seed_option,
    speaks_of_days,
    spread_option,
    team_options,
    theta_option,
    top_option,
)
from rss.cli.output import (
    mention_cascade,
    mention_horizon,
    present,
    print_json,
    say,
    show,
    show_result,
    tell,
    warn,
    watch,
)
from rss.cli.target import (
    Database,
    Target,
    database_options,
    network_of_plan,
    target_options,
    unchecked_target_options,
)
from rss.errors import InputError, RssError, UsageError
from rss.messages import commands as messages
from rss.progress import Progress
from rss.views.blocks import ViewOptions
from rss.views.conditions import leaves_out_units
from rss.views.plan import with_reasons
from rss.views.sourcing import LEADS_AFTER_PLAN
from rss.views.stored import comparison, differences, made, staleness
from rss.wording import counted


class _StatusOptions(ObjectiveOptions):
    """The arguments of `rss.status`, beside the manufacturer."""

    since: str | None
    by: str | None
    part: str | None
    ration: bool
    spread: str | None


@click.command()
@click.option(
    "--for",
    "manufacturer",
    metavar="NAME",
    help="What this manufacturer lacks, and from whom. --manufacturer NAME does the same, unless "
    "NAME is a column of the --input.",
)
@horizon_option
@click.option(
    "--since",
    metavar="DATE",
    help="With --until: what has changed after that day, and what it did to the loss.",
)
@click.option(
    "--by",
    metavar="part|ATTRIBUTE",
    help="With --horizon: sum the loss by the part that causes it, or by an item attribute.",
)
@click.option("--part", metavar="NAME", help="Show how this item's use and cover were derived.")
@click.option(
    "--ration",
    is_flag=True,
    help="With --horizon: the least loss if scarce parts go to what earns most.",
)
@spread_option
@theta_option
@cascade_option
@top_option("Rows per list (8).")
@json_option
@unchecked_target_options
def status(
    manufacturer: str | None,
    top: int | None,
    as_json: bool,
    target: Target,
    **options: Unpack[_StatusOptions],
) -> None:
    """Show the damage: orphaned products, unfilled manufacturers, recovery degrees.

    With --horizon: when each manufacturer stops, for lack of what, and what that costs. With
    stock and sales in units: which parts run out when, and which sales that stops.

    \b
    Example:
      rss status
      rss status --horizon 60
      rss status --until 2027-04-30 --since yesterday
      rss status --horizon 60 --spread 50%
      rss status --horizon 60 --by part --ration
      rss status --horizon 60 --part "Rear Brakes"
      rss status --manufacturer "Corvid Drones"
      rss status --input supply.csv --disrupted stopped.txt
    """
    if manufacturer is None and not target.inputs:
        # With no file, --manufacturer cannot name a column, so it means the same as --for.
        target, manufacturer = _take_manufacturer_flag(target)
    target.check()

    may_suggest_horizon = options["horizon"] is None and not as_json
    with watch() as progress:
        if target.is_live:
            with target.database.open(progress) as graph:
                name = graph.name
                damage = graph.status(manufacturer=manufacturer, **options)
                suggests_horizon = may_suggest_horizon and graph.has_times
        else:
            name, network, manufacturer = _read_for_status(target, manufacturer, progress)
            damage = rss.status(network, manufacturer=manufacturer, **options)
            suggests_horizon = may_suggest_horizon and network.has_times

    mention_cascade(damage.linked_suppliers > 0, damage.cascade)
    if as_json:
        print_json({"network": name, "theta": options["theta"]} | damage.to_dict())
    else:
        show_result(damage, ViewOptions(name=name, top=top))
    if suggests_horizon and not damage.has_units:  # with units, the view has said it
        tell(messages.command_could_use_a_horizon())


def _take_manufacturer_flag(target: Target) -> tuple[Target, str | None]:
    """Return the target without the reading flag --manufacturer, and that flag's value if any."""
    read_arguments = target.read_arguments.copy()
    values = read_arguments.pop("manufacturer", ())
    if len(values) > 1:
        raise UsageError(messages.status_takes_one_manufacturer())
    manufacturer = values[0] if values else None
    return replace(target, read_arguments=read_arguments), manufacturer


def _read_for_status(
    target: Target, manufacturer: str | None, progress: Progress
) -> tuple[str, rss.SupplyNetwork, str | None]:
    """Return the network's name, the network, and the manufacturer to show.

    Beside --input, the flag --manufacturer names a column. If the input cannot be read that way,
    the flag may name the manufacturer to show. If it does not, the first error stands.
    """
    try:
        name, network = target.named_network(progress)
    except InputError as error_as_column:
        columns = target.read_arguments.get("manufacturer", ())
        if manufacturer is not None or len(columns) != 1:
            raise
        target, manufacturer = _take_manufacturer_flag(target)
        try:
            name, network = target.named_network(progress)
            rss.status(network, manufacturer=manufacturer)  # refuses a name that is not there
        except RssError:
            raise error_as_column from None
    return name, network, manufacturer


class _OptimizeCommand(click.Command):
    """A command on which a bare --keep keeps the picks, while --keep COL=VALUE filters rows."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Spell a --keep that has no value as --keep-picks, and then parse as usual."""
        spelt_out = list(args)
        for position, word in enumerate(args):
            is_last = position == len(args) - 1
            if word == "--keep" and (is_last or args[position + 1].startswith("-")):
                spelt_out[position] = "--keep-picks"
        return super().parse_args(ctx, spelt_out)


@dataclass(frozen=True)
class _OptimizeFlags:
    """The flags of `rss optimize` that `rss report` does not share."""

    keep: bool
    explain: bool
    dry_run: bool
    as_json: bool


@dataclass(frozen=True)
class _NewPlan:
    """A plan that was just made, with all that `rss optimize` prints beside it."""

    network_name: str
    plan: rss.Plan
    reasons: rss.Reasons
    leads: rss.Alternatives | None
    browser_link: str | None  # None if the plan is not stored
    has_tiers: bool
    suggests_horizon: bool


@click.command(cls=_OptimizeCommand)
@question_options
@bundled(
    "flags",
    _OptimizeFlags,
    click.option(
        "--keep-picks",
        "keep",
        is_flag=True,
        help="Or just --keep: plan around the current plan's picks that are still down.",
    ),
    click.option("--explain", is_flag=True, help="Give the reasons, what stays broken, and leads."),
    click.option("--dry-run", is_flag=True, help="Write nothing to the graph."),
    json_option,
)
@target_options
def optimize(flags: _OptimizeFlags, target: Target, **question: Unpack[QuestionOptions]) -> None:
    """Choose the suppliers to help, and store the plan in the graph.

    With --horizon, the plan saves the most money or days, and says which team goes where when.

    \b
    Example:
      rss optimize -k 5
      rss optimize --budget 250000 --exclude "Acme Ltd" --explain
      rss optimize --horizon 60 --teams 3
      rss optimize --horizon 60 --net
      rss optimize --keep
    """
    if flags.keep and target.inputs:
        raise UsageError(messages.file_has_no_plan_to_keep())
    # Teams with no horizon pass here, because the solver's error says better what they lack.
    says_how_much = asks_for_a_plan(question) or speaks_of_days(question) or flags.keep
    if count_caps(question) > 1 or not says_how_much:
        raise UsageError(messages.optimize_command_needs_a_limit())

    with watch() as progress:
        if target.is_live:
            new = _plan_in_graph(target.database, question, flags, progress)
        else:
            new = _plan_what_if(target, question, flags, progress)

    mention_cascade(new.has_tiers, new.plan.cascade)
    if flags.as_json:
        explained = with_reasons(new.plan, new.reasons, new.leads)
        print_json({"network": new.network_name} | explained | {"browser_link": new.browser_link})
    else:
        _show_new_plan(new, flags.explain, target.database)
    if new.plan.stop_reason == "interrupted":
        raise RssError(messages.optimize_command_was_interrupted())


def _plan_in_graph(
    database: Database, question: QuestionOptions, flags: _OptimizeFlags, progress: Progress
) -> _NewPlan:
    """Plan for the stored network as it stands, and store the plan unless this is a dry run."""
    with database.open(progress) as graph:
        plan = graph.optimize(dry_run=flags.dry_run, keep=flags.keep, progress=progress, **question)
        return _NewPlan(
            network_name=graph.name,
            plan=plan,
            reasons=graph.explain(plan),
            browser_link=graph.browser_link() if plan.id else None,
            has_tiers=graph.has_tiers,
            # `has_times` costs a query, so it comes last.
            suggests_horizon=plan.horizon is None and not flags.as_json and graph.has_times,
            leads=_leads_after(plan, graph.pull, progress) if flags.explain else None,
        )


def _plan_what_if(
    target: Target, question: QuestionOptions, flags: _OptimizeFlags, progress: Progress
) -> _NewPlan:
    """Plan for a file or for another disruption than the stored one. Nothing is stored."""
    name, network = target.named_network(progress)
    earlier = None
    if flags.keep:
        with target.database.open(progress) as graph:
            earlier = graph.plan()
    plan = rss.solve(network, keep=earlier, progress=progress, **question)
    return _NewPlan(
        network_name=name,
        plan=plan,
        reasons=rss.explain(network, plan),
        browser_link=None,
        has_tiers=network.has_tiers,
        suggests_horizon=plan.horizon is None and network.has_times,
        leads=_leads_after(plan, lambda: network, progress) if flags.explain else None,
    )


def _leads_after(
    plan: rss.Plan, whole_network: Callable[[], rss.SupplyNetwork], progress: Progress
) -> rss.Alternatives | None:
    """Find other sources for what a plan leaves orphaned, unless the user has pressed Ctrl-C.

    Only --explain asks for them, since they need the whole network and a search does not.
    """
    if plan.stop_reason == "interrupted":
        return None
    return rss.alternatives(whole_network(), plan=plan, top=LEADS_AFTER_PLAN, progress=progress)


def _show_new_plan(new: _NewPlan, in_full: bool, database: Database) -> None:
    """Show a plan that was just made, and say where it is stored."""
    name = new.network_name
    options = ViewOptions(name=name, in_full=in_full, reasons=new.reasons, leads=new.leads)
    show_result(new.plan, options)
    if new.browser_link:
        command = database.follow_up("browser", name)
        say(f"Stored as plan {new.plan.id} of network {name}. To see it: {command}")
    else:
        say("Nothing was written to a graph.")
    if new.suggests_horizon and not leaves_out_units(new.plan):
        tell(messages.command_could_use_a_horizon())


@click.command()
@click.argument("ids", nargs=-1, metavar="[ID [ID]]")
@click.option("--explain", is_flag=True, help="Give the reasons for the plan shown.")
@database_options
@json_option
def plans(ids: tuple[str, ...], explain: bool, database: Database, as_json: bool) -> None:
    """List the stored plans, show one, or compare two.

    An ID is a plan's number, or "latest".

    \b
    Example:
      rss plans
      rss plans latest --explain
      rss plans 1 2
    """
    if len(ids) > 2 or (explain and len(ids) == 2):
        raise UsageError(messages.plans_command_got_too_many_ids())
    if len(ids) == 2:
        _compare_plans(ids, database, as_json)
    elif ids:
        _show_stored_plan(ids[0], explain, database, as_json)
    elif explain:
        _show_stored_plan("latest", explain, database, as_json)
    else:
        _list_plans(database, as_json)


def _list_plans(database: Database, as_json: bool) -> None:
    """Print all stored plans of a network."""
    with watch() as progress, database.open(progress) as graph:
        name = graph.name
        stored = graph.plans()
    if as_json:
        print_json({"network": name, "plans": [plan.to_dict() for plan in stored]})
    else:
        show_result(stored, ViewOptions(name=name))


def _compare_plans(ids: tuple[str, ...], database: Database, as_json: bool) -> None:
    """Print two stored plans side by side."""
    with watch() as progress, database.open(progress) as graph:
        name = graph.name
        first, second = graph.plans(ids)
    show(staleness(first, second))
    if as_json:
        both = [first.to_dict(), second.to_dict()]
        print_json({"network": name, "plans": both} | differences(first, second))
    else:
        show(comparison(first, second))


def _show_stored_plan(plan_id: str, explain: bool, database: Database, as_json: bool) -> None:
    """Print one stored plan, with its reasons and leads if they are asked for and can be had."""
    reasons = None
    leads = None
    with watch() as progress, database.open(progress) as graph:
        name = graph.name
        plan = graph.plan(plan_id)
        show(staleness(plan))
        network = network_of_plan(graph, plan) if explain else None
        if network is not None:
            reasons = rss.explain(network, plan)
            leads = _leads_after(plan, lambda: network, progress)
    if reasons is not None and plan.stale:
        warn(messages.stale_plan_has_old_reasons())
    if as_json:
        print_json({"network": name} | with_reasons(plan, reasons, leads))
        return
    say(f"Plan {plan.id} of network {name}, made {made(plan)}")
    show_result(plan, ViewOptions(name=name, in_full=explain, reasons=reasons, leads=leads))


class _CurveOptions(ObjectiveOptions, TeamOptions):
    """The arguments of `rss.curve`, beside its `target`."""

    max_k: int | None
    max_budget: float | None
    max_teams: int | None
    steps: int | None
    seed: int
    include: tuple[str, ...]
    exclude: tuple[str, ...]


@click.command()
@click.option("--max-k", type=COUNT, metavar="K", help="Each K up to this (20).")
@click.option(
    "--max-budget",
    "--budget",
    type=click.FloatRange(min=0),
    metavar="B",
    help="Budgets up to this, instead of K.",
)
@click.option(
    "--max-teams",
    type=POSITIVE_COUNT,
    metavar="N",
    help="With --horizon: each number of teams up to this (8).",
)
@click.option(
    "--steps", type=int, metavar="N", help="This many even steps. Default: each K; 20 budgets."
)
@click.option(
    "--target", "goal", type=float, metavar="H", help="Find the least help for this objective."
)
@horizon_option
@team_options
@theta_option
@seed_option
@click.option("--include", multiple=True, metavar="NAME", help="In every plan. Repeatable.")
@click.option("--exclude", multiple=True, metavar="NAME", help="In no plan. Repeatable.")
@cascade_option
@json_option
@target_options
def curve(
    goal: float | None, as_json: bool, target: Target, **options: Unpack[_CurveOptions]
) -> None:
    """Show how much each further supplier, team or step of budget wins back.

    \b
    Example:
      rss curve --max-k 30 --target 0.9
      rss curve --max-budget 500000 --steps 10
      rss curve --horizon 60 --max-teams 6
    """
    with watch() as progress:
        name, network = target.named_network(progress)
        result = rss.curve(network, target=goal, progress=progress, **options)
    mention_cascade(network.has_tiers, result.cascade)
    mention_horizon(network.has_units, result.horizon)
    present(result, as_json, ViewOptions(name=name, network=network))


class _AlternativesOptions(TypedDict):
    """The arguments of `rss.alternatives`."""

    all: bool
    top: int
    backtest: bool
    seed: int
    cascade: bool


@click.command()
@click.option("--all", is_flag=True, help="Every product, not only the orphaned ones.")
@click.option(
    "--top", type=POSITIVE_COUNT, default=5, metavar="N", help="Candidates per product (5)."
)
@click.option("--backtest", is_flag=True, help="Measure the ranking on your own supply edges.")
@click.option("--store", is_flag=True, help="Write the leads to the graph, in place of older ones.")
@seed_option
@cascade_option
@json_option
@target_options
def alternatives(
    store: bool, as_json: bool, target: Target, **options: Unpack[_AlternativesOptions]
) -> None:
    """Suggest who else could supply each orphaned product.

    A suggestion is a lead to check. It never counts as supply.

    \b
    Example:
      rss alternatives
      rss alternatives --all --top 3 --backtest
      rss alternatives --store
    """
    if store and not target.is_live:
        raise UsageError(messages.store_flag_needs_the_graph())
    stored_count = None
    link = None
    with watch() as progress:
        name, network = target.named_network(progress)
        leads = rss.alternatives(network, progress=progress, **options)
        if store:
            with target.database.open(progress) as graph:
                stored_count = graph.store_leads(leads)
                link = graph.browser_link("leads")

    mention_cascade(network.has_tiers, leads.cascade)
    if as_json:
        in_graph = {"stored": stored_count, "browser_link": link}
        print_json({"network": name} | leads.to_dict() | in_graph)
        return
    show_result(leads, ViewOptions(name=name))
    if stored_count is not None:
        command = target.database.follow_up("browser leads", name)
        say(f"Stored {counted(stored_count, 'lead')} as COULD_SUPPLY. To see them: {command}")

"""The commands that find suppliers and say who is down.

They are `suppliers`, `disrupt`, `restore`, `events` and `log`. The first three share their
selectors, so `rss suppliers` shows whom `rss disrupt` would mark.
"""

from __future__ import annotations

import shlex
from dataclasses import dataclass, replace
from typing import TypedDict, Unpack

import click

import rss
from rss.cli.options import COUNT, bundled, json_option, seed_option, stack, top_option
from rss.cli.output import present, present_change, print_json, say, show_result, warn, watch
from rss.cli.target import (
    Database,
    Target,
    database_options,
    is_among,
    only_option,
    unchecked_target_options,
)
from rss.errors import InputError, UsageError
from rss.files import checked_format
from rss.messages import commands as messages
from rss.views.blocks import ViewOptions
from rss.views.suppliers import outside_first


class _SelectorOptions(TypedDict):
    """The selectors, as `rss.suppliers` names them. A supplier must meet all that are given."""

    pattern: str | None
    where: tuple[str, ...]
    near: str | None
    km: float | None
    area: str | None
    intensity: str | None
    layer: str | None


# Each command declares the pattern itself, as an argument or as a flag.
_selector_options = stack(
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
        "--intensity", metavar="MMI", help="The least that counts in a ShakeMap: 6.5, or VII."
    ),
    click.option("--layer", metavar="NAME", help="One layer, or band of wind, of --area."),
)


class _ListingOptions(_SelectorOptions):
    """The arguments of `rss.suppliers`."""

    unplaced: bool


_ALL_SUPPLIERS = _ListingOptions(
    pattern=None,
    where=(),
    near=None,
    km=None,
    area=None,
    intensity=None,
    layer=None,
    unplaced=False,
)


@dataclass(frozen=True)
class _ReviewFlags:
    """The flags with which `rss suppliers` makes a table to review, in place of a list."""

    match: str | None  # a file of loosely spelt names
    parents: bool
    output: str | None


@click.command()
@click.argument("pattern", required=False)
@_selector_options
@click.option(
    "--unplaced", is_flag=True, help="List instead those whose place, or country, is not known."
)
@bundled(
    "review",
    _ReviewFlags,
    click.option(
        "--match", metavar="LIST", help="Find the suppliers that loosely spelt names mean."
    ),
    click.option(
        "--parents", is_flag=True, help="Suggest parents for suppliers with similar names."
    ),
    click.option("-o", "--output", metavar="FILE", help="Write either as a table to review."),
)
@top_option("Rows (25; in JSON, all).")
@json_option
@unchecked_target_options
def suppliers(
    review: _ReviewFlags,
    top: int | None,
    as_json: bool,
    target: Target,
    **selectors: Unpack[_ListingOptions],
) -> None:
    """List suppliers, or find them by name, attribute and place.

    PATTERN is a part of an id or name; with * or ?, the whole of it.

    \b
    Example:
      rss suppliers motor --where country=Japan
      rss suppliers --near "Kumamoto, Japan" --km 80
      rss suppliers --area grid.xml --intensity VII
      rss suppliers --match names.txt -o review.xlsx
      rss suppliers --parents -o parents.csv
    """
    target.check(other_list=review.match)
    if review.match is not None or review.parents or review.output is not None:
        _review_names(target, selectors, review, top, as_json)
        return

    with watch() as progress:
        if target.is_live:
            with target.database.open(progress) as graph:
                name = graph.name
                found = graph.suppliers(**selectors)
        else:
            name, network = target.named_network(progress)
            found = rss.suppliers(network, **selectors)
    if as_json:
        warn(*found.warnings)
        found = replace(found, suppliers=outside_first(found.suppliers, found.has_units)[:top])
    present(found, as_json, ViewOptions(name=name, top=top))


def _review_names(
    target: Target, selectors: _ListingOptions, review: _ReviewFlags, top: int | None, as_json: bool
) -> None:
    """Match a list of names or suggest parents, among the selected suppliers, and show that."""
    _check_review(review, target)
    listed = None
    if review.match is not None:
        listed = target.read_list(review.match)
        if not listed:
            raise InputError(messages.list_to_match_is_empty(review.match))

    with watch() as progress:
        name, network = target.named_network(progress)
        among = _selected_ids(network, selectors)
        progress("Comparing names", None)
        table: rss.Matches | rss.Parents
        if listed is None:
            table = _parents_among(network, among)
        else:
            table = rss.match_names(network, listed, among=among)
    if review.output is not None:
        rss.export(table, review.output)

    if as_json:
        print_json({"network": name} | _first_rows(table, top).to_dict())
        return
    show_result(table, ViewOptions(name=name, top=top))
    say()
    say(_step_after_review(review))


def _check_review(review: _ReviewFlags, target: Target) -> None:
    """Check that one kind of review is asked for, and that its file would overwrite no input."""
    wants_matches = review.match is not None
    if wants_matches == review.parents:
        raise UsageError(messages.review_needs_match_or_parents())
    if review.output is None:
        return
    checked_format(review.output)
    being_read = [path for path in (review.match, target.disrupted, *target.inputs) if path]
    if is_among(review.output, being_read):
        raise UsageError(messages.review_would_overwrite_input(review.output))


def _selected_ids(network: rss.SupplyNetwork, selectors: _ListingOptions) -> set[str] | None:
    """Return the ids of the suppliers that meet the selectors, or None if none is given."""
    if selectors == _ALL_SUPPLIERS:
        return None
    selected = rss.suppliers(network, **selectors)
    warn(*selected.warnings)
    return {supplier.id for supplier in selected.suppliers}


def _parents_among(network: rss.SupplyNetwork, among: set[str] | None) -> rss.Parents:
    """Suggest parents from all names of the network, and keep the rows of some suppliers."""
    parents = rss.suggest_parents(network)
    if among is None:
        return parents
    return replace(parents, suppliers=[child for child in parents.suppliers if child.id in among])


def _first_rows(table: rss.Matches | rss.Parents, top: int | None) -> rss.Matches | rss.Parents:
    """Cut a table to review to its first rows. With None, it keeps them all."""
    if isinstance(table, rss.Matches):
        return replace(table, matches=table.matches[:top])
    return replace(table, suppliers=table.suppliers[:top])


def _step_after_review(review: _ReviewFlags) -> str:
    """Say how the reviewed table gets into the graph, or else how to get the table."""
    if review.output is None:
        return "Add -o review.xlsx for a table to review."
    file = shlex.quote(review.output)
    if review.parents:
        return f"Wrote {review.output}. Correct or delete rows, then: rss load {file}"
    return (
        f"Wrote {review.output}. Write yes or no under 'disrupted' where it is empty, then: "
        f"rss disrupt --file {file}"
    )


@dataclass(frozen=True)
class _NamedSuppliers:
    """The suppliers that `disrupt` or `restore` is given by name, directly or in lists.

    Attributes:
        names: The ids or names on the command line.
        files: The lists.
        only: The values that a row of a list must have, by column.
        encoding: The code page of the lists.
    """

    names: tuple[str, ...]
    files: tuple[str, ...]
    only: dict[str, list[str]]
    encoding: str | None

    def __bool__(self) -> bool:
        """Tell whether any name or list is given."""
        return bool(self.names or self.files)

    def to_stop(self) -> rss.Survey:
        """Return the names with their values. A list that says who is stopped gives only those."""
        return self._read(by_status=True)

    def to_restore(self) -> rss.Survey:
        """Return all the names with their values, whatever a list says of their status."""
        return self._read(by_status=False)

    def _read(self, *, by_status: bool) -> rss.Survey:
        """Join the names on the command line and those of the lists."""
        from rss.model.survey import joined  # it loads NumPy, which `rss --help` does not need

        self._check_filter()
        surveys = [rss.Survey(self.names)]
        for file in self.files:
            surveys.append(
                rss.read_survey(file, self.encoding, warn=warn, only=self.only, by_status=by_status)
            )
        return joined(surveys, warn)

    def _check_filter(self) -> None:
        """Refuse --only with no list."""
        if self.only and not self.files:
            raise UsageError(messages.only_flag_needs_a_list("--file"))


class _RestoreOptions(_SelectorOptions):
    """The arguments of `Graph.restore`, beside the names."""

    on: str | None
    dry_run: bool


class _DisruptOptions(_RestoreOptions):
    """The arguments of `Graph.disrupt`, beside the names and the numbers to draw."""

    clear: bool
    back_on: str | None
    recovery_days: str | None
    help_days: str | None
    suspect: bool
    chance: str | None
    output_share: str | None
    seed: int


_change_options = stack(
    bundled(
        "named",
        _NamedSuppliers,
        click.argument("names", nargs=-1, metavar="[NAME]..."),
        click.option(
            "--file",
            "files",
            multiple=True,
            metavar="LIST",
            help="One name per line, or a table with a supplier column.",
        ),
        only_option,
        click.option("--encoding", metavar="E", help="Code page of the list, such as cp1252."),
    ),
    click.option("--pattern", metavar="TEXT", help="With this in their id or name."),
    _selector_options,
    click.option("--dry-run", is_flag=True, help="Say what would change, and write nothing."),
)


def _selects_anybody(selectors: _SelectorOptions) -> bool:
    """Tell whether a selector is given. Flags such as --km only go with another one."""
    return any((selectors["pattern"], selectors["where"], selectors["near"], selectors["area"]))


@click.command()
@_change_options
@click.option("--random", type=COUNT, metavar="N", help="N more, at random.")
@click.option("--targeted", type=COUNT, metavar="N", help="N more, largest first.")
@click.option("--clear", is_flag=True, help="First let every supplier operate again.")
@click.option("--on", metavar="DATE", help="The day on which they stopped, such as 2027-03-01.")
@click.option("--back-on", metavar="DATE", help="The day on which they are expected back.")
@click.option(
    "--recovery-days", metavar="DAYS", help="From the stop until they are back: 21, or '2-4 weeks'."
)
@click.option("--help-days", metavar="DAYS", help="Of one team's work to bring one of them back.")
@click.option("--suspect", is_flag=True, help="It is not known whether they have stopped.")
@click.option("--chance", metavar="P", help="The probability of such a stop: 0.3 or 30%.")
@click.option("--output-share", metavar="S", help="What they still deliver: 0.5 or 50%.")
@seed_option
@database_options
@json_option
def disrupt(
    named: _NamedSuppliers,
    random: int | None,
    targeted: int | None,
    database: Database,
    as_json: bool,
    **options: Unpack[_DisruptOptions],
) -> None:
    """Mark suppliers as disrupted, beside those that already are.

    These are the named ones, and those that meet all of --pattern, --where, --near and --area.

    \b
    Example:
      rss disrupt "Acme Ltd" --where country=JP
      rss disrupt --near "32.8,130.7" --km 80 --dry-run
      rss disrupt "Acme Ltd" --recovery-days "6 weeks" --help-days 10
      rss disrupt "Acme Ltd" --on 2027-03-01 --back-on "12 April 2027"
      rss disrupt --near "Kumamoto, Japan" --km 100 --suspect
      rss disrupt --clear --file stopped.txt
      rss disrupt --event quake --file survey.csv
    """
    draws = random is not None or targeted is not None
    if not (named or _selects_anybody(options) or draws or options["clear"]):
        raise UsageError(messages.disrupt_command_names_nobody())
    names = named.to_stop()
    with watch() as progress, database.open(progress) as graph:
        change = graph.disrupt(names, random=random or 0, targeted=targeted or 0, **options)
    present_change(change, as_json, graph.name)


@click.command()
@_change_options
@click.option("--on", metavar="DATE", help="The day on which they came back. Default: today.")
@database_options
@json_option
def restore(
    named: _NamedSuppliers, database: Database, as_json: bool, **options: Unpack[_RestoreOptions]
) -> None:
    """Let suppliers operate again.

    These are the named ones, and those that meet all of --pattern, --where, --near and --area.

    \b
    Example:
      rss restore "Acme Ltd"
      rss restore "Acme Ltd" --on yesterday
      rss restore --near "Fukuoka, Japan" --km 30
    """
    if not (named or _selects_anybody(options)):
        raise UsageError(messages.restore_command_names_nobody())
    names = named.to_restore()
    with watch() as progress, database.open(progress) as graph:
        change = graph.restore(names, **options)
    present_change(change, as_json, graph.name)


@click.command()
@click.argument("action", required=False, type=click.Choice(["close"]), metavar="[close NAME]")
@click.argument("name", required=False, metavar="")
@database_options
@json_option
def events(action: str | None, name: str | None, database: Database, as_json: bool) -> None:
    """List the named events, or close one.

    'rss disrupt --event NAME' opens an event. A closed one stays on record with its plans and its
    log. You can still ask about it, but it takes no change and no new stored plan.

    \b
    Example:
      rss events
      rss events close quake
    """
    if action and (name is None or database.events):
        raise UsageError(messages.close_needs_one_name())
    with watch() as progress, database.open(progress) as graph:
        network = graph.name
        listed = graph.events() if name is None else [graph.close_event(name)]
    if as_json:
        print_json({"network": network, "events": listed})
    elif name is None:
        show_result(listed, ViewOptions(name=network))
    else:
        say(f"Closed event '{listed[0]['name']}' of network {network}. It stays on record.")


@click.command()
@top_option("The last N entries (40).")
@database_options
@json_option
def log(top: int | None, database: Database, as_json: bool) -> None:
    """Show what changed when, and the damage after it.

    Lists each load, disruption, restore, merge and plan, the latest last.

    \b
    Example:
      rss log
      rss log --top 5
    """
    with watch() as progress, database.open(progress) as graph:
        name = graph.name
        entries = graph.log()
    if as_json:
        print_json({"network": name, "events": entries[-top:] if top else entries})
    else:
        show_result(entries, ViewOptions(name=name, top=top))

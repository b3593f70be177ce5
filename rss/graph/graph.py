"""The Python face of a supply network in Neo4j: `connect`, and the `Graph` that it returns.

Each method checks its arguments and hands the work to one of the other modules of this folder.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from datetime import date
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from rss.analysis.changes import day_to_compare_with
from rss.analysis.find.conditions import Where
from rss.analysis.find.listing import Suppliers
from rss.analysis.find.selector import Selector
from rss.analysis.reasons.explaining import explain
from rss.analysis.reasons.results import Reasons
from rss.analysis.status import Status, StatusDetails
from rss.arguments import DEFAULT_THETA, checked_whole
from rss.errors import RssError, UsageError, message_of
from rss.graph import py2neo_bridge
from rss.graph.answers.plan_answers import PlanAnswers
from rss.graph.backup.restore import restore_backup, restore_mapped
from rss.graph.backup.save import save_backup
from rss.graph.connection import Connection, Transaction
from rss.graph.credentials import find_credentials
from rss.graph.cypher_fragments import STANDARD, Layout
from rss.graph.damage import read_status
from rss.graph.disruption_orders import DisruptionOrder, checked_answer, checked_date
from rss.graph.disruptions import change_disruption
from rss.graph.draft import Draft, read_draft
from rss.graph.events.applying import events_have_times
from rss.graph.events.flags import warn_of_what_flags_miss
from rss.graph.events.listing import close_event, list_events
from rss.graph.events.nodes import relink_after_load, relink_if_needed
from rss.graph.events.surveys import load_survey
from rss.graph.history.log import read_log
from rss.graph.history.states import keep_all_states, keep_state
from rss.graph.leads import store_leads
from rss.graph.mapping import check_properties, read_mapping
from rss.graph.merges import merge_suppliers
from rss.graph.places import store_places
from rss.graph.plans import current_plan, past_network, read_plans, store_plan
from rss.graph.pull.network import pull_network
from rss.graph.pull.snapshot import Snapshot, snapshot_for
from rss.graph.pull.times import has_times
from rss.graph.ready import runner
from rss.graph.ready.browser import browser_link
from rss.graph.ready.runner import QueryOptions
from rss.graph.store.network_store import DEFAULT, NetworkStore, checked_events, choose_network
from rss.graph.store.networks import delete_network, describe_networks
from rss.graph.store.schema import NetworkRecord
from rss.graph.suppliers import list_suppliers
from rss.graph.sync.load import LoadOrder, accept, load, rehearse
from rss.graph.sync.remembered import remembered
from rss.graph.sync.side_table import load_side_table
from rss.messages import events as event_messages
from rss.messages import graph_loads as load_messages
from rss.messages import stored_networks as messages
from rss.model.columns import USUAL_CHANCE
from rss.model.dates import horizon_of, past_day
from rss.model.names import as_names
from rss.model.network import SupplyNetwork, as_of, today_of
from rss.model.objective import Objective
from rss.model.plan import Plan
from rss.model.question import Question
from rss.model.reading import Reading
from rss.model.result import Changes, Events, JsonObject, Log, Networks, Plans, Rows
from rss.model.survey import Survey, only_columns
from rss.model.today import current_day, day_or_today
from rss.progress import Progress, silent
from rss.solver.answer import answer

if TYPE_CHECKING:
    from rss.analysis.sourcing.leads import Alternatives
    from rss.graph.guessing.file import GuessedMapping

# One of py2neo's objects. That package is optional, and has no types.
Py2neoObject = Any
# A keyword argument that is handed on. The function that gets it knows its type, and checks it.
HandedOn = Any


def connect(  # noqa: PLR0913 (a released signature)
    uri: str | Py2neoObject | None = None,
    *,
    user: str | None = None,
    password: str | None = None,
    database: str | None = None,
    env_file: str | Path | None = None,
    network: str | None = None,
    mapping: str | Path | None = None,
    event: str | Iterable[str] | None = None,
    progress: Progress = silent,
) -> Graph:
    """Open a network in Neo4j. What is not given comes from `env_file`, then the environment.

    Args:
        uri: An address such as bolt://HOST:7687, or a `py2neo.Graph`; else NEO4J_URI. With no
            address at all, the local server is used, and started if need be.
        user: Else NEO4J_USERNAME, else "neo4j".
        password: Else NEO4J_PASSWORD.
        database: Else NEO4J_DATABASE, else the user's home database.
        env_file: A file of NEO4J_...=... lines.
        network: Which network. By default "default", or else the only one.
        mapping: A TOML file that describes a graph with other labels.
        event: The name of the event that says who is down, or several to ask them together. By
            default the suppliers' `disrupted` flags say it.
        progress: Called with a message and the share done, or None, while a server starts.
    """
    layout = read_mapping(mapping) if mapping else None
    events = checked_events(event)
    if uri is not None and not isinstance(uri, str):
        connection = Connection(py2neo_bridge.credentials_of(uri))
        return Graph(connection, network, layout, py2neo=uri, events=events)
    credentials = find_credentials(uri, user, password, database, env_file)
    if credentials is None:
        from rss.graph.local.server import LocalServer  # most users of a real server never need it

        credentials = LocalServer().start(progress)
    return Graph(Connection(credentials), network, layout, events=events)


class _LatestSearch(NamedTuple):
    """The plan that `optimize` returned last, and the network as its search saw it."""

    plan: Plan
    snapshot: Snapshot
    reasons: Reasons | None  # known already if the plan was stored


class Graph:
    """One supply network in Neo4j. Get it from `rss.connect`; close it, or use `with`."""

    def __init__(
        self,
        connection: Connection,
        network: str | None,
        layout: Layout | None,
        py2neo: Py2neoObject | None = None,
        events: tuple[str, ...] = (),
    ) -> None:
        """Take what `connect` found. The network is looked for only when it is first needed."""
        self._connection = connection
        self._wanted = network
        self._mapping = layout
        self._py2neo = py2neo
        self._events = events
        self._warnings: list[str] = []
        self._searched: _LatestSearch | None = None

    def __enter__(self) -> Graph:
        """Return this graph, to be closed at the end of the block."""
        return self

    def __exit__(self, *exception: object) -> None:
        """Close the connection."""
        self.close()

    def close(self) -> None:
        """End the connection. A local server keeps running."""
        self._connection.close()

    @cached_property
    def _store(self) -> NetworkStore:
        """The network to work on. It must exist, or the mapping must fit the graph."""
        if self._mapping is None:
            return self._store_of(choose_network(self._connection, self._wanted))
        store = self._store_of(self._wanted or str(self._mapping.mapped_as))
        self._connection.read(partial(check_properties, store))
        return store

    def _store_of(self, name: str) -> NetworkStore:
        """Return the store of a network, with this graph's mapping and events."""
        layout = self._mapping or STANDARD
        return NetworkStore(
            self._connection, name, layout, events=self._events, warnings=self._warnings
        )

    @property
    def event(self) -> str | None:
        """The name of the event that says who is down, or None for the suppliers' flags."""
        return self._store.event

    @property
    def warnings(self) -> tuple[str, ...]:
        """What has been noticed about the stored network so far, such as a key that is gone."""
        return tuple(self._warnings)

    @property
    def name(self) -> str:
        """The network's name."""
        return self._store.name

    def load(  # noqa: PLR0913 (one for each flag of the command)
        self,
        source: Reading | SupplyNetwork,
        *,
        replace: bool = False,
        force: bool = False,
        dry_run: bool = False,
        forget: bool = False,
        counted_on: date | str | None = None,
        progress: Progress = silent,
        command: str | None = None,
    ) -> Changes:
        """Add and update, and say what changed. Values that `source` does not give stay.

        Unless `connect` named a network, this writes to "default", and the Graph stays there.
        If it named an event, `source` is a survey of suppliers, and goes into that event.
        The result's `stops` names those that the load has "ended" and "begun".

        Args:
            source: The result of `rss.read`, or a network. A network's flags, costs or weights
                are written unless they all have the default value.
            replace: Also remove what `source` lacks. This is refused if part of the source was
                left out, or if a large share of the network would go.
            force: Replace even then.
            dry_run: Write nothing. The result has a `preview` of the changes by name, with
                old and new values, and the `refusal` that a real load would meet, or None.
            forget: Drop what is remembered of how earlier files were read.
            counted_on: The day of the stock that has none. By default, that of the reading.
            progress: Called with a message and the share done, or None.
            command: What readers are told to run, should this load be cut short.
        """
        if self._mapping and not self._events:
            raise UsageError(load_messages.mapped_graph_takes_no_load())
        if not isinstance(source, Reading | SupplyNetwork):
            raise UsageError(load_messages.load_needs_a_reading())
        if force and not replace:
            raise UsageError(load_messages.load_forces_without_replacing())
        reading = source if isinstance(source, Reading) else Reading.of(source)
        today = today_of(reading.network)
        if counted_on is not None:
            day = past_day("counted_on", counted_on, today)
            history = dataclasses.replace(
                reading.network.history, undated_on=day, shipment_lists=()
            )
            reading = dataclasses.replace(reading, network=reading.network.replace(history=history))
        order = LoadOrder(reading, replace=replace, force=force, forget=forget, command=command)
        self._searched = None
        if reading.attributes_only and replace:
            raise UsageError(load_messages.side_table_cannot_replace())
        if self._events:
            self._warnings.clear()
            result = load_survey(self._store, reading, dry_run)
            if not dry_run:
                keep_state(self._store, today)
            return Changes(result)
        if reading.attributes_only:
            result = load_side_table(self._store, order, dry_run)
        else:
            name = DEFAULT if self._wanted is None else self._wanted
            store = self._store_of(name)
            if dry_run:
                return Changes(rehearse(store, order))
            relink_if_needed(store)  # so that an edit on a link outlives the supplier's removal
            result = load(store, order, progress)
            self._store = store
        if not dry_run:
            result["warnings"] += relink_after_load(self._store)
            store_places(self._store, progress, reading.network.attributes)
            keep_all_states(self._store, today)
        return Changes(result)

    def backup(
        self, path: str | Path, *, incomplete: bool = False, progress: Progress = silent
    ) -> Changes:
        """Write the network with its events, plans, merges and log to a file.

        Other writers of the network wait meanwhile. Returns the counts, and `warnings`.
        Of a mapped graph, only the named events, the plans and the log are written.

        Args:
            path: Such as "network.rss". A name that ends in .json or .jsonl is not compressed.
            incomplete: Write what is there, even after a load that was cut short. It then comes
                back as incomplete too.
            progress: Called with a message and the share done, or None.
        """
        self._refuse_events("A backup")
        return Changes(save_backup(self._store, path, incomplete, progress))

    def load_backup(
        self,
        path: str | Path,
        *,
        replace: bool = False,
        dry_run: bool = False,
        progress: Progress = silent,
        command: str | None = None,
    ) -> Changes:
        """Bring back what `backup` wrote: under the name that `connect` got, else under its own.

        Args:
            path: The backup. All of it is checked before the first write.
            replace: Remove a network of that name first, with its plans, merges and log.
            dry_run: Write nothing. The result has the `refusal` that it would meet, or None.
            progress: Called with a message and the share done, or None.
            command: What readers are told to run, should this be cut short.
        """
        self._refuse_events("A backup")
        if self._mapping:
            return Changes(restore_mapped(self._store, path, replace=replace, dry_run=dry_run))
        result = restore_backup(
            self._connection,
            self._wanted,
            path,
            replace=replace,
            dry_run=dry_run,
            command=command,
            progress=progress,
        )
        if not dry_run:
            self._searched = None
            self._wanted = result["network"]
            self._store = self._store_of(result["network"])
        return Changes(result)

    def accept(self, *, progress: Progress = silent) -> bool:
        """Take a network as it is, after a load that was cut short. Return False if it was whole.

        Args:
            progress: Called with a message and the share done, or None.
        """
        self._refuse_events("Accepting a network")
        return accept(self._store, progress)

    def remembered(self) -> JsonObject:
        """Return how earlier files were read, and the merges, as arguments for `rss.read`.

        Use it as `rss.read(file, **graph.remembered())`.
        """
        if self._mapping:
            return {}
        return dict(remembered(self._connection, self._wanted))

    def merge(self, keep: str, others: Iterable[str] = (), *, undo: bool = False) -> Changes:
        """Make one supplier of several. Later loads and lists may use any of the names.

        It gets the others' supply edges and places in plans, and the values that it lacks. It is
        disrupted if any of them was. Returns the damage `before` and `after`.

        Args:
            keep: The id or name of the one that stays.
            others: Its other ids or names, also of suppliers that a load has removed.
            undo: Take these out of it again; with no `others`, all.
        """
        self._refuse_events("A merge")
        result = merge_suppliers(self._store, keep, list(as_names(others)), undo)
        self._searched = None
        store_places(self._store)
        keep_all_states(self._store, current_day())
        return result

    def log(self) -> Log:
        """Return each load, disruption, merge and plan, with its time and the damage after it."""
        return read_log(self._store)

    def events(self) -> Events:
        """List the named events: `name`, `opened`, `closed`, `disrupted` and the current `plan`."""
        return list_events(self._store)

    def close_event(self, name: str) -> Changes:
        """Close a named event. It stays on record, but takes no change and no new stored plan.

        Args:
            name: Its name.
        """
        return close_event(self._store, name)

    def _refuse_events(self, what: str) -> None:
        """Raise UsageError if this graph is about an event, since `what` is not."""
        if self._events:
            raise UsageError(event_messages.event_is_not_for_this(what))

    def suppliers(
        self,
        pattern: str | None = None,
        *,
        where: Where | None = None,
        unplaced: bool = False,
        **place: HandedOn,
    ) -> Suppliers:
        """List the suppliers that meet every selector, as `rss.suppliers` does.

        Args:
            pattern: A part of the id or name, in any case. With * or ?, the whole of it.
            where: Such as {"country": ["JP", "Taiwan"]}, or texts such as "spend>=1000".
            unplaced: List instead those that have no place.
            **place: `near` with `km`, or `area` with `intensity` and `layer`, as in
                `rss.suppliers`.
        """
        selector = Selector.of(pattern, where, **place)
        return list_suppliers(self._store, selector, unplaced)

    def disrupt(  # noqa: PLR0913 (a released signature)
        self,
        names: Iterable[str] = (),
        *,
        where: Where | None = None,
        random: int = 0,
        targeted: int = 0,
        clear: bool = False,
        seed: int = 0,
        recovery_days: float | str | None = None,
        help_days: float | str | None = None,
        on: date | str | None = None,
        back_on: date | str | None = None,
        suspect: bool = False,
        chance: float | str | None = None,
        output_share: float | str | None = None,
        today: date | str | None = None,
        dry_run: bool = False,
        **selectors: HandedOn,
    ) -> Changes:
        """Mark suppliers as disrupted, beside those that already are.

        A named event that does not exist yet is opened. Returns the counts, who `changed`, and the
        damage `before` and `after`.

        Args:
            names: Their ids or names, in any case or spacing. The values of a `Survey` are set too.
            where: Also those with all these attributes, such as {"country": ["JP", "TW"]}.
            random: Also this many operating suppliers, at random.
            targeted: Also this many, those with the most supply edges first.
            clear: All others operate again.
            seed: For `random`, and for ties in `targeted`.
            recovery_days: Days from their stop until they operate again with no help: a
                number, or a text such as "3 weeks" or "2-4 weeks".
            help_days: Days of one team's work to bring one of them back.
            on: The day on which they stopped. Once the event has dates, it is today by default.
            back_on: The day on which they are expected back, in place of `recovery_days`. It may
                be a range, such as "2027-04-01 to 2027-04-15".
            suspect: It is not known whether they have stopped. Without it, a stop is confirmed.
            chance: The probability of such a stop, as 0.3 or "30%". By default it is 0.5.
            output_share: The share of their deliveries that they keep up until they are back.
            today: By default it is RSS_TODAY, or else the machine's date.
            dry_run: Write nothing.
            **selectors: `pattern`, `near`, `km`, `area`, `intensity` and `layer`, as in
                `rss.suppliers`. A supplier must meet them all, and `where` too.
        """
        today = day_or_today(today)
        order = DisruptionOrder(
            stop=True,
            names=as_names(names),
            selector=Selector.of(where=where, **selectors),
            random=random,
            targeted=targeted,
            clear=clear,
            seed=checked_whole("seed", seed),
            answer=checked_answer(
                today,
                recovery_days=recovery_days,
                help_days=help_days,
                back_on=back_on,
                chance=USUAL_CHANCE if suspect and chance is None else chance,
                output_share=output_share,
            ),
            survey=names if isinstance(names, Survey) else None,
            on=checked_date("on", on, today),
            today=today,
        )
        return self._carry_out(order, dry_run)

    def _carry_out(self, order: DisruptionOrder, dry_run: bool) -> Changes:
        """Disrupt or restore, and keep the state that this leaves."""
        self._warnings.clear()
        change = change_disruption(self._store_on(order.today), order, dry_run)
        if not dry_run:
            keep_state(self._store, order.today)
        return change

    def restore(
        self,
        names: Iterable[str],
        *,
        on: date | str | None = None,
        today: date | str | None = None,
        dry_run: bool = False,
        **selectors: HandedOn,
    ) -> Changes:
        """Let suppliers operate again. Returns what `disrupt` does.

        Args:
            names: Their ids or names, in any case or spacing; [] to go by the selectors alone.
            on: The day on which they came back. By default it is today, or an earlier `back_on`
                if `names` is a `Survey`.
            today: By default it is RSS_TODAY, or else the machine's date.
            dry_run: Write nothing.
            **selectors: Also those that meet all of `pattern`, `where`, `near` with `km`, and
                `area` with `intensity` and `layer`, as in `rss.suppliers`.
        """
        selector = Selector.of(**selectors)
        today = day_or_today(today)
        day = checked_date("on", on, today)
        survey = only_columns(names, ["back_on"]) if isinstance(names, Survey) else None
        order = DisruptionOrder(
            False, as_names(names), selector, survey=survey, on=day, today=today
        )
        return self._carry_out(order, dry_run)

    def status(  # noqa: PLR0913 (one for each flag of the command)
        self,
        *,
        theta: float = DEFAULT_THETA,
        cascade: bool = False,
        horizon: float | None = None,
        until: date | str | None = None,
        since: date | str | None = None,
        manufacturer: str | None = None,
        part: str | None = None,
        by: str | None = None,
        ration: bool = False,
        spread: float | str | None = None,
        today: date | str | None = None,
    ) -> Status:
        """Return the size of the network and the damage, as `rss.status` gives them.

        Args:
            theta: The weight of product availability against manufacturer filling, from 0 to 1.
            cascade: Whether a supplier that lacks its own inputs stops too. With units it does.
            horizon: Count the days and money lost over this many days.
            until: Count them until this day instead.
            since: A day: say what has changed after it, and what that did to the loss.
            manufacturer: An id or name: say what this one lacks, and from whom.
            part: The name of any item: show how its use and cover were derived.
            by: "part", or an attribute of the items: sum the loss over the horizon by it.
            ration: Whether to add the least loss if scarce parts go to what earns most.
            spread: The share by which each single time may be off, as in `rss.status`.
            today: Day 0, as in `rss.status`.
        """
        horizon = horizon_of(horizon, until, day_or_today(today))
        since_day = day_to_compare_with(since, day_or_today(today))
        details = StatusDetails(manufacturer, part, by, ration, since_day, spread=spread)
        self._warnings.clear()
        objective = Objective(theta, cascade, horizon)
        status = read_status(self._store_on(today), objective, details, today)
        return dataclasses.replace(status, event=self._store.event, warnings=self.warnings or None)

    def pull(
        self, plan: Plan | None = None, *, incomplete: bool = False, today: date | str | None = None
    ) -> SupplyNetwork:
        """Return the whole network, for `rss.solve` and what-ifs.

        Args:
            plan: If it is stale, give the network as that plan saw it, for its reasons and report.
            incomplete: Give what is there, even after a load that was cut short.
            today: The day from which its dates count. By default that of `plan`, if it has one.
        """
        if today is None and plan is not None:
            today = plan.today
        if plan is not None and plan.stale:
            return as_of(past_network(self._store, plan), today)
        store = dataclasses.replace(self._store_on(today), takes_unfinished=incomplete)

        def read(tx: Transaction, record: NetworkRecord) -> SupplyNetwork:
            """Pull it, and warn of what the flags do not show."""
            network = pull_network(store, tx, record)
            warn_of_what_flags_miss(store, tx, record, network)
            return network

        return as_of(store.read(read), today)

    def draft(self) -> Draft:
        """Return the whole `network` for what-ifs, with a `save` that refuses if it has changed."""
        self._warnings.clear()
        return read_draft(self._store)

    def switch(
        self,
        network: str | None,
        *,
        event: str | Iterable[str] | None = None,
        mapping: str | Path | None = None,
    ) -> Graph:
        """Open another network or event on this connection. Closing either Graph closes both.

        Args:
            network: Its name. With None, the one that `connect` asked for.
            event: As in `rss.connect`, with [] for the suppliers' flags. By default the events
                stay as long as the network does.
            mapping: As in `rss.connect`, to open a graph with other labels.
        """
        if mapping is not None:
            layout = read_mapping(mapping)
            return Graph(self._connection, network, layout, self._py2neo, checked_events(event))
        is_same = network is None or ((self._mapping or self._events) and network == self.name)
        events = self._events if is_same else ()
        if event is not None:
            events = checked_events(event)
        if is_same:
            return Graph(self._connection, self._wanted, self._mapping, self._py2neo, events)
        return Graph(self._connection, network, None, self._py2neo, events)

    def optimize(
        self,
        k: int | None = None,
        *,
        dry_run: bool = False,
        keep: bool = False,
        until: date | str | None = None,
        today: date | str | None = None,
        progress: Progress = silent,
        **options: HandedOn,
    ) -> Plan:
        """Choose the suppliers to help, and store the plan as the current one.

        Args:
            k: How many suppliers can be helped.
            dry_run: Store nothing.
            keep: Plan around the current plan's picks that are still down, as `rss.solve` does.
            until: The day until which to look ahead, in place of `horizon`.
            today: Day 0, as in `rss.solve`.
            progress: Called with a message and the share done, or None, while the search runs.
            **options: Those of `rss.solve`, such as `budget`, `cascade`, or `horizon` with
                `teams` and `help_days`, which gives a `Schedule`.
        """
        self._warnings.clear()
        if not dry_run:
            self._store.check_events_are_open()
        earlier = current_plan(self._store_on(today)) if keep else None
        horizon = horizon_of(options.pop("horizon", None), until, day_or_today(today))
        question = Question.of(k, keep=earlier, horizon=horizon, **options)
        snapshot = self._snapshot_for(question, today)
        snapshot = dataclasses.replace(snapshot, network=as_of(snapshot.network, today))
        plan = answer(snapshot.network, question, progress)
        reasons = None
        if not dry_run and plan.stop_reason != "interrupted":
            progress("Storing the plan and its reasons", None)
            answers = PlanAnswers.of(snapshot.network, plan)
            reasons = answers.reasons
            plan = store_plan(self._store_on(today), answers, snapshot)
            if plan.overdue is not None:  # a job may have changed the graph since the last command
                keep_state(self._store, day_or_today(today))
        plan = dataclasses.replace(plan, event=self._store.event, warnings=self.warnings or None)
        self._searched = _LatestSearch(plan, snapshot, reasons)
        return plan

    def _store_on(self, today: date | str | None) -> NetworkStore:
        """Return the store, for a question that may name its own day."""
        return dataclasses.replace(self._store, today=day_or_today(today))

    def _snapshot_for(self, question: Question, today: date | str | None = None) -> Snapshot:
        """Pull as much of the network as a question needs."""

        def read(tx: Transaction, record: NetworkRecord) -> Snapshot:
            """Pull it, and warn of what the flags do not show."""
            snapshot = snapshot_for(self._store_on(today), tx, record, question)
            warn_of_what_flags_miss(self._store, tx, record, snapshot.network)
            return snapshot

        return self._store.read(read)

    def explain(self, plan: Plan) -> Reasons:
        """Return the reasons for a plan, as `rss.explain` gives them.

        Args:
            plan: One that `optimize` has just returned needs no further pull.
        """
        if self._searched and self._searched.plan is plan:
            return self._searched.reasons or explain(self._searched.snapshot.network, plan)
        return explain(self.pull(plan), plan)

    @property
    def has_tiers(self) -> bool:
        """Whether some supplier is also a manufacturer. After `optimize`, as its search saw it."""
        if self._searched:
            return self._searched.snapshot.has_tiers
        return self._snapshot_for(Question()).has_tiers

    @property
    def has_times(self) -> bool:
        """Whether any days or money per day are given, so that a horizon tells more."""
        store = self._store
        return any(store.read(partial(look, store)) for look in (has_times, events_have_times))

    def plans(self, ids: Iterable[str | int] = ()) -> Plans:
        """Return the stored plans, oldest first.

        Args:
            ids: Give only these, in this order. "latest" is an id too.
        """
        wanted = [ids] if isinstance(ids, str | int) else list(ids)
        return Plans(read_plans(self._store, wanted))

    def plan(self, plan_id: str | int | None = None) -> Plan:
        """Return a stored plan.

        Args:
            plan_id: Its number. By default the latest.
        """
        return read_plans(self._store, [plan_id])[0]

    def store_leads(self, found: Alternatives) -> int:
        """Write leads as COULD_SUPPLY relationships, in place of earlier ones. Returns how many.

        They never count as supply. The ready query "leads" shows them.

        Args:
            found: What `rss.alternatives` gave for this network.
        """
        return store_leads(self._store, found)

    def query(  # noqa: PLR0913 (one for each flag of the command)
        self,
        name: str,
        *,
        manufacturer: str | None = None,
        theta: float = 0.5,
        horizon: float | None = None,
        part: str | None = None,
        supplier: str | None = None,
        cascade: bool = False,
        until: date | str | None = None,
        today: date | str | None = None,
    ) -> Rows:
        """Run a ready query, and return its rows.

        Args:
            name: One of those that `rss.ready_queries` lists.
            manufacturer: Its id or name, for "exposure" and "chain".
            theta: The weight of product availability, for "metrics".
            horizon: The days that "outlook" looks ahead.
            part: The name of an item, for "where_used" and "shipments".
            supplier: Its id or name, for "why", "shortages" and "depends".
            cascade: Whether "outlook" and the tables of the damage follow a stop up the tiers.
            until: The day until which it looks ahead, in place of `horizon`.
            today: Its day 0.
        """
        self._warnings.clear()
        horizon = horizon_of(horizon, until, day_or_today(today))
        options = QueryOptions(Objective(theta, cascade, horizon), manufacturer, part, supplier)
        return runner.rows(self._store_on(today), name, options, today)

    def browser_link(
        self,
        name: str = "plan",
        *,
        manufacturer: str | None = None,
        theta: float = 0.5,
        horizon: float | None = None,
        part: str | None = None,
        supplier: str | None = None,
    ) -> str:
        """Return a link that opens a ready query in Neo4j Browser.

        Args:
            name: One of those that `rss.ready_queries` lists.
            manufacturer: Its id or name, for "exposure" and "chain".
            theta: The weight of product availability, for "metrics".
            horizon: The days that "outlook" looks ahead.
            part: The name of an item, for "where_used" and "shipments".
            supplier: Its id or name, for "why", "shortages" and "depends".
        """
        options = QueryOptions(Objective(theta, horizon=horizon), manufacturer, part, supplier)
        cypher = runner.text(self._store, name, options)
        return browser_link(self._connection, cypher)

    def guess_mapping(self) -> GuessedMapping:
        """Draft a mapping file for the nodes in this database that rss did not make."""
        from rss.graph.guessing.file import guess_mapping  # no other command needs the guessing

        return self._connection.read(guess_mapping)

    def networks(self) -> Networks:
        """List every network in this database. A mapped one has counts only with its mapping."""
        mapped = {}
        if self._mapping:
            try:
                mapped[self.name] = self.pull()
            except RssError as error:  # a mapping that does not fit must not hide the others
                self._warnings.append(message_of(error))
        return Networks(dict(entry) for entry in describe_networks(self._connection, mapped))

    def delete(self, *, progress: Progress = silent, command: str | None = None) -> bool:
        """Remove the plans and, if a load made them, the nodes. Says whether the nodes went.

        Args:
            progress: Called with a message and the share done, or None.
            command: What readers are told to run, should this be cut short.
        """
        self._refuse_events("Deleting a network")
        self._searched = None
        self._warnings.clear()  # they would be about what is gone
        return delete_network(self._store, progress, command)

    def subgraph(self, plan: Plan) -> Py2neoObject:
        """Return a plan and what it restores as a py2neo `Subgraph`.

        Args:
            plan: A stored one.
        """
        if self._py2neo is None:
            raise UsageError(messages.subgraph_needs_py2neo())
        if plan.id is None:
            raise UsageError(messages.subgraph_needs_a_stored_plan())
        return py2neo_bridge.plan_subgraph(self._py2neo, self.name, plan.id)

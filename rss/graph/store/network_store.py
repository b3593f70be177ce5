"""One network in one database, and the rules by which it is read and written.

Each network has a record, which is its `RssNetwork` node. A write locks that node and raises its
revision, so the writes to one network take turns. A read takes no lock, and starts again if the
record has changed meanwhile.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date
from typing import TypeVar

import neo4j

from rss.errors import DatabaseError, InputError, UsageError, message_of
from rss.graph import queries
from rss.graph.connection import Connection, Transaction
from rss.graph.cypher_fragments import STANDARD, Layout
from rss.graph.driver_errors import ReadOnlyError, SchemaRefusedError, SchemaRightsError
from rss.graph.store.schema import NetworkRecord, RecordChanges
from rss.messages import connection as connection_messages
from rss.messages import events as event_messages
from rss.messages import stored_networks as messages
from rss.messages.message import is_message
from rss.model.names import near

T = TypeVar("T")
Row = neo4j.Record
Slots = Mapping[str, str]  # pieces of Cypher, by the name of the <<slot>> that each one fills

FORMAT_VERSION = 2  # the newest that this rss knows
# A network stays in the first format until it holds something that an older rss would overlook.
FIRST_FORMAT = 1
DEFAULT = "default"
_LONGEST_NAME = 200
EVENT_SEPARATOR = " + "  # between the names of events that are asked together
_READ_TRIES = 4
_SCHEMA_TRIES = 5
_NO_LIMIT = 2**62
# The properties that identify each kind of rss's own nodes.
_OWN_NODE_KEYS = {
    "RssNetwork": ["network"],
    "RssLock": ["network"],
    "RecoveryPlan": ["network", "id"],
}


@dataclass(frozen=True)
class NetworkStore:
    """Runs the queries of cypher/ on one network.

    Attributes:
        connection: The database.
        name: The network's name, which every query gets as $network.
        layout: How the graph spells the supply model.
        takes_unfinished: Whether to work on what is there, even after a job that was cut short.
        events: The sorted names of the events that say who is down. With none, the flags do.
        opens_event: Whether its event need not exist yet.
        today: The day on which a mapping's tables are read. With None it is `current_day`.
        warnings: What its readers and writers have noticed. Copies of a store share this list.
    """

    connection: Connection
    name: str
    layout: Layout = STANDARD
    takes_unfinished: bool = field(default=False, kw_only=True)
    events: tuple[str, ...] = field(default=(), kw_only=True)
    opens_event: bool = field(default=False, kw_only=True)
    today: date | None = field(default=None, kw_only=True)
    warnings: list[str] = field(default_factory=list, kw_only=True, compare=False)

    def __post_init__(self) -> None:
        """Refuse a name that cannot be stored."""
        if not _is_a_name(self.name):
            raise UsageError(messages.network_name_is_invalid(_LONGEST_NAME))

    @property
    def event(self) -> str | None:
        """The name that plans and the log go by, which every query gets as $event."""
        return EVENT_SEPARATOR.join(self.events) or None

    def warn(self, warning: str) -> None:
        """Note a warning about the network, unless it is noted already."""
        if warning not in self.warnings:
            self.warnings.append(warning)

    def retract(self, code: str) -> None:
        """Take back the warnings with this code, once a change has made them untrue."""
        self.warnings[:] = [each for each in self.warnings if getattr(each, "code", None) != code]

    @property
    def is_mapped(self) -> bool:
        """Whether a mapping file describes the graph, in place of the standard labels."""
        return bool(self.layout.mapped_as)

    @property
    def differs_from_flags(self) -> bool:
        """Whether Cypher that goes by the standard labels and flags would miss the event."""
        return self.is_mapped or bool(self.events)

    def stream(
        self, tx: Transaction, query: str, slots: Slots | None = None, **parameters: object
    ) -> Iterable[Row]:
        """Run a query, and return its rows as they arrive.

        Args:
            tx: The transaction to run it in.
            query: Its file in cypher/, such as "internal/record".
            slots: What fills its slots, beside the layout's fragments.
            **parameters: Its parameters, beside $network and $event.
        """
        fragments = {**self.layout.fragments, **(slots or {})}
        cypher = queries.filled(query, fragments)
        return tx.run(cypher, parameters, network=self.name, event=self.event)

    def run(
        self, tx: Transaction, query: str, slots: Slots | None = None, **parameters: object
    ) -> list[Row]:
        """Run a query as `stream` does, and return all its rows."""
        return list(self.stream(tx, query, slots, **parameters))

    def one_row(
        self, tx: Transaction, query: str, slots: Slots | None = None, **parameters: object
    ) -> Row:
        """Run a query that always gives a row, such as a count, and return its first."""
        return self.run(tx, query, slots, **parameters)[0]

    def record(self, tx: Transaction) -> NetworkRecord:
        """Read the network's record, and refuse one that this rss must not work on."""
        record = self.unchecked_record(tx)
        self._check_supported(record)
        return record

    def unchecked_record(self, tx: Transaction) -> NetworkRecord:
        """Read the network's record, even if it is in a newer format."""
        rows = self.run(tx, "internal/record")
        return rows[0]["record"] if rows else {}

    def update_record(self, tx: Transaction, changes: RecordChanges) -> None:
        """Set entries of the network's record, and remove those whose value is None."""
        self.run(tx, "internal/update_record", changes=changes)

    def lock(self, tx: Transaction) -> NetworkRecord:
        """Wait for other writers of this network, and keep them out until the commit.

        This creates the record if there is none, raises its revision by one, and returns it.
        """
        mapped = True if self.is_mapped else None
        row = self.one_row(tx, "internal/lock_record", format_version=FIRST_FORMAT, mapped=mapped)
        self._check_supported(row["record"])
        return row["record"]

    def read(self, work: Callable[[Transaction, NetworkRecord], T]) -> T:
        """Call `work` with a transaction and the record, and return its result.

        A transaction in Neo4j sees what others commit while it runs. So `work` is called again if
        rss has written to the network meanwhile. Where there are named events, several people may
        be writing all the time, so the second try makes them wait.
        """
        warnings_before = len(self.warnings)

        def read_until_steady(tx: Transaction) -> T:
            """Repeat the work until the record is the same before and after it."""
            with ExitStack() as locks:
                for tries_made in range(_READ_TRIES):
                    del self.warnings[warnings_before:]  # they may be about half of a change
                    if tries_made == 1 and "has_events" in self.record(tx):
                        locks.enter_context(self.keeping_writers_out())
                    record = self.record(tx)
                    self._check_finished(record)
                    try:
                        self._check_events(tx, is_write=False)
                        result = work(tx, record)
                    except DatabaseError:
                        if self.record(tx) == record:
                            raise
                        continue  # the error may come from seeing half of a change
                    if self.record(tx) == record:
                        return result
            raise DatabaseError(messages.network_keeps_changing(self.name))

        return self.connection.read(read_until_steady)

    @contextmanager
    def keeping_writers_out(self) -> Iterator[None]:
        """Make the network's writes wait until the block ends. A user who may only read cannot."""
        lock = self.connection.holding(
            queries.source("internal/lock_record"),
            network=self.name,
            format_version=FIRST_FORMAT,
            mapped=None,
        )
        with ExitStack() as locks:
            with suppress(ReadOnlyError):
                locks.enter_context(lock)
            yield

    def write(
        self, work: Callable[[Transaction, NetworkRecord], T], *, repeatable: bool = False
    ) -> T:
        """Call `work` in one transaction that has the network to itself, and return its result.

        Args:
            work: Takes the transaction and the record.
            repeatable: Whether it does no harm to do the work twice. It is then tried again if the
                connection broke during the commit.
        """

        def write_locked(tx: Transaction) -> T:
            """Take the lock, and then do the work."""
            record = self.lock(tx)
            self._check_finished(record)
            self._check_events(tx, is_write=True)
            return work(tx, record)

        is_first_write = not self.connection.read(self.record)
        if is_first_write:
            self.ensure_constraints()
        return self.connection.write(write_locked, repeatable=repeatable)

    def event_states(self, tx: Transaction) -> dict[str, bool]:
        """Tell of each named event of the network whether it is closed, in alphabetical order."""
        return {row["name"]: row["is_closed"] for row in self.run(tx, "internal/event_states")}

    def check_events_are_open(self) -> None:
        """Raise now what a write would raise about the store's events, to save a long search."""
        if self.events:
            self.connection.read(lambda tx: self._check_events(tx, is_write=True))

    def _check_events(self, tx: Transaction, *, is_write: bool) -> None:
        """Refuse an unknown event. A closed one is refused to a write, and a read is warned."""
        if not self.events:
            return
        is_closed = self.event_states(tx)
        for name in self.events:
            if name not in is_closed and not self.opens_event:
                known = list(is_closed)
                unknown = event_messages.event_is_unknown(name, self.name, near(name, known), known)
                raise InputError(unknown)
            if is_closed.get(name) and is_write:
                raise InputError(event_messages.closed_event_takes_no_change(name))
            if is_closed.get(name):
                self.warn(event_messages.event_is_closed(name))

    def label_disrupted(self, tx: Transaction, *, labelled: bool = True) -> None:
        """Give the label that Browser styles by to exactly the flagged suppliers.

        With `labelled` false, take it off every supplier.
        """
        self.run(tx, "internal/label_disrupted", labelled=labelled, limit=_NO_LIMIT)

    def ensure_constraints(self, *labels: str) -> None:
        """Create the uniqueness constraints that are missing.

        These are the constraints of rss's own nodes, and one on (network, id) for each of `labels`.
        An index on the same properties will do in place of a constraint.
        """
        wanted = _OWN_NODE_KEYS | {label: ["network", "id"] for label in labels}
        for tries_left in reversed(range(_SCHEMA_TRIES)):
            try:
                self._create_constraints(self._missing_constraints(wanted))
                return
            except SchemaRefusedError:  # another rss may be creating the same ones
                if not tries_left:
                    raise
                time.sleep(1)

    def _missing_constraints(self, wanted: Mapping[str, list[str]]) -> list[Slots]:
        """Return the slots of create_constraint.cypher for each label whose keys have no index."""
        present = [(row["label"], row["properties"]) for row in self._indexes()]
        missing: list[Slots] = []
        for label, keys in wanted.items():
            if (label, keys) not in present:
                name = f"rss_{label.lower()}"
                properties = ", ".join(f"n.{key}" for key in keys)
                missing.append({"constraint": name, "label": label, "properties": properties})
        return missing

    def _indexes(self) -> list[Row]:
        """List the database's indexes, or name the privilege that this user lacks for it."""
        try:
            return self.connection.read(lambda tx: self.run(tx, "internal/indexes"))
        except ReadOnlyError as error:
            if is_message(message_of(error), connection_messages.neo4j_has_no_leader):
                raise
            login = self.connection.credentials
            advice = connection_messages.neo4j_forbids_listing_indexes(login.uri, login.user)
            raise SchemaRightsError(advice) from None

    def _create_constraints(self, missing: list[Slots]) -> None:
        """Create constraints, or say what an administrator must run if this user may not."""
        query = "internal/create_constraint"

        def create(tx: Transaction) -> None:
            """Create them all in one transaction."""
            for slots in missing:
                self.run(tx, query, slots)

        if not missing:
            return
        try:
            self.connection.write(create)
        except SchemaRightsError as error:
            statements = [queries.filled(query, slots).splitlines()[-1] for slots in missing]
            advice = messages.administrator_must_create_constraints(message_of(error), statements)
            raise SchemaRightsError(advice) from None

    def _check_supported(self, record: NetworkRecord) -> None:
        """Refuse a newer format, and a name that a mapped and a standard graph would share."""
        version = record.get("format_version", FORMAT_VERSION)
        if not isinstance(version, int) or version > FORMAT_VERSION:
            raise DatabaseError(
                messages.network_format_is_newer(self.name, version, FORMAT_VERSION)
            )
        was_mapped = "mapped" in record
        if record and was_mapped != self.is_mapped:
            raise DatabaseError(messages.mapped_graph_shares_a_name(self.name))

    def _check_finished(self, record: NetworkRecord) -> None:
        """Refuse a network on which a job is running or was cut short, unless told to take it."""
        if "unfinished" in record and not self.takes_unfinished:
            raise DatabaseError(messages.network_is_incomplete(self.name, record["unfinished"]))


def _is_a_name(name: str) -> bool:
    """Tell whether a name is neither blank, nor too long, nor made from bytes that are no text."""
    has_surrogate = any("\ud800" <= character <= "\udfff" for character in name)
    return bool(name.strip()) and len(name) <= _LONGEST_NAME and not has_surrogate


def checked_events(names: str | Iterable[str] | None) -> tuple[str, ...]:
    """Return the names of some events, sorted and each once, or raise UsageError."""
    if names is None:
        return ()
    listed = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    for name in listed:
        if not isinstance(name, str) or not _is_a_name(name) or EVENT_SEPARATOR in name:
            raise UsageError(messages.event_name_is_invalid(_LONGEST_NAME, EVENT_SEPARATOR))
    return tuple(sorted({name.strip() for name in listed}))


def networks_command(action: str, name: str) -> str:
    """Return the command that runs "accept" or "delete" on a network, to keep in its record."""
    return str(messages.command_on_a_network(action, name))


def network_names(connection: Connection) -> list[str]:
    """Return the names of all networks with the standard labels in a database, sorted."""
    return _names_from(connection, "internal/networks")


def mapped_network_names(connection: Connection) -> list[str]:
    """Return the names of the mapped networks that rss has stored something for, sorted."""
    return _names_from(connection, "internal/mapped_networks")


def _names_from(connection: Connection, query: str) -> list[str]:
    """Run a query that gives a name in each row, and sort the names."""
    rows = connection.read(lambda tx: list(tx.run(queries.source(query))))
    return sorted(row["name"] for row in rows)


def choose_network(connection: Connection, wanted: str | None) -> str:
    """Return the name of the network to work on: the wanted one, else `default`, else the only one.

    Raises DatabaseError if there is no such network.
    """
    names = network_names(connection)
    if not names or wanted not in (None, *names):
        mapped = [name for name in mapped_network_names(connection) if wanted in (None, name)]
        if mapped:
            raise DatabaseError(messages.network_needs_its_mapping(mapped))
    if not names:
        raise DatabaseError(messages.database_holds_no_network(connection.credentials.uri))
    if wanted is not None:
        if wanted not in names:
            raise DatabaseError(messages.network_is_unknown(wanted, near(wanted, names), names))
        return wanted
    if DEFAULT in names:
        return DEFAULT
    if len(names) > 1:
        raise DatabaseError(messages.network_must_be_chosen(names))
    return names[0]

"""One network in one database, and the rules by which it is read and written."""

import shlex
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from rss.arguments import argument, either
from rss.errors import DatabaseError, UsageError
from rss.graph import queries
from rss.graph.connection import Connection, Transaction
from rss.graph.cypher_fragments import STANDARD, Layout
from rss.graph.driver_errors import SchemaRightsError
from rss.model.names import did_you_mean

T = TypeVar("T")
# The network's RssNetwork node; empty for a graph that rss has never written to.
Record = dict[str, Any]

FORMAT_VERSION = 1
DEFAULT = "default"
_LONGEST_NAME = 200
_READ_TRIES = 4
_SCHEMA_TRIES = 5
_BOOKKEEPING_KEYS = {
    "RssNetwork": ["network"],
    "RssLock": ["network"],
    "RecoveryPlan": ["network", "id"],
}


@dataclass(frozen=True)
class NetworkStore:
    connection: Connection
    name: str
    layout: Layout = STANDARD
    # Read what is there, even of a job that was cut short.
    takes_unfinished: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        is_text = not any("\ud800" <= character <= "\udfff" for character in self.name)
        if not (self.name.strip() and len(self.name) <= _LONGEST_NAME and is_text):
            raise UsageError(f"A network's name must be 1 to {_LONGEST_NAME} characters of text.")

    def stream(
        self, tx: Transaction, query: str, slots: Mapping[str, str] | None = None, **parameters: Any
    ) -> Iterable[Any]:
        """The rows of a query in cypher/ as they arrive, with this network as $network."""
        text = queries.filled(query, {**self.layout.fragments, **(slots or {})})
        return tx.run(text, parameters, network=self.name)

    def run(
        self, tx: Transaction, query: str, slots: Mapping[str, str] | None = None, **parameters: Any
    ) -> list[Any]:
        return list(self.stream(tx, query, slots, **parameters))

    def record(self, tx: Transaction) -> Record:
        rows = self.run(tx, "internal/record")
        return self._supported(rows[0]["record"] if rows else {})

    def lock(self, tx: Transaction) -> Record:
        """Wait for other writers of this network, and keep them out until the commit."""
        mapped = True if self.layout.mapped_as else None
        rows = self.run(tx, "internal/lock_record", format_version=FORMAT_VERSION, mapped=mapped)
        return self._supported(rows[0]["record"])

    def read(self, work: Callable[[Transaction, Record], T]) -> T:
        """Neo4j reads are no snapshots, so read again if rss wrote to the network meanwhile."""

        def steadily(tx: Transaction) -> T:
            for _ in range(_READ_TRIES):
                record = self._finished(self.record(tx))
                try:
                    result = work(tx, record)
                except DatabaseError:
                    if self.record(tx) == record:
                        raise
                    continue
                if self.record(tx) == record:
                    return result
            raise DatabaseError(
                f"Network {self.name!r} keeps changing while it is read. Try again in a moment."
            )

        return self.connection.read(steadily)

    def write(self, work: Callable[[Transaction, Record], T], *, repeatable: bool = False) -> T:
        """One transaction that has the network to itself."""
        if not self.connection.read(self.record):
            self.ensure_constraints()
        return self.connection.write(
            lambda tx: work(tx, self._finished(self.lock(tx))), repeatable=repeatable
        )

    def label_disrupted(
        self, tx: Transaction, *, labelled: bool = True, limit: int = 2**62
    ) -> None:
        """Make the label that Browser styles by follow the flags; or take it off every supplier."""
        self.run(tx, "internal/label_disrupted", labelled=labelled, limit=limit)

    def ensure_constraints(self, *labels: str) -> None:
        """Those of rss's own nodes, and (network, id) on further labels. Any like index will do."""
        wanted = _BOOKKEEPING_KEYS | {label: ["network", "id"] for label in labels}

        def slots(label: str) -> dict[str, str]:
            keys = ", ".join(f"n.{key}" for key in wanted[label])
            return {"constraint": f"rss_{label.lower()}", "label": label, "properties": keys}

        def create_missing(tx: Transaction) -> None:
            for label in missing:
                self.run(tx, query, slots(label))

        query = "internal/create_constraint"
        for tries_left in reversed(range(_SCHEMA_TRIES)):
            present = self.connection.read(lambda tx: self.run(tx, "internal/indexes"))
            pairs = [tuple(row) for row in present]
            if not (missing := [label for label in wanted if (label, wanted[label]) not in pairs]):
                return
            try:
                self.connection.write(create_missing)
                return
            except SchemaRightsError as error:
                lines = (queries.filled(query, slots(label)).splitlines()[-1] for label in missing)
                raise SchemaRightsError(
                    f"{error} rss needs some before its first write. Have an administrator run "
                    f"this once: {'; '.join(lines)};"
                ) from None
            except DatabaseError as error:
                # Another rss may be creating the same ones.
                if not (tries_left and "Schema" in str(error)):
                    raise
                time.sleep(1)

    def _supported(self, record: Record) -> Record:
        version = record.get("format_version", FORMAT_VERSION)
        if not isinstance(version, int) or version > FORMAT_VERSION:
            raise DatabaseError(
                f"Network {self.name!r} is stored in format version {version}, which is newer "
                f"than this rss knows ({FORMAT_VERSION}). Upgrade rss; nothing was changed."
            )
        if record and ("mapped" in record) != bool(self.layout.mapped_as):
            raise DatabaseError(
                f"A mapped graph and another network would share the name {self.name!r}, and so "
                f"their plans. Give one of them another name, with {argument('network')} or in the "
                "mapping file."
            )
        return record

    def _finished(self, record: Record) -> Record:
        if "unfinished" in record and not self.takes_unfinished:
            raise unfinished_error(self.name, record)
        return record


def unfinished_error(name: str, record: Record) -> DatabaseError:
    chosen = "" if name == DEFAULT else f" {argument('network')}={shlex.quote(name)}"
    export = either(f"rss export --incomplete -o FILE{chosen}", "Graph.pull(incomplete=True)")
    load = either(f"rss load FILE --replace{chosen}", "replace=True")
    return DatabaseError(
        f"Network {name!r} is incomplete: a load or delete is still running or was cut short. "
        f"If that cannot be finished, you can export what is there ({export}), replace it from "
        f"another file or a backup ({load}), accept it as it is ({networks_command('accept', name)}"
        f"), or delete it ({networks_command('delete', name)}). "
        f"To finish it, run: {record['unfinished']}"
    )


def networks_command(action: str, name: str) -> str:
    """What runs "accept" or "delete" on a network."""
    return either(
        shlex.join(["rss", "networks", action, "--network=" * name.startswith("-") + name]),
        f"rss.connect(network={name!r}).{action}()",
    )


def network_names(connection: Connection) -> list[str]:
    rows = connection.read(lambda tx: list(tx.run(queries.source("internal/networks"))))
    return sorted(row["name"] for row in rows)


def choose(connection: Connection, wanted: str | None) -> str:
    """The wanted network; else `default` if it exists, else the only one."""
    names = network_names(connection)
    listed = ", ".join(map(repr, names))
    if not names:
        how = either("'rss load FILE', try 'rss demo',", "Graph.load,")
        raise DatabaseError(
            f"Neo4j at {connection.credentials.uri} holds no supply network. Load one with "
            f"{how} or describe your own graph with {argument('mapping')}."
        )
    if wanted is not None and wanted not in names:
        hint = did_you_mean(wanted, names)
        raise DatabaseError(f"There is no network {wanted!r}{hint}. The networks are {listed}.")
    if wanted is None and DEFAULT not in names and len(names) > 1:
        raise DatabaseError(
            f"There are several networks: {listed}. Choose one with {argument('network')}."
        )
    return wanted or (DEFAULT if DEFAULT in names else names[0])

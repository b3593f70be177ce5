"""The steps of a load, which `rss load` and the page of `rss ui` share.

A load asks the graph how earlier files were read, and reads the sources likewise. It then either
compares the reading with the graph, or stores it. The page does both, with the same reading:

    load = Load(OpenGraph(graph), replace=True, command="rss ui")
    reading = load.read(LoadInput([path], {"sheet": "Orders"}, is_upload=True), progress)
    preview = load.preview(reading, progress)
    if preview.refusal is None:
        ...  # show `dashboard.load_summary(preview, ...)`, and wait for the user to confirm
        load.store(reading, progress)

With no database, it is `Load(None)`. Then `preview` only says what was read.

`rss --help` imports this module, so the readers and the graph are imported only when they are used.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypedDict

from rss.errors import InputError, RssError, message_of
from rss.progress import Progress, silent

if TYPE_CHECKING:
    from pathlib import Path

    from rss.graph.graph import Graph
    from rss.graph.sync.load import LoadCounts
    from rss.graph.sync.stops import LoadStops
    from rss.io.sources import Source
    from rss.model.reading import Reading
    from rss.model.result import Changes, JsonObject


class ReadArguments(TypedDict, total=False):
    """The arguments of `rss.read` that a user gave. That function explains each."""

    manufacturer: str | Sequence[str]
    product: str | Sequence[str]
    supplier: str | Sequence[str]
    site: str
    columns: Mapping[str, str]
    loader: str
    sheet: str | Sequence[str]
    table: str | Sequence[str]
    query: str
    encoding: str
    separator: str
    decimal: str
    missing: str | Sequence[str]
    split: str | Sequence[str]
    unused: str | Sequence[str]
    aliases: Mapping[str, Mapping[str, str]]
    keep: Mapping[str, Sequence[str]]
    drop: Mapping[str, Sequence[str]]
    rates: Mapping[str, float]
    currency: str
    numbering: str
    counted_on: str
    no_header: bool
    fill_down: bool
    ignore_extra_cells: bool
    exact_names: bool


@dataclass(frozen=True)
class LoadInput:
    """What is to be read, and how.

    Attributes:
        sources: Files, folders and SQLAlchemy URLs, or the page's upload.
        arguments: How to read them. These win over what the graph remembers.
        is_upload: Whether the files came through the page. No SQL query of an earlier load runs
            on those, because it could reach beyond the upload.
    """

    sources: Sequence[str | Path | Source]
    arguments: ReadArguments = field(default_factory=ReadArguments)
    is_upload: bool = False


class Destination(Protocol):
    """The database and the network that a load is for."""

    def open(self, progress: Progress) -> AbstractContextManager[Graph]:
        """Connect. This starts the local server if that is the one meant."""

    def may_hold_networks(self) -> bool:
        """Tell whether anything can have been loaded there. A server that never ran has nothing."""


@dataclass(frozen=True)
class OpenGraph:
    """The destination of a caller who has connected already. A load leaves the graph open."""

    graph: Graph

    def open(self, progress: Progress) -> AbstractContextManager[Graph]:
        """Lend the graph to a `with` block that does not close it."""
        return nullcontext(self.graph)

    def may_hold_networks(self) -> bool:
        """Say yes, since only asking the graph can tell."""
        return True


@dataclass(frozen=True)
class LoadResult:
    """What was read, and what that did or would do to the stored network.

    A field is None if the load did not get as far as finding it out.

    Attributes:
        network: The name of the network that the load is for.
        reading: What was read.
        warnings: Those of the reading, followed by those of the comparison with the graph.
        changes: How much was changed, or would be.
        stored: The network's four counts after the load, such as "suppliers".
        takeovers: Disrupted suppliers that the sources lack, each with the new one that has many of
            its products, and so may be the same firm.
        preview: What would be "removed", "changed" and "added", by kind and by name, with the
            old and the new values. There is one only while nothing is written.
        refusal: Why the previewed load would be refused.
        stops: Those that were "ended" and "begun", or would be.
        not_compared: Why a dry run could not ask the database.
    """

    network: str
    reading: Reading
    warnings: tuple[str, ...]
    changes: LoadCounts | None = None
    stored: Mapping[str, int] | None = None
    takeovers: Sequence[JsonObject] | None = None
    preview: Mapping[str, Mapping[str, Sequence[JsonObject]]] | None = None
    refusal: str | None = None
    stops: LoadStops | None = None
    not_compared: str | None = None

    def to_dict(self) -> JsonObject:
        """Return the result as `rss load --json` prints it."""
        result = {"network": self.network, **self.reading.to_dict()}
        result["warnings"] = list(self.warnings)
        if self.changes is not None:
            result["changes"] = self.changes
            result["stored"] = self.stored
        if self.takeovers is not None:
            result["takeovers"] = self.takeovers
        if self.stops is not None:
            result["stops"] = self.stops
        if self.preview is not None:
            result["preview"] = self.preview
        if self.preview is not None or self.refusal:
            result["refusal"] = self.refusal
        if self.not_compared:
            result["not_compared"] = self.not_compared
        return result


class _Memory(NamedTuple):
    """What a network remembers of earlier loads. Both fields are arguments of `rss.read`."""

    recipes: Sequence[JsonObject] = ()  # the options that each layout of file was read with
    merged: Mapping[str, str] | None = None  # the supplier that each merged name stands for


@dataclass(frozen=True)
class Load:
    """One load: where it goes, and what it may do there. Its methods are its steps.

    Attributes:
        destination: None if there is no database, so that the sources can only be read.
        network: The name to report in a result for which the graph was not asked.
        replace: Also remove what the sources lack.
        force: Replace even if much would go, or if a part of the sources was not read.
        forget: Do not read as earlier loads did, and drop their options when storing.
        command: What readers of the network are told to run, should the load be cut short.
    """

    destination: Destination | None
    network: str = "default"
    replace: bool = False
    force: bool = False
    forget: bool = False
    command: str | None = None

    def read(self, what: LoadInput, progress: Progress = silent) -> Reading:
        """Read the sources, as earlier ones of the same layout were read into this network."""
        memory = None
        if self.destination is not None and self.destination.may_hold_networks():
            memory = self._recall(progress)
        return _read(what, memory, progress)

    def preview(self, reading: Reading, progress: Progress = silent) -> LoadResult:
        """Compare a reading with the stored network, and say what `store` would do with it."""
        if self.destination is None:
            return LoadResult(self.network, reading, reading.warnings)
        with self._open(progress) as graph:
            progress("Comparing with the graph", None)
            found = graph.load(reading, replace=self.replace, force=self.force, dry_run=True)
        return _result_of(reading, found)

    def store(self, reading: Reading, progress: Progress = silent) -> LoadResult:
        """Write a reading to the graph. Raises InputError where a preview has a `refusal`."""
        with self._open(progress) as graph:
            done = graph.load(
                reading,
                replace=self.replace,
                force=self.force,
                forget=self.forget,
                progress=progress,
                command=self.command,
            )
        return _result_of(reading, done)

    def dry_run(self, what: LoadInput, progress: Progress = silent) -> LoadResult:
        """Say what is read and, if the destination may hold a network, what would change there.

        This needs no database. Unlike `preview`, it fails only for a fault of the sources.
        """
        has_data = self.destination is not None and self.destination.may_hold_networks()
        if not has_data:
            reading = _read(what, None, progress)
            return LoadResult(self.network, reading, reading.warnings)
        try:
            memory = self._remembered(progress)
        except RssError as error:
            reading = _read(what, None, progress)
            return self._not_compared(reading, error)
        reading = _read(what, memory, progress)
        try:
            return self.preview(reading, progress)
        except InputError as error:
            return LoadResult(self.network, reading, reading.warnings, refusal=message_of(error))
        except RssError as error:
            return self._not_compared(reading, error)

    def _not_compared(self, reading: Reading, error: RssError) -> LoadResult:
        """Return a reading with the reason why the graph could not say what it would change."""
        return LoadResult(self.network, reading, reading.warnings, not_compared=message_of(error))

    def _recall(self, progress: Progress) -> _Memory | None:
        """Ask the network what it remembers, or return None if it cannot be asked.

        The reason is not lost: comparing or storing meets it again, after any fault of the sources.
        """
        try:
            return self._remembered(progress)
        except RssError:
            return None

    def _remembered(self, progress: Progress) -> _Memory:
        """Ask the network what it remembers of earlier loads."""
        with self._open(progress) as graph:
            remembered = graph.remembered()
        recipes = () if self.forget else remembered.get("recipes", ())
        return _Memory(recipes, remembered.get("merged"))

    def _open(self, progress: Progress) -> AbstractContextManager[Graph]:
        """Connect to the destination, which this step cannot do without."""
        assert self.destination is not None
        return self.destination.open(progress)


def _read(what: LoadInput, memory: _Memory | None, progress: Progress) -> Reading:
    """Read the sources with what the network remembers, if that is known."""
    from rss.io.reading import read

    recipes, merged = memory or _Memory()
    if what.is_upload:
        recipes = [recipe for recipe in recipes if not _runs_a_query(recipe)]
    return read(*what.sources, recipes=recipes, merged=merged, progress=progress, **what.arguments)


def _runs_a_query(recipe: JsonObject) -> bool:
    """Tell whether an earlier load had a SQL query, for all its sources or for one table."""
    options = recipe["options"]
    tables = options.get("tables", {}).values()
    return "query" in options or any("query" in table for table in tables)


def _result_of(reading: Reading, from_graph: Changes) -> LoadResult:
    """Join a reading with what `Graph.load` said about it."""
    return LoadResult(
        network=from_graph["network"],
        reading=reading,
        warnings=_all_warnings(reading, from_graph),
        changes=from_graph["changes"],
        stored=from_graph["stored"],
        takeovers=from_graph.get("takeovers"),
        preview=from_graph.get("preview"),
        refusal=from_graph.get("refusal"),
        stops=from_graph["stops"],
    )


def _all_warnings(reading: Reading, from_graph: Changes) -> tuple[str, ...]:
    """List the reading's warnings and then the graph's, each once."""
    return tuple(dict.fromkeys([*reading.warnings, *from_graph["warnings"]]))

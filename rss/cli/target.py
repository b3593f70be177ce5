"""Which database and network a command works on, or which file instead.

A command that needs the graph takes `database_options`, and gets a `Database`. One that only reads
a network takes `target_options`, and gets a `Target`, which may also be a file or a what-if.
"""

from __future__ import annotations

import functools
import os
import re
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import click

import rss
from rss.cli.first_run import compiling_meanwhile
from rss.cli.options import Callback, bundled
from rss.cli.output import tell, warn, warn_of_new
from rss.cli.program import TYPED_ARGUMENTS
from rss.cli.read_options import parse_row_filters, read_options
from rss.errors import RssError, UsageError, message_of
from rss.messages import commands as messages
from rss.messages import events as event_messages
from rss.progress import Progress
from rss.views.loading import harmless_stops_note

if TYPE_CHECKING:
    from rss.loading import ReadArguments

DEFAULT_NETWORK = "default"
_FLAGS_OF_FILES = ("--env-file", "--mapping", "--loader")
_SQLITE = "sqlite:///"
# A password in a URL: after the user's name, or as a parameter. The two groups are around it.
_URL_SECRETS = (
    re.compile(r"(://[^:/@]*:).*(@)", re.DOTALL),
    re.compile(r"(?i)((?:password|passwd|pwd|token|secret)(?:=|%3D)).*?($|&)", re.DOTALL),
)


@dataclass(frozen=True)
class Database:
    """The connection flags, each None if it is not given. It is also a load's `Destination`."""

    network_name: str | None = None
    uri: str | None = None
    user: str | None = None
    database_name: str | None = None
    env_file: str | None = None
    mapping: str | None = None
    events: tuple[str, ...] = ()

    @property
    def is_given(self) -> bool:
        """Whether any of the flags is given."""
        return self != Database()

    @property
    def _names_a_server(self) -> bool:
        """Whether a flag or the environment names a server. If not, the local one is meant."""
        return bool(self.uri or self.env_file or os.environ.get("NEO4J_URI"))

    def open(self, progress: Progress) -> rss.Graph:
        """Connect. This starts the local server if that is the one meant.

        What is noticed about the stored network is printed when the command ends.
        """
        if not self._names_a_server:
            progress = compiling_meanwhile(progress)
        graph = rss.connect(
            self.uri,
            user=self.user,
            database=self.database_name,
            env_file=self.env_file,
            network=self.network_name,
            mapping=self.mapping,
            event=self.events,
            progress=progress,
        )
        click.get_current_context().call_on_close(lambda: warn_of_new(*graph.warnings))
        return graph

    def refuse_events(self, what: str) -> None:
        """Raise UsageError if --event is given, since `what` is not about an event."""
        if self.events:
            raise UsageError(event_messages.event_is_not_for_this(what))

    def may_hold_networks(self) -> bool:
        """Tell whether anything can have been loaded. A local server that never ran has nothing."""
        return self._names_a_server or rss.LocalServer().log.exists()

    def follow_up(self, command: str, network: str) -> str:
        """Write another command for this server and one of its networks, ready to paste.

        For example, `follow_up("browser", "north")` is "rss browser --network north".
        """
        words = ["rss", *command.split()]
        is_found_unnamed = network == DEFAULT_NETWORK or bool(self.mapping)
        if self.network_name or not is_found_unnamed:
            words += ["--network", network]
        connection = {
            "--uri": self.uri,
            "--user": self.user,
            "--database": self.database_name,
            "--env-file": self.env_file,
            "--mapping": self.mapping,
        }
        for flag, value in connection.items():
            if value:
                words += [flag, value]
        for event in self.events:
            words += ["--event", event]
        return shlex.join(words)


database_options = bundled(
    "database",
    Database,
    click.option("--network", "network_name", metavar="NAME", help="Which network."),
    click.option("--uri", metavar="URI", help="Neo4j address; else NEO4J_URI, else local."),
    click.option("--user", metavar="NAME", help="Neo4j user. Password: NEO4J_PASSWORD."),
    click.option("--database", "database_name", metavar="NAME", help="Neo4j database."),
    click.option("--env-file", metavar="FILE", help="A file of NEO4J_...=... lines."),
    click.option("--mapping", metavar="FILE", help="Describes a graph with other labels."),
    click.option(
        "--event",
        "events",
        multiple=True,
        metavar="NAME",
        help="Which named event says who is down; else the flags. Repeatable.",
    ),
)


@dataclass(frozen=True)
class Target:
    """The network of a command that only reads: a stored one or a file's, perhaps with a what-if.

    Attributes:
        database: Where the network is stored, unless there are `inputs`.
        inputs: The sources to read in place of the graph.
        disrupted: A file that lists the suppliers who are down in a what-if.
        only: The values that a row of such a list must have, by column.
        read_arguments: How to read the inputs. The encoding holds for a list too.
    """

    database: Database
    inputs: tuple[str, ...]
    disrupted: str | None
    only: dict[str, list[str]]
    read_arguments: ReadArguments

    @property
    def is_given(self) -> bool:
        """Whether any flag says which network is meant."""
        return self.database.is_given or not self.is_live

    @property
    def is_live(self) -> bool:
        """Whether the network is the stored one as it stands, with no file and no what-if."""
        return not self.inputs and self.disrupted is None

    def check(self, other_list: str | None = None) -> None:
        """Refuse flags that would have no effect, or that contradict each other.

        Args:
            other_list: A list of names that the command reads beside that of --disrupted.
        """
        reads_a_list = bool(self.disrupted or other_list)
        only_for_inputs = set(self.read_arguments)
        if reads_a_list:
            only_for_inputs.discard("encoding")
        if only_for_inputs and not self.inputs:
            raise UsageError(messages.reading_flag_needs_input(min(only_for_inputs)))
        if self.only and not reads_a_list:
            raise UsageError(messages.only_flag_needs_a_list("--disrupted"))
        if self.inputs and self.database.mapping:
            raise UsageError(messages.both_input_and_mapping())
        if self.inputs and self.database.events:
            raise UsageError(messages.both_input_and_event())

    def named_network(self, progress: Progress) -> tuple[str, rss.SupplyNetwork]:
        """Return the name of the network and the whole of it, with the what-if applied."""
        if self.inputs:
            name, network = self.read_inputs(progress)
        else:
            with self.database.open(progress) as graph:
                progress("Reading the network", None)
                name, network = graph.name, graph.pull()
        if self.disrupted is not None:
            network = network.with_disruption(self.read_survey(self.disrupted), warn=warn)
        if self.inputs:
            for note in harmless_stops_note(network):
                tell(note)
        return name, network

    def read_inputs(self, progress: Progress) -> tuple[str, rss.SupplyNetwork]:
        """Read the inputs and print their warnings. The first one gives the network its name."""
        reading = rss.read(*self.inputs, progress=progress, **self.read_arguments)
        if reading.attributes_only:
            raise UsageError(messages.input_flag_lacks_supply_rows())
        warn(*reading.warnings)
        if reading.doubt_summary:
            warn(reading.doubt_summary[0])  # the worst
        first = self.inputs[0]
        own_name = "input" if "://" in first else Path(first).stem
        return self.database.network_name or own_name, reading.network

    def read_list(self, path: str) -> list[str]:
        """Read a list of suppliers' names. A name that stands twice comes twice."""
        encoding = self.read_arguments.get("encoding")
        return rss.read_names(path, encoding, warn=warn, repeats=True, only=self.only)

    def read_survey(self, path: str) -> rss.Survey:
        """Read a list of stopped suppliers, with their values."""
        encoding = self.read_arguments.get("encoding")
        return rss.read_survey(path, encoding, warn=warn, only=self.only)


only_option = click.option(
    "--only",
    metavar="COL=VALUE",
    multiple=True,
    callback=parse_row_filters,
    help="Of a list, take only the rows with this value. Repeatable.",
)
# For a command that gives some of these flags a use of its own, and then calls `Target.check`.
unchecked_target_options = bundled(
    "target",
    Target,
    click.option(
        "--disrupted",
        metavar="LIST",
        help="What if these suppliers were disrupted instead? Writes nothing back.",
    ),
    only_option,
    database_options,
    click.option(
        "--input",
        "inputs",
        multiple=True,
        metavar="TABLE",
        help="Work from files or a folder, with no database. Repeatable. The flags below say how.",
    ),
    read_options,
)


def target_options(command: Callback) -> Callback:
    """Add the connection flags, --input and --disrupted. The command gets them as `target`."""

    @functools.wraps(command)
    def call_after_check(target: Target, **values: object) -> None:
        """Check that the flags go together, and run the command."""
        target.check()
        command(target=target, **values)

    return unchecked_target_options(call_after_check)


def network_of_plan(graph: rss.Graph, plan: rss.Plan) -> rss.SupplyNetwork | None:
    """Pull the network that a stored plan was made for. If that is not kept, warn and give None."""
    try:
        return graph.pull(plan)
    except RssError as error:
        if not plan.stale:
            raise
        warn(message_of(error))
        return None


def running_command(*paths: str) -> str:
    """Write the running command so that it can be run again from any folder, with no password.

    The graph keeps this while a load or a delete is under way, and shows it if that is cut short.

    Args:
        *paths: The command's arguments that name files or folders.
    """
    context = click.get_current_context()
    flags_with_values = set()
    for parameter in context.command.params:
        if isinstance(parameter, click.Option) and not parameter.is_flag:
            flags_with_values.update(parameter.opts)

    words = ["rss"]
    previous = ""
    for word in context.meta[TYPED_ARGUMENTS]:
        flag, equals_sign, value = word.partition("=")
        if equals_sign and flag in _FLAGS_OF_FILES:
            words.append(f"{flag}={_portable(value, is_path=_is_file_of(flag, value))}")
        else:
            is_source = word in paths and previous not in flags_with_values
            words.append(_portable(word, is_path=is_source or _is_file_of(previous, word)))
        previous = word
    # A file's name may hold bytes that are no text, which Neo4j could not store.
    return shlex.join(words).encode(errors="backslashreplace").decode()


def _is_file_of(flag: str, value: str) -> bool:
    """Tell whether a flag's value is a file. That of --loader may be a shipped loader's name."""
    return flag in _FLAGS_OF_FILES and Path(value).is_file()


def _portable(word: str, is_path: bool) -> str:
    """Make a path or a SQLite URL absolute, and hide the password of any other URL."""
    if word.startswith(_SQLITE):
        file = Path(word.removeprefix(_SQLITE))
        return f"{_SQLITE}{file.absolute()}"
    if "://" in word:
        for secret in _URL_SECRETS:
            word = secret.sub(r"\1***\2", word)
        return word
    return str(Path(word).absolute()) if is_path else word


def is_among(path: str, others: list[str]) -> bool:
    """Tell whether a file is one of some others, however the paths are written."""
    resolved = Path(path).resolve()
    return any(Path(other).resolve() == resolved for other in others)

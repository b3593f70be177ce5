"""Which database and network a command works on, or which file instead."""

from __future__ import annotations

import functools
import os
import re
import shlex
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import click

import rss
from rss.arguments import argument
from rss.cli.options import Command, stack
from rss.cli.output import warn
from rss.cli.source_options import conditions, source_options
from rss.errors import UsageError
from rss.model.columns import COLUMNS
from rss.progress import Progress

_PATH_FLAGS = ("--env-file", "--mapping", "--loader")
_SQLITE = "sqlite:///"
_URL_SECRETS = (
    re.compile(r"(://[^:/@]*:).*(@)", re.S),
    re.compile(r"(?i)((?:password|passwd|pwd|token|secret)(?:=|%3D)).*?($|&)", re.S),
)
only_option = click.option(
    "--only",
    metavar="COL=VALUE",
    multiple=True,
    callback=conditions,
    help="Of a list, take only the rows with this value. Repeatable.",
)


@dataclass(frozen=True)
class Database:
    network_name: str | None
    uri: str | None
    user: str | None
    database_name: str | None
    env_file: str | None
    mapping: str | None

    @property
    def given(self) -> bool:
        return any(value is not None for value in vars(self).values())

    def is_at_hand(self, running: bool) -> bool:
        """Whether a server is named, or the local one runs or, if that will do, has data."""
        if self.uri or self.env_file or os.environ.get("NEO4J_URI"):
            return True
        server = rss.LocalServer()
        return server.log.exists() and (not running or server.status()["running"])

    def open(self, progress: Progress) -> rss.Graph:
        return rss.connect(
            self.uri,
            user=self.user,
            database=self.database_name,
            env_file=self.env_file,
            network=self.network_name,
            mapping=self.mapping,
            progress=progress,
        )


@dataclass(frozen=True)
class Target:
    """The network of a command that only reads."""

    database: Database
    inputs: tuple[str, ...]
    disrupted: str | None
    only: dict[str, list[str]]
    read_options: dict[str, Any]

    @property
    def given(self) -> bool:
        return self.database.given or not self.is_live

    @property
    def is_live(self) -> bool:
        """The network is the stored one as it stands: no file, no what-if."""
        return not self.inputs and self.disrupted is None

    def named_network(self, progress: Progress) -> tuple[str, rss.SupplyNetwork]:
        name, network = self._read(progress) if self.inputs else self._pull(progress)
        if self.disrupted is not None:
            encoding = self.read_options.get("encoding")
            names = rss.read_names(self.disrupted, encoding, warn=warn, only=self.only)
            network = network.with_disruption(names)
        return name, network

    def _pull(self, progress: Progress) -> tuple[str, rss.SupplyNetwork]:
        with self.database.open(progress) as graph:
            progress("Reading the network", None)
            return graph.name, graph.pull()

    def _read(self, progress: Progress) -> tuple[str, rss.SupplyNetwork]:
        reading = rss.read(*self.inputs, progress=progress, **self.read_options)
        if reading.attributes_only:
            raise UsageError("The input has no supply rows. Give the supply table as --input too.")
        for warning in (*reading.warnings, *reading.doubt_summary[:1]):
            warn(warning)
        first = self.inputs[0]
        name = "input" if "://" in first else Path(first).stem
        return self.database.network_name or name, reading.network


def database_options(command: Command) -> Command:
    """Add the connection flags; the command gets them as `database`."""

    @functools.wraps(command)
    def gather(**options: Any) -> Any:
        database = Database(*(options.pop(field.name) for field in fields(Database)))
        return command(database=database, **options)

    return stack(
        click.option("--network", "network_name", metavar="NAME", help="Which network."),
        click.option("--uri", metavar="URI", help="Neo4j address; else NEO4J_URI, else local."),
        click.option("--user", metavar="NAME", help="Neo4j user. Password: NEO4J_PASSWORD."),
        click.option("--database", "database_name", metavar="NAME", help="Neo4j database."),
        click.option("--env-file", metavar="FILE", help="A file of NEO4J_...=... lines."),
        click.option("--mapping", metavar="FILE", help="Describes a graph with other labels."),
    )(gather)


def network_options(command: Command) -> Command:
    """Add the connection flags, --input and --disrupted; the command gets them as `target`."""

    @functools.wraps(command)
    def gather(**options: Any) -> Any:
        target = Target(*(options.pop(field.name) for field in fields(Target)))
        reads_a_list = target.disrupted or options.get("match")
        if options.get("manufacturer", "") is None and not target.inputs:  # it is then no column
            options["manufacturer"], *more = target.read_options.pop("manufacturer", [None])
            if more:
                raise UsageError("Give --manufacturer once. Leave it out to see them all.")
        unused = target.read_options.keys() - ({"encoding"} if reads_a_list else set())
        if unused and not target.inputs:
            flag = argument(min(unused))
            raise UsageError(f"{flag} says how to read a file. Give --input too, or leave it out.")
        if target.only and not (target.disrupted or options.get("match")):
            raise UsageError(
                "--only chooses rows of a list. Give --disrupted too, or leave it out."
            )
        if target.inputs and target.database.mapping:
            raise UsageError("--input reads a file and --mapping a graph. Give one of them.")
        return command(target=target, **options)

    return stack(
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
            help="Work from a file, with no database. Repeatable. The flags below say how.",
        ),
        source_options,
    )(gather)


def command_line(*paths: str) -> str:
    """The running command, to be run again from any folder: `paths` absolute, passwords hidden."""

    def portable(argument: str, before: str) -> str:
        flag, equals, value = argument.partition("=")
        if equals and flag in _PATH_FLAGS:
            return f"{flag}={portable(value, flag)}"
        if argument.startswith(_SQLITE):
            return _SQLITE + str(Path(argument.removeprefix(_SQLITE)).absolute())
        if "://" in argument:
            for secret in _URL_SECRETS:
                argument = secret.sub(r"\1***\2", argument)
        elif (before in _PATH_FLAGS and Path(argument).is_file()) or (
            argument in paths and before not in takes_value
        ):
            return str(Path(argument).absolute())
        return argument

    context = click.get_current_context()
    options = (option for option in context.command.params if isinstance(option, click.Option))
    takes_value = {flag for option in options if not option.is_flag for flag in option.opts}
    arguments = context.meta["arguments"]
    line = shlex.join(["rss", *map(portable, arguments, ["", *arguments])])
    return line.encode(errors="backslashreplace").decode()


def mention_cascade(has_tiers: bool, cascade: bool) -> None:
    if has_tiers and not cascade:
        warn("Some suppliers are manufacturers too. Add --cascade to follow failures through them.")


def has_times(network: rss.SupplyNetwork) -> bool:
    return any(COLUMNS[name].kind == "days" or name == "value_per_day" for name in network.given)


def mention_horizon() -> None:
    click.echo("This network holds times: add --horizon DAYS for days and money.", err=True)

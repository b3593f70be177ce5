"""Work out which Neo4j server to use, from arguments, a credentials file or the environment.

`rss.connect` calls `find_credentials`, and starts the local server if that finds no address.
"""

import codecs
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from rss.errors import InputError, UsageError
from rss.messages import connection as messages
from rss.messages.file_access import settings_file_not_utf8

_SCHEMES = ("bolt", "bolt+s", "bolt+ssc", "neo4j", "neo4j+s", "neo4j+ssc")


@dataclass(frozen=True)
class Credentials:
    """The address of a Neo4j server, and how to log in to it.

    Attributes:
        uri: Such as "bolt://127.0.0.1:7687".
        user: The user's name in Neo4j.
        password: None for a server that asks for no login. A repr never shows it.
        database: None is the user's home database, whatever its name.
    """

    uri: str
    user: str = "neo4j"
    password: str | None = field(default=None, repr=False)
    database: str | None = None


def find_credentials(
    uri: str | None = None,
    user: str | None = None,
    password: str | None = None,
    database: str | None = None,
    env_file: str | Path | None = None,
) -> Credentials | None:
    """Return the credentials of the server that the user has named, or None if none is named.

    Each setting comes from its argument, else from its NEO4J_ line in `env_file`, else from its
    NEO4J_ variable in the environment.
    """
    from_file: Mapping[str, str | None] = {}
    if env_file:
        from_file = _read_env_file(Path(env_file))
        if not uri and not from_file.get("NEO4J_URI"):
            raise InputError(messages.env_file_has_no_address(str(env_file)))

    places = [from_file, os.environ]
    uri = uri or _first_setting(places, "NEO4J_URI")
    user = user or _first_setting(places, "NEO4J_USERNAME", "NEO4J_USER")
    password = password or _first_setting(places, "NEO4J_PASSWORD")
    database = database or _first_setting(places, "NEO4J_DATABASE")
    if uri:
        return Credentials(_checked_address(uri.strip()), user or "neo4j", password, database)
    if user or password or database:
        raise UsageError(messages.neo4j_login_without_address())
    return None


def _first_setting(places: Sequence[Mapping[str, str | None]], *names: str) -> str | None:
    """Return the value from the first place that sets one of the names. An empty one is unset."""
    for place in places:
        for name in names:
            if place.get(name):
                return place[name]
    return None


def _read_env_file(path: Path) -> dict[str, str | None]:
    """Read the NAME=VALUE lines of a file in UTF-8, or in UTF-16 as Windows may save it."""
    from dotenv import dotenv_values

    try:
        is_utf16 = path.read_bytes().startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        encoding = "utf-16" if is_utf16 else "utf-8-sig"
        # A password may hold "${", which must not be read as a variable.
        return dotenv_values(path, interpolate=False, encoding=encoding)
    except OSError as error:
        raise InputError(messages.env_file_unreadable(str(path), error.strerror)) from None
    except UnicodeError:
        raise InputError(settings_file_not_utf8(str(path))) from None


def _checked_address(uri: str) -> str:
    """Return the address, or raise UsageError if it is not one of a Bolt server.

    The error never repeats the address, because a malformed one may hold a password.
    """
    if "@" in uri:
        raise UsageError(messages.neo4j_address_holds_login())
    if not _is_bolt_address(uri):
        raise UsageError(messages.neo4j_address_malformed())
    return uri


def _is_bolt_address(uri: str) -> bool:
    """Tell whether an address has a scheme of the driver, a host, and no port or a valid one."""
    try:
        parts = urlsplit(uri)
        return parts.scheme in _SCHEMES and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False

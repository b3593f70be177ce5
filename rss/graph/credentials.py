"""Which server to use, from arguments, a credentials file or the environment."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from rss.arguments import argument
from rss.errors import InputError, UsageError

_SCHEMES = [base + suffix for base in ("bolt", "neo4j") for suffix in ("", "+s", "+ssc")]


@dataclass(frozen=True)
class Credentials:
    uri: str
    user: str = "neo4j"
    password: str | None = field(default=None, repr=False)
    database: str | None = None  # None is the user's home database, whatever its name


def find_credentials(
    uri: str | None = None,
    user: str | None = None,
    password: str | None = None,
    database: str | None = None,
    env_file: str | Path | None = None,
) -> Credentials | None:
    """Arguments win over the file, and the file over the environment. None means: local server."""
    from_file = _read_env_file(Path(env_file)) if env_file else {}
    layers: list[Mapping[str, str | None]] = [from_file, os.environ]

    def setting(*names: str) -> str | None:
        values = (layer.get(f"NEO4J_{name}") for layer in layers for name in names)
        return next(filter(None, values), None)

    if env_file and not (uri or from_file.get("NEO4J_URI")):
        raise InputError(
            f"{env_file} has no NEO4J_URI=... line. Add one, or give {argument('uri')}."
        )
    uri = uri or setting("URI")
    user = user or setting("USERNAME", "USER")
    password = password or setting("PASSWORD")
    database = database or setting("DATABASE")
    if uri:
        return Credentials(_checked(uri.strip()), user or "neo4j", password, database)
    if user or password or database:
        raise UsageError(
            f"A Neo4j user, password or database is set, but no address. Give {argument('uri')} "
            "or NEO4J_URI; or unset the NEO4J_ variables to use the local server."
        )
    return None


def _read_env_file(path: Path) -> dict[str, str | None]:
    from dotenv import dotenv_values

    try:
        encoding = "utf-16" if path.read_bytes()[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        return dotenv_values(path, interpolate=False, encoding=encoding)
    except OSError as error:
        problem = f"Cannot read {path}: {error.strerror}."
        raise InputError(f"{problem} Check {argument('env_file')}.") from None
    except UnicodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None


def _checked(uri: str) -> str:
    # The address is never echoed here: a malformed one may hold a password.
    if "@" in uri:
        raise UsageError(
            "The Neo4j address holds a user or password. Leave them out, and set NEO4J_USERNAME "
            "and NEO4J_PASSWORD."
        )
    try:
        parts = urlsplit(uri)
        if parts.scheme in _SCHEMES and parts.hostname and parts.port != 0:
            return uri
    except ValueError:
        pass
    raise UsageError(
        "The Neo4j address must look like bolt://HOST:7687, neo4j://HOST or neo4j+s://HOST. "
        f"Check {argument('uri')} or NEO4J_URI."
    )

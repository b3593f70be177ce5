"""The files in cypher/, and the only two ways in which users' text may enter Cypher text."""

import re
from collections.abc import Mapping
from functools import cache
from importlib.resources import files

from rss.arguments import either
from rss.errors import UsageError
from rss.model.names import did_you_mean
from rss.model.result import Rows

_SLOT = re.compile(r"<<(\w+)>>")
_PARAMETER = re.compile(r"\$(\w+)")


@cache
def source(name: str) -> str:
    return files("rss.cypher").joinpath(f"{name}.cypher").read_text("utf-8")


def filled(name: str, fragments: Mapping[str, str]) -> str:
    """A query with its <<slots>> filled in one pass, so no fragment is read as a slot."""
    return _SLOT.sub(lambda slot: fragments[slot[1]], source(name))


def ready_queries(name: str | None = None) -> Rows:
    """The Cypher queries that `Graph.query` runs: name, description, cypher and parameters.

    Args:
        name: Give only this query. An unknown name is an error.
    """
    return Rows(
        {
            "name": query,
            "description": source(query).partition("\n")[0].removeprefix("// "),
            "cypher": source(query),
            "parameters": sorted(parameters_of(query)),
        }
        for query in (catalogue() if name is None else [find(name)])
    )


def browser_style() -> str:
    """The style sheet for Neo4j Browser. Save it as a .grass file, and drop that onto Browser."""
    return files("rss.cypher").joinpath("style.grass").read_text("utf-8")


def catalogue() -> list[str]:
    entries = (entry.name for entry in files("rss.cypher").iterdir())
    return sorted(name.removesuffix(".cypher") for name in entries if name.endswith(".cypher"))


def find(name: str) -> str:
    """The catalogue's spelling of a query's name."""
    known, wanted = catalogue(), name.removesuffix(".cypher").replace("-", "_")
    if wanted not in known:
        hint, lister = did_you_mean(name, known), either("'rss query'", "rss.ready_queries()")
        raise UsageError(f"There is no query {name!r}{hint}. {lister} lists them.")
    return wanted


def parameters_of(name: str) -> set[str]:
    return set(_PARAMETER.findall(source(name)))


def standalone(name: str, parameters: Mapping[str, str | float | None]) -> str:
    """A query with its parameters written in, ready to paste or to put in a link."""
    lines = (line for line in source(name).splitlines() if not line.lstrip().startswith("//"))
    return _PARAMETER.sub(lambda found: _literal(parameters[found[1]]), "\n".join(lines))


def identifier(name: str) -> str:
    """A label, type or property key in backticks.

    Cypher decodes \\uXXXX before it parses, so a backslash could otherwise spell a backtick.
    """
    return "`" + name.replace("\\", "\\u005C").replace("`", "``") + "`"


def _literal(value: str | float | None) -> str:
    if not isinstance(value, str):
        return "null" if value is None else repr(value)
    return "'" + "".join(map(_escaped, value)) + "'"


def _escaped(character: str) -> str:
    if character == "\\":
        return "\\u005C\\u005C"
    if character == "'":
        return "\\'"
    # Browser cuts a linked query at & or #, and reads other signs as its own syntax.
    if character.isalnum() or character in " -_.,()" or ord(character) > 0xFFFF:
        return character
    return f"\\u{ord(character):04X}"

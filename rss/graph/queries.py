"""Read the Cypher files that ship with rss, and put users' text into Cypher safely.

The files at the top of cypher/ are the ready queries, which users run by name. Those in
cypher/internal/ are rss's own, and have `<<slots>>` for the labels of a standard or mapped graph.

Users' text normally reaches Neo4j as a parameter. There are only two exceptions, and both are
here: `identifier` quotes a label or key, and `standalone` writes values into a query for a link.
"""

import re
from collections.abc import Mapping
from functools import cache
from importlib.resources import files

from rss.errors import UsageError
from rss.messages import mappings as messages
from rss.model.names import near
from rss.model.result import Rows

_SLOT = re.compile(r"<<(\w+)>>")
_PARAMETER = re.compile(r"\$(\w+)")
_LARGEST_ESCAPE = 0xFFFF  # \uXXXX has four digits


@cache
def source(name: str) -> str:
    """Return the text of a file in cypher/, such as "orphans" or "internal/record"."""
    return files("rss.cypher").joinpath(f"{name}.cypher").read_text("utf-8")


def filled(name: str, fragments: Mapping[str, str]) -> str:
    """Return a query with each `<<slot>>` replaced by the fragment of that name.

    This takes one pass, so a fragment that holds a user's `<<text>>` is not read as a slot.
    """
    return _SLOT.sub(lambda slot: fragments[slot[1]], source(name))


def ready_queries(name: str | None = None) -> Rows:
    """List the Cypher queries that `Graph.query` runs: name, description, cypher and parameters.

    Args:
        name: Give only this query. An unknown name is an error.
    """
    names = catalogue() if name is None else [find(name)]
    rows = Rows()
    for query in names:
        cypher = source(query)
        first_line = cypher.partition("\n")[0]
        rows.append(
            {
                "name": query,
                "description": first_line.removeprefix("// "),
                "cypher": cypher,
                "parameters": sorted(parameters_of(query)),
            }
        )
    return rows


def browser_style() -> str:
    """Return Neo4j Browser's style sheet. Save it as a .grass file, and drop that onto Browser."""
    return files("rss.cypher").joinpath("style.grass").read_text("utf-8")


def catalogue() -> list[str]:
    """Return the names of the ready queries, in alphabetical order."""
    filenames = [entry.name for entry in files("rss.cypher").iterdir()]
    return sorted(name.removesuffix(".cypher") for name in filenames if name.endswith(".cypher"))


def find(name: str) -> str:
    """Return a ready query's own name, such as "single_sources" for "single-sources.cypher".

    Raises:
        UsageError: There is no such query.
    """
    known = catalogue()
    wanted = name.removesuffix(".cypher").replace("-", "_")
    if wanted not in known:
        raise UsageError(messages.ready_query_unknown(name, near(name, known)))
    return wanted


def parameters_of(name: str) -> set[str]:
    """Return the names of a query's `$parameters`, without the dollar sign."""
    return set(_PARAMETER.findall(source(name)))


def standalone(name: str, parameters: Mapping[str, str | float | None]) -> str:
    """Return a query with its parameters written in and no comments, to paste or to link to."""
    lines = [line for line in source(name).splitlines() if not line.lstrip().startswith("//")]
    cypher = "\n".join(lines)
    return _PARAMETER.sub(lambda parameter: _literal(parameters[parameter[1]]), cypher)


def identifier(name: str) -> str:
    r"""Put a label, a relationship type or a property key in backticks.

    Cypher decodes \uXXXX before it parses, so a backslash could spell a backtick. It is therefore
    escaped too.
    """
    escaped = name.replace("\\", "\\u005C").replace("`", "``")
    return f"`{escaped}`"


def _literal(value: str | float | None) -> str:
    """Write a value as Cypher: null, a number, or a text in single quotes."""
    if value is None:
        return "null"
    if not isinstance(value, str):
        return repr(value)
    escaped = "".join(_escaped(character) for character in value)
    return f"'{escaped}'"


def _escaped(character: str) -> str:
    """Write one character of a quoted text so that both Cypher and Browser leave it as it is."""
    if character == "\\":
        return "\\u005C\\u005C"
    if character == "'":
        return "\\'"
    if character.isalnum() or character in " -_.,()" or ord(character) > _LARGEST_ESCAPE:
        return character
    # Browser cuts a linked query at & or #, and reads other signs as its own syntax.
    return f"\\u{ord(character):04X}"

"""Read the Cypher files that ship with rss, and put users' text into Cypher safely.

The files at the top of cypher/ are the ready queries, which users run by name. Those in
cypher/internal/ are rss's own, and have `<<slots>>` for the labels of a standard or mapped graph.

Users' text normally reaches Neo4j as a parameter. There are only two exceptions, and both are
here: `identifier` quotes a label or key, and `standalone` writes values into a query for a link.
"""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files

from rss.errors import UsageError
from rss.messages import ready_queries as messages
from rss.model.names import near
from rss.model.result import Rows

Value = str | float | Sequence["Value"] | None  # of a parameter

_SLOT = re.compile(r"<<(\w+)>>")
_PARAMETER = re.compile(r"\$(\w+)")
_PARAMETER_OR_IDENTIFIER = re.compile(r"\$(\w+)|`[^`]*`")
_FLAG = re.compile(r"toBooleanOrNull\((\w+)\.disrupted\)")
_STOPPED_BY_EVENTS = r"EXISTS { (\1)<-[:STOPS]-(event:RssDisruption) WHERE event.name IN $events }"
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


def ready_text(name: str, for_named_events: bool) -> str:
    """Return a ready query's Cypher. For named events it also takes $event and $events.

    The files themselves are about the unnamed event, so that they need no further parameter.
    """
    cypher = source(name)
    if for_named_events:
        cypher = cypher.replace("WHERE plan.event IS NULL", "WHERE plan.event = $event")
    if for_named_events and name == "leads":
        cypher = _FLAG.sub(_STOPPED_BY_EVENTS, cypher)
    return cypher


def standalone(cypher: str, parameters: Mapping[str, Value]) -> str:
    """Return Cypher with its parameters written in and no comments, to paste or to link to."""

    def written(found: re.Match[str]) -> str:
        """Write a parameter's value. A label or key in backticks stays, whatever it holds."""
        return _literal(parameters[found[1]]) if found[1] else found[0]

    lines = [line for line in cypher.splitlines() if not line.lstrip().startswith("//")]
    return _PARAMETER_OR_IDENTIFIER.sub(written, "\n".join(lines))


def identifier(name: str) -> str:
    r"""Put a label, a relationship type or a property key in backticks.

    Cypher decodes \uXXXX before it parses, so a backslash could spell a backtick. It is therefore
    escaped too.
    """
    escaped = name.replace("\\", "\\u005C").replace("`", "``")
    return f"`{escaped}`"


def _literal(value: Value) -> str:
    """Write a value as Cypher: null, a number, a list, or a text in single quotes."""
    if value is None:
        return "null"
    if isinstance(value, int | float):
        return repr(value)
    if not isinstance(value, str):
        return f"[{', '.join(map(_literal, value))}]"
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

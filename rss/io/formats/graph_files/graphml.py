"""Reading GraphML, as APOC, NetworkX, Gephi, TinkerPop and yEd write it.

The result is a table of nodes and one of relationships, with neo4j-admin's headers.
"""

import io
import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from rss.errors import InputError
from rss.io import limits
from rss.io.detect.encoding import TextFile
from rss.io.formats.graph_files.columns import UNDIRECTED
from rss.io.formats.grid import Grid, Place, in_chunks
from rss.messages import graph_files as messages

_ROOT = re.compile(r"<(\w+:)?graphml[\s>]")
_NUMBERS = ("float", "double")
_DRAWING = ("r", "g", "b", "x", "y", "z", "size")  # Gephi's keys for a node's looks
_Record = dict[str, str]


class _GraphmlKey(NamedTuple):
    """A declared attribute: its header, whether nodes or edges have it, and its default."""

    header: str
    domain: str
    default: str


def is_graphml(start: str) -> bool:
    """Tell from the start of a text whether it is GraphML."""
    return start.lstrip().startswith("<") and bool(_ROOT.search(start))


def read_graphml(text: TextFile) -> list[Grid]:
    """Return the grids of a file's nodes and of its edges."""
    keys: dict[str, _GraphmlKey] = {}
    nodes: list[_Record] = []
    edges: list[_Record] = []
    are_directed = [True]  # for each graph that is open, the innermost last
    for event, element in _events(text):
        tag = _tag_of(element)
        if tag == "graph" and event == "start":
            are_directed.append(element.get("edgedefault") != "undirected")
        elif event == "start":
            continue
        elif tag == "graph":
            are_directed.pop()
        elif tag == "key":
            keys[element.get("id", "")] = _key_of(element)
        elif tag == "node":
            nodes.append({":ID": element.get("id", "")} | _data_of(element, keys))
        elif tag == "edge":
            edges.append(_ends_of(element, are_directed[-1]) | _data_of(element, keys))
        elif tag == "hyperedge":
            raise InputError(messages.graphml_has_hyperedges(text.label))
    if not edges:
        raise InputError(messages.graph_has_no_relationships(text.label))
    return [_grid(Place(text.label, "node"), nodes), _grid(Place(text.label, "edge"), edges)]


def _events(text: TextFile) -> Iterator[tuple[str, Element]]:
    """Yield the start and the end of each element. Entities are refused, and nothing is fetched."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import ParseError, iterparse

    try:
        yield from iterparse(io.StringIO(text.whole().strip()), ("start", "end"))
    except DefusedXmlException:
        raise InputError(messages.graphml_declares_entities(text.label)) from None
    except ParseError as error:
        raise InputError(messages.graphml_damaged(text.label, str(error))) from None


def _tag_of(element: Element) -> str:
    """Return an element's name without its namespace."""
    return element.tag.rpartition("}")[2]


def _key_of(element: Element) -> _GraphmlKey:
    """Read the declaration of an attribute."""
    header = element.get("attr.name") or element.get("id", "")
    if element.get("yfiles.type"):
        header = "label"
    elif element.get("attr.list"):
        header += ":string[]"
    elif element.get("attr.type") in _NUMBERS:
        header += ":double"
    return _GraphmlKey(header, element.get("for", "all"), element.findtext("{*}default") or "")


def _ends_of(edge: Element, is_directed: bool) -> _Record:
    """Return the two ends of an edge, and whether it is undirected."""
    record = {":START_ID": edge.get("source", ""), ":END_ID": edge.get("target", "")}
    if edge.get("directed", str(is_directed)).lower() in ("false", "0"):
        record[UNDIRECTED] = "true"
    return record


def _data_of(element: Element, keys: dict[str, _GraphmlKey]) -> _Record:
    """Return the attributes of a node or an edge, and free the element's memory."""
    domains = (_tag_of(element), "all")
    record = {
        key.header: key.default for key in keys.values() if key.default and key.domain in domains
    }
    record |= {name: element.attrib[name] for name in ("labels", "label") if name in element.attrib}
    is_drawn = all(colour in keys for colour in "rgb")
    for data in element.iterfind("{*}data"):
        key = data.get("key", "")
        # yEd has the label among the shapes.
        value = (
            (data.findtext(".//{*}NodeLabel") or data.findtext(".//{*}EdgeLabel"))
            if len(data)
            else data.text
        )
        if value and not (is_drawn and key in _DRAWING):
            record[keys[key].header if key in keys else key] = value
    element.clear()
    return record


def _grid(place: Place, records: list[_Record]) -> Grid:
    """Return the grid of all nodes or all edges, numbered from 1."""
    headers = list(dict.fromkeys(header for record in records for header in record)) or [":ID"]
    limits.check_shape(place.label, len(records), len(headers))
    rows = ((list(map(record.get, headers)), number) for number, record in enumerate(records, 1))
    return Grid(place, in_chunks(rows), headers)

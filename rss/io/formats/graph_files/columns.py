"""The headers by which a table shows that it holds a graph's nodes or relationships.

neo4j-admin    code:ID(Part), name, mass:float, :LABEL   and   :START_ID(Part), :END_ID, :TYPE
APOC           _id, _labels, name, _start, _end, _type   with both kinds of row in one table
plain          Id, Label                                 and   Source, Target, Type
"""

import json
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from rss.io.cells.text import text_of, tidy_text
from rss.io.detect.headers import header_key, role_of
from rss.io.detect.item_headers import is_amount_of_items
from rss.io.formats.grid import Cell, Row, python_cell

UNDIRECTED = "rss_undirected"  # a column by which `graphml.py` marks such edges
# The headers that may give a relationship's type, the likeliest first.
TYPE_KEYS = (
    *("type", "relationshiptype", "reltype", "edgetype", "linktype", "relationtype"),
    *("relationship", "relation", "rel", "predicate", "interaction", "kind", "typ", "beziehung"),
    *("labele", "edgelabel", "label"),
)

_LONGEST_HEADER = 200
_TYPED_HEADER = re.compile(
    r"(?P<name>.*?):(?P<type>id|start_id|end_id|label|type|ignore|int|integer|long|short|byte|float"
    r"|double|boolean|bool|char|string|point|date|(local)?(date)?time|duration|vector)"
    r"(?P<is_list>\[\])? *(\((?P<space>[^()]*)\))? *(\{(?P<options>.*)\})?",
    re.IGNORECASE,
)
_LABEL_OPTION = re.compile(r"\blabel *: *['\"]?(\w+)")
_APOC_TYPES = {
    "_id": "id",
    "_labels": "label",
    "_start": "start_id",
    "_end": "end_id",
    "_type": "type",
}
_END_BY_START = {
    "source": ("target", "destination", "dest"),
    "src": ("dst", "dest", "tgt", "target"),
    "quelle": ("ziel",),
    "from": ("to",),
    "start": ("end",),
    "von": ("nach", "zu"),
}
_MAY_HEAD_DATES = ("from", "start", "von")
_ENDINGS_OF_ENDS = ("", "id", "node", "nodeid", "key", "name")
_ID_KEYS = ("id", "nodeid", "node", "key", "code", "name", "label")
_DATE = re.compile(r"\d{1,4}[./-]\d\d?[./-]\d{2,4}")


class GraphField(NamedTuple):
    """One header, taken apart. "code:ID(Part)" has the name code, type id and space Part."""

    name: str
    type: str = ""
    is_list: bool = False
    space: str = ""
    label: str = ""

    def value_of(self, cell: Cell) -> Cell:
        """Return a cell as this field's type says, or None if it is empty."""
        if not isinstance(cell, str):
            return python_cell(cell)
        text = cell.strip()
        if text.startswith('["') or (self.is_list and text.startswith("[")):
            with suppress(ValueError, RecursionError):
                return python_cell(json.loads(text)) or None
        if text and self.is_list:
            return tuple(text.split(";"))
        if self.type in ("float", "double"):  # so that 1.234 is not taken for a thousand
            with suppress(ValueError):
                return python_cell(float(text))
        return text or None


@dataclass
class GraphColumns:
    """The positions of what a table says about a graph. Several columns may make up one id.

    Attributes:
        fields: All its headers.
        is_plain: The headers are everyday words, so the table may be something else.
        ids: The nodes' ids. There are none in a table of relationships.
        labels: The nodes' labels.
        starts: The ids of the relationships' start nodes. There are none in a table of nodes.
        ends: Those of their end nodes.
        types: The relationships' type, where the header leaves no doubt.
    """

    fields: list[GraphField]
    is_plain: bool
    ids: list[int] = field(default_factory=list)
    labels: list[int] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)
    ends: list[int] = field(default_factory=list)
    types: list[int] = field(default_factory=list)

    def properties(self) -> dict[int, GraphField]:
        """Return the fields that hold properties. An id is one too, if its field has a name."""
        structure = {*self.labels, *self.starts, *self.ends, *self.types}
        if self.is_plain:
            structure.update(
                at for at in self.ids if header_key(self.fields[at].name) not in ("name", "label")
            )
        return {
            position: own
            for position, own in enumerate(self.fields)
            if own.name and own.type != "ignore" and position not in structure
        }


def graph_columns(header: Row, first_row: Row = ()) -> GraphColumns | None:
    """Return the columns of a table that surely is part of a graph, or is an edge list."""
    fields = _fields_of(header)

    def of_type(name: str) -> list[int]:
        """Return the positions of the fields that have a type."""
        return [position for position, own in enumerate(fields) if own.type == name]

    columns = GraphColumns(fields, False, *map(of_type, _APOC_TYPES.values()))
    has_links = bool(columns.starts and columns.ends)
    is_document_id = any(text_of(cell) == "_id" for cell in header) and not columns.labels
    if has_links or (columns.ids and not is_document_id):
        return columns
    return _edge_list_columns(fields, first_row)


def plain_node_columns(header: Row) -> GraphColumns | None:
    """Return the columns of a table that may list the nodes of an edge list."""
    fields = _fields_of(header)
    keys = [header_key(own.name) for own in fields]
    for id_key in _ID_KEYS:
        if id_key in keys:
            labels = [
                at for at, own in enumerate(fields) if own.name == "~label" or own.type == "label"
            ]
            return GraphColumns(fields, True, ids=[keys.index(id_key)], labels=labels)
    return None


def _fields_of(header: Row) -> list[GraphField]:
    """Take each header apart."""
    texts = [unicodedata.normalize("NFKC", text_of(cell)[:_LONGEST_HEADER]) for cell in header]
    texts = [tidy_text(text) for text in texts]
    lowered = [text.lower() for text in texts]
    if all(name[1:] in lowered and name not in lowered for name in _APOC_TYPES):
        for name in _APOC_TYPES:  # somebody has tidied the underscores away
            texts[lowered.index(name[1:])] = name
    return [_field_of(text) for text in texts]


def _field_of(header: str) -> GraphField:
    """Take one header apart. One with no known type is all name."""
    typed = _TYPED_HEADER.fullmatch(header) if ":" in header else None
    name = typed["name"].strip() if typed else header
    if name.lower() in _APOC_TYPES:
        return GraphField("", _APOC_TYPES[name.lower()])
    if typed is None:
        return GraphField(name)
    label = _LABEL_OPTION.search(typed["options"] or "")
    space = (typed["space"] or "").strip()
    return GraphField(
        name, typed["type"].lower(), bool(typed["is_list"]), space, label[1] if label else ""
    )


def _edge_list_columns(fields: list[GraphField], first_row: Row) -> GraphColumns | None:
    """Return the columns of a table like "Source, Target, Type", unless it is an ordinary one."""
    keys = [header_key(own.name) for own in fields]
    ends = _ends_among(keys)
    if ends is None:
        return None
    names = [own.name for own in fields]
    roles = set(map(role_of, names))
    gives_amounts = "product" in roles and any(map(is_amount_of_items, names))
    if roles & {"supplier", "manufacturer"} or gives_amounts:
        return None
    start, end = ends
    if keys[start] in _MAY_HEAD_DATES:
        is_dated = any(_DATE.match(text_of(cell)) for cell in first_row[start : start + 1])
        has_type = not set(keys).isdisjoint(TYPE_KEYS)
        if is_dated or not (has_type or start == 0):
            return None
    return GraphColumns(fields, True, starts=[start], ends=[end])


def _ends_among(keys: Sequence[str]) -> tuple[int, int] | None:
    """Return the positions of two headers like "source" and "target", if there are such."""
    present = set(keys)
    for ending in _ENDINGS_OF_ENDS:
        for start, ends in _END_BY_START.items():
            for end in ends:
                if start + ending in present and end + ending in present:
                    return keys.index(start + ending), keys.index(end + ending)
    return None

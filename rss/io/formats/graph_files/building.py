"""Joining tables of nodes and of relationships into one graph."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rss.errors import InputError
from rss.io.cells.text import cell_key, text_of, tidy_text
from rss.io.detect.headers import header_key, words
from rss.io.formats.graph_files.columns import TYPE_KEYS, UNDIRECTED, GraphColumns, GraphField
from rss.io.formats.graph_files.labels import complete_labels, labels_in, telling_words
from rss.io.formats.graph_files.saved_graph import (
    CellsByName,
    RowOrigin,
    SavedGraph,
    SavedLink,
    SavedNode,
)
from rss.io.formats.graph_files.verbs import verb_of
from rss.io.formats.grid import Grid, Row
from rss.messages import graph_files as messages

_COUNTER = re.compile(r"n?\d+|\d+:[0-9a-f-]{36}:\d+")  # as APOC and Gephi number their nodes
_COORDINATE = re.compile(r"""\b(latitude|longitude)["']? *: *["']?(-?[\d.]+)""")
_DIRECTIONS = ("directed", "undirected", "mixed")  # what Gephi has under "Type"


class GraphTable(NamedTuple):
    """A table of nodes, relationships or both. Its rows are as long as its header."""

    grid: Grid
    columns: GraphColumns
    rows: list[tuple[Row, int]]

    @property
    def name(self) -> str:
        """The name of its sheet or file."""
        return self.grid.sheet or self.grid.stem


def id_in(row: Row, positions: Sequence[int]) -> str:
    """Return the id that some columns of a row make up."""
    text = "".join(text_of(row[position]).strip() for position in positions)
    if text.endswith(".0") and text[:-2].isdecimal():  # as pandas writes a column with gaps
        return text[:-2]
    return text if text.isascii() else tidy_text(text)


def build_graph(label: str, tables: Sequence[GraphTable], named: Sequence[str]) -> SavedGraph:
    """Return the graph of some tables. `named` are the columns that the user gave a role."""
    nodes = _NodeIndex()
    for table in tables:
        if table.columns.ids:
            nodes.add_table(table)
    with_links = [table for table in tables if table.columns.starts]
    links: list[SavedLink] = []
    for table in with_links:
        own = list(_links_of(table, nodes))
        # The name of a lone table says what the whole graph is about, and is no type.
        name = " ".join(telling_words(table.name)) if len(with_links) > 1 else ""
        _complete_types(own, name, named)
        links += own
    if not links:
        raise InputError(messages.graph_has_no_relationships(label))
    complete_labels(list(nodes.implied.values()), names=())
    return SavedGraph(label, nodes.all(), links)


def _properties_in(row: Row, fields: dict[int, GraphField]) -> CellsByName:
    """Return a row's properties that are not empty. A point gives its latitude and longitude."""
    properties: CellsByName = {}
    for position, field in fields.items():
        value = field.value_of(row[position])
        is_point = isinstance(value, str) and value.startswith(("{", "point("))
        coordinates = dict(_COORDINATE.findall(value)) if is_point else {}
        if len(coordinates) == 2:
            properties = coordinates | properties
        elif value is not None:
            properties[field.name] = value
    return properties


class _NodeIndex:
    """The nodes by their id space and their id.

    Attributes:
        implied: The nodes that only relationships name, since their id space has no table.
    """

    def __init__(self) -> None:
        """Start with no nodes."""
        self._by_space: dict[str, dict[str, SavedNode]] = {}
        self.implied: dict[tuple[str, ...], SavedNode] = {}

    def all(self) -> list[SavedNode]:
        """Return every node."""
        listed = [node for nodes in self._by_space.values() for node in nodes.values()]
        return listed + list(self.implied.values())

    def add_table(self, table: GraphTable) -> None:
        """Enter the nodes of a table, and refuse an id that stands for two different ones."""
        columns = table.columns
        id_field = columns.fields[columns.ids[0]]
        known = self._by_space.setdefault(id_field.space.lower(), {})
        fields = columns.properties()
        nodes = []
        for row, line in table.rows:
            key = id_in(row, columns.ids)
            labels = tuple(label for at in columns.labels for label in labels_in(row[at]))
            labels = labels or labels_in(id_field.label or id_field.space)
            if key:
                origin = RowOrigin(table.grid, line)
                nodes.append(SavedNode(key, labels, _properties_in(row, fields), origin))
        complete_labels(nodes, (table.name, id_field.name))
        is_stored = bool(id_field.name) and not columns.is_plain
        are_internal = not is_stored and all(_COUNTER.fullmatch(node.key) for node in nodes)
        for node in nodes:
            node.is_key_internal = are_internal
            first = known.setdefault(node.key, node)
            if (first.labels, first.properties) != (node.labels, node.properties):
                raise InputError(
                    messages.node_id_is_repeated(str(node.origin), node.key, str(first.origin))
                )

    def find(self, key: str, field: GraphField, own: CellsByName, origin: RowOrigin) -> SavedNode:
        """Return the node at one end of a relationship.

        Args:
            key: Its id.
            field: The header of that end.
            own: What the relationship's row says about the node, as under "source_type".
            origin: That row.
        """
        if not key:
            raise InputError(messages.relationship_lacks_an_end(str(origin)))
        listed = self._by_space.get(field.space.lower())
        if listed is None and not field.space and self._by_space:
            raise InputError(messages.relationship_lacks_id_space(str(origin)))
        if listed is not None:
            if key not in listed:
                raise InputError(messages.relationship_to_unknown_node(str(origin), key))
            return listed[key]
        # Supplier 1 and part 1 are two nodes. A name is one node, whatever it is called in a row.
        kind = cell_key(own.get("type", own.get("kind"))) if key.isdecimal() else ""
        identity = (field.space.lower(), cell_key(key), kind)
        if identity not in self.implied:
            self.implied[identity] = SavedNode(key, labels_in(field.space), {}, origin)
        node = self.implied[identity]
        node.properties = own | node.properties
        return node


def _links_of(table: GraphTable, nodes: _NodeIndex) -> Iterator[SavedLink]:
    """Yield the relationships of a table. In APOC's, the rows of nodes stand among them."""
    columns = table.columns
    fields = columns.properties()
    of_start = _take_fields_of_end(fields, columns, columns.starts[0])
    of_end = _take_fields_of_end(fields, columns, columns.ends[0])
    for row, line in table.rows:
        start_id = id_in(row, columns.starts)
        end_id = id_in(row, columns.ends)
        if not start_id and not end_id:
            continue
        origin = RowOrigin(table.grid, line)
        start_field = columns.fields[columns.starts[0]]
        end_field = columns.fields[columns.ends[0]]
        start = nodes.find(start_id, start_field, _properties_in(row, of_start), origin)
        end = nodes.find(end_id, end_field, _properties_in(row, of_end), origin)
        properties = _properties_in(row, fields)
        is_directed = not properties.pop(UNDIRECTED, None)
        yield SavedLink(start, end, id_in(row, columns.types), properties, origin, is_directed)


def _take_fields_of_end(
    fields: dict[int, GraphField], columns: GraphColumns, end: int
) -> dict[int, GraphField]:
    """Take those like "source_country" out of an edge list's fields. Return them as "country"."""
    prefix = words(columns.fields[end].name)[:1] if columns.is_plain else []
    taken = {}
    for position, field in list(fields.items()):
        own_words = words(field.name)
        if prefix and own_words[:1] == prefix and own_words[1:]:
            taken[position] = fields.pop(position)._replace(name="_".join(own_words[1:]))
    return taken


def _complete_types(links: list[SavedLink], table_name: str, named: Sequence[str]) -> None:
    """Give a type to a table's relationships that have none: from a property, or by its name."""
    untyped = [link for link in links if not link.type]
    names = {name for link in untyped for name in link.properties}
    by_key = {header_key(name): name for name in sorted(names)}
    named_keys = set(map(header_key, named))
    candidates: list[tuple[bool, int, str]] = []  # the least is the best
    for name in (by_key[key] for key in TYPE_KEYS if key in by_key and key not in named_keys):
        values = {text_of(link.properties.get(name)) for link in untyped} - {""}
        if all(value.lower() in _DIRECTIONS for value in values):
            for link in untyped:
                link.is_directed = cell_key(link.properties.pop(name, None)) != "undirected"
        else:
            is_understood = any(verb_of(value).act != "unknown" for value in values)
            candidates.append((not is_understood, len(candidates), name))
    for link in untyped:
        if candidates:
            link.type = tidy_text(text_of(link.properties.pop(min(candidates)[2], None)))
        else:
            link.type = table_name

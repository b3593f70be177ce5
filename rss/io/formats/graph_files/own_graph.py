"""Reading a graph that rss has stored in Neo4j, and that APOC or another tool has saved.

Its labels and properties are those of docs/graph.md, so nothing is guessed. It becomes the table
that `rss export` would write for the same network.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from rss.errors import InputError
from rss.io.cells.text import text_of
from rss.io.detect.column_roles import EXACT_NAMES, ROW_KIND
from rss.io.findings import WithFindings
from rss.io.formats.graph_files.meanings import check_unused
from rss.io.formats.graph_files.saved_graph import (
    CellsByName,
    MadeRow,
    RowOrigin,
    SavedGraph,
    SavedLink,
    SavedNode,
    grids_of,
)
from rss.io.formats.grid import Grid, Place
from rss.io.options import ATTRIBUTE, ITEM_ATTRIBUTE, NAME_ROLES, attribute_name
from rss.messages import graph_files as messages
from rss.model.columns import ITEM_COLUMNS, Entity, columns_of

_MODEL_LABELS = ("Supplier", "Product", "Manufacturer", "RssItem", "RssNetwork")
_REPEATING_TYPES = ("SELLS_AS", "USED_AS", "MAKES")  # they follow from the names
_NO_ATTRIBUTE = re.compile(
    r"network|id|name|rss_.*|recovery_(selected|rank|gain|team|start|finish)"
)
_SUPPLIER_VALUES = {column.graph_property for column in columns_of("supplier")}
_ITEM_ATTRIBUTE_PREFIX = "rss_attribute_"


def is_own_graph(graph: SavedGraph) -> bool:
    """Tell whether a load has made a graph's products."""
    needs = [link for link in graph.links if link.type == "REQUIRED_BY"]
    ends = [node for link in needs for node in (link.start, link.end)]
    has_our_labels = any("Product" in node.labels for node in ends)
    return has_our_labels and all({"network", "id"} <= node.properties.keys() for node in ends)


def own_grids(graph: SavedGraph, asked: Sequence[str]) -> WithFindings[list[Grid]]:
    """Return the table of the graph's only network, or of the one that was asked for."""
    names = sorted({_network_of(node) for node in graph.nodes if "Product" in node.labels} - {""})
    chosen = [name for name in names if name in asked] if asked else names
    if len(chosen) != 1:
        raise InputError(messages.choose_a_saved_network(graph.label, names))
    nodes = [node for node in graph.nodes if _network_of(node) in (chosen[0], "")]
    members = set(nodes)
    links = [link for link in graph.links if link.start in members and link.end in members]
    network = _StoredNetwork([node for node in nodes if _network_of(node)], links)
    # One table must hold all rows, whichever files they come from.
    table = Grid(Place(graph.label, "row"), iter(()))
    rows = [
        MadeRow(cells, RowOrigin(table, number)) for number, cells in enumerate(network.rows(), 1)
    ]
    others = [node for node in nodes if not any(map(_needs_no_warning, node.labels))]
    unused = [
        link for link in links if link not in network.used and link.type not in _REPEATING_TYPES
    ]
    findings = list(check_unused(SavedGraph(graph.label, others, unused), ()))
    return WithFindings(list(grids_of(rows, "network", NAME_ROLES)), findings)


def _needs_no_warning(label: str) -> bool:
    """Tell whether a label's nodes are read, or only hold rss's own records."""
    return label in _MODEL_LABELS or label.startswith("Rss")


def _network_of(node: SavedNode) -> str:
    """Return the name of a node's network, or "" if it has none."""
    return text_of(node.properties.get("network"))


def _as_number(cell: object) -> object:
    """Return a stored number as one, so that 1.234 is not taken for a thousand."""
    try:
        return float(cell) if isinstance(cell, str) else cell
    except ValueError:
        return cell


class _StoredNetwork:
    """The nodes and relationships of one network. `used` holds those that went into a row."""

    def __init__(self, nodes: list[SavedNode], links: list[SavedLink]) -> None:
        """Take the network's own nodes, and the relationships that may join them."""
        self._nodes = {
            label: dict.fromkeys(node for node in nodes if label in node.labels)
            for label in _MODEL_LABELS
        }
        self._links = links
        self._record = next((node.properties for node in self._nodes["RssNetwork"]), {})
        self.used: set[SavedLink] = set()
        # After a merge, a manufacturer goes by the name of the supplier that was kept.
        self._sells_as = {
            link.start: link.end for link in self._take("Manufacturer", "SELLS_AS", "Supplier")
        }

    def _take(self, start: str, link_type: str, end: str) -> list[SavedLink]:
        """Return the relationships of one type between two labels, and note them as used."""
        of_type = (link for link in self._links if link.type == link_type)
        links = [
            link
            for link in of_type
            if link.start in self._nodes[start] and link.end in self._nodes[end]
        ]
        self.used.update(links)
        return links

    def _values(self, properties: CellsByName, entity: Entity) -> CellsByName:
        """Return the declared columns among some properties, but no default that a load wrote."""
        usually_given = self._record.get("usually_given") or ()
        values = {}
        for column in columns_of(entity):
            value = _as_number(properties.get(column.graph_property))
            is_default = column.strict and value in (column.default, "false")
            marker = properties.get(
                f"rss_given_{column.graph_property}", column.name in usually_given
            )
            if value is not None and (not is_default or text_of(marker) == "true"):
                values[column.name] = value
        return values

    def rows(self) -> list[CellsByName]:
        """Return all rows, each with the columns that hold for the whole network."""
        record = self._record
        rows = [*self._supply_rows(), *self._item_rows()]
        for_all = {name: code for name, code in record.items() if name.endswith("_currency")}
        if text_of(record.get("exact_names")) == "true":
            for_all[EXACT_NAMES] = True
        return [row | for_all for row in rows]

    def _supply_rows(self) -> Iterator[CellsByName]:
        """Yield the supply edges, the products that have none, and the firms with no product."""
        supplies: dict[SavedNode, list[SavedLink]] = defaultdict(list)
        for link in self._take("Supplier", "SUPPLIES", "Product"):
            supplies[link.end].append(link)
        firms = {node: self._supplier_cells(node) for node in self._nodes["Supplier"]}
        buyers = {node: self._buyer_cells(node) for node in self._nodes["Manufacturer"]}
        needs = self._take("Product", "REQUIRED_BY", "Manufacturer")
        for need in needs:
            own = need.start.properties
            cells = buyers[need.end] | self._values(own, "product")
            cells |= {"product": own.get("name", own["id"]), ROW_KIND: "supply"}
            for link in supplies[need.start]:
                yield cells | firms[link.start] | self._values(link.properties, "supply edge")
            if not supplies[need.start]:
                yield cells
        busy = {need.end for need in needs} | {
            link.start for need in needs for link in supplies[need.start]
        }
        for kind, cells_by_node in (("supplier", firms), ("manufacturer", buyers)):
            for node, cells in cells_by_node.items():
                if node not in busy:
                    yield cells | {ROW_KIND: kind}

    def _supplier_cells(self, node: SavedNode) -> CellsByName:
        """Return a supplier's id, name, values and attributes."""
        cells = _names(node, "supplier") | self._values(node.properties, "supplier")
        for name, value in node.properties.items():
            if name not in _SUPPLIER_VALUES and not _NO_ATTRIBUTE.fullmatch(name):
                kept_its_prefix = name.startswith(ATTRIBUTE) and attribute_name(name) == name
                cells[name if kept_its_prefix else ATTRIBUTE + name] = value
        return cells

    def _buyer_cells(self, node: SavedNode) -> CellsByName:
        """Return a manufacturer's id, name and values."""
        cells = _names(node, "manufacturer") | self._values(node.properties, "manufacturer")
        if node in self._sells_as:
            cells["manufacturer"] = self._sells_as[node].properties.get("id")
        return cells

    def _item_rows(self) -> Iterator[CellsByName]:
        """Yield the items, and then the shipments."""
        for item in self._nodes["RssItem"]:
            cells = {"product": item.properties.get("id"), ROW_KIND: "item"}
            for name, value in item.properties.items():
                if name in ITEM_COLUMNS or name == "unit":
                    cells[name] = _as_number(value)
                elif name.startswith(_ITEM_ATTRIBUTE_PREFIX) or not _NO_ATTRIBUTE.fullmatch(name):
                    cells[ITEM_ATTRIBUTE + name.removeprefix(_ITEM_ATTRIBUTE_PREFIX)] = value
            yield cells
        for link in self._take("Supplier", "SHIPPED", "RssItem"):
            yield {
                "manufacturer": link.properties.get("plant"),
                "product": link.end.properties.get("id"),
                "supplier": link.start.properties.get("id"),
                "in_transit": _as_number(link.properties.get("in_transit")),
                "arrives_on": link.properties.get("arrives_on"),
                ROW_KIND: "shipment",
            }


def _names(node: SavedNode, role: str) -> CellsByName:
    """Return a firm's id, and its name if that differs."""
    own_id = node.properties.get("id")
    name = node.properties.get("name", own_id)
    return {role: own_id} if name == own_id else {role: own_id, f"{role}_name": name}

"""Reading a NetworkX graph, as a table with a row for each supply edge.

Either the edges run from supplier to buyer, or a node attribute such as `kind` sorts the nodes into
suppliers, products and manufacturers. The attributes of edges and nodes become further columns.
"""

import sys
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

from rss.errors import InputError
from rss.io.cells.text import text_of
from rss.io.detect.headers import role_of
from rss.io.detect.units import is_header_of
from rss.io.findings import Finding, Remark, WithFindings
from rss.io.formats.grid import Cell, Grid, Place, Row, in_chunks, python_cell
from rss.io.options import ATTRIBUTE, NAME_ROLES, VALUE_COLUMNS, ReadOptions, is_about_supplier
from rss.messages import file_formats as messages
from rss.model.columns import COLUMNS

NetworkXGraph = Any  # rss does not depend on NetworkX
_Attributes = dict[Hashable, object]
# A node's "lead_days" or "quantity" is an attribute like any other.
_COLUMNS_OF_NODES = [column for name, column in VALUE_COLUMNS.items() if name != "lead_days"]
_CellsByHeader = dict[str, Cell]

# The node attributes that may say what a node is, in the order in which they are tried.
KIND_ATTRIBUTES = ("kind", "type", "node_type", "role", "layer", "label", "labels")
_FIRM_ROLES = ("manufacturer", "supplier")


class _NodeKinds(NamedTuple):
    """The attribute that says what each node is, and each node's role. Both may be empty."""

    attribute: str | None
    roles: dict[Hashable, str]


class _SupplyPath(NamedTuple):
    """The nodes of one row by their role, and the attributes of the edges between them."""

    nodes: dict[str, Hashable]
    attributes: _Attributes


class _ProductLink(NamedTuple):
    """An edge between a product and a firm."""

    firm: Hashable | None
    leads_to_firm: bool
    attributes: _Attributes


_NO_LINK = _ProductLink(None, False, {})


class NodeColumn(NamedTuple):
    """A column that is filled from an attribute of the node that has a role in the row."""

    role: str
    attribute: Hashable
    header: str


def is_graph(data: object) -> bool:
    """Tell whether an object is a NetworkX graph."""
    networkx = sys.modules.get("networkx")  # whoever has a graph has imported it
    return networkx is not None and isinstance(data, networkx.Graph)


def read_graph(graph: NetworkXGraph, label: str, options: ReadOptions) -> WithFindings[Grid]:
    """Return a graph's grid, whose rows are numbered by edge.

    A graph of firms alone gives the columns manufacturer and supplier, and its edges may name the
    product. A graph with product nodes gives all three. `options.columns` may name attributes.
    """
    kinds = _node_kinds(graph, label)
    if "product" in kinds.roles.values():
        roles: tuple[str, ...] = NAME_ROLES
        paths = list(_paths_through_products(graph, kinds.roles, label))
    else:
        roles = _FIRM_ROLES
        paths = list(_direct_paths(graph, kinds.roles, label))
    if not paths:
        raise InputError(messages.networkx_without_edges(label))

    node_columns = _node_columns(graph, kinds.attribute, roles, options)
    records = [_record(graph, path, roles, node_columns, label) for path in paths]
    headers = list(dict.fromkeys([*roles, *(header for record in records for header in record)]))
    named_products = options.columns.get("product")
    if named_products:
        product_headers = [header for header in headers if header in named_products]
    else:
        product_headers = [header for header in headers if role_of(header) == "product"]
        if not product_headers and not kinds.roles and _has_three_layers(graph):
            raise InputError(messages.networkx_layers_unclear(label))
    rows = _rows(records, headers, product_headers)
    grid = Grid(Place(label, "edge"), in_chunks(rows), headers)
    return WithFindings(grid, list(_check_unused_nodes(graph, paths, label)))


def _check_unused_nodes(
    graph: NetworkXGraph, paths: list[_SupplyPath], label: str
) -> Iterator[Finding]:
    """Report the nodes that are in no row."""
    used = {node for path in paths for node in path.nodes.values()}
    unused = [str(node) for node in graph if node not in used]
    if unused:
        yield Remark(messages.networkx_nodes_without_edge(label, unused))


def _node_kinds(graph: NetworkXGraph, label: str) -> _NodeKinds:
    """Find the first attribute that gives every node a role."""
    for attribute in KIND_ATTRIBUTES:
        roles = {}
        without_role = []
        for node, value in graph.nodes(data=attribute):
            role = role_of(text_of(python_cell(value)))
            if role and role in NAME_ROLES:
                roles[node] = role
            else:
                without_role.append(node)
        if roles and not without_role:
            return _NodeKinds(attribute, roles)
        if "product" in roles.values():
            names = [str(node) for node in without_role]
            raise InputError(messages.networkx_kind_unknown(label, attribute, names))
    return _NodeKinds(None, {})


def _direct_paths(
    graph: NetworkXGraph, roles: dict[Hashable, str], label: str
) -> Iterator[_SupplyPath]:
    """Yield a path for each edge of a graph whose nodes are all firms."""
    for start, end, attributes in graph.edges(data=True):
        if not graph.is_directed() and roles.get(start) == roles.get(end):
            raise InputError(messages.networkx_undirected(label, str(start), str(end)))
        is_backwards = roles.get(start) == "manufacturer" and roles.get(end) == "supplier"
        if not is_backwards:
            yield _SupplyPath({"supplier": start, "manufacturer": end}, attributes)
        elif graph.is_directed():
            raise InputError(messages.networkx_edge_backwards(label, str(start), str(end)))
        else:
            yield _SupplyPath({"supplier": end, "manufacturer": start}, attributes)


def _paths_through_products(
    graph: NetworkXGraph, roles: dict[Hashable, str], label: str
) -> Iterator[_SupplyPath]:
    """Yield a path for each seller and each buyer of each product. Either may be missing."""
    for product, links in _links_by_product(graph, roles, label).items():
        if not links:
            continue
        plants = [link for link in links if roles[link.firm] == "manufacturer"]
        # A manufacturer sells a product if that leads from it on to another manufacturer.
        buyers = [link for link in plants if link.leads_to_firm] or plants
        sellers = [link for link in links if not any(link is buyer for buyer in buyers)]
        for buyer in buyers or [_NO_LINK]:
            for seller in sellers or [_NO_LINK]:
                ends = {"supplier": seller.firm, "product": product, "manufacturer": buyer.firm}
                nodes = {role: node for role, node in ends.items() if node is not None}
                yield _SupplyPath(nodes, buyer.attributes | seller.attributes)


def _links_by_product(
    graph: NetworkXGraph, roles: dict[Hashable, str], label: str
) -> dict[Hashable, list[_ProductLink]]:
    """Return the edges of each product. Refuse an edge between two firms or two products."""
    links: dict[Hashable, list[_ProductLink]] = {
        node: [] for node in graph if roles[node] == "product"
    }
    for start, end, attributes in graph.edges(data=True):
        if (start in links) == (end in links):
            raise InputError(
                messages.networkx_edge_skips_product(
                    label, roles[start], str(start), roles[end], str(end)
                )
            )
        if start in links:
            links[start].append(_ProductLink(end, graph.is_directed(), attributes))
        else:
            links[end].append(_ProductLink(start, False, attributes))
    return links


def _has_three_layers(graph: NetworkXGraph) -> bool:
    """Tell whether every path has exactly two edges."""
    middle = {node for node in graph if graph.in_degree(node) and graph.out_degree(node)}
    return all((start in middle) != (end in middle) for start, end in graph.edges())


def _node_columns(
    graph: NetworkXGraph, kind_attribute: str | None, roles: tuple[str, ...], options: ReadOptions
) -> list[NodeColumn]:
    """Return the columns that the nodes' attributes give. `name` gives one for each firm."""
    attributes = dict.fromkeys(key for _, values in graph.nodes(data=True) for key in values)
    columns = []
    for attribute in attributes:
        if attribute == kind_attribute:
            continue
        if text_of(attribute) == "name":
            columns.append(NodeColumn("supplier", attribute, "supplier_name"))
            columns.append(NodeColumn("manufacturer", attribute, "manufacturer_name"))
        else:
            columns.append(node_column(attribute, roles, options))
    return columns


def node_column(attribute: Hashable, roles: tuple[str, ...], options: ReadOptions) -> NodeColumn:
    """Decide which node of a row an attribute is taken from. An unknown one is the supplier's."""
    header = text_of(attribute)
    meanings = [role for role, specs in options.columns.items() if header in specs]
    if not meanings:
        meanings = [column.name for column in _COLUMNS_OF_NODES if is_header_of(column, header)]
    if not meanings:
        return NodeColumn("supplier", attribute, ATTRIBUTE + header.removeprefix(ATTRIBUTE))
    meaning = meanings[0]
    owner = COLUMNS[meaning].of if meaning in COLUMNS else meaning.removesuffix("_name")
    if owner not in roles:
        owner = "supplier" if is_about_supplier(meaning) else "manufacturer"
    return NodeColumn(owner, attribute, header)


def _record(
    graph: NetworkXGraph,
    path: _SupplyPath,
    roles: tuple[str, ...],
    node_columns: list[NodeColumn],
    label: str,
) -> _CellsByHeader:
    """Return the cells of one path. Refuse two different values under one header."""
    nodes = path.nodes
    record = {role: _node_name(graph, nodes[role], role) for role in roles if role in nodes}
    values = [(text_of(key), value) for key, value in path.attributes.items()]
    for column in node_columns:
        if column.role in nodes:
            node_attributes = graph.nodes[nodes[column.role]]
            values.append((column.header, node_attributes.get(column.attribute)))
    for header, value in values:
        cell = python_cell(value)
        if cell is None:
            continue
        earlier = record.setdefault(header, cell)
        if earlier != cell:
            names = [str(node) for node in nodes.values()]
            raise InputError(
                messages.networkx_value_given_twice(label, header, names, str(earlier), str(cell))
            )
    return record


def _node_name(graph: NetworkXGraph, node: Hashable, role: str) -> Cell:
    """Return what a node is called in the table: its key, or for a product its `name` if any.

    Two buyers' "Gear" must be two nodes with different keys, so a product's key is seldom its name.
    """
    if role == "product":
        name = python_cell(graph.nodes[node].get("name"))
        if name is not None:
            return name
    cell = python_cell(node)
    return str(node) if isinstance(cell, tuple) else cell


def _rows(
    records: list[_CellsByHeader], headers: list[str], product_headers: list[str]
) -> Iterator[tuple[Row, int]]:
    """Yield each record's row and number. An edge that lists several products gives several."""
    for number, record in enumerate(records, 1):
        products = record.get(product_headers[0]) if len(product_headers) == 1 else None
        if not isinstance(products, tuple):
            yield list(map(record.get, headers)), number
            continue
        for product in products or [None]:
            with_one_product = record | {product_headers[0]: product}
            yield list(map(with_one_product.get, headers)), number

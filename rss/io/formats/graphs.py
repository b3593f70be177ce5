"""NetworkX graphs, as a table with a row for each supply edge.

Either edges run from supplier to buyer, or a node attribute such as `kind` sorts the nodes into
suppliers, products and manufacturers.
"""

import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

from rss.errors import InputError
from rss.io.checks.cells import text_of
from rss.io.detect.headers import role_of
from rss.io.detect.units import is_header_of
from rss.io.formats.grid import Grid, Place, in_chunks, python_cell
from rss.io.notes import Notes
from rss.io.options import ATTRIBUTE, NAME_ROLES, ReadOptions, is_about_supplier
from rss.model.columns import COLUMNS
from rss.wording import counted, quoted, some_quoted

_KIND_ATTRIBUTES = ("kind", "type", "node_type", "role", "layer", "label", "labels")
_SAY_KINDS = "Give each node a `kind` of supplier, product or manufacturer"


class _Supply(NamedTuple):
    nodes: dict[str, Any]  # by role
    attributes: dict[Any, Any]  # of its edges


def is_graph(data: Any) -> bool:
    networkx = sys.modules.get("networkx")  # whoever has a graph has imported it
    return networkx is not None and isinstance(data, networkx.Graph)


def read_graph(graph: Any, label: str, options: ReadOptions, notes: Notes) -> Grid:
    kind_attribute, kinds = _kinds(graph, label)
    layered = "product" in kinds.values()
    supplies = list((_through_products if layered else _direct)(graph, kinds, label))
    if not supplies:
        raise InputError(f"{label} has no edges. Add one from each supplier to its buyer.")
    used = {node for supply in supplies for node in supply.nodes.values()}
    if unused := [node for node in graph if node not in used]:
        notes.warn(
            f"{label}: left out {counted(len(unused), 'node')} with no edge: {some_quoted(unused)}."
        )
    roles = NAME_ROLES if layered else ("manufacturer", "supplier")
    keys = dict.fromkeys(key for _, values in graph.nodes(data=True) for key in values)
    wanted = [
        found for key in keys if key != kind_attribute for found in _columns(key, roles, options)
    ]
    records = []
    for nodes, attributes in supplies:
        record = {role: _name(graph, nodes[role], role) for role in roles if role in nodes}
        values = [(text_of(key), value) for key, value in attributes.items()]
        values += [(h, graph.nodes[nodes[r]].get(key)) for r, key, h in wanted if r in nodes]
        for header, value in values:
            cell = python_cell(value)
            if cell is not None and record.setdefault(header, cell) != cell:
                raise InputError(
                    f"{label} gives {quoted(header)} twice for the edge of "
                    f"{some_quoted(nodes.values())}: {quoted(record[header])} and {quoted(cell)}. "
                    "Keep one."
                )
        records.append(record)
    headers = list(dict.fromkeys([*roles, *(header for record in records for header in record)]))
    named = options.columns.get("product", ())
    parts = [h for h in headers if h in named or (not named and role_of(h) == "product")]
    if not parts and not named and not kinds and _has_three_layers(graph):
        raise InputError(
            f"{label} could be suppliers, products and manufacturers, or three tiers of firms. "
            f"{_SAY_KINDS}; or for firms, give the edges a `product` or pass product='@supplier'."
        )
    return Grid(Place(label, "edge"), in_chunks(_rows(records, headers, parts)), headers)


def _rows(
    records: list[dict[str, Any]], headers: list[str], parts: list[str]
) -> Iterator[tuple[list[Any], int]]:
    """An edge that lists several products becomes a row for each."""
    for number, record in enumerate(records, 1):
        listed = record.get(parts[0]) if len(parts) == 1 else None
        for change in (
            [{parts[0]: part} for part in listed or [None]] if isinstance(listed, tuple) else [{}]
        ):
            yield list(map((record | change).get, headers)), number


def _name(graph: Any, node: Any, role: str) -> Any:
    """A product's key must differ for each buyer, so its `name` comes first."""
    name = python_cell(graph.nodes[node].get("name")) if role == "product" else None
    if name is not None:
        return name
    return str(node) if isinstance(cell := python_cell(node), tuple) else cell


def _kinds(graph: Any, label: str) -> tuple[str | None, dict[Any, str]]:
    """The attribute that says what each node is, and what it says."""
    for key in _KIND_ATTRIBUTES:
        stated = {node: role_of(text_of(python_cell(v))) for node, v in graph.nodes(data=key)}
        kinds = {node: kind for node, kind in stated.items() if kind and kind in NAME_ROLES}
        if kinds and len(kinds) == len(stated):
            return key, kinds
        if "product" in kinds.values():
            unknown = some_quoted((node for node in stated if node not in kinds), 5)
            raise InputError(f"{label} has nodes of no known {key}: {unknown}. {_SAY_KINDS}.")
    return None, {}


def _direct(graph: Any, kinds: dict[Any, str], label: str) -> Iterator[_Supply]:
    for seller, buyer, attributes in graph.edges(data=True):
        ends = (kinds.get(seller), kinds.get(buyer))
        backwards = ends == ("manufacturer", "supplier")
        if not graph.is_directed() and ends[0] == ends[1]:
            raise InputError(
                f"{label} is undirected, so it does not say which of {quoted(seller)} and "
                f"{quoted(buyer)} supplies the other. Use a DiGraph with edges from supplier to "
                "buyer."
            )
        if backwards and graph.is_directed():
            raise InputError(
                f"{label} has an edge from the manufacturer {quoted(seller)} to the supplier "
                f"{quoted(buyer)}. Edges run from seller to buyer: reverse the graph, or if they "
                "do, leave out the nodes' kinds."
            )
        seller, buyer = (buyer, seller) if backwards else (seller, buyer)
        yield _Supply({"supplier": seller, "manufacturer": buyer}, attributes)


def _through_products(graph: Any, kinds: dict[Any, str], label: str) -> Iterator[_Supply]:
    links: dict[Any, list[tuple[Any, bool, Any]]] = {n: [] for n in graph if kinds[n] == "product"}
    for start, end, attributes in graph.edges(data=True):
        if (start in links) == (end in links):
            raise InputError(
                f"{label} joins the {kinds[start]} {quoted(start)} to the {kinds[end]} "
                f"{quoted(end)}. With product nodes, each edge joins one product and one firm."
            )
        product, firm = (start, end) if start in links else (end, start)
        links[product].append((firm, graph.is_directed() and start in links, attributes))
    for product, firms in links.items():
        plants = [link for link in firms if kinds[link[0]] == "manufacturer"]
        # A manufacturer sells a product if that leads from it on to another manufacturer.
        buyers = [link for link in plants if link[1]] or plants
        sellers = [link for link in firms if not any(link is buyer for buyer in buyers)]
        for buyer, _, needed in buyers or [(None, False, {})] * bool(firms):
            for seller, _, sold in sellers or [(None, False, {})]:
                nodes = {"supplier": seller, "product": product, "manufacturer": buyer}
                yield _Supply({r: n for r, n in nodes.items() if n is not None}, needed | sold)


def _has_three_layers(graph: Any) -> bool:
    """Whether every path has exactly two edges."""
    middle = {node for node in graph if graph.in_degree(node) and graph.out_degree(node)}
    return all((start in middle) != (end in middle) for start, end in graph.edges())


def _columns(key: Any, roles: tuple[str, ...], options: ReadOptions) -> list[tuple[str, Any, str]]:
    """For a node attribute: (the role of the node to take it from, its key, its header)."""
    header = text_of(key)
    if header == "name":
        return [(role, key, f"{role}_name") for role in ("supplier", "manufacturer")]
    meant = [role for role, specs in options.columns.items() if header in specs]
    meant = meant or [name for name, column in COLUMNS.items() if is_header_of(column, header)]
    if not meant:
        return [("supplier", key, header if header.startswith(ATTRIBUTE) else ATTRIBUTE + header)]
    owner = COLUMNS[meant[0]].of if meant[0] in COLUMNS else meant[0].removesuffix("_name")
    return [
        (
            owner
            if owner in roles
            else "supplier"
            if is_about_supplier(meant[0])
            else "manufacturer",
            key,
            header,
        )
    ]

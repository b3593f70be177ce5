"""Writing a saved graph as the ordinary tables that the stages read.

Parts that go into parts give a bill and a vendor list. Any other graph gives a supply table. The
properties of suppliers and the stock and sales of parts give side tables.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple, cast

from rss.io.cells.text import cell_key
from rss.io.detect.graph_words import last_word
from rss.io.detect.headers import header_key, role_of, words
from rss.io.detect.item_headers import STOCKS, means
from rss.io.detect.item_tables import names_a_plant
from rss.io.findings import Finding, Remark, WithFindings
from rss.io.formats.graph_files import naming
from rss.io.formats.graph_files.columns import TYPE_KEYS
from rss.io.formats.graph_files.labels import NodeRole
from rss.io.formats.graph_files.meanings import Flow, GraphFlows, check_unused, find_flows
from rss.io.formats.graph_files.own_graph import is_own_graph, own_grids
from rss.io.formats.graph_files.roles import find_roles
from rss.io.formats.graph_files.saved_graph import (
    CellsByName,
    MadeRow,
    SavedGraph,
    SavedLink,
    SavedNode,
    grids_of,
)
from rss.io.formats.graphs import node_column
from rss.io.formats.grid import Grid
from rss.io.options import ATTRIBUTE, NAME_ROLES, ReadOptions
from rss.messages import graph_files as messages
from rss.model.names import fold

_FIRMS = ("manufacturer", "supplier")
_LINK_IDS = ("id", "edgeid", "key")


class _TableOfParts(NamedTuple):
    """A side table of parts, by the meanings of the properties that make it and that join it."""

    name: str
    amounts: tuple[str, ...]
    further: tuple[str, ...]


_ITEM_TABLES = (
    _TableOfParts("stock", (*STOCKS, "use"), ("unit", "counted_on")),
    _TableOfParts(
        "sales", ("sales", "demand"), ("margin", "sales_price", "price", "currency", "family")
    ),
)


class GraphGrid(NamedTuple):
    """A table that was made of a graph, and those of the user's options that still apply to it."""

    grid: Grid
    options: ReadOptions


def graph_grids(graph: SavedGraph, options: ReadOptions) -> WithFindings[list[GraphGrid]]:
    """Return the tables of a graph.

    The options for the manufacturer, the product and the supplier may each name a label, or the
    property that such nodes go by. `keep` and `drop` may choose relationships by their type.
    """
    if is_own_graph(graph):
        own = own_grids(graph, options.keep.get("network", ()))
        rest = replace(options, keep=_without(options.keep, ["network"]))
        return WithFindings([GraphGrid(grid, rest) for grid in own.value], own.findings)
    findings: list[Finding] = []
    graph, wanted_types = _with_chosen_types(graph, options)
    labels = {fold(label) for node in graph.nodes for label in node.labels}
    chosen = {
        fold(spec): cast(NodeRole, role)
        for role in NAME_ROLES
        for spec in options.columns.get(role, ())
        if fold(spec) in labels
    }
    roles = find_roles(graph, chosen).into(findings)
    flows = find_flows(graph, roles, wanted_types).into(findings)
    writer = _TableWriter(flows, options, chosen.keys())
    grids = list(writer.grids())
    findings += writer.check_supplies_to_one_buyer()
    findings += check_unused(graph, writer.used_links)
    spent = writer.spent_specs | chosen.keys()
    rest = replace(
        options, keep=_without(options.keep, TYPE_KEYS), drop=_without(options.drop, TYPE_KEYS)
    )
    return WithFindings(
        [GraphGrid(grid, _options_for(grid, grids, rest, spent)) for grid in grids], findings
    )


def _without(
    filters: Mapping[str, tuple[str, ...]], keys: Collection[str]
) -> dict[str, tuple[str, ...]]:
    """Return some filters without those whose column has one of these keys."""
    return {spec: values for spec, values in filters.items() if header_key(spec) not in keys}


def _with_chosen_types(graph: SavedGraph, options: ReadOptions) -> tuple[SavedGraph, set[str]]:
    """Return the graph with only the types that the filters let pass, and the types to keep."""

    def types_in(filters: Mapping[str, tuple[str, ...]]) -> set[str]:
        """Return the folded types that some filters name."""
        named = [values for spec, values in filters.items() if header_key(spec) in TYPE_KEYS]
        return {fold(value) for values in named for value in values}

    kept = types_in(options.keep)
    dropped = types_in(options.drop)
    types = {link.type for link in graph.links}
    wanted = {name for name in types if fold(name) in kept}
    passing = {name for name in (wanted if kept else types) if fold(name) not in dropped}
    return graph._replace(links=[link for link in graph.links if link.type in passing]), wanted


def _options_for(
    grid: Grid, grids: list[Grid], options: ReadOptions, spent: Collection[str]
) -> ReadOptions:
    """Return the options without the columns that are `spent`, or only in the other grids."""
    own = {header_key(header) for header in grid.headers or ()}
    elsewhere = {header_key(header) for other in grids for header in other.headers or ()} - own
    columns = {}
    for role, specs in options.columns.items():
        left = tuple(
            spec for spec in specs if fold(spec) not in spent and header_key(spec) not in elsewhere
        )
        if left:
            columns[role] = left
    if set(_FIRMS) <= own and "product" not in own:
        columns.setdefault("product", ("@supplier",))
    return replace(
        options,
        columns=columns,
        keep=_without(options.keep, elsewhere),
        drop=_without(options.drop, elsewhere),
    )


class _TableWriter:
    """Makes the rows of one graph.

    Attributes:
        used_links: The relationships that have gone into a row.
        spent_specs: Those of the user's folded specs that have chosen the nodes' names.
    """

    def __init__(self, flows: GraphFlows, options: ReadOptions, labels: Collection[str]) -> None:
        """Name the nodes. `labels` are those of the user's specs that are labels."""
        self._flows = flows
        self._options = options
        self._column_for = cache(lambda name, roles: node_column(name, roles, options))
        self._suppliers: dict[SavedNode, None] = {}  # of the rows so far, in their order
        self.used_links: set[SavedLink] = set()
        self.spent_specs: set[str] = set()
        self._needs = _by_giver(flows.needs + flows.bill)
        sellers = [flow.giver for flow in flows.supplies + flows.trades]
        buyers = [flow.taker for flow in flows.needs + flows.trades]
        parts = [*self._needs, *(flow.taker for flow in flows.supplies + flows.bill)]
        chosen = dict.fromkeys(buyers, self._chosen("manufacturer", buyers, labels))
        of_sellers = self._chosen("supplier", sellers, labels)
        chosen |= {seller: of_sellers or chosen.get(seller, []) for seller in sellers}
        self._firms = naming.firm_names(chosen.keys(), chosen)
        self._buyers_by_name = {
            cell_key(name): buyer
            for buyer in dict.fromkeys(buyers)
            for name in (naming.name_of(buyer), self._firms[buyer])
        }
        users = {part: self._users_of(part) for part in parts}
        self._names = self._firms | naming.part_names(users, self._chosen("product", parts, labels))

    def _chosen(self, role: str, nodes: Iterable[SavedNode], labels: Collection[str]) -> list[str]:
        """Return those of the user's specs for a role that are properties of some nodes."""
        specs = [spec for spec in self._options.columns.get(role, ()) if fold(spec) not in labels]
        present = set(map(header_key, {name for node in nodes for name in node.properties}))
        chosen = [spec for spec in specs if header_key(spec) in present and spec[0] not in "=@"]
        self.spent_specs.update(map(fold, chosen))
        return chosen

    def _users_of(self, part: SavedNode) -> Sequence[Hashable]:
        """Return those for whom a part's name must mean just that part. In a bill, that is all."""
        if self._flows.bill or not self._flows.needs:
            return ["all"]
        return [need.taker for need in self._needs.get(part, ())]

    def grids(self) -> Iterator[Grid]:
        """Yield the tables that say who supplies what, and then the side tables."""
        flows = self._flows
        if flows.bill:
            yield from grids_of(self._bill_rows(), "bill", ("parent", "component"))
            yield from grids_of(self._vendor_rows(self._needs), "vendors", NAME_ROLES[1:])
        elif flows.needs:
            yield from grids_of(self._supply_rows(), "supply", NAME_ROLES)
        elif not flows.trades:  # the stages ask for the buyer
            yield from grids_of(self._vendor_rows(self._names), "vendors", NAME_ROLES[1:])
        trades = list(self._trade_rows())
        yield from grids_of((row for row in trades if "product" in row.cells), "supply", NAME_ROLES)
        yield from grids_of((row for row in trades if "product" not in row.cells), "supply", _FIRMS)
        for grid in grids_of(self._supplier_rows(), "suppliers", ["supplier"]):
            if grid.headers != ["supplier"]:
                yield grid
        for table in _ITEM_TABLES:
            yield from grids_of(self._item_rows(table), table.name, ["product"])

    def _supply_rows(self) -> Iterator[MadeRow]:
        """Yield a row for each buyer and each supplier of each part that is needed."""
        supplies: dict[SavedNode, list[Flow]] = defaultdict(list)
        for supply in self._flows.supplies:
            supplies[supply.taker].append(supply)
        for need in self._flows.needs:
            cells = self._need_cells(need, "manufacturer", "product")
            sources = [
                supply
                for supply in supplies[need.giver]
                if self._only_buyer_of(supply) in (None, need.taker)
            ]
            for supply in sources:
                yield MadeRow(cells | self._supply_cells(supply), supply.link.origin)
            if not sources:
                yield MadeRow(cells, need.link.origin)

    def _only_buyer_of(self, supply: Flow) -> SavedNode | None:
        """Return the buyer that a supply is limited to, by a property such as `plant`."""
        for name, value in supply.link.properties.items():
            if names_a_plant(name) and cell_key(value) in self._buyers_by_name:
                return self._buyers_by_name[cell_key(value)]
        return None

    def check_supplies_to_one_buyer(self) -> Iterator[Finding]:
        """Report the supplies that name their plant, where a vendor list holds them for all."""
        limited = [supply for supply in self._flows.supplies if self._only_buyer_of(supply)]
        if limited and self._flows.bill:
            yield Remark(
                messages.supply_counts_for_all_plants(str(limited[0].link.origin), len(limited))
            )

    def _bill_rows(self) -> Iterator[MadeRow]:
        """Yield a row for each part of an assembly, and for each part that a firm needs."""
        for need in self._flows.bill + self._flows.needs:
            yield MadeRow(self._need_cells(need, "parent", "component"), need.link.origin)

    def _vendor_rows(self, parts: Collection[SavedNode]) -> Iterator[MadeRow]:
        """Yield a row for each supplier of each of some parts."""
        for supply in self._flows.supplies:
            if supply.taker in parts:
                cells = {"product": self._names[supply.taker]} | self._supply_cells(supply)
                yield MadeRow(cells, supply.link.origin)

    def _trade_rows(self) -> Iterator[MadeRow]:
        """Yield a row for each part that one firm sells to another, or one that names no part."""
        specs = self._options.columns.get("product", ())
        with_needs = {need.taker for need in self._flows.needs}
        for trade in self._flows.trades:
            name = naming.part_property(trade.link, specs)
            if name is None and trade.taker in with_needs:
                continue  # its parts say more. This row would make the seller a sole source.
            self.spent_specs.update(
                fold(spec) for spec in specs if name and header_key(spec) == header_key(name)
            )
            cells = self._firm_cells(trade.taker, "manufacturer")
            cells |= self._values(trade.taker, "manufacturer", _FIRMS)
            cells |= self._supply_cells(trade)
            if name is None:
                yield MadeRow(cells, trade.link.origin)
                continue
            parts = cells.pop(name, None) or cells.pop(f"relationship {name}")
            for part in parts if isinstance(parts, tuple) else [parts]:
                yield MadeRow(cells | {"product": part}, trade.link.origin)

    def _need_cells(self, need: Flow, buyer_header: str, part_header: str) -> CellsByName:
        """Return the cells of a part and of whoever needs it."""
        cells = self._firm_cells(need.taker, buyer_header) | {part_header: self._names[need.giver]}
        cells |= self._values(need.taker, "manufacturer", NAME_ROLES)
        cells |= self._values(need.giver, "product", NAME_ROLES)
        return cells | self._link_cells(need.link)

    def _supply_cells(self, supply: Flow) -> CellsByName:
        """Return the cells of a supplier and of its relationship."""
        self._suppliers[supply.giver] = None
        cells = self._link_cells(supply.link)
        # What is ordered from a supplier is not what goes into one unit of the buyer's product.
        cells = {name: cell for name, cell in cells.items() if not means(name, "amount")}
        return self._firm_cells(supply.giver, "supplier") | cells

    def _firm_cells(self, node: SavedNode, header: str) -> CellsByName:
        """Return a node's name in the tables, and a firm's name to show if that differs."""
        cells = {header: self._names[node]}
        if node in self._firms and naming.name_of(node) != self._names[node]:
            cells[f"{header}_name"] = naming.name_of(node)
        return cells

    def _link_cells(self, link: SavedLink) -> CellsByName:
        """Return a relationship's properties, under headers that cannot pass for a name's."""
        self.used_links.add(link)
        return {
            f"relationship {name}" if naming.is_name_header(name) else name: value
            for name, value in link.properties.items()
            if header_key(name) not in _LINK_IDS
        }

    def _values(self, node: SavedNode, role: str, roles: tuple[str, ...]) -> CellsByName:
        """Return those properties of a node that belong to its role in a row with these roles."""
        columns = [self._column_for(name, roles) for name in node.properties]
        return {
            own.header: node.properties[str(own.attribute)] for own in columns if own.role == role
        }

    def _supplier_rows(self) -> Iterator[MadeRow]:
        """Yield each supplier's values and attributes, and the places in which it lies."""
        places = _by_giver(self._flows.places)
        for supplier in self._suppliers:
            cells = self._place_cells(supplier, places)
            skipped = naming.identifying_properties(supplier)
            for name, value in supplier.properties.items():
                column = self._column_for(name, NAME_ROLES)
                if column.role == "supplier" and name not in skipped:
                    cells[name if column.header == name else _attribute_header(name)] = value
            yield MadeRow({"supplier": self._names[supplier]} | cells, supplier.origin)

    def _place_cells(
        self, supplier: SavedNode, places: Mapping[SavedNode, list[Flow]]
    ) -> CellsByName:
        """Return cells like supplier_country, for each kind of place of which there is just one."""
        reached = list(places.get(supplier, ()))
        for flow in reached:  # it grows, as from a city to its country
            reached += [onward for onward in places.get(flow.taker, ()) if onward not in reached]
        kinds = {flow.taker: last_word(flow.taker.labels[0]) for flow in reached}
        counts = Counter(kinds.values())
        sure = [flow for flow in reached if counts[kinds[flow.taker]] == 1]
        self.used_links.update(flow.link for flow in sure)
        return {ATTRIBUTE + kinds[flow.taker]: naming.name_of(flow.taker) for flow in sure}

    def _item_rows(self, table: _TableOfParts) -> Iterator[MadeRow]:
        """Yield the stock or the sales of each part that has any."""
        parts = dict.fromkeys(node for link in self.used_links for node in (link.start, link.end))
        parts_in_order = [node for node in self._names if node in parts and node not in self._firms]
        counts = Counter(cell_key(self._names[part]) for part in parts_in_order)
        for part in parts_in_order:
            if not any(means(name, *table.amounts) for name in part.properties):
                continue
            meanings = (*table.amounts, *table.further)
            cells = {name: cell for name, cell in part.properties.items() if means(name, *meanings)}
            cells["product"] = self._names[part]
            if counts[cell_key(self._names[part])] > 1:  # each plant has a node of its own for it
                cells["plant"] = self._names[self._needs[part][0].taker]
            yield MadeRow(cells, part.origin)


def _by_giver(flows: Iterable[Flow]) -> dict[SavedNode, list[Flow]]:
    """Return some flows by the node that they leave."""
    by_giver: dict[SavedNode, list[Flow]] = defaultdict(list)
    for flow in flows:
        by_giver[flow.giver].append(flow)
    return dict(by_giver)


def _attribute_header(name: str) -> str:
    """Return the header of a supplier's property, such as supplier_risk_score for "riskScore"."""
    own_words = words(name) or [name]
    if len(own_words) > 1 and role_of(own_words[0]) == "supplier":
        own_words = own_words[1:]
    return ATTRIBUTE + "_".join(own_words)

"""Building the network from clean tables whose names are ids.

The supply rows say which suppliers, manufacturers, products and supply edges there are. Side tables
only add values to these. If the input has nothing but side tables, they name the entities
themselves, and the result is a network with no edges that updates a stored one.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from rss.errors import InputError
from rss.io.detect.column_roles import ROW_KIND, TableKind
from rss.io.findings import ColumnLeftOut, Finding, Remark, RowsFiltered, WithFindings, of_sort
from rss.io.items.names import NameMatcher
from rss.io.join.bill_of_materials import join_bill
from rss.io.join.clean_tables import SUPPLY_KINDS, BuiltNetwork, CleanTables
from rss.io.join.column_values import attribute_values, column_values, matched
from rss.io.join.entities import Entities, find_named, find_pairs
from rss.io.join.keys import own_assembly_rows
from rss.io.join.numbering import with_own_lines_apart
from rss.io.merging import unreadable_columns, warnings_of
from rss.io.options import VALUE_COLUMNS, is_about_supplier, is_optional
from rss.io.rows import among, column, constant, looked_up, only, packed, stacked, unpacked
from rss.messages import input_network as messages
from rss.model.columns import Column, Entity
from rss.model.days import share_notes
from rss.model.names import fold
from rss.model.network import Indices, Numbers, SupplyNetwork
from rss.model.reading import EVERY_MANUFACTURER

# What each kind of side table gives values of.
_DESCRIBED_ENTITY: dict[TableKind, Entity] = {
    TableKind.PRODUCTS: "product",
    TableKind.MANUFACTURERS: "manufacturer",
    TableKind.EDGE_VALUES: "supply edge",
}
_NAMED: tuple[Entity, ...] = ("manufacturer", "product", "supplier")
_WARNINGS_AS_CAUSE = 3  # are quoted when no row is left


def build_network(source: CleanTables, earlier: Sequence[Finding]) -> WithFindings[SupplyNetwork]:
    """Build the network.

    Args:
        source: The clean tables, with ids for their names.
        earlier: The findings of the earlier stages. They explain an input with nothing to load,
            and say which columns could not be read.
    """
    findings: list[Finding] = []
    if not source.tables:  # all were about items
        if not source.item_facts or not source.item_facts.has_rows:
            raise InputError(_nothing_to_load(earlier))
        nothing = np.zeros(0, np.int64)
        return WithFindings(
            SupplyNetwork(
                (),
                (),
                (),
                nothing,
                csr_array((0, 0), dtype=np.int32),
                exact_names=source.options.exact_names,
            )
        )
    if source.only_side_tables:
        rows = _side_rows(source, earlier)
        source = source.with_tables([])  # none is left to describe what these rows name
    else:
        rows = _supply_rows(source).into(findings)
    if rows.is_empty():
        raise InputError(_nothing_to_load([*earlier, *findings]))
    network = _NetworkBuilder(rows, source).build(earlier).into(findings)
    return WithFindings(network, findings)


def _supply_rows(source: CleanTables) -> WithFindings[pl.DataFrame]:
    """Return all rows that state a need, with the bills joined to the vendor lists."""
    findings: list[Finding] = []
    frames = source.rows_of(TableKind.SUPPLY, TableKind.EDGES)
    bills = source.rows_of(TableKind.BILL)
    keys = source.options.keys
    if bills:
        vendors = stacked(source.rows_of(TableKind.VENDORS))
        frames.append(join_bill(stacked(bills), vendors, source.options).into(findings))
    rows = stacked(frames)
    if not rows.is_empty() and ROW_KIND not in rows and column(rows, "supplier").is_null().all():
        filled = [table for table in source.of_kind(*SUPPLY_KINDS) if not table.rows.is_empty()]
        not_bills = [table for table in filled if table.kind != TableKind.BILL]
        culprit = (not_bills or filled)[0]
        raise InputError(messages.no_row_names_a_supplier(culprit.label))
    if source.options.numbering == "separate" and not keys and "supplier" in rows:
        rows = with_own_lines_apart(rows)
    if keys and keys.are_items and source.of_kind(TableKind.SUPPLY):
        rows = stacked([rows, own_assembly_rows(rows, keys)])
    return WithFindings(rows, findings)


def _side_rows(source: CleanTables, earlier: Sequence[Finding]) -> pl.DataFrame:
    """Return the rows of an input that has only side tables."""
    has_values = any(role in table.rows for table in source.tables for role in VALUE_COLUMNS)
    left_out = of_sort(ColumnLeftOut, earlier)
    if left_out and not has_values and all(table.gives_only_values for table in source.tables):
        raise InputError(left_out[0].problem)  # that column was all there is to load
    frames = []
    for table in source.tables:
        rows = table.rows
        if table.gives_only_values and "product" in rows and "manufacturer" not in rows:
            rows = rows.with_columns(manufacturer=constant(EVERY_MANUFACTURER, len(rows)))
        frames.append(rows)
    return stacked(frames)


def _nothing_to_load(findings: Sequence[Finding]) -> str:
    """Say that no row is left, and why."""
    filtered = sum(finding.count for finding in of_sort(RowsFiltered, findings))
    return messages.input_has_no_usable_rows(warnings_of(findings)[:_WARNINGS_AS_CAUSE], filtered)


class _NetworkBuilder:
    """Finds the entities that some rows name, and gathers their values."""

    def __init__(self, rows: pl.DataFrame, source: CleanTables) -> None:
        """Take the rows that name the entities, and the tables that may describe them."""
        self._rows = rows
        self._source = source
        self._options = source.options
        self._suppliers = find_named(rows, "supplier")
        self._manufacturers = find_named(rows, "manufacturer")
        self._products = find_pairs("product", self._manufacturers, find_named(rows, "product"))
        self._indexes: dict[str, NameMatcher] = {}

    def build(self, earlier: Sequence[Finding]) -> WithFindings[SupplyNetwork]:
        """Return the network, given the findings that say which columns could not be read."""
        findings = list(self._check_listed_suppliers())
        sides = self._side_tables().into(findings)
        given = self._given_columns(sides).into(findings)
        suppliers = self._entities("supplier")
        attributes = attribute_values(suppliers).into(findings)
        findings += _check_shown_names(suppliers)
        findings += _check_shown_names(self._manufacturers)
        network = SupplyNetwork(  # the entities are in the order that `assemble` would give them
            suppliers=tuple(suppliers.ids()),
            manufacturers=tuple(self._manufacturers.ids()),
            products=tuple(self._products.ids()),
            required_by=self._required_by(),
            supplies=self._supplies(),
            attributes=attributes,
            exact_names=self._options.exact_names,
            supplier_names=tuple(suppliers.shown_names()),
            manufacturer_names=tuple(self._manufacturers.shown_names()),
            given=given,
            unusable=unreadable_columns([*earlier, *findings]),
        )
        return WithFindings(network, findings)

    def _entities(self, of: Entity) -> Entities:
        """Return the entities of one kind, with all rows that describe them."""
        if of == "supplier":
            return self._described_suppliers
        if of == "manufacturer":
            return self._manufacturers
        return self._products if of == "product" else self._edges

    @cached_property
    def _described_suppliers(self) -> Entities:
        """The suppliers, with the rows of vendor lists and supplier tables too."""
        tables = self._source.rows_of(TableKind.VENDORS)
        tables += [
            self._with_supplier_ids(rows) for rows in self._source.rows_of(TableKind.SUPPLIERS)
        ]
        roles = [role for rows in (self._rows, *tables) for role in rows.columns]
        return self._suppliers.also_described_by(tables, list(filter(is_about_supplier, roles)))

    def _with_supplier_ids(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Let a supplier table give a shown name, or a number with other zeros, for an id."""
        if self._options.keys:
            return rows
        return rows.with_columns(self._index("supplier").with_ids(rows["supplier"]))

    @cached_property
    def _edges(self) -> Entities:
        """The distinct supply edges. Finding them takes time, and most inputs do not need them."""
        return find_pairs("supply edge", self._suppliers, self._products)

    def _check_listed_suppliers(self) -> Iterator[Finding]:
        """Warn of the suppliers in a supplier table that supply nothing."""
        if self._options.keys:  # each is a node, so none is a misspelling
            return
        for table in self._source.of_kind(TableKind.SUPPLIERS):
            listed = self._with_supplier_ids(table.rows)["supplier"].drop_nulls().unique()
            is_known = among(listed, self._suppliers.keys["supplier"])
            unknown = sorted(unpacked(listed.filter(~is_known)))
            if unknown:
                yield Remark(
                    messages.listed_suppliers_supply_nothing(table.label, unknown, is_known.any())
                )

    def _side_tables(self) -> WithFindings[list[pl.DataFrame]]:
        """Return the rows that give values of products, manufacturers and edges, with ids."""
        findings: list[Finding] = []
        sides = []
        for table in self._source.tables:
            if table.gives_only_values:
                entities = self._entities(_DESCRIBED_ENTITY[table.kind])
                indexes = {role: self._index(role) for role in _NAMED if role in table.rows}
                sides.append(matched(table, entities, indexes).into(findings))
        for rows in self._source.rows_of(TableKind.VENDORS):
            optional = [role for role in rows.columns if is_optional(role)]
            of_parts = [role for role in optional if not is_about_supplier(role)]
            sides.append(only(rows, ["product", "supplier", *of_parts]))
        self._indexes.clear()  # they are large, and no longer needed
        return WithFindings(sides, findings)

    def _index(self, role: Entity) -> NameMatcher:
        """Return the index of the suppliers, manufacturers or parts, which is made once."""
        if role not in self._indexes:
            entities = self._suppliers if role == "supplier" else self._entities(role)
            aliases = self._options.aliases.get(role, {})
            ids = entities.ids()
            shown = dict(zip(ids, entities.shown_names(), strict=False))
            exact = self._options.exact_names
            self._indexes[role] = NameMatcher(packed(ids), shown, aliases, exact)
        return self._indexes[role]

    def _given_columns(self, sides: list[pl.DataFrame]) -> WithFindings[dict[str, Numbers]]:
        """Return the values of each declared column that the input has."""
        findings: list[Finding] = []
        given = {}
        for name, declared in VALUE_COLUMNS.items():
            is_in_input = any(name in rows for rows in (self._rows, *sides))
            if declared.of == "supply edge" and not is_in_input:
                continue
            entities = self._entities(declared.of)
            values = column_values(declared, entities, sides, self._options).into(findings)
            if values is not None:
                given[name] = values
                findings += self._check_gaps(declared, values)
            elif name in self._options.columns and is_optional(name):
                findings.append(Remark(messages.named_column_has_no_entity(name, declared.of)))
        return WithFindings(given, findings)

    def _check_gaps(self, declared: Column, values: Numbers) -> Iterator[Finding]:
        """Warn of the entities that lack a cost or a weight, where a whole network gives some."""
        if self._source.only_side_tables or not declared.strict or declared.kind == "flag":
            return
        lacking = self._entities(declared.of).ids(np.flatnonzero(np.isnan(values)))
        if lacking:
            yield Remark(
                messages.input_lacks_some_values(
                    declared.name, declared.of, lacking, declared.unset
                )
            )

    def _required_by(self) -> Indices:
        """Return the position of each product's manufacturer."""
        ids = self._manufacturers.keys["manufacturer"]
        positions = pl.Series(range(len(ids)))
        owners = looked_up(self._products.keys["manufacturer"], ids, positions)
        return owners.to_numpy().astype(np.int64)

    def _supplies(self) -> csr_array:
        """Return the matrix of suppliers by products, with a 1 for each supply edge."""
        suppliers = self._suppliers.of_row
        products = self._products.of_row
        is_edge = (suppliers >= 0) & (products >= 0)
        if not is_edge.all():  # mostly all are, and then nothing is copied
            suppliers = suppliers[is_edge]
            products = products[is_edge]
        ones = np.ones(len(suppliers), np.int32)
        shape = (len(self._suppliers), len(self._products))
        supplies = csr_array((ones, (suppliers, products)), shape)
        supplies.data[:] = 1  # repeated rows were summed
        return supplies


def _check_shown_names(firms: Entities) -> Iterator[Finding]:
    """Warn of the ids that stand beside two different names."""
    role = f"{firms.of}_name"
    conflict = firms.conflict(role, subject=None, key=fold) if role in firms.rows else None
    if conflict:
        yield Remark(messages.one_of_two_names_is_shown(conflict.example, firms.of))


def check_capacity_shares(built: BuiltNetwork) -> Iterator[Finding]:
    """Warn of the products whose suppliers together cannot deliver the whole need."""
    network = built.network
    if not built.source.only_side_tables and network.is_given("capacity_share").any():
        for warning in share_notes(network):
            yield Remark(warning)

"""From clean rows to the network: one id for each name, one value in each column."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from rss.arguments import argument
from rss.errors import InputError
from rss.io.checks.aliases import for_both_sides
from rss.io.checks.name_warnings import warn_about_names
from rss.io.checks.spellings import unify
from rss.io.checks.twins import unpadded_parts
from rss.io.detect.column_roles import EXACT_NAMES, ROW_KIND, VALUE_TABLES, TableKind
from rss.io.doubts.currencies import report_currencies
from rss.io.doubts.numbering import with_series_apart
from rss.io.doubts.ranking import ranked
from rss.io.doubts.several_suppliers import report_lists
from rss.io.join.bill_of_materials import join_bill
from rss.io.join.column_values import attribute_values, column_values, matched
from rss.io.join.entities import Entities, find_named, find_pairs
from rss.io.join.merged_names import with_suppliers_as_supplied
from rss.io.join.sites import with_sites
from rss.io.notes import Notes
from rss.io.options import ReadOptions, is_about_supplier, is_optional
from rss.io.rows import (
    among,
    column,
    constant,
    distinct,
    looked_up,
    only,
    renamed,
    stacked,
    unpacked,
)
from rss.model.columns import COLUMNS, Entity
from rss.model.missing import share_notes
from rss.model.network import SupplyNetwork
from rss.model.reading import EVERY_MANUFACTURER, Reading
from rss.wording import counted, some_quoted

_SUPPLY = (TableKind.SUPPLY, TableKind.EDGES, TableKind.BILL)
_NAMING = (*_SUPPLY, TableKind.VENDORS)  # the tables whose rows make suppliers
_DESCRIBED: dict[TableKind, Entity] = {
    TableKind.PRODUCTS: "product",
    TableKind.MANUFACTURERS: "manufacturer",
    TableKind.EDGE_VALUES: "supply edge",
}


class Part(NamedTuple):
    """The clean rows of one table."""

    kind: TableKind
    label: str
    rows: pl.DataFrame
    own_products: bool  # each supplier is its own product


def build(parts: list[Part], options: ReadOptions, notes: Notes) -> Reading:
    marked = any(EXACT_NAMES in part.rows and part.rows[EXACT_NAMES].any() for part in parts)
    exact = options.exact_names or marked
    # In these tables buyers and sellers are known to be of one series.
    tiers = any(p.own_products or p.kind == TableKind.BILL or ROW_KIND in p.rows for p in parts)

    def spellings(role: str) -> pl.Series:
        return distinct(pl.concat(column(part.rows, role) for part in parts))

    aliases = for_both_sides(options.aliases, lambda r: unpacked(spellings(r)), tiers, exact, notes)
    options = replace(options, exact_names=exact, aliases=aliases)
    report_lists(spellings("supplier"), notes)
    report_currencies(notes)
    alone = not any(part.kind in _SUPPLY for part in parts)
    if notes.merged and not alone:
        makes = [part.kind in _NAMING for part in parts]
        tables = with_suppliers_as_supplied([part.rows for part in parts], makes, notes.merged)
        parts = [part._replace(rows=rows) for part, rows in zip(parts, tables, strict=True)]
    sides = [part for part in parts if part.kind in VALUE_TABLES and not alone]
    parts = _with_ids([p for p in parts if alone or p.kind not in VALUE_TABLES], options, notes)
    if options.site is not None:
        every = parts + sides
        makes = [alone or p.kind in _NAMING for p in every]
        tables = with_sites([part.rows for part in every], makes, options, notes)
        every = [part._replace(rows=rows) for part, rows in zip(every, tables, strict=True)]
        parts, sides = every[: len(parts)], every[len(parts) :]
    if alone:
        network = _network(_side_rows(parts, notes), [], options, notes)
    else:
        network = _network(_supply_rows(parts, notes), parts + sides, options, notes)
        if not tiers or options.numbering:
            headers = [table["columns"].get("manufacturer", "") for table in notes.tables]
            network = with_series_apart(network, headers, options.numbering, notes)
    warn_about_names(network, notes)
    if not alone and network.is_given("capacity_share").any():
        for sentence in share_notes(network):
            notes.warn(sentence)
    skipped = sum(entry["count"] for entry in notes.skipped)
    return Reading(
        network,
        alone,
        skipped,
        tuple(notes.warnings),
        notes.details(),
        notes.unreadable,
        tuple(notes.unread),
        *ranked(network, notes),
    )


def _rows_of(parts: list[Part], *kinds: TableKind) -> list[pl.DataFrame]:
    return [part.rows for part in parts if part.kind in kinds]


def _supply_rows(parts: list[Part], notes: Notes) -> pl.DataFrame:
    supply = _rows_of(parts, TableKind.SUPPLY, TableKind.EDGES)
    if bills := _rows_of(parts, TableKind.BILL):
        supply.append(join_bill(stacked(bills), stacked(_rows_of(parts, TableKind.VENDORS)), notes))
    rows = stacked(supply)
    if len(rows) and ROW_KIND not in rows and column(rows, "supplier").is_null().all():
        filled = (part for part in parts if part.kind in _SUPPLY and len(part.rows))
        first = min(filled, key=lambda part: part.kind == TableKind.BILL)
        raise InputError(
            f"No row of {first.label} names a supplier. Choose another column with "
            f"{argument('supplier')}. If it holds formulas, open the workbook and save it, to "
            "compute them."
        )
    return rows


def _side_rows(parts: list[Part], notes: Notes) -> pl.DataFrame:
    """Side tables with no supply table: they name the entities themselves."""
    valued = any(role in part.rows for part in parts for role in COLUMNS)
    if not valued and all(part.kind in VALUE_TABLES for part in parts) and notes.left_out_columns:
        raise InputError(notes.left_out_columns[0])
    return stacked(
        [
            rows.with_columns(manufacturer=constant(EVERY_MANUFACTURER, len(rows)))
            if "product" in rows and "manufacturer" not in rows and kind in VALUE_TABLES
            else rows
            for kind, _, rows, _ in parts
        ]
    )


def _network(
    rows: pl.DataFrame, parts: list[Part], options: ReadOptions, notes: Notes
) -> SupplyNetwork:
    """`parts` holds the side tables, among others. With none, `rows` is not a whole network."""
    if not len(rows):
        raise InputError(_nothing_to_load(notes))
    suppliers, manufacturers = find_named(rows, "supplier"), find_named(rows, "manufacturer")
    products = find_pairs("product", manufacturers, find_named(rows, "product"))
    _report_unknown([p for p in parts if p.kind == TableKind.SUPPLIERS], suppliers, notes)
    more = _rows_of(parts, TableKind.VENDORS, TableKind.SUPPLIERS)
    facts = [role for table in (rows, *more) for role in table.columns if is_about_supplier(role)]
    described = suppliers.described_by(more, facts)

    @cache
    def entities(of: Entity) -> Entities:
        known = {"supplier": described, "manufacturer": manufacturers, "product": products}
        return known[of] if of in known else find_pairs(of, suppliers, products)

    @cache
    def names(role: str) -> tuple[list[str], list[str] | None]:
        return entities(role).ids(), entities(role).names(Notes())

    sides = [
        matched(part.rows, part.label, entities(_DESCRIBED[part.kind]), names, options, notes)
        for part in parts
        if part.kind in VALUE_TABLES
    ]
    for table in _rows_of(parts, TableKind.VENDORS):
        optional = (r for r in table.columns if is_optional(r) and not is_about_supplier(r))
        sides.append(only(table, ("product", "supplier", *optional)))
    given = {}
    for name, declared in COLUMNS.items():
        if declared.of == "supply edge" and not any(name in table for table in (rows, *sides)):
            continue  # finding the distinct edges takes time
        owners = entities(declared.of)
        found = column_values(declared, owners, sides, options, notes)
        if found is None:
            if name in options.columns and is_optional(name):
                notes.warn(f"No {name} was read: its table does not name a {declared.of}.")
            continue
        given[name] = found
        expected = parts and declared.strict and declared.kind != "flag"
        if expected and (lacking := owners.ids(np.flatnonzero(np.isnan(found)))):
            notes.warn(
                f"The input has no {name} for {counted(len(lacking), declared.of)}: "
                f"{some_quoted(lacking)}. Each counts as {declared.unset}, unless the graph holds "
                "a value."
            )
    supplies = _supplies(suppliers, products)
    owner_ids, positions = manufacturers.keys["manufacturer"], pl.Series(range(len(manufacturers)))
    attributes = {name: tuple(found) for name, found in attribute_values(described, notes).items()}
    return SupplyNetwork(  # the entities are in the order that `assemble` would give them
        suppliers=tuple(suppliers.ids()),
        manufacturers=tuple(manufacturers.ids()),
        products=tuple(products.ids()),
        required_by=looked_up(products.keys["manufacturer"], owner_ids, positions)
        .to_numpy()
        .astype(np.int64),
        supplies=supplies,
        attributes=attributes,
        exact_names=options.exact_names,
        supplier_names=tuple(described.names(notes) or ()),
        manufacturer_names=tuple(manufacturers.names(notes) or ()),
        given=given,
        unusable=notes.unreadable,
    )


def _supplies(suppliers: Entities, products: Entities) -> csr_array:
    is_edge = (suppliers.of_row >= 0) & (products.of_row >= 0)
    edges = slice(None) if is_edge.all() else is_edge  # a slice makes no copy
    ends = (suppliers.of_row[edges], products.of_row[edges])
    supplies = csr_array((np.ones(len(ends[0]), np.int32), ends), (len(suppliers), len(products)))
    supplies.data[:] = 1  # repeated rows were summed
    return supplies


def _nothing_to_load(notes: Notes) -> str:
    filtered = f" Filters left out {counted(notes.filtered_rows, 'row')}."
    why = " ".join(notes.warnings[:3]) + filtered * bool(notes.filtered_rows)
    return f"The input has no usable rows. {why.strip()} Check the source and the columns."


def _with_ids(parts: list[Part], options: ReadOptions, notes: Notes) -> list[Part]:
    """The same rows with each name replaced by its id."""
    verbatim = options.exact_names or any(ROW_KIND in part.rows for part in parts)
    own_products = all(part.own_products for part in parts)
    # In a bill of materials a parent is a component elsewhere, so both need one spelling.
    shared = any(part.kind == TableKind.BILL for part in parts)
    groups = [("product", "manufacturer")] if shared else [("manufacturer",), ("product",)]
    for roles in (*groups, ("supplier",)):
        spellings = distinct(pl.concat(column(part.rows, role) for part in parts for role in roles))
        aliases = {old: new for role in roles for old, new in options.aliases.get(role, {}).items()}
        told = notes
        if roles == ("product",) and own_products:
            aliases, told = dict(options.aliases.get("supplier", {})), Notes()  # said once, below
        elif "product" in roles and not verbatim:
            aliases = unpadded_parts(spellings, [part.rows for part in parts], notes) | aliases
        if ids := unify(roles[0], spellings, aliases, verbatim, told):
            parts = [part._replace(rows=_renamed(part.rows, roles, ids)) for part in parts]
    return parts


def _renamed(rows: pl.DataFrame, roles: tuple[str, ...], ids: dict[str, str]) -> pl.DataFrame:
    return rows.with_columns(**{role: renamed(rows[role], ids) for role in roles if role in rows})


def _report_unknown(tables: list[Part], suppliers: Entities, notes: Notes) -> None:
    for table in tables:
        listed = table.rows["supplier"].drop_nulls().unique()
        if unknown := sorted(unpacked(listed.filter(~among(listed, suppliers.keys["supplier"])))):
            which = "none of whom is" if len(unknown) == len(listed) else "who are not"
            notes.warn(
                f"{table.label}: left out {counted(len(unknown), 'supplier')} {which} in the "
                f"supply rows: {some_quoted(unknown)}. Check the spelling."
            )

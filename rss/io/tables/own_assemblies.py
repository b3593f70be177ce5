"""An assembly that the company makes itself is its own supplier, so that a stop runs on through it.

    Parent      Part        Vendor                 Parent      Part        Vendor
    Hoist       Winch unit  In-house        ->     Hoist       Winch unit  Winch unit
    Winch unit  Gear        Kettle Gears           Winch unit  Gear        Kettle Gears

An assembly that has a vendor as well can be read in two ways, and raises a doubt.
"""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from rss.io.cells.placeholders import is_own_make, names_no_vendor
from rss.io.cells.text import text_of
from rss.io.detect.column_roles import ROW_KIND, TableKind
from rss.io.detect.item_tables import lists_assemblies
from rss.io.findings import Finding, Remark, Suspicion, WithFindings
from rss.io.formats.grid import TYPED
from rss.io.options import NAME_ROLES, ReadOptions, is_about_supplier
from rss.io.rows import (
    CELLS,
    distinct,
    distinct_values,
    looked_up,
    name_keys,
    packed,
    unpacked,
    where,
)
from rss.io.table import SourceTable
from rss.messages import input_tables as messages
from rss.messages.findings import AllNames
from rss.messages.input_network import vendor_is_named_like_an_assembly


def add_own_assemblies(
    tables: list[SourceTable], options: ReadOptions
) -> WithFindings[list[SourceTable]]:
    """Let each assembly with no vendor supply itself, in flat bills and beside vendor lists."""
    with_parents = [table for table in tables if _may_have_assemblies(table, options)]
    if not with_parents:
        return WithFindings(tables)
    assemblies = pl.concat([_parents(table) for table in with_parents]).unique()
    findings: list[Finding] = []
    repaired = []
    for table in tables:
        is_flat_bill = any(table is other for other in with_parents)
        if table.layout.kind == TableKind.SUPPLY and is_flat_bill and not _is_rewritten(table):
            table = _with_own_supply(table, assemblies, options).into(findings)
        elif table.layout.kind == TableKind.VENDORS and not options.keys:
            table = _without_own_make(table, assemblies).into(findings)
        repaired.append(table)
    return WithFindings(repaired, findings)


def _may_have_assemblies(table: SourceTable, options: ReadOptions) -> bool:
    """Tell whether a table's buyers may be parts in other rows."""
    layout = table.layout
    if layout.joined or layout.problems or not layout.columns.keys() >= {"manufacturer", "product"}:
        return False
    if layout.kind == TableKind.BILL:
        return True
    if layout.kind != TableKind.SUPPLY or not layout.columns.keys() >= set(NAME_ROLES):
        return False
    if layout.levels or lists_assemblies(layout):
        return True
    if options.keys or ROW_KIND in layout.columns:
        return False
    # Under any other header, only a word such as "In-house" tells of assemblies.
    return any(map(is_own_make, layout.cells(layout.columns["supplier"])))


def _parents(table: SourceTable) -> pl.Series:
    """Return the keys of a table's buyers, but for those that only list themselves as a part."""
    parents = _keys(table, "manufacturer")
    return parents.filter(parents.ne_missing(_keys(table, "product"))).drop_nulls()


def _is_rewritten(table: SourceTable) -> bool:
    """Tell whether a table was an indented bill, whose assemblies supply themselves already."""
    return "occurrence" in table.layout.item_columns


def _keys(table: SourceTable, role: str) -> pl.Series:
    """Return what each row's name in a role is compared by."""
    cells = table.cells[table.layout.columns[role]]
    names = distinct(cells)
    is_text = ~names.str.starts_with(TYPED)  # a sheet's numbers and JSON's lists are not
    others = packed([text_of(cell) for cell in unpacked(names.filter(~is_text))])
    texts = names.clone().scatter((~is_text).arg_true(), others)
    return looked_up(cells, names, name_keys(texts))


def _with_own_supply(
    table: SourceTable, assemblies: pl.Series, options: ReadOptions
) -> WithFindings[SourceTable]:
    """In a table of parent, part and supplier, write an assembly's own name as its supplier."""
    layout = table.layout
    seller = layout.columns["supplier"]
    parts = _keys(table, "product")
    is_assembly = parts.is_in(assemblies.implode()) & (parts != _keys(table, "manufacturer"))
    is_assembly = is_assembly.fill_null(False)
    if not is_assembly.any():
        return WithFindings(table)
    # A key of a node is never a word for "none".
    lacks_vendor = _is_empty if options.keys else names_no_vendor
    is_unsupplied = is_assembly
    for position in (seller, *layout.more_suppliers):
        is_unsupplied &= where(table.cells[position].fill_null(""), lacks_vendor)
    has_vendor = is_assembly & ~is_unsupplied
    is_made = is_unsupplied & ~parts.is_in(parts.filter(has_vendor).implode()).fill_null(False)
    if not options.keys:
        is_made |= is_assembly & where(table.cells[seller], is_own_make)

    written_parts = table.cells[layout.columns["product"]]
    cells = without_supplier(table, is_made)
    suppliers = written_parts.cast(pl.String).zip_with(is_made, cells[seller].cast(pl.String))
    repaired = replace(table, cells={**cells, seller: suppliers.cast(CELLS)})
    own_parts = parts.filter((_keys(repaired, "supplier") == parts).fill_null(False))
    is_bought = has_vendor & ~parts.is_in(own_parts.implode()).fill_null(False)
    if options.keys:
        return WithFindings(repaired)
    findings = list(_check_vendors_with_numbers_of_assemblies(repaired, assemblies, options))
    if is_bought.any():
        bought = distinct_values(written_parts.filter(is_bought))
        findings.append(bought_assemblies_doubt(table, bought))
    return WithFindings(repaired, findings)


def _check_vendors_with_numbers_of_assemblies(
    table: SourceTable, assemblies: pl.Series, options: ReadOptions
) -> Iterator[Finding]:
    """Warn of a vendor that counts as an assembly, only because the two have one number."""
    sellers = _keys(table, "supplier")
    sellers = sellers.filter((sellers != _keys(table, "product")) & sellers.str.contains(r"^\d+$"))
    namesakes = sellers.filter(sellers.is_in(assemblies.implode())).unique().sort().to_list()
    if namesakes and options.numbering is None:
        yield Remark(vendor_is_named_like_an_assembly(namesakes))


def _is_empty(cell: object) -> bool:
    """Tell whether a cell is a text with nothing but spaces."""
    return isinstance(cell, str) and not cell.strip()


def without_supplier(table: SourceTable, chosen: pl.Series) -> dict[int, pl.Series]:
    """Return a table's cells, less all that the chosen rows say about their supplier."""
    cells = dict(table.cells)
    for role, position in table.layout.columns.items():
        if is_about_supplier(role):
            cells[position] = cells[position].cast(pl.String).set(chosen, None).cast(CELLS)
    return cells


def _without_own_make(table: SourceTable, assemblies: pl.Series) -> WithFindings[SourceTable]:
    """In a vendor list, empty the "In-house" of an assembly. Its bill makes it its own supplier."""
    layout = table.layout
    if layout.joined or not layout.columns.keys() >= {"product", "supplier"}:
        return WithFindings(table)
    is_assembly = _keys(table, "product").is_in(assemblies.implode()).fill_null(False)
    sellers = table.cells[layout.columns["supplier"]].fill_null("")
    is_made = is_assembly & where(sellers, names_no_vendor)
    is_itself = (_keys(table, "supplier") == _keys(table, "product")).fill_null(False)
    parts = table.cells[layout.columns["product"]]
    bought = distinct_values(parts.filter(is_assembly & ~is_made & ~is_itself))
    repaired = replace(table, cells=without_supplier(table, is_made))
    return WithFindings(repaired, list(_made_and_bought(table, bought)))


def bought_assemblies_doubt(table: SourceTable, assemblies: list[str]) -> Suspicion:
    """Return the doubt about assemblies that count as bought, though their parts are listed too."""
    return Suspicion(
        kind="bought_assembly",
        seen=messages.assemblies_have_a_supplier(AllNames()),
        assumed=messages.assemblies_count_as_bought(),
        fix=messages.mark_assemblies_as_made(),
        effect="chain",
        source=table.layout.place.label,
        role="manufacturer",
        names=assemblies,
    )


def _made_and_bought(table: SourceTable, assemblies: list[str]) -> Iterator[Finding]:
    """Report the assemblies of a bill that a vendor list offers too."""
    if assemblies:
        yield replace(
            bought_assemblies_doubt(table, assemblies),
            assumed=messages.assemblies_count_as_made_and_bought(),
            fix=messages.remove_vendor_or_components(),
        )

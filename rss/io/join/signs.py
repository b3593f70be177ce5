"""Checks of the network that came out, for signs that a column was misread.

They know no words of any language, and see all rows. So they catch what the tests of headers and
first rows in `detect/meanings/` have missed. A column that the user named is not questioned.
"""

from collections.abc import Iterator

import numpy as np
import polars as pl

from rss.io.cells.parties import is_organisation
from rss.io.detect.column_roles import TableKind
from rss.io.detect.headers import header_key, is_maker, is_number
from rss.io.detect.item_tables import lists_assemblies
from rss.io.detect.meanings.of_buyers import may_be_clerk, may_be_site
from rss.io.detect.samples import NEARLY_ALL, share_of
from rss.io.findings import Finding, Suspicion
from rss.io.join.clean_tables import BuiltNetwork, CleanTable
from rss.io.options import NAME_ROLES
from rss.io.rows import among, distinct, distinct_values
from rss.io.tables.own_assemblies import bought_assemblies_doubt
from rss.messages import header_meanings as messages
from rss.messages.findings import AllNames
from rss.wording import labelled

# With fewer than these, a sign may be chance.
_LEAST_BUYERS = 5
_LEAST_SUPPLIERS = 3
_LEAST_MAKERS = 3
_LEAST_PARTS = 3
_LEAST_ROWS = 20


def check_firms_that_supply_themselves(built: BuiltNetwork) -> Iterator[Finding]:
    """Report a buyer that is its own supplier. It is a source that no stop of another can end."""
    network = built.network
    if not network.has_tiers or built.source.is_exported:
        return
    edges = network.supplies.tocoo()
    is_own = network.same_firm[edges.row] == network.required_by[edges.col]
    firms = np.unique(edges.row[is_own])
    if len(firms) > 0:
        yield Suspicion(
            kind="supplies_itself",
            seen=messages.firms_supply_themselves(AllNames()),
            assumed=messages.own_supply_counts_as_a_source(),
            fix=messages.check_columns_of_buyer_and_supplier(),
            effect="chain",
            names=[labelled(network.suppliers[at], network.supplier_names[at]) for at in firms],
        )


def check_parts_that_are_buyers(built: BuiltNetwork) -> Iterator[Finding]:
    """Report bought parts that have parts of their own, where no header tells of assemblies."""
    for table in built.source.of_kind(TableKind.SUPPLY):
        rows = table.rows
        if (
            table.source is None
            or table.is_exported
            or table.own_products
            or "supplier" not in rows
        ):
            continue
        is_buyer = among(rows["product"], distinct(rows["manufacturer"]))
        is_buyer &= rows["product"].ne_missing(rows["manufacturer"])
        if lists_assemblies(table.source.layout) or not is_buyer.any():
            continue
        assemblies = rows.filter(is_buyer)
        made = assemblies.filter(pl.col("supplier") == pl.col("product"))["product"]
        names = set(distinct_values(assemblies["product"])).difference(distinct_values(made))
        bought = sorted(name for name in names if not name.isdecimal())  # else two series
        if bought:
            yield bought_assemblies_doubt(table.source, bought)


def check_shape_of_supply(built: BuiltNetwork) -> Iterator[Finding]:
    """Report a supply table whose buyers or suppliers do not behave as such."""
    for table in built.source.of_kind(TableKind.SUPPLY):
        if table.is_exported or not all(role in table.rows for role in NAME_ROLES):
            continue
        buyer = _questioned_header(table, "manufacturer")
        supplier = _questioned_header(table, "supplier")
        if supplier is not None and not _may_be_catalogue_number(supplier):
            supplier = None
        if buyer is None and supplier is None:
            continue
        edges = table.rows.select(NAME_ROLES).drop_nulls().unique()
        if buyer is not None:
            yield from _check_buyers(table, edges, buyer)
        if supplier is not None:
            yield from _check_suppliers(table, edges, supplier)


def _questioned_header(table: CleanTable, role: str) -> str | None:
    """Return the header of a role's column, if it was guessed and has raised no doubt so far."""
    if table.source is None:
        return None
    layout = table.source.layout
    position = layout.columns.get(role)
    if position is None or role in layout.named or layout.title(position) == role:
        return None
    is_doubted = any(other.position == position for other in layout.other_meanings)
    is_assembly = role == "manufacturer" and lists_assemblies(layout)
    return None if is_doubted or is_assembly else layout.title(position)


def _may_be_catalogue_number(header: str) -> bool:
    """Tell whether a supplier's header is like "Vendor code". An "id" is the firm's."""
    return is_number(header) and not header_key(header).endswith("id")


def _count_for_each(edges: pl.DataFrame, keys: list[str], role: str) -> pl.Series:
    """Count the different names in a role, for each combination of names in some other roles."""
    return edges.group_by(keys).agg(pl.col(role).n_unique())[role]


def _check_buyers(table: CleanTable, edges: pl.DataFrame, header: str) -> Iterator[Finding]:
    """Report buyers that each have one supplier, or among which all second sources are lost."""
    supplier_counts = _count_for_each(edges, ["manufacturer"], "supplier")
    has_enough = len(supplier_counts) >= _LEAST_BUYERS
    has_enough &= edges["supplier"].n_unique() >= _LEAST_SUPPLIERS
    if has_enough and (supplier_counts == 1).sum() >= NEARLY_ALL * len(supplier_counts):
        yield _doubt(table, messages.each_buyer_has_one_supplier(header), header, "site")
        return
    if not (may_be_site(header) or is_maker(header) or may_be_clerk(header)):
        return  # plants and customers may well have a source of their own each
    if is_maker(header) and _are_like_makers(table, edges):
        yield _doubt(table, messages.each_part_has_one_buyer(header), header, "maker")
        return
    shared_parts = (_count_for_each(edges, ["product"], "supplier") > 1).sum()
    most_sources = _count_for_each(edges, ["manufacturer", "product"], "supplier").max()
    if shared_parts < _LEAST_PARTS or most_sources != 1:
        return
    buyers = distinct_values(table.rows["manufacturer"])
    if is_maker(header) or share_of(buyers, is_organisation) < 0.5:
        seen = messages.no_buyer_has_a_second_source(header, int(shared_parts))
        yield _doubt(table, seen, header, "clerk" if may_be_clerk(header) else "site or maker")


def _are_like_makers(table: CleanTable, edges: pl.DataFrame) -> bool:
    """Tell whether several buyers share no part, and stand after it as in an item master."""
    assert table.source is not None
    columns = table.source.layout.columns
    if edges["manufacturer"].n_unique() < _LEAST_MAKERS or "product" not in columns:
        return False
    has_one_buyer = _count_for_each(edges, ["product"], "manufacturer") == 1
    return columns["product"] < columns["manufacturer"] and has_one_buyer.all()


def _check_suppliers(table: CleanTable, edges: pl.DataFrame, header: str) -> Iterator[Finding]:
    """Report codes of suppliers of which nearly each stands for one part, as a catalogue's do."""
    assert table.source is not None
    part_counts = _count_for_each(edges, ["supplier"], "product")
    has_names = "supplier_name" in table.rows
    if has_names and table.rows["supplier_name"].n_unique() >= NEARLY_ALL * len(part_counts):
        return
    if len(part_counts) >= _LEAST_ROWS and (part_counts == 1).all():
        seen = messages.each_supplier_has_one_part(header)
        yield _doubt(table, seen, header, "catalogue number", "supplier")


def _doubt(
    table: CleanTable, seen: str, header: str, meaning: str, role: str = "manufacturer"
) -> Suspicion:
    """Return the doubt about one column, given what else it may hold."""
    return Suspicion(
        kind="ambiguous_header",
        seen=seen,
        assumed=messages.column_was_read_as(role),
        fix=messages.confirm_or_replace_column(header, role, meaning, None),
        effect="whole_network",
        source=table.label,
    )

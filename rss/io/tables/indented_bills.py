"""An indented bill of materials becomes a table with a column for each row's parent.

    Level  Part    Supplier            manufacturer  product  supplier
    0      Bike                        Bike          Wheel    Wheel
    1      Wheel                  ->   Wheel         Spoke    Acme
    2      Spoke   Acme

A parent needs its components, and supplies itself to its own parent unless it is bought. So the
bill becomes a network with tiers. `bill_trees.py` finds the parents, and this module rewrites.
"""

from collections import defaultdict
from dataclasses import replace

import polars as pl

from rss.io.cells.text import cell_key
from rss.io.detect.column_roles import TableKind
from rss.io.detect.item_tables import gives, gives_sales, make_item_table
from rss.io.findings import Finding, WithFindings
from rss.io.options import ReadOptions
from rss.io.rows import CELLS, packed, unpacked
from rss.io.table import SourceTable
from rss.io.tables.bill_trees import BillRow, BillTree, column_texts, tree_of
from rss.io.tables.own_assemblies import bought_assemblies_doubt, without_supplier
from rss.model.columns import columns_of


def add_parents(tables: list[SourceTable], options: ReadOptions) -> WithFindings[list[SourceTable]]:
    """Rewrite the tables that prove to be indented bills."""
    findings: list[Finding] = []
    flat_tables = [table for table in tables if not table.layout.levels]
    trees = [tree_of(table, flat_tables, options).into(findings) for table in tables]
    # An assembly's components may be listed in another bill than the one that uses it.
    assemblies = set()
    for tree in trees:
        if tree:
            assemblies |= {cell_key(tree.rows[parent].part) for parent in tree.parents}
    has_sales = any(gives_sales(table.layout) for table in tables)
    repaired = []
    for table, tree in zip(tables, trees, strict=True):
        if tree:
            repaired.append(_rewritten(tree, assemblies, has_sales).into(findings))
            repaired += _stock_of_finished(tree)
        else:
            repaired.append(table)
    return WithFindings(repaired, findings)


class _Firms:
    """Names the firms of one tree: who needs each row's part, and who makes an assembly."""

    def __init__(self, tree: BillTree, finished: set[int]) -> None:
        """Take the tree, and the finished products whose parts are needs of their plant."""
        self._tree = tree
        self._finished = finished
        constants = tree.table.layout.constants
        pieces = sorted(role for role in constants if _is_buyer_role(role))
        self._given_buyer = " / ".join(constants[piece] for piece in pieces)
        self._buyers_by_part = defaultdict(set)
        for row in tree.rows:
            self._buyers_by_part[row.part].add(row.buyer)

    def maker_of(self, assembly: BillRow) -> str:
        """Name an assembly as a firm. Each plant makes it from sources of its own."""
        if len(self._buyers_by_part[assembly.part]) > 1:
            return f"{assembly.part} ({assembly.buyer})"
        return assembly.part

    def buyer_of(self, row: BillRow) -> str:
        """Name who needs a row's part: the plant at the top level, and else the assembly above."""
        plant = row.buyer or self._given_buyer
        if row.parent is None:
            return plant or self._tree.table.layout.own_name
        if plant and row.parent in self._finished:
            return plant
        return self.maker_of(self._tree.rows[row.parent])


def _is_buyer_role(role: str) -> bool:
    """Tell whether a role is the manufacturer, or a further piece of its name."""
    return role.split()[0] == "manufacturer"


def _rewritten(tree: BillTree, assemblies: set[str], has_sales: bool) -> WithFindings[SourceTable]:
    """Return a tree as a plain table.

    Args:
        tree: The indented bill.
        assemblies: The keys of the assemblies of all the bills.
        has_sales: The input has sales. They name the finished products, so no plant replaces those.
    """
    finished = _finished_products(tree)
    firms = _Firms(tree, set() if has_sales else finished)
    kept = _rows_that_are_needs(tree, finished)
    rows = [tree.rows[number] for number in kept]
    is_made = [not row.vendor and cell_key(row.part) in assemblies for row in rows]

    table = _only_rows(tree.table, kept)
    makers = [
        firms.maker_of(row) if made else None for row, made in zip(rows, is_made, strict=True)
    ]
    table = _with_makers(table, makers)
    parts = [row.part for row in rows]
    buyers = [firms.buyer_of(row) for row in rows]
    table = _with_parts_and_buyers(table, parts, buyers)
    table = _with_occurrences(table, [row.parent for row in rows])
    return WithFindings(table, _doubt_bought_assemblies(tree, finished))


def _finished_products(tree: BillTree) -> set[int]:
    """Return the rows at the top that are what the firm sells, and so are nobody's need.

    Such a row has components and no supplier. Where levels are numbers, those at level 0 count.
    Failing that, the top rows count only if every one of them looks like a finished product.
    """
    top = {number for number, row in enumerate(tree.rows) if row.parent is None and row.part}
    made = {number for number in top & tree.parents if not tree.rows[number].vendor}
    has_numbers = tree.levels.notation in ("number", "outline")
    at_level_zero = {number for number in made if tree.rows[number].depth <= 0}
    if has_numbers and at_level_zero:
        return at_level_zero
    if made != top or (has_numbers and _starts_below_the_product(tree)):
        return set()
    return top


def _starts_below_the_product(tree: BillTree) -> bool:
    """Tell whether a bill starts at .1, as SAP's does, which has the product in its title."""
    first_level = column_texts(tree.table, tree.levels.columns[0])[0]
    return first_level.strip().startswith((".", "0.1"))


def _rows_that_are_needs(tree: BillTree, finished: set[int]) -> list[int]:
    """Return the rows to keep. One with no supplier goes if another has one for that need."""
    bought = {(row.parent, row.part) for row in tree.rows if row.vendor}
    kept = []
    for number, row in enumerate(tree.rows):
        if not row.part or number in finished:
            continue
        if row.vendor or (row.parent, row.part) not in bought:
            kept.append(number)
    return kept


def _only_rows(table: SourceTable, kept: list[int]) -> SourceTable:
    """Return a table with only some of its rows, and without its evidence of totals."""
    cells = {position: column.gather(kept) for position, column in table.cells.items()}
    # An assembly's amount is the sum of its parts', yet its row is no total.
    evidence = {position: kind for position, kind in table.evidence.items() if kind != "amount"}
    return replace(table, cells=cells, lines=table.lines.gather(kept), evidence=evidence)


def _with_makers(table: SourceTable, makers: list[str | None]) -> SourceTable:
    """Make each assembly the supplier of its own row, and empty what that row says of another."""
    is_made = pl.Series([maker is not None for maker in makers], dtype=pl.Boolean)
    cells = without_supplier(table, is_made)
    seller = table.layout.columns.get("supplier")
    if seller is not None:
        written = unpacked(cells[seller])
        suppliers = [maker or cell for maker, cell in zip(makers, written, strict=True)]
        cells[seller] = packed(suppliers).cast(CELLS)
    return replace(table, cells=cells)


def _with_parts_and_buyers(table: SourceTable, parts: list[str], buyers: list[str]) -> SourceTable:
    """Add two columns to a table, which take over the roles of product and manufacturer."""
    old = table.layout
    product = len(old.headers)
    manufacturer = product + 1
    cells = dict(table.cells)
    cells[product] = packed(parts).cast(CELLS)
    cells[manufacturer] = packed(buyers).cast(CELLS)
    # These were about the plant, and not about the row's parent.
    about_plant = {"manufacturer_name", *(column.name for column in columns_of("manufacturer"))}
    columns = {role: at for role, at in old.columns.items() if role not in about_plant}
    layout = replace(
        old,
        kind=TableKind.SUPPLY if old.has("supplier") else TableKind.BILL,
        headers=[*old.headers, old.title(old.columns["product"]), "(the level above)"],
        columns=columns | {"product": product, "manufacturer": manufacturer},
        constants={role: text for role, text in old.constants.items() if not _is_buyer_role(role)},
        joined={},
    )
    return replace(table, layout=layout, cells=cells)


def _with_occurrences(table: SourceTable, parents: list[int | None]) -> SourceTable:
    """Add a column with the row of each row's parent. An assembly's lines recur under each."""
    old = table.layout
    position = len(old.headers)
    layout = replace(
        old,
        headers=[*old.headers, ""],
        item_columns=old.item_columns | {"occurrence": position},
        has_parents=True,
    )
    numbers = pl.Series(parents, dtype=pl.Int64).cast(pl.String).cast(CELLS)
    return replace(table, layout=layout, cells={**table.cells, position: numbers})


def _stock_of_finished(tree: BillTree) -> list[SourceTable]:
    """Return a table of the finished products' stock, if the bill has a column of stock."""
    old = tree.table.layout
    if not gives(old, "on_hand"):
        return []
    finished = sorted(_finished_products(tree))
    if not finished:
        return []
    table = _only_rows(tree.table, finished)
    product = old.columns["product"]
    roles = {role: at for role, at in old.item_columns.items() if role in ("on_hand", "unit")}
    layout = replace(old, columns={"product": product}, item_columns=roles, joined={})
    make_item_table(layout, TableKind.ITEMS)
    parts = packed([tree.rows[number].part for number in finished]).cast(CELLS)
    return [replace(table, layout=layout, cells={**table.cells, product: parts})]


def _doubt_bought_assemblies(tree: BillTree, finished: set[int]) -> list[Finding]:
    """Report the assemblies that have a supplier, though their components are listed too."""
    assemblies = [tree.rows[number] for number in sorted(tree.parents - finished)]
    bought = [row.part for row in assemblies if row.vendor]
    return [bought_assemblies_doubt(tree.table, bought)] if bought else []

"""Finding the parent of each row of an indented bill, and whether the table really is one.

A column that looks like levels may mean something else, such as a supplier's rank. So the tree is
built first, and is thrown away if it makes no sense. `indented_bills.py` rewrites those that stay.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from rss.errors import InputError
from rss.io import limits
from rss.io.cells.placeholders import names_no_vendor
from rss.io.cells.text import cell_key, text_of
from rss.io.cells.totals import is_total
from rss.io.detect.column_roles import ColumnRoles, TableKind
from rss.io.detect.headers import is_maker
from rss.io.findings import Suspicion, WithFindings
from rss.io.options import ReadOptions
from rss.io.rows import unpacked, where
from rss.io.shapes.levels import Levels, unindented
from rss.io.table import SourceTable
from rss.messages import input_tables as messages

_ABOVE_ALL_LEVELS = -1  # the depth of a finished product that has no level of its own


class BillRow(NamedTuple):
    """One row of an indented bill. Each text is empty if the row gives none.

    Attributes:
        depth: Its level.
        part: Its part. It is empty for a row that is no part of the tree, such as a total.
        buyer: The plant, which is carried down from the rows above.
        parent: The number of the row of its assembly, or None at the top.
        vendor: One of the suppliers that it names.
    """

    depth: int
    part: str
    buyer: str
    parent: int | None
    vendor: str = ""


_NO_PART = BillRow(depth=0, part="", buyer="", parent=None)


@dataclass(frozen=True)
class BillTree:
    """An indented bill, with a `BillRow` for each row of its table.

    Attributes:
        fault: What is wrong with the first row that could not be placed, if any.
    """

    table: SourceTable
    levels: Levels
    rows: list[BillRow]
    fault: str | None

    @cached_property
    def parents(self) -> set[int]:
        """The numbers of the rows that have components."""
        return {row.parent for row in self.rows if row.parent is not None}


def tree_of(
    table: SourceTable, flat_tables: list[SourceTable], options: ReadOptions
) -> WithFindings[BillTree | None]:
    """Return a table's tree, or None if it has no levels or they turn out to mean something else.

    Args:
        table: Any table.
        flat_tables: The tables with no levels that came with it.
        options: Their `missing` says what is no supplier.
    """
    layout = table.layout
    if not layout.levels or layout.problems:
        return WithFindings(None)
    has_bill = any(other.layout.kind == TableKind.BILL for other in flat_tables)
    vendor_lists = [other for other in flat_tables if other.layout.kind == TableKind.VENDORS]
    maker = _maker_column(layout)
    maker_supplies = not layout.has("supplier") and (has_bill or not vendor_lists)
    if maker_supplies and maker is None:
        return WithFindings(None)
    if maker is not None:
        table = replace(table, layout=_with_maker_as_no_buyer(layout, maker_supplies))

    # What can be read as it stands is a tree only if the rows with components have no supplier.
    can_stay_flat = has_bill or layout.has("manufacturer") or layout.levels.notation == "indent"
    missing = {cell_key(text) for text in options.missing}
    if can_stay_flat and _always_names_a_vendor(table, missing):
        return WithFindings(None)
    tree = _TreeBuilder(table, layout.levels).build(missing)
    if not _is_plausible(tree) or (can_stay_flat and _parents_are_bought(tree, vendor_lists)):
        return WithFindings(None)
    if tree.fault:
        raise InputError(tree.fault)
    if maker_supplies and maker is not None:
        return WithFindings(tree, [_maker_as_supplier(layout, maker)])
    return WithFindings(tree)


def column_texts(table: SourceTable, position: int | None) -> list[str]:
    """Return the cells of a column as text. With no position, each is empty."""
    if position is None:
        return [""] * len(table.lines)
    return [text_of(cell) for cell in unpacked(table.cells[position])]


def _maker_column(layout: ColumnRoles) -> int | None:
    """Return the column that was taken for the buyer, if in a bill its header means the maker."""
    buyer = layout.columns.get("manufacturer")
    if buyer is None or "manufacturer" in layout.named or not is_maker(layout.title(buyer)):
        return None
    return buyer


def _with_maker_as_no_buyer(layout: ColumnRoles, maker_supplies: bool) -> ColumnRoles:
    """Return a layout in which the maker's column is the supplier, or else has no role."""
    columns = dict(layout.columns)
    maker = columns.pop("manufacturer")
    columns.pop("manufacturer_name", None)
    if maker_supplies:
        columns["supplier"] = maker
    return replace(layout, columns=columns)


def _maker_as_supplier(layout: ColumnRoles, maker: int) -> Suspicion:
    """Return the doubt that says that the makers were read as the suppliers."""
    return Suspicion(
        kind="maker_as_supplier",
        seen=messages.bill_names_only_makers(layout.title(maker)),
        assumed=messages.makers_count_as_suppliers(),
        fix=messages.choose_supplier_or_vendor_list(),
        effect="none",
        source=layout.place.label,
    )


def _is_vendor(cell: object, missing: set[str]) -> bool:
    """Tell whether a supplier's cell names a firm, and is neither empty nor like "in-house"."""
    key = cell_key(cell)
    return key not in missing and not names_no_vendor(cell)


def _always_names_a_vendor(table: SourceTable, missing: set[str]) -> bool:
    """Tell whether a table has a column of suppliers that names a firm in every row."""
    seller = table.layout.columns.get("supplier")
    if seller is None:
        return False
    cells = table.cells[seller].fill_null("")
    return where(cells, lambda cell: _is_vendor(cell, missing)).all()


def _is_plausible(tree: BillTree) -> bool:
    """Tell whether few parts are their own component, and no column names the parents already."""
    components = 0
    own_components = 0
    for row in tree.rows:
        if row.parent is not None:
            components += 1
            own_components += row.part == tree.rows[row.parent].part
    if 4 * own_components >= components:
        return False
    needed_parts = {row.part for row in tree.rows if row.buyer not in ("", row.part)}
    return not any(row.buyer in needed_parts for row in tree.rows)


def _parents_are_bought(tree: BillTree, vendor_lists: list[SourceTable]) -> bool:
    """Tell whether most of the rows with components have a supplier, here or in a vendor list."""
    offered = set()
    for vendors in vendor_lists:
        if "product" in vendors.layout.columns:
            parts = column_texts(vendors, vendors.layout.columns["product"])
            offered |= {cell_key(part) for part in parts}
    parents = [tree.rows[number] for number in tree.parents]
    bought = [row for row in parents if row.vendor or cell_key(row.part) in offered]
    return 2 * len(bought) > len(parents)


class _TreeBuilder:
    """Walks down the rows of one table, and gives each the nearest shallower row as its parent."""

    def __init__(self, table: SourceTable, levels: Levels) -> None:
        """Take the table, and how it shows its levels."""
        self._table = table
        self._layout = table.layout
        self._levels = levels
        self._rows: list[BillRow] = []
        self._open: list[int] = []  # the last row that was placed, and its ancestors before it
        self._fault: str | None = None

    def build(self, missing: set[str]) -> BillTree:
        """Return the tree, given the keys of the texts that stand for an empty cell."""
        if len(self._table.lines) > limits.INDENTED_ROWS:
            label = self._layout.place.label
            raise limits.over_limit(label, limits.INDENTED_ROWS, "indented rows")
        level_columns = [column_texts(self._table, position) for position in self._levels.columns]
        marks = list(zip(*level_columns, strict=True))
        for mark, part, buyer in zip(marks, self._parts(marks), self._buyers(), strict=True):
            self._rows.append(self._placed(mark, part, buyer))
        self._add_vendors(missing)
        return BillTree(self._table, self._levels, self._rows, self._fault)

    def _parts(self, marks: list[tuple[str, ...]]) -> list[str]:
        """Return each row's part, given the cells that show its level."""
        product = self._layout.columns["product"]
        if self._levels.notation == "steps" and product in self._levels.columns:
            parts = ["".join(mark).strip() for mark in marks]
        elif self._levels.notation == "indent":
            parts = [unindented(text) for text in column_texts(self._table, product)]
        else:
            parts = [text.strip() for text in column_texts(self._table, product)]
        return self._with_further_pieces("product", parts)

    def _buyers(self) -> list[str]:
        """Return the buyer that each row names itself."""
        written = column_texts(self._table, self._layout.columns.get("manufacturer"))
        return self._with_further_pieces("manufacturer", [text.strip() for text in written])

    def _with_further_pieces(self, role: str, names: list[str]) -> list[str]:
        """Join to each name the further columns of its role, such as a part's revision."""
        for piece, position in self._layout.joined.items():
            if not piece.startswith(role):
                continue
            additions = [text.strip() for text in column_texts(self._table, position)]
            pairs = zip(names, additions, strict=True)
            names = [" / ".join(filter(None, pair)) for pair in pairs]
        return names

    def _placed(self, mark: tuple[str, ...], part: str, buyer: str) -> BillRow:
        """Place the next row, given the cells that show its level, its part and its buyer."""
        last = self._rows[self._open[-1]] if self._open else None
        depth = self._levels.depth(mark)
        has_no_level = not "".join(mark).strip()
        if last and has_no_level and part in ("", last.part):
            # A further source of the part above, or with no supplier a row that says nothing.
            return last
        # Only a bill that starts with a product above the first level may have more of them.
        level = depth
        if depth is None and has_no_level and (not last or self._rows[0].depth < 0):
            level = _ABOVE_ALL_LEVELS
        if not part or level is None:
            self._fault = self._fault or self._fault_of(mark, part, depth)
            return _NO_PART

        while self._open and self._rows[self._open[-1]].depth >= level:
            self._open.pop()
        if len(self._open) >= limits.LEVELS:
            raise limits.over_limit(self._layout.place.label, limits.LEVELS, "levels")
        parent = self._open[-1] if self._open else None
        self._open.append(len(self._rows))
        if last and not buyer:
            buyer = last.buyer
        return BillRow(level, part, buyer, parent)

    def _fault_of(self, mark: tuple[str, ...], part: str, depth: int | None) -> str | None:
        """Say why the next row cannot be placed, unless it is blank, a header or a total."""
        place = self._layout.place.at(self._table.lines[len(self._rows)])
        if not part:
            return None if depth is None else messages.level_has_no_part(place)
        header = self._layout.title(self._layout.columns["product"])
        if cell_key(part) == cell_key(header) or is_total(part):
            return None
        return messages.cell_is_no_level(place, "".join(mark), part)

    def _add_vendors(self, missing: set[str]) -> None:
        """Note on each row a supplier that it names, in any of the columns of suppliers."""
        layout = self._layout
        sellers = [layout.columns.get("supplier"), *layout.more_suppliers, *layout.supplier_columns]
        for position in sellers:
            for number, vendor in enumerate(column_texts(self._table, position)):
                if vendor and _is_vendor(vendor, missing):
                    self._rows[number] = self._rows[number]._replace(vendor=vendor)

"""An indented bill of materials becomes a table with a column for each row's parent."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from rss.arguments import argument
from rss.errors import InputError
from rss.io import limits
from rss.io.checks.cells import cell_key, text_of
from rss.io.detect.column_roles import TableKind
from rss.io.detect.headers import is_assembly, is_maker
from rss.io.doubts.totals import is_total
from rss.io.notes import Notes
from rss.io.options import ReadOptions, is_about_supplier
from rss.io.rows import CELLS, packed, unpacked, where
from rss.io.shapes.levels import unindented
from rss.io.table import Table, Use
from rss.model.columns import columns_of
from rss.wording import quoted

# What stands in the supplier's column of a part that the firm makes itself.
_MADE = re.compile(
    r"\W*(|n/?a|none|make|made|self|own|internal|intern|interne|in\W?house|manufactured|assembly"
    r"|phantom|eigenfertigung|内製|自制|自製)\W*"
)


class _Line(NamedTuple):
    depth: int
    part: str
    vendor: str  # empty if none is named
    buyer: str
    parent: int  # a row, or -1


def with_parents(tables: list[Table], options: ReadOptions, notes: Notes) -> list[Table]:
    """The same tables, with those that prove to be indented bills rewritten."""
    plain = [table for table in tables if not table.layout.levels]
    trees = {}
    for number, table in enumerate(tables):
        if table.layout.levels and (lines := _tree(table, plain, options, notes)):
            trees[number] = lines
    assemblies = {
        cell_key(lines[line.parent].part)
        for lines in trees.values()
        for line in lines
        if line.parent >= 0
    }
    return [
        _rewritten(table, trees[number], assemblies, notes)
        if number in trees
        else _with_own_assemblies(table)
        for number, table in enumerate(tables)
    ]


def _texts(table: Table, position: int | None) -> list[str]:
    if position is None:
        return [""] * len(table.lines)
    return list(map(text_of, unpacked(table.cells[position])))


def _tree(table: Table, others: list[Table], options: ReadOptions, notes: Notes) -> list[_Line]:
    """Nothing if the levels turn out to mean something else, such as a supplier's rank."""
    layout, roles = table.layout, dict(table.layout.columns)
    has_bill = any(other.layout.kind == TableKind.BILL for other in others)
    vendors = [other for other in others if other.layout.kind == TableKind.VENDORS]
    buyer = roles.get("manufacturer") if "manufacturer" not in layout.named else None
    maker = (
        roles.pop("manufacturer") if buyer is not None and is_maker(layout.title(buyer)) else None
    )
    by_maker = not layout.has("supplier") and (has_bill or not vendors)
    if layout.problems or (by_maker and maker is None):
        return []
    if by_maker and maker is not None:
        roles["supplier"] = maker
    # What can be read as it stands is a tree only if the rows with components have no supplier.
    stands = (
        has_bill
        or layout.has("manufacturer")
        or not layout.levels
        or layout.levels.notation == "indent"
    )
    missing = set(map(cell_key, options.missing))
    if stands and "supplier" in roles:
        sellers = table.cells[roles["supplier"]].fill_null("")
        if not where(sellers, lambda cell: not _is_vendor(cell, missing)).any():
            return []
    lines, fault = _lines(table, roles, missing)
    offered = {
        cell_key(part)
        for other in vendors
        if "product" in other.layout.columns
        for part in _texts(other, other.layout.columns["product"])
    }
    parents = [lines[row] for row in {line.parent for line in lines} - {-1}]
    bought = sum(bool(line.vendor) or cell_key(line.part) in offered for line in parents)
    inner = [line for line in lines if line.parent >= 0]
    components = {line.part for line in lines if line.buyer not in ("", line.part)}
    if (
        sum(line.part == lines[line.parent].part for line in inner) * 4 >= len(inner)
        or any(line.buyer in components for line in lines)  # a column names the parents
        or (stands and bought * 2 > len(parents))
    ):
        return []
    if fault:
        raise InputError(fault)
    if maker is not None:
        del layout.columns["manufacturer"]
        layout.columns.pop("manufacturer_name", None)
    if by_maker and maker is not None:
        layout.columns["supplier"] = maker
        notes.doubt(
            "maker_as_supplier",
            f"The bill names no supplier, but a maker in {quoted(layout.title(maker))}.",
            "Each maker counts as the supplier of its part.",
            f"Choose another column with {argument('supplier')}, or give a vendor list too.",
            effect="none",
            source=layout.place.label,
        )
    return lines


def _is_vendor(cell: object, missing: set[str]) -> bool:
    return (key := cell_key(cell)) not in missing and not _MADE.fullmatch(key)


def _lines(table: Table, roles: dict[str, int], missing: set[str]) -> tuple[list[_Line], str]:
    """One for each row, and what is wrong with the first that cannot be placed."""
    layout, levels = table.layout, table.layout.levels
    assert levels
    if len(table.lines) > limits.INDENTED_ROWS:
        raise limits.too_large(layout.place.label, f"{limits.INDENTED_ROWS:,} indented rows")
    marks = list(zip(*(_texts(table, i) for i in levels.columns), strict=True))
    in_steps = levels.notation == "steps" and roles["product"] in levels.columns
    parts = map("".join, marks) if in_steps else _texts(table, roles["product"])
    more, sites = (
        [_texts(table, i) for piece, i in layout.joined.items() if piece.startswith(role)]
        for role in ("product", "manufacturer")
    )
    sellers = [roles.get("supplier"), *layout.more_suppliers, *layout.supplier_columns]
    fault = ""
    columns = [marks, parts, _texts(table, roles.get("manufacturer"))]
    lines: list[_Line] = []
    above: list[int] = []  # the rows that are still open
    for row, (mark, part, buyer) in enumerate(zip(*columns, strict=True)):
        part = unindented(part) if levels.notation == "indent" else part.strip()
        part = " / ".join(filter(None, [part, *(cells[row].strip() for cells in more)]))
        depth, last = levels.depth(mark), lines[above[-1]] if above else None
        is_blank = not "".join(mark).strip()
        if last and is_blank and part in ("", last.part):
            # A further source of the part above, or with no supplier a row that says nothing.
            lines.append(last)
            continue
        if not part or (depth is None and not (is_blank and (not last or lines[0].depth < 0))):
            where_it_is = layout.place.at(table.lines[row])
            is_header = cell_key(part) == cell_key(layout.title(roles["product"]))
            if not part and depth is not None:
                fault = fault or (
                    f"{where_it_is} has a level but no part. Name the part, or choose another "
                    f"column with {argument('product')}."
                )
            elif part and not is_header and not is_total(part):
                fault = fault or (
                    f"{where_it_is}: {quoted(''.join(mark))} is not a level of the indented bill. "
                    f"Give {quoted(part)} one, or remove the row."
                )
            lines.append(_Line(0, "", "", "", -1))
            continue
        depth = -1 if depth is None else depth  # a finished product above the first level
        while above and lines[above[-1]].depth >= depth:
            above.pop()
        if len(above) >= limits.LEVELS:
            raise limits.too_large(layout.place.label, f"{limits.LEVELS} levels")
        buyer = " / ".join(filter(None, [buyer.strip(), *(cells[row].strip() for cells in sites)]))
        buyer = buyer or (last.buyer if last else "")
        lines.append(_Line(depth, part, "", buyer, above[-1] if above else -1))
        above.append(row)
    for position in sellers:
        for row, vendor in enumerate(_texts(table, position)):
            if vendor and _is_vendor(vendor, missing):
                lines[row] = lines[row]._replace(vendor=vendor)
    return lines, fault


def _rewritten(table: Table, lines: list[_Line], assemblies: set[str], notes: Notes) -> Table:
    """A parent needs its components, and supplies itself to its own parent unless it is bought."""
    layout = table.layout
    parents = {line.parent for line in lines} - {-1}
    top = [row for row, line in enumerate(lines) if line.parent < 0 and line.part]
    all_finished = all(row in parents and not lines[row].vendor for row in top)
    is_ranked = bool(layout.levels and layout.levels.notation in ("number", "outline"))
    finished = {
        row
        for row in top
        if row in parents
        and not lines[row].vendor
        and (lines[row].depth <= 0 if is_ranked else all_finished)
    } or (set(top) if all_finished and not _is_dotted(table) else set())
    pieces = sorted(role for role in layout.constants if role.split()[0] == "manufacturer")
    given = " / ".join(map(layout.constants.pop, pieces))
    buyers = defaultdict(set)
    for line in lines:
        buyers[line.part].add(line.buyer)

    def firm(line: _Line) -> str:
        """Each plant makes an assembly from its own sources."""
        return f"{line.part} ({line.buyer})" if len(buyers[line.part]) > 1 else line.part

    def owner(line: _Line) -> str:
        if line.parent < 0:
            return line.buyer or given or layout.own_name
        parent = lines[line.parent]
        return (line.parent in finished and (line.buyer or given)) or firm(parent)

    seller = layout.columns.get("supplier")
    bought = {(line.parent, line.part) for line in lines if line.vendor}
    kept = [
        row
        for row, line in enumerate(lines)
        if line.part
        and row not in finished
        and (line.vendor or (line.parent, line.part) not in bought)
    ]
    made = [not lines[row].vendor and cell_key(lines[row].part) in assemblies for row in kept]
    if both := [lines[row].part for row in sorted(parents - finished) if lines[row].vendor]:
        notes.doubt(
            "bought_assembly",
            "The assemblies {names} have both a supplier and components of their own.",
            "They count as bought, so a missing component does not stop the assembly above them.",
            "If you make them yourself, empty their supplier.",
            effect="chain",
            source=layout.place.label,
            role="manufacturer",
            names=both,
        )
    cells = {i: column.gather(kept) for i, column in table.cells.items()}
    for role, i in layout.columns.items():
        if is_about_supplier(role):
            cells[i] = (
                cells[i].cast(pl.String).set(pl.Series(made, dtype=pl.Boolean), None).cast(CELLS)
            )
    # An assembly's amount is the sum of its parts', yet its row is no total.
    evidence: dict[int, Use] = {i: use for i, use in table.evidence.items() if use != "amount"}
    table = replace(table, cells=cells, lines=table.lines.gather(kept), evidence=evidence)
    layout.joined = {}
    _add(table, "product", layout.title(layout.columns["product"]), [lines[r].part for r in kept])
    _add(table, "manufacturer", "(the level above)", [owner(lines[row]) for row in kept])
    for role in ("manufacturer_name", *(column.name for column in columns_of("manufacturer"))):
        layout.columns.pop(role, None)  # it was about the plant, not about the row's parent
    layout.kind = TableKind.SUPPLY if layout.has("supplier") else TableKind.BILL
    if seller is not None:
        stored = unpacked(cells[seller])
        own = [firm(lines[r]) if m else cell for r, m, cell in zip(kept, made, stored, strict=True)]
        cells[seller] = packed(own).cast(CELLS)
    return table


def _is_dotted(table: Table) -> bool:
    """SAP starts at .1, with the finished product in the title."""
    levels = table.layout.levels
    return bool(levels and _texts(table, levels.columns[0])[0].strip().startswith((".", "0.1")))


def _add(table: Table, role: str, header: str, names: list[str]) -> None:
    layout = table.layout
    layout.columns[role] = len(layout.headers)
    table.cells[len(layout.headers)] = packed(names).cast(CELLS)
    layout.headers.append(header)


def _with_own_assemblies(table: Table) -> Table:
    """In a table of parent, component and supplier, a parent with no supplier supplies itself."""
    layout, roles = table.layout, ("manufacturer", "product", "supplier")
    if layout.kind != TableKind.SUPPLY or not all(role in layout.columns for role in roles):
        return table
    if layout.joined or not (layout.levels or is_assembly(layout.title(layout.columns[roles[0]]))):
        return table
    parent, part, seller = (table.cells[layout.columns[role]].cast(pl.String) for role in roles)
    unsupplied = seller.fill_null("").str.strip_chars() == ""
    for position in layout.more_suppliers:
        unsupplied &= table.cells[position].cast(pl.String).fill_null("").str.strip_chars() == ""
    is_made = part.is_in(parent.implode()) & ~part.is_in(part.filter(~unsupplied).implode())
    is_made &= part != parent
    table.cells[layout.columns["supplier"]] = part.zip_with(is_made.fill_null(False), seller).cast(
        CELLS
    )
    return table

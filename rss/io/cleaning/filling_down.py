"""Names that a report writes once, for a whole group of rows.

    Order    Plant     Vendor        Part
    PO-3101  Ashgrove  Kettle Gears  Gear
                                     Shaft

An empty buyer or part is always the one above, once the user has asked for that. An empty supplier
may also be a need that nobody supplies, so it is filled only if the table is laid out as above.
"""

from collections.abc import Mapping

import polars as pl

from rss.io.cells.text import cell_key
from rss.io.cleaning.table_rows import TableRows
from rss.io.detect.column_roles import ColumnRoles
from rss.io.detect.item_headers import is_nested
from rss.io.findings import Finding, RowsSkipped, Suspicion, WithFindings
from rss.io.options import is_about_supplier
from rss.io.rows import ITEM, LINE, where
from rss.messages import input_rows as messages
from rss.messages.findings import AllLines, AllRows


def fill_down_records(rows: TableRows) -> WithFindings[TableRows]:
    """Give each line of a record what only its first line has, as Odoo exports bills and orders.

    The headers of the lines have a path, as in "BoM Lines/Component", and the record's have none.
    """
    layout = rows.table.layout
    product = layout.columns.get("product")
    if not layout.item_columns or product is None or not is_nested(layout.title(product)):
        return WithFindings(rows)
    positions = {ITEM + role: position for role, position in layout.item_columns.items()}
    if layout.has_parents:
        positions["manufacturer"] = layout.columns["manufacturer"]
    of_record = [name for name, at in positions.items() if not is_nested(layout.title(at))]
    if not of_record:
        return WithFindings(rows)
    is_filled = [where(rows.frame[name], cell_key) for name in of_record]
    first_lines = pl.when(pl.any_horizontal(is_filled)).then(pl.int_range(pl.len())).forward_fill()
    frame = rows.frame.with_columns(pl.col(of_record).gather(first_lines))
    return WithFindings(rows.with_frame(frame))


def fill_down_names(
    rows: TableRows, pieces_by_role: Mapping[str, list[str]]
) -> WithFindings[TableRows]:
    """Fill the empty names, given the columns that make up the buyer's and the part's."""
    layout = rows.table.layout
    if has_vendor_written_once(rows):
        return _fill_down_vendors(rows, pieces_by_role.get("manufacturer", []))
    frame = rows.frame
    if _groups_by_buyer(frame, layout):
        all_pieces = [piece for pieces in pieces_by_role.values() for piece in pieces]
        frame = _filled_down(frame, all_pieces)
    else:
        for pieces in pieces_by_role.values():
            frame = _filled_down(frame, pieces)
    return WithFindings(rows.with_frame(frame))


def has_vendor_written_once(rows: TableRows) -> bool:
    """Tell whether the supplier heads groups of rows, so that an empty one means the one above.

    It does if it is written in just those rows that begin a group, such as an order. Before the
    part, it also does if a third of the suppliers have a row without one below them.
    """
    layout = rows.table.layout
    frame = rows.frame
    if not {"supplier", "product"} <= layout.columns.keys() or layout.has_parents:
        return False
    is_written = frame["supplier"].is_not_null()
    is_line_below = ~is_written & frame["product"].is_not_null()
    if not is_line_below.any() or not is_written[0]:
        return False
    if is_written.sum() > 1 and _is_written_with_a_group(layout):
        return True
    heads = is_written & is_line_below.shift(-1, fill_value=False)
    is_before_part = layout.columns["supplier"] < layout.columns["product"]
    return is_before_part and 3 * heads.sum() >= is_written.sum()


def _is_written_with_a_group(layout: ColumnRoles) -> bool:
    """Tell whether a column before the part is filled in just those first rows with a supplier."""

    def pattern(position: int) -> list[bool]:
        """Tell for each of the first rows whether it has a cell in a column."""
        return [bool(cell) for cell in layout.cells(position)]

    of_supplier = pattern(layout.columns["supplier"])
    about_supplier = {at for role, at in layout.columns.items() if is_about_supplier(role)}
    before_part = set(range(layout.columns["product"])) - about_supplier
    return not all(of_supplier) and any(pattern(at) == of_supplier for at in before_part)


def _fill_down_vendors(rows: TableRows, buyer_pieces: list[str]) -> WithFindings[TableRows]:
    """Give the lines of each group its supplier, with all that its first row says about that."""
    frame = rows.frame
    is_written = frame["supplier"].is_not_null()
    is_heading = is_written & frame["product"].is_null() & ~is_written.shift(-1, fill_value=True)
    frame = frame.with_columns(first_row=pl.when(is_written).then(pl.int_range(pl.len())))
    first_rows = pl.col("first_row").forward_fill()
    if buyer_pieces:
        frame = _filled_down(frame, buyer_pieces)
        layout = rows.table.layout
        if layout.columns.get("manufacturer", 0) < layout.columns["supplier"]:
            # A new plant's first row does not get the last plant's vendor.
            first_rows = first_rows.over(pl.struct(pl.col(buyer_pieces).to_physical()).rle_id())
    about_supplier = [name for name in frame.columns if is_about_supplier(name)]
    frame = frame.with_columns(first_row=first_rows)
    for name in about_supplier:
        cells = frame[name]
        filled = cells.zip_with(where(cells, cell_key), cells.gather(frame["first_row"]))
        frame = frame.with_columns(filled)
    frame = frame.drop("first_row")

    label = rows.place.label
    is_filled = ~is_written & frame["supplier"].is_not_null() & frame["product"].is_not_null()
    findings: list[Finding] = [
        Suspicion(
            kind="filled_supplier",
            seen=messages.supplier_is_written_once(AllRows(), AllLines()),
            assumed=messages.supplier_above_was_taken(),
            effect="none",
            source=label,
            unit=rows.place.unit,
            lines=frame[LINE].filter(is_filled).to_list(),
        )
    ]
    if is_heading.any():
        findings.append(RowsSkipped(label, "a heading", frame[LINE].filter(is_heading).to_list()))
    return WithFindings(rows.with_frame(frame.filter(~is_heading)), findings)


def _groups_by_buyer(frame: pl.DataFrame, layout: ColumnRoles) -> bool:
    """Tell whether the buyer is a report's outer group: further left, or written less often."""
    if "manufacturer" not in layout.columns or "product" not in layout.columns:
        return False
    is_left = layout.columns["manufacturer"] < layout.columns["product"]
    return is_left or frame["manufacturer"].null_count() > frame["product"].null_count()


def _filled_down(frame: pl.DataFrame, names: list[str]) -> pl.DataFrame:
    """Fill each empty cell from above, but only within the group of the columns before it.

    With the columns plant and part, a new plant's first row does not get the last plant's part.
    """
    frame = frame.with_columns(pl.col(names[0]).forward_fill())
    for count, name in enumerate(names[1:], start=1):
        group = pl.struct(pl.col(names[:count]).to_physical()).rle_id()
        frame = frame.with_columns(pl.col(name).forward_fill().over(group))
    return frame

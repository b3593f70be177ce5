"""Manufacturers and products that are spread over several columns, or written once for a group."""

from itertools import pairwise

import polars as pl

from rss.io.checks.cells import as_name
from rss.io.detect.column_roles import ColumnRoles
from rss.io.rows import CELLS, converted

_JOINT = " / "


def whole_names(rows: pl.DataFrame, layout: ColumnRoles, fill_down: bool) -> pl.DataFrame:
    """The rows with one column of names for the manufacturer, and one for the product."""
    pieces = {
        role: [name for name in rows.columns if name.partition(" +")[0] == role]
        for role in ("manufacturer", "product")
    }
    pieces = {role: sorted(names) for role, names in pieces.items() if role in rows}
    every = [name for names in pieces.values() for name in names]
    rows = rows.with_columns(converted(rows, name, as_name, keep_plain=True) for name in every)
    if fill_down:
        for names in [every] if _groups_by_buyer(rows, layout) else pieces.values():
            rows = _filled(rows, names)
    for role, names in pieces.items():
        if len(names) > 1:
            # A gap keeps its place, so that part B is not revision B of no part.
            joined = pl.concat_str(pl.col(names).cast(pl.String).fill_null(""), separator=_JOINT)
            joined = joined.str.replace(f"(?:{_JOINT})+$", "").replace("", None)
            rows = rows.with_columns(joined.cast(CELLS).alias(role))
            rows = rows.with_columns(converted(rows, role, as_name, keep_plain=True))
    return rows.drop(
        name
        for name in rows.columns
        if " +" in name and name.split(" +")[0] in ("manufacturer", "product")
    )


def _groups_by_buyer(rows: pl.DataFrame, layout: ColumnRoles) -> bool:
    """The outer group of a report stands further left, or is written less often."""
    if not {"manufacturer", "product"} <= layout.columns.keys():
        return False
    is_left = layout.columns["manufacturer"] < layout.columns["product"]
    return is_left or rows["manufacturer"].null_count() > rows["product"].null_count()


def _filled(rows: pl.DataFrame, names: list[str]) -> pl.DataFrame:
    """An empty cell is the one above, but only within the group of the columns before it."""
    rows = rows.with_columns(pl.col(names[:1]).forward_fill())
    for count, (_, name) in enumerate(pairwise(names), 1):
        group = pl.struct(pl.col(names[:count]).to_physical()).rle_id()
        rows = rows.with_columns(pl.col(name).forward_fill().over(group))
    return rows

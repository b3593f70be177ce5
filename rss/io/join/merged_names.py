"""Let a side table name a merged supplier otherwise than the supply rows do."""

from collections.abc import Mapping

import polars as pl

from rss.io.checks.cells import cell_key
from rss.io.rows import column, distinct, renamed, unpacked


def with_suppliers_as_supplied(
    tables: list[pl.DataFrame], supplying: list[bool], merged: Mapping[str, str]
) -> list[pl.DataFrame]:
    """`supplying` marks the tables that make suppliers. The graph does the merging itself."""
    firm_of = {cell_key(name): kept for old, kept in merged.items() for name in (old, kept)}

    def firms(rows: pl.DataFrame) -> dict[str, str]:
        names = unpacked(distinct(column(rows, "supplier")))
        return {name: firm_of[cell_key(name)] for name in names if cell_key(name) in firm_of}

    supplied: dict[str, str] = {}
    for rows in (rows for rows, makes in zip(tables, supplying, strict=True) if makes):
        supplied |= firms(rows)
    spelt = {firm: name for name, firm in supplied.items()}

    def respelt(rows: pl.DataFrame) -> pl.DataFrame:
        own, known = firms(rows), set(map(cell_key, supplied))
        # One row for each firm: two could hold different values.
        described = {firm for name, firm in own.items() if cell_key(name) in known}
        other = {firm: name for name, firm in own.items() if firm in spelt.keys() - described}
        changes = {name: spelt[firm] for firm, name in other.items()}
        return rows.with_columns(supplier=renamed(rows["supplier"], changes)) if changes else rows

    return [rows if makes else respelt(rows) for rows, makes in zip(tables, supplying, strict=True)]

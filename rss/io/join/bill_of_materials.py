"""A bill of materials and a vendor list, joined into supply rows."""

from collections import defaultdict

import polars as pl

from rss.errors import InputError
from rss.io.notes import Notes
from rss.io.options import is_about_supplier
from rss.io.rows import distinct, one_row_each, only, unpacked
from rss.wording import counted, some_quoted


def join_bill(bill: pl.DataFrame, vendors: pl.DataFrame, notes: Notes) -> pl.DataFrame:
    """Each component is supplied by its vendors and, if it is an assembly too, by itself."""
    sources: dict[str, dict[str, None]] = defaultdict(dict)
    offers = vendors.select("product", "supplier").drop_nulls()
    for part, seller in zip(*map(unpacked, offers), strict=True):
        sources[part][seller] = None
    components, parents = (set(unpacked(distinct(bill[r]))) for r in ("product", "manufacturer"))
    if sources and components and components.isdisjoint(sources):
        raise InputError(
            f"No part of the vendor list ({some_quoted(sources, 3)}) is a component of the bill of "
            f"materials ({some_quoted(sorted(components), 3)}). Choose columns that hold the same "
            "part numbers."
        )
    if unused := sorted(sources.keys() - components):
        notes.warn(
            f"Left out {counted(len(unused), 'part')} of the vendor list that no assembly uses: "
            f"{some_quoted(unused)}."
        )
    assemblies = components & parents
    if clashes := sorted(parents.intersection(unpacked(distinct(vendors["supplier"])))):
        notes.warn(
            f"A vendor and an assembly of the same name count as one: {some_quoted(clashes)}. "
            "If these are numbers from separate series, choose a column of names."
        )
    for assembly in assemblies:
        sources[assembly][assembly] = None
    if unsupplied := sorted(components - sources.keys()):
        notes.warn(
            f"No vendor and no bill of their own for {counted(len(unsupplied), 'component')}, "
            f"which will always be orphaned: {some_quoted(unsupplied)}."
        )
    rows = only(bill, (role for role in bill.columns if not is_about_supplier(role)))
    rows = one_row_each(rows, "product", lambda part: tuple(sources.get(part, ())))
    notes.rows_without_supplier += rows["supplier"].null_count()
    return rows

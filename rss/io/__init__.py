"""Files, SQL databases, data frames and graphs -> a supply network, and back.

sources -> grids of cells (formats/) -> header and roles (detect/) -> tables of the columns in use
-> clean rows (checks/) -> the network (join/).
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from rss.errors import InputError
from rss.io.notes import Notes
from rss.io.options import ReadOptions
from rss.io.sources import Source, find_sources, opened
from rss.progress import Progress, silent

if TYPE_CHECKING:
    from rss.model.reading import Reading


def read(
    *sources: Any,
    manufacturer: str | Sequence[str] | None = None,
    product: str | Sequence[str] | None = None,
    supplier: str | Sequence[str] | None = None,
    columns: Mapping[str, str] | None = None,
    loader: str | os.PathLike[str] | None = None,
    sheet: str | Sequence[str] | None = None,
    table: str | Sequence[str] | None = None,
    query: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    missing: str | Sequence[str] | None = None,
    split: str | Sequence[str] | None = None,
    no_header: bool = False,
    fill_down: bool = False,
    ignore_extra_cells: bool = False,
    exact_names: bool = False,
    keep: Mapping[str, str | Sequence[str]] | None = None,
    drop: Mapping[str, str | Sequence[str]] | None = None,
    rates: Mapping[str, float] | None = None,
    numbering: str | None = None,
    site: str | None = None,
    recipes: Sequence[Mapping[str, Any]] = (),
    merged: Mapping[str, str] | None = None,
    progress: Progress = silent,
) -> "Reading":
    """Read and check supplier data; the result's `network` is the supply network.

    Raises RssError for input that cannot be read with certainty. A column is given by its header,
    by a position like "#3", as "@file" or "@sheet", or as a constant like "=Plant A".

    Args:
        *sources: Files, folders, zip archives, SQLAlchemy URLs, data frames (pandas, Polars,
            Arrow) and NetworkX graphs, in any mix.
        manufacturer: The column of the buyer, if its header is not a usual one. Several, such as
            company and site, are joined into one name.
        product: The column of the part, or "@supplier" to make each seller its own product.
            Several, such as part and revision, are joined.
        supplier: The column of the seller, or several columns of sellers.
        columns: Further roles and their columns, as in {"stock_days": "Cover",
            "supplier_country": "Land"}.
        loader: A loader file, or the name of a shipped one. The other arguments win over it.
        sheet: The sheets to read, by name or number. Default: all visible ones that fit.
        table: The tables of a SQL database to read.
        query: A query to run in a SQL database, in place of `table`.
        encoding: The code page of text files, if it is not to be detected.
        separator: What separates the cells of text files, if it is not to be detected.
        decimal: "." or ",": settles what 1,234 means.
        missing: Texts that stand for an empty cell.
        split: What separates several suppliers in one cell, or a list of such.
        no_header: The first row is data, so columns go by position.
        fill_down: An empty manufacturer or product is the one above, within its group.
        ignore_extra_cells: Accept rows that are longer than the header.
        exact_names: Keep apart names that differ only in case or spacing.
        keep: Columns, each with the values that a row must have, as in {"Status": "Active"}.
        drop: Columns, each with the values that leave a row out. Here and in `keep`, "<today" or
            ">2026-01-31" stands for such dates.
        rates: What one unit of a currency is worth in the main one, as in {"JPY": 0.0062}.
        numbering: "shared" if a vendor and a plant with one number are one firm, else "separate".
        site: The column of the seller's location. Each location is then a supplier, whose
            attribute `parent` is the seller.
        recipes: From `Graph.remembered()`. A source with the layout of an earlier one is read as
            that was; the other arguments win.
        merged: Also from there: other name -> supplier. A side table may then use another name
            of a supplier than the supply rows do.
        progress: Is called with a phrase and the share that is done, or None.
    """
    notes = Notes(progress, merged=merged or {})
    found = find_sources(sources)
    options = ReadOptions()
    if loader is not None:
        from rss.io.loader_file import read_loader

        options = read_loader(loader, notes)
    roles = {"manufacturer": manufacturer, "product": product, "supplier": supplier}
    named = {r: _several(c) for r, c in [*(columns or {}).items(), *roles.items()] if c is not None}
    given: dict[str, Any] = {
        "site": site,
        "columns": {**options.columns, **named},
        "sheet": _several(sheet),
        "table": _several(table),
        "query": query,
        "encoding": encoding,
        "separator": separator,
        "decimal": decimal,
        "missing": options.missing + _several(missing),
        "split": _several(split),
        "no_header": no_header,
        "fill_down": fill_down,
        "ignore_extra_cells": ignore_extra_cells,
        "exact_names": exact_names,
        "keep": {**options.keep, **{c: _several(v) for c, v in (keep or {}).items()}},
        "drop": {**options.drop, **{c: _several(v) for c, v in (drop or {}).items()}},
        "rates": {**options.rates, **(rates or {})},
        "numbering": numbering,
    }
    options = replace(options, **{k: v for k, v in given.items() if v not in (None, False, ())})
    try:
        from rss.io.recipes import read_by_recipes

        with opened(found) as files:
            known = recipes if loader is None else ()
            return read_by_recipes(partial(_read, files), files, options, known, notes)
    except MemoryError:
        raise InputError("The input does not fit in memory. Load it in several parts.") from None


def _read(sources: list[Source], options: ReadOptions, notes: Notes) -> "Reading":
    # Imported late, so that reading a list of names needs neither Polars nor SciPy.
    from rss.io.checks.clean_rows import clean_rows
    from rss.io.detect.column_roles import TableKind
    from rss.io.detect.usable_tables import select_tables
    from rss.io.join.network import Part, build
    from rss.io.read_tables import read_tables

    tables = select_tables(read_tables(sources, options, notes), options, notes)
    notes.layouts_used += [table.layout for table in tables]
    notes.progress("Checking names and values", None)
    parts = []
    for table in tables:
        kind, label = table.layout.kind, table.layout.place.label
        own_products = table.layout.own_products or kind == TableKind.EDGES
        parts.append(Part(kind, label, clean_rows(table, options, notes), own_products))
    return build(parts, options, notes)


def _several(value: str | Sequence[str] | None) -> tuple[str, ...]:
    if value is None:
        return ()
    several = isinstance(value, Iterable) and not isinstance(value, str)
    return tuple(map(str, value)) if several else (str(value),)

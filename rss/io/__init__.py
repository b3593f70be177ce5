"""Files and SQL databases -> a supply network.

sources -> grids of cells (one module for each format) -> layout (header and roles) -> table (the
columns in use) -> selection (which tables count) -> tidy (checked rows) -> build (the network).
"""

import gc
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from rss.errors import InputError
from rss.io.checks.clean_rows import clean_rows
from rss.io.detect.usable_tables import select_tables
from rss.io.join.network import build
from rss.io.name_lists import read_names
from rss.io.notes import Notes
from rss.io.options import ReadOptions
from rss.io.read_tables import read_tables
from rss.io.sources import find_sources
from rss.model.reading import Reading
from rss.progress import Progress, silent

__all__ = ["read", "read_names"]


def read(
    *sources: str | os.PathLike[str],
    manufacturer: str | None = None,
    product: str | None = None,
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
    split: str | None = None,
    no_header: bool = False,
    fill_down: bool = False,
    ignore_extra_cells: bool = False,
    exact_names: bool = False,
    progress: Progress = silent,
) -> Reading:
    """Read files, folders or SQLAlchemy URLs; the result's `network` is the supply network.

    The arguments are the flags of `rss load`, and win over the `loader` file. `columns` maps
    further roles to columns, as in {"recovery_cost": "Cost", "supplier_country": "Land"}.
    Raises RssError for input that cannot be read with certainty.
    """
    notes = Notes(progress)
    found = find_sources(sources)
    options = ReadOptions()
    if loader is not None:
        from rss.io.loader_file import read_loader

        options = read_loader(loader, notes)
    roles = {"manufacturer": manufacturer, "product": product, "supplier": supplier}
    named = {r: _several(c) for r, c in [*(columns or {}).items(), *roles.items()] if c is not None}
    given: dict[str, Any] = {
        "columns": {**options.columns, **named},
        "sheet": _several(sheet),
        "table": _several(table),
        "query": query,
        "encoding": encoding,
        "separator": separator,
        "decimal": decimal,
        "missing": options.missing + _several(missing),
        "split": split,
        "no_header": no_header,
        "fill_down": fill_down,
        "ignore_extra_cells": ignore_extra_cells,
        "exact_names": exact_names,
    }
    options = replace(options, **{k: v for k, v in given.items() if v not in (None, False, ())})
    try:
        with _collector_paused():
            tables = select_tables(read_tables(found, options, notes), options, notes)
            progress("Checking names and values", None)
            return build(
                [(t.layout.kind, clean_rows(t, options, notes)) for t in tables], options, notes
            )
    except MemoryError:
        raise InputError("The input does not fit in memory. Load it in several parts.") from None


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows hold no cycles, but each counts towards a collection, which took a third of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _several(value: str | Sequence[str] | None) -> tuple[str, ...]:
    if value is None:
        return ()
    return (str(value),) if isinstance(value, str | int) else tuple(map(str, value))

"""`rss.read`: it gathers its arguments into `ReadOptions`, and runs the stages of `stages.py`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING, cast

from rss.errors import InputError
from rss.io.findings import Finding
from rss.io.options import ReadOptions
from rss.io.sources import Source, find_sources, opened
from rss.messages import read_options as messages
from rss.model.dates import past_day
from rss.model.today import checked_day, day_or_today
from rss.progress import Progress, silent

if TYPE_CHECKING:
    from rss.model.reading import Reading


def read(  # noqa: PLR0913
    *sources: object,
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
    currency: str | None = None,
    today: date | str | None = None,
    counted_on: date | str | None = None,
    unused: str | Sequence[str] | None = None,
    aliases: Mapping[str, Mapping[str, str]] | None = None,
    recipes: Sequence[Mapping[str, object]] = (),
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
        currency: The currency of all money, such as "USD", where the headers and cells name none.
        today: The day on which a bill's lines must hold, and from which the network's dates count.
        counted_on: The day of the stock and the shipments, where no column says. Default: today.
        unused: The headers of columns that are not to be read, whatever they look like.
        aliases: Other spellings of names, by role, as in {"supplier": {"Acme Ltd": "Acme"}}.
        recipes: From `Graph.remembered()`. A source with the layout of an earlier one is read as
            that was; the other arguments win.
        merged: Also from there: other name -> supplier. A side table may then use another name
            of a supplier than the supply rows do.
        progress: Is called with a phrase and the share that is done, or None.
    """
    found = find_sources(sources)
    findings: list[Finding] = []
    of_loader = ReadOptions()
    if loader is not None:
        from rss.io.loader_file import read_loader

        of_loader = read_loader(loader).into(findings)
    named = list((columns or {}).items())
    names = [("manufacturer", manufacturer), ("product", product), ("supplier", supplier)]
    specs = {role: _as_tuple(given) for role, given in [*named, *names] if given is not None}
    options = replace(
        of_loader,
        columns={**of_loader.columns, **specs},
        sheet=_as_tuple(sheet) or of_loader.sheet,
        table=_as_tuple(table) or of_loader.table,
        query=_given_or(query, of_loader.query),
        encoding=_given_or(encoding, of_loader.encoding),
        separator=_given_or(separator, of_loader.separator),
        decimal=_given_or(decimal, of_loader.decimal),
        missing=of_loader.missing + _as_tuple(missing),
        unused=of_loader.unused + _as_tuple(unused),
        aliases={**of_loader.aliases, **(aliases or {})},
        split=_as_tuple(split) or of_loader.split,
        no_header=no_header or of_loader.no_header,
        fill_down=fill_down or of_loader.fill_down,
        ignore_extra_cells=ignore_extra_cells or of_loader.ignore_extra_cells,
        exact_names=exact_names or of_loader.exact_names,
        keep={**of_loader.keep, **_as_filters(keep)},
        drop={**of_loader.drop, **_as_filters(drop)},
        rates={**of_loader.rates, **(rates or {})},
        numbering=_given_or(numbering, of_loader.numbering),
        site=_given_or(site, of_loader.site),
        currency=_given_or(currency, of_loader.currency),
        today=None if today is None else checked_day(today),
    )
    if counted_on is not None:
        day = past_day("counted_on", counted_on, day_or_today(today))
        options = replace(options, counted_on=day)
    earlier_loads = recipes if loader is None else ()  # a loader file says it all
    try:
        return _read_sources(found, options, earlier_loads, merged or {}, findings, progress)
    except MemoryError:
        raise InputError(messages.input_exceeds_memory()) from None


def _read_sources(
    sources: list[Source],
    options: ReadOptions,
    earlier_loads: Sequence[Mapping[str, object]],
    merged: Mapping[str, str],
    findings: Sequence[Finding],
    progress: Progress,
) -> "Reading":
    """Open the sources and read them, given the findings about the loader file."""
    # These bring in Polars and SciPy, which a mistake in the arguments need not wait for.
    from rss.io.remembered import RememberedLoad, read_as_remembered
    from rss.io.stages import Attempt, run_stages

    loads = cast(Sequence[RememberedLoad], earlier_loads)
    with opened(sources) as files:

        def read_with(chosen: ReadOptions) -> Attempt:
            """Read the files on the caller's day, with its own or with remembered options."""
            dated = replace(chosen, today=options.today, counted_on=options.counted_on)
            return run_stages(files, dated, merged, findings, progress)

        undated = replace(options, today=None, counted_on=None)
        return read_as_remembered(read_with, files, undated, loads)


def _given_or(argument: str | None, of_loader: str | None) -> str | None:
    """Return an argument if it was given, even as an empty text, and else the loader's value."""
    return of_loader if argument is None else argument


def _as_tuple(value: str | Sequence[str] | None) -> tuple[str, ...]:
    """Return an argument that takes one value or several as texts. Sheet 2 becomes "2"."""
    if value is None:
        return ()
    if isinstance(value, Iterable) and not isinstance(value, str):
        return tuple(str(item) for item in value)
    return (str(value),)


def _as_filters(filters: Mapping[str, str | Sequence[str]] | None) -> dict[str, tuple[str, ...]]:
    """Return `keep` or `drop` with a tuple of values for each column."""
    return {column: _as_tuple(values) for column, values in (filters or {}).items()}

"""Opening the sources as the options say, and collecting their tables."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from rss.arguments import argument
from rss.errors import InputError, UsageError
from rss.io.detect.assigning import assign_roles
from rss.io.detect.column_roles import (
    VALUE_TABLES,
    ColumnRoles,
    TableKind,
    column_specs,
)
from rss.io.detect.header_row import header_score, take_header
from rss.io.doubts.error_cells import table_without_errors
from rss.io.formats.grid import Grid, HeaderScore
from rss.io.notes import Notes
from rss.io.options import ReadOptions
from rss.io.shapes.indented_bills import with_parents
from rss.io.shapes.part_columns import with_part_columns
from rss.io.sources import Source, grids
from rss.io.table import Table, collect
from rss.wording import quoted, some_quoted

Found = Generator[tuple[Grid, ReadOptions], None, None]  # each grid, and how to read it


def read_tables(sources: list[Source], options: ReadOptions, notes: Notes) -> list[Table]:
    score = header_score(column_specs(options))
    if options.sql:
        found = _joined(sources, options, notes)
    elif options.tables:
        found = _declared(sources, options, score, notes)
    else:
        found = _all(sources, options, score, notes)
    tables = []
    # A choice that no source can make, such as a query of a workbook, must not pass unnoticed.
    idle = {name for name in ("sheet", "table", "query") if getattr(options, name)}
    with closing(found):
        for grid, own in found:
            if grid.sheet is not None:
                idle -= {"table", "query"} if grid.from_database else {"sheet"}
            layout = take_header(grid, own, score, notes)
            notes.headers_seen.append(list(layout.headers))
            assign_roles(layout, own, grid.incidental)
            may_fit = layout.levels or (layout.lacks_product and layout.may_hold_parts())
            if (layout.kind == TableKind.OTHER or layout.problems) and not may_fit:
                grid.chunks = iter(())  # only its header is needed, to say what is wrong
            if layout.headers or not (grid.incidental and grid.sheet):
                tables.append(_collected(grid, layout, own, notes))
            else:
                notes.not_read(grid.place.label, "empty")
    if not tables:
        raise InputError(f"There is no table in {_names(sources)}. Check the source.")
    if idle and not options.tables:
        raise UsageError(
            f"{_names(sources)} has nothing for {argument(min(idle))} to choose. Omit it."
        )
    return with_parents(with_part_columns(tables, options, notes), options, notes)


def _collected(grid: Grid, layout: ColumnRoles, options: ReadOptions, notes: Notes) -> Table:
    """A broken side table that came unasked does not stop the load."""
    try:
        return collect(grid, layout, options, notes)
    except InputError as error:
        may_be_bill = layout.has("manufacturer") and layout.has("product")
        named = layout.named & set(layout.optional())
        if layout.kind not in VALUE_TABLES or may_be_bill or named or not grid.incidental:
            raise
        for role in layout.optional():
            notes.leave_out(role, str(error))
        grid.chunks, layout.kind = iter(()), TableKind.OTHER
        return collect(grid, layout, options, notes)


def _names(sources: list[Source]) -> str:
    return some_quoted([source.name or "the database" for source in sources], 5)


def _all(sources: list[Source], options: ReadOptions, score: HeaderScore, notes: Notes) -> Found:
    if others := [source.address for source in sources if not source.is_table]:
        notes.warn(f"Left out {some_quoted(others)}: not named like a table. Give one by its path.")
    for other in others:
        notes.not_read(other, "not named like a table")
    for source in sources:
        if source.is_table:
            yield from ((grid, options) for grid in grids(source, options, score, notes))


def _declared(
    sources: list[Source], options: ReadOptions, score: HeaderScore, notes: Notes
) -> Found:
    for name in options.tables:
        yield from _loader_table(name, sources, options, score, notes)


def _joined(sources: list[Source], options: ReadOptions, notes: Notes) -> Found:
    from rss.io.formats.loader_sql import choose_columns, identifiers, run_sql

    sql = options.sql or ""
    score = header_score(identifiers(sql))
    tables: dict[str, list[Table]] = {name: [] for name in options.tables}
    for name, parts in tables.items():
        for grid, own in _loader_table(name, sources, options, score, notes):
            layout = take_header(grid, own, score, notes)
            choose_columns(layout, sql)
            parts.append(table_without_errors(collect(grid, layout, own, notes), notes))
        if not any(len(part.lines) for part in parts):
            raise InputError(f"The loader's table {quoted(name)} has no rows. Check its source.")
    yield from ((grid, options) for grid in run_sql(tables, options))


def _loader_table(
    name: str, sources: list[Source], options: ReadOptions, score: HeaderScore, notes: Notes
) -> Found:
    """A loader picks among the sources that the user gave; it cannot name a path of its own."""
    settings: dict[str, Any] = dict(options.tables[name])
    settings["columns"] = {**options.columns, **settings.get("columns", {})}
    own = replace(options, **settings)
    pattern = (own.file or name).casefold()

    def fits(source: Source) -> bool:
        names = (source.name, Path(source.address).name) if own.file else (Path(source.name).stem,)
        return not source.is_url and any(fnmatchcase(n.casefold(), pattern) for n in names)

    chosen = [source for source in sources if fits(source)]
    alone = len(sources) == 1 and not sources[0].in_folder
    if (
        not chosen
        and alone
        and (len(options.tables) == 1 or not own.file or own.sheet or own.table)
    ):
        chosen = sources
        if len(options.tables) > 1 or sources[0].is_url:  # a workbook or database holds them all
            own = replace(own, sheet=own.sheet or (name,), table=own.table or (name,), query=None)
    if not chosen:
        raise InputError(
            f"The loader needs a file named {quoted(own.file or name)}, but got {_names(sources)}. "
            "Give the folder that holds all of its files."
        )
    for source in chosen:
        for grid in grids(replace(source, in_folder=False), own, score, notes):
            if own.sheet == (name,) and grid.sheet is None and not fits(source):
                raise InputError(
                    f"The loader needs the tables {some_quoted(options.tables)}, but got only "
                    f"{_names(sources)}. Give the folder that holds all of its files."
                )
            yield grid, own

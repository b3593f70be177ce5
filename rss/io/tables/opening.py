"""Opening the sources as the options say, and collecting their tables.

Without a loader file, every table of every source is read. A loader file may instead declare its
tables, each with options of its own, and may join them with SQL. It picks among the sources that
the user gave, and can never name a path of its own.

The tables of a saved graph are not read as they stand. Ordinary tables are made of them first.
"""

import re
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

from rss.errors import InputError, RssError, UsageError, message_of
from rss.io.detect.assigning import assign_roles
from rss.io.detect.column_roles import VALUE_TABLES, ColumnRoles, TableKind, column_specs
from rss.io.detect.header_row import header_score, take_header
from rss.io.detect.item_tables import AMOUNTS
from rss.io.findings import ColumnLeftOut, Finding, HeadersSeen, NotRead, Remark
from rss.io.formats.grid import Grid, HeaderScore
from rss.io.formats.unseen_rows import check_unseen_rows
from rss.io.graph_sources import find_graph, shows_a_graph
from rss.io.options import NAME_ROLES, ReadOptions
from rss.io.sources import Source, grids
from rss.io.table import SourceTable
from rss.io.tables.collecting import collect
from rss.io.tables.error_cells import table_without_errors
from rss.messages import input_tables as messages
from rss.progress import Progress


class _OpenGrid(NamedTuple):
    """A grid that is ready to be read, and the options to read it with.

    One that `stands_beside_sql` counts only if it gives stock, sales or shipments.
    """

    grid: Grid
    options: ReadOptions
    stands_beside_sql: bool = False


_GridStream = Generator[_OpenGrid | Finding, None, None]


class _GraphSeenError(Exception):
    """A grid is part of a saved graph, which the grids before it may belong to as well."""


def read_tables(
    sources: list[Source], options: ReadOptions, progress: Progress
) -> Iterator[SourceTable | Finding]:
    """Yield every table of the sources, with a role for each column, and the findings between."""
    reader = _TableReader(sources, options, progress)
    items: list[SourceTable | Finding] = []
    try:
        for item in _read_grids(reader, reader.open_grids(), options):
            items.append(item)
    except _GraphSeenError:
        items.clear()
        yield from _read_grids(reader, reader.grids_with_graph(), options)
    except RssError:
        yield from items
        raise
    yield from items


def _read_grids(
    reader: "_TableReader", opened_grids: _GridStream, options: ReadOptions
) -> Iterator[SourceTable | Finding]:
    """Read each grid into a table, and refuse sources or options that give none."""
    has_tables = False
    # A choice that no source can make, such as a query of a workbook, must not pass unnoticed.
    choices = {"sheet": options.sheet, "table": options.table, "query": options.query}
    unused_choices = {name for name, value in choices.items() if value}
    with closing(opened_grids) as stream:
        for opened in stream:
            if isinstance(opened, Finding):
                yield opened
                continue
            unused_choices -= _choices_made_by(opened.grid)
            for item in reader.read_grid(opened):
                has_tables |= isinstance(item, SourceTable)
                yield item
    if not has_tables:
        raise InputError(messages.sources_hold_no_table(reader.source_names))
    if unused_choices and not options.tables:
        option = min(unused_choices)
        raise UsageError(messages.option_has_nothing_to_choose(reader.source_names, option))


def _choices_made_by(grid: Grid) -> set[str]:
    """Return the options that can choose a grid of this sort."""
    if grid.sheet is None:
        return set()
    return {"table", "query"} if grid.from_database else {"sheet"}


class _TableReader:
    """Opens the grids of some sources one after the other, and reads each into a table."""

    def __init__(self, sources: list[Source], options: ReadOptions, progress: Progress) -> None:
        """Take the sources, the options for all of them, and where to report progress."""
        self._sources = sources
        self._options = options
        self._progress = progress
        self._score = header_score(column_specs(options))
        self.source_names = [source.name for source in sources]

    def open_grids(self) -> _GridStream:
        """Yield the grids that the options ask for. Each must be read before the next is opened."""
        if self._options.sql:
            yield from self._result_of_sql(self._options.sql)
        elif self._options.tables:
            for name in self._options.tables:
                yield from self._declared_grids(name, self._score)
        else:
            yield from self._all_grids()

    def read_grid(self, opened: _OpenGrid) -> Iterator[SourceTable | Finding]:
        """Find a grid's header and roles, and yield its findings and its table, if it has one."""
        grid, options, stands_beside_sql = opened
        header = take_header(grid, options, self._score)
        yield from header.findings
        layout = header.value
        yield HeadersSeen(tuple(layout.headers))
        assign_roles(layout, options, grid.incidental)
        if stands_beside_sql and layout.item_columns.keys().isdisjoint(AMOUNTS):
            return
        if not layout.headers and grid.incidental and grid.sheet:
            yield NotRead(grid.place.label, "empty")
            return
        if not _may_be_usable(layout):
            grid.chunks = iter(())  # only its header is needed, to say what is wrong
        try:
            yield from self._collect(grid, layout, options)
        except InputError as error:
            if not _is_unasked_side_table(grid, layout):
                raise
            for role in layout.optional():
                yield ColumnLeftOut(role, message_of(error))
            grid.chunks = iter(())
            unusable = replace(layout, kind=TableKind.OTHER)
            yield from collect(grid, unusable, options, self._progress)

    def _collect(
        self, grid: Grid, layout: ColumnRoles, options: ReadOptions
    ) -> Iterator[SourceTable | Finding]:
        """Do as `collect` does, and report the rows that the sheet does not show."""
        names = [layout.columns[role] for role in NAME_ROLES if role in layout.columns]
        names += layout.more_suppliers
        for item in collect(grid, layout, options, self._progress):
            if isinstance(item, SourceTable):
                yield from check_unseen_rows(grid, item.lines, names or list(item.cells))
            yield item

    def grids_with_graph(self) -> _GridStream:
        """Yield the tables that are made of a saved graph, and then all other grids."""
        tables = [source for source in self._sources if source.is_table]
        graph = find_graph(tables, self._options, self._score, self._progress)
        yield from self._report_other_files()
        yield from graph.findings
        for grid, options in graph.grids:
            yield _OpenGrid(grid, options)
        for source in graph.other_sources:
            for opened in self._grids_of(source, self._options, self._score):
                if isinstance(opened, Finding) or opened.grid.place not in graph.places:
                    yield opened

    def _all_grids(self) -> _GridStream:
        """Yield every grid of every source, but for a folder's files that look like no table."""
        yield from self._report_other_files()
        for source in (source for source in self._sources if source.is_table):
            with closing(self._grids_of(source, self._options, self._score)) as stream:
                for opened in stream:
                    if isinstance(opened, _OpenGrid) and shows_a_graph(opened.grid, self._options):
                        raise _GraphSeenError
                    yield opened

    def _report_other_files(self) -> Iterator[Finding]:
        """Report the files of a folder that look like no table."""
        others = [source.address for source in self._sources if not source.is_table]
        if others:
            yield Remark(messages.files_not_named_like_tables(others))
        for address in others:
            yield NotRead(address, "not named like a table")

    def _grids_of(self, source: Source, options: ReadOptions, score: HeaderScore) -> _GridStream:
        """Yield the grids of one source, each with the options to read it with."""
        with closing(grids(source, options, score, self._progress)) as items:
            for item in items:
                yield item if isinstance(item, Finding) else _OpenGrid(item, options)

    def _result_of_sql(self, sql: str) -> _GridStream:
        """Yield the result of the loader's SQL over its tables, and those that it does not name."""
        from rss.io.formats.loader_sql import run_sql  # brings in SQLite

        tables: dict[str, list[SourceTable]] = {}
        others = [name for name in self._options.tables if not _is_named_in(sql, name)]
        for name in self._options.tables:
            if name in others:
                continue
            tables[name] = []
            for item in self._tables_for_sql(name, sql):
                if isinstance(item, SourceTable):
                    mended = table_without_errors(item)
                    yield from mended.findings
                    tables[name].append(mended.value)
                else:
                    yield item
            if all(table.lines.is_empty() for table in tables[name]):
                raise InputError(messages.table_of_loader_has_no_rows(name))
        for grid in run_sql(tables, self._options):
            yield _OpenGrid(grid, self._options)
        for name in others:
            for opened in self._declared_grids(name, self._score):
                if isinstance(opened, _OpenGrid):
                    opened = opened._replace(stands_beside_sql=True)
                yield opened

    def _tables_for_sql(self, name: str, sql: str) -> Iterator[SourceTable | Finding]:
        """Yield what makes up one of the loader's tables, with the columns that its SQL names."""
        from rss.io.formats.loader_sql import choose_columns, identifiers  # brings in SQLite

        score = header_score(identifiers(sql))
        for opened in self._declared_grids(name, score):
            if isinstance(opened, Finding):
                yield opened
                continue
            header = take_header(opened.grid, opened.options, score)
            yield from header.findings
            layout = header.value
            choose_columns(layout, sql)
            yield from self._collect(opened.grid, layout, opened.options)

    def _declared_grids(self, name: str, score: HeaderScore) -> _GridStream:
        """Yield the grids of one table that the loader file declares."""
        options = self._options_of_table(name)
        chosen = [source for source in self._sources if _fits(source, name, options.file)]
        if not chosen and self._one_source_must_do(options):
            chosen = self._sources
            if len(self._options.tables) > 1 or chosen[0].is_url:  # it holds all the tables
                sheet = options.sheet or (name,)
                options = replace(options, sheet=sheet, table=options.table or (name,), query=None)
        if not chosen:
            file = options.file or name
            raise InputError(messages.loader_lacks_its_file(file, self.source_names))
        for source in chosen:
            needs_sheets = options.sheet == (name,) and not _fits(source, name, options.file)
            for opened in self._grids_of(replace(source, in_folder=False), options, score):
                if needs_sheets and isinstance(opened, _OpenGrid) and opened.grid.sheet is None:
                    tables = list(self._options.tables)
                    raise InputError(messages.loader_lacks_its_tables(tables, self.source_names))
                yield opened

    def _options_of_table(self, name: str) -> ReadOptions:
        """Return the options for all tables, with those that the loader gives one of them."""
        own: dict[str, Any] = dict(self._options.tables[name])  # fields of ReadOptions, checked
        own["columns"] = {**self._options.columns, **own.get("columns", {})}
        return replace(self._options, **own)

    def _one_source_must_do(self, options: ReadOptions) -> bool:
        """Tell whether the user gave a single source, in which a table may be sought by name."""
        if len(self._sources) != 1 or self._sources[0].in_folder:
            return False
        is_only_table = len(self._options.tables) == 1
        return is_only_table or not options.file or bool(options.sheet or options.table)


def _is_named_in(sql: str, table: str) -> bool:
    """Tell whether a query has a table's name anywhere, as a word of its own."""
    written = re.escape(table).replace('"', '"+')  # a quote is doubled within quotes
    return bool(re.search(rf"(?<!\w){written}(?!\w)", sql, re.IGNORECASE))


def _fits(source: Source, table: str, file_pattern: str | None) -> bool:
    """Tell whether a file matches a declared table's pattern, or else is named like the table."""
    if source.is_url:
        return False
    if not file_pattern:
        return fnmatchcase(Path(source.name).stem.casefold(), table.casefold())
    names = (source.name, Path(source.address).name)
    return any(fnmatchcase(name.casefold(), file_pattern.casefold()) for name in names)


def _may_be_usable(layout: ColumnRoles) -> bool:
    """Tell whether a table has its roles, or may yet get them from a repair."""
    if layout.levels or (layout.lacks_product and layout.may_hold_parts()):
        return True
    if layout.may_list_suppliers():
        return True
    return layout.kind != TableKind.OTHER and not layout.problems


def _is_unasked_side_table(grid: Grid, layout: ColumnRoles) -> bool:
    """Tell whether a table only gives values that nobody asked for, and so may be broken."""
    may_be_bill = layout.has("manufacturer") and layout.has("product")
    is_asked_for = not grid.incidental or bool(layout.named.intersection(layout.optional()))
    gives_values = layout.kind in (*VALUE_TABLES, TableKind.ITEMS)
    gives_values |= layout.kind == TableKind.OTHER and layout.may_list_suppliers()
    return gives_values and not may_be_bill and not is_asked_for

"""Finding among the sources the tables that together are a saved graph.

One table alone may not show it. A file of nodes may have its header in another file, and "Id,
Label" only heads nodes beside an edge list. So once `shows_a_graph` has seen one sure sign, all
sources are looked at again.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rss.errors import InputError
from rss.io import limits
from rss.io.cells.text import text_of
from rss.io.detect.headers import header_key, role_of
from rss.io.findings import Finding, NotRead, Remark, items_of
from rss.io.formats.graph_files.building import GraphTable, build_graph, id_in
from rss.io.formats.graph_files.columns import GraphColumns, graph_columns, plain_node_columns
from rss.io.formats.graph_files.tables import GraphGrid, graph_grids
from rss.io.formats.grid import Grid, HeaderScore, Place, Row, as_rows
from rss.io.formats.unseen_rows import check_unseen_rows
from rss.io.options import NAME_ROLES, ReadOptions
from rss.io.sources import Source, grids
from rss.messages import graph_files as messages
from rss.messages import input_tables as table_messages
from rss.progress import Progress

_ROWS_LOOKED_AT = 10  # for the header
_HEADER_WORD = re.compile("headers?|hdr")
_END_OF_A_PART = r"(data|rows|part|chunk)?\d*"  # as in parts-data.csv and parts-part2.csv


class _GraphHeader(NamedTuple):
    """The columns of a graph's table, and how many of its rows are not yet data."""

    columns: GraphColumns
    rows_above_data: int


class _SeenGrid(NamedTuple):
    """A grid of a source that is not surely part of the graph, with its first rows."""

    source: Source
    grid: Grid
    first_rows: Sequence[Row]


@dataclass
class FoundGraph:
    """What a saved graph adds to a reading.

    Attributes:
        grids: The ordinary tables that were made of it.
        findings: What was noticed in it.
        places: The grids of the sources that are used up.
        other_sources: The sources that have other grids.
    """

    grids: list[GraphGrid] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    places: set[Place] = field(default_factory=set)
    other_sources: list[Source] = field(default_factory=list)


def shows_a_graph(grid: Grid, options: ReadOptions) -> bool:
    """Tell whether a grid that nobody has read from is surely part of a graph."""
    if options.keys or options.no_header or options.headers or options.supplier_columns:
        return False
    header = _graph_header(grid)
    if header is None:
        return False
    row = _first_rows(grid)[max(header.rows_above_data - 1, 0)]
    # Whoever names its own columns for the firms reads it as an ordinary table.
    specs = [
        spec for role in ("supplier", "manufacturer") for spec in options.columns.get(role, ())
    ]
    keys = {header_key(text_of(cell)) for cell in row}
    if any(header_key(spec) in keys or spec.startswith("#") for spec in specs):
        return False
    return bool(header.columns.starts) or not _name_roles_in([row], options)


def _first_rows(grid: Grid) -> Sequence[Row]:
    """Return the rows that may be a grid's header, and some more. They stay in the grid."""
    sample = grid.sample()
    grid.put_back(sample.findings)
    rows = sample.value.rows[: _ROWS_LOOKED_AT + 1]
    return rows if grid.headers is None else [grid.headers, *rows[:1]]


def _graph_header(grid: Grid, may_be_plain_nodes: bool = False) -> _GraphHeader | None:
    """Find the row that heads a graph's table. Only shorter rows, such as titles, may be above."""
    rows = _first_rows(grid)
    widest_above = 0
    for index, row in enumerate(rows[: _ROWS_LOOKED_AT if grid.headers is None else 1]):
        width = sum(cell not in ("", None) for cell in row)
        if width > widest_above or (index and width == widest_above == 2):
            columns = graph_columns(row, rows[index + 1] if index + 1 < len(rows) else ())
            if columns is None and may_be_plain_nodes:
                columns = plain_node_columns(row)
            if columns:
                return _GraphHeader(columns, index + 1 if grid.headers is None else 0)
        widest_above = max(widest_above, width)
    return None


def _name_roles_in(rows: Iterable[Row], options: ReadOptions) -> set[str]:
    """Return which of manufacturer, product and supplier the best of some rows has headers for."""
    named = {
        header_key(spec): role for role in NAME_ROLES for spec in options.columns.get(role, ())
    }
    best: set[str] = set()
    for row in rows:
        texts = [cell for cell in row if isinstance(cell, str)]
        roles = {named.get(header_key(text)) or role_of(text) for text in texts}
        best = max(best, {role for role in NAME_ROLES if role in roles}, key=len)
    return best


def find_graph(
    sources: list[Source], options: ReadOptions, score: HeaderScore, progress: Progress
) -> FoundGraph:
    """Read the graph among some sources, and say which of their grids are left."""
    finder = _GraphFinder(options, score, progress)
    for source in sources:
        finder.look_at(source)
    finder.add_files_without_header()
    finder.drop_unrelated_tables()
    tables = finder.tables
    is_left_out = all(table.grid.incidental for table in tables) and finder.others_give_supply()
    if is_left_out:  # a table with plain headers may then be something else
        tables = [table for table in tables if not table.columns.is_plain]
    found = FoundGraph(places={table.grid.place for table in tables})
    for source in sources:
        if finder.places_of[source.address] <= found.places:
            found.findings += finder.findings_of[source.address]
        else:
            found.other_sources.append(source)
    if not tables:
        return found
    labels = list(dict.fromkeys(table.grid.place.label for table in tables))
    label = messages.files_of_a_graph(labels)
    if is_left_out:
        found.findings.append(Remark(messages.graph_beside_tables_left_out(label)))
        found.findings += [NotRead(own, "a graph beside supply tables") for own in labels]
        return found
    for table in tables:
        found.findings += _check_table(table, finder.headers_with_data)
    named = [spec for specs in options.columns.values() for spec in specs]
    found.grids = graph_grids(build_graph(label, tables, named), options).into(found.findings)
    return found


def _check_table(table: GraphTable, headers_with_data: set[Place]) -> Iterator[Finding]:
    """Report a graph's table that has no rows, or rows that its sheet does not show."""
    place = table.grid.place
    if not table.rows and place not in headers_with_data:
        yield Remark(messages.header_has_no_data(place.label))
        yield NotRead(place.label, "no rows")
    ids = [*table.columns.ids, *table.columns.starts, *table.columns.ends]
    yield from check_unseen_rows(table.grid, (line for _, line in table.rows), ids)


class _GraphFinder:
    """Gathers the tables of a graph.

    Attributes:
        tables: Those found so far.
        places_of: The grids of each source, by its address.
        findings_of: What was noticed in each source, by its address.
        headers_with_data: The files that hold the header of other files.
    """

    def __init__(self, options: ReadOptions, score: HeaderScore, progress: Progress) -> None:
        """Take what is needed to open a source."""
        self._options = options
        self._score = score
        self._progress = progress
        self._others: list[_SeenGrid] = []
        self.tables: list[GraphTable] = []
        self.places_of: dict[str, set[Place]] = {}
        self.findings_of: dict[str, list[Finding]] = {}
        self.headers_with_data: set[Place] = set()

    def _grids_of(self, source: Source, options: ReadOptions) -> Iterator[Grid]:
        """Open a source, and keep its findings in place of any earlier ones."""
        findings: list[Finding] = []
        self.findings_of[source.address] = findings
        with closing(grids(source, options, self._score, self._progress)) as items:
            yield from items_of(items, findings)

    def look_at(self, source: Source) -> None:
        """Read those grids of a source that have a graph's headers, and note the others."""
        places = self.places_of.setdefault(source.address, set())
        for grid in self._grids_of(source, self._options):
            places.add(grid.place)
            is_supply = len(_name_roles_in(_first_rows(grid)[:1], self._options)) > 1
            header = _graph_header(grid, may_be_plain_nodes=not is_supply)
            if header is None or header.columns.is_plain:
                self._others.append(_SeenGrid(source, grid, _first_rows(grid)))
            if header:
                grid.drop(header.rows_above_data)
                self._add(source, grid, header.columns)

    def _add(self, source: Source, grid: Grid, columns: GraphColumns) -> None:
        """Read the rest of a grid as a table with these columns."""
        width = len(columns.fields)
        is_sure = not columns.is_plain or bool(columns.starts)
        rows: list[tuple[Row, int]] = []
        for chunk in items_of(grid.chunks, self.findings_of[source.address]):
            for row, line in zip(as_rows(chunk.rows), chunk.lines, strict=True):
                is_too_long = any(row[width:]) and not self._options.ignore_extra_cells
                if is_too_long and grid.separator and is_sure:
                    place = grid.place.at(line)
                    raise InputError(
                        table_messages.row_has_extra_cells(place, len(row), width, grid.separator)
                    )
                rows.append(
                    (row if len(row) >= width else [*row, *[None] * (width - len(row))], line)
                )
            limits.check_shape(grid.place.label, len(rows), width)
        self.tables.append(GraphTable(grid, columns, rows))

    def add_files_without_header(self) -> None:
        """Read the files whose header stands in another, such as parts_header.csv."""
        for header in [table for table in self.tables if not table.rows]:
            stem = _HEADER_WORD.sub("", header_key(header.name))
            for other in list(self._others):
                is_named_so = re.fullmatch(
                    re.escape(stem) + _END_OF_A_PART, header_key(other.grid.stem)
                )
                if not is_named_so or other.grid.separator is None or other.grid is header.grid:
                    continue
                self._others = [seen for seen in self._others if seen is not other]
                self.tables = [table for table in self.tables if table.grid is not other.grid]
                self.headers_with_data.add(header.grid.place)
                options = replace(self._options, separator=header.grid.separator)
                for grid in self._grids_of(other.source, options):
                    self._add(other.source, grid, header.columns)

    def drop_unrelated_tables(self) -> None:
        """Keep a table with a plain header like "Id" only if it lists ends of relationships."""
        ends = {
            id_in(row, positions)
            for table in self.tables
            for positions in (table.columns.starts, table.columns.ends)
            for row, _ in table.rows
        } - {""}
        has_sure_nodes = any(
            table.columns.ids and not table.columns.is_plain for table in self.tables
        )

        def belongs(table: GraphTable) -> bool:
            """Tell whether a table is part of the graph."""
            if not table.columns.is_plain:
                return True
            if table.columns.starts:
                return not (has_sure_nodes and table.grid.incidental)
            return not has_sure_nodes and any(
                id_in(row, table.columns.ids) in ends for row, _ in table.rows
            )

        self.tables = list(filter(belongs, self.tables))

    def others_give_supply(self) -> bool:
        """Tell whether the ordinary tables say by themselves who supplies what to whom."""
        taken = {table.grid.place for table in self.tables}
        others = [seen for seen in self._others if seen.grid.place not in taken]
        roles = [_name_roles_in(seen.first_rows, self._options) for seen in others]
        joined = {role for own in roles if len(own) > 1 for role in own}
        return {
            "supplier",
            "manufacturer",
        } <= joined | self._options.columns.keys() and "supplier" in joined

"""Running a loader file's SQL, which joins the loader's tables into one supply table.

A loader file may come from a stranger. So its query runs in a private SQLite database, can only
read the tables there, and is stopped if it takes too many steps or gives too much text.
"""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

import polars as pl

from rss.errors import InputError
from rss.io import limits
from rss.io.cells.amounts import AmountReader
from rss.io.cells.text import BadValueError, cell_key, text_of, tidy_name
from rss.io.detect.column_roles import ColumnRoles
from rss.io.detect.headers import header_key
from rss.io.formats.grid import CHUNK_ROWS, Grid, Place, Row, RowChunk
from rss.io.options import ReadOptions
from rss.io.rows import distinct, unpacked
from rss.io.table import SourceTable
from rss.messages import sql_sources as messages
from rss.model.names import fold

_ALLOWED_ACTIONS = (
    sqlite3.SQLITE_SELECT,
    sqlite3.SQLITE_READ,
    sqlite3.SQLITE_FUNCTION,
    sqlite3.SQLITE_RECURSIVE,
)
_BARRED_FUNCTIONS = ("load_extension", "fts3_tokenizer")

_IDENTIFIER = re.compile(r'"([^"]+)"|`([^`]+)`|\[([^\]]+)\]|(\w+)')
_LITERAL_OR_COMMENT = re.compile(r"'[^']*'|--.*")
# Anything in quotes, and a comment. The group holds only a name in double quotes.
_QUOTED = re.compile(r"""'[^']*'|--.*|`[^`]*`|\[[^\]]*\]|"((?:[^"]|"")*)\"""")
# With SELECT * or a NATURAL JOIN, a query uses columns that it does not name.
_USES_ALL_COLUMNS = re.compile(r"(select|distinct|[,.])\s*\*|natural", re.IGNORECASE)

# What a query may take and give: a fixed part, and a part for each row of its tables.
_FIXED_STEPS = 50_000_000
_STEPS_PER_ROW = 2_000
_FIXED_CHARACTERS = 100_000_000
_CHARACTERS_PER_ROW = 2_000
_CHARACTERS_PER_CELL = 16  # what even an empty cell counts as
_STEPS_PER_CHECK = 10_000
_ROWS_PER_FETCH = 50


def identifiers(sql: str) -> list[str]:
    """Return the words of a query, among which are the columns that it needs."""
    code = _LITERAL_OR_COMMENT.sub(" ", sql)
    return ["".join(groups) for groups in _IDENTIFIER.findall(code)]


def choose_columns(layout: ColumnRoles, sql: str) -> None:
    """Enter in a table's layout the columns that the query may need, under its names for them."""
    word_by_key = {header_key(word): word for word in identifiers(sql)}
    keys = [header_key(header) for header in layout.headers]
    for position, header in enumerate(layout.headers):
        key = keys[position]
        if key in word_by_key:
            word = word_by_key[key]
            layout.columns[word] = layout.find(word) or 0  # `find` refuses a repeated header
        elif header and _USES_ALL_COLUMNS.search(sql) and keys.index(key) == position:
            layout.columns[header] = position


def run_sql(tables: dict[str, list[SourceTable]], options: ReadOptions) -> Iterator[Grid]:
    """Yield the one grid that the query gives. Each of its tables may come in several parts."""
    with closing(sqlite3.connect("")) as connection:  # it spills to a temporary file as it grows
        sandbox = _Sandbox(connection, options)
        with sandbox.explaining_errors():
            for name, parts in tables.items():
                sandbox.add_table(name, parts)
            cursor = sandbox.query(options.sql or "")
        headers = [column[0] for column in cursor.description or ()]
        yield Grid(Place("the loader's sql", "row"), sandbox.chunks(cursor), headers)


class _Sandbox:
    """An empty SQLite database, which is first filled and then locked for one query."""

    def __init__(self, connection: sqlite3.Connection, options: ReadOptions) -> None:
        """Take the database, and the options that say how cells and numbers are read."""
        self._connection = connection
        self._options = options
        self._missing_keys = {"", *map(cell_key, options.missing)}
        self._headers_by_table: dict[str, list[str]] = {}
        self._rows = 0
        self._steps = 0
        # Why one of the callbacks stopped the query. SQLite's own error does not say.
        self._refusal: str | None = None

    @contextmanager
    def explaining_errors(self) -> Iterator[None]:
        """Turn a failure of SQLite in this block into an InputError."""
        try:
            yield
        except (sqlite3.Error, ValueError, MemoryError) as error:
            failed = messages.loader_sql_failed(str(error), self._headers_by_table)
            raise InputError(self._refusal or failed) from None

    def add_table(self, name: str, parts: list[SourceTable]) -> None:
        """Create and fill a table. Every cell is text, so 007 stays 007; an empty one is NULL."""
        self._headers_by_table[name] = [header for header in parts[0].layout.headers if header]
        columns = dict.fromkeys(column for part in parts for column in part.layout.columns)
        # SQLite wants at least one column.
        definitions = ", ".join(f"{_in_backticks(column)} TEXT" for column in columns or [" "])
        self._connection.execute(f"CREATE TABLE {_in_backticks(name)} ({definitions})")
        for part in parts:
            if part.layout.columns:
                self._insert(name, part)
        self._connection.commit()

    def _insert(self, name: str, part: SourceTable) -> None:
        """Add the rows of one file or sheet to a table."""
        positions = part.layout.columns
        texts = [self._column_texts(part.cells[position]) for position in positions.values()]
        columns = ", ".join(map(_in_backticks, positions))
        marks = ", ".join("?" for _ in positions)
        statement = f"INSERT INTO {_in_backticks(name)} ({columns}) VALUES ({marks})"
        self._connection.executemany(statement, zip(*texts, strict=True))
        self._rows += len(texts[0])

    def _column_texts(self, cells: pl.Series) -> list[str | None]:
        """Return the text of each packed cell, converting each distinct one once."""
        known = distinct(cells)
        text_by_cell = dict(zip(known, map(self._cell_text, unpacked(known)), strict=True))
        return list(map(text_by_cell.get, cells))

    def _cell_text(self, cell: object) -> str | None:
        """Return a cell's text, tidied unless names are exact. A missing value gives None."""
        if cell_key(cell) in self._missing_keys:
            return None
        text = text_of(cell)
        return text if self._options.exact_names else tidy_name(text)

    def query(self, sql: str) -> sqlite3.Cursor:
        """Lock the database, give it the functions number() and fold(), and start the query."""
        connection = self._connection
        connection.create_function("number", 1, self._number, deterministic=True)
        connection.create_function("fold", 1, _fold, deterministic=True)
        connection.setlimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0)
        connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, limits.CELL_CHARACTERS)
        connection.set_authorizer(self._authorize)
        connection.set_progress_handler(self._must_stop, _STEPS_PER_CHECK)
        return connection.execute(_QUOTED.sub(_strictly_quoted, sql))

    def chunks(self, cursor: sqlite3.Cursor) -> Iterator[RowChunk]:
        """Yield the query's rows. They are fetched a few at a time, since each may be huge."""
        characters_left = _FIXED_CHARACTERS + _CHARACTERS_PER_ROW * self._rows
        first_row = 1
        rows: list[Row] = []
        with self.explaining_errors():
            while fetched := cursor.fetchmany(_ROWS_PER_FETCH):
                characters_left -= _characters_in(fetched)
                if characters_left < 0:
                    raise InputError(messages.loader_sql_result_too_large())
                rows += fetched
                if len(rows) >= CHUNK_ROWS:
                    yield RowChunk(rows, range(first_row, first_row + len(rows)))
                    first_row += len(rows)
                    rows = []
        yield RowChunk(rows, range(first_row, first_row + len(rows)))

    def _authorize(self, action: int, _table: str | None, name: str | None, *_: object) -> int:
        """Tell SQLite whether the query may do something. For a call, `name` is the function's."""
        if action in _ALLOWED_ACTIONS and (name or "").lower() not in _BARRED_FUNCTIONS:
            return sqlite3.SQLITE_OK
        self._refusal = messages.loader_sql_may_only_read()
        return sqlite3.SQLITE_DENY

    def _must_stop(self) -> bool:
        """Count the steps since SQLite last asked, and tell it whether to stop the query."""
        self._steps += _STEPS_PER_CHECK
        if self._steps > _FIXED_STEPS + _STEPS_PER_ROW * self._rows:
            self._refusal = messages.loader_sql_too_many_steps()
        return self._refusal is not None

    def _number(self, cell: object) -> float | None:
        """Read a cell such as "1.234,50 €" as a number. This is the query's number()."""
        if cell is None:
            return None
        read_amount = AmountReader((), "value", self._options.decimal, signed=True)
        try:
            return read_amount(cell)
        except BadValueError as error:
            self._refusal = messages.loader_sql_bad_number(error.problem)
            raise


def _fold(cell: object) -> str | None:
    """Return what a name is compared by. This is the query's fold()."""
    return None if cell is None else fold(text_of(cell))


def _characters_in(rows: list[Row]) -> int:
    """Return the size of some rows, as it counts against the limit on a query's result."""
    return sum(len(text_of(cell)) + _CHARACTERS_PER_CELL for row in rows for cell in row)


def _in_backticks(name: str) -> str:
    """Quote the name of a table or a column."""
    return "`" + name.replace("`", "``") + "`"


def _strictly_quoted(quoted: re.Match[str]) -> str:
    """Rewrite "name" as `name`. SQLite takes the first for the text 'name' if it is misspelt."""
    if quoted[1] is None:
        return quoted[0]
    return _in_backticks(quoted[1].replace('""', '"'))

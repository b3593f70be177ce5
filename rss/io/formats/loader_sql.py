"""A loader file's SQL. It runs in a private SQLite database and can only read the tables there."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import polars as pl

from rss.errors import InputError
from rss.io import limits
from rss.io.checks.amounts import amount_reader
from rss.io.checks.cells import BadValueError, cell_key, text_of, tidy_name
from rss.io.detect.column_roles import ColumnRoles
from rss.io.detect.headers import header_key
from rss.io.formats.grid import CHUNK_ROWS, Chunk, Grid, Place
from rss.io.options import ReadOptions
from rss.io.rows import distinct, unpacked
from rss.io.table import Table
from rss.model.names import fold
from rss.wording import some

_ALLOWED = (
    sqlite3.SQLITE_SELECT,
    sqlite3.SQLITE_READ,
    sqlite3.SQLITE_FUNCTION,
    sqlite3.SQLITE_RECURSIVE,
)
_IDENTIFIER = re.compile(r'"([^"]+)"|`([^`]+)`|\[([^\]]+)\]|(\w+)')
_LITERAL_OR_COMMENT = re.compile(r"'[^']*'|--.*")
_QUOTED_NAME = re.compile(r"""'[^']*'|--.*|`[^`]*`|\[[^\]]*\]|"((?:[^"]|"")*)\"""")
_STAR = re.compile(r"(select|distinct|[,.])\s*\*|natural", re.IGNORECASE)
# A query may take this many steps and give this much text: a fixed part, and a part for each row.
_STEPS = (50_000_000, 2_000)
_CHARACTERS = (100_000_000, 2_000)
_STEPS_PER_CHECK = 10_000
_FETCH_ROWS = 50


def identifiers(sql: str) -> list[str]:
    """The words of a query, among which are the columns that it needs."""
    return ["".join(found) for found in _IDENTIFIER.findall(_LITERAL_OR_COMMENT.sub(" ", sql))]


def choose_columns(layout: ColumnRoles, sql: str) -> None:
    """Take the columns that the query may need, under the names that it has for them."""
    spelt = {header_key(word): word for word in identifiers(sql)}
    keys = [header_key(header) for header in layout.headers]
    for position, (header, key) in enumerate(zip(layout.headers, keys, strict=True)):
        if key in spelt:
            layout.columns[spelt[key]] = layout.find(spelt[key]) or 0  # refuses a repeated header
        elif header and _STAR.search(sql) and keys.index(key) == position:
            layout.columns[header] = position


def run_sql(tables: dict[str, list[Table]], options: ReadOptions) -> Iterator[Grid]:
    sandbox = _Sandbox(options)
    with closing(sandbox.connection):
        try:
            for name, parts in tables.items():
                sandbox.add(name, parts)
            cursor = sandbox.query(options.sql or "")
        except (sqlite3.Error, ValueError, MemoryError) as error:
            raise sandbox.failure(error) from None
        headers = [column[0] for column in cursor.description or ()]
        yield Grid(Place("the loader's sql", "row"), sandbox.chunks(cursor), headers)


def _quote(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"


class _Sandbox:
    def __init__(self, options: ReadOptions) -> None:
        self.connection = sqlite3.connect("")  # spills to a temporary file when it grows
        self.options = options
        self.missing = {"", *map(cell_key, options.missing)}
        self.schema: dict[str, list[str]] = {}
        self.rows = self.steps = 0
        self.cause: str | None = None

    def add(self, name: str, parts: list[Table]) -> None:
        """Every cell is text, so that 007 stays 007, and an empty one is NULL."""
        named = [{h: t.cells[i] for h, i in t.layout.columns.items()} for t in parts]
        columns = list(dict.fromkeys(header for cells in named for header in cells))
        self.schema[name] = [header for header in parts[0].layout.headers if header]
        definitions = ", ".join(f"{_quote(column)} TEXT" for column in columns or [" "])
        self.connection.execute(f"CREATE TABLE {_quote(name)} ({definitions})")
        for cells in filter(None, named):
            texts = list(map(self._texts, cells.values()))
            names, marks = ", ".join(map(_quote, cells)), ", ".join("?" * len(cells))
            self.connection.executemany(
                f"INSERT INTO {_quote(name)} ({names}) VALUES ({marks})", zip(*texts, strict=True)
            )
            self.rows += len(texts[0])
        self.connection.commit()

    def _texts(self, cells: pl.Series) -> list[str | None]:
        known = distinct(cells)
        texts = dict(zip(known, map(self._text, unpacked(known)), strict=True))
        return list(map(texts.get, cells))

    def _text(self, cell: Any) -> str | None:
        if cell_key(cell) in self.missing:
            return None
        return text_of(cell) if self.options.exact_names else tidy_name(text_of(cell))

    def query(self, sql: str) -> sqlite3.Cursor:
        connection = self.connection
        connection.create_function("number", 1, self._number, deterministic=True)
        connection.create_function("fold", 1, _fold, deterministic=True)
        connection.setlimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0)
        connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, limits.CELL_CHARACTERS)
        connection.set_authorizer(self._authorize)
        connection.set_progress_handler(self._is_over_budget, _STEPS_PER_CHECK)
        # SQLite takes a misspelt "name" for the text 'name'. In backticks it is an error.
        strict = _QUOTED_NAME.sub(
            lambda found: found[0] if found[1] is None else _quote(found[1].replace('""', '"')), sql
        )
        return connection.execute(strict)

    def chunks(self, cursor: sqlite3.Cursor) -> Iterator[Chunk]:
        start, allowance = 1, _CHARACTERS[0] + _CHARACTERS[1] * self.rows
        rows: list[Any] = []
        try:
            while fetched := cursor.fetchmany(_FETCH_ROWS):
                allowance -= sum(len(text_of(cell)) + 16 for row in fetched for cell in row)
                if allowance < 0:
                    self.cause = "its result is far larger than its tables. Check the joins"
                    raise ValueError
                rows += fetched
                if len(rows) >= CHUNK_ROWS:
                    yield rows, range(start, start + len(rows))
                    start, rows = start + len(rows), []
        except (sqlite3.Error, ValueError, MemoryError) as error:
            raise self.failure(error) from None
        yield rows, range(start, start + len(rows))

    def _authorize(self, action: int, first: str | None, second: str | None, *_: Any) -> int:
        if action in _ALLOWED and (second or "").lower() not in (
            "load_extension",
            "fts3_tokenizer",
        ):
            return sqlite3.SQLITE_OK
        self.cause = "it may only read the loader's tables. Write one SELECT"
        return sqlite3.SQLITE_DENY

    def _is_over_budget(self) -> bool:
        self.steps += _STEPS_PER_CHECK
        if self.steps > _STEPS[0] + _STEPS[1] * self.rows:
            self.cause = "it ran past the limit on steps. Check the joins and any recursion"
        return self.cause is not None

    def _number(self, cell: Any) -> float | None:
        try:
            convert = amount_reader((), "value", self.options.decimal, signed=True)
            return None if cell is None else convert(cell)
        except BadValueError as error:
            self.cause = f"in number(), {error}".rstrip(".")
            raise

    def failure(self, error: Exception) -> InputError:
        if self.cause:
            return InputError(f"The loader's sql failed: {self.cause}.")
        tables = "; ".join(f"{name}({some(headers, 40)})" for name, headers in self.schema.items())
        return InputError(
            f"The loader's sql failed: {str(error).rstrip('.')}. It can read {tables}."
        )


def _fold(cell: Any) -> str | None:
    return None if cell is None else fold(text_of(cell))

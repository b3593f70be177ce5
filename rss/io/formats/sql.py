"""Reading tables and queries of SQL databases, through SQLAlchemy.

Nothing is written (`sql_guard.py` sees to that), and no password reaches a message.
"""

import os
import re
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import quote, quote_plus

import sqlalchemy as sql
from sqlalchemy.dialects.postgresql.base import PGInspector

from rss.errors import InputError, RssError, UsageError
from rss.io.formats.grid import CHUNK_ROWS, Cell, Grid, Place, Row, RowChunk, hashable
from rss.io.formats.sql_guard import protected
from rss.io.options import ReadOptions
from rss.messages import sql_sources as messages
from rss.model.names import fold, near

PASSWORD_VARIABLE = "RSS_SQL_PASSWORD"

# The keys of a URL's query part whose values are hidden in messages.
_SECRET_KEY = re.compile("pass|pwd|secret|token|key|odbc_connect", re.IGNORECASE)
_ODBC_PASSWORD = re.compile(r"pwd=([^;]+)", re.IGNORECASE)
# For each kind of database, the extra of this package that installs its driver.
_EXTRAS = {"postgresql": "postgres", "mysql": "mysql", "mariadb": "mysql"}
_MYSQL_NAMES = ("mysql", "mariadb")
_DUCKDB_WITHOUT_FILE = re.compile(r"$|:memory:|md:")
_CONNECT_SECONDS = 10
_CAUSE_CHARACTERS = 300

_UNHASHABLE = frozenset((list, dict, set, bytearray, memoryview))
_MYSQL_BIT = 16  # the protocol's code for the type BIT
# PostgreSQL's types that hold more than Python's: 'infinity', years BC, 24:00, deep nesting.
_WIDER_TYPES = ("date", "time", "timetz", "timestamp", "timestamptz", "interval", "json", "jsonb")
# ODBC's codes for the types of SQL Server that pyodbc cannot fetch.
_ODBC_TYPES_WITHOUT_VALUE = {-150: "sql_variant", -151: "geography, geometry or hierarchyid"}
# These have synonyms, which are further names of tables that SQLAlchemy does not list.
_DIALECTS_WITH_SYNONYMS = ("oracle", "mssql")


def read_url(address: str, options: ReadOptions) -> Iterator[Grid]:
    """Yield a grid for the query in `options`, or for each table that they choose."""
    url = _parse_url(address)
    if url.get_backend_name() == "sqlite":
        yield from read_sqlite(Path(url.database or ""), url.database or "sqlite://", options)
        return
    password = os.environ.get(PASSWORD_VARIABLE)
    if url.password is None and password:
        url = url.set(password=password)
    label = f"{url.get_backend_name()}://{url.host or ''}/{url.database or ''}"
    url = _with_driver(url)
    with _explained(url, label):
        engine = sql.create_engine(url, poolclass=sql.NullPool, connect_args=_connect_args(url))
        yield from _grids(engine, url, label, options)


def read_sqlite(path: Path, label: str, options: ReadOptions) -> Iterator[Grid]:
    """Do as `read_url` does for a SQLite file, which is opened read-only."""
    if not path.is_file():
        raise InputError(messages.sqlite_file_missing(label))

    def connect() -> sqlite3.Connection:
        """Open the file so that no statement can write to it or to another."""
        connection = sqlite3.connect(f"{_sqlite_uri(path)}?mode=ro", uri=True)
        connection.setlimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0)  # another file would be writable
        return connection

    url = sql.URL.create("sqlite", database=path.stem)
    with _explained(url, label):
        engine = sql.create_engine(url, poolclass=sql.NullPool, creator=connect)
        yield from _grids(engine, url, label, options)


def _sqlite_uri(path: Path) -> str:
    """Return a file's URI. SQLite refuses a host in it, so a network drive's goes into the path."""
    uri = path.resolve().as_uri()
    if uri.startswith("file:///"):
        return uri
    return "file:////" + uri.removeprefix("file://")


def _parse_url(address: str) -> sql.URL:
    """Parse a database URL. The error for a bad one does not quote it: it may hold a password."""
    with suppress(sql.exc.ArgumentError, ValueError):
        url = sql.make_url(re.sub("^postgres://", "postgresql://", address))
        # A bare @ or ; would push a password into the host or the name, which errors show.
        has_stray_mark = re.search("[@;=]", f"{url.host}/{url.database}")
        has_second_at_sign = re.search(r"://[^:@]*:[^@]*@.*@", address)
        if url.get_backend_name() == "sqlite" or not (has_stray_mark or has_second_at_sign):
            return url
    raise UsageError(messages.sql_url_unreadable(PASSWORD_VARIABLE))


def _with_driver(url: sql.URL) -> sql.URL:
    """Where a URL names no driver, choose the one that this package's extras install."""
    if url.drivername == "postgresql":
        url = url.set(drivername="postgresql+psycopg")
    if url.drivername.startswith("postgresql+psycopg"):
        url = url.set(query={"connect_timeout": str(_CONNECT_SECONDS), **url.query})
    if url.drivername in _MYSQL_NAMES and not find_spec("MySQLdb"):
        url = url.set(drivername=f"{url.drivername}+pymysql")
    return url


def _connect_args(url: sql.URL) -> dict[str, object]:
    """Return what a driver must be told beside the URL."""
    if url.drivername.endswith("+pymysql") and url.password:
        return {"password": url.password.encode()}  # it would send a text as Latin-1
    if url.get_backend_name() == "duckdb" and not _DUCKDB_WITHOUT_FILE.match(url.database or ""):
        return {"read_only": True}  # which also creates no file
    return {}


@contextmanager
def _explained(url: sql.URL, label: str) -> Iterator[None]:
    """Turn whatever a driver raises in this block into an InputError that holds no password."""
    try:
        yield
    except RssError:
        raise
    except (ImportError, sql.exc.NoSuchModuleError) as error:
        extra = _EXTRAS.get(url.get_backend_name())
        raise InputError(messages.sql_driver_missing(label, str(error), extra)) from None
    except Exception as error:  # drivers raise what they like
        cause = _cause_without_secrets(error, url)
        raise InputError(messages.sql_read_failed(label, cause, PASSWORD_VARIABLE)) from None


def _cause_without_secrets(error: Exception, url: sql.URL) -> str:
    """Return the first line of a driver's error, with stars for any password that it quotes."""
    cause = str(error)
    if isinstance(error, sql.exc.StatementError) and error.orig:
        cause = str(error.orig)
    for secret in _secrets(url):
        cause = cause.replace(secret, "***")
    first_line = cause.strip().partition("\n")[0]
    return first_line[:_CAUSE_CHARACTERS].rstrip(".")


def _secrets(url: sql.URL) -> list[str]:
    """Return the URL's passwords and tokens in each spelling, the longest first."""
    secrets = [url.password or ""]
    for key, values in url.normalized_query.items():
        if _SECRET_KEY.search(key):
            for value in values:
                secrets += [value, *_ODBC_PASSWORD.findall(value)]
    spellings = set()
    for secret in filter(None, secrets):
        spellings |= {secret, quote(secret, safe=""), quote_plus(secret)}
    return sorted(spellings, key=len, reverse=True)


def _grids(engine: sql.Engine, url: sql.URL, label: str, options: ReadOptions) -> Iterator[Grid]:
    """Connect, and yield a grid for each query. Closing rolls the transaction back."""
    with engine.connect() as connection, protected(connection, options.query):
        connection.execution_options(no_parameters=True)  # so % and : in a query are just text
        _tolerate_bad_values(connection)
        if options.query:
            queries = {"query": options.query}
        else:
            queries = _table_queries(connection, label, options.table)
        streamed = {"stream_results": True, "max_row_buffer": CHUNK_ROWS}
        for name, query in queries.items():
            with connection.exec_driver_sql(query, execution_options=streamed) as result:
                if not result.returns_rows:
                    raise UsageError(messages.sql_query_gives_no_table())
                yield Grid(
                    Place(f"{label} [{name}]", "row"),
                    _chunks(result, url, label),
                    headers=list(result.keys()),
                    sheet=name,
                    stem=Path(url.database or "").name,
                    from_database=True,
                )


def _table_queries(connection: sql.Connection, label: str, chosen: Sequence[str]) -> dict[str, str]:
    """Return a SELECT for each chosen table. With no choice, the database must have only one."""
    inspector = sql.inspect(connection)
    known = _all_tables(inspector, None)
    if not chosen:
        chosen = _plain_tables(inspector, None) or known
        if len(chosen) != 1:
            raise InputError(messages.sql_table_not_chosen(label, known))
    queries = {}
    for wanted in chosen:
        path = _table_path(wanted, known, inspector) or _synonym_path(wanted, connection)
        if not path:
            raise InputError(messages.sql_table_unknown(label, wanted, near(wanted, known), known))
        queries[wanted] = _select_all(path, connection.dialect)
    return queries


def _select_all(path: list[str], dialect: sql.Dialect) -> str:
    """Write the query for a whole table, which is given as [table] or [schema, table]."""
    quoted_path = ".".join(quoted_name(name, dialect) for name in path)
    return f"SELECT * FROM {quoted_path}"


def _synonym_path(wanted: str, connection: sql.Connection) -> list[str]:
    """Return the parts of a name that is in no list but can be read from, or else nothing."""
    if connection.dialect.name not in _DIALECTS_WITH_SYNONYMS:
        return []
    if connection.dialect.requires_name_normalize:
        wanted = wanted.lower()  # SQLAlchemy's spelling of a name whose case does not count
    path = wanted.split(".")
    try:
        connection.exec_driver_sql(f"{_select_all(path, connection.dialect)} WHERE 1 = 0").close()
    except sql.exc.DBAPIError:
        return []
    return path


def _plain_tables(inspector: sql.Inspector, schema: str | None) -> list[str]:
    """Return the names of a schema's ordinary tables and views. None is the default schema."""
    return inspector.get_table_names(schema) + inspector.get_view_names(schema)


def _all_tables(inspector: sql.Inspector, schema: str | None) -> list[str]:
    """Return the names of all that can be read in a schema, also materialized or foreign."""
    names = _plain_tables(inspector, schema)
    with suppress(NotImplementedError):
        names += inspector.get_materialized_view_names(schema)
    if isinstance(inspector, PGInspector):
        names += inspector.get_foreign_table_names(schema)
    return list(dict.fromkeys(names))


def _table_path(wanted: str, known: list[str], inspector: sql.Inspector) -> list[str]:
    """Find "orders" or "erp.orders", and return [table] or [schema, table], or else nothing.

    `known` are the tables of the default schema. They come first, as a name may hold a dot.
    """
    table = find_name(wanted, known)
    if table:
        return [table]
    wanted_schema, _, wanted_table = wanted.rpartition(".")
    if not wanted_schema:
        table = find_name(wanted_table, known)
        return [table] if table else []
    schema = find_name(wanted_schema, inspector.get_schema_names())
    if not schema:
        return []
    table = find_name(wanted_table, _all_tables(inspector, schema))
    return [schema, table] if table else []


def find_name(wanted: str, names: list[str]) -> str | None:
    """Return the one name that is `wanted`, exactly or else in another letter case.

    It is the very object that SQLAlchemy gave, which knows whether its case counts.
    """
    fits = [name for name in names if name == wanted]
    if not fits:
        fits = [name for name in names if fold(name) == fold(wanted)]
    return fits[0] if len(fits) == 1 else None


def quoted_name(name: str, dialect: sql.Dialect) -> str:
    """Quote the name of a table or a schema for a query that has no parameters."""
    if dialect.requires_name_normalize:  # Oracle's PO_LINES is listed as po_lines
        name = dialect.denormalize_name(name)
    in_quotes = dialect.identifier_preparer.quote_identifier
    # For some drivers % is doubled, which they undo only in a query that has parameters.
    if "%%" in in_quotes("%"):
        return in_quotes(name).replace("%%", "%")
    return in_quotes(name)


def _chunks(result: sql.CursorResult[Cell], url: sql.URL, label: str) -> Iterator[RowChunk]:
    """Fetch the rows of a result in chunks, numbered from 1."""
    bit_widths = _bit_columns(result)
    first_row = 1
    with _explained(url, label):
        for batch in result.partitions(CHUNK_ROWS):
            rows = [_as_cells(row, bit_widths) for row in batch]
            yield RowChunk(rows, range(first_row, first_row + len(rows)))
            first_row += len(rows)


def _bit_columns(result: sql.CursorResult[Cell]) -> dict[int, int | None]:
    """Return the width of each of MySQL's BIT columns by position. Ask before fetching a row."""
    if result.dialect.name not in _MYSQL_NAMES:
        return {}
    widths = {}
    for position, description in enumerate(result.cursor.description):
        _name, type_code, _display_size, width = description[:4]  # as PEP 249 orders them
        if type_code == _MYSQL_BIT:
            widths[position] = width
    return widths


def _as_cells(row: Row, bit_widths: dict[int, int | None]) -> Row:
    """Turn a driver's row into a tuple of plain values that can be hashed."""
    if bit_widths:
        row = list(row)
        for position, width in bit_widths.items():
            row[position] = _bits_as_number(row[position], width)
    if _UNHASHABLE.isdisjoint(map(type, row)):
        return tuple(row)
    return tuple(map(hashable, row))


def _bits_as_number(cell: object, width: int | None) -> object:
    """Read a BIT value. MySQL sends a column as bytes, but MAX or COALESCE of one as digits."""
    if not isinstance(cell, bytes | bytearray):
        return cell
    number = int.from_bytes(cell)
    fits_the_width = not width or (len(cell) == (width + 7) // 8 and number < 2**width)
    if cell.isdigit() and not fits_the_width:
        return int(cell)
    return number


def _tolerate_bad_values(connection: sql.Connection) -> None:
    """Let a value that the driver cannot convert arrive as a ValueError in its cell.

    It then stops the reading only if its column is in use, and the error can name its row.
    """
    driver = connection.connection.driver_connection
    assert driver is not None
    if connection.dialect.driver == "pysqlite":
        driver.text_factory = _sqlite_text
    elif connection.dialect.driver == "psycopg":
        text_format = 0
        for name in _WIDER_TYPES:
            usual = driver.adapters.get_loader(driver.adapters.types[name].oid, text_format)
            driver.adapters.register_loader(name, _tolerant_loader(usual))
    elif connection.dialect.driver == "pyodbc":
        for code, type_name in _ODBC_TYPES_WITHOUT_VALUE.items():
            driver.add_output_converter(code, partial(_unreadable_value, type_name))


def _unreadable_value(type_name: str, data: bytes | None) -> ValueError | None:
    """Return what stands in a cell for a value that the driver gives only as raw bytes."""
    return None if data is None else ValueError(type_name)


def _sqlite_text(data: bytes) -> str | ValueError:
    """Decode a SQLite text, which nothing forces to be UTF-8."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return ValueError(data.decode(errors="replace"))


def _tolerant_loader(usual_loader: type) -> type:
    """Wrap one of psycopg's loaders, so that it returns a ValueError where it would raise."""
    from psycopg import DataError
    from psycopg.abc import AdaptContext, Buffer
    from psycopg.adapt import Loader

    class TolerantLoader(Loader):
        """Converts values of one PostgreSQL type, and never fails."""

        def __init__(self, oid: int, context: AdaptContext | None = None) -> None:
            """Make the usual loader for the same type."""
            super().__init__(oid, context)
            self._convert = usual_loader(oid, context).load

        def load(self, data: Buffer) -> object:
            """Return the value, or a ValueError that holds its text."""
            try:
                return self._convert(data)
            except (DataError, NotImplementedError, OverflowError, RecursionError, ValueError):
                return ValueError(bytes(data).decode(errors="replace"))

    return TolerantLoader

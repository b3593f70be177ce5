"""SQL databases, through SQLAlchemy. Nothing is written, and no password reaches a message."""

import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import quote, quote_plus

import sqlalchemy as sql

from rss.arguments import argument
from rss.errors import InputError, RssError, UsageError
from rss.io.formats.grid import CHUNK_ROWS, Chunk, Grid, Place
from rss.io.formats.sql_guard import not_a_query, protected
from rss.io.formats.sql_values import row_reader, tolerate_bad_values
from rss.io.options import ReadOptions
from rss.model.names import did_you_mean, fold
from rss.wording import quoted, some_quoted

PASSWORD_VARIABLE = "RSS_SQL_PASSWORD"
_SECRET_KEY = re.compile("pass|pwd|secret|token|key|odbc_connect", re.IGNORECASE)
_EXTRAS = {"postgresql": "postgres", "mysql": "mysql", "mariadb": "mysql"}
_CONNECT_SECONDS = 10


def read_url(text: str, options: ReadOptions) -> Iterator[Grid]:
    url = _parse(text)
    if url.get_backend_name() == "sqlite":
        return read_sqlite(Path(url.database or ""), url.database or "sqlite://", options)
    if url.password is None and (password := os.environ.get(PASSWORD_VARIABLE)):
        url = url.set(password=password)
    label = f"{url.get_backend_name()}://{url.host or ''}/{url.database or ''}"
    settings: dict[str, Any] = {}
    if url.drivername == "postgresql":
        url = url.set(drivername="postgresql+psycopg")
    if url.drivername.startswith("postgresql+psycopg"):
        url = url.set(query={"connect_timeout": str(_CONNECT_SECONDS), **url.query})
    if url.drivername in ("mysql", "mariadb") and not find_spec("MySQLdb"):
        url = url.set(drivername=f"{url.drivername}+pymysql")
    if url.drivername.endswith("+pymysql") and url.password:  # it would send Latin-1
        settings["connect_args"] = {"password": url.password.encode()}
    if url.get_backend_name() == "duckdb" and not re.match(r"$|:memory:|md:", url.database or ""):
        settings["connect_args"] = {"read_only": True}  # which also creates no file
    return _grids(url, label, options, settings)


def read_sqlite(path: Path, label: str, options: ReadOptions) -> Iterator[Grid]:
    if not path.is_file():
        raise InputError(f"There is no SQLite file {label}. Check the path.")

    def connect() -> sqlite3.Connection:
        connection = sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)
        connection.setlimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0)  # another file would be writable
        return connection

    url = sql.URL.create("sqlite", database=path.stem)
    return _grids(url, label, options, {"creator": connect})


def _parse(text: str) -> sql.URL:
    try:
        url = sql.make_url(re.sub("^postgres://", "postgresql://", text))
        # A bare @ or ; would push a password into the host or the name, which errors show.
        shown = f"{url.host}/{url.database}"
        spills = re.search("[@;=]", shown) or re.search(r"://[^:@]*:[^@]*@.*@", text)
        if not spills or url.get_backend_name() == "sqlite":
            return url
    except (sql.exc.ArgumentError, ValueError):
        pass
    raise UsageError(
        "The database URL cannot be read. Write it as postgresql://user@host:5432/name, "
        f"and put the password in the variable {PASSWORD_VARIABLE}."
    )


@contextmanager
def _explained(url: sql.URL, label: str) -> Iterator[None]:
    try:
        yield
    except RssError:
        raise
    except (ImportError, sql.exc.NoSuchModuleError) as error:
        extra = _EXTRAS.get(url.get_backend_name())
        package = f"'recovery-supplier-selection[{extra}]'" if extra else "its SQLAlchemy driver"
        raise InputError(f"{label} needs a driver ({error}). Install {package} with pip.") from None
    except Exception as error:  # drivers raise what they like, and may quote the password
        cause = str(getattr(error, "orig", None) or error)
        for secret in _secrets(url):
            cause = cause.replace(secret, "***")
        cause = cause.strip().partition("\n")[0]
        raise InputError(
            f"{label} cannot be read: {cause[:300].rstrip('.')}. Check the "
            f"address, the table or query, and the password (variable {PASSWORD_VARIABLE})."
        ) from None


def _secrets(url: sql.URL) -> list[str]:
    given = [url.password or ""]
    for key, values in url.normalized_query.items():
        if _SECRET_KEY.search(key):
            given += values
            given += [found for v in values for found in re.findall(r"(?i)pwd=([^;]+)", v)]
    forms = {form for s in given if s for form in (s, quote(s, safe=""), quote_plus(s))}
    return sorted(forms, key=len, reverse=True)


def _grids(
    url: sql.URL, label: str, options: ReadOptions, settings: dict[str, Any]
) -> Iterator[Grid]:
    # The connection's transaction is rolled back when it closes.
    with (
        _explained(url, label),
        sql.create_engine(url, poolclass=sql.NullPool, **settings).connect() as connection,
        protected(connection, options.query),
    ):
        connection.execution_options(no_parameters=True)  # so % and : in a query are just text
        tolerate_bad_values(connection)
        queries = (
            {"query": options.query} if options.query else _selects(connection, label, options)
        )
        for name, query in queries.items():
            streamed = {"stream_results": True, "max_row_buffer": CHUNK_ROWS}
            with connection.exec_driver_sql(query, execution_options=streamed) as result:
                if not result.returns_rows:
                    raise not_a_query("gives no table")
                place = Place(f"{label} [{name}]", "row")
                chunks = _chunks(result, url, label)
                stem = Path(url.database or "").name
                yield Grid(
                    place, chunks, list(result.keys()), sheet=name, stem=stem, from_database=True
                )


def _selects(connection: sql.Connection, label: str, options: ReadOptions) -> dict[str, str]:
    inspector = sql.inspect(connection)

    def usual(schema: str | None) -> list[str]:
        return inspector.get_table_names(schema) + inspector.get_view_names(schema)

    def tables(schema: str | None) -> list[str]:
        found = usual(schema)
        with suppress(NotImplementedError):
            found += inspector.get_materialized_view_names(schema)
        if hasattr(inspector, "get_foreign_table_names"):
            found += inspector.get_foreign_table_names(schema)
        return list(dict.fromkeys(found))

    known = tables(None)
    chosen = options.table or usual(None) or known
    if not options.table and len(chosen) != 1:
        listed = f"has the tables {some_quoted(known, 30)}" if known else "shows no tables"
        raise InputError(
            f"{label} {listed}. Choose with {argument('table')}, or give {argument('query')}."
        )
    selects = {}
    for wanted in chosen:
        prefix, _, name = ("", "", wanted) if _find(wanted, known) else wanted.rpartition(".")
        schema = _find(prefix, inspector.get_schema_names()) if prefix else None
        table = _find(name, tables(schema) if schema else [] if prefix else known)
        if not table:
            raise InputError(
                f"{label} has no table {quoted(wanted)}{did_you_mean(wanted, known)}. "
                f"It has {some_quoted(known, 30) or 'none in its default schema'}."
            )
        path = ".".join(_quoted(part, connection.dialect) for part in (schema, table) if part)
        selects[wanted] = f"SELECT * FROM {path}"
    return selects


def _find(wanted: str, names: list[str]) -> str | None:
    """The name as the database gave it, which knows whether its case counts."""
    fits = [n for n in names if n == wanted] or [n for n in names if fold(n) == fold(wanted)]
    return fits[0] if len(fits) == 1 else None


def _quoted(name: str, dialect: sql.Dialect) -> str:
    if dialect.requires_name_normalize:  # Oracle's PO_LINES is listed as po_lines
        name = dialect.denormalize_name(name)
    quote_name = dialect.identifier_preparer.quote_identifier
    # For some drivers % is doubled, which they undo only in a query that has parameters.
    return quote_name(name).replace("%%", "%") if "%%" in quote_name("%") else quote_name(name)


def _chunks(result: sql.CursorResult[Any], url: sql.URL, label: str) -> Iterator[Chunk]:
    start, read_row = 1, row_reader(result)
    with _explained(url, label):
        for batch in result.partitions(CHUNK_ROWS):
            rows = list(map(read_row, batch))
            yield rows, range(start, start + len(rows))
            start += len(rows)

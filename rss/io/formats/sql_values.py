"""From the values that database drivers give to cells."""

from collections.abc import Callable, Sequence
from typing import Any

import sqlalchemy as sql

from rss.io.formats.grid import Row, hashable

_UNHASHABLE = frozenset((list, dict, set, bytearray, memoryview))
_MYSQL_BIT = 16  # the protocol's code for the type
# PostgreSQL's types that hold more than Python's: 'infinity', years BC, 24:00, deep nesting.
_WIDER_TYPES = ("date", "time", "timetz", "timestamp", "timestamptz", "interval", "json", "jsonb")


def tolerate_bad_values(connection: sql.Connection) -> None:
    """Let a value that the driver cannot convert arrive as a ValueError; see raw_cells.py."""
    driver: Any = connection.connection.driver_connection
    if connection.dialect.driver == "pysqlite":
        driver.text_factory = _sqlite_text
    elif connection.dialect.driver == "psycopg":
        for name in _WIDER_TYPES:
            usual = driver.adapters.get_loader(driver.adapters.types[name].oid, 0)
            driver.adapters.register_loader(name, _tolerant(usual))


def _sqlite_text(data: bytes) -> str | ValueError:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return ValueError(data.decode(errors="replace"))


def _tolerant(usual: type) -> type:
    from psycopg import DataError
    from psycopg.adapt import Loader

    class Tolerant(Loader):
        def __init__(self, oid: int, context: Any = None) -> None:
            super().__init__(oid, context)
            self.convert = usual(oid, context).load

        def load(self, data: Any) -> Any:
            try:
                return self.convert(data)
            except (DataError, NotImplementedError, OverflowError, RecursionError, ValueError):
                return ValueError(bytes(data).decode(errors="replace"))

    return Tolerant


def row_reader(result: sql.CursorResult[Any]) -> Callable[[Sequence[Any]], Row]:
    """Ask for it before the first row is fetched."""
    is_mysql = result.dialect.name in ("mysql", "mariadb")
    described = enumerate(result.cursor.description if is_mysql else ())
    bits = {position: column[3] for position, column in described if column[1] == _MYSQL_BIT}

    def read(row: Sequence[Any]) -> Row:
        if bits:
            row = [_number(cell, bits[i]) if i in bits else cell for i, cell in enumerate(row)]
        return tuple(row if _UNHASHABLE.isdisjoint(map(type, row)) else map(hashable, row))

    return read


def _number(cell: Any, width: int | None) -> Any:
    """MySQL sends a BIT column as bytes, but MAX or COALESCE of one as decimal digits."""
    if not isinstance(cell, bytes | bytearray):
        return cell
    value = int.from_bytes(cell)
    fits = not width or (len(cell) == (width + 7) // 8 and value < 2**width)
    return int(cell) if cell.isdigit() and not fits else value

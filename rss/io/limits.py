"""How much input is accepted. Past a limit a source is refused before it fills the memory.

Read a limit as `limits.ROWS` where it is needed, so that a test can lower it.
"""

from rss.errors import InputError
from rss.messages import file_formats as messages

ROWS = 20_000_000
COLUMNS = 16_384  # as in Excel
CELLS = 200_000_000  # rows times the columns in use
CELL_CHARACTERS = 1_000_000
LINE_CHARACTERS = 8_000_000
NAME_CHARACTERS = 1_000  # a name is an index key in Neo4j
STREAMED_BYTES = 4 * 2**30  # CSV and JSON Lines, which are never held whole
WHOLE_BYTES = 2**30  # an unpacked workbook
DOCUMENT_BYTES = 2**29  # one JSON or HTML document
LOADER_BYTES = 2**24
PAIRED_ROWS = 100_000  # from the lists that stand side by side in one JSON record
ARCHIVE_FILES = 10_000
ARCHIVE_DEPTH = 3  # archives within archives
TABLES = 5_000  # in one HTML document
TABLE_DEPTH = 50  # tables within tables
INDENTED_ROWS = 2_000_000
LEVELS = 100  # of an indented bill of materials
# Real tables pack about tenfold. Far more than that is a file made to exhaust its reader.
PACKING_RATIO = 200
# Content up to this size is harmless, however tightly it was packed.
_ANY_RATIO_BYTES = 2**25


def over_limit(label: str, limit: int, things: str) -> InputError:
    """Return the error for a source that has more than `limit` of some things, such as "rows"."""
    return InputError(messages.input_over_limit(label, limit, things))


def check_size(label: str, size: int, limit: int, packed_size: int | None = None) -> None:
    """Check that content of `size` bytes is within a limit, and not packed suspiciously well."""
    if size > limit:
        raise over_limit(label, limit // 2**20, "MB of content")
    if packed_size is not None and size > max(_ANY_RATIO_BYTES, PACKING_RATIO * packed_size):
        raise InputError(messages.packed_too_tightly(label, PACKING_RATIO))


def check_shape(label: str, rows: int, columns: int) -> None:
    """Check that a table has not too many rows, columns or cells."""
    if rows > ROWS:
        raise over_limit(label, ROWS, "rows")
    if columns > COLUMNS:
        raise over_limit(label, COLUMNS, "columns")
    if rows * columns > CELLS:
        raise over_limit(label, CELLS, "cells")

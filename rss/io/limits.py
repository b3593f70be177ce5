"""How much input is accepted. Past a limit a source is refused before it fills the memory."""

from rss.errors import InputError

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
_ANY_RATIO_BYTES = 2**25


def too_large(label: str, what: str) -> InputError:
    return InputError(f"{label} has more than {what}, which is the limit. Split or trim it.")


def check_size(label: str, size: int, limit: int, packed: int | None = None) -> None:
    if size > limit:
        raise too_large(label, f"{limit // 2**20:,} MB of content")
    if packed is not None and size > max(_ANY_RATIO_BYTES, PACKING_RATIO * packed):
        raise InputError(
            f"{label} unpacks to more than {PACKING_RATIO} times its size, which is the limit. "
            "If you trust it, unpack it or save it as CSV first."
        )


def check_shape(label: str, rows: int, columns: int) -> None:
    if rows > ROWS:
        raise too_large(label, f"{ROWS:,} rows")
    if columns > COLUMNS:
        raise too_large(label, f"{COLUMNS:,} columns")
    if rows * columns > CELLS:
        raise too_large(label, f"{CELLS:,} cells")

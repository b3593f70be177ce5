"""Reading HTML tables and Excel 2003 XML, which many ERP systems export under the name .xls.

One parser reads both, since they differ only in their words: a `tr` is a `Row`, a `td` is a `Cell`,
and rowspan="2" is MergeDown="1".
"""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser
from typing import NamedTuple

from rss.errors import InputError
from rss.io import limits
from rss.io.detect.encoding import TextFile
from rss.io.formats.grid import Grid, Place, in_chunks
from rss.messages import file_formats as messages

_START = re.compile(
    r"\s*<(\?xml|!doctype|!--|html|head|body|meta|style|div|table|workbook)", re.IGNORECASE
)
_EXCEL_PREFIX = "ss:"
_ROW_TAGS = ("tr", "row")
_CELL_TAGS = ("td", "th", "cell")
_LINE_BREAK_TAGS = ("br", "p", "div")
_UNSEEN_TAGS = ("comment", "script", "style")
_MOST_DIGITS = 8  # of a span or an index

# The pieces of text in one cell. The rows that a merged cell covers all hold the same list.
_Pieces = list[str]


def is_markup(start: str) -> bool:
    """Tell from the start of a text whether it is HTML or XML."""
    return bool(_START.match(start))


def read_markup(text: TextFile) -> list[Grid]:
    """Return a grid for each table, named after its worksheet or else by its number."""
    parser = _TableParser(text.label)
    try:
        parser.feed(text.whole())
        parser.close()
    except AssertionError:  # how the parser refuses a broken declaration
        raise InputError(messages.html_damaged(text.label)) from None
    if not parser.tables:
        raise InputError(messages.html_without_table(text.label))
    grids = []
    for table in parser.tables:
        place = Place(f"{text.label} [{table.name}]", "row")
        chunks = in_chunks(table.filled_rows())
        grids.append(Grid(place, chunks, sheet=table.name, hidden_rows=table.hidden_rows))
    return grids


class _RowSpan(NamedTuple):
    """A cell, and the number of the last row that it covers."""

    last_row: int
    cell: _Pieces


@dataclass
class _MarkupTable:
    """One table, while it is being read.

    Attributes:
        name: The name of its worksheet, or its number in the document.
        rows: The rows so far. The last one is being read.
        open_cell: The cell that takes the text that comes next, if any.
        spans: For each column, the latest cell that started in it.
        width: The length of its longest row.
        hidden_rows: The numbers of the rows that are not shown.
    """

    name: str
    rows: list[list[_Pieces]] = field(default_factory=list)
    open_cell: _Pieces | None = None
    spans: dict[int, _RowSpan] = field(default_factory=dict)
    width: int = 0
    hidden_rows: set[int] = field(default_factory=set)

    def filled_rows(self) -> list[tuple[list[str], int]]:
        """Return the texts of each row that is not empty, with the row's number."""
        filled = []
        for number, row in enumerate(self.rows, 1):
            texts = ["".join(cell).strip() for cell in row]
            if any(texts):
                filled.append((texts, number))
        return filled


class _TableParser(HTMLParser):
    """Collects the tables of a document in `tables`, also those that stand in another's cell."""

    def __init__(self, label: str) -> None:
        """Take the file's label, for errors."""
        super().__init__()
        self.tables: list[_MarkupTable] = []
        self._label = label
        self._table = _MarkupTable("")  # the one being read
        self._outer_tables: list[_MarkupTable] = []  # those in whose cells it stands
        self._worksheet: str | None = None
        self._tables_seen = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        """Start a worksheet, a table, a row or a cell."""
        tag = tag.removeprefix(_EXCEL_PREFIX)
        attributes = {name.removeprefix(_EXCEL_PREFIX): value or "" for name, value in attrs}
        if tag == "worksheet":
            self._worksheet = attributes.get("name")
        elif tag == "table":
            self._start_table()
        elif tag in _ROW_TAGS and self.tables:
            self._start_row(attributes)
        elif tag in _CELL_TAGS and self._table.rows:
            self._start_cell(attributes)
        elif tag in _LINE_BREAK_TAGS:
            self.handle_data(" ")
        elif tag in _UNSEEN_TAGS:
            self._table.open_cell = None

    def handle_endtag(self, tag: str) -> None:
        """End a table, a row or a cell."""
        tag = tag.removeprefix(_EXCEL_PREFIX)
        if tag == "table":
            self._end_table()
        elif tag in _CELL_TAGS or tag in _ROW_TAGS:
            self._table.open_cell = None

    def handle_data(self, data: str) -> None:
        """Add text to the open cell. Text outside cells is dropped."""
        if self._table.open_cell is not None:
            self._table.open_cell.append(data)

    def unknown_decl(self, data: str) -> None:
        """Take the content of a CDATA section as text."""
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))

    def _start_table(self) -> None:
        """Start a table. If it stands in a cell, remember the table to come back to."""
        if self._table.open_cell is not None:
            self._outer_tables.append(self._table)
        self._tables_seen += 1
        self._table = _MarkupTable(self._worksheet or str(self._tables_seen))
        self.tables.append(self._table)
        if len(self._outer_tables) >= limits.TABLE_DEPTH:
            raise limits.over_limit(self._label, limits.TABLE_DEPTH, "tables within each other")
        if len(self.tables) > limits.TABLES:
            raise limits.over_limit(self._label, limits.TABLES, "tables")

    def _end_table(self) -> None:
        """Go back to the outer table. An inner one of a single row becomes its cell's text."""
        inner = self._table
        inner.open_cell = None
        if not self._outer_tables:
            return
        self._table = self._outer_tables.pop()
        is_only_layout = len(inner.rows) <= 1 and self.tables[-1] is inner
        if is_only_layout:
            self.tables.pop()
            for texts, _ in inner.filled_rows():
                joined = " ".join(text for text in texts if text)
                self.handle_data(f" {joined} ")

    def _start_row(self, attributes: dict[str, str]) -> None:
        """Start a row, with any cells that reach down into its first columns."""
        self._table.rows.append([])
        has_no_display = "display:none" in attributes.get("style", "").replace(" ", "")
        if has_no_display or attributes.get("hidden", "0") != "0":
            self._table.hidden_rows.add(len(self._table.rows))
        self._table.open_cell = None
        self._fill_row(0)

    def _start_cell(self, attributes: dict[str, str]) -> None:
        """Open a cell in its column, and leave empty cells for the further columns it covers."""
        numbers = {
            name: int(value)
            for name, value in attributes.items()
            if value.isdecimal() and len(value) <= _MOST_DIGITS
        }
        height = numbers.get("rowspan", numbers.get("mergedown", 0) + 1)
        width = numbers.get("colspan", numbers.get("mergeacross", 0) + 1)
        # Excel leaves out empty cells, and gives the next one its column, counted from 1.
        self._fill_row(numbers.get("index", 1) - 1)
        table = self._table
        row = table.rows[-1]
        column = len(row)
        table.open_cell = []
        table.spans[column] = _RowSpan(len(table.rows) + height - 1, table.open_cell)
        row.append(table.open_cell)
        self._fill_row(column + width)

    def _fill_row(self, width: int) -> None:
        """Fill the row up to a width, and on through the cells that reach down from above."""
        table = self._table
        row = table.rows[-1]
        row_number = len(table.rows)
        table.width = max(table.width, width, len(row))
        limits.check_shape(self._label, row_number, table.width)
        while True:
            span = table.spans.get(len(row))
            if span is not None and span.last_row >= row_number:
                row.append(span.cell)
            elif len(row) < width:
                row.append([])
            else:
                return

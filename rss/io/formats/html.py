"""HTML tables and Excel 2003 XML, which many ERP systems export under the name .xls."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from rss.errors import InputError
from rss.io import limits
from rss.io.detect.encoding import TextFile
from rss.io.formats.grid import Grid, Place, Row, in_chunks

_START = re.compile(r"\s*<(\?xml|!doctype|!--|html|head|body|meta|style|div|table|workbook)", re.I)


def is_markup(start: str) -> bool:
    return bool(_START.match(start))


def read_markup(text: TextFile) -> list[Grid]:
    parser = _Tables(text.label)
    try:
        parser.feed(text.whole())
        parser.close()
    except AssertionError:  # how the parser refuses a broken declaration
        raise InputError(f"{text.label} is damaged HTML. Export it again.") from None
    if not parser.tables:
        raise InputError(f"{text.label} is HTML or XML with no table in it. Export it as CSV.")
    return [
        Grid(Place(f"{text.label} [{one.name}]", "row"), in_chunks(one.filled()), sheet=one.name)
        for one in parser.tables
    ]


@dataclass
class _Table:
    """Rows of cells; a cell is a list of pieces of text."""

    name: str
    rows: list[list[list[str]]] = field(default_factory=list)
    cell: list[str] | None = None  # the one that is open
    # By column, a cell that reaches down and the last row that it covers.
    spans: dict[int, tuple[int, list[str]]] = field(default_factory=dict)
    width: int = 0

    def filled(self) -> list[tuple[Row, int]]:
        texts = (["".join(cell).strip() for cell in row] for row in self.rows)
        return [(row, number) for number, row in enumerate(texts, 1) if any(row)]


class _Tables(HTMLParser):
    def __init__(self, label: str) -> None:
        super().__init__()
        self.label = label
        self.tables: list[_Table] = []
        self.table = _Table("")  # the one being read
        self.outer: list[_Table] = []  # those in whose cells it stands
        self.sheet: str | None = None
        self.count = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        values = {name.removeprefix("ss:"): value or "" for name, value in attrs}
        if tag == "worksheet":
            self.sheet = values.get("name")
        elif tag == "table":
            self._start_table()
        elif tag in ("tr", "row") and self.tables:
            self.table.rows.append([])
            self.table.cell = None
            self._pad(0)
        elif tag in ("td", "th", "cell") and self.table.rows:
            self._start_cell({k: int(v) for k, v in values.items() if v.isdecimal() and len(v) < 9})
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")
        elif tag in ("comment", "script", "style"):
            self.table.cell = None

    def _start_table(self) -> None:
        if self.table.cell is not None:
            self.outer.append(self.table)
        self.count += 1
        self.table = _Table(self.sheet or str(self.count))
        self.tables.append(self.table)
        if len(self.outer) >= limits.TABLE_DEPTH:
            raise limits.too_large(self.label, f"{limits.TABLE_DEPTH} tables within each other")
        if len(self.tables) > limits.TABLES:
            raise limits.too_large(self.label, f"{limits.TABLES:,} tables")

    def _end_table(self) -> None:
        inner = self.table
        inner.cell = None
        if self.outer:
            self.table = self.outer.pop()
            if len(inner.rows) <= 1 and self.tables[-1] is inner:  # it only lays out a cell's text
                for row, _ in self.tables.pop().filled():
                    self.handle_data(f" {' '.join(filter(None, row))} ")

    def _start_cell(self, numbers: dict[str, int]) -> None:
        table, rows = self.table, self.table.rows
        self._pad(numbers.get("index", 1) - 1)
        table.cell = []
        down = numbers.get("rowspan", numbers.get("mergedown", 0) + 1) - 1
        table.spans[len(rows[-1])] = (len(rows) + down, table.cell)
        end = len(rows[-1]) + numbers.get("colspan", numbers.get("mergeacross", 0) + 1)
        rows[-1].append(table.cell)
        self._pad(end)

    def _pad(self, width: int) -> None:
        """Fill the row up to a width, and on through the cells that reach down from above."""
        table, rows = self.table, self.table.rows
        row = rows[-1]
        table.width = max(table.width, width, len(row))
        limits.check_shape(self.label, len(rows), table.width)
        while True:
            last, cell = table.spans.get(len(row), (0, []))
            if last < len(rows) and len(row) >= width:
                return
            row.append(cell if last >= len(rows) else [])

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        if tag == "table":
            self._end_table()
        elif tag in ("td", "th", "cell", "tr", "row"):
            self.table.cell = None

    def handle_data(self, data: str) -> None:
        if self.table.cell is not None:
            self.table.cell.append(data)

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))

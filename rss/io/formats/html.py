"""HTML tables and Excel 2003 XML, which many ERP systems export under the name .xls."""

import re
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
        Grid(Place(f"{text.label} [{name}]", "row"), in_chunks(_filled(rows)), sheet=name)
        for name, rows in parser.tables
    ]


def _filled(rows: list[list[list[str]]]) -> list[tuple[Row, int]]:
    texts = (["".join(cell).strip() for cell in row] for row in rows)
    return [(row, number) for number, row in enumerate(texts, 1) if any(row)]


class _Tables(HTMLParser):
    """Collects each table as rows of cells; a cell is a list of pieces of text."""

    def __init__(self, label: str) -> None:
        super().__init__()
        self.label = label
        self.tables: list[tuple[str, list[list[list[str]]]]] = []
        self.sheet: str | None = None
        self.cell: list[str] | None = None
        self.spans: dict[int, tuple[int, list[str]]] = {}  # column -> last row covered, cell
        self.width = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        values = {name.removeprefix("ss:"): value or "" for name, value in attrs}
        if tag == "worksheet":
            self.sheet = values.get("name")
        elif tag == "table":
            self.tables.append((self.sheet or str(len(self.tables) + 1), []))
            self.spans = {}
        elif tag in ("tr", "row") and self.tables:
            self.tables[-1][1].append([])
            self._pad(0)
        elif tag in ("td", "th", "cell") and self.tables and self.tables[-1][1]:
            self._start_cell({k: int(v) for k, v in values.items() if v.isdecimal() and len(v) < 9})
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")
        elif tag in ("comment", "script", "style"):
            self.cell = None

    def _start_cell(self, numbers: dict[str, int]) -> None:
        rows = self.tables[-1][1]
        self._pad(numbers.get("index", 1) - 1)
        self.cell = []
        down = numbers.get("rowspan", numbers.get("mergedown", 0) + 1) - 1
        self.spans[len(rows[-1])] = (len(rows) + down, self.cell)
        end = len(rows[-1]) + numbers.get("colspan", numbers.get("mergeacross", 0) + 1)
        rows[-1].append(self.cell)
        self._pad(end)

    def _pad(self, width: int) -> None:
        """Fill the row up to a width, and on through the cells that reach down from above."""
        rows = self.tables[-1][1]
        row = rows[-1]
        self.width = max(self.width, width, len(row))
        limits.check_shape(self.label, len(rows), self.width)
        while True:
            last, cell = self.spans.get(len(row), (0, []))
            if last < len(rows) and len(row) >= width:
                return
            row.append(cell if last >= len(rows) else [])

    def handle_endtag(self, tag: str) -> None:
        if tag.removeprefix("ss:") in ("td", "th", "cell", "tr", "row", "table"):
            self.cell = None

    def handle_data(self, data: str) -> None:
        if self.cell is not None:
            self.cell.append(data)

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))

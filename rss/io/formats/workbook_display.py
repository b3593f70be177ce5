"""What a spreadsheet shows but calamine does not give: leading zeros, currencies, errors, merges.

Run by workbook_process.py, so it too imports nothing of rss.
"""

import re
import runpy
import sys
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

UNCOMPUTED = "#UNCOMPUTED!"  # a formula that has no stored result

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]')
_PADDED = re.compile(r'(?:0|[-/ ]|"[^"0]*"|\\[^0])+')
_SIGN = r"(?:[A-Z]{1,2})?\$|[¢-¥₠-₿￥円元]|\b(?:[A-Z]{3}|kr|zł|Kč|Ft|Fr|lei|руб)\b"
_UNITS = ("PCS", "PCE", "STK", "QTY", "DAY", "HRS", "KGS", "LBS", "TON", "BOX", "SET")
_ATTRIBUTE = re.compile(r"""([\w:]+)\s*=\s*["']([^"']*)""")
_VALUE = re.compile(r"<(?:\w+:)?v(?:\s[^>]*)?>([^<]+)")
_ADDRESS = re.compile(r"([A-Z]{1,3})([0-9]{1,8})")
_MOST_REPEATS = 2**20
# By their codes in xls and xlsb.
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_OTHER_ERROR = "#VALUE!"


class Mark(NamedTuple):
    row: int  # from 0
    column: int
    text: str = ""  # stands in place of the cell
    digits: str = ""  # a format such as 000-00
    currency: str = ""
    rows: int = 1  # that a merged cell covers

    def shown(self, cell: Any) -> Any:
        is_whole = type(cell) in (int, float) and 0 <= cell < 1e15 and cell == int(cell)
        return _padded(cell, self.digits) if self.digits and is_whole else self.text or cell


def _padded(number: float, digits: str) -> str:
    """7 in the format "V"000 is V007."""
    pattern = _LITERAL.sub(lambda found: found[1] or found[2] or "", digits)
    places = pattern.count("0")
    text = str(int(number)).zfill(places)
    first = len(text) - places + 1  # the first place takes all that do not fit
    pieces = iter([text[:first], *text[first:]])
    return "".join(next(pieces) if character == "0" else character for character in pattern)


class Display:
    def __init__(self, path: str) -> None:
        self.path = path
        self.archive = zipfile.ZipFile(path) if zipfile.is_zipfile(path) else None
        self.parts = set(self.archive.namelist()) if self.archive else set()

    def marks(self, sheet: str) -> Iterator[Mark]:
        if {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= self.parts:
            yield from self._xlsx(sheet)
        elif "content.xml" in self.parts:
            yield from self._ods(sheet)
        else:
            with suppress(Exception):  # calamine is more lenient, and has read the values
                yield from self._xlsb(sheet) if self.archive else self._xls(sheet)

    def _bytes(self, part: str) -> bytes:
        return self.archive.read(part) if self.archive and part in self.parts else b""

    def _text(self, part: str) -> str:
        return self._bytes(part).decode(errors="replace")

    def _linked(self, workbook: str, link: str | None) -> str:
        links = {r.get("Id"): r for r in self._elements(f"xl/_rels/{workbook}.rels", "*")}
        target = links.get(link, {}).get("Target", "")
        return target[1:] if target.startswith("/") else f"xl/{target}"

    def _elements(self, part: str, path: str) -> list[dict[str, str]]:
        return list(map(_attributes, _found(self._text(part), path)))

    def _xlsx(self, sheet: str) -> Iterator[Mark]:
        sheets = {s.get("name"): s for s in self._elements("xl/workbook.xml", "{*}sheets/*")}
        text = self._text(self._linked("workbook.xml", sheets.get(sheet, {}).get("id")))
        declared = self._elements("xl/styles.xml", "{*}numFmts/{*}numFmt")
        codes = {one.get("numFmtId"): one.get("formatCode", "") for one in declared}
        styles = self._elements("xl/styles.xml", "{*}cellXfs/{*}xf")
        found = _formats(codes.get(style.get("numFmtId"), "") for style in styles)
        formats = {str(number): format_ for number, format_ in found.items()}
        root = re.search(r"<(\w+:|)worksheet", text)
        x = root[1] if root else ""
        if not formats and f"<{x}f" not in text and 't="e"' not in text:
            return
        styled = "|".join(formats) or "none"
        wanted = rf'(?=[^>]*\b(?:t="e"|s="(?:{styled})")|[^>]*>\s*<{x}f)'
        for tag, body in re.findall(rf"<{x}c\s{wanted}([^>]*)(?<!/)>(.*?)</{x}c>", text, re.S):
            cell, value = dict(_ATTRIBUTE.findall(tag)), _VALUE.search(body)
            if not (address := _ADDRESS.fullmatch(cell.get("r", ""))):
                continue
            column = sum((ord(c) - 64) * 26**i for i, c in enumerate(reversed(address[1])))
            place = int(address[2]) - 1, column - 1
            gives_text = cell.get("t") == "inlineStr" or (cell.get("t") == "str" and "v" in body)
            if cell.get("t") == "e":
                yield Mark(*place, value[1] if value else "#N/A")
            elif not value and f"<{x}f" in body and not gives_text:
                yield Mark(*place, UNCOMPUTED)
            elif cell.get("s") in formats:
                yield Mark(*place, "", *formats[cell["s"]])

    def _xlsb(self, sheet: str) -> Iterator[Mark]:
        xlsb = runpy.run_path(str(Path(__file__).with_name("workbook_xlsb.py")))
        link = xlsb["sheet_links"](self._bytes("xl/workbook.bin"))[sheet]
        formats = _formats(xlsb["style_codes"](self._bytes("xl/styles.bin")))
        part = self._bytes(self._linked("workbook.bin", link))
        for what, row, column, number in xlsb["cells"](part):
            if what == "error":
                yield Mark(row, column, _ERRORS.get(number, _OTHER_ERROR))
            elif what == "merged":
                yield Mark(row, column, rows=number)
            elif number in formats:
                yield Mark(row, column, "", *formats[number])

    def _xls(self, sheet: str) -> Iterator[Mark]:
        import xlrd

        options = {"formatting_info": True, "on_demand": True, "ragged_rows": True}
        with xlrd.open_workbook(self.path, logfile=sys.stderr, **options) as book:
            # The built-in formats name no currency: they show that of whoever opens the file.
            codes = {key: one.format_str for key, one in book.format_map.items() if key >= 164}
            formats = _formats(codes.get(style.format_key, "") for style in book.xf_list)
            for row, cells in enumerate(book.sheet_by_name(sheet).get_rows()):
                for column, cell in enumerate(cells):
                    if cell.ctype == xlrd.XL_CELL_ERROR:
                        yield Mark(row, column, _ERRORS.get(cell.value, _OTHER_ERROR))
                    elif cell.xf_index in formats:
                        yield Mark(row, column, "", *formats[cell.xf_index])

    def _ods(self, sheet: str) -> Iterator[Mark]:
        """An ods file stores what each cell shows."""
        text = self._text("content.xml")
        if not re.search(r'value-type="(error|currency)"|<text:p>0[0-9]|rows-spanned', text):
            return
        tables = _found(text, ".//{*}table")
        for table in (table for table in tables if _attributes(table).get("name") == sheet):
            top = 0
            for row in table.iterfind(".//{*}table-row"):
                height, left = int(_attributes(row).get("number-rows-repeated", 1)), 0
                for cell in row:
                    width = int(_attributes(cell).get("number-columns-repeated", 1))
                    shown, currency = _ods_cell(cell)
                    for n in range(min(height * width, _MOST_REPEATS) if shown or currency else 0):
                        yield Mark(top + n // width, left + n % width, shown, "", currency)
                    if (rows := int(_attributes(cell).get("number-rows-spanned", 1))) > 1:
                        yield Mark(top, left, rows=rows)
                    left += width
                top += height


def _formats(codes: Iterable[str]) -> dict[int, tuple[str, str]]:
    """From each style's number format, the digits and the currency of those that have either."""
    formats = {}
    for number, code in enumerate(code.split(";")[0] for code in codes):
        shown = re.sub(r'\[\$([^-\]]*)[^\]]*\]|\[[^\]]*\]|[_*].|["\\]', r" \1 ", code)
        sign = re.search(_SIGN, shown.replace("MMM", ""))
        currency = sign[0] if sign and sign[0] not in _UNITS else ""
        digits = re.sub(r"\[[^\]]*\]", "", code)
        is_code = _PADDED.fullmatch(digits) and digits.count("0") > 1 and digits.endswith("0")
        if is_code or currency:
            formats[number] = (digits, "") if is_code else ("", currency)
    return formats


def _found(text: str, path: str) -> list[ElementTree.Element]:
    try:
        return ElementTree.fromstring(text).findall(path)
    except ElementTree.ParseError:  # calamine is more lenient, and has read the values
        return []


def _attributes(element: Any) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}


def _ods_cell(cell: Any) -> tuple[str, str]:
    kinds = [value for name, value in cell.attrib.items() if name.endswith("value-type")]
    shown = "".join(piece for line in cell.iterfind("{*}p") for piece in line.itertext())
    differs = "error" in kinds or ("float" in kinds and re.fullmatch("0[0-9]+", shown))
    return shown if differs else "", _attributes(cell).get("currency", "")

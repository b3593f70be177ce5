"""What a spreadsheet shows but calamine does not give: zeros, currencies, errors, hidden rows.

The vendor 007 is often stored as the number 7 with the format 000, and a cell that shows #N/A would
arrive empty. So the workbook is read a second time, for the cells whose display matters. This runs
in the child process of `workbook_process.py`.
"""

import re
import sys
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple
from xml.etree import ElementTree

from rss.io.formats import workbook_xlsb

UNCOMPUTED = "#UNCOMPUTED!"  # stands for a formula that has no stored result

# In a number format: "text", an escaped character, or a [colour or condition].
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]')
_BRACKETS = re.compile(r"\[[^\]]*\]")
# What is not shown as it is written. Of [$€-407], the group keeps the currency.
_FORMAT_SYNTAX = re.compile(r'\[\$([^-\]]*)[^\]]*\]|\[[^\]]*\]|[_*].|["\\]')
# A format of only zeros, separators and fixed text, such as 000-00 or "V"000.
_ZEROS_AND_TEXT = re.compile(r'(?:0|[-/ ]|"[^"0]*"|\\[^0])+')
_CURRENCY = re.compile(
    r"(?:[A-Z]{1,2})?\$|[¢-¥₠-₿￥円元]|\b(?:[A-Z]{3}|kr|zł|Kč|Ft|Fr|lei|руб)\b",
)
# These look like currency codes.
_UNITS = ("PCS", "PCE", "STK", "QTY", "DAY", "HRS", "KGS", "LBS", "TON", "BOX", "SET")
_LARGEST_EXACT_NUMBER = 1e15  # a spreadsheet keeps 15 digits

_XML_ATTRIBUTE = re.compile(r"""([\w:]+)\s*=\s*["']([^"']*)""")
_XLSX_VALUE = re.compile(r"<(?:\w+:)?v(?:\s[^>]*)?>([^<]+)")
_XLSX_ADDRESS = re.compile(r"([A-Z]{1,3})([0-9]{1,8})")
_XLSX_PARTS = frozenset(("xl/workbook.xml", "xl/_rels/workbook.xml.rels"))
_XLSX_HIDDEN_ROW = re.compile(r"""\s(?:hidden=["'](?:1|true)|ht=["']0["'])""")
_XLS_FIRST_OWN_FORMAT = 164  # those below it are built in
# An ods file without any of these has no cell whose display matters.
_ODS_TELLTALE = re.compile(
    r'value-type="(error|currency)"|<text:p>0[0-9]|rows-spanned'
    r'|visibility="(collapse|filter)"|line-through-style="(?!none)'
)
_ODS_MOST_REPEATS = 2**20
# The errors by their codes in xls and xlsb.
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_OTHER_ERROR = "#VALUE!"


class CellDisplay(NamedTuple):
    """How one cell's display differs from its stored value.

    Attributes:
        row: Its row, counted from 0.
        column: Its column, counted from 0.
        text: What it shows in place of its value, such as an error.
        digits: A format that pads a whole number, such as 000-00.
        currency: The sign or code that its format shows.
        merged_rows: How many rows it covers.
        is_struck: Its text is struck through.
        hidden_rows: How many rows are hidden, from its own on.
    """

    row: int
    column: int
    text: str = ""
    digits: str = ""
    currency: str = ""
    merged_rows: int = 1
    is_struck: bool = False
    hidden_rows: int = 0

    def shown(self, value: object) -> object:
        """Return what the cell shows, given its stored value."""
        if self.digits and isinstance(value, int | float) and _is_whole(value):
            return _padded(int(value), self.digits)
        return self.text or value


class _CellFormat(NamedTuple):
    """What matters of a style: it pads with zeros, shows a currency, or strikes through."""

    digits: str = ""
    currency: str = ""
    is_struck: bool = False

    def at(self, row: int, column: int) -> CellDisplay:
        """Return the display of a cell that has this format."""
        return CellDisplay(
            row, column, digits=self.digits, currency=self.currency, is_struck=self.is_struck
        )


class WorkbookDisplay:
    """Finds the cells of a workbook, in any of the four formats, whose display matters."""

    def __init__(self, path: str) -> None:
        """Open the workbook. All formats but xls are zip files."""
        self._path = path
        self._archive = zipfile.ZipFile(path) if zipfile.is_zipfile(path) else None
        self._parts = set(self._archive.namelist()) if self._archive else set()

    def cells(self, sheet: str) -> Iterator[CellDisplay]:
        """Yield the displays of one sheet's cells, for those that show more than their value."""
        if self._parts >= _XLSX_PARTS:
            yield from self._xlsx_cells(sheet)
        elif "content.xml" in self._parts:
            yield from _ods_cells(self._text("content.xml"), sheet)
        else:
            with suppress(Exception):  # calamine is more lenient, and has read the values
                if self._archive:
                    yield from self._xlsb_cells(sheet)
                else:
                    yield from _xls_cells(self._path, sheet)

    def _bytes(self, part: str) -> bytes:
        """Return a file of the zipped workbook, or nothing if there is none of that name."""
        if self._archive and part in self._parts:
            return self._archive.read(part)
        return b""

    def _text(self, part: str) -> str:
        """Return a file of the zipped workbook as text."""
        return self._bytes(part).decode(errors="replace")

    def _elements(self, part: str, path: str) -> list[dict[str, str]]:
        """Return the attributes of each XML element that a path finds in a part."""
        return [_attributes(element) for element in _find_all(self._text(part), path)]

    def _linked_part(self, workbook: str, link_id: str | None) -> str:
        """Return the name of the part that one of the workbook's links leads to."""
        links = self._elements(f"xl/_rels/{workbook}.rels", "*")
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        target = targets.get(link_id, "")
        return target[1:] if target.startswith("/") else f"xl/{target}"

    def _xlsx_cells(self, sheet: str) -> Iterator[CellDisplay]:
        """Find an xlsx sheet's XML and the workbook's formats, and search the one for the other."""
        sheets = self._elements("xl/workbook.xml", "{*}sheets/*")
        link_ids = {entry.get("name"): entry.get("id") for entry in sheets}
        xml = self._text(self._linked_part("workbook.xml", link_ids.get(sheet)))
        declared = self._elements("xl/styles.xml", "{*}numFmts/{*}numFmt")
        codes = {entry.get("numFmtId"): entry.get("formatCode", "") for entry in declared}
        styles = self._elements("xl/styles.xml", "{*}cellXfs/{*}xf")
        fonts = _find_all(self._text("xl/styles.xml"), "{*}fonts/{*}font")
        struck_fonts = {str(number) for number, font in enumerate(fonts) if _strikes_through(font)}
        formats = _formats_by_style(
            (codes.get(style.get("numFmtId"), ""), style.get("fontId") in struck_fonts)
            for style in styles
        )
        yield from _search_xlsx_sheet(xml, {str(style): found for style, found in formats.items()})
        yield from _hidden_xlsx_rows(xml)

    def _xlsb_cells(self, sheet: str) -> Iterator[CellDisplay]:
        """Yield an xlsb sheet's errors, formatted and merged cells, and hidden rows."""
        link_id = workbook_xlsb.sheet_links(self._bytes("xl/workbook.bin"))[sheet]
        formats = _formats_by_style(workbook_xlsb.cell_styles(self._bytes("xl/styles.bin")))
        records = self._bytes(self._linked_part("workbook.bin", link_id))
        for cell in workbook_xlsb.cells(records):
            if cell.error_code is not None:
                yield CellDisplay(cell.row, cell.column, _ERRORS.get(cell.error_code, _OTHER_ERROR))
            elif cell.is_hidden:
                yield CellDisplay(cell.row, cell.column, hidden_rows=1)
            elif cell.merged_rows is not None:
                yield CellDisplay(cell.row, cell.column, merged_rows=cell.merged_rows)
            elif cell.style in formats:
                yield formats[cell.style].at(cell.row, cell.column)


def _search_xlsx_sheet(xml: str, formats: dict[str, _CellFormat]) -> Iterator[CellDisplay]:
    """Yield the errors, the uncomputed formulas and the cells that have one of these styles.

    A pattern picks those few cells out, which is far quicker than parsing a large sheet. A cell is
    written as <c r="B7" s="3" t="e"><f>formula</f><v>value</v></c>, where s is its style and t its
    type.
    """
    root = re.search(r"<(\w+:|)worksheet", xml)
    prefix = root[1] if root else ""  # of the namespace, such as "x:"
    formula = f"<{prefix}f"
    if not formats and formula not in xml and 't="e"' not in xml:
        return
    styles = "|".join(formats) or "none"
    matters = rf'(?=[^>]*\b(?:t="e"|s="(?:{styles})")|[^>]*>\s*{formula})'
    pattern = rf"<{prefix}c\s{matters}([^>]*)(?<!/)>(.*?)</{prefix}c>"
    for tag, body in re.findall(pattern, xml, re.DOTALL):
        attributes = dict(_XML_ATTRIBUTE.findall(tag))
        address = _XLSX_ADDRESS.fullmatch(attributes.get("r", ""))
        if not address:
            continue
        row = int(address[2]) - 1
        column = _column_position(address[1])
        value = _XLSX_VALUE.search(body)
        cell_type = attributes.get("t")
        # A formula that gives the empty text has no value either, but it was computed.
        gives_text = cell_type == "inlineStr" or (cell_type == "str" and "v" in body)
        if cell_type == "e":
            yield CellDisplay(row, column, value[1] if value else "#N/A")
        elif formula in body and not value and not gives_text:
            yield CellDisplay(row, column, UNCOMPUTED)
        elif attributes.get("s") in formats:
            yield formats[attributes["s"]].at(row, column)


def _strikes_through(font: ElementTree.Element) -> bool:
    """Tell whether an xlsx font draws a line through its text."""
    strike = font.find("{*}strike")
    return strike is not None and strike.get("val") not in ("0", "false")


def _hidden_xlsx_rows(xml: str) -> Iterator[CellDisplay]:
    """Yield the rows that are hidden or have no height. One without a number follows the last."""
    if "hidden=" not in xml and 'ht="0"' not in xml:
        return
    number = 0
    for tag in re.finditer(r"<(?:\w+:)?row(\s[^>]*)?>", xml):
        attributes = tag[1] or ""
        stated = dict(_XML_ATTRIBUTE.findall(attributes)).get("r", "")
        number = int(stated) if stated.isdecimal() else number + 1
        if _XLSX_HIDDEN_ROW.search(attributes):
            yield CellDisplay(number - 1, 0, hidden_rows=1)


def _column_position(letters: str) -> int:
    """Return a column's position: 0 for A, 25 for Z, 26 for AA."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _xls_cells(path: str, sheet: str) -> Iterator[CellDisplay]:
    """Yield the errors, formatted cells and hidden rows of a sheet in Excel's old format."""
    import xlrd

    with xlrd.open_workbook(
        path, logfile=sys.stderr, formatting_info=True, on_demand=True, ragged_rows=True
    ) as book:
        # The built-in formats name no currency: they show that of whoever opens the file.
        codes = {
            key: number_format.format_str
            for key, number_format in book.format_map.items()
            if key >= _XLS_FIRST_OWN_FORMAT
        }
        struck_fonts = {number for number, font in enumerate(book.font_list) if font.struck_out}
        formats = _formats_by_style(
            (codes.get(style.format_key, ""), style.font_index in struck_fonts)
            for style in book.xf_list
        )
        table = book.sheet_by_name(sheet)
        for row, properties in table.rowinfo_map.items():
            if properties.hidden:
                yield CellDisplay(row, 0, hidden_rows=1)
        for row, cells in enumerate(table.get_rows()):
            for column, cell in enumerate(cells):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    yield CellDisplay(row, column, _ERRORS.get(cell.value, _OTHER_ERROR))
                elif cell.xf_index in formats:
                    yield formats[cell.xf_index].at(row, column)


def _ods_cells(xml: str, sheet: str) -> Iterator[CellDisplay]:
    """Yield the displays of an ods sheet. Such a file stores what each cell shows."""
    if not _ODS_TELLTALE.search(xml):
        return
    elements = _find_all(xml, "*/*")  # the styles, and the body with its tables
    struck_styles = {
        _attributes(style).get("name") for style in elements if _is_struck_style(style)
    }
    for table in (table for element in elements for table in element.iterfind("{*}table")):
        if _attributes(table).get("name") != sheet:
            continue
        top = 0
        for row in table.iterfind(".//{*}table-row"):
            height = int(_attributes(row).get("number-rows-repeated", 1))
            if _attributes(row).get("visibility") in ("collapse", "filter"):
                yield CellDisplay(top, 0, hidden_rows=height)
            yield from _ods_row(row, top, height, struck_styles)
            top += height


def _is_struck_style(style: ElementTree.Element) -> bool:
    """Tell whether an ods style draws a line through its text."""
    properties = map(_attributes, style.iterfind("{*}text-properties"))
    return any(each.get("text-line-through-style", "none") != "none" for each in properties)


def _ods_row(
    row: ElementTree.Element, top: int, height: int, struck_styles: set[str | None]
) -> Iterator[CellDisplay]:
    """Yield the displays of `height` equal rows, which ods stores once, as it does equal cells."""
    left = 0
    for cell in row:
        attributes = _attributes(cell)
        width = int(attributes.get("number-columns-repeated", 1))
        text = _ods_differing_text(cell)
        currency = attributes.get("currency", "")
        is_struck = len(cell) > 0 and attributes.get("style-name", "") in struck_styles
        if text or currency or is_struck:
            for repeat in range(min(height * width, _ODS_MOST_REPEATS)):
                down, across = divmod(repeat, width)
                yield CellDisplay(
                    top + down, left + across, text, currency=currency, is_struck=is_struck
                )
        merged_rows = int(attributes.get("number-rows-spanned", 1))
        if merged_rows > 1:
            yield CellDisplay(top, left, merged_rows=merged_rows)
        left += width


def _ods_differing_text(cell: ElementTree.Element) -> str:
    """Return what an ods cell shows, if that is an error or a number with leading zeros."""
    types = [value for name, value in cell.attrib.items() if name.endswith("value-type")]
    text = "".join(piece for line in cell.iterfind("{*}p") for piece in line.itertext())
    has_leading_zeros = "float" in types and re.fullmatch("0[0-9]+", text)
    return text if "error" in types or has_leading_zeros else ""


def _formats_by_style(styles: Iterable[tuple[str, bool]]) -> dict[int, _CellFormat]:
    """Take each style's format code and whether it strikes through. Return those that matter."""
    formats = {}
    for style, (code, is_struck) in enumerate(styles):
        for_positive_numbers = code.split(";")[0]
        digits = _BRACKETS.sub("", for_positive_numbers)
        currency = _currency_in(for_positive_numbers)
        if _ZEROS_AND_TEXT.fullmatch(digits) and digits.count("0") > 1 and digits.endswith("0"):
            formats[style] = _CellFormat(digits=digits, is_struck=is_struck)
        elif currency or is_struck:
            formats[style] = _CellFormat(currency=currency, is_struck=is_struck)
    return formats


def _currency_in(code: str) -> str:
    """Return the currency that a format code shows, such as "€" or "USD", or else nothing."""
    shown = _FORMAT_SYNTAX.sub(r" \1 ", code).replace("MMM", "")  # MMM is a month's name
    currency = _CURRENCY.search(shown)
    return currency[0] if currency and currency[0] not in _UNITS else ""


def _is_whole(number: float) -> bool:
    """Tell whether a number could be an id: whole, not negative, and stored exactly."""
    if isinstance(number, bool):
        return False
    return 0 <= number < _LARGEST_EXACT_NUMBER and number == int(number)


def _padded(number: int, digits: str) -> str:
    """Write a number in a format of zeros and text. For example, 7 in "V"000 is V007."""
    pattern = _LITERAL.sub(lambda literal: literal[1] or literal[2] or "", digits)
    places = pattern.count("0")
    text = str(number).zfill(places)
    in_first_place = len(text) - places + 1  # it takes all the digits that do not fit
    pieces = iter([text[:in_first_place], *text[in_first_place:]])
    return "".join(next(pieces) if character == "0" else character for character in pattern)


def _find_all(xml: str, path: str) -> list[ElementTree.Element]:
    """Return the elements that a path finds in an XML text, or none if the text is broken."""
    try:
        return ElementTree.fromstring(xml).findall(path)
    except ElementTree.ParseError:  # calamine is more lenient, and has read the values
        return []


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    """Return an element's attributes, under their names without the namespace."""
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}

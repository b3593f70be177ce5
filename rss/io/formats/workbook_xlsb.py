"""The binary records of an xlsb workbook, as Microsoft's [MS-XLSB] lays them out.

Calamine reads the values. This finds what `workbook_display.py` needs beside those: styles, errors,
merged cells and hidden rows. It runs in the child process of `workbook_process.py`.
"""

import struct
from collections.abc import Iterator
from typing import NamedTuple

# The types of record, each with its name in the specification.
_ROW = 0  # BrtRowHdr
_FONT = 43  # BrtFont
_NUMBER_FORMAT = 44  # BrtFmt
_STYLE = 47  # BrtXF
_SHEET = 156  # BrtBundleSh
_MERGED = 176  # BrtMergeCell
_START_OF_CELL_STYLES = 617  # BrtBeginCellXFs
_ERRORS = (3, 11)  # BrtCellError, BrtFmlaError
_NUMBERS = (2, 5, 9)  # BrtCellRk, BrtCellReal, BrtFmlaNum
_TEXTS = (6, 7, 8)  # BrtCellSt, BrtCellIsst, BrtFmlaString
_STRIKES_THROUGH = 0x08  # fStrikeout, in a font's third byte
_IS_HIDDEN = 0x10  # fDyZero, in a row's twelfth byte


class XlsbCell(NamedTuple):
    """One fact about a cell: its error, its style, the rows that it covers, or its hidden row."""

    row: int
    column: int
    error_code: int | None = None
    style: int | None = None
    merged_rows: int | None = None
    is_hidden: bool = False


def sheet_links(workbook: bytes) -> dict[str, str]:
    """Return for each sheet's name the id of the link to its part of the zip file."""
    links = {}
    for kind, data in _records(workbook):
        if kind == _SHEET:
            link, end_of_link = _read_text(data, 8)
            name, _ = _read_text(data, end_of_link)
            links[name] = link
    return links


def cell_styles(styles: bytes) -> list[tuple[str, bool]]:
    """Return each style's number format, such as "000-00", and whether it strikes through.

    A built-in format is empty.
    """
    struck_fonts: set[int] = set()
    fonts = 0
    code_by_id: dict[bytes, str] = {}
    codes: list[tuple[str, bool]] = []
    for kind, data in _records(styles):
        if kind == _NUMBER_FORMAT:
            code, _ = _read_text(data, 2)
            code_by_id[data[:2]] = code
        elif kind == _FONT:
            if data[2] & _STRIKES_THROUGH:
                struck_fonts.add(fonts)
            fonts += 1
        elif kind == _START_OF_CELL_STYLES:
            codes = []  # those before it are named styles
        elif kind == _STYLE:
            (font,) = struct.unpack_from("<H", data, 4)
            codes.append((code_by_id.get(data[2:4], ""), font in struck_fonts))
    return codes


def cells(sheet: bytes) -> Iterator[XlsbCell]:
    """Yield the errors, the values, the merged cells and the hidden rows of a sheet."""
    row = 0
    for kind, data in _records(sheet):
        if kind == _ROW:
            row, flags = struct.unpack_from("<I7xB", data)
            if flags & _IS_HIDDEN:
                yield XlsbCell(row, 0, is_hidden=True)
        elif kind in _ERRORS:
            column, code = struct.unpack_from("<I4xB", data)
            yield XlsbCell(row, column, error_code=code)
        elif kind in _NUMBERS or kind in _TEXTS:
            column, style = struct.unpack_from("<IH", data)
            yield XlsbCell(row, column, style=style)
        elif kind == _MERGED:
            first_row, last_row, column = struct.unpack_from("<III", data)
            yield XlsbCell(first_row, column, merged_rows=last_row - first_row + 1)


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield the type and the data of each record in a part of the workbook."""
    offset = 0
    while offset < len(part):
        kind, offset = _read_number(part, offset)
        size, offset = _read_number(part, offset)
        yield kind, part[offset : offset + size]
        offset += size


def _read_number(part: bytes, offset: int) -> tuple[int, int]:
    """Return the number that starts at an offset, and the offset after it.

    Each byte holds seven bits, the lowest first. Its eighth bit says that another byte follows.
    """
    number = 0
    for shift in (0, 7, 14, 21):
        byte = part[offset]
        number |= (byte & 0x7F) << shift
        offset += 1
        if byte < 0x80:
            break
    return number, offset


def _read_text(data: bytes, offset: int) -> tuple[str, int]:
    """Return the text that starts at an offset with its length, and the offset after it."""
    (length,) = struct.unpack_from("<i", data, offset)  # -1 stands for no text
    start = offset + 4
    end = start + 2 * max(length, 0)
    return data[start:end].decode("utf-16-le", "replace"), end

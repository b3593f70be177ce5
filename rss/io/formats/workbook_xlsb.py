"""The records of an xlsb workbook, as Microsoft's [MS-XLSB] lays them out.

Run by workbook_display.py, so it too imports nothing of rss.
"""

import struct
from collections.abc import Iterator

_ROW, _FORMAT, _STYLE, _SHEET, _MERGED, _CELL_STYLES = 0, 44, 47, 156, 176, 617
_ERRORS = (3, 11)  # a constant and a formula's result
_NUMBERS = (2, 5, 9)


def sheet_links(workbook: bytes) -> dict[str, str]:
    """For each sheet's name, the id of the link to its part."""
    links = {}
    for kind, data in _records(workbook):
        if kind == _SHEET:
            link, end = _text(data, 8)
            links[_text(data, end)[0]] = link
    return links


def style_codes(styles: bytes) -> list[str]:
    """The number format of each cell style; empty for a built-in one."""
    codes: dict[bytes, str] = {}
    used: list[str] = []
    for kind, data in _records(styles):
        if kind == _FORMAT:
            codes[data[:2]] = _text(data, 2)[0]
        elif kind == _CELL_STYLES:
            used = []  # those before it are named styles
        elif kind == _STYLE:
            used.append(codes.get(data[2:4], ""))
    return used


def cells(sheet: bytes) -> Iterator[tuple[str, int, int, int]]:
    """What, row, column and a number: an "error" code, a number's "style", or "merged" rows."""
    row = 0
    for kind, data in _records(sheet):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", data)
        elif kind in _ERRORS:
            column, code = struct.unpack_from("<I4xB", data)
            yield "error", row, column, code
        elif kind in _NUMBERS:
            column, style = struct.unpack_from("<IH", data)
            yield "style", row, column, style
        elif kind == _MERGED:
            first, last, column = struct.unpack_from("<III", data)
            yield "merged", first, column, last - first + 1


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(part):
        kind, at = _number(part, at)
        size, at = _number(part, at)
        yield kind, part[at : at + size]
        at += size


def _number(part: bytes, at: int) -> tuple[int, int]:
    """Seven bits to a byte, the lowest first; the eighth says that more follow."""
    value = 0
    for shift in (0, 7, 14, 21):
        value |= (part[at] & 0x7F) << shift
        at += 1
        if part[at - 1] < 0x80:
            break
    return value, at


def _text(data: bytes, at: int) -> tuple[str, int]:
    (length,) = struct.unpack_from("<i", data, at)  # -1 stands for none
    end = at + 4 + 2 * max(length, 0)
    return data[at + 4 : end].decode("utf-16-le", "replace"), end

"""Cells that are bytes, and cells that their source could not give.

A reader hands over a `ValueError` in place of a value that Python cannot hold, such as the date
'infinity'. It is raised only if its column turns out to be in use.
"""

import polars as pl

from rss.errors import InputError
from rss.io.checks.cells import bytes_as_text, cell_key
from rss.io.detect.column_roles import ColumnRoles
from rss.io.formats.grid import BYTES, UNREADABLE
from rss.io.options import is_optional
from rss.io.rows import among, distinct, renamed, unpacked
from rss.model.columns import COLUMNS
from rss.wording import quoted


def plain_cells(
    cells: pl.Series, position: int, layout: ColumnRoles, lines: pl.Series
) -> pl.Series:
    """The column with neither kind of cell left in it."""
    known = distinct(cells)
    roles = {role for role, at in layout.columns.items() if at == position}
    faulty = known.filter(known.str.starts_with(UNREADABLE))
    may_fail = roles and all(is_optional(role) and role not in layout.named for role in roles)
    if len(faulty) and position in layout.positions() and not may_fail:
        line = lines[among(cells, faulty[:1]).arg_true()[0]]
        raise InputError(
            f"{layout.place.at(line)}: the column {quoted(layout.title(position))} holds a value "
            f"that cannot be read: {quoted(str(unpacked(faulty)[0]))}. Mend it, or turn that "
            "column into text at the source."
        )
    cells = renamed(cells, {fault: str(fault) for fault in unpacked(faulty)})
    raw = unpacked(known.filter(known.str.starts_with(BYTES)))
    holds_values = any(role in COLUMNS or role == "spend" for role in roles)
    texts = _as_values(raw) if holds_values else _as_names(raw)
    return renamed(cells, dict(zip(raw, texts, strict=True)))


def _as_values(raw: list[bytes]) -> list[str | int]:
    """A lone byte 0 or 1 is a flag. Other binary data must not pass for decimal digits."""
    return [
        cell[0] if cell in (b"\0", b"\1") else f"0x{cell.hex()}" if text is None else text
        for cell, text in zip(raw, map(bytes_as_text, raw), strict=True)
    ]


def _as_names(raw: list[bytes]) -> list[str]:
    """Text where it is text, else hexadecimal, so that different ids stay different."""
    texts = list(map(bytes_as_text, raw))
    names = [cell.hex() if text is None else text for cell, text in zip(raw, texts, strict=True)]
    keys = list(map(cell_key, names))
    # Among binary ids some look like text by chance: 0x41 and 0x61 are not one firm 'A'.
    is_binary = None in texts or keys.count("") > 1
    if is_binary and (len(set(map(len, raw))) == 1 or len(set(keys)) < len(keys)):
        return [cell.hex() for cell in raw]
    return names

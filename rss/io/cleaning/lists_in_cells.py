"""Cells that hold several codes, buyers or parts, such as "V201,V207" and "Winch, Hoist".

A comma proves nothing, since "Bolt, hex" is one part. The rest of the column does: the pieces of a
list stand alone in other rows, or in another order, or are codes of one shape. A sure list is
split, and a likely one raises a doubt. Lists of suppliers' names are in `join/table_checks.py`.
"""

import re
from typing import NamedTuple

import polars as pl

from rss.io.cells.text import cell_key
from rss.io.cleaning.table_rows import TableRows
from rss.io.detect.column_roles import ROW_KIND, TableKind
from rss.io.findings import Finding, Suspicion, WithFindings
from rss.io.formats.grid import TYPED
from rss.io.rows import distinct, name_keys, one_row_each, unpacked
from rss.messages import input_network as network_messages
from rss.messages import input_rows as messages
from rss.messages.findings import AllNames

_KINDS = (TableKind.SUPPLY, TableKind.EDGES, TableKind.BILL, TableKind.VENDORS)
_SEPARATORS = ("\n", "|", ";", "；", "、", "，", ",")
_BETWEEN_CODES = re.compile(r"\s*[,;|]\s*|\s+")
_MAY_LIST_CODES = r"^[A-Za-z-]*[0-9]+[,;|\s]+[A-Za-z-]*[0-9]"
_CODE = re.compile(r"([A-Za-z]{0,4}-?)([0-9]{2,})")  # its prefix, and its digits
_PLURAL = re.compile(r"(part|item|material|product|component|plant|site|assemblie|good)\(?s\)?$")
_SURE_SHARE = 2 / 3  # of the cells with a separator must be plain lists
_LIKELY_SHARE = 0.3


class _Lists(NamedTuple):
    """The cells of a column that seem to be lists.

    Attributes:
        pieces: The names in each such cell.
        separator: What stands between them.
        is_sure: They are split unasked.
    """

    pieces: dict[str, list[str]]
    separator: str
    is_sure: bool


def split_lists(rows: TableRows) -> WithFindings[TableRows]:
    """Give each name of a sure list a row of its own, and report the likely lists."""
    layout = rows.table.layout
    if layout.kind not in _KINDS or ROW_KIND in layout.columns or rows.options.exact_names:
        return WithFindings(rows)
    findings: list[Finding] = []
    frame = rows.frame
    for role in ("manufacturer", "product", "supplier"):
        # With a name beside it, the cell is one firm's id.
        if role not in layout.columns or f"{role}_name" in frame:
            continue
        cells = distinct(frame[role])
        cells = cells.filter(~cells.str.starts_with(TYPED))
        if role == "supplier":
            lists = _lists_of_codes(cells)
        else:
            lists = _lists_of_names(cells, layout.title(layout.columns[role]))
        if lists is None:
            continue
        is_asked_for = lists.separator in [mark.strip(" ") or mark for mark in rows.options.split]
        if lists.is_sure or is_asked_for:
            frame = _one_row_each(frame, role, lists.pieces)
        findings.append(_doubt(rows, role, lists._replace(is_sure=lists.is_sure or is_asked_for)))
    return WithFindings(rows.with_frame(frame), findings)


def _one_row_each(frame: pl.DataFrame, role: str, pieces: dict[str, list[str]]) -> pl.DataFrame:
    """Repeat each row for each piece of its cell in one role."""
    return one_row_each(frame, role, lambda cell: pieces.get(cell, [cell]), into=role)


def _lists_of_codes(cells: pl.Series) -> _Lists | None:
    """Find the cells that hold several codes with one prefix and one length.

    "101,102" and "100 234" may be one number with its thousands marked, unless each piece stands
    alone in another row.
    """
    pieces_by_cell = {}
    for cell in cells.filter(cells.str.contains(_MAY_LIST_CODES)):
        pieces = [piece for piece in _BETWEEN_CODES.split(cell.strip()) if piece]
        codes = [_CODE.fullmatch(piece) for piece in pieces]
        shapes = {(code[1], len(code[2])) if code else None for code in codes}
        if len(shapes) == 1 and None not in shapes:
            pieces_by_cell[cell] = pieces
    if not pieces_by_cell:
        return None
    alone = set(cells)
    is_sure = all(
        not pieces[0].isdecimal() or len(pieces[0]) != 3 or alone.issuperset(pieces)
        for pieces in pieces_by_cell.values()
    )
    first = next(iter(pieces_by_cell))
    separator = next((mark for mark in ",;|" if mark in first), " ")
    return _Lists(pieces_by_cell, separator, is_sure)


def _lists_of_names(cells: pl.Series, header: str) -> _Lists | None:
    """Find the lists among buyers or parts, with the first separator that makes any."""
    candidates = cells.filter(cells.str.contains_any(list(_SEPARATORS))).to_list()
    if not candidates:
        return None
    alone = set(unpacked(name_keys(cells)))
    for separator in _SEPARATORS:
        pieces_by_cell = {cell: _pieces(cell, separator) for cell in candidates}
        pieces_by_cell = {cell: own for cell, own in pieces_by_cell.items() if len(own) > 1}
        if not pieces_by_cell:
            continue
        keys = [[cell_key(piece) for piece in own] for own in pieces_by_cell.values()]
        # A piece is a name of its own if it stands alone, or leads one cell and follows in another.
        leading = alone | {own[0] for own in keys}
        plain = sum(alone.issuperset(own) for own in keys)
        likely = sum(not leading.isdisjoint(own[1:]) for own in keys)
        is_plural = bool(_PLURAL.search(header.lower()))
        is_sure = plain >= _SURE_SHARE * len(keys) or (is_plural and likely >= len(keys) / 2)
        if is_sure or likely >= _LIKELY_SHARE * len(keys):
            return _Lists(pieces_by_cell, separator, is_sure)
        if is_plural and 2 * len(keys) >= len(cells):
            return _Lists(pieces_by_cell, separator, is_sure=False)
    return None


def _pieces(cell: str, separator: str) -> list[str]:
    """Return the texts between the separators of a cell, without the empty ones."""
    return [piece.strip() for piece in cell.split(separator) if piece.strip()]


def _doubt(rows: TableRows, role: str, lists: _Lists) -> Suspicion:
    """Return the doubt that says whether some lists were split."""
    if lists.is_sure:
        assumed = messages.lists_were_split()
        fix = messages.keep_lists_whole()
    else:
        assumed = network_messages.list_counts_as_one_supplier()
        fix = network_messages.split_the_lists([lists.separator])
    return Suspicion(
        kind="several_in_one_cell",
        seen=messages.cells_list_several(role, AllNames()),
        assumed=assumed,
        fix=fix,
        effect="none" if lists.is_sure else "hidden_source",
        source=rows.place.label,
        role=role,
        names=list(lists.pieces),
    )

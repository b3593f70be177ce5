"""Cells that hold several codes, buyers or parts, such as "V201,V207" and "Winch, Hoist".

A comma proves nothing, since "Bolt, hex" is one part. The rest of the column does: the pieces of a
list stand alone in other rows, or in another order, or are codes of one shape. A sure list is
split, and a likely one raises a doubt. Lists of suppliers' names are in `join/table_checks.py`.
"""

import html
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import polars as pl

from rss.io.cells.text import cell_key
from rss.io.cleaning.table_rows import TableRows
from rss.io.detect.column_roles import ROW_KIND, TableKind
from rss.io.findings import Finding, Suspicion, WithFindings
from rss.io.formats.grid import TYPED
from rss.io.rows import distinct, name_keys, one_row_each, packed, unpacked
from rss.messages import input_network as network_messages
from rss.messages import input_rows as messages
from rss.messages.findings import AllNames

_KINDS = (TableKind.SUPPLY, TableKind.EDGES, TableKind.BILL, TableKind.VENDORS)
_SEPARATORS = ("\n", "|", ";", "；", "、", "，", ",")
_NEVER_IN_A_BUYER = (";", "；", "|")
_JOINTS = ("/", "&", "+", " and ", " und ", " et ")
_BETWEEN_CODES = (",", ";", "|", "/", " ")
_MAY_LIST_CODES = r"^[A-Za-z_-]*[0-9]+[,;|/ ]+[A-Za-z_-]*[0-9]"
_CODE = re.compile(r"([A-Za-z]{0,8}[-_]?)([0-9]+)")  # its prefix, and its digits
_PLURAL = re.compile(r"(part|item|material|product|component|plant|site|assemblie|good)\(?s\)?$")
_SURE_SHARE = 2 / 3  # of the cells with a separator must be plain lists
_LIKELY_SHARE = 0.3
_LEAST_LISTS = 3  # with fewer, a comma within a part's name may fit by chance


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
        header = layout.title(layout.columns[role])
        for lists in _lists_in(cells, role, header, is_named=role in layout.named):
            if _is_asked_for(rows, role, lists.separator):
                lists = lists._replace(is_sure=True)
            if lists.is_sure:
                frame = _one_row_each(frame, role, lists.pieces)
            findings.append(_doubt(rows, role, lists))
    return WithFindings(rows.with_frame(frame), findings)


def has_sure_lists(names: Iterable[str], role: str) -> bool:
    """Tell whether reading would split any of these names, under the role's own header."""
    cells = packed(sorted(names))
    cells = cells.filter(~cells.str.starts_with(TYPED))
    return any(lists.is_sure for lists in _lists_in(cells, role, role, is_named=False))


def _lists_in(cells: pl.Series, role: str, header: str, is_named: bool) -> list[_Lists]:
    """Find the lists among the distinct cells of one role, whose column the user may have named."""
    if role == "supplier":
        return list(_lists_of_codes(cells, _BETWEEN_CODES))
    lists = _lists_of_names(cells, role, header)
    if lists is None and role == "manufacturer":
        lists = _likely_lists_of_buyers(cells)
    if lists is not None:
        return [lists]
    if is_named:  # a board's "C1, C3, C4" may be chosen as the name of one part
        return []
    codes = _lists_of_codes(cells, _BETWEEN_CODES[:3])  # "M6 M8" and "10/20" are parts
    return [own._replace(is_sure=False) for own in codes]


def _is_asked_for(rows: TableRows, role: str, separator: str) -> bool:
    """Tell whether `split` names a separator, and was not meant for the suppliers' cells."""
    if separator.strip(" ") not in [mark.strip(" ") for mark in rows.options.split]:
        return False
    sellers = rows.table.layout.columns.get("supplier")
    if role == "supplier" or sellers is None:
        return True
    return not distinct(rows.table.cells[sellers]).str.contains(separator, literal=True).any()


def _one_row_each(frame: pl.DataFrame, role: str, pieces: dict[str, list[str]]) -> pl.DataFrame:
    """Repeat each row for each piece of its cell in one role."""
    return one_row_each(frame, role, lambda cell: pieces.get(cell, [cell]), into=role)


def _lists_of_codes(cells: pl.Series, separators: Sequence[str]) -> Iterator[_Lists]:
    """Find the cells that hold several codes with one prefix, or numbers of one length."""
    candidates = cells.filter(cells.str.contains(_MAY_LIST_CODES)).to_list()
    alone = set(cells) if candidates else set()
    for separator in separators:
        pieces_by_cell = {cell: _pieces(cell, separator) for cell in candidates}
        pieces_by_cell = {cell: own for cell, own in pieces_by_cell.items() if _are_codes(own)}
        if not pieces_by_cell:
            continue
        first = next(iter(pieces_by_cell.values()))[0]
        are_known = all(map(alone.issuperset, pieces_by_cell.values()))
        if not first.isdecimal():
            yield _Lists(pieces_by_cell, separator, are_known or separator != "/")
        elif separator in ",;|":  # "10,25" and "101,102" may be one number
            yield _Lists(pieces_by_cell, separator, are_known or len(first) > 3)
        elif any(cell.isdecimal() and len(cell) == len(first) for cell in alone):
            # So is "923 609 016", unless other rows have numbers as long as its pieces.
            yield _Lists(pieces_by_cell, separator, are_known)


def _are_codes(pieces: list[str]) -> bool:
    """Tell whether several pieces are codes with one prefix, or numbers of one length."""
    codes = [_CODE.fullmatch(piece) for piece in pieces]
    shapes = {(code[1] or len(code[2])) if code else None for code in codes}
    return len(pieces) > 1 and len(shapes) == 1 and None not in shapes


def _lists_of_names(cells: pl.Series, role: str, header: str) -> _Lists | None:
    """Find the lists among buyers or parts, with the first separator that makes any."""
    candidates = cells.filter(cells.str.contains_any(list(_SEPARATORS))).to_list()
    if not candidates:
        return None
    alone = set(unpacked(name_keys(cells)))
    is_plural = bool(_PLURAL.search(header.lower()))
    for separator in _SEPARATORS:
        pieces_by_cell = {cell: _pieces(cell, separator) for cell in candidates}
        pieces_by_cell = {cell: own for cell, own in pieces_by_cell.items() if len(own) > 1}
        if not pieces_by_cell:
            continue
        keys = [[cell_key(piece) for piece in own] for own in pieces_by_cell.values()]
        # A piece is a name of its own if it stands alone, or leads one cell and follows in another.
        names = alone | {own[0] for own in keys}
        plain = sum(alone.issuperset(own) for own in keys) / len(keys)
        in_any_place = alone | (names & {key for own in keys for key in own[1:]})
        named = sum(in_any_place.issuperset(own) for own in keys) / len(keys)
        likely = sum(not names.isdisjoint(own[1:]) for own in keys) / len(keys)
        are_many = is_plural and len(keys) >= _LEAST_LISTS
        # "Gasket, Pump" is one part, and "Lamivudine; Zidovudine" one medicine.
        may_be_one_part = role == "product" and (separator == "," or len(keys) < _LEAST_LISTS)
        is_sure = plain >= _SURE_SHARE and not may_be_one_part
        is_sure |= are_many and named >= _SURE_SHARE
        have_several_lengths = len(set(map(len, keys))) > 1
        if is_sure or likely >= _LIKELY_SHARE or (are_many and have_several_lengths):
            return _Lists(pieces_by_cell, separator, is_sure)
    return None


def _likely_lists_of_buyers(cells: pl.Series) -> _Lists | None:
    """Find the buyers with a sign that no name has, or that join two known ones as "A & B" does.

    Among parts neither proves anything: "Lamivudine/Zidovudine" is one medicine.
    """
    candidates = cells.filter(cells.str.contains_any([*_NEVER_IN_A_BUYER, *_JOINTS])).to_list()
    alone = set(unpacked(name_keys(cells))) if candidates else set()
    for separator in (*_NEVER_IN_A_BUYER, *_JOINTS):
        pieces_by_cell = {}
        for cell in candidates:
            pieces = _pieces(html.unescape(cell), separator)
            are_known = alone.issuperset(map(cell_key, pieces))
            if len(pieces) > 1 and (are_known or separator in _NEVER_IN_A_BUYER):
                pieces_by_cell[cell] = pieces
        if pieces_by_cell:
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

"""Finding the rows that sum up others in a table with one row for each supplier.

A firm may be called Total. So that word makes a total only in a row that also looks like one.
"""

import re
from collections.abc import Sequence
from contextlib import suppress

from rss.errors import UsageError
from rss.io.cells.amounts import parse_amount
from rss.io.cells.text import cell_key
from rss.io.cells.totals import ROUNDING, is_surely_total, is_total, summed_name
from rss.io.formats.grid import Row
from rss.model.durations import parse_days

# What may stand beside the word, as in "Total: 3 suppliers".
_COUNT = re.compile(r"\W*[0-9]*\W*(suppliers?|vendors?|lieferanten|fournisseurs|rows|records)?\W*")


def total_rows(rows: Sequence[Row], name_columns: Sequence[int]) -> list[int]:
    """Return the positions of the rows that are totals.

    Args:
        rows: The rows below the header.
        name_columns: The positions of the columns that name the supplier. A total's label stands in
            one of these, or in the first column.
    """
    totals: list[int] = []
    above: list[list[str]] = []  # the rows so far that are no totals
    group: list[list[str]] = []  # those of them since the last total
    keyed = [[cell_key(cell) for cell in row] for row in rows]
    last_filled = max((index for index, row in enumerate(keyed) if any(row)), default=0)
    labelled = list(dict.fromkeys((*name_columns, 0)))
    for index, row in enumerate(keyed):
        is_last = index == last_filled
        if above and any(_labels_a_total(row, at, above, group, is_last) for at in labelled):
            totals.append(index)
            group = []
        elif any(row):
            above.append(row)
            group.append(row)
    return totals


def _labels_a_total(
    row: list[str], position: int, above: list[list[str]], group: list[list[str]], is_last: bool
) -> bool:
    """Tell whether one cell makes its row the total of all rows above, or of their last group."""
    label = _cell(row, position)
    if is_surely_total(label):
        return True
    if not is_total(label):
        beside = summed_name(label)
        if beside and _COUNT.fullmatch(beside):
            return True
        # "Japan Total" names a cell above it, and "Total Lubricants" does not.
        if not beside or not any(beside in other for other in group):
            return False
    own = {at: cell for at, cell in enumerate(row) if cell and at != position}
    if not own:  # a firm's row would have what all the others have
        width = len(above[0])
        filled = [at for at in range(width) if all(_cell(other, at) for other in above)]
        return (is_last or not is_total(label)) and bool(set(filled) - {position})
    if any(at < position or _number(cell) is None for at, cell in own.items()):
        return False  # it has a number before its name, or a word such as a status
    return any(_sums_up(row, at, rows) for at in own for rows in (above, group))


def _cell(row: list[str], position: int) -> str:
    """Return a row's cell, or "" if the row ends before it."""
    return row[position] if position < len(row) else ""


def _sums_up(row: list[str], position: int, group: list[list[str]]) -> bool:
    """Tell whether a row's cell is the sum, the mean or the count of those of some other rows."""
    total = _number(_cell(row, position))
    if total is None or not group:
        return False
    numbers = [_number(_cell(other, position)) for other in group]
    known = [number for number in numbers if number is not None]
    if not known:
        return total == len(group)
    is_mean = "average" in row and abs(sum(known) / len(known) - total) < 1
    return is_mean or abs(sum(known) - total) < ROUNDING


def _number(text: str) -> float | None:
    """Return a cell's amount or its days, and None if it holds neither."""
    amounts = parse_amount(text).by_mark.values()
    if amounts:
        return max(amounts)
    with suppress(UsageError):
        return parse_days(text)
    return None

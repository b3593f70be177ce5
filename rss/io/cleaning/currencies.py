"""Converting a column of amounts to one currency, by the user's rates.

Amounts in a currency with no rate stay as they are, and are noted. Each table may have one
currency of its own, so `join/table_checks.py` compares the notes once all tables are read.
"""

from typing import NamedTuple

import polars as pl

from rss.io.cells.amounts import currency_in, currency_key, parse_amount
from rss.io.cleaning.table_rows import TableRows, UnconvertedAmounts
from rss.io.detect.headers import words
from rss.io.options import AMOUNT_ROLES
from rss.io.rows import CELLS, EVIDENCE, LINE, constant, converted, distinct
from rss.io.table import SourceTable

_LONGEST_CODE = 12  # characters
_NO_CURRENCY = ("-", "*", "N/A")
# A text with more than a number has. \ufdd0 starts a packed cell that is no text.
_MORE_THAN_A_NUMBER = r"^[^\ufdd0]*[^-+0-9.,'’ ()\ufdd0][^\ufdd0]*$"


class ConvertedAmounts(NamedTuple):
    """A column's values times their rates, and those among them that no rate has changed."""

    values: pl.Series
    unconverted: list[UnconvertedAmounts]


def in_one_currency(values: pl.Series, rows: TableRows) -> ConvertedAmounts:
    """Convert the values of one column, whose cells `rows` still holds as they were written."""
    role = values.name
    if role not in AMOUNT_ROLES or role not in rows.table.layout.columns:
        return ConvertedAmounts(values, [])
    currencies = _currency_of_each_row(rows, role)
    if currencies is None:
        return ConvertedAmounts(values, [])
    rates = {currency_key(code): rate for code, rate in rows.options.rates.items()}

    lines = pl.DataFrame({"currency": currencies, LINE: rows.frame[LINE]})
    lines = lines.filter(values != 0).drop_nulls()  # 0 is 0 in any currency
    unconverted = []
    for (code,), group in lines.group_by("currency", maintain_order=True):
        if rates.get(code, 1) == 1:
            is_main = code in rates
            unconverted.append(UnconvertedAmounts(role, code, rows.place, group[LINE], is_main))
    if rates:
        codes = currencies.cast(pl.String)
        values = values * codes.replace_strict(rates, default=1.0, return_dtype=pl.Float64)
    return ConvertedAmounts(values, unconverted)


def _currency_of_each_row(rows: TableRows, role: str) -> pl.Series | None:
    """Return the currency of each amount in a column, or None if nothing states any.

    The first of these counts: a column of currencies, the cell, its number format, the header.
    """
    frame = rows.frame
    layout = rows.table.layout
    position = layout.columns[role]
    in_header = currency_in(layout.headers[position])
    statements = []

    beside = _column_of_currencies(rows.table, position)
    # A weight that was found by its header is mostly a score.
    is_money = role in layout.named or not role.endswith("weight")
    if beside is not None and is_money and not in_header:
        statements.append(converted(frame, f"{EVIDENCE}{beside}", _currency_code))
    if distinct(frame[role]).str.contains(_MORE_THAN_A_NUMBER).any():
        statements.append(converted(frame, role, lambda cell: parse_amount(str(cell)).currency))
    signs_by_line = rows.table.currencies.get(position)
    if signs_by_line:
        codes = {line: currency_key(sign) for line, sign in signs_by_line.items()}
        statements.append(frame[LINE].replace_strict(codes, default=None).cast(CELLS))
    if in_header:
        statements.append(constant(in_header, len(frame)))
    if not statements:
        return None
    return pl.select(pl.coalesce(statements)).to_series()


def _column_of_currencies(table: SourceTable, amounts: int) -> int | None:
    """Return the position of the column of currencies that belongs to a column of amounts."""
    headers = table.layout.headers
    own_words = set(words(headers[amounts]))

    def distance(position: int) -> tuple[int, int, bool]:
        """Rank by shared words ("Local value", "Local currency"), by nearness, and right first."""
        shared = len(own_words.intersection(words(headers[position])))
        return -shared, abs(position - amounts), position < amounts

    candidates = [position for position, kind in table.evidence.items() if kind == "currency"]
    return min(candidates, key=distance, default=None)


def _currency_code(cell: object) -> str | None:
    """Read a cell of a column of currencies."""
    if not isinstance(cell, str):
        return None
    code = currency_key(cell)
    if not code or len(code) > _LONGEST_CODE or code in _NO_CURRENCY:
        return None
    return code

"""Converting a column of amounts to one currency, by the user's rates.

Amounts in a currency with no rate stay as they are, and are noted. Each table may have one
currency of its own, so `join/table_checks.py` compares the notes once all tables are read.
"""

from functools import partial
from typing import NamedTuple

import polars as pl

from rss.io.cells.amounts import currency_in, currency_key, parse_amount
from rss.io.cleaning.table_rows import TableRows, UnconvertedAmounts
from rss.io.detect.headers import words
from rss.io.options import AMOUNT_ROLES
from rss.io.rows import CELLS, EVIDENCE, LINE, constant, converted, distinct
from rss.io.table import SourceTable

_LONGEST_CODE = 12  # characters
_WITH_THE_SAME_SIGN = {"USD": ("CAD", "AUD", "NZD", "SGD", "HKD", "TWD", "MXN"), "JPY": ("CNY",)}
_NO_CURRENCY = ("-", "*", "N/A")
# A text with more than a number has. \ufdd0 starts a packed cell that is no text.
_MORE_THAN_A_NUMBER = r"^[^\ufdd0]*[^-+0-9.,'’ ()\ufdd0][^\ufdd0]*$"


class ConvertedAmounts(NamedTuple):
    """A column's values times their rates, and those among them that no rate has changed."""

    values: pl.Series
    unconverted: list[UnconvertedAmounts]


class MoneyColumn(NamedTuple):
    """Where a column of amounts stands.

    Attributes:
        role: Such as "recovery_cost".
        name: Its name in the frame.
        position: Its position in the table.
        currencies: The name in the frame of the column that gives its currency, if there is one.
    """

    role: str
    name: str
    position: int
    currencies: str | None


def money_column(rows: TableRows, role: str) -> MoneyColumn | None:
    """Return where a role's column stands, if it may hold money."""
    layout = rows.table.layout
    if role not in AMOUNT_ROLES or role not in layout.columns:
        return None
    position = layout.columns[role]
    beside = _column_of_currencies(rows.table, role)
    # A weight that was found by its header is mostly a score.
    is_money = role in layout.named or not role.endswith("weight")
    currencies = f"{EVIDENCE}{beside}" if beside is not None and is_money else None
    return MoneyColumn(role, role, position, currencies)


def in_one_currency(values: pl.Series, rows: TableRows, money: MoneyColumn) -> ConvertedAmounts:
    """Convert the values of one column, whose cells `rows` still holds as they were written."""
    role = money.role
    currencies = _currency_of_each_row(rows, money)
    if currencies is None:
        return ConvertedAmounts(values, [])
    rates = {currency_key(code): float(rate) for code, rate in rows.options.rates.items()}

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


def _currency_of_each_row(rows: TableRows, money: MoneyColumn) -> pl.Series | None:
    """Return the currency of each amount in a column, or None if nothing states any.

    The first of these counts: a column of currencies, the cell, its number format, the header.
    """
    frame = rows.frame
    meant = partial(_code_meant, rows.options.currency)
    header = rows.table.layout.headers[money.position]
    in_header = meant(currency_in(header), header)
    statements = []

    def in_cell(cell: object) -> str | None:
        """Return the currency that an amount names itself."""
        return meant(parse_amount(str(cell)).currency, str(cell))

    if money.currencies and not in_header:
        statements.append(
            converted(frame, money.currencies, lambda cell: meant(_currency_code(cell), str(cell)))
        )
    if distinct(frame[money.name]).str.contains(_MORE_THAN_A_NUMBER).any():
        statements.append(converted(frame, money.name, in_cell))
    signs_by_line = rows.table.currencies.get(money.position)
    if signs_by_line:
        codes = {line: meant(currency_key(sign), sign) for line, sign in signs_by_line.items()}
        statements.append(frame[LINE].replace_strict(codes, default=None).cast(CELLS))
    if in_header:
        statements.append(constant(in_header, len(frame)))
    if not statements:
        return None
    return pl.select(pl.coalesce(statements)).to_series()


def _code_meant(chosen: str | None, code: str | None, text: str) -> str | None:
    """Return the currency that a text names. A bare $ or ¥ is the chosen one, if that fits it."""
    is_bare_sign = code is not None and code[:2] not in text.upper() and "円" not in text
    return chosen if is_bare_sign and chosen in _WITH_THE_SAME_SIGN.get(code or "", ()) else code


def _column_of_currencies(table: SourceTable, role: str) -> int | None:
    """Return the position of the column of currencies that belongs to a column of amounts."""
    headers = table.layout.headers
    amounts = table.layout.columns[role]
    own_words = set(words(headers[amounts]))

    def distance(position: int) -> tuple[int, int, bool]:
        """Rank by shared words ("Local value", "Local currency"), by nearness, and right first."""
        shared = len(own_words.intersection(words(headers[position])))
        return -shared, abs(position - amounts), position < amounts

    candidates = [position for position, kind in table.evidence.items() if kind == "currency"]
    # `rss export` writes one for each column of money.
    of_others = {f"{other}_currency" for other in {*AMOUNT_ROLES, "unit_value"} - {role}}
    candidates = [position for position in candidates if headers[position] not in of_others]
    return min(candidates, key=distance, default=None)


def _currency_code(cell: object) -> str | None:
    """Read a cell of a column of currencies."""
    if not isinstance(cell, str):
        return None
    code = currency_key(cell)
    if not code or len(code) > _LONGEST_CODE or code in _NO_CURRENCY:
        return None
    return code

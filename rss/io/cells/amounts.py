"""Costs and weights as people write them: 1.234,50 €, $1,200, 1 234.5, (300).

A text such as "1,234" has two values, one for each decimal mark. `parse_amount` gives both, and
an `AmountReader` decides between them by the other cells of the column.
"""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from rss.io.cells.text import BadValueError, text_of, tidy_text
from rss.messages import input_cells as messages

_PLAIN = re.compile(r"[0-9]{1,15}")  # most amounts, which a float holds exactly
_SIGNS = r"(?:US|CA|AU|NZ|HK|NT|MX|[RACS])?[$¢-¥\u20a0-\u20bf฿円元원]"  # €, $ and HK$
_CODES = (
    "USD|EUR|GBP|JPY|CNY|RMB|CHF|CAD|AUD|NZD|INR|KRW|TWD|HKD|SGD|THB|MYR|IDR|PHP|VND|SEK|NOK|DKK|"
    "PLN|CZK|HUF|RON|TRY|RUB|UAH|BRL|MXN|ZAR|AED|SAR|ILS"
)
_SHORT_NAMES = "kr|zł|Kč|Ft|Fr|Rs|руб"
_CURRENCY = re.compile(rf"(?:{_SIGNS}|{_CODES}|{_SHORT_NAMES})\.?", re.IGNORECASE)
_SAME_CURRENCY = {"€": "EUR", "£": "GBP", "$": "USD", "US$": "USD", "¥": "JPY", "円": "JPY"}
_SAME_CURRENCY |= {"RMB": "CNY", "元": "CNY", "EURO": "EUR", "₹": "INR", "₩": "KRW", "ZŁ": "PLN"}
# In a header, case counts and short names do not: "Ft" and "try" mean other things there.
_IN_HEADER = re.compile(
    rf"({_SIGNS})(?!\w)|"
    rf"(?<![A-Za-z])[kMT]?({_CODES}|eur|usd|gbp|jpy|chf|cny)(?![A-Za-z])"
)
_NEGATIVE = re.compile(r"\((.*)\)|[-−](.*)|(.*[0-9]) ?-")  # (5), -5, and SAP's 5-
_LONGEST = 400  # characters
_LARGEST = 1e150  # so that a product of two amounts is still finite


def _number_pattern(mark: str, other: str) -> re.Pattern[str]:
    """Return the pattern of a number with this decimal mark, where `other` may group digits."""
    in_threes = rf"[1-9][0-9]{{0,2}}(?P<gap>[{other} '’])(?:[0-9]{{3}}(?P=gap))*[0-9]{{3}}"
    # India writes groups of two before the last, as in 12,34,567.
    indian = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if mark == "." else ""
    return re.compile(
        rf"(?=[{mark}]?[0-9])(?P<whole>[0-9]*|{in_threes}{indian})"
        rf"(?:[{mark}](?:(?P<part>[0-9]*)|-))?(?P<power>[eE][-+]?[0-9]+)?"
    )


_NUMBER_BY_MARK = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


class WrittenAmount(NamedTuple):
    """What the text of an amount may mean.

    Attributes:
        by_mark: Its value under each decimal mark that it allows. "1,234" has
            {".": 1234, ",": 1.234}, and a text that is no number has none.
        currency: The code of the currency that it names, if any.
    """

    by_mark: dict[str, float]
    currency: str | None = None


def currency_key(sign: str) -> str:
    """Return what a currency is compared by: EUR for "€" and for "eur"."""
    code = tidy_text(unicodedata.normalize("NFKC", sign)).upper().rstrip(".")
    return _SAME_CURRENCY.get(code, code)


def is_currency(text: str) -> bool:
    """Tell whether a text is a currency's sign or code, and nothing else."""
    return bool(_CURRENCY.fullmatch(text.strip()))


def currency_in(header: str) -> str | None:
    """Return the currency of a header such as "Net value (EUR)" or "Loss per day, k€"."""
    found = _IN_HEADER.search(header)
    if not found:
        return None
    return currency_key(found[1] or found[2])


def parse_amount(text: str) -> WrittenAmount:
    """Return a text's value under each decimal mark that it allows, and its currency."""
    if _PLAIN.fullmatch(text):
        return WrittenAmount(dict.fromkeys(_NUMBER_BY_MARK, float(text)))
    if len(text) > _LONGEST:
        return WrittenAmount({})
    text = tidy_text(unicodedata.normalize("NFKC", text))
    found = _CURRENCY.search(text)
    if not found:
        return WrittenAmount(_values_by_mark(text))

    sign = found[0]
    before = text[: found.start()]
    after = text[found.end() :]
    if has_digits(before) and has_digits(after):
        return WrittenAmount({})
    # In "$.50" the point belongs to the number, and in "Fr. 50" to the currency.
    if sign.endswith(".") and not sign[-2].isalpha():
        after = "." + after
    number = (before + after).strip()
    return WrittenAmount(_values_by_mark(number), currency_key(sign))


def has_digits(text: str) -> bool:
    """Tell whether there is a digit anywhere in a text."""
    return any(map(str.isdigit, text))


def _values_by_mark(number: str) -> dict[str, float]:
    """Return the value of a number with no currency, under each decimal mark that it allows."""
    negative = _NEGATIVE.fullmatch(number)
    unsigned = negative[negative.lastindex or 0] if negative else number.removeprefix("+")
    values = {}
    for mark, pattern in _NUMBER_BY_MARK.items():
        match = pattern.fullmatch(unsigned.strip())
        if not match:
            continue
        whole = "".join(filter(str.isdigit, match["whole"]))
        fraction = match["part"] or "0"
        exponent = match["power"] or ""
        value = float(f"0{whole}.{fraction}{exponent}")
        values[mark] = -value if negative and value else value
    return values


def mark_shown(texts: Iterable[str]) -> str | None:
    """Return the decimal mark that amounts such as 5.000,00 or 1,600,000 prove, if they agree.

    A text with one mark proves nothing about other columns: 1.2 may be the number of a shelf.
    """
    marks: set[str] = set()
    for text in texts:
        if text.count(".") + text.count(",") > 1 and "," in text:
            marks.update(parse_amount(text).by_mark)
    return marks.pop() if len(marks) == 1 else None


class AmountReader:
    """Reads the amounts of one column, whose other cells may settle what 1,234 means.

    Attributes:
        first_assumed: The first text whose point was taken for a decimal mark with nothing to
            show that it is one. The caller should warn of it.
    """

    def __init__(
        self,
        cells: Iterable[object],
        role: str,
        decimal: str | None,
        *,
        signed: bool = False,
        any_currency: bool = False,
        assume_point: bool = False,
        mark_of_table: str | None = None,
    ) -> None:
        """Look through a column for its decimal mark and its currency.

        Args:
            cells: The column's distinct cells.
            role: What errors call the column, such as "recovery_cost".
            decimal: The decimal mark, if the user has named it.
            signed: Allow negative amounts.
            any_currency: Allow several currencies.
            assume_point: Read 1.234 as a decimal where no cell settles it, in place of refusing.
            mark_of_table: The decimal mark of other columns, which counts if this one shows none.
        """
        self._role = role
        self._decimal = decimal
        self._signed = signed
        self._any_currency = any_currency
        self.first_assumed: str | None = None

        texts = [cell for cell in cells if isinstance(cell, str) and cell.strip()]
        self._parsed = {text: parse_amount(text) for text in texts}
        self._first_currency: str | None = None
        marks_shown: set[str] = set()
        for amount in self._parsed.values():
            if len(amount.by_mark) == 1:
                marks_shown.update(amount.by_mark)
            self._first_currency = self._first_currency or amount.currency
        if mark_of_table and not marks_shown:
            marks_shown.add(mark_of_table)
        self._may_assume_point = assume_point and not marks_shown
        self._mark = decimal
        if not decimal and len(marks_shown) == 1:
            self._mark = marks_shown.pop()

    def __call__(self, cell: object) -> float | None:
        """Return a cell's amount, or None for a blank. Raise BadValueError for anything else."""
        if isinstance(cell, str) and not cell.strip():
            return None
        if isinstance(cell, int | float | Decimal) and not isinstance(cell, bool):
            value = float(Decimal(cell))  # a huge int becomes infinite, and raises no error
        else:
            value = self._value_of(text_of(cell))
        is_too_small = value < 0 and not self._signed
        if not math.isfinite(value) or abs(value) > _LARGEST or is_too_small:
            raise BadValueError(messages.amount_out_of_range(self._role, str(cell)))
        return value

    def _value_of(self, text: str) -> float:
        """Return the one value that a text has in this column."""
        by_mark, currency = self._parsed.get(text) or parse_amount(text)
        if not by_mark:
            raise BadValueError(messages.amount_is_no_number(self._role, text))
        usual = self._first_currency
        if currency and usual and currency != usual and not self._any_currency:
            raise BadValueError(
                messages.amount_in_another_currency(self._role, text, currency, usual)
            )
        if self._mark in by_mark:
            return by_mark[self._mark]
        if self._decimal:
            raise BadValueError(messages.amount_has_another_mark(self._role, text, self._decimal))
        values = set(by_mark.values())
        if len(values) == 1:
            return values.pop()
        if self._may_assume_point and "." in text:
            self.first_assumed = self.first_assumed or text
            return by_mark["."]
        raise BadValueError(
            messages.amount_is_ambiguous(self._role, text, by_mark["."], by_mark[","])
        )

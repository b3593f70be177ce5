"""Costs and weights as people write them: 1.234,50 €, $1,200, 1 234.5, (300)."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any

from rss.arguments import argument, either
from rss.io.checks.cells import BadValueError, text_of, tidy_text
from rss.wording import quoted

_PLAIN = re.compile(r"[0-9]{1,15}")
_SIGNS = r"[$¢-¥\u20a0-\u20bf฿円元원]"
_CODES = (
    "USD|EUR|GBP|JPY|CNY|RMB|CHF|CAD|AUD|NZD|INR|KRW|TWD|HKD|SGD|THB|MYR|IDR|PHP|VND|SEK|NOK|DKK|"
    "PLN|CZK|HUF|RON|TRY|RUB|UAH|BRL|MXN|ZAR|AED|SAR|ILS|kr|zł|Kč|Ft|Fr|Rs|руб"
)
_CURRENCY = re.compile(rf"(?:(?:US|CA|AU|NZ|HK|NT|MX|[RACS])?{_SIGNS}|{_CODES})\.?", re.IGNORECASE)
_SAME_CURRENCY = {"€": "EUR", "£": "GBP", "$": "USD", "US$": "USD", "¥": "JPY", "円": "JPY"}
_SAME_CURRENCY |= {"RMB": "CNY", "元": "CNY", "EURO": "EUR", "₹": "INR", "₩": "KRW", "ZŁ": "PLN"}
_IN_HEADER = re.compile(
    rf"((?:US|CA|AU|NZ|HK|NT|MX|[RACS])?{_SIGNS})(?!\w)|"
    rf"(?<![A-Za-z])[kMT]?({_CODES.partition('|kr')[0]}|eur|usd|gbp|jpy|chf|cny)(?![A-Za-z])"
)
_NEGATIVE = re.compile(r"\((.*)\)|[-−](.*)|(.*[0-9]) ?-")
_LONGEST = 400


def _form(mark: str, other: str) -> re.Pattern[str]:
    # Groups of three, or India's groups of two before the last.
    grouped = rf"[1-9][0-9]{{0,2}}(?P<gap>[{other} '’])(?:[0-9]{{3}}(?P=gap))*[0-9]{{3}}"
    indian = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if mark == "." else ""
    return re.compile(
        rf"(?=[{mark}]?[0-9])(?P<whole>[0-9]*|{grouped}{indian})"
        rf"(?:[{mark}](?:(?P<part>[0-9]*)|-))?(?P<power>[eE][-+]?[0-9]+)?"
    )


_FORMS = {".": _form(".", ","), ",": _form(",", ".")}


def currency_key(sign: str) -> str:
    """EUR for € and for "eur"."""
    code = tidy_text(unicodedata.normalize("NFKC", sign)).upper().rstrip(".")
    return _SAME_CURRENCY.get(code, code)


def is_currency(text: str) -> bool:
    return bool(_CURRENCY.fullmatch(text.strip()))


def currency_in(header: str) -> str | None:
    """Of "Net value (EUR)" or "Loss per day, k€"."""
    found = _IN_HEADER.search(header)
    return currency_key(found[1] or found[2]) if found else None


def readings(text: str) -> tuple[dict[str, float], str | None]:
    """A text's value under each decimal mark that it allows, and its currency."""
    if _PLAIN.fullmatch(text):
        return dict.fromkeys(_FORMS, float(text)), None
    if len(text) > _LONGEST:
        return {}, None
    text = tidy_text(unicodedata.normalize("NFKC", text))
    currency = None
    if found := _CURRENCY.search(text):
        before, after = text[: found.start()], text[found.end() :]
        if any(map(str.isdigit, before)) and any(map(str.isdigit, after)):
            return {}, None
        currency = currency_key(found[0])
        # In $.50 the point belongs to the number; in Fr. 50 to the currency.
        point = "." if found[0].endswith(".") and not found[0][-2].isalpha() else ""
        text = (before + point + after).strip()
    negative = _NEGATIVE.fullmatch(text)
    digits = (negative[negative.lastindex or 0] if negative else text.removeprefix("+")).strip()
    values = {}
    for mark, form in _FORMS.items():
        if match := form.fullmatch(digits):
            whole = "".join(filter(str.isdigit, match["whole"]))
            value = float(f"0{whole}.{match['part'] or 0}{match['power'] or ''}")
            values[mark] = -value if negative and value else value
    return values, currency


def amount_reader(
    cells: Iterable[Any],
    name: str,
    decimal: str | None,
    *,
    signed: bool = False,
    any_currency: bool = False,
    assume_point: Callable[[str], None] | None = None,
) -> Callable[[Any], float | None]:
    """A converter for the cells of one column, whose other values may settle what 1,234 means.

    `assume_point` allows 1.234 to be a decimal where nothing settles it, and is told when it was.
    """
    known = {cell: readings(cell) for cell in cells if isinstance(cell, str) and cell.strip()}
    shown = {next(iter(values)) for values, _ in known.values() if len(values) == 1}
    mark = decimal or (next(iter(shown)) if len(shown) == 1 else None)
    first_currency = next((currency for _, currency in known.values() if currency), None)

    def from_text(text: str) -> float:
        values, currency = known.get(text) or readings(text)
        what = f"the {name} {quoted(text)}"
        if not values:
            raise BadValueError(
                f"{what} is not a number. Correct it, or say that it stands for an empty cell "
                f"with {argument('missing')}."
            )
        if currency and first_currency and currency != first_currency and not any_currency:
            raise BadValueError(
                f"{what} is in {currency}, but others are in {first_currency}. Use one currency, "
                f"or convert with {either(f'--rate {currency}=RATE', 'rates')}."
            )
        if mark in values:
            return values[mark]
        if decimal:
            raise BadValueError(f"{what} does not fit the decimal mark {decimal!r}. Correct it.")
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        if assume_point and "." in text and not shown:
            assume_point(text)
            return values["."]
        raise BadValueError(
            f"{what} is ambiguous: it could be {values['.']:g} or {values[',']:g}. "
            f"Name the decimal mark: {argument('decimal', '.')} for the first, "
            f"{argument('decimal', ',')} for the second."
        )

    def convert(cell: Any) -> float | None:
        if isinstance(cell, str) and not cell.strip():
            return None
        typed = isinstance(cell, int | float | Decimal) and not isinstance(cell, bool)
        value = float(Decimal(cell)) if typed else from_text(text_of(cell))
        if not math.isfinite(value) or abs(value) > 1e150 or (value < 0 and not signed):
            raise BadValueError(
                f"the {name} {quoted(cell)} is not a finite number of 0 or more. Correct it."
            )
        return value

    return convert

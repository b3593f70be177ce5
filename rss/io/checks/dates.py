"""Dates as exports write them: 2019-03-31, 31.03.2019, 3/31/19, 20190331, 31-Mar-19."""

import datetime
import re
from contextlib import suppress
from typing import Any

from rss.io.checks.cells import cell_key

_MONTHS = (
    "jan feb|fév mar|mär apr|avr may|mai jun|juin jul|juil aug|aoû sep oct|okt nov dec|dez|déc"
)
_MONTH = {name: n for n, names in enumerate(_MONTHS.split(), 1) for name in names.split("|")}
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)")
_PART = re.compile(r"\d+|[a-zäéû]{3,}")
_SERIALS = range(20_000, 80_000)  # a spreadsheet's days, from 1954 to 2119
_SERIAL_ZERO = datetime.date(1899, 12, 30)


def days_meant(cell: Any) -> list[datetime.date]:
    """Each day that a cell may stand for: 3/4/2020 gives two, and other texts none."""
    text = cell_key(cell)[:40]
    if text.isdecimal() and int(text) in _SERIALS:
        return [_SERIAL_ZERO + datetime.timedelta(int(text))]
    compact = _COMPACT.fullmatch(text)
    parts = list(compact.groups()) if compact else _PART.findall(text)[:3]
    numbers = [int(p) if p.isdecimal() else _MONTH.get(p[:4], _MONTH.get(p[:3], 0)) for p in parts]
    if len(parts) < 3:
        return []
    if len(parts[0]) == 4 and parts[0].isdecimal():
        orders = [(0, 1, 2)]
    elif not parts[0].isdecimal():
        orders = [(2, 0, 1)]
    else:
        orders = [(2, 1, 0), *[(2, 0, 1)] * (parts[1].isdecimal() and "." not in text)]
    days = []
    for year, month, day in ([numbers[i] for i in order] for order in orders):
        with suppress(ValueError, OverflowError):
            days.append(datetime.date(year + 2000 * (year < 100), month, day))
    return [day for day in days if day.year > 1900]  # earlier ones stand for no date

"""The headers of the optional columns, and the units in them.

"Stock (weeks)" is a header of stock_days, and its numbers are multiplied by 7. "Loss per day (k€)"
is one of value_per_day, and its numbers are multiplied by 1,000.
"""

import re

from rss.io.cells.text import BadValueError
from rss.io.detect.headers import header_key, role_of, words
from rss.messages import table_headers as messages
from rss.model.columns import Column
from rss.model.durations import UNITS, WORKING_TIME
from rss.model.names import fold

_LONGEST_HEADER = 200
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_CAMEL_CASE_BREAK = re.compile("(?<=[A-Za-z][a-z])(?=[A-Z])")
_FILLERS = frozenset(("of", "in", "calendar", "the"))
_WORKING = re.compile("work(ing|days)?|business|arbeitstagen?|werktagen?")
# Outside brackets these are mostly other words: "Min stock", "Time an outage lasts".
_DOUBTFUL_UNITS = frozenset(
    ("min", "sec", "second", "t", "j", "y", "an", "ore", "std", "wo", "mon")
)
# Beside "Stock" these name a period, a minimum or tonnes, so they do not make it a duration.
_NO_DURATION = re.compile("min|t|day|week|month|quarter|year|tag|woche|monat|jahr")
_UNIT_BY_ADJECTIVE = {
    "hourly": "h",
    "weekly": "w",
    "monthly": "mo",
    "quarterly": "quarter",
    "annual": "year",
    "annually": "year",
    "yearly": "year",
    "annum": "year",
}
_PERCENT_WORDS = frozenset(("percent", "pct", "prozent"))
_CURRENCY = "(?:eur|usd|gbp|chf|jpy|cny|sek)"
_WORDS_BY_MULTIPLE = {
    1e3: re.compile(rf"[kt]{_CURRENCY}|k|000s?|1000|thousands?|tsd|tausend|千円"),
    1e6: re.compile(rf"m{_CURRENCY}|m[mn]?|mio|mill?|millions?|millionen|百万円"),
}


def is_header_of(column: Column, header: str) -> bool:
    """Tell whether a header is one of a column's, perhaps with a unit or after "Supplier"."""
    text = _normalised(header)
    outside = _BRACKETS.sub(" ", text)
    usual_headers = [_normalised(usual) for usual in (column.name, *column.headers)]
    if column.kind not in ("days", "amount"):
        key = header_key(" ".join(words(outside.replace("%", ""))))
        return any(key == header_key(usual) for usual in usual_headers)

    outside_words = [word for word in words(outside) if not _WORKING.fullmatch(word)]
    bracketed = _bracketed_words(text)
    if WORKING_TIME.search(text):  # it is recognised, so that `unit_of` can refuse it aloud
        bracketed.append("days")
    readings = [outside_words]
    if outside_words and role_of(outside_words[0]) == column.of:
        readings.append(outside_words[1:])
    return any(
        _words_fit(column, reading, bracketed, words(usual))
        for reading in readings
        for usual in usual_headers
    )


def _words_fit(column: Column, outside: list[str], bracketed: list[str], usual: list[str]) -> bool:
    """Tell whether a header's words, outside and inside its brackets, are those of a usual one.

    For "Weeks of stock (average)", `outside` is weeks, of, stock and `bracketed` is average. It
    fits the usual header "stock days", since both are "stock" without their units.
    """
    units = [word for word in (*outside, *bracketed) if word in UNITS]
    if "".join(outside) == "".join(usual):
        # "Stock (pieces)" is no duration. "(m)" is recognised, so that it is refused aloud.
        return column.kind == "amount" or bool(units) or bracketed in ([], ["m"])
    # From here on, the two may differ in their units of time alone.
    if not units or _without_units(outside) != _without_units(usual):
        return False
    if column.kind == "amount":
        is_a_rate = any(word in UNITS for word in usual)
        # From an hour to a week, since a yearly figure is more often a turnover than a loss.
        return is_a_rate and 1 / 24 <= UNITS[units[0]] <= 7
    has_sure_unit = any(not _NO_DURATION.fullmatch(word) for word in units)
    has_unit_in_brackets = any(word in UNITS and word not in _DOUBTFUL_UNITS for word in bracketed)
    return has_sure_unit or has_unit_in_brackets


def unit_of(column: Column, header: str) -> float:
    """Return what the number 1 under a header is in the column's own unit, such as 7 for weeks."""
    text = _normalised(header)
    bracketed = _bracketed_words(text)
    unit_words = bracketed + [word for word in words(text) if word not in _DOUBTFUL_UNITS]
    if column.kind == "share":
        is_percent = "%" in text or not _PERCENT_WORDS.isdisjoint(unit_words)
        return 0.01 if is_percent else 1.0
    if column.strict or column.kind == "flag":
        return 1.0
    if column.kind == "days":
        if WORKING_TIME.search(text) or bracketed == ["m"]:  # minutes or months
            raise BadValueError(messages.header_has_no_calendar_unit(header))
        return _days_in_first_unit(unit_words)
    multiple = _multiple_in(unit_words)
    if not column.name.endswith("_per_day"):
        return multiple
    # Beside an amount a single letter is mostly a multiple, as in "(m)", but "h" is the hour.
    periods = [
        _UNIT_BY_ADJECTIVE.get(word, word) for word in unit_words if len(word) > 1 or word == "h"
    ]
    return multiple / _days_in_first_unit(periods)


def _days_in_first_unit(unit_words: list[str]) -> float:
    """Return the days in the first word that is a unit of time, or 1 if none is."""
    for word in unit_words:
        if word in UNITS:
            return UNITS[word]
    return 1.0


def _multiple_in(unit_words: list[str]) -> float:
    """Return 1,000 or 1,000,000 if a word such as "kEUR" or "mio" says so, and else 1."""
    for multiple, pattern in _WORDS_BY_MULTIPLE.items():
        if any(pattern.fullmatch(word) for word in unit_words):
            return multiple
    return 1.0


def _normalised(header: str) -> str:
    """Fold a header, with its camel case split: "StockDays" gives "stock days"."""
    return fold(_CAMEL_CASE_BREAK.sub(" ", header[:_LONGEST_HEADER]))


def _bracketed_words(text: str) -> list[str]:
    """Return the words that stand in round or square brackets."""
    return words(" ".join(_BRACKETS.findall(text)))


def _without_units(header_words: list[str]) -> str:
    """Join the words that are no unit of time and no filler. "Weeks of stock" gives "stock"."""
    return "".join(word for word in header_words if word not in UNITS and word not in _FILLERS)


def time_unit_in(cell: str) -> str | None:
    """Return the unit of time that is all of a cell, as "WK" and "Week(s)" are, or else None.

    Working days and an "M" count too, so that they can be refused aloud.
    """
    text = fold(cell[:_LONGEST_HEADER]).replace("(s)", "").strip(" .()[]").removeprefix("in ")
    is_working_time = len(text.split()) <= 2 and WORKING_TIME.match(text)
    return text if text in UNITS or text == "m" or is_working_time else None

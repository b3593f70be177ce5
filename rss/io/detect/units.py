"""Headers of the optional columns, and the units in them: "Stock (weeks)", "Loss per day (k€)"."""

import re

from rss.io.checks.cells import BadValueError
from rss.io.detect.headers import header_key, role_of, words
from rss.model.columns import Column
from rss.model.durations import UNITS, WORKING_TIME
from rss.model.names import fold
from rss.wording import quoted

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_FILLERS = frozenset(("of", "in", "calendar", "the"))
# Outside brackets these are mostly other words: "Min stock", "Time an outage lasts".
_DOUBTFUL_UNITS = frozenset(
    ("min", "sec", "second", "t", "j", "y", "an", "ore", "std", "wo", "mon")
)
# Beside "Stock" these name a period, a minimum or tonnes, so they do not make it a duration.
_NO_DURATION = re.compile("min|t|day|week|month|quarter|year|tag|woche|monat|jahr")
_EVERY = {"hourly": "h", "weekly": "w", "monthly": "mo", "quarterly": "quarter"}
_EVERY |= dict.fromkeys(("annual", "annually", "yearly", "annum"), "year")
_CURRENCY = "(?:eur|usd|gbp|chf|jpy|cny|sek)"
_MULTIPLES = {
    1e3: re.compile(rf"[kt]{_CURRENCY}|k|000s?|1000|thousands?|tsd|tausend|千円"),
    1e6: re.compile(rf"m{_CURRENCY}|m[mn]?|mio|mill?|millions?|millionen|百万円"),
}
_WORKING = re.compile("work(ing|days)?|business|arbeitstagen?|werktagen?")
_LONGEST = 200


def is_header_of(column: Column, header: str) -> bool:
    """Whether it is one of the column's headers, maybe with a unit or after "Supplier"."""
    text = _normal(header)
    bare = _BRACKETS.sub(" ", text)
    usual = [_normal(known) for known in (column.name, *column.headers)]
    if column.kind not in ("days", "amount"):
        return header_key(" ".join(words(bare.replace("%", "")))) in map(header_key, usual)
    found = [word for word in words(bare) if not _WORKING.fullmatch(word)]
    inside = words(" ".join(_BRACKETS.findall(text)))
    if WORKING_TIME.search(text):  # recognised, so that it is refused aloud
        inside.append("days")
    return any(
        _fits(column, some, inside, words(known))
        for some in (found, found[1:] if found and role_of(found[0]) == column.of else found)
        for known in usual
    )


def _fits(column: Column, found: list[str], inside: list[str], known: list[str]) -> bool:
    units = [word for word in (*found, *inside) if word in UNITS]
    if "".join(found) == "".join(known):
        return column.kind == "amount" or bool(units) or inside in ([], ["m"])
    if not units or _stem(found) != _stem(known):
        return False
    if column.kind == "amount":  # a yearly figure is more often a turnover than a loss
        return any(word in UNITS for word in known) and 1 / 24 <= UNITS[units[0]] <= 7
    certain = [word for word in units if not _NO_DURATION.fullmatch(word)]
    return bool(certain or set(inside) & UNITS.keys() - _DOUBTFUL_UNITS)


def _stem(found: list[str]) -> str:
    return "".join(word for word in found if word not in UNITS and word not in _FILLERS)


def _normal(header: str) -> str:
    return fold(re.sub("(?<=[A-Za-z][a-z])(?=[A-Z])", " ", header[:_LONGEST]))


def unit_of(column: Column, header: str) -> float:
    """What the number 1 under this header is in the column's own unit."""
    text = _normal(header)
    inside = words(" ".join(_BRACKETS.findall(text)))
    found = [*inside, *(word for word in words(text) if word not in _DOUBTFUL_UNITS)]
    if column.kind == "share":
        return 0.01 if "%" in text or {"percent", "pct", "prozent"} & {*found} else 1.0
    if column.strict or column.kind == "flag":
        return 1.0
    if column.kind == "days":
        if WORKING_TIME.search(text) or inside == ["m"]:
            raise BadValueError(
                f"the header {quoted(header)} has no unit of calendar time. Give calendar days, "
                "weeks or months, and say so in the header."
            )
        return next((UNITS[word] for word in found if word in UNITS), 1.0)
    multiple = next((n for n, form in _MULTIPLES.items() if any(map(form.fullmatch, found))), 1.0)
    periods = (_EVERY.get(word, word) for word in found if len(word) > 1 or word == "h")
    days = next((UNITS[word] for word in periods if word in UNITS), 1.0)
    return multiple / days if column.name.endswith("_per_day") else multiple

"""Durations as people type them: "3 weeks", "10d", "1.5 months", "48h", "2 Wochen", "P1W"."""

import math
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from rss.errors import UsageError
from rss.messages import network as messages

# Days in each unit, and its spellings. A month is 30 days and a year 365, as planners count.
_SPELLINGS = {
    1 / 86_400: "sec secs second seconds sekunde sekunden 秒",
    1 / 1_440: "min mins minute minutes minuten minuto minutos 分 分钟",
    1 / 24: "h hr hrs hour hours std stunde stunden heure heures hora horas ora ore uur "
    "時間 小时 시간",
    1: "d day days t tag tage tagen j jour jours día días dia dias giorno giorni dag dagen "
    "日 日間 天 일",
    7: "w wk wks week weeks wo woche wochen semaine semaines semana semanas settimana settimane "
    "weken 週 週間 周 주",
    30: "mo mos mon mons mth mths month months monat monate monaten mois mes meses mês mese mesi "
    "maand maanden ヶ月 か月 カ月 ヵ月 ケ月 个月 個月 개월",
    365 / 4: "quarter quarters quartal quartale trimestre trimestres",
    365: "y yr yrs year years jahr jahre jahren an ans année années año años ano anos anno anni "
    "jaar 年 年間 년",
}
UNITS = {word: float(days) for days, words in _SPELLINGS.items() for word in words.split()}
# Working days and shifts, in several languages. They cannot be turned into days without a calendar.
WORKING_TIME = re.compile(
    r"(work(ing)?|business|bus|trading)[ ._-]*(d|h)|arbeitst|werktag|ouvr[ée]|ouvrable|hábil|"
    r"laborable|lavorativ|úteis|営業日|稼働日|工作日|(?<![a-z])(wd|bd|shifts?|weekdays?)\b"
)

# Digits with any decimal or thousands marks: "21", "1,5", "1 000", ".5", "2e3".
_NUMBER = r"[0-9]+(?:[.,'’][0-9]+| [0-9]{3}\b)*\.?(?:e[-+]?[0-9]+)?|[.,][0-9]+"
# A number and its unit, with whatever joins it to the next: "1 week and ".
_TERM = re.compile(rf"({_NUMBER})[ -]?([^\W\d_]*)\.?(?:,? (?:and |und |et )?)?")
# Hours, minutes and perhaps seconds at the end: "36:00:00".
_CLOCK = re.compile(r"(?:^|(?<= ))([0-9]+):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?$")
_CLOCK_UNITS = ("hour", "minute", "second")
# ISO 8601, in lower case: "p1w2dt12h".
_ISO = re.compile(
    "p{0}y)?{0}m)?{0}w)?{0}d)?(?:t{0}h)?{0}m)?{0}s)?)?".format("(?:([0-9]+(?:[.,][0-9]+)?)")
)
_ISO_UNITS = ("year", "month", "week", "day", *_CLOCK_UNITS)

# What is refused, each with a message of its own.
_NEGATIVE = re.compile(r"[-−(] ?p?[0-9.]")
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}|\d+月\d+日|\d{4}年|\b(kw|cw|week) ?\d")
_RANGE = re.compile(r"\d\D*?([-–—~/]|\.\.|\b(to|bis|or|oder|à)\b) ?\d|^[<>≤≥~≈]|\+")
_MONTHS_OR_MINUTES = re.compile(r"\d ?m\b")
_DECIMAL_OR_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")

# What may stand before a range, and between its ends.
_RANGE_OPENS = re.compile(r"^(between|from|zwischen|von|entre|de) ")
_RANGE_JOINT = re.compile(r" ?([-–—~〜/]|\.{2,3}|…) ?| (to|until|and|or|bis|und|oder|à|et|a) ")
# A range that gives only its upper end: "up to 4 weeks", "4 weeks at most". A group is that end.
_AT_MOST = re.compile(
    r"(?:(?:up to|within|at most|no more than|less than|under|bis zu|höchstens|innerhalb von|"
    r"jusqu['’]à|au plus|hasta|fino a|até) |(?:max(?:imum|imal|\.)?|<=?|≤|最大|最长) ?)(.+)|"
    r"(.+?)(?: at most| or less| max(?:imum|\.)?|以内|以下)"
)

_NUMBER_WORDS = "zero one two three four five six seven eight nine ten eleven twelve"
_DIGITS_OF_WORD = {word: str(n) for n, word in enumerate(_NUMBER_WORDS.split())} | {"a": "1"}
_LONGEST = 100  # characters

NumberReader = Callable[[str], float]


class _Term(NamedTuple):
    """One part of a duration, such as the "2 weeks" of "2 weeks 3 days"."""

    number: float
    unit: float  # days

    @property
    def days(self) -> float:
        """Its length. Dividing hours by 24 is exact, where multiplying by 1/24 is not."""
        if self.unit >= 1:
            return self.number * self.unit
        return self.number / round(1 / self.unit)


class _UnclearCommaError(Exception):
    """A number such as 1,500 may have a decimal comma or a mark for thousands."""


def parse_days(text: str, unit: float = 1.0, number: NumberReader | None = None) -> float:
    """Return the days in a duration.

    Args:
        text: Such as "21", "3 weeks", "1w 2d", "36:00:00" or "P3W".
        unit: The days that a bare number counts.
        number: Reads the digits, for a caller who knows the decimal mark.

    Raises:
        UsageError: The text is not one certain duration. The message gives the cause and the fix.
    """
    shown = text[:_LONGEST]
    typed = _normalised(text)
    if len(typed) > _LONGEST:
        raise UsageError(messages.duration_unreadable(shown))
    if _NEGATIVE.match(typed):
        raise UsageError(messages.duration_is_negative(shown))
    if WORKING_TIME.search(typed):
        raise UsageError(messages.duration_is_working_time(shown))
    if _DATE.search(typed):
        raise UsageError(messages.duration_is_a_date(shown))
    try:
        days = _total(_terms(typed, unit, number or _plain_number))
    except _UnclearCommaError:
        raise UsageError(messages.duration_has_unclear_comma(shown)) from None
    except ValueError:  # digits that are no number
        days = None
    if days is not None:
        return days
    if _RANGE.search(typed):
        raise UsageError(messages.duration_is_a_range(shown))
    if _MONTHS_OR_MINUTES.search(typed):
        raise UsageError(messages.duration_has_unclear_unit(shown))
    raise UsageError(messages.duration_unreadable(shown))


def possible_ends(text: str) -> list[tuple[str, str]]:
    """Return each way to cut a text into the two ends of a range, such as "2" and "4 weeks"."""
    typed = _RANGE_OPENS.sub("", " ".join(unicodedata.normalize("NFKC", text).lower().split()))
    if len(typed) > _LONGEST:
        return []
    ends = [
        (typed[: joint.start()], typed[joint.end() :]) for joint in _RANGE_JOINT.finditer(typed)
    ]
    return [(first, last) for first, last in ends if first and last]


def range_of_days(text: str, unit: float = 1.0) -> tuple[float, float] | None:
    """Return the two ends of a range such as "2-4 weeks", as written, or None if it is no range.

    A bare first number counts in the unit of the last one, and a bare last one in `unit`.
    "Up to 4 weeks" starts at 0.
    """
    with suppress(UsageError):
        parse_days(text)
        return None
    if "/" in text or _DATE.search(text):
        return None
    at_most = _AT_MOST.fullmatch(_normalised(text)[: _LONGEST + 1])
    if at_most:
        with suppress(UsageError):
            return 0.0, parse_days(at_most[1] or at_most[2], unit)
    for first, last in possible_ends(text):
        with suppress(UsageError):
            most = parse_days(last, unit)
            last_unit = _terms(_normalised(last), unit, _plain_number)[0].unit
            return parse_days(_DIGITS_OF_WORD.get(first, first), last_unit), most
    return None


def _normalised(text: str) -> str:
    """Bring a text into one form, so that "Two  calendar weeks" becomes "2 weeks"."""
    words = unicodedata.normalize("NFKC", text).lower().split()
    typed = re.sub(r"\bcalendar |kalender", "", " ".join(words))
    first_word, space, rest = typed.partition(" ")
    if space and first_word in _DIGITS_OF_WORD:
        return f"{_DIGITS_OF_WORD[first_word]} {rest}"
    return typed


def _total(terms: list[_Term]) -> float | None:
    """Add up the terms, or return None if they make no duration.

    Each unit must be smaller than the one before: "2 weeks 3 weeks" is not five weeks.
    """
    units = [term.unit for term in terms]
    if not terms or units != sorted(set(units), reverse=True):
        return None
    days = sum(term.days for term in terms)
    return days if math.isfinite(days) else None


def _terms(text: str, unit: float, number: NumberReader) -> list[_Term]:
    """Split a text into its terms, or return none if any part of it is not understood."""
    iso = _ISO.fullmatch(text)
    if iso:
        return _terms_of_groups(iso, _ISO_UNITS)
    if re.fullmatch(_NUMBER, text):
        return [_Term(number(text), unit)]
    clock = _CLOCK.search(text)
    end = clock.start() if clock else len(text)
    terms = []
    position = 0
    while position < end:
        match = _TERM.match(text, position, end)
        if not match or match[2] not in UNITS:
            return []
        terms.append(_Term(number(match[1]), UNITS[match[2]]))
        position = match.end()
    if clock:
        terms += _terms_of_groups(clock, _CLOCK_UNITS)
    return terms


def _terms_of_groups(match: re.Match[str], units: tuple[str, ...]) -> list[_Term]:
    """Make a term of each group that matched, in a pattern that has one group for each unit."""
    terms = []
    for digits, unit in zip(match.groups(), units, strict=True):
        if digits:
            terms.append(_Term(float(digits.replace(",", ".")), UNITS[unit]))
    return terms


def _plain_number(digits: str) -> float:
    """Read digits whose decimal mark may be a point or a comma."""
    if _DECIMAL_OR_THOUSANDS.fullmatch(digits):
        raise _UnclearCommaError
    return float(digits.replace(",", "."))

"""Durations as people type them: "3 weeks", "10d", "1.5 months", "48h", "2 Wochen", "P1W"."""

import math
import re
import unicodedata
from collections.abc import Callable

from rss.errors import UsageError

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
WORKING_TIME = re.compile(
    r"(work(ing)?|business|bus|trading)[ ._-]*(d|h)|arbeitst|werktag|ouvr[ée]|ouvrable|hábil|"
    r"laborable|lavorativ|úteis|営業日|稼働日|工作日|(?<![a-z])(wd|bd|shifts?|weekdays?)\b"
)
_NUMBER = r"[0-9]+(?:[.,'’][0-9]+| [0-9]{3}\b)*\.?(?:e[-+]?[0-9]+)?|[.,][0-9]+"
_TERM = re.compile(rf"({_NUMBER})[ -]?([^\W\d_]*)\.?(?:,? (?:and |und |et )?)?")
_CLOCK = re.compile(r"(?:^|(?<= ))([0-9]+):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?$")
_ISO = re.compile(
    "p{0}y)?{0}m)?{0}w)?{0}d)?(?:t{0}h)?{0}m)?{0}s)?)?".format("(?:([0-9]+(?:[.,][0-9]+)?)")
)
_ISO_UNITS = ("year", "month", "week", "day", "hour", "minute", "second")
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}|\d+月\d+日|\d{4}年|\b(kw|cw|week) ?\d")
_RANGE = re.compile(r"\d\D*?([-–—~/]|\.\.|\b(to|bis|or|oder|à)\b) ?\d|^[<>≤≥~≈]|\+")
_GROUPED = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_WORDS_FOR_NUMBERS = "zero one two three four five six seven eight nine ten eleven twelve"
_COUNTS = {word: str(n) for n, word in enumerate(_WORDS_FOR_NUMBERS.split())} | {"a": "1"}
_LONGEST = 100


def days_of(text: str, unit: float = 1.0, number: Callable[[str], float] | None = None) -> float:
    """The days in a duration. Raises UsageError, with the cause and the fix, for anything else.

    Args:
        text: Such as "21", "3 weeks", "1w 2d", "36:00:00" or "P3W".
        unit: The days that a bare number counts.
        number: Reads the digits, for a caller who knows the decimal mark.
    """

    def refusal(cause: str) -> UsageError:
        return UsageError(f"{text[:_LONGEST]!r} {cause}.")

    typed = " ".join(unicodedata.normalize("NFKC", text).lower().split())
    typed = re.sub(r"\bcalendar |kalender", "", typed)
    typed = re.sub(r"^[a-z]+(?= )", lambda word: _COUNTS.get(word[0], word[0]), typed)
    unreadable = refusal("is not a duration. Write days, or a number and a unit such as '3 weeks'")
    if len(typed) > _LONGEST:
        raise unreadable
    if re.match(r"[-−(] ?p?[0-9.]", typed):
        raise refusal("is negative. Give a duration of 0 or more")
    if WORKING_TIME.search(typed):
        raise refusal("counts working time, which depends on the calendar. Give calendar days")
    if _DATE.search(typed):
        raise refusal("is a date, not a duration. Give the days from now")
    try:
        terms = _terms(typed, unit, number or _number)
    except UsageError as error:
        raise refusal(str(error)) from None
    except ValueError:
        terms = []
    sizes = [size for _, size in terms]
    # Each unit is smaller than the one before: "2 weeks 3 weeks" is not five.
    if terms and sizes == sorted(set(sizes), reverse=True):
        days = sum(n * size if size >= 1 else n / round(1 / size) for n, size in terms)
        if math.isfinite(days):
            return days
    if _RANGE.search(typed):
        raise refusal("is a range or a guess. Give the one duration to plan with")
    if re.search(r"\d ?m\b", typed):
        raise refusal("could be months or minutes. Write the unit out")
    raise unreadable


def _terms(text: str, unit: float, number: Callable[[str], float]) -> list[tuple[float, float]]:
    """(count, days in its unit) for each part of the text, or nothing if a part is unknown."""
    if iso := _ISO.fullmatch(text):
        parts = zip(iso.groups(), _ISO_UNITS, strict=True)
        return [(float(count.replace(",", ".")), UNITS[name]) for count, name in parts if count]
    if re.fullmatch(_NUMBER, text):
        return [(number(text), unit)]
    terms, position, end = [], 0, len(text)
    if clock := _CLOCK.search(text):
        end = clock.start()
    while position < end:
        term = _TERM.match(text, position, end)
        if not term or term[2] not in UNITS:
            return []
        terms.append((number(term[1]), UNITS[term[2]]))
        position = term.end()
    if clock:
        parts = zip(clock.groups(), _ISO_UNITS[-3:], strict=True)
        terms += [(float(count), UNITS[name]) for count, name in parts if count]
    return terms


def _number(digits: str) -> float:
    if _GROUPED.fullmatch(digits):
        raise UsageError("is ambiguous. Write a point for decimals, and no mark for thousands")
    return float(digits.replace(",", "."))

"""Seeded values in many spellings come back the same, and junk is refused with our own errors."""

import math
import random
from contextlib import suppress
from datetime import date, timedelta

import pytest

from rss.errors import UsageError
from rss.io.cells import dates as cells
from rss.io.cells.text import BadValueError
from rss.model.dates import days_typed, ends_of_dates, typed_day
from rss.model.durations import parse_days, range_of_days
from rss.model.ranges import typed_share, typed_time, written_range

TODAY = date(2027, 3, 1)
MONTHS = {
    "en": "January February March April May June July August September October November December",
    "de": "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "fr": "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "es": "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre "
    "diciembre",
}
UNITS = {
    1 / 24: ["h", " hours", " Stunden", "時間"],
    1: ["", "d", " days", " Tage", " jours", " días", " calendar days", "日"],
    7: ["w", " WK", " weeks", "-week", " Wochen", " semaines", "週間"],
    30: [" mo", " MON", " months", " Monate", " mois", "ヶ月"],
    365: [" years", " Jahre"],
}
# Each of these has one meaning, and must be read.
CLEAR_DATES = [
    *("{Y}-{M}-{D}", "{Y}/{m}/{d}", "{Y}{M}{D}", "{Y}-{M}-{D}T17:30:00Z", "{D}.{M}.{Y}"),
    *("{d}.{m}.{Y} 08:15", "{d} {en} {Y}", "{en} {d}, {Y}", "{D}-{short}-{Y}", "{d}. {de} {Y}"),
    *("{d} {fr} {Y}", "{d} de {es} de {Y}", "{Y}年{m}月{d}日", "{serial}", "{d}-{short}-{y}"),
]
UNCLEAR_DATES = ["{m}/{d}/{Y}", "{D}/{M}/{Y}", "{D}-{M}-{y}", "{y}/{M}/{D}", "{m}/{d}/{y}"]
JUNK = [
    *"0 1 7 12 13 31 32 99 000 2027 9999 0001 46410 20270301 1e9 1e308 1e999 ² ٣ ３ ½ ①".split(),  # noqa: SIM905
    *"- – / . , : + ~ % ( < ' e t p T Z q w kw 年 月 日 令和 元 \0 \ud800".split(" "),  # noqa: SIM905
    *"nan inf to up bis max weeks d h may mar mid of de am utc today monday".split(),  # noqa: SIM905
    *(" ", " ", " to ", "9" * 30, "9" * 400),
]


def spelt(pattern, day):
    names = {language: months.split()[day.month - 1] for language, months in MONTHS.items()}
    return pattern.format(
        **names,
        **{"Y": day.year, "y": f"{day:%y}", "M": f"{day:%m}", "D": f"{day:%d}"},
        m=day.month,
        d=day.day,
        short=names["en"][:3],
        serial=(day - date(1899, 12, 30)).days,
    )


def restyled(rng, text):
    return rng.choice([str, str.upper, str.lower, " {} ".format])(text)


def some_days(rng, count, first=-600, last=600):
    return [TODAY + timedelta(rng.randint(first, last)) for _ in range(count)]


def test_a_duration_comes_back_in_any_spelling():
    rng = random.Random(1)
    for _ in range(2_000):
        unit = rng.choice(list(UNITS))
        number = rng.randint(0, 400) / rng.choice([1, 2, 4])
        digits = f"{number:g}".replace(".", rng.choice(".,"))
        text = restyled(rng, digits + rng.choice(UNITS[unit]))
        assert parse_days(text) == pytest.approx(number * unit), text
        assert range_of_days(text) is None, text


def test_a_range_of_days_comes_back_in_any_spelling_and_is_no_single_duration():
    rng = random.Random(2)
    between = ["{}-{}", "{} – {}", "{} to {}", "between {} and {}", "{} bis {}", "{}..{}", "{}~{}"]
    at_most = ["up to {1}", "max. {1}", "<{1}", "bis zu {1}", "within {1}", "{1} at most"]
    for _ in range(1_000):
        unit = rng.choice(list(UNITS))
        word = rng.choice(UNITS[unit])
        least, most = sorted(rng.sample(range(1, 100), 2))
        pattern = rng.choice(between + at_most)
        first = f"{least}{rng.choice(['', word])}"
        text = restyled(rng, pattern.format(first, f"{most}{word}"))
        ends = (0 if pattern in at_most else least * unit, most * unit)
        assert range_of_days(text) == pytest.approx(ends), text
        assert ends_of_dates(text, TODAY) is None, text
        with pytest.raises(UsageError):
            parse_days(text)
        days, spread = typed_time("recovery_days", text, TODAY).values()
        again = written_range("recovery_days", days, spread)
        assert range_of_days(again) == pytest.approx(ends, abs=1e-6), again


def test_a_clear_date_comes_back_in_any_spelling():
    rng = random.Random(3)
    for day in some_days(rng, 1_000):
        text = restyled(rng, spelt(rng.choice(CLEAR_DATES), day))
        assert cells.TypedDateReader([text], "back_on", TODAY)(text) == day, text
        assert cells.DateReader([text], "due_on")(text) == day, text
        assert ends_of_dates(text, TODAY) is None, text


def test_an_unclear_date_comes_back_or_is_refused():
    rng = random.Random(4)
    read = 0
    for day in some_days(rng, 1_000):
        text = spelt(rng.choice(UNCLEAR_DATES), day)
        with suppress(UsageError):
            assert typed_day("on", text, TODAY) == day, text
            read += 1
    assert 400 < read < 900


@pytest.mark.parametrize(
    ("first", "last"),
    [
        ("{Y}-{M}-{D} to ", "{Y}-{M}-{D}"),
        ("{D}.{M}.{Y} - ", "{D}.{M}.{Y}"),
        ("{d} {en} to ", "{d} {en} {Y}"),
        ("{d} {short} - ", "{d} {short}"),
        ("{short} {d} – ", "{short} {d}"),
        ("{d}. {de} bis ", "{d}. {de}"),
        ("{d}.{m}.-", "{d}.{m}."),
        ("{d}-", "{d} {en} {Y}"),
        ("{d}-", "{d} {en}"),
        ("between {d} and ", "{d} {fr}"),
        ("{d}.-", "{d}.{m}."),
        ("{en} {d}-", "{d}"),
        ("{en} {d}-", "{d}, {Y}"),
    ],
)
@pytest.mark.parametrize("today", [TODAY, date(2026, 12, 10)])
def test_a_range_of_dates_comes_back_with_or_without_its_year(first, last, today):
    rng = random.Random(5)
    has_two_months = all(part.count("{") > 1 and part != "{d}, {Y}" for part in (first, last))
    for _ in range(40):
        start = today + timedelta(rng.randint(-30, 150))
        end = start + timedelta(rng.randint(1, 60 if has_two_months else 9))
        if start.month != end.month and not has_two_months:
            continue
        text = spelt(first, start) + spelt(last, end)
        ends = ends_of_dates(text, today)
        assert ends and [days_typed(each, today) for each in ends] == [[start], [end]], text


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("December 2027", ("2027-12-01", "2027-12-31")),
        ("Feb. 2028", ("2028-02-01", "2028-02-29")),
        ("2027-04", ("2027-04-01", "2027-04-30")),
        ("4/2027", ("2027-04-01", "2027-04-30")),
        ("2027年4月", ("2027-04-01", "2027-04-30")),
        ("Mitte Mai 2027", ("2027-05-11", "2027-05-20")),
        ("end of June 2027", ("2027-06-21", "2027-06-30")),
        ("April-May 2027", ("2027-04-01", "2027-05-31")),
        ("Q1 2027", ("2027-03-01", "2027-03-31")),  # what is left of it
        ("KW 12/2027", ("2027-03-22", "2027-03-28")),
        ("10-20 December", None),  # 71 days ago, or in 294 days
        ("2027-13", None),
        ("weeks 2027", None),
    ],
)
def test_a_month_a_quarter_or_a_week_is_a_range(text, ends):
    assert ends_of_dates(text, TODAY) == ends


def test_junk_gives_no_traceback_and_no_number_that_is_not_finite():
    rng = random.Random(6)
    read = 0
    texts = ["".join(rng.choices(JUNK, k=rng.randint(1, 7))) for _ in range(4_000)]
    for text in (*texts, "1e308-1e308"):
        numbers = list(range_of_days(text) or ())
        for column in ("recovery_days", "back_on"):
            with suppress(UsageError):
                numbers += typed_time(column, text, TODAY).values()
        with suppress(UsageError):
            numbers.append(typed_share("chance", text))
        assert all(math.isfinite(number) and number >= 0 for number in numbers), text
        read += bool(numbers)
        for reader in (
            cells.DateReader([text], "due_on"),
            cells.TypedDateReader([text], "", TODAY),
        ):
            with suppress(BadValueError):
                reader(text)
        cells.month_meant(text)
        cells.looks_like_a_date(text, TODAY)
        cells.is_part_of_a_date(text, TODAY)
        cells.matcher([f"<{text}"], TODAY)(text)
    assert read > 100

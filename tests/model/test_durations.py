import pytest

from rss import RssError
from rss.model.durations import parse_days

DAYS = {
    "21": 21, "0": 0, "1.5": 1.5, "1,5": 1.5, "3 weeks": 21, "10d": 10, "1.5 months": 45, "48h": 2,
    "2 Wochen": 14, "1w2d": 9, "2 weeks and 3 days": 17, "two weeks": 14, "a month": 30,
    "P1W": 7, "P1M2DT12H": 32.5, "PT36H": 1.5, "36:00:00": 1.5, "1 day, 12:00:00": 1.5,
    "1 mon 2 days 06:00:00": 32.25, "10 calendar days": 10, "1 year": 365, "1e2": 100,
    "2-week": 14, "3 wks.": 21, "３週間": 21,
}  # fmt: skip
REFUSED = {
    "2-3 weeks": "range", "2 to 3 weeks": "range", "> 30": "range", "30+": "range", "1/2": "range",
    "2 weeks - 3 weeks": "range", "2026-03-01": "date", "1.3.2026": "date", "KW 12": "date",
    "5 working days": "working", "10 Arbeitstage": "working", "5wd": "working", "-3": "negative",
    "3m": "months or minutes", "1,234": "ambiguous", "soon": "not a duration", "": "not a duration",
    "P": "not a duration", "nan": "not a duration", "1e999": "not a duration", "2 3": "not a",
    "2 weeks 3 weeks": "not a duration", "300 pcs": "not a duration",
}  # fmt: skip


def test_durations_as_people_type_them():
    assert {text: parse_days(text) for text in DAYS} == DAYS


def test_a_unit_of_its_own_wins_over_the_stated_one():
    assert (parse_days("2", unit=7), parse_days("2d", unit=7)) == (14, 2)


@pytest.mark.parametrize(("text", "cause"), REFUSED.items())
def test_nothing_is_guessed(text, cause):
    with pytest.raises(RssError, match=cause):
        parse_days(text)

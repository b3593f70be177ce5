"""Small helpers for sentences that hold figures and users' text."""

import datetime
import re
from collections.abc import Iterable, Sequence

# Control characters could move the cursor, bidirectional overrides could reorder a sentence, and
# a lone surrogate cannot be written at all.
UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
SHOWN = 10  # examples in a sentence
_QUOTED_CHARACTERS = 120
_NOISE = 1e-9  # what sums of floats leave over


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Put a count before its noun, as in "1 supplier" and "1,200 suppliers"."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {plural or noun + 's'}"


def amount(value: float) -> str:
    """Write a cost or weight with no needless decimals, as in "1,500", "2.75" and "0.004"."""
    if value < 1:
        return f"{value:.3g}"
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def with_unit(figure: str, unit: str | None) -> str:
    """Put a unit or a currency after a figure if it is known, as in "1,500 USD"."""
    return f"{figure} {unit}" if unit else figure


class DatedDay(float):
    """A day of a result, counted from today, which also knows its date and is written with it."""

    date: datetime.date

    @classmethod
    def of(cls, day: float, today: datetime.date) -> "DatedDay":
        """Date a day. Day 0 is the start of today, so day 2.5 is noon in two days' time."""
        dated = cls(day)
        dated.date = today + datetime.timedelta(days=int(day + _NOISE))
        return dated


def with_date(written: str, day: float) -> str:
    """Put a day's date after its number, if it has one, as in "6 (2027-03-07)"."""
    return f"{written} ({day.date})" if isinstance(day, DatedDay) else written


def days(count: float) -> str:
    """Write a number of days without its unit, as in "12", "1,200.5" and "0.04"."""
    if _NOISE < abs(count) < 0.1:
        return with_date(f"{count:.1g}", count)
    rounded = round(count, 1) + 0  # adding 0 turns -0.0 into 0.0
    return with_date(f"{rounded:,.1f}".removesuffix(".0"), count)


def duration(count: float) -> str:
    """Write a number of days with its unit, as in "1 day" and "2.5 days"."""
    number = days(count)
    return "1 day" if number == "1" else f"{number} days"


def on_day(day: float) -> str:
    """Write "on day 12", or "at once" for day 0."""
    return f"on day {days(day)}" if day else "at once"


def money(value: float, currency: str | None = None) -> str:
    """Write a sum with its currency if that is known, as in "1,500 USD". From 100, no cents."""
    if abs(value) >= 100:
        figure = f"{value:,.0f}"
    elif abs(value) < _NOISE:
        figure = "0"
    else:
        figure = ("-" if value < 0 else "") + amount(abs(value))
    return with_unit(figure, currency)


def quantity(count: float) -> str:
    """Write a number of units without a noun, as in "24,000" and "6.5". From 100 it is whole."""
    return f"{count:,.0f}" if abs(count) >= 100 else days(count)


def units(count: float, unit: str | None = None) -> str:
    """Write a number of units, as in "1 unit" and "24,000 units", or "6.5 kg" for a `unit`."""
    number = quantity(count)
    if unit:
        return f"{number} {unit}"
    return "1 unit" if number == "1" else f"{number} units"


def labelled(key: str, name: str) -> str:
    """Write a firm's name, with its id in brackets where that differs."""
    return name if name == key else f"{name} ({key})"


def quoted(value: object) -> str:
    """Put a user's text in quotes, and cut it where it would drown the message."""
    text = str(value)
    if len(text) > _QUOTED_CHARACTERS:
        text = text[:_QUOTED_CHARACTERS] + "..."
    return repr(text)


def some(items: Sequence[object], shown: int = SHOWN, joint: str = ", ") -> str:
    """List the first items and count the others, as in "a, b and 40 more"."""
    first = joint.join(str(item) for item in items[:shown])
    if len(items) <= shown:
        return first
    return f"{first} and {len(items) - shown:,} more"


def some_quoted(items: Iterable[object], shown: int = SHOWN) -> str:
    """List the first of a user's texts in quotes, and count the others."""
    return some([quoted(item) for item in items], shown)


def numbered(unit: str, numbers: Sequence[int], shown: int = SHOWN) -> str:
    """Name places in a file, as in "line 4" and "lines 4, 9"."""
    noun = unit if len(numbers) == 1 else f"{unit}s"
    return f"{noun} {some(numbers, shown)}"


def did_you_mean(guesses: Sequence[str]) -> str:
    """Write a bracketed hint to follow an unknown name, or nothing if there is no guess."""
    if not guesses:
        return ""
    alternatives = " or ".join(repr(guess) for guess in guesses)
    return f" (did you mean {alternatives}?)"


def printable(text: object) -> str:
    """Return a text as one line, with its control characters spelt out."""
    # ascii() puts quotes around the escape.
    return UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(text))

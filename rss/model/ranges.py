"""Ranges and shares as the columns hold them, and as people type them in an option."""

from datetime import date

from rss.arguments import checked_number
from rss.errors import UsageError, message_of
from rss.messages import uncertainty as messages
from rss.messages.graph_changes import days_are_unreadable
from rss.model.columns import COLUMNS, DATE_COLUMNS, SPREAD_OF
from rss.model.dates import date_of, ends_of_dates, typed_day
from rss.model.durations import parse_days, range_of_days


def range_as_values(column: str, first: float, last: float) -> dict[str, float]:
    """Return the values that hold a range of days or of day numbers: its middle and its spread.

    A date has no half days. So `back_on` is rounded down, and the spread shows the half.
    """
    middle = first / 2 + last / 2  # their sum may be too large for a float
    if column in DATE_COLUMNS:
        middle //= 1
    return {column: middle, SPREAD_OF[column]: (last - first) / 2}


def written_range(column: str, value: float, spread: float) -> str:
    """Write a range so that it can be read again. With no spread, it is one value."""
    if column not in DATE_COLUMNS:
        ends = dict.fromkeys((max(value - spread, 0), value + spread))
        return "-".join(f"{days:.10g}" for days in ends) + " days"
    middle = value + spread % 1
    last = min(middle + spread, COLUMNS[column].most)
    return " to ".join(str(date_of(day)) for day in dict.fromkeys((middle - spread, last)))


def typed_time(column: str, given: float | str | date, today: date) -> dict[str, float]:
    """Return the values for an option that takes days or a date, or a range of either.

    Raises:
        UsageError: It cannot be read, or it ends before it starts.
    """
    ends: tuple[float, float] | None = None
    if isinstance(given, str) and column in DATE_COLUMNS:
        dates = ends_of_dates(given, today)
        if dates:
            first, last = (typed_day(column, text, today).toordinal() for text in dates)
            ends = first, last
    elif isinstance(given, str):
        ends = range_of_days(given)
    if ends is None:
        return {column: _single_time(column, given, today)}
    if ends[0] > ends[1]:
        raise UsageError(messages.option_range_is_reversed(column, str(given)))
    return range_as_values(column, *ends)


def column_of_return(text: str, today: date) -> str:
    """Return the column for a supplier's return that may be typed as days or as a date."""
    if range_of_days(text):
        return "recovery_days"
    try:
        typed_time("back_on", text, today)
    except UsageError:
        return "recovery_days"
    return "back_on"


def _single_time(column: str, given: float | str | date, today: date) -> float:
    """Return the days, or the day number, of an option that holds no range."""
    if column in DATE_COLUMNS:
        return typed_day(
            column, given if isinstance(given, date) else str(given), today
        ).toordinal()
    if not isinstance(given, str):
        return checked_number(column, given, "a number of days that is 0 or more")
    try:
        return parse_days(given)
    except UsageError as error:
        raise UsageError(days_are_unreadable(column, message_of(error))) from None


def typed_share(option: str, given: float | str) -> float:
    """Return the share that an option gives as 0.5 or as "50%", or raise UsageError."""
    text = str(given).strip()
    try:
        share = float(text.removesuffix("%").replace(",", "."))
    except ValueError:
        raise UsageError(messages.option_is_no_share(option, text)) from None
    if text.endswith("%"):
        share /= 100
    if not 0 <= share <= 1:
        raise UsageError(messages.option_is_no_share(option, text))
    return share

"""Which day is today. Every day in an answer is counted from the start of that day."""

import os
from datetime import date, datetime

from rss.errors import UsageError
from rss.messages import units as messages

TODAY_VARIABLE = "RSS_TODAY"


def current_day() -> date:
    """Return the day that the environment names, or else the machine's date."""
    stated = os.environ.get(TODAY_VARIABLE, "").strip()
    if not stated:
        return date.today()
    try:
        return date.fromisoformat(stated)
    except ValueError:
        raise UsageError(messages.today_variable_is_no_date(TODAY_VARIABLE, stated)) from None


def checked_day(day: date | str) -> date:
    """Return a caller's `today` as a date. A text must have the form 2027-03-01."""
    if isinstance(day, datetime):
        return day.date()
    if isinstance(day, date):
        return day
    try:
        return date.fromisoformat(str(day).strip())
    except ValueError:
        raise UsageError(messages.today_is_no_date(str(day))) from None


def day_or_today(day: date | str | None) -> date:
    """Return a caller's `today` as a date, or else `current_day`."""
    return current_day() if day is None else checked_day(day)

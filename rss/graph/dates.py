"""Dates as Neo4j holds them, and the day numbers and days that they stand for."""

from collections.abc import Sequence
from datetime import date

from neo4j.time import Date, DateTime

from rss.graph.store.schema import EARLIER_STOPS, Properties, StoredValue
from rss.model.columns import DATE_COLUMNS
from rss.model.dates import date_of
from rss.model.history import Span
from rss.model.result import DATE_SUFFIX
from rss.model.stop_dates import StopDates
from rss.wording import DatedDay


def day_number_of(value: StoredValue) -> float | None:
    """Return the day number of a Neo4j date, with or without a time. Return None for all else."""
    if isinstance(value, Date | DateTime) and value.year >= 1:
        return float(date(value.year, value.month, value.day).toordinal())
    return None


def as_stored(column: str, value: float | None) -> StoredValue:
    """Return what to store for a supplier's value: a date for a day number, or else the value."""
    return date_of(value) if column in DATE_COLUMNS and value is not None else value


def spans_of(dates: StoredValue) -> tuple[Span, ...]:
    """Return the stops in the property `EARLIER_STOPS`."""
    days = list(map(day_number_of, dates)) if isinstance(dates, list) else []
    pairs = zip(days[::2], days[1::2], strict=False)
    return tuple(Span(start, end) for start, end in pairs if start and end)


def dates_of(stops: Sequence[Span]) -> list[date] | None:
    """Return what to store in the property `EARLIER_STOPS`."""
    return [date_of(day) for span in stops for day in span] or None


def changed_properties(
    before: StopDates, after: StopDates, names: Sequence[str] = DATE_COLUMNS
) -> Properties:
    """Return what to set on a supplier's node. `names` are the properties of the two dates."""
    properties: Properties = {}
    for column, name in zip(DATE_COLUMNS, names, strict=True):
        if after.values[column] != before.values[column]:
            properties[name] = as_stored(column, after.values[column])
    if after.earlier != before.earlier:
        properties[EARLIER_STOPS] = dates_of(after.earlier)
    return properties


def with_stored_dates(properties: Properties) -> Properties:
    """Put a date beside each `DatedDay`, as `stops_on_date` beside `stops_on`."""
    stored = dict(properties)
    for name, value in properties.items():
        if isinstance(value, DatedDay):
            stored[name] = float(value)
            stored[name + DATE_SUFFIX] = value.date
    return stored

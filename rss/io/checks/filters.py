"""What the values of a row filter match."""

import datetime
from collections.abc import Callable, Iterable
from typing import Any

from rss.io.checks.cells import cell_key
from rss.io.checks.dates import days_meant


def matcher(values: Iterable[str]) -> Callable[[Any], bool]:
    """Whether a cell is one of the texts, or a date that fits one like '<today', '>2026-01-31'."""
    keys = set(map(cell_key, values))
    limits = [
        (key[0], day)
        for key in keys
        if key.startswith(("<", ">"))
        for day in ([datetime.date.today()] if key[1:].strip() == "today" else days_meant(key[1:]))
    ]

    def matches(cell: Any) -> bool:
        days = days_meant(cell) if limits else []
        return cell_key(cell) in keys or any(
            days and (max(days) < day if sign == "<" else min(days) > day) for sign, day in limits
        )

    return matches

"""How shares, losses and lists of names are written. Days and money are in `rss.wording`.

Sentences call these functions directly, and the column types of `tables.py` call them for each
cell, so a figure reads the same wherever it stands.
"""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Protocol

from rss.wording import amount, counted, duration, money, units, with_unit

_MOST_DECIMALS = 6  # of a percentage


class Losses(Protocol):
    """What is lost within a horizon, such as by a status, a plan or one supplier's failure."""

    @property
    def lost_value(self) -> float | None:
        """The money, or None if nothing has a value."""

    @property
    def lost_units(self) -> float | None:
        """The units, or None if nothing is sold."""

    @property
    def lost_days(self) -> float | None:
        """The days of standstill, summed over the manufacturers."""


def percent(share: float, decimals: int = 1) -> str:
    """Write a share, but never as 100% while something is missing, nor 0% while something is there.

    So 0.99999 is "99.9%", and 0.00001 is "<0.1%".
    """
    least_shown = 10.0 ** -(decimals + 2)
    if 1e-12 < share < least_shown / 2:
        return f"<{least_shown:.{decimals}%}"
    if share < 1:
        share = min(share, 1 - least_shown)
    return f"{share:.{decimals}%}"


def percents(*shares: float) -> list[str]:
    """Write several shares with as many decimals as it takes to tell them apart."""
    distinct_shares = len({round(share, 12) for share in shares})
    for decimals in range(1, _MOST_DECIMALS + 1):
        written = [percent(share, decimals) for share in shares]
        one_is_too_small = any(text.startswith("<") for text in written)
        if len(set(written)) >= distinct_shares and not one_is_too_small:
            return written
    return [percent(share) for share in shares]


def points(change: float, largest: float = 1.0) -> str:
    """Write a change of the objective in percentage points with its sign, so 0.032 as "+3.2".

    Args:
        change: It gets as many decimals as it takes not to look like 0.
        largest: The largest change that stands beside it. Changes under one point get enough
            decimals for two digits of that one, so that a column of them lines up.
    """
    first_try = 1
    if abs(change) < 0.01:
        for_two_digits = -1 - math.floor(math.log10(largest))
        first_try = min(max(1, for_two_digits), _MOST_DECIMALS)
    sign = "−" if change < 0 else "+"
    for decimals in range(first_try, _MOST_DECIMALS + 1):
        digits = f"{abs(change) * 100:.{decimals}f}"
        if float(digits):
            return sign + digits
    return "0"


def cost(value: float, currency: str | None = None) -> str:
    """Write a cost or a budget, which keeps its cents, with its currency if that is known."""
    return with_unit(amount(value), currency)


def loss(
    value: float | None,
    lost_days: float,
    currency: str | None = None,
    lost_units: float | None = None,
) -> str:
    """Write a loss as "1,500 USD (12 units)", or as "12 units" where no money is known.

    Where nothing is sold, the days stand in place of the units: "1,500 (3 days)", or "3 days".
    """
    extent = duration(lost_days) if lost_units is None else units(lost_units)
    if value is None:
        return extent
    return f"{money(value, currency)} ({extent})"


def loss_in(figures: Losses, currency: str | None) -> str:
    """Write the loss of anything that has the three figures, as `loss` does."""
    return loss(figures.lost_value, figures.lost_days or 0, currency, figures.lost_units)


def which_costs(value: float | None, currency: str | None = None) -> str:
    """Write the clause that adds money to a sentence on a loss, or nothing if none is known."""
    return "" if value is None else f", which costs {money(value, currency)}"


def local_time(timestamp: str) -> str:
    """Write an ISO 8601 time in the reader's time zone, to the minute."""
    return datetime.fromisoformat(timestamp).astimezone().strftime("%Y-%m-%d %H:%M")


def network_size(manufacturers: int, products: int, suppliers: int, supply_edges: int) -> str:
    """Write the four counts of a network, each with its noun."""
    counts = (
        counted(manufacturers, "manufacturer"),
        counted(products, "product"),
        counted(suppliers, "supplier"),
        counted(supply_edges, "supply edge"),
    )
    return ", ".join(counts)


def help_limit(
    k: int | None, budget: float | None, teams: int | None, currency: str | None = None
) -> str:
    """Write how much help there is, as in "K = 5", "2 teams, budget 40" and "none"."""
    parts = []
    if teams:
        parts.append(counted(teams, "team"))
    if budget is not None:
        parts.append(f"budget {cost(budget, currency)}")
    elif k is not None:
        parts.append(f"K = {k:,}")
    return ", ".join(parts) or "none"


def listed(names: Sequence[str], most: int) -> str:
    """List the first names, as in "A; B and 3 more". Semicolons part them, as names hold commas."""
    first = "; ".join(names[:most])
    if len(names) <= most:
        return first
    return f"{first} and {len(names) - most:,} more"


def width(text: str) -> int:
    """Return the columns that a text takes. A Chinese or Japanese character takes two."""
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def shortened(text: str, columns: int) -> str:
    """Cut a text to a width. It loses its middle, as long names often differ only at the end."""
    if len(text) > 4 * columns:
        # The middle of a very long text goes in any case, and need not be measured.
        text = text[: 2 * columns] + text[-2 * columns :]
    if width(text) <= columns:
        return text
    tail_room = columns // 3
    head_room = columns - tail_room - 1
    head = text[: _letters_that_fit(text, head_room)]
    tail = text[len(text) - _letters_that_fit(reversed(text), tail_room) :]
    return f"{head}…{tail}"


def _letters_that_fit(letters: Iterable[str], room: int) -> int:
    """Count how many of the first letters fit into so many columns."""
    count = 0
    for letter in letters:
        room -= width(letter)
        if room < 0:
            break
        count += 1
    return count

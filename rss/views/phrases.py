"""Wording that several views share."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from rss.wording import UNPRINTABLE, amount, counted

if TYPE_CHECKING:
    from rss.analysis.reasons import Reason
    from rss.analysis.reasons.swaps import Without
    from rss.analysis.stress_recovery import Recovery
    from rss.model.plan import Plan

_DECIMALS = 6  # at most, of a percentage


def printable(text: object) -> str:
    """One line in which control characters are spelt out."""
    return UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(text))


def percent(share: float, decimals: int = 1) -> str:
    """Never 100% while something is missing, nor 0% while something is there."""
    step = 10.0 ** -(decimals + 2)
    if 1e-12 < share < step / 2:
        return f"<{step:.{decimals}%}"
    return f"{min(share, 1 - step) if share < 1 else share:.{decimals}%}"


def percents(*shares: float) -> list[str]:
    """With as many decimals as it takes to tell them apart."""
    distinct = len({round(share, 12) for share in shares})
    tries = ([percent(share, decimals) for share in shares] for decimals in range(1, _DECIMALS + 1))
    return next(
        (t for t in tries if len(set(t)) >= distinct and "<" not in "".join(t)),
        list(map(percent, shares)),
    )


def points(change: float, largest: float = 1.0) -> str:
    """A change of the objective in hundredths, with two digits of the `largest` beside it."""
    decimals = min(max(1, -1 - math.floor(math.log10(largest))), _DECIMALS)
    for places in range(decimals if abs(change) < 0.01 else 1, _DECIMALS + 1):
        if float(text := f"{abs(change) * 100:.{places}f}"):
            return ("−" if change < 0 else "+") + text
    return "0"


def sizes(counts: Mapping[str, Any]) -> str:
    nouns = ("manufacturer", "product", "supplier", "supply_edge")
    return ", ".join(counted(counts[f"{noun}s"], noun.replace("_", " ")) for noun in nouns)


def listed(names: Sequence[str], most: int) -> str:
    """'A; B and 3 more'. Names often hold commas."""
    hidden = len(names) - most
    return "; ".join(names[:most]) + (f" and {hidden:,} more" if hidden > 0 else "")


def width(text: str) -> int:
    """In columns; a Chinese or Japanese character takes two."""
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


def shortened(text: str, columns: int) -> str:
    """Cut in the middle, since long names often differ only at the end."""
    if len(text) > 4 * columns:  # the middle cannot matter
        text = text[: 2 * columns] + text[-2 * columns :]
    widths = [width(letter) for letter in text]
    if sum(widths) <= columns:
        return text

    def fitting(widths: list[int], room: int) -> int:
        return next(count for count in range(len(widths) + 1) if sum(widths[: count + 1]) > room)

    tail = fitting(widths[::-1], columns // 3)
    return text[: fitting(widths, columns - columns // 3 - 1)] + "…" + text[len(text) - tail :]


def limit(plan: Plan | Recovery) -> str:
    teams = getattr(plan, "teams", None)
    parts = [counted(teams, "team")] if teams else []
    if plan.budget is not None:
        parts.append(f"budget {amount(plan.budget)}")
    elif plan.k is not None:
        parts.append(f"K = {plan.k:,}")
    return ", ".join(parts) or "none"


def lost(without: Without) -> list[str]:
    counts = {"product": without.products, "manufacturer": len(without.manufacturers)}
    return [counted(count, noun) for noun, count in counts.items() if count] or ["nothing"]


def substitute(reason: Reason) -> str:
    """What the best substitute does about the products that the pick alone holds up."""
    regained, at_stake = reason.substitute and reason.substitute.products, reason.without.products
    if not regained:
        return "restores other products"
    if regained < at_stake:
        return f"restores {regained:,} of those {at_stake:,}"
    return "restores that product" if at_stake == 1 else f"restores all {at_stake:,}"

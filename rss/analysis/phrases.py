"""Wording that the terminal and the report share. Light enough for `rss --help`."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rss.wording import amount, counted

if TYPE_CHECKING:
    from rss.analysis.reasons import Reason
    from rss.analysis.reasons.swaps import Without
    from rss.model.plan import Plan


def listed(names: Sequence[str], most: int) -> str:
    """'A; B and 3 more'. Names often hold commas."""
    hidden = len(names) - most
    return "; ".join(names[:most]) + (f" and {hidden:,} more" if hidden > 0 else "")


def width(text: str) -> int:
    """In columns; a Chinese or Japanese character takes two."""
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


def shortened(text: str, columns: int) -> str:
    """Cut in the middle, since long names often differ only at the end."""
    widths = [width(letter) for letter in text]
    if sum(widths) <= columns:
        return text

    def fitting(widths: list[int], room: int) -> int:
        return next(count for count in range(len(widths) + 1) if sum(widths[: count + 1]) > room)

    tail = fitting(widths[::-1], columns // 3)
    return text[: fitting(widths, columns - columns // 3 - 1)] + "…" + text[len(text) - tail :]


def limit(plan: Plan) -> str:
    return f"K = {plan.k:,}" if plan.budget is None else f"budget {amount(plan.budget)}"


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

"""Which shares are of a count and which of a weight, such as spend, with the amounts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rss.views.blocks import Text, View
from rss.views.phrases import percent
from rss.views.timed.words import money

if TYPE_CHECKING:
    from rss.analysis.status import Status
    from rss.model.network import SupplyNetwork
    from rss.model.plan import Plan

BY_WEIGHT = "by weight (such as spend)"
# For figures that come without the network, such as those of the log.
IF_WEIGHTED = Text("Where weights such as spend are loaded, availability and filling go by them.")
_NOUNS = {"availability": "product", "filling": "manufacturer"}


@dataclass(frozen=True)
class Tally:
    """How many products, or manufacturers, were never hit, are restored, or stay broken."""

    supplied: int
    restored: int
    orphaned: int
    knock_on: int = 0  # of those hit, the ones that only a cascade stopped

    @property
    def hit(self) -> int:
        return self.restored + self.orphaned

    @property
    def total(self) -> int:
        return self.supplied + self.hit


def _weighted(figure: str, amounts: str) -> str:
    return f"{figure.capitalize()} is {BY_WEIGHT}, not by count of {_NOUNS[figure]}s{amounts}."


def of_plan(plan: Plan) -> Iterator[Text]:
    """Nothing where the plan does not know of any weights."""
    for figure, noun in _NOUNS.items():
        if total := getattr(plan, f"total_{noun}_weight"):
            was, now = (money(getattr(each, figure) * total) for each in (plan.before, plan.after))
            yield Text(_weighted(figure, f": {was} before and {now} after, of {money(total)}"))


def of_status(status: Status) -> View:
    for figure, lost, count in (
        ("availability", status.orphaned_products, status.products),
        ("filling", status.unfilled_manufacturers, status.manufacturers),
    ):
        share, kept = getattr(status, figure), count - lost
        if count and abs(share - kept / count) > 1e-9:
            total = getattr(status, f"total_{_NOUNS[figure]}_weight")
            amounts = f": {money(share * total)} of {money(total)}"
            by_count = f"By count it is {percent(kept / count)}: {kept:,} of {count:,}."
            yield Text(f"{_weighted(figure, amounts)} {by_count}")


def of_network(network: SupplyNetwork | None) -> View:
    for figure, noun in _NOUNS.items():
        if network and ((weights := getattr(network, f"{noun}_weight")) != 1).any():
            yield Text(_weighted(figure, f": 100% is {money(float(weights.sum()))}"))

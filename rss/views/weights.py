"""Tells the reader which shares go by a weight, such as spend, and which by a count.

Availability is a share of the products, and filling a share of the manufacturers. Where the data
gives weights, 90% may be one product of ten. So a weighted share never stands without a word.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rss.views.blocks import Text
from rss.views.phrases import percent
from rss.wording import money

if TYPE_CHECKING:
    from rss.analysis.reasons.results import Reason
    from rss.analysis.status import Status
    from rss.model.network import SupplyNetwork
    from rss.model.plan import Plan

BY_WEIGHT = "by weight (such as spend)"
# For figures that come without their network, such as those of the log.
IF_WEIGHTED = Text("Where weights such as spend are loaded, availability and filling go by them.")

_AVAILABILITY_BY_WEIGHT = f"Availability is {BY_WEIGHT}, not by count of products"
_FILLING_BY_WEIGHT = f"Filling is {BY_WEIGHT}, not by count of manufacturers"


@dataclass(frozen=True)
class TotalWeights:
    """The total weight of all products, and of all manufacturers. None where each weighs 1."""

    products: float | None = None
    manufacturers: float | None = None

    @property
    def exist(self) -> bool:
        """Whether either share goes by weight."""
        return self.products is not None or self.manufacturers is not None


def total_weights(network: SupplyNetwork) -> TotalWeights:
    """Return the weights of the whole network, also if this is only a part of it."""
    totals = network.totals
    # The products that a part leaves out have weights if their total is not their number.
    has_product_weights = (network.product_weight != 1).any() or (
        totals.product_weight != totals.products
    )
    has_manufacturer_weights = (network.manufacturer_weight != 1).any()
    return TotalWeights(
        totals.product_weight if has_product_weights else None,
        totals.manufacturer_weight if has_manufacturer_weights else None,
    )


def restored_weight(network: SupplyNetwork, reason: Reason) -> float:
    """Return the total weight of the products that one pick restores."""
    total = 0.0
    for entry in reason.restores:
        manufacturer = network.manufacturers.index(entry.id)
        parts = set(entry.products)
        # Products are sorted by their manufacturer.
        first, end = network.required_by.searchsorted([manufacturer, manufacturer + 1])
        restored = [product for product in range(first, end) if network.products[product] in parts]
        total += sum(network.product_weight[product] for product in restored)
    return float(total)


def score_mix(theta: float, weights: TotalWeights | None = None) -> str:
    """Say what the score is made of, as in "products and manufacturers, half and half".

    Args:
        theta: The share of the score that the products have. The manufacturers have the rest.
        weights: If either goes by weight, the text says of both whether they do.
    """
    products, manufacturers = "products", "manufacturers"
    if weights and weights.exist:
        products += " by count" if weights.products is None else " by weight"
        manufacturers += " by count" if weights.manufacturers is None else " by weight"
    if theta == 1:
        return f"{products} alone"
    if theta == 0:
        return f"{manufacturers} alone"
    proportion = "half and half" if theta == 0.5 else f"{theta:.0%} to {1 - theta:.0%}"
    if weights and weights.products is not None and weights.manufacturers is not None:
        return f"products and manufacturers, both by weight, {proportion}"
    return f"{products} and {manufacturers}, {proportion}"


def of_plan(plan: Plan) -> Iterator[Text]:
    """Give the amounts behind a plan's shares. Say nothing if the plan knows of no weights."""

    def amounts(before: float, after: float, total: float) -> str:
        """Turn two shares into amounts of a total."""
        return f"{money(before * total)} before and {money(after * total)} after, of {money(total)}"

    before, after = plan.before, plan.after
    if plan.total_product_weight:
        supplied = amounts(before.availability, after.availability, plan.total_product_weight)
        yield Text(f"{_AVAILABILITY_BY_WEIGHT}: {supplied}.")
    if plan.total_manufacturer_weight:
        filled = amounts(before.filling, after.filling, plan.total_manufacturer_weight)
        yield Text(f"{_FILLING_BY_WEIGHT}: {filled}.")


def of_status(status: Status) -> Iterator[Text]:
    """Give each share of a status by count too, where that differs from the share by weight."""
    yield from _beside_count(
        _AVAILABILITY_BY_WEIGHT,
        status.availability,
        status.total_product_weight,
        hit=status.orphaned_products,
        count=status.products,
    )
    yield from _beside_count(
        _FILLING_BY_WEIGHT,
        status.filling,
        status.total_manufacturer_weight,
        hit=status.unfilled_manufacturers,
        count=status.manufacturers,
    )


def _beside_count(
    opening: str, share: float, total_weight: float, hit: int, count: int
) -> Iterator[Text]:
    """Give one share as an amount and by count, unless the two shares are the same.

    Args:
        opening: The start of the sentence, which names the share.
        share: The share by weight that is spared.
        total_weight: What that is a share of.
        hit: How many products or manufacturers are hit.
        count: How many there are.
    """
    spared = count - hit
    if count and abs(share - spared / count) > 1e-9:
        by_weight = f"{money(share * total_weight)} of {money(total_weight)}"
        by_count = f"{percent(spared / count)}: {spared:,} of {count:,}"
        yield Text(f"{opening}: {by_weight}. By count it is {by_count}.")


def of_network(network: SupplyNetwork | None) -> Iterator[Text]:
    """Say what 100% stands for, of each share that goes by weight."""
    weights = total_weights(network) if network else TotalWeights()
    if weights.products is not None:
        yield Text(f"{_AVAILABILITY_BY_WEIGHT}: 100% is {money(weights.products)}.")
    if weights.manufacturers is not None:
        yield Text(f"{_FILLING_BY_WEIGHT}: 100% is {money(weights.manufacturers)}.")

"""The loss, summed by the part that causes it or by an attribute of the items: `status --by`.

Each sale and each manufacturer is in one group, so the groups add up to the whole loss. By part, it
is in the group of the part that keeps it down longest.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from rss.analysis.shortages import Losers, ShortParts
from rss.errors import UsageError
from rss.messages import units as messages
from rss.model.bill import index_of
from rss.model.names import fold, near
from rss.model.network import Indices, SupplyNetwork
from rss.model.result import MONEY_DECIMALS, Record
from rss.model.stakes import stakes_of
from rss.model.usage import usage_of

BY_PART = "part"


@dataclass(frozen=True)
class LossGroup(Record):
    """What the sales and manufacturers of one group lose together."""

    name: str | None  # the part, or the attribute's value; None for those that have none
    items: int  # how many lose anything
    short_on: float  # the day on which the first starts to lose
    lost_value: float | None  # None where nothing has a value in money
    lost_units: float | None  # None where nothing has a demand

    _DAYS = ("short_on",)


def checked_grouping(network: SupplyNetwork, by: str) -> str:
    """Return "part", or the items' attribute that a caller means, in any case or spacing."""
    known = [BY_PART, *network.items.attributes]
    for name in known:
        if fold(name) == fold(str(by)):
            return name
    raise UsageError(messages.unknown_grouping(str(by), near(str(by), known), known[1:]))


def loss_groups(network: SupplyNetwork, parts: ShortParts, by: str) -> list[LossGroup]:
    """Sum the loss by what `checked_grouping` returned. The greatest loss comes first."""
    losers = parts.losers
    counts = (losers.weight > 0) | (losers.units > 0)
    hit = np.flatnonzero((losers.days > 0) & counts)
    if by == BY_PART:
        ids = index_of(network).ids
        names = [ids[item] if item >= 0 else None for item in parts.cause[hit].tolist()]
    else:
        names = _attribute_of(network, losers.item[hit], by)

    members: dict[str | None, list[int]] = defaultdict(list)
    for loser, name in zip(hit.tolist(), names, strict=True):
        members[name].append(loser)
    groups = [_summed(network, losers, name, group) for name, group in members.items()]
    return sorted(groups, key=_worst_first)


def _attribute_of(network: SupplyNetwork, items: Indices, attribute: str) -> list[str | None]:
    """Return an attribute of each of these items as text, or None where it is not set."""
    values = network.items.attributes[attribute]
    found = [values[row] if row >= 0 else None for row in usage_of(network).row[items].tolist()]
    return [None if value is None else str(value) for value in found]


def _summed(
    network: SupplyNetwork, losers: Losers, name: str | None, members: list[int]
) -> LossGroup:
    """Add up the losses of one group's members."""
    stakes = stakes_of(network)
    days = losers.days[members]
    return LossGroup(
        name=name,
        items=len(np.unique(losers.item[members])),
        short_on=float(losers.short_on[members].min()),
        lost_value=float(losers.value[members] @ days) if stakes.has_money else None,
        lost_units=float(losers.units[members] @ days) if stakes.has_sales else None,
    )


def _worst_first(group: LossGroup) -> tuple[float, float, float, str]:
    """Sort groups by money, then by units, then by their first day."""
    money = round(group.lost_value or 0, MONEY_DECIMALS)
    units = round(group.lost_units or 0, MONEY_DECIMALS)
    return -money, -units, group.short_on, group.name or ""

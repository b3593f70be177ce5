"""How many of the values that a result over a horizon needs were not given, and what stood in."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rss.model.columns import COLUMNS
from rss.model.network import Flags, SupplyNetwork
from rss.model.outage import SHARE_TOLERANCE, shares_of
from rss.model.result import Record
from rss.wording import counted

_ALWAYS_USED = ("stock_days", "value_per_day", "capacity_share")


@dataclass(frozen=True)
class Missing(Record):
    column: str
    count: int
    of: int  # how many such values the result uses
    stand_in: str  # in words


def missing_values(
    network: SupplyNetwork, used: Mapping[str, Flags], stand_ins: Mapping[str, str] | None = None
) -> tuple[Missing, ...]:
    """`used` adds supplier columns, each with the suppliers whose value counts."""
    entries = []
    for name, column in COLUMNS.items():
        if name in used or name in _ALWAYS_USED:
            given = network.is_given(name)[used.get(name, slice(None))]
            if count := int((~given).sum()):
                stand_in = (stand_ins or {}).get(name, column.unset)
                # A network stored before this column existed has it as a mere attribute.
                if name not in network.given and f"supplier_{name}" in network.attributes:
                    stand_in += f" (load the table again to use its supplier_{name})"
                entries.append(Missing(name, count, len(given), stand_in))
    return tuple(entries)


def share_notes(network: SupplyNetwork) -> tuple[str, ...]:
    """Shares that add up to less than 1 are more often quotas or a slip than a true shortage."""
    total = shares_of(network) @ np.ones(len(network.suppliers))
    short = np.flatnonzero((total < 1 - SHARE_TOLERANCE) & (np.diff(network.sources.indptr) > 0))
    if not len(short):
        return ()
    first, owner = short[0], network.manufacturer_names[network.required_by[short[0]]]
    return (
        f"The capacity shares of {counted(len(short), 'product')} add up to less than 1, which "
        f"is a shortage even with no disruption: {network.products[first]!r} of {owner!r} has "
        f"{total[first]:g}. Give what each supplier can deliver, not its present quota.",
    )

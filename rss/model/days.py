"""What the solvers see: a network and an event, turned into days.

This is the only place where facts become days, with the help of `needs.py` for those that no event
changes, and of `past.py` for the days before today. Whatever comes after it knows nothing of
columns, units or dates, or of the values that stood in for missing ones.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from rss.messages import network as messages
from rss.messages.message import Message
from rss.model.columns import COLUMNS
from rss.model.event import Event
from rss.model.needs import Needs, SaleNeeds, needs_of, shares_of
from rss.model.network import (
    Flags,
    Indices,
    Numbers,
    SupplyNetwork,
    as_of,
    count_given,
    has_no_source,
    today_of,
)
from rss.model.partial import with_running_parts
from rss.model.plan import Missing, Plan
from rss.model.transit import SHARE_TOLERANCE
from rss.model.unit_gaps import missing_units

# Every answer over a horizon uses all values of these columns. Units stand in for the first two.
_ALWAYS_USED = ("stock_days", "value_per_day", "capacity_share")


@dataclass(frozen=True, eq=False)
class Days:
    """When each supplier delivers, and how long each product can wait. Day 0 is now."""

    # Per supplier:
    down: Flags  # it has stopped and gets no help; without a horizon, only this counts
    back: Numbers  # the day from which it delivers: 0 if it operates, infinite if not known
    help: Numbers  # the days of one team's work to bring it back
    cut_off: Flags  # its lots take the place of its usual flow, with help or without

    products: Needs
    sales: SaleNeeds
    lists_shipments: bool  # so that any supplier that stops is cut off

    @property
    def cover(self) -> Numbers:
        """Per product, the days of use that its stock lasts."""
        return self.products.cover

    @property
    def shares(self) -> csr_array:
        """Products x suppliers: the share of the need that each source can deliver."""
        return self.products.shares

    def with_help(self, suppliers: Indices | Sequence[int], finish: ArrayLike = 0.0) -> Days:
        """Return the days once some suppliers are helped.

        Args:
            suppliers: Their positions.
            finish: The day on which the help ends, for all or for each. A supplier that is back
                sooner by itself keeps its own day.
        """
        helped = np.asarray(suppliers, np.int64)
        down = self.down.copy()
        down[helped] = False
        back = self.back.copy()
        back[helped] = np.minimum(back[helped], finish)
        return replace(self, down=down, back=back)

    def with_work_done(self, worked: Mapping[int, float]) -> Days:
        """Return the days if teams have already worked so many days at some suppliers."""
        if not worked:
            return self
        left = self.help.copy()
        left[list(worked)] -= list(worked.values())
        return replace(self, help=left.clip(min=0))

    def with_back(self, back: Numbers) -> Days:
        """Return the days if each supplier delivered from its day in `back`."""
        return replace(self, down=back > 0, back=back)


class PresentNeeds(NamedTuple):
    """The needs as the days before today have left them. `past.py` works them out."""

    products: Needs
    sales: SaleNeeds
    cut_off: Flags  # per supplier: an earlier day's stop leaves a gap that is still to come


def days_of(
    network: SupplyNetwork,
    event: Event | None = None,
    help_days: float | None = None,
    present: PresentNeeds | None = None,
) -> Days:
    """Turn a network and an event into days, with no help given yet. See also `Objective.days`.

    Args:
        network: It gives the stock, the shares, the shipments and the sales.
        event: By default, the one in the network's own flags.
        help_days: What stands in where the event does not say how long help takes; else 0.
        present: By default, the stock is as it was counted and nobody stopped before today.
    """
    if event is None:
        event = Event.of(network)
    products, sales, cut_off = present or (*needs_of(network), False)
    lists_shipments = bool(network.shipments)
    return Days(
        down=event.down,
        back=np.where(event.down, event.recovery_days, 0.0),
        help=np.where(np.isnan(event.help_days), help_days or 0.0, event.help_days),
        cut_off=(event.down & lists_shipments) | cut_off,
        products=products,
        sales=sales,
        lists_shipments=lists_shipments,
    )


def as_of_plan(network: SupplyNetwork, plan: Plan) -> SupplyNetwork:
    """Return the network as a plan sees it: on its own day 0, and with partial stops split.

    On that day it is not copied, so that all that was worked out for it still serves.
    """
    if plan.today is not None and plan.today != today_of(network).isoformat():
        network = as_of(network, plan.today)
    return network if plan.horizon is None else with_running_parts(network)


def missing_values(
    network: SupplyNetwork, used: Mapping[str, Flags], stand_ins: Mapping[str, str] | None = None
) -> tuple[Missing, ...]:
    """Count the values that an answer over a horizon needed but was not given, for each column.

    Args:
        network: The network that was asked about.
        used: The supplier columns that the answer uses, each with the suppliers that count.
        stand_ins: What stood in for a column, in words, if that was not its default.
    """
    entries = []
    always_used = ("capacity_share",) if network.has_units else _ALWAYS_USED
    for name, column in COLUMNS.items():
        if name in used:
            is_given = network.is_given(name)
            if name == "recovery_days":  # a date does as well
                is_given = is_given | network.is_given("back_on")
            given, needed = int(is_given[used[name]].sum()), int(used[name].sum())
        elif name in always_used:
            given, needed = count_given(network, name)
        else:
            continue
        if given == needed:
            continue
        stand_in = (stand_ins or {}).get(name, column.unset)
        # A network that was stored before this column existed has it as a mere attribute.
        if name not in network.given and f"supplier_{name}" in network.attributes:
            stand_in = messages.column_is_only_an_attribute(name, stand_in)
        entries.append(Missing(name, needed - given, needed, stand_in))
    return (*entries, *missing_units(network))


def share_notes(network: SupplyNetwork) -> tuple[Message, ...]:
    """Point out products whose shares add up to less than 1.

    Such shares are more often quotas, or a slip, than a true shortage.
    """
    total = shares_of(network) @ np.ones(len(network.suppliers))
    short = np.flatnonzero(~has_no_source(network) & (total < 1 - SHARE_TOLERANCE))
    if len(short) == 0:
        return ()
    first = short[0]
    note = messages.shares_fall_short(
        count=len(short),
        product=network.products[first],
        manufacturer=network.manufacturer_names[network.required_by[first]],
        total=float(total[first]),
    )
    return (note,)

"""What has happened: which suppliers are down, and for how long."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from rss.errors import UsageError
from rss.messages import network as messages
from rss.model.bill import outside_suppliers
from rss.model.columns import DATE_COLUMNS
from rss.model.dates import date_of
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork, supplier_at, today_of
from rss.model.plan import OVERDUE_DAYS, Overdue


@dataclass(frozen=True, eq=False)
class Event:
    """A disruption of one network. Each array has one value for each of its suppliers.

    The two times are known for operating suppliers too, so that a what-if can stop any of them.
    """

    down: Flags
    recovery_days: Numbers  # from today until it operates again with no help; infinite if not known
    help_days: Numbers  # of one team's work to bring it back; NaN if not known

    @classmethod
    def of(cls, network: SupplyNetwork) -> Event:
        """Read the event that is stored in a network's own flags, times and dates."""
        recovery_days = network.recovery_days
        if network.given.keys() & DATE_COLUMNS:
            left = expected_days(network) - today_of(network).toordinal()
            at_most = left + spread_of_return(network)
            # Once the middle of a range has passed, that of its rest takes its place.
            left = np.where(left < 0, np.where(at_most < 0, OVERDUE_DAYS, at_most / 2), left)
            recovery_days = np.where(network.disrupted, left, recovery_days)
        return cls(network.disrupted, recovery_days, network.help_days)

    def stopping(self, down: Flags) -> Event:
        """Return a what-if in which exactly the flagged suppliers are down."""
        return replace(self, down=down)


def expected_days(network: SupplyNetwork) -> Numbers:
    """Return the day number on which each stopped supplier is expected back with no help.

    That is its `back_on`, or else its `recovery_days` after its stop. With no date it stops today.
    """
    stopped_on = np.nan_to_num(network.stopped_on, nan=today_of(network).toordinal())
    after_its_days = stopped_on + network.recovery_days
    on_its_date = network.back_on + network.back_on_spread % 1  # see `range_as_values`
    return np.where(network.is_given("back_on"), on_its_date, after_its_days)


def spread_of_return(network: SupplyNetwork) -> Numbers:
    """Return the days by which each supplier may be back sooner or later than is expected."""
    return np.where(
        network.is_given("back_on"), network.back_on_spread, network.recovery_days_spread
    )


def are_overdue(network: SupplyNetwork) -> Flags:
    """Flag the suppliers that are still marked as stopped after the last day that they gave."""
    last_day = expected_days(network) + spread_of_return(network)
    return network.disrupted & (last_day < today_of(network).toordinal())


def overdue_suppliers(network: SupplyNetwork) -> tuple[Overdue, ...]:
    """List those that are still marked as stopped after their day, the longest overdue first."""
    expected = expected_days(network) + spread_of_return(network)
    late = np.flatnonzero(are_overdue(network))
    return tuple(
        Overdue(*supplier_at(network, supplier), back_on=str(date_of(expected[supplier])))
        for supplier in late[np.argsort(expected[late], kind="stable")].tolist()
    )


def disrupted_positions(network: SupplyNetwork) -> dict[str, int]:
    """Map the id of each disrupted supplier to its position."""
    positions = np.flatnonzero(network.disrupted).tolist()
    return {network.suppliers[position]: position for position in positions}


def at_random(
    network: SupplyNetwork, count: int, rng: np.random.Generator, outside: Flags | None = None
) -> Flags:
    """Flag `count` of the operating suppliers, each as likely as any other.

    Only `outside_suppliers` are drawn. A network of suppliers alone cannot tell which those are, so
    its caller gives them as `outside`.
    """
    shuffled = rng.permutation(len(network.suppliers))
    return _first_operating(network, shuffled, count, outside)


def targeted(
    network: SupplyNetwork, count: int, rng: np.random.Generator, outside: Flags | None = None
) -> Flags:
    """Flag the `count` operating suppliers with the most supply edges. Ties are drawn.

    See `at_random` for `outside`.
    """
    shuffled = rng.permutation(len(network.suppliers))
    edges = np.diff(network.supplies.indptr)
    largest_first = shuffled[np.argsort(-edges[shuffled], kind="stable")]
    return _first_operating(network, largest_first, count, outside)


def _first_operating(
    network: SupplyNetwork, order: Indices, count: int, outside: Flags | None
) -> Flags:
    """Flag the first `count` outside suppliers in `order` that are not disrupted yet."""
    if outside is None:
        outside = outside_suppliers(network)
    can_stop = outside & ~network.disrupted
    operating = order[can_stop[order]]
    if not 0 <= count <= len(operating):
        raise UsageError(messages.too_many_to_disrupt(count, len(operating)))
    flags = np.zeros(len(network.suppliers), bool)
    flags[operating[:count]] = True
    return flags

"""`rss status --ration`: the least loss if scarce parts go to what earns most."""

from dataclasses import dataclass

from rss.errors import UsageError
from rss.messages import rationing as messages
from rss.model.days import Days
from rss.model.network import SupplyNetwork
from rss.model.objective import Objective
from rss.model.outage import Outage
from rss.model.result import Record


@dataclass(frozen=True)
class Amount(Record):
    """How much of an item, or of a plant's work, is meant in one period."""

    item: str  # an id
    kind: str  # "finished", "assembly", "part" or "plant"
    units: float | None  # None for a plant, whose output has no unit
    days: float  # the same, in days of its usual rate
    items: int  # above 1, the row sums that many items that are built and priced like `item`


@dataclass(frozen=True)
class RationPeriod(Record):
    """What to do between two days. It names only what a scarce part goes into."""

    from_day: float
    to_day: float
    build: list[Amount]
    pause: list[Amount]  # what is built less than usual
    from_stock: list[Amount]  # what is sold from stock in place of new output
    unsold: list[Amount]  # what customers do not get


@dataclass(frozen=True)
class Rationing:
    """The least loss within a horizon, and one way to reach it."""

    lost_value: float | None  # None where there is no money
    lost_units: float | None  # None where nothing is sold
    periods: list[RationPeriod]  # none if nothing runs out


def check_can_ration(network: SupplyNetwork, objective: Objective) -> None:
    """Check that a question has the horizon and the units that rationing takes.

    Raises:
        UsageError: One of them is missing.
    """
    if not network.has_units:
        raise UsageError(messages.rationing_needs_units())
    if objective.horizon is None:
        raise UsageError(messages.rationing_needs_a_horizon())


def ration(network: SupplyNetwork, days: Days, outage: Outage) -> Rationing:
    """Find the least loss within the horizon of an outage, which these days gave."""
    raise NotImplementedError

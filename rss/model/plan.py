"""A plan: whom to help, what that gains, and how close to the best it is proven to be.

A plan over a horizon also says when each supplier is helped, and by which team. It is the same
class with more fields filled. `Schedule`, `Visit` and `TimedMetrics` add no field. They only tell a
reader and the type checker that those are not None.
"""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, field

from rss.model.result import Firm, JsonObject, Record, Result, horizon_field, optional_field

OVERDUE_DAYS = 7.0  # how much longer a supplier is taken to need once its day has passed


@dataclass(frozen=True)
class LossRange(Record):
    """How large a loss may be: in money, or with no money in units, or with no sales in days."""

    best: float  # if every answer is the best that is still possible
    p10: float  # 1 draw in 10 loses less
    p50: float
    mean: float
    p90: float  # and 1 in 10 more
    worst: float


@dataclass(frozen=True)
class Metrics(Record):
    """How well a network is supplied. The three shares lie between 0 and 1, and 1 is best."""

    availability: float  # of the products; the paper's r_A
    filling: float  # of the manufacturers; r_F
    objective: float  # H
    lost_days: float | None = horizon_field(None)  # summed over the manufacturers
    lost_value: float | None = horizon_field(None)  # None where nothing has a value in money
    lost_units: float | None = horizon_field(None)  # None where nothing has a demand
    range: LossRange | None = horizon_field(None)  # None if nothing is uncertain


@dataclass(frozen=True)
class Pick(Record):
    """One supplier that a plan helps.

    Its `gain`, and the days, money and units that it saves, are what it adds to the picks that are
    ranked before it. So each of them adds up to the plan's own.
    """

    id: str
    name: str
    rank: int  # from 1; over a horizon, the order of the starts
    gain: float  # of the objective
    cost: float
    team: int | None = horizon_field(None)  # from 1
    start: float | None = horizon_field(None)  # days from now
    finish: float | None = horizon_field(None)
    saved_days: float | None = horizon_field(None)
    saved_value: float | None = horizon_field(None)
    saved_units: float | None = horizon_field(None)
    worked_days: float | None = optional_field()  # of a kept pick: those done before today

    _DAYS = ("start", "finish")


@dataclass(frozen=True)
class Overdue(Firm):
    """A supplier that is still marked as stopped, though the day of its return has passed."""

    back_on: str  # ISO 8601: the day on which it was expected


# With a horizon these keys are always there. They hold these values if the event has no dates.
WITHOUT_CALENDAR: JsonObject = {"today": None, "until": None, "lost_so_far": None, "overdue": []}


def with_calendar_keys(values: JsonObject) -> JsonObject:
    """Add to the JSON of a status or a plan those of the calendar's keys that it lacks."""
    if values.get("horizon") is None:
        return values
    lacking = {key: copy(unset) for key, unset in WITHOUT_CALENDAR.items() if key not in values}
    return values | lacking


@dataclass(frozen=True)
class Missing(Record):
    """A column of which some values were needed but not given, and what stood in for them."""

    column: str
    count: int
    of: int  # how many such values the result uses
    stand_in: str  # in words


@dataclass(frozen=True)
class Plan(Result):
    """The suppliers to help, best first, with the question that they answer."""

    suppliers: tuple[Pick, ...]
    before: Metrics
    after: Metrics
    upper_bound: float | None  # proven, for any plan within the limit, `include` and `exclude`
    optimal: bool
    method: str
    seed: int
    stop_reason: str  # "interrupted" after Ctrl-C
    solve_seconds: float
    k: int | None = None  # a ratio is stored as the K that it gave
    budget: float | None = None
    theta: float = 0.5
    time_limit: float | None = None
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    cascade: bool = False
    notes: tuple[str, ...] = ()  # messages, such as "3 suppliers suffice ..."

    # Set once the plan is stored in Neo4j:
    id: str | None = None
    created: str | None = None  # ISO 8601
    current: bool = False  # it is the latest of its event
    stale: bool = False  # the network or its disruption has changed since
    # What has changed, in sentences. None where it was not looked up, as in a list of all plans.
    changes: tuple[str, ...] | None = field(default=(), compare=False)

    # What `availability` and `filling` are shares of. None if all weights are 1, or if not known.
    total_product_weight: float | None = field(default=None, compare=False)
    total_manufacturer_weight: float | None = field(default=None, compare=False)

    kept: tuple[str, ...] | None = None  # those of `include` that come from an earlier plan
    exclude_names: tuple[str, ...] | None = None
    # The best plan found with nobody included or excluded. None if nobody is, or it is not known.
    unforced_objective: float | None = None
    unforced_optimal: bool | None = None
    unforced_picks: tuple[str, ...] | None = None  # names of those that only it helps

    horizon: float | None = horizon_field(None)  # days
    teams: int | None = horizon_field(None)  # None: all help starts at once
    help_days: float | None = horizon_field(None)  # what stood in for a supplier's own
    # Proven for any plan within the limits. None unless the objective is the money alone.
    least_lost_value: float | None = horizon_field(None)
    missing: tuple[Missing, ...] = horizon_field(())
    unforced_lost_days: float | None = horizon_field(None)
    unforced_lost_value: float | None = horizon_field(None)
    # The same two in units. The bound is None unless the objective is the units alone.
    least_lost_units: float | None = horizon_field(None)
    unforced_lost_units: float | None = horizon_field(None)
    currency: str | None = horizon_field(None)  # of the losses, if it is known
    cost_currency: str | None = optional_field()  # of the costs and the budget, if it is known
    today: str | None = optional_field()  # ISO 8601: day 0, where the network has dates
    until: str | None = optional_field()  # the horizon's date, where the days have dates
    # The money and the units that were lost before today. None if not counted, or not known.
    lost_so_far: float | None = optional_field()
    lost_units_so_far: float | None = optional_field()
    overdue: tuple[Overdue, ...] | None = optional_field()  # None if the event has no dates
    spread: float | None = optional_field()  # the share by which each single time may be off
    # Only a plan for the least sum of loss and cost has these. The first is proven for any plan.
    most_net_value: float | None = optional_field()
    unforced_net_value: float | None = optional_field()
    event: str | None = optional_field()  # the named events that it is for, joined with " + "
    made_by: str | None = optional_field(compare=False)  # who stored it
    # What was noticed about the stored network during the search. It is not stored.
    warnings: tuple[str, ...] | None = optional_field(compare=False)

    @property
    def gap(self) -> float | None:
        """How far this plan can at most lie under the best one, or None if there is no bound.

        Without a horizon it is a share of the bound. With one, it is the share of this plan's
        loss that another plan could at most avoid. With `net`, the costs are part of that loss.
        """
        if self.most_net_value is not None and not self.optimal:
            loss_and_cost = (self.after.lost_value or 0) + self.cost
            return max(self.most_net_value - (self.net_value or 0), 0) / (loss_and_cost or 1)
        if self.upper_bound is None:
            return None
        shortfall = self.upper_bound - self.after.objective
        if self.optimal or shortfall <= 0:
            return 0.0
        if self.horizon is None:
            return shortfall / self.upper_bound
        return shortfall / (1 - self.after.objective)

    @property
    def cost(self) -> float:
        """The sum of the picks' recovery costs."""
        return sum(pick.cost for pick in self.suppliers)

    @property
    def net(self) -> bool:
        """Whether it was made for the least sum of loss and cost."""
        return self.most_net_value is not None

    @property
    def net_value(self) -> float | None:
        """The loss that it avoids, less all its costs. None unless it is a `net` plan."""
        if not self.net:
            return None
        return (self.before.lost_value or 0) - (self.after.lost_value or 0) - self.cost

    def to_dict(self) -> JsonObject:
        """Return the plan as `rss optimize --json` prints it."""
        values = with_calendar_keys(super().to_dict()) | {"gap": self.gap, "cost": self.cost}
        if self.net:
            values["net_value"] = self.net_value
        return values


class TimedMetrics(Metrics):
    """The figures over a horizon."""

    lost_days: float


class Visit(Pick):
    """A pick over a horizon: one team's work at one supplier."""

    team: int
    start: float
    finish: float
    saved_days: float


class Schedule(Plan):
    """A plan over a horizon: whom to help, when, and with which team."""

    suppliers: tuple[Visit, ...]
    before: TimedMetrics
    after: TimedMetrics
    horizon: float

    @property
    def gap(self) -> float | None:
        """The share of this schedule's loss that another could at most avoid."""
        return super().gap

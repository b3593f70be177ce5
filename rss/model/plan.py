"""What is asked of a search, and what it returns."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from rss.model.missing import Missing
from rss.model.result import Record, Result

_CLAIM = re.compile("does better|raises the objective|lowers the loss|would save nothing")
_PROVISO = "Under these conditions: "


def conditional(notes: Iterable[str]) -> tuple[str, ...]:
    """The notes of a plan with included or excluded suppliers, claiming nothing of other plans."""
    return tuple(
        _PROVISO + note.removeprefix(_PROVISO).replace("does better", "adds anything")
        if _CLAIM.search(note)
        else note
        for note in notes
    )


@dataclass(frozen=True)
class Metrics(Record):
    availability: float  # r_A
    filling: float  # r_F
    objective: float  # H


@dataclass(frozen=True)
class Pick(Record):
    """One recovery supplier. `gain` is the rise in H after all those ranked before it."""

    id: str
    name: str
    rank: int
    gain: float
    cost: float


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
    notes: tuple[str, ...] = ()  # plain sentences, such as "3 suppliers suffice"
    # Set once the plan is stored in Neo4j:
    id: str | None = None
    created: str | None = None  # ISO 8601
    current: bool = False  # its marks are on the suppliers
    stale: bool = False  # the network or its disruption has changed since
    # What has, in sentences. None where it was not looked up, as in a list of all plans.
    changes: tuple[str, ...] | None = field(default=(), compare=False)
    # What `availability` and `filling` are shares of. None where they count, or it is not known.
    total_product_weight: float | None = field(default=None, compare=False)
    total_manufacturer_weight: float | None = field(default=None, compare=False)
    kept: tuple[str, ...] | None = None  # those of `include` that come from an earlier plan
    exclude_names: tuple[str, ...] | None = None
    # The best plan found with nobody included or excluded. None if nobody is, or it is not known.
    unforced_objective: float | None = None
    unforced_optimal: bool | None = None
    unforced_picks: tuple[str, ...] | None = None  # names of those that only it helps

    @property
    def gap(self) -> float | None:
        """How far the plan can at most lie under the best one, as a share of the bound."""
        if self.upper_bound is None:
            return None
        shortfall = self.upper_bound - self.after.objective
        return shortfall / self.upper_bound if shortfall > 0 and not self.optimal else 0.0

    @property
    def cost(self) -> float:
        """The sum of the picks' recovery costs."""
        return sum(pick.cost for pick in self.suppliers)

    def to_dict(self) -> dict[str, Any]:
        """The plan as `rss optimize --json` prints it."""
        return super().to_dict() | {"gap": self.gap, "cost": self.cost}


@dataclass(frozen=True)
class TimedMetrics(Metrics):
    """The figures over a horizon."""

    lost_days: float  # summed over the manufacturers
    lost_value: float | None  # None where no manufacturer has a value_per_day


@dataclass(frozen=True)
class Visit(Pick):
    """One team's work at one supplier, in days from now. The rank is the order of the starts."""

    team: int  # from 1
    start: float
    finish: float
    # What it saves after all those ranked before it, so that the savings add up to the plan's:
    saved_days: float
    saved_value: float | None


@dataclass(frozen=True, kw_only=True)
class Schedule(Plan):
    """A plan over a horizon: whom to help, when, and with which team."""

    suppliers: tuple[Visit, ...]
    before: TimedMetrics
    after: TimedMetrics
    horizon: float
    teams: int | None  # None: all help starts at once
    help_days: float | None  # what stood in for a supplier's own
    # Proven for any plan within the limits. None unless the objective is the money alone.
    least_lost_value: float | None
    missing: tuple[Missing, ...]
    unforced_lost_days: float | None = None
    unforced_lost_value: float | None = None

    @property
    def gap(self) -> float | None:
        """How much of this plan's loss another could at most save, as a share of that loss."""
        if self.upper_bound is None:
            return None
        shortfall = self.upper_bound - self.after.objective
        return shortfall / (1 - self.after.objective) if shortfall > 0 and not self.optimal else 0.0

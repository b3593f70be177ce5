"""What `rss.stress` returns: each figure's spread over the scenarios, and who is hit most often."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from rss.analysis.knock_on import Chain
from rss.model.network import Numbers
from rss.model.plan import Missing
from rss.model.result import Firm, Record, Result, horizon_field, optional_field

_TAIL = 0.05  # the share of the scenarios that count as bad


@dataclass(frozen=True)
class Spread(Record):
    """One figure over many scenarios.

    The bad case that comes once in twenty is `p5` for a share that is kept, and `p95` for a loss.
    """

    mean: float
    std: float
    best: float
    p95: float
    median: float
    p5: float
    tail_mean: float  # of the worst 5%
    worst: float

    @classmethod
    def of_kept(cls, figures: Sequence[float]) -> Self:
        """Summarize a figure of which more is better, such as availability."""
        values = np.array(figures)
        return cls._of(values, worst_first=np.sort(values))

    @classmethod
    def of_lost(cls, figures: Sequence[float | None]) -> Self | None:
        """Summarize the days, money or units lost. Return None if they are not counted."""
        if figures[0] is None:
            return None
        values = np.array(figures)
        return cls._of(values, worst_first=np.sort(values)[::-1])

    @classmethod
    def _of(cls, values: Numbers, worst_first: Numbers) -> Self:
        """Summarize the values. Each quantile is a value that some scenario has."""
        quantiles = np.quantile(values, [1 - _TAIL, 0.5, _TAIL], method="inverted_cdf")
        p95, median, p5 = quantiles.tolist()
        tail = worst_first[: math.ceil(len(values) * _TAIL)]
        return cls(
            mean=float(values.mean()),
            std=float(values.std()),
            best=float(worst_first[-1]),
            p95=p95,
            median=median,
            p5=p5,
            tail_mean=float(tail.mean()),
            worst=float(worst_first[0]),
        )


@dataclass(frozen=True)
class Share(Firm):
    """How often something happens to a firm, such as being chosen by the plan."""

    share: float  # of the scenarios


@dataclass(frozen=True)
class UnfilledShare(Share):
    """How often a manufacturer is unfilled. Over a horizon, that is when it loses any time."""

    knock_on_share: float  # of the scenarios: those in which only a cascade stops it


@dataclass(frozen=True)
class Worst(Record):
    """The scenario with the lowest objective."""

    objective: float
    group: str | None  # the one that fails, if whole groups are drawn
    suppliers: list[str]  # ids of those that fail in it
    orphaned_products: int
    unfilled_manufacturers: int
    chains: list[Chain]


@dataclass(frozen=True)
class Recovery(Record):
    """The outcome with the best plan found for each scenario."""

    k: int | None
    budget: float | None
    method: str
    objective: Spread
    mean_gain: float
    share_won_back: float | None  # of what all disrupted suppliers cost; None if they cost nothing
    suppliers: list[Share]  # the one that is chosen most often first
    objectives: list[float]  # scenario by scenario
    teams: int | None = horizon_field(None)
    lost_days: Spread | None = horizon_field(None)
    lost_value: Spread | None = horizon_field(None)
    lost_units: Spread | None = horizon_field(None)
    cost_currency: str | None = optional_field()  # of the budget, if it is known


@dataclass(frozen=True)
class Stress(Result):
    """The damage over many drawn disruptions, each on top of the present one."""

    scenarios: int
    distinct_scenarios: int
    draw: str  # "random", "targeted", "probability" or "group"
    description: str  # the draw in words
    seed: int
    theta: float
    cascade: bool
    objective_now: float
    availability: Spread
    filling: Spread
    objective: Spread
    mean_knock_on_loss: float  # what the cascade takes from the objective
    manufacturers: list[UnfilledShare]  # the one that is unfilled most often first
    worst: Worst
    recovery: Recovery | None  # None if no plans were asked for
    notes: list[str]
    objectives: list[float]  # scenario by scenario

    horizon: float | None = horizon_field(None)
    lost_days_now: float | None = horizon_field(None)
    lost_value_now: float | None = horizon_field(None)
    lost_days: Spread | None = horizon_field(None)
    lost_value: Spread | None = horizon_field(None)  # None where nothing has a value in money
    lost_values: Sequence[float | None] = horizon_field(())  # scenario by scenario
    missing: tuple[Missing, ...] = horizon_field(())
    lost_units_now: float | None = horizon_field(None)
    lost_units: Spread | None = horizon_field(None)  # None where nothing has a demand
    lost_units_by_scenario: Sequence[float] = horizon_field(())  # empty in that case
    currency: str | None = horizon_field(None)  # of the losses, if it is known
    has_units: bool | None = optional_field()  # True where a demand or a use is given


class TimedStress(Stress):
    """A stress test over a horizon."""

    horizon: float
    lost_days_now: float
    lost_days: Spread

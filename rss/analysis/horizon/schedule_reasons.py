"""What each visit of a schedule saves, who still stops, and how the loss grows over time."""

from dataclasses import dataclass, replace

import numpy as np

from rss.analysis.horizon.outlook import Stop, outlook
from rss.analysis.horizon.what_if import Change, WhatIf
from rss.model.network import Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.outage import back_days
from rss.model.plan import Schedule
from rss.model.result import Firm, Record, Result, manufacturer_at, supplier_at

_MOST_STEPS = 90


@dataclass(frozen=True)
class Saving(Firm):
    """For one manufacturer."""

    days: float
    value: float | None


@dataclass(frozen=True)
class VisitReason(Firm):
    recovery_days: float | None  # when it would be back with no help; None if not given
    saves: list[Saving]  # after the visits ranked before it; the largest first
    # What the plan loses if this visit alone is dropped and the others keep their days:
    days_without: float
    value_without: float | None


@dataclass(frozen=True)
class Day(Record):
    """The loss up to this day, before and after: with no help, and with the plan."""

    day: float
    days_before: float
    days_after: float
    value_before: float | None
    value_after: float | None


@dataclass(frozen=True)
class ScheduleReasons(Result):
    """What `rss.explain` gives for a Schedule."""

    suppliers: list[VisitReason]  # in the plan's order
    outlook_before: list[Stop]
    outlook: list[Stop]  # with the plan
    timeline: list[Day]  # from day 0 to the horizon


def helped_back(network: SupplyNetwork, schedule: Schedule, picks: list[int]) -> Numbers:
    """When each supplier is back under the schedule. `picks` are its suppliers' positions."""
    back = back_days(network)
    back[picks] = np.minimum(back[picks], [visit.finish for visit in schedule.suppliers])
    return back


def explain_schedule(
    network: SupplyNetwork, schedule: Schedule, picks: list[int]
) -> ScheduleReasons:
    objective = Objective.of_plan(schedule)
    unaided, back = back_days(network), helped_back(network, schedule, picks)
    state, priced = WhatIf(network, objective, back), network.is_given("value_per_day")

    def savings(change: Change) -> list[Saving]:
        entries = []
        for m, before in sorted(change.lost.items()):
            days = state.lost[m] - before
            value = days * float(network.value_per_day[m]) if priced[m] else None
            entries.append(Saving(*manufacturer_at(network, m), days, value))
        return sorted(entries, key=lambda entry: (-(entry.value or 0), -entry.days))

    without = {}
    for pick in picks:
        change = state.delay({pick: float(unaided[pick])})
        without[pick] = savings(change)
        state.undo(change)
    # Taking the visits away from the last to the first shows what each adds to the earlier ones.
    saves = {pick: savings(state.delay({pick: float(unaided[pick])})) for pick in reversed(picks)}
    reasons = [
        VisitReason(
            *supplier_at(network, pick),
            recovery_days=float(unaided[pick]) if unaided[pick] < np.inf else None,
            saves=saves[pick],
            days_without=sum(entry.days for entry in without[pick]),
            value_without=sum(e.value or 0.0 for e in without[pick]) if priced.any() else None,
        )
        for pick in picks
    ]
    return ScheduleReasons(
        reasons,
        outlook(network, objective, unaided),
        outlook(network, objective, back),
        _timeline(network, objective, schedule.horizon, unaided, back),
    )


def _timeline(
    network: SupplyNetwork, objective: Objective, horizon: float, unaided: Numbers, back: Numbers
) -> list[Day]:
    """The loss up to a day is the loss with that day as the horizon."""
    steps = int(horizon) if horizon.is_integer() and 10 <= horizon <= _MOST_STEPS else _MOST_STEPS
    nothing = 0.0 if objective.counts_money(network) else None
    days = [Day(0.0, 0.0, 0.0, nothing, nothing)]
    for day in np.linspace(0, horizon, steps + 1)[1:].tolist():
        until = replace(objective, horizon=day)
        before, after = (
            until.score_days(network, until.outage(network, b)) for b in (unaided, back)
        )
        days.append(
            Day(day, before.lost_days, after.lost_days, before.lost_value, after.lost_value)
        )
    return days

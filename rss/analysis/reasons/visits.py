"""What each visit of a schedule saves, who still stops, and how the loss grows over time."""

from dataclasses import replace

import numpy as np

from rss.analysis.outlook import outlook
from rss.analysis.reasons.results import Day, Reason, Saving, ScheduleReasons, Without
from rss.analysis.what_if import Change, WhatIf
from rss.model.network import Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.outage import back_days
from rss.model.plan import Schedule
from rss.model.result import manufacturer_at, supplier_at

VisitReason = Reason  # TEMPORARY
__all__ = ["Day", "ScheduleReasons", "VisitReason", "explain_schedule", "helped_back"]
_MOST_STEPS = 90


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
        Reason(
            *supplier_at(network, pick),
            recovery_days=float(unaided[pick]) if unaided[pick] < np.inf else None,
            without=Without(0.0, 0, []),
            substitute=None,
            saves=saves[pick],
            days_without=sum(entry.days for entry in without[pick]),
            value_without=sum(e.value or 0.0 for e in without[pick]) if priced.any() else None,
        )
        for pick in picks
    ]
    return ScheduleReasons(
        reasons,
        outlook_before=outlook(network, objective, unaided),
        outlook=outlook(network, objective, back),
        timeline=_timeline(network, objective, schedule.horizon, unaided, back),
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

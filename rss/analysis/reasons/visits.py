"""The reasons for a schedule: what each visit saves, who still stops, and how the loss grows."""

import math
from dataclasses import replace

import numpy as np

from rss.analysis.delays import Delay, DelayedOutage
from rss.analysis.outlook import outlook
from rss.analysis.reasons.outcome import PlanOutcome
from rss.analysis.reasons.results import Day, Reason, Saving, ScheduleReasons, Without
from rss.analysis.reasons.visit_swaps import VisitSwaps
from rss.model.evaluation import evaluate
from rss.model.network import manufacturer_at, supplier_at
from rss.model.result import Firm

# The timeline has one step a day if that gives from 10 to 90 steps, and else 90.
_LEAST_STEPS = 10
_MOST_STEPS = 90


def explain_visits(outcome: PlanOutcome) -> ScheduleReasons:
    """Give the reasons for a plan over a horizon."""
    before = outcome.before.outage
    after = outcome.after.outage
    assert before is not None and after is not None
    return ScheduleReasons(
        suppliers=_reason_for_each(outcome),
        outlook_before=outlook(outcome.network, outcome.unaided, before),
        outlook=outlook(outcome.network, outcome.helped, after),
        timeline=_timeline(outcome, after.horizon),
    )


def _reason_for_each(outcome: PlanOutcome) -> list[Reason]:
    """Say what each visit saves, what is lost without it, and who could replace it."""
    if not outcome.picks:
        return []
    network = outcome.network
    dropping = _VisitDropper(outcome)
    saves = dropping.savings_in_turn()
    swaps = VisitSwaps(outcome, dropping.state)
    counts_money = network.is_given("value_per_day").any()

    reasons = []
    for turn, pick in enumerate(outcome.picks):
        change = dropping.drop(pick)
        at_stake = dropping.savings(change)
        stopped = [Firm(saving.id, saving.name) for saving in at_stake]
        without = Without(dropping.state.objective_lost(change), len(change.late), stopped)
        late_without = {product: dropping.state.late[product] for product in change.late}
        dropping.state.undo(change)

        recovery_days = float(outcome.unaided.back[pick])
        value_without = sum(saving.value or 0.0 for saving in at_stake)
        reason = Reason(
            *supplier_at(network, pick),
            without=without,
            substitute=swaps.substitute(turn, late_without),
            recovery_days=recovery_days if recovery_days < math.inf else None,
            saves=saves[turn],
            days_without=sum(saving.days for saving in at_stake),
            value_without=value_without if counts_money else None,
        )
        reasons.append(reason)
    return reasons


class _VisitDropper:
    """Takes visits out of a schedule, while the others keep their days.

    Attributes:
        state: The outage with the visits that are left.
    """

    def __init__(self, outcome: PlanOutcome) -> None:
        """Start with all visits."""
        self.state = DelayedOutage(outcome.network, outcome.objective, outcome.helped)
        self._outcome = outcome
        self._is_priced = outcome.network.is_given("value_per_day")

    def drop(self, pick: int) -> Delay:
        """Leave a pick to come back by itself, and return what that changed."""
        return self.state.delay({pick: float(self._outcome.unaided.back[pick])})

    def savings(self, change: Delay) -> list[Saving]:
        """List what the visit that was dropped last saved each manufacturer, the most first."""
        network = self._outcome.network
        savings = []
        for manufacturer, days in sorted(self.state.added_days(change).items()):
            value = None
            if self._is_priced[manufacturer]:
                value = days * float(network.value_per_day[manufacturer])
            savings.append(Saving(*manufacturer_at(network, manufacturer), days, value))
        return sorted(savings, key=lambda saving: (-(saving.value or 0), -saving.days))

    def savings_in_turn(self) -> list[list[Saving]]:
        """List what each visit adds to the earlier ones, by dropping them from last to first."""
        changes = []
        savings = []
        for pick in reversed(self._outcome.picks):
            changes.append(self.drop(pick))
            savings.append(self.savings(changes[-1]))
        for change in reversed(changes):
            self.state.undo(change)
        return savings[::-1]


def _timeline(outcome: PlanOutcome, horizon: float) -> list[Day]:
    """Return the loss up to each day, which is the loss with that day as the horizon."""
    network = outcome.network
    steps = _MOST_STEPS
    if horizon.is_integer() and _LEAST_STEPS <= horizon <= _MOST_STEPS:
        steps = int(horizon)
    no_money_lost = 0.0 if outcome.objective.counts_money(network) else None
    timeline = [Day(0.0, 0.0, 0.0, no_money_lost, no_money_lost)]
    for day in np.linspace(0, horizon, steps + 1)[1:].tolist():
        until_then = replace(outcome.objective, horizon=day)
        before = evaluate(network, until_then, outcome.unaided).metrics
        after = evaluate(network, until_then, outcome.helped).metrics
        assert before.lost_days is not None and after.lost_days is not None
        timeline.append(
            Day(day, before.lost_days, after.lost_days, before.lost_value, after.lost_value)
        )
    return timeline

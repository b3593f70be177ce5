"""What has changed since a day, and what each change did to the total loss.

The *total* is what has been lost so far and what is still to come, up to one fixed day. It starts
as it was foreseen then. The changes are applied one after another, and each gets what it adds to
those before it. So they add up to the whole difference. Two that overlap share it by their order:
first the network, then the suppliers, the shipments and the counts.
"""

import heapq
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from rss.analysis.rewinding import Fact, FactMixer, rewound
from rss.errors import UsageError
from rss.messages import calendar as messages
from rss.model.dates import past_day
from rss.model.network import Numbers, SupplyNetwork, as_of, has_calendar, today_of
from rss.model.objective import Objective
from rss.model.result import MONEY_DECIMALS, Record
from rss.model.stakes import stakes_of
from rss.wording import counted

# Weighing a change takes one pass over the network. Those with the least effect are summed if
# there are more than so many passes' worth of supply edges.
_EDGES_TO_WEIGH = 8_000_000
_LEAST_PASSES = 24
_MOST_PASSES = 500
_MOST_COUNTS_LISTED = 10  # with more, those that change nothing share a row
_NOISE = 1e-9  # of the totals


@dataclass(frozen=True)
class LossChange(Record):
    """Something that has changed, and how much it adds to the total loss. A relief is below 0."""

    id: str | None  # of the supplier or the part; None for the others
    name: str
    kind: str  # "supplier", "count", "shipments", "network", "days" or "several"
    what: str  # in words, to follow the name
    lost_value: float | None  # None where nothing has a value in money
    lost_units: float | None  # None where nothing has a demand
    lost_days: float


def day_to_compare_with(since: date | str | None, today: date) -> date | None:
    """Return the day at whose end the changes begin. Since today means since last night."""
    if since is None:
        return None
    return min(past_day("since", since, today), today - timedelta(days=1))


def changes_since(
    now: SupplyNetwork, objective: Objective, day: date, earlier: SupplyNetwork | None
) -> list[LossChange]:
    """List what has changed after a day, the most money first.

    Args:
        now: The network today.
        objective: It has a horizon, whose last day holds for both totals.
        day: The day at whose end the changes begin.
        earlier: The network as it was then. With None, it is told from today's by the dates.
    """
    if not has_calendar(now) and earlier is None:
        raise UsageError(messages.since_needs_a_calendar())
    today = today_of(now)
    then = as_of(earlier or rewound(now, day), day)
    mixer = FactMixer(then, now)
    totals = _StepTotals(lambda applied: _total(mixer.with_the_first(applied), objective))

    effects = []
    if earlier is not None:
        assert objective.horizon is not None
        foreseen = _total(then, replace(objective, horizon=objective.horizon + (today - day).days))
        as_expected = _total(FactMixer(then, as_of(then, today)).with_the_first(0), objective)
        of_days = Fact("days", None, "The days since", messages.since_days_passed())
        of_network = Fact("network", None, "The network", messages.since_network_changed())
        effects = [(of_days, as_expected - foreseen), (of_network, totals.at(0) - as_expected)]
        effects = [(fact, effect) for fact, effect in effects if totals.is_felt(effect)]
    passes = np.clip(_EDGES_TO_WEIGH // max(now.supplies.nnz, 1), _LEAST_PASSES, _MOST_PASSES)
    effects += _effects_of(mixer.facts, totals, int(passes))
    return sorted((_as_change(now, *effect) for effect in effects), key=_most_money_first)


def _total(network: SupplyNetwork, objective: Objective) -> Numbers:
    """Return the money, the units and the days that are lost from the first stop to the horizon."""
    network = objective.network_for(network)
    outage = objective.outage(network)
    lost, unsold = outage.lost, outage.unsold
    past = objective.past(network)
    if past:
        lost, unsold = lost + past.lost, unsold + past.unsold
    stakes = stakes_of(network)
    money = stakes.lost_value(lost, unsold) or 0.0
    return np.array([money, stakes.lost_units(unsold) or 0.0, stakes.lost_days(lost)])


class _StepTotals:
    """Works out the total once for each number of facts that have been applied."""

    def __init__(self, total_with: Callable[[int], Numbers]) -> None:
        """Start with none worked out."""
        self._total_with = total_with
        self._known: dict[int, Numbers] = {}

    def at(self, applied: int) -> Numbers:
        """Return the total with so many of the facts as they are now."""
        if applied not in self._known:
            self._known[applied] = self._total_with(applied)
        return self._known[applied]

    def between(self, span: range) -> Numbers:
        """Return what some facts in a row add together."""
        return self.at(span.stop) - self.at(span.start)

    def is_felt(self, effect: Numbers) -> bool:
        """Tell whether an effect is more than an error of rounding."""
        return bool((np.abs(effect) > _NOISE * (1 + self.at(0))).any())


def _effects_of(
    facts: Sequence[Fact], totals: _StepTotals, passes: int
) -> list[tuple[Fact, Numbers]]:
    """Weigh the facts by halving their list, always where the effect is greatest.

    A night's count of a thousand parts mostly changes nothing, and is then one pass and one row.
    """
    first_count = sum(fact.kind != "count" for fact in facts)
    are_many_counted = len(facts) - first_count > _MOST_COUNTS_LISTED
    waiting: list[tuple[list[float], int, int]] = []
    weighed = []
    idle_counts = 0

    def take(span: range) -> None:
        """Settle a span of facts, or put it among those that wait to be halved."""
        nonlocal idle_counts
        effect = totals.between(span)
        if span.start >= first_count and not totals.is_felt(effect) and are_many_counted:
            idle_counts += len(span)
        elif len(span) == 1:
            weighed.append((facts[span.start], effect))
        elif span:
            heapq.heappush(waiting, ((-np.abs(effect)).tolist(), span.start, span.stop))

    take(range(first_count))
    take(range(first_count, len(facts)))
    for _ in range(passes):
        if not waiting:
            break
        _, start, stop = heapq.heappop(waiting)
        take(range(start, (start + stop) // 2))
        take(range((start + stop) // 2, stop))

    left = [range(start, stop) for _, start, stop in waiting]
    if left:
        name = counted(sum(map(len, left)), "more supplier or part", "more suppliers or parts")
        together = np.sum([totals.between(span) for span in left], axis=0)
        weighed.append((Fact("several", None, name, messages.since_more_changed(False)), together))
    if idle_counts:
        idle = Fact(
            "several", None, counted(idle_counts, "part"), messages.since_more_changed(True)
        )
        weighed.append((idle, np.zeros(3)))
    return weighed


def _as_change(network: SupplyNetwork, fact: Fact, effect: Numbers) -> LossChange:
    """Make the row of a fact, with only the measures that the network has."""
    stakes = stakes_of(network)
    money, units, days = (effect.round(9) + 0).tolist()  # adding 0 turns -0.0 into 0.0
    return LossChange(
        id=fact.id,
        name=fact.name,
        kind=fact.kind,
        what=fact.what,
        lost_value=money if stakes.has_money else None,
        lost_units=units if stakes.has_sales else None,
        lost_days=days,
    )


def _most_money_first(change: LossChange) -> list[float]:
    """Sort changes by the size of their money, then of their units, then of their days."""
    sizes = (change.lost_value, change.lost_units, change.lost_days)
    return [-round(abs(size or 0), MONEY_DECIMALS) for size in sizes]

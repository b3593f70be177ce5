"""Lays out the two charts of a schedule, and the axes of all charts.

Every position is in percent of the plot, so a chart fits any width. The macros in
templates/charts.html draw them, for the report and for the page of `rss ui`.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rss.analysis.reasons.results import Day
from rss.model.draws import LossBand
from rss.model.plan import LossRange, Pick, Plan
from rss.report.template import render
from rss.views.tables import with_currency
from rss.wording import amount

_UNITS = ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k"))
_LEAST_WITH_UNIT = 10_000
_MOST_LANES = 36  # what one printed page holds
_MOST_STEPS_ACROSS = 7
_MOST_STEPS_UP = 5


class PlotPoint(NamedTuple):
    """A place in a plot, in percent from its left edge and from its top."""

    x: float
    y: float


class Tick(NamedTuple):
    """A label on an axis. Its position is in percent from the left, or from the bottom."""

    position: float
    text: str


def ticks(low: float, high: float, most_steps: int, least_step: float = 0) -> list[float]:
    """Return round numbers that enclose a range, such as 0, 20, 40 and 60 for 3 to 55.

    The step is 1, 2 or 5 times a power of ten, and about `most_steps` of them span the range.
    """
    rough_step = max((high - low) / most_steps, least_step)
    power_of_ten = 10.0 ** math.floor(math.log10(rough_step))
    round_steps = [power_of_ten * factor for factor in (1, 2, 5, 10)]
    step = next(step for step in round_steps if step >= rough_step)
    # The slack and the rounding keep a float's error from adding a tick or spoiling its text.
    first = math.floor(low / step + 1e-9)
    last = max(math.ceil(high / step - 1e-9), first + 1)
    return [float(f"{count * step:.12g}") for count in range(first, last + 1)]


def brief(value: float) -> str:
    """Write a round number in few characters, as in "5,000", "20 k" and "1.5 m"."""
    if value >= _LEAST_WITH_UNIT:
        for size, unit in _UNITS:
            if value >= size:
                return f"{amount(value / size)} {unit}"
    return amount(value)


@dataclass(frozen=True)
class LossChart:
    """Two rising lines: the loss up to each day with no help, and with the plan."""

    subject: str  # such as "Money lost (USD)"; where no money is lost, the units or else the days
    before: list[PlotPoint]
    after: list[PlotPoint]
    x_ticks: list[Tick]
    y_ticks: list[Tick]
    # Around each line, the outline in which 8 draws in 10 lie. Empty if the loss is certain.
    band_before: list[PlotPoint]
    band_after: list[PlotPoint]


def loss_chart(
    timeline: Sequence[Day], currency: str | None, band: LossBand | None = None
) -> LossChart | None:
    """Lay out the loss over time. Return None if there is no timeline, or nothing is lost."""
    if not timeline:
        return None
    end = timeline[-1]
    may_lose = band is not None and band.before[-1].p90 > 0
    if end.value_before or (may_lose and end.value_before is not None):
        subject = with_currency("Money lost", currency)
        before = [day.value_before or 0 for day in timeline]
        after = [day.value_after or 0 for day in timeline]
    elif end.units_before or (may_lose and end.units_before is not None):
        subject = "Units lost"
        before = [day.units_before or 0 for day in timeline]
        after = [day.units_after or 0 for day in timeline]
    elif (end.days_before or may_lose) and end.units_before is None:
        subject = "Days lost"
        before = [day.days_before for day in timeline]
        after = [day.days_after for day in timeline]
    else:
        return None
    levels = ticks(0, max(before[-1], band.before[-1].p90 if band else 0), _MOST_STEPS_UP)
    highest = levels[-1]

    def line(losses: Sequence[float]) -> list[PlotPoint]:
        """Place each day's loss in the plot."""
        return [
            PlotPoint(_percent(day.day, end.day), 100 - _percent(loss, highest))
            for day, loss in zip(timeline, losses, strict=True)
        ]

    x_ticks = _ticks_up_to(end.day, ticks(0, end.day, _MOST_STEPS_ACROSS))
    y_ticks = _ticks_up_to(highest, levels)
    if band is None:
        return LossChart(subject, line(before), line(after), x_ticks, y_ticks, [], [])
    bands = [_outline(band.days, ranges, highest) for ranges in (band.before, band.after)]
    return LossChart(subject, line(before), line(after), x_ticks, y_ticks, *bands)


def _outline(days: list[float], ranges: list[LossRange], highest: float) -> list[PlotPoint]:
    """Go from day 0 along the upper edge of a band, and back along its lower edge."""
    upper = [(day, loss.p90) for day, loss in zip(days, ranges, strict=True)]
    lower = [(day, loss.p10) for day, loss in zip(days, ranges, strict=True)]
    return [
        PlotPoint(_percent(day, days[-1]), 100 - _percent(loss, highest))
        for day, loss in [(0.0, 0.0), *upper, *reversed(lower)]
    ]


class NameRoom(NamedTuple):
    """Where a bar's name stands: "inside", "after" or "before" it, with that room's place."""

    side: str
    left: float
    width: float


@dataclass(frozen=True)
class VisitBar:
    """One visit in the teams' chart."""

    visit: Pick
    left: float
    width: float

    @property
    def name_room(self) -> NameRoom:
        """The widest room for the supplier's name, if the bar has a lane to itself."""
        right = round(self.left + self.width, 2)
        rooms = (
            NameRoom("inside", self.left, self.width),
            NameRoom("after", right, round(100 - right, 2)),
            NameRoom("before", 0, self.left),
        )
        return max(rooms, key=lambda room: room.width)


@dataclass(frozen=True)
class TeamsChart:
    """A Gantt chart, with the bars of each team."""

    teams: dict[int, list[VisitBar]]
    hidden_teams: int
    has_lane_per_visit: bool  # otherwise a team's visits share one lane, and have no names
    x_ticks: list[Tick]


def teams_chart(plan: Plan) -> TeamsChart | None:
    """Lay out which team goes where, and when. Return None if no help takes any time."""
    last_day = max((visit.finish or 0 for visit in plan.suppliers), default=0)
    if not last_day:
        return None
    days = ticks(0, last_day, _MOST_STEPS_ACROSS)
    end = days[-1]
    bars = defaultdict(list)
    for visit in plan.suppliers:
        left = _percent(visit.start or 0, end)
        right = _percent(visit.finish or 0, end)
        bars[visit.team or 0].append(VisitBar(visit, left, round(right - left, 2)))
    shown = {team: bars[team] for team in sorted(bars)[:_MOST_LANES]}
    return TeamsChart(
        teams=shown,
        hidden_teams=len(bars) - len(shown),
        has_lane_per_visit=len(plan.suppliers) <= _MOST_LANES,
        x_ticks=_ticks_up_to(end, days),
    )


def teams_drawing(plan: Plan) -> str:
    """Draw the teams' chart alone, as HTML that needs `style_sheet`. It is empty without days."""
    return render("drawings.html", teams=teams_chart(plan), loss=None)


def loss_drawing(
    timeline: Sequence[Day], currency: str | None, band: LossBand | None = None
) -> str:
    """Draw the loss over time alone, as HTML that needs `style_sheet`. It is empty with no loss."""
    return render("drawings.html", teams=None, loss=loss_chart(timeline, currency, band))


def _percent(part: float, whole: float) -> float:
    """Return a share in percent, with as many decimals as a screen can show."""
    return round(100 * (part / whole), 2)


def _ticks_up_to(end: float, values: Sequence[float]) -> list[Tick]:
    """Place round numbers on an axis that runs from 0 to `end`, and drop those beyond it."""
    return [Tick(_percent(value, end), brief(value)) for value in values if value <= end]

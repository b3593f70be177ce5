"""The loss over time and the teams' schedule, in percent of the plot, to fit any width."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from rss.analysis.horizon.schedule_reasons import Day
from rss.model.plan import Schedule, Visit
from rss.report.axes import brief, ticks

_MOST_LANES = 36  # what one printed page holds
Ticks = list[tuple[float, str]]


@dataclass(frozen=True)
class LossChart:
    in_money: bool  # else in days
    before: list[tuple[float, float]]  # from the left, and from the top
    after: list[tuple[float, float]]
    x_ticks: Ticks
    y_ticks: Ticks  # from the bottom


def loss_chart(timeline: Sequence[Day]) -> LossChart | None:
    """None if nothing is lost."""
    end = timeline[-1]
    in_money = bool(end.value_before)
    if not (most := end.value_before or end.days_before):
        return None
    levels = ticks(0, most, 5)

    def line(field: str) -> list[tuple[float, float]]:
        return [
            (_percent(day.day, end.day), 100 - _percent(getattr(day, field), levels[-1]))
            for day in timeline
        ]

    figure = "value" if in_money else "days"
    lines = line(f"{figure}_before"), line(f"{figure}_after")
    return LossChart(in_money, *lines, _placed(ticks(0, end.day, 7), end.day), _placed(levels))


@dataclass(frozen=True)
class Bar:
    visit: Visit
    left: float
    width: float

    @property
    def room(self) -> dict[str, tuple[float, float]]:
        """Where its name could stand, if it has a lane to itself."""
        right = round(self.left + self.width, 2)
        return {"inside": (self.left, right), "after": (right, 100), "before": (0, self.left)}

    @property
    def widest(self) -> str:
        return max(self.room, key=lambda place: self.room[place][1] - self.room[place][0])


@dataclass(frozen=True)
class Gantt:
    teams: dict[int, list[Bar]]
    hidden_teams: int
    roomy: bool  # each visit has a lane
    x_ticks: Ticks


def gantt(plan: Schedule) -> Gantt | None:
    """None if no help takes any time."""
    if not (last := max((visit.finish for visit in plan.suppliers), default=0)):
        return None
    days, teams = ticks(0, last, 7), defaultdict(list)
    for visit in plan.suppliers:
        left, right = (_percent(day, days[-1]) for day in (visit.start, visit.finish))
        teams[visit.team].append(Bar(visit, left, round(right - left, 2)))
    shown = dict(sorted(teams.items())[:_MOST_LANES])
    return Gantt(shown, len(teams) - len(shown), len(plan.suppliers) <= _MOST_LANES, _placed(days))


def _percent(part: float, whole: float) -> float:
    return round(100 * (part / whole), 2)


def _placed(values: list[float], end: float | None = None) -> Ticks:
    end = end or values[-1]
    return [(_percent(value, end), brief(value)) for value in values if value <= end]

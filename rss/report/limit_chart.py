"""What would be lost with more or less help than a plan has, as a chart of a few columns.

The page of `rss ui` draws it below the plan, and a click on a column plans with that much help. The
figures are those of `rss.curve`, where each point takes a full search.
"""

from dataclasses import dataclass
from typing import Literal

from rss.analysis.recovery_curve import Curve, Point, curve
from rss.model.network import SupplyNetwork
from rss.model.plan import Metrics, Plan
from rss.model.question import Limits, Question
from rss.model.result import DAY_DECIMALS
from rss.progress import Progress
from rss.report.charts import brief, ticks
from rss.views.tables import with_currency
from rss.views.weights import score_mix, total_weights

VariedLimit = Literal["k", "budget", "teams"]

_MOST_STEPS = 6  # each is a full search
_LEAST_COUNT = 6  # the chart runs up to at least so many suppliers or teams
_LEAST_PAID_FOR = 3  # or up to a budget for so many suppliers of average cost
_TOO_LARGE_FOR_A_UNIT = 1e15  # from here on, a limit is written like 1e+15


@dataclass(frozen=True)
class LimitColumn:
    """One column of the chart.

    Attributes:
        limit: So many suppliers or teams, or so much budget.
        tick: That limit as it is written below the column.
        label: The loss as it is written above the column.
        height: From 0 to 1, as a share of the tallest column.
        is_current: Whether this is the limit of the plan on the screen.
        can_be_set: Whether a plan can be made with it. A plan needs at least one team.
    """

    limit: float
    tick: str
    label: str
    height: float
    is_current: bool
    can_be_set: bool


@dataclass(frozen=True)
class LimitChart:
    """The chart's title, the limit that grows along it, and its columns from left to right."""

    title: str
    varied: VariedLimit
    columns: list[LimitColumn]


def limit_chart(
    network: SupplyNetwork, question: Question, plan: Plan, progress: Progress
) -> LimitChart:
    """Search for plans with other limits than the question's, and lay them out beside its plan."""
    varied, current = _varied_limit(question.limits, plan)
    levels = _levels(network, plan, varied, current)
    found = _curve_up_to(network, question, varied, levels, progress)
    losses = {point.limit: _loss(point) for point in found.points}
    losses[current] = _loss(plan.after)  # so that the chart agrees with the plan on the screen

    unit = "%" if plan.horizon is None else ""
    tallest = max(losses.values()) or 1
    columns = [
        LimitColumn(
            limit=limit,
            tick=_in_three_digits(limit) if limit < _TOO_LARGE_FOR_A_UNIT else f"{limit:.3g}",
            label=_in_three_digits(loss) + unit,
            height=loss / tallest,
            is_current=limit == current,
            can_be_set=varied != "teams" or limit > 0,
        )
        for limit, loss in sorted(losses.items())
    ]
    return LimitChart(_title(network, plan), varied, columns)


def _varied_limit(limits: Limits, plan: Plan) -> tuple[VariedLimit, float]:
    """Choose the limit that grows along the chart, and return it with the plan's value of it."""
    if limits.teams is not None:
        return "teams", limits.teams
    if limits.budget is not None:
        return "budget", limits.budget
    if limits.k is not None:
        return "k", limits.k
    return "k", len(plan.suppliers)


def _levels(network: SupplyNetwork, plan: Plan, varied: VariedLimit, current: float) -> list[float]:
    """Return round limits from 0 to about twice the current one.

    If the plan uses less than half of its limit, they end at about four times what it uses.
    """
    used: float = len(plan.suppliers)
    least_end: float = _LEAST_COUNT
    least_step = 1
    if varied == "budget":
        mean_cost = float(network.recovery_cost[network.disrupted].mean())
        used = plan.cost
        least_end = _LEAST_PAID_FOR * mean_cost or 1
        least_step = 0
    end = max(2 * min(current, 2 * used), least_end)
    return ticks(0, end, _MOST_STEPS, least_step)


def _curve_up_to(
    network: SupplyNetwork,
    question: Question,
    varied: VariedLimit,
    levels: list[float],
    progress: Progress,
) -> Curve:
    """Answer the question for each level of one limit, with all else as it is."""
    objective = question.objective.for_network(network)
    limits = question.limits
    highest = levels[-1]
    return curve(
        network,
        max_k=int(highest) if varied == "k" else limits.k,
        max_budget=highest if varied == "budget" else limits.budget,
        max_teams=int(highest) if varied == "teams" else None,
        steps=len(levels) - 1,
        theta=objective.theta,
        cascade=objective.cascade,
        horizon=objective.horizon,
        help_days=limits.help_days,
        include=question.conditions.include,
        exclude=question.conditions.exclude,
        seed=question.search.seed,
        progress=progress,
    )


def _loss(outcome: Point | Metrics) -> float:
    """Return the money that is lost, else the units, else the days, else the score's gap."""
    if outcome.lost_value is not None:
        return outcome.lost_value
    if outcome.lost_units is not None:
        return outcome.lost_units
    if outcome.lost_days is not None:
        return outcome.lost_days
    return 100 * (1 - outcome.objective)


def _title(network: SupplyNetwork, plan: Plan) -> str:
    """Say what `_loss` measures for this plan."""
    if plan.horizon is None:
        return f"Still without supply: {score_mix(plan.theta, total_weights(network))}"
    if plan.after.lost_value is not None:
        return f"{with_currency('Money lost', plan.currency)} with more or less help"
    if plan.after.lost_units is not None:
        return "Units lost with more or less help"
    return "Days of standstill with more or less help"


def _in_three_digits(figure: float) -> str:
    """Write a figure in few characters: 56,049 becomes "56 k", and a float's error becomes "0"."""
    without_noise = round(figure, DAY_DECIMALS)
    return brief(float(f"{without_noise:.3g}"))

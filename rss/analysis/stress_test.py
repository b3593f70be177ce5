"""`rss.stress`: draw many disruptions, judge each, and plan for each if that is asked for.

`scenarios` draws them and spreads the work over processes. `stress_results` holds the result.
"""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import NamedTuple

import numpy as np

from rss.analysis.condensed import evaluate_condensed
from rss.analysis.failure_masks import damages
from rss.analysis.knock_on import added_chains
from rss.analysis.reported import notes_on_what_ifs, reported_stops
from rss.analysis.scenarios import SCENARIOS, Answer, Draw, choose_draw, for_each
from rss.analysis.stress_results import (
    Recovery,
    Share,
    Spread,
    Stress,
    TimedStress,
    UnfilledShare,
    Worst,
)
from rss.arguments import DEFAULT_THETA, checked_whole
from rss.errors import UsageError
from rss.messages import analysis as messages
from rss.model.bill import outside_suppliers
from rss.model.days import missing_values
from rss.model.evaluation import Evaluation, evaluate, evaluate_damage, evaluate_stop
from rss.model.event import Event
from rss.model.network import (
    Flags,
    Indices,
    SupplyNetwork,
    as_of,
    manufacturer_at,
    supplier_at,
    today_of,
    with_stops,
)
from rss.model.objective import Objective
from rss.model.partial import with_whole_stops
from rss.model.past import with_past_settled
from rss.model.plan import Metrics
from rss.model.question import Limits, Question, SearchSettings
from rss.progress import Progress, silent
from rss.solver.planning import plan_for
from rss.solver.request import Request
from rss.wording import amount

_SCENARIOS_WITH_PLANS = 100  # by default
_SCHEDULE_EFFORT = 0.1  # of one `rss optimize`, since there are a hundred or so
_EDGES_PER_LINK = 200  # following one firm's stop takes as long as masking this many edges
_FLAGS_PER_PASS = 2**24  # scenarios x suppliers
_CHAINS_LISTED = 3


@dataclass(frozen=True)
class _Workers:
    """Where the work on a network's scenarios may run."""

    network: SupplyNetwork
    jobs: int | None
    scheduler: str | None

    def run(
        self, work: Callable[[SupplyNetwork, int], Answer], scenarios: Sequence[int]
    ) -> Iterator[Answer]:
        """Yield the work's answer for each scenario, in order."""
        return for_each(work, self.network, scenarios, self.jobs, self.scheduler)


class _ScenarioDamage(NamedTuple):
    """What one scenario does if nobody is helped."""

    digest: bytes  # equal for equal disruptions
    metrics: Metrics
    knock_on_loss: float
    unfilled: Indices  # manufacturers
    knock_on: Indices  # those of them that only the cascade stops


class _ScenarioPlan(NamedTuple):
    """The best plan found for one scenario."""

    after: Metrics
    picks: list[str]  # ids


@dataclass
class _DamageTally:
    """The damage of all scenarios. Each list has an entry for each of them."""

    times_unfilled: Indices  # per manufacturer
    times_knocked_on: Indices
    metrics: list[Metrics] = field(default_factory=list)
    knock_on_losses: list[float] = field(default_factory=list)
    same_as: list[int] = field(default_factory=list)  # the first scenario with this disruption
    first_with: dict[bytes, int] = field(default_factory=dict)  # by the disruption's digest

    def add(self, damage: _ScenarioDamage) -> None:
        """Count the next scenario."""
        scenario = len(self.metrics)
        self.times_unfilled[damage.unfilled] += 1
        self.times_knocked_on[damage.knock_on] += 1
        self.metrics.append(damage.metrics)
        self.knock_on_losses.append(damage.knock_on_loss)
        self.same_as.append(self.first_with.setdefault(damage.digest, scenario))


def stress(  # noqa: PLR0913 (a released signature)
    network: SupplyNetwork,
    *,
    random: int | None = None,
    targeted: int | None = None,
    probability: str | None = None,
    by: str | None = None,
    scenarios: int | None = None,
    k: int | None = None,
    budget: float | None = None,
    method: str = "evns",
    theta: float = DEFAULT_THETA,
    seed: int = 0,
    cascade: bool = False,
    horizon: float | None = None,
    until: date | str | None = None,
    teams: int | None = None,
    help_days: float | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
    today: date | str | None = None,
    progress: Progress = silent,
) -> Stress:
    """Draw disruptions on top of the present one, and give the spread of the damage.

    Give one of `random`, `targeted`, `probability` and `by`; by default a tenth of the suppliers
    fail at random. With `k`, `budget` or `teams`, a plan is made for each scenario.

    Args:
        network: The network, with its present disruption.
        random: This many suppliers fail at random.
        targeted: This many fail, those with the most supply edges; ties are drawn.
        probability: The attribute that holds each supplier's chance of failure.
        by: An attribute. All suppliers that share one value of it fail together.
        scenarios: How many to draw: by default 1,000, or 100 with plans.
        k: The most suppliers that each plan helps.
        budget: The most recovery cost that each plan spends.
        method: How to plan, as in `rss.solve`.
        theta: The weight of product availability against manufacturer filling, from 0 to 1. With
            a horizon and money or sales, the default is 0.
        seed: Equal seeds give equal results, whatever `jobs` and `scheduler` are.
        cascade: Whether a supplier that lacks its own inputs stops too. With units it does.
        horizon: Days to look ahead. Each supplier then fails for its `recovery_days`, and the
            result gives the spread of the days, the money and the units lost.
        teams: How many suppliers each plan can help at a time.
        help_days: Days of one team's work at each supplier that has no `help_days` of its own.
        jobs: How many local processes to use; None is one per core.
        scheduler: The address of a Dask scheduler to use instead.
        until: The day until which to look ahead, in place of `horizon`.
        today: Day 0, such as "2027-03-01". By default it is RSS_TODAY, or else the machine's date.
        progress: Called with a message and the share done.
    """
    network = as_of(network, today)
    if k is not None and budget is not None:
        raise UsageError(messages.analysis_options_clash("k", "budget"))
    objective = Objective.of(network, theta, cascade, horizon, until)
    network = with_whole_stops(network)
    if network.shipments and network.today is None:
        network = as_of(network, today_of(network))  # a worker's machine may have another date
    if objective.horizon is not None:
        network = with_past_settled(network, objective.cascade)
    wants_plans = k is not None or budget is not None or teams is not None
    limits = Limits(k=k if wants_plans else 0, budget=budget, teams=teams, help_days=help_days)
    question = Question(objective, limits, search=SearchSettings(method, seed))
    Request.of(network, question)  # refuses a bad question before any work is done
    if scenarios is None:
        scenarios = _SCENARIOS_WITH_PLANS if wants_plans else SCENARIOS
    count = checked_whole("scenarios", scenarios, least=1)
    draw = choose_draw(network, question.search.seed, random, targeted, probability, by)

    workers = _Workers(network, jobs, scheduler)
    tally = _judge_all(workers, draw, objective, count, progress)
    recovery = None
    if wants_plans:
        plans = _plan_all(workers, draw, question, tally, progress)
        recovery = _recovery(network, question, tally.metrics, plans)
    return _summarize(network, question, draw, tally, recovery)


def _judge_all(
    workers: _Workers, draw: Draw, objective: Objective, count: int, progress: Progress
) -> _DamageTally:
    """Work out the damage of `count` scenarios."""
    manufacturers = len(workers.network.manufacturers)
    tally = _DamageTally(np.zeros(manufacturers, np.int64), np.zeros(manufacturers, np.int64))
    firsts = range(0, count, _scenarios_per_pass(workers.network, objective))
    for one_pass in workers.run(partial(_judge_pass, draw, objective, firsts), firsts):
        for damage in one_pass:
            progress("Drawing disruptions", len(tally.metrics) / count)
            tally.add(damage)
    return tally


def _scenarios_per_pass(network: SupplyNetwork, objective: Objective) -> int:
    """Say how many scenarios share one pass of the failure masks, or 1 if that does not pay.

    It pays where following each cascade alone would take most of the time. Masks know no days.
    """
    links = np.count_nonzero(objective.firms(network) >= 0)
    if objective.horizon is not None or links * _EDGES_PER_LINK <= network.supplies.nnz:
        return 1
    fitting = max(_FLAGS_PER_PASS // len(network.suppliers), 1)
    return min(fitting, SCENARIOS)


def _judge_pass(
    draw: Draw, objective: Objective, firsts: range, network: SupplyNetwork, first: int
) -> list[_ScenarioDamage]:
    """Judge the scenarios from `first` up to the next of `firsts`, where the next pass begins."""
    scenarios = range(first, min(first + firsts.step, firsts.stop))
    downs = [network.disrupted | draw.failing(network, scenario) for scenario in scenarios]
    if firsts.step == 1:
        evaluation = _evaluate_scenario(network, objective, downs[0])
        return [_scenario_damage(network, objective, downs[0], evaluation)]
    judged = []
    for down, damage in zip(downs, damages(network, downs, objective), strict=True):
        evaluation = evaluate_damage(network, objective, damage)
        judged.append(_scenario_damage(network, objective, down, evaluation))
    return judged


def _evaluate_scenario(network: SupplyNetwork, objective: Objective, down: Flags) -> Evaluation:
    """Return what `evaluate_stop` does, but sooner on a long order book."""
    if objective.horizon is None:
        return evaluate_stop(network, objective, down)
    days = objective.days(network, Event.of(network).stopping(down))
    return evaluate_condensed(network, objective, days)


def _scenario_damage(
    network: SupplyNetwork, objective: Objective, down: Flags, total: Evaluation
) -> _ScenarioDamage:
    """Keep what the result needs of one scenario, with the part that is due to the cascade."""
    direct = total
    if objective.cascade:
        direct = _evaluate_scenario(network, objective.direct, down)
    stops = reported_stops(network, total)
    return _ScenarioDamage(
        digest=hashlib.sha256(np.packbits(down).tobytes()).digest(),
        metrics=total.metrics,
        knock_on_loss=direct.metrics.objective - total.metrics.objective,
        unfilled=np.flatnonzero(stops),
        knock_on=np.flatnonzero(stops & ~direct.hit.unfilled),
    )


def _plan_all(
    workers: _Workers, draw: Draw, question: Question, tally: _DamageTally, progress: Progress
) -> list[_ScenarioPlan]:
    """Return a plan for each scenario. Equal scenarios share one search."""
    distinct = list(tally.first_with.values())
    plan_of = {}
    for done, plan in enumerate(workers.run(partial(_plan_one, draw, question), distinct)):
        progress("Planning for each disruption", done / len(distinct))
        plan_of[distinct[done]] = plan
    return [plan_of[first] for first in tally.same_as]


def _plan_one(
    draw: Draw, question: Question, network: SupplyNetwork, scenario: int
) -> _ScenarioPlan:
    """Answer the question for one scenario. Ctrl-C raises KeyboardInterrupt."""
    hit = with_stops(network, network.disrupted | draw.failing(network, scenario))
    effort = 1.0 if question.objective.horizon is None else _SCHEDULE_EFFORT
    plan = plan_for(Request.of(hit, question), effort=effort, seeks_proof=False)
    if plan.stop_reason == "interrupted":
        raise KeyboardInterrupt
    return _ScenarioPlan(plan.after, [pick.id for pick in plan.suppliers])


def _recovery(
    network: SupplyNetwork, question: Question, unaided: list[Metrics], plans: list[_ScenarioPlan]
) -> Recovery:
    """Sum up how much the plans win back, and whom they choose."""
    before = [metrics.objective for metrics in unaided]
    after = [plan.after.objective for plan in plans]
    nobody = np.zeros(len(network.suppliers), bool)
    intact = evaluate_stop(network, question.objective, nobody).metrics.objective
    mean_loss = float(np.subtract(intact, before).mean())
    mean_gain = float(np.subtract(after, before).mean())
    return Recovery(
        k=question.limits.k,
        budget=question.limits.budget,
        method=question.search.method,
        objective=Spread.of_kept(after),
        mean_gain=mean_gain,
        share_won_back=mean_gain / mean_loss if mean_loss > 0 else None,
        suppliers=_most_chosen(network, plans),
        objectives=after,
        teams=question.limits.teams,
        lost_days=Spread.of_lost([plan.after.lost_days for plan in plans]),
        lost_value=Spread.of_lost([plan.after.lost_value for plan in plans]),
        lost_units=Spread.of_lost([plan.after.lost_units for plan in plans]),
        cost_currency=network.currencies.get("recovery_cost"),
    )


def _most_chosen(network: SupplyNetwork, plans: list[_ScenarioPlan]) -> list[Share]:
    """List the suppliers that any plan helps, the one that is chosen most often first."""
    times_chosen = Counter(pick for plan in plans for pick in plan.picks)
    shares = [
        Share(*supplier_at(network, position), share=times_chosen[supplier] / len(plans))
        for position, supplier in enumerate(network.suppliers)
        if supplier in times_chosen
    ]
    return sorted(shares, key=lambda entry: -entry.share)


def _summarize(
    network: SupplyNetwork,
    question: Question,
    draw: Draw,
    tally: _DamageTally,
    recovery: Recovery | None,
) -> Stress:
    """Put the result together."""
    objective = question.objective
    now = evaluate(network, objective)
    objectives = [metrics.objective for metrics in tally.metrics]
    kind = Stress if objective.horizon is None else TimedStress
    result = kind(
        scenarios=len(objectives),
        distinct_scenarios=len(tally.first_with),
        draw=draw.kind,
        description=draw.description,
        seed=question.search.seed,
        theta=objective.theta,
        cascade=objective.cascade,
        objective_now=now.metrics.objective,
        availability=Spread.of_kept([metrics.availability for metrics in tally.metrics]),
        filling=Spread.of_kept([metrics.filling for metrics in tally.metrics]),
        objective=Spread.of_kept(objectives),
        mean_knock_on_loss=float(np.mean(tally.knock_on_losses)),
        manufacturers=_most_unfilled(network, tally),
        worst=_worst(network, objective, draw, int(np.argmin(objectives)), now),
        recovery=recovery,
        notes=draw.notes_on(len(objectives), len(tally.first_with)),
        objectives=objectives,
        has_units=network.has_units or None,
    )
    if now.outage is None:
        return result

    can_fail = outside_suppliers(network)
    used_columns = {"recovery_days": can_fail}
    if recovery is not None:
        used_columns["help_days"] = can_fail
    stand_ins = {"help_days": amount(question.limits.help_days or 0)}
    lost_values = [metrics.lost_value for metrics in tally.metrics]
    lost_units = [metrics.lost_units for metrics in tally.metrics]
    return replace(
        result,
        notes=[*result.notes, *notes_on_what_ifs(network, now.outage)],
        horizon=objective.horizon,
        lost_days_now=now.metrics.lost_days,
        lost_value_now=now.metrics.lost_value,
        lost_days=Spread.of_lost([metrics.lost_days for metrics in tally.metrics]),
        lost_value=Spread.of_lost(lost_values),
        lost_values=lost_values,
        missing=missing_values(network, used_columns, stand_ins),
        lost_units_now=now.metrics.lost_units,
        lost_units=Spread.of_lost(lost_units),
        lost_units_by_scenario=[units for units in lost_units if units is not None],
        currency=network.currency,
    )


def _most_unfilled(network: SupplyNetwork, tally: _DamageTally) -> list[UnfilledShare]:
    """List the manufacturers that any scenario leaves unfilled, the most frequent first."""
    scenarios = len(tally.metrics)
    most_first = np.argsort(-tally.times_unfilled, kind="stable")
    return [
        UnfilledShare(
            *manufacturer_at(network, manufacturer),
            share=int(tally.times_unfilled[manufacturer]) / scenarios,
            knock_on_share=int(tally.times_knocked_on[manufacturer]) / scenarios,
        )
        for manufacturer in most_first[: np.count_nonzero(tally.times_unfilled)].tolist()
    ]


def _worst(
    network: SupplyNetwork, objective: Objective, draw: Draw, scenario: int, now: Evaluation
) -> Worst:
    """Draw the worst scenario again, and describe it."""
    failing = draw.failing(network, scenario)
    then = evaluate_stop(network, objective, network.disrupted | failing)
    chains = []
    if objective.cascade:
        chains = added_chains(network, now.hit, then.hit, failing, _CHAINS_LISTED)
    return Worst(
        objective=then.metrics.objective,
        group=draw.groups[draw.group(scenario)] if draw.groups else None,
        suppliers=[network.suppliers[supplier] for supplier in np.flatnonzero(failing)],
        orphaned_products=int(then.hit.orphaned.sum()),
        unfilled_manufacturers=int(reported_stops(network, then).sum()),
        chains=chains,
    )

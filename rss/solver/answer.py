"""The way into the solver: `solve` builds the question, and `answer` takes it through each step."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from rss.arguments import DEFAULT_THETA
from rss.errors import UsageError
from rss.messages.calendar import kept_plan_has_ended
from rss.model.dated_answer import days_passed, with_dates_of
from rss.model.dates import horizon_of
from rss.model.network import SupplyNetwork, as_of, today_of
from rss.model.plan import Plan
from rss.model.question import Question
from rss.progress import Progress, silent
from rss.solver.conditions import for_first_search, keeping, with_free_choice
from rss.solver.planning import plan_for
from rss.solver.request import Request
from rss.solver.weighing import weighed


def solve(  # noqa: PLR0913 (a released signature)
    network: SupplyNetwork,
    k: int | None = None,
    *,
    ratio: float | None = None,
    budget: float | None = None,
    theta: float = DEFAULT_THETA,
    method: str = "evns",
    seed: int = 0,
    time_limit: float | None = None,
    include: Iterable[str] = (),
    exclude: Iterable[str] = (),
    cascade: bool = False,
    horizon: float | None = None,
    until: date | str | None = None,
    teams: int | None = None,
    help_days: float | None = None,
    keep: Plan | None = None,
    net: bool = False,
    spread: float | str | None = None,
    today: date | str | None = None,
    progress: Progress = silent,
) -> Plan:
    """Choose the disrupted suppliers to help, and the best order in which to help them.

    Give one limit: `k`, `ratio` or `budget`. With a `horizon` the limit is optional, and the plan
    is a `Schedule`, which also says when each supplier is helped and by which team. Ctrl-C returns
    the best plan so far.

    Args:
        network: The network, with its disrupted suppliers flagged.
        k: The most suppliers to help.
        ratio: That number as a share of the disrupted suppliers, from 0 to 1.
        budget: The most that the picks' `recovery_cost` may add up to.
        theta: The weight of product availability against filled manufacturers, from 0 to 1. If
            it is not given, it is 0 where there are a horizon, and sales or a `value_per_day`.
        method: "evns" searches, "exact" goes on to a proof, and "greedy" takes the best next
            supplier each time. The others in `rss.solver.METHODS` are the paper's.
        seed: Without a `time_limit`, the same seed always gives the same plan.
        time_limit: Seconds. The search goes on until then, or until it has a proof.
        include: Ids or names of suppliers that the plan must help. With this, `exclude` or `keep`,
            a second search, with a fifth of any time limit, finds what a free choice would reach.
        exclude: Ids or names of suppliers that it must not.
        cascade: Whether a manufacturer that stops also stops as a supplier. With a demand
            or a use in units it always does.
        horizon: Days to look ahead. The plan then loses the least money. With no money given, it
            loses the fewest units, and with no sales either, the fewest days.
        until: The day until which to look ahead, in place of `horizon`.
        teams: How many suppliers can be helped at a time. Without it, all help starts on day 0.
        help_days: Days of one team's work at each supplier that has no `help_days` of its own.
            If it is not given, such a supplier is an error with `teams`, and takes 0 days without.
        keep: An earlier plan. Its picks that are still down stay in the new one, and count against
            the limit. With `teams`, each team first finishes the job that it is at. If the plan
            has dates, the days that it has worked since count. With no limit and no horizon, the
            earlier plan's question is asked again.
        net: Whether the plan has the least sum of money lost and `recovery_cost`.
        spread: For the range of the loss: the share, such as 0.5 or "50%", by which each single
            time may be off. It does not change the picks.
        today: Day 0, such as "2027-03-01". By default it is RSS_TODAY, or else the machine's date.
        progress: Called with a message and the share done, or None, while the search runs.
    """
    network = as_of(network, today)
    if until is not None:
        horizon = horizon_of(horizon, until, today_of(network))
    question = Question.of(
        k,
        ratio=ratio,
        budget=budget,
        theta=theta,
        method=method,
        seed=seed,
        time_limit=time_limit,
        include=include,
        exclude=exclude,
        cascade=cascade,
        horizon=horizon,
        teams=teams,
        help_days=help_days,
        keep=keep,
        net=net,
        spread=spread,
    )
    return answer(network, question, progress)


def answer(network: SupplyNetwork, question: Question, progress: Progress = silent) -> Plan:
    """Return the plan that answers a question, with what its conditions cost."""
    completed = _completed(network, question)
    request = Request.of(network, completed)
    earlier = question.conditions.keep
    if earlier is None:
        plan = plan_for(for_first_search(request), progress)
    else:
        kept = keeping(request, earlier, keeps_bars=question.repeats_kept_plan)
        request = kept.request
        plan = kept.plan(progress)
    plan = with_free_choice(request, plan, progress)
    plan = weighed(network, request, replace(plan, spread=completed.spread))
    return with_dates_of(plan, _with_total_weights(request, plan))


def _completed(network: SupplyNetwork, question: Question) -> Question:
    """Fill in a question that repeats a kept plan's. One with dates keeps its last day."""
    complete = question.completed()
    earlier = question.conditions.keep
    if earlier is None or earlier.until is None or not question.repeats_kept_plan:
        return complete
    days_left = (earlier.horizon or 0) - days_passed(earlier, today_of(network))
    if days_left <= 0:
        raise UsageError(kept_plan_has_ended(earlier.until))
    objective = replace(complete.objective, horizon=days_left, wants_dates=True)
    return replace(complete, objective=objective)


def _with_total_weights(request: Request, plan: Plan) -> Plan:
    """Record what availability and filling are shares of, where that is not a plain count.

    A search on a graph sees only the orphaned products. So only their weights tell whether weights
    count, and a plan is the same from a file and from the graph.
    """
    if plan.horizon is not None:
        return plan
    network = request.network
    is_weighted = network.product_weight != 1
    if is_weighted.any() and is_weighted[request.objective.damage(network).orphaned].any():
        plan = replace(plan, total_product_weight=_rounded(network.totals.product_weight))
    if (network.manufacturer_weight != 1).any():
        plan = replace(plan, total_manufacturer_weight=_rounded(network.totals.manufacturer_weight))
    return plan


def _rounded(total: float) -> float:
    """Drop the last digits of a sum, which depend on the order in which it was added up."""
    return float(f"{total:.13g}")

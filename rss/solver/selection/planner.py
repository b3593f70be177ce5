"""From a request to a plan: reduce, search, then rank and explain the picks.

The kernels are imported where they are used: an answer that needs no search does not load numba.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter

import numpy as np

from rss.model.damage import Damage
from rss.model.network import Flags
from rss.model.plan import Pick, Plan
from rss.model.question import OWN_METHODS
from rss.progress import Progress
from rss.solver.clock import Clock
from rss.solver.notes import selection_notes
from rss.solver.request import Request
from rss.solver.selection.model import TOLERANCE, Model, build_model
from rss.solver.selection.params import SEARCH
from rss.solver.series import numbered, plans_side_by_side


@dataclass(frozen=True)
class _Outcome:
    chosen: Flags  # per supplier
    bound: float | None  # on the objective
    stop_reason: str


class Planner:
    """Answers a request, and then any number of lower limits with the same reduced model."""

    def __init__(self, request: Request, progress: Progress) -> None:
        self._request, self.clock = request, Clock(request.time_limit, progress)
        self._before = self._damage(np.zeros_like(request.include))
        self._intact = self._damage(request.network.disrupted)
        self._model: Model | None = None
        self._given, self._base = request.include, 0.0  # until the model is prepared
        self._last: Flags | None = None

    def plan(
        self,
        limit: float | None = None,
        effort: float = 1.0,
        *,
        seeks_proof: bool = True,
        builds_on_last: bool = False,
    ) -> Plan:
        """The last plan, if it is built on, must be within the limit."""
        request = self._request
        if limit is not None:
            request = request.with_limit(limit)
        if request.method in OWN_METHODS:
            start = self._last if builds_on_last else None
            outcome = self._search(self._request.budget_left(limit), effort, seeks_proof, start)
        else:
            outcome = self._search_as_in_the_paper(request)
        plan = self._described(request, outcome)
        self.clock.started = perf_counter()
        return plan

    def plan_apart(self, limit: float, progress: Progress) -> Plan:
        """What a planner for this limit alone would find. Threads may call it side by side."""
        if self._request.budget is not None:  # the reduced model depends on a budget, but not on K
            return Planner(self._request.with_limit(limit), progress).plan()
        twin = copy(self)
        twin.clock = Clock(self._request.time_limit, progress)
        plan = twin.plan(limit)
        if self._model is None and twin._model is not None:
            self._given, self._base, self._model = twin._given, twin._base, twin._model
        return plan

    def with_picks_of(self, other: Plan, plan: Plan, limit: float) -> Plan:
        """The plan for this limit, with the picks of another that is within it too."""
        chosen = self._request.network.flags_for(pick.id for pick in other.suppliers)
        outcome = _Outcome(chosen, plan.upper_bound, plan.stop_reason)
        described = self._described(self._request.with_limit(limit), outcome)
        return replace(described, solve_seconds=plan.solve_seconds)

    def _damage(self, helped: Flags) -> Damage:
        network = self._request.network
        return self._request.objective.damage(network, network.disrupted & ~helped)

    def _load_kernels(self, *, dense: bool = False) -> None:
        def load() -> bool:
            from rss.solver.selection.kernels import load_kernels

            search = self._request.method in OWN_METHODS
            return load_kernels(self.clock.progress, search=search, dense=dense)

        self.clock.wait_for(load)

    def _prepare(self) -> Model:
        """Settle the included and the free suppliers, and model the choice among the others."""
        request, cost = self._request, self._request.costs()
        allowed = request.network.disrupted & ~request.exclude & ~request.include
        self._given = request.include | (allowed & (cost == 0))
        candidates = allowed & (cost > 0) & (cost <= request.budget_left())
        now = self._damage(self._given) if self._given.any() else self._before
        self._base = request.objective.score(request.network, now).objective
        everyone = self._given | candidates
        unhindered = np.array_equal(everyone, request.network.disrupted)
        best = self._intact if unhindered else self._damage(everyone)
        model = build_model(request, now, best, candidates)
        if not model.total:
            return model
        self._load_kernels()
        from rss.solver.selection.annealing.tabu_moves import is_dense
        from rss.solver.selection.reduce import reduced

        model = reduced(model)
        if request.method != "greedy" and is_dense(model):
            self._load_kernels(dense=True)
        # Describing the plan takes about as long as this preparation did.
        self.clock.deadline -= (perf_counter() - self.clock.started) / 2
        return model

    def _search(
        self, budget: int, effort: float, seeks_proof: bool, start: Flags | None
    ) -> _Outcome:
        request, clock = self._request, self.clock
        model = self._model = self._model or self._prepare()
        chosen, bound = self._given.copy(), self._base
        if model.total:
            from rss.solver.selection.search import Search

            search = Search(
                model, budget, clock, request.seed, self._base, effort, seeks_proof=seeks_proof
            )
            clock.watch(lambda: search.run(request.method, start))
            self._last = search.plan
            chosen[model.suppliers[self._last]] = True
            bound += search.bound
        if clock.interrupted:
            return _Outcome(chosen, bound, "interrupted")
        ended = "work_limit" if request.method == "evns" else "finished"
        return _Outcome(chosen, bound, "time_limit" if clock.is_up() else ended)

    def _search_as_in_the_paper(self, request: Request) -> _Outcome:
        from rss.paper import methods

        chosen = request.include.copy()
        if request.budget_left() and self._before.orphaned.any():
            self._load_kernels()
        if self.clock.interrupted:
            return _Outcome(chosen, None, "interrupted")
        found, reason = methods.search(
            request.method,
            request.network,
            request.objective,
            k=request.k,
            budget=request.budget,
            include=request.include,
            exclude=request.exclude,
            rng=np.random.default_rng(request.seed),
            time_limit=max(self.clock.left(), 1e-3) if self.clock.is_timed else None,
            progress=self.clock.progress,
        )
        chosen[found] = True
        return _Outcome(chosen, None, reason)

    def _ranked(self, chosen: Flags, after: Damage) -> list[tuple[int, float]]:
        """The picks and their gains in the best order, less the optional ones that add nothing."""
        request = self._request
        optional = ~request.include & (request.method in OWN_METHODS)
        model = build_model(request, self._before, after, chosen)
        ranking: dict[int, float] = {}
        if model.total:
            self._load_kernels()
            from rss.solver.selection.arrays import arrays_of
            from rss.solver.selection.greedy import pruned, ranked

            model = replace(model, cost=np.maximum(model.cost, 1))
            kept, _ = pruned(arrays_of(model), chosen[model.suppliers], optional[model.suppliers])
            model = model.only(kept)
            order, gains = ranked(arrays_of(model))
            ranking = dict(zip(model.suppliers[order].tolist(), gains.tolist(), strict=True))
        for supplier in np.flatnonzero(chosen & ~optional).tolist():
            ranking.setdefault(supplier, 0.0)
        return list(ranking.items())

    def _described(self, request: Request, outcome: _Outcome) -> Plan:
        network, damage = request.network, self._damage(outcome.chosen)
        ranking = self._ranked(outcome.chosen, damage)
        chosen = np.zeros_like(outcome.chosen)
        chosen[[supplier for supplier, _ in ranking]] = True
        if not np.array_equal(chosen, outcome.chosen):
            damage = self._damage(chosen)
        after = request.objective.score(network, damage)
        bound, reason = outcome.bound, outcome.stop_reason
        optimal = bound is not None and bound <= after.objective + TOLERANCE
        if optimal:
            bound, reason = after.objective, reason if self.clock.interrupted else "optimal"
        ids, names, costs = network.suppliers, network.supplier_names, network.recovery_cost
        plan = Plan(
            suppliers=tuple(
                Pick(ids[s], names[s], rank, gain, float(costs[s]))
                for rank, (s, gain) in enumerate(ranking, 1)
            ),
            before=request.objective.score(network, self._before),
            after=after,
            upper_bound=bound and min(bound, 1.0),
            optimal=optimal,
            stop_reason=reason,
            **request.as_plan_fields(),
            solve_seconds=0.0,
        )
        notes = selection_notes(request, plan, self._before, damage, self._intact)
        return replace(plan, notes=notes, solve_seconds=perf_counter() - self.clock.started)


def plans_for_limits(
    request: Request, limits: Sequence[float], progress: Progress, rough: bool
) -> list[Plan]:
    """From the lowest limit upwards. See `rss.solver.sweep`."""
    rising = sorted(set(limits))
    if not rising:
        return []
    request.with_limit(rising[0])  # raises if it leaves no room for the included suppliers
    widest = request.with_limit(rising[-1])
    plans = (_rough_plans if rough else _thorough_plans)(widest, rising, progress)
    plan_at = dict(zip(rising, plans, strict=True))
    return [plan_at[limit] for limit in limits]


def _thorough_plans(request: Request, rising: list[float], progress: Progress) -> list[Plan]:
    planner = Planner(request, progress)
    plans = plans_side_by_side([partial(planner.plan_apart, limit) for limit in rising], progress)
    for at in range(1, len(plans)):
        if plans[at].after.objective < plans[at - 1].after.objective:
            plans[at] = planner.with_picks_of(plans[at - 1], plans[at], rising[at])
    return plans


def _rough_plans(request: Request, rising: list[float], progress: Progress) -> list[Plan]:
    plans: list[Plan] = []
    planner = Planner(request, numbered(progress, plans, len(rising)))
    effort = min(1, SEARCH.sweep_searches / len(rising))
    for limit in rising:
        plans.append(planner.plan(limit, effort, seeks_proof=False, builds_on_last=True))
        if planner.clock.interrupted:
            raise KeyboardInterrupt
    return plans

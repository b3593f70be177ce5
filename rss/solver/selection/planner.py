"""From a request with no horizon to a `Plan`: build the model, search, and rank the picks.

The compiled modules are imported where they are used, so that an answer that needs no search does
not wait for numba to load.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter

import numpy as np

from rss.model.damage import Damage
from rss.model.evaluation import Evaluation, evaluate
from rss.model.network import Flags, supplier_at
from rss.model.plan import Metrics, Pick, Plan
from rss.model.question import OWN_METHODS
from rss.progress import Progress
from rss.solver.clock import Clock
from rss.solver.notes import selection_notes
from rss.solver.request import Request
from rss.solver.selection.model import TOLERANCE, SelectionModel, build_model
from rss.solver.selection.params import SEARCH
from rss.solver.series import never_falling, numbered, plans_side_by_side
from rss.solver.verdict import SearchVerdict, new_plan, proven_optimal


@dataclass(frozen=True)
class _OpenChoice:
    """A request, split into what is settled and what is left to the search.

    Attributes:
        settled: The suppliers that are helped in any case: the included, and those that cost 0.
        base: The objective if only those are helped.
        model: The reduced model of the choice among the others.
    """

    settled: Flags
    base: float
    model: SelectionModel


@dataclass(frozen=True)
class _ChosenSuppliers:
    """What a search has found: a flag for each supplier, a bound on the objective, and its end."""

    chosen: Flags
    bound: float | None
    stop_reason: str


class Planner:
    """Answers a request, and then any number of lower limits with the same reduced model."""

    def __init__(self, request: Request, progress: Progress) -> None:
        """Start the clock. The model is built when it is first needed."""
        self._request = request
        self._clock = Clock(request.search.time_limit, progress)
        self._before = evaluate(request.network, request.objective, request.days)
        self._undisrupted = self._damage_with_help(request.days.down)
        self._choice: _OpenChoice | None = None
        self._last_plan: Flags | None = None  # On the model's candidates.

    @property
    def was_interrupted(self) -> bool:
        """Whether the user has pressed Ctrl-C."""
        return self._clock.interrupted

    def plan(
        self,
        limit: float | None = None,
        effort: float = 1.0,
        *,
        seeks_proof: bool = True,
        builds_on_last: bool = False,
    ) -> Plan:
        """Search for a plan. Ctrl-C returns the best one so far.

        Args:
            limit: A K or a budget in place of the request's own, and no higher.
            effort: A factor on the usual work.
            seeks_proof: If False, the default method tries a proof only where that saves time.
            builds_on_last: Whether to start from this planner's last plan, which must be within
                the limit.
        """
        request = self._request if limit is None else self._request.with_limit(limit)
        if request.search.method in OWN_METHODS:
            start = self._last_plan if builds_on_last else None
            found = self._search(self._request.budget_left(limit), effort, seeks_proof, start)
        else:
            found = self._search_as_in_the_paper(request)
        plan = self._described(request, found)
        self._clock.started = perf_counter()  # The next plan counts its own seconds.
        return plan

    def plan_apart(self, limit: float, progress: Progress) -> Plan:
        """Return what a planner for this limit alone would find. Threads may call it at once."""
        if self._request.limits.budget is not None:
            # The reduced model depends on a budget, though not on K.
            return Planner(self._request.with_limit(limit), progress).plan()
        twin = copy(self)
        twin._clock = Clock(self._request.search.time_limit, progress)
        plan = twin.plan(limit)
        if self._choice is None:
            self._choice = twin._choice
        return plan

    def with_picks_of(self, other: Plan, plan: Plan, limit: float) -> Plan:
        """Return `plan`, which is for this limit, with the picks of another that fits it too."""
        chosen = self._request.network.flags_for(pick.id for pick in other.suppliers)
        found = _ChosenSuppliers(chosen, plan.upper_bound, plan.stop_reason)
        described = self._described(self._request.with_limit(limit), found)
        return replace(described, solve_seconds=plan.solve_seconds)

    def _damage_with_help(self, helped: Flags) -> Damage:
        """Return the damage that remains if the flagged suppliers are helped."""
        request = self._request
        return request.objective.damage(request.network, request.days.down & ~helped)

    def _evaluate_help(self, helped: Flags) -> Evaluation:
        """Return that damage together with its figures."""
        request = self._request
        days = request.days.with_help(np.flatnonzero(helped))
        return evaluate(request.network, request.objective, days)

    def _load_kernels(self, *, dense: bool = False) -> None:
        """Load the compiled code that the request's method needs, while the clock stands still."""

        def load() -> bool:
            """Import numba and the kernels, and return whether any had to be compiled."""
            from rss.solver.selection.kernels import load_kernels

            is_own_method = self._request.search.method in OWN_METHODS
            return load_kernels(self._clock.progress, search=is_own_method, dense=dense)

        self._clock.wait_for(load)

    def _open_choice(self) -> _OpenChoice:
        """Settle the included and the free suppliers, and model the choice among the others."""
        request = self._request
        cost = request.costs()
        is_optional = request.days.down & ~request.exclude & ~request.include
        settled = request.include | (is_optional & (cost == 0))
        candidates = is_optional & (cost > 0) & (cost <= request.budget_left())

        now = self._evaluate_help(settled) if settled.any() else self._before
        best = self._undisrupted
        if not np.array_equal(settled | candidates, request.days.down):
            best = self._damage_with_help(settled | candidates)
        model = build_model(request, now.hit, best, candidates)
        if model.total:
            self._load_kernels()
            from rss.solver.selection.reduce import reduced

            model = reduced(model)
            if request.search.method != "greedy" and model.is_dense:
                self._load_kernels(dense=True)
            # Describing the plan takes time too, in proportion to this preparation.
            self._clock.deadline -= self._clock.elapsed() / 2
        return _OpenChoice(settled, now.metrics.objective, model)

    def _search(
        self, budget: int, effort: float, seeks_proof: bool, start: Flags | None
    ) -> _ChosenSuppliers:
        """Search by one of our own methods, with this budget in the model's units."""
        if self._choice is None:
            self._choice = self._open_choice()
        model = self._choice.model
        base = self._choice.base
        settings = self._request.search
        chosen = self._choice.settled.copy()
        bound = base
        if model.total:
            from rss.solver.selection.search import SelectionSearch

            search = SelectionSearch(
                model.magnified(),
                budget,
                self._clock,
                settings.seed,
                base,
                effort,
                seeks_proof=seeks_proof,
            )
            self._clock.watch(lambda: search.run(settings.method, start))
            self._last_plan = search.plan
            chosen[model.suppliers[search.plan]] = True
            bound += search.bound / model.magnification
        usual_end = "work_limit" if settings.method == "evns" else "finished"
        return _ChosenSuppliers(chosen, bound, self._clock.stop_reason(usual_end))

    def _search_as_in_the_paper(self, request: Request) -> _ChosenSuppliers:
        """Search by one of the paper's methods, which prove no bound."""
        from rss.paper.methods.by_name import run_method
        from rss.paper.methods.problem import Problem
        from rss.paper.methods.run import Run

        clock = self._clock
        chosen = request.include.copy()
        if request.budget_left() and self._before.hit.orphaned.any():
            self._load_kernels()  # Ranking the picks will need them.
        if clock.interrupted:
            return _ChosenSuppliers(chosen, None, "interrupted")
        time_limit = max(clock.left(), 1e-3) if clock.is_timed else None
        run = Run(np.random.default_rng(request.search.seed), time_limit, clock.progress)
        with run:  # a Ctrl-C may come while the problem is set up
            problem = Problem(
                request.network,
                request.objective,
                k=request.limits.k,
                budget=request.limits.budget,
                forced=request.include,
                barred=request.exclude,
            )
            chosen[run_method(request.search.method, problem, run)] = True
        return _ChosenSuppliers(chosen, None, run.stop_reason)

    def _ranked_gains(self, chosen: Flags, after: Damage) -> dict[int, float]:
        """Map each pick to its gain, in greedy order. `after` is the damage with all of them.

        A pick that adds nothing is left out, unless it is included or one of the paper's methods
        chose it.
        """
        request = self._request
        may_go = ~request.include & (request.search.method in OWN_METHODS)
        model = build_model(request, self._before.hit, after, chosen)
        gain_of: dict[int, float] = {}
        if model.total:
            self._load_kernels()
            from rss.solver.selection.arrays import arrays_of
            from rss.solver.selection.greedy import pruned, ranked

            model = replace(model, cost=np.maximum(model.cost, 1))  # Ranking divides by the cost.
            kept, _ = pruned(arrays_of(model), chosen[model.suppliers], may_go[model.suppliers])
            model = model.only(kept)
            order, gains = ranked(arrays_of(model))
            gain_of = dict(zip(model.suppliers[order].tolist(), gains.tolist(), strict=True))
        for supplier in np.flatnonzero(chosen & ~may_go).tolist():
            gain_of.setdefault(supplier, 0.0)
        return gain_of

    def _described(self, request: Request, found: _ChosenSuppliers) -> Plan:
        """Make the plan for what a search has found: ranked picks, true figures and notes."""
        network = request.network
        after = self._evaluate_help(found.chosen)
        gain_of = self._ranked_gains(found.chosen, after.hit)
        kept = np.zeros_like(found.chosen)
        kept[list(gain_of)] = True
        if not np.array_equal(kept, found.chosen):
            after = self._evaluate_help(kept)

        picks = []
        for rank, (supplier, gain) in enumerate(gain_of.items(), start=1):
            supplier_id, name = supplier_at(network, supplier)
            cost = float(network.recovery_cost[supplier])
            picks.append(Pick(supplier_id, name, rank, gain, cost))
        verdict = _verdict_on(found, after.metrics)
        plan = new_plan(Plan, request, picks, self._before.metrics, after.metrics, verdict)
        notes = selection_notes(request, plan, self._before.hit, after.hit, self._undisrupted)
        return replace(plan, notes=notes, solve_seconds=self._clock.elapsed())


def _verdict_on(found: _ChosenSuppliers, after: Metrics) -> SearchVerdict:
    """Compare a plan's true figures with the bound of its search."""
    if found.bound is not None and found.bound <= after.objective + TOLERANCE:
        return proven_optimal(after, found.stop_reason)
    return SearchVerdict(found.bound, False, found.stop_reason)


def plans_for_limits(
    request: Request, limits: Sequence[float], progress: Progress, rough: bool
) -> list[Plan]:
    """Return one plan for each limit, in the order given. `rss.solver.planning.sweep` says more."""
    rising = sorted(set(limits))
    if not rising:
        return []
    request.with_limit(rising[0])  # This raises if the included suppliers do not fit the lowest.
    widest = request.with_limit(rising[-1])
    if rough:
        plans = _rough_plans(widest, rising, progress)
    else:
        plans = _thorough_plans(widest, rising, progress)
    plan_for_limit = dict(zip(rising, plans, strict=True))
    return [plan_for_limit[limit] for limit in limits]


def _thorough_plans(request: Request, rising: list[float], progress: Progress) -> list[Plan]:
    """Give each limit a full search of its own, side by side."""
    planner = Planner(request, progress)
    plans = plans_side_by_side([partial(planner.plan_apart, limit) for limit in rising], progress)

    def redo(position: int, better: Plan) -> Plan:
        """Return the plan at this position with the picks of the better one."""
        return planner.with_picks_of(better, plans[position], rising[position])

    return never_falling(plans, redo)


def _rough_plans(request: Request, rising: list[float], progress: Progress) -> list[Plan]:
    """Give each limit a short search that starts from the plan for the limit before."""
    plans: list[Plan] = []
    planner = Planner(request, numbered(progress, plans, len(rising)))
    effort = min(1, SEARCH.sweep_searches / len(rising))
    for limit in rising:
        plans.append(planner.plan(limit, effort, seeks_proof=False, builds_on_last=True))
        if planner.was_interrupted:
            raise KeyboardInterrupt
    return plans

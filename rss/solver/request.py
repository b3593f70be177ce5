"""What the user asks for, checked once so that the search can trust it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from rss.arguments import argument, checked_number, checked_whole
from rss.errors import InputError, UsageError
from rss.model.names import did_you_mean
from rss.model.network import Flags, Indices, SupplyNetwork
from rss.model.objective import Objective
from rss.model.plan import Plan
from rss.solver import METHODS, OWN_METHODS
from rss.wording import amount, counted

_COST_BITS = 58  # whole-number costs add up exactly, with room to overspend while searching
_DAYS = "a number of days that is 0 or more"


@dataclass(frozen=True)
class Request:
    """One of `k` and `budget` is set, or with a horizon, at most one."""

    network: SupplyNetwork
    objective: Objective
    k: int | None
    budget: float | None
    method: str
    seed: int
    time_limit: float | None
    include: Flags
    exclude: Flags
    teams: int | None = None  # None: all help starts at once
    help_days: float | None = None  # for the suppliers that have none of their own

    def with_limit(self, limit: float) -> Request:
        """The same question, checked, for another K or another budget."""
        if self.budget is None:
            request = replace(self, k=checked_whole("k", limit))
        else:
            request = replace(self, budget=checked_number("budget", limit))
        _check_demands(request)
        return request

    def as_plan_fields(self) -> dict[str, Any]:
        """The question, as every plan records it."""
        ids = self.network.suppliers
        return {
            **{name: getattr(self, name) for name in ("method", "seed", "k", "budget")},
            "theta": self.objective.theta,
            "time_limit": self.time_limit,
            "include": tuple(ids[s] for s in np.flatnonzero(self.include)),
            "exclude": tuple(ids[s] for s in np.flatnonzero(self.exclude)),
            "cascade": self.objective.cascade,
        }

    def costs(self) -> Indices:
        """Each supplier's cost in whole units. One that exceeds the budget stays above it."""
        if self.budget is None:
            return np.full(len(self.include), self.k is not None, np.int64)
        capped = np.minimum(self.network.recovery_cost, 2 * self.budget or math.ulp(0))
        return np.ldexp(capped, self._shift()).astype(np.int64)

    def budget_left(self, limit: float | None = None) -> int:
        """The units left after the included suppliers, under this request's limit or a lower."""
        if self.budget is None:
            units = min(int((self.k or 0) if limit is None else limit), len(self.include))
        else:
            units = int(math.ldexp(self.budget if limit is None else limit, self._shift()))
            units += units >> 51  # decimals are not exact in binary: 0.1 and 0.2 must fit in 0.3
        return units - sum(self.costs()[self.include].tolist())

    def _shift(self) -> int:
        return _COST_BITS - math.frexp(self.budget or math.ulp(0))[1]


def checked_request(
    network: SupplyNetwork,
    objective: Objective,
    k: int | None = None,
    *,
    ratio: float | None = None,
    budget: float | None = None,
    method: str = "evns",
    seed: int = 0,
    time_limit: float | None = None,
    include: Iterable[str] = (),
    exclude: Iterable[str] = (),
    teams: int | None = None,
    help_days: float | None = None,
) -> Request:
    """The request, or an error that says what is wrong with it."""
    _check_method(method, objective)
    limits, timed = sum(limit is not None for limit in (k, ratio, budget)), objective.horizon
    for name, value in (("teams", teams), ("help_days", help_days)):
        if value is not None and not timed:
            raise UsageError(
                f"{argument(name)} plans in days, so it needs a horizon, such as "
                f"{argument('horizon', 60)}."
            )
    if limits > 1 or not (limits or timed):
        k_, ratio_, budget_ = map(argument, ("k", "ratio", "budget"))
        how_many = "at most" if timed else "exactly"
        raise UsageError(f"Give {how_many} one limit: {k_}, {ratio_} or {budget_}.")
    if ratio is not None:
        k = _share_of(int(network.disrupted.sum()), ratio)
    if time_limit is not None:
        time_limit = checked_number("time_limit", time_limit, "seconds above 0", positive=True)
    request = Request(
        network=network,
        objective=objective,
        k=None if k is None else checked_whole("k", k),
        budget=None if budget is None else checked_number("budget", budget),
        method=method,
        seed=checked_whole("seed", seed),
        time_limit=time_limit,
        include=network.flags_for(include),
        exclude=network.flags_for(exclude),
        teams=None if teams is None else checked_whole("teams", teams, 1),
        help_days=None if help_days is None else checked_number("help_days", help_days, _DAYS),
    )
    _check_demands(request)
    return request


def request_of(network: SupplyNetwork, plan: Plan) -> Request:
    """The question that a plan answered, on the network that it was made for."""
    asked = {key: getattr(plan, key, None) for key in ("budget", "teams", "help_days")}
    return checked_request(
        network,
        Objective.of_plan(plan),
        plan.k,
        method=plan.method,
        seed=plan.seed,
        time_limit=plan.time_limit,
        include=plan.include,
        exclude=set(network.suppliers).intersection(plan.exclude) if plan.exclude else (),
        **asked,
    )


def _check_method(method: str, objective: Objective) -> None:
    if method not in METHODS:
        hint = did_you_mean(str(method), METHODS)
        raise UsageError(f"Unknown method {method!r}{hint}. Choose from {', '.join(METHODS)}.")
    if objective.horizon and method not in OWN_METHODS:
        raise UsageError(
            f"The paper's method {method!r} knows no days. "
            f"With {argument('horizon')}, choose from {', '.join(OWN_METHODS)}."
        )
    if objective.cascade and method not in OWN_METHODS:
        raise UsageError(
            f"The paper's method {method!r} knows two tiers only. "
            f"With {argument('cascade', True)}, choose from {', '.join(OWN_METHODS)}."
        )


def _share_of(disrupted: int, ratio: float) -> int:
    """K for a recovery ratio: the nearest whole number, halves going up."""
    wanted = "a share of the disrupted suppliers, from 0 to 1"
    share = checked_number("ratio", ratio, wanted, most=1)
    return math.floor(Fraction(str(share)) * disrupted + Fraction(1, 2))


def _check_demands(request: Request) -> None:
    network, include = request.network, request.include
    for flags, problem in (
        (include & request.exclude, "is both included and excluded. Drop one of the two."),
        (
            include & ~network.disrupted,
            f"is not disrupted, so it needs no help. Drop its {argument('include')}.",
        ),
    ):
        if flags.any():
            raise InputError(f"Supplier {network.suppliers[int(flags.argmax())]!r} {problem}")
    if request.budget_left() >= 0:
        return
    if request.budget is None:
        raise UsageError(
            f"{argument('include')} names {counted(int(include.sum()), 'supplier')}, "
            f"but K is {request.k}. Raise K or include fewer."
        )
    raise UsageError(
        f"The included suppliers cost {amount(float(network.recovery_cost[include].sum()))}, more "
        f"than the budget of {amount(request.budget)}. "
        f"Raise {argument('budget')} or include fewer."
    )

"""A question, checked against one network, so that the searches can trust it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from rss.errors import InputError, UsageError
from rss.messages import questions as messages
from rss.messages import uncertainty
from rss.model.days import Days, as_of_plan
from rss.model.evaluation import work_done
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.plan import Plan
from rss.model.question import OWN_METHODS, Limits, Question, SearchSettings

# Costs become whole numbers, which add up exactly. A budget takes this many bits of an int64, which
# leaves room to overspend while searching.
_COST_BITS = 58


@dataclass(frozen=True)
class Request:
    """The parts of a `Question`, settled for a network.

    An open theta is chosen, a ratio has become a K, and names have become flags. One of K and the
    budget is set; with a horizon, at most one.
    """

    network: SupplyNetwork
    objective: Objective
    limits: Limits
    search: SearchSettings
    include: Flags  # per supplier: it must be helped
    exclude: Flags  # it must not
    # The days that teams have worked before today, by the supplier's position.
    worked: Mapping[int, float] = field(default_factory=dict)
    net: bool = False  # as in `Question`

    @classmethod
    def of(cls, network: SupplyNetwork, question: Question) -> Request:
        """Check a question against a network. A plan to keep is left to `conditions.keeping`."""
        objective = question.objective.for_network(network)
        limits = question.limits
        _check_method(question.search.method, objective, network)
        _check_limits(limits, objective)
        if question.net:
            _check_can_weigh_costs(network, objective)
        if question.spread is not None and objective.horizon is None:
            raise UsageError(uncertainty.option_needs_a_horizon("spread"))
        network = objective.network_for(network)
        if limits.ratio is not None:
            k = _k_for_ratio(limits.ratio, int(network.disrupted.sum()))
            limits = replace(limits, k=k, ratio=None)
        include = network.flags_for(question.conditions.include)
        exclude = network.flags_for(question.conditions.exclude)
        request = cls(
            network, objective, limits, question.search, include, exclude, net=question.net
        )
        request._check_conditions()
        return request

    @classmethod
    def of_plan(cls, network: SupplyNetwork, plan: Plan) -> Request:
        """Return the request that a plan answered, on the network as of the plan's own day."""
        network = as_of_plan(network, plan)
        question = Question.of_plan(plan)
        if plan.exclude:  # a part of a network may lack a barred supplier that operates
            known = set(network.suppliers).intersection(plan.exclude)
            conditions = replace(question.conditions, exclude=tuple(known))
            question = replace(question, conditions=conditions)
        return replace(cls.of(network, question), worked=work_done(network, plan))

    @cached_property
    def days(self) -> Days:
        """When each supplier delivers with no help, and how long its help would take."""
        days = self.objective.days(self.network, help_days=self.limits.help_days)
        return days.with_work_done(self.worked)

    @property
    def has_conditions(self) -> bool:
        """Whether any supplier is forced or barred."""
        return bool(self.include.any() or self.exclude.any())

    @property
    def cost_currency(self) -> str | None:
        """The currency of the costs and the budget, or None if it is not known."""
        return self.network.currencies.get("recovery_cost")

    def with_limit(self, limit: float) -> Request:
        """Return the same request for another budget if it has one, or else for another K."""
        if self.limits.budget is None:
            limits = replace(self.limits, k=limit)  # type: ignore[arg-type]  # Limits checks it
        else:
            limits = replace(self.limits, budget=limit)
        request = replace(self, limits=limits)
        request._check_conditions()
        return request

    def costs(self) -> Indices:
        """Return what helping each supplier takes from the limit, in whole units.

        Under a K each costs 1, and with no limit each costs 0. A cost that exceeds the budget is
        capped to avoid an overflow, but stays above the budget.
        """
        budget = self.limits.budget
        if budget is None:
            cost = 0 if self.limits.k is None else 1
            return np.full(len(self.include), cost, np.int64)
        cap = 2 * budget or math.ulp(0)
        capped = np.minimum(self.network.recovery_cost, cap)
        return np.ldexp(capped, _cost_exponent(budget)).astype(np.int64)

    @property
    def all_at_stake(self) -> float:
        """The money or units that are lost if all stands still, which the objective counts as 1."""
        return self.objective.filling_weight(self.network) * (self.objective.horizon or 0)

    def prices(self) -> Numbers:
        """Return what helping each supplier adds to the loss, in the units of the objective.

        That is 0 unless the request is `net`. An included supplier is paid for in any case.
        """
        if not self.net:
            return np.zeros(len(self.include))
        return np.where(self.include, 0.0, self.network.recovery_cost) / (self.all_at_stake or 1)

    def budget_left(self, limit: float | None = None) -> int:
        """Return the units of `costs` that are left once the included suppliers are paid for.

        Args:
            limit: A lower K or budget than the request's own, to be counted in the same units.
        """
        budget = self.limits.budget
        if budget is None:
            k = self.limits.k if limit is None else limit
            units = min(int(k or 0), len(self.include))
        else:
            money = budget if limit is None else limit
            units = int(math.ldexp(money, _cost_exponent(budget)))
            units += units >> 51  # decimals are not exact in binary: 0.1 and 0.2 must fit in 0.3
        return units - sum(self.costs()[self.include].tolist())

    def included_cost(self) -> float:
        """Return the sum of the included suppliers' recovery costs."""
        return float(self.network.recovery_cost[self.include].sum())

    def ids_of(self, suppliers: Flags) -> tuple[str, ...]:
        """Return the ids of the flagged suppliers."""
        return tuple(self.network.suppliers[position] for position in np.flatnonzero(suppliers))

    def _check_conditions(self) -> None:
        """Check that each included supplier can be helped, and that the limit has room for all."""
        contradicted = self.ids_of(self.include & self.exclude)
        if contradicted:
            raise InputError(messages.included_and_excluded(contradicted[0]))
        operating = self.ids_of(self.include & ~self.network.disrupted)
        if operating:
            raise InputError(messages.included_but_operating(operating[0]))
        if self.budget_left() >= 0:
            return
        if self.limits.budget is None:
            included = int(self.include.sum())
            raise UsageError(messages.included_exceed_k(included, self.limits.k or 0))
        cost = self.included_cost()
        budget = self.limits.budget
        raise UsageError(messages.included_exceed_budget(cost, budget, self.cost_currency))


def _check_method(method: str, objective: Objective, network: SupplyNetwork) -> None:
    """Check that the method can answer the question. The paper's know no days and no cascade."""
    if method in OWN_METHODS:
        return
    if objective.horizon is not None:
        raise UsageError(messages.method_knows_no_days(method, OWN_METHODS))
    if objective.cascade and network.has_units:  # which turn the cascade on by themselves
        raise UsageError(messages.method_knows_no_assemblies(method, OWN_METHODS))
    if objective.cascade:
        raise UsageError(messages.method_knows_no_cascade(method, OWN_METHODS))


def _check_can_weigh_costs(network: SupplyNetwork, objective: Objective) -> None:
    """Check that the loss and the costs are both money, and in one currency."""
    if objective.horizon is None:
        raise UsageError(uncertainty.option_needs_a_horizon("net"))
    if not objective.counts_money(network):
        raise InputError(uncertainty.net_needs_a_loss_in_money())
    if objective.theta:
        raise UsageError(uncertainty.net_takes_no_theta())
    if "recovery_cost" not in network.given:
        raise InputError(uncertainty.net_needs_costs())
    of_costs = network.currencies.get("recovery_cost")
    if of_costs and network.currency and of_costs != network.currency:
        raise InputError(uncertainty.net_needs_one_currency(network.currency, of_costs))


def _check_limits(limits: Limits, objective: Objective) -> None:
    """Check that the limits fit together. Only a question with a horizon may have no cap."""
    has_horizon = objective.horizon is not None
    if limits.teams is not None and not has_horizon:
        raise UsageError(messages.limit_needs_a_horizon("teams"))
    if limits.help_days is not None and not has_horizon:
        raise UsageError(messages.limit_needs_a_horizon("help_days"))
    if limits.caps > 1 or (limits.caps == 0 and not has_horizon):
        raise UsageError(messages.one_limit_needed(is_optional=has_horizon))


def _k_for_ratio(ratio: float, disrupted: int) -> int:
    """Return a share of the disrupted suppliers as the nearest whole number. Halves go up."""
    exact = Fraction(str(ratio)) * disrupted  # as typed: 0.35 is not quite that in binary
    return math.floor(exact + Fraction(1, 2))


def _cost_exponent(budget: float) -> int:
    """Return the power of 2 that turns money into units, so that a budget takes `_COST_BITS`."""
    _, exponent = math.frexp(budget or math.ulp(0))
    return _COST_BITS - exponent

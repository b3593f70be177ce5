"""A plan in a manager's words, as the report opens with it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rss.views.blocks import Text, View
from rss.views.phrases import percent
from rss.wording import amount, counted

if TYPE_CHECKING:
    from rss.analysis.recovery_curve import Point
    from rss.model.network import SupplyNetwork
    from rss.model.plan import Plan


@dataclass(frozen=True)
class Tally:
    """How many products, or manufacturers, were never hit, are restored, or stay broken."""

    supplied: int
    restored: int
    orphaned: int
    knock_on: int = 0  # of those hit, the ones that only a cascade stopped

    @property
    def hit(self) -> int:
        return self.restored + self.orphaned

    @property
    def total(self) -> int:
        return self.supplied + self.hit


def headline(network: SupplyNetwork, plan: Plan, products: Tally, manufacturers: Tally) -> str:
    if plan.suppliers:
        filled = f" and fully supply {counted(manufacturers.restored, 'more manufacturer')}"
        return (
            f"Help {counted(len(plan.suppliers), 'supplier')} to restore "
            f"{counted(products.restored, 'product')}{filled if manufacturers.restored else ''}"
        )
    if products.hit and network.disrupted.any():
        stay = counted(products.hit, "product stays", "products stay")
        return f"This plan helps no supplier, and {stay} without supply"
    return "No supplier needs help"


def situation(network: SupplyNetwork, plan: Plan, products: Tally, manufacturers: Tally) -> View:
    yield from disruption(network)
    if products.hit:
        yield Text(
            f"{counted(products.hit, 'product has', 'products have')} no operating supplier, which "
            f"leaves {manufacturers.hit:,} of {counted(manufacturers.total, 'manufacturer')} short."
        )
    if products.knock_on:
        yield Text(
            f"Knock-on failures account for {products.knock_on:,} of those products and "
            f"{manufacturers.knock_on:,} of those manufacturers."
        )
    if plan.suppliers:
        yield from cost(network, plan)
        yield Text(_proof(plan), strong=True)
    yield from map(Text, plan.notes)


def disruption(network: SupplyNetwork) -> View:
    if down := int(network.disrupted.sum()):
        among = counted(getattr(network, "totals", network.counts())["suppliers"], "supplier")
        yield Text(f"{down:,} of {among} {'is' if down == 1 else 'are'} disrupted.")


def has_costs(network: SupplyNetwork, plan: Plan) -> bool:
    return plan.budget is not None or bool((network.recovery_cost[network.disrupted] != 1).any())


def cost(network: SupplyNetwork, plan: Plan) -> View:
    if has_costs(network, plan):
        budget = "" if plan.budget is None else f" of a budget of {amount(plan.budget)}"
        yield Text(f"The plan costs {amount(plan.cost)}{budget}.")


def _proof(plan: Plan) -> str:
    if plan.optimal:
        return "It is proven that no plan within this limit does better."
    if plan.upper_bound is None:
        return "The method used cannot say how close this is to the best plan."
    points = math.ceil((plan.upper_bound - plan.after.objective) * 1e4 - 1e-7) / 100 or 0.01
    return (
        f"It is proven that no plan within this limit does better by more than {points:g} points."
    )


def more_help(plan: Plan, here: Point, last: Point, knee: Point | None) -> View:
    """What the curve says of a plan. `here` is its last point within the plan's limit."""
    if beaten := here.objective > plan.after.objective + 1e-9:
        best = percent(here.objective)
        yield Text(f"A better plan within the same limit exists: it reaches {best}.", strong=True)
    if last.objective > here.objective:
        yield Text(
            f"With {_help(last)} the objective would reach {percent(last.objective)}, "
            f"against {percent(plan.after.objective)} with this plan."
        )
    elif not beaten:
        yield Text("More help would add nothing in the range shown.")
    if knee:
        yield Text(f"In this range, returns diminish after {_help(knee)}.")


def _help(point: Point) -> str:
    if point.budget is None:
        return counted(point.k, "supplier")
    return f"a budget of {amount(point.budget)}"

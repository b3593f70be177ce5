"""A plan in a director's words, as the report opens and closes with it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from rss.model.columns import COLUMNS
from rss.views import conditions
from rss.views.blocks import Caution, Text, View
from rss.views.phrases import percents, points
from rss.views.shares import BY_WEIGHT, Tally
from rss.views.timed import schedule
from rss.views.timed.words import money
from rss.wording import amount, counted

if TYPE_CHECKING:
    from collections.abc import Iterator

    from rss.analysis.horizon.schedule_reasons import ScheduleReasons
    from rss.analysis.recovery_curve import Point
    from rss.model.network import SupplyNetwork
    from rss.model.plan import Plan, Schedule

# The analyst's words in the search's notes -> a director's.
_PLAINLY = {
    " orphaned": " without supply",
    "the objective": "the score",
    "K is ": "The limit is ",
    **{f" {name}": " " + name.replace("_", " ") for name in COLUMNS},
}


@dataclass(frozen=True)
class Card:
    """One figure with no help and with the plan."""

    title: str
    basis: str  # count or weight, where there are both
    before: str
    after: str
    detail: str
    bars: tuple[float, float] | None = None  # the two shares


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
    yield from _verdict(network, plan)


def timed_situation(network: SupplyNetwork, plan: Schedule, reasons: ScheduleReasons) -> View:
    yield from disruption(network)
    yield from map(Text, schedule.first_stops(reasons))
    yield from _verdict(network, plan)


def _verdict(network: SupplyNetwork, plan: Plan) -> View:
    proof = [f"{conditions.proof(plan)}."] * bool(plan.suppliers)
    if plan.suppliers:
        yield from cost(network, plan)
    if conditions.is_bound(plan):
        yield Text(" ".join(conditions.sentences(plan) + proof), indent=1)
    else:
        yield from (Text(text, strong=plan.optimal and not plan.stale) for text in proof)
    for note in conditions.notes(plan):
        words, quote, names = note.partition("'")  # users' names stand in quotes
        for jargon, plain in _PLAINLY.items():
            words = words.replace(jargon, plain)
        yield Text(words + quote + names)


def disruption(network: SupplyNetwork) -> View:
    if down := int(network.disrupted.sum()):
        among = counted(totals(network)["suppliers"], "supplier")
        yield Text(f"{down:,} of {among} {'is' if down == 1 else 'are'} disrupted.")


def totals(network: SupplyNetwork) -> dict[str, int]:
    """A stale plan of a large network has kept only what was hit, and the numbers of all."""
    return network.totals.counts()


def tiers(network: SupplyNetwork, plan: Plan) -> Iterator[Caution]:
    if network.has_tiers and not plan.cascade:
        yield Caution(
            "Some suppliers are manufacturers too, and this plan does not follow failures through "
            "them. The damage may be larger than shown, and a helped supplier may still stand "
            "still for lack of its own parts."
        )


def has_costs(network: SupplyNetwork, plan: Plan) -> bool:
    return plan.budget is not None or bool((network.recovery_cost[network.disrupted] != 1).any())


def cost(network: SupplyNetwork, plan: Plan) -> View:
    if has_costs(network, plan):
        budget = "" if plan.budget is None else f" of a budget of {amount(plan.budget)}"
        yield Text(f"The plan costs {amount(plan.cost)}{budget}.")


def weights(network: SupplyNetwork) -> dict[str, float]:
    """For availability and filling, the total weight, if it is no plain count."""
    found, unseen = {}, totals(network)["products"] - len(network.products)
    if (network.product_weight != 1).any() or (unseen and network.omitted_weight != unseen):
        found["availability"] = float(network.product_weight.sum()) + network.omitted_weight
    if (network.manufacturer_weight != 1).any():
        found["filling"] = float(network.manufacturer_weight.sum())
    return found


def cards(network: SupplyNetwork, plan: Plan, products: Tally, manufacturers: Tally) -> list[Card]:
    def card(title: str, basis: str, before: float, after: float, total: float, unit: str) -> Card:
        detail = f"{money(before * total)} → {money(after * total)} of {money(total)}{unit}"
        was, now = percents(before, after)
        return Card(title, basis, was, now, detail, (before, after))

    found, weighted = [], weights(network)
    for title, figure, tally, unit in (
        ("Products supplied", "availability", products, " products"),
        ("Manufacturers fully supplied", "filling", manufacturers, " manufacturers"),
    ):
        before, after = (1 - lost / (tally.total or 1) for lost in (tally.hit, tally.orphaned))
        found.append(card(title, "by count" * bool(weighted), before, after, tally.total, unit))
        if figure in weighted:
            before, after = getattr(plan.before, figure), getattr(plan.after, figure)
            found.append(card(title, BY_WEIGHT, before, after, weighted[figure], ""))
    was, now = percents(plan.before.objective, plan.after.objective)
    gain = points(plan.after.objective - plan.before.objective)
    return [*found, Card("Score", "", was, now, f"{gain} points. {_score(plan, weighted)}")]


def _score(plan: Plan, weighted: dict[str, float]) -> str:
    what = "the share" if plan.theta in (0, 1) else "this mix"
    return f"The plan is chosen for {what} of {mix(plan.theta, weighted)}."


def mix(theta: float, weighted: dict[str, float]) -> str:
    """What the score is made of."""

    def share(noun: str, figure: str) -> str:
        return noun + (" by weight" if figure in weighted else " by count") * bool(weighted)

    products, firms = share("products", "availability"), share("manufacturers", "filling")
    if theta in (0, 1):
        return f"{products if theta else firms} alone"
    if len(weighted) == 2:
        products, firms = "products", "manufacturers, both by weight"
    parts = "half and half" if theta == 0.5 else f"{theta:.0%} to {1 - theta:.0%}"
    return f"{products} and {firms}, {parts}"


def more_help(plan: Plan, here: Point, last: Point, knee: Point | None) -> View:
    """What the curve says of a plan. `here` is its last point within the plan's limit."""
    own, best, most = percents(plan.after.objective, here.objective, last.objective)
    if beaten := here.objective > plan.after.objective + 1e-9:
        yield Text(f"A better plan within the same limit exists: it reaches {best}.", strong=True)
    if last.objective > here.objective:
        yield Text(
            f"With {_help(last)} the score would reach {most}, against {own} with this plan."
        )
    elif not beaten:
        yield Text("More help would add nothing in the range shown.")
    if knee:
        yield Text(f"In this range, returns diminish after {_help(knee)}.")
    if conditions.is_bound(plan):
        yield Text("Every point on the curve keeps to this plan’s conditions.")


def _help(point: Point) -> str:
    if point.budget is None:
        return counted(point.k, "supplier")
    return f"a budget of {amount(point.budget)}"

"""The sentences and captions that a plan stores for Browser, and messages about those answers."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from rss.messages.audiences import Audience
from rss.messages.message import message
from rss.wording import DatedDay, counted, days, duration, money, some, some_quoted, units

_NAMED = 3  # parts or manufacturers in a reason
PickCondition = Literal["free", "included", "kept"]
_CONDITIONS: dict[PickCondition, str] = {
    "free": "",
    "included": "It had to be in the plan. ",
    "kept": "It was kept from the plan before. ",
}


class LossWithoutVisit(NamedTuple):
    """How much more a schedule loses if one of its visits is dropped."""

    value: float
    currency: str | None
    units: float
    days: float
    products: int  # that are missing for longer


def _optimize(to: Audience) -> str:
    """Name the command that stores a plan."""
    return to.choose(terminal="'rss optimize'", python="Graph.optimize()")


# What is stored.


@message
def reason_for_a_pick(
    to: Audience,
    parts: Sequence[str],
    products_without: int,
    stopping: Sequence[str],  # the manufacturers that the plan would not fill without it
    condition: PickCondition,
) -> str:
    sentences = _CONDITIONS[condition]
    if parts:
        sentences += f"It brings back {some(parts, _NAMED)}. "
    if not products_without:
        return f"{sentences}The other picks alone would restore as much."
    lost = f"Without it, {counted(products_without, 'more product')} would have no supplier"
    if stopping:
        lost += f", and {some(stopping, _NAMED)} would stop"
    return f"{sentences}{lost}."


@message
def reason_for_a_visit(
    to: Audience,
    parts: Sequence[str],
    back_on: float,
    back_on_unaided: float | None,
    without: LossWithoutVisit,
    condition: PickCondition,
) -> str:
    back = f"With help it is back on day {days(back_on)}"
    if back_on_unaided is not None:
        back += f", and not on day {days(back_on_unaided)}"
    sentences = f"{_CONDITIONS[condition]}{back}. "
    if parts:
        sentences += f"That shortens the lack of {some(parts, _NAMED)}. "
    return sentences + _loss_without(without)


def _loss_without(without: LossWithoutVisit) -> str:
    """Say what a dropped visit would cost, in the first measure that shows it."""
    if without.value > 0:
        return f"Without it, the plan would lose {money(without.value, without.currency)} more."
    if without.units > 0:
        return f"Without it, the plan would lose {units(without.units)} more."
    if without.days > 0:
        return f"Without it, manufacturers would stand still for {duration(without.days)} more."
    if without.products:
        return f"Without it, {counted(without.products, 'product')} would be missing for longer."
    return "Without it, the plan would lose no more."


@message
def caption_of_a_visit(to: Audience, value_without: float, currency: str | None) -> str:
    return f"(worth {money(value_without, currency)})"


@message
def caption_of_a_pick(to: Audience, products_without: int) -> str:
    return f"(for {counted(products_without, 'product')})"


@message
def caption_with_days(to: Audience, day: float, is_mended: bool, is_part: bool) -> str:
    when = str(day.date) if isinstance(day, DatedDay) else f"day {days(day)}"
    if is_mended:
        return f"{when}, averted"
    return f"{'out' if is_part else 'stops'} on {when}"


@message
def caption_without_days(to: Audience, is_mended: bool, is_part: bool) -> str:
    if is_part:
        return "restored" if is_mended else "still missing"
    return "runs again" if is_mended else "still stopped"


# What could not be stored.


@message
def answers_have_no_nodes(to: Audience, section: str, keys: Sequence[str]) -> str:
    return (
        f"The plan's figures count {some_quoted(keys)}, but no {section} node has that key. "
        "So Browser cannot show it."
    )


@message
def mapping_names_no_nodes_for_answers(to: Audience, section: str) -> str:
    shown = "which parts run short" if section == "product" else "who stops"
    return (
        f"Browser cannot show {shown}, since the mapping does not say which nodes those are. "
        f"If there are such nodes, add [{section}] with their label and key. If not, "
        f"{to.choose(terminal='rss status', python='Graph.status()')} has the answer."
    )


@message
def only_some_shortages_are_linked(to: Audience, linked: int, total: int) -> str:
    return f"Of the {total:,} parts that run short, the plan is linked to the first {linked:,}."


# What keeps a query from trusting them.


@message
def query_needs_a_plan(to: Audience, name: str) -> str:
    return (
        f"The query {name!r} shows what a stored plan found, and there is none yet. "
        f"{_optimize(to)} stores one."
    )


@message
def plan_has_no_answers(to: Audience, plan_id: str) -> str:
    return (
        f"Plan {plan_id} was stored by an earlier release, without its reasons and forecasts. "
        f"Run {_optimize(to)} again."
    )


@message
def answers_are_stale(to: Audience, plan_id: str) -> str:
    return (
        f"This is what plan {plan_id} found, and the network or its disruption has changed since. "
        f"Run {_optimize(to)} again."
    )


@message
def answers_have_lost_links(to: Audience, plan_id: str, lost: int, stored: int) -> str:
    return (
        f"Plan {plan_id} has lost {lost:,} of its {counted(stored, 'link')}, so rows are missing. "
        "A job that deletes nodes does that, and so does loading a mapped graph's backup. "
        f"Run {_optimize(to)} again."
    )


@message
def answers_are_not_all_linked(to: Audience, plan_id: str, unlinked: int) -> str:
    return (
        f"Plan {plan_id} could not be linked to {unlinked:,} of those that are hit, so rows are "
        f"missing. {_optimize(to)} says why."
    )


@message
def answers_name_only_some_suppliers(to: Audience, plan_id: str) -> str:
    return (
        f"So much is hit that plan {plan_id} names only the first suppliers of each good. "
        f"A good may depend on one that is not listed."
    )


@message
def answers_leave_out_tiers(to: Audience, plan_id: str) -> str:
    return (
        f"Plan {plan_id} does not follow a stop from one tier to the next, so more may be hit. "
        f"Run {_optimize(to)} with {to.option('cascade', True)}."
    )


@message
def supplier_is_no_pick(to: Audience, supplier: str, plan_id: str) -> str:
    include = to.option("include")
    return f"Plan {plan_id} does not help {supplier}. To see what helping it does, use {include}."

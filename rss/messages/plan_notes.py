"""The notes of a plan, which explain what would otherwise puzzle its reader.

Stored plans hold these codes and facts. So a code keeps its name and its facts, and each fact is a
value that JSON can hold. A fact that older plans lack, such as `currency`, has a default. The
report shows these notes to a director, so terms go through `to.term`.

A note that makes a claim about other plans has the fact `has_conditions`. If picks were forced or
barred, the claim holds only among the plans that meet those conditions, and the note says so.
"""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message
from rss.wording import amount, counted, some, with_unit

_EVERYTHING = "to restore everything that the disruption stopped"


def _claim(sentence: str, has_conditions: bool) -> str:
    """Limit a claim about other plans to those that meet the conditions, if there are any."""
    if has_conditions:
        return f"Under these conditions: {sentence}"
    return sentence


def _suffice(picks: int) -> str:
    """Write "1 supplier suffices" or "3 suppliers suffice"."""
    return counted(picks, "supplier suffices", "suppliers suffice")


def _names(names: Sequence[str]) -> str:
    """List the first names in quotes, and count the others."""
    return some([repr(name) for name in names])


# There was nothing to choose.


@message
def nobody_is_disrupted(to: Audience) -> str:
    return "No supplier is disrupted, so there is nothing to recover."


@message
def nothing_is_orphaned(to: Audience) -> str:
    return f"The disruption leaves no product {to.term('orphaned')}, so no supplier needs help."


@message
def nothing_runs_out(to: Audience) -> str:
    return (
        "The disruption makes no product run out within the horizon: stock and other suppliers "
        "cover it, so no supplier needs help."
    )


@message
def stock_prevents_every_loss(to: Audience, has_sales: bool) -> str:
    what = "no sale is lost" if has_sales else "no plant stops"
    return (
        f"Some parts run out, but the stock of what is made from them lasts: {what} within the "
        "horizon because of the disruption, so no supplier needs help."
    )


@message
def harm_is_not_counted(to: Audience) -> str:
    return (
        "The disruption does stop something, but only what has no demand or no value. The plan "
        "does not count that, so it finds no help worth giving."
    )


@message
def k_is_zero(to: Audience) -> str:
    return f"{to.term('K')} is 0, so the plan helps no supplier."


@message
def everybody_is_excluded(to: Audience, has_horizon: bool) -> str:
    who = "supplier whose help could matter" if has_horizon else "disrupted supplier"
    return f"Every {who} is excluded, so the plan helps none."


@message
def budget_fits_nobody(
    to: Audience, budget: float, cheapest: float, has_horizon: bool, currency: str | None = None
) -> str:
    who = "supplier whose help could matter" if has_horizon else "supplier"
    return (
        f"The budget of {with_unit(amount(budget), currency)} is too small for any {who}: "
        f"the cheapest costs {with_unit(amount(cheapest), currency)}."
    )


# Why a plan without a horizon leaves part of its limit unused.


@message
def k_exceeds_the_disrupted(to: Audience, k: int, disrupted: int) -> str:
    only = counted(disrupted, "supplier is", "suppliers are")
    return f"{to.term('K')} is {k:,}, but only {only} disrupted."


@message
def picks_restore_everything(to: Audience, picks: int) -> str:
    return f"{_suffice(picks)} {_EVERYTHING}."


@message
def cost_restores_everything(to: Audience, cost: float, currency: str | None = None) -> str:
    return f"A cost of {with_unit(amount(cost), currency)} suffices {_EVERYTHING}."


@message
def no_choice_gains(to: Audience, has_conditions: bool) -> str:
    sentence = f"No choice of suppliers within this limit raises {to.term('the objective')}."
    return _claim(sentence, has_conditions)


@message
def more_picks_gain_nothing(to: Audience, picks: int, k: int, has_conditions: bool) -> str:
    gains = "adds anything" if has_conditions else "does better"
    return _claim(f"{_suffice(picks)}: no plan with up to {k:,} {gains}.", has_conditions)


@message
def stopped_with_limit_unused(to: Audience) -> str:
    return "The search was stopped early, and the plan leaves part of the limit unused."


@message
def no_further_pick_gains_alone(to: Audience) -> str:
    return "Part of the limit is unused: no further supplier adds anything alone."


# The same for a schedule.


@message
def all_help_starts_at_once(to: Audience) -> str:
    return f"All help starts at once. To share it among teams, give {to.option('teams')}."


@message
def stopped_before_any_saving(to: Audience) -> str:
    return "The search was stopped before it found help that saves anything."


@message
def no_help_saves(to: Audience, is_limited: bool, has_conditions: bool) -> str:
    if is_limited:
        return _claim("No help within this limit lowers the loss.", has_conditions)
    sentence = (
        "No help lowers the loss. Suppliers may be back by themselves as soon, or help may end "
        "after the horizon."
    )
    return _claim(sentence, has_conditions)


@message
def visits_prevent_every_stop(to: Audience, picks: int) -> str:
    return f"{_suffice(picks)} to prevent every stop that the disruption would cause."


@message
def visits_prevent_every_lost_sale(to: Audience, picks: int) -> str:
    return (
        f"{_suffice(picks)} to prevent every lost sale that the disruption would cause, though "
        "some lines still stop."
    )


@message
def fewer_visits_than_k(
    to: Audience, picks: int, k: int, is_proven: bool, has_conditions: bool
) -> str:
    start = f"{to.term('K')} is {k:,}, but the plan helps {picks:,}"
    if is_proven:
        return _claim(f"{start}: more would save nothing.", has_conditions)
    return f"{start}: no other adds anything."


@message
def some_teams_are_idle(to: Audience, busy: int, teams: int) -> str:
    return f"The plan has work for {busy:,} of the {teams:,} teams."


@message
def included_save_nothing(to: Audience, suppliers: Sequence[str]) -> str:
    names = some([repr(name) for name in suppliers], shown=1)
    return f"Helping {names}, as you asked, saves nothing after the help that is ranked before it."


# What the plan cannot mend, or does not know.


@message
def products_without_a_supplier(to: Audience, count: int, through_tiers: bool) -> str:
    which = counted(count, "product has", "products have")
    cause = "even with no disruption" if through_tiers else "at all"
    them = "it" if count == 1 else "them"
    return f"{which} no supplier {cause}, so no plan can restore {them}."


@message
def plan_in_units_needs_a_horizon(to: Audience) -> str:
    return (
        "This plan counts only who has a supplier in the end. To count stock and sales too, give "
        f"a horizon, such as {to.option('horizon', 60)}."
    )


@message
def stops_without_a_value(to: Audience, count: int) -> str:
    who = counted(count, "manufacturer stops but has", "manufacturers stop but have")
    return f"{who} no {to.term('value_per_day')}, so the plan does not count those days."


@message
def picks_without_a_cost(to: Audience, suppliers: Sequence[str], median: float) -> str:
    who = counted(len(suppliers), "pick has", "picks have")
    are = "is" if len(suppliers) == 1 else "are"
    return (
        f"{who} no recovery cost and so {are} priced at 1, beside a median of {median:,.10g} for "
        f"those that have one: {_names(suppliers)}. Load a {to.term('recovery_cost')} for each."
    )


@message
def budget_without_costs(to: Audience, suppliers: Sequence[str]) -> str:
    picks = f" ({_names(suppliers)})" if suppliers else ""
    return (
        "There are no costs for the disrupted suppliers, so each is priced at 1 and "
        f"{to.option('budget')} only counts suppliers{picks}. "
        f"Load a {to.term('recovery_cost')} for each."
    )


# A plan around an earlier one.


@message
def picks_were_kept(to: Audience, kept: int, earlier_picks: int, plan_id: str | None) -> str:
    plan = f"plan {plan_id}" if plan_id else "the earlier plan"
    start = f"Kept {kept:,} of the {counted(earlier_picks, 'pick')} of {plan}"
    if kept < earlier_picks:
        return f"{start}; the others operate again, are gone or are excluded."
    return f"{start}."


@message
def earlier_limits_were_dropped(to: Audience, limits: Sequence[str]) -> str:
    options = " and ".join(to.option(limit) for limit in limits)
    return (
        f"This plan is made without the earlier one's {options}, because a new limit or horizon "
        "takes the place of all the old ones."
    )


@message
def teams_finish_their_jobs(to: Audience) -> str:
    return "The teams that are out finish their jobs first."


@message
def calling_teams_away_would_save(
    to: Audience, days: float, value: float | None, currency: str | None = None
) -> str:
    if value is None:
        saving = f"{days:,.4g} fewer days"
    elif currency:
        saving = f"{value:,.0f} {currency} less"
    else:
        saving = f"{value:,.0f} less money"
    return f"If they could be called away, a schedule would lose {saving}."


@message
def calling_teams_away_would_save_units(to: Audience, units: float) -> str:
    return f"If they could be called away, a schedule would lose {amount(units)} fewer units."

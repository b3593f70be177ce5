"""Messages about what is not known yet, and about whether help pays."""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message
from rss.wording import days, money, quoted, some, some_quoted

_PARTS_SHOWN = 3
_PICKS_SHOWN = 5


@message
def option_is_no_share(to: Audience, option: str, text: str) -> str:
    return f"{to.option(option)}: {quoted(text)} is no share from 0 to 1. Write one as 0.5 or 50%."


@message
def option_range_is_reversed(to: Audience, option: str, text: str) -> str:
    return f"{to.option(option)}: {quoted(text)} ends before it starts. Swap its ends."


@message
def option_needs_a_horizon(to: Audience, option: str) -> str:
    either = f"{to.option('horizon')} or {to.option('until')}"
    return f"{to.option(option)} is about the loss over time, so it needs {either}."


@message
def cell_range_is_reversed(to: Audience, role: str, cell: str) -> str:
    return f"the {role} {quoted(cell)} ends before it starts. Write the earlier end first."


@message
def cell_is_no_share(to: Audience, role: str, cell: str) -> str:
    return f"the {role} {quoted(cell)} is no share from 0 to 1. Write one as 0.5 or 50%."


@message
def statuses_are_not_understood(
    to: Audience, label: str, cells: Sequence[str], suppliers: Sequence[str]
) -> str:
    return (
        f"{label}: not understood: the status {some_quoted(cells)}. To be safe, that counts as "
        f"down: {some(suppliers)}. Write down, suspected, no answer, running at 50% or operating."
    )


@message
def status_has_no_share(to: Audience, cell: str) -> str:
    return f"the status {quoted(cell)} has no share from 0 to 100%. Correct its number."


@message
def statuses_are_empty(to: Audience, label: str, suppliers: Sequence[str]) -> str:
    return (
        f"{label} has no status for {some(suppliers)}, so it stops or restores none of them. "
        "Write 'no answer' for one that may have stopped."
    )


@message
def partial_stops_have_no_share(to: Audience, label: str, suppliers: Sequence[str]) -> str:
    return (
        f"{label}: the status of {some(suppliers)} does not say how much still runs, so nothing is "
        "taken to. Write it as 'running at 50%', or give an output_share."
    )


@message
def suppliers_answer_twice(
    to: Audience, label: str, suppliers: Sequence[str], by_date: bool
) -> str:
    latest = "latest by its date" if by_date else "last row"
    return f"{label} has several answers of {some(suppliers)}. The {latest} counts."


@message
def date_wins_over_days(to: Audience, label: str, suppliers: Sequence[str]) -> str:
    return (
        f"{label} has both a back_on and recovery_days for {some(suppliers)}. The back_on counts. "
        "If the days are the newer answer, empty it."
    )


@message
def suspects_are_confirmed(to: Audience, names: Sequence[str]) -> str:
    return (
        f"Suspected so far, and now confirmed as down: {some(names)}. "
        f"To leave a stop in doubt, add {to.option('suspect', True)}."
    )


@message
def survey_is_a_workbook(to: Audience, path: str) -> str:
    return f"The survey is a workbook: name a file ending in .xlsx, not {quoted(path)}."


@message
def survey_has_nobody_to_ask(to: Audience) -> str:
    how = to.choose(terminal="rss disrupt NAME --suspect", python="disrupt(names, suspect=True)")
    return f"No supplier is marked as disrupted, so there is nobody to ask. Mark some: {how}"


@message
def question_takes_no_partial_stops(to: Audience) -> str:
    return (
        "This question cannot count a supplier's output_share yet. Ask it without a horizon, or "
        "for an event with whole stops."
    )


@message
def suspects_have_the_usual_chance(to: Audience, names: Sequence[str], chance: float) -> str:
    return (
        f"Suspected, with a chance of {chance:.0%}: {some(names)}. "
        f"That is assumed where no chance is given."
    )


@message
def operating_suppliers_have_a_status(to: Audience, names: Sequence[str]) -> str:
    return (
        f"Left out: the chance or output_share of {some(names)}. "
        "Those count only for a supplier that is marked as disrupted."
    )


@message
def output_share_counts_from_the_stop(to: Audience, names: Sequence[str]) -> str:
    return (
        f"The output_share of {some(names)} counts from the first day of the stop. If nothing ran "
        "at first, restore the supplier on the day on which it resumed, and stop it again that day."
    )


@message
def partial_sources_add_up(to: Audience, names: Sequence[str]) -> str:
    return (
        "Sources that run in part add up, since each is taken to be able to supply a whole need: "
        f"{some(names)}. If that is not so, give a capacity_share."
    )


@message
def net_needs_a_loss_in_money(to: Audience) -> str:
    return (
        f"{to.option('net', True)} weighs costs against a loss in money, and the network has none. "
        "Give a value_per_day or a unit_value."
    )


@message
def net_needs_costs(to: Audience) -> str:
    return f"{to.option('net', True)} needs the suppliers' recovery_cost, and none is given."


@message
def net_takes_no_theta(to: Audience) -> str:
    return f"{to.option('net', True)} counts money alone. Leave {to.option('theta')} out."


@message
def net_needs_one_currency(to: Audience, of_loss: str, of_costs: str) -> str:
    return (
        f"{to.option('net', True)} cannot add costs in {of_costs} to a loss in {of_loss}. "
        f"Load the recovery_cost in {of_loss}."
    )


@message
def no_help_pays(to: Audience, is_proven: bool) -> str:
    return f"No help {'saves' if is_proven else 'was found that saves'} more than it costs."


def _ask_for_net(to: Audience) -> str:
    """Name the way to a plan whose help pays."""
    return f"{to.option('net', True)} finds the plan with the least sum of loss and cost."


@message
def picks_cost_more_than_they_save(
    to: Audience, picks: Sequence[tuple[str, float, float]], currency: str | None
) -> str:
    listed = [
        f"{name} (costs {money(cost, currency)}, saves {money(saved, currency)})"
        for name, cost, saved in picks
    ]
    return f"The help costs more than it saves at {some(listed, _PICKS_SHOWN)}. {_ask_for_net(to)}"


@message
def plan_costs_more_than_it_saves(
    to: Audience, cost: float, saved: float, currency: str | None
) -> str:
    return (
        f"This plan costs more than it saves: {money(cost, currency)} against "
        f"{money(saved, currency)}. {_ask_for_net(to)}"
    )


# Why to call a supplier.


def _may_run_out(parts: Sequence[str]) -> str:
    """Say which parts hang on an answer, to end its sentence."""
    return f", and {some(parts, _PARTS_SHOWN)} may run out." if parts else "."


@message
def call_a_suspect(to: Audience, chance: float, parts: Sequence[str]) -> str:
    return f"It is not known whether it has stopped (a chance of {chance:.0%}){_may_run_out(parts)}"


@message
def call_an_overdue_supplier(to: Audience, parts: Sequence[str]) -> str:
    return f"It is overdue and may not come back{_may_run_out(parts)}"


@message
def call_for_a_day(to: Audience, parts: Sequence[str]) -> str:
    return f"It has given no day for its return{_may_run_out(parts)}"


@message
def call_about_a_range(to: Audience, least: float, most: float, parts: Sequence[str]) -> str:
    return f"It may be back in {days(least)} days or only in {days(most)}{_may_run_out(parts)}"

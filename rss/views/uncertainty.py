"""How sure a loss is, whom to call first, and whether help pays.

For example:

    The loss is likely between 16.5 million and 19.1 million (8 chances in 10), and 17.8 million
    on average. At best it is 7.9 million, and at worst 30.2 million.

    Call first   At stake  Why
    Acme        1,200,000  It is not known whether it has stopped (a chance of 50%), and ...
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from rss.model.plan import Plan
from rss.views.blocks import GAP, View, texts
from rss.views.tables import AMOUNT, NAME, TEXT, TableColumn, TypedTable, with_currency
from rss.wording import amount, money, with_unit

if TYPE_CHECKING:
    from rss.analysis.status import Status
    from rss.model.plan import LossRange, Metrics

_CALLS_SHOWN = 5
_STEPS_IN_A_RANGE = 4  # at least; so a range that is 2.6 million wide is written in 100,000s
_LARGE_NUMBERS = ((1e9, "billion"), (1e6, "million"))
_ONE_CASE = "The other figures take every suspected supplier as down, and each range at its middle."


def range_sentences(answer: Status | Plan) -> list[str]:
    """Say how large the loss may be, with no help and with a plan, unless it is certain."""
    ranges: dict[str, Status | Metrics]
    if isinstance(answer, Plan):
        ranges = {"With no help, the loss": answer.before, "With the plan, it": answer.after}
    else:
        ranges = {"The loss": answer}
    sentences = []
    for subject, figures in ranges.items():
        if figures.range:
            unit = _unit_of(figures, answer.currency)
            sentences.append(_in_words(subject, figures.range, unit))
    return [*sentences, _ONE_CASE] if sentences else []


def _unit_of(figures: Status | Metrics, currency: str | None) -> str | None:
    """Name what a range counts: the currency if that is known, or else units or days."""
    if figures.lost_value is not None:
        return currency
    return "days" if figures.lost_units is None else "units"


def _in_words(subject: str, loss: LossRange, unit: str | None) -> str:
    """Give the likely loss, the best and the worst."""
    width = (loss.p90 - loss.p10) or (loss.worst - loss.best)

    def write(value: float, to_whole: Callable[[float], int] = round) -> str:
        """Write one figure of the range."""
        return with_unit(_in_short(_rounded(value, width, to_whole)), unit)

    if math.isclose(loss.best, loss.worst):
        return f"{subject} is {with_unit(money(loss.mean), unit)}, whatever the open answers are."
    likely = write(loss.p50)
    if write(loss.p10) != write(loss.p90):
        likely = f"between {write(loss.p10)} and {write(loss.p90)} (8 chances in 10)"
    if likely != write(loss.mean):
        likely += f", and {write(loss.mean)} on average"
    best, worst = write(loss.best, math.floor), write(loss.worst, math.ceil)
    return f"{subject} is likely {likely}. At best it is {best}, and at worst {worst}."


def _rounded(value: float, width: float, to_whole: Callable[[float], int] = round) -> float:
    """Round a figure to the digits that a range of some width supports: two or three."""
    if value <= 0:
        return 0.0
    first_digit = math.floor(math.log10(value))
    supported = math.floor(math.log10(width / _STEPS_IN_A_RANGE)) if width > 0 else first_digit - 2
    last_digit = min(max(supported, first_digit - 2), first_digit - 1)
    step = 10.0**last_digit
    return to_whole(round(value / step, 6)) * step  # an error of rounding must not add a step


def _in_short(value: float) -> str:
    """Write a round number as people say it, as in "45,000" and "17.8 million"."""
    for size, word in _LARGE_NUMBERS:
        if value >= size:
            return f"{amount(value / size)} {word}"
    return amount(value)


def range_and_calls(status: Status, top: int | None) -> View:
    """Show the range of a status and the first calls, if anything is uncertain."""
    if status.range is None:
        return
    yield GAP
    yield from texts(range_sentences(status))
    if status.calls:
        yield GAP
        yield calls_table(status, top or _CALLS_SHOWN)


def calls_table(status: Status, top: int) -> TypedTable:
    """List the first suppliers to call, each with what hangs on its answer."""
    shown = status.calls[:top]
    header = with_currency("At stake", _unit_of(status, status.currency))
    return TypedTable(
        [
            TableColumn("Call first", NAME, [call.label for call in shown]),
            TableColumn(header, AMOUNT, [_rounded(call.at_stake, width=0) for call in shown]),
            TableColumn("Why", TEXT, [call.why for call in shown]),
        ],
        [call.id for call in shown],
        total=len(status.calls),
    )


def net_sentences(plan: Plan) -> list[str]:
    """Say what is left of a `net` plan's saving once its help is paid for."""
    if plan.net_value is None or not plan.suppliers:
        return []
    costs = f"The help costs {money(plan.cost, plan.currency)}"
    if plan.net_value < 0:
        return [f"{costs}, which is {money(-plan.net_value, plan.currency)} more than it saves."]
    return [f"{costs}, so the plan gains {money(plan.net_value, plan.currency)} net."]

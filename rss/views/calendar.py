"""What an answer with dates begins with: the overdue, the loss so far, and what has changed.

For example:

    Overdue, and still marked as stopped: Acme (expected on 2027-03-06). That counts as ...
    Today is 2027-03-08. Lost so far: 2,000. Still to come until 2027-04-30: 7,000. In all: 9,000.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from rss.messages import calendar as messages
from rss.model.plan import OVERDUE_DAYS, Plan
from rss.views.blocks import GAP, Text, View
from rss.views.tables import (
    NAME,
    TEXT,
    ColumnType,
    TableCell,
    TableColumn,
    TypedTable,
    with_currency,
)
from rss.wording import days, duration, money, quantity, units

if TYPE_CHECKING:
    from rss.analysis.changes import LossChange
    from rss.analysis.status import Status


def situation(answer: Status | Plan) -> list[str]:
    """Name the overdue suppliers, and say what has been lost so far, if there is a calendar."""
    if answer.overdue is None:
        return []
    sentences: list[str] = []
    if answer.overdue:
        names = [f"{each.label} (expected on {each.back_on})" for each in answer.overdue]
        sentences.append(messages.suppliers_are_overdue(names, OVERDUE_DAYS))
    when = "The plan is as of" if isinstance(answer, Plan) else "Today is"  # it may be an old one
    return [*sentences, f"{when} {answer.today}.{_so_far_and_to_come(answer)}"]


def _so_far_and_to_come(answer: Status | Plan) -> str:
    """Give the loss before today and after it, in money or else in units, if that is known."""
    to_come = answer.after if isinstance(answer, Plan) else answer
    write: Callable[[float], str] = partial(money, currency=answer.currency)
    past, future = answer.lost_so_far, to_come.lost_value
    if past is None or future is None:
        write, past, future = units, answer.lost_units_so_far, to_come.lost_units
    if past is None or future is None:
        return f" The days below are those still to come, until {answer.until}."
    with_plan = ", with the plan" if isinstance(answer, Plan) else ""
    return (
        f" Lost so far: {write(past)}. Still to come until {answer.until}{with_plan}: "
        f"{write(future)}. In all: {write(past + future)}."
    )


def changes_blocks(status: Status, top: int) -> View:
    """Say by how much the total loss has changed, and list the changes that did most."""
    changes = status.since or ()
    since = f"Since the end of {status.since_day}"
    yield GAP
    if not changes:
        yield Text(f"{since}, nothing has changed.", strong=True)
        return
    header, sizes, write_cell, write = _measure(changes, status.currency)
    total = sum(sizes)
    if write_cell(abs(total)) == write_cell(0):
        outcome = "has stayed the same"
    else:
        outcome = f"has {'risen' if total > 0 else 'fallen'} by {write(abs(total))}"
    yield Text(f"{since}, the total loss until {status.until} {outcome}", strong=True)

    def signed(values: Sequence[float]) -> list[TableCell]:
        """Write each change with its sign."""
        signs = ["+" if value > 0 else "−" if value < 0 else "" for value in values]
        return [
            TableCell(sign + write_cell(abs(value)))
            for sign, value in zip(signs, values, strict=True)
        ]

    shown = changes[:top]
    yield TypedTable(
        [
            TableColumn("Changed", NAME, [change.name for change in shown]),
            TableColumn("How", TEXT, [change.what for change in shown]),
            TableColumn(header, ColumnType("number", signed), sizes[:top]),
        ],
        total=len(changes),
    )


def _measure(
    changes: Sequence[LossChange], currency: str | None
) -> tuple[str, list[float], Callable[[float], str], Callable[[float], str]]:
    """Choose money, or else units, or else days.

    Returns the header, each change's size, and how to write one in a cell and in a sentence.
    """
    if changes[0].lost_value is not None:
        sizes = [change.lost_value or 0.0 for change in changes]
        return (
            with_currency("Money lost", currency),
            sizes,
            money,
            partial(money, currency=currency),
        )
    if changes[0].lost_units is not None:
        return "Units lost", [change.lost_units or 0.0 for change in changes], quantity, units
    return "Days lost", [change.lost_days for change in changes], days, duration

"""The survey: a workbook of the suppliers to ask, to be filled in and loaded again.

Its cells are texts, since a spreadsheet would turn a typed "2-4" into a date.
"""

import io
import os
from datetime import date

import numpy as np
from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from rss.analysis.calls import range_and_calls
from rss.arguments import DEFAULT_THETA
from rss.errors import InputError
from rss.files import checked_workbook, replacing
from rss.io.cells.answers import WHY_HEADER
from rss.messages import uncertainty as messages
from rss.model.columns import SPREAD_OF, USUAL_CHANCE
from rss.model.dates import date_of
from rss.model.network import SupplyNetwork, as_of, supplier_positions
from rss.model.objective import Objective
from rss.model.ranges import written_range

_USUAL_HORIZON = 90  # days
_WIDTHS = {"supplier": 18, "supplier_name": 28, "back_on": 26, WHY_HEADER: 90}  # characters
_USUAL_WIDTH = 17
_SHARES = ["10%", "25%", "50%", "75%", "90%"]
_TIMES = ["1-3 days", "1 week", "1-2 weeks", "2-4 weeks", "1-2 months", "2-3 months", "3-6 months"]
# For each column to fill in: its drop-down list, and the hint that a click on a cell shows.
_QUESTIONS = {
    "status": (
        ["down", "partial", "suspected", "no answer", "operating"],
        "Has it stopped? You may also type: running at 50%",
    ),
    "chance": (_SHARES, "If it is suspected: how likely is it that it has stopped?"),
    "output_share": (_SHARES, "If it runs in part: how much does it still deliver?"),
    "stopped_on": ([], "The day on which it stopped, such as 2027-03-01."),
    "recovery_days": (_TIMES, "From the stop until it is back, such as 21 or 2-4 weeks."),
    "back_on": ([], "Or the day on which it is back, such as 2027-04-01 to 2027-04-15."),
    "help_days": (_TIMES[:4], "How long one team of ours would need to bring it back."),
}


def write_survey(
    network: SupplyNetwork,
    path: str | os.PathLike[str],
    *,
    horizon: float | None = None,
    until: date | str | None = None,
    today: date | str | None = None,
) -> int:
    """Write a workbook of the disrupted suppliers, the most urgent first. Return how many it has.

    Each row holds what is known so far. `rss.read` and `rss.read_survey` read it back.

    Args:
        network: The network, with its disruption.
        path: A name that ends in .xlsx.
        horizon: The days over which the loss ranks the suppliers. By default they are 90.
        until: The day until which it does, in place of `horizon`.
        today: Day 0, as in `rss.status`.
    """
    checked_workbook(path)
    network = as_of(network, today)
    if horizon is None and until is None:
        horizon = _USUAL_HORIZON
    objective = Objective.of(network, DEFAULT_THETA, True, horizon, until)
    if not network.disrupted.any():
        raise InputError(messages.survey_has_nobody_to_ask())
    rows = [
        _row(network, supplier) | {WHY_HEADER: why}
        for supplier, why in _reasons_to_ask(network, objective).items()
    ]
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        _write_sheet(book, book.add_worksheet("Survey"), rows)
    with replacing(path) as draft:
        draft.write_bytes(content.getvalue())
    return len(rows)


def _reasons_to_ask(network: SupplyNetwork, objective: Objective) -> dict[int, str]:
    """Map each disrupted supplier to why it is asked. Those of the calls come first."""
    timed = objective.network_for(network)
    _, calls = range_and_calls(timed, objective, objective.days(timed), spread=None)
    position = supplier_positions(network)
    reasons = {position[call.id]: str(call.why) for call in calls}
    for supplier in np.flatnonzero(network.disrupted).tolist():
        reasons.setdefault(supplier, "It is marked as disrupted. Has anything changed?")
    return reasons


def _row(network: SupplyNetwork, supplier: int) -> dict[str, str]:
    """Return what is known of a supplier, by header.

    Its chance and its share stand in the status, so that a new status takes their place.
    """
    row = {"supplier": network.suppliers[supplier]}
    if network.supplier_names != network.suppliers:
        row["supplier_name"] = network.supplier_names[supplier]
    row |= dict.fromkeys(_QUESTIONS, "")
    chance, share = network.chance.item(supplier), network.output_share.item(supplier)
    if chance < 1:
        row["status"] = "suspected" + ("" if chance == USUAL_CHANCE else f" ({_percent(chance)})")
        row["output_share"] = _percent(share) if share else ""
    else:
        row["status"] = f"running at {_percent(share)}" if 0 < share < 1 else "down"
        row["output_share"] = "100%" if share == 1 else ""
    if chance == 1 and network.stopped_on[supplier] > 0:
        row["stopped_on"] = str(date_of(network.stopped_on[supplier]))
    of_return = "back_on" if network.back_on[supplier] > 0 else "recovery_days"
    for time in (of_return, "help_days"):
        value = getattr(network, time).item(supplier)
        if np.isfinite(value):
            row[time] = written_range(time, value, getattr(network, SPREAD_OF[time]).item(supplier))
    return row


def _percent(share: float) -> str:
    """Write a share as a percentage, with all the digits that it was given."""
    return f"{100 * share:.10g}%"


def _write_sheet(book: Workbook, sheet: Worksheet, rows: list[dict[str, str]]) -> None:
    """Write the rows under their headers, with a drop-down list or a hint in each question."""
    bold = book.add_format({"bold": True, "bottom": 1})
    as_text = book.add_format({"num_format": "@"})
    to_fill_in = book.add_format({"num_format": "@", "bg_color": "#FFF9E5", "border": 7})
    for column, header in enumerate(rows[0]):
        sheet.set_column(column, column, _WIDTHS.get(header, _USUAL_WIDTH), as_text)
        sheet.write_string(0, column, header, bold)
        style = to_fill_in if header in _QUESTIONS else as_text
        for number, row in enumerate(rows, 1):
            if row[header]:
                sheet.write_string(number, column, row[header], style)
            else:
                sheet.write_blank(number, column, None, style)
        if header in _QUESTIONS:
            choices, hint = _QUESTIONS[header]
            rule = {"validate": "list", "source": choices} if choices else {"validate": "any"}
            # Whatever else is typed stays: the reading understands more than a list can hold.
            options = {**rule, "input_message": hint, "show_error": False}
            sheet.data_validation(1, column, len(rows), column, options)
    sheet.freeze_panes(1, 1)

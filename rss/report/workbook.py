"""A plan as a workbook: a summary and the picks, and of a schedule who stops and the daily loss.

Figures are numbers, and the charts are Excel's own, so a reader can work on with both.
"""

import io
import os
from dataclasses import dataclass

from xlsxwriter import Workbook
from xlsxwriter.chart import Chart
from xlsxwriter.worksheet import Worksheet

from rss.analysis.reasons.results import Day, Reasons
from rss.files import replacing
from rss.messages.audiences import current_audience
from rss.messages.message import worded
from rss.model.network import SupplyNetwork
from rss.model.plan import Plan
from rss.report import sheets
from rss.report.sheets import SheetColumns
from rss.views import conditions
from rss.views.calendar import situation
from rss.views.decision import ignored_tiers, shortages_of_plan
from rss.views.phrases import width
from rss.views.picks import has_costs
from rss.views.plan import headline, loss_figures, plan_subject
from rss.views.shortages import ROWS_OVERLAP
from rss.views.stops import (
    assumptions,
    day_zero,
    first_stops,
)
from rss.views.stored import staleness
from rss.views.tables import with_currency
from rss.views.uncertainty import net_sentences, range_sentences
from rss.wording import printable

_VISITS_SHEET = "Schedule"
_TIMELINE_SHEET = "Loss over time"
_BLUE = "#0A5A96"
_ORANGE = "#EE9420"
_GRID_LINES = {"visible": True, "line": {"color": "#D9DEE3"}}
_CHART_WIDTH = 760  # pixels
_LOSS_CHART_ROWS = 19  # of the sheet, which the chart covers
_MOST_BARS = 60
_WIDEST_COLUMN = 50  # characters
_CELL_CHARACTERS = 32_767  # Excel's limit


@dataclass(frozen=True)
class WorkbookSubject:
    """A plan, and what else is known for its workbook.

    Attributes:
        plan: Any plan.
        name: That of its network.
        network: With it, the summary warns where the plan ignores its tiers. With units, a sheet
            lists what runs out.
        reasons: Of a schedule, they hold who stops and the loss on each day.
    """

    plan: Plan
    name: str | None
    network: SupplyNetwork | None
    reasons: Reasons | None


def write_workbook(
    subject: WorkbookSubject, reason_columns: SheetColumns, path: str | os.PathLike[str]
) -> None:
    """Write a plan's workbook. An older file is replaced only once the new one is whole.

    `reason_columns` stand beside the picks of a plan with no horizon.
    """
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        if subject.plan.horizon is None:
            _write_selection(book, subject, reason_columns)
        else:
            _write_schedule(book, subject)
    with replacing(path) as draft:
        draft.write_bytes(content.getvalue())


def _write_selection(book: Workbook, subject: WorkbookSubject, reasons: SheetColumns) -> None:
    """Write the picks and the summary. The picks come first, where a reader of lists finds them."""
    picks = {**sheets.pick_columns(subject.plan), **reasons}
    _write_table(book, book.add_worksheet("Plan"), picks)
    summary = book.add_worksheet("Summary")
    _write_summary(book, summary, subject)
    summary.activate()


def _write_schedule(book: Workbook, subject: WorkbookSubject) -> None:
    """Write the sheets of a schedule. Without the reasons, the two on stops are left out."""
    plan, network, reasons = subject.plan, subject.network, subject.reasons
    summary = book.add_worksheet("Summary")
    free_row = _write_summary(book, summary, subject)
    visits = sheets.with_dates_and_currencies(sheets.visit_columns(plan), plan)
    _write_table(book, book.add_worksheet(_VISITS_SHEET), visits)
    shortages = shortages_of_plan(network, plan) if network else None
    if shortages:
        columns = sheets.shortage_columns(shortages)
        _write_shortages(book, sheets.with_dates_and_currencies(columns, plan))
    if reasons:
        timeline = sheets.with_dates_and_currencies(sheets.timeline_columns(reasons.timeline), plan)
        outlook = sheets.with_dates_and_currencies(sheets.outlook_columns(reasons), plan)
        _write_table(book, book.add_worksheet("Outlook"), outlook)
        _write_table(book, book.add_worksheet(_TIMELINE_SHEET), timeline)
        chart = _loss_chart(book, timeline, reasons.timeline[-1], plan.currency)
        summary.insert_chart(free_row, 0, chart)
        free_row += _LOSS_CHART_ROWS
    if plan.suppliers:
        summary.insert_chart(free_row, 0, _teams_chart(book, visits))


def _write_summary(book: Workbook, sheet: Worksheet, subject: WorkbookSubject) -> int:
    """Write the headline, the main figures and the sentences. Return the first row for a chart."""
    sheet.hide_gridlines(2)  # on the screen and in print
    sheet.fit_to_pages(1, 0)  # one page wide, and as long as it takes
    sheet.write_string(0, 0, headline(subject.plan), book.add_format({"bold": True, "size": 14}))
    sheet.write_string(1, 0, _cell_text(plan_subject(subject.plan, subject.name)))

    columns = _totals(subject.plan, subject.reasons)
    header_row = 2
    _write_table(book, sheet, columns, header_row)

    first_row = header_row + len(columns["Figure"]) + 2
    sentences = _sentences(subject.network, subject.plan, subject.reasons)
    for row, sentence in enumerate(sentences, first_row):
        sheet.write_string(row, 0, _cell_text(worded(sentence, current_audience())))
    return first_row + len(sentences) + 1


def _totals(plan: Plan, reasons: Reasons | None) -> SheetColumns:
    """Return the plan's main figures with no help and with it, and what it helps and costs."""
    before, after = plan.before, plan.after
    rows: list[tuple[str, float | None, float | None]]
    if plan.horizon is None:
        rows = [
            ("Share of products supplied", before.availability, after.availability),
            ("Share of manufacturers fully supplied", before.filling, after.filling),
            ("Score", before.objective, after.objective),
        ]
    else:
        rows = [(each.title, each.before, each.after) for each in loss_figures(plan, reasons)]
    rows.append(("Suppliers helped", 0, len(plan.suppliers)))
    if has_costs(plan):
        rows.append((with_currency("Cost of the help", plan.cost_currency), 0, plan.cost))
    titles, unaided, aided = zip(*rows, strict=True)
    return {"Figure": titles, "With no help": unaided, "With the plan": aided}


def _sentences(network: SupplyNetwork | None, plan: Plan, reasons: Reasons | None) -> list[str]:
    """Gather what the summary says below its figures, one sentence for each row."""
    sentences = [caution.text for caution in staleness(plan)]
    sentences += situation(plan)
    if reasons and plan.horizon is not None:
        sentences += first_stops(reasons)
    sentences += range_sentences(plan) + net_sentences(plan)
    sentences += conditions.sentences(plan)
    sentences.append(f"{conditions.proof(plan)}.")
    sentences += conditions.reach_of_the_proof(plan)
    sentences += conditions.limits(plan) or ["Limits: none."]
    sentences += day_zero(plan.today)
    sentences += conditions.notes(plan)
    if network:
        sentences += [caution.text for caution in ignored_tiers(network, plan)]
    if plan.horizon is None:
        return sentences
    sentences += ["    " * block.indent + block.text for block in assumptions(plan.missing)]
    return sentences


def _write_shortages(book: Workbook, columns: SheetColumns) -> None:
    """Write the sheet of the parts that run out, with a comment that its losses overlap."""
    sheet = book.add_worksheet("Shortages")
    _write_table(book, sheet, columns)
    sheet.write_comment(0, list(columns).index("lost_units_before"), ROWS_OVERLAP)


def _loss_chart(
    book: Workbook, timeline: SheetColumns, last_day: Day, currency: str | None
) -> Chart:
    """Chart the money lost up to each day, else the units or days, with and without the plan."""
    if last_day.value_before:
        subject, before, after = (
            with_currency("Money lost", currency),
            "value_before",
            "value_after",
        )
    elif last_day.units_before is not None:
        subject, before, after = "Units lost", "units_before", "units_after"
    else:
        subject, before, after = "Days lost", "days_before", "days_after"
    rows = len(timeline["day"])
    chart = book.add_chart({"type": "scatter", "subtype": "straight"})
    for header, name, colour in (
        (before, "With no help", _ORANGE),
        (after, "With the plan", _BLUE),
    ):
        chart.add_series(
            {
                "name": name,
                "categories": _cell_range(_TIMELINE_SHEET, timeline, "day", rows),
                "values": _cell_range(_TIMELINE_SHEET, timeline, header, rows),
                "line": {"color": colour, "width": 2.5},
            }
        )
    highest = last_day.value_before or last_day.units_before or last_day.days_before
    number_format = "#,##0" if highest >= 10 else "General"
    chart.set_title({"name": f"{subject}, adding up day by day", "name_font": {"size": 12}})
    chart.set_x_axis({"name": "Day", "min": 0, "max": last_day.day, "num_format": "General"})
    chart.set_y_axis({"min": 0, "num_format": number_format, "major_gridlines": _GRID_LINES})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": _CHART_WIDTH, "height": 360})
    return chart


def _teams_chart(book: Workbook, visits: SheetColumns) -> Chart:
    """Chart the first visits. Each is a stacked bar whose first part, the wait, is not drawn."""
    count = len(visits["rank"])
    rows = min(count, _MOST_BARS)
    chart = book.add_chart({"type": "bar", "subtype": "stacked"})
    for header, fill in (("start", {"none": True}), ("days", {"color": _BLUE})):
        chart.add_series(
            {
                "categories": _cell_range(_VISITS_SHEET, visits, "label", rows),
                "values": _cell_range(_VISITS_SHEET, visits, header, rows),
                "fill": fill,
                "gap": 40,
            }
        )
    title = "Which team goes where, and when"
    if rows < count:
        title += f" (the first {rows} visits)"
    chart.set_title({"name": title, "name_font": {"size": 12}})
    chart.set_x_axis(
        {"name": "Day", "min": 0, "num_format": "General", "major_gridlines": _GRID_LINES}
    )
    chart.set_y_axis({"reverse": True, "interval_unit": 1})
    chart.set_legend({"none": True})
    chart.set_size({"width": _CHART_WIDTH, "height": 130 + 20 * rows})
    return chart


def _cell_range(sheet: str, columns: SheetColumns, header: str, rows: int) -> list[str | int]:
    """Point a chart at the first cells under a header, in XlsxWriter's form of a range."""
    column = list(columns).index(header)
    return [sheet, 1, column, rows, column]


def _write_table(
    book: Workbook, sheet: Worksheet, columns: SheetColumns, header_row: int = 0
) -> None:
    """Write columns under their headers. A text never becomes a formula, number or link."""
    whole = book.add_format({"num_format": "#,##0"})
    with_decimals = book.add_format({"num_format": "#,##0.0###"})
    for column, (key, cells) in enumerate(columns.items()):
        header = sheets.header_of(key)
        texts = [_cell_text(cell) for cell in cells if isinstance(cell, str)]
        header_style = {"bold": True, "bottom": 1, "align": "left" if texts else "right"}
        sheet.write_string(header_row, column, header, book.add_format(header_style))
        widest = max(width(text) for text in [header, *texts])
        sheet.set_column(column, column, min(widest, _WIDEST_COLUMN) + 5)
        for row, cell in enumerate(cells, header_row + 1):
            if isinstance(cell, str):
                sheet.write_string(row, column, _cell_text(cell))
            elif cell is not None:
                needs_decimals = cell < 1000 and cell != round(cell)
                sheet.write_number(row, column, cell, with_decimals if needs_decimals else whole)
    if header_row == 0:
        sheet.freeze_panes(1, 0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)


def _cell_text(text: str) -> str:
    """Spell out a text's control characters, and cut it to what a cell holds."""
    return printable(text)[:_CELL_CHARACTERS]

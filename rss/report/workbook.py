"""A schedule as a workbook: a summary, the visits, who stops, and the loss over time.

Figures are numbers, and the charts are Excel's own, so a reader can work on with both.
"""

import io
import os
from collections.abc import Mapping, Sequence
from typing import Any

import xlsxwriter

from rss.analysis.horizon.schedule_reasons import ScheduleReasons
from rss.analysis.reasons import explain
from rss.files import replacing
from rss.model.network import SupplyNetwork
from rss.model.plan import Schedule
from rss.views import conditions, decision
from rss.views.phrases import printable, width
from rss.views.stored import staleness
from rss.views.timed import schedule, words

_BLUE, _ORANGE, _RULE = "#0A5A96", "#EE9420", "#D9DEE3"
_GRID = {"major_gridlines": {"visible": True, "line": {"color": _RULE}}}
_MOST_BARS = 60
_CELL_CHARACTERS = 32_767


def write_workbook(
    plan: Schedule, network: SupplyNetwork | None, path: str | os.PathLike[str]
) -> None:
    """Without the network, the two sheets that need it are left out."""
    reasons = None if network is None else explain(network, plan)
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        summary = book.add_worksheet("Summary")
        below = _summary(book, summary, network, plan, reasons)
        _visits(book, plan)
        if reasons:
            _outlook(book, reasons)
            summary.insert_chart(below, 0, _timeline(book, reasons))
            below += 19
        if plan.suppliers:
            summary.insert_chart(below, 0, _gantt(book, len(plan.suppliers)))
    with replacing(path) as draft:
        draft.write_bytes(content.getvalue())


def _summary(
    book: Any,
    sheet: Any,
    network: SupplyNetwork | None,
    plan: Schedule,
    reasons: ScheduleReasons | None,
) -> int:
    """Returns the first free row."""
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 0)
    sheet.write_string(0, 0, schedule.headline(plan), book.add_format({"bold": True, "size": 14}))
    figures = schedule.figures(plan, reasons)
    before, after = zip(*figures.values(), strict=True)
    columns = {"Figure": list(figures), "With no help": before, "With the plan": after}
    _table(book, sheet, columns, top=2)
    sentences = [
        *(caution.text for caution in staleness(plan)),
        *(schedule.first_stops(reasons) if reasons else ()),
        *conditions.sentences(plan),
        f"{conditions.proof(plan)}.",
        *schedule.limits(plan),
        *conditions.notes(plan),
        *(caution.text for caution in (decision.tiers(network, plan) if network else ())),
        *("    " * block.indent + block.text for block in words.assumptions(plan.missing)),
    ]
    first = len(figures) + 4
    for row, sentence in enumerate(sentences, first):
        sheet.write_string(row, 0, _text(sentence))
    return first + len(sentences) + 1


def _visits(book: Any, plan: Schedule) -> None:
    columns = {
        "rank": "rank", "supplier": "id", "name": "name", "team": "team", "start": "start",
        "finish": "finish", "days": None, "saved_value": "saved_value", "saved_days": "saved_days",
        "gain": "gain", "cost": "cost",
    }  # fmt: skip
    cells = {
        header: [getattr(v, field) if field else v.finish - v.start for v in plan.suppliers]
        for header, field in columns.items()
    }
    cells["label"] = [f"Team {visit.team}: {visit.name}" for visit in plan.suppliers]
    _table(book, book.add_worksheet("Schedule"), cells)


def _outlook(book: Any, reasons: ScheduleReasons) -> None:
    pairs = schedule.paired_stops(reasons)
    columns: dict[str, list[Any]] = {
        "manufacturer": [before.id for before, _ in pairs],
        "name": [before.name for before, _ in pairs],
    }
    for field in ("lost_value", "lost_days", "stops_on", "product"):
        unaided = [getattr(before, field) for before, _ in pairs]
        columns[f"{field}_before"] = unaided
        columns[f"{field}_after"] = [
            getattr(after, field) if after else 0 if "lost" in field and was is not None else None
            for was, (_, after) in zip(unaided, pairs, strict=True)
        ]
    _table(book, book.add_worksheet("Outlook"), columns)


def _timeline(book: Any, reasons: ScheduleReasons) -> Any:
    """Writes the sheet, and returns its chart."""
    days = reasons.timeline
    columns = {field: [getattr(day, field) for day in days] for field in vars(days[0])}
    _table(book, book.add_worksheet("Loss over time"), columns)
    figure, title = ("value", "Money") if days[-1].value_before else ("days", "Days")
    most = days[-1].value_before or days[-1].days_before
    chart = book.add_chart({"type": "scatter", "subtype": "straight"})
    for moment, name, colour in (
        ("before", "With no help", _ORANGE),
        ("after", "With the plan", _BLUE),
    ):
        column = list(columns).index(f"{figure}_{moment}")
        series = {"categories": ["Loss over time", 1, 0, len(days), 0], "name": name}
        values = ["Loss over time", 1, column, len(days), column]
        chart.add_series(series | {"values": values, "line": {"color": colour, "width": 2.5}})
    chart.set_title({"name": f"{title} lost, adding up day by day", "name_font": {"size": 12}})
    chart.set_x_axis({"name": "Day", "min": 0, "max": days[-1].day, "num_format": "General"})
    chart.set_y_axis(_GRID | {"min": 0, "num_format": "#,##0" if most >= 10 else "General"})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 760, "height": 360})
    return chart


def _gantt(book: Any, visits: int) -> Any:
    """Stacked bars, of which the wait until the start is not drawn."""
    rows = min(visits, _MOST_BARS)
    start, days, label = (["Schedule", 1, column, rows, column] for column in (4, 6, 11))
    chart = book.add_chart({"type": "bar", "subtype": "stacked"})
    for values, fill in ((start, {"none": True}), (days, {"color": _BLUE})):
        chart.add_series({"categories": label, "values": values, "fill": fill, "gap": 40})
    title = "Which team goes where, and when" + f" (the first {rows} visits)" * (rows < visits)
    chart.set_title({"name": title, "name_font": {"size": 12}})
    chart.set_x_axis(_GRID | {"name": "Day", "min": 0, "num_format": "General"})
    chart.set_y_axis({"reverse": True, "interval_unit": 1})
    chart.set_legend({"none": True})
    chart.set_size({"width": 760, "height": 130 + 20 * rows})
    return chart


def _table(book: Any, sheet: Any, columns: Mapping[str, Sequence[Any]], top: int = 0) -> None:
    """Text is written as text, never as a formula, number or link."""
    formats = {code: book.add_format({"num_format": code}) for code in ("#,##0", "#,##0.0###")}
    for column, (header, cells) in enumerate(columns.items()):
        texts = [_text(cell) for cell in cells if isinstance(cell, str)]
        style = {"bold": True, "bottom": 1, "align": "left" if texts else "right"}
        sheet.write_string(top, column, header, book.add_format(style))
        sheet.set_column(column, column, min(max(map(width, [header, *texts])), 50) + 5)
        for row, cell in enumerate(cells, top + 1):
            if isinstance(cell, str):
                sheet.write_string(row, column, _text(cell))
            elif cell is not None:
                whole = cell >= 1000 or cell == round(cell)
                sheet.write_number(row, column, cell, formats["#,##0" if whole else "#,##0.0###"])
    if not top:
        sheet.freeze_panes(1, 0)


def _text(text: str) -> str:
    return printable(text)[:_CELL_CHARACTERS]

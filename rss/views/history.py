"""The log of a network, and what a merge did."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from textwrap import shorten
from typing import Any

from rss.arguments import argument
from rss.views.blocks import GAP, Caution, Options, Table, Text, View
from rss.views.phrases import listed, percent
from rss.views.shares import IF_WEIGHTED
from rss.views.suppliers import damage_table
from rss.views.timed.words import money

_ROWS = 40
_FIGURES: dict[str, tuple[str, Any]] = {
    "Disrupted": ("disrupted", "{:,}".format),
    "Orphaned": ("orphaned_products", "{:,}".format),
    "Unfilled": ("unfilled_manufacturers", "{:,}".format),
    "Availability": ("availability", percent),
    "Filling": ("filling", percent),
    "Money lost": ("lost_value", money),
}


def log_view(events: Sequence[Mapping[str, Any]], options: Options) -> View:
    if not events:
        yield Text(f"Nothing is logged for {options.subject} yet.")
        return
    shown = events[-(options.top or _ROWS) :]
    if hidden := len(events) - len(shown):
        yield Text(f"The last {len(shown):,} of {hidden + len(shown):,} entries:")
    times = (datetime.fromisoformat(event["time"]).astimezone() for event in shown)
    columns = {
        "Time": [time.strftime("%Y-%m-%d %H:%M") for time in times],
        "Change": [shorten(event["summary"], 70, placeholder=" ...") for event in shown],
    }
    for header, (key, written) in _FIGURES.items():
        if any(event[key] is not None for event in shown):
            columns[header] = ["-" if e[key] is None else written(e[key]) for e in shown]
    yield Table.of(columns)
    if "Availability" in columns:
        yield IF_WEIGHTED
    if any(event["plan"] for event in shown):
        yield Text("A plan's figures are those once it is carried out. It restores nobody itself.")


def merge_view(result: Mapping[str, Any], options: Options) -> View:
    kept, others = result["kept"], listed(result["others"], 10)
    if not others:
        yield Text("Nothing changed.")
    elif result["undo"]:
        yield Text(f"Took {others} out of {kept}, in {options.subject}.")
    else:
        yield Text(f"Merged {others} into {kept}, in {options.subject}.")
        yield Text(f"Later loads and lists may use any name. {argument('undo', True)} parts them.")
    if result["before"] and result["after"] and result["before"] != result["after"]:
        yield from (GAP, damage_table(result), IF_WEIGHTED)
    yield from map(Caution, result["warnings"])

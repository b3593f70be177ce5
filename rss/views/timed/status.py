"""How long until we stop, and what does it cost?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from rss.views.blocks import GAP, Options, Text, View
from rss.views.phrases import percent
from rss.views.status import ROWS, beside, heading, nobody_disrupted, own_lacks
from rss.views.timed.words import duration, first_stop, money, small_print, stops_table
from rss.wording import counted

if TYPE_CHECKING:
    from rss.analysis.status import TimedStatus


def view(result: TimedStatus, options: Options) -> View:
    yield Text(_headline(result), strong=True)
    if result.outlook:
        yield Text(first_stop(result.outlook))
        yield from (GAP, stops_table(result.outlook, options.top or ROWS))
    elif result.disrupted:
        yield Text("Stock and other suppliers cover the disruption.")
    if result.manufacturer:
        yield from own_lacks(result.manufacturer, options)
    yield from (GAP, Text(heading(result, options.name).text))
    if result.disrupted:
        yield Text(
            f"{counted(result.disrupted, 'supplier')} disrupted; over the horizon, availability "
            f"{percent(result.availability)}, filling {percent(result.filling)}, "
            f"objective {result.objective:.6f}"
        )
        yield from beside(result)
    else:
        yield nobody_disrupted()
    yield from small_print(result.missing, result.notes)


def _headline(result: TimedStatus) -> str:
    within, count = f"Within {duration(result.horizon)}", len(result.outlook)
    if firm := result.manufacturer:
        if not count:
            return f"{within}, {firm.label} does not stop"
        (own,) = result.outlook
        cost = "" if own.lost_value is None else f", which costs {money(own.lost_value)}"
        return f"{within}, {firm.label} stops for {duration(own.lost_days)}{cost}"
    if not count:
        return f"{within}, no manufacturer stops"
    who = f"{count:,} of {counted(result.manufacturers, 'manufacturer')}"
    stop = "stops for {}" if count == 1 else "stop for {} in all"
    cost = "" if result.lost_value is None else f", which costs {money(result.lost_value)}"
    return f"{within}, {who} {stop.format(duration(result.lost_days))}{cost}"

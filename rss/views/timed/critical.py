"""Each supplier's time to survive beside its time to recover, ranked by money."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from rss.views.blocks import GAP, Options, Text, View
from rss.views.critical import rankings, single_sources
from rss.views.timed.words import day_cells, duration, loss, money_column, small_print
from rss.wording import counted

if TYPE_CHECKING:
    from rss.analysis.horizon.criticality import TimedCriticality, TimedExposure


def view(result: TimedCriticality, options: Options) -> View:
    within = f"within {duration(result.horizon)}"
    yield Text(f"Loss in {options.subject} {within} if one failed now", strong=True)
    if result.lost_days:
        present = loss(result.lost_value, result.lost_days)
        yield Text(f"That is on top of the present loss of {present}.")
    everyone: list[Any] = result.suppliers
    needed = [entry for entry in everyone if entry.survive_days is not None]
    yield from rankings(replace(result, suppliers=needed), options, _figures)
    yield GAP
    if needed or result.groups:
        yield Text("Time to survive: the longest outage, in days, that adds no loss.")
    yield Text(_summary(everyone, len(needed)))
    yield from single_sources(result, options, listing=False)
    yield from small_print(result.missing, result.notes)


def _figures(shown: Sequence[TimedExposure]) -> dict[str, list[str]]:
    return {
        **money_column("Money lost", (entry.lost_value for entry in shown)),
        "Days lost": day_cells(entry.lost_days for entry in shown),
        "Time to survive": day_cells(entry.survive_days for entry in shown),
        "Time to recover": day_cells(entry.recovery_days for entry in shown),
        "Manufacturers": [f"{entry.manufacturers:,}" for entry in shown],
    }


def _summary(everyone: Sequence[TimedExposure], needed: int) -> str:
    if not needed:
        return "No single supplier's failure would add any loss."
    late = sum(bool(entry.lost_days or entry.loss) for entry in everyone)
    return (
        f"Of {counted(len(everyone), 'supplier')} not disrupted, {late:,} would recover too late, "
        f"{needed - late:,} in time, and {len(everyone) - needed:,} would not be missed."
    )

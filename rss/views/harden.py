"""Which second sources to add, and what they are worth."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rss.views.alternatives import CAVEAT
from rss.views.blocks import GAP, Options, Table, Text, View
from rss.views.timed.words import assumptions, day_cells, duration, loss, money_column
from rss.wording import counted, labelled

if TYPE_CHECKING:
    from collections.abc import Sequence

    from rss.analysis.sourcing.hardening.results import Hardening, ProductGain

_SOURCES_SHOWN, _INDEPENDENT_SHOWN = 20, 8


def view(result: Hardening, options: Options) -> View:
    yield Text(_headline(result, options), strong=True)
    yield Text(f"{counted(result.scenarios, 'scenario')}: {result.description}")
    if shown := result.sources[: options.top or _SOURCES_SHOWN]:
        columns = {
            "Rank": [str(source.rank) for source in shown],
            **_gains(shown),
            "New source": [labelled(source.supplier, source.supplier_name) for source in shown],
            "Why this firm": [source.reason for source in shown],
        }
        if result.horizon is not None and result.saved_value is None:
            columns["Days saved"] = day_cells(source.saved_days for source in shown)
        yield from (GAP, Table.of(columns, len(result.sources)))
    yield from (GAP, _means(result), GAP)
    yield from map(Text, (*_sentences(result), *result.notes))
    if lone := result.independent[: options.top or _INDEPENDENT_SHOWN]:
        exposed = counted(len(result.independent), "exposed product")
        yield GAP
        yield Text(
            f"For {exposed}, no other firm sells the part and outlasts its sources. "
            "One independent source, which never fails, would add:",
            strong=True,
        )
        yield Table.of(_gains(lone), len(result.independent))
    if result.horizon is not None:
        yield from (GAP, *assumptions(result.missing))


def _headline(result: Hardening, options: Options) -> str:
    if not result.sources:
        return f"No source to add to {options.subject} (N = {result.n:,})"
    return f"Add {counted(len(result.sources), 'source')} to {options.subject} (N = {result.n:,})"


def _gains(entries: Sequence[ProductGain]) -> dict[str, list[str]]:
    return {
        "Manufacturer": [labelled(e.manufacturer, e.manufacturer_name) for e in entries],
        "Product": [entry.product for entry in entries],
        "Gain": [f"{entry.gain:+.4f}" for entry in entries],
        **money_column("Money saved", (entry.saved_value for entry in entries)),
    }


def _means(result: Hardening) -> Table:
    return Table(
        ("Mean objective", "As it is", "With these sources", "With the obvious rule"),
        [
            (title, *(f"{m.objective:.6f}" for m in (t.before, t.after, t.obvious_rule)))
            for title, t in (("These scenarios", result), ("Fresh scenarios", result.fresh))
        ],
    )


def _sentences(result: Hardening) -> list[str]:
    if not result.sources:
        if result.before.objective == 1:
            return ["No scenario does any damage."]
        return [f"Within that limit, no known firm was found that helps. {_quality(result)}"]
    fresh, lines = result.fresh, []
    if result.draw != "group":
        gain = fresh.after.objective - fresh.before.objective
        error = f" (standard error {fresh.gain_error:.4f})" if fresh.gain_error else ""
        lines.append(
            f"Expect the gain on fresh scenarios, {gain:+.4f}{error}: the sources were chosen to "
            "suit the others."
        )
    if result.horizon is not None:
        lines.append(
            f"Within {duration(result.horizon)} they save "
            f"{loss(result.saved_value, result.saved_days or 0)} in the mean scenario, and "
            f"{loss(fresh.saved_value, fresh.saved_days or 0)} in the mean fresh one."
        )
    rule = "The obvious rule gives the heaviest single-sourced products their likeliest lead."
    return [*lines, rule, _quality(result), CAVEAT]


def _quality(result: Hardening) -> str:
    if result.optimal:
        return "Proven optimal for these scenarios."
    return f"On these scenarios, no choice exceeds {result.upper_bound:.6f}."

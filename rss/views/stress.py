"""The spread of the damage over many scenarios."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from rss.views import shares
from rss.views.blocks import GAP, Options, Table, Text, View
from rss.views.phrases import limit, percent
from rss.views.reasons import chains
from rss.wording import counted

if TYPE_CHECKING:
    from rss.analysis.spread import Spread
    from rss.analysis.stress_recovery import Recovery
    from rss.analysis.stress_test import Stress

ROWS = 8


def view(result: Stress, options: Options) -> View:
    objective = "{:.4f}".format
    spreads = {
        "Availability": (result.availability, percent),
        "Filling": (result.filling, percent),
        "Objective": (result.objective, objective),
    }
    if result.recovery:
        spreads["With a plan"] = (result.recovery.objective, objective)
    yield from (heading(result, options), GAP, spread_table(spreads))
    yield from (*shares.of_network(options.network), GAP)
    yield from map(Text, (*_sentences(result), *result.notes))
    top = options.top or ROWS
    yield from stopped(result, "Unfilled in", top)
    if plans := result.recovery:
        yield from recovery(plans, objective(plans.mean_gain), top)


def stopped(result: Stress, header: str, top: int) -> View:
    if shown := result.manufacturers[:top]:
        columns = {
            "Manufacturer": [entry.label for entry in shown],
            header: [f"{entry.share:.1%}" for entry in shown],
        }
        if result.cascade:
            columns["As a knock-on"] = [f"{entry.knock_on_share:.1%}" for entry in shown]
        yield from (GAP, Table.of(columns, len(result.manufacturers)))
    yield from chains(result.worst.chains, "Knock-on chains in the worst scenario")


def heading(result: Stress, options: Options) -> Text:
    scenarios = counted(result.scenarios, "scenario")
    return Text(f"{scenarios} on {options.subject}: {result.description}", strong=True)


def spread_table(spreads: Mapping[str, tuple[Spread, Callable[[float], str]]]) -> Table:
    return Table(
        ("", "Best", "Median", "Mean", "1 in 20", "Worst 5%", "Worst"),
        [
            (title, *map(form, (s.best, s.median, s.mean, s.p5, s.tail_mean, s.worst)))
            for title, (s, form) in spreads.items()
        ],
    )


def recovery(plans: Recovery, mean_gain: str, top: int) -> View:
    yield GAP
    if plans.share_won_back is None:
        yield Text("No scenario does any damage that a plan could undo.")
        return
    yield Text(
        f"A plan ({limit(plans)}) wins back {mean_gain} on average, "
        f"{plans.share_won_back:.0%} of the damage.",
        strong=True,
    )
    if rows := [(entry.label, f"{entry.share:.1%}") for entry in plans.suppliers[:top]]:
        yield Table(("Supplier", "Chosen in"), rows, len(plans.suppliers) - len(rows))


def _sentences(result: Stress) -> list[str]:
    fall, worst = max(result.objective_now - result.objective.mean, 0), result.worst
    group = "" if worst.group is None else f" ({worst.group})"
    knock_on = f"Without knock-on failures it would be {result.mean_knock_on_loss:.4f} higher."
    return [
        f"The objective is {result.objective_now:.4f} now, and falls by {fall:.4f} on average.",
        *[knock_on] * result.cascade,
        f"Worst scenario{group}: {counted(len(worst.suppliers), 'supplier')} failed, "
        f"{counted(worst.orphaned_products, 'product')} orphaned, "
        f"{counted(worst.unfilled_manufacturers, 'manufacturer')} unfilled.",
    ]

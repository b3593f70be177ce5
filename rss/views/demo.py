"""The story of `rss demo`: what struck, who stops, whom to help, and what that saves."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rss.views.blocks import GAP, Table, Text, View
from rss.views.timed.schedule import quality
from rss.views.timed.words import duration, money, stops_table
from rss.wording import amount, counted

if TYPE_CHECKING:
    from rss.analysis.horizon.schedule_reasons import ScheduleReasons
    from rss.model.network import SupplyNetwork
    from rss.model.plan import Schedule

_STOPS_SHOWN = 3


def story(
    town: str, km: float, network: SupplyNetwork, plan: Schedule, reasons: ScheduleReasons
) -> View:
    stops, firms = reasons.outlook_before, len(network.manufacturers)
    yield Text(f"An earthquake strikes near {town}", strong=True)
    down, among = network.disrupted.sum(), len(network.suppliers)
    yield Text(f"It stops all {down:,} suppliers within {amount(km)} km, of {among:,} worldwide.")
    yield Text("The towns are real. The event, the firms and their figures are invented.")
    yield GAP
    yield Text(f"{len(stops)} of {firms} manufacturers run out of parts. The worst hit:", True)
    worst = stops_table(stops[:_STOPS_SHOWN], None)
    yield Table(worst.headers[:5], [row[:5] for row in worst.rows])
    yield GAP
    teams, helped = counted(plan.teams or 0, "team"), counted(len(plan.suppliers), "supplier")
    yield Text(f"Send {teams} to {helped}, at a cost of {amount(plan.cost)}", strong=True)
    towns = dict(zip(network.suppliers, network.attributes["city"], strict=True))
    visits = sorted(plan.suppliers, key=lambda visit: visit.team)
    yield Table.of(
        {
            "Team": [str(visit.team) for visit in visits],
            "Days": [f"{visit.start:g} to {visit.finish:g}" for visit in visits],
            "Supplier": [visit.name for visit in visits],
            "Town": [towns[visit.id] for visit in visits],
            "Money saved": [money(visit.saved_value or 0) for visit in visits],
        }
    )
    yield from (Text(f"{quality(plan)}."), GAP)
    for title, figures, stopped in (
        ("with no help: ", plan.before, stops),
        ("with the plan:", plan.after, reasons.outlook),
    ):
        yield Text(
            f"Loss in {duration(plan.horizon)} {title} {money(figures.lost_value or 0):>10}, "
            f"and {counted(len(stopped), 'manufacturer stops', 'manufacturers stop')}",
            strong=True,
        )

"""The story of `rss demo`: what struck, who stops, whom to help, and what that saves."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from rss.views import conditions
from rss.views.blocks import GAP, Text, View
from rss.views.picks import PickColumns
from rss.views.stops import stops_table
from rss.views.tables import TypedTable
from rss.wording import amount, counted, duration, money

if TYPE_CHECKING:
    from rss.analysis.reasons.results import Reasons
    from rss.model.network import SupplyNetwork
    from rss.model.plan import Plan

_STOPS_SHOWN = 3


def story(town: str, km: float, network: SupplyNetwork, plan: Plan, reasons: Reasons) -> View:
    """Tell of an earthquake that stops all suppliers within `km` of a town, and of the schedule."""
    down = network.disrupted.sum()
    worldwide = len(network.suppliers)
    yield Text(f"An earthquake strikes near {town}", strong=True)
    yield Text(
        f"It stops all {down:,} suppliers within {amount(km)} km, of {worldwide:,} worldwide."
    )
    yield Text("The towns are real. The event, the firms and their figures are invented.")
    yield GAP

    stops = reasons.outlook_before
    who = f"{len(stops)} of {len(network.manufacturers)} manufacturers"
    yield Text(f"{who} run out of parts. The worst hit:", strong=True)
    yield stops_table(stops[:_STOPS_SHOWN], None, plan.currency, in_short=True)
    yield GAP

    teams = counted(plan.teams or 0, "team")
    helped = counted(len(plan.suppliers), "supplier")
    yield Text(f"Send {teams} to {helped}, at a cost of {amount(plan.cost)}", strong=True)
    yield _visits_by_team(network, plan)
    yield Text(" ".join([f"{conditions.proof(plan)}.", *conditions.reach_of_the_proof(plan)]))
    yield GAP

    loss_in = f"Loss in {duration(plan.horizon or 0)}"
    unaided = _outcome(plan.before.lost_value, len(stops))
    aided = _outcome(plan.after.lost_value, len(reasons.outlook))
    yield Text(f"{loss_in} with no help:  {unaided}", strong=True)
    yield Text(f"{loss_in} with the plan: {aided}", strong=True)


def _visits_by_team(network: SupplyNetwork, plan: Plan) -> TypedTable:
    """List the visits team by team, each with its town."""
    visits = sorted(plan.suppliers, key=lambda visit: visit.team or 0)
    picks = PickColumns(replace(plan, suppliers=tuple(visits)))
    towns = dict(zip(network.suppliers, map(str, network.attributes["city"]), strict=True))
    return picks.table(
        picks.team(), picks.period(), picks.name_and_town(towns), picks.money_saved()
    )


def _outcome(lost_value: float | None, stopped: int) -> str:
    """Write the money lost, padded to line up with another sum, and count who stops."""
    who = counted(stopped, "manufacturer stops", "manufacturers stop")
    return f"{money(lost_value or 0):>10}, and {who}"

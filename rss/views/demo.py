"""The story of `rss demo`: the first day's guesses, and the fourth day's answers and plan."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from rss.views import conditions
from rss.views.blocks import GAP, Text, View, texts
from rss.views.picks import PickColumns
from rss.views.shortages import shortages_table
from rss.views.tables import TypedTable
from rss.views.uncertainty import calls_table, range_sentences
from rss.wording import amount, counted, duration, money

if TYPE_CHECKING:
    from rss.analysis.status import Status
    from rss.model.network import SupplyNetwork
    from rss.model.plan import Plan

_ROWS_SHOWN = 3
_WAY_TO_ALL = "--json"


@dataclass(frozen=True)
class PlayedDemo:
    """What the demo has found. `network` and `plan` are those of the fourth day."""

    outside_suppliers: int
    first_day: Status
    fourth_day: Status
    network: SupplyNetwork
    plan: Plan


def story(company: str, town: str, km: float, guess: str, played: PlayedDemo) -> View:
    """Tell of an earthquake. At first all within `km` of a town are taken to be out for `guess`."""
    asked = played.first_day.disrupted
    suppliers = played.outside_suppliers
    yield Text(f"An earthquake strikes near {town}", strong=True)
    yield Text(f"{asked} of the {suppliers} suppliers of {company} are within {amount(km)} km.")
    yield Text("The towns are real. The event, the firms and their figures are invented.")
    yield GAP

    yield Text(f"The first day, {played.first_day.today}: nobody has answered", strong=True)
    yield Text(f"Each of the {asked} may have stopped, for {guess}.")
    yield from texts(range_sentences(played.first_day)[:1])
    yield replace(calls_table(played.first_day, _ROWS_SHOWN), flags=_WAY_TO_ALL)
    yield GAP

    yield from _fourth_day(played)
    yield GAP
    yield from _plan(played.network, played.plan)


def _fourth_day(played: PlayedDemo) -> View:
    """Say who has answered, how the range has changed, and which parts run out."""
    status = played.fourth_day
    asked = played.first_day.disrupted
    silent = int((played.network.disrupted & (played.network.chance < 1)).sum())
    down = status.disrupted - silent
    answered = f"{asked - silent} of the {asked} have answered"
    yield Text(f"The fourth day, {status.today}: {answered}", strong=True)
    yield Text(f"{down} are down, and {asked - status.disrupted} operate.")
    yield from texts(range_sentences(status)[:1])
    yield Text(f"If the other {silent} are down too, these parts run out:")
    parts = shortages_table(status.shortages, _ROWS_SHOWN, status.currency, in_short=True)
    yield replace(parts, flags=_WAY_TO_ALL)


def _plan(network: SupplyNetwork, plan: Plan) -> View:
    """Say which team goes where, and what that saves."""
    teams = counted(plan.teams or 0, "team")
    helped = counted(len(plan.suppliers), "supplier")
    cost = money(plan.cost, plan.cost_currency)
    yield Text(f"Send {teams} to {helped}, at a cost of {cost}", strong=True)
    yield _visits_by_team(network, plan)
    yield Text(" ".join([f"{conditions.proof(plan)}.", *conditions.reach_of_the_proof(plan)]))
    yield GAP

    loss_in = f"Loss in {duration(plan.horizon or 0)}"
    unaided = money(plan.before.lost_value or 0, plan.currency)
    aided = money(plan.after.lost_value or 0, plan.currency)
    yield Text(f"{loss_in} with no help:  {unaided}", strong=True)
    yield Text(f"{loss_in} with the plan: {aided:>{len(unaided)}}", strong=True)


def _visits_by_team(network: SupplyNetwork, plan: Plan) -> TypedTable:
    """List the visits team by team, each with its town."""
    visits = sorted(plan.suppliers, key=lambda visit: visit.team or 0)
    picks = PickColumns(replace(plan, suppliers=tuple(visits)))
    towns = dict(zip(network.suppliers, map(str, network.attributes["city"]), strict=True))
    return picks.table(
        picks.team(), picks.period(), picks.name_and_town(towns), picks.money_saved()
    )

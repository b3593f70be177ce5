"""Who is hit with no help and with a plan, as the properties of FORECASTS relationships."""

import numpy as np

from rss.analysis.dependence import Dependence
from rss.analysis.outlook import Stop
from rss.analysis.reasons.outcome import PlanOutcome
from rss.graph.dates import with_stored_dates
from rss.graph.store.schema import Properties
from rss.messages import stored_answers as messages
from rss.model.damage import Damage
from rss.model.dated_answer import with_dates_of
from rss.model.network import Flags, SupplyNetwork
from rss.model.stakes import stakes_of
from rss.model.usage import finished_items

WITH_PLAN = "_with_plan"  # ends the name of each figure that holds once the plan is carried out
_MOST_NAMED = 200_000  # keys in the lists of all links together, about
_NAMED_AT_LEAST = 20  # in one link's list


def forecast_properties(outcome: PlanOutcome) -> dict[int, Properties]:
    """Return the properties for each one that is hit, the worst first, by its row."""
    network = outcome.network
    forecasts = _unfilled(outcome) if outcome.plan.horizon is None else _stops(outcome)
    dependence = Dependence(network, outcome.objective, outcome.unaided, outcome.before.hit)
    most = max(_MOST_NAMED // max(len(forecasts), 1), _NAMED_AT_LEAST)
    is_finished = _finished_goods(network).tolist()
    for rank, (row, properties) in enumerate(forecasts.items(), start=1):
        stopped = dependence.of(row, "customers_short_on" in properties, most)
        properties["rank"] = rank
        properties["finished"] = is_finished[row]
        properties["suppliers"] = [network.suppliers[each] for each in stopped.listed]
        properties["supplier_names"] = [network.supplier_names[each] for each in stopped.listed]
        properties["supplier_count"] = stopped.total
        if is_finished[row]:
            properties["through"] = dependence.missing_below(row, most)
    return forecasts


def _finished_goods(network: SupplyNetwork) -> Flags:
    """Flag the rows that are sold, or that are no supplier to anything else in the network."""
    stakes = stakes_of(network)
    is_finished = np.append(finished_items(network), np.ones(len(stakes.sale_item), bool))
    is_finished[stakes.sale_maker[stakes.sale_maker >= 0]] = True
    return is_finished


def _stops(outcome: PlanOutcome) -> dict[int, Properties]:
    """Describe each stop over the horizon. Help causes none, so those with no help are all."""
    plan = outcome.plan
    with_plan = {row: with_dates_of(plan, stop) for row, stop in outcome.dated_after.stops.items()}
    forecasts = {}
    for row, undated in outcome.dated_before.stops.items():
        stop = with_dates_of(plan, undated)
        properties: Properties = {"id": stop.id, "name": stop.name}
        caption = messages.caption_with_days(stop.stops_on, row not in with_plan, is_part=False)
        properties["caption"] = str(caption)
        properties |= _figures(stop)
        after = _figures(with_plan[row]) if row in with_plan else _no_loss(stop)
        properties |= {name + WITH_PLAN: value for name, value in after.items()}
        forecasts[row] = with_stored_dates(properties)
    return forecasts


def _figures(stop: Stop) -> Properties:
    """Return those figures of a stop that it has."""
    figures = {
        "for_lack_of": stop.product,
        "stops_on": stop.stops_on,
        "customers_short_on": stop.customers_short_on,
        "lost_days": stop.lost_days,
        "lost_value": stop.lost_value,
        "lost_units": stop.lost_units,
    }
    return {name: value for name, value in figures.items() if value is not None}


def _no_loss(avoided: Stop) -> Properties:
    """Return the figures of one that does not stop: 0 for each loss that its stop would have."""
    return {name: 0.0 for name in _figures(avoided) if name.startswith("lost_")}


def _unfilled(outcome: PlanOutcome) -> dict[int, Properties]:
    """Describe each unfilled manufacturer, the heaviest first."""
    network = outcome.network
    lacked = _first_orphans(network, outcome.before.hit)
    lacked_with_plan = _first_orphans(network, outcome.after.hit)
    forecasts: dict[int, Properties] = {}
    for manufacturer in sorted(lacked, key=lambda firm: -network.manufacturer_weight[firm]):
        is_filled = manufacturer not in lacked_with_plan
        forecasts[manufacturer] = {
            "id": network.manufacturers[manufacturer],
            "name": network.manufacturer_names[manufacturer],
            "caption": str(messages.caption_without_days(is_filled, is_part=False)),
            "filled": False,
            "for_lack_of": lacked[manufacturer],
            "filled" + WITH_PLAN: is_filled,
            "for_lack_of" + WITH_PLAN: lacked_with_plan.get(manufacturer),
        }
    return forecasts


def _first_orphans(network: SupplyNetwork, damage: Damage) -> dict[int, str]:
    """Name for each unfilled manufacturer the first of its orphaned products."""
    products = np.flatnonzero(damage.orphaned)
    owners, first = np.unique(network.required_by[products], return_index=True)
    names = [network.products[product] for product in products[first].tolist()]
    return dict(zip(owners.tolist(), names, strict=True))

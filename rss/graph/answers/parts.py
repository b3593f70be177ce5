"""The parts that go missing with no help and with a plan, as properties of SHORT_OF relationships.

One node may stand for several needs: an item for all its uses, or a product node for each
manufacturer that requires it. Its link then has their earliest day and all their suppliers.
"""

from collections.abc import Sequence
from datetime import date

import numpy as np

from rss.analysis.reasons.outcome import DatedOutage, PlanOutcome
from rss.analysis.shortages import ShortNeed, short_needs
from rss.graph.answers.forecasts import WITH_PLAN
from rss.graph.dates import with_stored_dates
from rss.graph.store.schema import Properties
from rss.messages import stored_answers as messages
from rss.model.bill import index_of
from rss.model.damage import Damage
from rss.model.network import SupplyNetwork, sources_of, today_of
from rss.wording import DatedDay

_USERS_NAMED = 5


class MissingParts:
    """The needs that go short.

    Attributes:
        needs: Those with no help, the earliest first. Over a horizon they are the shortages, and
            without one the orphaned products.
    """

    def __init__(self, outcome: PlanOutcome) -> None:
        """List the needs with no help, and those that the plan leaves."""
        self._network = network = outcome.network
        self._has_days = outcome.plan.horizon is not None
        if self._has_days:
            before = _shortages(network, outcome.dated_before)
            after = _shortages(network, outcome.dated_after)
        else:
            before = _orphans(network, outcome.before.hit)
            after = _orphans(network, outcome.after.hit)
        if outcome.plan.until:
            today = today_of(network)
            before, after = _with_dates(before, today), _with_dates(after, today)
        self.needs = sorted(before, key=lambda need: need.runs_out_on)
        self._with_plan = {(need.product, need.item): need for need in after}

    def name_of(self, need: ShortNeed) -> str:
        """Return the name of a need's part."""
        if need.product >= 0:
            return self._network.products[need.product]
        return index_of(self._network).ids[need.item]

    def properties(self, needs: Sequence[ShortNeed]) -> Properties:
        """Return the properties of the link to the node that stands for these needs."""
        network = self._network
        keys = [(need.product, need.item) for need in needs]
        left = [self._with_plan[key] for key in keys if key in self._with_plan]
        products = [need.product for need in needs[:_USERS_NAMED] if need.product >= 0]
        users = [network.manufacturer_names[user] for user in network.required_by[products]]
        properties: Properties = {"name": self.name_of(needs[0]), "needed_by": users}

        stopped = sorted({supplier for need in needs for supplier in need.suppliers})
        properties["supplier_names"] = [network.supplier_names[each] for each in stopped]

        has_units = any(need.units_short for need in needs)
        properties |= self._figures(needs, has_units)
        after = self._figures(left, has_units)
        properties |= {name + WITH_PLAN: value for name, value in after.items()}
        if self._has_days:
            caption = messages.caption_with_days(needs[0].runs_out_on, not left, is_part=True)
        else:
            caption = messages.caption_without_days(not left, is_part=True)
        properties["caption"] = str(caption)
        return with_stored_dates(properties)

    def _figures(self, needs: Sequence[ShortNeed], has_units: bool) -> Properties:
        """Sum up some needs of one part. With none, the part is not short."""
        suppliers = sorted({supplier for need in needs for supplier in need.suppliers})
        figures: Properties = {"suppliers": [self._network.suppliers[each] for each in suppliers]}
        if not self._has_days:
            figures["supplied"] = not needs
        elif needs:
            figures["runs_out_on"] = min(need.runs_out_on for need in needs)
        if has_units:
            figures["units_short"] = float(sum(need.units_short for need in needs))
        return figures


def _shortages(network: SupplyNetwork, dated: DatedOutage) -> list[ShortNeed]:
    """List the needs for bought parts that run out within the horizon."""
    return short_needs(network, dated.days, dated.outage, dated.timeline)


def _with_dates(needs: list[ShortNeed], today: date) -> list[ShortNeed]:
    """Give each need's day its date."""
    return [need._replace(runs_out_on=DatedDay.of(need.runs_out_on, today)) for need in needs]


def _orphans(network: SupplyNetwork, damage: Damage) -> list[ShortNeed]:
    """List the orphaned products as needs that are short from day 0."""
    item_of = index_of(network).of_product
    return [
        ShortNeed(product, item_of.item(product), sources_of(network, product).tolist(), 0.0, 0.0)
        for product in np.flatnonzero(damage.orphaned).tolist()
    ]

"""`rss.demo_network`: 14 invented manufacturers, with their stock in days."""

import math
from random import Random
from typing import NamedTuple

from rss.model.invented_firms import TRADES, Site, firms_of_trade
from rss.model.network import SupplyNetwork, assemble

_SEED = 6  # chosen for its story: the plan saves most of the loss, but not all
_FIRMS_PER_TRADE = 36
# Manufacturer -> the money that it loses in a day of standstill, in thousands.
_PLANTS = {
    "Corvane Cars": 420, "Haldwick Trucks": 310, "Ostrelle Vans": 240, "Brumvale Buses": 160,
    "Tavrock Tractors": 150, "Quenmark Excavators": 130, "Velmira Motorcycles": 110,
    "Norrowby Rail": 95, "Askerly Forklifts": 70, "Pellwyn Cranes": 60, "Ulvaro Marine": 55,
    "Dravona Robots": 45, "Fennimoor Mowers": 30, "Zelkora Scooters": 25,
}  # fmt: skip
_CHANCE_OF_NEED = 0.8  # that a manufacturer buys a given part
_CHANCE_OF_SOURCES = (0.25, 0.45, 0.3)  # that it has one, two or three for it


class _Purchase(NamedTuple):
    """One product, with the positions of its manufacturer and its suppliers."""

    plant: int
    part: str
    sources: list[int]


def demo_network() -> SupplyNetwork:
    """Return a small synthetic network with readable names, towns, stock, times, costs and money.

    No supplier is disrupted. Many are on Kyushu, so try an earthquake near Kumamoto.
    """
    rng = Random(_SEED)
    sites: dict[str, Site] = {}  # by the supplier's name
    purchases: list[_Purchase] = []
    for trade, (parts, share_on_kyushu) in TRADES.items():
        first = len(sites)
        sites |= firms_of_trade(trade, _FIRMS_PER_TRADE, share_on_kyushu, rng)
        purchases += _purchases_from(range(first, len(sites)), parts, rng)

    edge_supplier = []
    edge_product = []
    for product, purchase in enumerate(purchases):
        edge_supplier += purchase.sources
        edge_product += [product] * len(purchase.sources)

    # The order of these draws is part of the story that the seed tells.
    help_days = _whole_days(6, 0.35, len(sites), rng)
    stock_days = _whole_days(12, 0.5, len(purchases), rng)
    recovery_days = _whole_days(45, 0.35, len(sites), rng)
    recovery_cost = [1_000 * days * rng.randint(12, 30) for days in help_days]
    site_columns = zip(*sites.values(), strict=True)
    return assemble(
        suppliers=list(sites),
        manufacturers=list(_PLANTS),
        products=[purchase.part for purchase in purchases],
        required_by=[purchase.plant for purchase in purchases],
        edge_supplier=edge_supplier,
        edge_product=edge_product,
        attributes=dict(zip(Site._fields, site_columns, strict=True)),
        capacity_share=[1] * len(edge_supplier),
        stock_days=stock_days,
        value_per_day=[1_000 * thousands for thousands in _PLANTS.values()],
        recovery_days=recovery_days,
        help_days=help_days,
        recovery_cost=recovery_cost,
    )


def _purchases_from(suppliers: range, parts: tuple[str, ...], rng: Random) -> list[_Purchase]:
    """Draw which manufacturers buy which of a trade's parts, and from which of its suppliers."""
    purchases = []
    for plant in range(len(_PLANTS)):
        for part in parts:
            if rng.random() < _CHANCE_OF_NEED:
                (count,) = rng.choices((1, 2, 3), _CHANCE_OF_SOURCES)
                purchases.append(_Purchase(plant, part, rng.sample(suppliers, count)))
    return purchases


def _whole_days(median: float, sigma: float, count: int, rng: Random) -> list[int]:
    """Draw log-normal days, rounded up."""
    return [math.ceil(median * rng.lognormvariate(0, sigma)) for _ in range(count)]

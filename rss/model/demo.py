"""The network of `rss demo`. The towns are real; the firms, and all their figures, are invented."""

import itertools
import math
from random import Random
from typing import NamedTuple

from rss.model.network import SupplyNetwork, assemble

_SEED = 6  # chosen for its story: the plan saves most of the loss, but not all
# Country -> town -> (latitude, longitude). Kyushu has its own list, since firms cluster there.
_KYUSHU = {
    "Kumamoto": (32.80, 130.71), "Kikuchi": (32.98, 130.82), "Yamaga": (33.02, 130.69),
    "Aso": (32.94, 131.08), "Uto": (32.68, 130.67), "Yatsushiro": (32.50, 130.62),
    "Hitoyoshi": (32.22, 130.75), "Kurume": (33.32, 130.52), "Hita": (33.32, 130.94),
    "Taketa": (32.97, 131.40), "Tamana": (32.95, 130.57), "Miyakonojo": (31.73, 131.07),
    "Iizuka": (33.64, 130.69), "Isahaya": (32.84, 130.04), "Oita": (33.20, 131.60),
}  # fmt: skip
_TOWNS = {
    "JP": {"Toyota": (35.08, 137.15), "Kyoto": (35.02, 135.75), "Ota": (36.30, 139.37),
           "Higashihiroshima": (34.41, 132.74), "Kitakami": (39.28, 141.12)},
    "CN": {"Suzhou": (31.30, 120.60), "Dongguan": (23.02, 113.75), "Wuhan": (30.58, 114.27),
           "Changchun": (43.88, 125.32)},
    "TW": {"Hsinchu": (24.80, 120.97), "Taichung": (24.15, 120.68)},
    "KR": {"Daegu": (35.87, 128.59), "Cheonan": (36.81, 127.15)},
    "DE": {"Stuttgart": (48.78, 9.18), "Dresden": (51.05, 13.74), "Regensburg": (49.02, 12.10)},
    "CZ": {"Brno": (49.20, 16.61), "Liberec": (50.77, 15.06)},
    "US": {"Dayton": (39.76, -84.19), "Grand Rapids": (42.96, -85.67), "Austin": (30.27, -97.74)},
    "MX": {"Saltillo": (25.42, -101.01), "Puebla": (19.05, -98.21)},
}  # fmt: skip
# Country -> the beginnings and the endings of its invented names. A firm's trade follows its name.
_NAME_HALVES = {
    "JP": (
        "Hoshi Kumo Tsuki Kaze Kiri Sora Yume Nagi Hane Suzu Asa Mori Iso Take Fuyu Oto",
        "bami nowa zuru rime tomi yori sagi kane hira maki rugi shiro",
    ),
    "CN": ("Lanyu Qiwen Muxi Zhuoye Yanbo", "shan tai ning qiao"),
    "TW": ("Peiyun Weilo Tsaimu", "feng hsin kang"),
    "KR": ("Byeolha Nuribit Solmae", "ram gyeol dam"),
    "DE": ("Dohlen Kiebitz Erlen Zeisig Farn", "quell stieg rieth warth"),
    "CZ": ("Jirov Modrav Lesk", "anek olin etra"),
    "US": ("Brindle Tarrow Quill Harkle Wren", "mere gate wick holt"),
    "MX": ("Nubar Cerrol Alcot", "ejo anda imar"),
}
# Trade -> its parts, and the share of its firms that are on Kyushu.
_TRADES = {
    "Semiconductor": (("Microcontroller", "Image sensor", "Power module"), 0.45),
    "Sensors": (("Pressure sensor", "Speed sensor", "Torque sensor"), 0.3),
    "Castings": (("Gearbox housing", "Brake caliper", "Pump body"), 0.25),
    "Precision": (("Ball bearing", "Drive shaft", "Valve spring"), 0.25),
    "Polymers": (("Oil seal", "Coolant hose", "Cable clip"), 0.2),
    "Electric": (("Wiring harness", "Relay", "Fan motor"), 0.15),
    "Optics": (("Display panel", "Headlamp lens"), 0.2),
    "Coatings": (("Primer", "Pearl pigment"), 0.1),
}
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


class _Site(NamedTuple):
    """Where a supplier is. The fields become its attributes."""

    city: str
    country: str
    latitude: float
    longitude: float


class _Purchase(NamedTuple):
    """One product, with the positions of its manufacturer and its suppliers."""

    plant: int
    part: str
    sources: list[int]


def demo_network() -> SupplyNetwork:
    """Return a small synthetic network with readable names, towns, stock, times, costs and money.

    No supplier is disrupted. Many are on Kyushu, where `rss demo` puts its earthquake.
    """
    rng = Random(_SEED)
    sites: dict[str, _Site] = {}  # by the supplier's name
    purchases: list[_Purchase] = []
    for trade, (parts, share_on_kyushu) in _TRADES.items():
        first = len(sites)
        sites |= _firms_of_trade(trade, share_on_kyushu, rng)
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
        attributes=dict(zip(_Site._fields, site_columns, strict=True)),
        capacity_share=[1] * len(edge_supplier),
        stock_days=stock_days,
        value_per_day=[1_000 * thousands for thousands in _PLANTS.values()],
        recovery_days=recovery_days,
        help_days=help_days,
        recovery_cost=recovery_cost,
    )


def _firms_of_trade(trade: str, share_on_kyushu: float, rng: Random) -> dict[str, _Site]:
    """Invent the suppliers of one trade, each with a name that suits its country."""
    sites: dict[str, _Site] = {}
    while len(sites) < _FIRMS_PER_TRADE:
        site = _site(share_on_kyushu, rng)
        beginnings, endings = _NAME_HALVES[site.country]
        pairs = list(itertools.product(beginnings.split(), endings.split()))
        beginning, ending = rng.choice(pairs)
        sites.setdefault(f"{beginning}{ending} {trade}", site)
    return sites


def _site(share_on_kyushu: float, rng: Random) -> _Site:
    """Draw a place near a town's centre. The offset keeps firms from covering each other."""
    if rng.random() < share_on_kyushu:
        country, towns = "JP", _KYUSHU
    else:
        country, towns = rng.choice(list(_TOWNS.items()))
    town, (latitude, longitude) = rng.choice(list(towns.items()))
    latitude += rng.uniform(-0.04, 0.04)  # degrees; about 4 km
    longitude += rng.uniform(-0.04, 0.04)
    return _Site(town, country, round(latitude, 3), round(longitude, 3))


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

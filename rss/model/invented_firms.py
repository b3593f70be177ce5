"""Invented suppliers in real towns, for the demo. Many of them are on Kyushu."""

import itertools
from random import Random
from typing import NamedTuple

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
TRADES = {
    "Semiconductor": (("Microcontroller", "Image sensor", "Power module"), 0.45),
    "Sensors": (("Pressure sensor", "Speed sensor", "Torque sensor"), 0.3),
    "Castings": (("Gearbox housing", "Brake caliper", "Pump body"), 0.25),
    "Precision": (("Ball bearing", "Drive shaft", "Valve spring"), 0.25),
    "Polymers": (("Oil seal", "Coolant hose", "Cable clip"), 0.2),
    "Electric": (("Wiring harness", "Relay", "Fan motor"), 0.15),
    "Optics": (("Display panel", "Headlamp lens"), 0.2),
    "Coatings": (("Primer", "Pearl pigment"), 0.1),
}


class Site(NamedTuple):
    """Where a supplier is. The fields become its attributes."""

    city: str
    country: str
    latitude: float
    longitude: float


def firms_of_trade(trade: str, count: int, share_on_kyushu: float, rng: Random) -> dict[str, Site]:
    """Invent some suppliers of one trade, each with a name that suits its country."""
    sites: dict[str, Site] = {}
    while len(sites) < count:
        site = _site(share_on_kyushu, rng)
        beginnings, endings = _NAME_HALVES[site.country]
        pairs = list(itertools.product(beginnings.split(), endings.split()))
        beginning, ending = rng.choice(pairs)
        sites.setdefault(f"{beginning}{ending} {trade}", site)
    return sites


def _site(share_on_kyushu: float, rng: Random) -> Site:
    """Draw a place near a town's centre. The offset keeps firms from covering each other."""
    if rng.random() < share_on_kyushu:
        country, towns = "JP", _KYUSHU
    else:
        country, towns = rng.choice(list(_TOWNS.items()))
    town, (latitude, longitude) = rng.choice(list(towns.items()))
    latitude += rng.uniform(-0.04, 0.04)  # degrees; about 4 km
    longitude += rng.uniform(-0.04, 0.04)
    return Site(town, country, round(latitude, 3), round(longitude, 3))

"""The company of `rss demo`, as the tables of its ERP and of its survey. All of it is invented."""

from collections.abc import Sequence
from random import Random

from rss.model.invented_firms import TRADES, firms_of_trade

# A table has a dict for each row, whose keys are the headers.
DemoTable = list[dict[str, str | float | None]]

COMPANY = "Velmira Vehicles"
_SEED = 1  # chosen for its story: the plan saves most of the loss, but not all
# Finished item -> the units sold in a day, and the margin on each in EUR.
_SALES = {"Van": (40, 3_200), "Forklift": (25, 2_400), "Scooter": (220, 260), "Mower": (150, 180)}
# Parent -> its parts, each with the quantity in one parent.
_BILL = {
    "Van": {"Gearbox": 1, "Control box": 2, "Cooler": 1, "Dashboard": 1, "Brake": 4, "Paint": 6},
    "Forklift": {"Gearbox": 1, "Control box": 1, "Hydraulics": 2, "Brake": 2, "Primer": 3},
    "Scooter": {"Hub motor": 1, "Brake": 2, "Headlamp lens": 1, "Wiring harness": 1, "Paint": 1},
    "Mower": {"Hub motor": 2, "Image sensor": 1, "Cable clip": 12, "Primer": 1},
    "Gearbox": {"Gearbox housing": 1, "Drive shaft": 2, "Ball bearing": 6, "Torque sensor": 1},
    "Control box": {"Microcontroller": 2, "Relay": 4, "Wiring harness": 1},
    "Cooler": {"Fan motor": 2, "Coolant hose": 3, "Pump body": 1},
    "Dashboard": {"Display panel": 1, "Microcontroller": 1, "Cable clip": 20},
    "Hydraulics": {"Pump body": 1, "Valve spring": 8, "Oil seal": 10, "Pressure sensor": 2},
    "Hub motor": {"Power module": 1, "Ball bearing": 2, "Oil seal": 2},
    "Brake": {"Brake caliper": 1, "Speed sensor": 1},
    "Paint": {"Primer": 1, "Pearl pigment": 1},
}  # fmt: skip
_SHARE_ON_KYUSHU = 0.6  # of its suppliers
_SOURCES = (1, 1, 2, 2, 3)  # how many a part has, drawn evenly
_DAYS_OF_STOCK = (6, 24)  # of a bought part: the least and the most
_DAYS_OF_FINISHED_STOCK = 2
# Half of the suppliers that were asked give these answers in turn: a status and a time.
_ANSWERS = (
    ("down", "6-8 weeks"),
    ("operating", None),
    ("down", "5 weeks"),
    ("down", "4-6 weeks"),
    ("operating", None),
)


def company_tables() -> list[DemoTable]:
    """Return the bill, the vendor list, the suppliers, the stock and the sales."""
    rng = Random(_SEED)
    bill: DemoTable = [
        {"parent": parent, "component": part, "quantity": quantity}
        for parent, parts in _BILL.items()
        for part, quantity in parts.items()
    ]
    sales: DemoTable = [
        {"item": item, "demand_per_day": units, "unit_value": margin}
        for item, (units, margin) in _SALES.items()
    ]
    return [bill, *_vendors_and_suppliers(rng), _stock(rng), sales]


def _vendors_and_suppliers(rng: Random) -> tuple[DemoTable, DemoTable]:
    """Invent the sources of each bought part, with their places and what helping them takes."""
    vendors: DemoTable = []
    suppliers: DemoTable = []
    for trade, (parts, _) in TRADES.items():
        sold = [part for part in parts for _ in range(rng.choice(_SOURCES))]
        sites = firms_of_trade(trade, len(sold), _SHARE_ON_KYUSHU, rng)
        for part, (name, site) in zip(sold, sites.items(), strict=True):
            help_days = rng.randint(4, 10)
            cost = help_days * 1_000 * rng.randint(6, 15)
            help_needed = {"help_days": help_days, "recovery_cost": cost}
            vendors.append({"part": part, "vendor": name})
            suppliers.append({"supplier": name, **site._asdict(), **help_needed})
    return vendors, suppliers


def _stock(rng: Random) -> DemoTable:
    """Invent the units on hand of each bought part and finished item. Assemblies have none."""
    days = dict.fromkeys(_BILL, 0) | dict.fromkeys(_SALES, _DAYS_OF_FINISHED_STOCK)
    for parts, _ in TRADES.values():
        days |= {part: rng.randint(*_DAYS_OF_STOCK) for part in parts}
    return [{"item": item, "on_hand": cover * _use_per_day(item)} for item, cover in days.items()]


def _use_per_day(item: str) -> int:
    """Add up the units of an item that are sold in a day, and those that go into its parents."""
    sold, _ = _SALES.get(item, (0, 0))
    parents = [parent for parent, parts in _BILL.items() if item in parts]
    return sold + sum(_BILL[parent][item] * _use_per_day(parent) for parent in parents)


def half_answered_survey(asked: Sequence[str]) -> DemoTable:
    """Return the survey of some suppliers, of whom every second one has answered."""
    survey: DemoTable = []
    for position, supplier in enumerate(asked):
        turn, is_silent = divmod(position, 2)
        status, time = ("no answer", None) if is_silent else _ANSWERS[turn % len(_ANSWERS)]
        survey.append({"supplier": supplier, "status": status, "recovery_days": time})
    return survey

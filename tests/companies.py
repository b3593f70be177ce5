"""Seeded small companies in units, and a plain day-by-day simulation that knows no formula."""

import random
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta

from rss.model.items import Items, Shipment
from rss.model.network import SupplyNetwork, rows_of

TODAY = date(2027, 3, 1)
CUSTOMERS = "customers"  # the user of an item that is sold


@dataclass
class Company:
    """A company as plain dicts. A *user* is a parent in the bill, a plant, or the customers."""

    bill: dict = field(default_factory=dict)  # (parent, part) -> quantity; parts come first
    plant_use: dict = field(default_factory=dict)  # (plant, part) -> units a day
    plant_stock: dict = field(default_factory=dict)  # (plant, part) -> units
    plant_value: dict = field(default_factory=dict)  # plant -> money a day
    vendors: dict = field(default_factory=dict)  # part -> {vendor: (share, lead days)}
    stock: dict = field(default_factory=dict)  # item -> units
    demand: dict = field(default_factory=dict)  # item -> units a day
    unit_value: dict = field(default_factory=dict)
    shipments: list = field(default_factory=list)  # (part, vendor, units, day, plant or None)
    recovery_days: dict = field(default_factory=dict)  # for every vendor
    help_days: dict = field(default_factory=dict)
    cost: dict = field(default_factory=dict)
    down: list = field(default_factory=list)
    output_share: dict = field(default_factory=dict)
    chance: dict = field(default_factory=dict)

    def network(self):
        """Return the same company as a SupplyNetwork that is seen on TODAY."""
        parents = {parent for parent, _ in self.bill}
        rows = []
        for user, part in [*self.bill, *self.plant_use]:
            sources = [*self.vendors.get(part, ()), *([part] if part in parents else [])]
            rows += [(user, part, source) for source in sources]
        network = SupplyNetwork.from_rows(rows)
        owners = [network.manufacturers[owner] for owner in network.required_by]
        needs = list(zip(owners, network.products, strict=True))
        edges = zip(rows_of(network.supplies), network.supplies.indices, strict=True)
        terms = [
            self.vendors.get(network.products[product], {}).get(network.suppliers[supplier])
            for supplier, product in edges
        ]
        ids = sorted({*self.stock, *self.demand})
        of_items = {
            "on_hand": self.stock,
            "demand_per_day": self.demand,
            "unit_value": self.unit_value,
        }
        return network.replace(
            disrupted=[supplier in self.down for supplier in network.suppliers],
            recovery_days=list(map(self.recovery_days.get, network.suppliers)),
            help_days=list(map(self.help_days.get, network.suppliers)),
            output_share=list(map(self.output_share.get, network.suppliers)),
            chance=list(map(self.chance.get, network.suppliers)),
            recovery_cost=[self.cost.get(supplier, 1) for supplier in network.suppliers],
            quantity=list(map(self.bill.get, needs)),
            use_per_day=list(map(self.plant_use.get, needs)),
            on_hand=list(map(self.plant_stock.get, needs)),
            value_per_day=list(map(self.plant_value.get, network.manufacturers)),
            capacity_share=[term and term[0] for term in terms],
            lead_days=[term and term[1] for term in terms],
            items=Items(ids, {name: list(map(of.get, ids)) for name, of in of_items.items()}),
            shipments=[
                Shipment(part, vendor, units, TODAY + timedelta(day), plant)
                for part, vendor, units, day, plant in self.shipments
            ],
            today=TODAY,
        )

    def use(self, item):
        """Return the units of an item that all its users need in a day."""
        return sum(self.users(item).values())

    def users(self, item):
        """Map each user of an item to the units that it needs in a day."""
        users = {plant: use for (plant, part), use in self.plant_use.items() if part == item}
        for (parent, part), quantity in self.bill.items():
            if part == item:
                users[parent] = quantity * self.use(parent)
        if item in self.demand:
            users[CUSTOMERS] = self.demand[item]
        return users


def company(seed, *, money=None, vendors=5):
    """Draw a company. The seed decides whether it has shares, leads, lots, plants and money."""
    rng = random.Random(seed)
    has_shares, has_leads, has_lots, has_plants, has_money = (rng.random() < 0.6 for _ in range(5))
    if money is not None:
        has_money = money
    firm = Company()
    bought = [f"part {n}" for n in range(rng.randint(3, 6))]
    assemblies = [f"assembly {n}" for n in range(rng.randint(1, 3))]
    finished = [f"model {n}" for n in range(rng.randint(2, 4))]
    for place, parent in enumerate(assemblies + finished):
        below = bought + assemblies[:place]
        for part in rng.sample(below, rng.randint(1, 3)):
            firm.bill[parent, part] = rng.choice([1, 1, 2, 4, 0.5])
    for assembly in assemblies:  # each goes into something, so that every item is in use
        firm.bill.setdefault((rng.choice(finished), assembly), 1)
    bought = [part for part in bought if any(part == used for _, used in firm.bill)]

    spares = [item for item in bought + assemblies if rng.random() < 0.2]
    for item in finished + spares:
        firm.demand[item] = rng.randint(1, 9)
        if has_money:
            firm.unit_value[item] = rng.randint(1, 20) * 10
    if has_plants:
        _add_plants(firm, bought, has_money, rng)
    for item in bought + assemblies + finished:
        if rng.random() < 0.7:
            firm.stock[item] = round(firm.use(item) * rng.uniform(0, 6))

    names = [f"vendor {n}" for n in range(vendors)]
    for part in bought:
        chosen = rng.sample(names, rng.choice([1, 1, 2, 3]))
        shares = [0.5, 0.6, 0.75, 1] if has_shares and len(chosen) > 1 else [1]
        leads = range(7) if has_leads else [0]
        firm.vendors[part] = {name: (rng.choice(shares), rng.choice(leads)) for name in chosen}
    _add_event(firm, has_lots, rng)
    return firm


def _add_plants(firm, parts, has_money, rng):
    for plant in ("plant A", "plant B"):
        if has_money:
            firm.plant_value[plant] = rng.randint(1, 9) * 100
        for part in rng.sample(parts, min(2, len(parts))):
            firm.plant_use[plant, part] = rng.randint(1, 9)
            if rng.random() < 0.7:
                firm.plant_stock[plant, part] = rng.randint(0, 40)


def _add_event(firm, has_lots, rng):
    names = sorted({name for sources in firm.vendors.values() for name in sources})
    for name in names:
        firm.recovery_days[name] = rng.randint(8, 45)
        firm.help_days[name] = rng.randint(0, 9)
        firm.cost[name] = rng.randint(1, 5)
    firm.down = rng.sample(names, max(1, len(names) - rng.randint(0, 2)))
    if not has_lots:
        return
    for part, sources in firm.vendors.items():
        plants = [plant for plant, used in firm.plant_use if used == part]
        for name in sources:
            for _ in range(rng.randint(0, 2)):
                units = round(firm.use(part) * rng.uniform(0.5, 5))
                plant = rng.choice([None, None, *plants])
                firm.shipments.append((part, name, units, rng.randint(0, 12), plant))


@dataclass
class Simulated:
    lost_days: dict  # parent or plant -> days that its line stood still
    unsold: dict  # item -> units
    first_stop: dict  # parent or plant -> the day during which its line first slowed
    first_unsold: dict  # item -> the day during which its customers first went short
    lost_units: float
    lost_value: float


def simulate(firm, horizon, back=None):
    """Run a company day by day. `back` maps each stopped vendor to the whole day of its restart.

    Each user of an item keeps its own share of the stock and of each delivery. No line runs faster
    than usual, and deliveries go on while a line stands still.
    """
    if back is None:
        back = {name: firm.recovery_days[name] for name in firm.down}
    lines = list(dict.fromkeys(user for user, _ in [*firm.bill, *firm.plant_use]))
    items = {*firm.vendors, *(parent for parent, _ in firm.bill)}
    users = {item: firm.users(item) for item in items}
    shelf = defaultdict(float, firm.plant_stock)  # (user, item) -> units

    def share_out(item, units):
        for user, use in users[item].items():
            shelf[user, item] += units * use / sum(users[item].values())

    for item, units in firm.stock.items():
        share_out(item, units)
    lost_days, unsold = dict.fromkeys(lines, 0.0), dict.fromkeys(firm.demand, 0.0)
    first_stop, first_unsold = {}, {}
    for day in range(horizon):
        for part, vendor, shipped, arrives, plant in firm.shipments:
            units = shipped * (1 - firm.output_share.get(vendor, 0))  # the rest is its usual flow
            if arrives == day and vendor in back and plant:
                shelf[plant, part] += units
            elif arrives == day and vendor in back:
                share_out(part, units)
        for part in firm.vendors:
            share_out(part, _arriving(firm, part, day, back) * sum(users[part].values()))
        for line in lines:
            needs = {item: users[item][line] for item in items if line in users[item]}
            run = min([1, *(shelf[line, item] / use for item, use in needs.items())])
            for item, use in needs.items():
                shelf[line, item] -= run * use
            if line in users:
                share_out(line, run * sum(users[line].values()))
            lost_days[line] += 1 - run
            if run < 1 - 1e-9:
                first_stop.setdefault(line, day)
        for item, demand in firm.demand.items():
            sold = min(demand, shelf[CUSTOMERS, item])
            shelf[CUSTOMERS, item] -= sold
            unsold[item] += demand - sold
            if sold < demand - 1e-9:
                first_unsold.setdefault(item, day)

    lost_value = sum(unsold[item] * value for item, value in firm.unit_value.items())
    lost_value += sum(lost_days[plant] * value for plant, value in firm.plant_value.items())
    return Simulated(lost_days, unsold, first_stop, first_unsold, sum(unsold.values()), lost_value)


def _arriving(firm, part, day, back):
    """Return the share of a part's usual flow that arrives on a day."""
    total = 0
    for vendor, (share, lead) in firm.vendors[part].items():
        left_on = day - lead
        was_under_way = left_on < 0 and not firm.shipments  # else its shipments say what was
        if vendor not in back or left_on >= back[vendor] or was_under_way:
            total += share
        else:
            total += share * firm.output_share.get(vendor, 0)
    return min(total, 1)

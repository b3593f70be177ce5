"""Seeded events over several weeks, and a plain simulation of them, one day at a time.

The simulation shares no code with rss. Each need holds days of use. On each day a line runs as far
as its scarcest part allows, and all that arrives and is not used goes into stock.
"""

import math
import random
from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np

import rss
from rss.model.history import History, ShipmentList, Span, StockCount
from rss.model.items import Items, Shipment

START = date(2031, 2, 20)  # far from any machine's date, and a month ends soon after
END = 60


def on(day):
    return START + timedelta(days=day)


@dataclass
class Story:
    """Days count from START. Stock is in units if there is demand, and else in days."""

    needs: dict  # (line, part) -> {supplier: (share, lead)}; the lower tiers come first
    stops: dict  # supplier -> [(start, end)]; an end beyond END is not known
    counts: dict  # day -> {key: stock}; a key is a part if in units, and else a need
    day_values: dict = field(default_factory=dict)  # line -> money
    quantities: dict = field(default_factory=dict)  # need -> units
    sales: dict = field(default_factory=dict)  # item -> (units a day, money for each)
    shipments: list = field(default_factory=list)  # (part, supplier, units, day)

    def use(self, item):
        parents = [(line, n) for (line, part), n in self.quantities.items() if part == item]
        return self.sales.get(item, (0, 0))[0] + sum(n * self.use(line) for line, n in parents)


def story(seed, in_units, with_shipments=False):
    rng = random.Random(seed)
    suppliers = [f"s{n}" for n in range(6)]

    def sources():
        chosen = rng.sample(suppliers, rng.choice([1, 1, 2]))
        shares = [1] if len(chosen) == 1 else rng.choice([[1, 1], [0.5, 0.5], [0.75, 0.5]])
        return {
            name: (share, rng.choice([0, 0, 2, 5]))
            for name, share in zip(chosen, shares, strict=True)
        }

    of_part = {f"p{n}": sources() for n in range(6)}
    needs = {}
    for line in ("frame", "wheel", "bike", "cart"):
        needs |= {(line, part): of_part[part] for part in rng.sample(sorted(of_part), 2)}
        inner = {"wheel": ["frame"], "bike": ["frame", "wheel"], "cart": ["wheel"]}.get(line, [])
        needs |= {(line, part): {part: (1, 0)} for part in inner}

    in_use = sorted({name for own in needs.values() for name in own} & set(suppliers))
    stops = {}
    for name in rng.sample(in_use, min(3, len(in_use))):
        start = rng.randrange(10)
        stops[name] = [(start, start + rng.randrange(2, 20))]
        if rng.random() < 0.5:  # once the first gap has closed
            again = stops[name][0][1] + rng.randrange(5, 12)
            stops[name].append((again, rng.choice([again + rng.randrange(2, 15), math.inf])))
    told = Story(needs, stops, {})
    if in_units:
        told.quantities = {need: rng.choice([1, 2, 4]) for need in needs}
        told.sales = {"bike": (4, 100), "cart": (2, 30), "wheel": (1, 7)}
        keys = sorted({part for _, part in needs} | {"bike", "cart"})
    else:
        told.day_values = {"bike": 400, "cart": 60}
        keys = list(needs)
    for day in (0, rng.randrange(5, 20), rng.randrange(20, 40)):
        counted = keys if day == 0 else rng.sample(keys, 3)
        told.counts[day] = {
            key: rng.randrange(9) * (told.use(key) if in_units else 1) for key in counted
        }
    for (_, part), own in needs.items() if with_shipments else ():
        for name in own.keys() & stops.keys():
            start, end = stops[name][0]
            told.shipments.append(
                (part, name, rng.randrange(1, 5) * told.use(part), rng.randrange(start, end))
            )
    told.shipments.sort()
    return told


def simulated(told, last_day, known_on=None):
    """The money that is lost before `last_day`, by what is known on a day."""
    known_on = last_day if known_on is None else known_on
    stock = dict.fromkeys([*told.needs, *((None, item) for item in told.sales)], 0.0)
    lost = 0.0
    for day in range(last_day):
        for key, amount in told.counts.get(day, {}).items() if day <= known_on else ():
            for need in stock:
                if key in (need, need[1]):
                    stock[need] = amount / told.use(key) if told.sales else amount
        for part, name, units, arrives in told.shipments:
            for need in stock:
                if arrives == day and need[1] == part and told.stops[name][0][0] <= known_on:
                    stock[need] += units / told.use(part)

        def delivers(name, lead, day=day):
            gaps = [
                (start if told.shipments else start + lead, end + lead)
                for start, end in told.stops.get(name, ())
                if start <= known_on
            ]
            return not any(opens <= day < closes for opens, closes in gaps)

        made = {}
        for line in dict.fromkeys(line for line, _ in told.needs):
            arriving = {
                need: min(
                    1,
                    sum(
                        share * made.get(name, 1) * delivers(name, lead)
                        for name, (share, lead) in own.items()
                    ),
                )
                for need, own in told.needs.items()
                if need[0] == line
            }
            works = delivers(line, 0)
            made[line] = min(works, *(stock[need] + share for need, share in arriving.items()))
            for need, share in arriving.items():
                stock[need] += share - made[line]
            lost += told.day_values.get(line, 0) * (1 - made[line])
        for item, (units, money) in told.sales.items():
            sold = min(1, stock[None, item] + made[item])
            stock[None, item] += made[item] - sold
            lost += units * money * (1 - sold)
    return lost


def network_on(told, today):
    """The network with all that has happened until a day. Each return is expected rightly."""
    rows = [(*need, name) for need, own in told.needs.items() for name in own]
    network = rss.SupplyNetwork.from_rows(rows)
    products = [
        (network.manufacturers[m], part)
        for m, part in zip(network.required_by, network.products, strict=True)
    ]
    edges = [
        told.needs[products[p]][network.suppliers[s]]
        for s, p in zip(*network.supplies.nonzero(), strict=True)
    ]
    columns = dict(zip(("capacity_share", "lead_days"), zip(*edges, strict=True), strict=True))

    def number(day):
        return on(day).toordinal() if day < math.inf else math.nan

    begun = [
        [stop for stop in told.stops.get(name, ()) if stop[0] <= today]
        for name in network.suppliers
    ]
    columns["disrupted"] = [bool(own) and own[-1][1] > today for own in begun]
    columns["stopped_on"] = [number(own[-1][0]) if own else None for own in begun]
    columns["back_on"] = [number(own[-1][1]) if own else None for own in begun]
    earlier = {
        name: tuple(Span(*map(number, stop)) for stop in own[:-1])
        for name, own in zip(network.suppliers, begun, strict=True)
        if own[:-1]
    }

    counts = []
    stock = {}
    for day, counted in told.counts.items():
        if day <= today:
            stock |= counted
            keys = tuple((key, None) if told.sales else key[::-1] for key in counted)
            days = np.full(len(keys), number(day))
            column = "on_hand" if told.sales else "stock_days"
            counts.append(StockCount(column, keys, days, np.array(list(counted.values()), float)))
    if told.sales:
        sales = np.array([told.sales.get(item, (np.nan, np.nan)) for item in stock]).T
        given = {
            "on_hand": list(stock.values()),
            "demand_per_day": sales[0],
            "unit_value": sales[1],
        }
        columns["items"] = Items(tuple(stock), given)
        columns["quantity"] = [told.quantities[need] for need in products]
    else:
        columns["stock_days"] = [stock[need] for need in products]
        columns["value_per_day"] = [told.day_values.get(line) for line in network.manufacturers]
    shipments = tuple(
        Shipment(part, name, units, on(day)) for part, name, units, day in told.shipments
    )
    history = History(earlier, tuple(counts), (ShipmentList(START, shipments),))
    return network.replace(**columns, shipments=shipments, history=history, today=on(today))


def total(status):
    return status.lost_so_far + status.lost_value

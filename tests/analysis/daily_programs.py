"""Rationing as plain programs with a period for each day, and networks in tiers to try them on."""

import random
from collections import defaultdict
from datetime import timedelta

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from rss.model.items import Items, Shipment
from rss.model.network import SupplyNetwork, rows_of
from rss.model.stakes import stakes_of
from rss.model.usage import usage_of
from tests.companies import TODAY


class Program:
    """Variables are any keys, and are 0 or more. A row is a dict of factors, and a limit."""

    def __init__(self):
        self.rows = []
        self.most = {}

    def at_most(self, terms, limit):
        self.rows.append((terms, limit))

    def shelf(self, name, day, change, arrives=0):
        """Keep at most what was kept the day before, and the day's change."""
        terms = {key: -factor for key, factor in change.items()}
        terms["keep", name, day] = 1
        if day:
            terms["keep", name, day - 1] = -1
        self.at_most(terms, arrives)

    def greatest(self, gains):
        """Return the greatest sum of these gains, and keep to it from now on."""
        place = defaultdict(lambda: len(place))
        cells = [
            (row, place[key], factor)
            for row, (terms, _) in enumerate([*self.rows, (gains, 0)])
            for key, factor in terms.items()
        ]
        rows, columns, factors = zip(*cells, strict=True)
        matrix = coo_array((factors, (rows, columns)), (len(self.rows) + 1, len(place))).tocsr()
        bounds = [(0, self.most.get(key)) for key in place]
        limits = [limit for _, limit in self.rows]
        found = linprog(
            -matrix[[-1]].toarray()[0],
            matrix[:-1],
            limits,
            bounds=bounds,
            options={"presolve": False},
        )
        assert found.success, found.message
        self.at_most({key: -gain for key, gain in gains.items()}, found.fun + 1e-5)
        return -found.fun

    def least_loss(self, gains):
        """Return how far the gains stay below what they are with each variable at its bound."""
        return sum(gain * self.most[key] for key, gain in gains.items()) - self.greatest(gains)


def company_program(firm, horizon):
    """Write a Company's program in units. Return it, with the gains in money and in units."""
    program = Program()
    money, units = {}, {}
    made = {parent for parent, _ in firm.bill}
    lots = defaultdict(float)
    for part, vendor, count, day, plant in firm.shipments:
        lots[plant, part, day] += count * (vendor in firm.down)
    for day in range(horizon):
        for item in {*made, *firm.vendors}:
            share = 1 if item in made else _delivering(firm, item, day)
            program.most["get", item, day] = firm.use(item) * share
            program.most["sell", item, day] = firm.demand.get(item, 0)
            units["sell", item, day] = 1
            money["sell", item, day] = firm.unit_value.get(item, 0)
            change = {("get", item, day): 1, ("sell", item, day): -1}
            change |= {("get", m, day): -n for (m, part), n in firm.bill.items() if part == item}
            change |= {("send", *need, day): -1 for need in firm.plant_use if need[1] == item}
            stock = firm.stock.get(item, 0) * (day == 0)
            program.shelf(item, day, change, stock + lots[None, item, day])
        for (plant, part), use in firm.plant_use.items():
            program.most["run", plant, day] = 1
            money["run", plant, day] = firm.plant_value.get(plant, 0)
            change = {("send", plant, part, day): 1, ("run", plant, day): -use}
            stock = firm.plant_stock.get((plant, part), 0) * (day == 0)
            program.shelf((plant, part), day, change, stock + lots[plant, part, day])
    return program, money, units


def _delivering(firm, part, day):
    total = 0
    for vendor, (share, lead) in firm.vendors[part].items():
        is_back = vendor not in firm.down or day - lead >= firm.recovery_days[vendor]
        if is_back or (day < lead and not firm.shipments):
            total += share
    return min(total, 1)


def tiers(seed, *, whole_days=True):
    """Draw plants that buy from vendors and from each other, beside a bill that is also bought.

    Each need has its own sources, shares and leads, and its stock and use are given in any way.
    """
    rng = random.Random(seed)
    vendors = ["v0", "v1", "v2", "v3"]
    plants = ["f0", "f1", "f2", "f3"]
    rows = [("model", "unit", "unit"), ("twin", "unit", "unit"), ("unit", "p0", "v0")]
    rows += [(parent, "unit", rng.choice(vendors)) for parent in ("model", "twin")][: seed % 3]
    for place, plant in enumerate(plants):
        sellers = vendors + (plants[:place] if seed % 4 else plants[:place] + plants[place + 1 :])
        for part in rng.sample(["p0", "p1", "p2"], rng.randint(1, 2)):
            rows += [(plant, part, seller) for seller in rng.sample(sellers, rng.randint(1, 2))]
    network = SupplyNetwork.from_rows(rows)
    at_plant = [network.manufacturers[owner] in plants for owner in network.required_by]
    edges = list(zip(rows_of(network.supplies), network.supplies.indices, strict=True))

    def maybe(chance, *values):
        return rng.choice(values) if rng.random() < chance else None

    def day(most):
        return rng.randint(0, most) if whole_days else rng.uniform(0, most)

    shipments = []
    for supplier, product in rng.sample(edges, 4 * (seed % 2)):
        plant = maybe(0.5, network.manufacturers[network.required_by[product]])
        names = network.products[product], network.suppliers[supplier]
        arrives_on = TODAY + timedelta(rng.randint(0, 9))
        shipments.append(Shipment(*names, rng.randint(1, 30), arrives_on, plant))
    ids = ("model", "twin", "unit", "p0", "p1", "p2")
    of_items = {
        "demand_per_day": [3, 2, maybe(0.3, 1), maybe(0.3, 2), None, None],
        "unit_value": [50, rng.choice([50, 20]), 30, 5, None, None],
        "on_hand": [maybe(0.6, 5, 20, 40) for _ in ids],
        "use_per_day": [maybe(0.15, 4, 12) for _ in ids],
        "stock_days": [maybe(0.15, 2, 6) for _ in ids],
    }
    return network.replace(
        disrupted=[rng.random() < (0.6 if name in vendors else 0.15) for name in network.suppliers],
        recovery_days=[maybe(0.9, 3 + day(12)) for _ in network.suppliers],
        capacity_share=[rng.choice([0.5, 0.75, 1, 1, 1, 1]) for _ in edges],
        lead_days=[maybe(0.4, day(4)) for _ in edges],
        quantity=[None if is_plant else 2 for is_plant in at_plant],
        use_per_day=[maybe(0.8 * is_plant, 1, 3, 8) for is_plant in at_plant],
        on_hand=[maybe(0.4 * is_plant, 4, 25) for is_plant in at_plant],
        stock_days=[maybe(0.2, 1, 5) for _ in at_plant],
        value_per_day=[
            rng.randint(1, 9) * 20 if name in plants else None for name in network.manufacturers
        ],
        items=Items(ids, of_items),
        shipments=shipments,
        today=TODAY,
    )


def tiers_program(network, horizon):
    """Write the program of a network from `tiers`, with a shelf for each need and nothing merged.

    Only each need's use and cover come from rss. Return it, with the gains in money and in units.
    """
    program = Program()
    stakes = stakes_of(network)
    needs = _needs(network)
    money, units = {}, {}
    for day in range(horizon):
        for line, value in enumerate(stakes.line_value):
            program.most["run", line, day] = 1
            money["run", line, day] = value
        for sale, item in enumerate(stakes.sale_item):
            program.most["sell", item, day] = 1
            money["sell", item, day] = stakes.sale_value[sale]
            units["sell", item, day] = stakes.sale_units[sale]
    pools = defaultdict(list)
    for need in needs:
        pools[need["pool"]].append(need)
    for pool, members in pools.items():
        _add_pool(program, network, pool, members, horizon)
    return program, money, units


def _needs(network):
    """List the products and the sales. Those that may share their units have the same `pool`."""
    usage = usage_of(network)
    edges = list(zip(rows_of(network.supplies), network.supplies.indices, strict=True))
    needs = []
    for product, part in enumerate(network.products):
        line = network.required_by[product]
        plant = network.manufacturers[line]
        item = usage.index.of_product[product]
        use, cover = usage.product_use[product], usage.product_cover[product]
        is_plant = plant.startswith("f")
        if np.isinf(cover) or (use == 0 and not is_plant):
            continue
        own = network.on_hand[product]
        if network.is_given("stock_days")[product]:
            own = cover * use * is_plant
        elif not np.isnan(usage.given["stock_days"][item]):
            own = 0
        sources = {
            supplier: (network.capacity_share[edge], network.lead_days[edge])
            for edge, (supplier, bought) in enumerate(edges)
            if bought == product
        }
        need = {"part": part, "plant": plant, "taker": ("run", line), "sources": sources}
        need |= {"real_use": use, "use": use or 1, "pool": part if use else product}
        needs.append(
            need | {"own": own if use else 0, "shared": cover * (use or 1) - own * (use > 0)}
        )
    for item in stakes_of(network).sale_item:
        part, use = usage.index.ids[item], usage.customer_use[item]
        sources = {}
        for edge in np.argsort(-network.capacity_share, kind="stable"):
            supplier, product = edges[edge]
            if network.products[product] == part:
                sources.setdefault(
                    supplier, (network.capacity_share[edge], network.lead_days[edge])
                )
        need = {"part": part, "plant": None, "taker": ("sell", item), "sources": sources, "own": 0}
        need |= {"real_use": use, "use": use or 1, "pool": part if use else (part, "sold")}
        need["line"] = None if sources else usage.index.maker[item]
        needs.append(need | {"shared": usage.customer_cover[item] * (use or 1)})
    return [need for need in needs if np.isfinite(need["shared"])]


def _add_pool(program, network, pool, needs, horizon):
    """Add the rows of one part. Needs with the same sources and leads are a group."""
    groups = defaultdict(list)
    for need in needs:
        groups[frozenset((source, lead) for source, (_, lead) in need["sources"].items())].append(
            need
        )
    lots = [
        (number, lot, network.suppliers.index(lot.supplier), (lot.arrives_on - TODAY).days)
        for number, lot in enumerate(network.shipments)
        if lot.part == needs[0]["part"] and network.disrupted[network.suppliers.index(lot.supplier)]
    ]
    program.at_most({("stock", pool, g): 1 for g in groups}, sum(each["shared"] for each in needs))
    for number, lot, source, _ in lots:
        size = lot.in_transit
        if not needs[0]["real_use"]:  # it gets the days that the lot brings to all who share it
            sharing = [
                n for n in _needs(network) if n["part"] == lot.part and source in n["sources"]
            ]
            use = sum(n["real_use"] for n in sharing if lot.plant in (None, n["plant"]))
            size = size / use if use else 0
        program.at_most({("lot", pool, number, group): 1 for group in groups}, size)

    for day in range(horizon):
        outputs = defaultdict(lambda: [defaultdict(float), 0])
        for group, members in groups.items():
            received = {}
            for source, lead in group:
                rate = sum(need["sources"][source][0] * need["use"] for need in members)
                left_on = day - lead
                if not _arrives(network, source, left_on):
                    continue
                received["flow", pool, group, source, day] = 1
                outputs[source][0]["flow", pool, group, source, day] = 1
                if network.same_firm[source] >= 0 and left_on >= 0:
                    outputs[source][0]["run", network.same_firm[source], left_on] -= rate
                else:
                    outputs[source][1] += rate
            program.at_most(received, sum(need["use"] for need in members))
            change = received | {("stock", pool, group): day == 0}
            for need in members:
                own = {("send", id(need), day): 1, (*need["taker"], day): -need["use"]}
                change["send", id(need), day] = -1
                if need.get("line") is not None:
                    own["run", need["line"], day] = need["use"]
                for number, lot, source, arrives in lots:
                    if arrives == day and source in need["sources"] and not lot.plant:
                        change["lot", pool, number, group] = 1
                    elif arrives == day and lot.plant and lot.plant == need["plant"]:
                        own["lot", pool, number, group] = 1
                program.shelf(id(need), day, own, need["own"] * (day == 0))
            program.shelf((pool, group), day, change)
        for terms, limit in outputs.values():
            program.at_most(terms, limit)


def _arrives(network, supplier, left_on):
    if not network.disrupted[supplier]:
        return True
    return left_on >= network.recovery_days[supplier] or (left_on < 0 and not network.shipments)

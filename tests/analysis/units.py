"""Companies, plans and plain what-ifs that the tests of the analyses in units share."""

import random
from dataclasses import replace

import numpy as np

from rss.model.days import days_of
from rss.model.evaluation import evaluate
from rss.model.event import Event
from rss.model.objective import Objective
from rss.model.plan import Schedule, Visit
from tests.companies import TODAY, Company, company

HORIZON = 40


def varied(seed, down):
    """A seeded company with so many vendors down, twins of a model, and maybe a bought assembly."""
    rng = random.Random(seed)
    firm = company(seed, vendors=6)
    for twin in ("twin 1", "twin 2"):
        parts = {part: n for (parent, part), n in firm.bill.items() if parent == "model 0"}
        firm.bill |= {(twin, part): n for part, n in parts.items()}
        firm.demand[twin] = rng.randint(1, 9)
        firm.stock[twin] = rng.choice([0, 0, 20])
        if firm.unit_value and rng.random() < 0.8:
            firm.unit_value[twin] = rng.randint(1, 20) * 10
    vendors = sorted(firm.recovery_days)
    if seed % 3 == 0:
        vendor = rng.choice(vendors)
        firm.vendors["assembly 0"] = {vendor: (rng.choice([0.5, 1]), rng.randint(0, 3))}
        if firm.shipments:
            firm.shipments.append(("assembly 0", vendor, 4 * firm.use("assembly 0"), 1, None))
    firm.down = rng.sample(vendors, min(down, len(vendors)))
    return firm


def bicycles(**changes):
    """Ten bicycles a day, with 4 days of spokes, 3 of wheels and 5 of finished stock."""
    firm = Company(
        bill={("wheel", "spoke"): 30, ("bicycle", "wheel"): 2},
        vendors={"spoke": {"Spokes Ltd": (1, 0)}},
        stock={"spoke": 2_400, "wheel": 60, "bicycle": 50},
        demand={"bicycle": 10},
        unit_value={"bicycle": 100},
        recovery_days={"Spokes Ltd": 20},
        help_days={"Spokes Ltd": 14},
    )
    return replace(firm, **changes)


def failing(network, objective, until):
    """The plain evaluation if some further suppliers stop, each until its day."""
    down = network.disrupted.copy()
    recovery_days = network.recovery_days.copy()
    for supplier, day in until.items():
        down[supplier], recovery_days[supplier] = True, day
    event = Event(down, recovery_days, network.help_days)
    return evaluate(network, objective, days_of(network, event))


def helped(network, objective, finish):
    """The plain evaluation if the help for some suppliers ends on these days."""
    positions = [network.suppliers.index(supplier) for supplier in finish]
    days = days_of(network).with_help(positions, list(finish.values()))
    return evaluate(network, objective, days)


def schedule_of(network, ids, theta=0.0):
    """One team's visits to any suppliers, good or bad, with figures that need no search."""
    objective = Objective.of(network, theta, False, HORIZON)
    days = [network.help_days[network.suppliers.index(supplier)] for supplier in ids]
    ends = np.cumsum([0, *days]).tolist()
    visits = [Visit(s, s, n + 1, 0, 1, 1, ends[n], ends[n + 1]) for n, s in enumerate(ids)]
    before = helped(network, objective, {}).metrics
    after = helped(network, objective, {visit.id: visit.finish for visit in visits}).metrics
    return Schedule(
        *(tuple(visits), before, after, None, False, "greedy", 0, "finished", 0.0),
        theta=theta,
        cascade=objective.cascade,
        horizon=HORIZON,
        teams=1,
        today=TODAY.isoformat(),
    )

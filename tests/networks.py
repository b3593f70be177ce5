"""Small networks for tests."""

import csv

import numpy as np

from rss.model.network import SupplyNetwork

# Three manufacturers and seven products, in the manner of the paper's Figure 3.
SMALL_ROWS = [
    ("m1", "p1", "s1"),
    ("m1", "p1", "s2"),
    ("m1", "p2", "s2"),
    ("m2", "p1", "s3"),
    ("m2", "p2", "s3"),
    ("m2", "p3", "s4"),
    ("m3", "p1", "s5"),
    ("m3", "p2", "s6"),
]


def small(disrupted=("s1", "s2", "s6")):
    return SupplyNetwork.from_rows(SMALL_ROWS).with_disruption(disrupted)


def random_network(seed, *, suppliers=9, manufacturers=4, weighted=True, tiers=False):
    """A disrupted network small enough for brute force. `tiers` lets manufacturers sell too."""
    rng = np.random.default_rng(seed)
    buyers = [f"m{i}" for i in range(manufacturers)]
    sellers = [f"s{i}" for i in range(suppliers)] + (buyers if tiers else [])
    rows = []
    for buyer in buyers:
        for part in range(rng.integers(1, 5)):
            count = rng.choice(4, p=[0.04, 0.46, 0.3, 0.2])
            chosen = [str(s) for s in rng.choice(sellers, count, replace=False)]
            rows += [(buyer, f"p{part}", seller) for seller in chosen or [None]]
    network = SupplyNetwork.from_rows(rows)
    network = network.replace(disrupted=rng.random(len(network.suppliers)) < rng.uniform(0.3, 0.9))
    if not weighted:
        return network
    return network.replace(
        recovery_cost=rng.integers(0, 9, len(network.suppliers)) / 2,
        product_weight=rng.integers(0, 12, len(network.products)) / 3,
        manufacturer_weight=rng.integers(0, 6, len(network.manufacturers)),
    )


def timed_network(seed, *, money=True, **shape):
    """A `random_network` with shares, fractions of days, and some values not given."""
    network, rng = random_network(seed, **shape), np.random.default_rng([seed, 1])

    def drawn(choices, count, gaps=0.2):
        return np.where(rng.random(count) < gaps, np.nan, rng.choice(choices, count))

    suppliers = len(network.suppliers)
    return network.replace(
        stock_days=drawn(np.arange(24) / 2, len(network.products)),
        value_per_day=drawn(np.arange(1, 50) * 100, len(network.manufacturers)) if money else None,
        recovery_days=drawn(np.arange(1, 160) / 4, suppliers),
        help_days=drawn(np.arange(40) / 4, suppliers, gaps=0),
        capacity_share=drawn([0.25, 0.5, 0.6, 0.75, 1, 1], network.supplies.nnz, gaps=0.5),
    )


def contents(network):
    """A network as plain values, to compare two whatever their order."""
    needs = [
        (network.manufacturers[m], part)
        for m, part in zip(network.required_by, network.products, strict=True)
    ]
    edges = zip(*network.supplies.nonzero(), strict=True)
    supplier_values = zip(network.disrupted, network.recovery_cost, strict=True)
    return {
        "suppliers": dict(zip(network.suppliers, supplier_values, strict=True)),
        "manufacturers": dict(zip(network.manufacturers, network.manufacturer_weight, strict=True)),
        "products": sorted(zip(needs, network.product_weight, strict=True)),
        "edges": sorted((*needs[p], network.suppliers[s]) for s, p in edges),
    }


def write_table(path, rows, header=("manufacturer", "product", "supplier")):
    with path.open("w", newline="", encoding="utf-8") as table:
        csv.writer(table).writerows([header, *rows])
    return path

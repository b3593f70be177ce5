"""Networks and plans that the tests of the analyses share."""

import numpy as np

from rss.model.network import SupplyNetwork, assemble
from rss.model.plan import Metrics, Pick, Plan
from tests import naive

BIKE_ROWS = [
    ("Bike", "frame", "Frames"),
    ("Bike", "tyre", "Rubber Co"),
    ("Frames", "tube", "Tubes"),
    ("Tubes", "steel", "Mill"),
    ("Cart", "tyre", "Rubber Co"),
    ("Cart", "tyre", "Tyre Co"),
]


def bikes(disrupted=("Mill",)):
    return SupplyNetwork.from_rows(BIKE_ROWS).with_disruption(disrupted)


def chain(depth):
    """f0 buys from f1, and so on down to the mine. Each firm also has a vendor of its own."""
    rows = [(f"f{i}", "part", f"f{i + 1}" if i + 1 < depth else "mine") for i in range(depth)]
    return SupplyNetwork.from_rows(rows + [(f"f{i}", "bolt", f"v{i}") for i in range(depth)])


def plan_of(network, ids, theta=0.5, cascade=False, **fields):
    """A plan of any picks, good or bad, with figures that owe nothing to the solver."""
    cost = dict(zip(network.suppliers, network.recovery_cost.tolist(), strict=True))
    steps = [naive.figures(network, ids[:n], theta, cascade) for n in range(len(ids) + 1)]
    picks = [Pick(s, s, n + 1, steps[n + 1][2] - steps[n][2], cost[s]) for n, s in enumerate(ids)]
    fields = {"k": None if "budget" in fields else len(ids)} | fields
    return Plan(
        *(tuple(picks), Metrics(*steps[0]), Metrics(*steps[-1]), None, False),
        *("greedy", 0, "finished", 0.0),
        theta=theta,
        cascade=cascade,
        **fields,
    )


def damage_only(network):
    """What a pull for the search holds: the disrupted suppliers and the orphaned products."""
    products = sorted(naive.state(network, naive.disrupted(network))[1])
    suppliers = np.flatnonzero(network.disrupted)
    edges = network.supplies.toarray()[np.ix_(suppliers, np.array(products, int))].nonzero()
    return assemble(
        suppliers=[network.suppliers[s] for s in suppliers],
        manufacturers=network.manufacturers,
        products=[network.products[p] for p in products],
        required_by=network.required_by[products],
        edge_supplier=edges[0],
        edge_product=edges[1],
        disrupted=network.disrupted[suppliers],
        recovery_cost=network.recovery_cost[suppliers],
        product_weight=network.product_weight[products],
        manufacturer_weight=network.manufacturer_weight,
        omitted_weight=np.delete(network.product_weight, products).sum(),
    )


def as_input(folder, rows, disrupted=()):
    """The flags that make a command read these rows and this disruption from files."""
    table, stopped = folder / "supply.csv", folder / "stopped.txt"
    lines = ["manufacturer,product,supplier,supplier_land"]
    table.write_text("\n".join(lines + [",".join([*row, row[2][-1]]) for row in rows]), "utf-8")
    stopped.write_text("\n".join(disrupted), "utf-8")
    return ["--input", table, *(["--disrupted", stopped] if disrupted else [])]

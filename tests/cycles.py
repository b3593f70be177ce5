"""Networks whose cycles pass on nearly all of a delay, and their days by endless plain rounds."""

from datetime import date, timedelta

import numpy as np
from numba import njit

from rss import SupplyNetwork
from rss.model.items import Shipment

HORIZON = 60.0
TODAY = date(2027, 3, 1)
_MOST_ROUNDS = 3_000_000


def network_of(rows, **columns):
    """Each row is (manufacturer, product, supplier, share) and perhaps lead days."""
    network = SupplyNetwork.from_rows(row[:3] for row in rows)
    given = {row[:3]: (*row[3:], 0)[:2] for row in rows}
    edges = network.supplies.tocoo()
    owners = [network.manufacturers[owner] for owner in network.required_by]
    shares, leads = zip(
        *(
            given[owners[product], network.products[product], network.suppliers[supplier]]
            for supplier, product in zip(edges.row, edges.col, strict=True)
        ),
        strict=True,
    )
    return network.replace(
        capacity_share=shares, lead_days=leads if any(leads) else None, **columns
    )


def creeping(seed, leaks=(0.001, 0.01), firms=None):
    """A ring of firms with cross links. By the seed it has no lead days, has some, or lots too."""
    rng = np.random.default_rng([seed, 28])
    firms = firms or int(rng.integers(1, 6))
    vendors = [f"v{n}" for n in range(max(3, firms // 2))]
    rows = []
    for firm in range(firms):
        for part in range(rng.integers(1, 3)):
            seller = f"f{(firm + 1) % firms if part == 0 else rng.integers(firms)}"
            other = f"f{rng.integers(firms)}"
            vendor, backup = map(str, rng.choice(vendors, 2, replace=False))
            leak = float(rng.choice(leaks))
            mixes = [
                {seller: 1},
                {seller: 1 - leak},
                {seller: 1 - leak, vendor: leak},
                {seller: 1 - leak, vendor: leak, backup: leak / 2},
                {seller: 1 - leak, vendor: 0.5},
                {seller: 1, other: 1, vendor: 0.3},
                {seller: 0.6, other: 0.4 - leak, vendor: leak},
            ]
            for source, share in mixes[
                rng.choice(7, p=[0.2, 0.05, 0.3, 0.15, 0.1, 0.1, 0.1])
            ].items():
                lead = float(rng.choice([0, 0, 0, 0.02, 3])) if seed % 3 else 0
                rows.append((f"f{firm}", f"p{firm}.{part}", source, share, lead))
    rows += [("buyer", "unit", "f0", 1), *(("buyer", "bolt", vendor, 1) for vendor in vendors)]
    network = network_of(rows)
    suppliers, products = len(network.suppliers), len(network.products)
    is_vendor = np.isin(network.suppliers, vendors)
    stock = rng.choice([0, 0, 0, 0, 0.004, 0.015], products)
    stock[network.products.index("unit")] = rng.choice([2, 9])
    network = network.replace(
        disrupted=rng.random(suppliers) < np.where(is_vendor, 0.8, 0.15),
        recovery_days=rng.integers(10, 150, suppliers) / np.where(is_vendor, 2, 8),
        help_days=rng.integers(1, 20, suppliers),
        stock_days=stock,
        value_per_day=rng.integers(1, 9, firms + 1) * 100,
    )
    if seed % 3 < 2:
        return network
    edges = network.supplies.tocoo()
    shipments = [
        Shipment(
            network.products[edges.col[edge]],
            network.suppliers[edges.row[edge]],
            in_transit=float(rng.choice([0.005, 0.01, 2.99])),
            arrives_on=TODAY + timedelta(int(rng.integers(1, 70))),
        )
        for edge in rng.integers(edges.nnz, size=edges.nnz // 2)
    ]
    return network.replace(use_per_day=np.ones(products), shipments=shipments, today=TODAY)


def by_plain_rounds(network, days, horizon=HORIZON):
    """(lost per manufacturer, late per product, the number of rounds that this took)."""
    legs, lots = [], []
    for need, route in enumerate(days.products.as_routes()):
        for supplier, share, lead, flowing in route.legs:
            stops = flowing if days.cut_off[supplier] else lead
            legs.append(
                (need, network.same_firm[supplier], days.back[supplier], share, lead, stops)
            )
        lots += [(need, day, size) for day, size, sender in route.lots if days.cut_off[sender]]
    lost = np.zeros(len(network.manufacturers))
    late = np.zeros(len(network.products))
    tables = (np.array(legs, float), np.array(lots, float).reshape(-1, 3))
    rounds = _go_round(*tables, network.required_by.copy(), days.cover.copy(), horizon, lost, late)
    assert rounds < _MOST_ROUNDS
    return lost, late, rounds


@njit
def _go_round(legs, lots, owner, cover, horizon, lost, late):
    """Walk through each need's days, again and again. It is compiled, as that takes millions."""
    for rounds in range(_MOST_ROUNDS):
        rise = 0.0
        for need in range(len(owner)):
            today = behind = worst = 0.0
            while today < horizon:
                arriving, until = 0.0, horizon
                for leg in range(len(legs)):
                    if legs[leg, 0] != need:
                        continue
                    seller, stops = int(legs[leg, 1]), legs[leg, 5]
                    resumes = max(legs[leg, 2], lost[seller] if seller >= 0 else 0) + legs[leg, 4]
                    if not stops <= today < resumes:
                        arriving += legs[leg, 3]
                    for day in (stops, resumes):
                        if today < day < until:
                            until = day
                for lot in range(len(lots)):
                    if lots[lot, 0] == need and lots[lot, 1] == today:
                        behind -= lots[lot, 2]
                    elif lots[lot, 0] == need and today < lots[lot, 1] < until:
                        until = lots[lot, 1]
                behind += max(0.0, 1 - arriving) * (until - today)
                worst, today = max(worst, behind), until
            late[need] = max(0.0, worst - cover[need])
            if late[need] > lost[owner[need]] + 1e-13:
                rise = 1.0
                lost[owner[need]] = late[need]
        if not rise:
            return rounds
    return _MOST_ROUNDS

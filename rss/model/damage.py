"""How failure spreads. This is the rule; every faster copy is tested against it.

A product is orphaned when none of its suppliers operates.
A manufacturer is unfilled when any of its products is orphaned.
In a cascade, a supplier that is an unfilled manufacturer stops too.

Only what these force to fail does fail, so firms that supply each other keep running.
"""

from dataclasses import dataclass

import numpy as np

from rss.model.network import Flags, Indices, SupplyNetwork, sold_by

_EDGES_PER_STEP = 1_000  # a round passes this many in the time that one supplier's stop takes


@dataclass(frozen=True)
class Damage:
    """The state of a network under a disruption."""

    operating: Flags  # per supplier
    orphaned: Flags  # per product
    unfilled: Flags  # per manufacturer


def direct_damage(network: SupplyNetwork, down: Flags | None = None) -> Damage:
    """With no cascade, when the suppliers in `down` (by default the disrupted ones) stop."""
    operating = ~(network.disrupted if down is None else down)
    orphaned = network.sources @ operating.astype(np.int32) == 0
    unfilled = np.zeros(len(network.manufacturers), bool)
    unfilled[network.required_by[orphaned]] = True
    return Damage(operating, orphaned, unfilled)


def cascaded_damage(network: SupplyNetwork, down: Flags | None = None) -> Damage:
    """The direct damage and all that follows from it. The time is linear, however deep it goes."""
    so_far = direct_damage(network, down)
    while True:  # whole rounds while each stops enough suppliers to pay, then one at a time
        stopping = so_far.operating & np.append(so_far.unfilled, False)[network.same_firm]
        if np.count_nonzero(stopping) <= 2 + network.supplies.nnz // _EDGES_PER_STEP:
            break
        so_far = direct_damage(network, ~so_far.operating | stopping)
    operating, unfilled = so_far.operating, so_far.unfilled
    live_sources = network.sources @ operating.astype(np.int32)
    selling = sells_as(network, operating)
    stopped = network.same_firm[stopping].tolist()
    while stopped:
        for supplier in selling.pop(stopped.pop(), ()):
            operating[supplier] = False
            sold = sold_by(network, supplier)
            live_sources[sold] -= 1
            starved = network.required_by[sold[live_sources[sold] == 0]]
            unfilled[starved] = True
            stopped.extend(starved.tolist())
    return Damage(operating, live_sources == 0, unfilled)


def sells_as(network: SupplyNetwork, among: Flags | bool = True) -> dict[int, list[int]]:
    """Manufacturer -> the suppliers, among the flagged ones, that are the same firm."""
    selling: dict[int, list[int]] = {}
    linked = np.flatnonzero(among & (network.same_firm >= 0))
    for supplier, firm in zip(linked.tolist(), network.same_firm[linked].tolist(), strict=True):
        selling.setdefault(firm, []).append(supplier)
    return selling


def recovery_degrees(network: SupplyNetwork, damage: Damage) -> Indices:
    """How many orphaned products each supplier supplies (Eq. 10)."""
    return (network.supplies @ damage.orphaned.astype(np.int32)).astype(np.int64)

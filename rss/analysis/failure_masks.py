"""Many failure scenarios in one pass over the network.

Each node holds an integer in which bit i says that it fails in scenario i. A product fails where
all its sources do (AND), and a manufacturer where any of its products does (OR).

This is a fast copy of the rule in `model/damage.py`: `benchmarks/analysis.py` times it beside one
evaluation for each scenario, and a test holds the two equal.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from rss.model.damage import Damage
from rss.model.network import Flags, SupplyNetwork
from rss.model.objective import Objective

Masks = dict[int, int]  # position in the network -> scenarios


def failures(
    network: SupplyNetwork, start: Damage, down: Masks, objective: Objective
) -> tuple[Masks, Masks]:
    """The products and the manufacturers that fail, beyond `start`, when suppliers go `down`."""
    firm = objective.firms(network)
    safe = start.operating & (firm < 0)
    safe[list(down)] = False
    at_risk = np.flatnonzero(~start.orphaned & (network.sources @ safe.astype(np.int32) == 0))
    edges = network.sources[at_risk]
    edges.data = start.operating[edges.indices].astype(np.int32)
    edges.eliminate_zeros()
    starts, sources = edges.indptr.tolist(), edges.indices.tolist()
    firms = firm[edges.indices].tolist()

    needs: dict[int, list[int]] = defaultdict(list)  # manufacturer -> rows of `edges`
    buyers: dict[int, set[int]] = defaultdict(set)
    for row, owner in enumerate(network.required_by[at_risk].tolist()):
        needs[owner].append(row)
        for seller in firms[starts[row] : starts[row + 1]]:
            if seller >= 0:
                buyers[seller].add(owner)

    orphaned = [0] * len(at_risk)
    unfilled: Masks = {}
    order = list(sellers_first(list(needs), buyers))
    waiting = set(needs)
    while waiting:  # without cycles, one sweep settles everything
        for owner in order:
            if owner not in waiting:
                continue
            waiting.remove(owner)
            stops = 0
            for row in needs[owner]:
                mask = -1
                for edge in range(starts[row], starts[row + 1]):
                    mask &= down.get(sources[edge], 0) | unfilled.get(firms[edge], 0)
                    if not mask:
                        break
                orphaned[row] = mask
                stops |= mask
            if stops != unfilled.get(owner, 0):
                unfilled[owner] = stops
                waiting.update(buyers.get(owner, ()))
        order.reverse()  # so that a failure runs down a two-way chain as fast as up
    return (
        {product: mask for product, mask in zip(at_risk.tolist(), orphaned, strict=True) if mask},
        {owner: mask for owner, mask in unfilled.items() if not start.unfilled[owner]},
    )


def damages(
    network: SupplyNetwork, downs: Sequence[Flags], objective: Objective
) -> Iterator[Damage]:
    """`objective.damage` for each of many disruptions."""
    start = objective.damage(network, np.zeros(len(network.suppliers), bool))
    octets = np.zeros(((len(downs) + 7) // 8, len(network.suppliers)), np.uint8)
    for scenario, down in enumerate(downs):
        octets[scenario // 8] |= down.view(np.uint8) << scenario % 8
    hit = np.flatnonzero(octets.any(axis=0) & start.operating)
    masks = (int.from_bytes(row, "little") for row in np.ascontiguousarray(octets.T[hit]))
    failed = failures(network, start, dict(zip(hit.tolist(), masks, strict=True)), objective)
    orphaned, unfilled = map(_unpacked, failed, (start.orphaned, start.unfilled), [len(downs)] * 2)
    firm = objective.firms(network)
    for down, products, manufacturers in zip(downs, orphaned, unfilled, strict=True):
        yield Damage(~down & ~np.append(manufacturers, False)[firm], products, manufacturers)


def _unpacked(masks: Masks, always: Flags, scenarios: int) -> Iterator[Flags]:
    width = (scenarios + 7) // 8
    packed = b"".join(mask.to_bytes(width, "little") for mask in masks.values())
    octets = np.zeros((width, len(always)), np.uint8)
    octets[:, list(masks)] = np.frombuffer(packed, np.uint8).reshape(-1, width).T
    for scenario in range(scenarios):
        yield always | (octets[scenario // 8] >> scenario % 8 & 1).view(bool)


def sellers_first(firms: list[int], buyers: dict[int, set[int]]) -> Iterator[int]:
    """Reverse postorder, without recursion: each firm before its buyers, cycles aside."""
    finished: list[int] = []
    seen: set[int] = set()
    path = [(-1, iter(firms))]
    while path:
        for buyer in path[-1][1]:
            if buyer not in seen:
                seen.add(buyer)
                path.append((buyer, iter(buyers.get(buyer, ()))))
                break
        else:
            finished.append(path.pop()[0])
    return reversed(finished[:-1])

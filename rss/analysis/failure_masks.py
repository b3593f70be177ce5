"""Judge many failure scenarios in one pass over the network.

Each supplier, product and manufacturer gets a mask: an integer in which bit i says that it fails in
scenario i. A product fails where all its sources do (AND), and a manufacturer where any of its
products does (OR). If a product's two sources have the masks 0b011 and 0b110, its own is 0b010.

This is a fast copy of the rule in `model/damage.py`. `benchmarks/analysis.py` times it beside one
evaluation for each scenario, and a test holds the two equal.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rss.model.damage import Damage
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork
from rss.model.objective import Objective

Masks = dict[int, int]  # position in the network -> the scenarios in which it fails

_EVERY_SCENARIO = -1  # all bits are set
_SCENARIOS_PER_PASS = 16_384  # bounds the memory: 2 kB for each node that fails
_MASKS_PER_SUM = 8  # unpacked, they still fit the processor's cache
# The columns of a table of losses.
_OBJECTIVE, _PRODUCTS, _MANUFACTURERS = range(3)


class FailureMasks(NamedTuple):
    """The products and manufacturers that fail in some scenario, and had not failed before."""

    products: Masks
    manufacturers: Masks


class _ProductsAtRisk:
    """The supplied products that have no source that is safe in every scenario.

    They are numbered in rows, and held in plain lists because they are read one at a time.
    """

    def __init__(
        self, network: SupplyNetwork, start: Damage, down: Masks, objective: Objective
    ) -> None:
        """Find the products, and keep only their sources that operate at the start."""
        firm = objective.firms(network)
        is_safe = start.operating & (firm < 0)
        is_safe[list(down)] = False
        safe_sources = network.sources @ is_safe.astype(np.int32)
        products = np.flatnonzero(~start.orphaned & (safe_sources == 0))
        edges = network.sources[products]
        edges.data = start.operating[edges.indices].astype(np.int32)
        edges.eliminate_zeros()

        self.products: list[int] = products.tolist()
        self.first_edge: list[int] = edges.indptr.tolist()  # per row
        self.supplier: list[int] = edges.indices.tolist()  # per edge
        self.seller: list[int] = firm[edges.indices].tolist()  # that supplier as a manufacturer
        self.rows_of: dict[int, list[int]] = defaultdict(list)  # per manufacturer
        self.buyers: dict[int, set[int]] = defaultdict(set)  # per manufacturer that sells
        for row, buyer in enumerate(network.required_by[products].tolist()):
            self.rows_of[buyer].append(row)
            for seller in self.seller[self.first_edge[row] : self.first_edge[row + 1]]:
                if seller >= 0:
                    self.buyers[seller].add(buyer)

    def mask_of(self, row: int, down: Masks, unfilled: Masks) -> int:
        """Return the scenarios in which every source of a product is down or lacks a part."""
        mask = _EVERY_SCENARIO
        for edge in range(self.first_edge[row], self.first_edge[row + 1]):
            mask &= down.get(self.supplier[edge], 0) | unfilled.get(self.seller[edge], 0)
            if not mask:
                break
        return mask


def failures(
    network: SupplyNetwork, start: Damage, down: Masks, objective: Objective
) -> FailureMasks:
    """Work out what fails in each scenario, beyond the damage that is there at the start.

    Args:
        network: The network.
        start: The damage that all scenarios share.
        down: For some suppliers, the scenarios in which they stop too.
        objective: It says whether failures cascade.
    """
    at_risk = _ProductsAtRisk(network, start, down, objective)
    orphaned = [0] * len(at_risk.products)
    unfilled: Masks = {}
    order = sellers_first(list(at_risk.rows_of), at_risk.buyers)
    waiting = set(order)
    while waiting:  # without cycles, one sweep settles everything
        for manufacturer in order:
            if manufacturer not in waiting:
                continue
            waiting.remove(manufacturer)
            stops = 0
            for row in at_risk.rows_of[manufacturer]:
                orphaned[row] = at_risk.mask_of(row, down, unfilled)
                stops |= orphaned[row]
            if stops != unfilled.get(manufacturer, 0):
                unfilled[manufacturer] = stops
                waiting.update(at_risk.buyers.get(manufacturer, ()))
        order.reverse()  # so that a failure runs down a two-way chain as fast as up

    product_masks = zip(at_risk.products, orphaned, strict=True)
    return FailureMasks(
        products={product: mask for product, mask in product_masks if mask},
        manufacturers={firm: mask for firm, mask in unfilled.items() if not start.unfilled[firm]},
    )


def sellers_first(manufacturers: Sequence[int], buyers: Mapping[int, set[int]]) -> list[int]:
    """Order manufacturers so that each comes before its buyers, as far as cycles allow.

    This is the reverse postorder of a depth-first search. It uses no recursion, because a bill of
    materials can be thousands deep.
    """
    finished: list[int] = []
    seen: set[int] = set()
    path = [(-1, iter(manufacturers))]  # -1 is an imagined seller to all of them
    while path:
        seller, its_buyers = path[-1]
        for buyer in its_buyers:
            if buyer not in seen:
                seen.add(buyer)
                path.append((buyer, iter(buyers.get(buyer, ()))))
                break
        else:
            path.pop()
            finished.append(seller)
    finished.pop()  # the imagined one
    return finished[::-1]


def damages(
    network: SupplyNetwork, downs: Sequence[Flags], objective: Objective
) -> Iterator[Damage]:
    """Yield `objective.damage(network, down)` for each of many disruptions."""
    nobody = np.zeros(len(network.suppliers), bool)
    start = objective.damage(network, nobody)
    failed = failures(network, start, _pack(downs, start.operating), objective)
    all_orphaned = _unpack(failed.products, start.orphaned, len(downs))
    all_unfilled = _unpack(failed.manufacturers, start.unfilled, len(downs))
    firm = objective.firms(network)
    for down, orphaned, unfilled in zip(downs, all_orphaned, all_unfilled, strict=True):
        # `firm` is -1 for a supplier that is no manufacturer, which picks the added False.
        lacks_parts = np.append(unfilled, False)[firm]
        yield Damage(~down & ~lacks_parts, orphaned, unfilled)


def _pack(downs: Sequence[Flags], operating: Flags) -> Masks:
    """Turn each scenario's flags into a mask for each operating supplier that is ever down."""
    octets = np.zeros((_bytes_for(len(downs)), len(operating)), np.uint8)
    for scenario, down in enumerate(downs):
        octet, bit = divmod(scenario, 8)
        octets[octet] |= down.view(np.uint8) << bit
    ever_down = np.flatnonzero(octets.any(axis=0) & operating)
    rows = np.ascontiguousarray(octets.T[ever_down])
    masks = [int.from_bytes(row, "little") for row in rows]
    return dict(zip(ever_down.tolist(), masks, strict=True))


def _unpack(masks: Masks, always_failed: Flags, scenarios: int) -> Iterator[Flags]:
    """Turn masks into flags of what has failed, one scenario at a time."""
    width = _bytes_for(scenarios)
    packed = b"".join(mask.to_bytes(width, "little") for mask in masks.values())
    octets = np.zeros((width, len(always_failed)), np.uint8)
    octets[:, list(masks)] = np.frombuffer(packed, np.uint8).reshape(-1, width).T
    for scenario in range(scenarios):
        octet, bit = divmod(scenario, 8)
        fails = (octets[octet] >> bit) & 1
        yield always_failed | fails.view(bool)


def losses(
    network: SupplyNetwork, start: Damage, fails_in: Indices, scenarios: int, objective: Objective
) -> Numbers:
    """Return a row for each scenario: the objective, products and manufacturers that it loses.

    Args:
        network: The network.
        start: The damage that all scenarios share. It does not count.
        fails_in: For each supplier the one scenario in which it stops, or -1.
        scenarios: How many there are.
        objective: What counts.
    """
    table = np.zeros((scenarios, 3))
    product_worth, manufacturer_worth = objective.worth(network)
    for first in range(0, scenarios, _SCENARIOS_PER_PASS):
        rows = table[first : first + _SCENARIOS_PER_PASS]
        suppliers = np.flatnonzero((fails_in >= first) & (fails_in < first + len(rows)))
        masks = [1 << bit for bit in (fails_in[suppliers] - first).tolist()]
        down = dict(zip(suppliers.tolist(), masks, strict=True))
        failed = failures(network, start, down, objective)
        tally = _LossTally(rows)
        tally.count(failed.products, product_worth, _PRODUCTS)
        tally.count(failed.manufacturers, manufacturer_worth, _MANUFACTURERS)
        tally.finish()
    return table


class _LossTally:
    """Adds each failed product and manufacturer to the rows of the scenarios in its mask.

    Most masks have one bit. The others are gathered, so that equal ones are unpacked only once.
    """

    def __init__(self, rows: Numbers) -> None:
        """Take the part of the table that is to be filled."""
        self._rows = rows
        self._width = _bytes_for(len(rows))
        self._gathered: dict[bytes, list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0])

    def count(self, masks: Masks, worth: Numbers, column: int) -> None:
        """Add each one's worth to the objective that is lost, and count it in `column`."""
        for position, mask in masks.items():
            if mask.bit_count() == 1:
                row = self._rows[mask.bit_length() - 1]
            else:
                row = self._gathered[mask.to_bytes(self._width, "little")]
            row[_OBJECTIVE] += worth[position]
            row[column] += 1

    def finish(self) -> None:
        """Add what was gathered to the rows."""
        masks = list(self._gathered)
        amounts = np.array(list(self._gathered.values()))
        sums = np.zeros(self._rows.T.shape)
        for first in range(0, len(masks), _MASKS_PER_SUM):
            batch = slice(first, first + _MASKS_PER_SUM)
            octets = np.frombuffer(b"".join(masks[batch]), np.uint8).reshape(-1, self._width)
            bits = np.unpackbits(octets, axis=1, count=len(self._rows), bitorder="little")
            sums += amounts[batch].T @ bits.astype(float)
        self._rows += sums.T


def _bytes_for(scenarios: int) -> int:
    """Return how many bytes a mask over so many scenarios takes."""
    return (scenarios + 7) // 8

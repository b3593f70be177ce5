"""Chains of knock-on failures, cut to a length that a person can read.

`rss.model.damage.trace` finds each stopped manufacturer's first link. This module follows those
links, and picks the chains that are worth showing.
"""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rss.model.damage import Cause, Damage, sells_as, trace
from rss.model.network import Flags, SupplyNetwork, manufacturer_at, sold_by
from rss.model.result import Firm, Record

_LINKS_KEPT = 6


@dataclass(frozen=True)
class Link(Record):
    """One step of a chain: a product that is lacking, and from whom."""

    product: str
    supplier: str | None  # its name; None if nobody supplies the product


@dataclass(frozen=True)
class Chain(Firm):
    """A manufacturer lacks a product from a supplier, which lacks the next, down to the cause."""

    depth: int  # how many links the whole chain has
    links: list[Link]  # of a long chain, only the first few and the last

    def steps(self) -> list[str]:
        """List the chain from the stopped manufacturer down, as in ["Bike", "tube from Mill"]."""
        steps = [self.label]
        for link in self.links:
            if link.product == link.supplier:  # in a bill of materials, an assembly is both
                steps.append(link.product)
            else:
                steps.append(f"{link.product} from {link.supplier or 'nobody'}")
        left_out = self.depth - len(self.links)
        if left_out > 0:
            steps.insert(-1, f"({left_out:,} more)")
        return steps


def longest_chains(
    network: SupplyNetwork, damage: Damage, most: int, down: Flags | None = None
) -> list[Chain]:
    """Return the longest chain of each supplier that stops others in turn, the longest first.

    Args:
        network: The network.
        damage: Its damage, with a cascade.
        most: How many chains to return at most.
        down: The suppliers that stopped with no cascade. By default those are the disrupted.
    """
    return _longest(network, trace(network, damage, down), most)


def added_chains(
    network: SupplyNetwork, before: Damage, after: Damage, failing: Flags, most: int
) -> list[Chain]:
    """Return the longest chains that arise when the `failing` turn one damage into a worse one."""
    added = Damage(
        operating=after.operating | ~before.operating,
        orphaned=after.orphaned & ~before.orphaned,
        unfilled=after.unfilled & ~before.unfilled,
    )
    causes = {}
    for manufacturer, cause in trace(network, added, failing).items():
        if added.unfilled[manufacturer]:
            causes[manufacturer] = cause
    return _longest(network, causes, most)


def restarted_chains(
    network: SupplyNetwork,
    picks: Sequence[int],
    restored: Sequence[Sequence[int]],
    filled_in: Mapping[int, int],
) -> list[Chain | None]:
    """Return for each pick the longest chain that restarts in its turn, if there is one.

    Args:
        network: The network, with its disruption.
        picks: The positions of the suppliers that are helped, one in each turn.
        restored: For each turn, the products that come back in it.
        filled_in: For each manufacturer that the picks fill, the turn in which that happens.
    """
    selling = sells_as(network)
    down = network.disrupted.copy()
    chains: list[Chain | None] = []
    for turn, pick in enumerate(picks):
        down[pick] = False
        unexplained = set(restored[turn])
        causes: dict[int, Cause] = {}
        restarted = deque([(pick, 1)])
        while restarted:
            supplier, depth = restarted.popleft()
            for product in sorted(unexplained.intersection(sold_by(network, supplier).tolist())):
                unexplained.remove(product)
                buyer = int(network.required_by[product])
                if buyer in causes:
                    continue
                causes[buyer] = Cause(product, supplier, pick, depth)
                if filled_in.get(buyer) == turn:
                    sellers = selling.get(buyer, [])
                    restarted.extend((seller, depth + 1) for seller in sellers if not down[seller])
        longest = _longest(network, causes, most=1)
        chains.append(longest[0] if longest else None)
    return chains


def _longest(network: SupplyNetwork, causes: Mapping[int, Cause], most: int) -> list[Chain]:
    """Return each root supplier's longest chain, longest first. A direct failure is no chain."""
    deepest_first = sorted(causes, key=lambda stopped: (-causes[stopped].depth, stopped))
    head_of_root: dict[int, int] = {}
    for manufacturer in deepest_first:
        cause = causes[manufacturer]
        if cause.depth > 1:
            head_of_root.setdefault(cause.root, manufacturer)
    heads = list(head_of_root.values())[:most]
    return [_follow(network, causes, head) for head in heads]


def _follow(network: SupplyNetwork, causes: Mapping[int, Cause], head: int) -> Chain:
    """Follow the causes from the manufacturer `head` down to a direct failure."""
    path = [causes[head]]
    while path[-1].depth > 1:
        seller = int(network.same_firm[path[-1].supplier])
        path.append(causes[seller])
    kept = path
    if len(path) > _LINKS_KEPT:
        kept = [*path[: _LINKS_KEPT - 1], path[-1]]
    links = [
        Link(network.products[cause.product], supplier_name(network, cause.supplier))
        for cause in kept
    ]
    return Chain(*manufacturer_at(network, head), depth=len(path), links=links)


def supplier_name(network: SupplyNetwork, supplier: int) -> str | None:
    """Name a supplier of a `Cause`, or return None for its -1, which stands for nobody."""
    if supplier < 0:
        return None
    return network.supplier_names[supplier]

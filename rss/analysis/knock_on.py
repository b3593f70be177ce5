"""Chains of knock-on failures, cut to a length that a person can read."""

from collections import deque
from dataclasses import dataclass

from rss.model.chains import Cause, trace
from rss.model.damage import Damage, sells_as
from rss.model.network import Flags, SupplyNetwork, sold_by
from rss.model.result import Firm, Record, manufacturer_at

_LINKS_KEPT = 6


@dataclass(frozen=True)
class Link(Record):
    product: str
    supplier: str | None  # its name; None if nobody supplies the product


@dataclass(frozen=True)
class Chain(Firm):
    """A manufacturer lacks a product from a supplier, which lacks the next, down to the cause."""

    depth: int
    links: list[Link]  # of a longer chain, the first few and the last

    def steps(self) -> list[str]:
        """From the stopped manufacturer down to the cause."""
        steps = [
            link.product
            if link.product == link.supplier
            else f"{link.product} from {link.supplier or 'nobody'}"
            for link in self.links
        ]
        if self.depth > len(steps):
            steps.insert(-1, f"({self.depth - len(steps):,} more)")
        return [self.label, *steps]


def causes_between(
    network: SupplyNetwork, better: Damage, worse: Damage, down: Flags
) -> dict[int, Cause]:
    """Why each manufacturer stops when the suppliers in `down` turn `better` into `worse`."""
    added = Damage(
        worse.operating | ~better.operating,
        worse.orphaned & ~better.orphaned,
        worse.unfilled & ~better.unfilled,
    )
    return {m: cause for m, cause in trace(network, added, down).items() if added.unfilled[m]}


def longest_chains(
    network: SupplyNetwork, causes: dict[int, Cause], most: int | None = None
) -> dict[int, Chain]:
    """Each root supplier's longest chain, longest first. A direct failure makes no chain."""
    heads: dict[int, int] = {}
    for head in sorted(causes, key=lambda m: (-causes[m].depth, m)):
        if causes[head].depth > 1:
            heads.setdefault(causes[head].root, head)
    return {root: _chain(network, causes, head) for root, head in list(heads.items())[:most]}


def mended_chains(
    network: SupplyNetwork,
    picks: list[int],
    restored: dict[int, list[int]],
    fill_turn: dict[int, int],
) -> dict[int, Chain]:
    """For each pick, the longest chain that restarts in its turn, given what each turn mends."""
    selling = sells_as(network)
    chains: dict[int, Chain] = {}
    helped: set[int] = set()
    for turn, pick in enumerate(picks):
        helped.add(pick)
        mended = set(restored[turn])
        causes: dict[int, Cause] = {}
        waiting = deque([(pick, 1)])
        while waiting:
            supplier, depth = waiting.popleft()
            for product in sorted(mended.intersection(sold_by(network, supplier).tolist())):
                mended.remove(product)
                buyer = int(network.required_by[product])
                if buyer not in causes:
                    causes[buyer] = Cause(product, supplier, pick, depth)
                    sellers = selling.get(buyer, []) if fill_turn.get(buyer) == turn else []
                    waiting.extend(
                        (s, depth + 1) for s in sellers if s in helped or not network.disrupted[s]
                    )
        chains |= longest_chains(network, causes)
    return chains


def _chain(network: SupplyNetwork, causes: dict[int, Cause], head: int) -> Chain:
    path = [causes[head]]
    while path[-1].depth > 1:
        path.append(causes[int(network.same_firm[path[-1].supplier])])
    links = [
        Link(
            network.products[cause.product],
            network.supplier_names[cause.supplier] if cause.supplier >= 0 else None,
        )
        for cause in (*path[:-1][: _LINKS_KEPT - 1], path[-1])
    ]
    return Chain(*manufacturer_at(network, head), len(path), links)

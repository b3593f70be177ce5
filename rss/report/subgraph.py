"""The plan's subgraph in three columns: picks, the products they restore, and manufacturers."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean

from rss.analysis.reasons import Products, Reason

_ROWS, _ROWS_PER_MANUFACTURER, _PICKS = 28, 8, 12
Link = tuple[float, float, bool]  # its two ends in percent from the top; whether it is indirect


@dataclass(frozen=True)
class Buyer:
    row: int  # its first, from 0
    label: str
    filled: bool
    bundles: list[tuple[int, list[str]]]  # one to a row: a pick's rank, and what it restores
    hidden: int  # further picks that restore something of it


@dataclass(frozen=True)
class Subgraph:
    rows: int
    picks: dict[int, str]  # by rank
    buyers: list[Buyer]
    all_buyers: int
    from_picks: list[Link]
    to_buyers: list[Link]


def subgraph(reasons: list[Reason]) -> Subgraph | None:
    """Of a large plan, the manufacturers that are filled first, then those that gain most."""
    helped: dict[str, list[tuple[int, Products]]] = defaultdict(list)
    for rank, reason in enumerate(reasons, start=1):
        for entry in reason.restores:
            helped[entry.id].append((rank, entry))
    if not helped:
        return None
    filled_at = {m.id: rank for rank, reason in enumerate(reasons) for m in reason.fills}

    def priority(buyer: str) -> tuple[int, int]:
        restored = sum(len(entry.products) for _, entry in helped[buyer])
        return filled_at.get(buyer, len(reasons)), -restored

    shown: dict[str, list[tuple[int, Products]]] = {}
    ranks: set[int] = set()
    rows = 0
    for buyer in sorted(helped, key=priority):
        own = helped[buyer][:_ROWS_PER_MANUFACTURER]
        with_own = ranks.union(rank for rank, _ in own)
        if rows + len(own) <= _ROWS and len(with_own) <= _PICKS:
            shown[buyer], ranks, rows = own, with_own, rows + len(own)

    # Beside the picks that supply them, so that fewer lines cross.
    order = sorted(shown, key=lambda b: (b not in filled_at, fmean(rank for rank, _ in shown[b])))
    picks = {rank: reasons[rank - 1].label for rank in sorted(ranks)}
    pick_at = {rank: _middle(place, 1, len(picks)) for place, rank in enumerate(picks)}
    buyers, from_picks, to_buyers = [], list[Link](), list[Link]()
    for buyer in order:
        own, first = shown[buyer], len(from_picks)
        for row, (rank, entry) in enumerate(own, first):
            y, indirect = _middle(row, 1, rows), len(entry.knock_on) == len(entry.products)
            from_picks.append((pick_at[rank], y, indirect))
            to_buyers.append((y, _middle(first, len(own), rows), False))
        bundles = [(rank, entry.products) for rank, entry in own]
        hidden = len(helped[buyer]) - len(own)
        buyers.append(Buyer(first, own[0][1].label, buyer in filled_at, bundles, hidden))
    return Subgraph(rows, picks, buyers, len(helped), from_picks, to_buyers)


def _middle(first: int, count: int, rows: int) -> float:
    return round(100 * (first + count / 2) / rows, 2)

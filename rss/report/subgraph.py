"""The plan's subgraph in three columns: picks, the products they restore, and manufacturers."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean

from rss.analysis.reasons import Products, Reason

_ROWS, _ROWS_PER_MANUFACTURER, _PICKS = 28, 8, 12
_ROW_HEIGHT, _TOP = 23, 40


@dataclass(frozen=True)
class Bundle:
    """The products of one manufacturer that one pick restores."""

    y: float
    rank: int
    restored: Products


@dataclass(frozen=True)
class Buyer:
    y: float
    label: str
    filled: bool
    bundles: list[Bundle]
    hidden: int  # further picks that restore something of it


@dataclass(frozen=True)
class Subgraph:
    height: float
    picks: dict[int, tuple[float, str]]  # rank -> y, label
    buyers: list[Buyer]
    all_buyers: int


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
    buyers, y = [], float(_TOP)
    for buyer in order:
        own = shown[buyer]
        bundles = [Bundle(y + row * _ROW_HEIGHT, *pair) for row, pair in enumerate(own)]
        middle, hidden = fmean(bundle.y for bundle in bundles), len(helped[buyer]) - len(own)
        buyers.append(Buyer(middle, own[0][1].label, buyer in filled_at, bundles, hidden))
        y += (len(own) + 0.15) * _ROW_HEIGHT
    share = (y - _TOP) / len(ranks)
    picks = {
        rank: (_TOP + (place + 0.5) * share - _ROW_HEIGHT / 2, reasons[rank - 1].label)
        for place, rank in enumerate(sorted(ranks))
    }
    return Subgraph(y - _ROW_HEIGHT / 3, picks, buyers, len(helped))

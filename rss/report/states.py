"""Which products and manufacturers were never hit, are restored, or stay broken."""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from rss.model.damage import Damage
from rss.model.network import Flags, SupplyNetwork
from rss.views.phrases import width
from rss.views.shares import Tally
from rss.wording import labelled

STATES = ("supplied", "restored", "orphaned")
_ROWS, _COLUMNS = 48, 32  # what one printed page holds
_HEADER_LINE = 24  # letters; a longer name of a part wraps, and takes more than one column's room
_TILES_WIDTH, _TILES_HEIGHT = 880, 130


def tallies(before: Damage, after: Damage, direct: Damage) -> tuple[Tally, Tally]:
    """For the products, and for the manufacturers."""

    def tally(hit: Flags, left: Flags, hit_directly: Flags) -> Tally:
        groups = (~hit, hit & ~left, left, hit & ~hit_directly)
        return Tally(*(int(group.sum()) for group in groups))

    return (
        tally(before.orphaned, after.orphaned, direct.orphaned),
        tally(before.unfilled, after.unfilled, direct.unfilled),
    )


@dataclass(frozen=True)
class Row:
    label: str
    cells: list[str | None]  # a state for each column; None where it does not buy that part
    tally: Tally  # of all its products, shown or not


@dataclass(frozen=True)
class ProductMap:
    columns: list[str]
    rows: list[Row]
    all_columns: int
    all_rows: int


def product_map(network: SupplyNetwork, before: Damage, after: Damage) -> ProductMap:
    """Manufacturers by parts; of a large network, those where most happens."""
    state = before.orphaned.astype(np.int64) + after.orphaned
    counts = np.zeros((len(network.manufacturers), len(STATES)), np.int64)
    np.add.at(counts, (network.required_by, state), 1)
    _, restored, orphaned = counts.T
    order = np.lexsort((-restored, orphaned))
    filled = order[((orphaned == 0) & (restored > 0))[order]]
    unfilled = order[(orphaned > 0)[order]]
    unaffected = order[(orphaned + restored == 0)[order]]
    # Good news and bad news share the rows; of the bad, the nearest and the worst are shown.
    filled = filled[: max(_ROWS // 2, _ROWS - len(unfilled))]
    room = _ROWS - len(filled)
    if len(unfilled) > room:
        unfilled = np.r_[unfilled[: room // 2], unfilled[room // 2 - room :]]
    shown = np.r_[filled, unfilled, unaffected][:_ROWS].tolist()

    cells: dict[tuple[int, str], int] = {}
    for product in np.flatnonzero(np.isin(network.required_by, shown)).tolist():
        key = (int(network.required_by[product]), network.products[product])
        cells[key] = max(cells.get(key, 0), int(state[product]))
    seen = Counter((part, value) for (_, part), value in cells.items())
    parts = sorted({part for _, part in cells})
    parts.sort(key=lambda part: (-seen[part, 1] - seen[part, 2], -seen[part, 0]))
    # Half the columns are kept for what is still orphaned, so that good news cannot hide it.
    worst = sorted((part for part in parts if seen[part, 2]), key=lambda part: -seen[part, 2])
    columns = list(dict.fromkeys([*worst[: _COLUMNS // 2], *parts]))
    used = accumulate(math.ceil(width(part) / _HEADER_LINE) for part in columns)
    columns = [part for part, lines in zip(columns, used, strict=True) if lines <= _COLUMNS]
    columns.sort(key=lambda part: (-seen[part, 1], -seen[part, 2]))
    rows = [
        Row(
            labelled(network.manufacturers[m], network.manufacturer_names[m]),
            [STATES[cells[m, part]] if (m, part) in cells else None for part in columns],
            Tally(*counts[m].tolist()),
        )
        for m in shown
    ]
    return ProductMap(columns, rows, len(set(network.products)), len(network.manufacturers))


@dataclass(frozen=True)
class Tiles:
    """One square for each manufacturer, column by column, as one outline for each state."""

    width: int
    height: int
    size: int
    paths: dict[str, str]


def tiles(tally: Tally) -> Tiles:
    size = max(4, min(16, math.isqrt(_TILES_WIDTH * _TILES_HEIGHT // max(tally.total, 1))))
    rows = max(1, math.ceil(tally.total / (_TILES_WIDTH // size)))
    ends = accumulate(getattr(tally, state) for state in STATES)
    paths = {}
    for state, end in zip(STATES, ends, strict=True):
        first, strips = end - getattr(tally, state), []
        while first < end:
            column, row = divmod(first, rows)
            length = min(rows - row, end - first)
            strips.append(f"M{column * size} {row * size}h{size}v{length * size}h-{size}z")
            first += length
        paths[state] = "".join(strips)
    return Tiles(_TILES_WIDTH, rows * size, size, paths)

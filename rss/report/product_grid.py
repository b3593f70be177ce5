"""Two pictures of who gets what: a grid of manufacturers by parts, and a square for each firm.

Each product is in one of three states. It was never hit, the plan restores it, or it stays without
supply. Of a large network, the grid shows the rows and columns where most happens.
"""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from rss.model.network import Indices, SupplyNetwork
from rss.views.decision import PlanEffect, StateCounts
from rss.views.phrases import width
from rss.wording import labelled

# A state's number counts when the product is orphaned: never, only before the plan, or also after.
_SUPPLIED, _RESTORED, _ORPHANED = range(3)
_STATE_NAMES = ("supplied", "restored", "orphaned")  # also classes in report.css

# What one printed page holds.
_MOST_ROWS = 48
_MOST_COLUMNS = 32
_HEADER_LINE = 24  # letters; a longer name of a part wraps, and takes more than one column's room
# A grid up to this size gets larger squares.
_ROOMY_ROWS = 24
_ROOMY_COLUMNS = 20

# In units of the view box.
_TILES_WIDTH = 880
_TILES_HEIGHT = 130
_SMALLEST_TILE = 4
_LARGEST_TILE = 16


@dataclass(frozen=True)
class GridRow:
    """One manufacturer in the grid."""

    label: str
    cells: list[str | None]  # a state for each column; None where it does not buy that part
    counts: StateCounts  # of all its products, shown or not


@dataclass(frozen=True)
class ProductGrid:
    """The parts and manufacturers that are shown, and how many the network has of each."""

    columns: list[str]
    rows: list[GridRow]
    all_columns: int
    all_rows: int

    @property
    def is_roomy(self) -> bool:
        """Whether the grid is small enough for larger squares."""
        is_small = len(self.columns) <= _ROOMY_COLUMNS and len(self.rows) <= _ROOMY_ROWS
        return is_small and all(len(part) <= _HEADER_LINE for part in self.columns)


def product_grid(network: SupplyNetwork, effect: PlanEffect) -> ProductGrid:
    """Lay out the state of each manufacturer's need for each part."""
    states = effect.before.orphaned.astype(np.int64) + effect.after.orphaned
    counts = np.zeros((len(network.manufacturers), len(_STATE_NAMES)), np.int64)
    np.add.at(counts, (network.required_by, states), 1)
    shown = _choose_manufacturers(restored=counts[:, _RESTORED], orphaned=counts[:, _ORPHANED])

    # A manufacturer may have two products of one name. Their square shows the worse state.
    squares: dict[tuple[int, str], int] = {}
    for product in np.flatnonzero(np.isin(network.required_by, shown)).tolist():
        square = (int(network.required_by[product]), network.products[product])
        squares[square] = max(squares.get(square, _SUPPLIED), int(states[product]))
    parts = _choose_parts(squares)

    rows = []
    for manufacturer in shown:
        label = labelled(
            network.manufacturers[manufacturer], network.manufacturer_names[manufacturer]
        )
        own_states = [squares.get((manufacturer, part)) for part in parts]
        cells = [None if state is None else _STATE_NAMES[state] for state in own_states]
        rows.append(GridRow(label, cells, StateCounts(*counts[manufacturer].tolist())))
    return ProductGrid(parts, rows, len(set(network.products)), len(network.manufacturers))


def _choose_manufacturers(restored: Indices, orphaned: Indices) -> list[int]:
    """Choose the rows, given how many products each manufacturer gets back and still lacks.

    Good news and bad news share the rows. Of the bad, the nearest to being fully supplied and the
    worst hit are shown. Manufacturers that were never hit take any rows that are left.
    """
    order = np.lexsort((-restored, orphaned))  # who lacks least, and of those who regains most
    is_unfilled = orphaned[order] > 0
    regains_any = restored[order] > 0
    filled = order[~is_unfilled & regains_any].tolist()
    unfilled = order[is_unfilled].tolist()
    unaffected = order[~is_unfilled & ~regains_any].tolist()

    filled = filled[: max(_MOST_ROWS // 2, _MOST_ROWS - len(unfilled))]
    room = _MOST_ROWS - len(filled)
    if len(unfilled) > room:
        nearest = room // 2
        worst = room - nearest
        unfilled = unfilled[:nearest] + unfilled[-worst:]
    return (filled + unfilled + unaffected)[:_MOST_ROWS]


def _choose_parts(squares: dict[tuple[int, str], int]) -> list[str]:
    """Choose the columns, given the state of each (manufacturer, part) in the rows shown.

    The most affected parts are chosen, as many as their headers leave room for. They are then
    sorted so that those which the plan restores most often come first.
    """
    count = Counter((part, state) for (_, part), state in squares.items())

    def most_affected(part: str) -> tuple[int, int, str]:
        """Sort by the squares that are hit, then by the others, then by name."""
        return -count[part, _RESTORED] - count[part, _ORPHANED], -count[part, _SUPPLIED], part

    parts = sorted({part for _, part in squares}, key=most_affected)
    # Half the columns are kept for what is still orphaned, so that good news cannot hide it.
    still_missing = [part for part in parts if count[part, _ORPHANED]]
    still_missing.sort(key=lambda part: -count[part, _ORPHANED])
    by_priority = dict.fromkeys(still_missing[: _MOST_COLUMNS // 2] + parts)

    chosen = []
    room = _MOST_COLUMNS
    for part in by_priority:
        room -= math.ceil(width(part) / _HEADER_LINE)
        if room < 0:
            break
        chosen.append(part)
    return sorted(chosen, key=lambda part: (-count[part, _RESTORED], -count[part, _ORPHANED]))


@dataclass(frozen=True)
class Tiles:
    """One square for each manufacturer, filled column by column.

    The squares of each state are drawn as one SVG path, so the file stays small with thousands.
    """

    counts: StateCounts
    width: int
    height: int
    size: int  # of a square's side
    paths: dict[str, str]  # by the name of the state


def tiles(counts: StateCounts) -> Tiles:
    """Lay out the manufacturers' squares, as large as fits."""
    fitting_size = math.isqrt(_TILES_WIDTH * _TILES_HEIGHT // max(counts.total, 1))
    size = max(_SMALLEST_TILE, min(_LARGEST_TILE, fitting_size))
    rows = max(1, math.ceil(counts.total / (_TILES_WIDTH // size)))
    paths = {}
    first = 0
    by_state = (counts.supplied, counts.restored, counts.orphaned)
    for state, count in zip(_STATE_NAMES, by_state, strict=True):
        paths[state] = _tile_path(first, first + count, rows, size)
        first += count
    return Tiles(counts, _TILES_WIDTH, rows * size, size, paths)


def _tile_path(first: int, end: int, rows: int, size: int) -> str:
    """Outline the squares from `first` up to `end`, as one strip in each of their columns."""
    strips = []
    while first < end:
        column, row = divmod(first, rows)
        length = min(rows - row, end - first)
        strips.append(f"M{column * size} {row * size}h{size}v{length * size}h-{size}z")
        first += length
    return "".join(strips)

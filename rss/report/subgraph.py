"""How the help flows, in three columns: the picks, the products they restore, and manufacturers.

Each row of the middle column holds what one pick restores for one manufacturer. All rows are of
equal height, so the lines between the columns can be placed in percent.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from rss.analysis.reasons.results import Products, Reason

_MOST_ROWS = 28
_MOST_ROWS_PER_MANUFACTURER = 8
_MOST_PICKS = 12


class RestoredBundle(NamedTuple):
    """The products of one manufacturer that the pick of this rank restores."""

    rank: int
    restored: Products


class FlowLine(NamedTuple):
    """A line between two columns. Its ends are in percent from the top."""

    left: float
    right: float
    is_indirect: bool = False  # it runs through other firms, which restart in turn


@dataclass(frozen=True)
class HelpedManufacturer:
    """A box in the right column, beside the rows of its bundles."""

    first_row: int  # from 0
    label: str
    is_filled: bool
    bundles: list[RestoredBundle]
    hidden: int  # further picks that restore something of it


@dataclass(frozen=True)
class Subgraph:
    """The boxes of the three columns, and the lines between them."""

    rows: int
    picks: dict[int, str]  # each one's label, by its rank
    manufacturers: list[HelpedManufacturer]
    all_manufacturers: int  # that gain anything, shown or not
    from_picks: list[FlowLine]
    to_manufacturers: list[FlowLine]


def subgraph(reasons: Sequence[Reason]) -> Subgraph | None:
    """Lay out the flow for a plan's reasons. Return None if the plan restores nothing."""
    bundles: dict[str, list[RestoredBundle]] = defaultdict(list)  # by the manufacturer's id
    filled_by: dict[str, int] = {}  # the rank of the pick that fills a manufacturer
    for rank, reason in enumerate(reasons, start=1):
        for restored in reason.restores:
            bundles[restored.id].append(RestoredBundle(rank, restored))
        for firm in reason.fills:
            filled_by[firm.id] = rank
    if not bundles:
        return None

    shown = _choose_manufacturers(bundles, filled_by, len(reasons))
    rows = sum(len(own) for own in shown.values())
    ranks = sorted({bundle.rank for own in shown.values() for bundle in own})
    pick_heights = {rank: _middle(place, 1, len(ranks)) for place, rank in enumerate(ranks)}

    def beside_its_picks(firm_id: str) -> tuple[bool, float]:
        """Sort the filled manufacturers first, each near its picks, so that fewer lines cross."""
        return firm_id not in filled_by, fmean(bundle.rank for bundle in shown[firm_id])

    manufacturers, from_picks, to_manufacturers = [], [], []
    first_row = 0
    for firm_id in sorted(shown, key=beside_its_picks):
        own = shown[firm_id]
        for row, (rank, restored) in enumerate(own, first_row):
            height = _middle(row, 1, rows)
            is_indirect = len(restored.knock_on) == len(restored.products)
            from_picks.append(FlowLine(pick_heights[rank], height, is_indirect))
            to_manufacturers.append(FlowLine(height, _middle(first_row, len(own), rows)))
        label = own[0].restored.label
        hidden = len(bundles[firm_id]) - len(own)
        manufacturers.append(
            HelpedManufacturer(first_row, label, firm_id in filled_by, own, hidden)
        )
        first_row += len(own)
    picks = {rank: reasons[rank - 1].label for rank in ranks}
    return Subgraph(rows, picks, manufacturers, len(bundles), from_picks, to_manufacturers)


def _choose_manufacturers(
    bundles: Mapping[str, list[RestoredBundle]], filled_by: Mapping[str, int], picks: int
) -> dict[str, list[RestoredBundle]]:
    """Choose as many manufacturers as fit, each with its first bundles.

    Those that are filled earliest come first, and then those that get most products back.

    Args:
        bundles: What each pick restores, by the manufacturer's id.
        filled_by: The rank of the pick that fills a manufacturer, by its id.
        picks: How many picks the plan has.
    """

    def priority(firm_id: str) -> tuple[int, int]:
        """Return a key that sorts the manufacturers in that order."""
        restored = sum(len(bundle.restored.products) for bundle in bundles[firm_id])
        return filled_by.get(firm_id, picks + 1), -restored

    shown = {}
    ranks: set[int] = set()
    rows = 0
    for firm_id in sorted(bundles, key=priority):
        own = bundles[firm_id][:_MOST_ROWS_PER_MANUFACTURER]
        ranks_with_own = ranks | {bundle.rank for bundle in own}
        if rows + len(own) <= _MOST_ROWS and len(ranks_with_own) <= _MOST_PICKS:
            shown[firm_id] = own
            ranks = ranks_with_own
            rows += len(own)
    return shown


def _middle(first: int, count: int, rows: int) -> float:
    """Return the middle of `count` rows from the `first`, in percent of all rows."""
    return round(100 * (first + count / 2) / rows, 2)

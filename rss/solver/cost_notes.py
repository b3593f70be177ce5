"""A default cost of 1 beside real ones looks like a bargain, so a plan says where it used one."""

from collections.abc import Iterator, Sequence

import numpy as np

from rss.arguments import argument
from rss.solver.request import Request
from rss.wording import counted, labelled

_NAMES_SHOWN = 10


def cost_notes(request: Request, picks: Sequence[int]) -> Iterator[str]:
    """Only disrupted suppliers' costs count: a search on a graph reads no others."""
    network = request.network
    priced = network.is_given("recovery_cost") & network.disrupted
    unpriced = [s for s in picks if not priced[s]]
    names = [labelled(network.suppliers[s], network.supplier_names[s]) for s in unpriced]
    shown = ", ".join(map(repr, names[:_NAMES_SHOWN]))
    shown += f" and {len(names) - _NAMES_SHOWN:,} more" * (len(names) > _NAMES_SHOWN)
    if priced.any() and unpriced:
        usual = np.median(network.recovery_cost[priced])
        yield (
            f"{counted(len(names), 'pick has', 'picks have')} no recovery cost and so "
            f"{'is' if len(names) == 1 else 'are'} priced at 1, beside a median of {usual:,.10g} "
            f"for those that have one: {shown}. Load a recovery_cost for each."
        )
    elif request.budget is not None and network.disrupted.any() and not priced.any():
        yield (
            f"There are no costs for the disrupted suppliers, so each is priced at 1 and "
            f"{argument('budget')} only counts suppliers{f' ({shown})' if shown else ''}. "
            "Load a recovery_cost for each."
        )

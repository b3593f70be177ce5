"""What an answer over a horizon assumes of suspected and of partial stops."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rss.messages import uncertainty as messages
from rss.messages.message import Message
from rss.model.columns import USUAL_CHANCE
from rss.model.needs import shares_of
from rss.model.network import Flags, SupplyNetwork, rows_of, today_of
from rss.model.partial import runs_in_part
from rss.model.transit import SHARE_TOLERANCE


def uncertainty_notes(network: SupplyNetwork) -> Iterator[Message]:
    """Yield the notes for a network as it was given, with no running parts."""

    def names(flags: Flags) -> list[str]:
        """Name the flagged suppliers."""
        return [network.supplier_names[supplier] for supplier in np.flatnonzero(flags).tolist()]

    has_usual_chance = network.disrupted & (network.chance == USUAL_CHANCE)
    if has_usual_chance.any():
        yield messages.suspects_have_the_usual_chance(names(has_usual_chance), USUAL_CHANCE)
    is_partial = runs_in_part(network)
    has_idle_value = (network.chance < 1) | ((network.output_share > 0) & ~is_partial)
    if (has_idle_value & ~network.disrupted).any():
        yield messages.operating_suppliers_have_a_status(names(has_idle_value & ~network.disrupted))
    if not is_partial.any():
        return
    began_earlier = (
        is_partial & network.disrupted & (network.stopped_on < today_of(network).toordinal())
    )
    if began_earlier.any():
        yield messages.output_share_counts_from_the_stop(names(began_earlier))
    is_stopped_in_part = is_partial & network.disrupted
    edge_supplier = rows_of(network.supplies)
    edge_product = network.supplies.indices
    is_partial_edge = is_stopped_in_part[edge_supplier]
    partial_sources = np.bincount(edge_product, is_partial_edge, len(network.products))
    is_short = shares_of(network) @ (~network.disrupted).astype(float) < 1 - SHARE_TOLERANCE
    adds_up = is_partial_edge & (partial_sources[edge_product] > 1) & is_short[edge_product]
    suppliers = edge_supplier[adds_up & ~network.is_given("capacity_share")]
    if len(suppliers):
        yield messages.partial_sources_add_up(names(np.bincount(suppliers) > 0))

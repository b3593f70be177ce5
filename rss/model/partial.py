"""Suppliers that keep up a share of their output while they are disrupted.

Such a supplier is worked out as two. One that runs at 30% becomes a supplier with 70% of each of
its shares and shipments, which has stopped, and a *running part* with 30%, which operates. So no
rule and no search needs to know of it. In a cascade, a lack of parts stops both.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from rss.model.columns import EVENT_COLUMNS, columns_of
from rss.model.items import Shipment
from rss.model.network import (
    RUNNING_PART,
    Flags,
    Indices,
    NetworkPart,
    Numbers,
    SupplyNetwork,
    once_per_network,
    rows_of,
)

_OF_THE_STOP = ("disrupted", *EVENT_COLUMNS)


def runs_in_part(network: SupplyNetwork) -> Flags:
    """Flag the suppliers that keep up some of their output in their present or latest stop."""
    has_come_back = network.is_given("stopped_on") & network.is_given("back_on")
    return (network.output_share > 0) & (network.disrupted | has_come_back)


def has_partial_stops(network: SupplyNetwork) -> bool:
    """Tell whether a network still needs `with_running_parts` for an answer over a horizon."""
    if "output_share" not in network.given or is_running_part(network).any():
        return False
    return bool(runs_in_part(network).any())


def is_running_part(network: SupplyNetwork) -> Flags:
    """Flag the suppliers that `with_running_parts` has added."""
    return np.array([key.endswith(RUNNING_PART) for key in network.suppliers], bool)


def with_running_parts(network: SupplyNetwork) -> SupplyNetwork:
    """Return the network with each partial stop split in two. All else keeps its position."""
    return _split(network) if has_partial_stops(network) else network


def with_whole_stops(network: SupplyNetwork) -> SupplyNetwork:
    """Return the network for drawn scenarios, in which a supplier that stops delivers nothing."""
    return network.replace(output_share=None) if "output_share" in network.given else network


@once_per_network
def _split(network: SupplyNetwork) -> SupplyNetwork:
    """Add a running part after all suppliers, for each one that `runs_in_part`."""
    partial = np.flatnonzero(runs_in_part(network))
    running_share = np.where(runs_in_part(network), network.output_share, 0.0)
    ids = [network.suppliers[supplier] for supplier in partial.tolist()]
    names = [network.supplier_names[supplier] for supplier in partial.tolist()]
    stopped_share = dict(zip(ids, (1 - running_share[partial]).tolist(), strict=True))

    def what_is_left_of(shipments: tuple[Shipment, ...]) -> tuple[Shipment, ...]:
        """Take out of each shipment what the running part's usual flow stands for."""
        return tuple(
            replace(each, in_transit=each.in_transit * stopped_share.get(each.supplier, 1.0))
            for each in shipments
        )

    history = network.history
    # The earlier stops were whole ones.
    earlier = {key + RUNNING_PART: history.stops[key] for key in ids if key in history.stops}
    lists = [
        each._replace(shipments=what_is_left_of(each.shipments)) for each in history.shipment_lists
    ]
    split = replace(
        network,
        suppliers=(*network.suppliers, *(key + RUNNING_PART for key in ids)),
        supplier_names=(*network.supplier_names, *(name + RUNNING_PART for name in names)),
        supplies=csr_array(vstack([network.supplies, network.supplies[partial]], format="csr")),
        attributes={
            name: (*values, *(values[supplier] for supplier in partial.tolist()))
            for name, values in network.attributes.items()
        },
        given=_given_with_parts(network, partial, running_share),
        shipments=what_is_left_of(network.shipments),
        history=replace(history, stops={**history.stops, **earlier}, shipment_lists=tuple(lists)),
    )
    if not isinstance(network, NetworkPart):
        return split
    before = network.counts()
    whole_counts = {
        kind: network.whole_counts[kind] + count - before[kind]
        for kind, count in split.counts().items()
    }
    return NetworkPart.of(split, whole_counts, network.whole_given, is_past=network.is_past)


def _given_with_parts(
    network: SupplyNetwork, partial: Indices, running_share: Numbers
) -> dict[str, Numbers]:
    """Return the columns with values for the running parts and their supply edges too."""
    given = dict(network.given)
    for column in columns_of("supplier"):
        if column.name in given:
            own = given[column.name]
            # A what-if may stop a running part, which then needs as long as its supplier.
            of_parts = (
                np.full(len(partial), np.nan) if column.name in _OF_THE_STOP else own[partial]
            )
            given[column.name] = np.append(own, of_parts)
    of_edges = running_share[rows_of(network.supplies)]
    is_split = of_edges > 0
    if "lead_days" in given:
        given["lead_days"] = np.append(given["lead_days"], given["lead_days"][is_split])
    whole = network.capacity_share
    stopped = np.where(is_split, whole * (1 - of_edges), given.get("capacity_share", np.nan))
    given["capacity_share"] = np.append(stopped, (whole * of_edges)[is_split])
    return given

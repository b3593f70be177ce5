"""Name the stops that a load ends and those that it begins.

A load ends a stop if it lets a stopped supplier operate, or takes one out of the network. It begins
one if it marks a supplier as disrupted, or brings back one that was removed while it was stopped.
"""

from collections.abc import Collection, Mapping
from typing import NamedTuple, TypedDict

import numpy as np

from rss.graph.sync.difference import Difference, match
from rss.graph.sync.joined import LoadKind


class ChangedStop(TypedDict):
    """One supplier whose stop ends or begins."""

    id: str
    name: str
    event: str | None  # the named event of the stop, or None for the suppliers' own flags
    # How it comes about: the input's status says so, or the supplier is "removed" or "added".
    cause: str


class LoadStops(TypedDict):
    """The stops that a load ends, and those that it begins."""

    ended: list[ChangedStop]
    begun: list[ChangedStop]


class StopsElsewhere(NamedTuple):
    """The stops that a pull of the suppliers' own flags does not show.

    Attributes:
        former: For each supplier that an earlier load has removed, whether it was stopped.
        events: The ids of the suppliers that each open event stops, by the event's name.
    """

    former: Mapping[str, bool]
    events: Mapping[str, Collection[str]]


def changed_stops(
    difference: Difference, kind: LoadKind, elsewhere: StopsElsewhere | None = None
) -> LoadStops:
    """List the stops that a load of this kind ends and begins, with the flags' before the events'.

    A side table neither adds nor removes a supplier, so it needs no `elsewhere`.
    """
    stops = _changed_flags(difference)
    if elsewhere is not None:
        stops["begun"] += _stops_of_added(difference, elsewhere)
        if kind is LoadKind.REPLACING:
            stops["ended"] += _stops_of_removed(difference, elsewhere)
    for listed in (stops["ended"], stops["begun"]):
        listed.sort(key=lambda stop: (stop["event"] or "", stop["name"]))
    return stops


def _changed_flags(difference: Difference) -> LoadStops:
    """List the stored suppliers to which the input gives another flag."""
    stored = difference.stored
    stops = LoadStops(ended=[], begun=[])
    for position, values in difference.suppliers.updates.changed.items():
        if "disrupted" not in values:
            continue
        key, name = stored.suppliers[position], stored.supplier_names[position]
        listed = stops["begun"] if values["disrupted"] else stops["ended"]
        listed.append(ChangedStop(id=key, name=name, event=None, cause="status"))
    return stops


def _stops_of_removed(difference: Difference, elsewhere: StopsElsewhere) -> list[ChangedStop]:
    """List the stops of the stored suppliers that the input lacks."""
    stored = difference.stored
    stops = []
    for position in difference.suppliers.gone.tolist():
        key, name = stored.suppliers[position], stored.supplier_names[position]
        for event in _stopped_in(key, bool(stored.disrupted[position]), elsewhere):
            stops.append(ChangedStop(id=key, name=name, event=event, cause="removed"))
    return stops


def _stops_of_added(difference: Difference, elsewhere: StopsElsewhere) -> list[ChangedStop]:
    """List the stops of the input's new suppliers. A former one comes back with its old flag."""
    network = difference.network
    new = difference.suppliers.new.tolist()
    ids = [difference.suppliers.ids[index] for index in new]
    former_ids = list(elsewhere.former)
    former_at = match(ids, former_ids, network.exact_names).tolist()
    flags = network.given.get("disrupted", np.full(len(network.suppliers), np.nan))
    stops = []
    for index, new_id, at in zip(new, ids, former_at, strict=True):
        key = former_ids[at] if at >= 0 else new_id
        is_flagged = elsewhere.former.get(key, False) if np.isnan(flags[index]) else flags[index]
        for event in _stopped_in(key, bool(is_flagged), elsewhere):
            name = network.supplier_names[index]
            stops.append(ChangedStop(id=key, name=name, event=event, cause="added"))
    return stops


def _stopped_in(key: str, is_flagged: bool, elsewhere: StopsElsewhere) -> list[str | None]:
    """Name the events that stop a supplier. None stands for its own flag."""
    events = [event for event, stopped in elsewhere.events.items() if key in stopped]
    return [None, *events] if is_flagged else [*events]

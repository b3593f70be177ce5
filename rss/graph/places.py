"""Suppliers' places as Neo4j points.

`rss_place` is derived. Beside it, `rss_place_from` keeps the attributes that it came from, and the
point counts only while they are unchanged. A selection uses it just to pass over suppliers.
"""

from collections.abc import Iterable
from dataclasses import replace

from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import LOADED
from rss.graph.pull.network import pull_suppliers
from rss.graph.queries import identifier
from rss.graph.store.network_store import NetworkStore, Record
from rss.model.network import SupplyNetwork
from rss.places.areas import Area, Box
from rss.places.placing import SOURCES, can_place, place, source_attributes
from rss.progress import Progress, silent

_BATCH = 10_000
_MARGIN = 1e-6  # degrees, for rounding


def store_places(
    store: NetworkStore, progress: Progress = silent, written: Iterable[str] = SOURCES
) -> None:
    """Bring the points up to date, if a load made the network and `written` may affect them."""

    def outdated(tx: Transaction, record: Record) -> list[tuple[str, list[str]]]:
        names = _property_names(store, tx)
        if "loaded_by" not in record or not can_place(names):
            return []
        found = store.stream(tx, "internal/outdated_places", {"sources": _sources(names)})
        return [row for part in found for row in zip(*part, strict=True)]

    if store.layout.mapped_as or not any(source_attributes(written).values()):
        return
    store = replace(store, layout=LOADED)
    if not (stale := store.read(outdated)):
        return
    progress("Placing suppliers", None)
    columns = zip(*(sources for _, sources in stale), strict=True)
    attributes = {
        ranked[0]: [text or None for text in column]
        for ranked, column in zip(SOURCES.values(), columns, strict=True)
    }
    places = place(attributes, len(stale))
    trusted = places.placed
    trusted[list(places.faults)] = False  # so that every selection sees them, and warns
    points = zip(places.latitude.tolist(), places.longitude.tolist(), trusted, strict=True)
    rows = [
        [key, sources, *((north, east) if is_trusted else (None, None))]
        for (key, sources), (north, east, is_trusted) in zip(stale, points, strict=True)
    ]
    for start in range(0, len(rows), _BATCH):
        progress("Placing suppliers", start / len(rows))
        _write(store, rows[start : start + _BATCH])


def _write(store: NetworkStore, rows: list[list[object]]) -> None:
    def write(tx: Transaction, record: Record) -> None:
        store.run(tx, "internal/set_places", rows=rows)

    store.write(write, repeatable=True)


def pull_around(
    store: NetworkStore, tx: Transaction, record: Record, area: Area
) -> tuple[SupplyNetwork, int]:
    """The suppliers that may be in the area, and how many others there are."""
    names = _property_names(store, tx)
    box = area.box
    mirrored = Box(box.west, box.east, box.south, box.north)  # to notice swapped coordinates
    is_elsewhere = (
        f"NOT ({_within(box)} OR {_within(mirrored)}) AND s.rss_place_from = {_sources(names)}"
    )
    if "rss_place" not in names:
        return pull_suppliers(store, tx, record, with_attributes=True), 0
    scope = f"NOT coalesce({is_elsewhere}, false) AND {store.layout.fragments['supplier_scope']}"
    fragments = {**store.layout.fragments, "supplier_scope": scope}
    narrowed = replace(store, layout=replace(store.layout, fragments=fragments))
    network = pull_suppliers(narrowed, tx, record, with_attributes=True)
    return network, store.run(tx, "internal/count_suppliers")[0][0] - len(network.suppliers)


def _property_names(store: NetworkStore, tx: Transaction) -> list[str]:
    return store.run(tx, "internal/property_names")[0]["names"]


def _sources(names: list[str]) -> str:
    """Cypher for the list of texts that a place follows from."""
    texts = (
        f"coalesce({''.join(f'toStringOrNull(s.{identifier(key)}), ' for key in keys)}'')"
        for keys in source_attributes(names).values()
    )
    return f"[{', '.join(texts)}]"


def _within(box: Box) -> str:
    """Cypher for whether the point is in the box. Null where there is no point."""
    south, north, west, east = map(float, box)
    return (
        f"({south - _MARGIN:f} <= s.rss_place.y <= {north + _MARGIN:f} AND "
        f"(s.rss_place.x + {1080 - west + _MARGIN:f}) % 360 <= {east - west + 3 * _MARGIN:f})"
    )

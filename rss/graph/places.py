"""Keep suppliers' places as Neo4j points, so that a selection by place need not pull everybody.

The point `rss_place` is derived from attributes such as `latitude` or `city`. Beside it,
`rss_place_from` keeps the texts that it came from, and the point counts only while these are
unchanged. A selection uses the point just to pass over suppliers that are far away.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import LOADED
from rss.graph.pull.network import pull_suppliers
from rss.graph.pull.values import property_names
from rss.graph.queries import identifier
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord, is_loaded
from rss.model.network import SupplyNetwork
from rss.places.areas import Area
from rss.places.coordinates import Box
from rss.places.placing import SOURCES, can_place, place, source_attributes
from rss.progress import Progress, silent

_SUPPLIERS_PER_WRITE = 10_000
# Raise this when an address may give another point than it did. The stored points then no longer
# count, and the next load renews them.
_PLACING_VERSION = 3
_MARGIN = 1e-6  # degrees, for rounding


class Candidates(NamedTuple):
    """The suppliers that a selector has to look at, and the number of all the others."""

    network: SupplyNetwork
    elsewhere: int


class _PlaceRow(NamedTuple):
    """A row of set_places.cypher. A supplier with no coordinates gets no point."""

    supplier: str
    sources: list[str]
    latitude: float | None
    longitude: float | None


def store_places(
    store: NetworkStore, progress: Progress = silent, written: Iterable[str] = SOURCES
) -> None:
    """Bring the points of a loaded network up to date.

    Args:
        store: The network. Nothing is done unless a load made it.
        progress: Called with a message and the share done, or None.
        written: The attributes that may have changed. Nothing is done unless one tells a place.
    """
    if store.is_mapped or not any(source_attributes(written).values()):
        return
    store = replace(store, layout=LOADED)
    outdated = store.read(partial(_outdated_sources, store))
    if not outdated:
        return
    progress("Placing suppliers", None)
    rows = _place_rows(outdated)
    for start in range(0, len(rows), _SUPPLIERS_PER_WRITE):
        progress("Placing suppliers", start / len(rows))
        _write_places(store, rows[start : start + _SUPPLIERS_PER_WRITE])


def _outdated_sources(
    store: NetworkStore, tx: Transaction, record: NetworkRecord
) -> dict[str, list[str]]:
    """Map each supplier whose point is missing or outdated to the texts that tell its place."""
    names = property_names(store, tx)
    if not is_loaded(record) or not can_place(names):
        return {}
    sources: dict[str, list[str]] = {}
    slots = {"sources": _sources_cypher(names), "version": str(_PLACING_VERSION)}
    for row in store.stream(tx, "internal/outdated_places", slots):
        sources.update(zip(row["ids"], row["sources"], strict=True))
    return sources


def _place_rows(sources: dict[str, list[str]]) -> list[_PlaceRow]:
    """Look up the suppliers' places. Each supplier has one text for each entry of SOURCES."""
    attributes = {}
    for position, spellings in enumerate(SOURCES.values()):
        attributes[spellings[0]] = [texts[position] or None for texts in sources.values()]
    places = place(attributes, len(sources))
    is_trusted = places.placed
    # Doubtful places get no point, so that every selection looks at them, and warns.
    is_trusted[[*places.faults, *places.doubts]] = False
    latitudes = places.latitude.tolist()
    longitudes = places.longitude.tolist()
    rows = []
    for position, (supplier, texts) in enumerate(sources.items()):
        if is_trusted[position]:
            rows.append(_PlaceRow(supplier, texts, latitudes[position], longitudes[position]))
        else:
            rows.append(_PlaceRow(supplier, texts, None, None))
    return rows


def _write_places(store: NetworkStore, rows: list[_PlaceRow]) -> None:
    """Write some suppliers' points in one transaction."""
    plain = [tuple(row) for row in rows]  # the driver takes no named tuples
    query = "internal/set_places"
    store.write(
        lambda tx, record: store.run(tx, query, rows=plain, version=_PLACING_VERSION),
        repeatable=True,
    )


def pull_around(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, area: Area
) -> Candidates:
    """Pull all suppliers but those whose point shows that they are outside an area."""
    names = property_names(store, tx)
    if "rss_place_version" not in names:
        return Candidates(pull_suppliers(store, tx, record, with_attributes=True), elsewhere=0)
    box = area.box
    mirrored = Box(box.west, box.east, box.south, box.north)  # to notice swapped coordinates
    is_outside = f"NOT ({_within_cypher(box)} OR {_within_cypher(mirrored)})"
    has_same_sources = f"s.rss_place_from = {_sources_cypher(names)}"
    has_same_rules = f"s.rss_place_version = {_PLACING_VERSION}"
    is_elsewhere = f"{is_outside} AND {has_same_sources} AND {has_same_rules}"
    fragments = dict(store.layout.fragments)
    in_network = fragments["supplier_scope"]
    fragments["supplier_scope"] = f"NOT coalesce({is_elsewhere}, false) AND {in_network}"
    narrowed = replace(store, layout=replace(store.layout, fragments=fragments))
    network = pull_suppliers(narrowed, tx, record, with_attributes=True)
    all_suppliers = store.one_row(tx, "internal/count_suppliers")["suppliers"]
    return Candidates(network, elsewhere=all_suppliers - len(network.suppliers))


def _sources_cypher(names: list[str]) -> str:
    """Write the Cypher for the texts that tell a supplier's place, given the database's properties.

    Each text is that of the first spelling which the supplier has, or else empty.
    """
    texts = []
    for spellings in source_attributes(names).values():
        candidates = [f"toStringOrNull(s.{identifier(name)})" for name in spellings]
        listed = ", ".join([*candidates, "''"])
        texts.append(f"coalesce({listed})")
    return f"[{', '.join(texts)}]"


def _within_cypher(box: Box) -> str:
    """Write the test that a supplier's point is in a box. It gives null if there is no point."""
    south, north, west, east = map(float, box)
    in_latitudes = f"{south - _MARGIN:f} <= s.rss_place.y <= {north + _MARGIN:f}"
    # Degrees east of the box's western edge, which also holds across the date line. Three full
    # turns are added, since Cypher's % keeps the sign of a negative number.
    degrees_east = f"(s.rss_place.x + {1080 - west + _MARGIN:f}) % 360"
    return f"({in_latitudes} AND {degrees_east} <= {east - west + 3 * _MARGIN:f})"

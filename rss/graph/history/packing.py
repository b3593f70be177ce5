"""A network's history as plain values and bytes. The packing is part of the stored format."""

import json
import zlib
from datetime import date

import numpy as np

from rss.model.history import History, ShipmentList, Span, StockCount
from rss.model.items import Shipment
from rss.model.result import JsonObject


def packed(facts: JsonObject) -> bytes:
    """Return plain values as compressed JSON."""
    return zlib.compress(json.dumps(facts).encode(), 1)


def unpacked(data: bytes) -> JsonObject:
    """Return what `packed` was given."""
    return json.loads(zlib.decompress(data))


def facts_of_count(count: StockCount) -> JsonObject:
    """Return a count as lists. Its days are day numbers."""
    return {
        "column": count.column,
        "parts": [part for part, _ in count.keys],
        "plants": [plant for _, plant in count.keys],
        "days": count.days.tolist(),
        "values": count.values.tolist(),
    }


def count_of(facts: JsonObject) -> StockCount:
    """Return what `facts_of_count` was given."""
    keys = tuple(zip(facts["parts"], facts["plants"], strict=True))
    return StockCount(
        facts["column"], keys, np.array(facts["days"], np.int64), np.array(facts["values"], float)
    )


def rows_of_shipments(shipments: tuple[Shipment, ...]) -> list[list[object]]:
    """Return a row of plain values for each shipment."""
    return [
        [each.part, each.supplier, each.in_transit, _written(each.arrives_on), each.plant]
        for each in shipments
    ]


def shipments_of(
    rows: list[tuple[str, str, float, str | None, str | None]],
) -> tuple[Shipment, ...]:
    """Return what `rows_of_shipments` was given."""
    return tuple(
        Shipment(part, supplier, units, _read(day), plant)
        for part, supplier, units, day, plant in rows
    )


def facts_of_list(listed: ShipmentList) -> JsonObject:
    """Return a list of shipments as plain values, in an order that depends on nothing else."""
    return {
        "day": listed.day.isoformat(),
        "shipments": sorted(rows_of_shipments(listed.shipments), key=repr),
    }


def list_of(facts: JsonObject) -> ShipmentList:
    """Return the list of which `facts_of_list` gave these facts."""
    return ShipmentList(date.fromisoformat(facts["day"]), shipments_of(facts["shipments"]))


def facts_of_history(history: History) -> JsonObject:
    """Return a whole history as plain values."""
    return {
        "stops": dict(sorted(history.stops.items())),
        "counts": list(map(facts_of_count, history.counts)),
        "shipment_lists": list(map(facts_of_list, history.shipment_lists)),
        "undated_on": _written(history.undated_on),
        "is_live": history.is_live,
    }


def history_of(facts: JsonObject) -> History:
    """Return what `facts_of_history` was given."""
    return History(
        stops={key: tuple(Span(*span) for span in spans) for key, spans in facts["stops"].items()},
        counts=tuple(map(count_of, facts["counts"])),
        shipment_lists=tuple(map(list_of, facts["shipment_lists"])),
        undated_on=_read(facts["undated_on"]),
        is_live=facts["is_live"],
    )


def history_bytes(history: History) -> bytes:
    """Return what a fingerprint covers of a history. A day that passes must not change it."""
    facts = facts_of_history(history)
    if history.is_live:  # its shipments are listed anew each day
        del facts["shipment_lists"]
    return json.dumps(facts).encode()


def _written(day: date | None) -> str | None:
    """Write a date, if there is one."""
    return day.isoformat() if day else None


def _read(text: str | None) -> date | None:
    """Read a date, if there is one."""
    return date.fromisoformat(text) if text else None

"""Property values as JSON. A property is never a map, so {"type": value} stands for the rest."""

import base64
import math
from collections.abc import Callable
from datetime import timedelta, timezone
from typing import Any

import pytz  # the named zones that the driver supports
from neo4j.spatial import CartesianPoint, Point, WGS84Point
from neo4j.time import Date, DateTime, Duration, Time

from rss.backup_file import Properties
from rss.errors import DatabaseError

_PLAIN = {str, int, bool}


def to_json(properties: Properties) -> Properties:
    return {key: v if type(v) in _PLAIN else _encoded(key, v) for key, v in properties.items()}


def _encoded(key: str, value: Any) -> Any:
    match value:
        case str() | int():
            return value
        case float():
            return value if math.isfinite(value) else {"float": str(value)}
        case list():
            return [_encoded(key, item) for item in value]
        case bytes():
            return {"bytes": base64.b64encode(value).decode()}
        case Point():
            return {"wgs84" if isinstance(value, WGS84Point) else "cartesian": list(value)}
        case Duration():
            return {"duration": list(value)}
        case DateTime() | Time():
            offset, local = value.utcoffset(), value.replace(tzinfo=None).iso_format()
            seconds = None if offset is None else int(offset.total_seconds())
            # The driver gives the zone UTC also for an offset of 0, which is far more common.
            zone = None if value.tzinfo is pytz.utc else getattr(value.tzinfo, "zone", None)
            if isinstance(value, Time):
                return {"time": [local, seconds]}
            return {"datetime": [local, seconds, zone]}
        case Date():
            return {"date": value.iso_format()}
    raise DatabaseError(
        f"The property {key!r} holds a value that a backup cannot keep, such as a vector or a date "
        "outside the years 1 to 9999. Store it as a list or a text."
    )


def from_json(properties: Properties) -> Properties:
    """Raises ValueError for what Neo4j could not store."""
    found = {}
    for key, value in properties.items():
        try:
            if not key or "\0" in key:
                raise ValueError
            found[key] = value if type(value) in (str, float, bool) else _decoded(value)
        except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError):
            raise ValueError(f"the property {key[:80]!r} cannot be stored") from None
    return found


def _decoded(value: Any) -> Any:
    if isinstance(value, dict):
        ((kind, content),) = value.items()
        return _DECODERS[kind](content)
    if isinstance(value, list):
        items = list(map(_decoded, value))
        if len(kinds := set(map(type, items))) > 1 or kinds & {list, bytes}:
            raise ValueError
        return items
    if value is None or (isinstance(value, int) and not -(2**63) <= value < 2**63):
        raise ValueError
    return value


def _time(local: str, seconds: int | None) -> Time:
    offset = None if seconds is None else pytz.FixedOffset(seconds // 60)
    return Time.from_iso_format(local).replace(tzinfo=offset)


def _datetime(local: str, seconds: int | None, zone: str | None) -> DateTime:
    offset = None if seconds is None else timezone(timedelta(seconds=seconds))
    moment = DateTime.from_iso_format(local).replace(tzinfo=offset)
    return moment.as_timezone(pytz.timezone(zone)) if zone else moment


def _point(kind: type[Point], coordinates: list[float]) -> Point:
    if len(coordinates) not in (2, 3):
        raise ValueError
    return kind(coordinates)


def _duration(months: int, days: int, seconds: int, nanoseconds: int) -> Duration:
    return Duration(months=months, days=days, seconds=seconds, nanoseconds=nanoseconds)


_DECODERS: dict[str, Callable[[Any], Any]] = {
    "float": float,
    "bytes": lambda text: base64.b64decode(text, validate=True),
    "wgs84": lambda coordinates: _point(WGS84Point, coordinates),
    "cartesian": lambda coordinates: _point(CartesianPoint, coordinates),
    "duration": lambda parts: _duration(*parts),
    "date": Date.from_iso_format,
    "time": lambda parts: _time(*parts),
    "datetime": lambda parts: _datetime(*parts),
}

"""Turn the values of Neo4j's properties into JSON for a backup, and back.

Texts, finite numbers, booleans and lists are JSON already. A property is never a map, so a map
with one key can stand for each of the other types:

    {"float": "nan"}                      {"date": "2026-01-31"}
    {"bytes": "AP8="}                     {"time": [local time, offset]}
    {"wgs84": [139.25, 35.5]}             {"datetime": [local date and time, offset, zone]}
    {"cartesian": [1.0, 2.0]}             {"duration": [months, days, seconds, nanoseconds]}

An offset is in seconds, and is null for a local time. A zone is a name such as "Europe/Berlin".
"""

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
from rss.messages import backups as messages

# Most values have these types and need no work. Testing for them first saves a call for each.
_WRITTEN_AS_THEY_ARE = {str, int, bool}
_READ_AS_THEY_ARE = {str, float, bool}  # an int may be too large for Neo4j
_INTEGERS = range(-(2**63), 2**63)


class UnstorableValueError(ValueError):
    """A backup has a property that Neo4j could not store. `key` is its name."""

    def __init__(self, key: str) -> None:
        """Take the property's name."""
        super().__init__(key)
        self.key = key


def to_json(properties: Properties) -> Properties:
    """Return properties as JSON values, or raise DatabaseError if one has no such form."""
    return {
        key: value if type(value) in _WRITTEN_AS_THEY_ARE else _encoded(key, value)
        for key, value in properties.items()
    }


def _encoded(key: str, value: object) -> object:
    """Return the JSON form of one value. `key` is only for the error."""
    if isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else {"float": str(value)}
    if isinstance(value, list):
        return [_encoded(key, item) for item in value]
    kind, content = _kind_and_content(key, value)
    return {kind: content}


def _kind_and_content(key: str, value: object) -> tuple[str, object]:
    """Return the key and the value of the map that stands for a type that JSON lacks."""
    match value:
        case bytes():
            return "bytes", base64.b64encode(value).decode()
        case WGS84Point():
            return "wgs84", list(value)
        case Point():
            return "cartesian", list(value)
        case Duration():
            return "duration", list(value)
        case Time():
            return "time", [_local_text(value), _offset_seconds(value)]
        case DateTime():
            return "datetime", [_local_text(value), _offset_seconds(value), _zone_name(value)]
        case Date():
            return "date", value.iso_format()
    raise DatabaseError(messages.backup_cannot_keep_value(key))


def _local_text(moment: Time | DateTime) -> str:
    """Write what a local clock shows, in ISO format with no offset."""
    return moment.replace(tzinfo=None).iso_format()


def _offset_seconds(moment: Time | DateTime) -> int | None:
    """Return the offset from UTC, or None for a local time."""
    offset = moment.utcoffset()
    return None if offset is None else int(offset.total_seconds())


def _zone_name(moment: DateTime) -> str | None:
    """Return the name of the time zone, or None if there is only an offset."""
    # The driver gives the zone UTC also for an offset of 0, which is far more common.
    if moment.tzinfo is pytz.utc or not isinstance(moment.tzinfo, pytz.BaseTzInfo):
        return None
    return moment.tzinfo.zone


def from_json(properties: Properties) -> Properties:
    """Return a backup's properties as the driver takes them.

    Raises:
        UnstorableValueError: Neo4j would refuse a name or a value.
    """
    decoded = {}
    for key, value in properties.items():
        if not key or "\0" in key:
            raise UnstorableValueError(key)
        try:
            decoded[key] = value if type(value) in _READ_AS_THEY_ARE else _decoded(value)
        except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError):
            # A damaged file can hand the decoders anything, so they fail in many ways.
            raise UnstorableValueError(key) from None
    return decoded


def _decoded(value: object) -> object:
    """Return the value that a JSON form stands for, or raise if Neo4j has no such value."""
    if isinstance(value, dict):
        [(kind, content)] = value.items()
        return _DECODERS[kind](content)
    if isinstance(value, list):
        items = [_decoded(item) for item in value]
        types = {type(item) for item in items}
        if len(types) > 1 or list in types or bytes in types:
            raise ValueError("A list holds values of one simple type.")
        return items
    if value is None or (isinstance(value, int) and value not in _INTEGERS):
        raise ValueError("A property is never null, and an integer has 64 bits.")
    return value


def _time(local: str, offset_seconds: int | None) -> Time:
    """Make a time of day from the parts that `to_json` wrote."""
    offset = None if offset_seconds is None else pytz.FixedOffset(offset_seconds // 60)
    return Time.from_iso_format(local).replace(tzinfo=offset)


def _datetime(local: str, offset_seconds: int | None, zone: str | None) -> DateTime:
    """Make a date and time. The offset comes first, since a zone repeats an hour each autumn."""
    offset = None if offset_seconds is None else timezone(timedelta(seconds=offset_seconds))
    moment = DateTime.from_iso_format(local).replace(tzinfo=offset)
    if zone:
        return moment.as_timezone(pytz.timezone(zone))
    return moment


def _point(kind: type[Point], coordinates: list[float]) -> Point:
    """Make a point in two or three dimensions."""
    if len(coordinates) not in (2, 3):
        raise ValueError("A point has two or three coordinates.")
    return kind(coordinates)


def _duration(months: int, days: int, seconds: int, nanoseconds: int) -> Duration:
    """Make a duration from its four parts."""
    return Duration(months=months, days=days, seconds=seconds, nanoseconds=nanoseconds)


# Each takes whatever JSON the file has under its key.
_DECODERS: dict[str, Callable[[Any], object]] = {
    "float": float,
    "bytes": lambda text: base64.b64decode(text, validate=True),
    "wgs84": lambda coordinates: _point(WGS84Point, coordinates),
    "cartesian": lambda coordinates: _point(CartesianPoint, coordinates),
    "duration": lambda parts: _duration(*parts),
    "date": Date.from_iso_format,
    "time": lambda parts: _time(*parts),
    "datetime": lambda parts: _datetime(*parts),
}

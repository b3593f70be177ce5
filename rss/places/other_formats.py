"""Recognise the formats of maps that rss does not read, so that an error can name the converter."""

import io
import re
import zipfile

from rss.messages import area_files as messages
from rss.messages.message import Message

_FORMAT_BY_START = {b"\x00\x00\x27\x0a": "a shapefile", b"SQLite format 3": "a GeoPackage"}
_KML_ROOT = re.compile(rb"<(?:\w+:)?kml[\s>/]")
_HEAD = 4096  # the bytes in which the root of an XML file is looked for


def is_kml(content: bytes) -> bool:
    """Tell whether an XML file is KML, the format of Google Earth."""
    return _KML_ROOT.search(content[:_HEAD]) is not None


def why_unreadable(path: str, content: bytes) -> Message:
    """Say what a file is that is neither GeoJSON nor a ShakeMap, and how to make it one."""
    if is_kml(content):
        return messages.area_file_needs_converting(path, "KML")
    for start, kind in _FORMAT_BY_START.items():
        if content.startswith(start):
            return messages.area_file_needs_converting(path, kind)
    members = _zip_members(content)
    for suffix, kind in ((".shp", "a zipped shapefile"), (".kml", "KMZ")):
        maps = [member for member in members if member.lower().endswith(suffix)]
        if maps:
            return messages.area_archive_needs_converting(path, kind, maps)
    is_packed = content.startswith((b"PK", b"\x1f\x8b"))  # zip or gzip
    return messages.area_file_of_unknown_kind(path, is_packed)


def _zip_members(content: bytes) -> list[str]:
    """List the files in a zip archive, and unpack none. Anything else has no members."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OverflowError):
        return []

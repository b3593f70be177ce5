"""A USGS ShakeMap's grid.xml: the intensity of shaking (MMI) at each node of a regular grid."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from rss.arguments import argument
from rss.errors import InputError, UsageError
from rss.model.network import Flags, Numbers
from rss.places.areas import Box
from rss.places.coordinates import east_of, in_range

_FIELDS = ("LON", "LAT", "MMI")
_MOST_TAGS = 10_000  # a grid has some twenty; millions would fill the memory


@dataclass(frozen=True)
class Grid:
    """A point takes the intensity of the nearest node."""

    latitudes: Numbers  # rising, like the longitudes, which may go on beyond 180
    longitudes: Numbers
    mmi: Numbers  # latitudes x longitudes
    least: float
    words: str
    warnings: Sequence[str]

    @property
    def box(self) -> Box:
        rows, columns = _cell_edges(self.latitudes), _cell_edges(self.longitudes)
        return Box(rows[0], rows[-1], columns[0], columns[-1])

    def holds(self, latitude: Numbers, longitude: Numbers) -> Flags:
        return self.figures(latitude, longitude)["intensity"] >= self.least

    def figures(self, latitude: Numbers, longitude: Numbers) -> dict[str, Numbers]:
        rows, columns = _cell_edges(self.latitudes), _cell_edges(self.longitudes)
        row = np.searchsorted(rows, latitude)
        column = np.searchsorted(columns, east_of(longitude, columns[0]))
        return {"intensity": np.pad(self.mmi, 1, constant_values=np.nan)[row, column]}


def _cell_edges(nodes: Numbers) -> Numbers:
    padded = np.pad(nodes, 1, "reflect", reflect_type="odd")
    return (padded[1:] + padded[:-1]) / 2


def grid(name: str, content: bytes, least: float | None) -> Grid:
    longitude, latitude, values = _columns(name, _elements(name, content))
    if not (in_range(latitude, longitude / 2).all() and np.isfinite(values).all()):
        swapped = ", and look swapped" if in_range(longitude, latitude).all() else ""
        raise _malformed(name, f"its LON, LAT or MMI values are out of range{swapped}")
    if np.ptp(longitude) > 180:  # it crosses the date line
        longitude = east_of(longitude, 0)
    latitudes, row = np.unique(latitude, return_inverse=True)
    longitudes, column = np.unique(longitude, return_inverse=True)
    if len(latitudes) * len(longitudes) != len(values) or min(row.max(), column.max()) < 1:
        raise _malformed(name, f"its {len(values):,} rows do not fill a grid")
    mmi = np.full((len(latitudes), len(longitudes)), np.nan)
    mmi[row, column] = values
    if np.isnan(mmi).any():
        raise _malformed(name, "it gives some points twice")
    if least is None:
        raise UsageError(
            f"{name} is a ShakeMap with intensities from {values.min():g} to {values.max():g}. "
            f"Say from which one a supplier is hit, such as {argument('intensity', 7)}."
        )
    warnings = []
    if values.max() < least:
        warnings.append(f"The highest intensity in {name} is {values.max():g}.")
    elif max(mmi[[0, -1]].max(), mmi[:, [0, -1]].max()) >= least:
        warnings.append(
            f"Intensity {least:g} reaches the edge of {name}. Suppliers beyond it may be hit too."
        )
    words = f"at intensity {least:g} or more in {name}"
    return Grid(latitudes, longitudes, mmi, least, words, warnings)


def _elements(name: str, content: bytes) -> dict[str, list[Element]]:
    """By tag, without its namespace."""
    if content.count(b"<") > _MOST_TAGS:
        raise _no_grid(name)
    try:
        root = ElementTree.fromstring(content, forbid_dtd=True)
    except DefusedXmlException:
        problem = "it declares a DOCTYPE or entities, which no ShakeMap does and rss does not read"
        raise _malformed(name, problem) from None
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise _malformed(name, f"its XML is broken or cut off ({error})") from None
    found: dict[str, list[Element]] = {}
    for element in root:
        found.setdefault(element.tag.rpartition("}")[2], []).append(element)
    return found


def _columns(name: str, elements: dict[str, list[Element]]) -> Numbers:
    """LON, LAT and MMI."""
    if "grid_data" not in elements:
        raise _no_grid(name)
    fields = elements.get("grid_field", [])
    at = {f.get("name", "").upper(): f.get("index", str(i)) for i, f in enumerate(fields, 1)}
    if missing := [field for field in _FIELDS if field not in at]:
        raise _malformed(name, f"it has no grid_field named {missing[0]}")
    if not (text := (elements["grid_data"][0].text or "").strip()):
        raise _malformed(name, "its grid_data is empty")
    try:
        rows = np.loadtxt(io.BytesIO(text.encode()), ndmin=2, comments=None)
    except ValueError as error:
        cause = str(error).partition(";")[0].rstrip(".")[:200]
        raise _malformed(name, f"its grid_data is no table of numbers ({cause})") from None
    positions = {str(position + 1): position for position in range(rows.shape[1])}
    if len(positions) != len(fields) or any(at[field] not in positions for field in _FIELDS):
        raise _malformed(name, "its grid_field elements do not match the columns of its grid_data")
    for stated in elements.get("grid_specification", []):
        sides = [stated.get(side, "")[:9] for side in ("nlon", "nlat")]
        if all(map(str.isdecimal, sides)) and (due := int(sides[0]) * int(sides[1])) > len(rows):
            raise _malformed(name, f"it has only {len(rows):,} of its {due:,} rows")
    return rows[:, [positions[at[field]] for field in _FIELDS]].T


def _no_grid(name: str) -> InputError:
    return InputError(
        f"{name} is XML, but no ShakeMap grid. Give the event's grid.xml, or convert it to GeoJSON."
    )


def _malformed(name: str, problem: str) -> InputError:
    return InputError(f"{name} is not a valid ShakeMap grid: {problem}. Download grid.xml again.")

"""Read a USGS ShakeMap's grid.xml as an area: where an earthquake shook hard enough.

The file gives the intensity of shaking (MMI, from 0 to 12) at each node of a regular grid. Its
`grid_data` element is a table of numbers with a row for each node, and its `grid_field` elements
name that table's columns.
"""

import io
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from rss.errors import InputError, UsageError
from rss.messages import area_files
from rss.messages import places as messages
from rss.model.network import Flags, Numbers
from rss.places.coordinates import Box, east_of, in_range
from rss.places.intensity import class_around
from rss.places.near_misses import NearMiss

_NEEDED_FIELDS = ("LON", "LAT", "MMI")
_MOST_TAGS = 10_000  # a grid has some twenty; millions would fill the memory
_LONGEST_CAUSE = 200  # characters of NumPy's error, which quotes the file


class _IntensityRows(NamedTuple):
    """The three columns that rss needs of the file's table."""

    longitude: Numbers
    latitude: Numbers
    mmi: Numbers


class _IntensityGrid(NamedTuple):
    """The intensity at each node of a grid."""

    latitudes: Numbers  # rising
    longitudes: Numbers  # rising, and beyond 180 where the grid crosses the date line
    mmi: Numbers  # a row for each latitude, and a column for each longitude


@dataclass(frozen=True)
class ShakeMap:
    """The `Area` that shook with `least_intensity` or more. A point takes the nearest node's."""

    grid: _IntensityGrid
    least_intensity: float
    words: str
    warnings: Sequence[str]
    layer_names: Sequence[str] = ()

    @property
    def box(self) -> Box:
        """The box around the whole grid."""
        row_edges = _cell_edges(self.grid.latitudes)
        column_edges = _cell_edges(self.grid.longitudes)
        return Box(row_edges[0], row_edges[-1], column_edges[0], column_edges[-1])

    def holds(self, latitude: Numbers, longitude: Numbers) -> Flags:
        """Tell for each point whether it is on the grid, and shook hard enough."""
        return self._intensity_at(latitude, longitude) >= self.least_intensity

    def figures(self, latitude: Numbers, longitude: Numbers) -> dict[str, Numbers]:
        """Return each point's MMI as "intensity"."""
        return {"intensity": self._intensity_at(latitude, longitude)}

    def near_misses(self, latitude: Numbers, longitude: Numbers) -> list[NearMiss]:
        """Return the points in the USGS class of the least intensity, if that is a whole number."""
        usgs_class = class_around(self.least_intensity)
        if usgs_class is None:
            return []
        points = self._intensity_at(latitude, longitude) >= usgs_class.start
        reason = messages.area_of_class(usgs_class.numeral, usgs_class.start)
        return [NearMiss(points, reason, "intensity", usgs_class.numeral)]

    def _intensity_at(self, latitude: Numbers, longitude: Numbers) -> Numbers:
        """Return the MMI of the node nearest to each point, or NaN for a point off the grid."""
        row_edges = _cell_edges(self.grid.latitudes)
        column_edges = _cell_edges(self.grid.longitudes)
        row = np.searchsorted(row_edges, latitude)
        column = np.searchsorted(column_edges, east_of(longitude, column_edges[0]))
        # A point before the first edge or after the last lands in a frame of NaN.
        framed = np.pad(self.grid.mmi, 1, constant_values=np.nan)
        return framed[row, column]


def _cell_edges(nodes: Numbers) -> Numbers:
    """Return the edges of the cells around nodes: 1, 2 and 3 give 0.5, 1.5, 2.5 and 3.5."""
    extended = np.pad(nodes, 1, "reflect", reflect_type="odd")
    return (extended[1:] + extended[:-1]) / 2


def read_shakemap(name: str, content: bytes, least_intensity: float | None) -> ShakeMap:
    """Read a grid.xml, or raise an error that says what is wrong with it.

    Args:
        name: What messages call the file.
        content: The file's bytes.
        least_intensity: The weakest MMI that counts as a hit. It is required, but checked last, so
            that the error can tell which intensities the file has.
    """
    rows = _read_rows(name, _elements_by_tag(name, content))
    grid = _as_grid(name, rows)
    highest = float(grid.mmi.max())
    if least_intensity is None:
        raise UsageError(area_files.shakemap_needs_intensity(name, float(grid.mmi.min()), highest))

    highest_at_edge = max(grid.mmi[[0, -1], :].max(), grid.mmi[:, [0, -1]].max())
    warnings = []
    if highest < least_intensity:
        warnings.append(area_files.shakemap_intensity_not_reached(name, highest))
    elif highest_at_edge >= least_intensity:
        warnings.append(area_files.shakemap_intensity_at_edge(name, least_intensity))
    words = messages.area_of_shaking(name, least_intensity)
    return ShakeMap(grid, least_intensity, words, warnings)


def _elements_by_tag(name: str, content: bytes) -> dict[str, list[Element]]:
    """Parse the XML, and group the root's children by their tag, without its namespace."""
    if content.count(b"<") > _MOST_TAGS:
        raise InputError(area_files.xml_is_no_shakemap(name))
    try:
        root = ElementTree.fromstring(content, forbid_dtd=True)
    except DefusedXmlException:
        raise InputError(area_files.shakemap_declares_entities(name)) from None
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(area_files.shakemap_xml_is_broken(name, str(error))) from None
    elements = defaultdict(list)
    for element in root:
        tag = element.tag.rpartition("}")[2]
        elements[tag].append(element)
    return dict(elements)


def _read_rows(name: str, elements: dict[str, list[Element]]) -> _IntensityRows:
    """Read the file's table, and pick the columns that its `grid_field` elements point to."""
    if "grid_data" not in elements:
        raise InputError(area_files.xml_is_no_shakemap(name))
    fields = elements.get("grid_field", [])
    index_of_field = {}
    for number, field in enumerate(fields, start=1):
        index_of_field[field.get("name", "").upper()] = field.get("index", str(number))
    for needed in _NEEDED_FIELDS:
        if needed not in index_of_field:
            raise InputError(area_files.shakemap_lacks_field(name, needed))

    table = _read_table(name, elements["grid_data"][0])
    # The file counts its columns from 1.
    columns = {str(number): column for number, column in enumerate(table.T, start=1)}
    has_needed_columns = all(index_of_field[needed] in columns for needed in _NEEDED_FIELDS)
    if len(columns) != len(fields) or not has_needed_columns:
        raise InputError(area_files.shakemap_fields_do_not_match(name))
    for specification in elements.get("grid_specification", []):
        _check_row_count(name, specification, len(table))
    return _IntensityRows(
        longitude=columns[index_of_field["LON"]],
        latitude=columns[index_of_field["LAT"]],
        mmi=columns[index_of_field["MMI"]],
    )


def _read_table(name: str, grid_data: Element) -> Numbers:
    """Read the text of `grid_data` as a table of numbers."""
    text = (grid_data.text or "").strip()
    if not text:
        raise InputError(area_files.shakemap_data_is_empty(name))
    try:
        return np.loadtxt(io.BytesIO(text.encode()), ndmin=2, comments=None)
    except ValueError as error:
        # After a semicolon, NumPy goes on with advice for programmers.
        cause = str(error).partition(";")[0].rstrip(".")
        raise InputError(
            area_files.shakemap_data_not_numbers(name, cause[:_LONGEST_CAUSE])
        ) from None


def _check_row_count(name: str, specification: Element, row_count: int) -> None:
    """Check that the table has a row for every node that `grid_specification` announces."""
    # Nine digits are plenty, and Python refuses to read a number with thousands of digits.
    width = specification.get("nlon", "")[:9]
    height = specification.get("nlat", "")[:9]
    if not (width.isdecimal() and height.isdecimal()):
        return
    node_count = int(width) * int(height)
    if row_count < node_count:
        raise InputError(area_files.shakemap_lacks_rows(name, row_count, node_count))


def _as_grid(name: str, rows: _IntensityRows) -> _IntensityGrid:
    """Arrange the rows as a grid, and check that they give each of its nodes exactly once."""
    longitude = rows.longitude
    # Longitudes may go up to 360, to cross the date line.
    is_on_globe = in_range(rows.latitude, longitude / 2).all()
    if not is_on_globe or not np.isfinite(rows.mmi).all():
        looks_swapped = not is_on_globe and bool(in_range(longitude, rows.latitude).all())
        raise InputError(area_files.shakemap_out_of_range(name, looks_swapped))
    crosses_date_line = np.ptp(longitude) > 180
    if crosses_date_line:
        longitude = east_of(longitude, 0)

    latitudes, row = np.unique(rows.latitude, return_inverse=True)
    longitudes, column = np.unique(longitude, return_inverse=True)
    shape = (len(latitudes), len(longitudes))
    if shape[0] * shape[1] != len(rows.mmi) or min(shape) < 2:
        raise InputError(area_files.shakemap_rows_fill_no_grid(name, len(rows.mmi)))
    mmi = np.full(shape, np.nan)
    mmi[row, column] = rows.mmi
    if np.isnan(mmi).any():  # there are as many rows as nodes, so another node has two
        raise InputError(area_files.shakemap_repeats_points(name))
    return _IntensityGrid(latitudes, longitudes, mmi)

"""Where the stopped suppliers are, and whom the plan helps: one SVG that needs no style sheet.

Land and dots are in the units of the view box, and scale with the picture. Pins and labels stand at
percentages of it but keep their size in pixels, so that they can be read on a phone. They are
placed in order of importance, and one that would cover another at any width is left out.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from markupsafe import Markup

from rss.model.network import Flags, Indices, Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.plan import Plan
from rss.places.coordinates import EARTH_RADIUS_KM, Box, east_of
from rss.places.outlines import outlines
from rss.places.placing import can_place, place, source_attributes
from rss.report.charts import ticks
from rss.report.template import render
from rss.views.phrases import width

# In units of the view box.
_WIDTH = 1_000
_TALLEST = 0.8  # times the width
_GRID = 8  # suppliers in one cell of this size share a dot, which bounds the file's size
_OVERHANG = 4  # land is cut this far outside the picture, so that the cut is not seen
_INLAND = 25  # how far from its border a country's name may stand
# Pixels per unit, from a phone to the widest screen.
_SCALES = (0.34, 0.42, 0.5, 0.6)

# In pixels.
_PIN_SIZE = 21
_LETTER_WIDTH = 7
_CAPITAL_WIDTH = 9
_LINE_HEIGHT = 15
_TOWN_GAP = 11  # between a town's name and its dot

# In degrees from south to north.
_LEAST_SPAN = 1.8
_MOST_SPAN_WITH_RULER = 30  # beyond, the scale varies too much

_MOST_PLACED = 100_000  # suppliers; beyond, only the stopped ones are drawn
_MOST_PINS = 12
_MOST_TOWNS = 6
_MOST_COUNTRIES = 8


class _Offset(NamedTuple):
    """Pixels to the right and down."""

    dx: int
    dy: int


class _Size(NamedTuple):
    """The pixels that a label takes."""

    width: int
    height: int


_ON_THE_SPOT = _Offset(0, 0)


@dataclass(frozen=True)
class MapLabel:
    """A text whose middle stands (dx, dy) pixels from the point (x, y) of the view box."""

    text: str
    x: float
    y: float
    dx: int
    dy: int


class Ruler(NamedTuple):
    """The map's scale bar: its share of the width, and the distance that it stands for."""

    share: float
    text: str


@dataclass(frozen=True)
class PlacesMap:
    """The finished map, with what its legend needs."""

    svg: Markup  # to be shown from 340 to 600 pixels wide
    states: list[str]  # that have dots: "operating", "knock-on", "stopped", "helped"
    towns: dict[str, str]  # the town of each pick by its id, or "" if it has none
    unplaced: int  # disrupted suppliers that have no place


@dataclass(frozen=True)
class _Projection:
    """An equirectangular map of a box of degrees, which is true to scale in its middle."""

    box: Box
    height: int

    def x(self, longitude: Numbers) -> Numbers:
        """Return the units from the left edge."""
        return _WIDTH * (longitude - self.box.west) / (self.box.east - self.box.west)

    def y(self, latitude: Numbers) -> Numbers:
        """Return the units from the top edge."""
        return self.height * (self.box.north - latitude) / (self.box.north - self.box.south)


class _LabelPlacer:
    """Keeps labels inside the picture and off each other, at every scale."""

    def __init__(self, height: int) -> None:
        """Start with an empty picture of this height, in units."""
        self._height = height
        self._taken: list[tuple[MapLabel, _Size]] = []

    def reserve(self, label: MapLabel, size: _Size) -> None:
        """Keep later labels off this one."""
        self._taken.append((label, size))

    def put(
        self, text: str, x: float, y: float, size: _Size, offsets: Iterable[_Offset]
    ) -> MapLabel | None:
        """Place a text at the first offset from a point that is free. Return None if none is.

        Args:
            text: The label's text.
            x: The point's units from the left.
            y: The point's units from the top.
            size: The pixels that the text takes.
            offsets: Where its middle may stand, the best first.
        """
        for offset in offsets:
            label = MapLabel(text, x, y, offset.dx, offset.dy)
            if all(self._is_free(label, size, scale) for scale in _SCALES):
                self.reserve(label, size)
                return label
        return None

    def _is_free(self, label: MapLabel, size: _Size, scale: float) -> bool:
        """Tell whether a label is inside the picture and covers no other, at one scale."""
        x = label.x * scale + label.dx
        y = label.y * scale + label.dy
        fits_across = min(x, _WIDTH * scale - x) > size.width / 2
        fits_down = min(y, self._height * scale - y) > size.height / 2
        if not (fits_across and fits_down):
            return False
        for other, other_size in self._taken:
            across = abs(x - other.x * scale - other.dx)
            down = abs(y - other.y * scale - other.dy)
            overlaps_across = across < (size.width + other_size.width) / 2
            overlaps_down = down < (size.height + other_size.height) / 2
            if overlaps_across and overlaps_down:
                return False
        return True


def places_map(network: SupplyNetwork, plan: Plan | None = None) -> PlacesMap | None:
    """Draw the map around the disrupted suppliers. Return None if none of them has a place.

    Args:
        network: Its suppliers' attributes give their coordinates or towns.
        plan: Its first picks get pins. If it follows a cascade, the suppliers that stop in turn are
            drawn in a colour of their own.
    """
    if not can_place(network.attributes):
        return None
    disrupted = network.disrupted
    stopped = disrupted
    if plan:
        stopped = ~Objective.of_plan(plan).damage(network).operating
    count = len(network.suppliers)
    places = place(network.attributes, count, stopped if count > _MOST_PLACED else None)
    on_map = disrupted & places.placed
    if not on_map.any():
        return None

    projection = _projection_around(places.latitude[on_map], places.longitude[on_map])
    x = projection.x(east_of(places.longitude, projection.box.west))
    y = projection.y(places.latitude)
    is_in_view = (x <= _WIDTH) & (y >= 0) & (y <= projection.height)

    towns = _towns_of(network, on_map)
    picks = _placed_picks(network, plan, on_map) if plan else {}
    dots = {}
    for state, is_in_state in _states(disrupted, stopped, list(picks.values())).items():
        is_shown = is_in_state & is_in_view
        if is_shown.any():
            dots[state] = _dots(x[is_shown], y[is_shown])

    placer = _LabelPlacer(projection.height)
    ruler = _ruler(projection, placer)
    town_labels = _town_labels(towns, x, y, placer)
    pins = _pins(picks, x, y, placer)
    land, shapes = _land(projection)
    svg = render(
        "places.svg",
        height=projection.height,
        land=land,
        dots=dots,
        ruler=ruler,
        towns=town_labels,
        pins=pins,
        countries=_country_labels(shapes, placer),
    )
    towns_of_picks = {network.suppliers[supplier]: towns[supplier] for supplier in picks.values()}
    return PlacesMap(Markup(svg), list(dots), towns_of_picks, int((disrupted & ~on_map).sum()))


def _towns_of(network: SupplyNetwork, suppliers: Flags) -> dict[int, str]:
    """Return the town of each flagged supplier by its position, or "" if it has none."""
    columns = [network.attributes[name] for name in source_attributes(network.attributes)["city"]]
    towns = {}
    for supplier in np.flatnonzero(suppliers).tolist():
        values = (column[supplier] for column in columns)
        towns[supplier] = next((value for value in values if isinstance(value, str)), "")
    return towns


def _placed_picks(network: SupplyNetwork, plan: Plan, on_map: Flags) -> dict[int, int]:
    """Return the position of each pick that is on the map, by its rank."""
    positions = {network.suppliers[each]: each for each in np.flatnonzero(on_map).tolist()}
    return {pick.rank: positions[pick.id] for pick in plan.suppliers if pick.id in positions}


def _states(disrupted: Flags, stopped: Flags, picks: list[int]) -> dict[str, Flags]:
    """Flag the suppliers in each state. The later states are drawn on top of the earlier."""
    helped = np.zeros_like(disrupted)
    helped[picks] = True
    return {
        "operating": ~stopped,
        "knock-on": stopped & ~disrupted,
        "stopped": disrupted & ~helped,
        "helped": helped,
    }


def _projection_around(latitude: Numbers, longitude: Numbers) -> _Projection:
    """Choose the part of the world that shows all these points, with a margin."""
    # The widest gap between their meridians stays outside, wherever the date line is.
    meridians = np.unique(longitude)
    gaps = np.diff(meridians, append=meridians[0] + 360)
    longitude_span = 360 - float(gaps.max())
    eastmost = meridians[gaps.argmax()]
    centre = float(east_of(eastmost - longitude_span / 2, -180))
    middle = float(latitude.min() + latitude.max()) / 2
    # The length of a degree of longitude there, in degrees of latitude. It is capped at the poles.
    shrink = math.cos(math.radians(min(abs(middle), 70)))

    # On the screen, the picture is between 1.25 and 2 times as wide as it is high.
    high = min(max(_with_margin(float(np.ptp(latitude))), _LEAST_SPAN), 180)
    wide = min(max(_with_margin(longitude_span), 1.25 * high / shrink), 360)
    high = min(max(high, wide * shrink / 2), 180)

    middle = min(max(middle, high / 2 - 90), 90 - high / 2)  # it must not reach beyond a pole
    box = Box(middle - high / 2, middle + high / 2, centre - wide / 2, centre + wide / 2)
    return _Projection(box, round(_WIDTH * min(high / (wide * shrink), _TALLEST)))


def _with_margin(degrees: float) -> float:
    """Widen a span by 40%, but by no more than 25 degrees."""
    return degrees + min(0.4 * degrees, 25)


def _dots(x: Numbers, y: Numbers) -> list[str]:
    """Return three SVG paths of dots: for the cells with one supplier, up to nine, and more."""
    # As a complex number a cell is one value, which np.unique counts much faster than a pair.
    cells, counts = np.unique(np.rint(x / _GRID) + 1j * np.rint(y / _GRID), return_counts=True)
    sizes = np.digitize(counts, (2, 10))
    paths = []
    for size in range(3):
        centres = (cells[sizes == size] * _GRID).tolist()
        # A line of no length with round ends is drawn as a dot.
        paths.append("".join(f"M{centre.real:.0f} {centre.imag:.0f}h0" for centre in centres))
    return paths


def _ruler(projection: _Projection, placer: _LabelPlacer) -> Ruler | None:
    """Choose a round distance for the scale bar, and keep its corner free of labels."""
    south, north, west, east = projection.box
    if north - south > _MOST_SPAN_WITH_RULER:
        return None
    middle = math.radians((south + north) / 2)
    km_across = math.radians(east - west) * EARTH_RADIUS_KM * math.cos(middle)
    km = ticks(0, km_across, 10)[1]
    placer.reserve(MapLabel("", 0, projection.height, 45, -18), _Size(90, 36))
    return Ruler(km / km_across, f"{km:,g} km")


def _town_labels(
    towns: Mapping[int, str], x: Numbers, y: Numbers, placer: _LabelPlacer
) -> list[MapLabel]:
    """Name the towns with most disrupted suppliers, each beside its middle supplier.

    Args:
        towns: The town of each disrupted supplier on the map, by its position.
        x: The units from the left, for every supplier of the network.
        y: The units from the top, likewise.
        placer: It knows the labels that were placed before.
    """
    suppliers_in = defaultdict(list)
    for supplier, town in towns.items():
        if town:
            suppliers_in[town].append(supplier)
    largest_first = sorted(suppliers_in, key=lambda town: -len(suppliers_in[town]))

    labels = []
    for town in largest_first[:_MOST_TOWNS]:
        suppliers = suppliers_in[town]
        middle = suppliers[np.argsort(x[suppliers])[len(suppliers) // 2]]
        size = _Size(_LETTER_WIDTH * width(town), _LINE_HEIGHT)
        right = _Offset(size.width // 2 + _TOWN_GAP, 0)
        left = _Offset(-size.width // 2 - _TOWN_GAP, 0)
        # The outer side is tried first, as the pins crowd the middle.
        sides = (right, left) if x[middle] > _WIDTH / 2 else (left, right)
        label = placer.put(town, x[middle], y[middle], size, sides)
        if label:
            labels.append(label)
    return labels


def _pins(picks: Mapping[int, int], x: Numbers, y: Numbers, placer: _LabelPlacer) -> list[MapLabel]:
    """Pin the ranks of the first picks: each on its spot, or else on a ring around it."""
    offsets = [_ON_THE_SPOT]
    for radius in (20, 32, 48, 70):
        for hour in range(12):
            angle = hour * math.pi / 6
            dx, dy = radius * math.sin(angle), -radius * math.cos(angle)
            offsets.append(_Offset(round(dx), round(dy)))

    size = _Size(_PIN_SIZE, _PIN_SIZE)
    pins = []
    for rank, supplier in picks.items():
        if rank > _MOST_PINS:
            continue
        pin = placer.put(str(rank), x[supplier], y[supplier], size, offsets)
        if pin:
            pins.append(pin)
    return pins


class _LandShape(NamedTuple):
    """One piece of a country, such as an island, in units of the view box."""

    country: str
    polygon: shapely.Polygon


def _land(projection: _Projection) -> tuple[str, list[_LandShape]]:
    """Return all land in the picture as one SVG path, and the shapes that it is made of."""
    south, north, west, east = projection.box
    degrees_per_unit = (east - west) / _WIDTH
    margin = _OVERHANG * degrees_per_unit
    box = Box(south - margin, north + margin, west - margin, east + margin)
    paths = []
    shapes = []
    for country in outlines(box, tolerance=1.2 * degrees_per_unit)["features"]:
        for polygon in country["geometry"]["coordinates"]:
            rings = [_projected_ring(projection, ring) for ring in polygon]
            paths += [_ring_path(ring) for ring in rings]
            # The first ring is the outline, and any others are holes.
            shapes.append(_LandShape(country["properties"]["name"], shapely.Polygon(rings[0])))
    return "".join(paths), shapes


def _projected_ring(projection: _Projection, ring: Sequence[Sequence[float]]) -> Indices:
    """Turn GeoJSON's pairs of longitude and latitude into rows of whole x and y."""
    longitude, latitude = np.array(ring).T
    points = np.column_stack([projection.x(longitude), projection.y(latitude)])
    return np.rint(points).astype(np.int64)


def _ring_path(ring: Indices) -> str:
    """Write a ring as a closed SVG path of relative steps, which are short to write."""
    x, y = ring[0]
    steps = " ".join(str(step) for step in np.diff(ring, axis=0).ravel().tolist())
    return f"M{x} {y}l{steps}z".replace(" -", "-")  # a minus sign separates two numbers by itself


def _country_labels(shapes: Sequence[_LandShape], placer: _LabelPlacer) -> list[MapLabel]:
    """Name the countries that take most of the picture, each on its largest shape that has room."""
    labels: dict[str, MapLabel] = {}
    for country, polygon in sorted(shapes, key=lambda shape: -shape.polygon.area):
        if len(labels) == _MOST_COUNTRIES:
            break
        size = _Size(_CAPITAL_WIDTH * width(country), _LINE_HEIGHT)
        square_pixels = polygon.area * 0.2  # at a middling scale
        if country in labels or square_pixels <= size.width**2 / 2:
            continue
        inland = shapely.points(shapely.get_coordinates(polygon.buffer(-_INLAND)))
        for spot in [polygon.representative_point(), *inland]:
            label = placer.put(country, spot.x, spot.y, size, [_ON_THE_SPOT])
            if label:
                labels[country] = label
                break
    return list(labels.values())

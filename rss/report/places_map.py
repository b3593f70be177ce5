"""Where the stopped suppliers are, and whom the plan helps: one SVG that needs no style sheet.

Land and dots scale with the picture. Pins and labels stand at percentages of it, and keep their
size in pixels, so that they can be read on a phone.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from markupsafe import Markup

from rss.model.network import Flags, Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.plan import Plan
from rss.places.areas import Box
from rss.places.coordinates import EARTH_RADIUS_KM, east_of
from rss.places.outlines import outlines
from rss.places.placing import can_place, place, source_attributes
from rss.report.charts import ticks
from rss.report.template import render
from rss.views.phrases import width

_WIDTH = 1_000  # of the view box
_SCALES = (0.34, 0.42, 0.5, 0.6)  # pixels per unit, from a phone to the widest
_LEAST_SPAN = 1.8  # degrees from south to north
_GRID = 8  # units: suppliers in one cell share a dot, which bounds the file
_MOST_PLACED = 100_000  # beyond, only the stopped suppliers are drawn
_PINS, _TOWNS, _COUNTRIES = 12, 6, 8
_PIN, _LETTER, _LINE = 21, 7, 15  # pixels
# Where a pin may stand: on its spot, or else on ever wider rings around it.
_AROUND = [(0, 0)] + [
    (round(radius * math.sin(hour * math.pi / 6)), -round(radius * math.cos(hour * math.pi / 6)))
    for radius in (20, 32, 48, 70)
    for hour in range(12)
]


@dataclass(frozen=True)
class Mark:
    """A text that stands (dx, dy) pixels from a point of the view box."""

    text: str
    x: float
    y: float
    dx: int
    dy: int


@dataclass(frozen=True)
class PlacesMap:
    svg: Markup  # to be shown from 340 to 600 pixels wide
    states: list[str]  # that have dots: "operating", "knock-on", "stopped", "helped"
    towns: dict[str, str]  # a pick's rank -> its town, or ""
    unplaced: int  # disrupted suppliers that have no place


@dataclass
class _Frame:
    """Equirectangular, true to scale in its middle. It also keeps labels off each other."""

    box: Box
    height: int
    taken: list[tuple[Mark, int, int]] = field(default_factory=list)

    def at(self, latitude: Any, longitude: Any) -> tuple[Any, Any]:
        south, north, west, east = self.box
        x = _WIDTH * (longitude - west) / (east - west)
        return x, self.height * (north - latitude) / (north - south)

    def put(
        self, text: str, x: float, y: float, size: tuple[int, int], offsets: list[tuple[int, int]]
    ) -> Iterator[Mark]:
        """At the first offset that is free at every scale, if there is one."""
        for mark in (Mark(text, x, y, *offset) for offset in offsets):
            if all(self._is_free(mark, *size, scale) for scale in _SCALES):
                self.taken.append((mark, *size))
                yield mark
                return

    def _is_free(self, mark: Mark, wide: int, high: int, scale: float) -> bool:
        x, y = mark.x * scale + mark.dx, mark.y * scale + mark.dy
        inside = (
            min(x, _WIDTH * scale - x) > wide / 2 and min(y, self.height * scale - y) > high / 2
        )
        return inside and not any(
            abs(x - other.x * scale - other.dx) < (wide + w) / 2
            and abs(y - other.y * scale - other.dy) < (high + h) / 2
            for other, w, h in self.taken
        )


def places_map(network: SupplyNetwork, plan: Plan | None = None) -> PlacesMap | None:
    """Framed on the disrupted suppliers. None if none of them has a place."""
    if not can_place(network.attributes):
        return None
    down, count = network.disrupted, len(network.suppliers)
    stopped = ~Objective.of_plan(plan).damage(network).operating if plan else down
    places = place(network.attributes, count, stopped if count > _MOST_PLACED else None)
    if not (hit := down & places.placed).any():
        return None
    frame = _frame(places.latitude[hit], places.longitude[hit])
    x, y = frame.at(places.latitude, east_of(places.longitude, frame.box.west))
    seen = (x <= _WIDTH) & (y >= 0) & (y <= frame.height)
    position = {network.suppliers[s]: s for s in np.flatnonzero(hit).tolist()}
    picks = (
        {pick.rank: position[pick.id] for pick in plan.suppliers if pick.id in position}
        if plan
        else {}
    )
    helped = np.isin(np.arange(count), list(picks.values()))
    states = {"operating": ~stopped, "knock-on": stopped & ~down, "stopped": down & ~helped}
    states["helped"] = helped
    dots = {state: _dots(x, y, on & seen) for state, on in states.items() if (on & seen).any()}
    columns = [network.attributes[name] for name in source_attributes(network.attributes)["city"]]

    def town(supplier: int) -> str:
        return next((str(c[supplier]) for c in columns if isinstance(c[supplier], str)), "")

    ruler = _ruler(frame)
    by_town: dict[str, list[int]] = defaultdict(list)
    for s in position.values():
        by_town[town(s)].append(s)
    towns: list[Mark] = []
    for name in sorted(filter(None, by_town), key=lambda name: -len(by_town[name]))[:_TOWNS]:
        own, wide = by_town[name], _LETTER * width(name)
        s = own[np.argsort(x[own])[len(own) // 2]]
        beside = [(wide // 2 + 11, 0), (-wide // 2 - 11, 0)][:: 1 if x[s] > _WIDTH / 2 else -1]
        towns += frame.put(name, x[s], y[s], (wide, _LINE), beside)
    pins = [
        pin
        for rank, s in picks.items()
        if rank <= _PINS
        for pin in frame.put(str(rank), x[s], y[s], (_PIN, _PIN), _AROUND)
    ]
    where = {network.suppliers[s]: town(s) for s in picks.values()}
    land, countries = _land(frame)
    marks = {"pins": pins, "towns": towns, "countries": countries, "ruler": ruler}
    svg = render("places.svg", **marks, **{"height": frame.height, "land": land, "dots": dots})
    return PlacesMap(Markup(svg), list(dots), where, int((down & ~hit).sum()))


def _frame(latitude: Numbers, longitude: Numbers) -> _Frame:
    """The widest gap between meridians stays outside, wherever the date line is."""
    meridians = np.unique(longitude)
    gaps = np.diff(meridians, append=meridians[0] + 360)
    across = 360 - float(gaps.max())
    centre = float(east_of(meridians[gaps.argmax()] - across / 2, -180))
    middle = float(latitude.min() + latitude.max()) / 2
    shrink = math.cos(math.radians(min(abs(middle), 70)))
    high = min(max(_with_margin(float(np.ptp(latitude))), _LEAST_SPAN), 180)
    wide = min(max(_with_margin(across), 1.25 * high / shrink), 360)
    high = min(max(high, wide * shrink / 2), 180)
    middle = min(max(middle, high / 2 - 90), 90 - high / 2)
    box = Box(middle - high / 2, middle + high / 2, centre - wide / 2, centre + wide / 2)
    return _Frame(box, round(_WIDTH * min(high / (wide * shrink), 0.8)))


def _with_margin(degrees: float) -> float:
    return degrees + min(0.4 * degrees, 25)


def _dots(x: Numbers, y: Numbers, chosen: Flags) -> list[str]:
    """Three paths: for the cells with one supplier, with up to nine, and with more."""
    cells, counts = np.unique(np.rint(x[chosen] / _GRID) + 1j * np.rint(y[chosen] / _GRID),
                              return_counts=True)  # fmt: skip
    sizes = np.digitize(counts, (2, 10))
    return [
        "".join(f"M{at.real:.0f} {at.imag:.0f}h0" for at in (cells[sizes == size] * _GRID).tolist())
        for size in range(3)
    ]


def _ruler(frame: _Frame) -> tuple[float, str] | None:
    """Its share of the width, and its text. None where the scale varies too much for one."""
    south, north, west, east = frame.box
    if north - south > 30:
        return None
    km = math.radians(east - west) * EARTH_RADIUS_KM * math.cos(math.radians((south + north) / 2))
    length = ticks(0, km, 10)[1]
    frame.taken.append((Mark("", 0, frame.height, 45, -18), 90, 36))
    return length / km, f"{length:,g} km"


def _land(frame: _Frame) -> tuple[str, list[Mark]]:
    """A path, and the names of the countries that take most of the frame."""
    south, north, west, east = frame.box
    unit = (east - west) / _WIDTH
    wider = Box(south - 4 * unit, north + 4 * unit, west - 4 * unit, east + 4 * unit)
    path, shapes = [], []
    for country in outlines(wider, 1.2 * unit)["features"]:
        for rings in country["geometry"]["coordinates"]:
            drawn = [np.rint(frame.at(*np.array(ring).T[::-1])).astype(int).T for ring in rings]
            for ring in drawn:
                steps = " ".join(map(str, np.diff(ring, axis=0).ravel().tolist()))
                path.append(f"M{ring[0, 0]} {ring[0, 1]}l{steps}z".replace(" -", "-"))
            shapes.append((shapely.Polygon(drawn[0]), country["properties"]["name"]))
    names: dict[str, Mark] = {}
    for shape, name in sorted(shapes, key=lambda entry: -entry[0].area):
        size = (_LETTER + 2) * width(name), _LINE
        if len(names) < _COUNTRIES and name not in names and shape.area * 0.2 > size[0] ** 2 / 2:
            inner = shape.buffer(-25)
            spots = [shape.representative_point(), *shapely.points(shapely.get_coordinates(inner))]
            found = (m for at in spots for m in frame.put(name, at.x, at.y, size, [(0, 0)]))
            if mark := next(found, None):
                names[name] = mark
    return "".join(path), list(names.values())

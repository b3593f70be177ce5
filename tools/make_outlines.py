"""Make rss/places/outlines.txt from countries-10m.json of the npm package world-atlas 2.0.2.

Run: python tools/make_outlines.py countries-10m.json

That file is TopoJSON. It lists arcs, which are stretches of coast or border, and gives each ring of
a country as the numbers of its arcs. HEADER, below, describes what this script makes of it.
"""

import json
import sys
from pathlib import Path

import numpy as np
import shapely
from shapely.affinity import translate

TOLERANCE = 0.013  # degrees
POLAR_TOLERANCE = 0.12  # few firms are beyond 62 north or 45 south
SMALLEST_ISLAND = 12  # in squares of the tolerance
WORLD = shapely.box(-180, -90, 180, 90)
TARGET = Path(__file__).parents[1] / "rss" / "places" / "outlines.txt"
HEADER = """\
# Country outlines. Made with Natural Earth (Admin 0, 1:10m, version 4.1.0), which is in the public
# domain, from the TopoJSON in Michael Bostock's npm package world-atlas 2.0.2.
# tools/make_outlines.py simplified it, cut it at the date line, and left out Antarctica and islets.
# Borders are as Natural Earth draws them, and take no side in any dispute.
# A line is a polygon: its country, its shell and its holes, between tabs. A ring is an encoded
# polyline of (longitude, latitude) in hundredths of a degree.
"""


def tolerance(latitude):
    """Return the size, in degrees, of the detail that may be dropped at a latitude."""
    return TOLERANCE if -45 < latitude < 62 else POLAR_TOLERANCE


def simplified_arcs(topology):
    """Return each arc as rows of (longitude, latitude), with less detail.

    Neighbours share an arc, so their border stays one line.
    """
    scale = topology["transform"]["scale"]
    origin = topology["transform"]["translate"]
    arcs = []
    for steps in topology["arcs"]:
        points = np.cumsum(steps, axis=0) * scale + origin
        points[:, 0] = np.unwrap(points[:, 0], period=360)
        line = shapely.LineString(points).simplify(tolerance(points[:, 1].mean()))
        arcs.append(shapely.get_coordinates(line))
    return arcs


def area_inside(ring, arcs):
    """Return the area inside a ring of arc numbers, cut in two where it crosses the date line."""
    # In TopoJSON, the number ~n stands for arc n, walked backwards.
    stretches = [arcs[number] if number >= 0 else arcs[~number][::-1] for number in ring]
    points = np.concatenate(stretches)
    if len(points) < 4:
        return shapely.Polygon()
    points[:, 0] = np.unwrap(points[:, 0], period=360)
    shape = shapely.Polygon(points)
    # What lies beyond the date line is on the map in a copy that is a full turn east or west.
    copies = [translate(shape, turn) for turn in (-360, 0, 360)]
    valid_copies = shapely.make_valid(copies, method="structure", keep_collapsed=False)
    return shapely.union_all(shapely.intersection(valid_copies, WORLD))


def polygons_of(country, arcs):
    """Return a country's polygons, largest first and without islets. The largest always stays."""
    parts = country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]
    shapes = []
    for shell, *holes in parts:
        shape = area_inside(shell, arcs)
        if holes:
            shape -= shapely.union_all([area_inside(hole, arcs) for hole in holes])
        shapes.append(shape)
    land = shapely.union_all(shapes).buffer(0)  # the buffer drops lines and points
    rounded = shapely.set_precision(land, 0.01)
    polygons = [polygon for polygon in shapely.get_parts(rounded) if polygon.area]
    polygons.sort(key=lambda polygon: -polygon.area)
    return polygons[:1] + [polygon for polygon in polygons[1:] if not is_islet(polygon)]


def is_islet(polygon):
    """Tell whether a polygon is too small to draw."""
    return polygon.area <= SMALLEST_ISLAND * tolerance(polygon.centroid.y) ** 2


def encoded(ring):
    """Write a ring as an encoded polyline, which rss/places/outlines.py explains and reads."""
    points = np.rint(shapely.get_coordinates(ring)[:-1] * 100).astype(int)
    characters = []
    for step in np.diff(points, axis=0, prepend=0).ravel().tolist():
        bits = ~(step << 1) if step < 0 else step << 1  # the lowest bit is the sign
        while bits >= 32:
            characters.append(63 + 32 + bits % 32)  # the 32 says that more follow
            bits //= 32
        characters.append(63 + bits)
    return bytes(characters).decode()


def main():
    """Write a line for each polygon of each country."""
    topology = json.loads(Path(sys.argv[1]).read_text("utf-8"))
    arcs = simplified_arcs(topology)
    lines = []
    for country in topology["objects"]["countries"]["geometries"]:
        name = country["properties"]["name"]
        if name == "Antarctica":
            continue
        for polygon in polygons_of(country, arcs):
            rings = [encoded(ring) for ring in shapely.get_rings(polygon)]
            lines.append("\t".join([name, *rings]) + "\n")
    TARGET.write_text(HEADER + "".join(lines), "utf-8")


if __name__ == "__main__":
    main()

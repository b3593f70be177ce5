"""Make rss/places/outlines.txt from countries-10m.json of the npm package world-atlas 2.0.2.

Run: python tools/make_outlines.py countries-10m.json
"""

import json
import sys
from pathlib import Path

import numpy as np
import shapely
from shapely.affinity import translate

TOLERANCE, POLAR_TOLERANCE = 0.013, 0.12  # degrees; few firms are beyond 62 north or 45 south
SMALLEST_ISLAND = 12  # in squares of the tolerance
AS_AREA = {"method": "structure", "keep_collapsed": False}
HEADER = """\
# Country outlines. Made with Natural Earth (Admin 0, 1:10m, version 4.1.0), which is in the public
# domain, from the TopoJSON in Michael Bostock's npm package world-atlas 2.0.2.
# tools/make_outlines.py simplified it, cut it at the date line, and left out Antarctica and islets.
# Borders are as Natural Earth draws them, and take no side in any dispute.
# A line is a polygon: its country, its shell and its holes, between tabs. A ring is an encoded
# polyline of (longitude, latitude) in hundredths of a degree.
"""


def tolerance(latitude):
    return TOLERANCE if -45 < latitude < 62 else POLAR_TOLERANCE


def simplified_arcs(topology):
    """Neighbours share an arc, so their border stays one line."""
    scale, origin = topology["transform"]["scale"], topology["transform"]["translate"]
    for steps in topology["arcs"]:
        points = np.cumsum(steps, axis=0) * scale + origin
        points[:, 0] = np.unwrap(points[:, 0], period=360)
        line = shapely.LineString(points).simplify(tolerance(points[:, 1].mean()))
        yield shapely.get_coordinates(line)


def inside(ring, arcs):
    points = np.concatenate([arcs[a] if a >= 0 else arcs[~a][::-1] for a in ring])
    if len(points) < 4:
        return shapely.Polygon()
    points[:, 0] = np.unwrap(points[:, 0], period=360)
    shape = shapely.Polygon(points)
    copies = shapely.make_valid([translate(shape, turn) for turn in (-360, 0, 360)], **AS_AREA)
    return shapely.union_all(shapely.intersection(copies, shapely.box(-180, -90, 180, 90)))


def polygons(geometry, arcs):
    parts = geometry["arcs"] if geometry["type"] == "MultiPolygon" else [geometry["arcs"]]
    shapes = [
        inside(shell, arcs) - shapely.union_all([inside(hole, arcs) for hole in holes])
        if holes
        else inside(shell, arcs)
        for shell, *holes in parts
    ]
    whole = shapely.set_precision(shapely.union_all(shapes).buffer(0), 0.01)  # buffer: areas only
    found = sorted((p for p in shapely.get_parts(whole) if p.area), key=lambda p: -p.area)
    large = [p for p in found[1:] if p.area > SMALLEST_ISLAND * tolerance(p.centroid.y) ** 2]
    return found[:1] + large


def encoded(ring):
    points = np.rint(shapely.get_coordinates(ring)[:-1] * 100).astype(int)
    letters = []
    for step in np.diff(points, axis=0, prepend=0).ravel().tolist():
        rest = ~(step << 1) if step < 0 else step << 1
        while rest >= 32:
            letters.append(95 + rest % 32)
            rest //= 32
        letters.append(63 + rest)
    return bytes(letters).decode()


def main():
    topology = json.loads(Path(sys.argv[1]).read_text("utf-8"))
    arcs = list(simplified_arcs(topology))
    lines = [
        "\t".join([name, *map(encoded, shapely.get_rings(polygon))]) + "\n"
        for country in topology["objects"]["countries"]["geometries"]
        if (name := country["properties"]["name"]) != "Antarctica"
        for polygon in polygons(country, arcs)
    ]
    target = Path(__file__).parents[1] / "rss" / "places" / "outlines.txt"
    target.write_text(HEADER + "".join(lines), "utf-8")


if __name__ == "__main__":
    main()

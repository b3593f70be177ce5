"""Where suppliers are, and which of them an event reaches. Data is read only when it is needed.

- `placing` gives each supplier a point, from its coordinates or from its town.
- `misplaced` finds the coordinates that are far from their supplier's address.
- `nearest` measures the way to the nearest of many points.
- `coordinates` reads degrees and measures distances. `countries` recognises a country's name.
- `gazetteer` finds a town by name, and `regions` tells which state or county a point is in. Both
  compare names by `spelling`, and take their facts from `geonames`, which reads geonames.zip.
- `areas` turns a user's arguments into an area: a circle, `geojson` polygons or a `shakemap`.
- `outlines` gives the shapes of countries for maps, from outlines.txt.
"""

"""Tell which layer of an event's file a polygon belongs to, and choose the layers that count.

GDACS, the Global Disaster Alert and Coordination System, gives each polygon a `Class`. The US
National Hurricane Center gives each band of wind its speed in knots, as `RADII`.
"""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from rss.errors import UsageError
from rss.messages import area_files as messages
from rss.places.spelling import key_of

_KMH_PER_KNOT = 1.852
_FASTEST_KNOTS = 300
_GDACS_WINDS_KMH = {"Poly_Green": 60, "Poly_Orange": 90, "Poly_Red": 120}
_GDACS_SHAKING = "Poly_SMPInt_"  # these bands are chosen by their intensity


class Layer(NamedTuple):
    """The polygons of a file that show one thing, such as a band of wind."""

    name: str
    wind_kmh: float = 0  # 0 unless it is a band of wind
    only_if_asked: bool = False


UNNAMED = Layer("other")
CONE = Layer("cone", only_if_asked=True)  # where the centre of a storm may go
TRACK = Layer("track", only_if_asked=True)  # the dots that mark the centre on a map
_GDACS_LAYERS = {
    "Poly_Affected": Layer("affected"),  # a flood's latest episode
    "Poly_Global": Layer("global", only_if_asked=True),  # all its episodes together
    "Poly_Cones": CONE,
}


def layer_of(properties: Mapping[str, object]) -> Layer:
    """Return the layer of a feature that has these properties."""
    gdacs_class = properties.get("Class")
    if isinstance(gdacs_class, str) and gdacs_class.startswith(("Poly_", "Point_Polygon")):
        is_cyclone = properties.get("eventtype", "TC") == "TC"
        return _gdacs_layer(gdacs_class, is_cyclone)

    # Map servers give the Hurricane Center's fields in lower case.
    fields = {str(key).upper(): value for key, value in properties.items()}
    speed = re.fullmatch(r"(\d{1,3})(?:\.0*)?", str(fields.get("RADII")))
    if speed and 0 < int(speed[1]) <= _FASTEST_KNOTS:
        return Layer(f"{int(speed[1])} kt", int(speed[1]) * _KMH_PER_KNOT)
    if "FCSTPRD" in fields and "STORMNAME" in fields:
        return CONE
    return UNNAMED


def _gdacs_layer(gdacs_class: str, is_cyclone: bool) -> Layer:
    """Return the layer that a class of GDACS stands for."""
    if is_cyclone and gdacs_class in _GDACS_WINDS_KMH:
        speed = _GDACS_WINDS_KMH[gdacs_class]
        return Layer(f"{speed} km/h", speed)
    if gdacs_class.startswith("Point_Polygon"):
        return TRACK
    if gdacs_class.startswith(_GDACS_SHAKING):
        return Layer("shaking")
    own_name = gdacs_class.removeprefix("Poly_").lower()
    return _GDACS_LAYERS.get(gdacs_class, Layer(own_name))


def layers_that_count(name: str, layers: Sequence[Layer], asked: str | None) -> list[Layer]:
    """Choose among the layers of a file. A band of wind brings the stronger ones with it.

    Args:
        name: What messages call the file.
        layers: Those that the file has.
        asked: The name that the user gave, if any.
    """
    if asked is None:
        usual = [layer for layer in layers if not layer.only_if_asked]
        # Whoever gives a file with nothing but a cone has asked for it.
        return usual or list(layers)
    if list(layers) == [UNNAMED]:
        raise UsageError(messages.area_has_no_layers(name))
    for layer in layers:
        if key_of(asked) not in _keys_of(layer):
            continue
        if layer.wind_kmh:
            return [band for band in layers if band.wind_kmh >= layer.wind_kmh]
        return [layer]
    raise UsageError(messages.layer_is_unknown(name, asked, [layer.name for layer in layers]))


def _keys_of(layer: Layer) -> set[str]:
    """Return the search keys of a layer's names: "90 km/h" is also "90" and "Poly_Orange"."""
    names = [layer.name, f"Poly_{layer.name}"]
    if layer.wind_kmh:
        names.append(layer.name.split()[0])
    for gdacs_class in (*_GDACS_WINDS_KMH, *_GDACS_LAYERS):
        if _gdacs_layer(gdacs_class, is_cyclone=True) == layer:
            names += [gdacs_class, gdacs_class.removeprefix("Poly_")]
    return {key_of(name) for name in names}

"""The points that an area leaves out, though another reading of its file would take them in."""

from typing import NamedTuple

from rss.model.network import Flags


class NearMiss(NamedTuple):
    """Some points, and the option that would select them."""

    points: Flags
    reason: str  # completes "suppliers ...", such as "in the layer 'global'"
    option: str  # its name in Python, such as "layer"
    value: str

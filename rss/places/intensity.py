"""The Modified Mercalli Intensity (MMI) of an earthquake, as a number or as a class.

The USGS rounds an intensity to a class with a Roman numeral, so class VII is from 6.5 to 7.5.
"""

from typing import NamedTuple

from rss.arguments import checked_number
from rss.errors import UsageError
from rss.messages import places as messages

HIGHEST_MMI = 12
_NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")


class IntensityClass(NamedTuple):
    """A class of the USGS, with the MMI at which it starts."""

    numeral: str
    start: float


def checked_intensity(given: float | str) -> float:
    """Return the least MMI that a caller means: 7 for 7, and 6.5 for "VII"."""
    if not isinstance(given, str):
        return checked_number("intensity", given, "an MMI from 0 to 12", most=HIGHEST_MMI)
    numeral = given.strip().upper()
    if numeral in _NUMERALS:
        return _NUMERALS.index(numeral) + 0.5
    try:
        number = float(given)
    except ValueError:
        raise UsageError(messages.intensity_is_unreadable(repr(given))) from None
    return checked_intensity(number)


def class_around(intensity: float | None) -> IntensityClass | None:
    """Return the class that a whole number may have been meant as, or None for any other."""
    if intensity is None or intensity < 1 or intensity != int(intensity):
        return None
    return IntensityClass(_NUMERALS[int(intensity) - 1], intensity - 0.5)

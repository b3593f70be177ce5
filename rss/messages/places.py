"""Messages about where suppliers are, and about the areas that select them."""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message, worded
from rss.wording import amount

# Why a supplier has no place. These phrases stand beside its name, and are values in the JSON.


@message
def coordinates_look_swapped(to: Audience) -> str:
    return "latitude and longitude look swapped"


@message
def coordinates_out_of_range(to: Audience) -> str:
    return "coordinates out of range"


@message
def coordinates_unreadable(to: Audience) -> str:
    return "coordinates unreadable or incomplete"


@message
def coordinates_have_wrong_sign(to: Audience) -> str:
    return "coordinates seem to have lost or gained a minus sign"


@message
def coordinates_far_from_town(to: Audience) -> str:
    return "coordinates far from the town of the address"


@message
def coordinates_far_from_region(to: Audience) -> str:
    return "coordinates far outside the region of the address"


@message
def coordinates_far_from_country(to: Audience) -> str:
    return "coordinates far outside the country of the address"


@message
def place_not_given(to: Audience) -> str:
    return "no coordinates and no town"


@message
def place_has_no_country(to: Audience) -> str:
    return "no country"


@message
def place_has_unknown_country(to: Audience) -> str:
    return "unknown country"


@message
def town_unknown(to: Audience) -> str:
    return "unknown town"


@message
def town_not_in_region(to: Audience) -> str:
    return "no such town in that region"


@message
def town_region_unknown(to: Audience) -> str:
    return "unknown region, and several towns have that name"


@message
def town_has_namesakes(to: Audience, towns: int) -> str:
    return f"{towns} towns have that name"


# Why a town that was taken may be the wrong one.


@message
def town_taken_without_its_region(to: Audience, region: str, taken: str) -> str:
    return f"No region {region!r} is known, so the only town of its name was taken: {taken}."


@message
def town_has_a_regions_name(to: Audience, region: str, taken: str) -> str:
    return f"{region} is a region, but the town that was taken lies outside it: {taken}."


# An area, in a phrase that completes "suppliers ...".


@message
def area_within_km(to: Audience, km: float, centre: tuple[float, float], town: str) -> str:
    latitude, longitude = centre
    point = f"{latitude:g}, {longitude:g}"
    if town:
        return f"within {amount(km)} km of {town} ({point})"
    return f"within {amount(km)} km of {point}"


@message
def area_of_polygons(to: Audience, name: str, intensity: float | None) -> str:
    if intensity is None:
        return f"in the area of {name}"
    return f"in the area of {name} at intensity {intensity:g} or more"


@message
def area_of_shaking(to: Audience, name: str, intensity: float) -> str:
    return f"at intensity {intensity:g} or more in {name}"


@message
def area_of_class(to: Audience, numeral: str, start: float) -> str:
    return f"in the USGS's class {numeral}, which starts at {start:g}"


@message
def area_of_layer(to: Audience, layer: str) -> str:
    return f"in the layer {layer!r}"


@message
def area_of_layers(to: Audience, area: str, layers: Sequence[str]) -> str:
    return f"{worded(area, to)} ({' or '.join(layers)})"


# The arguments that describe an area.


@message
def near_and_area_both_given(to: Audience) -> str:
    return f"Give {to.option('near')} or {to.option('area')}, not both."


@message
def km_needs_near(to: Audience) -> str:
    return f"{to.option('km')} is a distance from {to.option('near')}. Give that too."


@message
def near_needs_km(to: Audience) -> str:
    return f"Say how far from {to.option('near')}, such as {to.option('km', 50)}."


@message
def intensity_needs_area(to: Audience) -> str:
    return f"{to.option('intensity')} goes with a ShakeMap in {to.option('area')}."


@message
def intensity_is_unreadable(to: Audience, given: str) -> str:
    return (
        f"{to.option('intensity')} needs a number such as 6.5, or a class from I to XII; "
        f"not {given}."
    )


@message
def layer_needs_area(to: Audience) -> str:
    return f"{to.option('layer')} names a layer of the file in {to.option('area')}. Give that too."


@message
def near_is_unreadable(to: Audience, given: str) -> str:
    return (
        f"{to.option('near')} needs a latitude and a longitude, such as '32.8,130.7', or a "
        f"town and its country, such as 'Kumamoto, Japan'; not {given}."
    )


@message
def near_is_out_of_range(
    to: Audience, given: str, point: tuple[float, float], looks_swapped: bool
) -> str:
    first, second = point
    fix = "Correct them."
    if looks_swapped:
        fix = f"They look swapped: the latitude comes first, as in '{second},{first}'."
    return (
        f"The coordinates {given} of {to.option('near')} are out of range: a latitude is from "
        f"-90 to 90, and a longitude from -180 to 180. {fix}"
    )


@message
def near_lacks_a_country(to: Audience, last_part: str) -> str:
    return (
        f"{to.option('near')} must end in a country, and {last_part!r} is none. "
        "Write 'TOWN, COUNTRY' or 'TOWN, REGION, COUNTRY', or give 'LAT,LON'."
    )


@message
def near_town_is_unknown(to: Audience, town: str, country: str) -> str:
    return f"No town {town!r} is known in {country}. Check the spelling, or give 'LAT,LON'."


@message
def near_town_is_unclear(
    to: Audience, town: str, country: str, reason: str, largest: Sequence[str]
) -> str:
    towns = "; ".join(worded(namesake, to) for namesake in largest)
    return (
        f"Cannot place {town!r} in {country}: {worded(reason, to)}. The largest of that name: "
        f"{towns}. Write 'TOWN, REGION, COUNTRY', or give 'LAT,LON'."
    )


@message
def near_town_is_doubtful(to: Audience, doubt: str) -> str:
    return (
        f"{worded(doubt, to)} If you mean another place, write 'TOWN, REGION, COUNTRY' or give "
        "'LAT,LON'."
    )


@message
def town_in_state(to: Audience, town: str, state: str, point: tuple[float, float]) -> str:
    """Name a town with its state and its coordinates."""
    latitude, longitude = point
    return f"{town}, {state} ({latitude:.3f},{longitude:.3f})"

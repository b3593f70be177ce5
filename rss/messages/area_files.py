"""Messages about the file that describes an area: GeoJSON, a ShakeMap, or another kind."""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message
from rss.wording import counted

_NAMED = 5  # the features or files that a message names


def _quoted(names: Sequence[str]) -> str:
    """List names, each in quotes."""
    return ", ".join(map(repr, names))


def _first_of(names: Sequence[str]) -> str:
    """List the first few names, and count the rest."""
    listed = "; ".join(names[:_NAMED])
    if len(names) <= _NAMED:
        return listed
    return f"{listed} and {len(names) - _NAMED:,} more"


# An area's file, before its kind is known.


@message
def area_is_no_path(to: Audience, given: str) -> str:
    return f"{to.option('area')} must be a file's path or GeoJSON, not {given}."


@message
def area_file_is_unreadable(to: Audience, path: str, cause: str) -> str:
    return f"Cannot read the area file {path}: {cause}. Check the path."


@message
def area_file_is_too_large(to: Audience, path: str, most_mb: int) -> str:
    return (
        f"The area file {path} is too large: the limit is {most_mb} MB. Simplify it, or cut it "
        "down to the event."
    )


@message
def area_file_is_empty(to: Audience, path: str) -> str:
    return f"The area file {path} is empty."


@message
def area_file_of_unknown_kind(to: Audience, path: str, is_packed: bool) -> str:
    fix = "Unpack it first." if is_packed else f"Convert it {_with_converter(path)}"
    return f"The area file {path} is neither GeoJSON nor a ShakeMap grid.xml. {fix}"


@message
def area_file_needs_converting(to: Audience, path: str, kind: str) -> str:
    return f"The area file {path} is {kind}. Convert it {_with_converter(path)}"


@message
def area_archive_needs_converting(to: Audience, path: str, kind: str, maps: Sequence[str]) -> str:
    if len(maps) == 1:
        return (
            f"The area file {path} is {kind}. Unzip it, and convert it {_with_converter(maps[0])}"
        )
    return (
        f"The area file {path} is {kind} with several maps: {_first_of(maps)}. Unzip it, and "
        f"convert the one that you mean {_with_converter('FILE')}"
    )


def _with_converter(source: str) -> str:
    """Complete "Convert it ..." with the command that does so."""
    return f'to GeoJSON with GDAL: ogr2ogr -t_srs EPSG:4326 area.geojson "{source}"'


# GeoJSON. `where` is the file's name, with the number of the feature if there is one.


@message
def geojson_syntax_error(to: Audience, name: str, line: int, column: int, cause: str) -> str:
    return _unparsed_geojson(name, f"line {line}, column {column}: {cause}")


@message
def geojson_overwhelms_parser(to: Audience, name: str) -> str:
    return _unparsed_geojson(name, "it is nested too deeply, or holds an endless number")


def _unparsed_geojson(name: str, problem: str) -> str:
    """Word the error for a file that cannot be parsed as JSON."""
    return f"{name} is not valid GeoJSON ({problem}). Download or export it again."


@message
def geojson_nested_too_deeply(to: Audience, where: str) -> str:
    return _invalid_geojson(where, "an object is nested too deeply")


@message
def geojson_type_unknown(to: Audience, where: str) -> str:
    return _invalid_geojson(where, "an object has no type that GeoJSON knows")


@message
def geojson_list_expected(to: Audience, where: str, key: str) -> str:
    return _invalid_geojson(where, f"its {key} are not the lists that they should be")


@message
def geojson_ring_not_numbers(to: Audience, where: str) -> str:
    return _invalid_geojson(where, "a ring is not a list of [longitude, latitude] numbers")


@message
def geojson_ring_too_short(to: Audience, where: str) -> str:
    return _invalid_geojson(where, "a ring has fewer than 3 corners")


@message
def geojson_outline_is_tangled(to: Audience, where: str) -> str:
    return (
        f"{where}: the outline crosses itself or doubles back too often to tell what is inside. "
        "Check that its points are in their order along the edge, or simplify it."
    )


def _invalid_geojson(where: str, problem: str) -> str:
    """Word the error for JSON that breaks a rule of GeoJSON."""
    return f"{where} is not valid GeoJSON: {problem}. Download or export it again."


@message
def geojson_out_of_range(
    to: Audience, where: str, position: list[float], looks_swapped: bool
) -> str:
    fix = "Convert the file to degrees (WGS 84, EPSG:4326)."
    if looks_swapped:
        fix = "They look swapped: GeoJSON has the longitude first."
    return f"{where}: the coordinates {position} are out of range for [longitude, latitude]. {fix}"


@message
def geojson_has_no_geometry(to: Audience, name: str) -> str:
    return f"{name} holds no polygon. Give a file with a Polygon or a MultiPolygon."


@message
def geojson_has_only_lines(to: Audience, name: str) -> str:
    return (
        f"{name} holds no polygon, only lines, such as a ShakeMap's contours, and lines enclose "
        f"nothing. Give the ShakeMap's grid.xml with {to.option('intensity')}, or a file of "
        "polygons."
    )


@message
def geojson_has_only_points(to: Audience, name: str) -> str:
    return (
        f"{name} holds no polygon, only points. For a circle, use {to.option('near')} with "
        f"{to.option('km')}."
    )


@message
def geojson_polygons_are_empty(to: Audience, name: str) -> str:
    return f"The polygons of {name} are empty: they enclose nothing. Check the file."


@message
def geojson_has_no_intensity(to: Audience, name: str) -> str:
    return (
        f"The polygons of {name} have no intensity. Leave out {to.option('intensity')}, "
        "or give the ShakeMap's grid.xml."
    )


@message
def geojson_intensity_not_reached(to: Audience, name: str, highest: float) -> str:
    return f"The highest intensity in {name} is {highest:g}. Give that or less."


@message
def geojson_every_intensity_counts(to: Audience, name: str, suggested: float) -> str:
    fix = to.option("intensity", suggested)
    return f"Every intensity of {name} counts, even the weakest. Try {fix}."


@message
def geojson_lines_left_out(to: Audience, name: str, lines: int) -> str:
    return f"Left out {counted(lines, 'line')} of {name}: only polygons count."


@message
def geojson_features_lack_geometry(to: Audience, name: str, features: Sequence[str]) -> str:
    return (
        f"Left out {counted(len(features), 'feature')} of {name} with no geometry: "
        f"{_first_of(features)}. Suppliers there may be hit too. Select them in another way."
    )


@message
def geojson_layers_left_out(
    to: Audience, name: str, used: Sequence[str], others: Sequence[str]
) -> str:
    note = ""
    if "global" in others:
        note = " GDACS's 'affected' is the latest episode, and 'global' is all episodes together."
    return (
        f"Used {_quoted(used)} of {name}, and not {_quoted(others)}.{note} To choose, give "
        f"{to.option('layer', others[0])}."
    )


@message
def geojson_other_layer_is_unreadable(to: Audience, layer: str, cause: str) -> str:
    return f"Cannot tell who is in the layer {layer!r}. {cause}"


@message
def geojson_every_wind_counts(to: Audience, name: str, bands: Sequence[str]) -> str:
    return (
        f"Every band of wind in {name} counts, even that of {bands[0]}. For the strongest alone, "
        f"give {to.option('layer', bands[-1].split()[0])}."
    )


@message
def geojson_is_a_cone(to: Audience, name: str) -> str:
    return (
        f"{name} is a forecast cone. It shows where the storm's centre may go, and not how far "
        "its winds reach. For those, give the file of wind radii."
    )


@message
def geojson_is_no_intensity(to: Audience, name: str) -> str:
    return (
        f"{name} is a ShakeMap's layer of ground velocity or acceleration, and not of intensity. "
        "Give its layer 'mi', or its grid.xml."
    )


@message
def geojson_edge_goes_the_short_way(to: Audience, where: str) -> str:
    return (
        f"{where}: an edge spans more than 180 degrees of longitude, so it was taken the short "
        "way, across the date line. If you mean the long way, add a point in its middle."
    )


# A ShakeMap's grid.xml.


@message
def xml_is_no_shakemap(to: Audience, name: str) -> str:
    return (
        f"{name} is XML, but no ShakeMap grid. Give the event's grid.xml, or convert it to GeoJSON."
    )


@message
def shakemap_declares_entities(to: Audience, name: str) -> str:
    problem = "it declares a DOCTYPE or entities, which no ShakeMap does and rss does not read"
    return _invalid_shakemap(name, problem)


@message
def shakemap_xml_is_broken(to: Audience, name: str, cause: str) -> str:
    return _invalid_shakemap(name, f"its XML is broken or cut off ({cause})")


@message
def shakemap_lacks_field(to: Audience, name: str, field: str) -> str:
    return _invalid_shakemap(name, f"it has no grid_field named {field}")


@message
def shakemap_data_is_empty(to: Audience, name: str) -> str:
    return _invalid_shakemap(name, "its grid_data is empty")


@message
def shakemap_data_not_numbers(to: Audience, name: str, cause: str) -> str:
    return _invalid_shakemap(name, f"its grid_data is no table of numbers ({cause})")


@message
def shakemap_fields_do_not_match(to: Audience, name: str) -> str:
    problem = "its grid_field elements do not match the columns of its grid_data"
    return _invalid_shakemap(name, problem)


@message
def shakemap_lacks_rows(to: Audience, name: str, rows: int, announced: int) -> str:
    return _invalid_shakemap(name, f"it has only {rows:,} of its {announced:,} rows")


@message
def shakemap_out_of_range(to: Audience, name: str, looks_swapped: bool) -> str:
    problem = "its LON, LAT or MMI values are out of range"
    if looks_swapped:
        problem += ", and look swapped"
    return _invalid_shakemap(name, problem)


@message
def shakemap_rows_fill_no_grid(to: Audience, name: str, rows: int) -> str:
    return _invalid_shakemap(name, f"its {rows:,} rows do not fill a grid")


@message
def shakemap_repeats_points(to: Audience, name: str) -> str:
    return _invalid_shakemap(name, "it gives some points twice")


def _invalid_shakemap(name: str, problem: str) -> str:
    """Word the error for a grid.xml that is damaged."""
    return f"{name} is not a valid ShakeMap grid: {problem}. Download grid.xml again."


@message
def shakemap_needs_intensity(to: Audience, name: str, lowest: float, highest: float) -> str:
    return (
        f"{name} is a ShakeMap with intensities from {lowest:g} to {highest:g}. "
        f"Say from which one a supplier is hit, such as {to.option('intensity', 7)}."
    )


@message
def shakemap_intensity_not_reached(to: Audience, name: str, highest: float) -> str:
    return f"The highest intensity in {name} is {highest:g}."


@message
def shakemap_intensity_at_edge(to: Audience, name: str, intensity: float) -> str:
    return (
        f"Intensity {intensity:g} reaches the edge of {name}. Suppliers beyond it may be hit too."
    )


# The layers of a file.


@message
def area_has_no_layers(to: Audience, name: str) -> str:
    return f"{name} has no layers that rss knows. Leave out {to.option('layer')}."


@message
def layer_is_unknown(to: Audience, name: str, given: str, layers: Sequence[str]) -> str:
    return f"{name} has no layer {given!r}. Give one of these: {_quoted(layers)}."

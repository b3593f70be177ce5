"""Units of measure as ERP systems print them, and how to convert within one measure.

A table is enough here. Libraries of physical units read "EA" and "ST" as exa-amperes and stokes.
"""

from rss.model.names import fold

# For each measure, the size of a unit and its spellings. A box or a pallet has no fixed size.
_SPELLINGS: dict[str, dict[float, str]] = {
    "count": {
        1: """ea each pc pcs pce piece pieces st stk stck stück stueck unit units unit(s) un u no
            nos nr pz pza pièce pièces c62 h87 個 个 件 台 本 枚 只 개""",
        2: "pr pair pairs paa paar",
        12: "dz doz dzn dozen dozens dozen(s) dutzend",
        1000: "th ts tsd thousand",
    },
    "mass": {
        0.001: "mg milligram milligrams",
        1: "g gr grm gram grams gramm gramme 克 グラム",
        1000: "kg kgs kgm kilo kilogram kilograms kilogramm 千克 公斤 キログラム",
        1e6: "t to tne tonne tonnes tonnen 吨 トン",
        28.349523125: "oz ounce ounces",
        453.59237: "lb lbs lbr pound pounds",
    },
    "length": {
        1: "mm mmt millimeter millimetre 毫米",
        10: "cm cmt centimeter centimetre 厘米",
        1000: "m mtr meter meters metre metres 米 メートル",
        1e6: "km kilometer kilometre",
        25.4: "in inch inches",
        304.8: "ft foot feet",
        914.4: "yd yard yards",
    },
    "area": {
        1: "cm2",
        10_000: "m2 sqm qm mtk 平方米",
        929.0304: "ft2 sqft",
    },
    "volume": {
        1: "ml mlt cm3 ccm 毫升",
        10: "cl",
        1000: "l ltr liter liters litre litres dm3 升 リットル",
        100_000: "hl",
        1e6: "m3 cbm mtq 立方米",
    },
}
_MEASURE_AND_SIZE = {
    spelling: (measure, size)
    for measure, sizes in _SPELLINGS.items()
    for size, spellings in sizes.items()
    for spelling in spellings.split()
}


def is_known_unit(text: str) -> bool:
    """Tell whether a text is a unit of measure with a fixed size, such as "kg" or "EA"."""
    return _key(text) in _MEASURE_AND_SIZE


def factor(unit: str | None, into: str | None) -> float | None:
    """Return how many of `into` make one `unit`: 1,000 for kg into g.

    It is 1 if either is not stated, and None if they do not convert, as boxes and pieces do not.
    """
    if unit is None or into is None or _key(unit) == _key(into):
        return 1.0
    if not is_known_unit(unit) or not is_known_unit(into):
        return None
    measure, size = _MEASURE_AND_SIZE[_key(unit)]
    other_measure, other_size = _MEASURE_AND_SIZE[_key(into)]
    return size / other_size if measure == other_measure else None


def _key(unit: str) -> str:
    """Return what a unit is compared by, so that "Stk." is "stk" and "m²" is "m2"."""
    return fold(unit).strip().removesuffix(".")

"""The names of regions beyond the one that ISO 3166-2 gives each.

GeoNames calls many states by an English name, and ISO by their own in Latin letters. Addresses may
have either, or the country's own script. region_names.tsv has these names from Unicode's CLDR. Its
head describes it, and tools/make_region_names.py makes it.
"""

from collections import defaultdict
from functools import cache
from importlib.resources import files

# Usual short forms, and the names in GeoNames that the script cannot tie to their region.
FURTHER_NAMES = {
    "BE-VLG": "Vlaanderen",
    "CN-XZ": "Tibet",
    "CZ-20": "Central Bohemia",
    "CZ-32": "Plzeň Region",
    "CZ-64": "South Moravian",
    "CZ-72": "Zlín",
    "DE-NW": "NRW",
    "DE-TH": "Thueringen",
    "DK-82": "Central Jutland",
    "ES-AS": "Asturias",
    "ES-IB": "Baleares",
    "ES-NC": "Navarre; Navarra",
    "ES-PV": "Euskadi",
    "ES-VC": "Valencia; Comunitat Valenciana",
    "FR-20R": "Corsica",
    "GR-G": "West Greece",
    "ID-JK": "DKI Jakarta",
    "KR-11": "서울",
    "KR-26": "부산",
    "KR-27": "대구",
    "KR-28": "인천",
    "KR-29": "광주",
    "KR-30": "대전",
    "KR-31": "울산",
    "KR-41": "경기",
    "KR-42": "강원; 강원특별자치도",
    "KR-43": "Chungbuk; 충북",
    "KR-44": "Chungnam; 충남",
    "KR-45": "Jeonbuk; 전북; 전북특별자치도",
    "KR-46": "Jeonnam; 전남",
    "KR-47": "Gyeongbuk; 경북",
    "KR-48": "Gyeongnam; 경남",
    "KR-49": "제주; 제주도",
    "KR-50": "세종",
    "MX-CMX": "Mexico City; CDMX",
    "MY-14": "Kuala Lumpur",
    "MY-15": "Labuan",
    "MY-16": "Putrajaya",
    "RU-KEM": "Kuzbass",
    "RU-ZAB": "Zabaykalskiy (Transbaikal) Kray",
    "TH-10": "Bangkok; กรุงเทพมหานคร; กรุงเทพฯ",
    "UA-32": "Kiev; Київська область",
    "VN-41": "Long An Povince",
}

# The places that ISO 3166 lists both as regions of a country and as countries of their own.
# GeoNames keeps their towns apart.
TERRITORIES = {
    "CN": ("HK", "MO", "TW"),
    "FI": ("AX",),
    "FR": ("BL", "GF", "GP", "MF", "MQ", "NC", "PF", "PM", "RE", "TF", "WF", "YT"),
    "NL": ("AW", "BQ", "CW", "SX"),
    "NO": ("SJ",),
    "US": ("AS", "GU", "MP", "PR", "UM", "VI"),
}
# Further places with a code of their own, whose addresses often give this country. That takes no
# side in any dispute.
OUTLYING = {
    "AU": ("CC", "CX", "NF"),
    "DK": ("FO", "GL"),
    "GB": ("AI", "BM", "FK", "GG", "GI", "IM", "JE", "KY", "MS", "SH", "TC", "VG"),
    "MA": ("EH",),
    "NZ": ("CK", "NU", "TK"),
    "RS": ("XK",),
}


def further_names(country: str) -> dict[str, list[str]]:
    """Return the names of a country's regions, by their codes in ISO 3166-2, such as "DE-HE"."""
    names: dict[str, list[str]] = defaultdict(list)
    for line in _lines():
        if line.startswith(f"{country}-"):
            code, *listed = line.split("\t")
            names[code] += listed
    for code, usual in FURTHER_NAMES.items():
        if code.startswith(f"{country}-"):
            names[code] += usual.split("; ")
    return names


@cache
def _lines() -> list[str]:
    """Read region_names.tsv once."""
    return files("rss.places").joinpath("region_names.tsv").read_text("utf-8").splitlines()

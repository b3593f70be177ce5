"""One code for every spelling of a country: JP, JPN, Japan, Japon and 日本."""

import gettext
import re
from collections import defaultdict
from functools import cache, lru_cache
from pathlib import Path

from rss.model.names import fold
from rss.places.spelling import key_of, keys_of, words_of

_COUNTRY_WORDS = frozenset(
    {"country", "ctry", "nation", "land", "land1", "pays", "pais", "paese", "kraj", "国", "国家"}
)
# Usual names that ISO 3166 lacks.
_USUAL_NAMES = {
    "AE": "UAE; Emirates; VAE",
    "BA": "Bosnia; Bosnia-Herzegovina",
    "BN": "Brunei",
    "CD": "DRC; DR Congo; Democratic Republic of the Congo; Congo-Kinshasa",
    "CH": "Schweiz; Suisse; Svizzera",
    "CI": "Ivory Coast",
    "CN": "PRC; PR China; China PR; Mainland China; China Mainland; VR China; Zhongguo",
    "CV": "Cape Verde",
    "DE": "BRD",
    "GB": "UK; Great Britain; Britain; England; Scotland; Wales; Northern Ireland; Großbritannien",
    "GR": "EL; Hellas",
    "HK": "Hong Kong SAR; Hong Kong, China; Hong Kong SAR, China",
    "IE": "Republic of Ireland",
    "IN": "Bharat",
    "JP": "Nippon; Nihon; 日本国",
    "KR": "Korea; Republic of Korea; Korea, South; S. Korea; Korea, Rep.; ROK; 한국; 韓国; 韩国",
    "MK": "Macedonia",
    "MM": "Burma",
    "MO": "Macau; Macao SAR",
    "NL": "Holland",
    "PS": "Palestine",
    "RU": "Russia; Russland; Россия; Russie; Rusia",
    "SZ": "Swaziland",
    "TR": "Turkey",
    "TW": "Chinese Taipei; Taiwan, China; Taiwan ROC; 台湾; 台灣",
    "US": "United States of America; EE.UU.; EUA; 米国",
    "XK": "XK; XKX; Kosovo",
}
_ARTICLE = re.compile(r"^the\s+|[\s,]+\(?the\)?$")
_CODE_AND_NAME = re.compile(r"(.+?)\s*(?:\((.+)\)|\s-\s(.+))")


def is_country_attribute(name: str) -> bool:
    return not _COUNTRY_WORDS.isdisjoint(words_of(name.replace("_", " ")))


@lru_cache(maxsize=4096)
def country_code(text: str) -> str | None:
    """The ISO 3166 code of two letters, or None for a text that names no one country."""
    text = fold(text)
    if code := _code(text):
        return code
    if both := _CODE_AND_NAME.fullmatch(text[:200]):  # "Japan (JP)", "JP - Japan"
        first, second = _code(both[1]), _code(both[2] or both[3])
        return first if first == second else None
    return None


def country_key(text: str) -> str:
    """Equal for two spellings of one country. Other texts are compared as names are."""
    return country_code(text) or fold(text)


def _code(text: str) -> str | None:
    key = key_of(_ARTICLE.sub("", text[:200]))
    # "N/A" is not Namibia, and "n.a." is not either.
    if not key or any(map(str.isdigit, key)) or (key == "na" and text != "na"):
        return None
    if len(key) <= 3 and key.isascii():
        return _in_english().get(key)
    return _in_english().get(key) or _translated().get(key)


@cache
def _names() -> list[tuple[str, str]]:
    import pycountry

    fields = ("name", "official_name", "common_name", "alpha_2", "alpha_3")
    return [
        (name, country.alpha_2)
        for country in pycountry.countries
        for field in fields
        if (name := dict(country).get(field))
    ]


@cache
def _in_english() -> dict[str, str]:
    usual = [(name, code) for code, names in _USUAL_NAMES.items() for name in names.split("; ")]
    return {key_of(name): code for name, code in (*_names(), *usual)}


@cache
def _translated() -> dict[str, str]:
    """The names in some 150 languages, without those that two countries share."""
    import pycountry

    codes = defaultdict(set)
    for path in Path(pycountry.LOCALES_DIR).glob("*/LC_MESSAGES/iso3166-1.mo"):
        with path.open("rb") as file:
            translate = gettext.GNUTranslations(file).gettext
        keys = keys_of(translate(name).replace("\n", " ") for name, _ in _names())
        for key, (_, code) in zip(keys, _names(), strict=True):
            codes[key].add(code)
    return {key: found.pop() for key, found in codes.items() if len(found) == 1}

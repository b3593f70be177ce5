"""Find the one code for every spelling of a country: JP, JPN, Japan, Japon and 日本 are all "JP".

The names and their translations are those of ISO 3166, from pycountry. That library is imported
only when a name is looked up, and its translations are read only when English does not do.
"""

import gettext
import re
from collections import defaultdict
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from rss.model.names import fold
from rss.places.spelling import key_of, keys_of, words_of

_WORDS_FOR_COUNTRY = frozenset(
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
    "GF": "Guyane",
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
    "RE": "La Réunion",
    "RU": "Russia; Russland; Россия; Russie; Rusia",
    "SZ": "Swaziland",
    "TR": "Turkey",
    "TW": "Chinese Taipei; Taiwan, China; Taiwan ROC; ROC; Republic of China; 台湾; 台灣; 臺灣",
    "US": "United States of America; EE.UU.; EUA; 米国",
    "VI": "US Virgin Islands; USVI",
    "XK": "XK; XKX; Kosovo",
}
_ISO_FIELDS = ("name", "official_name", "common_name", "alpha_2", "alpha_3")
_ARTICLE = re.compile(r"^the\s+|[\s,]+\(?the\)?$")
# "Japan (JP)" or "JP - Japan".
_TWO_NAMES = re.compile(r"(?P<first>.+?)\s*(?:\((?P<bracketed>.+)\)|\s-\s(?P<dashed>.+))")
_LONGEST_NAME = 200  # characters; the patterns would be slow on a pasted paragraph


class _CountryName(NamedTuple):
    """One name of a country, with the country's code of two letters."""

    name: str
    code: str


def is_country_attribute(name: str) -> bool:
    """Tell whether an attribute's name, such as "country_code" or "Pays", speaks of a country."""
    words = words_of(name.replace("_", " "))
    return not _WORDS_FOR_COUNTRY.isdisjoint(words)


@lru_cache(maxsize=4096)
def country_code(text: str) -> str | None:
    """Return the ISO 3166 code of two letters, or None if the text names no one country.

    A text with two names, such as "Japan (JP)", counts only if both mean the same country.
    """
    text = fold(text)[:_LONGEST_NAME]
    code = _code_of_name(text)
    if code:
        return code
    names = _TWO_NAMES.fullmatch(text)
    if not names:
        return None
    first = _code_of_name(names["first"])
    second = _code_of_name(names["bracketed"] or names["dashed"])
    return first if first == second else None


def country_key(text: str) -> str:
    """Return a key that all spellings of one country share. Any other text is folded as a name."""
    return country_code(text) or fold(text)


def _code_of_name(name: str) -> str | None:
    """Look up a single name or code, which is already in lower case."""
    key = key_of(_ARTICLE.sub("", name))
    if not key or any(letter.isdigit() for letter in key):
        return None
    if key == "na" and name != "na":  # "N/A" is not Namibia, and "n.a." is not either
        return None
    code = _codes_by_english_name().get(key)
    looks_like_a_code = len(key) <= 3 and key.isascii()
    if code or looks_like_a_code:
        return code
    return _codes_by_translated_name().get(key)


@cache
def _iso_names() -> list[_CountryName]:
    """List the English names and the codes that ISO 3166 gives each country."""
    import pycountry

    names = []
    for country in pycountry.countries:
        fields = dict(country)
        for field in _ISO_FIELDS:
            if fields.get(field):
                names.append(_CountryName(fields[field], country.alpha_2))
    return names


@cache
def _codes_by_english_name() -> dict[str, str]:
    """Map the search keys of ISO's names and codes, and of the usual names, to country codes."""
    codes = {key_of(name): code for name, code in _iso_names()}
    for code, names in _USUAL_NAMES.items():
        for name in names.split("; "):
            codes[key_of(name)] = code
    return codes


@cache
def _codes_by_translated_name() -> dict[str, str]:
    """Map the search keys of the names in some 150 languages to country codes.

    A name that two countries share is left out.
    """
    import pycountry

    english = _iso_names()
    codes = defaultdict(set)
    # pycountry documents that this folder has gettext's layout, with this domain in it.
    for path in Path(pycountry.LOCALES_DIR).glob("*/LC_MESSAGES/iso3166-1.mo"):
        with path.open("rb") as file:
            language = gettext.GNUTranslations(file)
        translated = [language.gettext(entry.name).replace("\n", " ") for entry in english]
        for key, entry in zip(keys_of(translated), english, strict=True):
            codes[key].add(entry.code)
    return {key: found.pop() for key, found in codes.items() if len(found) == 1}

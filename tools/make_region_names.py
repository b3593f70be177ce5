"""Make rss/places/region_names.tsv, which has each region's names in its country's languages.

Run, in an environment that has rss, with the folder `common` of Unicode's CLDR 41:

    apt-get install unicode-cldr-core
    python tools/make_region_names.py /usr/share/unicode/cldr/common

CLDR names the regions of ISO 3166-2 in about 90 languages, and lists each country's official
languages. GeoNames has no such codes in rss's extract, so the two are tied together by name.
Run this again after tools/make_gazetteer.py. HEADER, below, describes the format.
"""

import argparse
import gettext
from collections import defaultdict
from functools import cache
from pathlib import Path

import pycountry
from defusedxml import ElementTree
from rapidfuzz import fuzz

from rss.places import regions
from rss.places.geonames import read_region_towns

TARGET = Path(__file__).parents[1] / "rss" / "places" / "region_names.tsv"
HEADER = """\
# The names of regions, from the Unicode Common Locale Data Repository, version 41.
# Copyright 1991-2022 Unicode, Inc. The licence is in region_names.LICENSE.
# tools/make_region_names.py kept the names in English and in each country's official languages, and
# added those of pycountry, and the region's name in GeoNames (CC BY 4.0) where that is another.
# A line is a region: its code in ISO 3166-2, and then its names, between tabs.
"""
LEAST_LIKENESS = 87  # of 100, between two spellings of a name
LEAST_LEAD = 5  # over the next best region
LEAD_OVER_CODE = 15  # by which a name must fit better to overrule ISO's code
# CLDR's Chinese is in simplified characters, and its Cantonese in traditional ones.
FILE_OF_LANGUAGE = {"zh_Hant": "yue", "nb": "no", "nn": "no"}
# pycountry's translations have some names that CLDR lacks.
ISO_LANGUAGES = {"CN": ["zh_CN"], "JP": ["ja"], "TW": ["zh_TW"]}

region_key = cache(regions.region_key)


def names_by_code(cldr):
    """Return each region's name in each language, by its code as CLDR writes it, such as "dehe"."""
    names = defaultdict(dict)
    for path in sorted((cldr / "subdivisions").glob("*.xml")):
        for entry in ElementTree.parse(path).iter("subdivision"):
            # A raised digit tells two regions of one name apart.
            names[entry.get("type")][path.stem] = entry.text.rstrip("¹²³")
    return names


def official_languages(cldr):
    """Return the languages that are official in each country or in a part of it."""
    languages = defaultdict(list)
    facts = ElementTree.parse(cldr / "supplemental" / "supplementalData.xml")
    for country in facts.find("territoryInfo"):
        for spoken in country.iter("languagePopulation"):
            if spoken.get("officialStatus"):
                language = spoken.get("type")
                languages[country.get("type")].append(FILE_OF_LANGUAGE.get(language, language))
    return languages


def likeness(name, keys):
    """Return how like a name the best of some keys is, from 0 to 100."""
    return max(fuzz.ratio(region_key(name), key) for key in keys)


def translations_of(region, cldr_names):
    """Return a region's name in each language of CLDR.

    ISO gives old codes to other regions, as it did in Iran. So another entry of CLDR is taken
    if its name is far more like ISO's, and none if the code's entry is clearly another region's.
    """
    own_code = region.code.replace("-", "").lower()
    name = region.name.split("[")[0]
    scores = {
        code: likeness(name, map(region_key, names.values()))
        for code, names in cldr_names.items()
        if code.startswith(own_code[:2])
    }
    best = max(scores, key=scores.get, default=own_code)
    own_score = scores.get(own_code, 0)
    clearly_better = max(LEAST_LIKENESS, own_score + LEAD_OVER_CODE)
    if scores.get(best, 0) >= clearly_better:
        return cldr_names[best]
    names = cldr_names.get(own_code, {})
    keys = set(map(region_key, names.values()))
    others = pycountry.subdivisions.get(country_code=region.country_code)
    if keys and any(likeness(other.name, keys) >= clearly_better for other in others):
        return {}
    return names


def iso_translations(region):
    """Return a region's names in pycountry's English, and in the script of East Asia."""
    languages = ["en", *ISO_LANGUAGES.get(region.country_code, [])]
    return [
        gettext.translation("iso3166-2", pycountry.LOCALES_DIR, [language]).gettext(region.name)
        for language in languages
    ]


def ties(country, own_keys, all_keys):
    """Return GeoNames' name of each region that it calls by none of the region's own names.

    Among the regions and states that are left over, two are tied if the state's name is like the
    region's name in any language, and neither has a close rival.
    """
    towns = read_region_towns(country)
    if towns is None:
        return {}
    in_geonames = {region_key(name) for name in {*towns.state, *towns.county}}
    taken = set().union(*own_keys.values())
    states = sorted(state for state in set(towns.state) - {""} if region_key(state) not in taken)
    codes = [code for code, keys in own_keys.items() if keys.isdisjoint(in_geonames)]
    scores = {(code, state): likeness(state, all_keys[code]) for code in codes for state in states}

    tied = {}
    for (code, state), score in scores.items():
        rivals = [scores[code, other] for other in states if other != state]
        rivals += [scores[other, state] for other in codes if other != code]
        if score >= max(LEAST_LIKENESS, max(rivals, default=0) + LEAST_LEAD):
            tied[code] = state
    return tied


def lines_of(country, cldr_names, languages):
    """Return a line for each region of a country that has a name beyond ISO's own."""
    listed = sorted(pycountry.subdivisions.get(country_code=country), key=lambda one: one.code)
    own_names, own_keys, all_keys = {}, {}, {}
    for region in listed:
        translated = translations_of(region, cldr_names)
        iso_keys = {region_key(part) for part in region.name.split("[")}
        kept = [translated[language] for language in languages if language in translated]
        kept += iso_translations(region)
        own_names[region.code] = kept
        own_keys[region.code] = iso_keys | set(map(region_key, kept))
        all_keys[region.code] = iso_keys | set(map(region_key, translated.values()))

    for code, state in ties(country, own_keys, all_keys).items():
        own_names[code].append(state)
    lines = []
    for region in listed:
        by_key = {region_key(name): name for name in own_names[region.code]}
        by_key.pop(region_key(region.name), None)
        if by_key:
            lines.append("\t".join([region.code, *by_key.values()]) + "\n")
    return lines


def main():
    """Write the table."""
    parser = argparse.ArgumentParser(description="Make rss/places/region_names.tsv.")
    parser.add_argument("cldr", type=Path, help="the folder `common` of CLDR")
    cldr = parser.parse_args().cldr
    cldr_names = names_by_code(cldr)
    languages = official_languages(cldr)
    lines = []
    for country in sorted({region.country_code for region in pycountry.subdivisions}):
        lines += lines_of(country, cldr_names, ["en", *languages[country]])
    TARGET.write_text(HEADER + "".join(lines), "utf-8")
    print(f"{TARGET}: {len(lines)} regions")


if __name__ == "__main__":
    main()

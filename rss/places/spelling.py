"""Reduce the spellings of a place to one search key.

"Biên Hòa", "BIEN HOA" and "Bienhoa" all have the key "bienhoa". The names of countries, regions and
towns are compared by these keys.

geonames.zip holds the keys of the towns' names. After a change to the keys, make it again with
tools/make_gazetteer.py.
"""

import re
import unicodedata
from collections.abc import Iterable

# Letters that Unicode does not take apart into a base letter and an accent.
_LETTERS = {"đ": "d", "ð": "d", "ł": "l", "ø": "o", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"}
_ACCENTS = re.compile("[\u0300-\u036f]+")
# All but letters, digits and line breaks. The vowel signs of Indic scripts and Thai, and the
# voicing marks of kana, count as letters, because they tell names apart.
_NO_LETTER = re.compile("[^\\w\n\u0900-\u0eff\u3099\u309a]+|[_\u02b9-\u02bf]+")


def unaccented(text: str) -> str:
    """Return a text in lower case and without accents: "Łódź" becomes "lodz"."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text)
    plain = _ACCENTS.sub("", decomposed).casefold()
    for letter, replacement in _LETTERS.items():
        plain = plain.replace(letter, replacement)
    return plain


def key_of(name: str) -> str:
    """Return a name's search key: its letters and digits, in lower case and without accents."""
    one_line = name.replace("\n", " ")
    return _NO_LETTER.sub("", unaccented(one_line))


def keys_of(names: Iterable[str]) -> list[str]:
    """Return the search keys of one or more names, none of which may hold a line break.

    One pass over the joined names is far faster than a call of `key_of` for each.
    """
    lines = unaccented("\n".join(names))
    return _NO_LETTER.sub("", lines).split("\n")


def words_of(name: str) -> list[str]:
    """Split a name at spaces and punctuation, into words in lower case and without accents."""
    return _NO_LETTER.sub(" ", unaccented(name)).split()

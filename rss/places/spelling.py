"""The key under which spellings of one place meet: "Biên Hòa", "BIEN HOA" and "Bienhoa"."""

import re
import unicodedata
from collections.abc import Iterable

# Letters that Unicode does not take apart into a base letter and an accent.
_LETTERS = {"đ": "d", "ð": "d", "ł": "l", "ø": "o", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"}
_ACCENTS = re.compile("[\u0300-\u036f]+")
# The vowel signs of Indic scripts and Thai, and the voicing marks of kana, tell names apart.
_NO_LETTER = re.compile("[^\\w\n\u0900-\u0eff\u3099\u309a]+|[_\u02b9-\u02bf]+")


def unaccented(text: str) -> str:
    """In lower case, and without accents."""
    if text.isascii():
        return text.lower()
    plain = _ACCENTS.sub("", unicodedata.normalize("NFKD", text)).casefold()
    for letter, replacement in _LETTERS.items():
        plain = plain.replace(letter, replacement)
    return plain


def key_of(name: str) -> str:
    return keys_of([name.replace("\n", " ")])[0]


def keys_of(names: Iterable[str]) -> list[str]:
    """One pass over the joined names is far faster than one for each. None may hold a newline."""
    return _NO_LETTER.sub("", unaccented("\n".join(names))).split("\n")


def words_of(name: str) -> list[str]:
    return _NO_LETTER.sub(" ", unaccented(name)).split()

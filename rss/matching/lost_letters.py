"""Undo what a wrong encoding did to a name, such as "Gök Döküm".

It may come as "GÃ¶k DÃ¶kÃ¼m" or "G&ouml;k D&ouml;k&uuml;m", which `decoded` reads back. It may also
come as "G?k D?k?m", whose letters are lost. `IntactNames` then finds them in other names.
"""

import html
import re
from collections.abc import Iterable

import polars as pl

from rss.matching import words

# What a system writes for a letter that it cannot store, beside a letter that it can.
_MARK = "[?\ufffd\x1a¿□]"
_HAS_LOST_LETTER = rf"\pL{_MARK}|{_MARK}\pL"
# Stands for a lost letter in a name's plain form, which keeps only letters. No firm's name has it.
_LOST = words.UNKNOWN_LETTER
_MOST_WORDS = 24  # of a name; the rest of a pasted paragraph is not looked up
_LONGEST_WORD = 30  # letters; the pattern of a longer one could be slow
_LEAST_LETTERS = 6  # that are left of a name of one word; "M?ller" is Miller as well as Müller

# The code pages as which UTF-8 is misread: Windows in the West and in Central Europe, Mac and DOS.
_CODE_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850", "cp437")
# What each of them shows for the first byte of a letter, and then one more character.
_LOOKS_MISREAD = r"[Â-Ñà-ïĂĹ√ƒ≈├┼─][^\x00-\x7f]"
_ENTITY = r"&(?:[A-Za-z]{2,8}|#[0-9]{2,5}|#x[0-9A-Fa-f]{2,4});"
# A Latin letter as cp1252 shows it, after its second byte was lost or changed.
_HALF_A_LETTER = re.compile("[ÃÄÅ][?\ufffd]")
_MISREAD_WORD = re.compile(r"[^\x00-\x7f]{2,}")
# The letters that a real name may have. Most misread pairs of real letters give others.
_REAL_LETTERS = re.compile(
    "[\x80-\u017f\u01a0-\u01b0\u0218-\u021b\u0386-\u0491\u0e00-\u0e7f"
    "\u1e00-\u1eff\u2010-\u2122\u3000-\u9fff\uac00-\ud7a3\uff00-\ufffd]+"
)


def decoded(names: pl.Series) -> pl.Series:
    """Read back the names that hold HTML's entities, or UTF-8 that was read as another encoding."""
    positions = names.str.contains(f"{_LOOKS_MISREAD}|{_ENTITY}").arg_true()
    if positions.is_empty():
        return names
    return names.clone().scatter(positions, [_decode(name) for name in names.gather(positions)])


def _decode(name: str) -> str:
    """Read back one name. A letter that cannot be read back becomes "?"."""
    name = re.sub(_ENTITY, lambda entity: html.unescape(entity[0]), name)
    name = _HALF_A_LETTER.sub("?", name)
    for _ in range(2):  # a file may have been misread twice
        name = _MISREAD_WORD.sub(lambda run: _as_utf8(run[0]), name)
    return name


def _as_utf8(text: str) -> str:
    """Return the letters whose UTF-8 a code page shows as this text, or else the text itself."""
    for code_page in ("latin-1", *_CODE_PAGES):
        try:
            letters = text.encode(code_page).decode()
        except UnicodeError:
            continue
        if _REAL_LETTERS.fullmatch(letters):
            return letters
    return text


def has_lost_letters(names: pl.Series) -> pl.Series:
    """Tell for each name whether it has a mark such as "?" in a word."""
    return names.str.contains(_HAS_LOST_LETTER)


def with_lost_letters_marked(names: pl.Series) -> pl.Series:
    """Return the names' plain forms, in which each lost letter is kept as an unknown one."""
    return words.plain(names.str.replace_all(_MARK, _LOST))


class IntactNames:
    """Names in their plain form, in which the words of a damaged name can be looked up."""

    def __init__(self, plain_names: pl.Series) -> None:
        """List the words of each name."""
        names = plain_names.to_frame("word").with_row_index("name")
        self._words = names.with_columns(pl.col("word").str.split(" ")).explode("word")
        self._vocabulary = self._words["word"].unique()

    def readings_of(self, marked: str) -> list[str]:
        """Return what a damaged name may have been: "gok dokum" for "G?k D?k?m".

        The words come from those names that have most of the damaged name's words. Several
        readings mean that several names fit as well.

        Args:
            marked: The name, as `with_lost_letters_marked` gives it.
        """
        own_words = marked.split()
        short_words = [word for word in own_words[:_MOST_WORDS] if len(word) <= _LONGEST_WORD]
        patterns = {word: _pattern_of(word) for word in short_words if word.strip(_LOST)}
        of_damaged_words = [pattern for word, pattern in patterns.items() if _LOST in word]
        if not of_damaged_words:
            return []
        helpful_names = self._words.filter(self._fits(of_damaged_words))["name"]
        fitting = self._words.filter(
            pl.col("name").is_in(helpful_names.implode()), self._fits(patterns.values())
        )
        fitting = fitting.group_by("name").agg(pl.col("word").unique().sort())
        count = pl.col("word").list.len()
        best = fitting.filter(count == count.max())["word"].unique().sort()

        readings = set()
        for their_words in best.to_list():
            found = {word: _first_fit(pattern, their_words) for word, pattern in patterns.items()}
            if _is_enough([word for word in found if found[word]]):
                reading = " ".join(found.get(word) or word for word in own_words)
                readings.add(" ".join(reading.replace(_LOST, "").split()))
        return sorted(readings)

    def _fits(self, patterns: Iterable[str]) -> pl.Expr:
        """Return the test that a word fits one of some patterns."""
        is_fitting = self._vocabulary.str.contains(f"^(?:{'|'.join(patterns)})$")
        return pl.col("word").is_in(self._vocabulary.filter(is_fitting).implode())


def _pattern_of(word: str) -> str:
    """Return a pattern for a word with lost letters. A "?" may be the "ss" of a "ß"."""
    return re.sub(f"{_LOST}+", lambda run: f".{{1,{2 * len(run[0])}}}", word)


def _first_fit(pattern: str, candidates: list[str]) -> str | None:
    """Return the first of some words that fits a pattern, or None."""
    return next((word for word in candidates if re.fullmatch(pattern, word)), None)


def _is_enough(fitting: list[str]) -> bool:
    """Tell whether these words of a damaged name are too much to fit another name by chance."""
    proper = [word for word in fitting if word not in words.legal_forms()]
    return len(proper) > 1 or len("".join(proper).replace(_LOST, "")) >= _LEAST_LETTERS

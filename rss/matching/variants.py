"""Tell whether one word may stand for another: as its plural, with a typo, or as a short form."""

import re
from functools import lru_cache

from rapidfuzz.distance import OSA, LCSseq

from rss.matching.vocabulary import COMMON, PLACES, SPELLINGS

_NUMBERING = re.compile(r".*\d.*|[a-z]|[ivx]{2,4}|one|two|three|four|five")
_FIRST_IDEOGRAPH = "\u2e80"  # from here on, one character is a syllable or a word
_VOWELS = frozenset("aeiou")


@lru_cache(4096)
def is_numbering(word: str) -> bool:
    """Tell whether a word counts things: the 2 of "Plant 2", or the VII or B of "Unit VII B"."""
    return bool(_NUMBERING.fullmatch(word))


def stands_for(word: str, other: str, both_real: bool) -> bool:
    """Tell whether one of two different words is a plural, a typo or a short form of the other.

    `both_real` says that both words are known to be in use.
    """
    short, long = (word, other) if len(word) <= len(other) else (other, word)
    is_plural = long == short + "s"
    if word in COMMON and other in COMMON:
        return is_plural
    if word in COMMON or other in COMMON:
        common, odd = (word, other) if word in COMMON else (other, word)
        if _is_typo_of_common_word(odd, common):
            return not is_numbering(odd)
    if is_plural and len(short) > 2:
        return True
    if is_numbering(word) or is_numbering(other) or long[0] >= _FIRST_IDEOGRAPH:
        return False
    if not both_real and is_typo(word, other):
        return True
    return _is_abbreviation(short, long, both_real)


def may_stand_for(word: str, other: str, both_real: bool) -> bool:
    """Tell whether two words are alike enough, given that the rest of their names agree.

    One may be the other's first one or two letters, or have one typo more than `stands_for` allows.
    """
    short, long = (word, other) if len(word) <= len(other) else (other, word)
    if not (short + long).isalpha() or long[0] >= _FIRST_IDEOGRAPH or is_numbering(long):
        return False
    if len(short) <= 2:
        return len(long) > 3 and long.startswith(short) and short not in PLACES
    if both_real or (short in COMMON and long in COMMON) or is_numbering(short):
        return False
    if len(long) >= 8:
        return OSA.distance(short, long, score_cutoff=2) <= 2
    # In four letters, a changed one makes another word too often.
    is_changed = len(short) == len(long) and sorted(short) != sorted(long)
    return len(long) >= 4 and not is_changed and OSA.distance(short, long, score_cutoff=1) <= 1


def _is_typo_of_common_word(odd: str, common: str) -> bool:
    """Tell whether a word is a common word, or one of its short forms, with a typo.

    A common word can be recognised from fewer letters than a rare one: "fule" is "fuel".
    """
    if len(odd) < 4:
        return False
    for spelling in SPELLINGS.get(common, [common]):
        is_telling = len(spelling) >= 7 or (len(spelling) >= 4 and spelling[0] == odd[0])
        if is_telling and is_typo(odd, spelling, shortest=4):
            return True
    return False


def _is_abbreviation(short: str, long: str, both_real: bool) -> bool:
    """Tell whether a word is the start of a longer one, or a contraction of it."""
    if len(short) < 3 or short[0] != long[0] or short in PLACES:
        return False
    if long.startswith(short):
        is_a_word_itself = both_real or short in COMMON
        return long in COMMON or not is_a_word_itself
    # A contraction keeps consonants, in their order: "drv" for "drives", "cda" for "canada".
    return _VOWELS.isdisjoint(short[1:-1]) and LCSseq.similarity(short, long) == len(short)


def is_typo(word: str, other: str, shortest: int = 5) -> bool:
    """Tell whether two words differ by no more typing errors than their length allows.

    An error is a letter that is added, dropped, changed or swapped with the next. One is allowed
    from `shortest` letters on, and two from ten letters on.
    """
    if word[0] >= _FIRST_IDEOGRAPH:
        return False
    length = max(len(word), len(other))
    if length >= 10:
        allowed_errors = 2
    elif length >= shortest:
        allowed_errors = 1
    else:
        allowed_errors = 0
    return OSA.distance(word, other, score_cutoff=2) <= allowed_errors

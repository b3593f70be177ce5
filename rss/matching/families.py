"""Find the names that may be sites or subsidiaries of one parent company: those that start alike.

"Cipla Goa" and "CIPLA Ltd Unit 2" share a rare first word, and that is enough. After an ordinary
first word the second must agree too, so "Micro Labs Hosur" is no relative of "Micro Motors".
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from rss.matching import words
from rss.matching.alignment import names_of
from rss.matching.variants import is_numbering
from rss.matching.vocabulary import COMMON, FIRST_NAMES, PLACES, SLIGHT

_LETTERS_OF_SECOND_WORD = 3  # so that "Premier Med." and "Premier Medical" agree


class NameFamily(NamedTuple):
    """Two or more names that may share a parent."""

    parent: str  # a name for the parent
    members: list[int]  # the names' positions


class _Stem(NamedTuple):
    """The start that the names of a family share."""

    first_word: str
    second_word: str = ""  # or its first letters; empty if the first word is enough


def families(names: Sequence[str]) -> list[NameFamily]:
    """Group names by how they start, and return the groups of two or more."""
    proper_names = [_proper_name(name.words) for name in names_of(words.column(names))]
    mostly_later = _words_that_mostly_stand_later(proper_names)
    members_by_stem = defaultdict(list)
    for position, name in enumerate(proper_names):
        stem = _stem_of(name, mostly_later)
        if stem:
            members_by_stem[stem].append(position)

    found = []
    for stem, members in members_by_stem.items():
        if len(members) > 1:
            parent = _as_written(stem, [names[position] for position in members])
            found.append(NameFamily(parent, members))
    return found


def _proper_name(name: tuple[str, ...]) -> tuple[str, ...]:
    """Drop what stands before the name proper, as in "Shenzhen Lianhua" and "100234 Acme".

    Before a common word, as in "Shanghai Electric", it is part of the name and stays.
    """
    for start, word in enumerate(name):
        is_account_number = word.isdigit() and len(word) > 3
        if word in SLIGHT or word in PLACES or is_account_number:
            continue
        return name if word in COMMON else name[start:]
    return ()


def _words_that_mostly_stand_later(names: list[tuple[str, ...]]) -> set[str]:
    """Return the words that fewer names start with than have later. Those are ordinary words."""
    as_first: Counter[str] = Counter()
    as_later: Counter[str] = Counter()
    for name in set(names):
        if name:
            as_first[name[0]] += 1
            as_later.update(set(name) - {name[0]})
    return {word for word, count in as_later.items() if count > as_first[word]}


def _stem_of(name: tuple[str, ...], mostly_later: set[str]) -> _Stem | None:
    """Return the start by which a name's relatives are known, or None if it has no telling one."""
    if not name:
        return None
    first = name[0]
    is_ordinary = first in COMMON or first in FIRST_NAMES or first in mostly_later
    if not is_ordinary and len(first) > 1 and not first.isdigit():
        return _Stem(first)

    later_words = [word for word in name[1:] if word not in SLIGHT]
    if not later_words or is_numbering(later_words[0]):
        return None
    second = later_words[0]
    if first in COMMON and second in COMMON and second not in PLACES:
        return _Stem(first, second[:_LETTERS_OF_SECOND_WORD])
    return _Stem(first, second)


def _as_written(stem: _Stem, names: list[str]) -> str:
    """Return the stem as the family's names write it, or their shortest name if none shows it."""
    if stem.second_word:
        pattern = rf"\b{re.escape(stem.first_word)}\W+{re.escape(stem.second_word)}\w*"
    else:
        pattern = rf"\b{re.escape(stem.first_word)}\b"
    matches = [re.search(pattern, name, re.IGNORECASE) for name in names]
    spellings = [match[0] for match in matches if match]
    if not spellings:
        return min(names, key=len)
    return min(spellings, key=_spelling_rank)


def _spelling_rank(spelling: str) -> tuple[bool, int, str]:
    """Return a sort key that puts mixed case first, and then the longer spelling."""
    is_one_case = spelling.isupper() or spelling.islower()
    return is_one_case, -len(spelling), spelling

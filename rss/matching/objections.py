"""Reasons not to take two similar names for one supplier, however high the matcher scores them.

"Acme Plant 1" and "Acme Plant 2" are very alike, and they are certainly two suppliers. The rules
here look at just the words in which two names differ.
"""

from itertools import pairwise

from rapidfuzz.distance import Indel

from rss.matching.alignment import AlignedWords, FirmName
from rss.matching.legal_forms import LOOSE_FORMS
from rss.matching.variants import is_numbering
from rss.matching.vocabulary import COMMON, PLACES, SITES, SLIGHT
from rss.messages import name_matching as messages


def objection_to(
    name: FirmName, known: FirmName, ours: AlignedWords, theirs: AlignedWords, home: set[str]
) -> str | None:
    """Return the first reason not to take a loose name for a known one, or None if there is none.

    Args:
        name: The loose name.
        known: The known name.
        ours: The loose name's words, aligned with the known name.
        theirs: The known name's words, aligned with the loose name.
        home: The place, if any, that is so usual among the known names that it says nothing.
    """
    our_own = _own_words(name, ours)
    their_own = _own_words(known, theirs)
    shared = theirs.shared
    rare = [word for word in shared if word not in COMMON]
    # Little speaks for a match on a few rare letters alone, or on one or two common words.
    only_a_short_word = len(shared) == 1 and len(shared[0]) < 4
    only_few_common_words = not rare and len(shared) < 3
    shares_little = only_a_short_word or only_few_common_words

    if _numbers_differ(name, known, our_own, their_own):
        return messages.unsafe_match_other_number()
    if _legal_forms_differ(name, known, strictly=shares_little):
        return messages.unsafe_match_other_legal_form()
    if _may_be_sisters(our_own, their_own, home):
        return messages.unsafe_match_sister_firm()
    if shares_little and not home.issuperset(our_own + their_own):
        return messages.unsafe_match_common_name()
    # With no more than one common word to go by, even a filler makes another firm.
    if not rare and len(shared) < 2 and (ours.extra or theirs.extra):
        return messages.unsafe_match_common_name()
    if is_typo_in_short_name(ours, theirs):
        return messages.unsafe_match_short_name_misspelt()
    return None


def _own_words(name: FirmName, aligned: AlignedWords) -> list[str]:
    """Return the words that only this name has, without fillers.

    The "New" that starts a name is no filler, and neither is the "DE" that ends one.
    """
    own = []
    for word in aligned.extra:
        starts_with_new = word == "new" and name.words[0] == "new"
        ends_with_de = word == "de" and name.words[-1] == "de"
        if word not in SLIGHT or starts_with_new or ends_with_de:
            own.append(word)
    return own


def _numbers_differ(
    name: FirmName, known: FirmName, our_own: list[str], their_own: list[str]
) -> bool:
    """Tell whether two names are numbered differently, given the words that only each has.

    They are if they have the same numbers in another order, if each has a number that the other
    lacks, or if one has a site's number that the other lacks.
    """
    our_numbers = _numbers_among(name.words)
    their_numbers = _numbers_among(known.words)
    if our_numbers != their_numbers and sorted(our_numbers) == sorted(their_numbers):
        return True
    only_ours = _numbers_among(our_own)
    only_theirs = _numbers_among(their_own)
    if only_ours and only_theirs:
        return True
    return _numbers_a_site(name, only_ours) or _numbers_a_site(known, only_theirs)


def _numbers_among(words: list[str] | tuple[str, ...]) -> list[str]:
    """Return the words that are numbers, Roman numerals or single letters."""
    return [word for word in words if is_numbering(word)]


def _numbers_a_site(name: FirmName, numbers: list[str]) -> bool:
    """Tell whether one of the numbers is a site's, and no initial, year or account."""
    for word_before, word in pairwise(("", *name.words)):
        if word not in numbers:
            continue
        is_initial = len(word) == 1 and word.isalpha()
        if word_before in SITES or (len(word) < 4 and not is_initial):
            return True
    return False


def _legal_forms_differ(first: FirmName, second: FirmName, strictly: bool) -> bool:
    """Tell whether the legal forms mean two legal entities, as in Acme GmbH and Acme Inc.

    Forms that people mix up, as in Acme Ltd and Acme Inc, count only if `strictly` is set.
    """
    first_forms = first.short_forms
    second_forms = second.short_forms
    if not first_forms or not second_forms or first_forms & second_forms:
        return False
    return strictly or not LOOSE_FORMS.issuperset(first.legal_forms | second.legal_forms)


def _may_be_sisters(our_own: list[str], their_own: list[str], home: set[str]) -> bool:
    """Tell whether each name has a word that the other lacks, as in Roche Basel, Roche Madrid."""
    if PLACES.intersection(our_own) and PLACES.intersection(their_own):
        return True
    ours = {word for word in our_own if len(word) > 1} - home
    theirs = {word for word in their_own if len(word) > 1} - home
    if not ours or not theirs:
        return False
    # "Acme Canada" says where and "Acme Steel" says what, so they may be one firm. That holds only
    # for words that the vocabulary knows: "Acme Leeds" might say either.
    both = ours | theirs
    all_are_known = both <= COMMON and both.isdisjoint(SLIGHT)
    one_says_where = ours <= PLACES or theirs <= PLACES
    return not (all_are_known and one_says_where)


def is_typo_in_short_name(ours: AlignedWords, theirs: AlignedWords) -> bool:
    """Tell whether a match rests on a typo in a word so short that it may well be another name.

    Alder and Elder, or Mikrom and Mikron, are as likely two firms as one.
    """
    other_words_agree = not COMMON.issuperset(theirs.same) or len(theirs.shared) > 2
    typo_is_in_common_word = COMMON.issuperset(theirs.near) or COMMON.issuperset(ours.near)
    if other_words_agree or typo_is_in_common_word:
        return False
    our_text = "".join(ours.near)
    their_text = "".join(theirs.near)
    if sorted(our_text) == sorted(their_text):  # swapped letters are surely a typo
        return False
    if our_text[0] != their_text[0]:
        return True
    short, long = sorted((our_text, their_text), key=len)
    has_more = bool(theirs.same)
    if has_more and len(short) > 3 and len(long) > len(short) + 1 and long.startswith(short):
        return False  # "Anten." is short for Antenna, and no typo
    # A dropped letter is more often a typo than a changed one is.
    one_letter_dropped = Indel.distance(our_text, their_text) == 1
    safe_length = 5 if one_letter_dropped else 7
    if has_more:
        safe_length -= 1
    return len(short) < safe_length

"""Reasons not to take two similar names for one supplier, however high they score."""

from itertools import pairwise

from rapidfuzz.distance import Indel

from rss.matching.alignment import Name, Side, is_numbering
from rss.matching.vocabulary import COMMON, LOOSE_FORMS, PLACES, SHORT_FORMS, SITES, SLIGHT


def objection_to(name: Name, known: Name, ours: Side, theirs: Side, home: set[str]) -> str | None:
    """`home` holds the country that is so usual among the known names that it says nothing."""
    extras = [_own_words(name, ours), _own_words(known, theirs)]
    shared = [*theirs.same, *theirs.near]
    telling = [word for word in shared if word not in COMMON]
    weak = sum(map(len, telling)) < 4 and len(shared) < (2 if telling else 3)
    if _numbers_differ(name, known, extras):
        return "another number"
    if _forms_differ(name, known, strictly=weak):
        return "another legal form"
    if _may_be_sisters(extras, home):
        return "perhaps a sister firm or site"
    alone = not telling and len(shared) < 2
    if (weak and any(set(e) - home for e in extras)) or (alone and (ours.extra or theirs.extra)):
        return "a short or common name"
    if is_short_slip(ours, theirs):
        return "a short name, spelt otherwise"
    return None


def _own_words(name: Name, side: Side) -> list[str]:
    """Fillers do not count, except the "New" that starts a name and the "DE" that ends one."""
    first, last = name.words[0], name.words[-1]
    return [w for w in side.extra if w not in SLIGHT or w == first == "new" or w == last == "de"]


def _numbers_differ(name: Name, known: Name, extras: list[list[str]]) -> bool:
    a, b = (list(filter(is_numbering, one.words)) for one in (name, known))
    own = [list(filter(is_numbering, extra)) for extra in extras]
    reordered = a != b and sorted(a) == sorted(b)
    return reordered or all(own) or any(map(_is_numbered, (name, known), own))


def _is_numbered(name: Name, numbers: list[str]) -> bool:
    """Whether one of the numbers tells sites apart, unlike an initial, a year or an account."""
    return any(
        before in SITES or (len(word) < 4 and not (len(word) == 1 and word.isalpha()))
        for before, word in pairwise(("", *name.words))
        if word in numbers
    )


def _may_be_sisters(extras: list[list[str]], home: set[str]) -> bool:
    """Each name has a word that the other lacks, as Roche Basel and Roche Madrid have."""
    if all(PLACES.intersection(extra) for extra in extras):
        return True
    own = [{word for word in extra if len(word) > 1} - home for extra in extras]
    # "Acme Canada" and "Acme Steel" say where and what. "Acme Leeds" might say either.
    known = all(one <= COMMON and not one & SLIGHT for one in own)
    return all(own) and not (known and any(one <= PLACES for one in own))


def is_short_slip(ours: Side, theirs: Side) -> bool:
    """Alder and Elder, or Mikrom and Mikron, are as likely two firms as one."""
    a, b = ("".join(side.near) for side in (ours, theirs))
    if not COMMON.issuperset(theirs.same) or len(theirs.same) + len(theirs.near) > 2:
        return False  # other words speak for it
    if COMMON.issuperset(theirs.near) or COMMON.issuperset(ours.near) or sorted(a) == sorted(b):
        return False
    one_more = Indel.distance(a, b) == 1
    return min(len(a), len(b)) < (5 if one_more else 7) or a[0] != b[0]


def _forms_differ(first: Name, second: Name, strictly: bool) -> bool:
    """Acme GmbH and Acme Inc are two legal entities. `strictly`, so are Acme Ltd and Acme Inc."""
    a, b = ({SHORT_FORMS.get(f, f) for f in name.forms - {"and"}} for name in (first, second))
    loose = LOOSE_FORMS.issuperset(first.forms | second.forms)
    return bool(a and b) and a.isdisjoint(b) and (strictly or not loose)

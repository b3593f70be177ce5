"""Finding loose names among known ones.

Letter triples pick ten candidates. A logistic model scores each from how the words line up. The
best is safe if its score is high and no rule objects; the rules hold whatever the score.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import polars as pl
from rapidfuzz import fuzz

from rss.matching import words
from rss.matching.alignment import Name, Side, align
from rss.matching.nearest import TripleIndex
from rss.matching.objections import objection_to
from rss.matching.vocabulary import COMMON, PLACES, SLIGHT, VAGUE

CANDIDATES = 10
_LARGEST_FAMILY = 100  # more are compared as long as each holds the whole name
SAFE = 0.7  # the least score that is accepted
_PLAUSIBLE = 0.02  # the least that is offered
_LEAST_COSINE = 0.15


class Evidence(NamedTuple):
    """What the score is made of. Words count by their weight, from 0 to 1."""

    constant: float
    cosine: float  # of the letter triples
    spelling: float  # edit similarity of the whole names, in their own or in sorted order
    most_covered: float  # the share of a name that the other has too: the larger of the two
    least_covered: float  # and the smaller
    shared: float  # the weight of the shared words, up to 2
    rarest: float  # the weight of the rarest shared word
    letters: float  # the logarithm of the letters in the shared words
    inexact: float  # the share of the shared weight that is not spelt alike
    heads: float  # how many of the two names have their first weighty word in the other
    complete: float  # 1 if neither name has a word of its own, but for fillers
    swapped: float  # 1 if both have
    crowd: float  # log(known names / 1,000) if one word must decide: more firms, more namesakes


# From `benchmarks/matching.py --fit`.
WEIGHTS = Evidence(
    constant=-7.26,
    cosine=5.52,
    spelling=0.8,
    most_covered=0.41,
    least_covered=-0.35,
    shared=0.49,
    rarest=3.73,
    letters=-0.42,
    inexact=-1.07,
    heads=1.38,
    complete=0.37,
    swapped=-0.47,
    crowd=-1.0,
)


@dataclass(frozen=True)
class Candidate:
    position: int
    evidence: Evidence
    score: float  # from 0 to 1
    objection: str | None  # why it is not safe, whatever its score
    whole: bool  # the two names have the same words
    ours: Side  # the words of the loose name
    contained: bool  # it has no word that the loose name lacks

    @property
    def covers(self) -> bool:
        """It has all of the loose name, as each site of a firm has."""
        return (SLIGHT | VAGUE).issuperset(self.ours.extra)


class Found(NamedTuple):
    candidates: list[Candidate]  # best first
    doubt: str | None  # None if the first is safe to accept

    @property
    def plausible(self) -> list[Candidate]:
        """The candidates that are worth a person's look."""
        return [one for one in self.candidates if one.score >= _PLAUSIBLE]


class Matcher:
    def __init__(self, known: Iterable[str]) -> None:
        self._plain = words.plain(words.column(known))
        self._core = words.core(self._plain)
        self._index = TripleIndex(self._core)
        used = self._core.unique().str.split(" ").explode().value_counts()
        self._names_with: dict[str, int] = dict(used.iter_rows())
        self._crowd = math.log(max(len(self._core) / 1_000, 1))
        # In a Canadian list, "Canada" tells no site from another.
        count, home = max((self._names_with.get(place, 0), place) for place in PLACES)
        self._home = {home} if count >= max(10, 0.03 * len(self._core)) else set()

    def find(self, names: Sequence[str]) -> Iterator[Found]:
        """For each of the names in turn."""
        plain = words.plain(words.column(names))
        core = words.core(plain)
        nearest = self._index.nearest(core, _LARGEST_FAMILY)
        for name, (positions, cosines) in zip(map(Name.of, plain, core), nearest, strict=True):
            found: list[Candidate] = []
            for position, cosine in zip(positions.tolist(), cosines.tolist(), strict=True):
                if cosine < _LEAST_COSINE or (len(found) >= CANDIDATES and not found[-1].covers):
                    break
                found.append(self._compare(name, position, cosine))
            found.sort(key=lambda one: (not one.whole or bool(one.objection), -one.score))
            if doubt := _doubt(found):
                listed = {one.position for one in found if one.score >= _PLAUSIBLE}
                if more := [p for p in self._by_initials(name) if p not in listed]:
                    doubt = doubt if listed else "only the initials agree"
                    found += [replace(self._compare(name, p, 0), score=_PLAUSIBLE) for p in more]
            yield Found(found, doubt)

    def _by_initials(self, name: Name) -> list[int]:
        """TSMC for Taiwan Semiconductor Manufacturing, and the reverse. Never safe."""
        found: list[int] = []
        if len(name.words) > 2 and (short := "".join(w[0] for w in name.words)) in self._names_with:
            found = (self._core + " ").str.starts_with(short + " ").arg_true().to_list()
        elif len(name.words) == 1 and 3 <= len(short := name.words[0]) <= 5:
            shorts = {short, short.removesuffix("c")} if len(short) > 3 else {short}  # Company
            found = self._initials.is_in(shorts).arg_true().to_list()
        return found if len(found) <= CANDIDATES else []

    @cached_property
    def _initials(self) -> pl.Series:
        return self._core.str.replace_all(r"\B\w+| ", "")

    def _weight(self, word: str) -> float:
        """1 for a word that at most one known name has; less for a common one."""
        slight = word in SLIGHT or word in VAGUE or len(word) < 2
        most = 0.1 if slight else 0.3 if word in COMMON else 1.0
        return min(most, 1 / (1 + 0.5 * math.log(self._names_with.get(word, 1))))

    def _compare(self, name: Name, position: int, cosine: float) -> Candidate:
        known = Name.of(self._plain[position], self._core[position])
        ours, theirs = sides = align(name, known, self._names_with)
        weight = {word: self._weight(word) for word in (*name.words, *known.words)}
        # The known name's spelling says how common a shared word is: a slip is always rare.
        shared = [weight[word] for word in (*theirs.same, *theirs.near)]
        total = sum(shared)
        covered = [total / (total + sum(weight[w] for w in side.extra)) for side in sides]
        in_order = fuzz.ratio(name.key, known.key)
        own = [set(side.extra) - SLIGHT for side in sides]
        evidence = Evidence(
            constant=1,
            cosine=cosine,
            spelling=max(in_order, fuzz.ratio(*(_sorted(n) for n in (name, known)))) / 100,
            most_covered=max(covered),
            least_covered=min(covered),
            shared=min(total, 2),
            rarest=max(shared, default=0),
            letters=math.log1p(min(sum(map(len, (*theirs.same, *theirs.near))), 20)),
            inexact=sum(weight[word] for word in theirs.near) / (total or 1),
            heads=(_head(name) not in ours.extra) + (_head(known) not in theirs.extra),
            complete=not any(own),
            swapped=all(own),
            crowd=self._crowd * (sum(weight[word] for word in theirs.same) < 1.25),
        )
        whole = not (ours.near or ours.extra or theirs.extra)
        logit = sum(w * x for w, x in zip(WEIGHTS, evidence, strict=True))
        score = 1.0 if whole else min(1 / (1 + math.exp(-logit)), 0.99)
        objection = objection_to(name, known, ours, theirs, self._home)
        return Candidate(position, evidence, score, objection, whole, ours, not own[1])


def _sorted(name: Name) -> str:
    return "".join(sorted(name.words))


def _head(name: Name) -> str:
    return next((w for w in name.words if w not in SLIGHT and not w.isdigit()), name.words[0])


def _doubt(found: list[Candidate]) -> str | None:
    if not found or found[0].score < _PLAUSIBLE:
        return "no similar name"
    best, *others = found
    if best.objection:
        return best.objection
    if any(_rivals(other, best) for other in others):
        return "several suppliers fit"
    return None if best.score >= SAFE else "not similar enough"


def _rivals(other: Candidate, best: Candidate) -> bool:
    if best.whole:
        return other.whole and not other.objection
    if not (best.ours.extra or best.evidence.least_covered < 1):  # only the spelling differs
        return bool(other.evidence.complete) and other.score > best.score - 0.1
    left = set(best.ours.extra) | SLIGHT | VAGUE
    if left.issuperset(other.ours.extra) and set(best.ours.near).issuperset(other.ours.near):
        return True  # it has all that speaks for the best: the name fits a family of firms
    # A joint venture, or "A care of B", names two suppliers.
    return other.contained and not COMMON.issuperset(left.intersection(other.ours.same))

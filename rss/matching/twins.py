"""Finding, within one list, the names that may be one firm. No step compares all pairs."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
import polars as pl
from rapidfuzz.distance import OSA
from scipy.sparse import coo_array, csr_array

from rss.matching import words
from rss.matching.alignment import Name, align, is_numbering, names_of
from rss.matching.objections import is_short_slip
from rss.matching.vocabulary import COMMON, LEADING_FORMS, PLACES, SLIGHT

Pair = tuple[int, int]

_ONE_WORD = "^[A-Za-z0-9]+$"  # most ids, which need little work
_GROUPED = r"^\d{1,3}(?:[,. ]\d{3})+$"  # the id 1001, as a spreadsheet shows it
_VENDOR_NUMBER = "[a-z]{0,2}[0-9]{3,}"
_REMARK = r"[(\[（][^)\]）]*[)\]）]?|\*+[^*]*\*+|\s[-–—/]\s.*"
_FIELD_WIDTHS = (30, 35, 40)  # at which ERP systems cut a name
_SHORTEST_MISTYPED_NAME = 7  # shorter names are codes, one letter apart on purpose
_SHORTEST_MISTYPED_WORD = 5
# Limits on the pairs that are compared word by word, which keep a large load quick.
_MOST_WITH_ONE_WORD = 200
_MOST_PAIRS = 10_000


def alike(names: pl.Series) -> list[Pair]:
    """Pairs of positions whose names alone say that they are one firm."""
    frame = names.to_frame("key").with_row_index("position")
    is_word = frame["key"].str.contains(_ONE_WORD)
    single, others = frame.filter(is_word), frame.filter(~is_word)
    lowered = single["key"].str.to_lowercase()
    keyed = [single.with_columns(key=lowered.str.replace_all(r"(^|[a-z])0+([0-9])", "${1}${2}"))]
    spelt = [single.with_columns(key=lowered)]
    pairs: list[Pair] = []
    if len(others):
        text = others["key"]
        text = text.str.replace_all(r"\D", "").zip_with(text.str.contains(_GROUPED), text)
        plain = words.plain(text)
        bare = words.bare(plain)
        core = words.standard(bare).str.replace(f"^(?:{'|'.join(sorted(LEADING_FORMS))}) ", "")
        keyed += [_keyed(others, plain), _keyed(others, core)]
        spelt.append(others.with_columns(key=bare))
        if len(umlauts := others.filter(text.str.contains("(?i)[äöüøå]"))):
            expanded = umlauts["key"].str.to_lowercase().str.replace_many(words.UMLAUTS)
            keyed.append(_keyed(umlauts, words.core(words.plain(expanded))))
        numbered = core.str.contains(f"^{_VENDOR_NUMBER} [^0-9]{{4}}")
        rest = _keyed(others.filter(numbered), core.filter(numbered).str.replace("^[^ ]+ ", ""))
        pairs += [*_joined(rest, pl.concat(keyed)), *_cut(others)]
    return [*pairs, *_same_key(pl.concat(keyed)), *_mistyped(pl.concat(spelt))]


def _keyed(frame: pl.DataFrame, texts: pl.Series) -> pl.DataFrame:
    """Spaces do not count, except between numbers: 1-23 is not 12-3."""
    for _ in range(2):  # matches cannot overlap
        texts = words.replaced(texts, "[0-9] [0-9]", "([0-9]) ([0-9])", "${1}.${2}")
    return frame.with_columns(key=texts.str.replace_all(" ", "", literal=True))


def _same_key(keyed: pl.DataFrame) -> list[Pair]:
    if keyed["key"].n_unique() == len(keyed):
        return []
    pairs = keyed.filter(pl.col("key") != "").select(
        pl.first("position").over("key").alias("first"), "position"
    )
    return pairs.filter(pl.col("first") != pl.col("position")).rows()


def _joined(some: pl.DataFrame, others: pl.DataFrame) -> list[Pair]:
    if not len(some):
        return []
    return some.join(others.unique("key", keep="first"), "key").drop("key").rows()


def _cut(names: pl.DataFrame) -> Iterator[Pair]:
    key, length = pl.col("key"), pl.col("key").str.len_chars()
    long = names.filter(length >= min(_FIELD_WIDTHS) - 1).with_columns(key.str.to_lowercase())
    for width in _FIELD_WIDTHS:
        # "... Unit I" is not the start of "... Unit II".
        cut = long.filter(length.is_between(width - 1, width), ~key.str.contains(r"(\d| [ivx]+)$"))
        starts = long.filter(length > width).with_columns(key.str.head(width).str.strip_chars())
        yield from _joined(starts, cut)


def _mistyped(names: pl.DataFrame) -> Iterator[Pair]:
    """One slip in a long word. Such names are neighbours when sorted forwards or backwards."""
    key = pl.col("key")
    names = names.filter(key.str.len_chars() >= _SHORTEST_MISTYPED_NAME, ~key.str.contains(r"\d"))
    for order in (key, key.str.reverse()):
        for (i, first), (j, second) in pairwise(names.sort(order, "position").iter_rows()):
            if OSA.distance(first, second, score_cutoff=1) == 1:
                differing = set(first.split()) ^ set(second.split())
                if min(map(len, differing), default=0) >= _SHORTEST_MISTYPED_WORD:
                    yield i, j


def alike_as_sources(names: pl.Series, supplies: csr_array) -> list[Pair]:
    """Pairs that are less alike, but sell the same product. `supplies` has a row for each."""
    frame = names.to_frame("name").with_row_index("position")
    frame = frame.filter(~pl.col("name").str.contains("^[A-Za-z]*[0-9]+$"))
    if len(frame) < 2:
        return []
    skipped = "|".join([*sorted(SLIGHT | LEADING_FORMS), _VENDOR_NUMBER])
    unmarked = words.plain(frame["name"].str.replace_all(_REMARK, " "))
    first_word = unmarked.str.replace(f"^(?:(?:{skipped}) )+", "").str.replace(" .*", "")
    frame = frame.select("position", word=first_word.rank("dense"))
    frame = frame.filter(pl.len().over("word").is_between(2, _MOST_WITH_ONE_WORD))
    edges = supplies[frame["position"].to_numpy()].tocoo()
    place = edges.col * np.int64(len(names) + 1) + frame["word"].to_numpy()[edges.row]
    met = pl.DataFrame({"place": place, "first": frame["position"].gather(edges.row)})
    teams = (
        met.filter(pl.col("place").is_duplicated()).group_by("place").agg(pl.col("first").sort())
    )
    teams = teams.select("first").unique().sort("first").head(_MOST_PAIRS)
    pairs: dict[Pair, None] = {}
    for team in teams["first"].to_list():
        pairs.update(((i, j), None) for i in team for j in team if i < j)
        if len(pairs) > _MOST_PAIRS:
            break
    involved = sorted({position for pair in pairs for position in pair})
    texts = names.gather(involved)
    remarks = words.core(words.plain("x " + texts.str.extract_all(_REMARK).list.join(" ")))
    known = dict(zip(involved, zip(names_of(texts), remarks, strict=True), strict=True))
    return [(i, j) for i, j in pairs if _one_firm(known[i], known[j])]


def _one_firm(first: tuple[Name, str], second: tuple[Name, str]) -> bool:
    """Each is a name and its remarks. Acme (UK) may be Acme, but it is not Acme (Japan)."""
    sides = align(first[0], second[0])
    shared = [*sides[0].same, *sides[0].near]
    telling = not COMMON.issuperset(shared)
    if not (telling or len(shared) > 1) or is_short_slip(*sides):
        return False
    added = []
    for (name, remarks), side in zip((first, second), sides, strict=True):
        aside = set(remarks.split()[1:])
        own = set(side.extra) - SLIGHT
        if telling:
            own -= {w for w in (name.words[0], *aside) if re.fullmatch(_VENDOR_NUMBER, w)}
        if not own <= aside | PLACES or any(map(is_numbering, own)):
            return False
        added.append(own)
    return not all(added)


def grouped(pairs: Iterable[Pair]) -> list[list[int]]:
    """The positions that pairs connect, in their order."""
    links = np.array(list(pairs), np.int64)
    if not len(links):
        return []
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(links)), tuple(links.T)), shape=(links.max() + 1,) * 2)
    group_of = connected_components(graph, directed=False)[1]
    groups = defaultdict(list)
    for position in np.unique(links).tolist():
        groups[group_of[position]].append(position)
    return [group for group in groups.values() if len(group) > 1]

"""Find, within one list, the names that may be one firm, such as "Acme Ltd" and "ACME Limited".

A load uses this to warn that a product's two sources may really be one. Lists are long, so no step
compares all pairs: names meet under a shared key, or as neighbours in a sorted list.

The steps pass around frames with two columns: a name's `position` in the list, and a `key`, which
is some form of its text.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
import polars as pl
from rapidfuzz.distance import OSA
from scipy.sparse import coo_array, csr_array

from rss.matching import words
from rss.matching.alignment import AlignedWords, FirmName, align, is_numbering, names_of
from rss.matching.objections import is_typo_in_short_name
from rss.matching.vocabulary import COMMON, LEADING_FORMS, PLACES, SLIGHT

Pair = tuple[int, int]  # two positions in a list

_ONE_WORD = "^[A-Za-z0-9]+$"  # most ids, which need little work
_SERIAL_ID = "^[A-Za-z]*[0-9]+$"  # such as S0012, which has no words to compare
_GROUPED_DIGITS = r"^\d{1,3}(?:[,. ]\d{3})+$"  # the id 1001, as a spreadsheet shows it: "1,001"
_VENDOR_NUMBER = "[a-z]{0,2}[0-9]{3,}"
_LEADING_FORM = f"^(?:{'|'.join(sorted(LEADING_FORMS))}) "
# What stands in brackets, between stars or after a dash: "(old)", "**do not use**", " - Leeds".
_REMARK = r"[(\[（][^)\]）]*[)\]）]?|\*+[^*]*\*+|\s[-–—/]\s.*"
_UMLAUTS = {"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"}
_FIELD_WIDTHS = (30, 35, 40)  # at which ERP systems cut a name
_SHORTEST_MISTYPED_NAME = 7  # shorter names are codes, one letter apart on purpose
_SHORTEST_MISTYPED_WORD = 5
# Limits on the pairs that are compared word by word, which keep a large load quick.
_MOST_WITH_ONE_FIRST_WORD = 200
_MOST_PAIRS = 10_000

_KEY = pl.col("key")


def alike(names: pl.Series) -> list[Pair]:
    """Return the pairs whose names alone say that they are one firm.

    Such names differ in case, punctuation, legal form, short forms, a leading vendor number or one
    typo; or one is the other, cut off. A pair may be listed more than once.
    """
    frame = names.to_frame("key").with_row_index("position")
    is_one_word = frame["key"].str.contains(_ONE_WORD)
    single_words = frame.filter(is_one_word).with_columns(_KEY.str.to_lowercase())
    unpadded = _KEY.str.replace_all(r"(^|[a-z])0+([0-9])", "${1}${2}")
    keys = single_words.with_columns(unpadded)
    phrases = frame.filter(~is_one_word)
    if phrases.is_empty():
        return _with_same_key(keys) + _one_typo_apart(single_words)

    text = _without_digit_grouping(phrases["key"])
    plain = words.plain(text)
    bare = words.without_legal_forms(plain)
    core = words.in_standard_spelling(bare).str.replace(_LEADING_FORM, "")
    keys = pl.concat([keys, _keyed(phrases, plain), _keyed(phrases, core), *_umlaut_keys(phrases)])
    spellings = pl.concat([single_words, phrases.with_columns(key=bare)])
    return [
        *_equal_after_vendor_number(phrases, core, keys),
        *_cut_short(phrases),
        *_with_same_key(keys),
        *_one_typo_apart(spellings),
    ]


def _without_digit_grouping(texts: pl.Series) -> pl.Series:
    """Turn "1,001" and "1 001" into "1001", and leave every other text as it is."""
    digits = texts.str.replace_all(r"\D", "")
    return digits.zip_with(texts.str.contains(_GROUPED_DIGITS), texts)


def _keyed(names: pl.DataFrame, texts: pl.Series) -> pl.DataFrame:
    """Give the names these texts as keys, without their spaces.

    A space between two digits leaves a dot, because "1 23" is not "12 3".
    """
    for _ in range(2):  # matches cannot overlap, so "1 2 3" takes two passes
        texts = words.replace_where(texts, "[0-9] [0-9]", "([0-9]) ([0-9])", "${1}.${2}")
    return names.with_columns(key=texts.str.replace_all(" ", "", literal=True))


def _umlaut_keys(names: pl.DataFrame) -> list[pl.DataFrame]:
    """Return a frame that gives "Müller" the further key "mueller", if any name has an umlaut."""
    with_umlaut = names.filter(_KEY.str.contains("(?i)[äöüøå]"))
    if with_umlaut.is_empty():
        return []
    written_out = with_umlaut["key"].str.to_lowercase().str.replace_many(_UMLAUTS)
    return [_keyed(with_umlaut, words.core(words.plain(written_out)))]


def _with_same_key(keys: pl.DataFrame) -> list[Pair]:
    """Pair the first name that has a key with each other name that has it."""
    if keys["key"].n_unique() == len(keys):
        return []
    first_with_key = pl.first("position").over("key").alias("first")
    pairs = keys.filter(_KEY != "").select(first_with_key, "position")
    return pairs.filter(pl.col("first") != pl.col("position")).rows()


def _pairs_across(some: pl.DataFrame, others: pl.DataFrame) -> list[Pair]:
    """Pair each of some names with the first of the others that has its key."""
    if some.is_empty():
        return []
    first_of_each_key = others.unique("key", keep="first")
    return some.join(first_of_each_key, "key").drop("key").rows()


def _equal_after_vendor_number(
    names: pl.DataFrame, core: pl.Series, keys: pl.DataFrame
) -> list[Pair]:
    """Pair "100234 Acme" with "Acme". `core` holds the names' cores, and `keys` all known keys."""
    is_numbered = core.str.contains(f"^{_VENDOR_NUMBER} [^0-9]{{4}}")
    after_number = core.filter(is_numbered).str.replace("^[^ ]+ ", "")
    return _pairs_across(_keyed(names.filter(is_numbered), after_number), keys)


def _cut_short(names: pl.DataFrame) -> list[Pair]:
    """Pair a long name with one that is its start, and has just the width of an ERP's field."""
    length = _KEY.str.len_chars()
    # A cut name is one shorter than its field if it lost a space at its end.
    long_names = names.filter(length >= min(_FIELD_WIDTHS) - 1)
    long_names = long_names.with_columns(_KEY.str.to_lowercase())
    ends_in_number = _KEY.str.contains(r"(\d| [ivx]+)$")  # "Unit I" is not the start of "Unit II"
    pairs = []
    for width in _FIELD_WIDTHS:
        maybe_cut = long_names.filter(length.is_between(width - 1, width), ~ends_in_number)
        too_long = long_names.filter(length > width)
        starts = too_long.with_columns(_KEY.str.head(width).str.strip_chars())
        pairs += _pairs_across(starts, maybe_cut)
    return pairs


def _one_typo_apart(names: pl.DataFrame) -> list[Pair]:
    """Pair names without digits that differ by one typo in a long word.

    Two such names agree in their first or last half. So they are neighbours, as a rule, when the
    names are sorted forwards or backwards.
    """
    is_long = _KEY.str.len_chars() >= _SHORTEST_MISTYPED_NAME
    names = names.filter(is_long, ~_KEY.str.contains(r"\d"))
    pairs = []
    for order in (_KEY, _KEY.str.reverse()):
        rows = names.sort(order, "position").iter_rows()
        for (position, name), (next_position, next_name) in pairwise(rows):
            if OSA.distance(name, next_name, score_cutoff=1) != 1:
                continue
            differing_words = set(name.split()) ^ set(next_name.split())
            if min(map(len, differing_words), default=0) >= _SHORTEST_MISTYPED_WORD:
                pairs.append((position, next_position))
    return pairs


class _NameWithRemarks(NamedTuple):
    """A name, and those of its words that stand in a remark, such as the "uk" of "Acme (UK)"."""

    name: FirmName
    remark_words: set[str]


def alike_as_sources(names: pl.Series, supplies: csr_array) -> list[Pair]:
    """Return the pairs that are less alike than `alike` demands, but sell the same product.

    Their first words are equal, and one name adds no more than a remark or a place to the other.

    Args:
        names: The suppliers' names.
        supplies: A row for each supplier, with an entry in the column of each product it sells.
    """
    pairs = _sources_with_same_first_word(names, supplies)
    if not pairs:
        return []
    involved = np.unique(pairs).tolist()
    parsed = dict(zip(involved, _parse_with_remarks(names.gather(involved)), strict=True))
    return [(one, other) for one, other in pairs if _are_one_firm(parsed[one], parsed[other])]


def _sources_with_same_first_word(names: pl.Series, supplies: csr_array) -> list[Pair]:
    """Return the pairs that start with the same word and sell one product, up to a limit."""
    suppliers = names.to_frame("name").with_row_index("position")
    suppliers = suppliers.filter(~pl.col("name").str.contains(_SERIAL_ID))
    if len(suppliers) < 2:
        return []
    word_numbers = _first_words(suppliers["name"]).rank("dense")
    suppliers = suppliers.select("position", word=word_numbers)
    suppliers = suppliers.filter(pl.len().over("word").is_between(2, _MOST_WITH_ONE_FIRST_WORD))

    # Each pair of a product and a first word gets one number, and makes up one group of suppliers.
    edges = supplies[suppliers["position"].to_numpy()].tocoo()
    word_of_edge = suppliers["word"].to_numpy()[edges.row]
    group_of_edge = edges.col * np.int64(len(names) + 1) + word_of_edge
    sources = pl.DataFrame({"group": group_of_edge, "members": suppliers["position"][edges.row]})
    sources = sources.filter(pl.col("group").is_duplicated())
    groups = sources.group_by("group").agg(pl.col("members").sort())
    groups = groups.select("members").unique().sort("members").head(_MOST_PAIRS)

    pairs: dict[Pair, None] = {}  # a set that keeps its order
    for members in groups["members"].to_list():
        pairs.update(dict.fromkeys(combinations(dict.fromkeys(members), 2)))
        if len(pairs) > _MOST_PAIRS:
            break
    return list(pairs)


def _first_words(names: pl.Series) -> pl.Series:
    """Return each name's first word that is no remark, filler, legal form or vendor number."""
    skipped = "|".join([*sorted(SLIGHT | LEADING_FORMS), _VENDOR_NUMBER])
    plain = words.plain(names.str.replace_all(_REMARK, " "))
    from_first_word = plain.str.replace(f"^(?:(?:{skipped}) )+", "")
    return from_first_word.str.replace(" .*", "")


def _parse_with_remarks(texts: pl.Series) -> list[_NameWithRemarks]:
    """Split each name into its words, and note which of them stand in remarks."""
    remarks = texts.str.extract_all(_REMARK).list.join(" ")
    # `core` keeps a first word even if it is a legal form, so a dummy takes that place.
    remark_cores = words.core(words.plain("x " + remarks))
    parsed = []
    for name, remark_core in zip(names_of(texts), remark_cores, strict=True):
        parsed.append(_NameWithRemarks(name, set(remark_core.split()[1:])))
    return parsed


def _are_one_firm(first: _NameWithRemarks, second: _NameWithRemarks) -> bool:
    """Tell whether two names agree, but for remarks or places that just one of them adds.

    Acme (UK) may be Acme, but it is not Acme (Japan).
    """
    first_words, second_words = align(first.name, second.name)
    share_a_rare_word = not COMMON.issuperset(first_words.shared)
    if not share_a_rare_word and len(first_words.shared) < 2:
        return False
    if is_typo_in_short_name(first_words, second_words):
        return False
    first_adds = _added_words(first, first_words, skip_vendor_numbers=share_a_rare_word)
    second_adds = _added_words(second, second_words, skip_vendor_numbers=share_a_rare_word)
    if first_adds and second_adds:
        return False
    return _are_remarks_or_places(first_adds, first) and _are_remarks_or_places(second_adds, second)


def _added_words(
    parsed: _NameWithRemarks, aligned: AlignedWords, skip_vendor_numbers: bool
) -> set[str]:
    """Return the words that only this name has, without fillers.

    A vendor number, which can be skipped too, stands first or in a remark.
    """
    added = set(aligned.extra) - SLIGHT
    if skip_vendor_numbers:
        for word in (parsed.name.words[0], *parsed.remark_words):
            if re.fullmatch(_VENDOR_NUMBER, word):
                added.discard(word)
    return added


def _are_remarks_or_places(added: set[str], parsed: _NameWithRemarks) -> bool:
    """Tell whether each added word is a place or stands in a remark, and none numbers a site."""
    if any(is_numbering(word) for word in added):
        return False
    return added <= parsed.remark_words | PLACES


def grouped(pairs: Iterable[Pair]) -> list[list[int]]:
    """Join pairs into sorted groups: (0, 4), (4, 2) and (1, 3) give [0, 2, 4] and [1, 3]."""
    links = np.array(list(pairs), np.int64)
    if not len(links):
        return []
    from scipy.sparse.csgraph import connected_components

    size = links.max() + 1
    graph = coo_array((np.ones(len(links)), (links[:, 0], links[:, 1])), shape=(size, size))
    _, group_of = connected_components(graph, directed=False)
    groups = defaultdict(list)
    for position in np.unique(links).tolist():
        groups[group_of[position]].append(position)
    return [group for group in groups.values() if len(group) > 1]

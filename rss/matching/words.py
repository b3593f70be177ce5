"""From names as written to comparable words, a whole column at a time."""

from collections.abc import Iterable
from functools import cache

import polars as pl
from cleanco.clean import get_unique_terms

from rss.matching.vocabulary import MORE_FORMS, STANDARD

_ASIAN_FORM = r"株式会社|有限会社|\(株\)|股份有限公司|有限责任公司|有限公司|주식회사|\(주\)"
_MARKUP = r"</?[a-z]{1,6}>|&[a-z]{2,6};"
_UNSEEN = "[\u0300-\u036f\u00ad\u200b\u200e\u200f\u2060\ufeff'’]"  # accents and apostrophes too
_LETTERS = {"ß": "ss", "ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "ı": "i", "ς": "σ"}
UMLAUTS = {"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"}


def column(names: Iterable[str]) -> pl.Series:
    texts = list(names)
    try:
        return pl.Series(texts, dtype=pl.String)
    except (UnicodeError, TypeError):  # half a surrogate pair, as a shell can pass
        return pl.Series([text.encode(errors="replace").decode() for text in texts])


def plain(names: pl.Series) -> pl.Series:
    """Lower-case words without accents or leading zeros. Initials are joined: S.A. is sa."""
    text = names.str.to_lowercase()
    if text.str.len_bytes().sum() != text.str.len_chars().sum():
        text = text.str.normalize("NFKC").str.to_lowercase().str.replace_all(_ASIAN_FORM, " ")
        text = text.str.normalize("NFD").str.replace_many(_LETTERS)
    text = text.str.replace_all(_UNSEEN, "").str.replace_all(_MARKUP, " ")
    text = text.str.replace(" p/l", " pty ltd", literal=True)
    text = text.str.replace_all(r"[^\p{L}\p{M}\p{N}]+", " ").str.strip_chars().str.normalize("NFC")
    text = replaced(text, r"(?:^|[^0-9])0[0-9]", r"(^|[^0-9])0+([0-9])", "${1}${2}")
    marked = replaced(text, r"(?:^| )[a-z] [a-z](?: |$)", r"\b([a-z])\b", "<${1}>")
    return marked.str.replace_many(["> <", "<", ">"], [""], leftmost=True)


def replaced(texts: pl.Series, test: str, pattern: str, value: str) -> pl.Series:
    """A replacement with groups is slow, so only the texts that pass `test` get it."""
    found = texts.str.contains(test).arg_true()
    return texts.clone().scatter(found, texts.gather(found).str.replace_all(pattern, value))


def bare(plain_names: pl.Series) -> pl.Series:
    """Without legal forms. The first word is never taken for one."""
    return plain_names.str.replace_all(_form_pattern(), "")


def standard(plain_names: pl.Series) -> pl.Series:
    """With one spelling for Intl and International, and the like."""
    spaced = " " + plain_names.str.replace_all(" ", "  ", literal=True) + " "
    spelt = spaced.str.replace_many({f" {old} ": f" {new} " for old, new in STANDARD.items()})
    return spelt.str.replace_all("  ", " ", literal=True).str.strip_chars()


def core(plain_names: pl.Series) -> pl.Series:
    return standard(bare(plain_names))


@cache
def legal_forms() -> frozenset[str]:
    known = plain(column(get_unique_terms()))
    return frozenset(form for form in known if len(form) > 2) | MORE_FORMS


@cache
def _form_pattern() -> str:
    longest_first = sorted(legal_forms(), key=lambda form: (-len(form), form))
    return rf" (?:{'|'.join(longest_first)})\b"

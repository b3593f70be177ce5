"""Turn firms' names as they are written into comparable words, a whole column at a time.

A name goes through two forms. "Müller Mfg. G.m.b.H." is "muller mfg gmbh" in its `plain` form. Its
`core` also drops the legal form and writes short forms out: "muller manufacturing".
"""

from collections.abc import Iterable
from functools import cache

import polars as pl
from cleanco import countrysources, typesources

from rss.matching.legal_forms import LEADING_FORMS, MORE_FORMS, SHORTENED
from rss.matching.vocabulary import COMMON, STANDARD

UNKNOWN_LETTER = "ʔ"  # see `lost_letters`
LEADING_FORM = f"^(?:co ltd |company limited |(?:{'|'.join(sorted(LEADING_FORMS))}) )+"

_ASIAN_LEGAL_FORM = (
    r"株式会社|有限会社|合同会社|\([株有주유]\)|股份有限公司|有限[责責]任公司|有限公司|주식회사|유한회사"
    r"|บริษัท|จํากัด|\(มหาชน\)"
)
_HTML_MARKUP = r"</?[a-z]{1,6}>|&[a-z]{2,6};"
# Accents, invisible characters, apostrophes and the marks of lost letters. They are dropped, and do
# not split a word.
_DROPPED = "[\u0300-\u036f\u00ad\u200b\u200e\u200f\u2060\ufeff'’`?\ufffd]"
_NO_LETTER_OR_DIGIT = r"[^\p{L}\p{M}\p{N}]+"
# Letters that Unicode does not take apart into a base letter and an accent.
_LETTERS = {"ß": "ss", "ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "ı": "i", "ς": "σ"}
_LETTERS |= {"ð": "d", "þ": "th", "ħ": "h"}


def column(names: Iterable[str]) -> pl.Series:
    """Put names into a column of texts. A character that is not valid Unicode becomes "?"."""
    texts = list(names)
    try:
        return pl.Series(texts, dtype=pl.String)
    except (UnicodeError, TypeError):  # half a surrogate pair, as a shell can pass
        return pl.Series([text.encode(errors="replace").decode() for text in texts])


def plain(names: pl.Series) -> pl.Series:
    """Return each name as lower-case words, without accents, punctuation or leading zeros.

    Initials are joined, so "Ormeau S.A. Unit 02" becomes "ormeau sa unit 2". A legal form that is
    written out, such as "Société Anonyme", becomes its short form.
    """
    text = names.str.to_lowercase()
    is_all_ascii = text.str.len_bytes().sum() == text.str.len_chars().sum()
    if not is_all_ascii:
        text = text.str.normalize("NFKC").str.to_lowercase()
        text = text.str.replace_all(_ASIAN_LEGAL_FORM, " ")
        text = text.str.normalize("NFD")  # which sets the accents apart
        text = text.str.replace_many(_LETTERS)
    text = text.str.replace_all(_DROPPED, "")
    text = text.str.replace_all(_HTML_MARKUP, " ")
    text = text.str.replace(" p/l", " pty ltd", literal=True)  # as Australians shorten it
    text = text.str.replace_all(_NO_LETTER_OR_DIGIT, " ").str.strip_chars()
    text = text.str.normalize("NFC")
    return _replace_words(_join_initials(_drop_leading_zeros(text)), SHORTENED)


def _drop_leading_zeros(texts: pl.Series) -> pl.Series:
    """Drop the zeros that start a number: "unit 007" becomes "unit 7"."""
    return replace_where(texts, r"(?:^|[^0-9])0[0-9]", r"(^|[^0-9])0+([0-9])", "${1}${2}")


def _join_initials(texts: pl.Series) -> pl.Series:
    """Join single letters that follow each other: "a b b ltd" becomes "abb ltd"."""
    # Polars' patterns cannot look ahead, so the letters are first marked: "<a> <b> <b> ltd".
    letter = f"[a-z{UNKNOWN_LETTER}]"
    marked = replace_where(texts, f"(?:^| ){letter} {letter}(?: |$)", rf"\b({letter})\b", "<${1}>")
    return marked.str.replace_many(["> <", "<", ">"], [""], leftmost=True)


def replace_where(texts: pl.Series, test: str, pattern: str, replacement: str) -> pl.Series:
    """Replace every match of `pattern`, but only in the texts that hold a match of `test`.

    A replacement with groups is slow. A test without groups spares most texts from it.
    """
    positions = texts.str.contains(test).arg_true()
    if positions.is_empty():
        return texts
    changed = texts.gather(positions).str.replace_all(pattern, replacement)
    return texts.clone().scatter(positions, changed)


def without_legal_forms(plain_names: pl.Series) -> pl.Series:
    """Drop "ltd", "gmbh" and the like. A name's first word is never taken for a legal form."""
    return plain_names.str.replace_all(_legal_form_pattern(), "")


def in_standard_spelling(plain_names: pl.Series) -> pl.Series:
    """Give each word with usual short forms one spelling: "intl" becomes "international"."""
    return _replace_words(plain_names, STANDARD)


def _replace_words(texts: pl.Series, replacements: dict[str, str]) -> pl.Series:
    """Replace whole words and phrases. Of two phrases that start alike, the longer wins."""
    # Each word gets a space of its own on either side, so that neighbours can both be replaced.
    spaced = " " + texts.str.replace_all(" ", "  ", literal=True) + " "
    spaced_replacements = {
        f" {phrase.replace(' ', '  ')} ": f" {replacements[phrase]} "
        for phrase in sorted(replacements, key=len, reverse=True)
    }
    respelt = spaced.str.replace_many(spaced_replacements, leftmost=True)
    return respelt.str.replace_all("  ", " ", literal=True).str.strip_chars()


def core(plain_names: pl.Series) -> pl.Series:
    """Return plain names without their legal forms, and in standard spelling.

    A form in front stays if only common words follow it, as in "SAS Institute".
    """
    cores = in_standard_spelling(without_legal_forms(plain_names))
    positions = plain_names.str.contains(LEADING_FORM).arg_true()
    if positions.is_empty():
        return cores
    after_form = plain_names.gather(positions).str.replace(LEADING_FORM, "")
    shorter = in_standard_spelling(without_legal_forms(after_form))
    is_telling = has_rare_word(shorter)
    return cores.scatter(positions.filter(is_telling), shorter.filter(is_telling))


def has_rare_word(cores: pl.Series) -> pl.Series:
    """Tell for each name whether it has a word that is not common."""
    is_rare = ~pl.element().is_in(sorted(COMMON))
    return cores.str.split(" ").list.eval(is_rare).list.any()


@cache
def legal_forms() -> frozenset[str]:
    """Return the legal forms of all countries, in their plain form. Most are from cleanco."""
    terms = {term for _, term in typesources() + countrysources()}
    long_forms = frozenset(form for form in plain(column(terms)) if len(form) > 2)
    return long_forms | MORE_FORMS


@cache
def _legal_form_pattern() -> str:
    """Return a pattern for a space and a legal form. Of two that start alike, the longer wins."""
    longest_first = sorted(legal_forms(), key=lambda form: (-len(form), form))
    return rf" (?:{'|'.join(longest_first)})\b"

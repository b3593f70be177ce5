"""Spoil real firms' names as clerks and other systems do, for benchmarks/matching.py.

Each function takes a name and a random generator, and returns another spelling of the name. It
returns the name unchanged if it has nothing to work on. None of them uses the matcher's word lists.
"""

import re
import string

ACCENTED = {"a": "áàäã", "e": "éèê", "i": "íï", "o": "óöô", "u": "úü", "c": "çč", "s": "šş"}
WRITTEN_OUT = {
    "ab": "Aktiebolag",
    "ag": "Aktiengesellschaft",
    "as": "Aksjeselskap",
    "bv": "Besloten Vennootschap",
    "co": "Company",
    "coltd": "Company Limited",
    "corp": "Corporation",
    "corporation": "Corp.",
    "gmbh": "Gesellschaft mit beschränkter Haftung",
    "inc": "Incorporated",
    "kk": "Kabushiki Kaisha",
    "limited": "Ltd.",
    "llc": "Limited Liability Company",
    "ltd": "Limited",
    "nv": "Naamloze Vennootschap",
    "oy": "Osakeyhtiö",
    "plc": "Public Limited Company",
    "sa": "Société Anonyme",
    "sas": "Société par actions simplifiée",
    "spa": "Società per Azioni",
    "srl": "Società a responsabilità limitata",
}
_DOTTED_FORMS = "|".join(r"[., ]*".join(form) for form in WRITTEN_OUT)
LEGAL_FORM = re.compile(rf"(?i)(.+?)[, ]+((?:{_DOTTED_FORMS})\.?)")


def with_typo(name, rng):
    """Add, drop, change or swap one letter, anywhere."""
    at = rng.randrange(len(name) - 1)
    letter = rng.choice(string.ascii_lowercase)
    first, second = name[at : at + 2]
    pair = rng.choice([first + letter + second, first, letter + second, second + first])
    return name[:at] + pair + name[at + 2 :]


def with_two_typos(name, rng):
    """Make two typos."""
    return with_typo(with_typo(name, rng), rng)


def with_accents(name, rng):
    """Put accents on some letters."""
    return "".join(
        rng.choice(ACCENTED[letter]) if letter in ACCENTED and rng.random() < 0.3 else letter
        for letter in name
    )


def with_broken_accents(name, rng):
    """Put accents on some letters, and pass the name through the wrong encoding."""
    accented = with_accents(name, rng)
    if rng.random() < 0.5:
        return accented.encode("ascii", "replace").decode()
    return accented.encode().decode("cp1252", "replace")


def split_off_form(name):
    """Return a name without its legal form, and the form, which may be empty."""
    parts = LEGAL_FORM.fullmatch(name)
    return parts.groups() if parts else (name, "")


def with_initials(name, rng):
    """Cut some neighbouring words to their initials, and keep at least one word whole."""
    stem, form = split_off_form(name)
    words = stem.split()
    if len(words) < 2:
        return name
    count = rng.randint(1, len(words) - 1)
    start = rng.randint(0, len(words) - count)
    initials = rng.choice(["", ".", ". "]).join(word[0] for word in words[start : start + count])
    return " ".join([*words[:start], initials, *words[start + count :], form]).strip()


def with_word_cut(name, rng):
    """Cut a later word to its first few letters."""
    words = name.split()
    long_words = [at for at, word in enumerate(words) if at and len(word) > 6]
    if long_words:
        at = rng.choice(long_words)
        words[at] = words[at][: rng.randint(2, 5)] + "."
    return " ".join(words)


def with_form_moved(name, rng):
    """Put the legal form in front, or after the first word."""
    stem, form = split_off_form(name)
    if not form:
        return name
    words = stem.split()
    words.insert(rng.choice([0, 0, 1]), form)
    return " ".join(words)


def with_form_respelt(name, rng):
    """Write the legal form out or shorten it, and put it behind or in front."""
    stem, form = split_off_form(name)
    other = WRITTEN_OUT.get(re.sub(r"\W", "", form).lower())
    if not other:
        return name
    return rng.choice([f"{stem} {other}", f"{stem}, {other}", f"{other} {stem}"])


KINDS = (
    with_typo,
    with_two_typos,
    with_accents,
    with_broken_accents,
    with_initials,
    with_word_cut,
    with_form_moved,
    with_form_respelt,
)


def with_two_faults(name, rng):
    """Spoil a name in two of the other ways."""
    for spoil in rng.sample(KINDS, 2):
        name = spoil(name, rng)
    return name

"""Merging the spellings of one name."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import polars as pl

from rss.arguments import argument
from rss.io.checks.cells import tidy_name
from rss.io.notes import Notes
from rss.io.rows import is_plain, name_keys, packed, unpacked
from rss.model.names import fold
from rss.wording import quoted, some


def unify(
    role: str, spellings: pl.Series, aliases: Mapping[str, str], exact: bool, notes: Notes
) -> dict[str, str]:
    """The id of each spelling that is not its own id."""
    if exact:
        return dict(aliases)
    renamed = {fold(tidy_name(old)): tidy_name(new) for old, new in aliases.items()}
    renamed = {fold(new): new for new in renamed.values()} | renamed
    keys = name_keys(spellings)
    doubtful = ~is_plain(spellings) | keys.is_in(packed(list(renamed)).implode())
    if keys.n_unique() < len(keys):
        doubtful |= keys.is_duplicated()
    written = unpacked(spellings.filter(doubtful))
    ids = {spelling: name for spelling in written if (name := tidy_name(spelling)) != spelling}
    groups: dict[str, list[str]] = defaultdict(list)
    for spelling, key in zip(written, unpacked(keys.filter(doubtful)), strict=True):
        if key in renamed:
            ids[spelling] = renamed[key]
        else:
            groups[key].append(spelling)
    merged = [sorted(group) for group in groups.values() if len(group) > 1]
    for group in sorted(merged):
        name = best_spelling(map(tidy_name, group))
        ids.update(dict.fromkeys(group, name))
        notes.merged_spellings.append({"role": role, "name": name, "spellings": group})
    if merged:
        listed = [" = ".join(map(quoted, group[:4])) for group in sorted(merged)]
        notes.warn(
            f"Merged {role} names that differ only in case, spacing or form: "
            f"{some(listed, joint='; ')}. {argument('exact_names', True)} keeps them apart."
        )
    return ids


def best_spelling(spellings: Iterable[str]) -> str:
    """'Acme Ltd' before 'ACME LTD' and 'acme ltd'.

    Neither the order of the rows nor their number counts, so a longer export gives the same ids.
    """

    def merit(name: str) -> tuple[bool, bool, int, str]:
        plain = name.casefold() == fold(name)  # no full-width letters or ligatures
        mixed = not name.isupper() and not name.islower()
        return plain, mixed, sum(word[0].isupper() for word in name.split()), name

    return max(spellings, key=merit)

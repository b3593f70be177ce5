"""Loose names matched to suppliers, and suggested parents."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

from rss.views.blocks import GAP, Options, Table, Text, View
from rss.views.phrases import listed
from rss.wording import counted

if TYPE_CHECKING:
    from rss.analysis.firms.matches import Matches
    from rss.analysis.firms.parents import Parents

_ROWS = 25


def matches_view(result: Matches, options: Options) -> View:
    safe = [match for match in result.matches if match.id is not None]
    doubtful = [match for match in result.matches if match.id is None]
    unknown = sum(not match.candidates for match in doubtful)
    yield Text(
        f"{counted(len(result.matches), 'name')}: {len(safe):,} accepted, "
        f"{len(doubtful) - unknown:,} to review, {unknown:,} not found",
        strong=True,
    )
    if shown := safe[: options.top or _ROWS]:
        columns = {
            "Accepted": [match.name for match in shown],
            "Supplier": [match.candidates[0].label for match in shown],
            "Score": [f"{match.candidates[0].score:.2f}" for match in shown],
        }
        yield from (GAP, Table.of(columns, len(safe)))
    if shown := sorted(doubtful, key=lambda match: not match.candidates)[: options.top or _ROWS]:
        columns = {
            "Not accepted": [match.name for match in shown],
            "Why": [match.doubt or "" for match in shown],
            "Candidates": [listed([c.label for c in match.candidates], 2) for match in shown],
        }
        yield from (GAP, Table.of(columns, len(doubtful)))


def parents_view(result: Parents, options: Options) -> View:
    families = defaultdict(list)
    for child in result.suppliers:
        families[child.parent].append(child.label)
    if not families:
        yield Text("The names suggest no parent for a supplier that has none.")
        return
    yield Text(
        f"The names suggest {counted(len(families), 'parent')} for "
        f"{counted(len(result.suppliers), 'supplier')}. Nothing was changed.",
        strong=True,
    )
    shown = list(families)[: options.top or _ROWS]
    columns = {
        "Parent": shown,
        "Suppliers": [f"{len(families[parent]):,}" for parent in shown],
        "Such as": [listed(families[parent], 2) for parent in shown],
    }
    yield from (GAP, Table.of(columns, len(families)))

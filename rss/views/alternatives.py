"""Who else could supply a product, and how far to trust that."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import astuple
from typing import TYPE_CHECKING

from rss.arguments import argument, either
from rss.views.blocks import GAP, Options, Table, Text, View, more
from rss.views.phrases import listed
from rss.wording import counted, labelled

if TYPE_CHECKING:
    from rss.analysis.sourcing.backtest import Backtest
    from rss.analysis.sourcing.leads import Alternatives, ProductLeads

CAVEAT = "A lead is a firm to ask. It is not known to be able or free, and never counts as supply."
LEADS_AFTER_PLAN = 3  # for each product
_PRODUCTS_SHOWN = 12
_NAMES_SHOWN = 5
_FEW_HIDDEN = 100  # with fewer, a share may be off by 0.1


def view(result: Alternatives, options: Options) -> View:
    kind = "product" if result.all else "orphaned product"
    if result.products:
        count = counted(len(result.products), kind)
        yield Text(f"Other sources for {count} of {options.subject}", strong=True)
        yield from _leads(result, _PRODUCTS_SHOWN)
    else:
        yield Text(
            f"No product is orphaned. {argument('all', True)} gives leads for every product."
        )
    if result.backtest:
        yield from (GAP, *_backtest(result.backtest))


def after_plan(result: Alternatives | None) -> View:
    """For what a plan leaves orphaned, or a schedule late."""
    if result and result.products:
        yield from (GAP, Text("Who else could supply what is still missing", strong=True))
        yield from _leads(result, _PRODUCTS_SHOWN)


def with_candidates(result: Alternatives) -> list[ProductLeads]:
    """The orphaned products first."""
    return sorted((p for p in result.products if p.candidates), key=lambda p: not p.orphaned)


def no_candidate(products: Sequence[ProductLeads]) -> str:
    """A sentence on the products that have none, or nothing."""
    names = [_title(entry) for entry in products if not entry.candidates]
    if not names:
        return ""
    return (
        f"The data holds no candidate for {counted(len(names), 'product')}, as no other operating "
        f"supplier sells that part or a like one: {listed(names, _NAMES_SHOWN)}."
    )


def _leads(result: Alternatives, most: int) -> View:
    found = with_candidates(result)
    for entry in found[:most]:
        yield from (GAP, Text(_title(entry) + " (orphaned)" * (result.all and entry.orphaned)))
        for rank, lead in enumerate(entry.candidates, 1):
            yield Text(f"{rank}. {lead.label} ({lead.score:.2f}): {lead.reason}", indent=1)
    yield from more(len(found) - most)
    yield GAP
    if result.without_candidate:
        yield Text(no_candidate(result.products))
    if found:
        yield Text(CAVEAT)


def _title(entry: ProductLeads) -> str:
    return f"{entry.product} of {labelled(entry.manufacturer, entry.manufacturer_name)}"


def _backtest(test: Backtest) -> View:
    sample = f", of which {test.scored:,} were looked for" if test.scored < test.hidden else ""
    yield Text(f"Back-test on {counted(test.hidden, 'hidden supply edge')}{sample}", strong=True)
    skills = {"This ranking": test.ranking, "Plain counting": test.counting}
    yield Table(
        ("", "Hits@1", "Hits@10", "Mean reciprocal rank"),
        [(name, *(f"{value:.2f}" for value in astuple(skill))) for name, skill in skills.items()],
    )
    yield Text(
        f"The hidden supplier came first in {test.ranking.hits_at_1:.0%} of the cases, and was "
        f"among the first ten in {test.ranking.hits_at_10:.0%}. No ranking could exceed "
        f"{test.ceiling:.0%}, the share in which that supplier had any other edge."
    )
    if test.scored < _FEW_HIDDEN:
        other = either("Try other values of --seed.", "Try other seeds.")
        yield Text(f"With so few cases, these figures are largely chance. {other}")

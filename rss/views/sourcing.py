"""New sources: who else could supply a product, and which second sources are worth adding.

`alternatives_view` shows the result of `rss.alternatives`, and `hardening_view` that of
`rss.harden`. Both rest on leads, which are guesses, so both close with the same caveat.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rss.model.result import DECIMALS
from rss.views.blocks import GAP, Text, View, ViewOptions, more, texts
from rss.views.phrases import listed, loss
from rss.views.stops import assumptions
from rss.views.tables import (
    COUNT,
    DAYS,
    NAME,
    OBJECTIVE,
    RANK,
    TEXT,
    AnyColumn,
    ColumnType,
    TableColumn,
    TypedTable,
    formatted,
    if_known,
    money_column,
    units_column,
)
from rss.wording import counted, duration, labelled

if TYPE_CHECKING:
    from rss.analysis.sourcing.backtest import Backtest
    from rss.analysis.sourcing.hardening.answer import Hardening, ProductGain
    from rss.analysis.sourcing.leads import Alternatives, ProductLeads

CAVEAT = "A lead is a firm to ask. It is not known to be able or free, and never counts as supply."
LEADS_AFTER_PLAN = 3  # for each product

_PRODUCTS_SHOWN = 12
_NAMES_SHOWN = 5
_SOURCES_SHOWN = 20
_INDEPENDENT_SHOWN = 8
_FEW_CASES = 100  # with fewer, a share in the back-test may be off by 0.1
_USUAL_DECIMALS = 4  # of a gain
_SKILL = formatted(".2f")


def alternatives_view(result: Alternatives, options: ViewOptions) -> View:
    """List the leads for each product, and the back-test if one was run."""
    if result.products:
        noun = "part" if result.has_units else "product"
        products = counted(len(result.products), noun if result.all else f"orphaned {noun}")
        yield Text(f"Other sources for {products} of {options.subject}", strong=True)
        yield from _leads(result)
    else:
        option = options.audience.option("all", True)
        noun = "bought part" if result.has_units else "product"
        yield Text(f"No {noun} is orphaned. {option} gives leads for every {noun}.")
    if result.backtest:
        yield GAP
        yield from _backtest(result.backtest, options)


def leads_after_plan(result: Alternatives | None) -> View:
    """List the leads for what a plan leaves orphaned, or a schedule leaves late."""
    if result and result.products:
        yield GAP
        yield Text("Who else could supply what is still missing", strong=True)
        yield from _leads(result)


def no_candidate(products: Sequence[ProductLeads]) -> str:
    """Name the products that have no lead in one sentence. It is empty if all have one."""
    names = [_product_title(entry) for entry in products if not entry.candidates]
    if not names:
        return ""
    return (
        f"The data holds no candidate for {counted(len(names), 'product')}, as no other operating "
        f"supplier sells that part or a like one: {listed(names, _NAMES_SHOWN)}."
    )


def _leads(result: Alternatives) -> View:
    """List the leads of the first products that have any, the orphaned products first.

    Each lead has its share of the evidence for that product in brackets, and then its reason.
    """
    with_leads = [entry for entry in result.products if entry.candidates]
    with_leads.sort(key=lambda entry: not entry.orphaned)
    for entry in with_leads[:_PRODUCTS_SHOWN]:
        title = _product_title(entry)
        if result.all and entry.orphaned:
            title += " (orphaned)"
        yield GAP
        yield Text(title)
        for rank, lead in enumerate(entry.candidates, 1):
            yield Text(f"{rank}. {lead.label} ({lead.score:.2f}): {lead.reason}", indent=1)
    yield from more(len(with_leads) - _PRODUCTS_SHOWN)
    yield GAP
    if result.without_candidate:
        yield Text(no_candidate(result.products))
    if with_leads:
        yield Text(CAVEAT)


def _product_title(entry: ProductLeads) -> str:
    """Name a product with its manufacturer, as in "steel of Acme"."""
    return f"{entry.product} of {buyer_of(entry)}"


def buyer_of(entry: ProductLeads | ProductGain) -> str:
    """Name a product's manufacturer. With units a row is a part, and its many users are counted."""
    if entry.used_in and entry.used_in > 1:
        return counted(entry.used_in, "item")
    return labelled(entry.manufacturer, entry.manufacturer_name)


def _backtest(test: Backtest, options: ViewOptions) -> View:
    """Say how often the ranking finds a real supplier whose supply edge was hidden from it."""
    title = f"Back-test on {counted(test.hidden, 'hidden supply edge')}"
    if test.scored < test.hidden:
        title += f", of which {test.scored:,} were looked for"
    yield Text(title, strong=True)
    skills = (test.ranking, test.counting)
    reciprocal_ranks = [skill.mean_reciprocal_rank for skill in skills]
    yield TypedTable(
        [
            TableColumn("", TEXT, ["This ranking", "Plain counting"]),
            TableColumn("Hits@1", _SKILL, [skill.hits_at_1 for skill in skills]),
            TableColumn("Hits@10", _SKILL, [skill.hits_at_10 for skill in skills]),
            TableColumn("Mean reciprocal rank", _SKILL, reciprocal_ranks),
        ]
    )
    yield Text(
        f"The hidden supplier came first in {test.ranking.hits_at_1:.0%} of the cases, and was "
        f"among the first ten in {test.ranking.hits_at_10:.0%}. No ranking could exceed "
        f"{test.ceiling:.0%}, the share in which that supplier had any other edge."
    )
    if test.scored < _FEW_CASES:
        others = options.audience.choose(terminal="other values of --seed", python="other seeds")
        yield Text(f"With so few cases, these figures are largely chance. Try {others}.")


def hardening_view(result: Hardening, options: ViewOptions) -> View:
    """List the second sources to add, and say what they are worth."""
    where = f"to {options.subject} (N = {result.n:,})"
    if result.sources:
        yield Text(f"Add {counted(len(result.sources), 'source')} {where}", strong=True)
    else:
        yield Text(f"No source to add {where}", strong=True)
    yield Text(f"{counted(result.scenarios, 'scenario')}: {result.description}")
    if result.sources:
        yield GAP
        yield _sources_table(result, options.top or _SOURCES_SHOWN)
    yield GAP
    yield _means_table(result)
    yield GAP
    yield from texts(_what_to_expect(result))
    yield from texts(result.notes)
    if result.independent:
        yield GAP
        yield from _independent_sources(result, options.top or _INDEPENDENT_SHOWN)
    if result.horizon is not None:
        yield GAP
        yield from assumptions(result.missing)


def _sources_table(result: Hardening, top: int) -> TypedTable:
    """List the first new sources, each with its gain and the reason for choosing that firm."""
    shown = result.sources[:top]
    suppliers = [labelled(source.supplier, source.supplier_name) for source in shown]
    columns = [
        TableColumn("Rank", RANK, [source.rank for source in shown]),
        *_gain_columns(shown, result.currency),
        TableColumn("New source", TEXT, suppliers),
        TableColumn("Why this firm", TEXT, [source.reason for source in shown]),
    ]
    if result.horizon is not None and result.saved_value is None and result.saved_units is None:
        columns.append(TableColumn("Days saved", DAYS, [source.saved_days for source in shown]))
    return TypedTable(columns, total=len(result.sources))


def _gain_columns(gains: Sequence[ProductGain], currency: str | None) -> list[AnyColumn]:
    """Name each product, and give what a further source for it gains."""
    buyers = [buyer_of(gain) for gain in gains]
    parts = [gain.product for gain in gains]
    if any(gain.used_in is not None for gain in gains):
        names = [TableColumn("Part", NAME, parts), TableColumn("Used in", TEXT, buyers)]
    else:
        names = [TableColumn("Manufacturer", NAME, buyers), TableColumn("Product", TEXT, parts)]
    return [
        *names,
        TableColumn("Gain", _gain_type(gains), [gain.gain for gain in gains]),
        *if_known(TableColumn("Products kept", COUNT, [gain.kept_products for gain in gains])),
        *if_known(TableColumn("Kept running", COUNT, [gain.kept_manufacturers for gain in gains])),
        *money_column("Money saved", [gain.saved_value for gain in gains], currency),
        *units_column("Units saved", [gain.saved_units for gain in gains]),
    ]


def _gain_type(gains: Sequence[ProductGain]) -> ColumnType[float]:
    """Write gains with as many decimals as the greatest needs."""
    decimals = _decimals_for(max(gain.gain for gain in gains))
    return formatted(f"+.{decimals}f")


def _decimals_for(gain: float) -> int:
    """Return the decimals that show two digits of a gain. On a large network it is tiny."""
    zeros = -math.floor(math.log10(gain)) - 1 if gain > 0 else 0
    return min(max(zeros + 2, _USUAL_DECIMALS), DECIMALS)


def _means_table(result: Hardening) -> TypedTable:
    """Compare the mean objectives, on the scenarios that were chosen on and on fresh ones.

    The sources were chosen to suit the first scenarios, so they look better there than they are.
    The fresh ones give the fair figure. The obvious rule is there to show what the search adds.
    """
    trials = (result, result.fresh)
    by_rule = [trial.obvious_rule.objective for trial in trials]
    with_sources = [trial.after.objective for trial in trials]
    return TypedTable(
        [
            TableColumn("Mean objective", TEXT, ["These scenarios", "Fresh scenarios"]),
            TableColumn("As it is", OBJECTIVE, [trial.before.objective for trial in trials]),
            TableColumn("With these sources", OBJECTIVE, with_sources),
            TableColumn("With the obvious rule", OBJECTIVE, by_rule),
        ]
    )


def _what_to_expect(result: Hardening) -> list[str]:
    """Say which gain to count on, and how good the choice is known to be."""
    if result.optimal:
        proof = "Proven optimal for these scenarios."
    else:
        proof = f"On these scenarios, no choice exceeds {result.upper_bound:.6f}."
    if not result.sources:
        if result.before.objective == 1:
            return ["No scenario does any damage."]
        return [f"Within that limit, no known firm was found that helps. {proof}"]

    fresh = result.fresh
    sentences = []
    if result.sources[0].kept_products is not None:
        sentences.append(
            "Products kept and manufacturers kept running are summed over the scenarios."
        )
    if result.draw != "group":
        gain = fresh.after.objective - fresh.before.objective
        decimals = _decimals_for(gain)
        error = f" (standard error {fresh.gain_error:.{decimals}f})" if fresh.gain_error else ""
        sentences.append(
            f"Expect the gain on fresh scenarios, {gain:+.{decimals}f}{error}: the sources were "
            "chosen to suit the others."
        )
    if result.horizon is not None:
        currency = result.currency
        saved = loss(result.saved_value, result.saved_days or 0, currency, result.saved_units)
        saved_afresh = loss(fresh.saved_value, fresh.saved_days or 0, currency, fresh.saved_units)
        sentences.append(
            f"Within {duration(result.horizon)} they save {saved} in the mean scenario, and "
            f"{saved_afresh} in the mean fresh one."
        )
    rule = "The obvious rule gives the heaviest single-sourced products their likeliest lead."
    return [*sentences, rule, proof, CAVEAT]


def _independent_sources(result: Hardening, top: int) -> View:
    """List the products that no known firm covers, with what a perfect source would gain."""
    exposed = counted(len(result.independent), "exposed product")
    yield Text(
        f"For {exposed}, no other firm sells the part and outlasts its sources. "
        "One independent source, which never fails, would add:",
        strong=True,
    )
    columns = _gain_columns(result.independent[:top], result.currency)
    yield TypedTable(columns, total=len(result.independent))

"""Suggest who else could supply a product: the answer of `rss.alternatives`.

A *lead* is a firm for a buyer to ask. It never counts as supply. `ranking.py` finds the leads, and
`reasons.py` says why each was found.
"""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from rss.analysis.reasons.outcome import plan_positions
from rss.analysis.sourcing.backtest import Backtest, run_backtest
from rss.analysis.sourcing.evidence import NetworkFacts
from rss.analysis.sourcing.purchases import MADE, purchases_of
from rss.analysis.sourcing.ranking import RankedPairs, Ranker
from rss.analysis.sourcing.reasons import reasons_for
from rss.arguments import DEFAULT_THETA, checked_whole
from rss.errors import InputError, UsageError
from rss.messages import sourcing as messages
from rss.model.bill import outside_suppliers
from rss.model.days import as_of_plan
from rss.model.evaluation import days_after, evaluate
from rss.model.network import Flags, Indices, SupplyNetwork, as_of, manufacturer_at, supplier_at
from rss.model.objective import Objective
from rss.model.partial import is_running_part
from rss.model.plan import Plan
from rss.model.result import Firm, Record, Result, optional_field
from rss.progress import Progress, silent


@dataclass(frozen=True)
class Lead(Firm):
    """A supplier that might be able to supply a product."""

    score: float  # from 0 to 1: its share of the evidence for this product; no probability
    reason: str
    shares: list[str]  # "parent", "area" or "country", with a stopped source or a sole one


@dataclass(frozen=True)
class ProductLeads(Record):
    """One product, with the firms to ask for it."""

    manufacturer: str  # its id
    manufacturer_name: str
    product: str
    orphaned: bool
    candidates: list[Lead]  # the likeliest first
    # With units: how many lines buy the part from the same suppliers. `manufacturer` has the first.
    used_in: int | None = optional_field()


@dataclass(frozen=True)
class Alternatives(Result):
    """The result of `rss.alternatives`. The fields are keys of `rss alternatives --json`."""

    products: list[ProductLeads]
    all: bool  # whether every product is listed, or only the orphaned ones
    cascade: bool
    without_candidate: int  # how many of the products have none
    backtest: Backtest | None
    has_units: bool | None = optional_field()  # True if so: each row is then a bought part


def alternatives(  # noqa: PLR0913 (a released signature)
    network: SupplyNetwork,
    *,
    all: bool = False,
    top: int = 5,
    backtest: bool = False,
    plan: Plan | None = None,
    cascade: bool = False,
    seed: int = 0,
    progress: Progress = silent,
    today: date | str | None = None,
) -> Alternatives:
    """For each orphaned product, rank the operating suppliers that do not supply it yet.

    A candidate sells that part to another buyer, or sells a like part. That shows who might be
    asked, and not who is able, qualified or free.

    With units, all lines that buy a part from the same suppliers have one row. An item that the
    company makes has none, and an own assembly is no candidate.

    Args:
        network: The whole network, with its present disruption.
        all: Give every product, orphaned or not.
        top: The most candidates for each product.
        backtest: Also hide a tenth of the supply edges, and measure how well they are found.
        plan: Take the products that this plan leaves orphaned, or that a schedule leaves late.
        cascade: Whether a supplier that lacks its own inputs stops too. A plan brings its own.
        seed: Chooses the edges that the back-test hides. The ranking does not depend on it.
        progress: Called with a message and the share done.
        today: The day from which the shipments' dates count, such as "2027-03-01". A plan
            brings its own.
    """
    network = as_of(network, today)
    objective = Objective.of(network, DEFAULT_THETA, cascade, None)
    top = checked_whole("top", top, 1)
    seed = checked_whole("seed", seed)
    if plan is None:
        damage = objective.damage(network)
        operating, orphaned = damage.operating, damage.orphaned
    else:
        operating, orphaned = left_by(network, plan)
    rows = _rows_to_list(network, orphaned, all)
    has_edges = rows.ranked_on.supplies.nnz > 0
    if backtest and not has_edges:
        raise InputError(messages.backtest_has_no_edge_to_hide())

    leads: list[list[Lead]] = [[] for _ in rows.products]
    tested = None
    if has_edges and (leads or backtest):
        progress("Comparing buyers and parts", None)
        facts = NetworkFacts(rows.ranked_on, is_one_company=network.has_units)
        if leads:
            ranker = Ranker(facts, rows.ranked_on.sources)
            available = operating & outside_suppliers(network)
            leads = leads_for(ranker, rows.ranked_as, available, top, progress)
        if backtest:
            progress("Testing on hidden supply edges", None)
            tested = run_backtest(facts, seed)
    return Alternatives(
        products=_entries(network, rows, orphaned, leads),
        all=bool(all),
        cascade=objective.cascade if plan is None else plan.cascade,
        without_candidate=leads.count([]),
        backtest=tested,
        has_units=network.has_units or None,
    )


class _ListedRows(NamedTuple):
    """The rows of a result, and how the ranking knows them."""

    products: Indices  # the one that each row names
    ranked_on: SupplyNetwork
    ranked_as: Indices  # each row's product in that network
    line_count: Indices | None = None  # with units: how many lines each row stands for


def _rows_to_list(network: SupplyNetwork, orphaned: Flags, lists_all: bool) -> _ListedRows:
    """Make a row of each orphaned product, or of every one. With units, a row is a purchase."""
    products = np.arange(len(network.products)) if lists_all else np.flatnonzero(orphaned)
    if not network.has_units:
        return _ListedRows(products, network, products)
    purchases = purchases_of(network)
    lines = products[purchases.of_product[products] != MADE]
    # A plant with stock of its own may last while the others run out. Name one that runs out.
    lines = lines[np.argsort(~orphaned[lines], kind="stable")]
    _, first = np.unique(purchases.of_product[lines], return_index=True)
    named = np.sort(lines[first])
    listed = purchases.of_product[named]
    return _ListedRows(named, purchases.network, listed, purchases.line_count[listed])


def left_by(network: SupplyNetwork, plan: Plan) -> tuple[Flags, Flags]:
    """Flag the suppliers that operate with a plan, and the products that still lack supply.

    Over a horizon, those are the suppliers that lose no day and the products that are ever late.
    """
    if not isinstance(plan, Plan):
        raise UsageError(messages.plan_for_leads_is_no_plan(type(plan).__name__))
    plan_positions(network, plan)  # refuses a plan that was made for another network or event
    timed = as_of_plan(network, plan)
    hit = evaluate(timed, Objective.of_plan(plan), days_after(timed, plan)).hit
    # A supplier's running part has no output to spare, and so is no lead.
    return (hit.operating & ~is_running_part(timed))[: len(network.suppliers)], hit.orphaned


def leads_for(
    ranker: Ranker, products: Indices, operating: Flags, top: int, progress: Progress
) -> list[list[Lead]]:
    """Return the `top` leads for each of the products, of which there must be at least one."""
    network = ranker.evidence.facts.network
    ranked = _rank(ranker, products, operating, top, progress)
    reasons = reasons_for(ranker.evidence, products[ranked.row], ranked.supplier, operating)
    suppliers = ranked.supplier.tolist()
    scores = ranked.score.tolist()
    leads: list[list[Lead]] = [[] for _ in products]
    for pair, row in enumerate(ranked.row.tolist()):
        supplier_id, name = supplier_at(network, suppliers[pair])
        lead = Lead(supplier_id, name, scores[pair], reasons.sentences[pair], reasons.shares[pair])
        leads[row].append(lead)
    return leads


def _rank(
    ranker: Ranker, products: Indices, operating: Flags, top: int, progress: Progress
) -> RankedPairs:
    """Rank the suppliers for all these products, and report the progress after each batch."""
    batches = []
    for batch in ranker.best(products, operating, min(top, len(operating))):
        progress("Ranking suppliers", batch.row.max(initial=0) / len(products))
        batches.append(batch)
    return RankedPairs(
        row=np.concatenate([batch.row for batch in batches]),
        supplier=np.concatenate([batch.supplier for batch in batches]),
        score=np.concatenate([batch.score for batch in batches]),
    )


def _entries(
    network: SupplyNetwork, rows: _ListedRows, orphaned: Flags, leads: list[list[Lead]]
) -> list[ProductLeads]:
    """Name the product of each row and its manufacturer, beside its leads."""
    entries = []
    for row, product in enumerate(rows.products.tolist()):
        buyer_id, buyer_name = manufacturer_at(network, network.required_by[product])
        entry = ProductLeads(
            manufacturer=buyer_id,
            manufacturer_name=buyer_name,
            product=network.products[product],
            orphaned=bool(orphaned[product]),
            candidates=leads[row],
            used_in=None if rows.line_count is None else int(rows.line_count[row]),
        )
        entries.append(entry)
    return entries

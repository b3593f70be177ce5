"""Who else could supply a product. A lead is for a buyer to check, and never counts as supply."""

from dataclasses import dataclass

import numpy as np

from rss.analysis.horizon.schedule_reasons import helped_back
from rss.analysis.reasons import plan_positions
from rss.analysis.sourcing.backtest import Backtest, run_backtest
from rss.analysis.sourcing.ranking import Ranked, Ranker
from rss.analysis.sourcing.reasons import reasons_for, shared_with_sources
from rss.analysis.sourcing.signals import Records
from rss.arguments import DEFAULT_THETA, checked_whole
from rss.errors import InputError, UsageError
from rss.model.network import Flags, Indices, SupplyNetwork
from rss.model.objective import Objective
from rss.model.plan import Plan, Schedule
from rss.model.result import Firm, Record, Result, manufacturer_at, supplier_at
from rss.progress import Progress, silent


@dataclass(frozen=True)
class Lead(Firm):
    score: float  # from 0 to 1: its share of the evidence for this product; no probability
    reason: str
    shares: list[str]  # "parent", "area" or "country", with a stopped source or a sole one


@dataclass(frozen=True)
class ProductLeads(Record):
    manufacturer: str  # its id
    manufacturer_name: str
    product: str
    orphaned: bool
    candidates: list[Lead]  # the likeliest first


@dataclass(frozen=True)
class Alternatives(Result):
    """What `rss.alternatives` gives."""

    products: list[ProductLeads]
    all: bool
    cascade: bool
    without_candidate: int  # how many of the products have none
    backtest: Backtest | None


def alternatives(
    network: SupplyNetwork,
    *,
    all: bool = False,
    top: int = 5,
    backtest: bool = False,
    plan: Plan | None = None,
    cascade: bool = False,
    seed: int = 0,
    progress: Progress = silent,
) -> Alternatives:
    """For each orphaned product, rank the operating suppliers that do not supply it yet.

    A candidate sells that part to another buyer, or sells a like part. That shows who might be
    asked, and not who is able, qualified or free.

    Args:
        network: The whole network, with its present disruption.
        all: Give every product, orphaned or not.
        top: The most candidates for each product.
        backtest: Also hide a tenth of the supply edges, and measure how well they are found.
        plan: Take the products that this plan leaves orphaned, or that a schedule leaves late.
        cascade: Whether a supplier that lacks its own inputs stops too. A plan brings its own.
        seed: Chooses the edges that the back-test hides. The ranking does not depend on it.
        progress: Called with a message and the share done.
    """
    objective = Objective.of(network, DEFAULT_THETA, cascade, None)
    top, seed = checked_whole("top", top, 1), checked_whole("seed", seed)
    if plan is None:
        damage = objective.damage(network)
        operating, orphaned = damage.operating, damage.orphaned
    else:
        operating, orphaned = left_by(network, plan)
    if backtest and not network.supplies.nnz:
        raise InputError("The network has no supply edge for a back-test to hide.")
    products = np.flatnonzero(orphaned | bool(all))
    leads: list[list[Lead]] = [[] for _ in products]
    tested = None
    if network.supplies.nnz and (len(products) or backtest):
        progress("Comparing buyers and parts", None)
        records = Records(network)
        if len(products):
            leads = leads_for(Ranker(records, network.sources), products, operating, top, progress)
        if backtest:
            progress("Testing on hidden supply edges", None)
            tested = run_backtest(records, seed)
    entries = [
        ProductLeads(
            *manufacturer_at(network, network.required_by[p]),
            product=network.products[p],
            orphaned=bool(orphaned[p]),
            candidates=found,
        )
        for p, found in zip(products.tolist(), leads, strict=True)
    ]
    cascade = objective.cascade if plan is None else plan.cascade
    return Alternatives(entries, bool(all), cascade, leads.count([]), tested)


def left_by(network: SupplyNetwork, plan: Plan) -> tuple[Flags, Flags]:
    """The suppliers that operate with the plan, and the products that still lack supply."""
    if not isinstance(plan, Plan):
        raise UsageError(f"The plan must be a Plan, not {type(plan).__name__}.")
    objective, (picks, _) = Objective.of_plan(plan), plan_positions(network, plan)
    if isinstance(plan, Schedule):
        outage = objective.outage(network, helped_back(network, plan, picks))
        return outage.out == 0, outage.late > 0
    down = network.disrupted.copy()
    down[picks] = False
    damage = objective.damage(network, down)
    return damage.operating, damage.orphaned


def leads_for(
    ranker: Ranker, products: Indices, operating: Flags, top: int, progress: Progress
) -> list[list[Lead]]:
    """For each of the products, of which there is at least one, its `top` candidates."""
    leads: list[list[Lead]] = [[] for _ in products]
    evidence, network, batches = ranker.evidence, ranker.evidence.records.network, []
    for batch in ranker.best(products, operating, min(top, len(operating))):
        progress("Ranking suppliers", batch.row.max(initial=0) / len(products))
        batches.append(batch)
    found = Ranked(*map(np.concatenate, zip(*batches, strict=True)))
    pairs = products[found.row], found.supplier
    reasons = reasons_for(evidence, *pairs)
    shares, cautions = shared_with_sources(evidence, *pairs, operating)
    for n, (row, supplier, score) in enumerate(
        zip(*(each.tolist() for each in found), strict=True)
    ):
        reason = reasons[n] + cautions[n]
        leads[row].append(Lead(*supplier_at(network, supplier), score, reason, shares[n]))
    return leads

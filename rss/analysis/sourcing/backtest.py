"""How well the ranking finds supply edges that were hidden from it, beside plain counting."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from rss.analysis.sourcing.ranking import FOLDS, Ranker, hiding
from rss.analysis.sourcing.signals import Records
from rss.analysis.sourcing.sparse import largest
from rss.model.network import Indices
from rss.model.result import Record

_DEPTH = 100  # a supplier further down a list counts as not found
_MOST_HIDDEN_SCORED = 5_000  # their sampling error is under 0.01


@dataclass(frozen=True)
class Skill(Record):
    """Each is a mean over the hidden supply edges."""

    hits_at_1: float
    hits_at_10: float
    mean_reciprocal_rank: float


@dataclass(frozen=True)
class Backtest(Record):
    hidden: int  # supply edges
    scored: int  # all of those, or on a large network a sample
    ranking: Skill
    counting: Skill  # whoever sells the part to the most buyers comes first
    ceiling: float  # the share whose supplier still had any edge, and so could be found


def run_backtest(records: Records, seed: int) -> Backtest:
    """The disruption plays no part. A product's other true suppliers are no wrong answers."""
    sources = records.network.sources
    hidden = np.random.default_rng([seed, 1]).permutation(sources.nnz)[: -(-sources.nnz // FOLDS)]
    rest, products, suppliers = hiding(sources, hidden)
    answers: dict[int, set[int]] = defaultdict(set)
    for product, supplier in zip(products.tolist(), suppliers.tolist(), strict=True):
        answers[product].add(supplier)
    products, suppliers = products[:_MOST_HIDDEN_SCORED], suppliers[:_MOST_HIDDEN_SCORED]
    asked, ranker = np.unique(products), Ranker(records, rest)
    depth = _DEPTH + max(map(len, answers.values()))

    ranked: dict[int, list[int]] = defaultdict(list)
    for batch in ranker.best(asked, np.ones(sources.shape[1], bool), depth):
        for product, supplier in zip(
            asked[batch.row].tolist(), batch.supplier.tolist(), strict=True
        ):
            ranked[product].append(supplier)
    sellers = largest(ranker.evidence.sells_part.matrix, _DEPTH + np.diff(sources.indptr).max())
    counted = {}
    for product in asked.tolist():
        own = slice(*sellers.indptr[records.part[product] :][:2])
        order = sellers.indices[own][np.lexsort((sellers.indices[own], -sellers.data[own]))]
        present = rest.indices[slice(*rest.indptr[product:][:2])]
        counted[product] = order[~np.isin(order, present)].tolist()

    def skill(lists: dict[int, list[int]]) -> Skill:
        pairs = zip(products.tolist(), suppliers.tolist(), strict=True)
        ranks = np.array([_rank(s, lists.get(p, ()), answers[p]) for p, s in pairs])
        return Skill(*(float(each.mean()) for each in (ranks <= 1, ranks <= 10, 1 / ranks)))

    seen: Indices = np.bincount(rest.indices, minlength=sources.shape[1])[suppliers]
    ceiling = float((seen > 0).mean())
    return Backtest(len(hidden), len(products), skill(ranked), skill(counted), ceiling)


def _rank(supplier: int, listed: Iterable[int], answers: set[int]) -> float:
    rivals = [each for each in listed if each == supplier or each not in answers][:_DEPTH]
    return rivals.index(supplier) + 1 if supplier in rivals else np.inf

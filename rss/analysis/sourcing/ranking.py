"""Weigh the signals. The weights are fitted to the network at hand, starting from fixed ones.

Some supply edges are hidden, and a conditional logit learns to pick each hidden supplier from its
product's shortlist. A small network gives few such cases, and so stays near the fixed weights.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from rss.analysis.sourcing.signals import Evidence, Records, Signals
from rss.analysis.sourcing.sparse import batches, rows_of
from rss.model.network import Flags, Indices, Numbers

FOLDS = 10  # so a tenth of the edges is hidden at a time
SHORTLIST = 40  # the length of each of the lists that make it up, at least

# Near the weights fitted to two public data sets and two synthetic ones, but keener on firms that
# sell the very part. The other signals start at 0.
_PRIOR = {
    "sells the part": 4.0,
    "its buyers of the part": 0.8,
    "similar buyers of the part": 0.4,
    "beside the present sources": 0.2,
    "sells to the buyer": 1.2,
    "its parts at the buyer": 0.3,
    "similar parts at the buyer": 0.3,
    "namesakes at the buyer": 0.3,
    "both part and buyer": 0.2,
    "similar parts only": 0.3,
    "namesakes only": 0.4,
    "similar buyers only": 0.3,
    "its edges": -0.3,
}
_PULL = 10.0  # towards the prior: the penalty is _PULL / 2 x the squared distance
_MOST_CASES, _LEAST_CASES, _WORK = 4_000, 500, 7e5  # as many cases as that work allows
_FEWEST_EDGES = 200  # below this, fitting would only add noise
_NEWTON_STEPS = 8


class Ranked(NamedTuple):
    """Pairs by product, the best supplier first."""

    row: Indices  # the product's place among those asked for
    supplier: Indices
    score: Numbers  # its share of the odds of all operating suppliers


class Ranker:
    def __init__(self, records: Records, sources: csr_array) -> None:
        self.evidence = Evidence(records, sources)
        self._weights = _fitted(self.evidence)

    def best(self, products: Indices, operating: Flags, top: int) -> Iterator[Ranked]:
        """The `top` operating suppliers for each product, in batches."""
        for rows in batches(self.evidence.work(products) + 10 * max(top, SHORTLIST)):
            signals = Signals(self.evidence, products[rows])
            row, supplier = signals.shortlist(max(top, SHORTLIST), operating)
            odds = np.exp(self._strength(signals, row, supplier))
            unlisted = operating.sum() - np.bincount(row)  # no evidence gives odds of 1
            score = odds / (np.bincount(row, odds) + unlisted)[row]
            order = np.lexsort((-score.astype(np.float32), row))
            rank = np.arange(len(row)) - np.searchsorted(row, row) + 1
            kept = order[rank <= top]
            yield Ranked(row[kept] + rows.start, supplier[kept], score[kept])

    def strength(self, product: int, suppliers: Indices) -> Numbers:
        """Higher for the likelier of these suppliers."""
        signals = Signals(self.evidence, np.array([product]))
        return self._strength(signals, np.zeros_like(suppliers), suppliers)

    def _strength(self, signals: Signals, row: Indices, supplier: Indices) -> Numbers:
        total = np.zeros(len(row))
        for name, values in signals.of(row, supplier).items():
            total += self._weights.get(name, 0.0) * values
        return total


def hiding(sources: csr_array, hidden: Indices) -> tuple[csr_array, Indices, Indices]:
    """The edges without those at these places, and the product and supplier of each of those."""
    rest = sources.copy()
    rest.data[hidden] = 0
    rest.eliminate_zeros()
    return rest, rows_of(sources)[hidden], sources.indices[hidden].astype(np.int64)


def _fitted(evidence: Evidence) -> dict[str, float]:
    sources = evidence.sources
    if sources.nnz < _FEWEST_EDGES:
        return _PRIOR
    work = float(evidence.work(rows_of(sources)).mean())
    wanted = int(np.clip(_WORK / work, _LEAST_CASES, _MOST_CASES))
    folds = np.array_split(np.random.default_rng(0).permutation(sources.nnz), FOLDS)
    everyone, cases = np.ones(sources.shape[1], bool), 0
    tables, case_of, chosen, names = [], [], [], list[str]()
    for fold in folds[: max(round(wanted / len(folds[0])), 1)]:
        rest, products, suppliers = hiding(sources, fold)
        order = np.argsort(products[:wanted], kind="stable")
        products, suppliers, known = (
            products[order],
            suppliers[order],
            Evidence(evidence.records, rest),
        )
        for rows in batches(known.work(products) + 10 * SHORTLIST):
            signals = Signals(known, products[rows])
            row, supplier = signals.shortlist(SHORTLIST, everyone)
            right = supplier == suppliers[rows][row]
            # A case needs its answer on the list, and no other hidden supplier as a wrong one.
            used = np.isin(row, row[right]) & (
                right | (evidence.supplies(products[rows][row], supplier) == 0)
            )
            found = signals.of(row[used], supplier[used])
            names = list(found)
            tables.append(np.array(list(found.values()), np.float32))
            case_of.append(row[used] + cases)
            chosen.append(right[used])
            cases += rows.stop - rows.start
    prior = np.array([_PRIOR.get(name, 0.0) for name in names])
    weights = _newton(np.hstack(tables), np.concatenate(case_of), np.concatenate(chosen), prior)
    return dict(zip(names, weights.tolist(), strict=True))


def _newton(signals: Numbers, case: Indices, chosen: Flags, prior: Numbers) -> Numbers:
    """The weights that make the chosen likeliest. `signals` has one column for each pair."""
    if not len(case):
        return prior
    starts = np.flatnonzero(np.diff(case, prepend=-1))

    def judged(weights: Numbers) -> tuple[float, Numbers]:
        shares = _shares(weights.astype(np.float32) @ signals, case)
        penalty = _PULL / 2 * float(((weights - prior) ** 2).sum())
        return penalty - float(np.log(shares[chosen] + 1e-30).sum()), shares

    weights, (loss, shares) = prior, judged(prior)
    for _ in range(_NEWTON_STEPS):
        weighted = signals * shares
        means = np.add.reduceat(weighted, starts, axis=1)
        slope = means.sum(axis=1) - signals[:, chosen].sum(axis=1) + _PULL * (weights - prior)
        curvature = weighted @ signals.T - means @ means.T + _PULL * np.eye(len(prior))
        step = np.linalg.solve(curvature, slope)
        if step @ slope < 0.1:
            break
        for length in (1, 1 / 2, 1 / 4, 1 / 16):
            if (tried := judged(weights - length * step))[0] < loss:
                weights, (loss, shares) = weights - length * step, tried
                break
    return weights


def _shares(strength: Numbers, group: Indices) -> Numbers:
    """The softmax within each run of equal `group`."""
    starts = np.flatnonzero(np.diff(group, prepend=-1))
    sizes = np.diff(starts, append=len(group))
    odds = np.exp(strength - np.repeat(np.maximum.reduceat(strength, starts), sizes))
    return odds / np.repeat(np.add.reduceat(odds, starts), sizes)

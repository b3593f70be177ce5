"""Weigh the signals of `signals.py` into one score for each (product, supplier) pair.

A pair's *strength* is the weighted sum of its signals, and its odds are exp(strength). The weights
are fitted to the network at hand, starting from fixed ones. For that, some supply edges are hidden.
Each is a *case*, in which a conditional logit learns to pick the hidden supplier from the product's
shortlist. A small network gives few cases, and so stays near the fixed weights.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from rss.analysis.sourcing.evidence import NetworkFacts, SupplyEvidence
from rss.analysis.sourcing.signals import Signals
from rss.analysis.sourcing.sparse import batches
from rss.model.network import Flags, Indices, Numbers, rows_of

FOLDS = 10  # so a tenth of the edges is hidden at a time
_SHORTLIST = 40  # the least `length` for `Signals.shortlist`
_WORK_PER_LISTED = 10  # matrix entries, for each unit of that length

# These are near the weights that were fitted to two public data sets and two synthetic ones, but
# keener on firms that sell the very part. The other signals start at 0.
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
_PULL = 10.0  # towards the prior: the penalty is _PULL / 2 x the squared distance from it

_FEWEST_EDGES = 200  # below this, fitting would only add noise
_WORK_FOR_FITTING = 7e5  # matrix entries; it sets the number of cases, within the next two
_FEWEST_CASES = 500
_MOST_CASES = 4_000
_NEWTON_STEPS = 8
_STEP_LENGTHS = (1, 1 / 2, 1 / 4, 1 / 16)  # tried in turn, until one lowers the loss
_SETTLED = 0.1  # a step that promises to lower the loss by less than half of this is not taken


class RankedPairs(NamedTuple):
    """(product, supplier) pairs, sorted by product and then with the best supplier first."""

    row: Indices  # the product's position among those that were asked for
    supplier: Indices
    score: Numbers  # its share of the odds of all operating suppliers


class Ranker:
    """Ranks the suppliers for any product of one network."""

    def __init__(self, facts: NetworkFacts, sources: csr_array) -> None:
        """Fit the weights to the supply edges in `sources`, a matrix of products x suppliers."""
        self.evidence = SupplyEvidence(facts, sources)
        self._weights = _fitted_weights(self.evidence)

    def best(self, products: Indices, operating: Flags, top: int) -> Iterator[RankedPairs]:
        """Yield the `top` operating suppliers of each product, for one batch after another."""
        length = max(top, _SHORTLIST)
        for rows in _batches_of(self.evidence, products, length):
            signals = Signals(self.evidence, products[rows])
            row, supplier = signals.shortlist(length, operating)
            odds = np.exp(self._strength(signals, row, supplier))
            # A supplier that is not listed has no evidence, which gives it odds of 1.
            unlisted = operating.sum() - np.bincount(row)
            total_odds = np.bincount(row, odds) + unlisted
            score = odds / total_odds[row]
            # As float32, scores that differ only by rounding are tied, and keep their order.
            best_first = np.lexsort((-score.astype(np.float32), row))
            place_in_row = np.arange(len(row)) - np.searchsorted(row, row)
            kept = best_first[place_in_row < top]
            yield RankedPairs(row[kept] + rows.start, supplier[kept], score[kept])

    def likeliest(self, product: int, suppliers: Indices) -> int:
        """Return the one of these suppliers that is likeliest to be able to supply a product."""
        signals = Signals(self.evidence, np.array([product]))
        strength = self._strength(signals, np.zeros_like(suppliers), suppliers)
        return int(suppliers[strength.argmax()])

    def _strength(self, signals: Signals, row: Indices, supplier: Indices) -> Numbers:
        """Return the weighted sum of the signals for each pair."""
        strength = np.zeros(len(row))
        for name, values in signals.measure(row, supplier).items():
            strength += self._weights.get(name, 0.0) * values
        return strength


def _batches_of(evidence: SupplyEvidence, products: Indices, length: int) -> list[slice]:
    """Cut a list of products into batches whose signals and shortlists fit in memory."""
    return batches(evidence.work(products) + _WORK_PER_LISTED * length)


class HiddenEdges(NamedTuple):
    """Some supply edges that are hidden, and the ones that remain."""

    products: Indices  # of the hidden edges, like `suppliers`
    suppliers: Indices
    remaining: csr_array  # products x suppliers


def hide_edges(sources: csr_array, edges: Indices) -> HiddenEdges:
    """Hide the edges at these positions among the entries of `sources`."""
    remaining = sources.copy()
    remaining.data[edges] = 0
    remaining.eliminate_zeros()
    return HiddenEdges(rows_of(sources)[edges], sources.indices[edges].astype(np.int64), remaining)


class _TrainingCases:
    """The cases to learn from. Each is a shortlist on which one supplier is the right answer."""

    def __init__(self, evidence: SupplyEvidence) -> None:
        """Start with no case. `evidence` is that of all edges, the hidden ones too."""
        self._evidence = evidence
        self._count = 0
        self.signal_names: list[str] = []
        # Each of these lists gains an array for each batch, with a column for each listed pair.
        self.signals: list[NDArray[np.float32]] = []
        self.case: list[Indices] = []
        self.is_answer: list[Flags] = []

    def add(self, hidden: HiddenEdges, most: int) -> None:
        """Make a case of each of the first `most` hidden edges."""
        by_product = np.argsort(hidden.products[:most], kind="stable")
        products = hidden.products[by_product]
        answers = hidden.suppliers[by_product]
        visible = SupplyEvidence(self._evidence.facts, hidden.remaining)
        for rows in _batches_of(visible, products, _SHORTLIST):
            self._add_batch(visible, products[rows], answers[rows])

    def _add_batch(self, visible: SupplyEvidence, products: Indices, answers: Indices) -> None:
        """Measure the shortlists of some products, from the visible edges only."""
        signals = Signals(visible, products)
        everyone = np.ones(visible.sources.shape[1], bool)
        row, supplier = signals.shortlist(_SHORTLIST, everyone)
        is_answer = supplier == answers[row]
        # A case needs its answer on the list. Another hidden source would be no wrong answer.
        has_answer = np.isin(row, row[is_answer])
        is_wrong = self._evidence.supplies.at(products[row], supplier) == 0
        used = has_answer & (is_answer | is_wrong)

        values = signals.measure(row[used], supplier[used])
        self.signal_names = list(values)
        self.signals.append(np.array(list(values.values()), np.float32))
        self.case.append(row[used] + self._count)
        self.is_answer.append(is_answer[used])
        self._count += len(products)


def _fitted_weights(evidence: SupplyEvidence) -> dict[str, float]:
    """Return each signal's weight, fitted to as many hidden edges as the work allows."""
    sources = evidence.sources
    if sources.nnz < _FEWEST_EDGES:
        return _PRIOR
    work_per_case = float(evidence.work(rows_of(sources)).mean())
    wanted_cases = int(np.clip(_WORK_FOR_FITTING / work_per_case, _FEWEST_CASES, _MOST_CASES))
    # The seed is fixed, so that one network always gets the same ranking.
    shuffled_edges = np.random.default_rng(0).permutation(sources.nnz)
    folds = np.array_split(shuffled_edges, FOLDS)
    folds_used = max(round(wanted_cases / len(folds[0])), 1)

    cases = _TrainingCases(evidence)
    for fold in folds[:folds_used]:
        cases.add(hide_edges(sources, fold), wanted_cases)
    prior = np.array([_PRIOR.get(name, 0.0) for name in cases.signal_names])
    weights = _ConditionalLogit(cases, prior).fit()
    return dict(zip(cases.signal_names, weights.tolist(), strict=True))


class _LogitFit(NamedTuple):
    """Some weights, and how well they explain the cases."""

    weights: Numbers
    loss: float  # minus the log likelihood, plus the penalty for leaving the prior
    chances: Numbers  # per pair: that it is picked within its case


class _ConditionalLogit:
    """A model in which each listed supplier is picked with a chance in proportion to its odds."""

    def __init__(self, cases: _TrainingCases, prior: Numbers) -> None:
        """Join the batches of cases into one table of signals x pairs."""
        self._prior = prior
        self._signals = np.hstack(cases.signals)
        self._is_answer = np.concatenate(cases.is_answer)
        case = np.concatenate(cases.case)
        self._case_starts = np.flatnonzero(np.diff(case, prepend=-1))
        self._case_sizes = np.diff(self._case_starts, append=len(case))

    def fit(self) -> Numbers:
        """Return the weights with the least loss, by Newton's method from the prior."""
        if len(self._case_starts) == 0:
            return self._prior
        fit = self._try(self._prior)
        for _ in range(_NEWTON_STEPS):
            slope, curvature = self._derivatives(fit)
            step = np.linalg.solve(curvature, slope)
            if step @ slope < _SETTLED:
                break
            for length in _STEP_LENGTHS:
                tried = self._try(fit.weights - length * step)
                if tried.loss < fit.loss:
                    fit = tried
                    break
        return fit.weights

    def _try(self, weights: Numbers) -> _LogitFit:
        """Work out the chances and the loss for some weights."""
        strength = weights.astype(np.float32) @ self._signals
        # Taking off each case's greatest strength changes no chance, and keeps exp() in range.
        greatest = np.maximum.reduceat(strength, self._case_starts)
        odds = np.exp(strength - np.repeat(greatest, self._case_sizes))
        total_odds = np.add.reduceat(odds, self._case_starts)
        chances = odds / np.repeat(total_odds, self._case_sizes)

        log_likelihood = float(np.log(chances[self._is_answer] + 1e-30).sum())
        penalty = _PULL / 2 * float(((weights - self._prior) ** 2).sum())
        return _LogitFit(weights, penalty - log_likelihood, chances)

    def _derivatives(self, fit: _LogitFit) -> tuple[Numbers, Numbers]:
        """Return the gradient and the Hessian of the loss."""
        signals = self._signals
        weighted = signals * fit.chances
        expected = np.add.reduceat(weighted, self._case_starts, axis=1)  # signals x cases
        observed = signals[:, self._is_answer].sum(axis=1)
        slope = expected.sum(axis=1) - observed + _PULL * (fit.weights - self._prior)
        covariance = weighted @ signals.T - expected @ expected.T
        return slope, covariance + _PULL * np.eye(len(self._prior))

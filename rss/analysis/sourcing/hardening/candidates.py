"""Find the candidates for new sources, and add them to the model of the scenarios.

A *candidate* is a product that lacks supply in some scenario, with a firm that sells its part to
anyone. It has a *link* to each need that it covers, and there may be millions of links. The search
then gets only the candidates that the needs' dual prices favour, which is column generation. The
same prices bound what all the others could add, so the bound still holds for every candidate.

In arrays a candidate is one number: product x the number of suppliers + supplier.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import block_array, csr_array

from rss.analysis.sourcing.evidence import NetworkFacts
from rss.analysis.sourcing.hardening.scenario_model import (
    KNOCKED_ON,
    NO_GATE,
    WORKS,
    Pair,
    ScenarioModel,
    SupplierStates,
)
from rss.analysis.sourcing.sparse import row_slice, tally
from rss.model.network import Flags, Indices, Numbers, rows_of
from rss.progress import Progress
from rss.solver.selection.model import TOLERANCE, SelectionModel, incidence
from rss.solver.selection.standalone import need_prices

MOST_LINKS = 300_000  # up to so many, the search sees every candidate
MANY_NEEDS = 30_000  # a model with at least so many gets only half the rounds of pricing
_ROUNDS = 4  # of pricing
_PER_PRODUCT = 12  # the candidates that a product may gain, over all rounds
_EXACT_BITS = 52  # up to so many scenarios, a float can hold one bit for each exactly


class CandidateModel(NamedTuple):
    """The model that the search gets."""

    selection: SelectionModel
    bound: float | None = None  # on the value with any candidates, if the model leaves some out


class CandidatePool:
    """Who could be a new source for which product."""

    def __init__(self, facts: NetworkFacts) -> None:
        """List for each part the suppliers that sell it, and that are not disrupted now."""
        network = facts.network
        self._network = network
        self._part = facts.part
        product = rows_of(network.sources)
        supplier = network.sources.indices
        is_up = ~network.disrupted[supplier]
        shape = (len(facts.part_names), len(network.suppliers))
        self._sellers = tally(facts.part[product[is_up]], supplier[is_up], shape)

    def pair_of(self, candidate: int) -> Pair:
        """Split a candidate's number into its product and its supplier."""
        return divmod(candidate, len(self._network.suppliers))

    def suppliers_for(self, product: int) -> Indices:
        """Return the suppliers that could become a source of one product."""
        sellers, is_allowed = self._offers(np.array([product]))
        return sellers[is_allowed[0]]

    def has_candidate(self, products: Indices) -> Flags:
        """Flag those of the products that any supplier could become a source of."""
        has_candidate = np.zeros(len(products), bool)
        for places in self._grouped_by_part(products):
            _, is_allowed = self._offers(products[places])
            has_candidate[places] = is_allowed.any(axis=1)
        return has_candidate

    def beyond_cover(self, model: ScenarioModel) -> Indices:
        """Return the products with no candidate, or only some that always fail with its sources."""
        coverable = [np.empty(0, np.int64)]
        for part in self._by_part(model):
            has_useful_candidate = (part.is_optional | part.is_essential).any(axis=1)
            coverable.append(part.products[has_useful_candidate])
        return np.setdiff1d(model.need_product, np.concatenate(coverable))

    def search_model(
        self, model: ScenarioModel, picks: int, progress: Progress, *, complete: bool
    ) -> CandidateModel:
        """Add candidates to the model: all that could matter, or else the most promising.

        Args:
            model: The needs and gates.
            picks: How many sources may be chosen.
            progress: Is told of each round of pricing.
            complete: Take all that could matter, whatever their number.
        """
        parts = list(self._by_part(model))
        if not (parts and picks):
            return CandidateModel(model.selection)
        essential = np.concatenate([part.numbers(part.is_essential) for part in parts])
        if complete or sum(part.optional_links for part in parts) <= MOST_LINKS:
            optional = [part.numbers(part.is_optional) for part in parts]
            return CandidateModel(_with_candidates(model, np.concatenate([essential, *optional])))
        return _priced_model(model, parts, essential, picks, progress)

    def _by_part(self, model: ScenarioModel) -> Iterator[_PartCandidates]:
        """Yield the candidates for the products that lack supply, one part at a time."""
        lacking = np.array(list(model.needs_of), np.int64)
        for places in self._grouped_by_part(lacking):
            products = lacking[places]
            sellers, is_allowed = self._offers(products)
            if is_allowed.any():
                yield _PartCandidates.of(model, products, sellers, is_allowed)

    def _grouped_by_part(self, products: Indices) -> list[Indices]:
        """Group a list of products by part, and return each group as positions in that list."""
        order = np.argsort(self._part[products], kind="stable")
        _, starts = np.unique(self._part[products[order]], return_index=True)
        return np.split(order, starts)[1:]

    def _offers(self, products: Indices) -> tuple[Indices, Flags]:
        """Return the sellers of these products' one part, and which each product may take on.

        The flags are products x sellers. A product cannot take a present source, or its own buyer.
        """
        network = self._network
        entries = row_slice(self._sellers, self._part[products[0]])
        sellers = self._sellers.indices[entries].astype(np.int64)
        is_allowed = network.same_firm[sellers] != network.required_by[products, None]
        for row, product in enumerate(products.tolist()):
            present = network.sources.indices[row_slice(network.sources, product)]
            among_sellers = present[~network.disrupted[present]]
            is_allowed[row, np.searchsorted(sellers, among_sellers)] = False
        return sellers, is_allowed


@dataclass(frozen=True)
class _PartCandidates:
    """The candidates for the products of one part, as dense matrices of products x sellers.

    The search always gets the *essential* ones. It gets the *optional* ones if there is room, or if
    their earnings are high. Any other candidate is of no use, or no better than one of those.
    """

    products: Indices
    sellers: Indices
    state: SupplierStates  # the model's, for all suppliers
    needs: csr_array  # products x scenarios: 1 + the need, or 0 where the product is supplied
    is_essential: Flags
    is_optional: Flags
    optional_links: int

    @classmethod
    def of(
        cls, model: ScenarioModel, products: Indices, sellers: Indices, is_allowed: Flags
    ) -> _PartCandidates:
        """Sort the allowed (product, seller) pairs into essential, optional and needless ones."""
        needs = _needs_by_scenario(model, products)
        lacks = np.sign(needs.toarray()).astype(float)  # products x scenarios
        state = model.state[:, sellers]  # scenarios x sellers
        works = state == WORKS
        is_knocked_on = state == KNOCKED_ON
        links = np.where(is_allowed, lacks @ works, 0)

        # The prices cannot value a candidate that waits for a gate, so it is never left out.
        is_essential = np.zeros_like(is_allowed)
        if is_knocked_on.any():
            is_essential = is_allowed & (lacks @ is_knocked_on > 0)
        is_optional = (links > 0) & ~is_essential

        # One that works wherever any seller could makes the product's other candidates needless.
        most_links = lacks @ (is_knocked_on | works).any(axis=1)
        is_perfect = is_optional & (links == most_links[:, None])
        settled = np.flatnonzero(is_perfect.any(axis=1))
        is_optional[settled] = False
        is_essential[settled] = False
        is_essential[settled, is_perfect[settled].argmax(axis=1)] = True

        if len(state) <= _EXACT_BITS:
            is_optional = _without_equals(is_optional, lacks, works)
        optional_links = int(links[is_optional].sum())
        return cls(products, sellers, model.state, needs, is_essential, is_optional, optional_links)

    def numbers(self, flags: Flags) -> Indices:
        """Return the numbers of the flagged candidates."""
        row, column = np.nonzero(flags)
        supplier_count = self.state.shape[1]
        return self.products[row] * supplier_count + self.sellers[column]

    def earnings(self, padded_prices: Numbers) -> Numbers:
        """Sum the prices of the needs that each optional candidate covers. Others get 0.

        `padded_prices` holds a 0, and then the price of each need.
        """
        works = self.state[:, self.sellers] == WORKS
        return padded_prices[self.needs.toarray()] @ works * self.is_optional


def _needs_by_scenario(model: ScenarioModel, products: Indices) -> csr_array:
    """Return products x scenarios: 1 + the need, where the product lacks supply."""
    needs_by_product = [model.needs_of[product] for product in products.tolist()]
    need = np.concatenate(needs_by_product)
    starts = np.cumsum([0, *map(len, needs_by_product)])
    shape = (len(products), len(model.state))
    return csr_array((need + 1, model.need_scenario[need], starts), shape)


def _without_equals(is_candidate: Flags, lacks: Numbers, works: Flags) -> Flags:
    """Keep only the first of a product's candidates that cover the very same needs."""
    # A candidate's pattern has one bit for each scenario in which it covers the product.
    bits = 2.0 ** np.arange(len(works))
    patterns = (lacks * bits) @ works * is_candidate
    order = np.argsort(patterns, axis=1, kind="stable")
    sorted_patterns = np.take_along_axis(patterns, order, axis=1)
    is_new_pattern = np.diff(sorted_patterns, axis=1, prepend=0) > 0
    is_kept = np.zeros_like(is_candidate)
    np.put_along_axis(is_kept, order, is_new_pattern, axis=1)
    return is_kept


def _priced_model(
    model: ScenarioModel,
    parts: list[_PartCandidates],
    essential: Indices,
    picks: int,
    progress: Progress,
) -> CandidateModel:
    """Grow a model in rounds, each time by the candidates that earn most at its dual prices."""
    need_count = len(model.need_product)
    rounds = _ROUNDS if need_count < MANY_NEEDS else math.ceil(_ROUNDS / 2)
    per_product = max(_PER_PRODUCT // rounds, 1)
    first = _best_earners(parts, _even_prices(model.selection), picks, per_product=1, least=0.0)
    candidates = np.union1d(essential, first.candidates)
    selection = _with_candidates(model, candidates)

    bound = math.inf
    for turn in range(rounds):
        progress("Pricing the candidates", turn / rounds)
        prices, constant = need_prices(selection, picks, progress)
        earnings = selection.covers @ prices
        # A newcomer is of interest only if it would be among the `picks` that earn most.
        least = float(np.sort(earnings)[-picks]) if picks < len(earnings) else 0.0
        best = _best_earners(parts, prices[:need_count], picks, per_product, least)

        # No choice is worth more than the constant plus the highest earnings of any candidates.
        essential_earnings = earnings[np.isin(candidates, essential)]
        highest = np.sort(np.r_[essential_earnings, best.highest_earnings])[-picks:]
        bound = min(bound, constant + float(highest.sum()) + TOLERANCE / 10)
        if np.isin(best.candidates, candidates).all():
            break
        candidates = np.union1d(candidates, best.candidates)
        selection = _with_candidates(model, candidates)
    return CandidateModel(selection, bound)


def _even_prices(selection: SelectionModel) -> Numbers:
    """Price each need at its own worth, plus an even share of the worth of each of its gates."""
    worth_per_input = selection.gate_worth / selection.inputs.sum(axis=1)
    return selection.need_worth + worth_per_input @ selection.inputs


class _BestEarners(NamedTuple):
    """The optional candidates that earn most at some prices."""

    candidates: Indices  # the best few of each product
    highest_earnings: Numbers  # of each part, as many as may be picked


def _best_earners(
    parts: list[_PartCandidates], prices: Numbers, picks: int, per_product: int, least: float
) -> _BestEarners:
    """Find each product's `per_product` best optional candidates that earn more than `least`."""
    padded_prices = np.r_[0, prices]
    candidates = []
    highest_earnings = []
    for part in parts:
        earnings = part.earnings(padded_prices)
        count = min(per_product, len(part.sellers))
        best_columns = np.argpartition(-earnings, count - 1)[:, :count]
        is_best = np.zeros_like(part.is_optional)
        np.put_along_axis(is_best, best_columns, True, axis=1)
        candidates.append(part.numbers(is_best & (earnings > least)))

        highest = earnings[earnings > 0]
        if len(highest) > picks:
            highest = np.partition(highest, -picks)[-picks:]
        highest_earnings.append(highest)
    return _BestEarners(np.concatenate(candidates), np.concatenate(highest_earnings))


def _with_candidates(model: ScenarioModel, candidates: Indices) -> SelectionModel:
    """Return the model's needs and gates with these candidates, each at a cost of 1.

    A candidate covers a need outright where its supplier works. Where that is knocked on, it sells
    through an extra gate of no worth. That gate's inputs are two extra needs: that the candidate
    is chosen, and that its supplier is filled.
    """
    base = model.selection
    gate_count, need_count = base.inputs.shape
    products, suppliers = np.divmod(candidates, model.state.shape[1])
    links = model.links(products, suppliers)

    # There is an extra gate for each link that waits. Extra gates and needs are counted from 0.
    waiting = np.flatnonzero(links.awaited_gate != NO_GATE)
    extra_gates = np.arange(len(waiting))
    waiting_candidates, which_candidate = np.unique(links.source[waiting], return_inverse=True)
    awaited_gates, which_gate = np.unique(links.awaited_gate[waiting], return_inverse=True)
    chosen_needs = np.arange(len(waiting_candidates))
    filled_needs = len(chosen_needs) + np.arange(len(awaited_gates))
    extra_need_count = len(chosen_needs) + len(filled_needs)

    covers = incidence(
        np.r_[links.source[links.works], waiting_candidates],
        np.r_[links.need[links.works], need_count + chosen_needs],
        (len(candidates), need_count + extra_need_count),
    )
    extra_inputs = incidence(
        np.r_[extra_gates, extra_gates],
        np.r_[chosen_needs[which_candidate], filled_needs[which_gate]],
        (len(extra_gates), extra_need_count),
    )
    feeds_filled = incidence(awaited_gates, filled_needs, (gate_count, extra_need_count))
    extra_feeds = incidence(extra_gates, links.need[waiting], (len(extra_gates), need_count))
    return replace(
        base,
        suppliers=candidates,
        cost=np.ones_like(candidates),
        need_worth=np.pad(base.need_worth, (0, extra_need_count)),
        gate_worth=np.pad(base.gate_worth, (0, len(extra_gates))),
        covers=covers,
        inputs=block_array([[base.inputs, None], [None, extra_inputs]], format="csr"),
        feeds=block_array([[base.feeds, feeds_filled], [extra_feeds, None]], format="csr"),
    )

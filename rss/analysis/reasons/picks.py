"""The reasons for a plan without a horizon: what each pick restores, and what stays broken.

The picks are helped in the plan's order, one in each turn. A pick gets the credit for what comes
back in its turn.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

import numpy as np

from rss.analysis.failure_masks import failures
from rss.analysis.knock_on import Chain, longest_chains, restarted_chains
from rss.analysis.reasons.nearest import nearest
from rss.analysis.reasons.outcome import PlanOutcome
from rss.analysis.reasons.rescue import Rescue
from rss.analysis.reasons.results import Filled, PartBack, Products, Reason, Reasons, Without
from rss.analysis.reasons.swaps import PickSwaps
from rss.model.bill import index_of
from rss.model.damage import direct_damage
from rss.model.network import SupplyNetwork, manufacturer_at, sold_by, supplier_at
from rss.model.stakes import stakes_of

_CHAINS_LISTED = 5


def explain_picks(outcome: PlanOutcome) -> Reasons:
    """Give the reasons for a plan without a horizon."""
    network = outcome.network
    down = outcome.helped.down
    after = outcome.after.hit
    with_all_help = outcome.objective.damage(network, down & ~outcome.may_help)
    rescue = Rescue(network, down, outcome.may_help, outcome.objective)
    swaps = PickSwaps(outcome, rescue)

    orphaned = np.flatnonzero(after.orphaned).tolist()
    directly_orphaned = np.flatnonzero(direct_damage(network, down).orphaned).tolist()
    still_orphaned = _by_manufacturer(network, orphaned, direct=set(directly_orphaned))
    chains = []
    if outcome.objective.cascade:
        chains = longest_chains(network, after, _CHAINS_LISTED, down)
    return Reasons(
        suppliers=_reason_for_each(outcome, swaps),
        still_orphaned=sorted(still_orphaned, key=lambda entry: len(entry.products)),
        beyond_help=int(with_all_help.orphaned.sum()),
        nearest=nearest(outcome, with_all_help, rescue.manufacturers, swaps.gain),
        chains=chains,
        cost_currency=network.currencies.get("recovery_cost"),
    )


def _reason_for_each(outcome: PlanOutcome, swaps: PickSwaps) -> list[Reason]:
    """Say what each pick restores and fills, what is lost without it, and who could replace it."""
    network = outcome.network
    restored, filled_in = _turns(outcome)
    swapped = [swaps.of(pick) for pick in outcome.picks]
    fills = _fills(outcome, restored, filled_in, [without for without, _ in swapped])
    chains: list[Chain | None] = [None for _ in outcome.picks]
    if outcome.objective.cascade:
        chains = restarted_chains(network, outcome.picks, restored, filled_in)

    reasons = []
    for turn, pick in enumerate(outcome.picks):
        without, substitute = swapped[turn]
        own_products = set(sold_by(network, pick).tolist())
        reason = Reason(
            *supplier_at(network, pick),
            restored_products=len(restored[turn]),
            restores=_by_manufacturer(network, restored[turn], direct=own_products),
            fills=fills[turn],
            without=without,
            substitute=substitute,
            chain=chains[turn],
            parts=_parts(network, own_products.intersection(restored[turn])),
        )
        reasons.append(reason)
    return reasons


def _parts(network: SupplyNetwork, products: set[int]) -> list[PartBack] | None:
    """Name each part of these products once, or return None if the network has no units."""
    if not network.has_units:
        return None
    index = index_of(network)
    items = np.unique(index.of_product[list(products)]).tolist()
    return [PartBack(part, days=None) for part in sorted(index.ids[item] for item in items)]


def _turns(outcome: PlanOutcome) -> tuple[list[list[int]], dict[int, int]]:
    """Return the products that each turn restores, and the turn that fills each manufacturer."""
    # In scenario i the first i picks are helped, so the pick of turn 2 is down in 0, 1 and 2. The
    # last scenario in which something fails is then the turn that brings it back.
    down = {pick: 2 ** (turn + 1) - 1 for turn, pick in enumerate(outcome.picks)}
    failed = failures(outcome.network, outcome.after.hit, down, outcome.objective)
    restored: list[list[int]] = [[] for _ in outcome.picks]
    for product, mask in failed.products.items():
        restored[mask.bit_length() - 1].append(product)
    filled_in = {firm: mask.bit_length() - 1 for firm, mask in failed.manufacturers.items()}
    return restored, filled_in


def _fills(
    outcome: PlanOutcome,
    restored: Sequence[Sequence[int]],
    filled_in: Mapping[int, int],
    withouts: Sequence[Without],
) -> list[list[Filled]]:
    """List the manufacturers that each turn fills, with the other picks that they rely on.

    A manufacturer relies on a pick that restores one of its products, or without which it stops.
    """
    network = outcome.network
    relies_on: dict[str, set[int]] = defaultdict(set)  # manufacturer's id -> turns
    for turn, without in enumerate(withouts):
        for product in restored[turn]:
            relies_on[network.manufacturers[network.required_by[product]]].add(turn)
        for stopped in without.manufacturers:
            relies_on[stopped.id].add(turn)

    directly_unfilled = direct_damage(network).unfilled
    is_inner = stakes_of(network).is_inner
    fills: list[list[Filled]] = [[] for _ in outcome.picks]
    for manufacturer, turn in sorted(filled_in.items()):
        if is_inner[manufacturer]:
            continue
        other_turns = sorted(relies_on[network.manufacturers[manufacturer]] - {turn})
        filled = Filled(
            *manufacturer_at(network, manufacturer),
            with_picks=[network.suppliers[outcome.picks[other]] for other in other_turns],
            knock_on=not directly_unfilled[manufacturer],
        )
        fills[turn].append(filled)
    return fills


def _by_manufacturer(
    network: SupplyNetwork, products: Iterable[int], direct: set[int]
) -> list[Products]:
    """Group products, which come in rising order. Those not in `direct` count as knock-on."""
    entries = []
    for manufacturer, group in groupby(products, key=network.required_by.item):
        own = list(group)
        names = [network.products[product] for product in own]
        knock_on = [network.products[product] for product in own if product not in direct]
        entries.append(Products(*manufacturer_at(network, manufacturer), names, knock_on))
    return entries

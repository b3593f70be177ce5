"""Why each supplier is in a plan, and what the plan leaves broken."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby
from typing import overload

import numpy as np

from rss.analysis.failure_masks import failures
from rss.analysis.knock_on import longest_chains, mended_chains
from rss.analysis.reasons.nearest import nearest
from rss.analysis.reasons.rescue import Rescue
from rss.analysis.reasons.results import (
    Filled,
    Products,
    Reason,
    Reasons,
    ScheduleReasons,
)
from rss.analysis.reasons.swaps import Swaps
from rss.analysis.reasons.visits import explain_schedule, helped_back
from rss.arguments import either
from rss.errors import RssError
from rss.model.chains import trace
from rss.model.damage import Damage, direct_damage
from rss.model.disruptions import disrupted_positions
from rss.model.network import Flags, NetworkPart, SupplyNetwork, sold_by
from rss.model.objective import Objective
from rss.model.outage import back_days
from rss.model.plan import Metrics, Plan, Schedule
from rss.model.result import manufacturer_at, supplier_at

_CHAINS_LISTED = 5


@overload
def explain(network: SupplyNetwork, plan: Schedule) -> ScheduleReasons: ...
@overload
def explain(network: SupplyNetwork, plan: Plan) -> Reasons: ...
def explain(network: SupplyNetwork, plan: Plan) -> Reasons | ScheduleReasons:
    """The reasons for a plan that was made for this network and its present disruption.

    Args:
        network: The network, with the disruption that the plan answers. For a stale plan, that
            is `Graph.pull(plan)`.
        plan: From `rss.solve`, `Graph.optimize` or `Graph.plan`.
    """
    objective = Objective.of_plan(plan)
    picks, excluded = plan_positions(network, plan)
    if isinstance(plan, Schedule):
        backs = (back_days(network), helped_back(network, plan, picks))
        _check_fit(
            plan, [objective.score_days(network, objective.outage(network, b)) for b in backs]
        )
        return explain_schedule(network, plan, picks)
    down = network.disrupted.copy()
    down[picks] = False
    before = objective.damage(network)
    after = objective.damage(network, down)
    _check_fit(plan, [objective.score(network, damage) for damage in (before, after)])
    best = objective.damage(network, down & excluded)
    rescue = Rescue(network, down, down & ~excluded, objective)
    swaps = Swaps(network, plan, rescue)
    direct = set(np.flatnonzero(direct_damage(network, down).orphaned).tolist())
    left = _by_manufacturer(network, np.flatnonzero(after.orphaned).tolist(), direct)
    causes = trace(network, after, down) if objective.cascade else {}
    return Reasons(
        suppliers=_for_picks(network, picks, after, swaps, objective),
        still_orphaned=sorted(left, key=lambda entry: len(entry.products)),
        beyond_help=int(best.orphaned.sum()),
        nearest=nearest(
            *(network, down, after, best),
            rescuers=rescue.manufacturers,
            gain=swaps.gain,
            by_cost=plan.budget is not None,
            objective=objective,
        ),
        chains=list(longest_chains(network, causes, _CHAINS_LISTED).values()),
    )


def plan_positions(network: SupplyNetwork, plan: Plan) -> tuple[list[int], Flags]:
    """Of the picks, and flags for the excluded suppliers."""
    position = disrupted_positions(network)
    outdated = plan.stale and not (isinstance(network, NetworkPart) and network.is_past)
    if outdated or any(pick.id not in position for pick in plan.suppliers):
        raise _misfit(plan)
    excluded = np.zeros(len(network.suppliers), bool)
    excluded[[position[name] for name in plan.exclude if name in position]] = True
    return [position[pick.id] for pick in plan.suppliers], excluded


def _check_fit(plan: Plan, before_and_after: list[Metrics]) -> None:
    for found, stated in zip(before_and_after, (plan.before, plan.after), strict=True):
        if abs(found.objective - stated.objective) > 1e-9:
            raise _misfit(plan)


def _misfit(plan: Plan) -> RssError:
    which = f"Plan {plan.id} is stale: it" if plan.id else "The plan"
    return RssError(
        f"{which} was made for another network or disruption than the present one. "
        + either("Make a new plan with 'rss optimize'.", "Make a new plan.")
    )


def _for_picks(
    network: SupplyNetwork,
    picks: list[int],
    after: Damage,
    swaps: Swaps,
    objective: Objective,
) -> list[Reason]:
    # In scenario i the first i picks are helped, so a node's last bit is the turn that mends it.
    turns = {pick: (2 << turn) - 1 for turn, pick in enumerate(picks)}
    products, manufacturers = failures(network, after, turns, objective)
    restored: dict[int, list[int]] = defaultdict(list)
    relies_on: dict[str, set[int]] = defaultdict(set)
    for product, mask in products.items():
        restored[mask.bit_length() - 1].append(product)
        relies_on[network.manufacturers[network.required_by[product]]].add(mask.bit_length() - 1)
    outcomes = [swaps.of(pick) for pick in picks]
    for turn, (without, _) in enumerate(outcomes):
        for firm in without.manufacturers:
            relies_on[firm.id].add(turn)

    direct = direct_damage(network)
    filled: dict[int, list[Filled]] = defaultdict(list)
    fill_turn = {m: mask.bit_length() - 1 for m, mask in sorted(manufacturers.items())}
    for m, turn in fill_turn.items():
        earlier = sorted(relies_on[network.manufacturers[m]] - {turn})
        others = [network.suppliers[picks[each]] for each in earlier]
        filled[turn].append(Filled(*manufacturer_at(network, m), others, not direct.unfilled[m]))

    chains = mended_chains(network, picks, restored, fill_turn) if objective.cascade else {}
    return [
        Reason(
            *supplier_at(network, pick),
            restored_products=len(restored[turn]),
            restores=_by_manufacturer(
                network, restored[turn], set(sold_by(network, pick).tolist())
            ),
            fills=filled[turn],
            without=outcomes[turn][0],
            substitute=outcomes[turn][1],
            chain=chains.get(pick),
        )
        for turn, pick in enumerate(picks)
    ]


def _by_manufacturer(
    network: SupplyNetwork, products: Iterable[int], direct: set[int]
) -> list[Products]:
    entries = []
    for owner, group in groupby(products, network.required_by.item):
        own = list(group)
        names = [network.products[p] for p in own]
        knock_on = [network.products[p] for p in own if p not in direct]
        entries.append(Products(*manufacturer_at(network, owner), names, knock_on))
    return entries

"""The suppliers, or groups of them, whose failure would cost most days and money."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from rss.analysis.criticality import Criticality, Exposure, Group, TimedCriticality
from rss.analysis.groups import groups_by
from rss.analysis.survival import Loss, Survival
from rss.model.missing import missing_values, share_notes
from rss.model.network import SupplyNetwork
from rss.model.objective import Objective
from rss.model.outage import SHARE_TOLERANCE
from rss.model.result import DECIMALS, supplier_at
from rss.progress import Progress


def over_horizon(
    network: SupplyNetwork, objective: Objective, today: Criticality, progress: Progress
) -> TimedCriticality:
    """`today` gives the single sources and the attribute to group by."""
    survival, has_money = Survival(network, objective), objective.counts_money(network)
    state, can_fail = survival.state, ~network.disrupted

    def figures(failing: list[int], matters: bool = True) -> dict[str, Any]:
        loss = survival.loss(failing) if matters else Loss()
        spreads = objective.cascade and loss.manufacturers
        direct = survival.loss(failing, knock_on=False) if spreads else loss
        recovery = max(map(network.recovery_days.item, failing), default=math.inf)
        return {
            "loss": loss.objective,
            "products": loss.products,
            "manufacturers": loss.manufacturers,
            "knock_on_loss": max(round(loss.objective - direct.objective, DECIMALS), 0.0),
            "knock_on_products": loss.products - direct.products,
            "knock_on_manufacturers": loss.manufacturers - direct.manufacturers,
            "chain": None,
            "survive_days": survival.survive_days(failing) if matters else None,
            "recovery_days": recovery if recovery < math.inf else None,
            "lost_days": loss.days,
            "lost_value": loss.value if has_money else None,
        }

    # A supplier cannot matter alone if the others meet each of its needs from day 0.
    needed = (
        network.capacity_share > np.array(state.spare)[network.supplies.indices] + SHARE_TOLERANCE
    )
    matters = np.zeros_like(can_fail)
    matters[network.supplies.tocoo().row[needed]] = True
    suppliers: list[Any] = []
    for supplier in np.flatnonzero(can_fail).tolist():
        if matters[supplier]:
            progress("Weighing each failure", supplier / len(can_fail))
        own = figures([supplier], matters[supplier])
        suppliers.append(Exposure(*supplier_at(network, supplier), **own))

    groups: list[Any] = []
    members: dict[int, list[int]] = defaultdict(list)
    if today.by is not None:
        values, member_of = groups_by(network, today.by)
        for supplier in np.flatnonzero(can_fail).tolist():
            members[int(member_of[supplier])].append(supplier)
        groups = [
            Group(value, value, **figures(members[place]), suppliers=len(members[place]))
            for place, value in enumerate(values)
        ]
    now = objective.score_days(network, state.outage)
    timed = {
        "objective": now.objective,
        "suppliers": sorted(suppliers, key=_urgency),
        "groups": sorted(groups, key=_urgency),
        "ungrouped": len(members[-1]),
    }
    fields: dict[str, Any] = vars(today) | timed
    return TimedCriticality(
        **fields
        | dict(
            horizon=state.horizon,
            lost_days=now.lost_days,
            lost_value=now.lost_value,
            missing=missing_values(network, {"recovery_days": np.ones_like(can_fail)}),
            notes=share_notes(network),
        ),
    )


TimedExposure = Exposure  # TEMPORARY
__all__ = ["TimedCriticality", "TimedExposure", "over_horizon"]


def _urgency(entry: Exposure) -> tuple[float, float, float]:
    """By money, then by the objective, then by the shortest time to survive."""
    survives = math.inf if entry.survive_days is None else entry.survive_days
    return -round(entry.lost_value or 0, 6), -round(entry.loss, DECIMALS), survives

"""Whom to call first: the suppliers on whose answer most of the loss hangs."""

from dataclasses import dataclass

import numpy as np

from rss.messages import uncertainty as messages
from rss.model.days import Days
from rss.model.draws import Draws, Uncertainty, range_of
from rss.model.network import SupplyNetwork, supplier_at
from rss.model.objective import Objective
from rss.model.plan import LossRange
from rss.model.result import MONEY_DECIMALS, Firm


@dataclass(frozen=True)
class Call(Firm):
    """A supplier whose answer is still open."""

    at_stake: float  # the mean loss with its worst answer, less that with its best; as `LossRange`
    why: str  # a sentence


def range_and_calls(
    network: SupplyNetwork, objective: Objective, days: Days, spread: float | None
) -> tuple[LossRange | None, list[Call]]:
    """Return the range of the loss with no help, and the calls in their order.

    The overdue come first. Of the others, one on whose answer nothing hangs is left out.
    """
    uncertainty = Uncertainty.of(network, days, spread)
    is_open = uncertainty.is_drawn | uncertainty.is_overdue | uncertainty.has_no_day
    if not is_open.any():
        return None, []
    draws = Draws(network, objective, uncertainty)
    outages = draws.outages()
    ranked = []
    for supplier in np.flatnonzero(is_open).tolist():
        at_stake = round(draws.at_stake(outages, supplier), MONEY_DECIMALS)
        is_overdue = bool(uncertainty.is_overdue[supplier])
        if at_stake > 0 or is_overdue:
            why = _why(uncertainty, supplier, draws.paths.parts_of(supplier))
            call = Call(*supplier_at(network, supplier), max(at_stake, 0.0), why)
            ranked.append(((not is_overdue, -at_stake, call.id), call))
    calls = [call for _, call in sorted(ranked, key=lambda entry: entry[0])]
    return (range_of(outages) if uncertainty.is_open() else None), calls


def range_alone(
    network: SupplyNetwork, objective: Objective, days: Days, spread: float | None
) -> LossRange | None:
    """Return the range as `range_and_calls` does, in a small part of its time."""
    uncertainty = Uncertainty.of(network, days, spread)
    if not uncertainty.is_open():
        return None
    return range_of(Draws(network, objective, uncertainty).outages())


def _why(uncertainty: Uncertainty, supplier: int, parts: list[str]) -> str:
    """Say what is not known of a supplier, and which parts may run out for it."""
    chance = uncertainty.chance.item(supplier)
    if chance < 1:
        return messages.call_a_suspect(chance, parts)
    if uncertainty.is_overdue[supplier]:
        return messages.call_an_overdue_supplier(parts)
    if uncertainty.has_no_day[supplier]:
        return messages.call_for_a_day(parts)
    back = uncertainty.back
    return messages.call_about_a_range(back.least.item(supplier), back.most.item(supplier), parts)

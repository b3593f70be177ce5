"""TEMPORARY: use rss.model.days.days_after."""

from rss.model.days import days_after
from rss.model.network import Numbers, SupplyNetwork
from rss.model.plan import Plan


def helped_back(network: SupplyNetwork, schedule: Plan, picks: list[int]) -> Numbers:
    """Return the day on which each supplier is back under the schedule."""
    return days_after(network, schedule).back

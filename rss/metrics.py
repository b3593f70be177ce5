"""The former spellings of `Objective`, for the callers that do not take one yet."""

from rss.model.damage import Damage, recovery_degrees
from rss.model.network import Flags, Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.plan import Metrics

__all__ = ["Damage", "assess", "check_theta", "objective_worth", "recovery_degrees", "score"]


def assess(network: SupplyNetwork, down: Flags | None = None, *, cascade: bool = False) -> Damage:
    return Objective(cascade=cascade).damage(network, down)


def check_theta(theta: float) -> None:
    Objective(theta)


def score(network: SupplyNetwork, damage: Damage, theta: float = 0.5) -> Metrics:
    return Objective(theta).score(network, damage)


def objective_worth(network: SupplyNetwork, theta: float = 0.5) -> tuple[Numbers, Numbers]:
    return Objective(theta).worth(network)
